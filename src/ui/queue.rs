//! The one place where input waits.
//!
//! It waits while slow work is under way, and it is handed on no faster than the interface can
//! change: a key that opens a dialog and the keys typed into that dialog can arrive within one frame,
//! when the dialog is not there yet to take them.

use std::collections::VecDeque;
use std::time::Duration;

use egui::{Context, Event, Key};

use crate::editor::{Action, Dialog, Editor};

/// Work that takes less than this shows no dialog.
pub const PROGRESS_DELAY: Duration = Duration::from_millis(300);
/// Something new is laid out in its first frame, and takes the focus in its second.
const FRAMES_TO_SETTLE: u32 = 2;

enum QueuedInput {
    /// Its meaning is known. These come first, since they came from earlier events.
    Action(Action),
    /// What it means depends on what is on screen when its turn comes.
    Event(Event),
}

impl QueuedInput {
    fn event(&self) -> Option<&Event> {
        match self {
            Self::Event(event) => Some(event),
            Self::Action(_) => None,
        }
    }
}

/// The input that has arrived and has not had its turn yet.
#[derive(Default)]
pub struct InputQueue {
    waiting: VecDeque<QueuedInput>,
    /// For how many more frames events are held back, while something new is laid out.
    settling: u32,
    /// Whether slow work was under way in the last frame.
    busy: bool,
}

impl InputQueue {
    #[cfg(any(test, feature = "internals"))]
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.settling == 0
    }

    /// Gives the editor an action now, or in its turn.
    pub fn send(&mut self, action: Action, editor: &mut Editor) {
        if matches!(action, Action::CancelTask) {
            // Whatever was to follow the work no longer makes sense. But the editor must still hear that a
            // file dialog has closed, or it would wait for ever.
            self.waiting.retain(|input| match input {
                QueuedInput::Event(event) => !is_typed(event),
                QueuedInput::Action(action) => matches!(action, Action::Picked(..)),
            });
        }
        if !action.waits() {
            return editor.act(action);
        }
        self.insert(QueuedInput::Action(action));
        self.deliver(editor);
    }

    /// Puts an event ahead of the other events.
    pub fn inject(&mut self, event: Event) {
        self.insert(QueuedInput::Event(event));
    }

    /// Alt and a letter also come as text, just after the key. That must not be typed into whatever the
    /// shortcut has opened.
    pub fn drop_text_of_shortcut(&mut self) {
        let next = self.first_event_index();
        if matches!(self.waiting.get(next), Some(QueuedInput::Event(Event::Text(_)))) {
            self.waiting.remove(next);
        }
    }

    fn insert(&mut self, input: QueuedInput) {
        self.waiting.insert(self.first_event_index(), input);
    }

    fn first_event_index(&self) -> usize {
        self.waiting.iter().take_while(|input| input.event().is_none()).count()
    }

    /// Gives the editor the actions that it can take by now.
    pub fn deliver(&mut self, editor: &mut Editor) {
        while let Some(QueuedInput::Action(action)) = self
            .waiting
            .pop_front_if(|input| matches!(input, QueuedInput::Action(action) if editor.accepts(action)))
        {
            editor.act(action);
        }
    }

    /// Takes in a frame's new events, and leaves in their place those whose turn has come.
    pub fn pace(&mut self, ctx: &Context, events: &mut Vec<Event>, editor: &Editor) {
        if editor.task().is_some() {
            // A key that is held would otherwise go on turning pages long after it is let go.
            events.retain(|it| {
                !matches!(it, Event::Key { key: Key::PageUp | Key::PageDown, repeat: true, .. })
            });
        }
        self.waiting.extend(events.drain(..).map(QueuedInput::Event));
        let was_busy = std::mem::replace(&mut self.busy, editor.task().is_some());
        let is_unexpected = matches!(editor.dialog(), Some(Dialog::Question(_) | Dialog::Error(_)));
        if was_busy && !self.busy && is_unexpected {
            // Keys typed ahead must not answer a question that nobody has seen.
            self.waiting.retain(|input| !input.event().is_some_and(is_typed));
        }
        if self.settling > 0 {
            self.settling -= 1;
        } else if let Some(task) = editor.task() {
            // What is typed meanwhile is meant for afterwards. So is a click, until Cancel shows.
            if task.started.elapsed() >= PROGRESS_DELAY {
                let cancelling = self.waiting.iter().filter_map(QueuedInput::event).any(is_escape);
                let is_keyboard = |event: &Event| {
                    is_typed(event) || matches!(event, Event::Key { .. } | Event::ModifiersChanged(_))
                };
                self.hand_on(events, |event| {
                    if cancelling { is_escape(event) || !is_typed(event) } else { !is_keyboard(event) }
                });
            }
        } else {
            // What may change the interface gets a frame of its own, after what came before it.
            let mut acted = false;
            let mut stopped = false;
            let mut settling = 0;
            self.hand_on(events, |event| {
                let changes = may_change_interface(event);
                let goes = !(stopped || (changes && acted));
                if goes && changes {
                    settling = FRAMES_TO_SETTLE;
                }
                stopped |= changes;
                acted |= is_typed(event) || matches!(event, Event::PointerButton { .. });
                goes
            });
            self.settling = settling;
        }
        // Slow work asks for frames itself.
        if (!self.waiting.is_empty() && !self.busy) || self.settling > 0 {
            ctx.request_repaint();
        }
    }

    /// Moves the waiting events for which `goes` is true to `events`, in order.
    fn hand_on(&mut self, events: &mut Vec<Event>, mut goes: impl FnMut(&Event) -> bool) {
        for input in std::mem::take(&mut self.waiting) {
            match input {
                QueuedInput::Event(event) if goes(&event) => events.push(event),
                stays => self.waiting.push_back(stays),
            }
        }
    }
}

fn may_change_interface(event: &Event) -> bool {
    match event {
        Event::Key { key, pressed: true, modifiers, .. } => {
            modifiers.command
                || modifiers.ctrl
                || modifiers.alt
                || matches!(key, Key::Enter | Key::Tab | Key::Escape | Key::F1 | Key::Insert)
        }
        Event::PointerButton { pressed, .. } => !pressed,
        _ => false,
    }
}

fn is_escape(event: &Event) -> bool {
    matches!(event, Event::Key { key: Key::Escape, pressed: true, .. })
}

fn is_typed(event: &Event) -> bool {
    matches!(event, Event::Text(_) | Event::Ime(_) | Event::Key { pressed: true, .. })
}
