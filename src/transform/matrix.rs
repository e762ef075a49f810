//! The 2 × 2 matrices that say what steps do to geometry, and the measures of how far two differ.

use std::ops::{Mul, Sub};

use super::Axis;
use crate::raster::Size;

/// The linear map `[a, b; c, d]`, with y up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrix {
    pub a: f64,
    pub b: f64,
    pub c: f64,
    pub d: f64,
}

impl Matrix {
    pub const IDENTITY: Self = Self::scale(1.0, 1.0);

    pub const fn new(a: f64, b: f64, c: f64, d: f64) -> Self {
        Self { a, b, c, d }
    }

    pub const fn scale(x: f64, y: f64) -> Self {
        Self::new(x, 0.0, 0.0, y)
    }

    /// The shear that slides rows (horizontal) or columns (vertical) by `tangent` times their distance
    /// from the centre.
    pub fn shear(axis: Axis, tangent: f64) -> Self {
        match axis {
            Axis::Horizontal => Self::new(1.0, tangent, 0.0, 1.0),
            Axis::Vertical => Self::new(1.0, 0.0, tangent, 1.0),
        }
    }

    /// A clockwise rotation, exact at quarter turns and the same to the bit on every machine.
    pub fn rotation(degrees: f64) -> Self {
        let (mut sin, mut cos) = libm::sincos((degrees % 360.0).to_radians());
        if degrees % 90.0 == 0.0 {
            (sin, cos) = (sin.round(), cos.round());
        }
        Self::new(cos, sin, -sin, cos)
    }

    pub fn determinant(self) -> f64 {
        self.a * self.d - self.b * self.c
    }

    pub fn inverse(self) -> Self {
        let det = self.determinant();
        Self::new(self.d / det, -self.b / det, -self.c / det, self.a / det)
    }

    /// The same map for coordinates with y down, as in a picture or on screen.
    pub fn y_down(self) -> Self {
        Self::new(self.a, -self.b, -self.c, self.d)
    }

    /// Maps a vector.
    pub fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.a * x + self.b * y, self.c * x + self.d * y]
    }

    /// The width and height of the upright box around a mapped box.
    pub fn bounds(self, [width, height]: [f64; 2]) -> [f64; 2] {
        Self::new(self.a.abs(), self.b.abs(), self.c.abs(), self.d.abs()).apply([width, height])
    }

    /// The corners of a centred box once mapped, in order round it.
    pub fn corners(self, [width, height]: [f64; 2]) -> [[f64; 2]; 4] {
        [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]].map(|[x, y]| self.apply([x * width, y * height]))
    }

    /// The most and the least that it stretches any direction.
    fn singular_values(self) -> (f64, f64) {
        let length = |x: f64, y: f64| (x * x + y * y).sqrt() / 2.0;
        let turning = length(self.a + self.d, self.b - self.c);
        let mirroring = length(self.a - self.d, self.b + self.c);
        (turning + mirroring, (turning - mirroring).abs())
    }

    /// The most that it lengthens any vector.
    pub fn spectral_norm(self) -> f64 {
        self.singular_values().0
    }

    /// The long axis over the short axis of what a circle becomes: 1 for a rotation.
    pub fn distortion(self) -> f64 {
        let (most, least) = self.singular_values();
        most / least
    }

    /// The clockwise angle of the nearest rotation, from -180 to 180.
    pub fn angle(self) -> f64 {
        libm::atan2(self.b - self.c, self.a + self.d).to_degrees()
    }

    /// How far a point 1000 px from the centre can land from where `target` puts it.
    pub fn drift(self, target: Self) -> f64 {
        1000.0 * (self - target).spectral_norm()
    }

    /// How far the worst corner of a picture lands from where `target` puts it.
    pub fn corner_drift(self, target: Self, size: Size) -> f64 {
        let [x, y] = size.to_f64().map(|side| side / 2.0);
        let miss = |corner| {
            let [dx, dy] = (self - target).apply(corner);
            (dx * dx + dy * dy).sqrt()
        };
        miss([x, y]).max(miss([x, -y]))
    }
}

impl Mul for Matrix {
    type Output = Self;

    /// `right` first, then `self`.
    fn mul(self, right: Self) -> Self {
        let [a, c] = self.apply([right.a, right.c]);
        let [b, d] = self.apply([right.b, right.d]);
        Self::new(a, b, c, d)
    }
}

impl Sub for Matrix {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.a - other.a, self.b - other.b, self.c - other.c, self.d - other.d)
    }
}
