//! Slow work on a thread of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use crate::raster::Progress;

/// Something for another thread to run.
type Runnable = Box<dyn FnOnce() + Send>;

/// Where slow work is done.
#[derive(Clone)]
pub struct Workers {
    /// Has the work done some time, and then tells whoever shows the editor.
    pub(crate) spawn: Arc<dyn Fn(Runnable) + Send + Sync>,
    /// Work on fewer pixels than this is done on the spot.
    pub(crate) quick: u64,
}

impl Workers {
    /// A thread for each piece of work. `wake` is called from it at its end.
    pub fn threads(wake: impl Fn() + Send + Sync + Clone + 'static) -> Self {
        super::priority::lower_pixel_threads();
        let spawn = move |work: Runnable| {
            let wake = wake.clone();
            // If no thread can start, the work is dropped, and its job says so.
            let _ = std::thread::Builder::new().spawn(move || {
                work();
                wake();
            });
        };
        Self { spawn: Arc::new(spawn), quick: 1 << 19 }
    }

    /// How many pixels an undo or a redo may swap on the spot. That is several times faster than working
    /// them out.
    pub(super) fn quick_swap(&self) -> u64 {
        6 * self.quick
    }
}

/// Work under way. Dropping it asks the work to stop, and throws its result away.
pub struct Job<T> {
    result: Receiver<T>,
    progress: Arc<Progress>,
}

/// The work ended without a result.
#[derive(Debug, thiserror::Error)]
#[error("the work stopped unexpectedly")]
pub struct Stopped;

impl<T: Send + 'static> Job<T> {
    pub fn start(workers: &Workers, work: impl FnOnce(&Progress) -> T + Send + 'static) -> Self {
        let (sender, result) = channel();
        let progress = Arc::new(Progress::default());
        let watched = progress.clone();
        // If the work panics, the sender is dropped and `poll` says so.
        (workers.spawn)(Box::new(move || {
            drop(catch_unwind(AssertUnwindSafe(move || sender.send(work(&watched)))))
        }));
        Self { result, progress }
    }

    /// `None` while it is still at work.
    pub fn poll(&self) -> Option<Result<T, Stopped>> {
        match self.result.try_recv() {
            Ok(result) => Some(Ok(result)),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(Stopped)),
        }
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Empties `slot` and returns the result, once there is one.
    pub fn take_finished(slot: &mut Option<Self>) -> Option<Result<T, Stopped>> {
        let result = slot.as_ref()?.poll()?;
        *slot = None;
        Some(result)
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
