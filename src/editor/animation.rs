//! Playing an animation. Each frame is loaded on another thread while the one before it shows.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{EditorError, Job, Workers};
use crate::document::Scene;
use crate::file::{Delay, LayeredPage, PageContent};
use crate::raster::{Error, Picture, Progress, flatten};

/// Browsers give the usual delay to a frame whose own is shorter than this, and many files count on that.
const LEAST_DELAY: Duration = Duration::from_millis(11);

/// A frame that is ready to be shown.
pub struct ShownFrame {
    pub index: usize,
    pub picture: Arc<Picture>,
    delay: Duration,
}

/// An animation that is playing, round and round. The document knows nothing of it.
pub(super) struct AnimationPlayer {
    frames: Vec<PageContent>,
    first: usize,
    /// The frame on show, and when the next one is due.
    shown: Option<(ShownFrame, Instant)>,
    loading: Option<Job<Result<ShownFrame, EditorError>>>,
    next: Option<ShownFrame>,
}

impl AnimationPlayer {
    /// Starts from the open frame.
    pub fn new(scene: &Scene) -> Result<Self, Error> {
        let frames = scene.contents(None)?.pages;
        Ok(Self { frames, first: scene.pages().open_index(), shown: None, loading: None, next: None })
    }

    pub fn shown(&self) -> Option<&ShownFrame> {
        self.shown.as_ref().map(|(frame, _)| frame)
    }

    /// Shows the next frame if it is due and loaded. Returns how long it is until one is due.
    pub fn update(&mut self, now: Instant, workers: &Workers) -> Result<Option<Duration>, EditorError> {
        if let Some(loaded) = Job::take_finished(&mut self.loading) {
            self.next = Some(loaded??);
        }
        let due = self.shown.as_ref().map_or(now, |&(_, due)| due);
        if let Some(frame) = self.next.take_if(|_| due <= now) {
            // Counting from when it was due keeps the pace. One that is far behind does not hurry after.
            let start = if now < due + frame.delay { due } else { now };
            let next_due = start + frame.delay;
            self.shown = Some((frame, next_due));
        }
        if self.next.is_none() && self.loading.is_none() {
            let index = self.shown().map_or(self.first, |frame| (frame.index + 1) % self.frames.len());
            let content = self.frames[index].clone();
            self.loading = Some(Job::start(workers, move |progress| load(&content, index, progress)));
        }
        let waiting = self.shown.as_ref().filter(|_| self.next.is_some());
        Ok(waiting.map(|(_, due)| due.saturating_duration_since(now)))
    }
}

fn load(content: &PageContent, index: usize, progress: &Progress) -> Result<ShownFrame, EditorError> {
    let (LayeredPage { layers, delay, .. }, _) = content.load(progress)?;
    let delay = delay.filter(|delay| delay.duration() >= LEAST_DELAY).unwrap_or(Delay::USUAL).duration();
    Ok(ShownFrame { index, picture: flatten(&layers, progress)?, delay })
}
