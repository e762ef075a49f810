//! `straighten`: each page is measured, and turned by its own angle.

use super::arguments::StraightenArguments;
use super::convert::{Conversion, PageOutcome};
use super::inputs::{FilePair, Listing};
use super::measure::{PageTilts, measure};
use super::report::Report;
use super::streams::is_standard_stream;
use super::{Failure, backup, batch};
use crate::file::Quality;
use crate::page::{PageRotation, RotationGoal};
use crate::raster::Progress;
use crate::transform::{Canvas, Rotation};

pub fn straighten(arguments: &StraightenArguments) -> Result<(), Failure> {
    let names = &arguments.files.names;
    let folder = arguments.files.folder.as_deref();
    // With `--json` and no folder, the person may have meant every name as a file to measure.
    let may_mean_measuring = arguments.tilt.json && folder.is_none();
    let pairs = || Listing::of_pairs(names, folder, arguments.save.format);
    match names.len() {
        1 if may_mean_measuring => measure(names, &arguments.tilt),
        2 if may_mean_measuring && is_standard_stream(&names[1]) => Err(Failure::Usage(
            "--json does not go with - as OUT, since only the picture may be on standard output: use `measure`".into(),
        )),
2 if may_mean_measuring => batch::run(pairs()?, |files| {
            backup::keeping_old_output(files, || straighten_file(files, arguments))
        }),
        _ if may_mean_measuring => Err(Failure::Usage(
            "there are more names than IN and OUT: use --into FOLDER, or `measure` to write nothing".into(),
        )),
        _ => batch::run(pairs()?, |files| straighten_file(files, arguments)),
    }
}

fn straighten_file(files: &FilePair, arguments: &StraightenArguments) -> Result<Report, Failure> {
    let mut conversion = Conversion::new(files, &arguments.save)?;
    conversion.options.quality = arguments.save.quality.unwrap_or(Quality::KEEP);
    let mut report = Report::default();
    let mut tilts = PageTilts::new(arguments.tilt.max);
    conversion.run(&mut report, |page| {
        let tilt = match tilts.measure(&page)? {
            Some(tilt) if tilt.shows_on(page.opened.picture.size()) => tilt,
            _ => return Ok(PageOutcome::Unchanged),
        };
        let background = match tilt.paper {
            Some(paper) if arguments.save.background.is_none() => paper,
            _ => conversion.corner_colour(),
        };
        let rotation = Rotation::new(tilt.turn).canvas(arguments.canvas.map_or(tilt.canvas(), Canvas::from));
        let goal = RotationGoal::Straighten { paper: tilt.paper };
        let rotation = PageRotation { goal, ..PageRotation::new(rotation, background) };
        rotation
            .apply_planned(page.opened.into(), |size| rotation.plan(size, None), &Progress::default())
            .map(PageOutcome::Changed)
    })?;
    if let Some(warning) = tilts.unmeasured_warning() {
        report.warn_about(conversion.input.name, warning);
    }
    if arguments.tilt.json {
        report.results = tilts.as_json(&files.input);
    }
    Ok(report)
}
