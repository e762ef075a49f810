//! Text, typed in place. It floats until it is finished, so it can be rotated by itself.

use std::sync::Arc;

use super::{Button, Context, Effect, Gesture, Overlay, Pointer, Press, Started, Status, Tool};
use crate::document::{Edit, Floating, Standing};
use crate::draw::{Caret, Fonts, TextBox, TextKey};
use crate::raster::{Error, Point, Rgba};

pub struct Text {
    text: TextBox,
    /// In which the drawn text floats.
    edit: Edit,
    origin: Point,
    button: Button,
    dragging: Dragging,
}

/// What a move of the pointer does while its button is down.
#[derive(Clone, Copy, PartialEq)]
enum Dragging {
    Nothing,
    Selection,
    /// The text, which is this far from the pointer.
    Frame(Point),
}

impl Text {
    pub fn start(Press { pointer, context, .. }: Press<'_>) -> Started {
        let text = TextBox::new(&mut Fonts::all(), &context.kit.text_style);
        let origin = pointer.pixel() - Point::new(text.margin(), text.line_height() / 2);
        let edit = Edit::new(context.scene);
        let mut text = Self { text, edit, origin, button: pointer.button, dragging: Dragging::Nothing };
        text.restyle(context)?;
        Ok(Box::new(text))
    }

    fn point(&mut self, pointer: Pointer, extend: bool) {
        let to = Caret::Near(pointer.pixel() - self.origin);
        self.text.press(&mut Fonts::all(), &TextKey::Move { to, extend });
    }
}

impl Gesture for Text {
    fn press(&mut self, _: Context<'_>, pointer: Pointer) -> Result<Status, Error> {
        let bounds = self.edit.floating().map(Floating::bounds).unwrap_or_default();
        if bounds.contains(pointer.pixel()) {
            self.dragging = Dragging::Selection;
            self.point(pointer, pointer.shift);
        } else if bounds.grown(pointer.reach.ceil() as i32).contains(pointer.pixel()) {
            self.dragging = Dragging::Frame(self.origin - pointer.pixel());
        } else {
            return Ok(Status::Ends);
        }
        Ok(Status::Continues)
    }

    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        match (self.dragging, path.last()) {
            (Dragging::Selection, Some(&pointer)) => self.point(pointer, true),
            (Dragging::Frame(offset), Some(pointer)) => {
                self.origin = pointer.pixel() + offset;
                self.restyle(context)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn release(&mut self, _: Context<'_>) -> Status {
        self.dragging = Dragging::Nothing;
        Status::Continues
    }

    fn effect(&self, _: Context<'_>, _: bool) -> Effect {
        if self.text.is_empty() {
            Effect::Nothing
        } else {
            Effect::Place(Tool::Text.name(), self.edit.clone())
        }
    }

    fn restyle(&mut self, Context { kit, .. }: Context<'_>) -> Result<(), Error> {
        let fonts = &mut Fonts::all();
        let [ink, other] = kit.colours(self.button);
        self.text.restyle(fonts, &kit.text_style);
        let paper = if kit.opaque_text { other } else { Rgba::TRANSPARENT };
        let pixels = self.text.draw(fonts, ink, paper, kit.smooth)?;
        self.edit.float(Some(Floating::new(self.origin, Arc::new(pixels), None)?));
        Ok(())
    }

    fn edit(&self) -> Option<&Edit> {
        Some(&self.edit)
    }

    fn standing(&self) -> Option<Standing> {
        self.edit.floating().filter(|_| !self.text.is_empty()).cloned().map(Standing::Text)
    }

    fn hint(&self) -> Option<&'static str> {
        Some(
            "Type. Drag the frame to move the text. Click outside or press Esc to finish, or rotate it as it is.",
        )
    }

    fn overlay(&self) -> Option<Overlay> {
        let highlights = self.text.highlights().into_iter().map(|rect| rect.moved(self.origin)).collect();
        Some(Overlay::Text { caret: self.text.caret().moved(self.origin), highlights })
    }

    fn text(&self) -> Option<&TextBox> {
        Some(&self.text)
    }

    fn type_key(&mut self, context: Context<'_>, key: &TextKey) -> Result<(), Error> {
        self.text.press(&mut Fonts::all(), key);
        self.restyle(context)
    }
}
