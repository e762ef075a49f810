//! Works through many files on every core, within bounded memory, and reports them in order.

use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError, mpsc};

use super::convert::Report;
use super::inputs::{Files, Listing};
use super::{Failure, print, tell};
use crate::file::peek_size;

/// How many pixels the files in hand may have together. A larger file has it to itself.
const ROOM: u64 = 100_000_000;

#[derive(Default)]
struct Room {
    taken: Mutex<u64>,
    freed: Condvar,
}

impl Room {
    fn with<T>(&self, pixels: u64, work: impl FnOnce() -> T) -> T {
        let (pixels, lock) = (pixels.min(ROOM), || self.taken.lock().unwrap_or_else(PoisonError::into_inner));
        *self
            .freed
            .wait_while(lock(), |taken| *taken + pixels > ROOM)
            .unwrap_or_else(PoisonError::into_inner) += pixels;
        let result = work();
        *lock() -= pixels;
        self.freed.notify_all();
        result
    }
}

/// The line that counts the files, on a terminal only.
struct Counter {
    total: usize,
    width: usize,
}

impl Counter {
    fn show(&mut self, done: usize) {
        if self.total > 1 && std::io::stderr().is_terminal() {
            let bar = "#".repeat(24 * done / self.total);
            let line = format!("[{bar:<24}] {done} of {} files", self.total);
            self.width = line.len();
            let _ = write!(std::io::stderr(), "\r{line}");
        }
    }

    fn clear(&mut self) {
        if self.width > 0 {
            let _ = write!(std::io::stderr(), "\r{}\r", " ".repeat(std::mem::take(&mut self.width)));
        }
    }
}

pub fn tell_report(report: &Report, timings: bool) -> Result<(), Failure> {
    report.warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
    if timings {
        let [decode, transform, encode] = report.laps.0;
        tell(&format!("decode {decode:.1} ms, transform {transform:.1} ms, encode {encode:.1} ms"));
    }
    print(&report.output)
}

/// A file that fails is named, and the rest go on.
pub fn run(
    listing: Listing,
    timings: bool,
    work: impl Fn(&Files) -> Result<Report, Failure> + Sync,
) -> Result<(), Failure> {
    let Listing { files, warnings, problems } = listing;
    if let ([only], [], []) = (&files[..], &warnings[..], &problems[..]) {
        return tell_report(&work(only)?, timings);
    }
    warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
    problems.iter().for_each(|problem| tell(&format!("error: {problem}")));
    let mut failed = !problems.is_empty();

    let (next, room, (sender, results)) = (AtomicUsize::new(0), Room::default(), mpsc::channel());
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, rayon::current_num_threads().min(files.len())) {
            let (next, room, files, work) = (&next, &room, &files, &work);
            scope.spawn(move || {
                for index in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)) {
                    let Some(files) = files.get(index) else { break };
                    // A file that does not tell its size at once is taken for a large photo.
                    let pixels = peek_size(&files.input).map_or(ROOM / 4, |size| size.area());
                    let _ = sender.send((index, room.with(pixels, || work(files))));
                }
            });
        }
        let (mut counter, mut early, mut told) =
            (Counter { total: files.len(), width: 0 }, BTreeMap::new(), 0);
        counter.show(0);
        for (index, result) in results {
            early.insert(index, result);
            counter.clear();
            while let Some(result) = early.remove(&told) {
                if let Err(failure) = result.and_then(|report| tell_report(&report, timings)) {
                    failed = true;
                    failure.tell();
                }
                told += 1;
            }
            counter.show(told + early.len());
        }
        counter.clear();
    });
    if failed { Err(Failure::Told) } else { Ok(()) }
}
