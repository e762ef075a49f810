//! Saving a whole document, in two steps, so that the person can be asked about its losses in between.
//!
//! A page that is still as its file has it is copied without being decoded, where the format allows.

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::webp_frames::WebPFrames;
use super::{Encoder, PageWriter, note_losses};
use crate::file::atomic::Replacement;
use crate::file::encode::tiff::{CodedTiffPage, TiffWriter};
use crate::file::{
    Cause, Delay, Dropped, FileError, Format, LayeredPage, MAX_PAGES, PageContent, Pages, Quality,
    SaveOptions, Series,
};
use crate::raster::{Point, Progress, Rect, Rgba, Size};

/// A file that is written beside its place. Dropping it leaves no trace.
pub struct WrittenFile {
    path: PathBuf,
    replacement: Replacement,
    losses: Vec<String>,
    /// The sentences about pages that are left out.
    left_out: Vec<String>,
    flattened: Vec<usize>,
}

impl WrittenFile {
    /// What the document has and the file lacks, in words.
    pub fn losses(&self) -> Vec<String> {
        [&self.losses[..], &self.left_out].concat()
    }

    /// Those of the losses that are whole pages, unreadable or overwritten, if there are any.
    pub fn left_out(&self) -> Option<String> {
        (!self.left_out.is_empty()).then(|| self.left_out.join(". "))
    }

    /// The indices of the pages whose layers the file lacks.
    pub fn flattened(&self) -> &[usize] {
        &self.flattened
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<(), FileError> {
        self.replacement.commit(None).map_err(|cause| cause.saving(&self.path))
    }
}

/// Encodes a document beside `path`, in the format of its extension. Nothing is replaced until
/// [`WrittenFile::commit`].
pub fn write_pages(
    path: &Path,
    pages: &Pages,
    options: &SaveOptions,
    progress: &Progress,
) -> Result<WrittenFile, FileError> {
    let format = Format::of(path)?;
    let series = series_in(format, pages).map_err(|cause| cause.saving(path))?;
    let mut options = *options;
    if pages.series != Series::Single && format != Format::Jpeg {
        // Each page may have a coding of its own, which no one number suits.
        options.quality = Quality::KEEP;
    }
    let mut writer = PageWriter::to_file(path, format, series, &options).with_progress(progress);
    let mut animation = None;
    if format == Format::Tiff && series != Series::Single {
        let copied =
            pages.pages.iter().find_map(|page| page.untouched().and_then(|(file, at)| file.tiff_page(at)));
        let order = copied.map(|(found, _)| found.directory.order);
        writer.encoder = Some(Encoder::Tiff(TiffWriter::renumbering(order)));
    } else if format == Format::Pdf && series != Series::Single {
        writer.encoder = Some(Encoder::Pdf(Box::default()));
    } else if series != Series::Single {
        animation = Some(AnimationPlan::of(pages, format).map_err(|cause| cause.saving(path))?);
    }

    let count = pages.pages.len();
    let mut unreadable = Vec::new();
    let mut overwritten = Vec::new();
    let mut flattened = Vec::new();
    let mut failure = Cause::NoReadablePage.saving(path);
    for (index, content) in pages.pages.iter().enumerate() {
        // Each page is loaded, and then coded.
        let begin_half = |half: usize| {
            if count > 1 {
                progress.begin_part(2 * index + half, 2 * count);
            }
        };
        begin_half(0);
        if let Some(Err(error)) = content.untouched().map(|(file, _)| file.check_unchanged()) {
            // The pages that were changed can still be saved.
            overwritten.push(index);
            failure = error;
            continue;
        }
        if format == Format::Tiff && content.untouched().is_some_and(|(file, _)| file.has_other_pictures()) {
            note_losses(
                &mut writer.losses,
                vec!["The thumbnails or masks that lie between the file's pages"],
            );
        }
        if writer.copy_tiff_page(content)? {
            continue;
        }
        let (page, dropped) = content.load(progress)?;
        if dropped.contains(&Dropped::Unreadable) {
            unreadable.push(index);
            continue;
        }
        note_losses(&mut writer.losses, dropped.iter().map(|dropped| dropped.loss()).collect());
        if page.has_layers() && !format.holds_layers() {
            flattened.push(index);
        }
        begin_half(1);
        match &mut animation {
            Some(animation) => animation.add(&mut writer, index, page, &dropped)?,
            None if dropped.is_empty() && writer.copy_jpeg_to_pdf(content, &page)? => {}
            None => writer.add_layered(&page)?,
        }
    }
    if unreadable.len() + overwritten.len() == count {
        return Err(failure);
    }
    let mut written = WrittenFile { flattened, ..writer.into_written_file()? };
    if let Some(which) = pages.series.name(&unreadable) {
        written.left_out.push(format!("{which}, which cannot be read and will be left out"));
    }
    if let Some(which) = pages.series.name(&overwritten) {
        written.left_out.push(format!(
            "{which}, which will be left out: another program has written over the file that was opened"
        ));
    }
    Ok(written)
}

/// What the pages become in `format`.
fn series_in(format: Format, pages: &Pages) -> Result<Series, Cause> {
    match (pages.pages.len(), pages.series) {
        (0, _) => Err(Cause::NoReadablePage),
        (count, _) if count > MAX_PAGES => Err(Cause::TooManyPages),
        // The last page that is left of a TIFF is still copied as it is.
        (1, Series::Pages) if format.holds(Series::Pages) => Ok(Series::Pages),
        (1, _) => Ok(Series::Single),
        (_, series @ Series::Animation { .. }) if format.takes(series) => Ok(series),
        (_, Series::Animation { .. }) => Err(Cause::HoldsNoFrames(format)),
        (_, Series::Single | Series::Pages) if format.holds(Series::Pages) => Ok(Series::Pages),
        (_, Series::Single | Series::Pages) if format.takes(Series::Pages) => {
            Ok(Series::Animation { plays: 0 })
        }
        (_, Series::Single | Series::Pages) => Err(Cause::HoldsNoPages(format)),
    }
}

/// Gives a document's pages what the frames of an animation need: one size, and a delay each.
struct AnimationPlan<'a> {
    pages: &'a Pages,
    canvas: Size,
    last_delay: Option<Delay>,
    webp_frames: WebPFrames,
}

