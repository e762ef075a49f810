//! "Rotate via shears": the choices, the plan that follows from them, and its replay.

mod actions;
mod applying;
mod choices;
mod compare;
mod export;
mod placing;
mod planner;
mod planning;
mod player;
mod straightening;

use std::sync::Arc;

use super::activity::Activity;
use super::continuation::Continuation;
use super::image::CommandInput;
use super::task::{Cost, Work};
use super::{Editor, Workers};
use crate::document::{Edit, Floating, Scene};
use crate::file::Metadata;
use crate::page::{PageRotation, RotationGoal};
use crate::raster::{Error, ParseError, Picture, Point, Position, Progress, Rect, Rgba};
use crate::transform::{
    Angle, Axis, Canvas, LineSegment, Method, PictureKind, Recipe, SkewAngle, Step, Supersample, Tilt,
};
pub use actions::WizardAction;
pub use choices::{Choices, Mode};
pub use compare::Comparison;
use planner::BackgroundPlanner;
pub use planning::Planned;
use planning::WizardInput;
pub use player::Playback;
use player::Player;
use straightening::{Straightening, Suggested};

/// What is shown with the replay, besides its guides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Aids {
    /// A circle and a square that ride along.
    pub figures: bool,
    /// The pixel of the original that is magnified.
    pub close_up: Option<Point>,
}

/// The state of the wizard while it is open.
pub struct Wizard {
    /// The edit in which any selection floats. The document knows nothing of it until Apply.
    lifted: Edit,
    input: WizardInput,
    /// What to tell the person, if the pixels are not square on paper.
    squaring: Option<String>,
    kind: PictureKind,
    /// The sample is there to show what each method does, ragged edges and all, so it gets no advice.
    gives_advice: bool,
    choices: Choices,
    /// What Straighten found, if that opened the wizard.
    straightening: Option<Straightening>,
    suggested: Option<Suggested>,
    /// Which of the two it rotates, if the person has that choice.
    subject: Option<WizardSubject>,
    /// The recipe that Own was last started from. Anything else in its field is the person's.
    suggested_recipe: String,
    player: Player,
    aids: Aids,
    comparison: Option<Comparison>,
    planner: BackgroundPlanner,
    /// Whether the replay is to start as soon as its plan is ready.
    play_when_planned: bool,
}

/// What the wizard rotates when there are several layers and nothing is selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WizardSubject {
    /// Everything on the current layer, as if it were selected.
    Layer,
    AllLayers,
}

/// Which command opens the wizard.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WizardStart {
    Rotate(WizardSubject),
    /// It opens on the angle that levels the picture.
    Straighten,
}

/// One skew of an own recipe, which a drag can change.
#[derive(Clone, Copy)]
pub struct DraggableSkew {
    /// Its place in the recipe.
    pub index: usize,
    pub axis: Axis,
    pub tangent: f64,
}

