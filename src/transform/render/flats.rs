//! Where a picture has areas of exactly one colour.
//!
//! The long filter rings beside a hard edge. In a photo that restores detail, but across a flat area it
//! shows as ripples. So near one, the result is held between the four nearest pixels of the input.

use super::map::Mapped;
use crate::raster::{Point, Rect, Rgba};

/// A block this many pixels wide and two high counts as flat. Any spot that is one colour for 3 px
/// around holds one.
const RUN: usize = 4;
const CELL: i32 = 4;

/// The cells of the input that are near a flat block, within some part of it.
#[derive(Default)]
pub struct Flats {
    cells: Rect,
    near: Vec<bool>,
    any: bool,
    below: Vec<Rgba>,
}

#[inline(always)]
fn word(pixel: &Rgba) -> u32 {
    u32::from_ne_bytes(pixel.to_array())
}

/// For each place in `row`: 0 if a run begins there.
#[inline(always)]
fn unevenness(row: &[Rgba]) -> impl Iterator<Item = u32> {
    let from = |start: usize| row.get(start..).unwrap_or_default().iter().map(word);
    from(0).zip(from(1)).zip(from(2).zip(from(3))).map(|((a, b), (c, d))| (a ^ b) | (a ^ c) | (a ^ d))
}

impl Flats {
    pub fn begin(&mut self, area: Rect) {
        (self.cells, self.any) = (area.cells(CELL), false);
        self.near.clear();
        self.near.resize(self.cells.size().area() as usize, false);
    }

    /// Looks through `row`, which is the input's from `start` on and may reach past its edges.
    #[inline(always)]
    pub fn search(&mut self, source: Mapped<'_>, input: Rect, start: Point, row: &[Rgba]) {
        let pair = Rect::new(start.x, start.y, start.x + row.len() as i32, start.y + 2).intersect(input);
        if start.y % 2 != 0 || pair.height() < 2 {
            return;
        }
        let row = &row[(pair.left - start.x) as usize..][..pair.width()];
        // Folding without an early exit lets the compiler vectorise it. Most rows of a photo end here.
        if unevenness(row).fold(u32::MAX, u32::min) != 0 {
            return;
        }
        self.below.resize(row.len(), Rgba::TRANSPARENT);
        source.row(Point::new(pair.left, start.y + 1), &mut self.below);
        let mut last = None;
        for (index, (upper, lower)) in unevenness(row).zip(unevenness(&self.below)).enumerate() {
            let cell = Point::new((pair.left + (index + RUN / 2) as i32) / CELL, start.y / CELL);
            if upper | lower == 0 && row[index] == self.below[index] && last.replace(cell) != Some(cell) {
                let around = Rect::spanning(cell, cell)
                    .grown(1)
                    .intersect(self.cells)
                    .moved(Point::ZERO - self.cells.origin());
                for y in around.rows() {
                    self.near[y as usize * self.cells.width()..][around.left as usize..around.right as usize]
                        .fill(true);
                    self.any = true;
                }
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.any
    }

    #[inline(always)]
    pub fn is_near(&self, at: Point) -> bool {
        let cell = Point::new(at.x / CELL, at.y / CELL) - self.cells.origin();
        self.cells.size().rect().contains(cell)
            && self.near[cell.y as usize * self.cells.width() + cell.x as usize]
    }
}

/// `pixel` with each colour channel held within the range of the visible ones among `nearest`.
#[inline(always)]
pub fn held_between(pixel: Rgba, nearest: [Rgba; 4]) -> Rgba {
    let (mut least, mut most) = ([u8::MAX; 4], [0; 4]);
    for near in nearest.iter().filter(|near| near.a > 0).map(|near| near.to_array()) {
        least = std::array::from_fn(|channel| least[channel].min(near[channel]));
        most = std::array::from_fn(|channel| most[channel].max(near[channel]));
    }
    let own = pixel.to_array();
    Rgba::from_array(std::array::from_fn(|channel| own[channel].max(least[channel]).min(most[channel])))
        .with_alpha(pixel.a)
}
