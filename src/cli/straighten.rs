//! `straighten`: each page is measured, and turned by its own angle.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::arguments::StraightenArguments;
use super::convert::Conversion;
use super::inputs::{FilePair, Listing};
use super::measure::{PageTilts, measure, with_square_pixels};
use super::page::PageOutcome;
use super::report::Report;
use super::streams::is_standard_stream;
use super::{Failure, backup, batch, console};
use crate::file::Quality;
use crate::page::{PageRotation, RotationGoal};
use crate::raster::Progress;
use crate::transform::{Canvas, PageInk, Rotation};

pub fn straighten(arguments: &StraightenArguments) -> Result<(), Failure> {
    let names = &arguments.files.names;
    let folder = arguments.files.folder.as_deref();
    let list_files = || Listing::of_pairs(names, folder, arguments.save.format);
    let tally = Tally::default();
    let straighten_one = |files: &FilePair| straighten_file(files, arguments, &tally);
    let usage = |problem: &str| Err(Failure::Usage(problem.into()));
    match &names[..] {
        _ if folder.is_some() => {
            let listing = list_files()?;
            let total = listing.files.len();
            let result = batch::run(listing, straighten_one);
            if total > 0 {
                console::print_note(&tally.summary(total));
            }
            result
        }
        _ if !arguments.tilt.json => batch::run(list_files()?, straighten_one),
        [_] => measure(names, &arguments.tilt),
        [_, output] if is_standard_stream(output) => usage(
            "--json does not go with - as OUT, since only the picture may be on standard output: use `measure`",
        ),
        // The person may have meant both names as files to measure.
        [_, _] => {
            batch::run(list_files()?, |files| backup::keeping_old_output(files, || straighten_one(files)))
        }
        _ => usage("there are more names than IN and OUT: use --into FOLDER, or `measure` to write nothing"),
    }
}

fn straighten_file(
    files: &FilePair,
    arguments: &StraightenArguments,
    tally: &Tally,
) -> Result<Report, Failure> {
    let mut conversion = Conversion::new(files, &arguments.save)?;
    conversion.options.quality = arguments.save.quality.unwrap_or(Quality::KEEP);
    let mut report = Report::default();
    let mut tilts = PageTilts::new(arguments.tilt.max);
    let mut is_turned = false;
    let mut page_number = 0;
    let mut pages_with_cut_ink = Vec::new();
    conversion.run(&mut report, |page| {
        page_number += 1;
        let on_paper = with_square_pixels(page.opened)?;
        let tilt = match tilts.measure(&on_paper, page.delay) {
            Some(tilt) if tilt.is_worth_turning(page.opened.picture.size()) => tilt,
            _ => return Ok(PageOutcome::Unchanged),
        };
        is_turned = true;
        let canvas = arguments.canvas.map_or(tilt.canvas(), Canvas::from);
        if let Some(paper) = tilt.paper
            && canvas != Canvas::Expand
            && !PageInk::of(&on_paper, paper).cut_off(tilt.turn, canvas).is_empty()
        {
            pages_with_cut_ink.push(page_number);
        }
        drop(on_paper);
        let background = match tilt.paper {
            Some(paper) if arguments.save.background.is_none() => paper,
            _ => conversion.corner_colour(),
        };
        let goal = RotationGoal::Straighten { paper: tilt.paper };
        let turned = page.transformed(background, |layer, corners| {
            let rotation =
                PageRotation { goal, ..PageRotation::new(Rotation::new(tilt.turn).canvas(canvas), corners) };
            rotation.apply_planned(layer, |size| rotation.plan(size, None), &Progress::default())
        });
        turned.map(PageOutcome::Changed)
    })?;

    let name = conversion.input.name;
    if let Some(pages) = tilts.describe(&tilts.pages_where(|tilt| tilt.is_none())) {
        report.warn_about(
            name,
            format!("nothing to go by within ±{}°, so {pages} is not turned", arguments.tilt.max),
        );
    }
    if let Some(pages) =
        tilts.describe(&tilts.pages_where(|tilt| tilt.is_some_and(|tilt| tilt.is_doubtful())))
    {
        report.warn_about(name, format!("the angle is doubtful, so check that {pages} is level"));
        tally.doubtful.fetch_add(1, Ordering::Relaxed);
    }
    if let Some(pages) = tilts.describe(&pages_with_cut_ink) {
        report.warn_about(
            name,
            format!("ink is cut off at the edges as {pages} is turned: --canvas expand keeps it"),
        );
    }
    tilts.warn_about_spreads(name, &mut report);
    if arguments.tilt.json {
        report.results = tilts.as_json(&files.input);
    }
    let counter = if is_turned { &tally.turned } else { &tally.left_alone };
    counter.fetch_add(1, Ordering::Relaxed);
    Ok(report)
}

/// Counts the files of a batch that were saved. One page is enough for a file to be turned, or doubtful.
#[derive(Default)]
struct Tally {
    turned: AtomicUsize,
    left_alone: AtomicUsize,
    /// These are counted as turned or as left alone too.
    doubtful: AtomicUsize,
}

impl Tally {
    /// The last line of a batch of `total` files.
    fn summary(&self, total: usize) -> String {
        let [turned, left_alone, doubtful] =
            [&self.turned, &self.left_alone, &self.doubtful].map(|count| count.load(Ordering::Relaxed));
        let failed = match total - turned - left_alone {
            0 => String::new(),
            failed => format!("; {failed} failed"),
        };
        format!("{turned} turned, {left_alone} left alone, {doubtful} doubtful among them{failed}")
    }
}
