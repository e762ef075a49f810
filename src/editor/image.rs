//! The work of each command that changes the selection or the current layer. With no selection, some
//! go on to `whole_picture.rs`.
//!
//! Nothing here touches the document. Each function returns [`Work`] that comes to a step of the history.

use std::sync::Arc;

use super::continuation::Continuation;
use super::scope::PageScope;
use super::task::{Cost, Work};
use super::{Dialog, EditorError, Form, StretchForm};
use crate::document::{Change, Edit, Floating, Move, Scene, Selection, SlowMove};
use crate::draw::{Frame, Overlay};
use crate::raster::{Error, Picture, Point, Progress, Rgba};
use crate::tools::ToolOptions;
use crate::transform::{Chain, Recipe, Step, Turn};

/// How a selection is lifted off the picture.
#[derive(Clone, Copy)]
pub(super) struct LiftColours {
    /// The colour that counts as clear in what is lifted.
    see_through: Option<Rgba>,
    /// The colour that it leaves behind.
    hole: Rgba,
}

impl LiftColours {
    /// The same, with no colour counting as clear.
    pub fn opaque(self) -> Self {
        Self { see_through: None, ..self }
    }

    /// An edit in which any selection floats.
    pub fn apply(self, scene: &Scene) -> Result<Edit, Error> {
        Edit::lifting(scene, self.see_through, Some(self.hole))
    }
}

/// What a command works from: the scene, and the colours that say what is erased and what is clear.
#[derive(Clone, Copy)]
pub(super) struct CommandInput<'a> {
    pub scene: &'a Scene,
    pub lift: LiftColours,
    /// The pages that it changes, if it changes the whole picture.
    pub scope: PageScope,
    background: Rgba,
}

impl<'a> CommandInput<'a> {
    pub fn new(scene: &'a Scene, options: &ToolOptions, scope: PageScope) -> Self {
        Self {
            scene,
            scope,
            background: scene.canvas_background(options.secondary),
            lift: LiftColours {
                see_through: options.see_through(),
                hole: scene.background(options.secondary),
            },
        }
    }

    /// The same with other pages in scope.
    pub fn within(self, scope: PageScope) -> Self {
        Self { scope, ..self }
    }

    /// The colour of new parts of the canvas.
    pub fn background(self) -> Rgba {
        self.background
    }

    /// The colour of new corners, unless the person chooses another.
    pub fn corner_colour(self) -> Rgba {
        if self.scene.selection().is_some() { Rgba::TRANSPARENT } else { self.background() }
    }

    /// How many pixels lifting the selection goes through.
    pub fn pixels_to_lift(self) -> u64 {
        match self.scene.selection() {
            Some(marked @ Selection::Marked(_)) => marked.bounds().size().area(),
            Some(Selection::Floating(_)) | None => 0,
        }
    }

    /// How many pixels it takes to get the selection, or else all layers, as one picture.
    pub fn pixels_to_gather(self) -> u64 {
        match self.scene.layers() {
            _ if self.scene.selection().is_some() => self.pixels_to_lift(),
            [only] if only.layer().style.is_plain() => 0,
            layers => layers.len() as u64 * self.scene.picture().size().area(),
        }
    }

    /// Runs a recipe on the selection, or else on the picture.
    pub fn transform(self, name: String, recipe: Recipe, background: Rgba) -> Result<Work, EditorError> {
        if self.scene.selection().is_none() {
            return self.transform_picture(name, move |_| Ok(recipe.clone()), background);
        }
        let chain = Chain::new(self.scene.subject_bounds().size(), &recipe.operations())?;
        let lift = self.lift;
        Ok(Work::step("Transforming", Cost::of(chain.largest()), move |scene, progress| {
            run_recipe(scene, lift.apply(scene)?, &name, &recipe, background, progress)
        }))
    }

    /// Runs one step, such as a flip, on the selection or else on the picture.
    pub fn apply_step(self, step: Step) -> Result<Work, EditorError> {
        self.transform(step.caption(), Recipe::from_iter([step]), Rgba::TRANSPARENT)
    }

