//! `replay`: writes a rotation, step by step, as an animated GIF or as a PNG for each step.

use std::sync::Arc;

use super::Failure;
use super::arguments::ReplayArguments;
use super::convert::Conversion;
use super::inputs::FilePair;
use super::report::Phase;
use crate::file::{self, Format, Opened};
use crate::page::PageRotation;
use crate::raster::Progress;
use crate::replay::{ExportOptions, Replay, export_gif, export_steps};
use crate::transform::Method;

pub fn replay(arguments: &ReplayArguments) -> Result<(), Failure> {
    let ReplayArguments { input, output, .. } = arguments;
    let rotation = arguments.rotation.rotation(Method::Paint)?;
    let export = match Format::of(output) {
        Ok(Format::Gif) => export_gif,
        Ok(Format::Png) => export_steps,
        _ => {
            let rule = "a replay's name must end in .gif, or .png for its steps";
            return Err(Failure::Usage(format!("cannot save {}: {rule}", output.display())));
        }
    };
    let files = FilePair { input: input.clone(), output: output.clone() };
    let conversion = Conversion::new(&files, &arguments.save)?;
    let progress = Progress::default();
    let mut report = arguments.rotation.begin_report();

    let opened = file::open(input)?;
    conversion.check_in_place(&opened.dropped)?;
    conversion.warn_about_quality(&opened, &mut report);
    let Opened { picture, metadata, dropped } = opened;
    dropped.iter().for_each(|dropped| report.warn_about(input, dropped));
    report.end_phase(Phase::Decode);

    let rotation = PageRotation::new(arguments.rotation.suit(rotation, &picture), conversion.corner_colour());
    let squared = metadata
        .squared(&picture, rotation.rotation.angle, &progress)
        .map_err(|error| conversion.refusal(&error))?;
    let (picture, metadata) = match squared {
        Some(page) => {
            report.warn_about(input, metadata.squaring_notice());
            page
        }
        None => (picture, metadata),
    };
    let plan = rotation.plan(picture.size(), None).map_err(|error| conversion.refusal(&error))?;
    let replay = Replay::new(plan, Arc::new(picture), rotation.background);
    report.end_phase(Phase::Transform);

    let options = ExportOptions { metadata, save: conversion.save_options(), guides: !arguments.no_guides };
    export(&replay, &options, output, &progress)?;
    report.end_phase(Phase::Encode);
    if let Some(warning) = rotation.rotation.warning() {
        report.warn(warning.into());
    }
    report.print()
}
