//! Keeping a copy of unsaved work on disk, and taking one back.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Dialog, Done, Editor, Job, Question};
use crate::file::{RecoverySlot, Source};

/// The least time from one copy to the next.
const INTERVAL: Duration = Duration::from_millis(1500);
/// Painting on a picture while it is being copied costs a frame, so a copy waits this long for a
/// drag to end.
const PATIENCE: Duration = Duration::from_secs(3);

pub struct Recovery {
    /// `None` when no copies are kept.
    root: Option<PathBuf>,
    /// `None` while there is no copy, and while the writer has it.
    slot: Option<RecoverySlot>,
    writer: Option<Job<(Option<RecoverySlot>, Done)>>,
    /// The document's revision in the last copy.
    copied: Option<u64>,
    last_copy: Option<Instant>,
    stale_since: Option<Instant>,
    has_complained: bool,
}

impl Recovery {
    pub fn new(root: Option<PathBuf>) -> Self {
        Self {
            root,
            slot: None,
            writer: None,
            copied: None,
            last_copy: None,
            stale_since: None,
            has_complained: false,
        }
    }

    /// The question about the newest copy that has lost its window, if there is one.
    pub fn offer(&self) -> Option<Dialog> {
        let slot = RecoverySlot::claim_abandoned(self.root.as_ref()?)?;
        Some(Dialog::Question(Question::Recover(slot.source(), slot)))
    }

    #[cfg(test)]
    pub fn is_idle(&self) -> bool {
        self.writer.is_none()
    }

    pub fn picture_replaced(&mut self) {
        self.copied = None;
    }

    /// Deletes the copy, once any writing of it has stopped.
    fn discard(&mut self) {
        let written = self.writer.take().and_then(|writer| {
            writer.progress().cancel();
            writer.wait().ok()?.0
        });
        self.slot.take().into_iter().chain(written).for_each(RecoverySlot::discard);
        (self.copied, self.stale_since) = (None, None);
    }

    /// For good: the work has been saved or given up.
    pub fn close(&mut self) {
        self.discard();
        self.root = None;
    }
}

impl Editor {
    /// Returns how long it is until a copy falls due.
    pub(super) fn update_recovery(&mut self, now: Instant) -> Option<Duration> {
        let modified = self.is_modified();
        let recovery = &mut self.recovery;
        if let Some(Ok((slot, result))) = Job::take_finished(&mut recovery.writer) {
            recovery.slot = slot;
            if let (Err(failure), false) = (result, recovery.has_complained) {
                recovery.has_complained = true;
                self.banner = Some(format!("No recovery copy can be kept, so save often: {failure}."));
            }
        }
        if !modified {
            if recovery.writer.is_none() {
                recovery.discard();
            }
            return None;
        }
        let revision = self.document.revision();
        let root = recovery.root.clone().filter(|_| recovery.copied != Some(revision))?;
        let stale_since = *recovery.stale_since.get_or_insert(now);
        let due = recovery.last_copy.map_or(now, |last| last + INTERVAL);
        let due = if self.held.is_some() { due.max(stale_since + PATIENCE) } else { due };
        if now < due || recovery.writer.is_some() {
            return due.checked_duration_since(now).filter(|wait| !wait.is_zero());
        }

        let (snapshot, mut slot) = (self.document.snapshot(), recovery.slot.take());
        let (metadata, source) = (self.document.metadata.clone(), self.document.source.clone());
        recovery.writer = Some(Job::start(&self.services.waker, move |progress| {
            let result = (|| {
                let picture = snapshot.into_copy()?;
                let own = slot.take().map_or_else(|| RecoverySlot::create(&root), Ok)?;
                Ok(slot.insert(own).write(&picture, &metadata, &source, progress)?)
            })();
            (slot, result)
        }));
        (recovery.copied, recovery.last_copy, recovery.stale_since) = (Some(revision), Some(now), None);
        None
    }

    /// Opens a copy as unsaved work, and goes on keeping it where it is.
    pub(super) fn recover(&mut self, source: Source, slot: RecoverySlot) {
        self.start("Recovering", false, move |progress| {
            let opened = slot.read(progress)?;
            Ok(move |editor: &mut Self| {
                editor.recovery.discard();
                editor.show(Arc::new(opened.picture), opened.metadata, source);
                editor.document.set_saved(None);
                editor.recovery.slot = Some(slot);
                editor.recovery.copied = Some(editor.document.revision());
                Ok(())
            })
        });
    }
}
