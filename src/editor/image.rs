//! Commands that change the whole picture, or the selection when there is one.

use std::sync::Arc;

use super::task::{Cost, Sequel, nothing_more};
use super::{Dialog, Done, Editor, Failure, Form, StretchForm};
use crate::document::{Change, Edit, Floating, Scene, Selection, Sheet};
use crate::draw::Frame;
use crate::file::Metadata;
use crate::raster::{Error, Picture, Point, Progress, Rect, Rgba, Size};
use crate::transform::{Chain, Recipe, Step};

/// Where a command's work starts from.
pub(super) enum Start {
    /// The selection is yet to be lifted.
    Afresh,
    Lifted(Edit),
}

/// A picture, and what is to be said of it in its file.
type Described = (Picture, Metadata);

/// The step that swaps in another picture.
fn replacement(scene: &Scene, name: &str, (picture, metadata): Described) -> Option<Change> {
    Some(Change::replacing(scene, name, Sheet::new(Arc::new(picture), metadata)))
}

/// The step that swaps in what `rect` of the old picture has become.
fn reframing(scene: &Scene, name: &str, picture: Picture, rect: Rect) -> Result<Option<Change>, Failure> {
    let metadata = scene
        .metadata()
        .with_indices(scene.picture().size(), |indices| indices.cropped(rect, Rgba::TRANSPARENT))?;
    Ok(replacement(scene, name, (picture, metadata)))
}

impl Editor {
    /// What erasing leaves.
    pub(super) fn background(&self) -> Rgba {
        self.scene().background(self.tool_options.secondary)
    }

    /// What new corners are filled with, unless the person chooses otherwise.
    pub(super) fn transform_background(&self) -> Rgba {
        if self.scene().selection().is_some() { Rgba::TRANSPARENT } else { self.background() }
    }

    /// Makes an edit in which any selection floats.
    pub(super) fn lifter(&self) -> impl Fn(&Scene) -> Result<Edit, Error> + Send + use<> {
        let (see_through, hole) = (self.tool_options.see_through(), self.background());
        move |scene| Edit::lifting(scene, see_through, Some(hole))
    }

    /// How many pixels that goes through.
    pub(super) fn lift_cost(&self) -> u64 {
        match self.scene().selection() {
            Some(marked @ Selection::Marked(_)) => marked.bounds().size().area(),
            Some(Selection::Floating(_)) | None => 0,
        }
    }

    fn area(&self) -> u64 {
        self.scene().picture().size().area()
    }

    /// Replaces the selection, or else the picture, by what `work` makes of it, as one step. A
    /// selection keeps its centre.
    pub(super) fn replace_subject(
        &mut self,
        name: String,
        start: Start,
        pixels: u64,
        work: impl FnOnce(&Picture, &Metadata, &Progress) -> Result<Described, Failure> + Send + 'static,
        then: Sequel,
    ) -> Done {
        let lift = self.lifter();
        let make = move |scene: &Scene, progress: &Progress| {
            let mut edit = match start {
                Start::Afresh => lift(scene)?,
                Start::Lifted(edit) => edit,
            };
            let Some(floating) = edit.floating() else {
                return Ok(replacement(scene, &name, work(scene.picture(), scene.metadata(), progress)?));
            };
            let (bounds, result) =
                (floating.bounds(), work(floating.shown(), &Metadata::default(), progress)?.0);
            let origin = bounds.origin() + bounds.size().centre(result.size());
            // The see-through colour was made clear beforehand. What looks like it now is ink.
            edit.float(Some(Floating::new(origin, Arc::new(result), None)?));
            Ok(edit.finish(scene, &name)?)
        };
        self.step("Transforming", pixels.max(self.scene().subject_bounds().size().area()), make, then)
    }

    fn transform_from(
        &mut self,
        name: String,
        start: Start,
        recipe: &Recipe,
        background: Rgba,
        then: Sequel,
    ) -> Done {
        let lifted =
            if let Start::Lifted(edit) = &start { edit.floating().map(Floating::bounds) } else { None };
        let chain = Chain::new(lifted.unwrap_or(self.scene().subject_bounds()).size(), &recipe.operations())?;
        let (pixels, turns) = (chain.largest().area(), recipe.quarter_turns());
        let render = move |picture: &_, metadata: &Metadata, progress: &_| {
            Ok((chain.render(picture, background, progress)?, metadata.transformed(&chain, turns)?))
        };
        self.replace_subject(name, start, pixels, render, then)
    }

    pub(super) fn transform(&mut self, name: String, recipe: &Recipe, background: Rgba) -> Done {
        self.transform_from(name, Start::Afresh, recipe, background, nothing_more())
    }

    pub(super) fn reshape_selection(&mut self, mut lifted: Edit, frame: Frame, then: Sequel) -> Done {
        let Some(floating) = lifted.floating().cloned() else { return then(self) };
        let name = if frame.degrees == floating.frame().degrees {
            "Resize selection".into()
        } else {
            format!("Turn selection to {}°", frame.degrees)
        };
        // Turning takes several times as long for each pixel as copying does.
        let pixels = 8 * ((frame.sides[0] * frame.sides[1]) as u64).max(floating.bounds().size().area());
        let make = move |scene: &Scene, progress: &Progress| {
            lifted.float(Some(floating.reshaped(
                frame,
                || scene.picture_kind(floating.shown()),
                progress,
            )?));
            Ok(lifted.finish(scene, &name)?)
        };
        self.step("Transforming", pixels, make, then)
    }

    pub(super) fn transform_lifted(&mut self, lifted: Edit, step: Step, then: Sequel) -> Done {
        self.transform_from(
            step.caption(),
            Start::Lifted(lifted),
            &Recipe::from_iter([step]),
            Rgba::TRANSPARENT,
            then,
        )
    }

