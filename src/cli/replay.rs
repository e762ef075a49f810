//! `replay`: writes a rotation, step by step, as an animated GIF or as a PNG for each step.

use std::sync::Arc;

use super::Failure;
use super::arguments::{ReplayArguments, SaveArguments};
use super::convert::Conversion;
use super::inputs::FilePair;
use super::report::Phase;
use super::streams::is_standard_stream;
use crate::file::Format;
use crate::page::{PageRef, PageRotation, TransformedPage};
use crate::raster::Progress;
use crate::replay::{ExportOptions, Replay, encode_gif, write_steps};
use crate::transform::Method;

pub fn replay(arguments: &ReplayArguments) -> Result<(), Failure> {
    let rotation = arguments.rotation.rotation(Method::Paint)?;
    let files = FilePair { input: arguments.input.clone(), output: arguments.output.clone() };
    let save = SaveArguments { format: Some(replay_format(arguments)?), ..arguments.save };
    let mut report = arguments.rotation.begin_report();
    let conversion = Conversion::new(&files, &save)?;
    let opened = conversion.open_first_page(&mut report)?;

    let progress = Progress::default();
    let rotation = arguments.rotation.suit(rotation, &opened.picture);
    let rotation =
        PageRotation::new(rotation, conversion.corner_colour()).pivoting_on_paper((&opened).into());
    let squared = PageRef::from(&opened).with_square_pixels(rotation.rotation.angle, &progress);
    let TransformedPage { picture, deep, metadata, notice } =
        squared.map_err(|error| conversion.refusal(error))?.unwrap_or_else(|| opened.into());
    if let Some(notice) = notice {
        report.warn_about(conversion.input.name, notice);
    }
    let plan = rotation.plan(picture.size(), None).map_err(|error| conversion.refusal(error))?;
    let replay = Replay::new(plan, Arc::new(picture), rotation.background).with_depth(deep);
    report.end_phase(Phase::Transform);

    let options = ExportOptions { metadata, save: conversion.options, guides: !arguments.no_guides };
    let output = &conversion.output;
    let losses = if output.format == Format::Gif {
        output.write_bytes(
            &encode_gif(&replay, &options, &progress).map_err(|cause| cause.saving(output.name()))?,
        )?;
        Vec::new()
    } else {
        write_steps(&replay, &options, output.name(), output.modified, &progress)?
    };
    conversion.warn_about_losses(&losses, &mut report);
    report.end_phase(Phase::Encode);
    if let Some(warning) = rotation.rotation.warning() {
        report.warn(warning.into());
    }
    report.print()
}

/// GIF for the animation, or PNG for the steps.
fn replay_format(ReplayArguments { output, save, .. }: &ReplayArguments) -> Result<Format, Failure> {
    let rule = match (save.format.or(Format::of(output).ok()), is_standard_stream(output)) {
        (Some(Format::Gif), _) | (None, true) => return Ok(Format::Gif),
        (Some(Format::Png), false) => return Ok(Format::Png),
        (_, true) => "on standard output a replay can only be a GIF",
        (_, false) if save.format.is_some() => "a replay's format must be gif, or png for its steps",
        (_, false) => "a replay's name must end in .gif, or .png for its steps",
    };
    Err(Failure::Usage(format!("cannot save {}: {rule}", output.display())))
}
