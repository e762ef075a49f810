//! Each tool, and everything that is decided about it.

use super::freehand::{Click, Fill, Spray, Stroke};
use super::select::Marquee;
use super::shape::Shape;
use super::text::Text;
use super::{Press, StartCost, Started, ToolOptions};
use crate::document::Scene;
use crate::draw::{Fonts, TipShape};

/// In the order of Paint's tool box.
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
}

/// What a tool does about a selection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelectionUse {
    /// It makes and handles them.
    Handles,
    /// It only looks at the picture.
    Leaves,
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
}

#[derive(Clone, Copy)]
pub enum Cursor {
    Cross,
    /// A cross, and the outline of what a press would cover: its width and its shape.
    Footprint(fn(&ToolOptions) -> (u32, TipShape)),
    Caret,
    Lens,
}

pub struct ToolInfo {
    pub name: &'static str,
    pub hint: &'static str,
    pub selection: SelectionUse,
    pub options: OptionsPanel,
    pub cursor: Cursor,
    /// Whether it goes on painting while it is held still.
    pub flows: bool,
    pub(super) start: fn(Press<'_>) -> Started,
    /// About how many pixels `start` may work through. Costly work goes to another thread.
    pub(super) start_cost: fn(&Scene) -> StartCost,
}

impl Tool {
    pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;

    pub fn info(self) -> ToolInfo {
        const DRAW: &str =
            "Drag to draw. Shift keeps it straight. The right button uses the secondary colour.";
        const BOX: &str = "Drag from corner to corner. Shift makes a square.";
        let painting = |name, hint, options, start| ToolInfo {
            name,
            hint,
            selection: SelectionUse::PutsDown,
            options,
            cursor: Cursor::Cross,
            flows: false,
            start,
            start_cost: |_| StartCost::Pixels(0),
        };
        let selecting = |name, hint, start| ToolInfo {
            selection: SelectionUse::Handles,
            ..painting(name, hint, OptionsPanel::Selection, start)
        };
        let looking = |name, hint, cursor, start| ToolInfo {
            selection: SelectionUse::Leaves,
            cursor,
            ..painting(name, hint, OptionsPanel::None, start)
        };
        match self {
            Self::Lasso => selecting(
                "Free-form select",
                "Draw round a part of the picture to select it.",
                Marquee::free_form,
            ),
            Self::Select => selecting("Select", "Drag to select. Shift makes a square.", Marquee::rectangle),
            Self::Eraser => ToolInfo {
                cursor: Cursor::Footprint(|tool_options| (tool_options.eraser_size, TipShape::Square)),
                ..painting(
                    "Eraser",
                    "Drag to erase. The right button replaces only the primary colour.",
                    OptionsPanel::Eraser,
                    Stroke::eraser,
                )
            },
            Self::Fill => ToolInfo {
                start_cost: |scene| StartCost::Pixels(scene.picture().size().area()),
                ..painting(
                    "Fill",
                    "Click an area to fill it. The right button uses the secondary colour.",
                    OptionsPanel::Fill,
                    Fill::start,
                )
            },
            Self::Pick => looking(
                "Pick colour",
                "Click to take the primary colour, right-click for the secondary.",
                Cursor::Cross,
                Click::pick,
            ),
            Self::Magnifier => {
                looking("Magnifier", "Click to zoom in, right-click to zoom out.", Cursor::Lens, Click::zoom)
            }
            Self::Pencil => ToolInfo {
                cursor: Cursor::Footprint(|_| (1, TipShape::Square)),
                ..painting("Pencil", DRAW, OptionsPanel::Pencil, Stroke::pencil)
            },
            Self::Brush => ToolInfo {
                cursor: Cursor::Footprint(ToolOptions::brush),
                ..painting("Brush", DRAW, OptionsPanel::Brush, Stroke::brush)
            },
            Self::Airbrush => ToolInfo {
                cursor: Cursor::Footprint(|tool_options| (tool_options.spray_size, TipShape::Round)),
                flows: true,
                ..painting(
                    "Airbrush",
                    "Hold the button to spray. The right button uses the secondary colour.",
                    OptionsPanel::Airbrush,
                    Spray::start,
                )
            },
            Self::Text => ToolInfo {
                cursor: Cursor::Caret,
                start_cost: |_| {
                    if Fonts::are_loaded() { StartCost::Pixels(0) } else { StartCost::ReadsFonts }
                },
                ..painting(
                    "Text",
                    "Click where the text is to begin, or drag a box for it to wrap in. Then type.",
                    OptionsPanel::Text,
                    Text::start,
                )
            },
            Self::Line => painting(
                "Line",
                "Drag to draw a line. Shift keeps it at a multiple of 45°.",
                OptionsPanel::Line,
                Shape::start,
            ),
            Self::Curve => painting(
                "Curve",
                "Drag a line, then drag twice more to bend it.",
                OptionsPanel::Line,
                Shape::start,
            ),
            Self::Rectangle => painting("Rectangle", BOX, OptionsPanel::ClosedShape, Shape::start),
            Self::Polygon => painting(
                "Polygon",
                "Drag the first side, then click each further corner.",
                OptionsPanel::ClosedShape,
                Shape::start,
            ),
            Self::Ellipse => painting(
                "Ellipse",
                "Drag from corner to corner. Shift makes a circle.",
                OptionsPanel::ClosedShape,
                Shape::start,
            ),
            Self::RoundedRectangle => {
                painting("Rounded rectangle", BOX, OptionsPanel::ClosedShape, Shape::start)
            }
        }
    }

    pub fn name(self) -> &'static str {
        self.info().name
    }

    pub fn selects(self) -> bool {
        self.info().selection == SelectionUse::Handles
    }
}
