//! The fast path for H, V, H: one table lookup and one pixel load for each pixel of the picture.
//!
//! The input under a tile is first copied into a block of working memory, each row in one piece and with the
//! first shift. That reads memory in order, and leaves the scattered loads a block that is in the cache. Along a
//! row of the result the third shift is then constant, and the second is read from a table.

use std::ops::Range;

use super::map::{Map, MapKind, Mapped};
use super::{OutputTile, prefetch};
use crate::raster::{Pixel, Point};
use crate::transform::Axis;

/// How many rows ahead of the copying the input is fetched.
const ROWS_AHEAD: usize = 6;

/// A picture seen through three shears, with the shift of each row or column in each.
pub struct ThreeShears<'a, P> {
    source: Mapped<'a, P>,
    first: &'a [i32],
    second: &'a [i32],
    third: &'a [i32],
}

impl<'a, P: Pixel> ThreeShears<'a, P> {
    /// `None` unless the maps are H, V, H, and none is steeper than 45°.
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
        Some(Self { source, first, second, third })
    }

    /// Fills a tile. `block` is working memory.
    pub fn draw(&self, tile: &mut OutputTile<'_, P>, block: &mut Vec<P>) {
        let rect = tile.rect;
        // Columns are counted on the canvas between the shears. A column outside that canvas is outside the
        // picture too, whatever its shift.
        let ends = [rect.top, rect.bottom - 1].map(|y| self.third[y as usize]);
        let columns = rect.left - ends[0].max(ends[1])..rect.right - ends[0].min(ends[1]);
        let shift = |column: i32| self.second[(column.max(0) as usize).min(self.second.len() - 1)];
        let greatest_shift = shift(columns.start).max(shift(columns.end - 1));
        // For each column, the row of the block that goes to the tile's top row.
        let depths: Vec<usize> =
            columns.clone().map(|column| (greatest_shift - shift(column)) as usize).collect();
        let spans = spans_read(&depths, rect.height());
        // An odd number of cache lines, so that the rows spread over the cache.
        let stride = (columns.len().div_ceil(16) | 1) * 16;
        block.resize(block.len().max(spans.len() * stride), P::default());
        self.copy_rows(
            Point::new(columns.start, rect.top - greatest_shift),
            &spans,
            block.chunks_mut(stride),
        );

        let offsets: Vec<u32> =
            depths.iter().enumerate().map(|(column, depth)| (depth * stride + column) as u32).collect();
        for (y, rows) in rect.rows().zip((0..).step_by(stride)) {
            let first = (rect.left - self.third[y as usize] - columns.start) as usize;
            gather(&block[rows..], &offsets[first..][..rect.width()], tile.row(y));
        }
    }

    /// Fills the span of each of `rows` with the picture as the first shear leaves it, from `origin` on.
    fn copy_rows<'b>(&self, origin: Point, spans: &[Range<usize>], rows: impl Iterator<Item = &'b mut [P]>) {
        // A row of the input, and the place in it of the block's first column.
        let input = |row: usize| {
            let y = origin.y + row as i32;
            self.first
                .get(y as usize)
                .map_or((&[][..], 0), |shift| (self.source.input_row(y), origin.x - shift))
        };
        for (row, (span, out)) in spans.iter().zip(rows).enumerate() {
            if let Some(ahead) = spans.get(row + ROWS_AHEAD) {
                let (pixels, left) = input(row + ROWS_AHEAD);
                prefetch(pixels, left + ahead.start as i32, left + ahead.end as i32);
            }
            let (pixels, left) = input(row);
            let within_span = |x: i32| (x - left).clamp(span.start as i32, span.end as i32) as usize;
            let inside = within_span(0)..within_span(pixels.len() as i32);
            out[span.start..inside.start].fill(self.source.background);
            out[inside.end..span.end].fill(self.source.background);
            if !inside.is_empty() {
                let first = (left + inside.start as i32) as usize;
                out[inside.clone()].copy_from_slice(&pixels[first..][..inside.len()]);
            }
        }
    }
}

/// For each row of the block, the columns that read it. A column reads `height` rows from its depth on, and the
/// depths go one way, in steps of at most 1.
fn spans_read(depths: &[usize], height: usize) -> Vec<Range<usize>> {
    let deepest = depths[0].max(depths[depths.len() - 1]);
    let mut at_depth = vec![(usize::MAX, 0); deepest + 1];
    for (column, &depth) in depths.iter().enumerate() {
        at_depth[depth] = (at_depth[depth].0.min(column), column + 1);
    }
    let span = |row: usize| {
        let [one, other] = [at_depth[(row + 1).saturating_sub(height)], at_depth[row.min(deepest)]];
        one.0.min(other.0)..one.1.max(other.1)
    };
    (0..deepest + height).map(span).collect()
}

/// Fills `out` with the pixels at `offsets`.
#[inline]
fn gather<P: Pixel>(pixels: &[P], offsets: &[u32], out: &mut [P]) {
    // The compiler does not unroll a loop that checks bounds.
    let (fours, rest) = out.as_chunks_mut::<4>();
    let (offset_fours, last_offsets) = offsets.as_chunks::<4>();
    for (out, offsets) in fours.iter_mut().zip(offset_fours) {
        out.iter_mut().zip(offsets).for_each(|(out, &offset)| *out = pixels[offset as usize]);
    }
    rest.iter_mut().zip(last_offsets).for_each(|(out, &offset)| *out = pixels[offset as usize]);
}
