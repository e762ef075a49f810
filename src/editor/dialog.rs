//! The dialogs that can stand in front of the editor, and what each answer does.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::activity::{Activity, Interruption};
use super::files::{Errand, Next};
use super::task::nothing_more;
use super::{Done, Editor, Form, Purpose, SaveForm};
use crate::document::Sheet;
use crate::file::{RecoverySlot, SourceFile};
use crate::raster::Picture;

pub enum Dialog {
    Form(Form),
    Question(Question),
    Error(String),
    Keys,
    About,
}

pub enum Question {
    Unsaved(Next),
    Lose {
        path: PathBuf,
        losses: Vec<&'static str>,
        next: Option<Next>,
    },
    Overwrite {
        errand: Errand,
        path: PathBuf,
        existing: PathBuf,
    },
    Enlarge(Arc<Picture>),
    /// A file that ends with much of its picture missing.
    OpenPart(Sheet, SourceFile),
    Recover(SourceFile, RecoverySlot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// What Enter does.
    Yes,
    /// The other way to go on, where there is one.
    No,
    /// What Esc does.
    Cancel,
}

/// A question in words.
pub struct Wording {
    pub title: String,
    pub body: String,
    pub yes: &'static str,
    pub no: Option<&'static str>,
    pub cancel: &'static str,
}

impl Question {
    pub fn wording(&self, editor: &Editor) -> Wording {
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let (title, body, yes, no) = match self {
            Self::Unsaved(_) => (
                format!("Save the changes to {}?", editor.document.source.name()),
                "They will be lost otherwise.".into(),
                "Save",
                Some("Discard"),
            ),
            Self::Lose { path, losses, .. } => (
                format!("Saving {} will lose something", name(path)),
                losses.iter().map(|loss| format!("• {loss}.")).collect::<Vec<_>>().join("\n"),
                "Save anyway",
                Some("Save As…"),
            ),
            Self::Overwrite { existing, .. } => (
                format!("Replace {}?", name(existing)),
                "A file of that name is already there.".into(),
                "Replace",
                None,
            ),
            Self::Enlarge(picture) => (
                "Enlarge the canvas?".into(),
                format!(
                    "The pasted picture is {} px, and the canvas is {} px.",
                    picture.size(),
                    editor.scene().picture().size()
                ),
                "Enlarge",
                Some("Keep the size"),
            ),
            Self::OpenPart(_, source) => (
                format!("Open what there is of {}?", source.name()),
                "The file is cut short, and much of the picture is missing.".into(),
                "Open",
                None,
            ),
            Self::Recover(source, _) => (
                format!("Recover the unsaved changes to {}?", source.name()),
                "Shear Paint ended before they were saved.".into(),
                "Recover",
                Some("Discard"),
            ),
        };
        Wording {
            title,
            body,
            yes,
            no,
            cancel: if matches!(self, Self::Recover(..)) { "Not now" } else { "Cancel" },
        }
    }
}

impl Dialog {
    /// Why it cannot be answered with yes just now, if it cannot.
    pub fn obstacle(&self) -> Option<String> {
        match self {
            Self::Form(form) => form.obstacle(),
            Self::Question(_) | Self::Error(_) | Self::Keys | Self::About => None,
        }
    }
}

impl Editor {
    /// The dialog in front, which may be waiting for a task.
    pub fn dialog(&self) -> Option<&Dialog> {
        match self.activity.interruptions().find(|on| !matches!(on, Interruption::Task(_)))? {
            Interruption::Dialog(dialog) => Some(dialog),
            Interruption::Picker(_) | Interruption::Task(_) => None,
        }
    }

    /// Whether the dialog in front is one that slow work may have ended in, unannounced.
    pub fn has_news(&self) -> bool {
        matches!(self.dialog(), Some(Dialog::Question(_) | Dialog::Error(_)))
    }

    pub(super) fn ask(&mut self, dialog: Dialog) {
        self.activity.interrupt(Interruption::Dialog(dialog));
    }

    pub(super) fn offer_recovery(&mut self) {
        if let Some(question) = self.recovery.offer() {
            self.ask(question);
        }
    }

    pub(super) fn fill_in(&mut self, filled: Form) {
        if let Activity::Waiting { on: Interruption::Dialog(Dialog::Form(form)), .. } = &mut self.activity
            && std::mem::discriminant(form) == std::mem::discriminant(&filled)
        {
            *form = filled;
        }
    }

    /// Answers the dialog in front.
    pub(super) fn answer(&mut self, answer: Answer) -> Done {
        let ready = |on: &Interruption| matches!(on, Interruption::Dialog(dialog) if answer != Answer::Yes || dialog.obstacle().is_none());
        let Some(Interruption::Dialog(dialog)) = self.activity.resume_if(ready) else { return Ok(()) };
        match (dialog, answer) {
            (Dialog::Error(_) | Dialog::Keys | Dialog::About, _)
            | (_, Answer::Cancel)
            | (Dialog::Form(_), Answer::No) => Ok(()),
            (Dialog::Form(form), Answer::Yes) => self.submit(form),
            (Dialog::Question(question), _) => self.decide(question, answer == Answer::Yes),
        }
    }

    fn submit(&mut self, form: Form) -> Done {
        match form {
            Form::Stretch(form) => {
                let recipe = form.recipe()?;
                let name = match recipe.steps[..] {
                    [] => return Ok(()),
                    [step] => step.caption(),
                    _ => "Stretch and skew".into(),
                };
                self.transform(name, &recipe, form.background)
            }
            Form::CanvasSize(form) => {
                self.set_canvas(form.size()?, form.origin()?, form.background, nothing_more())
            }
            Form::Save(SaveForm { quality, keeps_quality, strip, path, next, .. }) => {
                if quality.is_some() {
                    self.saving.keeps_quality = keeps_quality;
                }
                self.settings.current.jpeg_quality =
                    quality.filter(|_| !keeps_quality).unwrap_or(self.settings.current.jpeg_quality);
                self.saving.strip = strip;
                self.save_to(path, false, next)
            }
            Form::TypePath { text, errand } => {
                let path = typed_path(&text);
                self.use_path(errand, std::path::absolute(&path).unwrap_or(path), false)
            }
        }
    }

    fn decide(&mut self, question: Question, yes: bool) -> Done {
        match question {
            Question::Unsaved(next) if yes => return self.save(Some(next)),
            Question::Unsaved(next) => return self.leave_for(next),
            Question::Lose { path, next, .. } if yes => return self.save_to(path, true, next),
            Question::Lose { next, .. } => self.pick(Errand { purpose: Purpose::Save, next }),
            Question::Overwrite { errand, path, .. } if yes => return self.write(errand, path),
            Question::OpenPart(sheet, source) if yes => self.show(sheet, source),
            Question::Overwrite { .. } | Question::OpenPart(..) => {}
            Question::Enlarge(picture) if yes => return self.enlarge_for(picture),
            Question::Enlarge(picture) => return self.float_pasted(picture),
            Question::Recover(source, slot) if yes => return self.recover(source, slot),
            Question::Recover(_, slot) => {
                slot.discard();
                self.offer_recovery();
            }
        }
        Ok(())
    }
}

/// A path as people type and paste it: perhaps in quotes, perhaps from their home folder.
fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}
