//! Cut, copy and paste.

use std::sync::Arc;

use super::files::Next;
use super::task::{Cost, Sequel, nothing_more};
use super::{Dialog, Done, Editor, Question};
use crate::document::{Edit, Floating, Scene};
use crate::raster::{Picture, Point, Progress, Size};

/// The system's clipboard. It may be slow, and is never called on the editor's thread.
pub trait Clipboard: Send + Sync {
    /// Fails with the cause, in words.
    fn put(&self, picture: &Picture, progress: &Progress) -> Result<(), String>;
    /// Fails with the cause, in words.
    fn get(&self, progress: &Progress) -> Result<Picture, String>;
    /// Fails with the cause, in words.
    fn put_text(&self, text: &str) -> Result<(), String>;
    /// The text on it, if there is any.
    fn text(&self, progress: &Progress) -> Option<String>;
}

impl Editor {
    pub(super) fn copy_text(&mut self, text: String) -> Done {
        let clipboard = self.services.clipboard.clone();
        self.work("Copying", Cost::Unknown, move |_| {
            clipboard.put_text(&text).map_err(|cause| format!("cannot copy: {cause}"))?;
            Ok(nothing_more())
        })
    }

    pub(super) fn fetch_text(&mut self, then: fn(&mut Self, String)) -> Done {
        let clipboard = self.services.clipboard.clone();
        self.work("Pasting", Cost::Unknown, move |progress| {
            let text = clipboard.text(progress);
            Ok(move |editor: &mut Self| {
                match text {
                    Some(text) => then(editor, text),
                    None => editor.status = Some("There is no text on the clipboard.".into()),
                }
                Ok(())
            })
        })
    }

    /// With no selection, copies the whole picture.
    pub(super) fn copy(&mut self, then: Sequel) -> Done {
        let (scene, see_through) = (self.scene().clone(), self.tool_options.see_through());
        let clipboard = self.services.clipboard.clone();
        self.work("Copying", Cost::Unknown, move |progress| {
            let picture = scene.subject(see_through)?;
            clipboard.put(&picture, progress).map_err(|cause| format!("cannot copy: {cause}"))?;
            let size = picture.size();
            Ok(move |editor: &mut Self| {
                editor.status = Some(format!("Copied {size} px."));
                then(editor)
            })
        })
    }

    fn with_pasted(&mut self, then: fn(&mut Self, Arc<Picture>) -> Done) -> Done {
        let clipboard = self.services.clipboard.clone();
        self.work("Pasting", Cost::Unknown, move |progress| {
            let picture = clipboard.get(progress).map_err(|cause| format!("cannot paste: {cause}"))?;
            Ok(move |editor: &mut Self| then(editor, Arc::new(picture)))
        })
    }

    pub(super) fn paste(&mut self) -> Done {
        self.with_pasted(|editor, picture| {
            if editor.scene().picture().rect().intersect(picture.rect()) == picture.rect() {
                return editor.float_pasted(picture);
            }
            editor.ask(Dialog::Question(Question::Enlarge(picture)));
            Ok(())
        })
    }

    pub(super) fn paste_as_new(&mut self) -> Done {
        self.with_pasted(|editor, picture| editor.ask_to_leave(Next::Pasted(picture)))
    }

    pub(super) fn enlarge_for(&mut self, picture: Arc<Picture>) -> Done {
        let (canvas, pasted) = (self.scene().picture().size(), picture.size());
        let size = Size::new(canvas.width.max(pasted.width), canvas.height.max(pasted.height));
        self.set_canvas(size, Point::ZERO, self.background(), Box::new(|editor| editor.float_pasted(picture)))
    }

    pub(super) fn float_pasted(&mut self, picture: Arc<Picture>) -> Done {
        // In view, but on the canvas as far as it fits.
        let (room, pasted, see_through) =
            (self.scene().picture().rect(), picture.size(), self.tool_options.see_through());
        let place = |corner: i32, room: i32, side: u32| corner.min(room - side as i32).max(0);
        let origin = Point::new(
            place(self.view_corner.x, room.right, pasted.width),
            place(self.view_corner.y, room.bottom, pasted.height),
        );
        let float = move |scene: &Scene, _: &_| {
            let mut edit = Edit::new(scene);
            edit.float(Some(Floating::new(origin, picture, see_through)?));
            Ok(edit.finish(scene, "Paste")?)
        };
        self.deselect(Box::new(move |editor| editor.step("Pasting", pasted.area(), float, nothing_more())))
    }
}
