//! The drawing tools. A press starts a gesture: a small state machine that owns its unfinished
//! work, reads the document without changing it, and ends with an effect for the editor to carry out.

mod fill;
mod freehand;
mod geometry;
mod handles;
mod highlighter;
mod options;
mod pivot;
mod pointer;
mod redact;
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
pub use geometry::bounds;
pub use handles::{Handle, PlacedHandle, handle_at, handles};
pub use options::{Filling, Redaction, ToolOptions};
pub use pivot::{pivot_text, snap_pivot};
pub use pointer::{Button, Pointer};
pub use shape::LiftableShape;
pub use tool::{Cursor, OptionsPanel, SelectionUse, Tool};

/// What a gesture reads: the document, and the colours and options.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scene: &'a Scene,
    pub options: &'a ToolOptions,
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

/// Whether a gesture came to its own end.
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

/// A gesture that has begun, or why it could not.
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

/// What a finished gesture asks the editor to do. A name is that of the step in the history.
pub enum Effect {
    Nothing,
    /// Records the edit as one step.
    Commit(&'static str, Edit),
    /// Paints the overlay on the picture, as one step.
    Lay(&'static str, Arc<Overlay>),
    /// Records the edit, and then puts down what it left floating, unless a command wants that.
    CommitFloating(&'static str, Edit),
    /// Selects a part of the picture, or nothing.
    Mark(Option<Marked>),
    /// Takes a colour for a button, and gives back the tool that was in use before.
    Pick(Button, Rgba),
    /// Zooms by a step about a point of the picture.
    Zoom(ZoomStep, Position),
    /// Moves the selection's pivot, or with `None` puts it back in the middle. It is no step.
    MovePivot(Option<Position>),
    ResizeCanvas(Size),
    /// Resizes and turns what floats in the edit to fill a frame.
    Reshape(Edit, Frame),
    /// Applies a step, such as a skew, to what floats in the edit.
    Transform(Edit, Step),
}

/// The marks that a gesture shows over the picture, which never become pixels.
#[derive(Clone, Debug, PartialEq)]
pub enum Decoration {
    /// Nothing on the canvas, but the size of this block in the status bar.
    Measure(Rect),
    /// A dashed rectangle, with its size in the status bar.
    Frame(Rect),
    /// The dashed line of a free-form selection in the making.
    Path(Vec<Point>),
    /// The frame of a shape that can still be changed.
    Around(Frame),
    DragPreview(DragPreview),
    /// The caret and the selected text, each block as its four corners.
    Text {
        caret: [Position; 4],
        highlights: Vec<[Position; 4]>,
    },
}

/// Asks for the floating pixels, whose frame is `from`, to be shown stretched onto `to`. That costs no
/// pixel work, so it keeps up with a drag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DragPreview {
    pub from: Frame,
    pub to: Frame,
}

/// The life of one use of a tool, after its first press. To cancel it, drop it.
pub trait Gesture: Send {
    /// Takes another press, in a gesture that needs several.
    fn press(&mut self, _context: Context<'_>, _pointer: Pointer) -> Result<Status, Error> {
        Ok(Status::Ends)
    }

    /// Takes every place that the pointer has passed since the last call, with its button down.
    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error>;

    /// Hears that the button is up.
    fn release(&mut self, _context: Context<'_>) -> Status {
        Status::Ends
    }

    /// Hears Esc, or the other button during a drag.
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

    /// The paint to show over the picture.
    fn overlay(&self) -> Option<&Arc<Overlay>> {
        None
    }

    /// The marks to show over that.
    fn decoration(&self) -> Option<Decoration> {
        None
    }

    /// What the person already sees as done, which must not be lost even though the gesture goes on.
    fn pending_edit(&self) -> Option<PendingEdit> {
        None
    }

    /// The handles to show to a pointer of this reach and view.
    fn handles(&self, _pointer: Pointer) -> Vec<PlacedHandle> {
        Vec::new()
    }

    /// The handle that is held, or else the one that a press here would take hold of.
    fn handle_at(&self, _pointer: Pointer) -> Option<Handle> {
        None
    }

    /// The angle or the size to show beside the pointer.
    fn readout(&self) -> Option<String> {
        None
    }

    /// What the status bar says in place of the tool's own hint.
    fn hint(&self) -> Option<&'static str> {
        None
    }

    /// The text that is being typed, if it takes typing.
    fn text(&self) -> Option<&TextBox> {
        None
    }

    /// Types into that text.
    fn type_key(&mut self, _context: Context<'_>, _key: &TextKey) -> Result<(), Error> {
        Ok(())
    }
}

/// Begins the gesture for a press: a drag of the handle if it is on one, and otherwise the tool's own.
pub fn start(press: Press<'_>, handle: Option<Handle>) -> Started {
    match handle {
        Some(Handle::Pivot) => pivot::PivotDrag::start(press),
        Some(handle) => select::SelectionDrag::start(press, handle),
        None => (press.tool.info().start)(press),
    }
}

/// How long [`start`] may take.
pub fn start_cost(tool: Tool, scene: &Scene, handle: Option<Handle>) -> StartCost {
    match handle {
        Some(Handle::Canvas(_) | Handle::Pivot) => StartCost::Pixels(0),
        Some(_) => StartCost::Pixels(scene.subject_bounds().size().area()),
        None => (tool.info().start_cost)(scene),
    }
}
