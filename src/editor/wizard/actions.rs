//! What can be asked of the wizard, and what follows from it.

use std::num::NonZeroU32;

use super::{Aids, Choices, Comparison, Mode, Playback, Wizard, WizardSubject};
use crate::editor::continuation::{Continuation, FollowUp};
use crate::editor::files::FileRequest;
use crate::editor::settings::ViewSetting;
use crate::editor::task::{Cost, Work};
use crate::editor::{Action, PageScope, Purpose, Request};
use crate::page::SpinLayout;
use crate::raster::Position;
use crate::transform::{Angle, Method, instructions};

/// Everything that can be said to the wizard.
#[derive(Clone, Debug, PartialEq)]
pub enum WizardAction {
    Choose(Choices),
    SetMode(Mode),
    SetSubject(WizardSubject),
    /// Changes from this page to all, or back.
    ToggleScope,
    /// Adds degrees to the angle.
    Turn(f64),
    /// Takes the angle that levels a line drawn on the picture before its rotation, with y down.
    Level([f64; 2]),
    /// Moves the pivot to a point of the picture, or with `None` back to its middle.
    SetPivot(Option<Position>),
    /// Takes the better way that the wizard suggests.
    TakeAdvice,
    PasteRecipe(String),
    /// Changes a skew of an own recipe, and shows it.
    SetSkew {
        index: usize,
        degrees: i64,
    },
    Show(Aids),
    ToggleGuides,
    ToggleFigures,
    ToggleCloseUp,
    PlayFromStart,
    Player(Playback),
    Compare,
    /// Moves the spot that is compared, by pixels of the result.
    PanComparison([f64; 2]),
    CloseComparison,
    CopyInstructions,
    CopyRecipe,
    Export(Purpose),
    /// Exports the picture at so many headings: as a sheet with `columns`, or else as an animation.
    ExportSpin {
        frames: NonZeroU32,
        columns: Option<NonZeroU32>,
    },
    Apply,
    Cancel,
}

impl Wizard {
    pub(in crate::editor) fn take_action(&mut self, action: WizardAction, scope: PageScope) -> FollowUp {
        match action {
            WizardAction::Choose(choices) => self.choose(choices),
            WizardAction::SetMode(mode) => self.choose(Choices { mode, ..self.choices.clone() }),
            WizardAction::SetSubject(subject) if self.subject.is_some_and(|own| own != subject) => {
                return Ok(vec![Continuation::ReopenWizard(subject, self.choices.clone())]);
            }
            WizardAction::SetSubject(_) => {}
            // A selection, or one layer, is turned on the open page alone.
            WizardAction::ToggleScope if self.selection().is_some() => {}
            WizardAction::ToggleScope => {
                return Ok(vec![Continuation::Take(Action::SetScope(scope.other()))]);
            }
            WizardAction::Turn(by) => {
                self.choices.set_angle(self.choices.angle.parse().map_or(0.0, Angle::degrees) + by);
            }
            WizardAction::Level(line) => self.level(line),
            WizardAction::SetPivot(pivot) => self.choices.pivot = pivot,
            WizardAction::TakeAdvice => {
                if let Some((_, (method, supersample))) = self.advice() {
                    self.choose(Choices { mode: Mode::Method(method), supersample, ..self.choices.clone() });
                }
            }
            WizardAction::PasteRecipe(text) => self.paste_recipe(&text),
            WizardAction::SetSkew { index, degrees } => self.set_skew(index, degrees),
            WizardAction::Show(aids) => self.show_aids(aids),
            WizardAction::ToggleGuides => return Ok(vec![Continuation::ToggleSetting(ViewSetting::Guides)]),
            WizardAction::ToggleFigures => self.aids.figures ^= true,
            WizardAction::ToggleCloseUp => {
                let close_up =
                    self.aids.close_up.is_none().then(|| super::compare::busiest_spot(self.picture()));
                self.show_aids(Aids { close_up, ..self.aids });
            }
            WizardAction::PlayFromStart => self.play_from_start(),
            WizardAction::Player(playback) => self.player.obey(playback),
            WizardAction::Compare => return Ok(self.compare_methods().into_iter().collect()),
            WizardAction::PanComparison(by) => {
                if let Some(comparison) = &mut self.comparison {
                    comparison.pan(by);
                }
            }
            WizardAction::CloseComparison => self.comparison = None,
            WizardAction::CopyRecipe => {
                if let Some(recipe) = self.current().and_then(|planned| planned.recipe.as_ref()) {
                    let copy = Continuation::Request(Request::CopyText(recipe.to_string()));
                    return Ok(vec![copy, Continuation::Status(format!("Copied {recipe}"))]);
                }
            }
            WizardAction::CopyInstructions | WizardAction::Apply if self.problem().is_some() => {}
            WizardAction::CopyInstructions => return self.copy_instructions(),
            WizardAction::Apply => return self.apply(scope),
            WizardAction::Export(purpose) => {
                return Ok(vec![Continuation::ChooseFile(FileRequest::new(purpose))]);
            }
            WizardAction::ExportSpin { frames, columns } => {
                let layout = columns.map_or(SpinLayout::Animation, |columns| SpinLayout::Sheet { columns });
                return self.ask_for_spin_file(frames, layout);
            }
            WizardAction::Cancel => {
                return Ok(vec![Continuation::EndActivity]);
            }
        }
        Ok(Vec::new())
    }

    /// Copies instructions for MS Paint: the recipe on show, or else the best for the angle.
    fn copy_instructions(&self) -> FollowUp {
        let mut in_paint = self.specification()?;
        in_paint.rotation = in_paint.rotation.method(Method::Paint);
        let searched = self.planner.searched(&in_paint);
        let size = self.picture().size();
        Ok(vec![Continuation::Work(Work::new("Planning", Cost::Unknown, move |_, _| {
            let plan = in_paint.plan(size, searched.as_deref())?;
            let recipe = in_paint.recipe(size, searched.as_deref()).unwrap_or_default();
            Ok(vec![
                Continuation::Request(Request::CopyText(instructions(&recipe, plan.angle(), Some(&plan)))),
                Continuation::Status("Copied the instructions for MS Paint.".into()),
            ])
        }))])
    }

    fn compare_methods(&self) -> Option<Continuation> {
        let planned = self.planned()?.clone();
        Some(Continuation::Work(Work::new("Comparing", Cost::Unknown, move |_, _| {
            Ok(vec![Continuation::ShowComparison(Comparison::new(&planned)?)])
        })))
    }

    pub(in crate::editor) fn show_comparison(&mut self, comparison: Comparison) {
        self.comparison = Some(comparison);
    }
}
