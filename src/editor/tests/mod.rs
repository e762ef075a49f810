//! The editor, driven as the window drives it.

mod files;
mod handles;
mod history;
mod layers;
mod pages;
mod recovery;
mod same_pixels;
pub mod samples;
mod selection;
mod settings;
mod tools;
mod wizard;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use self::samples::located_photo;
use super::activity::Interruption;
use super::*;
use crate::document::{PendingEdit, Selection};
use crate::draw::TextKey;
use crate::file::{LayeredPage, Metadata, Settings};
use crate::raster::{Progress, Rgba, Size};
use crate::testing::*;
use crate::tools::{Button, Pointer, Tool};

const RED: Rgba = Rgba::hex(0xff_00_00);
const BLUE: Rgba = Rgba::hex(0x00_00_ff);
const BLACK: Rgba = Rgba::BLACK;
const WHITE: Rgba = Rgba::WHITE;

#[derive(Default)]
pub struct FakeClipboard {
    pub picture: Mutex<Option<Picture>>,
    pub text: Mutex<Option<String>>,
}

impl Clipboard for FakeClipboard {
    fn put(&self, picture: &Picture, _: &Progress) -> Result<(), String> {
        *self.picture.lock().unwrap() = Some(picture.clone());
        Ok(())
    }

    fn get(&self, _: &Progress) -> Result<Picture, String> {
        self.picture.lock().unwrap().clone().ok_or("nothing was copied".into())
    }

    fn put_text(&self, text: &str) -> Result<(), String> {
        *self.text.lock().unwrap() = Some(text.into());
        Ok(())
    }

    fn text(&self, _: &Progress) -> Option<String> {
        self.text.lock().unwrap().clone()
    }
}

pub fn services(folders: Option<Folders>) -> Services {
    Services {
        workers: Workers::threads(|| {}),
        clipboard: Arc::new(FakeClipboard::default()),
        viewer: Arc::new(|_| Ok(())),
        folders,
    }
}

pub fn pages_in(scene: &Scene, pending: Option<&PendingEdit>) -> Vec<LayeredPage> {
    let pages = scene.contents(pending).unwrap().pages;
    pages.iter().map(|page| page.load(&Progress::default()).unwrap().0).collect()
}

fn editor_with(picture: Picture, folders: Option<Folders>) -> Editor {
    Editor::new(picture, services(folders))
}

fn editor(picture: Picture) -> Editor {
    editor_with(picture, None)
}

/// A white picture of 40 × 30, with `tool` in hand.
fn blank(tool: Tool) -> Editor {
    let mut editor = editor(flat(40, 30, WHITE));
    editor.perform_all(&[Command::Tool(tool)]);
    editor
}

/// The middle of a pixel, with the left button.
fn at(x: i32, y: i32) -> Pointer {
    Pointer { at: Position::middle_of(Point::new(x, y)), reach: 2.0, ..Pointer::default() }
}

fn right(pointer: Pointer) -> Pointer {
    Pointer { button: Button::Right, ..pointer }
}

fn shift(pointer: Pointer) -> Pointer {
    Pointer { shift: true, ..pointer }
}

impl Editor {
    fn wait_until(&mut self, condition: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        loop {
            self.update(Instant::now());
            if condition(self) {
                return;
            }
            assert!(start.elapsed() < Duration::from_secs(60), "the editor never got there");
            std::thread::sleep(Duration::from_micros(200));
        }
    }

    fn settle(&mut self) {
        let planned = |wizard: &Wizard| wizard.current().is_some() || wizard.problem().is_some();
        self.wait_until(|editor| editor.task().is_none() && editor.wizard().is_none_or(planned));
    }

    fn perform_all(&mut self, commands: &[Command]) {
        for command in commands {
            self.act(command.clone());
            self.settle();
        }
    }

    fn reply(&mut self, answer: Answer) {
        self.act(Action::Answer(answer));
        self.settle();
    }

    /// Presses at the first, drags through the rest and lets go.
    fn stroke(&mut self, path: &[Pointer]) {
        self.give(Action::Press(path[0]));
        self.give(Action::Drag(path[1..].into()));
        self.give(Action::Release);
    }

    fn give(&mut self, action: impl Into<Action>) {
        self.act(action);
        self.settle();
    }

    fn use_options(&mut self, change: impl FnOnce(&mut ToolOptions)) {
        let mut tool_options = self.toolbox.options.clone();
        change(&mut tool_options);
        self.give(Action::SetOptions(tool_options));
    }

    /// As if it had been chosen in the system's file dialog.
    fn choose_file(&mut self, purpose: Purpose, picked: Picked) {
        self.activity.interrupt(Interruption::Picker(super::files::FileRequest::new(purpose)));
        self.give(Action::Picked(purpose, picked));
    }

    fn form(&mut self) -> &mut Form {
        let Activity::Waiting { on: Interruption::Dialog(Dialog::Form(form)), .. } = &mut self.activity
        else {
            panic!("no form is shown")
        };
        form
    }

    pub fn limit_history(&mut self, bytes: usize) {
        self.document = self.document.clone().with_history(crate::document::History::with_budget(bytes));
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    fn select(&mut self, from: (i32, i32), to: (i32, i32)) {
        self.perform_all(&[Command::Tool(Tool::Select)]);
        self.stroke(&[at(from.0, from.1), at(to.0, to.1)]);
    }

    fn type_text(&mut self, text: &str) {
        self.give(Action::Type(TextKey::Insert(text.into())));
    }

    /// Every page with its layers, and with whatever the person sees as done.
    pub fn all_pages(&self) -> Vec<LayeredPage> {
        let pending = self.gesture().and_then(|gesture| gesture.pending_edit());
        pages_in(self.scene(), pending.as_ref())
    }

    /// The current layer as it looks, with whatever is floating or unfinished.
    pub fn look(&self) -> Picture {
        let mut picture = Picture::clone(self.scene().picture());
        self.open_edit().into_iter().for_each(|edit| edit.edited_tiles().lay_on(&mut picture));
        self.overlay().into_iter().for_each(|overlay| overlay.lay_on(&mut picture));
        self.selection()
            .and_then(Selection::floating)
            .into_iter()
            .for_each(|floating| floating.put_on(&mut picture, Point::ZERO));
        picture
    }

    fn pixel(&self, x: i32, y: i32) -> Rgba {
        self.look().get(Point::new(x, y)).unwrap()
    }

    /// The block that holds everything which is not white.
    fn ink(&self) -> Rect {
        self.look().content(WHITE)
    }

    fn bounds(&self) -> Rect {
        self.scene().selection().unwrap().bounds()
    }

    fn error(&self) -> &str {
        match self.dialog() {
            Some(Dialog::Error(message)) => message,
            _ => panic!("no error is shown"),
        }
    }

    /// The title and the body of the question in front.
    fn question(&self) -> String {
        let Some(Dialog::Question(question)) = self.dialog() else { panic!("nothing is asked") };
        let words = question.text(self);
        format!("{}\n{}", words.title, words.body)
    }

    fn choose(&mut self, change: impl FnOnce(&mut Choices)) {
        let mut choices = self.wizard().unwrap().choices().clone();
        change(&mut choices);
        self.give(WizardAction::Choose(choices));
    }

    fn rotate(&mut self, degrees: f64, mode: Mode) {
        self.perform_all(&[Command::Wizard]);
        self.choose(|choices| choices.set_angle(degrees));
        self.give(WizardAction::SetMode(mode));
        self.give(WizardAction::Apply);
    }
}