    /// Turns the selection, or else the picture, by quarters. A selection that has a pivot of its own, or
    /// has been turned before, turns as its round handle would turn it.
    pub fn turn(self, turn: Turn) -> Result<Work, EditorError> {
        let is_plain = |selection: &Selection| {
            selection.pivot() == selection.frame().centre && selection.frame().degrees == 0.0
        };
        if self.scene.selection().is_none_or(is_plain) {
            return self.apply_step(Step::Turn(turn));
        }
        let lift = self.lift;
        Ok(Work::step("Transforming", Cost::Unknown, move |scene, progress| {
            let mut lifted = lift.apply(scene)?;
            let Some(floating) = lifted.floating() else { return Ok(None) };
            let frame = floating.frame_turned_to(floating.frame().degrees + turn.degrees());
            lifted.float(Some(floating.reshaped(
                frame,
                || scene.picture_kind(floating.shown()),
                progress,
            )?));
            Ok(lifted.finish(scene, &Step::Turn(turn).caption())?)
        }))
    }

    /// Runs one step on what a gesture has lifted already.
    pub fn transform_lifted(self, lifted: Edit, step: Step) -> Result<Work, EditorError> {
        let recipe = Recipe::from_iter([step]);
        let bounds = lifted.floating().map_or(self.scene.subject_bounds(), Floating::bounds);
        let cost = Cost::of(Chain::new(bounds.size(), &recipe.operations())?.largest());
        Ok(Work::step("Transforming", cost, move |scene, progress| {
            run_recipe(scene, lifted, &step.caption(), &recipe, Rgba::TRANSPARENT, progress)
        }))
    }

    pub fn open_stretch_form(self) -> Work {
        let see_through = self.lift.see_through;
        let background = self.corner_colour();
        Work::new("Working", Cost::Pixels(self.pixels_to_gather()), move |scene, _| {
            let form = StretchForm::new(scene.subject(see_through)?, background);
            Ok(vec![Continuation::Ask(Dialog::Form(Form::Stretch(form)))])
        })
    }

    pub fn invert_colours(self) -> Work {
        const NAME: &str = "Invert colours";
        if self.scene.selection().is_none() {
            return self.invert_picture(NAME);
        }
        let lift = self.lift;
        Work::step("Inverting", Cost::of(self.scene.subject_bounds().size()), move |scene, progress| {
            let mut edit = lift.apply(scene)?;
            let Some(floating) = edit.floating() else { return Ok(None) };
            edit.float(Some(floating.inverted(lift.see_through, progress)?));
            Ok(edit.finish(scene, NAME)?)
        })
    }

    /// Selects all that is not selected. What floats is put down first.
    pub fn invert_selection(self) -> Work {
        let pixels = self.scene.floating().map_or(0, |floating| floating.bounds().size().area());
        Work::new("Working", Cost::Pixels(pixels), |scene, _| {
            let rest = scene.selection().and_then(|selection| selection.inverted(scene.picture().rect()));
            Ok(vec![Continuation::Deselect, Continuation::Mark(rest)])
        })
    }

    /// Removes the selected pixels, as a step called `name`.
    pub fn delete(self, name: &'static str) -> Work {
        self.change_floating(name, |_| None)
    }

    pub fn nudge(self, by: Point) -> Work {
        self.change_floating("Nudge selection", move |mut floating| {
            floating.origin = floating.origin + by;
            Some(floating)
        })
    }

    /// Lifts the selection, and leaves what `change` makes of it.
    fn change_floating(
        self,
        name: &'static str,
        change: impl FnOnce(Floating) -> Option<Floating> + Send + 'static,
    ) -> Work {
        let lift = self.lift;
        Work::new("Working", Cost::Pixels(self.pixels_to_lift()), move |scene, _| {
            let mut edit = lift.apply(scene)?;
            edit.float(edit.floating().cloned().and_then(change));
            // What was marked and already blank makes no step, and is no longer selected either.
            Ok(vec![Continuation::Record(edit.finish(scene, name)?), Continuation::Mark(None)])
        })
    }

    /// Makes a pasted picture the selection: at `view_corner`, but on the canvas as far as it fits.
    pub fn float(self, pasted: Arc<Picture>, view_corner: Point) -> Work {
        let see_through = self.lift.see_through;
        Work::step("Pasting", Cost::of(pasted.size()), move |scene, _| {
            let canvas = scene.picture().rect();
            let origin = Point::new(
                view_corner.x.min(canvas.right - pasted.rect().right).max(0),
                view_corner.y.min(canvas.bottom - pasted.rect().bottom).max(0),
            );
            let mut edit = Edit::new(scene);
            edit.float(Some(Floating::new(origin, pasted, see_through)?));
            Ok(edit.finish(scene, "Paste")?)
        })
    }
}

