//! The steps of classic Paint, and the values that they take.

use std::fmt;
use std::ops::RangeInclusive;

use super::Matrix;
use crate::raster::Size;

/// The direction of a skew or a flip.
///
/// ```
/// # use shearpaint::*;
/// assert_eq!(Step::Flip(Axis::Vertical).to_string(), "flip V");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Axis {
    /// Rows slide, or left and right swap.
    Horizontal,
    /// Columns slide, or top and bottom swap.
    Vertical,
}

impl Axis {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Horizontal => Self::Vertical,
            Self::Vertical => Self::Horizontal,
        }
    }

    /// How recipe text spells it.
    pub(crate) fn letter(self) -> &'static str {
        match self {
            Self::Horizontal => "H",
            Self::Vertical => "V",
        }
    }

    /// The side of `size` that runs this way.
    pub(crate) fn side_of(self, size: Size) -> u32 {
        [size.width, size.height][self as usize]
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Horizontal => "Horizontal",
            Self::Vertical => "Vertical",
        }
    }

    pub(crate) fn adverb(self) -> &'static str {
        match self {
            Self::Horizontal => "horizontally",
            Self::Vertical => "vertically",
        }
    }
}

/// The angle of one of Paint's skews: whole degrees from -89 to 89.
///
/// ```
/// # use shearpaint::*;
/// let step = SkewAngle::new(-27).map(|angle| Step::Skew(Axis::Vertical, angle));
/// assert_eq!(step.unwrap().to_string(), "V -27");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SkewAngle(i8);

impl SkewAngle {
    pub(crate) const RANGE: RangeInclusive<i64> = -89..=89;
    pub(crate) const ZERO: Self = Self(0);

    /// The angle, or `None` unless `degrees` is -89 to 89.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert!(SkewAngle::new(89).is_some() && SkewAngle::new(90).is_none());
    /// ```
    pub fn new(degrees: i64) -> Option<Self> {
        Self::RANGE.contains(&degrees).then_some(Self(degrees as i8))
    }

    /// Its whole degrees.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert_eq!(SkewAngle::new(15).map(SkewAngle::degrees), Some(15));
    /// ```
    pub fn degrees(self) -> i64 {
        self.0.into()
    }

    pub(crate) fn negated(self) -> Self {
        Self(-self.0)
    }

    /// Its tangent, which is exactly 1 at 45° and the same to the bit on every machine.
    pub(crate) fn tangent(self) -> f64 {
        match self.0 {
            45 | -45 => self.0.signum().into(),
            degrees => libm::tan(f64::from(degrees).to_radians()),
        }
    }
}

/// The amount of one of Paint's stretches: whole percent from 1 to 500.
///
/// ```
/// # use shearpaint::*;
/// let double = Percent::new(200).unwrap();
/// let step = Step::Stretch { horizontal: double, vertical: double, hard: false };
/// assert_eq!(step.to_string(), "stretch 200 200");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Percent(u16);

impl Percent {
    pub(crate) const RANGE: RangeInclusive<i64> = 1..=500;
    pub(crate) const WHOLE: Self = Self(100);

    /// The amount, or `None` unless `percent` is 1 to 500.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert!(Percent::new(500).is_some() && Percent::new(0).is_none());
    /// ```
    pub fn new(percent: i64) -> Option<Self> {
        Self::RANGE.contains(&percent).then_some(Self(percent as u16))
    }

    /// Its whole percent.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert_eq!(Percent::new(25).map(Percent::get), Some(25));
    /// ```
    pub fn get(self) -> u32 {
        self.0.into()
    }

    /// This share of `length`, to the nearest pixel and never less than one.
    pub(crate) fn of(self, length: u32) -> u64 {
        ((u64::from(length) * u64::from(self.0) + 50) / 100).max(1)
    }
}

/// A clockwise turn by whole quarters.
///
/// ```
/// # use shearpaint::*;
/// assert_eq!(Step::Turn(Turn::Left).to_string(), "turn 270");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// By 90°.
    Right = 1,
    /// By 180°.
    Half = 2,
    /// By 270°.
    Left = 3,
}

impl Turn {
    /// The turn by so many clockwise quarters, or `None` for whole circles.
    pub(crate) fn from_quarters(quarters: i64) -> Option<Self> {
        [None, Some(Self::Right), Some(Self::Half), Some(Self::Left)][quarters.rem_euclid(4) as usize]
    }