    /// What floats is put down first.
    pub(super) fn invert_selection(&mut self) -> Done {
        let (selection, whole) = (self.scene().selection().cloned(), self.scene().picture().rect());
        let cost = self.scene().floating().map_or(0, |floating| floating.bounds().size().area());
        self.work("Working", Cost::Pixels(cost), move |_| {
            let rest = selection.and_then(|selection| selection.inverted(whole));
            Ok(|editor: &mut Self| {
                editor.deselect(Box::new(|editor| {
                    editor.document.mark(rest);
                    Ok(())
                }))
            })
        })
    }

    pub(super) fn apply_step(&mut self, step: Step) -> Done {
        self.transform(step.caption(), &Recipe::from_iter([step]), Rgba::TRANSPARENT)
    }

    pub(super) fn open_stretch_form(&mut self) -> Done {
        let (scene, see_through, background) =
            (self.scene().clone(), self.tool_options.see_through(), self.transform_background());
        self.work("Working", Cost::Pixels(self.lift_cost()), move |_| {
            let form = StretchForm::new(scene.subject(see_through)?, background);
            Ok(|editor: &mut Self| {
                editor.ask(Dialog::Form(Form::Stretch(form)));
                Ok(())
            })
        })
    }

    pub(super) fn invert(&mut self) -> Done {
        let invert = |picture: &Picture, metadata: &Metadata, _: &_| {
            let mut inverted = picture.try_clone()?;
            inverted
                .pixels_mut()
                .iter_mut()
                .filter(|pixel| pixel.a > 0)
                .for_each(|pixel| *pixel = pixel.inverted());
            Ok((inverted, metadata.clone()))
        };
        self.replace_subject("Invert colours".into(), Start::Afresh, 0, invert, nothing_more())
    }

    /// Lifts the selection, and leaves what `change` makes of it.
    fn change_floating(
        &mut self,
        name: &'static str,
        change: impl FnOnce(Floating) -> Option<Floating> + Send + 'static,
    ) -> Done {
        let lift = self.lifter();
        let make = move |scene: &Scene, _: &_| {
            let mut edit = lift(scene)?;
            edit.float(edit.floating().cloned().and_then(change));
            Ok(edit.finish(scene, name)?)
        };
        self.step(
            "Working",
            self.lift_cost(),
            make,
            Box::new(|editor| {
                // What was marked and already blank makes no step, and is no longer selected either.
                editor.document.mark(None);
                Ok(())
            }),
        )
    }

    pub(super) fn delete(&mut self, name: &'static str) -> Done {
        self.change_floating(name, |_| None)
    }

    pub(super) fn nudge(&mut self, by: Point) -> Done {
        self.change_floating("Nudge selection", move |mut floating| {
            floating.origin = floating.origin + by;
            Some(floating)
        })
    }

    pub(super) fn crop(&mut self) -> Done {
        let background = self.background();
        let crop = move |scene: &Scene, _: &_| {
            let Some(selected) = scene.selected(None)? else { return Ok(None) };
            let mut cropped = Picture::filled(selected.bounds().size(), background)?;
            selected.put_on(&mut cropped, selected.origin);
            reframing(scene, "Crop", cropped, selected.bounds())
        };
        self.step("Cropping", self.scene().subject_bounds().size().area(), crop, nothing_more())
    }

    /// The margin is whatever looks like the top left pixel, or is clear if any corner is.
    pub(super) fn trim(&mut self) -> Done {
        let trim = |scene: &Scene, _: &_| {
            let picture = scene.picture();
            let Rect { right, bottom, .. } = picture.rect();
            let corners = [(0, 0), (right - 1, 0), (0, bottom - 1), (right - 1, bottom - 1)];
            let corners = corners.map(|(x, y)| picture.row(y)[x as usize]);
            let content =
                picture.content(corners.into_iter().find(|corner| corner.a == 0).unwrap_or(corners[0]));
            if content.is_empty() || content == picture.rect() {
                return Ok(None);
            }
            reframing(scene, "Trim margins", picture.cropped(content, Rgba::TRANSPARENT)?, content)
        };
        let before = self.history().state();
        let report = move |editor: &mut Self| {
            editor.status =
                (editor.history().state() == before).then(|| "There is no empty margin to trim.".into());
            Ok(())
        };
        self.step("Trimming", self.area(), trim, Box::new(report))
    }

    pub(super) fn clear(&mut self) -> Done {
        let background = self.background();
        let clear = move |scene: &Scene, _: &_| {
            let blank = Picture::filled(scene.picture().size(), background)?;
            let changes = scene.selection().is_some() || **scene.picture() != blank;
            Ok(replacement(scene, "Clear", (blank, scene.metadata().clone())).filter(|_| changes))
        };
        self.step("Clearing", self.area(), clear, nothing_more())
    }

    /// The new canvas has its top left corner at `origin` of the old.
    pub(super) fn set_canvas(&mut self, size: Size, origin: Point, background: Rgba, then: Sequel) -> Done {
        let rect = Rect::at(origin, size.checked()?);
        let resize = move |scene: &Scene, _: &_| {
            if rect == scene.picture().rect() {
                return Ok(None);
            }
            // What floats past the old edge is kept, as far as the new canvas holds it.
            let mut resized = scene.picture().cropped(rect, background)?;
            if let Some(floating) = scene.floating() {
                floating.put_on(&mut resized, origin);
            }
            reframing(scene, "Canvas size", resized, rect)
        };
        self.step("Resizing the canvas", size.area(), resize, then)
    }
}
