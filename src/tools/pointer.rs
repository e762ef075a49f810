//! The pointer as the tools see it: in the picture's pixels, with its button and the keys that are
//! held.

use crate::raster::{Point, Position};

/// The mouse button that a gesture is made with. The right one draws in the secondary colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Button {
    #[default]
    Left,
    Right,
}

/// The pointer at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pointer {
    pub at: Position,
    pub button: Button,
    pub shift: bool,
    pub ctrl: bool,
    /// Whether its press is the second of a double click.
    pub is_second_click: bool,
    /// How near, in picture pixels, counts as touching a handle.
    pub reach: f64,
    /// The top left and bottom right of what is on screen, where handles must be.
    pub view: Option<[Position; 2]>,
}

impl Pointer {
    /// The pixel under it.
    pub fn pixel(&self) -> Point {
        self.at.pixel()
    }

    /// Whether it touches a handle that stands at `position`.
    pub(super) fn is_near(&self, position: Position) -> bool {
        (self.at - position).iter().all(|gap| gap.abs() <= self.reach)
    }

    /// Whether a point is in view, by at least `margin` pixels.
    pub(super) fn can_see(&self, position: Position, margin: f64) -> bool {
        self.view.is_none_or(|[low, high]| {
            (position - low).iter().chain(&(high - position)).all(|&gap| gap >= margin)
        })
    }

    /// Whether it has left `start` by more than a hand shakes in a click.
    pub(super) fn has_left(&self, start: Self) -> bool {
        self.pixel() != start.pixel() || self.at.distance(start.at) > self.reach / 4.0
    }

    /// Whether it has gone far enough from a press for that to be meant as a drag.
    pub(super) fn is_drag_from(&self, press: Self) -> bool {
        self.at.distance(press.at) > self.reach / 2.0
    }

    /// The end of a line from `start`, at a multiple of 45° while Shift is held.
    pub(super) fn line_end(&self, start: Point) -> Point {
        let Point { x, y } = self.pixel() - start;
        // 5/12 is close to the tangent of 22.5°, midway between two such directions.
        match self.shift {
            true if x.abs() * 12 < y.abs() * 5 => start + Point::new(0, y),
            true if y.abs() * 12 < x.abs() * 5 => start + Point::new(x, 0),
            _ => self.box_end(start),
        }
    }

    /// The far corner of a box from `start`, a square while Shift is held.
    pub(super) fn box_end(&self, start: Point) -> Point {
        let Point { x, y } = self.pixel() - start;
        let side = x.abs().max(y.abs());
        let signed = |like: i32| if like < 0 { -side } else { side };
        if self.shift { start + Point::new(signed(x), signed(y)) } else { self.pixel() }
    }
}

/// A distance across and down, rounded to whole pixels.
pub(super) fn whole_pixels(distance: [f64; 2]) -> Point {
    (Position::middle_of(Point::ZERO) + distance).pixel()
}
