//! Takes one file from IN to OUT, a page at a time, so that a long file needs the memory of only one.

use std::fmt::Display;
use std::path::Path;

use super::Failure;
use super::arguments::SaveArguments;
use super::inputs::FilePair;
use super::page::{InputPage, OutputPage, PageOutcome};
use super::report::{Phase, Report};
use super::streams::{InputFile, OutputFile, is_standard_stream};
use crate::file::{Cause, Dropped, Format, Metadata, Opened, Page, PageWriter, Quality, SaveOptions, Series};
use crate::raster::{Error, Layer, Progress, Rgba};

/// The files and the options of one conversion.
pub struct Conversion<'a> {
    pub input: InputFile<'a>,
    pub output: OutputFile<'a>,
    pub options: SaveOptions,
    /// IN's length in bytes, taken before OUT can replace it.
    input_length: u64,
    /// Whether `--lossless` was given.
    pub is_lossless: bool,
    arguments: &'a SaveArguments,
}

/// What there is to warn of once OUT is written.
#[derive(Default)]
pub struct Converted {
    /// What the format could not keep.
    pub losses: Vec<&'static str>,
    /// Whether IN and OUT are lossless WebP and no page has grown, so that nothing else explains a larger file.
    is_lossless_webp_of_no_more_pixels: bool,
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
        let input = InputFile::new(&files.input)?;
        Ok(Self { input_length: input.length(), input, output, options, is_lossless: false, arguments })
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

    /// The failure to report when `--lossless` cannot be kept to.
    pub fn lossless_refusal(&self, cause: impl Display) -> Failure {
        let [input, output] = [self.input.name, self.output.name()].map(Path::display);
        Failure::Failed(format!("cannot save {input} as {output} with --lossless: {cause}"))
    }

    /// Gives OUT every page of IN that it can hold, as `transform` leaves it.
    pub fn run(
        &self,
        report: &mut Report,
        mut transform: impl FnMut(InputPage<'_>) -> Result<PageOutcome, Error>,
    ) -> Result<(), Failure> {
        let begin_writing = |series| self.output.writer(series, &self.options);
        let converted = self.convert_pages(begin_writing, report, |page| {
            transform(page).map_err(|error| self.refusal(error))
        })?;
        self.warn_about_losses(&converted.losses, report);
        self.warn_about_swelling(&converted, report);
        Ok(())
    }

    /// As [`Conversion::run`], into the writer that `begin_writing` makes.
    pub fn convert_pages<'w>(
        &self,
        begin_writing: impl FnOnce(Series) -> PageWriter<'w>,
        report: &mut Report,
        mut transform: impl FnMut(InputPage<'_>) -> Result<PageOutcome, Failure>,
    ) -> Result<Converted, Failure> {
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
        let mut can_copy_file = !self.options.strip && self.options.quality == Quality::KEEP;
        // A PDF can take a TIFF page's JPEG data without coding it again.
        let keeps_jpeg = self.output.format == Format::Pdf
            && [Quality::KEEP, Quality::default()].contains(&self.options.quality);
        let mut coded_tiff = keeps_jpeg.then(|| self.input.coded_tiff()).flatten();
        let mut is_lossless_webp_of_no_more_pixels = self.output.format == Format::WebP;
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
            self.warn_about_quality(&opened.metadata, report);
            self.warn_about_hidden_layers(&opened, report);

            is_lossless_webp_of_no_more_pixels &=
                opened.metadata.format() == Some(Format::WebP) && !opened.metadata.is_lossy();
            let mut can_copy_page_jpeg = coded_tiff.is_some() && opened.dropped.is_empty();
            let page = InputPage { opened: &opened, delay };
            let page = match transform(page)? {
                PageOutcome::Unchanged => OutputPage::from(opened),
                PageOutcome::Changed(page) => {
                    can_copy_page_jpeg = can_copy_page_jpeg && *page.pictures()[0].picture == opened.picture;
                    is_lossless_webp_of_no_more_pixels &=
                        page.pictures()[0].picture.size().area() <= opened.picture.size().area();
                    drop(opened);
                    can_copy_file = false;
                    page
                }
            };
            if let Some(notice) = page.notice() {
                report.warn_about(self.input.name, notice);
            }
            report.end_phase(Phase::Transform);
            can_copy_file &= page.metadata().format() == Some(self.output.format);
            if can_copy_file && index + 1 == count {
                if !self.is_in_place() {
                    writer.finish_as_copy(&self.input.bytes()?)?;
                }
                return Ok(Converted::default());
            }
            let is_page_jpeg_copied = match &mut coded_tiff {
                Some(tiff) if can_copy_page_jpeg => {
                    tiff.copy_jpeg(index, page.pictures()[0].picture, page.metadata(), &mut writer)?
                }
                Some(_) | None => false,
            };
            if !is_page_jpeg_copied {
                page.add_to(&mut writer, delay)?;
            }
            report.end_phase(Phase::Encode);
        }
        // Windows cannot replace a file that is open.
        drop((pages, coded_tiff));
        let losses = writer.finish()?;
        report.end_phase(Phase::Encode);
        dropped.iter().for_each(|dropped| report.warn_about(self.input.name, dropped));
        Ok(Converted { losses, is_lossless_webp_of_no_more_pixels })
    }

