//! Takes one file from IN to OUT, a page at a time, so that a long file needs the memory of only one.

use std::fmt::Display;

use super::Failure;
use super::arguments::SaveArguments;
use super::inputs::FilePair;
use super::report::{Phase, Report};
use super::streams::{InputFile, OutputFile, is_standard_stream};
use crate::file::{
    Cause, Delay, Dropped, Format, Opened, Page, PageWriter, Quality, SaveOptions, Series, is_same_file,
};
use crate::page::{PageRef, TransformedPage};
use crate::raster::{Error, Progress, Rgba};

/// One page or frame of IN, as a subcommand gets it.
pub struct InputPage<'a> {
    pub opened: &'a Opened,
    /// For how long it shows, if it is a frame of an animation.
    pub delay: Option<Delay>,
}

/// What a subcommand made of a page.
pub enum PageOutcome {
    Changed(TransformedPage),
    /// A file of only such pages can be copied instead of being encoded again.
    Unchanged,
}

/// The files and the options of one conversion.
pub struct Conversion<'a> {
    pub input: InputFile<'a>,
    pub output: OutputFile<'a>,
    pub options: SaveOptions,
    arguments: &'a SaveArguments,
}

impl<'a> Conversion<'a> {
    /// Checks what can be known of OUT before IN is waited for.
    pub fn new(files: &'a FilePair, arguments: &'a SaveArguments) -> Result<Self, Failure> {
        let mut output = OutputFile::new(&files.output, arguments.format)?;
        if arguments.keep_date {
            if is_standard_stream(&files.input) || output.path.is_none() {
                return Err(Failure::Usage(
                    "--keep-date needs files as IN and OUT, since - has no date".into(),
                ));
            }
            let modified = files.input.metadata().and_then(|input| input.modified());
            output.modified = Some(modified.map_err(|error| Cause::from(error).opening(&files.input))?);
        }
        let usual_background = if output.format.has_alpha() { Rgba::TRANSPARENT } else { Rgba::WHITE };
        let options = SaveOptions {
            quality: arguments.quality.unwrap_or_default(),
            background: arguments.background.unwrap_or(usual_background),
            strip: arguments.strip,
        };
        Ok(Self { input: InputFile::new(&files.input)?, output, options, arguments })
    }

    /// The colour for new corners. A format without alpha is blended over the background as it is saved, so
    /// a translucent one must not be laid on here as well.
    pub fn corner_colour(&self) -> Rgba {
        let background = self.options.background;
        if self.output.format.has_alpha() { background } else { background.over(Rgba::WHITE) }
    }

    /// The failure to report when the transform itself cannot be done.
    pub fn refusal(&self, cause: impl Display) -> Failure {
        Failure::Failed(format!("cannot transform {}: {cause}", self.input.name.display()))
    }

