//! The drawing tools. A press starts a gesture: a small state machine that owns its unfinished
//! work, reads the document without changing it, and ends with an effect for the editor to carry out.

mod freehand;
mod handles;
mod highlighter;
mod options;
mod outline;
mod pointer;
mod select;
mod shape;
mod stored;
mod text;
mod tool;

use std::sync::Arc;

use crate::document::{Edit, Marked, PendingEdit, Scene};
use crate::draw::{Frame, Overlay, TextBox, TextKey};
use crate::raster::{Error, Point, Position, Progress, Rect, Rgba, Size};
use crate::transform::Step;
pub use handles::{Handle, PlacedHandle, handle_at, handles};
pub use options::{Filling, ToolOptions};
pub use pointer::{Button, Pointer};
pub use tool::{Cursor, OptionsPanel, SelectionUse, Tool};

/// What a gesture works from.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scene: &'a Scene,
    pub tool_options: &'a ToolOptions,
}

/// The press that starts a gesture.
#[derive(Clone, Copy)]
pub struct Press<'a> {
    pub tool: Tool,
    pub context: Context<'a>,
    pub pointer: Pointer,
    /// Whether it put another shape down, and may be meant to do no more.
    pub follows: bool,
    pub progress: &'a Progress,
}

type Started = Result<Box<dyn Gesture>, Error>;

/// What a press or a release leaves of a gesture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Continues,
    Ends,
    /// It ends, and the press begins another.
    GivesWay,
}

/// What Esc, or the other button during a drag, does to a gesture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    Cancels,
    Finishes,
    /// Only the drag is taken back.
    Stays,
}

/// What a finished gesture asks for.
pub enum Effect {
    Nothing,
    /// One step of this name.
    Commit(&'static str, Edit),
    Lay(&'static str, Arc<Overlay>),
    /// As `Commit`, and then what it left floating is put down, unless a command wants it.
    CommitFloating(&'static str, Edit),
    Mark(Option<Marked>),
    /// Takes a colour, and gives back the tool that was in use before.
    Pick(Button, Rgba),
    Zoom {
        at: Position,
        closer: bool,
    },
    ResizeCanvas(Size),
    /// Resizes and turns what floats in the edit to fill a frame.
    Reshape(Edit, Frame),
    Transform(Edit, Step),
}

/// What a gesture shows over the picture.
#[derive(Clone, Debug, PartialEq)]
pub enum Decoration {
    /// Only its size, in the status bar.
    Measure(Rect),
    Frame(Rect),
    Path(Vec<Point>),
    /// The frame of a shape that can still be changed.
    Around(Frame),
    DragPreview(DragPreview),
    /// Each as its corners.
    Text {
        caret: [Position; 4],
        highlights: Vec<[Position; 4]>,
    },
}

/// The floating pixels, shown as if their frame were another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DragPreview {
    pub from: Frame,
    pub to: Frame,
}

/// The life of one use of a tool, after its first press. To cancel it, drop it.
pub trait Gesture: Send {
    /// Another press, in a gesture that takes several.
    fn press(&mut self, _context: Context<'_>, _pointer: Pointer) -> Result<Status, Error> {
        Ok(Status::Ends)
    }

    /// Every place that the pointer has passed since the last call, with its button down.
    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error>;

    fn release(&mut self, _context: Context<'_>) -> Status {
        Status::Ends
    }

    fn escape(&mut self, _context: Context<'_>) -> Escape {
        Escape::Cancels
    }

    /// Returns whether the arrow keys move it.
    fn nudge(&mut self, _context: Context<'_>, _by: Point) -> bool {
        false
    }

    /// What comes of ending it as it stands. `released` says that it ended by itself, and was not
    /// cut short by a command.
    fn effect(&self, context: Context<'_>, released: bool) -> Effect;

    /// Draws it again, after a colour or an option changed.
    fn restyle(&mut self, _context: Context<'_>) -> Result<(), Error> {
        Ok(())
    }

    /// The pixels and the selection to show in place of the document's.
    fn edit(&self) -> Option<&Edit> {
        None
    }

    /// Paint to show over the picture.
    fn overlay(&self) -> Option<&Arc<Overlay>> {
        None
    }

    fn decoration(&self) -> Option<Decoration> {
        None
    }

    /// What must not be lost even though the gesture goes on.
    fn pending_edit(&self) -> Option<PendingEdit> {
        None
    }

    fn handles(&self, _pointer: Pointer) -> Vec<PlacedHandle> {
        Vec::new()
    }

    /// What is held, or what a press here would take hold of.
    fn handle_at(&self, _pointer: Pointer) -> Option<Handle> {
        None
    }

    /// The angle or the size to show beside the pointer.
    fn figure(&self) -> Option<String> {
        None
    }

    fn hint(&self) -> Option<&'static str> {
        None
    }

    /// `Some` if it takes typing.
    fn text(&self) -> Option<&TextBox> {
        None
    }

    fn type_key(&mut self, _context: Context<'_>, _key: &TextKey) -> Result<(), Error> {
        Ok(())
    }
}

/// Begins the gesture for a press, which is on `grip` if that is given.
pub fn start(press: Press<'_>, grip: Option<Handle>) -> Started {
    match grip {
        Some(grip) => select::SelectionDrag::start(press, grip),
        None => (press.tool.info().start)(press),
    }
}

/// About how many pixels [`start`] may work through.
pub fn start_cost(tool: Tool, scene: &Scene, grip: Option<Handle>) -> u64 {
    match grip {
        Some(Handle::Canvas(_)) => 0,
        Some(_) => scene.subject_bounds().size().area(),
        None => (tool.info().start_cost)(scene),
    }
}
