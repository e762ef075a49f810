//! Saving: brings the pixels to what the format can hold, and encodes them.

mod gif;
mod jpeg;
mod layout;
mod notes;
mod plain;
mod png;
mod prepared;
mod tiff;
mod webp;

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::Path;

use super::atomic::Replacement;
use super::{Cause, Delay, FileError, Format, Metadata, Series};
use crate::raster::{Picture, Progress, Rgba};
use prepared::PreparedPage;

/// A JPEG's quality: from 1 to 100, or [`Quality::KEEP`]. The default is 90.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quality(Option<u8>);

impl Quality {
    pub(crate) const RANGE: RangeInclusive<u8> = 1..=100;
    const USUAL: u8 = 90;

    /// The quality and the chroma sampling of the JPEG that the picture came from, or else the default.
    pub const KEEP: Self = Self(None);

    /// The quality, or `None` unless `value` is 1 to 100.
    pub fn new(value: u8) -> Option<Self> {
        Self::RANGE.contains(&value).then_some(Self(Some(value)))
    }

    pub(crate) fn get(self) -> u8 {
        self.0.unwrap_or(Self::USUAL)
    }
}

impl Default for Quality {
    fn default() -> Self {
        Self(Some(Self::USUAL))
    }
}

/// Choices for [`save`]. Start from the default and change its fields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SaveOptions {
    /// For JPEG only.
    pub quality: Quality,
    /// What the picture is blended over where the format has no alpha. White shows through it if
    /// it is not opaque itself.
    pub background: Rgba,
    /// Whether to leave out EXIF, XMP, IPTC and comments. The resolution and the colour space stay.
    pub strip: bool,
}

impl Default for SaveOptions {
    fn default() -> Self {
        Self { quality: Quality::default(), background: Rgba::WHITE, strip: false }
    }
}

/// Saves as PNG, JPEG, BMP, GIF, TIFF, WebP or TGA, by the extension of `path`, with as much of
/// `metadata` as that format holds.
///
/// # Errors
/// If the extension is none of those, the format cannot hold a picture so large, or the file cannot
/// be written. A file that was there is then left whole.
pub fn save(
    path: impl AsRef<Path>,
    picture: &Picture,
    metadata: &Metadata,
    options: &SaveOptions,
) -> Result<(), FileError> {
    save_with_progress(path.as_ref(), picture, metadata, options, &Progress::default())
}

pub fn save_with_progress(
    path: &Path,
    picture: &Picture,
    metadata: &Metadata,
    options: &SaveOptions,
    progress: &Progress,
) -> Result<(), FileError> {
    let mut writer = PageWriter::new(path, Series::Single, options, progress)?;
    writer.add(picture, metadata, None)?;
    writer.finish().map(drop)
}

/// What saving in `format` would lose, in words.
pub fn losses(
    picture: &Picture,
    metadata: &Metadata,
    format: Format,
    options: &SaveOptions,
) -> Vec<&'static str> {
    let progress = Progress::default();
    let page = PreparedPage::new(picture, metadata, format, options, &progress);
    let colours = if format == Format::Gif { gif::losses(picture) } else { Vec::new() };
    [colours, page.losses()].concat()
}

/// A PNG that is quick to write, for the clipboard or a recovery copy. `note` is a keyword and a text.
pub fn quick_png(
    out: &mut impl Write,
    picture: &Picture,
    metadata: &Metadata,
    note: Option<(&str, &str)>,
    progress: &Progress,
) -> Result<(), Cause> {
    progress.begin(picture.size().height.into());
    let options = SaveOptions { strip: true, ..SaveOptions::default() };
    png::encode(out, &PreparedPage::new(picture, metadata, Format::Png, &options, progress), note)
}

/// What is left to do for a format that holds several pictures.
enum SeriesWriter {
    Png(png::ApngWriter),
    Gif(gif::GifWriter),
    Tiff(tiff::TiffWriter),
    WebP(webp::WebPWriter),
}

/// A file that is being written a picture at a time. Until it is finished, the old one stays.
pub struct PageWriter<'a> {
    path: &'a Path,
    format: Format,
    series: Series,
    options: SaveOptions,
    progress: &'a Progress,
    /// Both are made for the first picture.
    out: Option<Replacement>,
    series_writer: Option<SeriesWriter>,
    losses: Vec<&'static str>,
    /// Whether an animated PNG is to be RGBA, which holds any frame, whatever its first one needs.
    pub roomy: bool,
}

