//! The file that the program was started on, which is read while the window is still being made.

use std::path::PathBuf;
use std::time::Instant;

use super::files::{Departure, read_document};
use super::task::Task;
use super::{Editor, Workers};
use crate::file::FileStamp;

/// A file that is being read before there is an editor to ask for it.
pub struct EarlyOpening {
    path: PathBuf,
    stamp: Option<FileStamp>,
    task: Task,
}

impl EarlyOpening {
    /// Begins to read the file. A pipe is left alone, since it could not be read again if this were dropped.
    pub fn start(path: PathBuf, workers: &Workers) -> Option<Self> {
        if !path.is_file() {
            return None;
        }
        let stamp = FileStamp::of(&path);
        let read = path.clone();
        let task = Task::without_scene("Opening", workers, move |progress| read_document(&read, progress));
        Some(Self { path, stamp, task })
    }

    /// The task, if it does what `departure` would do now. The file may have changed while a question was open.
    pub(super) fn into_task_for(mut self, departure: &Departure) -> Option<Task> {
        let is_unchanged = FileStamp::of(&self.path) == self.stamp;
        // The person begins to wait only now.
        self.task.started = Instant::now();
        (is_unchanged && *departure == Departure::Open(self.path)).then_some(self.task)
    }
}

impl Editor {
    /// Has the first file that is opened come from `opening`, if it is that file.
    pub fn expect_to_open(&mut self, opening: Option<EarlyOpening>) {
        self.early_opening = opening;
    }
}