    /// The short way round: 90, 180 or -90.
    pub(crate) fn degrees(self) -> f64 {
        match self {
            Self::Right => 90.0,
            Self::Half => 180.0,
            Self::Left => -90.0,
        }
    }
}

/// How a resize treats pixels.
///
/// ```
/// # use shearpaint::*;
/// assert_eq!(Step::Resize(Size::new(64, 48), Scaling::Hard).to_string(), "resize 64 48 hard");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    /// As `Smooth`, unless the picture has hard edges, whose pixels enlarging then repeats.
    Suited,
    /// Enlarging blends, and shrinking averages.
    Smooth,
    /// Takes the nearest pixel.
    Hard,
}

/// One thing that classic Paint can do to a whole picture. Steps collect into a [`Recipe`](super::Recipe).
///
/// ```
/// # use shearpaint::*;
/// let recipe: Recipe = [Step::Turn(Turn::Right), Step::Flip(Axis::Horizontal)].into_iter().collect();
/// assert_eq!(recipe.to_string(), "turn 90; flip H");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Turns by whole quarters.
    Turn(Turn),
    /// A horizontal flip swaps left and right.
    Flip(Axis),
    /// Stretches by percentages. Enlarging repeats pixels, and shrinking averages them.
    Stretch {
        /// The new width, as a share of the old.
        horizontal: Percent,
        /// The new height, as a share of the old.
        vertical: Percent,
        /// Whether shrinking picks the nearest pixel instead of averaging.
        hard: bool,
    },
    /// Slides whole rows or columns. A positive angle moves the top to the right, or the right side up.
    Skew(Axis, SkewAngle),
    /// Stretches to a size in pixels.
    Resize(Size, Scaling),
}

impl Step {
    /// A stretch by the same amount both ways.
    pub(crate) fn stretch(percent: Percent) -> Self {
        Self::Stretch { horizontal: percent, vertical: percent, hard: false }
    }

    /// What it does to geometry. A resize, whose effect depends on the picture, counts as doing nothing.
    pub(crate) fn matrix(self) -> Matrix {
        match self {
            Self::Resize(..) => Matrix::IDENTITY,
            Self::Turn(turn) => Matrix::rotation(turn.degrees()),
            Self::Flip(Axis::Horizontal) => Matrix::scale(-1.0, 1.0),
            Self::Flip(Axis::Vertical) => Matrix::scale(1.0, -1.0),
            Self::Stretch { horizontal, vertical, .. } => {
                Matrix::scale(f64::from(horizontal.0) / 100.0, f64::from(vertical.0) / 100.0)
            }
            Self::Skew(axis, angle) => Matrix::shear(axis, angle.tangent()),
        }
    }

    /// The step in plain words.
    pub(crate) fn caption(self) -> String {
        match self {
            Self::Turn(Turn::Right) => "Turn right by 90°".into(),
            Self::Turn(Turn::Half) => "Turn by 180°".into(),
            Self::Turn(Turn::Left) => "Turn left by 90°".into(),
            Self::Resize(size, _) => format!("Resize to {size} px"),
            Self::Flip(axis) => format!("Flip {}", axis.adverb()),
            Self::Stretch { horizontal: Percent(x), vertical: Percent(y), .. } => {
                let verb = if x.max(y) <= 100 { "Shrink" } else { "Stretch" };
                if x == y { format!("{verb} to {x}%") } else { format!("{verb} to {x}% × {y}%") }
            }
            Self::Skew(axis, angle) => format!("Skew {} by {}°", axis.adverb(), angle.0),
        }
    }
}

/// The step as recipe text.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Turn(turn) => write!(f, "turn {}", turn as u32 * 90),
            Self::Resize(Size { width, height }, scaling) => {
                let word = match scaling {
                    Scaling::Suited => "",
                    Scaling::Smooth => " smooth",
                    Scaling::Hard => " hard",
                };
                write!(f, "resize {width} {height}{word}")
            }
            Self::Flip(axis) => write!(f, "flip {}", axis.letter()),
            Self::Stretch { horizontal, vertical, hard } => {
                let hard = if hard { " hard" } else { "" };
                write!(f, "stretch {} {}{hard}", horizontal.0, vertical.0)
            }
            Self::Skew(axis, angle) => write!(f, "{} {}", axis.letter(), angle.0),
        }
    }
}
