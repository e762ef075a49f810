//! The angle of a rotation, and how it splits into quarter turns and a rest for the shears.

use std::fmt;
use std::str::FromStr;

use super::{Matrix, Turn, parse};
use crate::raster::ParseError;

/// A clockwise rotation in degrees: any finite number.
///
/// It parses as people type it: `30`, `-22.5`, `22,5°`, `−30`.
///
/// ```
/// # use shearpaint::*;
/// assert_eq!("22,5°".parse::<Angle>()?.degrees(), 22.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Angle(f64);

impl Angle {
    /// Stands for any angle but a quarter turn.
    pub(crate) const SLANTED: Self = Self(45.0);

    /// The angle, or `None` if `degrees` is infinite or not a number.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert!(Angle::from_degrees(-30.0).is_some() && Angle::from_degrees(f64::NAN).is_none());
    /// ```
    pub fn from_degrees(degrees: f64) -> Option<Self> {
        // Adding zero turns a negative zero into a plain one.
        degrees.is_finite().then_some(Self(degrees + 0.0))
    }

    /// Clockwise degrees, as given.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert_eq!("390".parse::<Angle>()?.degrees(), 390.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn degrees(self) -> f64 {
        self.0
    }

    /// Whether it is anything but a whole number of quarter turns.
    pub(crate) fn is_slanted(self) -> bool {
        self.0 % 90.0 != 0.0
    }

    /// The same rotation from -180° to 180°. An angle and its negative stay exact opposites.
    pub(crate) fn wrapped(self) -> f64 {
        wrap(self.0)
    }

    pub(crate) fn matrix(self) -> Matrix {
        Matrix::rotation(self.0)
    }

    /// Splits it into whole quarter turns and the degrees left over, from -45 to 45.
    pub(crate) fn split(self) -> (Option<Turn>, f64) {
        let degrees = self.wrapped();
        let quarters = ((degrees.abs() - 45.0) / 90.0).ceil().abs().copysign(degrees);
        (Turn::from_quarters(quarters as i64), degrees - 90.0 * quarters)
    }

    /// The angle that `matrix` reaches, in the same winding as this one.
    pub(crate) fn reached_by(self, matrix: Matrix) -> f64 {
        self.0 + wrap(matrix.angle() - self.wrapped())
    }
}

/// Brings degrees into the range from -180 to 180.
fn wrap(degrees: f64) -> f64 {
    let rest = degrees % 360.0;
    if rest.abs() > 180.0 { rest - 360f64.copysign(rest) } else { rest }
}

impl FromStr for Angle {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        const EXPECTED: &str = "type a number of degrees, such as 30 or -22.5";
        let angle = parse::parse_number(text).and_then(Self::from_degrees);
        angle.ok_or_else(|| ParseError(format!("{} is not an angle: {EXPECTED}", ParseError::quote(text))))
    }
}

impl fmt::Display for Angle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}°", self.0)
    }
}
