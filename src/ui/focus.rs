//! Where the keyboard is.

use egui::{Context, Id};

pub fn canvas_id() -> Id {
    Id::unique("canvas")
}

pub fn angle_id() -> Id {
    Id::unique("wizard angle")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Focus {
    /// On the picture, or nowhere.
    Picture,
    /// On a button, a slider or the like, which takes Space, Enter and the arrows.
    Control,
    /// On the wizard's angle.
    Angle,
    /// On any other field of text.
    Field,
}

impl Focus {
    pub fn now(ctx: &Context) -> Self {
        match ctx.memory(|memory| memory.focused()) {
            Some(id) if id == angle_id() => Self::Angle,
            Some(_) if ctx.text_edit_focused() => Self::Field,
            Some(id) if id != canvas_id() => Self::Control,
            _ => Self::Picture,
        }
    }

    pub fn is_in_text(self) -> bool {
        matches!(self, Self::Angle | Self::Field)
    }
}
