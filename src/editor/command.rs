//! Each command, everything that is decided about it, and what it does.

use std::path::PathBuf;

use super::activity::Activity;
use super::files::{Errand, Next};
use super::task::{Sequel, nothing_more};
use super::{CanvasForm, Dialog, Done, Editor, Form, Purpose, Request};
use crate::document::Marked;
use crate::draw::{Region, TextKey};
use crate::raster::Point;
use crate::tools::{Tool, ToolOptions};
use crate::transform::{Axis, Step, Turn};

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
    Zoom(Zoom),
    ToggleGrid,
    ToggleHistory,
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
    /// As that, but there must be a selection.
    Selection,
    /// The picture as a whole, which is to be closed. It runs whatever else is open.
    Document,
}

impl Command {
    fn policy(&self) -> (&'static str, Target) {
        use Target::*;
        match self {
            Self::New => ("New", Document),
            Self::Open | Self::OpenPath(_) => ("Open…", Document),
            Self::Save => ("Save", Picture),
            Self::SaveAs => ("Save As…", Picture),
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
            Self::Wizard => ("Rotate via shears…", SelectionOrPicture),
            Self::Straighten => ("Straighten…", SelectionOrPicture),
            Self::StretchSkew => ("Stretch and Skew…", SelectionOrPicture),
            Self::Flip(Axis::Horizontal) => ("Flip Horizontally", SelectionOrPicture),
            Self::Flip(Axis::Vertical) => ("Flip Vertically", SelectionOrPicture),
            Self::Turn(Turn::Right) => ("Turn Right 90°", SelectionOrPicture),
            Self::Turn(Turn::Half) => ("Turn 180°", SelectionOrPicture),
            Self::Turn(Turn::Left) => ("Turn Left 90°", SelectionOrPicture),
            Self::CanvasSize => ("Canvas Size…", Picture),
            Self::Crop => ("Crop to Selection", Selection),
            Self::Trim => ("Trim Empty Margins", Picture),
            Self::Invert => ("Invert Colours", SelectionOrPicture),
            Self::Clear => ("Clear Picture", Picture),
            Self::Zoom(Zoom::In) => ("Zoom In", Nothing),
            Self::Zoom(Zoom::Out) => ("Zoom Out", Nothing),
            Self::Zoom(Zoom::Fit) => ("Fit to Window", Nothing),
            Self::Zoom(Zoom::Actual) => ("Actual Size", Nothing),
            Self::ToggleGrid => ("Pixel Grid", Nothing),
            Self::ToggleHistory => ("History", Nothing),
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

    /// Why it cannot be done just now, if it cannot.
    pub fn obstacle(&self, editor: &Editor) -> Option<&'static str> {
        let (history, target) = (editor.history(), self.policy().1);
        let (drawing, selected) = (editor.gesture().is_some(), editor.selection().is_some());
        match self {
            _ if editor.wizard().is_some() && !matches!(target, Target::Nothing | Target::Document) => {
                Some("Apply or cancel the rotation first")
            }
            Self::Undo if history.done() == 0 && !drawing => Some("There is nothing to undo"),
            Self::Redo if !editor.text().map_or(history.done() < history.len(), |text| text.can_redo()) => {
                Some("There is nothing to redo")
            }
            Self::Escape if !selected && !drawing => Some("Nothing is selected"),
            _ if target == Target::Selection && !selected => Some("Select a part of the picture first"),
            _ => None,
        }
    }
}

impl Editor {
    pub(super) fn run(&mut self, command: Command) -> Done {
        let target = command.policy().1;
        if self.activity.front().is_some() && target != Target::Document {
            return Ok(());
        }
        match command {
            Command::Nudge(by) if self.nudge_shape(by) => return Ok(()),
            // It is put down and taken back, so that Redo can bring it again.
            Command::Delete if self.nudge_shape(Point::ZERO) => {
                let done = self.history().done();
                return self.finish_gesture(false, Box::new(move |editor| editor.go_to(done)));
            }
            _ => {}
        }
        if let Some(obstacle) = command.obstacle(self) {
            let worth_saying = !matches!(command, Command::Escape | Command::Nudge(_));
            self.status = worth_saying.then(|| format!("{obstacle}."));
            return Ok(());
        }
        self.status = None;
        if let Some(done) = self.run_in_text(&command) {
            return done;
        }
        let perform: Sequel = Box::new(move |editor: &mut Self| editor.perform(command));
        match target {
            Target::Nothing | Target::Gesture => perform(self),
            Target::Picture | Target::Document => self.finish_gesture(false, perform),
            Target::SelectionOrPicture | Target::Selection => self.finish_gesture(true, perform),
        }
    }

