//! Copying and pasting. The system's clipboard may be slow, so each use of it is a piece of work.

use std::sync::Arc;

use super::continuation::Continuation;
use super::files::Departure;
use super::task::{Cost, Work};
use super::{Action, Request};
use crate::draw::TextKey;
use crate::raster::{Picture, Progress, Rgba};

/// The system's clipboard. It is never called on the editor's thread. A failure is its cause, in words.
pub trait Clipboard: Send + Sync {
    fn put(&self, picture: &Picture, progress: &Progress) -> Result<(), String>;
    fn get(&self, progress: &Progress) -> Result<Picture, String>;
    fn put_text(&self, text: &str) -> Result<(), String>;
    /// The text on it, if there is any.
    fn text(&self, progress: &Progress) -> Option<String>;
}

/// Where a pasted picture goes.
#[derive(Clone, Copy)]
pub(super) enum PictureTarget {
    Selection,
    NewDocument,
}

/// Where pasted text goes.
#[derive(Clone, Copy)]
pub(super) enum TextTarget {
    /// Into the text that is being typed on the picture.
    TextBox,
    /// To whichever widget has the keyboard.
    Widget,
}

/// Copies the selection, or else the whole picture as it looks.
pub(super) fn copy(clipboard: Arc<dyn Clipboard>, see_through: Option<Rgba>) -> Work {
    Work::new("Copying", Cost::Unknown, move |scene, progress| {
        let picture = scene.subject(see_through)?;
        clipboard.put(&picture, progress).map_err(|cause| format!("cannot copy: {cause}"))?;
        let from = match scene.selection() {
            Some(_) if scene.layers().len() > 1 => {
                " of this layer. With nothing selected, all layers are copied"
            }
            _ => "",
        };
        Ok(vec![Continuation::Status(format!("Copied {} px{from}.", picture.size()))])
    })
}

pub(super) fn copy_text(clipboard: Arc<dyn Clipboard>, text: String) -> Work {
    Work::new("Copying", Cost::Unknown, move |_, _| {
        clipboard.put_text(&text).map_err(|cause| format!("cannot copy: {cause}"))?;
        Ok(Vec::new())
    })
}

pub(super) fn paste(clipboard: Arc<dyn Clipboard>, target: PictureTarget) -> Work {
    Work::new("Pasting", Cost::Unknown, move |_, progress| {
        let picture = Arc::new(clipboard.get(progress).map_err(|cause| format!("cannot paste: {cause}"))?);
        Ok(vec![match target {
            PictureTarget::Selection => Continuation::Paste(picture),
            PictureTarget::NewDocument => Continuation::AskToLeave(Departure::Pasted(picture)),
        }])
    })
}

pub(super) fn paste_text(clipboard: Arc<dyn Clipboard>, target: TextTarget) -> Work {
    Work::new("Pasting", Cost::Unknown, move |_, progress| {
        Ok(vec![match (clipboard.text(progress), target) {
            (Some(text), TextTarget::TextBox) => Continuation::Take(Action::Type(TextKey::Insert(text))),
            (Some(text), TextTarget::Widget) => Continuation::Request(Request::PasteText(text)),
            (None, _) => Continuation::Status("There is no text on the clipboard.".into()),
        }])
    })
}
