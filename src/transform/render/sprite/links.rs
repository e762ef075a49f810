//! Which pixels of pixel art are joined into lines, worked out once for the part that a tile shows.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::colour::PackedColour;
use super::dither;
use super::edges::{NEIGHBOURS, PixelArt};
use super::sweep::Sweep;
use crate::raster::{Point, Rect};
use crate::transform::render::warp::Warp;

/// A line is followed for two pixels past the end of a link, and a link is judged by its neighbours.
const LINK_REACH: i32 = 4;
/// How far round the shown part the input is read: those neighbours may be dither.
const REACH: i32 = LINK_REACH + dither::REACH as i32;

/// One bit for each of [`NEIGHBOURS`].
pub type Directions = u8;
pub const DIAGONAL: Directions = 0b1010_1010;
/// The left and the right neighbour.
pub const ACROSS: Directions = 0b0001_0001;

/// How a line goes on from a pixel.
#[derive(Clone, Copy)]
struct LineThrough {
    /// False if it ends, forks or turns sharply there. The rest is then zero.
    is_smooth: bool,
    ways: [u8; 2],
    /// The sum of the steps those two ways.
    step_sum: [i8; 2],
}

/// For each set of links.
const LINES_THROUGH: [LineThrough; 256] = {
    let mut table = [LineThrough { is_smooth: false, ways: [0; 2], step_sum: [0; 2] }; 256];
    let mut links = 0_usize;
    while links < 256 {
        // A line is smooth if its two ways are at least 135° apart.
        if links.count_ones() == 2 && matches!(links.ilog2() - links.trailing_zeros(), 3..=5) {
            let ways = [links.trailing_zeros() as u8, links.ilog2() as u8];
            let [one, other] = [NEIGHBOURS[ways[0] as usize], NEIGHBOURS[ways[1] as usize]];
            table[links] = LineThrough {
                is_smooth: true,
                ways,
                step_sum: [(one.x + other.x) as i8, (one.y + other.y) as i8],
            };
        }
        links += 1;
    }
    table
};

/// Which quarter of a pixel a place lies in, and whether it is in that corner's outer triangle.
#[derive(Clone, Copy, Default)]
pub struct Quadrant(u32);

impl Quadrant {
    const LEFT: u32 = 1;
    const UP: u32 = 2;
    const OUTER: u32 = 4;

    /// That of the place at this offset from a pixel's centre.
    #[inline(always)]
    pub fn of([x, y]: [f64; 2]) -> Self {
        let flag = |flag: u32, is_set: bool| flag * u32::from(is_set);
        Self(flag(Self::LEFT, x < 0.0) | flag(Self::UP, y < 0.0) | flag(Self::OUTER, x.abs() + y.abs() > 0.5))
    }
}

/// For each pixel of a block of the input: its colour, and the neighbours that it is joined to.
#[derive(Default)]
pub struct Links {
    pub rect: Rect,
    pub backdrop: PackedColour,
    /// From a pixel's index to those of its neighbours.
    pub steps: [isize; 8],
    pub colours: Vec<PackedColour>,
    /// The neighbours that have a pixel's colour.
    pub alike: Vec<Directions>,
    /// Those that a line runs to. It does not cut a corner that it goes round.
    pub linked: Vec<Directions>,
    /// Whether a pixel is dither, which no line runs through.
    pub dither: Vec<bool>,
}

impl Links {
    /// Works out the links of the pixels that `warp` puts into `shown`. `part` of the input holds them all.
    pub fn read(&mut self, art: PixelArt<'_>, part: Rect, warp: &Warp, shown: Rect) {
        self.rect = part.grown(REACH);
        self.backdrop = PackedColour::of(art.backdrop);
        self.steps = NEIGHBOURS.map(|to| to.y as isize * self.width() as isize + to.x as isize);
        dispatch!(Level::new(), _ => {
            self.copy_colours(art);
            self.compare_neighbours();
        });
        // A square that reaches so far each way reaches up to √2 times as far when it is turned.
        let [with_signs, with_links] = [LINK_REACH + dither::SIGN_REACH as i32, LINK_REACH]
            .map(|reach| self.rows_landing_in(shown.grown(reach * 3 / 2 + 1), warp, part.grown(reach)));
        self.dither = dither::find(self, &with_signs);
        let near = Sweep::new(&with_links);
        self.unlink_dither(&near);
        self.uncross(&near, art);
    }

    #[inline(always)]
    fn copy_colours(&mut self, art: PixelArt<'_>) {
        self.colours.clear();
        self.colours.resize(self.rect.size().area() as usize, self.backdrop);
        let inside = self.rect.intersect(art.picture.rect());
        for y in inside.rows() {
            let out = &mut self.colours[self.rect.index_of(Point::new(inside.left, y))..];
            for (out, &pixel) in out.iter_mut().zip(art.picture.span(y, inside)) {
                *out = PackedColour::of(pixel);
            }
        }
    }

