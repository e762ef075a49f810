//! Each tool, and everything that is decided about it.

use super::fill::Fill;
use super::freehand::{Click, FreehandStroke, Spray};
use super::highlighter::Highlighter;
use super::redact::Redact;
use super::select::Marquee;
use super::shape::{ShapeGesture, ShapeKind};
use super::text::TextGesture;
use super::{Press, StartCost, Started, ToolOptions};
use crate::document::Scene;
use crate::draw::{Corners, Fonts, TipShape};

/// The tools, in the order of Paint's tool box, and then those for marking up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::VariantArray)]
pub enum Tool {
    Lasso,
    Select,
    Eraser,
    Fill,
    Pick,
    Magnifier,
    Pencil,
    Brush,
    Airbrush,
    Text,
    Line,
    Curve,
    Rectangle,
    Polygon,
    Ellipse,
    RoundedRectangle,
    Highlighter,
    Redact,
}

/// What a tool does about a selection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelectionUse {
    /// It makes selections, and drags them by their handles.
    Handles,
    /// It leaves the selection in place.
    Leaves,
    /// It puts the selection down before it paints.
    PutsDown,
}

/// The options that are shown for a tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionsPanel {
    None,
    Selection,
    Eraser,
    Fill,
    Pencil,
    Brush,
    Airbrush,
    Text,
    Line,
    ClosedShape,
    Highlighter,
    Redact,
}

/// What the pointer looks like over the picture.
#[derive(Clone, Copy)]
pub enum Cursor {
    Cross,
    /// A cross, and the outline of what a press would cover: its width and its shape.
    Footprint(fn(&ToolOptions) -> (u32, TipShape)),
    Caret,
    Lens,
}

/// Everything that the editor and the window need to know about a tool.
pub struct ToolInfo {
    pub name: &'static str,
    /// What the status bar says while it is in hand.
    pub hint: &'static str,
    pub selection: SelectionUse,
    pub options: OptionsPanel,
    pub cursor: Cursor,
    /// Whether it goes on painting while it is held still.
    pub flows: bool,
    /// Begins its gesture.
    pub(super) start: fn(Press<'_>) -> Started,
    pub(super) start_cost: fn(&Scene) -> StartCost,
}

impl Tool {
    pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;

    /// What is decided about it. Each tool starts from the usual for its family, and says what differs.
    pub fn info(self) -> ToolInfo {
        use OptionsPanel as Panel;
        let painting = |name, options, start| ToolInfo {
            name,
            hint: self.hint(),
            selection: SelectionUse::PutsDown,
            options,
            cursor: Cursor::Cross,
            flows: false,
            start,
            start_cost: |_| StartCost::Pixels(0),
        };
        let brushing = |name, options, start, footprint| ToolInfo {
            cursor: Cursor::Footprint(footprint),
            ..painting(name, options, start)
        };
        let selecting = |name, start| ToolInfo {
            selection: SelectionUse::Handles,
            ..painting(name, Panel::Selection, start)
        };
        let looking = |name, cursor, start| ToolInfo {
            selection: SelectionUse::Leaves,
            cursor,
            ..painting(name, Panel::None, start)
        };
        let closed = |name, start| painting(name, Panel::ClosedShape, start);
        match self {
            Self::Lasso => selecting("Free-form select", Marquee::free_form),
            Self::Select => selecting("Select", Marquee::rectangle),
            Self::Eraser => brushing("Eraser", Panel::Eraser, FreehandStroke::eraser, |options| {
                (options.eraser_size, TipShape::Square)
            }),
            Self::Fill => ToolInfo {
                selection: SelectionUse::Leaves,
                start_cost: |scene| {
                    StartCost::Pixels(scene.picture().rect().union(scene.subject_bounds()).size().area())
                },
                ..painting("Fill", Panel::Fill, Fill::start)
            },
            Self::Pick => looking("Pick colour", Cursor::Cross, Click::pick),
            Self::Magnifier => looking("Magnifier", Cursor::Lens, Click::zoom),
            Self::Pencil => {
                brushing("Pencil", Panel::Pencil, FreehandStroke::pencil, |_| (1, TipShape::Square))
            }
            Self::Brush => {
                brushing("Brush", Panel::Brush, FreehandStroke::brush, |it| (it.brush_size, it.brush_tip))
            }
            Self::Airbrush => ToolInfo {
                flows: true,
                ..brushing("Airbrush", Panel::Airbrush, Spray::start, |it| (it.spray_size, TipShape::Round))
            },
            Self::Text => ToolInfo {
                cursor: Cursor::Caret,
                start_cost: |_| {
                    if Fonts::are_loaded() { StartCost::Pixels(0) } else { StartCost::ReadsFonts }
                },
                ..painting("Text", Panel::Text, TextGesture::start)
            },
            Self::Line => painting("Line", Panel::Line, |press| ShapeGesture::start(press, ShapeKind::Line)),
            Self::Curve => {
                painting("Curve", Panel::Line, |press| ShapeGesture::start(press, ShapeKind::Curve))
            }
            Self::Rectangle => closed("Rectangle", |press| start_box(press, Corners::Square)),
            Self::Polygon => closed("Polygon", |press| ShapeGesture::start(press, ShapeKind::Polygon)),
            Self::Ellipse => closed("Ellipse", |press| start_box(press, Corners::Elliptical)),
            Self::RoundedRectangle => closed("Rounded rectangle", |press| start_box(press, Corners::Rounded)),
            Self::Highlighter => brushing("Highlighter", Panel::Highlighter, Highlighter::start, |it| {
                (it.highlighter_size, TipShape::Square)
            }),
            Self::Redact => painting("Redact", Panel::Redact, Redact::start),
        }
    }

    fn hint(self) -> &'static str {
        match self {
            Self::Lasso => "Draw round a part of the picture to select it.",
            Self::Select => "Drag to select. Shift makes a square.",
            Self::Eraser => "Drag to erase. The right button replaces only the primary colour.",
            Self::Fill => {
                "Click an area to fill it. It stays inside a selection. The right button uses the secondary colour."
            }
            Self::Pick => "Click to take the primary colour, right-click for the secondary.",
            Self::Magnifier => "Click to zoom in, right-click to zoom out.",
            Self::Pencil | Self::Brush => {
                "Drag to draw. Shift keeps it straight. The right button uses the secondary colour."
            }
            Self::Airbrush => "Hold the button to spray. The right button uses the secondary colour.",
            Self::Text => "Click where the text is to begin, or drag a box for it to wrap in. Then type.",
            Self::Line => "Drag to draw a line. Shift keeps it at a multiple of 45°.",
            Self::Curve => "Drag a line, then drag twice more to bend it.",
            Self::Rectangle | Self::RoundedRectangle => "Drag from corner to corner. Shift makes a square.",
            Self::Polygon => "Drag the first side, then click each further corner.",
            Self::Ellipse => "Drag from corner to corner. Shift makes a circle.",
            Self::Highlighter => "Drag over text to tint its paper. Shift keeps it straight.",
            Self::Redact => "Drag a box over what must not be read. Nothing of it is left in the picture.",
        }
    }

    pub fn name(self) -> &'static str {
        self.info().name
    }

    /// Whether it is one of the two that make and drag selections.
    pub fn selects(self) -> bool {
        self.info().selection == SelectionUse::Handles
    }
}

fn start_box(press: Press<'_>, corners: Corners) -> Started {
    ShapeGesture::start(press, ShapeKind::Box(corners))
}
