//! "Rotate via shears": the choices, the plan that follows from them, and its replay.

mod actions;
mod choices;
mod compare;
mod planning;
mod player;

use std::sync::Arc;

use super::activity::Activity;
use super::continuation::Continuation;
use super::forms::too_large;
use super::image::Operands;
use super::task::{Cost, Work};
use super::{Editor, Job, Workers};
use crate::document::{Edit, Floating, Scene};
use crate::file::Metadata;
use crate::page::{PageRotation, RotationGoal};
use crate::raster::{Error, ParseError, Picture, Point, Progress, Rect};
use crate::transform::{
    Angle, Axis, Canvas, Method, PictureKind, Recipe, RecipeOptions, SkewAngle, Step, Supersample, Tilt,
    USUAL_TILT,
};
pub use actions::WizardAction;
pub use choices::{Choices, Mode};
pub use compare::Comparison;
pub use planning::Planned;
use planning::WizardInput;
pub use player::Playback;
use player::Player;

/// What is shown with the replay, besides its guides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Aids {
    /// A circle and a square that ride along.
    pub figures: bool,
    /// The pixel of the original that is magnified.
    pub close_up: Option<Point>,
}

pub struct Wizard {
    /// In which any selection floats. The document knows nothing of it until Apply.
    lifted: Edit,
    input: WizardInput,
    /// What comes of it if its pixels are not square on paper.
    squaring: Option<String>,
    kind: PictureKind,
    /// The sample is there to show what each method does, ragged edges and all, so it gets no advice.
    gives_advice: bool,
    choices: Choices,
    /// The choices of Straighten are not remembered.
    levelling: Option<Option<Tilt>>,
    /// The recipe that Own was last started from. Anything else in its field is the person's.
    suggested_recipe: String,
    player: Player,
    aids: Aids,
    comparison: Option<Comparison>,
    /// The last plan that worked. It stays on show while a newer one is found or refused.
    planned: Option<Arc<Planned>>,
    /// What was last planned for, and why that failed if it did.
    answered: Option<(PageRotation, Option<String>)>,
    planner: Option<Job<(PageRotation, Result<Planned, Error>)>>,
    play_when_planned: bool,
}

/// Which command opens the wizard.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WizardStart {
    Rotate,
    /// It opens on the angle that levels the picture.
    Straighten,
}

impl Wizard {
    /// The work that opens the wizard on the selection, or else on the picture.
    pub(super) fn open(start: WizardStart, editor: &Editor) -> Work {
        let operands @ Operands { scene, lift } = editor.operands();
        let choices = Choices::new(editor.settings().rotation, operands.corner_colour());
        let is_sample = editor.document.is_sample;
        let is_turned = scene.floating().is_some_and(|floating| floating.frame().degrees != 0.0);
        let needs_squaring = scene.metadata().square_size(scene.picture().size()).is_some();
        let cost = if start == WizardStart::Straighten || is_turned || needs_squaring {
            Cost::Unknown
        } else {
            Cost::Pixels(operands.pixels_to_lift())
        };
        Work::new("Working", cost, move |scene, progress| {
            let mut wizard = Self::new(scene, lift.apply(scene)?, choices, progress)?;
            wizard.gives_advice = !is_sample;
            if start == WizardStart::Straighten {
                wizard.straighten();
            }
            Ok(vec![Continuation::Begin(Activity::Rotating(Box::new(wizard)))])
        })
    }

    fn new(
        scene: &Scene,
        mut lifted: Edit,
        mut choices: Choices,
        progress: &Progress,
    ) -> Result<Self, Error> {
        // What was turned by hand is turned afresh from its first pixels, starting at that angle.
        if let Some(turned) = lifted.floating().filter(|floating| floating.frame().degrees != 0.0) {
            choices.set_angle(turned.frame().degrees);
            let level = turned.reshaped(
                turned.frame().turned_to(0.0),
                || scene.picture_kind(turned.shown()),
                progress,
            )?;
            lifted.float(Some(level));
        }
        // The replay shows it as it is on paper, as for any angle but a quarter turn.
        let slanted = if lifted.floating().is_none() { Angle::SLANTED } else { Angle::default() };
        let squared = scene
            .metadata()
            .squared(scene.picture(), slanted, progress)?
            .map(|(picture, _)| Arc::new(picture));
        let picture = lifted.floating().map_or(scene.picture(), Floating::shown);
        Ok(Self {
            kind: scene.picture_kind(picture),
            gives_advice: true,
            levelling: None,
            squaring: scene.metadata().square_size(picture.size()).map(|_| match squared {
                Some(_) => scene.metadata().squaring_notice(),
                None => "its pixels are not square, so a turned selection will print slanted".into(),
            }),
            input: WizardInput {
                pixels: picture.clone(),
                metadata: if lifted.floating().is_none() {
                    scene.metadata().clone()
                } else {
                    Metadata::default()
                },
                on_paper: squared.unwrap_or_else(|| picture.clone()),
            },
            lifted,
            choices,
            suggested_recipe: String::new(),
            player: Player::default(),
            aids: Aids::default(),
            comparison: None,
            planned: None,
            answered: None,
            planner: None,
            play_when_planned: false,
        })
    }