/// Records what a gesture has painted.
pub(super) fn commit(name: &'static str, edit: Edit) -> Work {
    Work::step("Drawing", Cost::Pixels(edit.edited_tiles().area()), move |scene, _| {
        Ok(edit.finish(scene, name)?)
    })
}

/// Paints a finished shape onto the picture.
pub(super) fn lay(name: &'static str, overlay: Arc<Overlay>) -> Work {
    Work::step("Drawing", Cost::Pixels(overlay.area()), move |scene, _| {
        let mut edit = Edit::new(scene);
        edit.lay(scene, &overlay)?;
        Ok(edit.finish(scene, name)?)
    })
}

/// Resizes and turns what floats in `lifted` to fill `frame`. `None` if nothing floats there.
pub(super) fn reshape(mut lifted: Edit, frame: Frame) -> Option<Work> {
    /// Turning takes about this many times as long for each pixel as copying does.
    const COST_OF_TURNING: u64 = 8;
    let floating = lifted.floating()?.clone();
    let name = if frame.degrees == floating.frame().degrees {
        "Resize selection".into()
    } else {
        format!("Turn selection to {}°", frame.degrees)
    };
    let pixels = floating.bounds().size().area().max((frame.sides[0] * frame.sides[1]) as u64);
    Some(Work::step("Transforming", Cost::Pixels(COST_OF_TURNING * pixels), move |scene, progress| {
        lifted.float(Some(floating.reshaped(frame, || scene.picture_kind(floating.shown()), progress)?));
        Ok(lifted.finish(scene, &name)?)
    }))
}

/// Makes another colour, or none, count as clear in what is floating.
pub(super) fn see_through(floating: Floating, colour: Option<Rgba>) -> Work {
    let name = if colour.is_some() { "Transparent selection" } else { "Opaque selection" };
    Work::step("Working", Cost::of(floating.bounds().size()), move |scene, _| {
        let mut edit = Edit::new(scene);
        edit.float(floating.seen_through(colour)?.or(Some(floating)));
        Ok(edit.finish(scene, name)?)
    })
}

/// Makes what is floating part of the picture. That changes nothing to the eye, so it is no step.
pub(super) fn put_down(floating: &Floating) -> Work {
    Work::new("Putting the selection down", Cost::of(floating.bounds().size()), |scene, _| {
        let mut edit = Edit::new(scene);
        edit.stamp(scene)?;
        edit.float(None);
        let change = edit.finish(scene, "")?;
        Ok(change.into_iter().map(|change| Continuation::Move(Move::PutDown(change))).collect())
    })
}

/// Makes a move of the document that has to copy the picture.
pub(super) fn finish_move(slow: SlowMove, scene: &Scene) -> Work {
    let cost = if slow.loads_a_page() { Cost::Unknown } else { Cost::of(scene.picture().size()) };
    Work::new("Updating the picture", cost, |_, progress| {
        Ok(vec![Continuation::CompleteMove(slow.run(progress)?)])
    })
}

/// The step that runs a recipe on what floats in `lifted`. That keeps its centre, and its pivot goes along with its pixels.
fn run_recipe(
    scene: &Scene,
    mut lifted: Edit,
    name: &str,
    recipe: &Recipe,
    background: Rgba,
    progress: &Progress,
) -> Result<Option<Change>, EditorError> {
    let Some(before) = lifted.floating() else { return Ok(None) };
    let input = before.shown();
    let chain = Chain::new(input.size(), &recipe.operations())?;
    let result = chain.render(input, background, progress)?;
    // The see-through colour was made clear beforehand. What looks like it now is ink.
    let mut after = Floating::new(before.origin + input.size().centre(chain.size()), Arc::new(result), None)?;
    if before.pivot() != before.frame().centre {
        let landed = chain.locate(before.local_from_picture(before.pivot()));
        after.set_pivot(Some(after.picture_from_local(landed)));
    }
    lifted.float(Some(after));
    Ok(lifted.finish(scene, name)?)
}
