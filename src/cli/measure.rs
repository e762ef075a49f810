//! `measure`: finds how crooked each page is. `straighten` measures in the same way.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::arguments::TiltArguments;
use super::inputs::Listing;
use super::report::Report;
use super::streams::InputFile;
use super::{Failure, batch};
use crate::file::{Delay, Opened};
use crate::raster::{Error, Picture, Progress};
use crate::transform::{Angle, Tilt};

pub fn measure(names: &[PathBuf], arguments: &TiltArguments) -> Result<(), Failure> {
    batch::run(Listing::of_inputs(names, None), |path| {
        let input = InputFile::new(path)?;
        let progress = Progress::default();
        let pages = input.pages(&progress)?;
        pages.check_count()?;
        let mut tilts = PageTilts::new(arguments.max);
        for page in pages {
            let page = page?;
            let picture = with_square_pixels(&page.opened).map_err(|error| {
                Failure::Failed(format!("cannot measure {}: {error}", input.name.display()))
            })?;
            tilts.measure(&picture, page.delay);
        }
        let mut report = Report::default();
        tilts.warn_about_spreads(input.name, &mut report);
        report.results = if arguments.json { tilts.as_json(path) } else { tilts.in_words(input.name) };
        Ok(report)
    })
}

/// A page with square pixels, on which angles are what they would be on paper.
pub fn with_square_pixels(page: &Opened) -> Result<Cow<'_, Picture>, Error> {
    Ok(match page.metadata.with_square_pixels(&page.picture, Angle::SLANTED, &Progress::default())? {
        Some((squared, _)) => Cow::Owned(squared),
        None => Cow::Borrowed(&page.picture),
    })
}

/// The tilt of each page of one file, or `None` where there is nothing to go by.
pub struct PageTilts {
    /// The greatest tilt that is looked for, in degrees either way.
    greatest: f64,
    tilts: Vec<Option<Tilt>>,
}

impl PageTilts {
    pub fn new(greatest: f64) -> Self {
        Self { greatest, tilts: Vec::new() }
    }

    /// Measures the next page, and returns its tilt. The frames of an animation all get the first one's, or
    /// it would shake.
    pub fn measure(&mut self, picture: &Picture, delay: Option<Delay>) -> Option<Tilt> {
        let tilt = match self.tilts.last() {
            Some(&same) if delay.is_some() => same,
            _ => Tilt::of(picture, self.greatest),
        };
        self.tilts.push(tilt);
        tilt
    }

    /// Each page's number, from 1, with its tilt.
    fn numbered(&self) -> impl Iterator<Item = (usize, Option<Tilt>)> {
        (1..).zip(self.tilts.iter().copied())
    }

    /// One JSON object a line for each page.
    pub fn as_json(&self, input: &Path) -> String {
        let line = |(page, tilt): (usize, Option<Tilt>)| {
            let object = serde_json::json!({
                "file": input.to_string_lossy(),
                "page": page,
                "angle": tilt.map(|tilt| tilt.turn.degrees()),
                "confidence": tilt.map_or(0.0, |tilt| tilt.confidence),
            });
            format!("{object}\n")
        };
        self.numbered().map(line).collect()
    }

    /// One line of words for each page.
    fn in_words(&self, input: &Path) -> String {
        let line = |(page, tilt): (usize, Option<Tilt>)| {
            let finding = match tilt {
                Some(tilt) => {
                    let doubt = if tilt.is_doubtful() { ", which is doubtful" } else { "" };
                    let way = if tilt.turn.degrees() < 0.0 { "anticlockwise" } else { "clockwise" };
                    format!(
                        "a turn of {} ({way}) levels it, with confidence {:.2}{doubt}",
                        tilt.turn, tilt.confidence
                    )
                }
                None => format!("nothing to go by within ±{}°", self.greatest),
            };
            format!("{}: {finding}\n", self.page_name(input, page).replace(char::is_control, " "))
        };
        self.numbered().map(line).collect()
    }

    /// The file's name, and the page's number if there are several.
    fn page_name(&self, input: &Path, page: usize) -> String {
        if self.tilts.len() > 1 {
            format!("{}, page {page}", input.display())
        } else {
            input.display().to_string()
        }
    }

    /// The numbers of the pages whose tilt passes `test`.
    pub fn pages_where(&self, test: impl Fn(Option<Tilt>) -> bool) -> Vec<usize> {
        self.numbered().filter(|&(_, tilt)| test(tilt)).map(|(page, _)| page).collect()
    }

    /// Names some of the pages in a sentence: "it" for all, and otherwise such as "page 2, 5". It is `None` for none.
    pub fn describe(&self, pages: &[usize]) -> Option<String> {
        let numbers: Vec<String> = pages.iter().map(usize::to_string).collect();
        match pages.len() {
            0 => None,
            count if count == self.tilts.len() => Some("it".into()),
            _ => Some(format!("page {}", numbers.join(", "))),
        }
    }

    /// Warns of each two-page spread that no single turn can level.
    pub fn warn_about_spreads(&self, input: &Path, report: &mut Report) {
        for (page, tilt) in self.numbered() {
            if let Some(Tilt { turn, disagreement: Some([left, right]), .. }) = tilt {
                report.warn(format!(
                    "{}: the two pages of the spread disagree: the left needs a turn of {left} and the right {right}, so {turn} lies between them",
                    self.page_name(input, page)
                ));
            }
        }
    }
}
