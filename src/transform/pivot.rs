//! The point that a rotation turns about, when that is not the picture's centre.

use std::fmt;
use std::str::FromStr;

use super::parse;
use crate::raster::{ParseError, Position};

/// How far from the picture's corner a pivot may lie, in pixels each way.
const FURTHEST: f64 = 1_000_000.0;

/// The point that a rotation turns about: the middle of the pixel in column `x` and row `y`, counted
/// from 0 at the top left. Fractions are allowed, and it may lie outside the picture.
///
/// It parses as people type it: `12,30`, `-3.5 4`, `(12,5; 7,5)`.
///
/// ```
/// use shearpaint::Pivot;
///
/// let shoulder: Pivot = "12, 30".parse()?;
/// assert_eq!(shoulder.to_string(), "12,30");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pivot {
    x: f64,
    y: f64,
}

impl Pivot {
    /// The pivot, or `None` unless both numbers are within a million of 0.
    ///
    /// ```
    /// # use shearpaint::Pivot;
    /// let top_left_corner = Pivot::new(-0.5, -0.5);
    /// assert!(top_left_corner.is_some() && Pivot::new(f64::NAN, 0.0).is_none());
    /// ```
    pub fn new(x: f64, y: f64) -> Option<Self> {
        (x.abs() <= FURTHEST && y.abs() <= FURTHEST).then_some(Self { x, y })
    }

    /// The pivot at a place on the picture, or `None` if that is too far off.
    pub(crate) fn at(position: Position) -> Option<Self> {
        Self::new(position.x - 0.5, position.y - 0.5)
    }

    pub(crate) fn position(self) -> Position {
        Position::new(self.x + 0.5, self.y + 0.5)
    }
}

impl FromStr for Pivot {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let refusal = |why: &str| ParseError(format!("{} is not a pivot: {why}", ParseError::quote(text)));
        let [x, y] = parse::parse_pair(text).ok_or_else(|| refusal("type a column and a row, like 12,30"))?;
        Self::new(x, y).ok_or_else(|| refusal("it must lie within a million pixels of the picture's corner"))
    }
}

impl fmt::Display for Pivot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.x, self.y)
    }
}
