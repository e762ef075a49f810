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
    /// Whether slow work was under way in the last frame.
    busy: bool,
}

impl Pacing {
    pub fn pace(&mut self, ctx: &Context, events: &mut Vec<Event>, editor: &Editor) {
        self.held.extend(events.drain(..));
        let was_busy = std::mem::replace(&mut self.busy, editor.task().is_some());
        if was_busy && !self.busy && !editor.dialogs.is_empty() {
            // Keys typed ahead must not answer a question that nobody has seen.
            self.held.retain(|event| !is_typed(event));
        }
        if self.settling > 0 {
            self.settling -= 1;
        } else if let Some(task) = editor.task() {
            // What is typed meanwhile is meant for afterwards. So is a click, until Cancel shows.
            let is_escape =
                |event: &Event| matches!(event, Event::Key { key: Key::Escape, pressed: true, .. });
            if task.started.elapsed() >= PROGRESS_DELAY {
                if self.held.iter().any(is_escape) {
                    self.held.retain(|event| !is_typed(event) || is_escape(event));
                    events.extend(self.held.drain(..));
                }
                let is_keyboard = |event: &Event| {
                    is_typed(event) || matches!(event, Event::Key { .. } | Event::ModifiersChanged(_))
                };
                events.extend(self.held.iter().filter(|event| !is_keyboard(event)).cloned());
                self.held.retain(is_keyboard);
            }
        } else {
            let count = match self.held.iter().position(may_change_interface) {
                // It gets a frame of its own, after what came before it has taken effect.
                Some(index)
                    if self
                        .held
                        .range(..index)
                        .any(|event| is_typed(event) || matches!(event, Event::PointerButton { .. })) =>
                {
                    index
                }
                Some(index) => {
                    self.settling = FRAMES_TO_SETTLE;
                    index + 1
                }
                None => self.held.len(),
            };
            events.extend(self.held.drain(..count));
        }
        // Slow work asks for frames itself.
        if (!self.held.is_empty() && !self.busy) || self.settling > 0 {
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
        _ => false,
    }
}

fn is_typed(event: &Event) -> bool {
    matches!(event, Event::Text(_) | Event::Ime(_) | Event::Key { pressed: true, .. })
}
