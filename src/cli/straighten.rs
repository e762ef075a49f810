//! `straighten`: each page is measured, and turned by its own angle.

use std::path::Path;

use super::arguments::StraightenArguments;
use super::convert::{Conversion, Report, Task, Transformed};
use super::inputs::{Files, Listing};
use super::{Failure, batch};
use crate::file::{Opened, PageReader, Quality};
use crate::raster::{Error, Progress, Rgba};
use crate::transform::{Angle, Canvas, Chain, Operation, Plan, Rotation, Tilt};

pub fn straighten(arguments: &StraightenArguments) -> Result<(), Failure> {
    let (names, into) = (&arguments.names, arguments.into.folder.as_deref());
    if arguments.json && names.len() == 1 && into.is_none() {
        return batch::run(Listing::of_inputs(names, None), false, |files| {
            measure(&files.input, arguments.max)
        });
    }
    batch::run(Listing::new(names, into)?, false, |files| level(files, arguments))
}

/// What is found on each page of a file.
struct Findings {
    most: f64,
    tilts: Vec<Option<Tilt>>,
}

impl Findings {
    /// An animation would shake if its frames were not all turned alike.
    fn add(
        &mut self,
        number: usize,
        opened: &Opened,
        continues: bool,
        progress: &Progress,
    ) -> Result<Option<Tilt>, Error> {
        self.tilts.truncate(number);
        let tilt = match self.tilts.last().filter(|_| continues) {
            Some(&same) => same,
            None => {
                let squared = opened.metadata.squared(&opened.picture, Angle::SLANTED, progress)?;
                Tilt::of(squared.as_ref().map_or(&opened.picture, |(picture, _)| picture), self.most)
            }
        };
        self.tilts.push(tilt);
        Ok(tilt)
    }

    fn as_json(&self, input: &Path) -> String {
        let line = |(tilt, page): (&Option<Tilt>, usize)| {
            let angle = tilt.map(|tilt| tilt.turn.degrees());
            format!(
                "{}\n",
                serde_json::json!({ "file": input.to_string_lossy(), "page": page, "angle": angle })
            )
        };
        self.tilts.iter().zip(1..).map(line).collect()
    }
}

fn measure(input: &Path, most: f64) -> Result<Report, Failure> {
    let (progress, mut findings) = (Progress::default(), Findings { most, tilts: Vec::new() });
    let pages = PageReader::open(input, &progress)?;
    pages.check_count()?;
    for (number, page) in pages.enumerate() {
        let page = page?.whole().map_err(|cause| cause.opening(input))?;
        findings
            .add(number, &page.opened, page.delay.is_some(), &progress)
            .map_err(|error| Failure::Failed(format!("cannot measure {}: {error}", input.display())))?;
    }
    Ok(Report { output: findings.as_json(input), ..Report::default() })
}

fn level(files: &Files, arguments: &StraightenArguments) -> Result<Report, Failure> {
    let (progress, mut findings) = (Progress::default(), Findings { most: arguments.max, tilts: Vec::new() });
    let conversion =
        Conversion { usual_quality: Quality::KEEP, ..Conversion::new(files, &arguments.save, &progress) };
    let mut report = conversion.run(|task| {
        let tilt = findings.add(task.number, &task.opened, task.continues, task.progress)?;
        match tilt.filter(|tilt| tilt.shows_on(task.opened.picture.size())) {
            Some(tilt) => turn(task, tilt, arguments),
            None => {
                *task.changes = false;
                Ok((task.opened.picture, task.opened.metadata))
            }
        }
    })?;
    let unknown: Vec<String> = (1..)
        .zip(&findings.tilts)
        .filter(|(_, tilt)| tilt.is_none())
        .map(|(page, _)| page.to_string())
        .collect();
    if !unknown.is_empty() {
        let which = if unknown.len() == findings.tilts.len() {
            "it".into()
        } else {
            format!("page {}", unknown.join(", "))
        };
        let (name, most) = (files.input.display(), arguments.max);
        report.warn(format!("{name}: nothing to go by within ±{most}°, so {which} is not turned"));
    }
    if arguments.json {
        report.output = findings.as_json(&files.input);
    }
    Ok(report)
}

fn turn(
    Task { opened, background, progress, notices, .. }: Task<'_>,
    tilt: Tilt,
    arguments: &StraightenArguments,
) -> Transformed {
    let canvas = arguments.canvas.map_or(tilt.canvas(), Canvas::from);
    let chosen = arguments.save.background.map(|_| background);
    let corners = chosen.or(tilt.paper).unwrap_or(background);
    let squared = opened.metadata.squared(&opened.picture, tilt.turn, progress)?;
    let (picture, mut metadata) =
        squared.as_ref().map_or((&opened.picture, opened.metadata.clone()), |(picture, metadata)| {
            (picture, metadata.clone())
        });
    let plan = Plan::new(&Rotation::new(tilt.turn).canvas(canvas), picture.size())?;
    let mut turned = plan.chain().render(picture, corners, progress)?;
    if squared.is_some() && canvas == Canvas::Keep {
        // A fax gets its own resolution back.
        let back = Chain::new(turned.size(), &[Operation::Resize(opened.picture.size())])?;
        (turned, metadata) = (back.render(&turned, Rgba::TRANSPARENT, progress)?, opened.metadata.clone());
    } else if squared.is_some() {
        notices.push(opened.metadata.squaring_notice());
    }
    let spared = if canvas == Canvas::Expand && tilt.paper.is_none() { Some(corners) } else { chosen };
    Ok(metadata.in_own_colours(turned, spared))
}
