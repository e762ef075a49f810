//! How a picture's pixels are stored: as its file had them, for as long as they fit unchanged.

use std::collections::{HashMap, HashSet};

use crate::file::Format;
use crate::file::metadata::Storage;
use crate::raster::{Picture, Rgba};

/// The samples that a file is to have for each pixel.
#[derive(Clone, PartialEq)]
pub enum PixelLayout {
    Indexed(ColourTable),
    /// With alpha it has 8 bits.
    Grey {
        bits: u8,
        alpha: bool,
    },
    Colour {
        alpha: bool,
    },
}

/// The palette of a file that is being written, and the index in it of each colour that is used.
#[derive(Clone, PartialEq)]
pub struct ColourTable {
    pub colours: Vec<Rgba>,
    /// The bits in an index: 1, 2, 4 or 8.
    pub bits: u8,
    indices: HashMap<Rgba, u8>,
}

impl ColourTable {
    /// `start` in its order, with the colours of `pixels` that it lacks. They go after it, or where it
    /// is full, in place of entries that are not used. `None` if there is no room.
    pub fn holding(start: &[Rgba], bits: u8, pixels: impl Iterator<Item = Rgba>) -> Option<Self> {
        let mut used = HashSet::new();
        let mut order = Vec::new();
        let mut last = None;
        for pixel in pixels {
            if last.replace(pixel) != Some(pixel) && used.insert(pixel) {
                order.push(pixel);
                if order.len() > 256 {
                    return None;
                }
            }
        }
        let mut colours = start.to_vec();
        let mut indices = HashMap::new();
        // Any clear entry will do for a clear pixel.
        let place = |colours: &[Rgba], pixel: Rgba| {
            let clear = || colours.iter().position(|colour| colour.a == 0 && pixel.a == 0);
            colours.iter().position(|&colour| colour == pixel).or_else(clear)
        };
        for pixel in order {
            let index = match place(&colours, pixel) {
                Some(index) => index,
                None if colours.len() < 256 => {
                    colours.push(pixel);
                    colours.len() - 1
                }
                None => {
                    let is_spare = |&index: &usize| {
                        let taken = indices.values().any(|&taken| usize::from(taken) == index);
                        !taken
                            && (!used.contains(&colours[index]) || colours[..index].contains(&colours[index]))
                    };
                    let spare = (0..256).rfind(is_spare)?;
                    colours[spare] = pixel;
                    spare
                }
            };
            indices.insert(pixel, index as u8);
        }
        let bits = [1, 2, 4, 8].into_iter().find(|&enough| enough >= bits && colours.len() <= 1 << enough)?;
        Some(Self { colours, bits, indices })
    }

    /// Writes each pixel's index. `before` is the row of indices that the file had, which settles
    /// between two entries of one colour.
    pub fn index_row(&self, pixels: &[Rgba], before: Option<&[Rgba]>, out: &mut [u8]) {
        // Neighbours are mostly alike, so the last look-up is kept.
        let mut last = None;
        for (x, (out, &pixel)) in out.iter_mut().zip(pixels).enumerate() {
            *out = match (before.map(|row| row[x]), last) {
                (Some(old), _) if old.a > 0 && self.colours.get(usize::from(old.r)) == Some(&pixel) => old.r,
                (_, Some((colour, index))) if colour == pixel => index,
                _ => last.insert((pixel, self.indices.get(&pixel).copied().unwrap_or(0))).1,
            };
        }
    }
}

/// The red, green and blue of each colour, as PNG and GIF store a palette.
pub fn rgb_bytes(colours: &[Rgba]) -> Vec<u8> {
    colours.iter().flat_map(|colour| [colour.r, colour.g, colour.b]).collect()
}

/// Whether every pixel is a grey that so many bits hold exactly.
fn is_grey(picture: &Picture, bits: u8) -> bool {
    // Such a level is its own top bits, repeated.
    let repeats = |level: u8| level.rotate_left(u32::from(bits % 8)) == level;
    let fits = |pixel: &Rgba| (pixel.r == pixel.g) & (pixel.g == pixel.b) & repeats(pixel.r);
    // Folding a block without an early exit lets the compiler vectorise it.
    picture.pixels().chunks(4096).all(|block| block.iter().fold(true, |all, pixel| all & fits(pixel)))
}

