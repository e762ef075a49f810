//! "Rotate via shears": the choices, the plan that follows from them, and its replay.

mod compare;
mod order;
mod player;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::forms::too_large;
use super::{Done, Editor, Job, Purpose, Request, Waker};
use crate::raster::{Error, Picture, Rect, Rgba};
use crate::replay::{export_gif, export_steps, step_files};
use crate::transform::{
    Angle, Canvas, Method, Recipe, RecipeOptions, Rotation, Shears, Supersample, instructions,
};
pub use compare::Comparison;
use order::Order;
pub use order::Planned;
use player::Player;

/// Where the steps come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Method(Method),
    /// From the person's own recipe.
    Own,
}

pub struct Wizard {
    picture: Arc<Picture>,
    /// Where the selection lies, if that is what is rotated.
    pub selection: Option<Rect>,
    pub angle: String,
    way: Way,
    pub shears: Shears,
    pub supersample: Supersample,
    pub canvas: Canvas,
    pub background: Rgba,
    pub own_recipe: String,
    /// Whether a drag on the picture draws a line to be made level.
    pub straightening: bool,
    pub player: Player,
    pub comparison: Option<Comparison>,
    /// The last plan that worked. It stays on show while a newer one is found or refused.
    planned: Option<Arc<Planned>>,
    /// The order that was last planned for, and why it failed if it did.
    answered: Option<(Order, Option<String>)>,
    planner: Option<Job<(Order, Result<Planned, Error>)>>,
    play_when_planned: bool,
}

impl Wizard {
    fn new(picture: Arc<Picture>, selection: Option<Rect>, background: Rgba) -> Self {
        Self {
            picture,
            selection,
            angle: "30".into(),
            way: Way::Method(Method::Paint),
            shears: Shears::Fewest,
            supersample: Supersample::Off,
            canvas: Canvas::Expand,
            background,
            own_recipe: String::new(),
            straightening: false,
            player: Player::default(),
            comparison: None,
            planned: None,
            answered: None,
            planner: None,
            play_when_planned: false,
        }
    }

    pub fn picture(&self) -> &Arc<Picture> {
        &self.picture
    }

    pub fn way(&self) -> Way {
        self.way
    }

    /// An own recipe starts from the computed one.
    pub fn set_way(&mut self, way: Way) {
        if let (Way::Own, false, Some(planned)) = (way, self.way == way, &self.planned) {
            let searched = || planned.order.rotation.recipe_from(&planned.options, Some(self.picture.size()));
            self.own_recipe = planned.recipe.clone().unwrap_or_else(searched).to_string();
        }
        self.way = way;
    }

    /// Takes a pasted recipe, and aims at the whole or half degree that it comes nearest to.
    pub fn paste_recipe(&mut self, text: &str) {
        (self.way, self.own_recipe) = (Way::Own, text.trim().into());
        if let Ok(recipe) = text.parse::<Recipe>() {
            self.set_angle((recipe.matrix().angle() * 2.0).round() / 2.0);
        }
    }

    /// To a hundredth of a degree.
    pub fn set_angle(&mut self, degrees: f64) {
        self.angle = ((degrees * 100.0).round() / 100.0 + 0.0).to_string();
    }

    /// Makes the choices that suit a photo or a scan, and waits for a line.
    pub fn straighten(&mut self) {
        (self.way, self.straightening) = (Way::Method(Method::Smooth), true);
        if self.selection.is_none() {
            self.canvas = Canvas::Inside;
        }
        self.set_angle(0.0);
    }

    /// Takes the angle that makes a line level or upright, whichever is nearer. The line is drawn
    /// on the picture before its rotation, with y down.
    pub fn level(&mut self, [across, down]: [f64; 2]) {
        let slope = down.atan2(across).to_degrees();
        self.set_angle((slope / 90.0).round() * 90.0 - slope);
        self.straightening = false;
    }

    pub fn planned(&self) -> Option<&Arc<Planned>> {
        self.planned.as_ref()
    }

    /// The plan, if it is the one for the choices as they stand.
    pub fn current(&self) -> Option<&Arc<Planned>> {
        self.planned().filter(|planned| self.order().as_ref() == Ok(&planned.order))
    }

    /// What is wrong with the choices, if anything is.
    pub fn problem(&self) -> Option<String> {
        match self.order() {
            Err(problem) => Some(problem),
            Ok(order) => self.answered.as_ref().filter(|(answered, _)| *answered == order)?.1.clone(),
        }
    }

    fn order(&self) -> Result<Order, String> {
        let order = || {
            let rotation = Rotation::new(self.angle.parse::<Angle>()?).canvas(self.canvas);
            let (rotation, own) = match self.way {
                Way::Own => (rotation, Some(self.own_recipe.parse()?)),
                Way::Method(Method::Smooth) => (rotation, None),
                Way::Method(Method::Paint) => {
                    (rotation.method(Method::Paint).supersample(self.supersample).shears(self.shears)?, None)
                }
                Way::Method(method) => (rotation.method(method).supersample(self.supersample), None),
            };
            Ok(Order { rotation, own, background: self.background })
        };
        order().map_err(|error: crate::raster::ParseError| error.to_string())
    }

