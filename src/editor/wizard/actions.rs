//! What can be asked of the wizard, and what comes of it.

use std::path::{Path, PathBuf};

use super::{Aids, Choices, Comparison, Mode, Playback, Wizard};
use crate::editor::activity::Activity;
use crate::editor::files::Errand;
use crate::editor::image::Start;
use crate::editor::task::{Cost, nothing_more};
use crate::editor::{Done, Editor, Purpose, Request};
use crate::file::Metadata;
use crate::raster::{Picture, Size};
use crate::replay::{ExportOptions, export_gif, export_steps, step_files};
use crate::transform::{Angle, Method, instructions};

#[derive(Clone, Debug, PartialEq)]
pub enum WizardAction {
    Choose(Choices),
    SetMode(Mode),
    /// Adds degrees to the angle.
    Turn(f64),
    /// Takes the angle that levels a line drawn on the picture before its rotation, with y down.
    Level([f64; 2]),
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
    /// By pixels of the result.
    PanComparison([f64; 2]),
    CloseComparison,
    CopyInstructions,
    CopyRecipe,
    Export(Purpose),
    Apply,
    Cancel,
}

impl Editor {
    pub fn wizard(&self) -> Option<&Wizard> {
        match self.activity.base() {
            Activity::Rotating(wizard) => Some(wizard),
            _ => None,
        }
    }

    pub(in crate::editor) fn open_wizard(
        &mut self,
        cost: u64,
        prepare: impl FnOnce(&mut Wizard) + Send + 'static,
    ) -> Done {
        let (scene, lift, choices) = (
            self.scene().clone(),
            self.lifter(),
            Choices::new(self.settings.current.rotation, self.transform_background()),
        );
        let squared =
            scene.metadata().square_size(scene.picture().size()).filter(|_| scene.selection().is_none());
        let turned =
            scene.floating().filter(|it| it.frame().degrees != 0.0).map_or(0, |it| it.bounds().size().area());
        self.work(
            "Working",
            Cost::Pixels(squared.map_or(self.lift_cost(), Size::area).max(cost).max(turned)),
            move |progress| {
                let mut wizard = Wizard::new(&scene, lift(&scene)?, choices, progress)?;
                prepare(&mut wizard);
                Ok(|editor: &mut Self| {
                    editor.activity = Activity::Rotating(Box::new(wizard));
                    Ok(())
                })
            },
        )
    }

    pub(in crate::editor) fn steer_wizard(&mut self, action: WizardAction) -> Done {
        let Activity::Rotating(wizard) = &mut self.activity else { return Ok(()) };
        if matches!(action, WizardAction::Apply | WizardAction::Cancel) && wizard.levelling.is_none() {
            self.settings.current.rotation =
                wizard.choices.to_remember().unwrap_or(self.settings.current.rotation);
        }
        match action {
            WizardAction::TakeAdvice => {
                if let Some((_, (method, supersample))) = wizard.advice() {
                    wizard.choose(Choices {
                        mode: Mode::Method(method),
                        supersample,
                        ..wizard.choices.clone()
                    });
                }
            }
            WizardAction::Choose(choices) => wizard.choose(choices),
            WizardAction::SetMode(mode) => wizard.choose(Choices { mode, ..wizard.choices.clone() }),
            WizardAction::Turn(by) => {
                wizard.set_angle(wizard.choices.angle.parse().map_or(0.0, Angle::degrees) + by)
            }
            WizardAction::Level(line) => wizard.level(line),
            WizardAction::PasteRecipe(text) => wizard.paste_recipe(&text),
            WizardAction::SetSkew { index, degrees } => wizard.set_skew(index, degrees),
            WizardAction::Show(aids) => wizard.show(aids),
            WizardAction::ToggleGuides => self.settings.current.hide_guides ^= true,
            WizardAction::ToggleFigures => wizard.aids.figures ^= true,
            WizardAction::ToggleCloseUp => {
                let close_up =
                    wizard.aids.close_up.is_none().then(|| super::compare::busiest_spot(wizard.picture()));
                wizard.show(Aids { close_up, ..wizard.aids });
            }
            WizardAction::PlayFromStart => wizard.play_from_start(),
            WizardAction::Player(playback) => wizard.player.obey(playback),
            WizardAction::Compare => return self.compare_methods(),
            WizardAction::PanComparison(by) => {
                wizard.comparison.iter_mut().for_each(|comparison| comparison.pan(by))
            }
            WizardAction::CloseComparison => wizard.comparison = None,
            WizardAction::CopyInstructions => return self.copy_instructions(),
            WizardAction::CopyRecipe => {
                if let Some(recipe) = wizard.current().and_then(|planned| planned.recipe.as_ref()) {
                    self.requests.push(Request::CopyText(recipe.to_string()));
                    self.status = Some(format!("Copied {recipe}"));
                }
            }
            WizardAction::Export(purpose) => self.pick(Errand { purpose, next: None }),
            WizardAction::Apply => return self.apply_wizard(),
            WizardAction::Cancel => self.activity = Activity::Idle,
        }
        Ok(())
    }