    /// Gives OUT every page of IN that it can hold, as `transform` leaves it.
    pub fn run(
        &self,
        report: &mut Report,
        transform: impl FnMut(InputPage<'_>, &mut Report) -> Result<PageOutcome, Error>,
    ) -> Result<(), Failure> {
        let losses =
            self.write_pages(|series| self.output.writer(series, &self.options), report, transform)?;
        self.warn_about_losses(&losses, report);
        Ok(())
    }

    /// As [`Conversion::run`], into the writer that `begin_writing` makes. Returns what the format could not keep.
    pub fn write_pages<'w>(
        &self,
        begin_writing: impl FnOnce(Series) -> PageWriter<'w>,
        report: &mut Report,
        mut transform: impl FnMut(InputPage<'_>, &mut Report) -> Result<PageOutcome, Error>,
    ) -> Result<Vec<&'static str>, Failure> {
        let progress = Progress::default();
        let mut pages = self.input.pages(&progress)?.for_saving_as(self.output.format);
        let later_pages = pages.series().rest();
        let mut dropped = Vec::new();
        let (series, count) = if self.output.format.holds(pages.series()) {
            pages.check_count()?;
            (pages.series(), pages.page_count())
        } else {
            dropped.extend(later_pages);
            (Series::Single, 1)
        };
        let mut writer = begin_writing(series);
        let mut can_copy = !self.options.strip && self.options.quality == Quality::KEEP;
        for index in 0..count {
            let Page { opened, delay, .. } = match pages.next() {
                None => break,
                // What comes before the damage is still worth having.
                Some(Err(error)) if index > 0 && error.is_damage() => {
                    report.warn(format!(
                        "{error}, from picture {} of {count} on, so those are left out",
                        index + 1
                    ));
                    self.check_dropped(later_pages.as_slice())?;
                    break;
                }
                Some(page) => page?,
            };
            report.end_phase(Phase::Decode);
            dropped.extend(&opened.dropped);
            self.check_dropped(&dropped)?;
            self.warn_about_quality(&opened, report);

            let page = InputPage { opened: &opened, delay };
            let page = match transform(page, report).map_err(|error| self.refusal(error))? {
                PageOutcome::Unchanged => opened.into(),
                PageOutcome::Changed(page) => {
                    drop(opened);
                    can_copy = false;
                    page
                }
            };
            if let Some(notice) = &page.notice {
                report.warn_about(self.input.name, notice);
            }
            report.end_phase(Phase::Transform);
            can_copy &= page.metadata.format() == Some(self.output.format);
            if can_copy && index + 1 == count {
                if !self.is_in_place() {
                    writer.finish_as_copy(&self.input.bytes()?)?;
                }
                return Ok(Vec::new());
            }
            PageRef::from(&page).add_to(&mut writer, delay)?;
            report.end_phase(Phase::Encode);
        }
        // Windows cannot replace a file that is open.
        drop(pages);
        let losses = writer.finish()?;
        report.end_phase(Phase::Encode);
        dropped.iter().for_each(|dropped| report.warn_about(self.input.name, dropped));
        Ok(losses)
    }

    /// Opens the first page alone, for a subcommand that makes all of OUT from one picture.
    pub fn open_first_page(&self, report: &mut Report) -> Result<Opened, Failure> {
        let opened =
            self.input.pages(&Progress::default())?.for_saving_as(self.output.format).first_whole()?;
        self.check_dropped(&opened.dropped)?;
        self.warn_about_quality(&opened, report);
        opened.dropped.iter().for_each(|dropped| report.warn_about(self.input.name, dropped));
        report.end_phase(Phase::Decode);
        Ok(opened)
    }

    /// Warns of what OUT's format could not keep, and if OUT's name promises another format.
    pub fn warn_about_losses(&self, losses: &[&str], report: &mut Report) {
        let name = self.output.name();
        losses.iter().for_each(|loss| report.warn(format!("{} loses something. {loss}", name.display())));
        if let Ok(named) = Format::of(name)
            && named != self.output.format
        {
            report.warn_about(
                name,
                format!("it is saved as {}, though its name says {named}", self.output.format),
            );
        }
    }

    /// Warns if `--quality` cannot do what it says for this page.
    fn warn_about_quality(&self, page: &Opened, report: &mut Report) {
        match self.arguments.quality {
            Some(Quality::KEEP)
                if self.output.format == Format::Jpeg && page.metadata.jpeg_quality().is_none() =>
            {
                report.warn_about(
                    self.input.name,
                    "it is no JPEG, so there is no quality to keep, and 90 is used",
                );
            }
            Some(quality) if quality != Quality::KEEP && self.output.format != Format::Jpeg => {
                report.warn(format!(
                    "--quality has no effect on {}, which is no JPEG",
                    self.output.name().display()
                ));
            }
            _ => {}
        }
    }

    fn is_in_place(&self) -> bool {
        self.input.path().zip(self.output.path).is_some_and(|(input, output)| is_same_file(input, output))
    }

    /// Refuses to save over IN if whole pictures would go. A warning would come too late for those.
    pub fn check_dropped(&self, dropped: &[Dropped]) -> Result<(), Failure> {
        match dropped.iter().find(|dropped| dropped.is_pictures()) {
            Some(dropped) if self.is_in_place() => {
                let loss = dropped.loss().replacen("The", "the", 1);
                let name = self.input.name.display();
                Err(Failure::Failed(format!(
                    "cannot replace {name}: that would lose {loss}. Give OUT another name"
                )))
            }
            _ => Ok(()),
        }
    }
}
