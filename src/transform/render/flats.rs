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
    /// For each place in a row, whether a flat block begins there.
    starts: Vec<u8>,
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
        (self.cells, self.any) = (area.cells(CELL).grown(1), false);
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
        // A block belongs to the cell of its middle. The padding lines the places up with the cells.
        let middle = pair.left + RUN as i32 / 2;
        self.starts.clear();
        self.starts.resize((middle % CELL) as usize, 0);
        let steps = row.iter().zip(&self.below).map(|(upper, lower)| word(upper) ^ word(lower));
        self.starts.extend(
            unevenness(row)
                .zip(unevenness(&self.below))
                .zip(steps)
                .map(|((a, b), c)| u8::from(a | b | c == 0)),
        );
        self.starts.resize(self.starts.len().next_multiple_of(CELL as usize), 0);
        let (first, fours) =
            (Point::new(middle / CELL, start.y / CELL), self.starts.as_chunks::<{ CELL as usize }>().0);
        let found =
            Rect::new(first.x, first.y, first.x + fours.len() as i32, first.y + 1).intersect(self.cells);
        if !found.is_empty() {
            let cells = &mut self.near[(found.top - self.cells.top) as usize * self.cells.width()..]
                [(found.left - self.cells.left) as usize..];
            for (cell, four) in
                cells.iter_mut().zip(&fours[(found.left - first.x) as usize..][..found.width()])
            {
                *cell |= u32::from_ne_bytes(*four) != 0;
            }
            self.any = true;
        }
    }

    /// Once every row has been searched, takes in the cells round those that were found.
    pub fn spread(&mut self) {
        self.any = self.any && self.near.contains(&true);
        for step in [1, self.cells.width()].into_iter().filter(|_| self.any) {
            // The outermost cells, where one row's end meets the next one's start, are never asked about.
            let before = self.near.clone();
            self.near[step..].iter_mut().zip(&before).for_each(|(near, &before)| *near |= before);
            self.near.iter_mut().zip(&before[step..]).for_each(|(near, &after)| *near |= after);
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.any
    }

    #[inline(always)]
    pub fn is_near_any(&self, rect: Rect) -> bool {
        let cells = rect.cells(CELL).intersect(self.cells).moved(Point::ZERO - self.cells.origin());
        let row =
            |y: i32| &self.near[y as usize * self.cells.width()..][cells.left as usize..cells.right as usize];
        self.any && !cells.is_empty() && cells.rows().any(|y| row(y).iter().any(|&near| near))
    }

    #[inline(always)]
    pub fn is_near(&self, at: Point) -> bool {
        let cell = Point::new(at.x.div_euclid(CELL), at.y.div_euclid(CELL)) - self.cells.origin();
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
