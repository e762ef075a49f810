//! Where a file's pixels have gone since it was opened, so that what points at them can follow.

use serde::{Deserialize, Serialize};

use super::Orientation;
use crate::raster::{Position, Size};

/// An affine map from the pixels as their file stored them to the picture as it is now. Turns, flips,
/// skews, stretches and crops are all affine, so it is enough to follow three corners through them.
/// Recovery copies store the names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Movement {
    /// The width and height of the stored pixels.
    pub before: [f64; 2],
    /// The width and height of the picture now.
    pub after: [f64; 2],
    /// Where the top left, top right and bottom left corners of the stored pixels are now.
    corners: [[f64; 2]; 3],
}

/// An upright box on a picture, in pixels. With no size, it is a point.
#[derive(Clone, Copy, Debug)]
pub struct CentredBox {
    pub centre: [f64; 2],
    pub size: [f64; 2],
}

impl Movement {
    /// The movement of a picture of `size` that has stayed as it was.
    pub fn identity(size: Size) -> Self {
        let sides @ [width, height] = size.to_f64();
        Self { before: sides, after: sides, corners: [[0.0, 0.0], [width, 0.0], [0.0, height]] }
    }

    /// This movement and then another, which makes a picture of `size` and puts each position where
    /// `locate` says.
    pub fn then(self, size: Size, locate: impl Fn(Position) -> Position) -> Self {
        let corners = self.corners.map(|[x, y]| locate(Position::new(x, y))).map(|it| [it.x, it.y]);
        Self { before: self.before, after: size.to_f64(), corners }
    }

    /// This movement and then the turns and flips of `orientation`.
    pub fn then_oriented(self, orientation: Orientation) -> Self {
        let size = Size::new(self.after[0] as u32, self.after[1] as u32);
        self.then(orientation.size_after(size), |position| orientation.locate(position, size))
    }

    /// Whether both leave every pixel in the same place, on a canvas of the same size.
    pub fn is_same_as(self, other: Self) -> bool {
        let mut pairs = self.corners.as_flattened().iter().zip(other.corners.as_flattened());
        self.after == other.after && pairs.all(|(one, other)| (one - other).abs() < 0.01)
    }

    /// Whether every pixel is where the file stored it.
    pub fn is_identity(self) -> bool {
        self.is_same_as(Self::identity(Size::new(self.before[0] as u32, self.before[1] as u32)))
    }

    /// How far a step of one stored pixel to the right goes now, and how far one down.
    fn steps(self) -> [[f64; 2]; 2] {
        let [origin, ends @ ..] = self.corners;
        [0, 1].map(|side| [0, 1].map(|axis| (ends[side][axis] - origin[axis]) / self.before[side]))
    }

    /// Where a stored position is now. That may be outside the picture.
    pub fn point(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [right, down] = self.steps();
        [0, 1].map(|axis| self.corners[0][axis] + x * right[axis] + y * down[axis])
    }

    /// A circle's new diameter, such that its area follows the picture's.
    pub fn diameter(self, before: f64) -> f64 {
        let [right, down] = self.steps();
        before * (right[0] * down[1] - right[1] * down[0]).abs().sqrt()
    }

    /// The upright box around what a stored box has become, cut to the picture. Returns `None` if next to
    /// nothing of it is left: less than a quarter of itself, or of the picture if that is smaller.
    pub fn bounds(self, stored: CentredBox) -> Option<CentredBox> {
        let [right, down] = self.steps();
        let [width, height] = stored.size;
        let mut moved = CentredBox { centre: self.point(stored.centre), size: [0.0; 2] };
        let mut share_left = 1.0;
        for axis in 0..2 {
            let side = (width * right[axis]).abs() + (height * down[axis]).abs();
            let start = moved.centre[axis] - side / 2.0;
            let end = (start + side).min(self.after[axis]);
            let start = start.max(0.0);
            if end < start || !side.is_finite() || !moved.centre[axis].is_finite() {
                return None;
            }
            if side > 0.0 {
                share_left *= (end - start) / side.min(self.after[axis]);
            }
            moved.centre[axis] = (start + end) / 2.0;
            moved.size[axis] = end - start;
        }
        (share_left >= 0.25).then_some(moved)
    }
}