    /// Fills in `alike` and `linked` from the colours.
    #[inline(always)]
    fn compare_neighbours(&mut self) {
        let border = self.width() + 1;
        let inner = border..self.colours.len() - border;
        self.alike.clear();
        self.alike.resize(self.colours.len(), 0);
        for (way, step) in self.steps.into_iter().enumerate() {
            let pairs =
                self.colours[inner.clone()].iter().zip(&self.colours[border.wrapping_add_signed(step)..]);
            for (alike, (own, other)) in self.alike[inner.clone()].iter_mut().zip(pairs) {
                *alike |= if own == other { 1 << way } else { 0 };
            }
        }
        self.linked.clone_from(&self.alike);
        for linked in &mut self.linked {
            *linked &= !((linked.rotate_left(1) | linked.rotate_right(1)) & DIAGONAL);
        }
    }

    /// Row by row, the indices of the pixels within `bounds` that `warp` may put into `rect` of the result. They
    /// make a slanted rectangle, with about half the pixels of the block.
    pub fn rows_landing_in(&self, rect: Rect, warp: &Warp, bounds: Rect) -> Vec<Range<usize>> {
        let row = |y: i32| {
            let columns = warp.columns_into(rect, y);
            let index = |x: i32| self.index(Point::new(x.clamp(bounds.left, bounds.right), y));
            index(columns.start)..index(columns.end)
        };
        bounds.rows().map(row).collect()
    }

    /// Takes away the links within dither. A pixel that keeps one is part of an outline, and no dither.
    fn unlink_dither(&mut self, near: &Sweep<'_>) {
        let dither = near.shifted(&self.dither, 0);
        for index in near.find(|at| dither[at]) {
            for way in 0..4 {
                if self.linked[index] >> way & 1 == 1
                    && self.dither[self.next(index, way)]
                    && !dither::is_outline(self, index, way)
                {
                    self.unlink(index, way);
                }
            }
        }
        self.dither.iter_mut().zip(&self.linked).for_each(|(dither, &linked)| *dither &= linked == 0);
    }

    /// Wherever two diagonal links cross, takes one away.
    fn uncross(&mut self, near: &Sweep<'_>, art: PixelArt<'_>) {
        let [own, right] = [0, 1].map(|step| near.shifted(&self.linked, step));
        for index in near.find(|at| own[at] & (right[at] >> 2) & 0b10 != 0) {
            if art.is_cut(self.point(index), NEIGHBOURS[1]) {
                self.unlink(index, 1)
            } else {
                self.unlink(index + 1, 3)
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
    pub fn only_other_colour(&self, index: usize) -> Option<PackedColour> {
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

    /// The pixel that has an index.
    #[inline(always)]
    pub fn point(&self, index: usize) -> Point {
        let [index, width] = [index as u32, self.width() as u32];
        self.rect.origin() + Point::new((index % width) as i32, (index / width) as i32)
    }

    /// The index of the pixel whose colour [`PixelArt::enlarged`] gives, from the links already known.
    #[inline(always)]
    pub fn enlarged(&self, index: usize, Quadrant(quadrant): Quadrant) -> usize {
        let corner = (quadrant & (Quadrant::LEFT | Quadrant::UP)) as usize;
        let beside = index.wrapping_add_signed([1, -1, 1, -1][corner]);
        let past = self.next(index, [1, 3, 7, 5][corner]);
        // From the pixel beside it to the corner's other neighbour, and to the pixel past the corner.
        let across: Directions = [1 << 3, 1 << 1, 1 << 5, 1 << 7][corner];
        let both = across | [1 << 2, 1 << 2, 1 << 6, 1 << 6][corner];
        // The two neighbours are joined too if the pixel past the corner is theirs.
        let joined = (self.linked[beside] & across != 0) | (self.alike[beside] & both == both);
        // The inside of a letter's corner stays square.
        let cut = (quadrant & Quadrant::OUTER != 0) & joined & !self.is_square_corner(past);
        std::hint::select_unpredictable(cut, beside, index)
    }

    /// How far from a pixel's centre its line passes, with the stairs evened out.
    #[inline(always)]
    pub fn bend(&self, index: usize) -> [f64; 2] {
        let line_through = |index: usize| &LINES_THROUGH[usize::from(self.linked[index])];
        let own = line_through(index);
        let one = line_through(self.next(index, own.ways[0].into()));
        let other = line_through(self.next(index, own.ways[1].into()));
        // The mean of five pixels, weighted 1, 2, 3, 2, 1, or failing that of three.
        let is_long = own.is_smooth & one.is_smooth & other.is_smooth;
        let along = |axis: usize| {
            let pull = own.step_sum[axis]
                + i8::from(is_long) * (3 * own.step_sum[axis] + one.step_sum[axis] + other.step_sum[axis]);
            f64::from(pull) / [4.0, 9.0][usize::from(is_long)]
        };
        [along(0), along(1)]
    }

    /// How much a link stands out from whichever side it is more like, which is 0 inside a solid area,
    /// and whether it has the backdrop beside it.
    #[inline(always)]
    pub fn contrast(&self, index: usize, way: usize) -> (u8, bool) {
        let near = |turn: usize| self.colours[self.next(index, way + turn)];
        // A diagonal link has one pixel on each side, and a straight one two.
        let second = 2 - way % 2;
        let sides = [near(1), near(second), near(7), near(8 - second)];
        let [a, b, c, d] = self.colours[index].distances(sides);
        (a.max(b).min(c.max(d)), sides.iter().fold(false, |any, &side| any | (side == self.backdrop)))
    }
}
