//! Writing a file a page or a frame at a time.

use std::io::{Seek, Write};
use std::path::Path;

use super::gif::GifWriter;
use super::layout::PixelLayout;
use super::png::ApngWriter;
use super::tiff::TiffWriter;
use super::webp::WebPWriter;
use super::{PreparedPage, SaveOptions, jpeg, plain, png};
use crate::file::atomic::Replacement;
use crate::file::{Cause, Delay, FileError, Format, Metadata, Series};
use crate::raster::{Picture, Progress};

/// The encoder of a file that has been begun.
enum Encoder {
    /// The file holds one picture, and that is written.
    Done,
    Apng(ApngWriter),
    Gif(GifWriter),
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
    ) -> Result<Self, Cause> {
        match (first.format, plays) {
            (Format::Png, Some(plays)) => return Ok(Self::Apng(ApngWriter::begin(out, first, plays)?)),
            (Format::Gif, _) => return Ok(Self::Gif(GifWriter::new(first, plays))),
            (Format::WebP, _) => return Ok(Self::WebP(WebPWriter::begin(out, first, plays)?)),
            (Format::Tiff, _) => return Ok(Self::Tiff(TiffWriter::default())),
            (Format::Png, None) => png::encode(out, first, None)?,
            (Format::Jpeg, _) => jpeg::encode(out, first)?,
            (Format::Bmp, _) => plain::write_bmp(out, first)?,
            (Format::Tga, _) => plain::write_tga(out, first)?,
        }
        Ok(Self::Done)
    }
}

/// A file that is being written a picture at a time. Until it is finished, the old one stays.
pub struct PageWriter<'a> {
    path: &'a Path,
    format: Format,
    series: Series,
    options: SaveOptions,
    progress: &'a Progress,
    /// It is made for the first picture.
    begun: Option<(Replacement, Encoder)>,
    losses: Vec<&'static str>,
    /// Whether an animated PNG is to be RGBA, which holds any frame, whatever its first one needs.
    pub roomy: bool,
}

impl<'a> PageWriter<'a> {
    /// The format that `path` names must hold `series`.
    pub fn new(
        path: &'a Path,
        series: Series,
        options: &SaveOptions,
        progress: &'a Progress,
    ) -> Result<Self, FileError> {
        let format = Format::of(path)?;
        let options = *options;
        Ok(Self { path, format, series, options, progress, begun: None, losses: Vec::new(), roomy: false })
    }

    /// Adds the next page or frame.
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
            page.layout = PixelLayout::Colour { alpha: true };
        }
        self.progress.begin(picture.size().height.into());
        let plays = match self.series {
            Series::Animation { plays } => Some(plays),
            Series::Single | Series::Pages => None,
        };
        let (out, encoder) = match &mut self.begun {
            Some(begun) => begun,
            None => {
                let mut out = Replacement::of(self.path)?;
                let encoder = Encoder::begin(out.writer(), &page, plays)?;
                self.begun.insert((out, encoder))
            }
        };
        let mut losses = page.losses();
        // A frame with no delay stands in for the animation where that cannot be shown.
        let stands_in = plays.is_some() && delay.is_none();
        match encoder {
            Encoder::Gif(_) | Encoder::WebP(_) if stands_in => {
                losses.push("The still picture that stands in for the animation")
            }
            Encoder::Apng(apng) => apng.add(out.writer(), page, delay)?,
            Encoder::Gif(gif) => losses.extend(gif.add(out.writer(), &page, delay)?),
            Encoder::WebP(webp) => webp.add(out.writer(), &page, delay)?,
            Encoder::Tiff(tiff) => {
                losses.extend(plays.map(|_| "The animation's timing: its frames become pages"));
                tiff.add(out.writer(), &page)?;
            }
            Encoder::Done => {}
        }
        losses.retain(|loss| !self.losses.contains(loss));
        self.losses.extend(losses);
        Ok(())
    }

    /// Puts the file in place, and returns what it lacks, in words.
    pub fn finish(mut self) -> Result<Vec<&'static str>, FileError> {
        self.commit().map_err(|cause| cause.saving(self.path))?;
        Ok(self.losses)
    }

    fn commit(&mut self) -> Result<(), Cause> {
        let (mut out, encoder) = self.begun.take().ok_or(Cause::Empty)?;
        match encoder {
            Encoder::Apng(apng) => apng.finish(out.writer())?,
            Encoder::Gif(gif) => gif.finish(out.writer())?,
            Encoder::WebP(webp) => webp.finish(out.writer())?,
            Encoder::Tiff(_) | Encoder::Done => {}
        }
        // The last moment at which cancelling leaves the old file.
        self.progress.advance(0)?;
        out.commit()
    }
}