impl<'a> AnimationPlan<'a> {
    fn of(pages: &'a Pages, format: Format) -> Result<Self, Cause> {
        let canvas = pages.pages.iter().map(PageContent::size).fold(Size::new(1, 1), Size::max);
        format.check(canvas)?;
        Ok(Self { pages, canvas, last_delay: None, webp_frames: WebPFrames::default() })
    }

    /// Adds the page at `index`, which loading has turned into `page` and `dropped`.
    fn add(
        &mut self,
        writer: &mut PageWriter<'_>,
        index: usize,
        mut page: LayeredPage,
        dropped: &[Dropped],
    ) -> Result<(), FileError> {
        if !matches!(self.pages.series, Series::Animation { .. }) {
            let loss = "The pages: they become the frames of an animation, a tenth of a second each";
            note_losses(&mut writer.losses, vec![loss]);
            page.delay = page.delay.or(Some(Delay::USUAL));
        } else if page.delay.is_none() && index > 0 {
            // Only the first can be a still picture that stands in for the animation.
            page.delay = Some(self.neighbours_delay(index, writer.progress));
        }
        self.last_delay = page.delay;
        let is_as_decoded = page.size() == self.canvas && dropped.is_empty();
        if page.size() != self.canvas {
            let loss = "The frames' own sizes: each is centred on a canvas that holds them all";
            note_losses(&mut writer.losses, vec![loss]);
            page = centred(page, self.canvas).map_err(|cause| cause.saving(writer.name))?;
        }
        match self.pages.pages[index].untouched() {
            Some(source) if writer.format == Format::WebP && page.metadata.format() == Some(Format::WebP) => {
                self.webp_frames.add_untouched(writer, &page, is_as_decoded.then_some(source))
            }
            _ => {
                self.webp_frames.note_other_frame();
                writer.add_layered(&page)
            }
        }
    }

