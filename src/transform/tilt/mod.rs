//! Finding how crooked a page or a photo is.

mod lines;
mod paper;
mod plane;
mod print;

use super::{Angle, Canvas};
use crate::raster::{Picture, Rgba, Size};
use plane::Plane;

/// How far the search goes unless it is told otherwise, and at most, in degrees either way.
pub const USUAL_TILT: f64 = 20.0;
pub const GREATEST_TILT: f64 = 45.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tilt {
    /// The turn that levels the picture.
    pub turn: Angle,
    /// The colour of the paper, if the picture is a page.
    pub paper: Option<Rgba>,
}

impl Tilt {
    /// A page keeps its size, and a photo is cropped.
    pub fn canvas(self) -> Canvas {
        if self.paper.is_some() { Canvas::Keep } else { Canvas::Inside }
    }

    /// Whether the turn is more than the search can be off by, and moves a corner by half a pixel.
    pub fn shows_on(self, size: Size) -> bool {
        let (degrees, [width, height]) = (self.turn.degrees().abs(), size.to_f64());
        degrees > 0.02 && degrees.to_radians() * width.hypot(height) > 1.0
    }

    pub fn of(picture: &Picture, most: f64) -> Option<Self> {
        let (most, page) = (most.abs().min(GREATEST_TILT), Plane::of(picture, 2_600_000));
        if page.width.min(page.height) < 24 {
            return None;
        }
        let (rows, paper) = (print::rows(&page), paper::paper(picture));
        // A pale sky is no paper, since the marks lie elsewhere.
        let ground = rows.as_ref().map_or(0, |rows| u32::from(rows.ground));
        let light = paper.filter(|&paper| (190..ground + 20).contains(&plane::brightness(paper)));
        // The less it looks like paper, the more it must look like print.
        let (clarity, agreement) = match (light, paper) {
            (Some(_), _) => (2.5, 0.4),
            (None, Some(_)) => (3.5, 0.8),
            (None, None) => (5.0, 0.8),
        };
        let vague = rows.as_ref().map(|rows| rows.degrees);
        let rows = rows.filter(|rows| rows.clarity >= clarity && rows.agreement >= agreement);
        let by_lines = || {
            let photo =
                Some(Plane::of(picture, 900_000)).filter(|plane| plane.width.min(plane.height) >= 24)?;
            lines::level(&photo, most)
        };
        let (level, paper) = match rows {
            Some(rows) if rows.lettered && paper.is_none() => (by_lines().unwrap_or(rows.degrees), None),
            Some(rows) if rows.lettered => (rows.degrees, paper),
            // A form, a table or music has more rules than letters.
            Some(rows) if light.is_some() && rows.blocks >= 3 && rows.agreement >= 0.8 => {
                (rows.degrees, paper)
            }
            _ => {
                // On a page that is mostly a picture, its edges and what print there is run the same way.
                let level = by_lines()?;
                (level, light.filter(|_| vague.is_some_and(|degrees| (degrees - level).abs() < 0.1)))
            }
        };
        // Lines of print may run down the page.
        let turn = (((level / 90.0).round() * 90.0 - level) * 1000.0).round() / 1000.0 + 0.0;
        Some(Self { turn: Angle::from_degrees(turn).filter(|_| turn.abs() <= most + 0.05)?, paper })
    }
}

/// The clockwise turn that levels a page of print, or a photo with a clear horizon or uprights.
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
