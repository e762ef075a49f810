#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

impl Tool {
    /// In the order of Paint's tool box.
    pub const ALL: [Self; 16] = [
        Self::Lasso,
        Self::Select,
        Self::Eraser,
        Self::Fill,
        Self::Pick,
        Self::Magnifier,
        Self::Pencil,
        Self::Brush,
        Self::Airbrush,
        Self::Text,
        Self::Line,
        Self::Curve,
        Self::Rectangle,
        Self::Polygon,
        Self::Ellipse,
        Self::RoundedRectangle,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lasso => "Free-form select",
            Self::Select => "Select",
            Self::Eraser => "Eraser",
            Self::Fill => "Fill",
            Self::Pick => "Pick colour",
            Self::Magnifier => "Magnifier",
            Self::Pencil => "Pencil",
            Self::Brush => "Brush",
            Self::Airbrush => "Airbrush",
            Self::Text => "Text",
            Self::Line => "Line",
            Self::Curve => "Curve",
            Self::Rectangle => "Rectangle",
            Self::Polygon => "Polygon",
            Self::Ellipse => "Ellipse",
            Self::RoundedRectangle => "Rounded rectangle",
        }
    }

    pub fn hint(self) -> &'static str {
        match self {
            Self::Lasso => "Draw round a part of the picture to select it.",
            Self::Select => "Drag to select. Shift makes a square.",
            Self::Eraser => "Drag to erase. The right button replaces only the primary colour.",
            Self::Fill => "Click an area to fill it. The right button uses the secondary colour.",
            Self::Pick => "Click to take the primary colour, right-click for the secondary.",
            Self::Magnifier => "Click to zoom in, right-click to zoom out.",
            Self::Pencil | Self::Brush => {
                "Drag to draw. Shift keeps it straight. The right button uses the secondary colour."
            }
            Self::Airbrush => "Hold the button to spray. The right button uses the secondary colour.",
            Self::Text => "Click where the text is to begin, then type.",
            Self::Line => "Drag to draw a line. Shift keeps it at a multiple of 45°.",
            Self::Curve => "Drag a line, then drag twice more to bend it.",
            Self::Polygon => "Drag the first side, then click each further corner.",
            Self::Rectangle | Self::RoundedRectangle => "Drag from corner to corner. Shift makes a square.",
            Self::Ellipse => "Drag from corner to corner. Shift makes a circle.",
        }
    }

    /// Whether it only looks at the picture, and so leaves a selection as it is.
    pub fn only_looks(self) -> bool {
        matches!(self, Self::Pick | Self::Magnifier)
    }

    pub fn selects(self) -> bool {
        matches!(self, Self::Select | Self::Lasso)
    }
}
