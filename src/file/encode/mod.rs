//! Saving: brings the pixels to what the format can hold, and encodes them.

mod gif;
mod jpeg;
pub(super) mod png;
mod tiff;

use std::io::{Seek, SeekFrom, Write};
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use image::codecs::{bmp::BmpEncoder, tga::TgaEncoder, webp::WebPEncoder};
use image::{ExtendedColorType, ImageEncoder};

use super::{Cause, FileError, Format, Metadata, ToSrgb, write_atomically};
use crate::raster::{Picture, Progress, Rgba, Size, check_memory, zeroed_bytes};

/// A JPEG's quality, from 1 to 100. The default is 90.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quality(u8);

impl Quality {
    pub(crate) const RANGE: RangeInclusive<u8> = 1..=100;

    /// The quality, or `None` unless `value` is 1 to 100.
    pub fn new(value: u8) -> Option<Self> {
        Self::RANGE.contains(&value).then_some(Self(value))
    }

    pub(crate) fn get(self) -> u8 {
        self.0
    }
}

impl Default for Quality {
    fn default() -> Self {
        Self(90)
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
}

impl Default for SaveOptions {
    fn default() -> Self {
        Self { quality: Quality::default(), background: Rgba::WHITE }
    }
}

/// Saves as PNG, JPEG, BMP, GIF, TIFF, WebP or TGA, by the extension of `path`.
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
    save_watched(path.as_ref(), picture, metadata, options, &Progress::default())
}

pub fn save_watched(
    path: &Path,
    picture: &Picture,
    metadata: &Metadata,
    options: &SaveOptions,
    progress: &Progress,
) -> Result<(), FileError> {
    let format = Format::of(path)?;
    let save = || {
        format.check(picture.size())?;
        let export = Export::new(picture, metadata, format, options.background, progress);
        write_atomically(path, |out| {
            match format {
                Format::Png => png::encode(out, &export, png::Effort::suiting(&export)?, None)?,
                Format::Jpeg => jpeg::encode(out, &export, options.quality)?,
                Format::Gif => gif::encode(out, &export)?,
                Format::Tiff => tiff::encode(out, &export)?,
                Format::Bmp => bmp(out, &export)?,
                Format::WebP => webp(out, &export)?,
                Format::Tga => export.write_whole(TgaEncoder::new(out))?,
            }
            // The last moment at which cancelling leaves the old file.
            Ok(progress.advance(0)?)
        })
    };
    save().map_err(|cause| cause.saving(path))
}

/// A PNG file in memory, for the clipboard.
#[cfg(target_os = "linux")]
pub fn png_bytes(picture: &Picture, progress: &Progress) -> Result<Vec<u8>, Cause> {
    // Noise does not shrink, and a growing buffer doubles.
    check_memory(2 * picture.bytes().len() as u64)?;
    let (mut bytes, metadata) = (Vec::new(), Metadata::default());
    let export = Export::new(picture, &metadata, Format::Png, Rgba::WHITE, progress);
    png::encode(&mut bytes, &export, png::Effort::suiting(&export)?, None)?;
    Ok(bytes)
}

/// What saving `picture` in `format` would lose, in words.
pub fn losses(picture: &Picture, format: Format) -> Vec<&'static str> {
    match format {
        Format::Jpeg if !picture.is_opaque() => {
            vec!["Transparency: JPEG has none, so the background colour will show"]
        }
        Format::Gif => gif::losses(picture),
        _ => Vec::new(),
    }
}

/// A picture as a format is to get it.
pub(super) struct Export<'a> {
    picture: &'a Picture,
    metadata: &'a Metadata,
    /// Whether the file gets an alpha channel.
    alpha: bool,
    /// Opaque.
    background: Rgba,
    to_srgb: Option<ToSrgb>,
    progress: &'a Progress,
}

impl<'a> Export<'a> {
    pub fn new(
        picture: &'a Picture,
        metadata: &'a Metadata,
        format: Format,
        background: Rgba,
        progress: &'a Progress,
    ) -> Self {
        progress.begin(picture.size().height.into());
        Self {
            picture,
            metadata,
            alpha: format.has_alpha() && !picture.is_opaque(),
            background: background.over(Rgba::WHITE),
            to_srgb: if format.holds_profile() { None } else { ToSrgb::new(metadata) },
            progress,
        }
    }

    fn size(&self) -> Size {
        self.picture.size()
    }

    fn row_length(&self) -> usize {
        self.picture.width() * if self.alpha { 4 } else { 3 }
    }

    /// Runs of at most `height` rows that cover the picture.
    fn bands(&self, height: u32) -> impl Iterator<Item = Range<u32>> + use<> {
        let end = self.size().height;
        (0..end).step_by(height as usize).map(move |top| top..end.min(top + height))
    }

    /// RGB or RGBA samples of as many rows as fill `out`.
    fn fill(&self, top: u32, out: &mut [u8]) {
        let mut converted = Vec::new();
        for (y, out) in (top as i32..).zip(out.chunks_mut(self.row_length())) {
            let mut row = self.picture.row(y);
            if let Some(to_srgb) = &self.to_srgb {
                row.clone_into(&mut converted);
                to_srgb.apply(&mut converted);
                row = &converted;
            }
            if self.alpha {
                out.copy_from_slice(bytemuck::cast_slice(row));
                continue;
            }
            for (out, pixel) in out.as_chunks_mut().0.iter_mut().zip(row) {
                let Rgba { r, g, b, .. } = pixel.over(self.background);
                *out = [r, g, b];
            }
        }
    }

    /// The samples of some rows, which then count as done.
    fn take(&self, rows: Range<u32>) -> Result<Vec<u8>, Cause> {
        self.progress.advance(rows.len() as u64)?;
        let mut samples = vec![0; rows.len() * self.row_length()];
        self.fill(rows.start, &mut samples);
        Ok(samples)
    }

    /// For the encoders that want every sample at once.
    fn with_whole(&self, write: impl FnOnce(&[u8]) -> Result<(), Cause>) -> Result<(), Cause> {
        self.progress.begin(0);
        if self.alpha && self.to_srgb.is_none() {
            return write(self.picture.bytes());
        }
        let mut samples = zeroed_bytes(self.row_length() as u64 * u64::from(self.size().height))?;
        self.fill(0, &mut samples);
        write(&samples)
    }

    fn write_whole(&self, encoder: impl ImageEncoder) -> Result<(), Cause> {
        let colour = if self.alpha { ExtendedColorType::Rgba8 } else { ExtendedColorType::Rgb8 };
        self.with_whole(|samples| {
            Ok(encoder.write_image(samples, self.size().width, self.size().height, colour)?)
        })
    }
}

fn bmp(out: &mut (impl Write + Seek), export: &Export<'_>) -> Result<(), Cause> {
    /// Where the header holds the resolution, which the encoder leaves at zero.
    const RESOLUTION: u64 = 38;
    export.write_whole(BmpEncoder::new(out))?;
    if let Some(dots) = export.metadata.dots_per_metre() {
        out.seek(SeekFrom::Start(RESOLUTION))?;
        out.write_all(dots.map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}

fn webp(out: &mut impl Write, export: &Export<'_>) -> Result<(), Cause> {
    // The encoder copies the pixels, and builds the whole file in memory.
    check_memory(export.size().area() * 11)?;
    let mut encoder = WebPEncoder::new_lossless(out);
    if let Some(profile) = &export.metadata.profile {
        encoder.set_icc_profile(profile.to_vec()).map_err(Cause::damaged)?;
    }
    export.write_whole(encoder)
}
