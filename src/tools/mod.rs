//! The drawing tools. A press starts a gesture, a small state machine that paints inside an edit
//! of the document and commits it when it is done.

mod freehand;
mod handles;
mod kit;
mod select;
mod shape;
mod text;
mod tool;

use crate::document::Document;
use crate::draw::TextKey;
use crate::raster::{Error, Point, Rect, Rgba, Size};
pub use handles::{Grip, grip_at, grips};
pub use kit::{Filling, Kit};
pub use tool::Tool;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Button {
    #[default]
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Pointer {
    /// In picture coordinates: the pixel (0, 0) reaches from 0 to 1 each way.
    pub at: [f64; 2],
    pub button: Button,
    pub shift: bool,
    pub ctrl: bool,
    /// How near, in picture pixels, counts as touching a handle.
    pub reach: f64,
}

impl Pointer {
    /// The pixel under it. Far off the canvas, distances are capped so that no arithmetic overflows.
    pub fn pixel(&self) -> Point {
        let far = 2.0 * f64::from(Size::MAX_SIDE);
        let [x, y] = self.at.map(|value| value.floor().clamp(-far, far) as i32);
        Point::new(x, y)
    }

    fn is_near(&self, [x, y]: [f64; 2]) -> bool {
        (self.at[0] - x).abs().max((self.at[1] - y).abs()) <= self.reach
    }

    /// The end of a line from `start`, at a multiple of 45° while Shift is held.
    fn line_end(&self, start: Point) -> Point {
        let Point { x, y } = self.pixel() - start;
        match self.shift {
            true if x.abs() * 12 < y.abs() * 5 => start + Point::new(0, y),
            true if y.abs() * 12 < x.abs() * 5 => start + Point::new(x, 0),
            _ => self.box_end(start),
        }
    }

    /// The far corner of a box from `start`, a square while Shift is held.
    fn box_end(&self, start: Point) -> Point {
        let Point { x, y } = self.pixel() - start;
        let side = x.abs().max(y.abs());
        let signed = |like: i32| if like < 0 { -side } else { side };
        if self.shift { start + Point::new(signed(x), signed(y)) } else { self.pixel() }
    }
}

/// What a gesture works on.
pub struct Context<'a> {
    pub document: &'a mut Document,
    pub kit: &'a mut Kit,
}

/// What becomes of a gesture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Continues,
    Done,
    /// Done, and the tool that was in use before this one comes back.
    ToolBack,
    /// Done, and the editor is to carry on from here.
    Zoom {
        at: [f64; 2],
        closer: bool,
    },
    ResizeCanvas(Size),
    ResizeSelection(Rect),
    RotateSelection(f64),
}

/// What a gesture shows over the picture.
#[derive(Clone, Debug, PartialEq)]
pub enum Overlay {
    /// Only its size, in the status bar.
    Measure(Rect),
    Frame(Rect),
    Path(Vec<Point>),
    /// The floating pixels, stretched to a box and turned about its centre.
    Ghost {
        rect: Rect,
        degrees: f64,
    },
    Text {
        caret: Rect,
        highlights: Vec<Rect>,
    },
}

/// The life of one use of a tool, from its first press. To cancel it, roll the document back.
pub trait Gesture {
    /// Another press, in a gesture that takes several.
    fn press(&mut self, context: &mut Context<'_>, pointer: Pointer) -> Result<Outcome, Error> {
        self.drag(context, &[pointer])?;
        Ok(Outcome::Continues)
    }

    /// Every place that the pointer has passed since the last call, with its button down.
    fn drag(&mut self, context: &mut Context<'_>, path: &[Pointer]) -> Result<(), Error>;

    fn release(&mut self, context: &mut Context<'_>) -> Result<Outcome, Error> {
        self.finish(context, false).map(|()| Outcome::Done)
    }

    /// Ends it as it stands. With `keep_floating`, text stays as the selection.
    fn finish(&mut self, context: &mut Context<'_>, keep_floating: bool) -> Result<(), Error>;

    /// Draws it again, after a colour or an option changed.
    fn refresh(&mut self, _context: &mut Context<'_>) -> Result<(), Error> {
        Ok(())
    }

    fn hint(&self) -> Option<&'static str> {
        None
    }

    fn overlay(&self) -> Option<Overlay> {
        None
    }

    /// `Some` if it takes typing.
    fn text(&mut self) -> Option<&mut dyn Typing> {
        None
    }
}

pub trait Typing {
    fn key(&mut self, context: &mut Context<'_>, key: &TextKey) -> Result<(), Error>;
    fn selected_text(&self) -> Option<String>;
}

/// Begins the gesture for a press. It has yet to be given that press.
pub fn start(tool: Tool, context: &mut Context<'_>, pointer: Pointer) -> Result<Box<dyn Gesture>, Error> {
    if let Some(grip) = grip_at(tool, context.document, pointer) {
        return Ok(Box::new(select::Hold::new(grip, context, pointer)));
    }
    if !tool.only_looks() {
        context.document.mark(None)?;
    }
    Ok(match tool {
        Tool::Select | Tool::Lasso => Box::new(select::Marquee::new(tool == Tool::Lasso, pointer)),
        Tool::Pencil | Tool::Brush | Tool::Eraser => Box::new(freehand::Stroke::new(tool, context, pointer)),
        Tool::Airbrush => Box::new(freehand::Spray::new(context, pointer)),
        Tool::Fill | Tool::Pick | Tool::Magnifier => Box::new(freehand::Click::new(tool, pointer)),
        Tool::Text => Box::new(text::Text::new(context, pointer)),
        Tool::Line
        | Tool::Curve
        | Tool::Polygon
        | Tool::Rectangle
        | Tool::RoundedRectangle
        | Tool::Ellipse => Box::new(shape::Shape::new(tool, pointer)),
    })
}

/// Paint laid on a pixel. Wholly clear paint erases, since it could do nothing else.
fn inked(below: Rgba, ink: Rgba) -> Rgba {
    if ink.a == 0 { Rgba::TRANSPARENT } else { ink.over(below) }
}
