//! The fast path for H, V, H: one table lookup and one pixel load for each pixel of the picture.
//!
//! Along a row of the result the third shift is constant, the second is read from its table in order, and
//! the first is folded into where each input row starts. A binary search finds where the row enters and
//! leaves the picture, so the loop between needs no test.

use super::map::{Map, MapKind, Mapped};
use super::{OutputTile, fill_clear};
use crate::raster::{Pixel, Rect};
use crate::transform::Axis;

/// A picture seen through three shears, with the shift of each row or column in each.
pub struct ThreeShears<'a, P> {
    source: Mapped<'a, P>,
    first: &'a [i32],
    second: &'a [i32],
    third: &'a [i32],
    /// For each input row, the index of its first pixel less its first shift.
    row_starts: Vec<i32>,
}

impl<'a, P: Pixel> ThreeShears<'a, P> {
    /// `None` unless the maps are H, V, H and gentle enough that each row of the result crosses the
    /// picture in one piece.
    pub fn new(source: Mapped<'a, P>) -> Option<Self> {
        let shifts = |map: &'a Map, wanted: Axis| match &map.kind {
            MapKind::Shear { axis, shifts } if *axis == wanted => {
                shifts.windows(2).all(|pair| pair[0].abs_diff(pair[1]) <= 1).then_some(&**shifts)
            }
            MapKind::Shear { .. } | MapKind::Orient { .. } | MapKind::Pick(_) => None,
        };
        let Mapped { maps: [first, second, third], enlarged: None, .. } = source else { return None };
        let first = shifts(first, Axis::Horizontal)?;
        let second = shifts(second, Axis::Vertical)?;
        let third = shifts(third, Axis::Horizontal)?;
        let width = source.size.width as i32;
        let row_starts = first.iter().zip(0..).map(|(shift, y)| y * width - shift).collect();
        Some(Self { source, first, second, third, row_starts })
    }

    pub fn draw(&self, tile: &mut OutputTile<'_, P>) {
        let pixels = self.source.pixels;
        self.prefetch(tile.rect);
        for y in tile.rect.rows() {
            // Columns are counted on the canvas between the shears.
            let left = tile.rect.left - self.third[y as usize];
            let row = tile.row(y);
            let (start, end) = self.crossing(y, left, left + row.len() as i32);
            if start >= end {
                fill_clear(row, self.source.background);
                continue;
            }
            let (before, rest) = row.split_at_mut((start - left) as usize);
            let (inside, after) = rest.split_at_mut((end - start) as usize);
            fill_clear(before, self.source.background);
            fill_clear(after, self.source.background);
            let shifts = &self.second[start as usize..end as usize];
            for ((out, shift), column) in inside.iter_mut().zip(shifts).zip(start..) {
                *out = pixels[(self.row_starts[(y - shift) as usize] + column) as usize];
            }
        }
    }

    /// Brings the input under `rect` into the cache, found by walking round its border.
    fn prefetch(&self, rect: Rect) {
        let back = |x: i32, y: i32| {
            let column = x - self.third[y as usize];
            (y - look_up(self.second, column), column)
        };
        let (right, bottom) = (rect.right - 1, rect.bottom - 1);
        let rows = Rect { right, bottom, ..rect }.corners().map(|(x, y)| back(x, y).0);
        let top = rows.into_iter().fold(i32::MAX, i32::min).max(0);
        let end = (rows.into_iter().fold(i32::MIN, i32::max) + 1).min(self.first.len() as i32);
        let mut spans = vec![(i32::MAX, i32::MIN); (end - top).max(0) as usize];
        let across = rect.columns().flat_map(|x| [back(x, rect.top), back(x, bottom)]);
        for (row, column) in across.chain(rect.rows().flat_map(|y| [back(rect.left, y), back(right, y)])) {
            if let Some(span) = spans.get_mut((row - top) as usize) {
                *span = (span.0.min(column), span.1.max(column));
            }
        }
        for (y, (first, last)) in (top..).zip(spans) {
            let shift = self.first[y as usize];
            super::prefetch(
                self.source.input_row(y),
                first.saturating_sub(shift),
                last.saturating_sub(shift),
            );
        }
    }

    /// The columns from `left` to `right` in which row `y` shows the picture.
    #[inline]
    fn crossing(&self, y: i32, left: i32, right: i32) -> (i32, i32) {
        let (width, height) = (self.source.size.width as i32, self.first.len() as i32);
        let descends = self.second.first() >= self.second.last();
        // Along the row the input's x never falls and its y moves one way, so a column is before
        // the picture, on it, or past it, in that order.
        let place = |column: i32| {
            let source_y = y - look_up(self.second, column);
            let source_x = column - look_up(self.first, source_y);
            let (above, below) = (source_y < 0, source_y >= height);
            let (early, late) = if descends { (above, below) } else { (below, above) };
            (source_x < 0 || early, source_x >= width || late)
        };
        (first_where(left, right, |c| !place(c).0), first_where(left, right, |c| place(c).1))
    }
}

/// A table's entry, or its first or last for an index past that end.
#[inline]
fn look_up(table: &[i32], index: i32) -> i32 {
    table[(index.max(0) as usize).min(table.len() - 1)]
}

/// The first value from `low` up to `high` where a condition that then stays true holds.
#[inline]
fn first_where(mut low: i32, mut high: i32, holds: impl Fn(i32) -> bool) -> i32 {
    if holds(low) {
        return low;
    }
    if !holds(high - 1) {
        return high;
    }
    while low < high {
        let middle = low + (high - low) / 2;
        if holds(middle) { high = middle } else { low = middle + 1 }
    }
    low
}
