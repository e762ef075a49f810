//! A step in the making.

use std::sync::Arc;

use super::change::{Change, Swap};
use super::selection::laid_on;
use super::{EditedTiles, Floating, Scene, Selection, Sheet};
use crate::draw::{Overlay, Region, Span};
use crate::raster::{Error, Point, Rgba};

/// New pixels and a new selection for a scene, which it leaves untouched. Dropping it cancels it.
/// Each method must be given the scene that it was made for.
#[derive(Clone)]
pub struct Edit {
    sketch: EditedTiles,
    selection: Option<Selection>,
}

impl Edit {
    pub fn new(scene: &Scene) -> Self {
        Self { sketch: EditedTiles::default(), selection: scene.selection.clone() }
    }

    /// One in which the selection floats, and has left `hole` where it was, if that is given.
    pub fn lifting(scene: &Scene, see_through: Option<Rgba>, hole: Option<Rgba>) -> Result<Self, Error> {
        let mut edit = Self::new(scene);
        if let (Some(Selection::Marked(marked)), Some(hole)) = (scene.selection(), hole) {
            edit.paint(scene, marked.region().spans(), |_, _, _| hole)?;
        }
        edit.float(scene.selected(see_through)?);
        Ok(edit)
    }

    pub fn edited_tiles(&self) -> &EditedTiles {
        &self.sketch
    }

    pub fn selection(&self) -> Option<&Selection> {
        self.selection.as_ref()
    }

    pub fn floating(&self) -> Option<&Floating> {
        self.selection()?.floating()
    }

    /// Replaces the selection.
    pub fn float(&mut self, floating: Option<Floating>) {
        self.selection = floating.map(Selection::Floating);
    }

    /// Sets each pixel of `spans` to `change(its place, what it is, what it was before this edit)`.
    /// The spans lie inside the picture.
    pub fn paint(
        &mut self,
        scene: &Scene,
        spans: &[Span],
        change: impl Fn(Point, Rgba, Rgba) -> Rgba,
    ) -> Result<(), Error> {
        self.sketch.paint(scene.picture(), spans, change)
    }

    pub fn lay(&mut self, scene: &Scene, overlay: &Overlay) -> Result<(), Error> {
        overlay.runs(1).try_for_each(|run| self.paint(scene, &[run.span], |_, now, _| run.laid_on(now)))
    }

    /// Paints a copy of whatever is floating onto the picture.
    pub fn stamp(&mut self, scene: &Scene) -> Result<(), Error> {
        let Some(floating) = self.floating().cloned() else { return Ok(()) };
        let region = Region::of_rect(floating.bounds().intersect(scene.picture().rect()));
        let (above, width, origin) = (floating.shown().pixels(), floating.shown().width(), floating.origin);
        self.paint(scene, region.spans(), |at, below, _| {
            laid_on(below, above[(at.y - origin.y) as usize * width + (at.x - origin.x) as usize])
        })
    }

    /// The step that it comes to, or `None` if it changes nothing. The work goes by the sketch's area.
    pub fn finish(&self, scene: &Scene, name: &str) -> Result<Option<Change>, Error> {
        let Sheet { picture, translucent, metadata, .. } = &scene.sheet;
        let swap = if !self.sketch.changes(picture) {
            None
        } else if self.sketch.area() > picture.size().area() / 2 && self.sketch.tiles().count() > 4 {
            // It costs little more to keep, and nothing to undo.
            Some(Swap::Whole(Sheet::new(Arc::new(self.sketch.over(picture)?), metadata.clone())))
        } else {
            let blocks = self.sketch.differences(picture)?;
            let translucent = blocks.iter().fold(*translucent, |count, block| {
                count + block.pixels.count_translucent() - picture.count_translucent_in(block.rect())
            });
            Some(Swap::Patch { blocks, translucent })
        };
        let look = |floating: &Floating| (Arc::as_ptr(floating.shown()), floating.origin);
        let changed = swap.is_some() || scene.floating().map(look) != self.floating().map(look);
        Ok(changed.then(|| Change::new(scene, name, swap, self.selection.clone())))
    }
}
