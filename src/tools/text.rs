//! Text, typed in place in a box that can be moved, resized and turned. It floats until it is finished.

use std::sync::Arc;

use super::handles::{HandleDrag, PlacedHandle, frame_handles, nearest};
use super::pointer::whole_pixels;
use super::{
    Button, Context, Decoration, Effect, Ending, Escape, Gesture, Handle, Pointer, Press, Started, Status,
    Tool, ToolOptions,
};
use crate::document::{Edit, Floating, PendingEdit};
use crate::draw::{Caret, Edges, Fonts, Frame, TextBox, TextKey, corner_positions};
use crate::raster::{Error, Point, Position, Progress, Rect, Rgba, Size};
use crate::transform::{PictureKind, SkewAngle, Step};

/// Text that is begun near the right edge moves left until its lines are this many font sizes long.
const SHORTEST_LINE: i32 = 10;

/// A block moved as little as it takes to lie on the canvas. If it is too large, its top left corner does.
fn pushed_inside(block: Rect, canvas: Rect) -> Rect {
    let x = (canvas.right - block.right).min(0).max(canvas.left - block.left);
    block.moved(Point::new(x, (canvas.bottom - block.bottom).min(0).max(canvas.top - block.top)))
}

/// One text, from the press that places it until it is put down.
pub struct TextGesture {
    text: TextBox,
    /// The edit in which the drawn text floats.
    edit: Edit,
    /// The box of the drawn text. Its top left corner stays put as the text grows.
    frame: Frame,
    /// Where a click put its top left corner. While this is set, the text wraps and moves so as to stay on
    /// the canvas. Dragging a box or a handle places it by hand instead.
    clicked_corner: Option<Point>,
    button: Button,
    dragging: TextDrag,
}

/// What a move of the pointer does while its button is down.
#[derive(Clone, Copy)]
enum TextDrag {
    Nothing,
    /// Draws the box, from the first press.
    Box(Pointer),
    /// Selects text.
    Selection,
    /// Drags a handle. The size is the room that the text had before, for Esc to restore.
    Handle(HandleDrag, Option<Size>),
}

impl TextGesture {
    pub fn start(Press { pointer, context, .. }: Press<'_>) -> Started {
        let text = TextBox::new(&mut Fonts::all(), &context.options.text_style);
        let corner = pointer.pixel() - Point::new(text.margin(), text.line_height() / 2);
        let edit = Edit::new(context.scene);
        let frame = Frame::of(Rect::of_pixel(corner));
        let mut text = Self {
            text,
            edit,
            frame,
            clicked_corner: Some(corner),
            button: pointer.button,
            dragging: TextDrag::Box(pointer),
        };
        text.restyle(context)?;
        Ok(Box::new(text))
    }

    /// The place in the text that is nearest to the pointer.
    fn caret_at(&self, pointer: Pointer) -> Caret {
        Caret::Near(self.own_frame().carry(pointer.at, self.frame).pixel())
    }

    /// The frame of the drawn text in its own pixels, which are counted from its top left corner.
    fn own_frame(&self) -> Frame {
        Frame::level(Position::default() + self.frame.sides.map(|side| side / 2.0), self.frame.sides)
    }

    /// Where the corners of a block of the drawn text lie on the picture.
    fn corners(&self, rect: Rect) -> [Position; 4] {
        corner_positions(rect).map(|corner| self.frame.carry(corner, self.own_frame()))
    }

    /// Wraps the text in a frame.
    fn fit_to(&mut self, context: Context<'_>, frame: Frame) -> Result<(), Error> {
        self.text.room = Some(Size::new(frame.sides[0] as u32, frame.sides[1] as u32));
        self.frame = frame;
        self.clicked_corner = None;
        self.restyle(context)
    }

    /// Moves the text by whole pixels, so that nothing has to be drawn again.
    fn move_to(&mut self, frame: Frame) {
        if let Some(mut floating) = self.edit.floating().cloned() {
            floating.origin = floating.origin + whole_pixels(frame.centre - self.frame.centre);
            self.edit.float(Some(floating));
        }
        self.frame = frame;
    }

    /// The skew that the drag under way comes to. Letting go of it finishes the text.
    fn skew(&self) -> Option<Step> {
        let TextDrag::Handle(drag, _) = self.dragging else { return None };
        let (axis, angle) = drag.skew()?;
        (angle != SkewAngle::ZERO && !self.text.is_empty()).then_some(Step::Skew(axis, angle))
    }
}