impl<'a> PageWriter<'a> {
    /// The format must hold `series`.
    pub fn new(
        path: &'a Path,
        series: Series,
        options: &SaveOptions,
        progress: &'a Progress,
    ) -> Result<Self, FileError> {
        let format = Format::of(path)?;
        Ok(Self {
            path,
            format,
            series,
            options: *options,
            progress,
            out: None,
            series_writer: None,
            losses: Vec::new(),
            roomy: false,
        })
    }

    pub fn add(
        &mut self,
        picture: &Picture,
        metadata: &Metadata,
        delay: Option<Delay>,
    ) -> Result<(), FileError> {
        self.encode(picture, metadata, delay).map_err(|cause| cause.saving(self.path))
    }

    fn encode(&mut self, picture: &Picture, metadata: &Metadata, delay: Option<Delay>) -> Result<(), Cause> {
        self.format.check(picture.size())?;
        let mut page = PreparedPage::new(picture, metadata, self.format, &self.options, self.progress);
        if self.roomy {
            page.layout = layout::PixelLayout::Colour { alpha: true };
        }
        self.progress.begin(picture.size().height.into());
        let out = match &mut self.out {
            Some(out) => out.writer(),
            none => none.insert(Replacement::of(self.path)?).writer(),
        };
        let plays = match self.series {
            Series::Animation { plays } => Some(plays),
            Series::Single | Series::Pages => None,
        };
        let mut losses = page.losses();
        if self.series_writer.is_none() {
            self.series_writer = match (self.format, plays) {
                (Format::Png, None) => png::encode(out, &page, None).map(|()| None),
                (Format::Jpeg, _) => jpeg::encode(out, &page, self.options.quality).map(|()| None),
                (Format::Bmp, _) => plain::bmp(out, &page).map(|()| None),
                (Format::Tga, _) => plain::tga(out, &page).map(|()| None),
                (Format::Png, Some(plays)) => {
                    png::ApngWriter::begin(out, &page, plays).map(SeriesWriter::Png).map(Some)
                }
                (Format::Gif, _) => Ok(Some(SeriesWriter::Gif(gif::GifWriter::new(&page, plays)))),
                (Format::WebP, _) => {
                    webp::WebPWriter::begin(out, &page, plays).map(SeriesWriter::WebP).map(Some)
                }
                (Format::Tiff, _) => {
                    losses.extend(plays.map(|_| "The animation's timing: its frames become pages"));
                    Ok(Some(SeriesWriter::Tiff(tiff::TiffWriter::default())))
                }
            }?;
        }
        // A frame with no delay stands in for the animation where that cannot be shown.
        let stands_in = plays.is_some() && delay.is_none();
        match &mut self.series_writer {
            Some(SeriesWriter::Gif(_) | SeriesWriter::WebP(_)) if stands_in => {
                losses.push("The still picture that stands in for the animation")
            }
            Some(SeriesWriter::Png(animation)) => animation.add(out, page, delay)?,
            Some(SeriesWriter::Gif(frames)) => losses.extend(frames.add(out, &page, delay)?),
            Some(SeriesWriter::Tiff(pages)) => pages.add(out, &page)?,
            Some(SeriesWriter::WebP(frames)) => frames.add(out, &page, delay)?,
            None => {}
        }
        losses.retain(|loss| !self.losses.contains(loss));
        self.losses.extend(losses);
        Ok(())
    }

    /// Puts the file in place, and returns what it lacks, in words.
    pub fn finish(self) -> Result<Vec<&'static str>, FileError> {
        let finish = || {
            let mut out = self.out.ok_or(Cause::Empty)?;
            match self.series_writer {
                Some(SeriesWriter::Png(animation)) => animation.finish(out.writer())?,
                Some(SeriesWriter::Gif(frames)) => frames.finish(out.writer())?,
                Some(SeriesWriter::WebP(frames)) => frames.finish(out.writer())?,
                Some(SeriesWriter::Tiff(_)) | None => {}
            }
            // The last moment at which cancelling leaves the old file.
            self.progress.advance(0)?;
            out.commit()
        };
        finish().map(|()| self.losses).map_err(|cause| cause.saving(self.path))
    }
}

/// Goes back to write something that was not known at first, and then on to the end again.
fn fill_in(out: &mut (impl Write + std::io::Seek), place: u64, bytes: &[u8]) -> std::io::Result<()> {
    out.seek(std::io::SeekFrom::Start(place))?;
    out.write_all(bytes)?;
    out.seek(std::io::SeekFrom::End(0)).map(drop)
}
