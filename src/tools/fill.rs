//! The fill tool, which stays inside the selection if there is one.

use std::sync::Arc;

use super::{Context, Effect, Ending, Gesture, Pointer, Press, Started, Tool};
use crate::document::{Edit, Floating, Selection};
use crate::draw::{Corners, Figure, Pen, Region, flood};
use crate::raster::{Error, Picture, Point};

/// A flood fill. It is done at the press, and recorded at the release.
pub struct Fill(Edit);

impl Fill {
    pub fn start(Press { pointer, context: Context { scene, options }, progress, .. }: Press<'_>) -> Started {
        let tolerance = (options.tolerance.min(100) * 255 / 100) as u8;
        let colour = options.colours(pointer.button)[0];
        let reach = |picture: &Picture, start: Point, inside: Option<&Region>| {
            let walls = inside.map(|inside| inside.inverted(picture.rect())).unwrap_or_default();
            flood(picture, start, tolerance, &walls, progress)
        };
        let mut edit = Edit::new(scene);
        let inside = match scene.selection() {
            None => None,
            Some(Selection::Marked(marked)) => Some(marked.region()),
            Some(Selection::Floating(floating)) => {
                let pen = Pen { width: 0, scale: 1, clip: floating.bounds() };
                let inside = Figure::boxed(floating.frame(), Corners::Square).inside(pen);
                let inside = inside.moved(Point::ZERO - floating.origin);
                let region = reach(floating.shown(), pointer.pixel() - floating.origin, Some(&inside))?;
                if !region.spans().is_empty() {
                    let mut pixels = floating.shown().try_clone()?;
                    for span in region.spans() {
                        pixels.span_mut(span.y, span.rect()).fill(colour);
                    }
                    let mut filled = Floating::new(floating.origin, Arc::new(pixels), None)?;
                    filled.set_pivot(Some(floating.pivot()));
                    edit.float(Some(filled));
                }
                return Ok(Box::new(Self(edit)));
            }
        };
        edit.paint(scene, reach(scene.picture(), pointer.pixel(), inside)?.spans(), |_, _, _| colour)?;
        Ok(Box::new(Self(edit)))
    }
}

impl Gesture for Fill {
    fn drag(&mut self, _: Context<'_>, _: &[Pointer]) -> Result<(), Error> {
        Ok(())
    }

    fn effect(&self, _: Context<'_>, _: Ending) -> Effect {
        Effect::Commit(Tool::Fill.name(), self.0.clone())
    }

    fn edit(&self) -> Option<&Edit> {
        Some(&self.0)
    }
}
