//! Undo and redo. A step holds what the picture was, and undoing or redoing it swaps that with what
//! the picture is.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Selection;
use crate::raster::{Picture, Rect, Rgba};

/// The oldest steps are forgotten beyond this many bytes.
const BUDGET: usize = 512 << 20;

pub enum Change {
    Patch(Rect, Vec<Rgba>),
    Whole(Arc<Picture>),
}

pub struct Entry {
    pub name: String,
    /// To be swapped in from last to first.
    pub changes: Vec<Change>,
    pub selection: Option<Selection>,
    /// The most it holds, whether done or undone.
    pub bytes: usize,
}

/// Names one state of the picture, for as long as the document is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct State(u64);

pub struct History {
    /// Each with the state that it leads to.
    entries: VecDeque<(Entry, State)>,
    /// The state before the first entry.
    start: State,
    done: usize,
    states_made: u64,
    budget: usize,
}

impl Default for History {
    fn default() -> Self {
        Self::with_budget(BUDGET)
    }
}

impl History {
    pub fn with_budget(budget: usize) -> Self {
        Self { entries: VecDeque::new(), start: State(0), done: 0, states_made: 0, budget }
    }

    pub fn state(&self) -> State {
        self.done.checked_sub(1).map_or(self.start, |last| self.entries[last].1)
    }

    /// How many of the steps are in effect.
    pub fn done(&self) -> usize {
        self.done
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The name of what leads to the state with `done` steps in effect.
    pub fn name(&self, done: usize) -> &str {
        match done.checked_sub(1) {
            Some(last) => &self.entries[last].0.name,
            None if self.start == State(0) => "Start",
            None => "Oldest kept",
        }
    }

    pub fn bytes(&self) -> usize {
        self.entries.iter().map(|(entry, _)| entry.bytes).sum()
    }

    pub(super) fn push(&mut self, entry: Entry) {
        self.entries.truncate(self.done);
        self.states_made += 1;
        self.entries.push_back((entry, State(self.states_made)));
        self.trim();
    }

    /// Makes `entry`, which does not change how the picture looks, part of the step before it.
    pub(super) fn merge(&mut self, entry: Entry) {
        self.entries.truncate(self.done);
        if let Some((last, _)) = self.entries.back_mut() {
            last.changes.extend(entry.changes);
            last.bytes += entry.bytes;
        }
        self.trim();
    }

    fn trim(&mut self) {
        let mut bytes = self.bytes();
        while bytes > self.budget
            && self.entries.len() > 1
            && let Some((oldest, state)) = self.entries.pop_front()
        {
            bytes -= oldest.bytes;
            self.start = state;
        }
        self.done = self.entries.len();
    }

    /// Moves one step towards having `done` in effect, and returns the entry to swap in.
    pub(super) fn step_towards(&mut self, done: usize) -> Option<&mut Entry> {
        let index = if done < self.done {
            self.done -= 1;
            self.done
        } else if done.min(self.len()) > self.done {
            self.done += 1;
            self.done - 1
        } else {
            return None;
        };
        Some(&mut self.entries[index].0)
    }
}
