//! A picture as a format is to get it.

use std::ops::Range;

use super::SaveOptions;
use super::layout::PixelLayout;
use super::notes::Embedded;
use crate::file::metadata::Storage;
use crate::file::{Cause, Format, Metadata, ToSrgb};
use crate::raster::{Picture, Progress, Rgba, Size};

pub struct PreparedPage<'a> {
    pub picture: &'a Picture,
    pub opaque: bool,
    pub metadata: &'a Metadata,
    pub format: Format,
    pub layout: PixelLayout,
    pub notes: Embedded,
    /// Opaque.
    pub background: Rgba,
    /// For a format that is given no profile.
    pub to_srgb: Option<ToSrgb>,
    pub progress: &'a Progress,
}

impl<'a> PreparedPage<'a> {
    pub fn new(
        picture: &'a Picture,
        metadata: &'a Metadata,
        format: Format,
        options: &SaveOptions,
        progress: &'a Progress,
    ) -> Self {
        let background = options.background.over(Rgba::WHITE);
        let holds_profile = match format {
            Format::Png | Format::Jpeg | Format::Tiff | Format::WebP => true,
            // Few programs heed a BMP's profile, so only one that came with a profile gets one.
            Format::Bmp => metadata.contents.format == Some(Format::Bmp),
            Format::Gif | Format::Tga => false,
        };
        let opaque = picture.is_opaque();
        Self {
            picture,
            opaque,
            metadata,
            format,
            layout: PixelLayout::suiting(picture, opaque, &metadata.contents.storage, format, background),
            notes: if options.strip {
                Embedded::default()
            } else {
                Embedded::new(picture, metadata, format, background)
            },
            background,
            to_srgb: if holds_profile { None } else { ToSrgb::new(metadata) },
            progress,
        }
    }

    /// What the file will lack, in words.
    pub fn losses(&self) -> Vec<&'static str> {
        let (format, storage) = (self.format, &self.metadata.contents.storage);
        let same_format = self.metadata.contents.format == Some(format) && format != Format::Gif;
        let holds_resolution = !matches!(format, Format::Gif | Format::Tga)
            && (format != Format::WebP || self.notes.exif.is_some());
        let checks = [
            (
                format == Format::Jpeg && !self.opaque,
                "Transparency: JPEG has none, so the background colour will show",
            ),
            (
                same_format && matches!(storage, Storage::Palette { .. }) && self.layout.samples() > 1,
                "The palette: the picture's colours or transparency no longer fit one",
            ),
            (
                same_format && *storage == Storage::Grey { bits: 1 } && self.layout.bits() > 1,
                "Its single bit a pixel: it is no longer only black and white, so the file grows",
            ),
            (self.to_srgb.is_some(), "The colour space: the colours are converted to sRGB"),
            (!holds_resolution && self.metadata.print_resolution().is_some(), "The resolution for print"),
        ];
        let general = checks.into_iter().filter_map(|(lost, words)| lost.then_some(words));
        general.chain(self.notes.losses.iter().copied()).collect()
    }

    pub fn size(&self) -> Size {
        self.picture.size()
    }

    /// The ICC profile that suits the layout.
    pub fn profile(&self) -> Option<&'a [u8]> {
        let colour = &self.metadata.contents.colour;
        let profile = if matches!(self.layout, PixelLayout::Grey { .. }) {
            &colour.grey_profile
        } else {
            &colour.profile
        };
        profile.as_deref().filter(|_| self.to_srgb.is_none())
    }

    /// The entries of an indexed layout, as the file is to have them.
    pub fn palette(&self) -> Vec<Rgba> {
        let PixelLayout::Indexed(palette) = &self.layout else { return Vec::new() };
        let mut colours = palette.colours.clone();
        self.to_srgb.iter().for_each(|convert| convert.apply(&mut colours));
        colours
    }

    /// The row of indices that the picture's own file had, if it is known.
    pub fn indices_before(&self, y: i32) -> Option<&'a [Rgba]> {
        self.metadata
            .indices
            .as_deref()
            .filter(|indices| indices.size() == self.size())
            .map(|indices| indices.row(y))
    }

    pub fn row_length(&self) -> usize {
        (self.picture.width() * self.layout.samples() * usize::from(self.layout.bits())).div_ceil(8)
    }

    /// Runs of at most `height` rows that cover the picture.
    pub fn bands(&self, height: u32) -> impl DoubleEndedIterator<Item = Range<u32>> + use<> {
        let end = self.size().height;
        (0..end).step_by(height as usize).map(move |top| top..end.min(top + height))
    }

    /// The samples of as many rows as fill `out`, packed from the highest bit.
    pub fn fill_rows(&self, top: u32, out: &mut [u8]) {
        let (mut converted, mut levels) = (Vec::new(), vec![0; self.picture.width()]);
        for (y, out) in (top as i32..).zip(out.chunks_mut(self.row_length())) {
            let mut row = self.picture.row(y);
            if let Some(to_srgb) =
                self.to_srgb.as_ref().filter(|_| !matches!(self.layout, PixelLayout::Indexed(_)))
            {
                row.clone_into(&mut converted);
                to_srgb.apply(&mut converted);
                row = &converted;
            }
            match self.layout {
                PixelLayout::Colour { alpha: true } => out.copy_from_slice(bytemuck::cast_slice(row)),
                PixelLayout::Colour { alpha: false } => {
                    for (out, pixel) in out.as_chunks_mut().0.iter_mut().zip(row) {
                        let Rgba { r, g, b, .. } = pixel.over(self.background);
                        *out = [r, g, b];
                    }
                }
                PixelLayout::Grey { alpha: true, .. } => {
                    out.as_chunks_mut()
                        .0
                        .iter_mut()
                        .zip(row)
                        .for_each(|(out, pixel)| *out = [pixel.g, pixel.a]);
                }
                PixelLayout::Grey { bits, .. } => {
                    levels
                        .iter_mut()
                        .zip(row)
                        .for_each(|(level, pixel)| *level = pixel.over(self.background).g >> (8 - bits));
                    pack(&levels, bits, out);
                }
                PixelLayout::Indexed(ref palette) => {
                    palette.index_row(row, self.indices_before(y), &mut levels);
                    pack(&levels, palette.bits, out);
                }
            }
        }
    }

    /// The samples of some rows, which then count as done.
    pub fn take_rows(&self, rows: Range<u32>) -> Result<Vec<u8>, Cause> {
        self.progress.advance(rows.len() as u64)?;
        let mut samples = crate::raster::zeroed_bytes((rows.len() * self.row_length()) as u64)?;
        self.fill_rows(rows.start, &mut samples);
        Ok(samples)
    }
}

fn pack(values: &[u8], bits: u8, out: &mut [u8]) {
    if bits == 8 {
        return out.copy_from_slice(values);
    }
    for (byte, values) in out.iter_mut().zip(values.chunks(usize::from(8 / bits))) {
        *byte = values.iter().zip(1..).fold(0, |byte, (value, place)| byte | value << (8 - bits * place));
    }
}
