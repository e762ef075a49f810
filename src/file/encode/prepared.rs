//! A picture made ready for one format: its pixel layout, its notes and its colour space are settled
//! here, so that an encoder has only to ask for rows of samples.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::layout::PixelLayout;
use super::notes::PreparedNotes;
use super::{Quality, SaveOptions};
use crate::file::metadata::{Orientation, Pixels, Storage};
use crate::file::ora::has_unstorable_name;
use crate::file::{Cause, Format, Metadata, ToSrgb};
use crate::raster::{DeepPicture, Layer, Picture, Point, Progress, Rgba, Size};

/// One page or frame, with all that an encoder needs to know about it.
pub struct PreparedPage<'a> {
    pub picture: &'a Picture,
    /// The same pixels at 16 bits a channel, if they are to be stored so.
    pub deep: Option<&'a DeepPicture>,
    /// The layers that the picture shows, if they are to be stored. Otherwise there are none.
    pub layers: &'a [Layer],
    pub opaque: bool,
    /// The size of the whole page, of which `picture` may be only a part.
    canvas: Size,
    /// Where that part lies.
    origin: Point,
    pub metadata: &'a Metadata,
    pub format: Format,
    pub layout: PixelLayout,
    pub notes: PreparedNotes,
    pub options: SaveOptions,
    /// The opaque colour that shows through where the format has no alpha.
    pub background: Rgba,
    /// The conversion of its colours, for a format that is given no profile.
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
        Self::in_layout(None, picture, metadata, format, options, progress)
    }

    /// With no `layout`, the pixels are read to find the one that suits them.
    fn in_layout(
        layout: Option<PixelLayout>,
        picture: &'a Picture,
        metadata: &'a Metadata,
        format: Format,
        options: &SaveOptions,
        progress: &'a Progress,
    ) -> Self {
        let background = options.background.over(Rgba::WHITE);
        let holds_profile = match format {
            Format::Png | Format::Jpeg | Format::Tiff | Format::WebP | Format::Pdf | Format::OpenRaster => {
                true
            }
            // Few programs heed a BMP's profile, so only one that came with a profile gets one.
            Format::Bmp => metadata.contents.format == Some(Format::Bmp),
            Format::Gif | Format::Tga => false,
        };
        let opaque = picture.is_opaque();
        Self {
            picture,
            deep: None,
            layers: &[],
            opaque,
            canvas: picture.size(),
            origin: Point::ZERO,
            metadata,
            format,
            layout: layout.unwrap_or_else(|| {
                PixelLayout::suiting(picture, opaque, &metadata.contents.storage, format, background)
            }),
            notes: PreparedNotes::oriented(
                Pixels::Decoded(picture),
                metadata,
                format,
                options,
                Orientation::UPRIGHT,
            ),
            options: *options,
            background,
            to_srgb: if holds_profile { None } else { ToSrgb::new(metadata) },
            progress,
        }
    }

    /// The same page at 16 bits a channel. `deep` is what its picture was rounded from.
    pub fn with_depth(self, deep: &'a DeepPicture) -> Self {
        let opaque = deep.pixels().par_iter().all(|&[.., alpha]| alpha == u16::MAX);
        let was_grey = matches!(self.metadata.contents.storage, Storage::Grey { .. });
        let layout = if was_grey && deep.pixels().par_iter().all(|&[r, g, b, _]| r == g && g == b) {
            PixelLayout::Grey { bits: 8, alpha: !opaque }
        } else {
            PixelLayout::Colour { alpha: !opaque }
        };
        Self { deep: Some(deep), opaque, layout, ..self }
    }

    /// The same page with no notes, for `pixels` that lie at `origin` on it and are stored as `layout`.
    pub fn part<'p>(&'p self, pixels: &'p Picture, origin: Point, layout: PixelLayout) -> PreparedPage<'p> {
        let options = SaveOptions { strip: true, ..self.options };
        let part = PreparedPage::in_layout(
            Some(layout),
            pixels,
            self.metadata,
            self.format,
            &options,
            self.progress,
        );
        PreparedPage { canvas: self.canvas, origin, ..part }
    }

    /// What the file will lack, in words.
    pub fn losses(&self) -> Vec<&'static str> {
        let format = self.format;
        let storage = &self.metadata.contents.storage;
        let same_format = self.metadata.contents.format == Some(format) && format != Format::Gif;
        let holds_resolution = match format {
            Format::Png | Format::Jpeg | Format::Bmp | Format::Tiff | Format::Pdf | Format::OpenRaster => {
                true
            }
            Format::WebP => self.notes.exif.is_some(),
            Format::Gif | Format::Tga => false,
        };
        let checks = [
            (
                format == Format::Jpeg && !self.opaque,
                "Transparency: JPEG has none, so the background colour will show",
            ),
            (
                format == Format::Pdf && !self.opaque,
                "Transparency: the background colour will show on the page",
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
            (self.layers.iter().any(has_unstorable_name), "The control characters in a layer's name"),
        ];
        let general = checks.into_iter().filter_map(|(lost, words)| lost.then_some(words));
        general.chain(self.notes.losses.iter().copied()).collect()
    }

    /// Whether it is to be lossy just as its own file was. In a PDF that is the default.
    pub fn keeps_quality(&self) -> bool {
        let quality = self.options.quality;
        if self.format == Format::Pdf {
            return [Quality::KEEP, Quality::default()].contains(&quality)
                && self.metadata.has_quality_for(Format::Jpeg);
        }
        quality == Quality::KEEP && self.metadata.has_quality_for(self.format)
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
        let PixelLayout::Indexed(table) = &self.layout else { return Vec::new() };
        self.in_file_colours(&table.colours).into_owned()
    }

    /// `colours` in the colour space of the file.
    pub fn in_file_colours<'c>(&self, colours: &'c [Rgba]) -> Cow<'c, [Rgba]> {
        let mut colours = Cow::from(colours);
        if let Some(to_srgb) = &self.to_srgb {
            to_srgb.apply(colours.to_mut());
        }
        colours
    }

    /// The row of indices that the picture's own file had, if it is known.
    pub fn indices_before(&self, y: i32) -> Option<&'a [Rgba]> {
        let indices = self.metadata.indices.as_deref()?;
        (indices.size() == self.canvas).then(|| &indices.row(self.origin.y + y)[self.origin.x as usize..])
    }

    /// The bits in one sample.
    pub fn bits(&self) -> u8 {
        if self.deep.is_some() { 16 } else { self.layout.bits() }
    }

    /// The bytes in a row of samples.
    pub fn row_length(&self) -> usize {
        (self.picture.width() * self.layout.samples() * usize::from(self.bits())).div_ceil(8)
    }

    /// Runs of at most `height` rows that cover the picture.
    pub fn bands(&self, height: u32) -> impl DoubleEndedIterator<Item = Range<u32>> + use<> {
        let end = self.size().height;
        (0..end).step_by(height as usize).map(move |top| top..end.min(top + height))
    }

    /// Fills `out` with the samples of the rows from `top` on, packed from the highest bit.
    pub fn fill_rows(&self, top: u32, out: &mut [u8]) {
        if let Some(deep) = self.deep {
            return fill_deep(&deep.pixels()[top as usize * self.picture.width()..], &self.layout, out);
        }
        let mut levels = vec![0; self.picture.width()];
        for (y, out) in (top as i32..).zip(out.chunks_mut(self.row_length())) {
            let row = || self.in_file_colours(self.picture.row(y));
            match self.layout {
                PixelLayout::Colour { alpha: true } => out.copy_from_slice(bytemuck::cast_slice(&row())),
                PixelLayout::Colour { alpha: false } => {
                    for (out, pixel) in out.as_chunks_mut().0.iter_mut().zip(&*row()) {
                        let Rgba { r, g, b, .. } = pixel.over(self.background);
                        *out = [r, g, b];
                    }
                }
                PixelLayout::Grey { alpha: true, .. } => {
                    for (out, pixel) in out.as_chunks_mut().0.iter_mut().zip(&*row()) {
                        *out = [pixel.g, pixel.a];
                    }
                }
                PixelLayout::Grey { bits, .. } => {
                    for (level, pixel) in levels.iter_mut().zip(&*row()) {
                        *level = pixel.over(self.background).g >> (8 - bits);
                    }
                    pack_bits(&levels, bits, out);
                }
                PixelLayout::Indexed(ref table) => {
                    table.index_row(self.picture.row(y), self.indices_before(y), &mut levels);
                    pack_bits(&levels, table.bits, out);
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

/// Fills `out` with the 16-bit samples of as many of `pixels` as it holds, the high byte first.
fn fill_deep(pixels: &[[u16; 4]], layout: &PixelLayout, out: &mut [u8]) {
    let channels = if matches!(layout, PixelLayout::Grey { .. }) { [0, 3, 0, 0] } else { [0, 1, 2, 3] };
    for (out, pixel) in out.as_chunks_mut().0.chunks_mut(layout.samples()).zip(pixels) {
        for (out, channel) in out.iter_mut().zip(channels) {
            *out = pixel[channel].to_be_bytes();
        }
    }
}

/// Packs values of `bits` each into bytes, the first into the highest bits.
fn pack_bits(values: &[u8], bits: u8, out: &mut [u8]) {
    if bits == 8 {
        return out.copy_from_slice(values);
    }
    for (byte, values) in out.iter_mut().zip(values.chunks(usize::from(8 / bits))) {
        *byte = values.iter().zip(1..).fold(0, |byte, (value, place)| byte | value << (8 - bits * place));
    }
}
