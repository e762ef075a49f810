//! `measure`: finds how crooked each page is. `straighten` measures in the same way.

use std::path::{Path, PathBuf};

use super::arguments::TiltArguments;
use super::convert::InputPage;
use super::inputs::Listing;
use super::report::Report;
use super::streams::InputFile;
use super::{Failure, batch};
use crate::file::Opened;
use crate::raster::{Error, Progress};
use crate::transform::{Angle, Tilt};

pub fn measure(names: &[PathBuf], arguments: &TiltArguments) -> Result<(), Failure> {
    batch::run(Listing::of_inputs(names, None), |input| {
        let progress = Progress::default();
        let file = InputFile::new(input)?;
        let pages = file.pages(&progress)?;
        pages.check_count()?;
        let mut tilts = PageTilts::new(arguments.max);
        for page in pages {
            let page = page?;

            tilts.measure(&InputPage { opened: &page.opened, delay: page.delay }).map_err(|error| {
                Failure::Failed(format!("cannot measure {}: {error}", file.name.display()))
            })?;
        }
        let mut report = Report::default();
        report.results = if arguments.json { tilts.as_json(input) } else { tilts.in_words(input) };
        Ok(report)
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

    /// Measures the next page, and returns its tilt.
    pub fn measure(&mut self, page: &InputPage<'_>) -> Result<Option<Tilt>, Error> {
        let Opened { picture, metadata, .. } = page.opened;
        let tilt = match self.tilts.last() {
            // An animation would shake if its frames were not all turned alike.
            Some(&same) if page.delay.is_some() => same,
            _ => match metadata.squared(picture, Angle::SLANTED, &Progress::default())? {
                Some((squared, _)) => Tilt::of(&squared, self.greatest),
                None => Tilt::of(picture, self.greatest),
            },
        };
        self.tilts.push(tilt);
        Ok(tilt)
    }

    /// Each page's number, from 1, with its tilt.
    fn numbered(&self) -> impl Iterator<Item = (usize, Option<Tilt>)> {
        (1..).zip(self.tilts.iter().copied())
    }

    /// One JSON object a line for each page.
    pub fn as_json(&self, input: &Path) -> String {
        let line = |(page, tilt): (usize, Option<Tilt>)| {
            let angle = tilt.map(|tilt| tilt.turn.degrees());
            serde_json::json!({ "file": input.to_string_lossy(), "page": page, "angle": angle }).to_string()
                + "\n"
        };
        self.numbered().map(line).collect()
    }

    /// One line of words for each page.
    fn in_words(&self, input: &Path) -> String {
        let line = |(page, tilt): (usize, Option<Tilt>)| {
            let page = if self.tilts.len() > 1 { format!(", page {page}") } else { String::new() };
            let finding = match tilt {
                Some(tilt) => format!("a turn of {} levels it", tilt.turn),
                None => format!("nothing to go by within ±{}°", self.greatest),
            };
            format!("{}{page}: {finding}\n", input.display())
        };
        self.numbered().map(line).collect()
    }

    /// The warning that names the pages with nothing to go by, if there are any.
    pub fn unmeasured_warning(&self) -> Option<String> {
        let pages: Vec<_> =
            self.numbered().filter(|(_, tilt)| tilt.is_none()).map(|(page, _)| page.to_string()).collect();
        let which =
            if pages.len() == self.tilts.len() { "it".into() } else { format!("page {}", pages.join(", ")) };
        (!pages.is_empty())
            .then(|| format!("nothing to go by within ±{}°, so {which} is not turned", self.greatest))
    }
}
