//! Where a sheared picture lies in its result, and how much of each pixel it covers.
//!
//! Places here count whole numbers as pixel centres, with y down.

use std::ops::Range;

use crate::raster::{Point, Rect, Size};
use crate::transform::Matrix;

/// The exact map between a filter's input and its result.
#[derive(Clone, Copy)]
pub struct Warp {
    /// From the input to the result.
    matrix: Matrix,
    inverse: Matrix,
    pub input: Size,
    /// The place in the result where the input's centre lands.
    pub centre: [f64; 2],
}

/// The place of a picture's centre.
pub fn middle(size: Size) -> [f64; 2] {
    size.to_f64().map(|side| (side - 1.0) / 2.0)
}

/// The sides of a canvas that holds a picture mapped by `matrix`. Each keeps the parity of the side
/// that it mostly comes from, which keeps pixel centres aligned, so that a slight turn blurs nothing.
pub fn holding(matrix: Matrix, input: Size) -> [u64; 2] {
    let [width, height] = matrix.bounds(input.to_f64());
    let like = if matrix.b.abs() > matrix.a.abs() + 1e-9 { input.transposed() } else { input };
    [(width, like.width), (height, like.height)].map(|(exact, like)| {
        let side = (exact - 1e-6).ceil().max(1.0) as u64;
        side + (side + u64::from(like)) % 2
    })
}

impl Warp {
    /// Maps a picture by `matrix`, which has y up, onto the middle of a canvas of size `output`.
    pub fn new(matrix: Matrix, input: Size, output: Size) -> Self {
        let matrix = matrix.y_down();
        Self { matrix, inverse: matrix.inverse(), input, centre: middle(output) }
    }

    /// The clockwise degrees that it turns by.
    pub fn degrees(&self) -> f64 {
        self.matrix.y_down().angle()
    }

    /// The place in the input that a pixel of the result shows.
    #[inline(always)]
    pub fn back(&self, x: i32, y: i32) -> [f64; 2] {
        let to = middle(self.input);
        let [u, v] = self.inverse.apply([f64::from(x) - self.centre[0], f64::from(y) - self.centre[1]]);
        [u + to[0], v + to[1]]
    }

    /// The place in the result that shows what lies at an offset from a pixel of the input.
    #[inline(always)]
    pub fn forth(&self, at: Point, [dx, dy]: [f64; 2]) -> [f64; 2] {
        let from = middle(self.input);
        let [x, y] = self.matrix.apply([f64::from(at.x) + dx - from[0], f64::from(at.y) + dy - from[1]]);
        [x + self.centre[0], y + self.centre[1]]
    }

    /// A block of the input around the places that `rect` shows.
    pub fn back_rect(&self, rect: Rect) -> Rect {
        let places = rect.corners().map(|(x, y)| self.back(x, y));
        Rect::bounding(places.map(|[x, y]| Point::new(x.floor() as i32, y.floor() as i32))).grown(2)
    }

    /// Columns of the input's row `y` that include all which land in `rect` of the result. It may be empty.
    pub fn columns_into(&self, rect: Rect, y: i32) -> Range<i32> {
        let start = self.forth(Point::new(0, y), [0.0; 2]);
        let across = crossings([rect.left, rect.right].map(f64::from), start[0], self.matrix.a);
        let down = crossings([rect.top, rect.bottom].map(f64::from), start[1], self.matrix.c);
        (across[0].max(down[0]) - 1.0) as i32..(across[1].min(down[1]) + 2.0) as i32
    }

    /// The columns of the result's row `y` outside which the picture covers nothing.
    pub fn columns_touched(&self, y: i32) -> Range<i32> {
        self.columns_deeper_than(-self.pixel_reach(), y)
    }

    /// Columns of the result's row `y` that the picture covers wholly, with input pixels on all sides.
    pub fn columns_covered(&self, y: i32) -> Range<i32> {
        self.columns_deeper_than(self.pixel_reach() + 1.0, y)
    }

    /// How far from its centre a pixel of the result reaches along either axis of the input.
    fn pixel_reach(&self) -> f64 {
        let Matrix { a, b, c, d } = self.inverse;
        (a.abs() + b.abs()).max(c.abs() + d.abs()) / 2.0
    }

    /// The columns of the result's row `y` that show places at least `depth` inside the input's outline.
    fn columns_deeper_than(&self, depth: f64, y: i32) -> Range<i32> {
        let start = self.back(0, y);
        let [width, height] = self.input.to_f64();
        if width.min(height) < 2.0 * depth {
            return 0..0;
        }
        let across = crossings([depth - 0.5, width - 0.5 - depth], start[0], self.inverse.a);
        let down = crossings([depth - 0.5, height - 0.5 - depth], start[1], self.inverse.c);
        across[0].max(down[0]).ceil() as i32..(across[1].min(down[1]).floor() + 1.0) as i32
    }

    /// How many 255ths of the pixel that shows this place lie inside the input's outline.
    #[inline(always)]
    pub fn cover(&self, [x, y]: [f64; 2]) -> u8 {
        let Matrix { a, b, c, d } = self.inverse;
        let between_edges = |place: f64, length: u32, sides: [f64; 2]| {
            inside_edge(place + 0.5, sides) + inside_edge(f64::from(length) - 0.5 - place, sides) - 1.0
        };
        let share = between_edges(x, self.input.width, [a.abs(), b.abs()])
            * between_edges(y, self.input.height, [c.abs(), d.abs()]);
        (255.0 * share + 0.5) as u8
    }
}

/// After how many steps from `start` each of two edges is met, the earlier first.
fn crossings(edges: [f64; 2], start: f64, step: f64) -> [f64; 2] {
    let [one, other] = edges.map(|edge| (edge - start) / step);
    [one.min(other), one.max(other)]
}

/// A [`Warp`]'s way back in fixed point, for loops that need only the whole pixel.
#[derive(Clone, Copy)]
pub struct FixedWarp {
    /// The place that the result's first pixel shows, and how it changes with a step right and a step down.
    origin: [i64; 2],
    right: [i64; 2],
    down: [i64; 2],
}

impl FixedWarp {
    const FRACTION_BITS: u32 = 32;

    pub fn new(warp: &Warp) -> Self {
        let fixed = |value: f64| (value * (1_u64 << Self::FRACTION_BITS) as f64).round() as i64;
        let Matrix { a, b, c, d } = warp.inverse;
        Self { origin: warp.back(0, 0).map(fixed), right: [a, c].map(fixed), down: [b, d].map(fixed) }
    }

    /// The top left one of the four input pixels round what a pixel of the result shows.
    #[inline(always)]
    pub fn pixel_before(&self, x: i32, y: i32) -> Point {
        let along = |axis: usize| {
            let place = self.origin[axis] + i64::from(x) * self.right[axis] + i64::from(y) * self.down[axis];
            (place >> Self::FRACTION_BITS) as i32
        };
        Point::new(along(0), along(1))
    }
}

/// The share of a pixel that lies inside a straight edge. Its centre is `depth` inside, and its two
/// sides measure `sides` across the edge.
#[inline(always)]
fn inside_edge(depth: f64, [one, other]: [f64; 2]) -> f64 {
    // How far the nearer corner reaches over the edge.
    let over = (one + other) / 2.0 - depth.abs();
    let cut = if over <= 0.0 {
        0.0
    } else if over < one.min(other) {
        over * over / (2.0 * one * other)
    } else {
        0.5 - depth.abs() / one.max(other)
    };
    if depth < 0.0 { cut } else { 1.0 - cut }
}
