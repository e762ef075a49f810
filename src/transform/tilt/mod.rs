//! Finding how crooked a page or a photo is.
//!
//! There are three cues, each in its own module: rows of [`print`], the vanishing point of [`uprights`], and a
//! [`horizon`]. A cue only measures. [`weigh`] alone decides which to believe, and how firmly.

mod horizon;
mod ink;
mod paper;
mod plane;
mod print;
mod segments;
mod statistics;
#[cfg(test)]
mod tests;
mod uprights;
mod weigh;

use super::{Angle, Canvas};
use crate::raster::{Picture, Position, Rgba, Size};
pub use ink::PageInk;

/// How far the search goes unless it is told otherwise, in degrees either way.
pub const USUAL_TILT: f64 = 20.0;
/// How far the search can go, in degrees either way.
pub const GREATEST_TILT: f64 = 45.0;

/// How crooked a picture is, and what else was learnt in finding that out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tilt {
    /// The turn that levels the picture.
    pub turn: Angle,
    /// The colour of the paper, if the picture is a page.
    pub paper: Option<Rgba>,
    /// How firmly the turn is believed, from 0 to 1 in hundredths.
    pub confidence: f64,
    /// The turns that would level the left and the right page of a spread, if they differ. `turn` lies midway.
    pub disagreement: Option<[Angle; 2]>,
}

/// A line that the finder went by, on the picture as it was measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineSegment {
    pub from: Position,
    pub to: Position,
}

impl Tilt {
    /// Measures `picture`. It is `None` if there is nothing to go by, or the turn is more than `most` degrees.
    pub fn of(picture: &Picture, most: f64) -> Option<Self> {
        Self::with_lines(picture, most).map(|(tilt, _)| tilt)
    }

    /// As [`Tilt::of`], with the lines that it went by.
    pub fn with_lines(picture: &Picture, most: f64) -> Option<(Self, Vec<LineSegment>)> {
        const MOST_LINES: usize = 60;
        let (mut estimate, paper) = weigh::weigh_cues(picture)?;
        // Lines of print may run down the page.
        let level = (estimate.degrees / 90.0).round() * 90.0;
        let turn_for = |degrees: f64| Angle::from_degrees(((level - degrees) * 1000.0).round() / 1000.0);
        let tilt = Self {
            turn: turn_for(estimate.degrees)?,
            paper,
            confidence: (estimate.confidence * 100.0).round() / 100.0,
            disagreement: estimate.pages.and_then(|[left, right]| Some([turn_for(left)?, turn_for(right)?])),
        };
        estimate.lines.truncate(MOST_LINES);
        (tilt.turn.degrees().abs() <= most.abs().min(GREATEST_TILT) + 0.05).then_some((tilt, estimate.lines))
    }

    /// Whether a person should look at the result before relying on it.
    pub fn is_doubtful(self) -> bool {
        self.confidence < weigh::DOUBTFUL
    }

    /// The canvas that suits the picture: a page keeps its size, and a photo is cropped.
    pub fn canvas(self) -> Canvas {
        if self.paper.is_some() { Canvas::Keep } else { Canvas::Inside }
    }

    /// Whether the turn is more than the search can be off by, and moves a corner by half a pixel.
    pub fn is_worth_turning(self, size: Size) -> bool {
        let degrees = self.turn.degrees().abs();
        let [width, height] = size.to_f64();
        degrees > 0.02 && degrees.to_radians() * width.hypot(height) > 1.0
    }
}

/// The clockwise turn that levels a page of print, or a photo with uprights or a horizon.
///
/// It is `None` if there is nothing to go by, or if the turn would be more than `most_degrees` either
/// way. More than 45 counts as 45.
///
/// ```
/// use shearpaint::{Picture, Rgba, Rotation, Size, straightening_angle};
///
/// let ruled = |x: u32, y: u32| if y % 20 < 3 && x % 50 < 44 { Rgba::BLACK } else { Rgba::WHITE };
/// let page = Picture::from_fn(Size::new(500, 400), ruled)?;
/// let crooked = Rotation::new("3".parse()?).apply(&page, Rgba::WHITE)?;
///
/// let turn = straightening_angle(&crooked, 20.0).ok_or("nothing to go by")?;
/// assert!((turn.degrees() + 3.0).abs() < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn straightening_angle(picture: &Picture, most_degrees: f64) -> Option<Angle> {
    Tilt::of(picture, most_degrees).map(|tilt| tilt.turn)
}
