//! Work that everything else waits for.
//!
//! Work reads the scene and changes nothing. It returns continuations, which do the changing on the
//! editor's thread. So cancelling it is only dropping its result.

use std::time::Instant;

use super::continuation::{Continuation, FollowUp};
use super::{EditorError, Job, Workers};
use crate::document::{Change, Scene};
use crate::raster::{Progress, Size};

/// How long some work may take.
#[derive(Clone, Copy)]
pub(super) enum Cost {
    /// It goes through about this many pixels. With few enough, it is done on the spot.
    Pixels(u64),
    /// It searches, or waits for a file or another program, so it is never done on the spot.
    Unknown,
    /// It writes a file, so cancelling must wait to learn whether it did.
    Writes,
}

impl Cost {
    /// The cost of going through each pixel of a picture of this size once.
    pub fn of(size: Size) -> Self {
        Self::Pixels(size.area())
    }
}

type Run = dyn FnOnce(&Scene, &Progress) -> FollowUp + Send;

/// Work that has not begun. It is given the scene as that is when its turn comes.
pub(super) struct Work {
    /// What the progress dialog calls it.
    label: &'static str,
    cost: Cost,
    run: Box<Run>,
}

impl Work {
    pub fn new(
        label: &'static str,
        cost: Cost,
        run: impl FnOnce(&Scene, &Progress) -> FollowUp + Send + 'static,
    ) -> Self {
        Self { label, cost, run: Box::new(run) }
    }

    /// Work that comes to one step of the history, or to none if it changes nothing.
    pub fn step(
        label: &'static str,
        cost: Cost,
        make_change: impl FnOnce(&Scene, &Progress) -> Result<Option<Change>, EditorError> + Send + 'static,
    ) -> Self {
        Self::new(label, cost, |scene, progress| {
            Ok(vec![Continuation::Record(make_change(scene, progress)?)])
        })
    }

    /// Whether it can be done on the editor's thread without holding up a frame.
    pub fn is_quick(&self, workers: &Workers) -> bool {
        match self.cost {
            Cost::Pixels(pixels) => pixels < workers.quick,
            Cost::Unknown | Cost::Writes => false,
        }
    }

    pub fn run_now(self, scene: &Scene) -> FollowUp {
        (self.run)(scene, &Progress::default())
    }
}

/// [`Work`] that is under way on another thread.
pub struct Task {
    pub label: &'static str,
    /// When the person began to wait.
    pub started: Instant,
    job: Job<FollowUp>,
    cost: Cost,
}

impl Task {
    pub(super) fn start(work: Work, scene: &Scene, workers: &Workers, started: Instant) -> Self {
        let Work { label, cost, run } = work;
        let scene = scene.clone();
        Self { label, started, cost, job: Job::start(workers, move |progress| run(&scene, progress)) }
    }

    /// Starts work of unknown cost that needs no scene, and so no editor.
    pub(super) fn without_scene(
        label: &'static str,
        workers: &Workers,
        run: impl FnOnce(&Progress) -> FollowUp + Send + 'static,
    ) -> Self {
        Self { label, started: Instant::now(), cost: Cost::Unknown, job: Job::start(workers, run) }
    }

    pub fn progress(&self) -> &Progress {
        self.job.progress()
    }

    /// What came of it, once it has ended.
    pub(super) fn poll(&self) -> Option<FollowUp> {
        Some(self.job.poll()?.unwrap_or_else(|stopped| Err(stopped.into())))
    }

    /// Whether it can be left to itself once it is cancelled, because nobody needs to know how it ends.
    pub(super) fn can_be_abandoned(&self) -> bool {
        match self.cost {
            Cost::Pixels(_) | Cost::Unknown => true,
            Cost::Writes => false,
        }
    }
}
