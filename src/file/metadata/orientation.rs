//! The eight ways to lay a picture down by quarter turns and flips, as EXIF numbers them.

use crate::raster::{Position, Size};
use crate::transform::{Axis, Matrix, Recipe, Step, Turn};

/// What must be done to a file's stored pixels to show them upright.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Orientation(u8);

impl Default for Orientation {
    fn default() -> Self {
        Self::UPRIGHT
    }
}

impl Orientation {
    pub const UPRIGHT: Self = Self(1);
    pub const ALL: [Self; 8] = [Self(1), Self(2), Self(3), Self(4), Self(5), Self(6), Self(7), Self(8)];

    /// A number that EXIF does not define counts as upright.
    pub fn from_exif(number: u32) -> Self {
        Self::ALL.into_iter().find(|it| it.to_exif() == number).unwrap_or_default()
    }

    pub fn to_exif(self) -> u32 {
        self.0.into()
    }

    /// The orientation that does what `matrix` does, if that is only quarter turns and flips.
    pub fn from_matrix(matrix: Matrix) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.recipe().matrix() == matrix)
    }

    /// The steps that make the stored pixels upright.
    pub fn recipe(self) -> Recipe {
        let mirror = Step::Flip(Axis::Horizontal);
        let steps: &[Step] = match self.0 {
            2 => &[mirror],
            3 => &[Step::Turn(Turn::Half)],
            4 => &[Step::Flip(Axis::Vertical)],
            5 => &[Step::Turn(Turn::Right), mirror],
            6 => &[Step::Turn(Turn::Right)],
            7 => &[Step::Turn(Turn::Left), mirror],
            8 => &[Step::Turn(Turn::Left)],
            _ => &[],
        };
        steps.iter().copied().collect()
    }

    /// The orientation that undoes this one. Only the two quarter turns do not undo themselves.
    pub fn inverse(self) -> Self {
        match self.0 {
            6 => Self(8),
            8 => Self(6),
            _ => self,
        }
    }

    /// This one and then `next`, as one.
    pub fn then(self, next: Self) -> Self {
        Self::from_matrix(next.recipe().matrix() * self.recipe().matrix()).unwrap_or_default()
    }

    /// Whether rows become columns.
    pub fn swaps_sides(self) -> bool {
        self.0 >= 5
    }

    /// Whether the stored x, and the stored y, run backwards in the result.
    pub fn reverses(self) -> [bool; 2] {
        [matches!(self.0, 2 | 3 | 7 | 8), matches!(self.0, 3 | 4 | 6 | 7)]
    }

    /// The size of the result, for stored pixels of `size`.
    pub fn size_after(self, size: Size) -> Size {
        if self.swaps_sides() { size.transposed() } else { size }
    }

    /// Where a position on stored pixels of `size` lands in the result.
    pub fn locate(self, position: Position, size: Size) -> Position {
        let [reverses_x, reverses_y] = self.reverses();
        let x = if reverses_x { f64::from(size.width) - position.x } else { position.x };
        let y = if reverses_y { f64::from(size.height) - position.y } else { position.y };
        if self.swaps_sides() { Position::new(y, x) } else { Position::new(x, y) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::{Picture, Point, Rgba};

    #[test]
    fn positions_inverses_and_products_agree_with_the_pixels() {
        let size = Size::new(3, 2);
        let stored = Picture::from_fn(size, |x, y| Rgba::new(x as u8, y as u8, 0, 255)).unwrap();
        let turned = |picture: &Picture, by: Orientation| by.recipe().apply(picture, Rgba::WHITE).unwrap();
        for orientation in Orientation::ALL {
            let shown = turned(&stored, orientation);
            let corner = orientation.locate(Position::middle_of(Point::ZERO), size).pixel();
            assert_eq!(shown.get(corner), stored.get(Point::ZERO), "{orientation:?}");
            assert_eq!(shown.size(), orientation.size_after(size));
            assert_eq!(turned(&shown, orientation.inverse()), stored);
            for next in Orientation::ALL {
                assert_eq!(turned(&shown, next), turned(&stored, orientation.then(next)));
            }
        }
    }
}
