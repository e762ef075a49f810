//! From egui's events to the editor's gestures and typing.

use std::time::Duration;

use egui::{Event, ImeEvent, Key, Modifiers, PointerButton, Pos2, Response, Ui};

use super::view::View;
use crate::draw::{Caret, TextKey};
use crate::editor::{Command, Editor};
use crate::tools::{Button, Pointer, Tool};

/// How near a handle counts as on it, in points.
const REACH: f64 = 7.0;
/// How often an airbrush that is held still sprays.
const SPRAY_INTERVAL: Duration = Duration::from_millis(30);

pub fn reach(view: &View) -> f64 {
    REACH * view.point()
}

#[derive(Default)]
pub struct Input {
    modifiers: Modifiers,
    last_spray: f64,
}

impl Input {
    /// Goes through every event of the frame, so that a fast stroke loses none of its points.
    pub fn feed(
        &mut self,
        ui: &Ui,
        response: &Response,
        view: &View,
        editor: &mut Editor,
        accepts_press: bool,
    ) {
        let mut path: Vec<Pointer> = Vec::new();
        for event in ui.input(|input| input.events.clone()) {
            match event {
                Event::PointerMoved(pos) => {
                    path.extend(editor.held().map(|held| self.pointer(view, pos, held.button)))
                }
                Event::ModifiersChanged(modifiers) => {
                    self.modifiers = modifiers;
                    let last = path.last().copied().or(editor.held());
                    path.extend(last.map(|last| Pointer { shift: modifiers.shift, ..last }));
                }
                Event::PointerButton {
                    pos,
                    button: button @ (PointerButton::Primary | PointerButton::Secondary),
                    pressed,
                    modifiers,
                } => {
                    self.modifiers = modifiers;
                    let pointer = self.pointer(
                        view,
                        pos,
                        if button == PointerButton::Primary { Button::Left } else { Button::Right },
                    );
                    editor.drag(&std::mem::take(&mut path));
                    let uncovered = view.screen.contains(pos)
                        && ui.layer_id_at(pos).is_none_or(|layer| layer == ui.layer_id());
                    if pressed && accepts_press && uncovered {
                        response.request_focus();
                        editor.press(pointer);
                    } else if let Some(held) =
                        editor.held().filter(|held| !pressed && held.button == pointer.button)
                    {
                        editor.drag(Some(pointer).filter(|pointer| pointer.at != held.at).as_slice());
                        editor.release();
                    }
                }
                // The button may be let go where this window never hears of it.
                Event::WindowFocused(false) => editor.release(),
                _ => {}
            }
        }
        if let Some(held) = editor.held().filter(|_| editor.tool() == Tool::Airbrush) {
            let now = ui.input(|input| input.time);
            if path.is_empty() && now - self.last_spray >= SPRAY_INTERVAL.as_secs_f64() {
                self.last_spray = now;
                path.push(held);
            }
            ui.request_repaint_after(SPRAY_INTERVAL);
        }
        editor.drag(&path);

        if editor.is_typing() && ui.memory(|memory| memory.focused().is_none()) {
            response.request_focus();
        }
    }

    fn pointer(&self, view: &View, pos: Pos2, button: Button) -> Pointer {
        Pointer {
            at: view.picture_from_screen(pos),
            button,
            shift: self.modifiers.shift,
            ctrl: self.modifiers.command,
            reach: reach(view),
        }
    }
}

/// Passes an event on to the text that is being typed. Returns whether it was for that.
pub fn take_typing(editor: &mut Editor, event: &Event) -> bool {
    let key = match event {
        Event::Text(text) | Event::Paste(text) | Event::Ime(ImeEvent::Commit(text)) => {
            TextKey::Insert(text.clone())
        }
        Event::Ime(ImeEvent::Preedit { text, .. }) => TextKey::Compose(text.clone()),
        Event::Copy | Event::Cut => {
            editor.copy_text(*event == Event::Cut);
            return true;
        }
        Event::Key { key, pressed: true, modifiers, .. } => {
            let go = |to| TextKey::Move { to, extend: modifiers.shift };
            match (key, modifiers.command) {
                (Key::Enter, true) | (Key::Z, true) => {
                    editor.run(if *key == Key::Z { Command::Undo } else { Command::Enter });
                    return true;
                }
                (Key::Enter, false) => TextKey::Insert("\n".into()),
                (Key::Backspace, _) => TextKey::Backspace,
                (Key::Delete, _) => TextKey::Delete,
                (Key::A, true) => TextKey::SelectAll,
                (Key::ArrowLeft, word) => go(if word { Caret::WordLeft } else { Caret::Left }),
                (Key::ArrowRight, word) => go(if word { Caret::WordRight } else { Caret::Right }),
                (Key::ArrowUp, _) => go(Caret::Up),
                (Key::ArrowDown, _) => go(Caret::Down),
                (Key::Home, _) => go(Caret::Home),
                (Key::End, _) => go(Caret::End),
                // As in any editor, these style the text. Ctrl+I inverts again once it is finished.
                (Key::B | Key::I, true) => {
                    let style = &mut editor.kit.text_style;
                    *(if *key == Key::B { &mut style.bold } else { &mut style.italic }) ^= true;
                    return true;
                }
                _ => return false,
            }
        }
        _ => return false,
    };
    editor.type_key(&key);
    true
}
