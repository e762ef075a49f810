//! How a file stored its pixels, so that a saved one can do the same.

use serde::{Deserialize, Serialize};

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
