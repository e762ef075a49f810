//! Turns dither by three whole-pixel shears.
//!
//! Taking the nearest pixel loses some pixels and doubles others, which beats against a regular pattern
//! as bands of light and dark. Shears use every pixel once, so the tone holds everywhere.

use super::floor;
use crate::raster::Point;
use crate::transform::render::warp::{Warp, middle};
use crate::transform::{Matrix, Turn};

/// A one-to-one map from the result's pixels back to the input's, within about a pixel of a [`Warp`].
pub struct Permutation {
    /// The tangents of the first and third shears, and of the second, with y down.
    outer: f64,
    inner: f64,
    /// Where the input's centre lies in the result, and where the shears take that.
    from: [f64; 2],
    to: [f64; 2],
    /// The quarter turns that follow the shears.
    turn: Option<Turn>,
}

impl Permutation {
    /// `warp` must be a rotation.
    pub fn new(warp: &Warp) -> Self {
        // Going back turns the other way.
        let degrees = -warp.degrees();
        let quarters = (degrees / 90.0).round();
        let radians = (degrees - 90.0 * quarters).to_radians();
        Self {
            outer: -libm::tan(radians / 2.0),
            inner: libm::sin(radians),
            from: warp.centre,
            to: Matrix::rotation(-90.0 * quarters).y_down().apply(middle(warp.input)),
            turn: Turn::from_quarters(quarters as i64),
        }
    }

    /// The input pixel that goes to a pixel of the result.
    #[inline]
    pub fn back(&self, at: Point) -> Point {
        let Self { outer, inner, from, to, turn } = *self;
        let x = at.x + floor(outer * (f64::from(at.y) - from[1]) + 0.5);
        let y = at.y + floor(inner * (f64::from(x) - from[0]) + to[1] - from[1] + 0.5);
        let x = x + floor(outer * (f64::from(y) - to[1]) + to[0] - from[0] + 0.5);
        match turn {
            None => Point::new(x, y),
            Some(Turn::Right) => Point::new(-y, x),
            Some(Turn::Half) => Point::new(-x, -y),
            Some(Turn::Left) => Point::new(y, -x),
        }
    }
}