    pub(super) fn lifted(&self) -> &Edit {
        &self.lifted
    }

    /// What is rotated, as the replay shows it.
    pub fn picture(&self) -> &Arc<Picture> {
        &self.input.on_paper
    }

    /// Where the selection lies, if that is what is rotated.
    pub fn selection(&self) -> Option<Rect> {
        self.lifted.floating().map(Floating::bounds)
    }

    /// What to say if the picture has to be stretched before it is rotated.
    pub fn squaring(&self) -> Option<String> {
        self.squaring.as_ref().filter(|_| self.is_slanted()).map(|notice| format!("On paper {notice}."))
    }

    fn is_slanted(&self) -> bool {
        self.choices.angle.parse().is_ok_and(|angle: Angle| angle.degrees() % 90.0 != 0.0)
    }

    /// How the choices would spoil this picture, if they would, and a better way.
    pub fn advice(&self) -> Option<(&'static str, (Method, Supersample))> {
        let Mode::Method(method) = self.choices.mode else { return None };
        if self.gives_advice && self.is_slanted() {
            self.kind.objection(method, self.choices.supersample)
        } else {
            None
        }
    }

    pub fn choices(&self) -> &Choices {
        &self.choices
    }

    pub fn player(&self) -> &Player {
        &self.player
    }

    pub fn aids(&self) -> Aids {
        self.aids
    }

    fn show_aids(&mut self, aids: Aids) {
        let Rect { right, bottom, .. } = self.input.on_paper.rect();
        self.aids = Aids {
            close_up: aids.close_up.map(|at| Point::new(at.x.clamp(0, right - 1), at.y.clamp(0, bottom - 1))),
            ..aids
        };
    }

    /// In Own, the skew that a drag of the picture's edge changes: the last one that is on show. It
    /// comes as its place in the recipe, its axis and its tangent.
    pub fn skew_in_hand(&self) -> Option<(usize, Axis, f64)> {
        let recipe: Recipe =
            self.choices.own_recipe.parse().ok().filter(|_| self.choices.mode == Mode::Own)?;
        let shown = recipe.operations().into_iter().enumerate().take(self.player.step().max(1));
        shown
            .filter_map(|(index, operation)| operation.shear().map(|(axis, tangent)| (index, axis, tangent)))
            .next_back()
    }

    fn set_skew(&mut self, index: usize, degrees: i64) {
        let Ok(mut recipe) = self.choices.own_recipe.parse::<Recipe>() else { return };
        if let (Some(Step::Skew(_, angle)), Some(new)) =
            (recipe.steps.get_mut(index), SkewAngle::new(degrees))
        {
            if std::mem::replace(angle, new) != new {
                self.choices.own_recipe = recipe.to_string();
            }
            self.player.seek((index + 1) as f64);
        }
    }

    pub fn comparison(&self) -> Option<&Comparison> {
        self.comparison.as_ref()
    }

    /// Own starts from the computed recipe, unless the person has one there already.
    fn choose(&mut self, choices: Choices) {
        let entering_own = choices.mode == Mode::Own && self.choices.mode != Mode::Own;
        self.choices = choices;
        let untouched = [self.suggested_recipe.as_str(), ""].contains(&self.choices.own_recipe.trim());
        if let Some(planned) = self.planned.as_ref().filter(|_| entering_own && untouched) {
            let searched = || {
                planned
                    .specification
                    .rotation
                    .recipe_from(&planned.searched, Some(self.input.on_paper.size()))
            };
            self.suggested_recipe = planned.recipe.clone().unwrap_or_else(searched).to_string();
            self.choices.own_recipe = self.suggested_recipe.clone();
        }
    }

