//! The dialogs that can stand in front of the editor, and what each answer does.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::Next;
use super::{CanvasForm, Done, Editor, Picked, Purpose, StretchForm};
use crate::file::{Quality, RecoverySlot, Source};
use crate::raster::Picture;

pub enum Dialog {
    Stretch(StretchForm),
    CanvasSize(CanvasForm),
    Quality(PathBuf, Quality),
    /// Stands in for a file dialog.
    TypePath(Purpose, String),
    Question(Question),
    Error(String),
    Keys,
    About,
}

pub enum Question {
    Unsaved(Next),
    Lose(PathBuf, Vec<&'static str>),
    Overwrite { purpose: Purpose, path: PathBuf, existing: PathBuf },
    Enlarge(Arc<Picture>),
    Recover(Source, RecoverySlot),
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
            Self::Lose(path, losses) => (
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
                    editor.document.picture().size()
                ),
                "Enlarge",
                Some("Keep the size"),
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
            Self::Stretch(form) => form.chain().err(),
            Self::CanvasSize(form) => form.size().err(),
            Self::TypePath(_, text) if text.trim().is_empty() => Some("Type a path first".into()),
            _ => None,
        }
    }
}

impl Editor {
    /// Answers the dialog in front.
    pub fn answer(&mut self, answer: Answer) {
        let ready = |dialog: &mut Dialog| answer != Answer::Yes || dialog.obstacle().is_none();
        if self.task.is_none()
            && let Some(dialog) = self.dialogs.pop_if(ready)
        {
            self.attempt(|editor| editor.close(dialog, answer));
        }
    }

    fn close(&mut self, dialog: Dialog, answer: Answer) -> Done {
        match (dialog, answer) {
            (Dialog::Error(_) | Dialog::Keys | Dialog::About, _) => {}
            (_, Answer::Cancel) => self.saving.next = None,
            (Dialog::Stretch(form), _) => {
                let recipe = form.recipe()?;
                let name = match recipe.steps[..] {
                    [] => return Ok(()),
                    [step] => step.caption(),
                    _ => "Stretch and skew".into(),
                };
                self.transform(name, &recipe.operations(), form.background, None)?;
            }
            (Dialog::CanvasSize(form), _) => {
                self.set_canvas(form.size()?, form.origin()?, form.background)?
            }
            (Dialog::Quality(path, quality), _) => {
                self.settings.jpeg_quality = quality;
                self.save_to(path, false);
            }
            (Dialog::TypePath(purpose, text), _) => self.picked(purpose, Picked::Typed(typed_path(&text))),
            (Dialog::Question(question), _) => self.decide(question, answer == Answer::Yes)?,
        }
        Ok(())
    }

    fn decide(&mut self, question: Question, yes: bool) -> Done {
        match question {
            Question::Unsaved(next) if yes => {
                self.saving.next = Some(next);
                self.save();
            }
            Question::Unsaved(next) => self.go_on(next)?,
            Question::Lose(path, _) if yes => self.save_to(path, true),
            Question::Lose(..) => self.pick(Purpose::Save),
            Question::Overwrite { purpose, path, .. } => self.write(purpose, path),
            Question::Enlarge(picture) => self.float_pasted(picture, yes)?,
            Question::Recover(source, slot) if yes => self.recover(source, slot),
            Question::Recover(_, slot) => {
                slot.discard();
                self.dialogs.extend(self.recovery.offer());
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
