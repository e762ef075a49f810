//! The settings of the running editor, and when they are written to disk.

use std::time::{Duration, Instant};

use super::{Job, Workers};
use crate::file::{Folders, Settings};

/// A change is written after this pause, so that resizing the window is not a stream of writes.
const PAUSE: Duration = Duration::from_secs(1);

/// A setting that shows or hides something.
#[derive(Clone, Copy)]
pub(super) enum ViewSetting {
    Grid,
    History,
    Guides,
}

/// Holds the settings, and writes them whenever they differ from what was last stored.
pub(super) struct SettingsStore {
    pub current: Settings,
    stored: Settings,
    /// When the next write is due, while there are changes to write.
    due: Option<Instant>,
    /// `None` when nothing is kept between runs.
    folders: Option<Folders>,
}

impl SettingsStore {
    pub fn load(folders: Option<Folders>) -> Self {
        let current = folders.as_ref().map(Settings::load).unwrap_or_default();
        Self { stored: current.clone(), current, due: None, folders }
    }

    pub fn toggle(&mut self, setting: ViewSetting) {
        match setting {
            ViewSetting::Grid => self.current.grid ^= true,
            ViewSetting::History => self.current.show_history ^= true,
            ViewSetting::Guides => self.current.hide_guides ^= true,
        }
    }

    /// Starts a write if one is due. Returns how long it is until the next one is.
    pub fn update(&mut self, now: Instant, workers: &Workers) -> Option<Duration> {
        if self.current == self.stored || self.folders.is_none() {
            return None;
        }
        let wait = self.due.get_or_insert(now + PAUSE).checked_duration_since(now);
        if wait.is_none() {
            let write = self.take_write();
            Job::start(workers, |_| write());
        }
        wait
    }

    /// Writes any changes before it returns, because the program is about to end.
    pub fn flush(&mut self) {
        if self.current != self.stored {
            self.take_write()();
        }
    }

    /// Counts the settings as stored, and returns the work that stores them.
    fn take_write(&mut self) -> impl FnOnce() + Send + use<> {
        self.due = None;
        let settings = self.current.clone();
        let before = std::mem::replace(&mut self.stored, settings.clone());
        let folders = self.folders.clone();
        move || {
            if let Some(folders) = folders {
                // Settings are a convenience, so a failure is not worth an interruption.
                let _ = settings.store(&before, &folders);
            }
        }
    }
}
