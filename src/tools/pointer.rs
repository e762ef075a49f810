use crate::raster::{Point, Position};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Button {
    #[default]
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pointer {
    pub at: Position,
    pub button: Button,
    pub shift: bool,
    pub ctrl: bool,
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

    pub(super) fn is_near(&self, place: Position) -> bool {
        (self.at - place).iter().all(|gap| gap.abs() <= self.reach)
    }

    /// Whether it has left `start` by more than a hand shakes in a click.
    pub(super) fn has_left(&self, start: Self) -> bool {
        self.pixel() != start.pixel() || self.at.distance(start.at) > self.reach / 4.0
    }

    /// How many whole pixels it lies from `start`.
    pub(super) fn offset_from(&self, start: Self) -> Point {
        (Position::new(0.5, 0.5) + (self.at - start.at)).pixel()
    }

    /// The end of a line from `start`, at a multiple of 45° while Shift is held.
    pub(super) fn line_end(&self, start: Point) -> Point {
        let Point { x, y } = self.pixel() - start;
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
