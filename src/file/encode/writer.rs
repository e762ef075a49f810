//! Writing a file a page or a frame at a time.

pub mod pages;
pub mod tiff_jpeg;
mod webp_frames;

use std::io::{Cursor, Seek, Write};
use std::path::Path;
use std::time::SystemTime;

use super::apng::ApngWriter;
use super::gif::GifWriter;
use super::jpeg::BlockReuse;
use super::output::Output;
use super::pdf::PdfWriter;
use super::tiff::TiffWriter;
use super::webp::WebPWriter;
use super::{PreparedPage, SaveOptions, jpeg, ora, plain, png};
use crate::file::decode::UNWATCHED;
use crate::file::{Cause, Delay, FileError, Format, JpegBlocks, LayeredPage, Metadata, Series};
use crate::raster::{DeepPicture, Layer, Picture, Progress, Size, flatten};
use crate::transform::Matrix;

/// The encoder of a file that has been begun.
enum Encoder {
    /// The file holds one picture, and that is written.
    Done,
    Apng(ApngWriter),
    Gif(GifWriter),
    Pdf(Box<PdfWriter>),
    Tiff(TiffWriter),
    WebP(WebPWriter),
}

impl Encoder {
    /// Writes what comes before the pictures, or the whole file if it holds only `first`. `plays` is
    /// `None` for what is no animation.
    fn begin(
        out: &mut (impl Write + Seek),
        first: &PreparedPage<'_>,
        plays: Option<u32>,
        reuse: BlockReuse,
    ) -> Result<Self, Cause> {
        match (first.format, plays) {
            (Format::Png, Some(plays)) => return Ok(Self::Apng(ApngWriter::new(first, plays)?)),
            (Format::Gif, _) => return Ok(Self::Gif(GifWriter::new(first, plays))),
            (Format::WebP, _) => return Ok(Self::WebP(WebPWriter::begin(out, first, plays)?)),
            (Format::Tiff, _) => return Ok(Self::Tiff(TiffWriter::default())),
            (Format::Pdf, _) => return Ok(Self::Pdf(Box::default())),
            (Format::Png, None) => png::encode(out, first)?,
            (Format::Jpeg, _) => jpeg::encode(out, first, reuse)?,
            (Format::Bmp, _) => plain::write_bmp(out, first)?,
            (Format::Tga, _) => plain::write_tga(out, first)?,
            (Format::OpenRaster, _) => ora::encode(out, first)?,
        }
        Ok(Self::Done)
    }
}

/// What a picture was made from, where the file is to hold that.
#[derive(Clone, Copy)]
enum Original<'a> {
    None,
    Deep(&'a DeepPicture),
    Layers(&'a [Layer]),
}

/// Saves several pages or the frames of an animation, one at a time. Until it is finished, a file that was
/// there stays whole and a stream gets nothing. Needs the `files` feature.
///
/// TIFF and PDF hold pages, and PNG, GIF and WebP hold animations.
///
/// ```
/// use shearpaint::{Format, PageWriter, Picture, Rgba, Series, Size};
///
/// let mut bytes = Vec::new();
/// let mut writer = PageWriter::to_stream(&mut bytes, Format::Tiff, Series::Pages, &Default::default());
/// for colour in [Rgba::BLACK, Rgba::WHITE] {
///     writer.add(&Picture::filled(Size::new(8, 8), colour)?, &Default::default(), None)?;
/// }
/// writer.finish()?;
/// assert!(bytes.starts_with(b"II*"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct PageWriter<'a> {
    output: Output<'a>,
    /// What errors call the output.
    name: &'a Path,
    format: Format,
    series: Series,
    options: SaveOptions,
    progress: &'a Progress,
    modified: Option<SystemTime>,
    reuse: BlockReuse,
    /// It is made for the first picture.
    encoder: Option<Encoder>,
    /// The size of an animation's frames.
    canvas: Option<Size>,
    losses: Vec<&'static str>,
}

