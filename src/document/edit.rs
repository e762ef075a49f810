//! A step of the history while it is being made, before the document knows of it.

use std::sync::Arc;

use super::change::{Change, Swap};
use super::selection::laid_on;
use super::{EditedTiles, Floating, LoadedLayer, Scene, Selection};
use crate::draw::{Overlay, Region, Span};
use crate::raster::{Error, Layer, Point, Rgba};

/// New pixels and a new selection for a scene, which it leaves untouched. Dropping it cancels it.
/// Each method must be given the scene that it was made for.
#[derive(Clone)]
pub struct Edit {
    tiles: EditedTiles,
    selection: Option<Selection>,
}

impl Edit {
    pub fn new(scene: &Scene) -> Self {
        Self { tiles: EditedTiles::default(), selection: scene.selection.clone() }
    }

    /// An edit in which the selection floats. It leaves the colour `hole` behind, or with `None` is a copy.
    pub fn lifting(scene: &Scene, see_through: Option<Rgba>, hole: Option<Rgba>) -> Result<Self, Error> {
        let mut edit = Self::new(scene);
        if let (Some(Selection::Marked(marked)), Some(hole)) = (scene.selection(), hole) {
            edit.paint(scene, marked.region().spans(), |_, _, _| hole)?;
        }
        edit.float(scene.selected(see_through)?);
        Ok(edit)
    }

    pub fn edited_tiles(&self) -> &EditedTiles {
        &self.tiles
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

    /// Sets each pixel of `spans` to `change(its position, what it is, what it was before this edit)`.
    /// The spans lie inside the picture.
    pub fn paint(
        &mut self,
        scene: &Scene,
        spans: &[Span],
        change: impl Fn(Point, Rgba, Rgba) -> Rgba,
    ) -> Result<(), Error> {
        self.tiles.paint(scene.picture(), spans, change)
    }

    /// Paints an overlay, such as a finished shape, onto the picture.
    pub fn lay(&mut self, scene: &Scene, overlay: &Overlay) -> Result<(), Error> {
        overlay.runs(1).try_for_each(|run| self.paint(scene, &[run.span], |_, now, _| run.laid_on(now)))
    }

    /// Paints a copy of whatever is floating onto the picture.
    pub fn stamp(&mut self, scene: &Scene) -> Result<(), Error> {
        let Some(floating) = self.floating().cloned() else { return Ok(()) };
        let region = Region::of_rect(floating.bounds().intersect(scene.picture().rect()));
        let above = floating.shown();
        self.paint(scene, region.spans(), |at, below, _| {
            let within = at - floating.origin;
            laid_on(below, above.row(within.y)[within.x as usize])
        })
    }

    /// The step that it comes to, or `None` if it changes nothing. Its cost grows with the area of
    /// the edited tiles.
    pub fn finish(&self, scene: &Scene, name: &str) -> Result<Option<Change>, Error> {
        let layer = scene.current;
        let LoadedLayer { layer: Layer { picture, style }, translucent, .. } = &scene.loaded.layers[layer];
        let swap = if !self.tiles.changes(picture) {
            None
        } else if self.tiles.area() > picture.size().area() / 2 && self.tiles.tiles().count() > 4 {
            // With most of the picture changed, a whole copy costs little more to keep, and nothing to undo.
            let whole = Layer { picture: Arc::new(self.tiles.over(picture)?), style: style.clone() };
            let layers = vec![LoadedLayer::new(whole, scene.metadata())];
            Some(Swap::Layers { replaced: layer..layer + 1, layers })
        } else {
            let blocks = self.tiles.differences(picture)?;
            let translucent = blocks.iter().fold(*translucent, |count, block| {
                count + block.pixels.count_translucent() - picture.count_translucent_in(block.rect())
            });
            Some(Swap::Patch { layer, blocks, translucent })
        };
        let look = |floating: &Floating| (Arc::as_ptr(floating.shown()), floating.origin);
        let changed = swap.is_some() || scene.floating().map(look) != self.floating().map(look);
        Ok(changed.then(|| Change::new(scene, name, Vec::from_iter(swap), self.selection.clone())))
    }
}
