//! Shrinking: each pixel is the mean of the area it covers, weighted by alpha.
//!
//! The arithmetic is in whole numbers, so enlarging and shrinking back is exact. Each input row is summed
//! across first, and those sums are then added down.

use super::OutputTile;
use super::map::Mapped;
use crate::raster::{ColourSum, Pixel, Point, Rect, Size};

/// The filter that shrinks from one size to another.
#[derive(Clone, Copy)]
pub struct AreaAverage {
    columns: AxisScale,
    rows: AxisScale,
}

/// One axis, in units that make an input pixel `to` long and a pixel of the result `from` long.
#[derive(Clone, Copy)]
struct AxisScale {
    from: u64,
    to: u64,
}

impl AxisScale {
    /// The input pixels under the result's pixels `start..end`.
    fn under(self, start: i32, end: i32) -> (i32, i32) {
        let first = start as u64 * self.from / self.to;
        (first as i32, (end as u64 * self.from).div_ceil(self.to) as i32)
    }

    /// Each input pixel under one of the result's, and the length they share.
    fn shares(self, index: i32) -> impl Iterator<Item = (i32, u64)> {
        let (first, end) = self.under(index, index + 1);
        let [low, high] = [index, index + 1].map(|edge| edge as u64 * self.from);
        (first..end).map(move |i| (i, high.min((i as u64 + 1) * self.to) - low.max(i as u64 * self.to)))
    }
}

impl AreaAverage {
    pub fn new(input: Size, output: Size) -> Self {
        let scale = |from: u32, to: u32| AxisScale { from: from.into(), to: to.into() };
        Self { columns: scale(input.width, output.width), rows: scale(input.height, output.height) }
    }

    /// The block of the input that lies under `rect` of the result.
    pub fn back_rect(&self, rect: Rect) -> Rect {
        let (left, right) = self.columns.under(rect.left, rect.right);
        let (top, bottom) = self.rows.under(rect.top, rect.bottom);
        Rect::new(left, top, right, bottom)
    }

    pub fn draw<P: Pixel>(&self, source: Mapped<'_, P>, tile: &mut OutputTile<'_, P>) {
        let input = self.back_rect(tile.rect);
        let shares: Vec<Vec<(i32, u64)>> =
            tile.rect.columns().map(|x| self.columns.shares(x).collect()).collect();
        let mut line = vec![P::default(); input.width()];
        // An input row can lie under two rows of the result, so its sums are kept.
        let mut line_sums = vec![ColourSum::default(); shares.len()];
        let mut line_y = None;
        let mut sums = line_sums.clone();
        for y in tile.rect.rows() {
            sums.fill(ColourSum::default());
            for (source_y, height) in self.rows.shares(y) {
                if line_y.replace(source_y) != Some(source_y) {
                    source.row(Point::new(input.left, source_y), &mut line);
                    for (sum, shares) in line_sums.iter_mut().zip(&shares) {
                        *sum = shares.iter().fold(ColourSum::default(), |mut sum, &(x, width)| {
                            sum.add(line[(x - input.left) as usize], width);
                            sum
                        });
                    }
                }
                sums.iter_mut().zip(&line_sums).for_each(|(sum, line)| sum.merge(line, height));
            }
            tile.row(y).iter_mut().zip(&sums).for_each(|(out, sum)| *out = sum.mean());
        }
    }
}
