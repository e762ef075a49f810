//! Where a picture has areas of exactly one colour.
//!
//! The long filter rings beside a hard edge. In a photo that restores detail, but across a flat area it
//! shows as ripples. So near one, the result is clamped to the range of the four nearest pixels of the input.

use super::map::Mapped;
use crate::raster::{Pixel, Point, Rect, Size};

/// A block this many pixels wide and two high counts as flat. Any spot that is one colour for 3 px
/// around holds one.
const RUN: usize = 4;
/// Nearness to a flat block is recorded for square cells of this many pixels a side.
const CELL: i32 = 4;

/// The cells of the input that are near a flat block, within some part of it.
#[derive(Default)]
pub struct FlatAreas<P> {
    cells: Rect,
    /// For each of `cells`, row by row, whether it is near a flat block.
    near: Vec<bool>,
    /// Whether any of them is.
    any: bool,
    /// The row under the one that is being searched.
    below: Vec<P>,
    /// For each place in a row, whether a flat block begins there.
    starts: Vec<u8>,
}

/// For each place in `row`, a number that is 0 if [`RUN`] equal pixels begin there.
#[inline(always)]
fn unevenness<P: Pixel>(row: &[P]) -> impl Iterator<Item = P::Word> {
    let from = |start: usize| row.get(start..).unwrap_or_default().iter().map(|pixel| pixel.word());
    from(0).zip(from(1)).zip(from(2).zip(from(3))).map(|((a, b), (c, d))| (a ^ b) | (a ^ c) | (a ^ d))
}

impl<P: Pixel> FlatAreas<P> {
    /// Forgets what was found, and makes ready to search `area` of the input.
    pub fn begin(&mut self, area: Rect) {
        self.cells = area.cells(CELL).grown(1);
        self.any = false;
        self.near.clear();
        self.near.resize(self.cells.size().area() as usize, false);
    }

    /// Looks through `row`, which is the input's from `start` on and may reach past its edges.
    #[inline(always)]
    pub fn search(&mut self, source: Mapped<'_, P>, input: Rect, start: Point, row: &[P]) {
        let pair = Rect::new(start.x, start.y, start.x + row.len() as i32, start.y + 2).intersect(input);
        if start.y % 2 != 0 || pair.height() < 2 {
            return;
        }
        let row = &row[(pair.left - start.x) as usize..][..pair.width()];
        let zero = P::Word::default();
        // Folding without an early exit lets the compiler vectorise it. Most rows of a photo end here.
        if unevenness(row).fold(!zero, Ord::min) != zero {
            return;
        }
        self.below.resize(row.len(), P::default());
        source.row(Point::new(pair.left, start.y + 1), &mut self.below);
        // A block belongs to the cell of its middle. The padding lines the places up with the cells.
        let middle = pair.left + RUN as i32 / 2;
        self.starts.clear();
        self.starts.resize((middle % CELL) as usize, 0);
        let steps = row.iter().zip(&self.below).map(|(upper, lower)| upper.word() ^ lower.word());
        let runs = unevenness(row).zip(unevenness(&self.below));
        self.starts
            .extend(runs.zip(steps).map(|((upper, lower), step)| u8::from(upper | lower | step == zero)));
        self.starts.resize(self.starts.len().next_multiple_of(CELL as usize), 0);
        let first = Point::new(middle / CELL, start.y / CELL);
        let fours = self.starts.as_chunks::<{ CELL as usize }>().0;
        let found = Rect::at(first, Size::new(fours.len() as u32, 1)).intersect(self.cells);
        if !found.is_empty() {
            let cells = &mut self.near[self.cells.index_of(found.origin())..][..found.width()];
            for (cell, four) in cells.iter_mut().zip(&fours[(found.left - first.x) as usize..]) {
                *cell |= u32::from_ne_bytes(*four) != 0;
            }
            self.any = true;
        }
    }

    /// Once every row has been searched, takes in the cells round those that were found.
    pub fn spread(&mut self) {
        self.any = self.any && self.near.contains(&true);
        if !self.any {
            return;
        }
        for step in [1, self.cells.width()] {
            // The outermost cells, where one row's end meets the next one's start, are never asked about.
            let before = self.near.clone();
            self.near[step..].iter_mut().zip(&before).for_each(|(near, &before)| *near |= before);
            self.near.iter_mut().zip(&before[step..]).for_each(|(near, &after)| *near |= after);
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.any
    }

    /// Whether any pixel of `rect` is near a flat block. It must lie in the area that was searched.
    #[inline(always)]
    pub fn is_near_any(&self, rect: Rect) -> bool {
        let [first, last] =
            [rect.origin(), Point::new(rect.right - 1, rect.bottom - 1)].map(|at| self.cell_of(at));
        let width = (rect.right - 1).div_euclid(CELL) - rect.left.div_euclid(CELL) + 1;
        let row = |start: u32| &self.near[start as usize..][..width as usize];
        (first..=last).step_by(self.cells.width()).any(|start| row(start).iter().any(|&near| near))
    }

    /// The number of the cell that holds a pixel of the area that was searched.
    #[inline(always)]
    pub fn cell_of(&self, at: Point) -> u32 {
        let [column, row] =
            [(at.x >> CELL.ilog2()) - self.cells.left, (at.y >> CELL.ilog2()) - self.cells.top];
        (row * (self.cells.right - self.cells.left) + column) as u32
    }

    /// Whether the cell with this number is near a flat block.
    #[inline(always)]
    pub fn is_cell_near(&self, cell: u32) -> bool {
        self.near[cell as usize]
    }
}
