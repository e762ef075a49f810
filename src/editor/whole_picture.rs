//! The work of the commands that change the whole picture: every layer, of each page in scope.

use std::sync::Arc;

use super::EditorError;
use super::continuation::Continuation;
use super::image::CommandInput;
use super::scope::{PageInScope, PageScope};
use super::task::Work;
use crate::document::{Scene, Selection};
use crate::file::LayeredPage;
use crate::page::{decide_scaling, transform_layers};
use crate::raster::{
    Error, Layer, ParseError, Picture, Point, Progress, Rect, Rgba, Size, check_layers, flatten,
};
use crate::transform::{Chain, Recipe};

/// Where the picture stays on a canvas of another size.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    TopLeft,
    Middle,
}

impl CommandInput<'_> {
    /// Work that is one step, called `name`, and goes through `size` on each layer.
    fn change_pages(
        self,
        label: &'static str,
        name: String,
        size: Size,
        change: impl Fn(&Scene, PageInScope<'_>) -> Result<Option<LayeredPage>, EditorError> + Send + 'static,
    ) -> Work {
        let scope = self.scope;
        Work::new(label, scope.cost(self.scene, size), move |scene, progress| {
            scope.change(scene, &name, progress, |next| change(scene, next))
        })
    }

    /// Runs on each page the recipe that `recipe_for` gives for its size.
    pub(super) fn transform_picture(
        self,
        name: String,
        recipe_for: impl Fn(Size) -> Result<Recipe, ParseError> + Send + 'static,
        background: Rgba,
    ) -> Result<Work, EditorError> {
        let size = self.scene.picture().size();
        let largest = Chain::new(size, &recipe_for(size)?.operations())?.largest();
        Ok(self.change_pages("Transforming", name, largest, move |_, PageInScope { page, progress, .. }| {
            let recipe = recipe_for(page.size())?;
            if recipe.steps.is_empty() {
                return Ok(None);
            }
            let mut operations = recipe.operations();
            if page.layers.len() > 1 {
                operations = decide_scaling(&operations, &*flatten(&page.layers, progress)?);
            }
            let chain = Chain::new(page.size(), &operations)?;
            let (transformed, _) = transform_layers(page, background, |layer, background| {
                layer.transformed(&chain, recipe.quarter_turns(), background, progress)
            })?;
            Ok(Some(transformed))
        }))
    }

    pub(super) fn invert_picture(self, name: &str) -> Work {
        self.change_pages("Inverting", name.into(), self.scene.picture().size(), |_, next| {
            Ok(Some(map_layers(next.page, |_, picture| picture.inverted())?))
        })
    }

    pub(super) fn clear(self) -> Work {
        let background = self.background();
        self.change_pages("Clearing", "Clear".into(), self.scene.picture().size(), move |scene, next| {
            let blank =
                map_layers(next.page, |index, old| Picture::filled(old.size(), filling(index, background)))?;
            Ok((scene.selection().is_some() || blank.layers != next.page.layers).then_some(blank))
        })
    }

    /// Cuts the picture down to the selection. What lies outside a free-form one is erased, and what floats
    /// takes the place of its layer.
    pub(super) fn crop(self) -> Work {
        let background = self.background();
        let rect = self.scene.subject_bounds();
        self.change_pages("Cropping", "Crop".into(), rect.size(), move |scene, next| {
            let floating = scene.floating().filter(|_| next.index == scene.pages().open_index());
            let outside = match scene.selection() {
                Some(Selection::Marked(marked)) => marked.region().inverted(rect),
                Some(Selection::Floating(_)) => Default::default(),
                None => return Ok(None),
            };
            let cropped = reframed(next.page, rect, |index, picture| {
                let filling = filling(index, background);
                if let Some(floating) = floating.filter(|_| index == scene.layer_index()) {
                    let mut cropped = Picture::filled(rect.size(), filling)?;
                    floating.put_on(&mut cropped, floating.origin);
                    return Ok(cropped);
                }
                let mut cropped = picture.cropped(rect, filling)?;
                for span in outside.moved(Point::ZERO - rect.origin()).spans() {
                    cropped.span_mut(span.y, span.rect()).fill(filling);
                }
                Ok(cropped)
            });
            Ok(Some(cropped?))
        })
    }

    /// Cuts off the empty margin. The frames of an animation all lose the same one.
    pub(super) fn trim(self) -> Work {
        let scope = self.scope;
        Work::new("Trimming", scope.cost(self.scene, self.scene.picture().size()), move |scene, progress| {
            let mut shared = None;
            if scene.pages().is_animation() {
                scope.for_each(scene, progress, |next| {
                    shared = Some(content(next.page, next.progress)?.union(shared.unwrap_or_default()));
                    Ok(())
                })?;
            }
            let mut has_trimmed = false;
            let follow_up = scope.change(scene, "Trim margins", progress, |next| {
                let rect = shared.map_or_else(|| content(next.page, next.progress), Ok)?;
                if rect.is_empty() || rect == next.page.size().rect() {
                    return Ok(None);
                }
                has_trimmed = true;
                Ok(Some(reframed(next.page, rect, |_, picture| picture.cropped(rect, Rgba::TRANSPARENT))?))
            })?;
            let nothing = Continuation::Status("There is no empty margin to trim.".into());
            Ok(if has_trimmed { follow_up } else { vec![nothing] })
        })
    }

    /// Grows the canvas to the right and down, as far as a pasted picture needs.
    pub(super) fn enlarge_for(self, pasted: &Picture) -> Result<Work, Error> {
        self.drag_canvas_to(self.scene.picture().rect().union(pasted.rect()).size())
    }

    /// Resizes the canvas from outside the Image menu. Other frames follow the scope, but other pages never change.
    pub(super) fn drag_canvas_to(self, size: Size) -> Result<Work, Error> {
        let scope = if self.scene.pages().is_animation() { self.scope } else { PageScope::ThisPage };
        self.within(scope).set_canvas(size, Anchor::TopLeft, self.background())
    }

    pub(super) fn set_canvas(self, size: Size, anchor: Anchor, background: Rgba) -> Result<Work, Error> {
        let size = size.checked()?;
        Ok(self.change_pages("Resizing the canvas", "Canvas size".into(), size, move |scene, next| {
            let old = next.page.size();
            let origin = match anchor {
                Anchor::TopLeft => Point::ZERO,
                Anchor::Middle => old.centre(size),
            };
            let rect = Rect::at(origin, size);
            if rect == old.rect() {
                return Ok(None);
            }
            let resized = reframed(next.page, rect, |index, picture| {
                let mut resized = picture.cropped(rect, filling(index, background))?;
                // What floats past the old edge is kept, as far as the new canvas holds it.
                if let Some(floating) = scene.floating()
                    && (next.index, index) == (scene.pages().open_index(), scene.layer_index())
                {
                    floating.put_on(&mut resized, origin);
                }
                Ok(resized)
            });
            Ok(Some(resized?))
        }))
    }
}