impl<'a> PageWriter<'a> {
    /// A writer of the file at `path`, in `format` whatever its name.
    ///
    /// ```
    /// # use shearpaint::{Format, PageWriter, Picture, Rgba, Series, Size};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("scan");
    /// let page = Picture::filled(Size::new(8, 8), Rgba::WHITE)?;
    /// let mut writer = PageWriter::to_file(&path, Format::Tiff, Series::Pages, &Default::default());
    /// writer.add(&page, &Default::default(), None)?;
    /// writer.finish()?;
    /// assert_eq!(shearpaint::open(&path)?.picture, page);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_file(path: &'a Path, format: Format, series: Series, options: &SaveOptions) -> Self {
        Self::to(Output::File { path, replacement: None }, format, series, options).named(path)
    }

    /// A writer that gives `stream` the very bytes that a file would get. [`PageWriter`] has an example.
    pub fn to_stream(
        stream: &'a mut dyn Write,
        format: Format,
        series: Series,
        options: &SaveOptions,
    ) -> Self {
        Self::to(Output::Stream { stream, bytes: Cursor::default() }, format, series, options)
    }

    fn to(output: Output<'a>, format: Format, series: Series, options: &SaveOptions) -> Self {
        Self {
            output,
            name: Path::new("the picture"),
            format,
            series,
            options: *options,
            progress: &UNWATCHED,
            modified: None,
            reuse: BlockReuse::Untouched,
            encoder: None,
            canvas: None,
            losses: Vec::new(),
        }
    }

    /// A writer of the file at `path`, in the format that its extension names.
    pub(crate) fn new(
        path: &'a Path,
        series: Series,
        options: &SaveOptions,
        progress: &'a Progress,
    ) -> Result<Self, FileError> {
        Ok(Self::to_file(path, Format::of(path)?, series, options).with_progress(progress))
    }

    /// The same writer, which reports to `progress` and stops if that is cancelled.
    pub(crate) fn with_progress(self, progress: &'a Progress) -> Self {
        Self { progress, ..self }
    }

    /// The same writer, which gives a file this modification time.
    pub(crate) fn with_modified(self, modified: SystemTime) -> Self {
        Self { modified: Some(modified), ..self }
    }

    /// The same writer, which codes all of a JPEG anew, and so always stores it upright.
    pub(crate) fn recoding_jpeg(self) -> Self {
        Self { reuse: BlockReuse::Never, ..self }
    }

    /// The same writer, whose errors call its output `name`.
    pub(crate) fn named(self, name: &'a Path) -> Self {
        Self { name, ..self }
    }

    /// Adds the next page, or with a `delay` the next frame. [`PageWriter`] has an example.
    ///
    /// # Errors
    /// If the format cannot hold a picture so large or so many of them, a frame differs in size from the
    /// first, or the file cannot be written.
    pub fn add(
        &mut self,
        picture: &Picture,
        metadata: &Metadata,
        delay: Option<Delay>,
    ) -> Result<(), FileError> {
        self.encode(picture, Original::None, metadata, delay).map_err(|cause| cause.saving(self.name))
    }

    /// Adds a page at 16 bits a channel. Where the file cannot hold so many, it gets `rounded`, which is the
    /// same page at 8 bits, and the loss is told.
    pub(crate) fn add_deep(
        &mut self,
        deep: &DeepPicture,
        rounded: &Picture,
        metadata: &Metadata,
        delay: Option<Delay>,
    ) -> Result<(), FileError> {
        let is_held = self.format.holds_depth(self.series);
        note_losses(
            &mut self.losses,
            Vec::from_iter((!is_held).then_some("Its depth: it has 8 bits a channel in place of 16")),
        );
        let original = if is_held { Original::Deep(deep) } else { Original::None };
        self.encode(rounded, original, metadata, delay).map_err(|cause| cause.saving(self.name))
    }

    /// Adds a page with its layers. A format that has none gets them flattened, and the loss is told.
    pub(crate) fn add_layered(&mut self, page: &LayeredPage) -> Result<(), FileError> {
        let flat =
            flatten(&page.layers, self.progress).map_err(|error| Cause::from(error).saving(self.name))?;
        let original = if self.format.holds_layers() {
            Original::Layers(&page.layers)
        } else {
            note_losses(&mut self.losses, page.flattening_losses());
            Original::None
        };
        self.encode(&flat, original, &page.metadata, page.delay).map_err(|cause| cause.saving(self.name))
    }

    /// Adds a JPEG, turned or flipped by `matrix` with no loss, as the only picture of a JPEG file. Its blocks
    /// are moved if they fit, and otherwise EXIF's orientation is set. `metadata` is the turned picture's.
    pub(crate) fn add_turned_jpeg(
        &mut self,
        source: &JpegBlocks<'_>,
        matrix: Matrix,
        metadata: &Metadata,
    ) -> Result<(), FileError> {
        let mut write = || {
            jpeg::encode_turned(
                &mut self.output.writer()?,
                source,
                matrix,
                metadata,
                &self.options,
                self.progress,
            )
        };
        self.losses = write().map_err(|cause| cause.saving(self.name))?;
        self.encoder = Some(Encoder::Done);
        Ok(())
    }

    fn encode(
        &mut self,
        picture: &Picture,
        original: Original<'_>,
        metadata: &Metadata,
        delay: Option<Delay>,
    ) -> Result<(), Cause> {
        self.format.check(picture.size())?;
        if self.encoder.is_some() && (self.series == Series::Single || !self.format.holds(self.series)) {
            return Err(Cause::Unsupported(format!("a second picture in this {} file", self.format)));
        }
        let mut page = PreparedPage::new(picture, metadata, self.format, &self.options, self.progress);
        match original {
            Original::None => {}
            Original::Deep(deep) => page = page.with_depth(deep),
            Original::Layers(layers) => page.layers = layers,
        }
        self.progress.begin(picture.size().height.into());
        let plays = match self.series {
            Series::Animation { plays } => Some(plays),
            Series::Single | Series::Pages => None,
        };
        let makes_pages = self.format.holds(Series::Pages);
        if plays.is_some() && !makes_pages && *self.canvas.get_or_insert(picture.size()) != picture.size() {
            return Err(Cause::UnevenFrames);
        }
        let out = &mut self.output.writer()?;
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            None => self.encoder.insert(Encoder::begin(out, &page, plays, self.reuse)?),
        };
        let mut losses = page.losses();
        if plays.is_some() && makes_pages {
            losses.push("The animation's timing: its frames become pages");
        }
        // A frame with no delay stands in for the animation where that cannot be shown.
        let stands_in = plays.is_some() && delay.is_none();
        match encoder {
            Encoder::Gif(_) | Encoder::WebP(_) if stands_in => {
                losses.push("The still picture that stands in for the animation")
            }
            Encoder::Apng(apng) => apng.add(&mut page, delay)?,
            Encoder::Gif(gif) => gif.add(out, &page, delay)?,
            Encoder::WebP(webp) => losses.extend(webp.add(out, &page, delay)?),
            Encoder::Tiff(tiff) => losses.extend(tiff.add(out, &page)?),
            Encoder::Pdf(pdf) => pdf.add(out, &page)?,
            Encoder::Done => {}
        }
        note_losses(&mut self.losses, losses);
        Ok(())
    }

    /// Puts the file in place or writes it to the stream, and returns a sentence for each thing that the
    /// format could not keep. [`PageWriter`] has an example.
    ///
    /// # Errors
    /// If no picture was added, or the file cannot be written.
    pub fn finish(mut self) -> Result<Vec<&'static str>, FileError> {
        let losses = self.write_end()?;
        self.commit().map(|()| losses)
    }

    /// Finishes with these very bytes, in place of any pictures that were added.
    pub(crate) fn finish_as_copy(mut self, bytes: &[u8]) -> Result<(), FileError> {
        self.output.restart();
        let written = self.output.writer().and_then(|out| Ok(out.write_all(bytes)?));
        written.map_err(|cause| cause.saving(self.name))?;
        self.commit()
    }

    /// Writes what comes after the pictures, and returns all that the file has lost.
    fn write_end(&mut self) -> Result<Vec<&'static str>, FileError> {
        let mut losses = std::mem::take(&mut self.losses);
        let mut write = || {
            let encoder = self.encoder.take().ok_or(Cause::Empty)?;
            let out = &mut self.output.writer()?;
            match encoder {
                Encoder::Apng(apng) => apng.finish(out),
                Encoder::Gif(gif) => {
                    gif.finish(out, self.progress).map(|more| note_losses(&mut losses, more))
                }
                Encoder::WebP(webp) => webp.finish(out),
                Encoder::Pdf(pdf) => pdf.finish(out),
                Encoder::Tiff(tiff) => tiff.finish(out),
                Encoder::Done => Ok(()),
            }
        };
        write().map_err(|cause| cause.saving(self.name))?;
        Ok(losses)
    }

    fn commit(self) -> Result<(), FileError> {
        let commit = || {
            // The last moment at which cancelling leaves the old file.
            self.progress.advance(0)?;
            self.output.commit(self.modified)
        };
        commit().map_err(|cause| cause.saving(self.name))
    }
}

/// Adds those of `more` that are not yet among `losses`.
fn note_losses(losses: &mut Vec<&'static str>, more: Vec<&'static str>) {
    for loss in more {
        if !losses.contains(&loss) {
            losses.push(loss);
        }
    }
}
