//! `spin`: saves a sprite at evenly spaced headings, as a sheet or as an animation.

use super::Failure;
use super::arguments::SpinArguments;
use super::convert::Conversion;
use super::inputs::FilePair;
use super::report::Report;
use super::streams::OutputFile;
use super::values::MethodChoice;
use crate::page::{SpinExport, SpinLayout};
use crate::raster::Progress;
use crate::transform::Rotation;

pub fn spin(arguments: &SpinArguments) -> Result<(), Failure> {
    let layout = arguments.columns.map_or(SpinLayout::Animation, |columns| SpinLayout::Sheet { columns });
    let format = OutputFile::new(&arguments.output, arguments.save.format)?.format;
    if !format.holds(layout.series()) {
        return Err(Failure::Usage(format!(
            "{format} holds no animation: save it as GIF, PNG or WebP, or make a sheet with --columns"
        )));
    }
    let files = FilePair { input: arguments.input.clone(), output: arguments.output.clone() };
    let conversion = Conversion::new(&files, &arguments.save)?;
    let mut report = Report::default();
    let sprite = conversion.open_first_page(&mut report)?;

    let rotation = Rotation { pivot: arguments.pivot, ..Rotation::default() };
    let rotation = match arguments.method {
        MethodChoice::Named(method) => rotation.method(method),
        MethodChoice::Auto => rotation.suiting(&sprite.picture),
    };
    let export =
        SpinExport { rotation, frames: arguments.frames, layout, background: conversion.corner_colour() };
    let name = conversion.output.name();
    export.check(sprite.picture.size(), format).map_err(|cause| cause.saving(name))?;
    let mut writer = conversion.output.writer(layout.series(), &conversion.options);
    export.add_to(&mut writer, (&sprite).into(), name, &Progress::default())?;
    conversion.warn_about_losses(&writer.finish()?, &mut report);
    report.print()
}
