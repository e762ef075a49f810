//! The editor, driven as the window drives it.

mod files;
mod history;
mod selection;
mod tools;
mod wizard;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::*;
use crate::draw::TextKey;
use crate::raster::{Rect, Rgba, Size};
use crate::testing::*;
use crate::tools::Button;

const RED: Rgba = Rgba::hex(0xff_00_00);
const BLUE: Rgba = Rgba::hex(0x00_00_ff);
const BLACK: Rgba = Rgba::BLACK;
const WHITE: Rgba = Rgba::WHITE;

#[derive(Default)]
pub struct FakeClipboard(pub Mutex<Option<Picture>>);

impl Clipboard for FakeClipboard {
    fn put(&self, picture: &Picture) -> Result<(), String> {
        *self.0.lock().unwrap() = Some(picture.clone());
        Ok(())
    }

    fn get(&self) -> Result<Picture, String> {
        self.0.lock().unwrap().clone().ok_or("nothing was copied".into())
    }
}

fn editor_with(picture: Picture, folders: Option<Folders>) -> Editor {
    Editor::new(
        picture,
        Services { waker: Arc::new(|| {}), clipboard: Arc::new(FakeClipboard::default()), folders },
    )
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
    Pointer { at: [f64::from(x) + 0.5, f64::from(y) + 0.5], reach: 2.0, ..Pointer::default() }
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
        self.wait_until(|editor| editor.task.is_none() && editor.wizard.as_ref().is_none_or(planned));
    }

    fn perform_all(&mut self, commands: &[Command]) {
        for command in commands {
            self.run(command.clone());
            self.settle();
        }
    }

    fn reply(&mut self, answer: Answer) {
        self.answer(answer);
        self.settle();
    }

    /// Presses at the first, drags through the rest and lets go.
    fn stroke(&mut self, path: &[Pointer]) {
        self.press(path[0]);
        self.drag(&path[1..]);
        self.release();
        self.settle();
    }

    fn select(&mut self, from: (i32, i32), to: (i32, i32)) {
        self.perform_all(&[Command::Tool(Tool::Select)]);
        self.stroke(&[at(from.0, from.1), at(to.0, to.1)]);
    }

    fn type_text(&mut self, text: &str) {
        self.type_key(&TextKey::Insert(text.into()));
    }

    /// The picture as it looks, with whatever is floating.
    pub fn look(&self) -> Picture {
        self.document.snapshot().into_copy().unwrap()
    }

    fn pixel(&self, x: i32, y: i32) -> Rgba {
        self.look().get(Point::new(x, y)).unwrap()
    }

    /// The block that holds everything which is not white.
    fn ink(&self) -> Rect {
        self.look().content(WHITE)
    }

    fn bounds(&self) -> Rect {
        self.document.selection().unwrap().bounds()
    }

    fn error(&self) -> &str {
        match self.dialogs.last() {
            Some(Dialog::Error(message)) => message,
            _ => panic!("no error is shown"),
        }
    }

    /// The title and the body of the question in front.
    fn question(&self) -> String {
        let Some(Dialog::Question(question)) = self.dialogs.last() else { panic!("nothing is asked") };
        let words = question.wording(self);
        format!("{}\n{}", words.title, words.body)
    }

    fn wizard_mut(&mut self) -> &mut Wizard {
        self.wizard.as_mut().unwrap()
    }

    fn rotate(&mut self, degrees: f64, way: Way) {
        self.perform_all(&[Command::Wizard]);
        self.wizard_mut().set_angle(degrees);
        self.wizard_mut().set_way(way);
        self.apply_wizard();
        self.settle();
    }
}