impl PixelLayout {
    /// The layout nearest to `storage` that `format` has and that holds `picture` unchanged.
    /// `background` is what a format without alpha shows through.
    pub fn suiting(
        picture: &Picture,
        opaque: bool,
        storage: &Storage,
        format: Format,
        background: Rgba,
    ) -> Self {
        let alpha = format.has_alpha() && !opaque;
        let stays_grey = opaque || alpha || (background.r == background.g && background.g == background.b);
        let grey = |least: u8, depths: &[u8]| {
            let fits =
                |&&bits: &&u8| stays_grey && bits >= least && (bits == 8 || opaque) && is_grey(picture, bits);
            depths.iter().find(fits).map(|&bits| Self::Grey { bits, alpha })
        };
        let indexed = |least: u8| {
            let (start, bits) = storage.entries()?;
            ColourTable::holding(&start, bits.max(least), picture.pixels().iter().copied()).map(Self::Indexed)
        };
        let is_black_and_white = storage.entries().is_some_and(|(colours, _)| {
            colours.len() == 2 && colours.contains(&Rgba::BLACK) && colours.contains(&Rgba::WHITE)
        });
        let kept = match (format, storage) {
            (Format::Gif | Format::WebP | Format::OpenRaster, _) | (_, Storage::Colour | Storage::Photo) => {
                None
            }
            (Format::Tiff | Format::Pdf, _) if is_black_and_white => grey(1, &[1, 8]),
            (Format::Png | Format::Tiff | Format::Pdf, &Storage::Grey { bits }) => grey(bits, &[1, 2, 4, 8]),
            (Format::Jpeg | Format::Tga, Storage::Grey { .. }) => grey(8, &[8]),
            (Format::Jpeg, Storage::Palette { .. }) => None,
            (Format::Bmp | Format::Tiff | Format::Pdf, _) if !opaque => None,
            (Format::Bmp, &Storage::Grey { .. }) if !is_grey(picture, 8) => None,
            (Format::Png | Format::Tiff | Format::Bmp | Format::Pdf, _) => indexed(1),
            (Format::Tga, Storage::Palette { .. }) => indexed(8),
        };
        match kept {
            // BMP has no 2-bit pixels.
            Some(Self::Indexed(palette)) if format == Format::Bmp && palette.bits == 2 => {
                Self::Indexed(ColourTable { bits: 4, ..palette })
            }
            Some(layout) => layout,
            None => Self::Colour { alpha },
        }
    }

    /// The same layout for another frame of the animation, if that fits it.
    pub fn for_another(&self, picture: &Picture) -> Option<Self> {
        match *self {
            Self::Indexed(ref first) => {
                ColourTable::holding(&first.colours, first.bits, picture.pixels().iter().copied())
                    .filter(|palette| palette.colours == first.colours)
                    .map(Self::Indexed)
            }
            Self::Grey { bits, alpha } => {
                (is_grey(picture, bits) && (alpha || picture.is_opaque())).then(|| self.clone())
            }
            Self::Colour { alpha } => (alpha || picture.is_opaque()).then(|| self.clone()),
        }
    }

    /// The same with an alpha sample, if that adds only one byte to a pixel.
    pub fn with_alpha(&self) -> Option<Self> {
        match self {
            Self::Grey { bits: 8, .. } => Some(Self::Grey { bits: 8, alpha: true }),
            Self::Colour { .. } => Some(Self::Colour { alpha: true }),
            Self::Grey { .. } | Self::Indexed(_) => None,
        }
    }

    pub fn has_alpha(&self) -> bool {
        matches!(self, Self::Grey { alpha: true, .. } | Self::Colour { alpha: true })
    }

    /// The bits in one sample, unless the picture is a deep one.
    pub fn bits(&self) -> u8 {
        match *self {
            Self::Indexed(ColourTable { bits, .. }) | Self::Grey { bits, .. } => bits,
            Self::Colour { .. } => 8,
        }
    }

    /// The samples in one pixel.
    pub fn samples(&self) -> usize {
        usize::from(self.has_alpha()) + if matches!(self, Self::Colour { .. }) { 3 } else { 1 }
    }
}
