//! Layers are mostly blank: clear, and hiding no colour. Memory that has never been written reads as blank
//! and costs nothing, so these take care not to write it.

use super::LayerStyle;
use super::composite::is_blank;
use crate::raster::{Error, Picture, Point, Rect, Rgba, Size};

impl Picture {
    /// This picture with its top left at `origin` on a blank canvas of `size`. What lies outside is cut off.
    pub(crate) fn placed(self, origin: Point, size: Size) -> Result<Self, Error> {
        if origin == Point::ZERO && size == self.size() && self.is_opaque() {
            return Ok(self);
        }
        let mut canvas = Self::clear(size)?;
        let target = self.rect().moved(origin).intersect(canvas.rect());
        let source = target.moved(Point::ZERO - origin);
        let plain = LayerStyle::default();
        for y in target.rows() {
            plain.lay_row(canvas.span_mut(y, target), self.span(y - origin.y, source));
        }
        Ok(canvas)
    }

    /// The smallest block outside which it is blank.
    pub(crate) fn painted_rect(&self) -> Rect {
        let rows = self.rect().rows().filter(|&y| !is_blank(self.row(y)));
        self.bounds_where(rows, |pixel| *pixel != Rgba::TRANSPARENT)
    }
}