    /// While text is being typed, the Edit menu's commands act on that.
    fn run_in_text(&mut self, command: &Command) -> Option<Done> {
        let text = self.text()?;
        match command {
            Command::Undo if text.can_undo() => self.type_key(&TextKey::Undo),
            // There is only the empty box left to take back.
            Command::Undo if text.is_empty() => self.cancel_gesture(),
            Command::Redo => self.type_key(&TextKey::Redo),
            Command::SelectAll => self.type_key(&TextKey::SelectAll),
            Command::Delete => self.type_key(&TextKey::Delete),
            Command::Copy | Command::Cut => {
                if let Some(selected) = text.selected_text() {
                    self.requests.push(Request::CopyText(selected));
                    if *command == Command::Cut {
                        self.type_key(&TextKey::Delete);
                    }
                }
            }
            Command::Paste => {
                return Some(self.fetch_text(|editor, text| editor.type_key(&TextKey::Insert(text))));
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    fn perform(&mut self, command: Command) -> Done {
        let done = self.history().done();
        let drawing = matches!(self.activity, Activity::Drawing { .. });
        match command {
            Command::New => return self.ask_to_leave(Next::New),
            Command::Open => return self.ask_to_leave(Next::Pick),
            Command::OpenPath(path) => return self.ask_to_leave(Next::Open(path)),
            Command::PasteAsNew => return self.paste_as_new(),
            Command::Quit => return self.ask_to_leave(Next::Quit),
            Command::Save => return self.save(None),
            Command::SaveAs => self.pick(Errand { purpose: Purpose::Save, next: None }),
            Command::Undo => return self.go_to(done.saturating_sub(1)),
            Command::Redo => return self.go_to(done + 1),
            Command::GoTo(done) => return self.go_to(done),
            Command::Cut => return self.copy(Box::new(|editor| editor.delete("Cut"))),
            Command::Copy => return self.copy(nothing_more()),
            Command::Paste => return self.paste(),
            Command::SelectAll => {
                return self.deselect(Box::new(|editor| {
                    editor.tool = Tool::Select;
                    editor.document.mark(Marked::new(Region::of_rect(editor.scene().picture().rect()), &[]));
                    Ok(())
                }));
            }
            Command::InvertSelection => return self.invert_selection(),
            Command::Delete => return self.delete("Delete"),
            Command::Nudge(by) => return self.nudge(by),
            Command::Escape if drawing => return self.escape(),
            Command::Enter if drawing => return self.finish_gesture(false, nothing_more()),
            Command::Enter | Command::Escape => return self.deselect(nothing_more()),
            Command::Wizard => return self.open_wizard(0, |_| {}),
            Command::Straighten => return self.open_wizard(u64::MAX, super::Wizard::straighten),
            Command::StretchSkew => return self.open_stretch_form(),
            Command::Flip(axis) => return self.apply_step(Step::Flip(axis)),
            Command::Turn(turn) => return self.apply_step(Step::Turn(turn)),
            Command::CanvasSize => {
                let form = CanvasForm::new(self.scene().picture().size(), self.background());
                self.ask(Dialog::Form(Form::CanvasSize(form)));
            }
            Command::Crop => return self.crop(),
            Command::Trim => return self.deselect(Box::new(Self::trim)),
            Command::Invert => return self.invert(),
            Command::Clear => return self.clear(),
            Command::Zoom(zoom) => self.requests.push(Request::Zoom(zoom, None)),
            Command::ToggleGrid => {
                self.settings.current.grid ^= true;
                self.status =
                    self.settings.current.grid.then(|| "The pixel grid shows from a zoom of 400% up.".into());
            }
            Command::ToggleHistory => self.settings.current.show_history ^= true,
            Command::Tool(tool) => return self.choose_tool(tool),
            Command::SwapColours => {
                return self.change_options(|tool_options| {
                    std::mem::swap(&mut tool_options.primary, &mut tool_options.secondary)
                });
            }
            Command::Bold => return self.change_options(|tool_options| tool_options.text_style.bold ^= true),
            Command::Italic => {
                return self.change_options(|tool_options| tool_options.text_style.italic ^= true);
            }
            Command::Underline => {
                return self.change_options(|tool_options| tool_options.text_style.underline ^= true);
            }
            Command::Keys => self.ask(Dialog::Keys),
            Command::About => self.ask(Dialog::About),
        }
        Ok(())
    }

    pub(super) fn change_options(&mut self, change: impl FnOnce(&mut ToolOptions)) -> Done {
        let mut tool_options = self.tool_options.clone();
        change(&mut tool_options);
        self.set_options(tool_options)
    }
}
