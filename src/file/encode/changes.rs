//! What differs between one frame of an animation and the next, which is all that need be stored.
//!
//! APNG, GIF and WebP all let a frame cover only a rectangle of the canvas. Inside that it either replaces
//! what was there, or is laid over it, so that pixels which stay the same can be left clear.

use crate::raster::{Error, Picture, Rect, Rgba};

/// The smallest rectangle that holds every pixel for which `differs(old, new)`. It may be empty.
pub fn area_where(old: &Picture, new: &Picture, differs: impl Fn(Rgba, Rgba) -> bool) -> Rect {
    let mut area = Rect::default();
    for y in new.rect().rows().filter(|&y| old.row(y) != new.row(y)) {
        let mut pairs = old.row(y).iter().zip(new.row(y)).map(|(&old, &new)| differs(old, new));
        if let (Some(first), Some(last)) = (pairs.clone().position(|it| it), pairs.rposition(|it| it)) {
            area = area.union(Rect::new(first as i32, y, last as i32 + 1, y + 1));
        }
    }
    area
}

/// The rectangle that a frame must cover to turn `old` into `new`. No frame is empty, so it holds a pixel
/// at least.
pub fn changed_area(old: &Picture, new: &Picture) -> Rect {
    let area = area_where(old, new, |old, new| old != new);
    if area.is_empty() { Rect::new(0, 0, 1, 1) } else { area }
}

pub fn count_changed(old: &Picture, new: &Picture) -> usize {
    old.pixels().iter().zip(new.pixels()).filter(|(old, new)| old != new).count()
}

/// The pixels of `new` in `area`, with every square of `side` px that is the same in `old` left clear.
/// `None` unless the other squares are opaque, because only then does laying it over `old` give `new`.
pub fn overlay(old: &Picture, new: &Picture, area: Rect, side: i32) -> Result<Option<Picture>, Error> {
    let mut overlay = Picture::clear(area.size())?;
    for cell in overlay.rect().cells(side).points() {
        let target = Rect::cell(cell, side).intersect(overlay.rect());
        let source = target.moved(area.origin());
        if source.rows().all(|y| old.span(y, source) == new.span(y, source)) {
            continue;
        }
        for y in source.rows() {
            if new.span(y, source).iter().any(|pixel| pixel.a < 255) {
                return Ok(None);
            }
            overlay.span_mut(y - area.top, target).copy_from_slice(new.span(y, source));
        }
    }
    Ok(Some(overlay))
}

/// Whether so much of an overlay is clear that it may code smaller than the pixels which it stands for.
pub fn is_sparse(overlay: &Picture) -> bool {
    4 * overlay.count_translucent() >= overlay.size().area()
}