/// The colour of new parts of the layer at `index`. Only the bottom one gets the background.
fn filling(index: usize, background: Rgba) -> Rgba {
    if index == 0 { background } else { Rgba::TRANSPARENT }
}

/// The page with each layer's pixels as `change` makes them, given its index.
fn map_layers(
    page: &LayeredPage,
    change: impl Fn(usize, &Picture) -> Result<Picture, Error>,
) -> Result<LayeredPage, Error> {
    let changed = |(index, layer): (usize, &Layer)| {
        Ok(Layer { picture: Arc::new(change(index, &layer.picture)?), style: layer.style.clone() })
    };
    let layers = page.layers.iter().enumerate().map(changed).collect::<Result<_, Error>>()?;
    Ok(LayeredPage { layers, metadata: page.metadata.clone(), delay: page.delay })
}

/// The page on a new canvas, which is `rect` of the old one. `cut` makes each layer's pixels.
fn reframed(
    page: &LayeredPage,
    rect: Rect,
    cut: impl Fn(usize, &Picture) -> Result<Picture, Error>,
) -> Result<LayeredPage, Error> {
    check_layers(page.layers.len(), rect.size())?;
    Ok(LayeredPage { metadata: page.metadata.reframed(page.size(), rect)?, ..map_layers(page, cut)? })
}

/// The block inside the margin. A layer's margin is whatever looks like its top left pixel, or is clear if
/// any corner is. Hidden layers count, so that nothing of them is cut off unseen.
fn content(page: &LayeredPage, progress: &Progress) -> Result<Rect, Error> {
    let inside_margin = |picture: &Picture| {
        let Rect { right, bottom, .. } = picture.rect();
        let corners = [(0, 0), (right - 1, 0), (0, bottom - 1), (right - 1, bottom - 1)];
        let corners = corners.map(|(x, y)| picture.row(y)[x as usize]);
        picture.content(corners.into_iter().find(|corner| corner.a == 0).unwrap_or(corners[0]))
    };
    page.layers.iter().try_fold(Rect::default(), |all, layer| {
        progress.advance(0).map(|()| all.union(inside_margin(&layer.picture)))
    })
}
