//! Builds an animation's whole frames from the parts that its file stores.

use crate::raster::{Error, Picture, Point, Rgba, Size};

/// What becomes of the area that a part covers, once its frame has been shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Disposal {
    Keep,
    Clear,
    /// It goes back to what it was before the part was drawn.
    Restore,
}

/// The canvas of an animation, on which each part is drawn over what the earlier ones left.
pub struct Compositor {
    size: Size,
    /// `None` until a part has been kept on it.
    canvas: Option<Picture>,
}

impl Compositor {
    pub fn new(size: Size) -> Self {
        Self { size, canvas: None }
    }

    /// Draws `part` at `origin` by `blend(old, new)`, and returns the whole frame.
    pub fn draw(
        &mut self,
        part: &Picture,
        origin: Point,
        blend: fn(Rgba, Rgba) -> Rgba,
        disposal: Disposal,
    ) -> Result<Picture, Error> {
        let mut frame = match &self.canvas {
            Some(canvas) => canvas.try_clone()?,
            None => Picture::clear(self.size)?,
        };
        frame.combine(part, origin, blend);
        match disposal {
            Disposal::Keep => self.canvas = Some(frame.try_clone()?),
            Disposal::Clear => {
                self.canvas.insert(frame.try_clone()?).combine(part, origin, |_, _| Rgba::TRANSPARENT)
            }
            Disposal::Restore => {}
        }
        Ok(frame)
    }
}
