//! Text, typed in place in a box that can be moved, resized and turned. It floats until it is finished.

use std::sync::Arc;

use super::handles::{HandleDrag, PlacedHandle, frame_handles, nearest};
use super::{
    Button, Context, Decoration, Effect, Ending, Escape, Gesture, Handle, Pointer, Press, Started, Status,
    Tool,
};
use crate::document::{Edit, Floating, PendingEdit};
use crate::draw::{Caret, Fonts, Frame, TextBox, TextKey};
use crate::raster::{Error, Point, Position, Progress, Rect, Rgba, Size};
use crate::transform::{PictureKind, SkewAngle, Step};

pub struct Text {
    text: TextBox,
    /// In which the drawn text floats.
    edit: Edit,
    /// The drawn text's. Its top left corner stays put as the text grows.
    frame: Frame,
    button: Button,
    dragging: Dragging,
}

/// What a move of the pointer does while its button is down.
#[derive(Clone, Copy)]
enum Dragging {
    Nothing,
    /// Draws the box, from the first press.
    Box(Pointer),
    Selection,
    /// With the size that the box was last given.
    PlacedHandle(HandleDrag, Option<Size>),
}

impl Text {
    pub fn start(Press { pointer, context, .. }: Press<'_>) -> Started {
        let text = TextBox::new(&mut Fonts::all(), &context.tool_options.text_style);
        let corner = pointer.pixel() - Point::new(text.margin(), text.line_height() / 2);
        let (edit, frame) = (Edit::new(context.scene), Frame::of(Rect::spanning(corner, corner)));
        let mut text = Self { text, edit, frame, button: pointer.button, dragging: Dragging::Box(pointer) };
        text.restyle(context)?;
        Ok(Box::new(text))
    }

    fn point(&mut self, pointer: Pointer, extend: bool) {
        let from_corner = Position::new(self.frame.sides[0] / 2.0, self.frame.sides[1] / 2.0)
            + self.frame.local(pointer.at);
        self.text.press(&mut Fonts::all(), &TextKey::Move { to: Caret::Near(from_corner.pixel()), extend });
    }

    /// A block of the drawn text, on the picture.
    fn corners(&self, rect: Rect) -> [Position; 4] {
        let [width, height] = self.frame.sides;
        rect.corners()
            .map(|(x, y)| self.frame.place([f64::from(x) - width / 2.0, f64::from(y) - height / 2.0]))
    }

    fn fit_to(&mut self, context: Context<'_>, frame: Frame) -> Result<(), Error> {
        (self.text.room, self.frame) = (Some(Size::new(frame.sides[0] as u32, frame.sides[1] as u32)), frame);
        self.restyle(context)
    }

    /// Whole pixels, so that nothing has to be drawn again.
    fn move_to(&mut self, frame: Frame) {
        if let Some(mut floating) = self.edit.floating().cloned() {
            floating.origin =
                floating.origin + (Position::new(0.5, 0.5) + (frame.centre - self.frame.centre)).pixel();
            self.edit.float(Some(floating));
        }
        self.frame = frame;
    }

    fn skew(&self) -> Option<Step> {
        let Dragging::PlacedHandle(pull, _) = self.dragging else { return None };
        pull.skew()
            .filter(|&(_, angle)| angle != SkewAngle::ZERO && !self.text.is_empty())
            .map(|(axis, angle)| Step::Skew(axis, angle))
    }
}

