//! Draws any rectangle of a transformed picture, with no picture built between the steps.
//!
//! A [`Chain`] groups its operations into passes (`pass`). A pass is a run of whole-pixel maps (`map`), at
//! most one filter (`average`, `enlarge`, `smooth` or `sprite`), and a crop. `painter` cuts the result into
//! tiles, and each kernel fills a tile by reading backwards through the maps to the input.
//! The kernels take a [`Pixel`] of either depth.

mod average;
mod bounds;
mod chain;
mod channels;
mod draw;
mod enlarge;
mod filter;
mod finish;
mod flats;
mod lanes;
mod locate;
mod map;
mod painter;
mod pass;
mod smooth;
mod sprite;
mod three_shears;
mod warp;

pub use chain::Chain;
#[cfg(test)]
pub use filter::{TAPS, Taps};
pub use map::{centred_shift, skew_shift};
pub use sprite::ENLARGEMENT;

use std::ops::Range;

use crate::raster::{Pixel, Rect};

/// A rectangle of the result to fill in, inside a wider buffer. It starts out clear.
struct OutputTile<'a, P> {
    rect: Rect,
    /// Begins at the rectangle's top left pixel.
    pixels: &'a mut [P],
    /// How many pixels lie between the starts of two rows.
    stride: usize,
}

impl<P: Pixel> OutputTile<'_, P> {
    /// The tile's part of row `y` of the result.
    #[inline]
    fn row(&mut self, y: i32) -> &mut [P] {
        &mut self.pixels[(y - self.rect.top) as usize * self.stride..][..self.rect.width()]
    }

    fn fill(&mut self, background: P) {
        self.fill_rows(self.rect.rows(), background);
    }

    fn fill_rows(&mut self, rows: Range<i32>, background: P) {
        for y in rows {
            fill_clear(self.row(y), background);
        }
    }

    /// The part of it in `rect`, which must lie inside.
    fn part(&mut self, rect: Rect) -> OutputTile<'_, P> {
        let start = (rect.top - self.rect.top) as usize * self.stride + (rect.left - self.rect.left) as usize;
        OutputTile { rect, pixels: &mut self.pixels[start..], stride: self.stride }
    }
}

/// Gives pixels that are still clear the background. Leaving them alone when that is clear too
/// spares the system from backing their pages.
#[inline]
fn fill_clear<P: Pixel>(pixels: &mut [P], background: P) {
    if background != P::default() {
        pixels.fill(background);
    }
}

/// Starts to bring part of a row into the cache. A tile's input is many short rows, which the processor
/// cannot foresee, and their loads would otherwise wait for memory one by one.
#[inline]
fn prefetch<P: Pixel>(row: &[P], left: i32, right: i32) {
    const CACHE_LINE: usize = 64;
    let [left, right] = [left, right].map(|x| (x.max(0) as usize).min(row.len()));
    let span = row.get(left..right).unwrap_or_default();
    for pixel in span.iter().step_by(CACHE_LINE / size_of::<P>()).chain(span.last()) {
        #[cfg(target_arch = "x86_64")]
        #[expect(
            unsafe_code,
            reason = "a plain load holds up the work behind it, and costs a fifth of the speed"
        )]
        // SAFETY: every x86-64 processor has the instruction, and it changes nothing that a program can see.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(pixel).cast());
        }
        #[cfg(not(target_arch = "x86_64"))]
        std::hint::black_box(*pixel);
    }
}
