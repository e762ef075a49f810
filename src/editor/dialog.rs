//! The dialogs that can stand in front of the editor, and what follows from each answer.
//!
//! A dialog holds its own copy of whatever it edits. Cancelling it is dropping it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::continuation::{Continuation, FollowUp};
use super::drawing::GestureEnd;
use super::files::{Departure, FileRequest};
use super::image::CommandInput;
use super::saving::{Losses, SaveRequest};
use super::{Command, Editor, EditorError, Form, PageCommand, Purpose, recovery};
use crate::document::Document;
use crate::file::{RecoverySlot, SourceFile};
use crate::raster::Picture;

pub enum Dialog {
    Form(Form),
    Question(Question),
    Error(String),
    Keys,
    About,
}

/// A dialog with nothing to fill in, and two or three answers.
pub enum Question {
    /// The picture is to be left, and has unsaved changes.
    Unsaved(Departure),
    /// The picture is to be left, and the pages with these indices were saved only flattened.
    UnsavedLayers(Departure, Vec<usize>),
    /// A save would lose these things.
    Lose { request: SaveRequest, losses: Vec<String> },
    /// Writing `path` would replace the file `existing`.
    Overwrite { request: FileRequest, path: PathBuf, existing: PathBuf },
    /// A pasted picture is larger than the canvas.
    Enlarge(Arc<Picture>),
    /// A file ends with much of its picture missing.
    OpenPart(Box<Document>),
    /// A crash has left a copy of unsaved work behind.
    Recover(SourceFile, RecoverySlot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// What Enter does. It never loses anything.
    Yes,
    /// The other way to go on, where there is one. It may discard, replace or lose something.
    No,
    /// What Esc does.
    Cancel,
}

/// A question in words, with the label of each answer.
pub struct QuestionText {
    pub title: String,
    pub body: String,
    pub yes: &'static str,
    pub no: Option<&'static str>,
    pub cancel: &'static str,
}

impl Question {
    pub fn text(&self, editor: &Editor) -> QuestionText {
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let text =
            |title, body: &str, yes, no| QuestionText { title, body: body.into(), yes, no, cancel: "Cancel" };
        match self {
            Self::Unsaved(_) => {
                let title = format!("Save the changes to {}?", editor.document.source.name());
                text(title, "They will be lost otherwise.", "Save", Some("Discard"))
            }
            Self::UnsavedLayers(_, flattened) => {
                let title = format!("Keep the layers of {}?", editor.document.source.name());
                let pages = editor.scene().pages();
                let body = match pages.series().name(flattened).filter(|_| pages.count() > 1) {
                    Some(which) => format!(
                        "{which} had to be saved flattened. An .ora file keeps the layers of one {}.",
                        pages.noun()
                    ),
                    None => "It was saved flattened. An .ora file keeps them.".into(),
                };
                text(title, &body, "Save As…", Some("Discard"))
            }
            Self::Lose { request, losses } => {
                let title = format!("Saving {} will lose something", name(&request.path));
                let list: Vec<_> = losses.iter().map(|loss| format!("• {loss}.")).collect();
                text(title, &list.join("\n"), "Save As…", Some("Save anyway"))
            }
            Self::Overwrite { existing, .. } => {
                let title = format!("Replace {}?", name(existing));
                text(title, "A file of that name is already there.", "Choose another name", Some("Replace"))
            }
            Self::Enlarge(pasted) => {
                let canvas = editor.scene().picture().size();
                let body =
                    format!("The pasted picture is {} px, and the canvas is {canvas} px.", pasted.size());
                text("Enlarge the canvas?".into(), &body, "Enlarge", Some("Keep the size"))
            }
            Self::OpenPart(document) => {
                let title = format!("Open what there is of {}?", document.source.name());
                text(title, "The file is cut short, and much of the picture is missing.", "Open", None)
            }
            Self::Recover(source, _) => {
                let title = format!("Recover the unsaved changes to {}?", source.name());
                let body = "Shear Paint ended before they were saved.";
                QuestionText { cancel: "Not now", ..text(title, body, "Recover", Some("Discard")) }
            }
        }
    }

    fn answered_yes(self) -> Vec<Continuation> {
        match self {
            Self::Unsaved(departure) => {
                vec![
                    Continuation::EndGesture(GestureEnd::Interrupted),
                    Continuation::SaveInPlace(Some(departure)),
                ]
            }
            Self::UnsavedLayers(departure, flattened) => {
                let turn = flattened.first().map(|&page| Command::Page(PageCommand::GoTo(page)));
                let choose = Continuation::ChooseFile(FileRequest {
                    purpose: Purpose::Save,
                    departure: Some(departure),
                });
                turn.map(Continuation::Perform).into_iter().chain([choose]).collect()
            }
            Self::Lose { request, .. } => {
                vec![Continuation::ChooseFile(FileRequest {
                    purpose: Purpose::Save,
                    departure: request.departure,
                })]
            }
            Self::Overwrite { request, .. } => vec![Continuation::ChooseFile(request)],
            Self::Enlarge(pasted) => {
                vec![Continuation::EnlargeFor(pasted.clone()), Continuation::Float(pasted)]
            }
            Self::OpenPart(document) => vec![Continuation::Show(document)],
            Self::Recover(source, slot) => vec![recovery::recover(source, slot).into()],
        }
    }

    fn answered_no(self) -> Vec<Continuation> {
        match self {
            Self::Unsaved(departure) | Self::UnsavedLayers(departure, _) => {
                vec![Continuation::Leave(departure)]
            }
            Self::Lose { request, .. } => {
                vec![Continuation::Save(SaveRequest { losses: Losses::Accepted, ..request })]
            }
            Self::Overwrite { request, path, .. } => vec![Continuation::WriteFile(request, path)],
            Self::Enlarge(pasted) => vec![Continuation::Float(pasted)],
            Self::OpenPart(_) => Vec::new(),
            Self::Recover(_, slot) => {
                slot.discard();
                vec![Continuation::OfferRecovery]
            }
        }
    }
}

impl Dialog {
    /// The dialog that gives a failure's cause as a sentence.
    pub(super) fn error(failure: &EditorError) -> Self {
        let mut message = failure.to_string();
        if let Some(first) = message.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        Self::Error(message + ".")
    }

    /// Whether it can be given this answer just now.
    pub(super) fn takes(&self, answer: Answer) -> bool {
        match answer {
            Answer::Yes => self.obstacle().is_none(),
            Answer::No => matches!(self, Self::Question(_)),
            Answer::Cancel => true,
        }
    }

    /// Why it cannot be answered with yes just now, if it cannot.
    pub fn obstacle(&self) -> Option<String> {
        match self {
            Self::Form(form) => form.obstacle(),
            Self::Question(_) | Self::Error(_) | Self::Keys | Self::About => None,
        }
    }

    /// What follows from an answer.
    pub(super) fn answered(self, answer: Answer, input: CommandInput<'_>) -> FollowUp {
        match (self, answer) {
            (Self::Form(form), Answer::Yes) => form.submit(input),
            (Self::Question(question), Answer::Yes) => Ok(question.answered_yes()),
            (Self::Question(question), Answer::No) => Ok(question.answered_no()),
            (Self::Question(_), Answer::Cancel)
            | (Self::Form(_), Answer::No | Answer::Cancel)
            | (Self::Error(_) | Self::Keys | Self::About, _) => Ok(Vec::new()),
        }
    }
}