    /// Does not wait for the plan on show: the same choices always give the same plan.
    fn apply_wizard(&mut self) -> Done {
        let Some(wizard) = self.wizard().filter(|wizard| wizard.problem().is_none()) else { return Ok(()) };
        let specification = wizard.specification()?;
        let options = wizard.searched(&specification);
        let name = match specification.own_recipe {
            Some(_) => "Apply recipe".into(),
            None => format!("Rotate by {}", specification.rotation.angle),
        };
        let from = Start::Lifted(wizard.lifted.clone());
        let rotate = move |picture: &Picture, metadata: &Metadata, progress: &_| {
            let page = specification.apply(picture, metadata, options.as_deref(), progress)?;
            Ok((page.picture, page.metadata))
        };
        // Planning may have to search, however small the picture.
        self.replace_subject(name, from, u64::MAX, rotate, nothing_more())
    }

    /// Copies instructions for MS Paint: the recipe on show, or else the best for the angle.
    fn copy_instructions(&mut self) -> Done {
        let Some(wizard) = self.wizard().filter(|wizard| wizard.problem().is_none()) else { return Ok(()) };
        let mut specification = wizard.specification()?;
        let (size, options) = (wizard.picture().size(), wizard.searched(&specification));
        specification.rotation = specification.rotation.method(Method::Paint);
        self.work("Planning", Cost::Unknown, move |_| {
            let plan = specification.plan(size, options.as_deref())?;
            let recipe = specification.recipe(size, options.as_deref());
            let text = instructions(&recipe.unwrap_or_default(), plan.angle(), Some(&plan));
            Ok(|editor: &mut Self| {
                editor.requests.push(Request::CopyText(text));
                editor.status = Some("Copied the instructions for MS Paint.".into());
                Ok(())
            })
        })
    }

    fn compare_methods(&mut self) -> Done {
        let shown =
            self.wizard().and_then(|wizard| Some((wizard.planned()?.clone(), wizard.picture().clone())));
        let Some((planned, picture)) = shown else { return Ok(()) };
        self.work("Comparing", Cost::Unknown, move |_| {
            let comparison = Comparison::new(&planned, picture)?;
            Ok(|editor: &mut Self| {
                if let Activity::Rotating(wizard) = &mut editor.activity {
                    wizard.comparison = Some(comparison);
                }
                Ok(())
            })
        })
    }

    pub(in crate::editor) fn step_files(&self, path: &Path) -> Vec<PathBuf> {
        self.wizard()
            .and_then(Wizard::planned)
            .map(|planned| step_files(&planned.replay, path))
            .unwrap_or_default()
    }

    pub(in crate::editor) fn export_replay(&mut self, purpose: Purpose, path: PathBuf) -> Done {
        let Some(planned) = self.wizard().and_then(Wizard::planned).cloned() else { return Ok(()) };
        let options = ExportOptions {
            metadata: self.scene().metadata().clone(),
            save: self.save_options(),
            guides: !self.settings.current.hide_guides,
        };
        self.work("Exporting", Cost::Writes, move |progress| {
            let (export, what): (fn(_, _, _, _) -> _, _) = match purpose {
                Purpose::ExportGif => (export_gif, "the replay to"),
                _ => (export_steps, "the steps, numbered after"),
            };
            export(&planned.replay, &options, &path, progress)?;
            let status = format!("Exported {what} {}.", path.display());
            Ok(move |editor: &mut Self| {
                editor.status = Some(status);
                Ok(())
            })
        })
    }
}