impl Gesture for TextGesture {
    fn press(&mut self, _: Context<'_>, pointer: Pointer) -> Result<Status, Error> {
        match self.handle_at(pointer) {
            Some(handle) => {
                self.dragging = TextDrag::Handle(HandleDrag::new(handle, self.frame, pointer), self.text.room)
            }
            None if self.frame.contains(pointer.at, 0.0) => {
                self.dragging = TextDrag::Selection;
                let key = TextKey::Move { to: self.caret_at(pointer), extend: pointer.shift };
                self.text.press(&mut Fonts::all(), &key);
            }
            None => return Ok(Status::Ends),
        }
        Ok(Status::Continues)
    }

    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        match (&mut self.dragging, path.last()) {
            (TextDrag::Selection, Some(&pointer)) => self
                .text
                .press(&mut Fonts::all(), &TextKey::Move { to: self.caret_at(pointer), extend: true }),
            (&mut TextDrag::Box(start), Some(pointer))
                if (pointer.at.x - start.at.x).abs() > 3.0 * pointer.reach =>
            {
                let rect =
                    Rect::spanning(start.pixel(), pointer.pixel()).intersect(context.scene.picture().rect());
                if !rect.is_empty() {
                    self.fit_to(context, Frame::of(rect))?;
                }
            }
            (TextDrag::Handle(drag, _), _) => {
                drag.follow(path);
                let drag = *drag;
                if drag.now.has_left(drag.start) {
                    self.clicked_corner = None;
                }
                match (drag.handle, drag.skew()) {
                    (Handle::Move, _) => self.move_to(drag.frame()),
                    (Handle::Resize(_), None) if drag.now.has_left(drag.start) => {
                        self.fit_to(context, drag.frame())?
                    }
                    // A turn or a skew shows as a preview until it is let go.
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
        if let TextDrag::Handle(drag @ HandleDrag { handle: Handle::Rotate, .. }, _) =
            std::mem::replace(&mut self.dragging, TextDrag::Nothing)
        {
            self.frame = drag.frame();
            if self.restyle(context).is_err() {
                self.frame = drag.from;
            }
        }
        Status::Continues
    }

    fn escape(&mut self, context: Context<'_>) -> Escape {
        let TextDrag::Handle(drag, room) = std::mem::replace(&mut self.dragging, TextDrag::Nothing) else {
            return if self.text.is_empty() { Escape::Cancels } else { Escape::Finishes };
        };
        self.frame = drag.from;
        self.text.room = room;
        if self.restyle(context).is_ok() { Escape::Stays } else { Escape::Finishes }
    }

    fn effect(&self, _: Context<'_>, ending: Ending) -> Effect {
        match self.skew() {
            Some(step) if ending == Ending::Completed => Effect::Transform(self.edit.clone(), step),
            _ if self.text.is_empty() => Effect::Nothing,
            _ => Effect::CommitFloating(Tool::Text.name(), self.edit.clone()),
        }
    }

    fn restyle(&mut self, Context { scene, options }: Context<'_>) -> Result<(), Error> {
        let fonts = &mut Fonts::all();
        let [ink, other] = options.colours(self.button);
        let canvas = scene.picture().rect();
        if let Some(corner) = self.clicked_corner {
            let shortest_line = SHORTEST_LINE * options.text_style.size as i32;
            self.text.widest = Some((canvas.right - corner.x).max(shortest_line).min(canvas.right) as u32);
        }
        self.text.restyle(fonts, &options.text_style, ink);
        let paper = if options.opaque_text { other } else { Rgba::TRANSPARENT };
        // On a slant, only smoothed letters stay legible.
        let edges = if options.smooth || self.frame.rect().is_none() { Edges::Smooth } else { Edges::Hard };
        let pixels = self.text.draw(fonts, ink, paper, edges)?;
        let sides = pixels.size().to_f64();
        let frame = match self.clicked_corner {
            Some(corner) => Frame::of(pushed_inside(Rect::at(corner, pixels.size()), canvas)),
            None => self.frame.with_sides(Point::new(1, 1), sides),
        };
        let level = Floating::new(frame.corner_for(sides), Arc::new(pixels), None)?;
        self.edit.float(Some(level.reshaped(frame, || PictureKind::SoftGraphic, &Progress::default())?));
        self.frame = frame;
        Ok(())
    }

    fn update_options(&self, options: &mut ToolOptions) {
        let (style, ink) = self.text.style_at_caret();
        options.text_style = style;
        if let Some(ink) = ink {
            *options.colour_mut(self.button) = ink;
        }
    }

    fn edit(&self) -> Option<&Edit> {
        Some(&self.edit)
    }

    fn pending_edit(&self) -> Option<PendingEdit> {
        if self.text.is_empty() { None } else { self.edit.floating().cloned().map(PendingEdit::Text) }
    }

    fn handles(&self, pointer: Pointer) -> Vec<PlacedHandle> {
        if matches!(self.dragging, TextDrag::Handle(..)) {
            Vec::new()
        } else {
            frame_handles(self.frame, pointer)
        }
    }

    fn handle_at(&self, pointer: Pointer) -> Option<Handle> {
        if let TextDrag::Handle(drag, _) = self.dragging {
            return Some(drag.handle);
        }
        let on_frame =
            !self.frame.contains(pointer.at, 0.0) && self.frame.contains(pointer.at, pointer.reach.ceil());
        nearest(&self.handles(pointer), Some(self.frame), pointer).or(on_frame.then_some(Handle::Move))
    }

    fn readout(&self) -> Option<String> {
        if let TextDrag::Handle(drag, _) = self.dragging { drag.readout() } else { None }
    }

    fn hint(&self) -> Option<&'static str> {
        const TYPE: &str = "Type. The frame moves the text, and its handles wrap and turn it. Click outside or press Esc to finish.";
        Some(if let TextDrag::Handle(drag, _) = self.dragging { drag.hint() } else { TYPE })
    }

    fn decoration(&self) -> Option<Decoration> {
        Some(match self.dragging {
            TextDrag::Handle(drag, _) if drag.handle == Handle::Rotate || drag.skew().is_some() => {
                Decoration::DragPreview(drag.preview())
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
        // The caret may have moved into another style, and that is no change of the options.
        let mut options = context.options.clone();
        self.update_options(&mut options);
        self.restyle(Context { options: &options, ..context })
    }
}