impl Gesture for Text {
    fn press(&mut self, _: Context<'_>, pointer: Pointer) -> Result<Status, Error> {
        match self.handle_at(pointer) {
            Some(grip) => {
                self.dragging =
                    Dragging::PlacedHandle(HandleDrag::new(grip, self.frame, pointer), self.text.room)
            }
            None if self.frame.contains(pointer.at, 0.0) => {
                self.dragging = Dragging::Selection;
                self.point(pointer, pointer.shift);
            }
            None => return Ok(Status::Ends),
        }
        Ok(Status::Continues)
    }

    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        match (&mut self.dragging, path.last()) {
            (Dragging::Selection, Some(&pointer)) => self.point(pointer, true),
            (&mut Dragging::Box(start), Some(pointer))
                if (pointer.at.x - start.at.x).abs() > 3.0 * pointer.reach =>
            {
                let rect =
                    Rect::spanning(start.pixel(), pointer.pixel()).intersect(context.scene.picture().rect());
                if !rect.is_empty() {
                    self.fit_to(context, Frame::of(rect))?;
                }
            }
            (Dragging::PlacedHandle(pull, _), _) => {
                pull.follow(path);
                let pull = *pull;
                match (pull.grip, pull.skew()) {
                    (Handle::Move, _) => self.move_to(pull.frame()),
                    (Handle::Resize(_), None) if pull.now.has_left(pull.start) => {
                        self.fit_to(context, pull.frame())?
                    }
                    // A turn or a skew shows as a ghost until it is let go.
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn release(&mut self, context: Context<'_>) -> Status {
        if self.skew().is_some() {
            return Status::Ends;
        }
        if let Dragging::PlacedHandle(pull @ HandleDrag { grip: Handle::Rotate, .. }, _) =
            std::mem::replace(&mut self.dragging, Dragging::Nothing)
        {
            self.frame = pull.frame();
            if self.restyle(context).is_err() {
                self.frame = pull.from;
            }
        }
        Status::Continues
    }

    fn escape(&mut self, context: Context<'_>) -> Escape {
        let Dragging::PlacedHandle(pull, room) = std::mem::replace(&mut self.dragging, Dragging::Nothing)
        else {
            return if self.text.is_empty() { Escape::Cancels } else { Escape::Finishes };
        };
        (self.frame, self.text.room) = (pull.from, room);
        if self.restyle(context).is_ok() { Escape::Stays } else { Escape::Finishes }
    }

    fn effect(&self, _: Context<'_>, ending: Ending) -> Effect {
        match self.skew().filter(|_| ending == Ending::Completed) {
            Some(step) => Effect::Transform(self.edit.clone(), step),
            None if self.text.is_empty() => Effect::Nothing,
            None => Effect::CommitFloating(Tool::Text.name(), self.edit.clone()),
        }
    }

    fn restyle(&mut self, Context { tool_options, .. }: Context<'_>) -> Result<(), Error> {
        let fonts = &mut Fonts::all();
        let [ink, other] = tool_options.colours(self.button);
        self.text.restyle(fonts, &tool_options.text_style);
        let paper = if tool_options.opaque_text { other } else { Rgba::TRANSPARENT };
        // On a slant, only smoothed letters stay legible.
        let pixels = self.text.draw(fonts, ink, paper, tool_options.smooth || self.frame.rect().is_none())?;
        let (old, sides) = (self.frame, pixels.size().to_f64());
        let frame =
            Frame { centre: old.place([0, 1].map(|i| (sides[i] - old.sides[i]) / 2.0)), sides, ..old };
        let level = Floating::new(frame.corner_for(sides), Arc::new(pixels), None)?;
        self.edit.float(Some(level.reshaped(frame, || PictureKind::SoftGraphic, &Progress::default())?));
        self.frame = frame;
        Ok(())
    }

    fn edit(&self) -> Option<&Edit> {
        Some(&self.edit)
    }

    fn pending_edit(&self) -> Option<PendingEdit> {
        self.edit.floating().filter(|_| !self.text.is_empty()).cloned().map(PendingEdit::Text)
    }

    fn handles(&self, pointer: Pointer) -> Vec<PlacedHandle> {
        if matches!(self.dragging, Dragging::PlacedHandle(..)) {
            Vec::new()
        } else {
            frame_handles(self.frame, pointer)
        }
    }

    fn handle_at(&self, pointer: Pointer) -> Option<Handle> {
        if let Dragging::PlacedHandle(pull, _) = self.dragging {
            return Some(pull.grip);
        }
        let on_frame =
            !self.frame.contains(pointer.at, 0.0) && self.frame.contains(pointer.at, pointer.reach.ceil());
        nearest(&self.handles(pointer), Some(self.frame), pointer).or(on_frame.then_some(Handle::Move))
    }

    fn readout(&self) -> Option<String> {
        if let Dragging::PlacedHandle(pull, _) = self.dragging { pull.readout() } else { None }
    }

    fn hint(&self) -> Option<&'static str> {
        Some(match self.dragging {
            Dragging::PlacedHandle(pull, _) => pull.hint(),
            _ => {
                "Type. The frame moves the text, and its handles wrap and turn it. Click outside or press Esc to finish."
            }
        })
    }

    fn decoration(&self) -> Option<Decoration> {
        Some(match self.dragging {
            Dragging::PlacedHandle(pull, _) if pull.grip == Handle::Rotate || pull.skew().is_some() => {
                Decoration::DragPreview(pull.ghost())
            }
            _ => Decoration::Text {
                caret: self.corners(self.text.caret()),
                highlights: self.text.highlights().into_iter().map(|rect| self.corners(rect)).collect(),
            },
        })
    }

    fn text(&self) -> Option<&TextBox> {
        Some(&self.text)
    }

    fn type_key(&mut self, context: Context<'_>, key: &TextKey) -> Result<(), Error> {
        self.text.press(&mut Fonts::all(), key);
        self.restyle(context)
    }
}
