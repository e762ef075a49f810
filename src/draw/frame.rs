//! A box that can be moved, resized, turned and skewed.

use crate::raster::{Point, Position, Rect, Size};
use crate::transform::Matrix;

/// The box that a selection, a shape or a text stands in. It may be turned and skewed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub centre: Position,
    /// Its width and height, along its own axes.
    pub sides: [f64; 2],
    /// How far it has been turned, clockwise, from -180 to 180.
    pub degrees: f64,
    /// The map from its own axes to the picture's, with y down.
    pub axes: Matrix,
}

impl Frame {
    /// The frame that a block of pixels is.
    pub fn of(rect: Rect) -> Self {
        Self::level(rect.centre(), rect.size().to_f64())
    }

    /// A frame that is neither turned nor skewed.
    pub fn level(centre: Position, sides: [f64; 2]) -> Self {
        Self { centre, sides, degrees: 0.0, axes: Matrix::IDENTITY }
    }

    /// The point of the picture that lies so far from the centre along its own axes.
    pub fn place(self, local: [f64; 2]) -> Position {
        self.centre + self.axes.apply(local)
    }

    /// How far a point of the picture lies from the centre, along its own axes.
    pub fn local(self, position: Position) -> [f64; 2] {
        self.axes.inverse().apply(position - self.centre)
    }

    /// The middle of a side, or a corner, by its direction: -1, 0 or 1 each way. It is `out` further out.
    pub fn rim(self, direction: Point, out: f64) -> Position {
        self.place([0, 1].map(|i| f64::from([direction.x, direction.y][i]) * (self.sides[i] / 2.0 + out)))
    }

    /// Whether a point is no more than `margin` outside it.
    pub fn contains(self, position: Position, margin: f64) -> bool {
        self.local(position).iter().zip(self.sides).all(|(gap, side)| gap.abs() <= side / 2.0 + margin)
    }

    pub fn corners(self) -> [Position; 4] {
        self.axes.corners(self.sides).map(|corner| self.centre + corner)
    }

    /// The block of pixels that it is, if its sides are level and upright.
    pub fn rect(self) -> Option<Rect> {
        let Matrix { a, b, c, d } = self.axes;
        let sides = self.axes.bounds(self.sides);
        let rect =
            Rect::at(self.corner_for(sides), Size::new(sides[0].round() as u32, sides[1].round() as u32));
        ((a * b).abs() + (c * d).abs() < 1e-9).then_some(rect)
    }

    /// The top left pixel of a block of these sides that has the same centre, or as nearly as it can.
    pub fn corner_for(self, sides: [f64; 2]) -> Point {
        (self.centre + sides.map(|side| 0.499 - side / 2.0)).pixel()
    }

    pub fn moved(self, by: Point) -> Self {
        Self { centre: self.centre + [by.x, by.y].map(f64::from), ..self }
    }

    /// With the side or corner in `direction` dragged `by`, to whole pixels. The opposite one stays.
    pub fn resized(self, direction: Point, by: [f64; 2]) -> Self {
        let by = self.axes.inverse().apply(by).map(|distance| (distance + 0.5).floor());
        let growth = [f64::from(direction.x) * by[0], f64::from(direction.y) * by[1]];
        self.with_sides(direction, [0, 1].map(|i| self.sides[i] + growth[i]))
    }

    /// The largest frame within it that has the proportions of `other`. The corner in `direction` moves.
    pub fn in_proportion_to(self, other: Self, direction: Point) -> Self {
        let scale = (self.sides[0] / other.sides[0]).min(self.sides[1] / other.sides[1]);
        self.with_sides(direction, other.sides.map(|side| (side * scale).round()))
    }

    /// With another width and height, reached by moving the side or corner in `direction`.
    pub fn with_sides(self, direction: Point, sides: [f64; 2]) -> Self {
        let sides = sides.map(|side| side.clamp(1.0, 4.0 * f64::from(Size::MAX_SIDE)));
        let shift =
            [0, 1].map(|i| f64::from([direction.x, direction.y][i]) * (sides[i] - self.sides[i]) / 2.0);
        Self { centre: self.place(shift), sides, ..self }
    }

    /// Turned about its centre until it stands at `degrees`.
    pub fn turned_to(self, degrees: f64) -> Self {
        let degrees = 180.0 - (180.0 - degrees).rem_euclid(360.0);
        let [now, then] = [self.degrees, degrees].map(|degrees| Matrix::rotation(degrees).y_down());
        let axes = if self.axes == now { then } else { then * now.inverse() * self.axes };
        Self { degrees, axes, ..self }
    }

    /// Turned about `pivot` until it stands at `degrees`.
    pub fn turned_about(self, pivot: Position, degrees: f64) -> Self {
        let turned = self.turned_to(degrees);
        let arm = turned.axes.apply(self.local(pivot));
        if turned == self || pivot == self.centre {
            turned
        } else {
            Self { centre: pivot + arm.map(|part| -part), ..turned }
        }
    }

    /// Where a point comes to lie when the frame `from` is moved, resized and turned onto this one.
    pub fn carry(self, position: Position, from: Self) -> Position {
        self.centre + self.map_from(from).apply(position - from.centre)
    }

    /// Skewed about its centre, by a matrix that has y down.
    pub fn skewed(self, skew: Matrix) -> Self {
        Self { axes: skew * self.axes, ..self }
    }

    /// The map that, about the two centres, takes `other` onto it.
    fn map_from(self, other: Self) -> Matrix {
        let ratio = |i: usize| if other.sides[i] > 0.0 { self.sides[i] / other.sides[i] } else { 1.0 };
        self.axes * Matrix::scale(ratio(0), ratio(1)) * other.axes.inverse()
    }
}

/// The outer corners of a block of pixels, in order round it from the top left.
pub fn corner_positions(rect: Rect) -> [Position; 4] {
    rect.corners().map(|(x, y)| Position::corner_of(Point::new(x, y)))
}
