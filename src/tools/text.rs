//! Text, typed in place. It floats until it is finished, so it can be rotated by itself.

use std::sync::Arc;

use super::{Button, Context, Gesture, Outcome, Overlay, Pointer, Tool, Typing};
use crate::document::Floating;
use crate::draw::{Caret, Fonts, TextBox, TextKey};
use crate::raster::{Error, Point, Rgba};

pub struct Text {
    text: TextBox,
    origin: Point,
    button: Button,
    held: Held,
}

/// What the pointer's button is doing.
#[derive(Clone, Copy, PartialEq)]
enum Held {
    /// The press that began the text, which may have been dragged as if to make a box.
    Placing,
    Selecting,
    /// Moving the text, which is this far from the pointer.
    Moving(Point),
    Nothing,
}

impl Text {
    pub fn new(context: &Context<'_>, pointer: Pointer) -> Self {
        let text = TextBox::new(&mut Fonts::all(), &context.kit.text_style);
        let origin = pointer.pixel() - Point::new(text.margin(), text.line_height() / 2);
        Self { text, origin, button: pointer.button, held: Held::Placing }
    }

    fn point(&mut self, pointer: Pointer, extend: bool) {
        self.text.press(
            &mut Fonts::all(),
            &TextKey::Move { to: Caret::Near(pointer.pixel() - self.origin), extend },
        );
    }
}

impl Gesture for Text {
    fn press(&mut self, context: &mut Context<'_>, pointer: Pointer) -> Result<Outcome, Error> {
        let bounds = context.document.floating().map(Floating::bounds).unwrap_or_default();
        if self.held == Held::Placing {
            self.refresh(context)?;
        } else if bounds.contains(pointer.pixel()) {
            self.held = Held::Selecting;
            self.point(pointer, pointer.shift);
        } else if bounds.grown(pointer.reach.ceil() as i32).contains(pointer.pixel()) {
            self.held = Held::Moving(self.origin - pointer.pixel());
        } else {
            return self.finish(context, false).map(|()| Outcome::Done);
        }
        Ok(Outcome::Continues)
    }

    fn drag(&mut self, context: &mut Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        match (self.held, path.last()) {
            (Held::Selecting, Some(&pointer)) => self.point(pointer, true),
            (Held::Moving(offset), Some(pointer)) => {
                self.origin = pointer.pixel() + offset;
                self.refresh(context)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn release(&mut self, _: &mut Context<'_>) -> Result<Outcome, Error> {
        self.held = Held::Nothing;
        Ok(Outcome::Continues)
    }

    fn finish(&mut self, context: &mut Context<'_>, keep_floating: bool) -> Result<(), Error> {
        if self.text.is_empty() {
            context.document.rollback();
            return Ok(());
        }
        context.document.commit(Tool::Text.name());
        if keep_floating { Ok(()) } else { context.document.mark(None) }
    }

    fn refresh(&mut self, context: &mut Context<'_>) -> Result<(), Error> {
        let (kit, fonts) = (&context.kit, &mut Fonts::all());
        let [ink, other] = kit.colours(self.button);
        self.text.restyle(fonts, &kit.text_style);
        let pixels = self.text.draw(
            fonts,
            ink,
            if kit.opaque_text { other } else { Rgba::TRANSPARENT },
            kit.smooth,
        )?;
        context.document.float(Some(Floating::new(self.origin, Arc::new(pixels), None)?));
        Ok(())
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

    fn text(&mut self) -> Option<&mut dyn Typing> {
        Some(self)
    }
}

impl Typing for Text {
    fn key(&mut self, context: &mut Context<'_>, key: &TextKey) -> Result<(), Error> {
        self.text.press(&mut Fonts::all(), key);
        self.refresh(context)
    }

    fn selected_text(&self) -> Option<String> {
        self.text.selected_text()
    }
}
