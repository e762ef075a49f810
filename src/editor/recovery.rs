//! Keeping a copy of unsaved work on disk, and taking one back after a crash.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::continuation::Continuation;
use super::drawing::Drawing;
use super::priority::in_background;
use super::task::{Cost, Work};
use super::{EditorError, Job, Question, Workers, files};
use crate::document::{Document, LoadedPage, PendingEdit, Scene, State};
use crate::file::{Dropped, PageContent, RecoveredPages, RecoverySlot, SourceFile};
use crate::raster::{Picture, Progress};

/// The least time from one copy to the next.
const INTERVAL: Duration = Duration::from_millis(1500);

/// This window's place for its copy, once it has one. Whoever writes or deletes the copy holds the lock.
#[derive(Clone, Default)]
struct SharedSlot(Arc<Mutex<Option<RecoverySlot>>>);

impl SharedSlot {
    fn lock(&self) -> MutexGuard<'_, Option<RecoverySlot>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn discard(&self) {
        if let Some(slot) = self.lock().take() {
            slot.discard();
        }
    }
}

/// Names one version of the unsaved work, so that a copy is written only when that has changed.
#[derive(PartialEq)]
struct WorkVersion {
    document: u64,
    /// A save may change it and still leave unsaved work.
    source: SourceFile,
    state: State,
    /// The revision of a text or a shape that is not committed yet.
    pending: Option<u64>,
}

impl WorkVersion {
    /// `None` if there is no unsaved work.
    fn of(document: &Document, drawing: Option<&Drawing>) -> Option<Self> {
        let pending =
            drawing.filter(|drawing| drawing.gesture().pending_edit().is_some()).map(Drawing::revision);
        (document.has_unsaved_work() || pending.is_some()).then(|| Self {
            document: document.serial,
            source: document.source.clone(),
            state: document.history().state(),
            pending,
        })
    }
}

/// Keeps this window's recovery copy in step with its unsaved work.
#[derive(Default)]
pub(super) struct Recovery {
    /// The folder of all copies. `None` when no copies are kept.
    root: Option<PathBuf>,
    slot: SharedSlot,
    /// Writes or deletes the copy.
    job: Option<Job<Result<(), EditorError>>>,
    /// What the copy shows, if there is one.
    copied: Option<WorkVersion>,
    last_copy: Option<Instant>,
    has_complained: bool,
}

impl Recovery {
    pub fn new(root: Option<PathBuf>) -> Self {
        Self { root, ..Self::default() }
    }

    /// The question about the newest copy that has lost its window, if there is one.
    pub fn offer(&self) -> Option<Question> {
        let slot = RecoverySlot::claim_abandoned(self.root.as_ref()?)?;
        Some(Question::Recover(slot.source(), slot))
    }

    /// Goes on keeping a recovered document's copy where it is.
    pub fn adopt(&mut self, slot: RecoverySlot, document: &Document) {
        self.job = None;
        std::mem::replace(&mut self.slot, SharedSlot(Arc::new(Mutex::new(Some(slot))))).discard();
        self.copied = WorkVersion::of(document, None);
    }

    #[cfg(test)]
    pub fn is_idle(&self) -> bool {
        self.job.is_none()
    }

    #[cfg(test)]
    pub fn is_up_to_date(&self, document: &Document, drawing: Option<&Drawing>) -> bool {
        self.is_idle() && self.copied == WorkVersion::of(document, drawing)
    }

    /// Deletes the copy and keeps no more, because the work has been saved or given up.
    pub fn close(&mut self) {
        self.job = None;
        self.root = None;
        self.slot.discard();
    }

    /// Takes in a write that has ended. Returns words for the person, the first time that one fails.
    pub fn take_complaint(&mut self) -> Option<String> {
        let failure = Job::take_finished(&mut self.job)?.ok()?.err()?;
        let is_first = !std::mem::replace(&mut self.has_complained, true);
        is_first.then(|| format!("No recovery copy can be kept, so save often: {failure}."))
    }

    /// Starts writing or deleting the copy if that is due. Returns how long it is until it is.
    pub fn update(
        &mut self,
        now: Instant,
        document: &Document,
        drawing: Option<&Drawing>,
        workers: &Workers,
    ) -> Option<Duration> {
        let wanted = WorkVersion::of(document, drawing);
        if self.job.is_some() || self.copied == wanted {
            return None;
        }
        self.job = Some(if wanted.is_some() {
            let due = self.last_copy.map_or(now, |last| last + INTERVAL);
            if now < due {
                return Some(due - now);
            }
            self.last_copy = Some(now);
            let pending = drawing.and_then(|drawing| drawing.gesture().pending_edit());
            let write = self.writer(document, pending)?;
            Job::start(workers, move |progress| in_background(|| write(progress)))
        } else {
            let slot = self.slot.clone();
            Job::start(workers, move |_| {
                slot.discard();
                Ok(())
            })
        });
        self.copied = wanted;
        None
    }

    /// Writes a copy of any unsaved work before it returns.
    pub fn rescue(&mut self, document: &Document, drawing: Option<&Drawing>) {
        self.job = None;
        // A gesture that has just panicked may do so again.
        let pending = catch_unwind(AssertUnwindSafe(|| drawing?.gesture().pending_edit())).ok().flatten();
        if (document.has_unsaved_work() || pending.is_some())
            && let Some(write) = self.writer(document, pending)
        {
            let _ = write(&Progress::default());
        }
    }

    /// What writes the work as it is now. `None` when no copies are kept.
    fn writer(
        &self,
        document: &Document,
        pending: Option<PendingEdit>,
    ) -> Option<impl FnOnce(&Progress) -> Result<(), EditorError> + Send + use<>> {
        let root = self.root.clone()?;
        let shared = self.slot.clone();
        let scene = document.scene().clone();
        let source = document.source.clone();
        Some(move |progress: &Progress| {
            let open = scene.pages().open_index();
            let current = scene.layer_index();
            let mut contents = scene.contents(pending.as_ref())?;
            drop(scene);
            // While the current layer is shared, the next stroke on it would have to wait for a copy.
            if let PageContent::InMemory(page) = &mut contents.pages[open] {
                Picture::unshared(&mut page.layers[current].picture)?;
            }
            let mut slot = shared.lock();
            // A write that was cancelled meanwhile must not bring a deleted copy back.
            progress.advance(0)?;
            let own = match slot.take() {
                Some(own) => own,
                None => RecoverySlot::create(&root)?,
            };
            Ok(slot.insert(own).write_copy(&contents, open, current, &source, progress)?)
        })
    }
}

/// Opens a copy as unsaved work.
pub(super) fn recover(mut source: SourceFile, slot: RecoverySlot) -> Work {
    Work::new("Recovering", Cost::Unknown, move |_, progress| {
        let RecoveredPages { series, pages, page, layer, open, dropped, damage } =
            slot.read_pages(progress)?;
        // The document's file may still have what is missing, so saving over it must ask first.
        if !damage.is_empty() && !source.dropped.contains(&Dropped::Unrecovered) {
            source.dropped.push(Dropped::Unrecovered);
        }
        let warning = files::notice(&source, damage).map(Continuation::Banner);
        let document = Document::unsaved(
            Scene::with_open_page(LoadedPage::with_dropped(open, dropped), series, &pages, page)
                .on_layer(layer),
            source,
        );
        Ok([Continuation::Show(document.into()), Continuation::AdoptRecovery(slot)]
            .into_iter()
            .chain(warning)
            .collect())
    })
}
