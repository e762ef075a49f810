//! Each command, everything that is decided about it, and what it does.

use std::path::PathBuf;

use super::clipboard::{self, PictureTarget, TextTarget};
use super::continuation::{Continuation, FollowUp};
use super::drawing::{Drawing, GestureEnd};
use super::files::{Departure, FileRequest};
use super::settings::ViewSetting;
use super::wizard::WizardStart;
use super::{Action, CanvasForm, Dialog, Editor, Form, Purpose, Request, Wizard, WizardSubject};
use super::{LayerCommand, PageCommand, printing};
use crate::document::{Marked, State};
use crate::draw::{Region, TextBox, TextKey};
use crate::raster::Point;
use crate::tools::{SelectionUse, Tool, ToolOptions};
use crate::transform::{Axis, Step, Turn};

/// Something that a person asks of the editor, by a menu, a button or a key.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    New,
    Open,
    OpenPath(PathBuf),
    Save,
    SaveAs,
    Print,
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
    InvertSelection,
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
    Page(PageCommand),
    Layer(LayerCommand),
    Zoom(Zoom),
    ToggleGrid,
    ToggleHistory,
    ToggleLayers,
    Tool(Tool),
    SwapColours,
    Bold,
    Italic,
    Underline,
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

/// What a command acts on. That decides what becomes of unfinished work, and when it can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Target {
    /// The view or the options. Unfinished work and the wizard carry on.
    Nothing,
    /// The text or the shape that is being made, which the command sees to itself.
    Gesture,
    /// The picture, once unfinished work is part of it.
    Picture,
    /// The selection, or else the picture. Text that is being typed becomes the selection.
    SelectionOrPicture,
    /// As that, and a shape that can still be changed becomes the selection too.
    ShapeOrSelectionOrPicture,
    /// The selection, which there must be.
    Selection,
    /// The picture as a whole, which is to be closed. It runs whatever else is open.
    Document,
}

impl Command {
    /// Its label in menus, and what it acts on.
    fn policy(&self) -> (&'static str, Target) {
        use Target::*;
        match self {
            Self::New => ("New", Document),
            Self::Open | Self::OpenPath(_) => ("Open…", Document),
            Self::Save => ("Save", Picture),
            Self::SaveAs => ("Save As…", Picture),
            Self::Print => ("Print…", Picture),
            Self::Quit => ("Quit", Document),
            Self::Undo => ("Undo", Picture),
            Self::Redo => ("Redo", Picture),
            Self::GoTo(_) => ("History", Picture),
            Self::Cut => ("Cut", Selection),
            Self::Copy => ("Copy", SelectionOrPicture),
            Self::Paste => ("Paste", Picture),
            Self::PasteAsNew => ("Paste as New Picture", Picture),
            Self::SelectAll => ("Select All", Picture),
            Self::InvertSelection => ("Invert Selection", Selection),
            Self::Delete => ("Delete Selection", Selection),
            Self::Nudge(_) => ("Nudge", Selection),
            Self::Enter => ("Finish", Gesture),
            Self::Escape => ("Deselect", Gesture),
            Self::Wizard => ("Rotate via shears…", ShapeOrSelectionOrPicture),
            Self::Straighten => ("Straighten…", SelectionOrPicture),
            Self::StretchSkew => ("Stretch and Skew…", ShapeOrSelectionOrPicture),
            Self::Flip(Axis::Horizontal) => ("Flip Horizontally", ShapeOrSelectionOrPicture),
            Self::Flip(Axis::Vertical) => ("Flip Vertically", ShapeOrSelectionOrPicture),
            Self::Turn(Turn::Right) => ("Turn Right 90°", ShapeOrSelectionOrPicture),
            Self::Turn(Turn::Half) => ("Turn 180°", ShapeOrSelectionOrPicture),
            Self::Turn(Turn::Left) => ("Turn Left 90°", ShapeOrSelectionOrPicture),
            Self::CanvasSize => ("Canvas Size…", Picture),
            Self::Crop => ("Crop to Selection", Selection),
            Self::Trim => ("Trim Empty Margins", Picture),
            Self::Invert => ("Invert Colours", SelectionOrPicture),
            Self::Clear => ("Clear Picture", Picture),
            Self::Page(command) => (command.labels()[0], Picture),
            Self::Layer(command) => (command.label(), Picture),
            Self::Zoom(Zoom::In) => ("Zoom In", Nothing),
            Self::Zoom(Zoom::Out) => ("Zoom Out", Nothing),
            Self::Zoom(Zoom::Fit) => ("Fit to Window", Nothing),
            Self::Zoom(Zoom::Actual) => ("Actual Size", Nothing),
            Self::ToggleGrid => ("Pixel Grid", Nothing),
            Self::ToggleHistory => ("History", Nothing),
            Self::ToggleLayers => ("Layers", Nothing),
            Self::Tool(tool) => (tool.name(), if tool.selects() { SelectionOrPicture } else { Picture }),
            Self::SwapColours => ("Swap Colours", Nothing),
            Self::Bold => ("Bold", Nothing),
            Self::Italic => ("Italic", Nothing),
            Self::Underline => ("Underline", Nothing),
            Self::Keys => ("Keys", Nothing),
            Self::About => ("About Shear Paint", Nothing),
        }
    }

