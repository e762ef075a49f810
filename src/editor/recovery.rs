//! Keeping a copy of unsaved work on disk, and taking one back.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::task::Cost;
use super::{Dialog, Done, Editor, Job, Question};
use crate::document::{Sheet, State};
use crate::file::{RecoverySlot, SourceFile};
use crate::raster::Progress;

/// The least time from one copy to the next.
const INTERVAL: Duration = Duration::from_millis(1500);

/// Whoever writes or deletes the copy holds the lock meanwhile.
#[derive(Clone, Default)]
struct SharedSlot(Arc<Mutex<Option<RecoverySlot>>>);

impl SharedSlot {
    fn with<T>(&self, work: impl FnOnce(&mut Option<RecoverySlot>) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn discard(&self) {
        self.with(|slot| slot.take().map(RecoverySlot::discard));
    }
}

/// Differs whenever the work does.
#[derive(Clone, Copy, PartialEq)]
struct Moment {
    document: u64,
    state: State,
    /// The editor's revision, while text or a shape stands uncommitted.
    standing: Option<u64>,
}

#[derive(Default)]
pub struct Recovery {
    /// `None` when no copies are kept.
    root: Option<PathBuf>,
    slot: SharedSlot,
    /// Writes or deletes the copy.
    job: Option<Job<Done>>,
    /// What the copy shows, if there is one.
    copied: Option<Moment>,
    last_copy: Option<Instant>,
    has_complained: bool,
}

impl Recovery {
    pub fn new(root: Option<PathBuf>) -> Self {
        Self { root, ..Self::default() }
    }

    /// The question about the newest copy that has lost its window, if there is one.
    pub fn offer(&self) -> Option<Dialog> {
        let slot = RecoverySlot::claim_abandoned(self.root.as_ref()?)?;
        Some(Dialog::Question(Question::Recover(slot.source(), slot)))
    }

    #[cfg(test)]
    pub fn is_idle(&self) -> bool {
        self.job.is_none()
    }

    /// For good: the work has been saved or given up.
    pub fn close(&mut self) {
        (self.job, self.root) = (None, None);
        self.slot.discard();
    }
}

impl Editor {
    fn moment(&self) -> Moment {
        let standing = self.pending_edit().map(|_| self.revision);
        Moment { document: self.document.serial, state: self.history().state(), standing }
    }

    /// What writes the work as it is now. `None` when no copies are kept.
    fn copier(&self) -> Option<impl FnOnce(&Progress) -> Done + Send + use<>> {
        let (root, slot) = (self.recovery.root.clone()?, self.recovery.slot.clone());
        let (scene, source) = (self.scene().clone(), self.document.source.clone());
        // A gesture that has just panicked may do so again.
        let standing = catch_unwind(AssertUnwindSafe(|| self.pending_edit())).ok().flatten();
        Some(move |progress: &Progress| {
            let metadata = scene.metadata().clone();
            let picture = scene.into_copy(standing.as_ref())?;
            slot.with(|slot| {
                progress.advance(0)?;
                let own = slot.take().map_or_else(|| RecoverySlot::create(&root), Ok)?;
                Ok(slot.insert(own).write(&picture, &metadata, &source, progress)?)
            })
        })
    }

    /// Returns how long it is until a copy falls due.
    pub(super) fn update_recovery(&mut self, now: Instant) -> Option<Duration> {
        if let Some(Ok(Err(failure))) = Job::take_finished(&mut self.recovery.job)
            && !std::mem::replace(&mut self.recovery.has_complained, true)
        {
            self.banner = Some(format!("No recovery copy can be kept, so save often: {failure}."));
        }
        let wanted = self.is_modified().then(|| self.moment());
        if self.recovery.job.is_some() || self.recovery.copied == wanted {
            return None;
        }
        let job = if wanted.is_some() {
            let due = self.recovery.last_copy.map_or(now, |last| last + INTERVAL);
            if now < due {
                return Some(due - now);
            }
            self.recovery.last_copy = Some(now);
            Job::start(&self.services.workers, self.copier()?)
        } else {
            let slot = self.recovery.slot.clone();
            Job::start(&self.services.workers, move |_| {
                slot.discard();
                Ok(())
            })
        };
        (self.recovery.job, self.recovery.copied) = (Some(job), wanted);
        None
    }

    /// Writes a copy of the latest work here and now, because the program is about to end.
    pub fn rescue(&mut self) {
        self.recovery.job = None;
        let modified = catch_unwind(AssertUnwindSafe(|| self.is_modified())).unwrap_or(true);
        if let Some(copy) = self.copier().filter(|_| modified) {
            let _ = copy(&Progress::default());
        }
    }

    /// Opens a copy as unsaved work, and goes on keeping it where it is.
    pub(super) fn recover(&mut self, source: SourceFile, slot: RecoverySlot) -> Done {
        self.work("Recovering", Cost::Unknown, move |progress| {
            let opened = slot.read(progress)?;
            let sheet = Sheet::new(Arc::new(opened.picture), opened.metadata);
            Ok(move |editor: &mut Self| {
                editor.show(sheet, source);
                editor.document.set_saved(None);
                editor.recovery.job = None;
                std::mem::replace(&mut editor.recovery.slot, SharedSlot(Arc::new(Mutex::new(Some(slot)))))
                    .discard();
                editor.recovery.copied = Some(editor.moment());
                Ok(())
            })
        })
    }
}
