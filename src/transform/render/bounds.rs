//! Finds crops of a chain's result without drawing it, by following blocks back to the input and
//! halving those that are neither all picture nor all background.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Chain;
use super::pass::SourceArea;
use crate::raster::{Rect, Size};

impl Chain {
    /// Follows a block of the result back to the input. `None` if it is all background.
    fn back(&self, rect: Rect) -> Option<SourceArea> {
        let mut passes = self.earlier.iter().chain([&self.last]).rev();
        passes.try_fold(SourceArea::exact(rect), |source, pass| pass.back(source))
    }

    /// The smallest centred crop that loses none of the picture.
    pub fn occupied(&self) -> Size {
        let Size { width, height } = self.size();
        let across = self.least_margin(|rect| rect.left.min(width as i32 - rect.right));
        let down = self.least_margin(|rect| rect.top.min(height as i32 - rect.bottom));
        Size::new(width - 2 * across, height - 2 * down)
    }

    /// The least `margin` of any pixel that shows the picture, by best-first search over blocks.
    fn least_margin(&self, margin: impl Fn(Rect) -> i32) -> u32 {
        let entry = |rect: Rect| Reverse((margin(rect), rect.size().area(), rect));
        let mut queue = BinaryHeap::from([entry(self.size().rect())]);
        while let Some(Reverse((margin, _, rect))) = queue.pop() {
            match halves(rect) {
                Some(halves) => {
                    queue.extend(halves.into_iter().filter(|&half| self.back(half).is_some()).map(entry))
                }
                None if self.last.shows(rect) => return margin as u32,
                None => {}
            }
        }
        0
    }

    /// The largest centred crop with no background in it, and no larger than `ideal`.
    pub fn filled_within(&self, ideal: [f64; 2]) -> Size {
        let canvas = self.size();
        let side = |ideal: f64, canvas: u32| {
            let side = ((ideal + 1e-6) as u32).clamp(1, canvas);
            (side - (canvas - side) % 2).max(1)
        };
        let less = |side: u32| side.saturating_sub(2).max(1);
        let is_filled = |size: Size| self.is_filled(Rect::at(canvas.centre(size), size));
        let mut size = Size::new(side(ideal[0], canvas.width), side(ideal[1], canvas.height));
        while size.area() > 1 && !is_filled(size) {
            let [width, height] = [size.width, size.height].map(less);
            let one_way = [Size::new(width, size.height), Size::new(size.width, height)];
            let enough = one_way.into_iter().filter(|&size| is_filled(size)).max_by_key(|size| size.area());
            size = enough.unwrap_or(Size::new(width, height));
        }
        size
    }

    /// Whether a block of the result holds no background.
    fn is_filled(&self, rect: Rect) -> bool {
        let Some(source) = self.back(rect) else { return false };
        !source.may_have_gaps
            || halves(rect).is_some_and(|halves| halves.iter().all(|&half| self.is_filled(half)))
    }
}

/// Splits the longer side. `None` for a single pixel.
fn halves(rect: Rect) -> Option<[Rect; 2]> {
    if rect.width() > rect.height() {
        let middle = rect.left.midpoint(rect.right);
        Some([Rect { right: middle, ..rect }, Rect { left: middle, ..rect }])
    } else {
        let middle = rect.top.midpoint(rect.bottom);
        (rect.height() > 1).then_some([Rect { bottom: middle, ..rect }, Rect { top: middle, ..rect }])
    }
}
