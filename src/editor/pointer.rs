//! Passing the pointer and the keyboard on to the tool in hand.

use super::{Done, Editor, Request, Zoom};
use crate::draw::TextKey;
use crate::raster::{Error, Point};
use crate::tools::{self, Context, Gesture, Grip, Outcome, Overlay, Pointer, Tool};
use crate::transform::Operation;

impl Editor {
    /// Pressing the other button during a drag cancels it, as in Paint.
    pub fn press(&mut self, pointer: Pointer) {
        if self.task.is_some() || self.wizard.is_some() {
            return;
        }
        self.status = None;
        if self.held.is_some() && !self.is_typing() {
            return self.cancel_gesture();
        }
        self.held = Some(pointer);
        self.attempt(|editor| {
            if editor.gesture.is_none() {
                let context = &mut Context { document: &mut editor.document, kit: &mut editor.kit };
                editor.gesture = Some(tools::start(editor.tool, context, pointer)?);
            }
            editor.advance(|gesture, context| gesture.press(context, pointer))
        });
    }

    /// Every place that the pointer has passed since the last call.
    pub fn drag(&mut self, path: &[Pointer]) {
        if let (Some(held), Some(last)) = (&mut self.held, path.last()) {
            *held = *last;
            self.attempt(|editor| {
                editor.advance(|gesture, context| gesture.drag(context, path).map(|()| Outcome::Continues))
            });
        }
    }

    pub fn release(&mut self) {
        if self.held.take().is_some() {
            self.attempt(|editor| editor.advance(|gesture, context| gesture.release(context)));
        }
    }

    /// The pointer, while its button is down.
    pub fn held(&self) -> Option<Pointer> {
        self.held
    }

    pub fn is_typing(&self) -> bool {
        self.tool == Tool::Text && matches!(self.overlay(), Some(Overlay::Text { .. }))
    }

    pub fn type_key(&mut self, key: &TextKey) {
        let context = &mut Context { document: &mut self.document, kit: &mut self.kit };
        let typed =
            self.gesture.as_mut().and_then(|gesture| gesture.text()).map(|text| text.key(context, key));
        // Text that has grown too large to draw is kept, so that it can be cut down again.
        self.status = typed.and_then(Result::err).map(|error| format!("The text cannot be drawn: {error}."));
    }

    /// Copies the selected part of the text that is being typed.
    pub fn copy_text(&mut self, cut: bool) {
        if let Some(text) = self.gesture.as_mut().and_then(|gesture| gesture.text()?.selected_text()) {
            self.requests.push(Request::CopyText(text));
            if cut {
                self.type_key(&TextKey::Delete);
            }
        }
    }

    pub fn overlay(&self) -> Option<Overlay> {
        self.gesture.as_ref()?.overlay()
    }

    /// What a press here would take hold of.
    pub fn grip_at(&self, pointer: Pointer) -> Option<Grip> {
        tools::grip_at(self.tool, &self.document, pointer).filter(|_| self.gesture.is_none())
    }

    /// The handles to show, with their places.
    pub fn grips(&self, reach: f64) -> Vec<(Grip, [f64; 2])> {
        if self.gesture.is_some() { Vec::new() } else { tools::grips(self.tool, &self.document, reach) }
    }

    pub fn hint(&self) -> &'static str {
        match self.gesture.as_ref().and_then(|gesture| gesture.hint()) {
            Some(hint) => hint,
            None if self.tool.selects() && self.document.selection().is_some() => {
                "Drag to move, Ctrl-drag to copy, arrows to nudge. The round handle rotates."
            }
            None => self.tool.hint(),
        }
    }

    fn advance(
        &mut self,
        step: impl FnOnce(&mut dyn Gesture, &mut Context<'_>) -> Result<Outcome, Error>,
    ) -> Done {
        let Some(gesture) = &mut self.gesture else { return Ok(()) };
        let outcome =
            step(gesture.as_mut(), &mut Context { document: &mut self.document, kit: &mut self.kit })?;
        if outcome != Outcome::Continues {
            (self.gesture, self.held) = (None, None);
        }
        match outcome {
            Outcome::Continues | Outcome::Done => {}
            Outcome::ToolBack => self.choose_tool(self.previous_tool)?,
            Outcome::Zoom { at, closer } => {
                self.requests.push(Request::Zoom(if closer { Zoom::In } else { Zoom::Out }, Some(at)))
            }
            Outcome::ResizeCanvas(size) => {
                self.set_canvas(size, Point::ZERO, self.document.background(self.kit.secondary))?
            }
            Outcome::ResizeSelection(rect) => {
                let operations = [Operation::Resize(rect.size())];
                self.transform(
                    "Resize selection".into(),
                    &operations,
                    self.transform_background(),
                    Some(rect.origin()),
                )?;
            }
            Outcome::RotateSelection(degrees) => {
                self.open_wizard()?;
                self.wizard.iter_mut().for_each(|wizard| wizard.set_angle(degrees));
            }
        }
        Ok(())
    }

    pub(super) fn finish_gesture(&mut self, keep_floating: bool) -> Done {
        if self.gesture.is_some() {
            self.advance(|gesture, context| gesture.finish(context, keep_floating).map(|()| Outcome::Done))?;
            self.reach_for_selection();
        }
        Ok(())
    }

    pub(super) fn cancel_gesture(&mut self) {
        (self.gesture, self.held) = (None, None);
        self.document.rollback();
    }

    /// Shows a change of colour or option in whatever is unfinished or floating.
    pub(super) fn follow_kit(&mut self) -> Done {
        if self.kit == self.drawn_with || self.task.is_some() || self.wizard.is_some() {
            return Ok(());
        }
        let key_changed = self.kit.key() != std::mem::replace(&mut self.drawn_with, self.kit.clone()).key();
        if let Some(gesture) = &mut self.gesture {
            let refreshed =
                gesture.refresh(&mut Context { document: &mut self.document, kit: &mut self.kit });
            self.status = refreshed.err().map(|error| format!("That cannot be drawn: {error}."));
        } else if let Some(floating) = self.document.floating().filter(|_| key_changed) {
            self.document.float(Some(floating.keyed(self.kit.key())?));
            self.document.commit(if self.kit.transparent_selection {
                "Transparent selection"
            } else {
                "Opaque selection"
            });
        }
        Ok(())
    }
}
