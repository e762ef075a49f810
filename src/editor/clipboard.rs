//! Cut, copy and paste.

use std::sync::Arc;

use super::files::Next;
use super::{Dialog, Done, Editor, Question};
use crate::document::Floating;
use crate::raster::{Picture, Point, Size};

/// The system's clipboard. Pictures may be slow, and never pass on the editor's thread.
pub trait Clipboard: Send + Sync {
    /// Fails with the cause, in words.
    fn put(&self, picture: &Picture) -> Result<(), String>;
    /// Fails with the cause, in words.
    fn get(&self) -> Result<Picture, String>;
    /// The text on it, if there is any.
    fn text(&self) -> Option<String> {
        None
    }
}

impl Editor {
    pub fn clipboard_text(&self) -> Option<String> {
        self.services.clipboard.text()
    }

    /// With no selection, copies the whole picture.
    pub(super) fn copy(&mut self, cut: bool) -> Done {
        let (picture, clipboard) = (self.subject()?, self.services.clipboard.clone());
        self.start("Copying", false, move |_| {
            clipboard.put(&picture).map_err(|cause| format!("cannot copy: {cause}"))?;
            let size = picture.size();
            Ok(move |editor: &mut Self| {
                editor.status = Some(format!("Copied {size} px."));
                if cut { editor.delete("Cut") } else { Ok(()) }
            })
        });
        Ok(())
    }

    fn with_pasted(&mut self, then: fn(&mut Self, Arc<Picture>) -> Done) {
        let clipboard = self.services.clipboard.clone();
        self.start("Pasting", false, move |_| {
            let picture = clipboard.get().map_err(|cause| format!("cannot paste: {cause}"))?;
            Ok(move |editor: &mut Self| then(editor, Arc::new(picture)))
        });
    }

    pub(super) fn paste(&mut self) {
        self.with_pasted(|editor, picture| {
            if editor.document.picture().rect().intersect(picture.rect()) == picture.rect() {
                return editor.float_pasted(picture, false);
            }
            editor.dialogs.push(Dialog::Question(Question::Enlarge(picture)));
            Ok(())
        });
    }

    pub(super) fn paste_as_new(&mut self) {
        self.with_pasted(|editor, picture| editor.leave_for(Next::Pasted(picture)));
    }

    pub(super) fn float_pasted(&mut self, picture: Arc<Picture>, enlarge: bool) -> Done {
        let (canvas, pasted) = (self.document.picture().size(), picture.size());
        if enlarge {
            let size = Size::new(canvas.width.max(pasted.width), canvas.height.max(pasted.height));
            self.set_canvas(size, Point::ZERO, self.document.background(self.kit.secondary))?;
        }
        self.document.mark(None)?;
        // In view, but on the canvas as far as it fits.
        let room = self.document.picture().rect();
        let place = |corner: i32, room: i32, side: u32| corner.min(room - side as i32).max(0);
        let origin = Point::new(
            place(self.view_corner.x, room.right, pasted.width),
            place(self.view_corner.y, room.bottom, pasted.height),
        );
        self.document.float(Some(Floating::new(origin, picture, self.kit.key())?));
        self.document.commit("Paste");
        self.reach_for_selection();
        Ok(())
    }
}