    /// Plays a pasted recipe, aiming at the whole or half degree that it comes nearest to.
    fn paste_recipe(&mut self, text: &str) {
        (self.choices.mode, self.choices.own_recipe) = (Mode::Own, text.trim().into());
        if let Ok(recipe) = text.parse::<Recipe>() {
            self.choices.set_angle((recipe.matrix().angle() * 2.0).round() / 2.0);
        }
        self.play_from_start();
    }

    /// Finds the tilt, and makes the choices that suit a page or a photo. A line can still be drawn.
    fn straighten(&mut self) {
        let tilt = Tilt::of(&self.input.on_paper, USUAL_TILT);
        (self.choices.mode, self.choices.straightening) = (Mode::Method(Method::Smooth), true);
        if self.selection().is_none() {
            self.choices.canvas = tilt.map_or(Canvas::Inside, Tilt::canvas);
            self.choices.background = tilt.and_then(|tilt| tilt.paper).unwrap_or(self.choices.background);
        }
        self.levelling = Some(tilt);
        // The angle is taken to its last digit, as the command line takes it.
        self.choices.angle = tilt.map_or(0.0, |tilt| tilt.turn.degrees()).to_string();
    }

    /// If it was opened by Straighten: what that found.
    pub fn levelling(&self) -> Option<Option<Tilt>> {
        self.levelling
    }

    /// Takes the angle that makes a line level or upright, whichever is nearer.
    fn level(&mut self, [across, down]: [f64; 2]) {
        let slope = down.atan2(across).to_degrees();
        self.choices.set_angle((slope / 90.0).round() * 90.0 - slope);
        self.choices.straightening = self.levelling.is_some();
    }

    /// What the choices come to, unless one of them cannot be read.
    fn specification(&self) -> Result<PageRotation, ParseError> {
        self.choices.specification(match self.levelling {
            Some(tilt) => RotationGoal::Straighten { paper: tilt.and_then(|tilt| tilt.paper) },
            None => RotationGoal::Rotate,
        })
    }

    pub fn planned(&self) -> Option<&Arc<Planned>> {
        self.planned.as_ref()
    }

    /// The plan, if it is the one for the choices as they stand.
    pub fn current(&self) -> Option<&Arc<Planned>> {
        self.planned().filter(|planned| self.specification().as_ref() == Ok(&planned.specification))
    }

    /// What is wrong with the choices, if anything is.
    pub fn problem(&self) -> Option<String> {
        match self.specification() {
            Err(problem) => Some(problem.to_string()),
            Ok(wanted) => self.answered.as_ref().filter(|(answered, _)| *answered == wanted)?.1.clone(),
        }
    }

    /// The recipes for an angle, if they have been searched already.
    fn searched(&self, wanted: &PageRotation) -> Option<Arc<RecipeOptions>> {
        let same_angle =
            self.planned().filter(|planned| planned.specification.rotation.angle == wanted.rotation.angle);
        same_angle.map(|planned| planned.searched.clone())
    }

    /// From the start, as soon as the plan is ready.
    fn play_from_start(&mut self) {
        (self.play_when_planned, self.choices.straightening) = (self.problem().is_none(), false);
    }

    /// Plans for the newest choices, one search at a time, so that dragging the dial queues nothing.
    pub(super) fn update(&mut self, workers: &Workers) {
        if let Some(Ok((wanted, result))) = Job::take_finished(&mut self.planner) {
            self.answered = Some((wanted, result.as_ref().err().map(too_large)));
            if let Ok(planned) = result {
                // Someone who changes one of their own steps goes on looking at it.
                let steps =
                    |planned: &Planned| planned.specification.own_recipe.as_ref().map(|own| own.steps.len());
                let same_steps =
                    steps(&planned).is_some() && self.planned.as_deref().and_then(steps) == steps(&planned);
                let position = (same_steps && self.player.has_started()).then(|| self.player.step());
                self.player.load(planned.replay.end());
                position.into_iter().for_each(|step| self.player.seek(step as f64));
                self.planned = Some(Arc::new(planned));
            }
        }
        if let (Ok(wanted), None) = (self.specification(), &self.planner)
            && self.answered.as_ref().is_none_or(|(answered, _)| *answered != wanted)
        {
            let input = self.input.clone();
            let searched = self.searched(&wanted);
            self.planner =
                Some(Job::start(workers, move |_| (wanted.clone(), Planned::new(wanted, input, searched))));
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
