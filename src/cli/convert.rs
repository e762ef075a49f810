//! From one file to another, a page at a time.

use std::path::Path;
use std::time::Instant;

use super::Failure;
use super::arguments::SaveArguments;
use super::inputs::Files;
use crate::file::{
    Dropped, FileError, Format, Metadata, Opened, Page, PageReader, PageWriter, Quality, SaveOptions, Series,
    copy_atomically, is_same_file,
};
use crate::raster::{Error, Picture, Progress, Rgba};

/// How long decoding, transforming and encoding took, in milliseconds.
#[derive(Clone, Copy, Default)]
pub struct Laps(pub [f64; 3]);

impl Laps {
    pub const DECODE: usize = 0;
    pub const TRANSFORM: usize = 1;
    pub const ENCODE: usize = 2;

    pub fn time<T>(&mut self, phase: usize, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.0[phase] += start.elapsed().as_secs_f64() * 1000.0;
        result
    }
}

/// What there is to tell about a file that has been written.
#[derive(Default)]
pub struct Report {
    pub laps: Laps,
    pub warnings: Vec<String>,
    /// For standard output.
    pub output: String,
}

impl Report {
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn warn_of(&mut self, input: &Path, dropped: &[Dropped]) {
        dropped.iter().for_each(|dropped| self.warn(format!("{}: {dropped}", input.display())));
    }
}

/// What is to be done to one page.
pub struct Task<'a> {
    pub opened: Opened,
    /// From 0.
    pub number: usize,
    /// To be made false if the page is left as it is. A file of only such pages is not encoded again.
    pub changes: &'a mut bool,
    /// Whether it is a later frame of an animation.
    pub continues: bool,
    /// For new corners.
    pub background: Rgba,
    pub progress: &'a Progress,
    /// For what the person should know was done to the page.
    pub notices: &'a mut Vec<String>,
}

pub type Transformed = Result<(Picture, Metadata), Error>;

#[derive(Clone, Copy)]
pub struct Conversion<'a> {
    pub input: &'a Path,
    pub output: &'a Path,
    pub arguments: &'a SaveArguments,
    pub usual_quality: Quality,
    pub progress: &'a Progress,
}

impl<'a> Conversion<'a> {
    pub fn new(
        Files { input, output }: &'a Files,
        arguments: &'a SaveArguments,
        progress: &'a Progress,
    ) -> Self {
        Self { input, output, arguments, usual_quality: Quality::default(), progress }
    }

    pub fn format(&self) -> Result<Format, Failure> {
        Format::of(self.output).map_err(|error| Failure::Usage(error.to_string()))
    }

    pub fn refusal(&self, error: &Error) -> Failure {
        Failure::Failed(format!("cannot transform {}: {error}", self.input.display()))
    }

    /// Gives OUT every page of IN that it can hold, as `transform` leaves it.
    pub fn run(&self, mut transform: impl FnMut(Task<'_>) -> Transformed) -> Result<Report, Failure> {
        match self.attempt(&mut transform, false) {
            // A later frame needs more than the first, for which an animated PNG was laid out.
            Err(Failure::File(error)) if error.is_uneven() => self.attempt(&mut transform, true),
            result => result,
        }
    }

    fn attempt(
        &self,
        transform: &mut impl FnMut(Task<'_>) -> Transformed,
        roomy: bool,
    ) -> Result<Report, Failure> {
        let (Self { input, output, arguments, progress, .. }, format) = (*self, self.format()?);
        let background =
            arguments.background.unwrap_or(if format.has_alpha() { Rgba::TRANSPARENT } else { Rgba::WHITE });
        let options = SaveOptions {
            quality: arguments.quality.unwrap_or(self.usual_quality),
            background,
            strip: arguments.strip,
        };
        // Saving blends over the background, so a translucent one must not be laid on twice.
        let corners = if format.has_alpha() { background } else { background.over(Rgba::WHITE) };

        let mut report = Report::default();
        let mut pages = report.laps.time(Laps::DECODE, || PageReader::open(input, progress))?;
        let (whole_series, rest) = (format.holds(pages.series()), pages.series().rest());
        let (series, count) =
            if whole_series { (pages.series(), pages.page_count()) } else { (Series::Single, 1) };
        if whole_series {
            pages.check_count()?;
        }
        let mut writer = PageWriter::new(output, series, &options, progress)?;
        writer.roomy = roomy;
        let mut dropped: Vec<Dropped> = rest.filter(|_| !whole_series).into_iter().collect();
        let mut notices = Vec::new();
        // A pipe cannot be read twice.
        let mut can_copy = !options.strip && options.quality == Quality::KEEP && input.is_file();
        for number in 0..count {
            let Some(page) = report.laps.time(Laps::DECODE, || pages.next()) else { break };
            let Page { opened, delay, .. } =
                match page.and_then(|page| page.whole().map_err(|cause| cause.opening(input))) {
                    // What comes before the damage is still worth having.
                    Err(error) if number > 0 && error.is_damage() => {
                        report.warn(format!(
                            "{error}, from picture {} of {count} on, so those are left out",
                            number + 1
                        ));
                        self.check_in_place(rest.as_slice())?;
                        break;
                    }
                    page => page?,
                };
            dropped.extend(&opened.dropped);
            self.check_in_place(&dropped)?;
            if arguments.quality == Some(Quality::KEEP)
                && format == Format::Jpeg
                && opened.metadata.jpeg_quality().is_none()
            {
                notices.push("it is no JPEG, so there is no quality to keep, and 90 is used".into());
            }
            let mut changes = true;
            let task = Task {
                opened,
                number,
                changes: &mut changes,
                continues: number > 0 && delay.is_some(),
                background: corners,
                progress,
                notices: &mut notices,
            };
            let (picture, metadata) = report
                .laps
                .time(Laps::TRANSFORM, || transform(task))
                .map_err(|error| self.refusal(&error))?;
            can_copy &= !changes && metadata.format() == Some(format);
            if can_copy && number + 1 == count {
                drop((pages, writer));
                copy_atomically(input, output)?;
                return Ok(report);
            }
            report.laps.time(Laps::ENCODE, || writer.add(&picture, &metadata, delay))?;
        }
        // Windows cannot replace a file that is open.
        drop(pages);
        let losses = report.laps.time(Laps::ENCODE, || writer.finish())?;
        report.warn_of(input, &dropped);
        notices.iter().for_each(|notice| report.warn(format!("{}: {notice}", input.display())));
        losses.iter().for_each(|loss| report.warn(format!("{} loses something. {loss}", output.display())));
        if arguments.quality.is_some_and(|quality| quality != Quality::KEEP) && format != Format::Jpeg {
            report.warn(format!("--quality has no effect on {}, which is no JPEG", output.display()));
        }
        Ok(report)
    }

    /// A warning would come too late for pictures that exist nowhere else.
    pub fn check_in_place(&self, dropped: &[Dropped]) -> Result<(), Failure> {
        match dropped.iter().find(|dropped| dropped.is_pictures()) {
            Some(dropped) if is_same_file(self.input, self.output) => Err(Failure::Failed(format!(
                "cannot replace {}: that would lose t{}. Give OUT another name",
                self.input.display(),
                &dropped.loss()[1..]
            ))),
            _ => Ok(()),
        }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}
