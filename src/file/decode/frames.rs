//! The screen of an animation, on which each frame changes only a part.

use crate::raster::{Error, Picture, Point, Rect, Rgba, Size};

/// What becomes of a frame's part of the screen once it has been shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Disposal {
    Keep,
    Clear,
    Restore,
}

pub struct Screen {
    size: Size,
    /// `None` while it is wholly clear.
    pixels: Option<Picture>,
}

impl Screen {
    pub fn new(size: Size) -> Self {
        Self { size, pixels: None }
    }

    /// Returns the screen with `frame` laid on it by `blend(old, new)`.
    pub fn show(
        &mut self,
        frame: &Picture,
        origin: Point,
        blend: fn(Rgba, Rgba) -> Rgba,
        disposal: Disposal,
    ) -> Result<Picture, Error> {
        let mut shown = self.pixels.as_ref().map_or_else(|| Picture::clear(self.size), Picture::try_clone)?;
        shown.combine(frame, origin, blend);
        if disposal != Disposal::Restore {
            let left = self.pixels.insert(shown.try_clone()?);
            let part = if disposal == Disposal::Clear {
                frame.rect().moved(origin).intersect(left.rect())
            } else {
                Rect::default()
            };
            part.rows().for_each(|y| left.span_mut(y, part).fill(Rgba::TRANSPARENT));
        }
        Ok(shown)
    }
}