    /// The recipes for an order's angle, if they have been searched already.
    fn searched(&self, order: &Order) -> Option<Arc<RecipeOptions>> {
        let same_angle =
            self.planned().filter(|planned| planned.order.rotation.angle == order.rotation.angle);
        same_angle.map(|planned| planned.options.clone())
    }

    /// From the start, as soon as the plan is ready.
    pub fn play_from_start(&mut self) {
        (self.play_when_planned, self.straightening) = (self.problem().is_none(), false);
    }

    /// Plans for the newest choices, one search at a time, so that dragging the dial queues nothing.
    pub(super) fn update(&mut self, waker: &Waker) {
        if let Some(Ok((order, result))) = Job::take_finished(&mut self.planner) {
            self.answered = Some((order, result.as_ref().err().map(too_large)));
            if let Ok(planned) = result {
                self.player.load(planned.replay.end());
                self.planned = Some(Arc::new(planned));
            }
        }
        if let (Ok(order), None) = (self.order(), &self.planner)
            && self.answered.as_ref().is_none_or(|(answered, _)| *answered != order)
        {
            let (picture, options) = (self.picture.clone(), self.searched(&order));
            self.planner =
                Some(Job::start(waker, move |_| (order.clone(), Planned::new(order, picture, options))));
        }
        if self.play_when_planned && self.planner.is_none() {
            self.play_when_planned = false;
            if self.current().is_some() {
                self.player.seek(f64::INFINITY);
                self.player.play();
            }
        }
    }
}

impl Editor {
    pub(super) fn open_wizard(&mut self) -> Done {
        let background = self.transform_background();
        let selection = self.lift()?.map(|floating| floating.bounds());
        self.wizard = Some(Wizard::new(self.subject()?, selection, background));
        Ok(())
    }

    pub fn cancel_wizard(&mut self) {
        if self.task.is_none() && self.wizard.take().is_some() {
            self.document.rollback();
        }
    }

    /// Does not wait for the plan on show: the same choices always give the same plan.
    pub fn apply_wizard(&mut self) {
        let Some(wizard) =
            self.wizard.as_ref().filter(|wizard| self.task.is_none() && wizard.problem().is_none())
        else {
            return;
        };
        let Ok(order) = wizard.order() else { return };
        let options = wizard.searched(&order);
        let name = if order.own.is_some() {
            "Apply recipe".into()
        } else {
            format!("Rotate by {}", order.rotation.angle)
        };
        self.attempt(|editor| {
            editor.rework(name, None, move |picture, progress| {
                let (plan, _) = order.plan(picture.size(), options.as_deref())?;
                Ok(plan.chain().render(picture, order.background, progress)?)
            })
        });
    }

    /// Copies instructions for MS Paint: the recipe on show, or else the best for the angle.
    pub fn copy_instructions(&mut self) {
        let Some(wizard) = &self.wizard else { return };
        let Ok(mut order) = wizard.order() else { return };
        let (size, options) = (wizard.picture.size(), wizard.searched(&order));
        order.rotation = order.rotation.method(Method::Paint);
        self.start("Planning", false, move |_| {
            let (plan, recipe) = order.plan(size, options.as_deref())?;
            let text = instructions(&recipe.unwrap_or_default(), plan.angle(), Some(&plan));
            Ok(|editor: &mut Self| {
                editor.requests.push(Request::CopyText(text));
                editor.status = Some("Copied the instructions for MS Paint.".into());
                Ok(())
            })
        });
    }

    pub fn compare_methods(&mut self) {
        self.attempt(|editor| {
            if let Some(wizard) = &mut editor.wizard {
                let compare = |planned: &Arc<Planned>| Comparison::new(planned, wizard.picture.clone());
                wizard.comparison = wizard.planned().map(compare).transpose()?;
            }
            Ok(())
        });
    }

    pub fn copy_recipe(&mut self) {
        if let Some(recipe) = self.wizard.as_ref().and_then(|wizard| wizard.current()?.recipe.as_ref()) {
            self.requests.push(Request::CopyText(recipe.to_string()));
            self.status = Some(format!("Copied {recipe}"));
        }
    }

    pub(super) fn step_files(&self, path: &Path) -> Vec<PathBuf> {
        self.wizard
            .as_ref()
            .and_then(Wizard::planned)
            .map(|planned| step_files(&planned.replay, path))
            .unwrap_or_default()
    }

    pub(super) fn export_replay(&mut self, purpose: Purpose, path: PathBuf) {
        let Some(planned) = self.wizard.as_ref().and_then(Wizard::planned).cloned() else { return };
        let metadata = self.document.metadata.clone();
        self.start("Exporting", true, move |progress| {
            let (export, what): (fn(_, _, _, _) -> _, _) = match purpose {
                Purpose::ExportGif => (export_gif, "the replay to"),
                _ => (export_steps, "the steps, numbered after"),
            };
            export(&planned.replay, &metadata, &path, progress)?;
            let status = format!("Exported {what} {}.", path.display());
            Ok(move |editor: &mut Self| {
                editor.status = Some(status);
                Ok(())
            })
        });
    }
}