    fn neighbours_delay(&self, index: usize, progress: &Progress) -> Delay {
        match (self.last_delay, self.pages.pages.get(index + 1)) {
            (Some(before), _) => before,
            // If that cannot be loaded, it is dealt with in its own turn.
            (None, Some(next)) => {
                next.load(progress).ok().and_then(|(next, _)| next.delay).unwrap_or(Delay::USUAL)
            }
            (None, None) => Delay::USUAL,
        }
    }
}

/// The page in the middle of a clear canvas.
fn centred(mut page: LayeredPage, canvas: Size) -> Result<LayeredPage, Cause> {
    let size = page.size();
    let margin = |outer: u32, inner: u32| (outer as i32 - inner as i32) / 2;
    let rect =
        Rect::at(Point::new(-margin(canvas.width, size.width), -margin(canvas.height, size.height)), canvas);
    for layer in &mut page.layers {
        layer.picture = Arc::new(layer.picture.cropped(rect, Rgba::TRANSPARENT)?);
    }
    page.metadata = page.metadata.reframed(size, rect)?;
    Ok(page)
}

impl PageWriter<'_> {
    /// Copies an untouched page of a TIFF into a TIFF, and returns whether this is such a case.
    fn copy_tiff_page(&mut self, content: &PageContent) -> Result<bool, FileError> {
        let (Some(Encoder::Tiff(tiff)), Some((file, index))) = (&mut self.encoder, content.untouched())
        else {
            return Ok(false);
        };
        let find = || {
            file.tiff_page(index).and_then(|(found, data)| CodedTiffPage::find(found, data, &self.options))
        };
        let Some(coded) = find().filter(|coded| tiff.can_copy(coded)) else { return Ok(false) };
        if !coded.has_sure_lengths() {
            let (page, dropped) = content.load(self.progress)?;
            let is_same =
                find().and_then(CodedTiffPage::decoded_copy).as_ref() == Some(&page.layers[0].picture);
            if !is_same && !dropped.contains(&Dropped::Unreadable) {
                return Ok(false);
            }
        }
        note_losses(&mut self.losses, Vec::from_iter(coded.loss));
        let copied = self.output.writer().and_then(|mut out| tiff.add_copy(&mut out, coded, self.progress));
        file.check_unchanged()?;
        copied.map(|()| true).map_err(|cause| cause.saving(self.name))
    }

    /// Copies the JPEG data of an untouched page of a TIFF into a PDF, and returns whether this is such a
    /// case. `page` is what it decodes to.
    fn copy_jpeg_to_pdf(&mut self, content: &PageContent, page: &LayeredPage) -> Result<bool, FileError> {
        let Some((file, index)) = content.untouched() else { return Ok(false) };
        let Some((found, mut data)) = file.tiff_page(index) else { return Ok(false) };
        let is_added =
            self.add_tiff_jpeg(&found.directory, &mut data, &page.layers[0].picture, &page.metadata)?;
        if is_added {
            file.check_unchanged()?;
        }
        Ok(is_added)
    }

    /// Ends the file, and leaves it beside its place.
    fn into_written_file(mut self) -> Result<WrittenFile, FileError> {
        let losses = self.write_end()?;
        self.progress.advance(0).map_err(|error| Cause::from(error).saving(self.name))?;
        let replacement = self.output.into_replacement().map_err(|cause| cause.saving(self.name))?;
        Ok(WrittenFile {
            path: self.name.into(),
            replacement,
            losses: losses.into_iter().map(String::from).collect(),
            left_out: Vec::new(),
            flattened: Vec::new(),
        })
    }
}
