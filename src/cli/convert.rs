//! Takes one file from IN to OUT, a page at a time, so that a long file needs the memory of only one.

use std::path::Path;

use super::Failure;
use super::arguments::SaveArguments;
use super::inputs::FilePair;
use super::report::{Phase, Report};
use crate::file::{
    Dropped, Format, Opened, Page, PageReader, PageWriter, Quality, SaveOptions, Series, copy_atomically,
    is_same_file,
};
use crate::page::RotatedPage;
use crate::raster::{Error, Progress, Rgba};

/// One page or frame of IN, as a subcommand gets it.
pub struct InputPage<'a> {
    pub opened: &'a Opened,
    /// Its place in the file, from 0.
    pub index: usize,
    /// Whether it continues an animation, which would flicker or shake if its frames were not treated alike.
    pub is_later_frame: bool,
}

/// What a subcommand made of a page.
pub enum PageOutcome {
    Changed(RotatedPage),
    /// A file of only such pages can be copied instead of being encoded again.
    Unchanged,
}

/// The files and the options of one conversion.
pub struct Conversion<'a> {
    input: &'a Path,
    output: &'a Path,
    format: Format,
    arguments: &'a SaveArguments,
    /// The quality that applies without `--quality`.
    pub usual_quality: Quality,
}

impl<'a> Conversion<'a> {
    pub fn new(
        FilePair { input, output }: &'a FilePair,
        arguments: &'a SaveArguments,
    ) -> Result<Self, Failure> {
        let format = Format::of(output).map_err(|error| Failure::Usage(error.to_string()))?;
        Ok(Self { input, output, format, arguments, usual_quality: Quality::default() })
    }

    pub fn save_options(&self) -> SaveOptions {
        let usual_background = if self.format.has_alpha() { Rgba::TRANSPARENT } else { Rgba::WHITE };
        SaveOptions {
            quality: self.arguments.quality.unwrap_or(self.usual_quality),
            background: self.arguments.background.unwrap_or(usual_background),
            strip: self.arguments.strip,
        }
    }

    /// The colour for new corners. A format without alpha is blended over the background as it is saved, so
    /// a translucent one must not be laid on here as well.
    pub fn corner_colour(&self) -> Rgba {
        let background = self.save_options().background;
        if self.format.has_alpha() { background } else { background.over(Rgba::WHITE) }
    }

    /// The failure to report when the transform itself cannot be done.
    pub fn refusal(&self, error: &Error) -> Failure {
        Failure::Failed(format!("cannot transform {}: {error}", self.input.display()))
    }

    /// Gives OUT every page of IN that it can hold, as `transform` leaves it.
    pub fn run(
        &self,
        report: &mut Report,
        mut transform: impl FnMut(InputPage<'_>) -> Result<PageOutcome, Error>,
    ) -> Result<(), Failure> {
        match self.attempt(report, &mut transform, false) {
            // A later frame needs more than the first, for which an animated PNG was laid out.
            Err(Failure::File(error)) if error.is_uneven() => self.attempt(report, &mut transform, true),
            result => result,
        }
    }

    fn attempt(
        &self,
        report: &mut Report,
        mut transform: impl FnMut(InputPage<'_>) -> Result<PageOutcome, Error>,
        roomy: bool,
    ) -> Result<(), Failure> {
        let Self { input, output, format, .. } = *self;
        let options = self.save_options();
        let progress = Progress::default();
        let mut pages = PageReader::open(input, &progress)?;
        let later_pages = pages.series().rest();
        let mut dropped = Vec::new();
        let (series, count) = if format.holds(pages.series()) {
            pages.check_count()?;
            (pages.series(), pages.page_count())
        } else {
            dropped.extend(later_pages);
            (Series::Single, 1)
        };
        let mut writer = PageWriter::new(output, series, &options, &progress)?;
        writer.roomy = roomy;
        // A pipe cannot be read twice.
        let mut can_copy = !options.strip && options.quality == Quality::KEEP && input.is_file();
        for index in 0..count {
            let Some(page) = pages.next() else { break };
            let Page { opened, delay, .. } =
                match page.and_then(|it| it.whole().map_err(|cause| cause.opening(input))) {
                    // What comes before the damage is still worth having.
                    Err(error) if index > 0 && error.is_damage() => {
                        report.warn(format!(
                            "{error}, from picture {} of {count} on, so those are left out",
                            index + 1
                        ));
                        self.check_in_place(later_pages.as_slice())?;
                        break;
                    }
                    page => page?,
                };
            report.end_phase(Phase::Decode);
            dropped.extend(&opened.dropped);
            self.check_in_place(&dropped)?;
            self.warn_about_quality(&opened, report);

            let page = InputPage { opened: &opened, index, is_later_frame: index > 0 && delay.is_some() };
            let (picture, metadata) = match transform(page).map_err(|error| self.refusal(&error))? {
                PageOutcome::Unchanged => (opened.picture, opened.metadata),
                PageOutcome::Changed(page) => {
                    drop(opened);
                    can_copy = false;
                    if let Some(notice) = page.notice {
                        report.warn_about(input, notice);
                    }
                    (page.picture, page.metadata)
                }
            };
            report.end_phase(Phase::Transform);
            can_copy &= metadata.format() == Some(format);
            if can_copy && index + 1 == count {
                drop((pages, writer));
                return Ok(copy_atomically(input, output)?);
            }
            writer.add(&picture, &metadata, delay)?;
            report.end_phase(Phase::Encode);
        }
        // Windows cannot replace a file that is open.
        drop(pages);
        let losses = writer.finish()?;
        report.end_phase(Phase::Encode);
        dropped.iter().for_each(|dropped| report.warn_about(input, dropped));
        losses.iter().for_each(|loss| report.warn(format!("{} loses something. {loss}", output.display())));
        Ok(())
    }

    /// Warns if `--quality` cannot do what it says for this page.
    pub fn warn_about_quality(&self, page: &Opened, report: &mut Report) {
        match self.arguments.quality {
            Some(Quality::KEEP) if self.format == Format::Jpeg && page.metadata.jpeg_quality().is_none() => {
                report
                    .warn_about(self.input, "it is no JPEG, so there is no quality to keep, and 90 is used");
            }
            Some(quality) if quality != Quality::KEEP && self.format != Format::Jpeg => {
                report
                    .warn(format!("--quality has no effect on {}, which is no JPEG", self.output.display()));
            }
            _ => {}
        }
    }

    /// Refuses to save over IN if whole pictures would go. A warning would come too late for those.
    pub fn check_in_place(&self, dropped: &[Dropped]) -> Result<(), Failure> {
        match dropped.iter().find(|dropped| dropped.is_pictures()) {
            Some(dropped) if is_same_file(self.input, self.output) => {
                let loss = dropped.loss().replacen("The", "the", 1);
                let name = self.input.display();
                Err(Failure::Failed(format!(
                    "cannot replace {name}: that would lose {loss}. Give OUT another name"
                )))
            }
            _ => Ok(()),
        }
    }
}