impl Wizard {
    /// The work that opens the wizard on the selection, or else on a layer or the picture. It goes on with the
    /// `earlier` choices, if there are any.
    pub(super) fn open(start: WizardStart, earlier: Option<Choices>, editor: &Editor) -> Work {
        let input = editor.command_input();
        let CommandInput { scene, lift, .. } = input;
        let background = input.corner_colour();
        let mut choices = match earlier {
            Some(earlier) => Choices { background, pivot: None, ..earlier },
            None => Choices::new(editor.settings().rotation, background),
        };
        let is_sample = editor.document.is_sample;
        let is_turned = scene.floating().is_some_and(|floating| floating.frame().degrees != 0.0);
        let needs_squaring = scene.metadata().square_size(scene.picture().size()).is_some();
        let cost = if start == WizardStart::Straighten || is_turned || needs_squaring {
            Cost::Unknown
        } else {
            Cost::Pixels(input.pixels_to_gather())
        };
        Work::new("Working", cost, move |scene, progress| {
            let can_take_one_layer =
                scene.layers().len() > 1 && scene.selection().is_none() && start != WizardStart::Straighten;
            let marked = if can_take_one_layer { scene.with_layer_marked() } else { None };
            let subject = match start {
                WizardStart::Rotate(subject) => marked.is_some().then_some(subject),
                WizardStart::Straighten => None,
            };
            let mut wizard = match marked.filter(|_| subject == Some(WizardSubject::Layer)) {
                Some(marked) => {
                    // Any other canvas would cut the layer at the edges of what is drawn on it.
                    choices = Choices { canvas: Canvas::Expand, background: Rgba::TRANSPARENT, ..choices };
                    Self::new(&marked, lift.opaque().apply(&marked)?, choices, progress)?
                }
                None => Self::new(scene, lift.apply(scene)?, choices, progress)?,
            };
            wizard.subject = subject;
            wizard.gives_advice = !is_sample;
            if start == WizardStart::Straighten {
                wizard.straighten();
            }
            let is_empty = can_take_one_layer && subject.is_none();
            let notice = is_empty
                .then(|| Continuation::Status("This layer is empty, so all layers are rotated.".into()));
            Ok([Continuation::Begin(Activity::Rotating(Box::new(wizard)))]
                .into_iter()
                .chain(notice)
                .collect())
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
                turned.frame_turned_to(0.0),
                || scene.picture_kind(turned.shown()),
                progress,
            )?;
            lifted.float(Some(level));
        }
        if let Some(level) = lifted.floating().filter(|level| level.pivot() != level.frame().centre) {
            choices.pivot = Some(level.local_from_picture(level.pivot()));
        }
        let (input, squaring) = match lifted.floating() {
            Some(floating) => {
                let warning = "its pixels are not square, so a turned selection will print slanted";
                let is_uneven = scene.metadata().square_size(scene.picture().size()).is_some();
                (
                    WizardInput::new(floating.shown(), &Metadata::default(), progress)?,
                    is_uneven.then(|| warning.into()),
                )
            }
            None => {
                let input = WizardInput::new(&scene.flatten()?, scene.metadata(), progress)?;
                let is_stretched = input.on_paper.size() != input.pixels.size();
                (input, is_stretched.then(|| scene.metadata().squaring_notice()))
            }
        };
        Ok(Self {
            kind: scene.picture_kind(&input.pixels),
            gives_advice: true,
            straightening: None,
            suggested: None,
            subject: None,
            squaring,
            input,
            lifted,
            choices,
            suggested_recipe: String::new(),
            player: Player::default(),
            aids: Aids::default(),
            comparison: None,
            planner: BackgroundPlanner::default(),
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

    /// The point of [`Wizard::picture`] that it turns about.
    pub fn pivot(&self) -> Position {
        self.choices.pivot.unwrap_or(self.picture().rect().centre())
    }

    /// Where the selection lies, if that is what is rotated.
    pub fn selection(&self) -> Option<Rect> {
        self.lifted.floating().map(Floating::bounds)
    }

    /// Whether it rotates one layer or all, if the person has that choice.
    pub fn subject(&self) -> Option<WizardSubject> {
        self.subject
    }

    /// What to say if the picture has to be stretched before it is rotated.
    pub fn squaring(&self) -> Option<String> {
        let notice = self.squaring.as_ref()?;
        self.is_slanted().then(|| format!("On paper {notice}."))
    }

    /// Whether the angle is anything but a number of quarter turns.
    fn is_slanted(&self) -> bool {
        self.choices.angle.parse().is_ok_and(Angle::is_slanted)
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

    /// In Own, the skew that a drag of the picture's edge changes: the last one that is on show.
    pub fn draggable_skew(&self) -> Option<DraggableSkew> {
        if self.choices.mode != Mode::Own {
            return None;
        }
        let recipe: Recipe = self.choices.own_recipe.parse().ok()?;
        let shown = recipe.operations().into_iter().enumerate().take(self.player.step().max(1));
        shown
            .filter_map(|(index, operation)| {
                operation.shear().map(|(axis, tangent)| DraggableSkew { index, axis, tangent })
            })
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
        if entering_own
            && untouched
            && let Some(planned) = self.planned()
        {
            let recipe = match &planned.recipe {
                Some(recipe) => recipe.clone(),
                None => {
                    planned.specification.rotation.recipe_from(&planned.searched, Some(self.picture().size()))
                }
            };
            self.suggested_recipe = recipe.to_string();
            self.choices.own_recipe = self.suggested_recipe.clone();
        }
    }

    /// Plays a pasted recipe, aiming at the whole or half degree that it comes nearest to.
    fn paste_recipe(&mut self, text: &str) {
        self.choices.mode = Mode::Own;
        self.choices.own_recipe = text.trim().into();
        if let Ok(recipe) = text.parse::<Recipe>() {
            self.choices.set_angle((recipe.matrix().angle() * 2.0).round() / 2.0);
        }
        self.play_from_start();
    }

    /// Finds the tilt, and makes the choices that suit a page or a photo. A line can still be drawn.
    fn straighten(&mut self) {
        let found = Straightening::measure(self.picture());
        let tilt = found.tilt;
        self.choices.mode = Mode::Method(Method::Smooth);
        self.choices.draws_level_line = true;
        if self.selection().is_none() {
            self.choices.canvas = tilt.map_or(Canvas::Inside, Tilt::canvas);
            self.choices.background = tilt.and_then(|tilt| tilt.paper).unwrap_or(self.choices.background);
        }
        self.straightening = Some(found);
        let negligible_turn = match tilt {
            Some(tilt) => (!tilt.is_worth_turning(self.input.pixels.size())).then_some(tilt.turn),
            None => Angle::from_degrees(0.0),
        };
        let Choices { canvas, background, .. } = self.choices;
        self.suggested = Some(Suggested { canvas, background, negligible_turn });
        // The angle is taken to its last digit, as the command line takes it.
        self.choices.angle = tilt.map_or(0.0, |tilt| tilt.turn.degrees()).to_string();
    }

    pub fn was_opened_by_straighten(&self) -> bool {
        self.straightening.is_some()
    }

    /// The tilt that Straighten found, if it opened the wizard and found one.
    pub fn tilt(&self) -> Option<Tilt> {
        self.straightening.as_ref()?.tilt
    }

    /// The lines of [`Wizard::picture`] that Straighten went by.
    pub fn tilt_lines(&self) -> &[LineSegment] {
        self.straightening.as_ref().map_or(&[], |found| &found.lines)
    }

    /// The boxes of print in [`Wizard::picture`] that the choices would cut off a straightened page.
    pub fn cut_off_ink(&self) -> Vec<Rect> {
        match (&self.straightening, self.choices.angle.parse()) {
            (Some(found), Ok(turn)) => found.cut_off_ink(turn, self.choices.canvas),
            _ => Vec::new(),
        }
    }

    /// Takes the angle that makes a line level or upright, whichever is nearer.
    fn level(&mut self, [across, down]: [f64; 2]) {
        let slope = down.atan2(across).to_degrees();
        self.choices.set_angle((slope / 90.0).round() * 90.0 - slope);
        self.choices.draws_level_line = self.straightening.is_some();
    }

    /// What the choices come to, unless one of them cannot be read.
    fn specification(&self) -> Result<PageRotation, ParseError> {
        self.choices.specification(match &self.straightening {
            Some(found) => RotationGoal::Straighten { paper: found.tilt.and_then(|tilt| tilt.paper) },
            None => RotationGoal::Rotate,
        })
    }

    /// The plan on show, which may be for earlier choices.
    pub fn planned(&self) -> Option<&Arc<Planned>> {
        self.planner.planned()
    }

    /// The plan, if it is the one for the choices as they stand.
    pub fn current(&self) -> Option<&Arc<Planned>> {
        self.planned().filter(|planned| self.specification().as_ref() == Ok(&planned.specification))
    }

    /// What is wrong with the choices, if anything is.
    pub fn problem(&self) -> Option<String> {
        match self.specification() {
            Err(problem) => Some(problem.to_string()),
            Ok(wanted) => self.planner.refusal(&wanted).map(String::from),
        }
    }

    /// Plays the replay from its start, as soon as the plan is ready.
    fn play_from_start(&mut self) {
        self.play_when_planned = self.problem().is_none();
        self.choices.draws_level_line = false;
    }

    /// Takes in a finished plan, and starts on the next if the choices have changed.
    pub(super) fn update(&mut self, workers: &Workers) {
        let own_steps = |planned: &Arc<Planned>| Some(planned.specification.own_recipe.as_ref()?.steps.len());
        let steps_before = self.planned().and_then(own_steps);
        if let Some(planned) = self.planner.take_finished() {
            // Someone who changes one of their own steps goes on looking at it.
            let stays =
                self.player.has_started() && steps_before.is_some() && steps_before == own_steps(planned);
            let step = self.player.step();
            self.player.load(planned.replay.end());
            if stays {
                self.player.seek(step as f64);
            }
        }
        if let Ok(wanted) = self.specification() {
            self.planner.request(wanted, &self.input, workers);
        }
        if self.play_when_planned && self.planner.is_idle() {
            self.play_when_planned = false;
            if self.current().is_some() {
                self.player.play_from_start();
            }
        }
    }
}
