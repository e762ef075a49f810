use std::path::PathBuf;

use super::Editor;
use crate::raster::Point;
use crate::tools::Tool;
use crate::transform::{Axis, Turn};

/// Something that a person asks of the editor, by a menu, a button or a key.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    New,
    Open,
    OpenPath(PathBuf),
    Save,
    SaveAs,
    Quit,
    Undo,
    Redo,
    /// Undoes or redoes until this many steps are in effect.
    GoTo(usize),
    Cut,
    Copy,
    Paste,
    PasteAsNew,
    SelectAll,
    Delete,
    Nudge(Point),
    /// Finishes what is being drawn, or puts the selection down.
    Enter,
    /// Cancels what is being drawn, or puts the selection down.
    Escape,
    Wizard,
    Straighten,
    StretchSkew,
    Flip(Axis),
    Turn(Turn),
    CanvasSize,
    Crop,
    Trim,
    Invert,
    Clear,
    Zoom(Zoom),
    ToggleGrid,
    ToggleHistory,
    Tool(Tool),
    SwapColours,
    Keys,
    About,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zoom {
    In,
    Out,
    Fit,
    Actual,
}

impl Command {
    pub fn label(&self) -> &'static str {
        match self {
            Self::New => "New",
            Self::Open | Self::OpenPath(_) => "Open…",
            Self::Save => "Save",
            Self::SaveAs => "Save As…",
            Self::Quit => "Quit",
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::GoTo(_) | Self::ToggleHistory => "History",
            Self::Cut => "Cut",
            Self::Copy => "Copy",
            Self::Paste => "Paste",
            Self::PasteAsNew => "Paste as New Picture",
            Self::SelectAll => "Select All",
            Self::Delete => "Delete Selection",
            Self::Nudge(_) => "Nudge Selection",
            Self::Enter => "Finish",
            Self::Escape => "Deselect",
            Self::Wizard => "Rotate via shears…",
            Self::Straighten => "Straighten…",
            Self::StretchSkew => "Stretch and Skew…",
            Self::Flip(Axis::Horizontal) => "Flip Horizontally",
            Self::Flip(Axis::Vertical) => "Flip Vertically",
            Self::Turn(Turn::Right) => "Turn Right 90°",
            Self::Turn(Turn::Half) => "Turn 180°",
            Self::Turn(Turn::Left) => "Turn Left 90°",
            Self::CanvasSize => "Canvas Size…",
            Self::Crop => "Crop to Selection",
            Self::Trim => "Trim Empty Margins",
            Self::Invert => "Invert Colours",
            Self::Clear => "Clear Picture",
            Self::Zoom(Zoom::In) => "Zoom In",
            Self::Zoom(Zoom::Out) => "Zoom Out",
            Self::Zoom(Zoom::Fit) => "Fit to Window",
            Self::Zoom(Zoom::Actual) => "Actual Size",
            Self::ToggleGrid => "Pixel Grid",
            Self::Tool(tool) => tool.name(),
            Self::SwapColours => "Swap Colours",
            Self::Keys => "Keys",
            Self::About => "About Shear Paint",
        }
    }

    /// Whether it only changes how things are shown, and so leaves unfinished work alone.
    pub(super) fn is_passive(&self) -> bool {
        matches!(
            self,
            Self::Zoom(_)
                | Self::ToggleGrid
                | Self::ToggleHistory
                | Self::SwapColours
                | Self::Keys
                | Self::About
        )
    }

    /// Whether it acts on the selection when there is one.
    pub(super) fn takes_selection(&self) -> bool {
        use Command::*;
        matches!(
            self,
            Cut | Copy | Delete | Crop | Wizard | Straighten | StretchSkew | Flip(_) | Turn(_) | Invert
        ) || matches!(self, Tool(tool) if tool.selects())
    }

    /// Why it cannot be done just now, if it cannot.
    pub fn obstacle(&self, editor: &Editor) -> Option<&'static str> {
        let history = editor.document.history();
        let leaves = matches!(self, Self::New | Self::Open | Self::OpenPath(_) | Self::Quit);
        match self {
            _ if editor.wizard.is_some() && !self.is_passive() && !leaves => {
                Some("Apply or cancel the rotation first")
            }
            Self::Undo if history.done() == 0 && editor.gesture.is_none() => Some("There is nothing to undo"),
            Self::Redo if history.done() == history.len() => Some("There is nothing to redo"),
            Self::Cut | Self::Delete | Self::Crop | Self::Nudge(_)
                if editor.document.selection().is_none() =>
            {
                Some("Select a part of the picture first")
            }
            Self::Escape if editor.document.selection().is_none() && editor.gesture.is_none() => {
                Some("Nothing is selected")
            }
            _ => None,
        }
    }
}
