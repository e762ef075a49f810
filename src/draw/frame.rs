//! A box that can be moved, resized, turned and skewed.

use crate::raster::{Point, Position, Rect};
use crate::transform::Matrix;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub centre: Position,
    pub sides: [f64; 2],
    /// How far it has been turned, clockwise, from -180 to 180.
    pub degrees: f64,
    /// From its own axes to the picture's, with y down.
    pub axes: Matrix,
}

impl Frame {
    pub fn of(rect: Rect) -> Self {
        Self { centre: rect.centre(), sides: rect.size().to_f64(), degrees: 0.0, axes: Matrix::IDENTITY }
    }

    /// The place that lies so far from the centre along its own axes.
    pub fn place(self, local: [f64; 2]) -> Position {
        self.centre + self.axes.apply(local)
    }

    pub fn local(self, place: Position) -> [f64; 2] {
        self.axes.inverse().apply(place - self.centre)
    }

    /// The middle of a side, or a corner, by its direction: -1, 0 or 1 each way. It is `out` further out.
    pub fn rim(self, direction: Point, out: f64) -> Position {
        self.place([
            f64::from(direction.x) * (self.sides[0] / 2.0 + out),
            f64::from(direction.y) * (self.sides[1] / 2.0 + out),
        ])
    }

    /// Whether a place is no more than `margin` outside it.
    pub fn contains(self, place: Position, margin: f64) -> bool {
        self.local(place).iter().zip(self.sides).all(|(gap, side)| gap.abs() <= side / 2.0 + margin)
    }

    pub fn corners(self) -> [Position; 4] {
        self.axes.corners(self.sides).map(|corner| self.centre + corner)
    }

    /// The block of pixels that it is, if its sides are level and upright.
    pub fn rect(self) -> Option<Rect> {
        let Matrix { a, b, c, d } = self.axes;
        let sides = self.axes.bounds(self.sides);
        let corner = self.corner_for(sides);
        let rect = Rect::new(
            corner.x,
            corner.y,
            corner.x + sides[0].round() as i32,
            corner.y + sides[1].round() as i32,
        );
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
    pub fn resized(self, direction: Point, by: [f64; 2], in_proportion: bool) -> Self {
        let (signs, by) = ([direction.x, direction.y].map(f64::from), self.axes.inverse().apply(by));
        let mut sides = [0, 1].map(|i| self.sides[i] + signs[i] * (by[i] + 0.5).floor());
        if in_proportion && direction.x != 0 && direction.y != 0 {
            let scale = (sides[0] / self.sides[0]).min(sides[1] / self.sides[1]);
            sides = self.sides.map(|side| (side * scale).round());
        }
        let sides = sides.map(|side| side.clamp(1.0, 400_000.0));
        Self {
            centre: self.place([0, 1].map(|i| signs[i] * (sides[i] - self.sides[i]) / 2.0)),
            sides,
            ..self
        }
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
        if turned == self { self } else { Self { centre: pivot + arm.map(|part| -part), ..turned } }
    }

    /// Where a point comes to lie when the frame `from` is moved, resized and turned onto this one.
    pub fn carry(self, position: Position, from: Self) -> Position {
        self.centre + self.map_from(from).apply(position - from.centre)
    }

    /// `skew` has y down.
    pub fn skewed(self, skew: Matrix) -> Self {
        Self { axes: skew * self.axes, ..self }
    }

    /// The map that, about the two centres, takes `other` onto it.
    pub fn map_from(self, other: Self) -> Matrix {
        let ratio = |i: usize| if other.sides[i] > 0.0 { self.sides[i] / other.sides[i] } else { 1.0 };
        self.axes * Matrix::scale(ratio(0), ratio(1)) * other.axes.inverse()
    }
}
