//! Hands input to the interface no faster than the interface can change.
//!
//! A key that opens a dialog and the keys typed into that dialog can arrive within one frame, when
//! the dialog is not there yet to take them.

use std::collections::VecDeque;

use egui::{Context, Event, Key};

use super::dialogs::PROGRESS_DELAY;
use crate::editor::Editor;

/// Something new is laid out in its first frame, and takes the focus in its second.
const FRAMES_TO_SETTLE: u32 = 2;

#[derive(Default)]
pub struct Pacing {
    held: VecDeque<Event>,
    settling: u32,
}

impl Pacing {
    pub fn pace(&mut self, ctx: &Context, events: &mut Vec<Event>, editor: &Editor) {
        self.held.extend(events.drain(..));
        // Brief work shows no dialog, so what is typed meanwhile is meant for afterwards.
        let briefly_busy = editor.task().is_some_and(|task| task.started.elapsed() < PROGRESS_DELAY);
        if self.settling > 0 {
            self.settling -= 1;
        } else if !briefly_busy {
            let count = match self.held.iter().position(may_change_interface) {
                // It gets a frame of its own, after what came before it has taken effect.
                Some(index) if self.held.range(..index).any(is_input) => index,
                Some(index) => {
                    self.settling = FRAMES_TO_SETTLE;
                    index + 1
                }
                None => self.held.len(),
            };
            events.extend(self.held.drain(..count));
        }
        if !self.held.is_empty() || self.settling > 0 {
            ctx.request_repaint();
        }
    }
}

fn may_change_interface(event: &Event) -> bool {
    match event {
        Event::Key { key, pressed: true, modifiers, repeat: false, .. } => {
            modifiers.command
                || modifiers.ctrl
                || modifiers.alt
                || matches!(key, Key::Enter | Key::Tab | Key::Escape | Key::F1)
        }
        Event::PointerButton { pressed, .. } => !pressed,
        Event::Cut | Event::Copy | Event::Paste(_) | Event::PasteImage(_) => true,
        _ => false,
    }
}

fn is_input(event: &Event) -> bool {
    matches!(
        event,
        Event::Text(_) | Event::Ime(_) | Event::Key { pressed: true, .. } | Event::PointerButton { .. }
    )
}
