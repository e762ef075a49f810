//! The moves that a transformation is made of.

use super::render::{ENLARGEMENT, centred_shift, skew_shift};
use super::{Axis, Matrix, Step};
use crate::raster::Size;

/// One move in a transformation: a step of Paint's, or something only this program can do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    /// A step that classic Paint can do too.
    Step(Step),
    /// A shear at any angle that moves rows or columns by whole pixels. Each shift depends only on
    /// the distance from the centre, so the opposite shear undoes it on a canvas of any size.
    PixelShear(Axis, f64),
    /// A shear at any angle through the long filter. Up to three in a row, in the order H, V, H,
    /// are drawn as one, with no rounding between them.
    SmoothShear(Axis, f64),
    /// Enlarges pixel art along its edges. Only as a chain's first operation does it find any.
    Enlarge,
    /// Shrinks it back to its own colours, after turns and shears.
    ShrinkBack,
    /// Crops or pads to a size, about the centre.
    Frame(Size),
    /// The same about a place so many pixels right of the centre and below it, which is how a pivot
    /// is kept still.
    FrameAt(Size, [f64; 2]),
    /// Stretches to a size as Paint does: enlarging repeats pixels, and shrinking averages them.
    Resize(Size),
}

impl Operation {
    /// What it does to a picture of `size`, about the centre.
    pub fn matrix(self, size: Size) -> Matrix {
        match self {
            Self::PixelShear(axis, tangent) | Self::SmoothShear(axis, tangent) => {
                Matrix::shear(axis, tangent)
            }
            Self::Enlarge => Matrix::scale(ENLARGEMENT.into(), ENLARGEMENT.into()),
            Self::ShrinkBack => Self::Enlarge.matrix(size).inverse(),
            Self::Frame(_) | Self::FrameAt(..) => Matrix::IDENTITY,
            Self::Resize(new) | Self::Step(Step::Resize(new, _)) => Matrix::scale(
                f64::from(new.width) / f64::from(size.width),
                f64::from(new.height) / f64::from(size.height),
            ),
            Self::Step(step) => step.matrix(),
        }
    }

    /// Where it takes a place, counted from the canvas's centre with y down. A shear by whole pixels
    /// moves the place with its row or column. `before` and `after` are the sizes of the canvas.
    pub fn follow(self, mut place: [f64; 2], before: Size, after: Size) -> [f64; 2] {
        if let Self::FrameAt(_, [right, down]) = self {
            return [place[0] - right, place[1] - down];
        }
        let (Some((axis, tangent)), Self::Step(_) | Self::PixelShear(..)) = (self.shear(), self) else {
            return self.matrix(before).y_down().apply(place);
        };
        let lines = axis.other().side_of(before);
        let line = ((place[axis.other() as usize] + f64::from(lines) / 2.0) as u32).min(lines - 1);
        let growth = (axis.side_of(after) - axis.side_of(before)) as i32;
        place[axis as usize] += if let Self::Step(_) = self {
            f64::from(skew_shift(tangent, line, lines, growth)) - f64::from(growth) / 2.0
        } else {
            centred_shift(tangent, line, lines).into()
        };
        place
    }

    /// Its axis and tangent, if it is a shear.
    pub fn shear(self) -> Option<(Axis, f64)> {
        match self {
            Self::Step(Step::Skew(axis, angle)) => Some((axis, angle.tangent())),
            Self::PixelShear(axis, tangent) | Self::SmoothShear(axis, tangent) => Some((axis, tangent)),
            Self::Step(_)
            | Self::Enlarge
            | Self::ShrinkBack
            | Self::Frame(_)
            | Self::FrameAt(..)
            | Self::Resize(_) => None,
        }
    }

    /// The percentage, if it stretches or shrinks the same both ways.
    pub fn uniform_percent(self) -> Option<u32> {
        match self {
            Self::Step(Step::Stretch { horizontal, vertical, .. }) if horizontal == vertical => {
                Some(horizontal.get())
            }
            Self::Enlarge => Some(100 * ENLARGEMENT),
            Self::ShrinkBack => Some(100 / ENLARGEMENT),
            Self::PixelShear(..) | Self::SmoothShear(..) => None,
            Self::Step(_) | Self::Frame(_) | Self::FrameAt(..) | Self::Resize(_) => None,
        }
    }

    /// The operation in plain words.
    pub fn caption(self) -> String {
        match self {
            Self::Step(step) => step.caption(),
            Self::PixelShear(axis, tangent) | Self::SmoothShear(axis, tangent) => {
                // Adding zero takes the sign off a negative zero.
                let degrees = format!("{:.2}", (100.0 * tangent.atan().to_degrees()).round() / 100.0 + 0.0);
                let degrees = degrees.trim_end_matches('0').trim_end_matches('.');
                format!("Skew {} by {degrees}°", axis.adverb())
            }
            Self::Enlarge => format!("Enlarge to {ENLARGEMENT}00% along the edges"),
            Self::ShrinkBack => "Shrink back to its own colours".into(),
            Self::Frame(size) | Self::FrameAt(size, _) => format!("Crop to {size} px"),
            Self::Resize(size) => format!("Resize to {size} px"),
        }
    }
}
