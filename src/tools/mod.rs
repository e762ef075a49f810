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
pub use shape::LiftableShape;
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
    pub role: PressRole,
    pub progress: &'a Progress,
}

/// What else a press did before it started a gesture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PressRole {
    /// Nothing: it only starts this one.
    Starts,
    /// It put another shape down, so it draws nothing unless it becomes a drag.
    PutsDownAndStarts,
}

/// Why a gesture ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Its own press or release ended it.
    Completed,
    /// A command or a key cut it short.
    Interrupted,
}

/// Whether a gesture took an arrow key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nudge {
    Moved,
    /// It has nothing that the arrow keys move.
    Ignored,
}

/// Which way a step of zoom goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ZoomStep {
    In,
    Out,
}

/// How long starting a gesture may take. The editor does costly work on another thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StartCost {
    /// It goes through about this many pixels.
    Pixels(u64),
    /// It waits for the system's font folders to be read.
    ReadsFonts,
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
    /// Zooms by a step about a point of the picture.
    Zoom(ZoomStep, Position),
    /// Moves the selection's pivot, or with `None` puts it back in the middle. It is no step of the history.
    MovePivot(Option<Position>),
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

    /// Moves what is being drawn, for an arrow key.
    fn nudge(&mut self, _context: Context<'_>, _by: Point) -> Nudge {
        Nudge::Ignored
    }

    /// What comes of ending it as it stands.
    fn effect(&self, context: Context<'_>, ending: Ending) -> Effect;

    /// Draws it again, after a colour or an option changed.
    fn restyle(&mut self, _context: Context<'_>) -> Result<(), Error> {
        Ok(())
    }

    /// Sets the options to those of what is in hand, such as the style of the text at the caret.
    fn update_options(&self, _options: &mut ToolOptions) {}

    /// The shape that is being edited, to be made a selection instead of being put down.
    fn liftable_shape(&self, _context: Context<'_>) -> Option<LiftableShape> {
        None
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
    fn readout(&self) -> Option<String> {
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

/// How long [`start`] may take.
pub fn start_cost(tool: Tool, scene: &Scene, grip: Option<Handle>) -> StartCost {
    match grip {
        Some(Handle::Canvas(_)) => StartCost::Pixels(0),
        Some(_) => StartCost::Pixels(scene.subject_bounds().size().area()),
        None => (tool.info().start_cost)(scene),
    }
}
