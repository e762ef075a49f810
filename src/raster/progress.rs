//! Progress and cancelling for work that runs on another thread.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

use super::Error;

/// Shared between slow work and whoever waits for it on another thread: how far it is, and whether to stop.
///
/// ```
/// # use shearpaint::*;
/// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
/// let rotation = Rotation::new("30".parse()?);
/// let progress = Progress::new();
/// std::thread::scope(|scope| {
///     let work = scope.spawn(|| rotation.apply_with_progress(&picture, Rgba::WHITE, &progress));
///     while !work.is_finished() {
///         println!("{:.0}%", 100.0 * progress.fraction().unwrap_or(0.0));
///         std::thread::sleep(std::time::Duration::from_millis(20));
///     }
/// });
/// assert_eq!(progress.fraction(), Some(1.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
    /// Which of how many equal parts the phases belong to. The count is 0 for work that is not in parts.
    part: AtomicU64,
    part_count: AtomicU64,
    /// The bits of the greatest fraction that has been told of work in parts.
    reached: AtomicU32,
}

impl Progress {
    /// Progress at which nothing has begun.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert!(!Progress::new().is_cancelled());
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts a phase of `total` units of work.
    pub(crate) fn begin(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Starts the part at `index`, from 0, of `count` equal parts, such as a page of many. Phases then move
    /// the fraction only within that part, and never back.
    #[cfg(feature = "files")]
    pub(crate) fn begin_part(&self, index: usize, count: usize) {
        self.begin(0);
        self.part.store(index as u64, Relaxed);
        self.part_count.store(count as u64, Relaxed);
        self.reached.store((index as f32 / count as f32).to_bits(), Relaxed);
    }

    /// Counts work as done, and fails if the rest is no longer wanted.
    pub(crate) fn advance(&self, units: u64) -> Result<(), Error> {
        self.done.fetch_add(units, Relaxed);
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// How much is done, from 0 to 1, or `None` while the amount of work is unknown. Work that has
    /// several phases starts each from 0.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert_eq!(Progress::new().fraction(), None);
    /// ```
    pub fn fraction(&self) -> Option<f32> {
        let total = self.total.load(Relaxed);
        let of_phase = (total > 0).then(|| (self.done.load(Relaxed) as f32 / total as f32).min(1.0));
        let count = self.part_count.load(Relaxed);
        if count == 0 {
            return of_phase;
        }
        let of_all = (self.part.load(Relaxed) as f32 + of_phase.unwrap_or(0.0)) / count as f32;
        // The bits of numbers that are not negative are in the same order as the numbers.
        Some(f32::from_bits(self.reached.fetch_max(of_all.to_bits(), Relaxed)).max(of_all))
    }

    /// Asks the work to stop. It then fails with [`Error::Cancelled`].
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// let progress = Progress::new();
    /// progress.cancel();
    /// let result = Rotation::new("30".parse()?).apply_with_progress(&picture, Rgba::WHITE, &progress);
    /// assert_eq!(result, Err(Error::Cancelled));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether the work has been asked to stop.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let progress = Progress::new();
    /// progress.cancel();
    /// assert!(progress.is_cancelled());
    /// ```
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}

#[cfg(all(test, feature = "files"))]
mod tests {
    use super::*;

    #[test]
    fn work_in_parts_runs_once_from_start_to_end() {
        let progress = Progress::new();
        let mut seen = Vec::new();
        for part in 0..2 {
            progress.begin_part(part, 2);
            seen.extend(progress.fraction());
            for (total, done) in [(2, 1), (4, 1), (1, 1)] {
                progress.begin(total);
                progress.advance(done).unwrap();
                seen.extend(progress.fraction());
            }
        }
        assert_eq!(seen, [0.0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1.0]);
    }
}
