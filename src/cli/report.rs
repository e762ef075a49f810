//! What there is to say about one file. It is gathered while the file is worked on and printed afterwards,
//! so that the lines of files on different cores do not mix.

use std::fmt::Display;
use std::path::Path;
use std::time::{Duration, Instant};

use super::{Failure, console};

/// The warnings and results of one file.
#[derive(Default)]
pub struct Report {
    warnings: Vec<String>,
    timings: Option<Timings>,
    /// The text for standard output.
    pub results: String,
}

impl Report {
    /// A report that ends with the line of `--timings`, counted from now.
    pub fn timed() -> Self {
        let timings = Timings { totals: Default::default(), phase_start: Instant::now() };
        Self { timings: Some(timings), ..Self::default() }
    }

    /// Adds a warning, unless an earlier page gave the same one.
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Adds a warning that begins with a file's name.
    pub fn warn_about(&mut self, file: &Path, warning: impl Display) {
        self.warn(format!("{}: {warning}", file.display()));
    }

    /// Counts the time since the last call, or since the timings began, towards `phase`.
    pub fn end_phase(&mut self, phase: Phase) {
        if let Some(timings) = &mut self.timings {
            timings.totals[phase as usize] += timings.phase_start.elapsed();
            timings.phase_start = Instant::now();
        }
    }

    pub fn print(&self) -> Result<(), Failure> {
        self.warnings.iter().for_each(console::print_warning);
        if let Some(timings) = &self.timings {
            let [decode, transform, encode] = timings.totals.map(|total| total.as_secs_f64() * 1000.0);
            console::print_note(&format!(
                "decode {decode:.1} ms, transform {transform:.1} ms, encode {encode:.1} ms"
            ));
        }
        console::print(&self.results)
    }
}

/// The parts of the work that `--timings` tells apart.
#[derive(Clone, Copy)]
pub enum Phase {
    Decode,
    Transform,
    Encode,
}

/// A stopwatch with a total for each [`Phase`].
struct Timings {
    totals: [Duration; 3],
    phase_start: Instant,
}
