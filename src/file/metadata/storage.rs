//! How a file stored its pixels, so that a saved one can do the same.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::raster::{Picture, Rgba};

mod compression;

pub use compression::{Compression, EntropyCoding, JpegChannel, JpegCoding};

/// The samples that a file had for each pixel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Storage {
    #[default]
    Colour,
    /// Colour, in a lossy format that cannot be saved.
    Photo,
    Grey {
        bits: u8,
    },
    /// Indices of so many bits into colours of red, green, blue and alpha.
    Palette {
        colours: Vec<[u8; 4]>,
        bits: u8,
    },
}

impl Storage {
    /// The colours that it can hold, if they are few, and their bits.
    pub fn entries(&self) -> Option<(Vec<Rgba>, u8)> {
        match *self {
            Self::Palette { ref colours, bits } => {
                Some((colours.iter().copied().map(Rgba::from_array).collect(), bits))
            }
            Self::Grey { bits } => {
                let last = (1 << bits.clamp(1, 8)) - 1;
                Some(((0..=last).map(|level| Rgba::hex(0x01_01_01 * (level * 255 / last))).collect(), bits))
            }
            Self::Colour | Self::Photo => None,
        }
    }

    /// Gives each pixel the nearest colour that it can hold. Those of the colour `spared` stay.
    pub fn snap(&self, picture: &mut Picture, spared: Option<Rgba>) {
        let Some((colours, _)) = self.entries().filter(|_| *self != Self::Grey { bits: 8 }) else { return };
        picture.pixels_mut().par_chunks_mut(1 << 16).for_each(|pixels| {
            // Neighbours are mostly alike, so the last answer is kept.
            let mut last = None;
            for pixel in pixels.iter_mut().filter(|pixel| Some(**pixel) != spared) {
                *pixel = match last {
                    Some((from, to)) if from == *pixel => to,
                    _ => last.insert((*pixel, nearest(&colours, *pixel))).1,
                };
            }
        });
    }
}

/// The one of `colours` that looks most like `pixel`. Colour counts for less the clearer either is.
fn nearest(colours: &[Rgba], pixel: Rgba) -> Rgba {
    let squared = |one: u8, other: u8| u32::from(one.abs_diff(other)).pow(2);
    let distance = |entry: &Rgba| {
        let colour = squared(entry.r, pixel.r) + squared(entry.g, pixel.g) + squared(entry.b, pixel.b);
        colour * u32::from(entry.a.min(pixel.a)) / 255 + 4 * squared(entry.a, pixel.a)
    };
    colours.iter().copied().min_by_key(distance).unwrap_or(pixel)
}
