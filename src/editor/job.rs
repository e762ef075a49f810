//! Slow work on a thread of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use crate::raster::Progress;

/// Tells whoever shows the editor that there is something new to show. Any thread may call it.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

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
    pub fn start(waker: &Waker, work: impl FnOnce(&Progress) -> T + Send + 'static) -> Self {
        let (sender, result) = channel();
        let progress = Arc::new(Progress::default());
        let (waker, watched) = (waker.clone(), progress.clone());
        // If the thread cannot start or the work panics, the sender is dropped and `poll` says so.
        let _ = std::thread::Builder::new().spawn(move || {
            let _ = catch_unwind(AssertUnwindSafe(move || sender.send(work(&watched))));
            waker();
        });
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

    pub fn wait(self) -> Result<T, Stopped> {
        self.result.recv().map_err(|_| Stopped)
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
