//! The steps that can be undone and redone.

use std::collections::VecDeque;

use super::Change;
use crate::raster::discard;

/// The oldest steps are forgotten beyond this many bytes.
const BUDGET: usize = 512 << 20;

/// Names one state of the picture, for as long as the document is open. A later one is greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(u64);

/// The steps from the oldest that is kept to the newest. Those after `done` have been undone.
#[cfg_attr(test, derive(Clone))]
pub struct History {
    /// Each with the state that it leads to.
    entries: VecDeque<(Change, State)>,
    /// The state before the first entry.
    start: State,
    done: usize,
    states_made: u64,
    /// In bytes.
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

    /// The state that the picture is in.
    pub fn state(&self) -> State {
        self.state_after(self.done)
    }

    /// The state with `done` steps in effect, or with all of them if there are fewer.
    pub fn state_after(&self, done: usize) -> State {
        done.min(self.len()).checked_sub(1).map_or(self.start, |last| self.entries[last].1)
    }

    /// How many steps are in effect in `state`, or in the nearest one if it has been forgotten.
    pub fn steps_to(&self, state: State) -> usize {
        self.entries.partition_point(|&(_, reached)| reached <= state)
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

    /// Makes `change` the newest step, in place of any that were undone. `put_down` becomes part of the step before the new one.
    pub(super) fn push(&mut self, put_down: Option<Change>, change: Change) {
        let mut forgotten: Vec<Change> = self.entries.drain(self.done..).map(|(change, _)| change).collect();
        match (self.entries.back_mut(), put_down) {
            (Some((last, _)), Some(put_down)) => last.absorb(put_down),
            (_, put_down) => forgotten.extend(put_down),
        }
        self.states_made += 1;
        self.entries.push_back((change, State(self.states_made)));
        let mut bytes = self.bytes();
        while bytes > self.budget
            && self.entries.len() > 1
            && let Some((oldest, state)) = self.entries.pop_front()
        {
            bytes -= oldest.bytes;
            self.start = state;
            forgotten.push(oldest);
        }
        self.done = self.entries.len();
        forget(forgotten);
    }

    pub(super) fn change(&self, index: usize) -> Option<&Change> {
        self.entries.get(index).map(|(change, _)| change)
    }

    pub(super) fn change_mut(&mut self, index: usize) -> Option<&mut Change> {
        self.entries.get_mut(index).map(|(change, _)| change)
    }

    pub(super) fn step_back(&mut self) {
        self.done -= 1;
    }

    pub(super) fn step_forward(&mut self) {
        self.done += 1;
    }
}

impl Drop for History {
    fn drop(&mut self) {
        forget(self.entries.drain(..).map(|(change, _)| change).collect());
    }
}

/// Frees changes without holding up this thread.
pub(super) fn forget(changes: Vec<Change>) {
    discard(changes.iter().map(|change| change.bytes as u64).sum(), changes);
}