    pub fn label(&self) -> &'static str {
        self.policy().0
    }

    /// Its label for the open document, whose pages may be frames.
    pub fn label_in(&self, editor: &Editor) -> &'static str {
        match self {
            Self::Page(PageCommand::Play) if editor.is_playing() => "Stop",
            Self::Page(command) if editor.scene().pages().is_animation() => command.labels()[1],
            _ => self.label(),
        }
    }

    /// Why it cannot be done just now, if it cannot.
    pub fn obstacle(&self, editor: &Editor) -> Option<&'static str> {
        let history = editor.history();
        let target = self.policy().1;
        let drawing = editor.gesture().is_some();
        let selected = editor.selection().is_some();
        match self {
            _ if editor.wizard().is_some() && !matches!(target, Target::Nothing | Target::Document) => {
                Some("Apply or cancel the rotation first")
            }
            Self::Undo | Self::Redo if editor.toolbox.deleted_shape.is_some() => None,
            Self::Undo if history.done() == 0 && !drawing => Some("There is nothing to undo"),
            Self::Redo
                if !editor.text().map_or(history.done() < history.len() && !drawing, TextBox::can_redo) =>
            {
                Some("There is nothing to redo")
            }
            Self::Page(command) => command.obstacle(editor.scene().pages()),
            Self::Layer(command) => command.obstacle(editor.scene()),
            Self::Escape if !selected && !drawing => Some("Nothing is selected"),
            _ if target == Target::Selection && !selected => Some("Select a part of the picture first"),
            _ => None,
        }
    }

    pub(super) fn concerns_the_picture(&self) -> bool {
        self.policy().1 != Target::Nothing
    }

    /// Whether it can act on all pages, if they are in scope.
    pub(super) fn takes_scope(&self) -> bool {
        use Command::{CanvasSize, Clear, Crop, Flip, Invert, Straighten, StretchSkew, Trim, Turn, Wizard};
        matches!(
            self,
            Wizard | Straighten | StretchSkew | Flip(_) | Turn(_) | CanvasSize | Crop | Trim | Invert | Clear
        )
    }

    pub(super) fn closes_the_document(&self) -> bool {
        self.policy().1 == Target::Document
    }

    /// What follows from giving the command: whatever clears its way, and then the command itself.
    pub(super) fn prepare(self, editor: &Editor) -> Vec<Continuation> {
        if let Some(obstacle) = self.obstacle(editor) {
            let worth_saying = !matches!(self, Self::Escape | Self::Nudge(_));
            return if worth_saying {
                vec![Continuation::Status(format!("{obstacle}."))]
            } else {
                Vec::new()
            };
        }
        if let Some(in_text) = editor.text().and_then(|text| self.perform_in_text(text, editor)) {
            return in_text;
        }
        // The state is settled first, because putting a shape down may push old steps out of the history.
        if let Some(state) = self.destination(editor) {
            return vec![Continuation::EndGesture(GestureEnd::Interrupted), Continuation::GoTo(state)];
        }
        let end = match self.policy().1 {
            Target::Nothing | Target::Gesture => return vec![Continuation::Perform(self)],
            // The question about unsaved work may be cancelled, and then typing goes on where it was.
            Target::Document if editor.activity.drawing().is_some_and(Drawing::survives_a_question) => {
                return vec![Continuation::Perform(self)];
            }
            Target::Picture | Target::Document => GestureEnd::Interrupted,
            Target::ShapeOrSelectionOrPicture => GestureEnd::ShapeSelected,
            Target::SelectionOrPicture | Target::Selection => GestureEnd::Selected,
        };
        vec![Continuation::EndGesture(end), Continuation::Perform(self)]
    }

    /// The state that it goes to, if it is a move through the history.
    fn destination(&self, editor: &Editor) -> Option<State> {
        let done = editor.history().done();
        let done = match *self {
            // What is being drawn becomes a step, and that is the one to undo.
            Self::Undo if editor.gesture().is_some() => done,
            Self::Undo => done.saturating_sub(1),
            Self::Redo => done + 1,
            Self::GoTo(done) => done,
            _ => return None,
        };
        Some(editor.history().state_after(done))
    }

    /// While text is being typed, the Edit menu's commands act on that. `None` for any other command.
    fn perform_in_text(&self, text: &TextBox, editor: &Editor) -> Option<Vec<Continuation>> {
        let key = |key| Continuation::Take(Action::Type(key));
        let copy = |selected| Continuation::Request(Request::CopyText(selected));
        Some(match (self, text.selected_text()) {
            (Self::Undo, _) if text.can_undo() => vec![key(TextKey::Undo)],
            // There is only the empty box left to take back.
            (Self::Undo, _) if text.is_empty() => vec![Continuation::EndActivity],
            (Self::Redo, _) => vec![key(TextKey::Redo)],
            (Self::SelectAll, _) => vec![key(TextKey::SelectAll)],
            (Self::Delete, _) => vec![key(TextKey::Delete)],
            (Self::Copy, Some(selected)) => vec![copy(selected)],
            (Self::Cut, Some(selected)) => vec![copy(selected), key(TextKey::Delete)],
            (Self::Copy | Self::Cut, None) => Vec::new(),
            (Self::Paste, _) => {
                vec![clipboard::paste_text(editor.services.clipboard.clone(), TextTarget::TextBox).into()]
            }
            _ => return None,
        })
    }

    /// What the command does.
    pub(super) fn perform(self, editor: &Editor) -> FollowUp {
        let input = editor.command_input();
        let picture = editor.scene().picture();
        let clipboard = editor.services.clipboard.clone();
        let see_through = editor.tool_options().see_through();
        let set_options = |change: fn(&mut ToolOptions)| {
            vec![Continuation::SetOptions(editor.toolbox.options_with(change))]
        };
        Ok(match self {
            Self::New => vec![Continuation::AskToLeave(Departure::New)],
            Self::Open => vec![Continuation::AskToLeave(Departure::ChooseFile)],
            Self::OpenPath(path) => vec![Continuation::AskToLeave(Departure::Open(path))],
            Self::Quit => vec![Continuation::AskToLeave(Departure::Quit)],
            Self::Save => vec![Continuation::SaveInPlace(None)],
            Self::SaveAs => vec![Continuation::ChooseFile(FileRequest::new(Purpose::Save))],
            Self::Print => {
                vec![printing::print(&editor.document.source, editor.services.viewer.clone()).into()]
            }
            Self::Undo | Self::Redo | Self::GoTo(_) => {
                self.destination(editor).map(Continuation::GoTo).into_iter().collect()
            }
            Self::Cut => vec![clipboard::copy(clipboard, see_through).into(), input.delete("Cut").into()],
            Self::Copy => vec![clipboard::copy(clipboard, see_through).into()],
            Self::Paste => vec![clipboard::paste(clipboard, PictureTarget::Selection).into()],
            Self::PasteAsNew => vec![clipboard::paste(clipboard, PictureTarget::NewDocument).into()],
            Self::SelectAll => {
                let all = Marked::new(Region::of_rect(picture.rect()), &[]);
                vec![Continuation::Deselect, Continuation::ChooseTool(Tool::Select), Continuation::Mark(all)]
            }
            Self::InvertSelection => vec![input.invert_selection().into()],
            Self::Delete => vec![input.delete("Delete").into()],
            Self::Nudge(by) => vec![input.nudge(by).into()],
            Self::Enter if editor.gesture().is_some() => {
                vec![Continuation::EndGesture(GestureEnd::Interrupted)]
            }
            Self::Enter | Self::Escape => vec![Continuation::Deselect],
            Self::Wizard => {
                vec![Wizard::open(WizardStart::Rotate(WizardSubject::Layer), None, editor).into()]
            }
            Self::Straighten => vec![Wizard::open(WizardStart::Straighten, None, editor).into()],
            Self::StretchSkew => vec![input.open_stretch_form().into()],
            Self::Flip(axis) => vec![input.apply_step(Step::Flip(axis))?.into()],
            Self::Turn(turn) => vec![input.turn(turn)?.into()],
            Self::CanvasSize => {
                let form = CanvasForm::new(picture.size(), input.background());
                vec![Continuation::Ask(Dialog::Form(Form::CanvasSize(form)))]
            }
            Self::Crop => vec![input.crop().into()],
            Self::Trim => vec![Continuation::Deselect, input.trim().into()],
            Self::Invert => vec![input.invert_colours().into()],
            Self::Clear => vec![input.clear().into()],
            Self::Page(command) => command.perform(editor.scene().pages(), input.background()),
            Self::Layer(command) => command.perform(editor.scene()),
            Self::Zoom(zoom) => vec![Continuation::Request(Request::Zoom(zoom, None))],
            Self::ToggleGrid if editor.settings().grid => {
                vec![Continuation::ToggleSetting(ViewSetting::Grid)]
            }
            Self::ToggleGrid => vec![
                Continuation::ToggleSetting(ViewSetting::Grid),
                Continuation::Status("The pixel grid shows from a zoom of 400% up.".into()),
            ],
            Self::ToggleHistory => vec![Continuation::ToggleSetting(ViewSetting::History)],
            Self::ToggleLayers => vec![Continuation::ShowLayers(Some(!editor.shows_layers()))],
            Self::Tool(tool) => match tool.info().selection {
                SelectionUse::PutsDown => vec![Continuation::Deselect, Continuation::ChooseTool(tool)],
                SelectionUse::Handles | SelectionUse::Leaves => vec![Continuation::ChooseTool(tool)],
            },
            Self::SwapColours => {
                set_options(|options| std::mem::swap(&mut options.primary, &mut options.secondary))
            }
            Self::Bold => set_options(|options| options.text_style.bold ^= true),
            Self::Italic => set_options(|options| options.text_style.italic ^= true),
            Self::Underline => set_options(|options| options.text_style.underline ^= true),
            Self::Keys => vec![Continuation::Ask(Dialog::Keys)],
            Self::About => vec![Continuation::Ask(Dialog::About)],
        })
    }
}
