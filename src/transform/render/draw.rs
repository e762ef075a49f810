//! The ways to draw a chain: whole or in part, at 8 or 16 bits, and for palette indices.

use std::borrow::Cow;

use super::Chain;
use super::painter::Painter;
use super::pass::{Filter, Pass};
use crate::raster::{DeepPicture, Error, Picture, Pixel, PixelBuffer, Progress, Rect, Rgba};

/// The most 16-bit pixels that a shrink can sum without overflowing.
const MOST_DEEP_AVERAGED: u64 = 1 << 32;

impl Chain {
    /// Draws the whole result. `picture` has the size that the chain was made for.
    pub fn render(&self, picture: &Picture, background: Rgba, progress: &Progress) -> Result<Picture, Error> {
        self.view(picture, background, self.whole()?, 1, progress)
    }

    /// Draws `rect` of the result, with each `reduce` × `reduce` block of it averaged into one pixel.
    pub fn view(
        &self,
        picture: &Picture,
        background: Rgba,
        rect: Rect,
        reduce: u32,
        progress: &Progress,
    ) -> Result<Picture, Error> {
        self.draw(picture, None, background, (rect, reduce), progress)
    }

    /// Draws the whole result of a 16-bit picture, through the same kernels.
    pub fn render_deep(
        &self,
        picture: &DeepPicture,
        background: Rgba,
        progress: &Progress,
    ) -> Result<DeepPicture, Error> {
        for pass in self.earlier.iter().chain([&self.last]) {
            if let Some(Filter::Average(average)) = pass.filter {
                let averaged = average.back_rect(pass.canvas.rect()).size();
                if averaged.area() > MOST_DEEP_AVERAGED {
                    averaged.checked()?;
                }
            }
        }
        self.draw(picture, None, background, (self.whole()?, 1), progress)
    }

    /// Moves `indices`, which holds a number for each pixel of `picture`, as [`Chain::render`] moves those
    /// pixels. New corners are clear. Where a filter blends colours, the numbers mean nothing.
    pub fn render_indices(
        &self,
        picture: &Picture,
        indices: &Picture,
        progress: &Progress,
    ) -> Result<Picture, Error> {
        self.draw(indices, Some(picture), Rgba::TRANSPARENT, (self.whole()?, 1), progress)
    }

    /// The rectangle of the whole result, if a picture may be that large.
    fn whole(&self) -> Result<Rect, Error> {
        Ok(self.size().checked()?.rect())
    }

    /// Runs the passes in turn, the last for a rectangle and a reduction. With a `guide`, the first
    /// judges that picture in place of its input.
    fn draw<B: PixelBuffer>(
        &self,
        input: &B,
        mut guide: Option<&Picture>,
        background: Rgba,
        view: (Rect, u32),
        progress: &Progress,
    ) -> Result<B, Error> {
        let mut paint = |pass: &Pass, input: &B, (rect, reduce): (Rect, u32)| {
            let guide = match guide.take() {
                _ if !pass.needs_guide() => None,
                Some(guide) => Some(Cow::Borrowed(guide)),
                None => Some(input.eight_bit()?),
            };
            let painter =
                Painter::new(pass, input, guide.as_deref(), Pixel::from_rgba(background), self.level);
            painter.paint::<B>(rect, reduce, progress)
        };
        let mut built: Option<B> = None;
        for pass in &self.earlier {
            built = Some(paint(pass, built.as_ref().unwrap_or(input), (pass.window.size().rect(), 1))?);
        }
        paint(&self.last, built.as_ref().unwrap_or(input), view)
    }
}
