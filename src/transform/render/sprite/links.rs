//! Which pixels of pixel art are joined into lines, worked out once for the part that a tile shows.

use std::ops::Range;

use super::dither;
use super::edges::{NEIGHBOURS, PixelArt};
use crate::raster::{Point, Rect, Rgba};
use crate::transform::render::warp::Warp;

/// A line is followed for two pixels past the end of a link, and a link is judged by its neighbours.
const LINK_REACH: i32 = 4;
/// How far round the shown part the input is read: those neighbours may be dither.
const REACH: i32 = LINK_REACH + dither::REACH as i32;

/// One bit for each of [`NEIGHBOURS`].
pub type Directions = u8;
pub const DIAGONAL: Directions = 0b1010_1010;

/// The two ways that a line goes on from a pixel, unless it ends, forks or turns sharply there.
const ONWARD: [Option<[u8; 2]>; 256] = {
    let (mut table, mut ways) = ([None; 256], 0usize);
    while ways < 256 {
        if ways.count_ones() == 2 {
            let (one, other) = (ways.trailing_zeros(), ways.ilog2());
            if matches!(other - one, 3..=5) {
                table[ways] = Some([one as u8, other as u8]);
            }
        }
        ways += 1;
    }
    table
};

/// For each pixel of a block of the input: its colour, and the neighbours that it is joined to.
pub struct Links {
    rect: Rect,
    /// The block holds what `warp` puts into `shown`, a part of the result.
    warp: Warp,
    shown: Rect,
    /// From a pixel's index to those of its neighbours.
    steps: [isize; 8],
    pub colours: Vec<Rgba>,
    /// The neighbours that have a pixel's colour.
    pub alike: Vec<Directions>,
    /// Those that a line runs to. It does not cut a corner that it goes round.
    pub linked: Vec<Directions>,
    /// Whether a pixel is dither, which no line runs through.
    pub dither: Vec<bool>,
}

impl Links {
    /// Works out the links of the pixels that land in `shown`. `part` of the input holds them all.
    pub fn new(art: PixelArt<'_>, part: Rect, warp: &Warp, shown: Rect) -> Self {
        let rect = part.grown(REACH);
        let width = rect.width();
        let colours = art.copy(rect);
        let steps = NEIGHBOURS.map(|to| to.y as isize * width as isize + to.x as isize);
        let words = bytemuck::cast_slice::<Rgba, [u8; 4]>(&colours);
        let mut alike = vec![0; colours.len()];
        let inner = width + 1..colours.len() - width - 1;
        for (way, step) in steps.into_iter().enumerate() {
            let pairs = words[inner.clone()].iter().zip(&words[inner.start.wrapping_add_signed(step)..]);
            for (alike, (&own, &other)) in alike[inner.clone()].iter_mut().zip(pairs) {
                *alike |= Directions::from(u32::from_ne_bytes(own) == u32::from_ne_bytes(other)) << way;
            }
        }
        let round_no_corner =
            |alike: &Directions| alike & !((alike.rotate_left(1) | alike.rotate_right(1)) & DIAGONAL);
        let linked = alike.iter().map(round_no_corner).collect();
        let mut links = Self { rect, warp: *warp, shown, steps, colours, alike, linked, dither: Vec::new() };
        links.dither = dither::find(&links, &links.rows_within(LINK_REACH + dither::SIGN_REACH as i32));
        let rows = links.rows_within(LINK_REACH);
        links.unlink_dither(&rows, art.backdrop);
        links.uncross(&rows, art);
        links
    }

    /// Row by row, the indices of the pixels within `reach` of those that are shown. They make a slanted
    /// rectangle, with about half the pixels of the block.
    fn rows_within(&self, reach: i32) -> Vec<Range<usize>> {
        let bounds = self.rect.grown(reach - REACH);
        // A square that reaches so far each way reaches up to √2 times as far when it is turned.
        let near = self.shown.grown(reach * 3 / 2 + 1);
        let row = |y: i32| {
            let columns = self.warp.columns_into(near, y);
            let index = |x: i32| self.index(Point::new(x.clamp(bounds.left, bounds.right), y));
            index(columns.start)..index(columns.end)
        };
        bounds.rows().map(row).collect()
    }

    /// Takes away the links within dither. A pixel that keeps one is part of an outline, and no dither.
    fn unlink_dither(&mut self, rows: &[Range<usize>], backdrop: Rgba) {
        for index in rows.iter().cloned().flatten() {
            if !self.dither[index] {
                continue;
            }
            for way in 0..4 {
                if self.linked[index] >> way & 1 == 1
                    && self.dither[self.next(index, way)]
                    && !dither::is_outline(self, index, way, backdrop)
                {
                    self.unlink(index, way);
                }
            }
        }
        self.dither.iter_mut().zip(&self.linked).for_each(|(dither, &linked)| *dither &= linked == 0);
    }

