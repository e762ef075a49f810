//! What Straighten has found in the picture, for the person to judge it by.

use crate::raster::{Picture, Rect, Rgba};
use crate::transform::{Angle, Canvas, LineSegment, PageInk, Tilt, USUAL_TILT};

/// The choices that Straighten made for the open page, before the person could change them.
#[derive(Clone, Copy)]
pub struct Suggested {
    pub canvas: Canvas,
    pub background: Rgba,
    /// The angle, if it is too small to be worth the wear of turning by it.
    pub negligible_turn: Option<Angle>,
}

/// Everything here is in the pixels of the picture that was measured, before its rotation.
pub struct Straightening {
    /// `None` if there was nothing to go by.
    pub tilt: Option<Tilt>,
    /// The lines that the tilt was taken from.
    pub lines: Vec<LineSegment>,
    /// Where the print is, if the picture is a page.
    ink: Option<PageInk>,
}

impl Straightening {
    pub fn measure(picture: &Picture) -> Self {
        let Some((tilt, lines)) = Tilt::with_lines(picture, USUAL_TILT) else {
            return Self { tilt: None, lines: Vec::new(), ink: None };
        };
        Self { tilt: Some(tilt), lines, ink: tilt.paper.map(|paper| PageInk::of(picture, paper)) }
    }

    /// The boxes of print that this turn would cut off.
    pub fn cut_off_ink(&self, turn: Angle, canvas: Canvas) -> Vec<Rect> {
        self.ink.as_ref().map(|ink| ink.cut_off(turn, canvas)).unwrap_or_default()
    }
}