    /// Opens the first page alone, for a subcommand that makes all of OUT from one picture.
    pub fn open_first_page(&self, report: &mut Report) -> Result<Opened, Failure> {
        let mut opened =
            self.input.pages(&Progress::default())?.for_saving_as(self.output.format).first_whole()?;
        opened.drop_layers();
        self.check_dropped(&opened.dropped)?;
        self.warn_about_quality(&opened.metadata, report);
        opened.dropped.iter().for_each(|dropped| report.warn_about(self.input.name, dropped));
        report.end_phase(Phase::Decode);
        Ok(opened)
    }

    /// Warns of what OUT's format could not keep, and of options and a name that do not suit that format.
    pub fn warn_about_losses(&self, losses: &[&str], report: &mut Report) {
        let name = self.output.name();
        losses.iter().for_each(|loss| report.warn(format!("{} loses something. {loss}", name.display())));
        if !matches!(self.output.format, Format::Jpeg | Format::Pdf)
            && self.arguments.quality.is_some_and(|quality| quality != Quality::KEEP)
        {
            report.warn(format!(
                "a number for --quality has no effect on {}, which is no JPEG",
                name.display()
            ));
        }
        if let Ok(named) = Format::of(name)
            && named != self.output.format
        {
            report.warn_about(
                name,
                format!("it is saved as {}, though its name says {named}", self.output.format),
            );
        }
    }

    /// Warns if `--quality` cannot do what it says for this page, or if the page needs it so as not to swell.
    fn warn_about_quality(&self, page: &Metadata, report: &mut Report) {
        let format = self.output.format;
        let can_keep = page.has_quality_for(format);
        let is_keeping = self.options.quality == Quality::KEEP;
        let warning = match (format, self.arguments.quality) {
            (Format::Jpeg, Some(Quality::KEEP)) if !can_keep => {
                "it is no JPEG, so there is no quality to keep, and 90 is used".into()
            }
            (Format::Jpeg, _) => return,
            _ if can_keep && self.is_lossless => {
                format!("a lossy {format} keeps its pixels only if it is saved losslessly, so it grows")
            }
            _ if can_keep && !is_keeping => format!(
                "it is saved as a lossless {format}, so it grows: --quality keep keeps it lossy and small"
            ),
            (Format::WebP | Format::Tiff, Some(Quality::KEEP)) if !can_keep && page.is_lossy() => {
                format!("its quality cannot be kept in {format}, so it is saved losslessly")
            }
            _ => return,
        };
        report.warn_about(self.input.name, warning);
    }

    /// Warns if OUT, which has been written, is a lossless WebP of over one and a half times IN's length.
    pub fn warn_about_swelling(&self, converted: &Converted, report: &mut Report) {
        if converted.is_lossless_webp_of_no_more_pixels
            && let Some(Ok(output)) = self.output.path.map(Path::metadata)
            && 2 * output.len() > 3 * self.input_length
        {
            let warning =
                format!("as a lossless WebP it grows from {} to {} bytes", self.input_length, output.len());
            report.warn_about(self.output.name(), warning);
        }
    }

    /// Whoever strips a file is about to share it, and may not know what else it holds.
    fn warn_about_hidden_layers(&self, page: &Opened, report: &mut Report) {
        let is_hidden = |layer: &Layer| !layer.style.visible || layer.style.opacity.fraction() == 0.0;
        if self.options.strip && page.layers.iter().flatten().any(is_hidden) {
            report.warn_about(
                self.output.name(),
                "its hidden layers are still in it: --strip removes no layer",
            );
        }
    }

    fn is_in_place(&self) -> bool {
        self.output.path.is_some_and(|output| self.input.is_file(output))
    }

    /// Refuses to lose pixels under `--lossless`, and whole pictures by saving over IN. A warning would come too
    /// late for those.
    pub fn check_dropped(&self, dropped: &[Dropped]) -> Result<(), Failure> {
        let loss_of = |dropped: &Dropped| dropped.loss().replacen("The", "the", 1);
        if self.is_lossless
            && let Some(dropped) = dropped.iter().find(|&&dropped| changes_pixels(dropped))
        {
            return Err(self.lossless_refusal(format!("that would lose {}", loss_of(dropped))));
        }
        match dropped.iter().find(|dropped| dropped.is_pictures()) {
            Some(dropped) if self.is_in_place() => {
                let loss = loss_of(dropped);
                let name = self.input.name.display();
                Err(Failure::Failed(format!(
                    "cannot replace {name}: that would lose {loss}. Give OUT another name"
                )))
            }
            _ => Ok(()),
        }
    }
}

/// Whether dropping this changes the file's pixels, or leaves some of them out.
fn changes_pixels(dropped: Dropped) -> bool {
    match dropped {
        Dropped::Frames | Dropped::Pages | Dropped::Depth | Dropped::Cmyk | Dropped::Hdr => true,
        Dropped::Layers | Dropped::Unreadable | Dropped::LaterPages | Dropped::Unrecovered => true,
        Dropped::HiddenLayers | Dropped::ForeignLayers | Dropped::OutsideCanvas => true,
        Dropped::GroupLook | Dropped::ForeignBlendMode => true,
        Dropped::Part | Dropped::Rows | Dropped::Checksum => true,
        Dropped::Sizes | Dropped::Pictures | Dropped::Metadata | Dropped::Extras => false,
        Dropped::Groups | Dropped::Locks | Dropped::LayerProfiles => false,
    }
}