    /// Wherever two diagonal links cross, takes one away.
    fn uncross(&mut self, rows: &[Range<usize>], art: PixelArt<'_>) {
        let width = self.width();
        for index in rows.iter().cloned().flatten() {
            if self.linked[index] & (self.linked[index + 1] >> 2) & 0b10 != 0 {
                let at = self.rect.origin() + Point::new((index % width) as i32, (index / width) as i32);
                if art.is_cut(at, NEIGHBOURS[1]) { self.unlink(index, 1) } else { self.unlink(index + 1, 3) }
            }
        }
    }

    /// Takes away a link that runs one of the first four ways, at both its ends.
    fn unlink(&mut self, index: usize, way: usize) {
        let end = self.next(index, way);
        self.linked[index] &= !(1 << way);
        self.linked[end] &= !(1 << (way + 4));
    }

    /// How many pixels a row of the block has.
    #[inline]
    pub fn width(&self) -> usize {
        self.rect.width()
    }

    /// The colour of all the neighbours that are unlike a pixel, if they have just one.
    pub fn only_other_colour(&self, index: usize) -> Option<Rgba> {
        let own = self.colours[index];
        let mut others =
            (0..8).map(|way| self.colours[self.next(index, way)]).filter(|&colour| colour != own);
        others.next().filter(|&first| others.all(|colour| colour == first))
    }

    /// A pixel's index in `colours`, `alike` and `linked`.
    #[inline]
    pub fn index(&self, at: Point) -> usize {
        self.rect.index_of(at)
    }

    /// The index of a pixel's neighbour. Ways count on round the circle past 7.
    #[inline]
    pub fn next(&self, index: usize, way: usize) -> usize {
        index.wrapping_add_signed(self.steps[way % 8])
    }

    /// The index of the pixel whose colour [`PixelArt::enlarged`] gives, from the links already known.
    #[inline]
    pub fn enlarged(&self, at: Point, [x, y]: [f64; 2]) -> usize {
        let index = self.index(at);
        let beside = if x < 0.0 { index - 1 } else { index + 1 };
        // From there to the other neighbour of the corner.
        let way = [[3, 1], [5, 7]][usize::from(y < 0.0)][usize::from(x < 0.0)];
        let across = self.next(beside, way);
        let between = self.next(beside, if y < 0.0 { 6 } else { 2 });
        // They are joined too if the pixel past the corner is theirs.
        let joined = (self.linked[beside] >> way & 1 == 1)
            | ((self.colours[across] == self.colours[beside])
                & (self.colours[between] == self.colours[beside]));
        // The inside of a letter's corner stays square.
        let cut = (x.abs() + y.abs() > 0.5) & joined & !self.is_square_corner(between);
        if cut { beside } else { index }
    }

    /// How far from a pixel's centre its line passes, with the stairs evened out.
    #[inline]
    pub fn bend(&self, index: usize) -> [f64; 2] {
        let onward = |index: usize| ONWARD[usize::from(self.linked[index])].map(|ways| ways.map(usize::from));
        let Some(ways) = onward(index) else { return [0.0; 2] };
        let together = |[one, other]: [usize; 2]| NEIGHBOURS[one] + NEIGHBOURS[other];
        let sum = together(ways);
        let (pull, weight) = match ways.map(|way| onward(self.next(index, way))) {
            // The mean of five pixels, weighted 1, 2, 3, 2, 1.
            [Some(one), Some(other)] => (sum + sum + sum + sum + together(one) + together(other), 9.0),
            _ => (sum, 4.0),
        };
        [pull.x, pull.y].map(|pull| f64::from(pull) / weight)
    }

    /// How much a link stands out from whichever side it is more like, which is 0 inside a solid area,
    /// and whether it has the backdrop beside it.
    #[inline]
    pub fn contrast(&self, index: usize, way: usize, backdrop: Rgba) -> (u8, bool) {
        let own = self.colours[index];
        let near = |turn: usize| self.colours[self.next(index, way + turn)];
        // A diagonal link has one pixel on each side, and a straight one two.
        let [a, b, c, d] = if way % 2 == 1 {
            [near(1), near(1), near(7), near(7)]
        } else {
            [near(1), near(2), near(7), near(6)]
        };
        let side = |one: Rgba, other: Rgba| own.distance(one).max(own.distance(other));
        (side(a, b).min(side(c, d)), [a, b, c, d].contains(&backdrop))
    }
}
