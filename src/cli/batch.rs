//! Works through many files on every core, within bounded memory, and reports them in order.

use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError, mpsc};

use super::inputs::Listing;
use super::report::Report;
use super::{Failure, console};
use crate::file::peek_pixel_count;

/// How many pixels the files being worked on may have together. A larger file is worked on alone.
const PIXEL_BUDGET: u64 = 100_000_000;
/// A file that does not tell its size at once is taken for a large photo.
const ASSUMED_PIXELS: u64 = 25_000_000;

/// A semaphore that counts the pixels of the files being worked on.
#[derive(Default)]
struct PixelBudget {
    taken: Mutex<u64>,
    freed: Condvar,
}

impl PixelBudget {
    /// Waits until `pixels` more fit in the budget, and holds them while `work` runs.
    fn spend<T>(&self, pixels: u64, work: impl FnOnce() -> T) -> T {
        let pixels = pixels.min(PIXEL_BUDGET);
        let lock = || self.taken.lock().unwrap_or_else(PoisonError::into_inner);
        let is_full = |taken: &mut u64| *taken + pixels > PIXEL_BUDGET;
        *self.freed.wait_while(lock(), is_full).unwrap_or_else(PoisonError::into_inner) += pixels;
        // The pixels go back even after a panic, or the other threads would wait for ever.
        let result = catch_unwind(AssertUnwindSafe(work));
        *lock() -= pixels;
        self.freed.notify_all();
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

/// The line that counts the finished files, on a terminal only. Dropping it wipes it out.
struct ProgressLine(String);

impl ProgressLine {
    fn show(done: usize, total: usize) -> Option<Self> {
        if total < 2 || !std::io::stderr().is_terminal() {
            return None;
        }
        let line = format!("[{:<24}] {done} of {total} files", "#".repeat(24 * done / total));
        let _ = write!(std::io::stderr(), "\r{line}");
        Some(Self(line))
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        let _ = write!(std::io::stderr(), "\r{}\r", " ".repeat(self.0.len()));
    }
}

/// Calls `work` for each file, and prints its report. A file that fails is named, and the rest go on.
pub fn run<File: AsRef<Path> + Sync>(
    Listing { files, warnings, errors }: Listing<File>,
    work: impl Fn(&File) -> Result<Report, Failure> + Sync,
) -> Result<(), Failure> {
    if let ([only], [], []) = (&files[..], &warnings[..], &errors[..]) {
        return work(only)?.print();
    }
    warnings.iter().for_each(console::print_warning);
    errors.iter().for_each(console::print_error);
    let mut failed = !errors.is_empty();

    let next = AtomicUsize::new(0);
    let budget = PixelBudget::default();
    let work_through_files = |sender: mpsc::Sender<_>| loop {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let Some(file) = files.get(index) else { break };
        let pixels = peek_pixel_count(file.as_ref()).unwrap_or(ASSUMED_PIXELS);
        let _ = sender.send((index, budget.spend(pixels, || work(file))));
    };
    let (sender, results) = mpsc::channel();
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, rayon::current_num_threads().min(files.len())) {
            scope.spawn(|| work_through_files(sender));
        }
        // A result that comes before its turn waits here.
        let mut waiting = BTreeMap::new();
        let mut printed = 0;
        let mut progress_line = ProgressLine::show(0, files.len());
        for (index, result) in results {
            waiting.insert(index, result);
            drop(progress_line);
            while let Some(result) = waiting.remove(&printed) {
                if let Err(failure) = result.and_then(|report| report.print()) {
                    failed = true;
                    console::print_error(failure);
                }
                printed += 1;
            }
            progress_line = ProgressLine::show(printed + waiting.len(), files.len());
        }
    });
    if failed { Err(Failure::AlreadyPrinted) } else { Ok(()) }
}
