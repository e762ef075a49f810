//! How a file stored its pixels, so that a saved one can do the same.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::raster::{Picture, Rgba};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Storage {
    #[default]
    Colour,
    /// Colour, in a lossy format that cannot be saved.
    Photo,
    Grey {
        bits: u8,
    },
    /// Red, green, blue and alpha.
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
        let gap = |one: Rgba, other: Rgba| {
            let colour: u32 = [(one.r, other.r), (one.g, other.g), (one.b, other.b)]
                .iter()
                .map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2))
                .sum();
            colour * u32::from(one.a.min(other.a)) / 255 + 4 * u32::from(one.a.abs_diff(other.a)).pow(2)
        };
        picture.pixels_mut().par_chunks_mut(1 << 16).for_each(|pixels| {
            let mut last = None;
            for pixel in pixels.iter_mut().filter(|pixel| Some(**pixel) != spared) {
                let nearest = || {
                    (
                        *pixel,
                        colours.iter().copied().min_by_key(|&colour| gap(colour, *pixel)).unwrap_or(*pixel),
                    )
                };
                *pixel = last.insert(last.filter(|&(from, _)| from == *pixel).unwrap_or_else(nearest)).1;
            }
        });
    }
}

/// What decides a JPEG's quality.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JpegCoding {
    /// Luma first.
    pub channels: Vec<JpegChannel>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JpegChannel {
    /// Across and down.
    pub sampling: (u8, u8),
    /// 64 divisors, row by row.
    pub table: Vec<u16>,
}

impl JpegCoding {
    /// By how the luma table compares with the standard's example, as libjpeg scales that.
    pub fn quality(&self) -> u8 {
        const EXAMPLE_SUM: f64 = 3688.0;
        let sum: f64 = self
            .channels
            .iter()
            .take(1)
            .flat_map(|luma| &luma.table)
            .map(|&divisor| f64::from(divisor))
            .sum();
        let percent = 100.0 * sum / EXAMPLE_SUM;
        (if percent <= 100.0 { 100.0 - percent / 2.0 } else { 5000.0 / percent }).round().clamp(1.0, 100.0)
            as u8
    }
}
