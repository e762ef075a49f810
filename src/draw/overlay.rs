//! Paint that is described by where it goes, and has no pixels of its own.

use super::{Region, Span};
use crate::raster::{Picture, Point, Rect, Rgba};

/// Regions of colour, from the bottom up. However much it covers, it is quick to make and to show.
#[derive(Clone, Debug, PartialEq)]
pub struct Overlay {
    pub regions: Vec<(Region, Rgba)>,
    /// How many times too large the regions are drawn, for antialiasing.
    pub scale: i32,
}

/// Pixels of one row that get the same paint.
#[derive(Clone, Copy)]
pub struct PaintRun {
    pub span: Span,
    pub colour: Rgba,
    /// How many 255ths of each pixel it covers.
    pub cover: u8,
}

impl PaintRun {
    /// What one of its pixels becomes.
    #[inline]
    pub fn laid_on(self, below: Rgba) -> Rgba {
        let painted = inked(below, self.colour);
        if self.cover == 255 { painted } else { painted.mix(below, self.cover) }
    }
}

impl Overlay {
    pub fn new(regions: Vec<(Region, Rgba)>, scale: i32) -> Self {
        Self { regions, scale }
    }

    /// Its paint in the order of painting, for the picture reduced `reduce` times each way.
    pub fn runs(&self, reduce: i32) -> impl Iterator<Item = PaintRun> {
        self.regions.iter().flat_map(move |&(ref region, colour)| {
            let coverage = region.coverage(self.scale * reduce);
            coverage.into_iter().map(move |(span, cover)| PaintRun { span, colour, cover })
        })
    }

    /// About how many pixels laying it touches, counting the neighbours of each run.
    pub fn area(&self) -> u64 {
        let spans = self.regions.iter().flat_map(|(region, _)| region.spans());
        spans.map(|span| (span.right - span.left + 64 * self.scale) as u64).sum::<u64>()
            / self.scale.pow(2) as u64
    }

    /// The smallest block of pixels that holds all of its paint.
    pub fn bounds(&self) -> Rect {
        self.regions
            .iter()
            .fold(Rect::default(), |all, (region, _)| all.union(region.bounds()))
            .cells(self.scale)
    }

    /// Paints it on the picture that it was made for.
    pub fn lay_on(&self, picture: &mut Picture) {
        self.lay_at(picture, Point::ZERO);
    }

    /// Paints it on a picture that holds all of it, and whose top left corner lies at `corner`.
    pub fn lay_at(&self, picture: &mut Picture, corner: Point) {
        for run in self.runs(1) {
            let rect = run.span.rect().moved(Point::ZERO - corner);
            for pixel in picture.span_mut(rect.top, rect) {
                *pixel = run.laid_on(*pixel);
            }
        }
    }
}

/// Paint laid on a pixel. Wholly clear paint erases, since it could do nothing else.
#[inline]
pub fn inked(below: Rgba, ink: Rgba) -> Rgba {
    if ink.a == 0 { Rgba::TRANSPARENT } else { ink.over(below) }
}
