//! Runs one target on mutated inputs, in a process of its own under caps on memory and time.
//!
//! The test starts its own binary again, with only itself selected. That child writes each input to a
//! file before it tries it, so whatever ends the child, the input that did it is there. With no
//! coverage to steer by, an input joins the corpus when it has an outcome that none had before.

#[path = "mutate.rs"]
mod mutate;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::FileExt;
use std::panic::{AssertUnwindSafe, PanicHookInfo, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The cap on the child's memory, in KB. A picture that does not fit must be refused, not end it.
const MEMORY_KB: u32 = 200_000;
/// The cap on the processor's time for one input. It is there to catch loops that never end.
const SECONDS_AN_INPUT: u64 = 60;
/// How many inputs a target gets unless `SHEARPAINT_FUZZ_SECONDS` is set.
const BRIEF_RUN: u64 = 300;
/// Set for the child, to the folder in which it reports.
const CHILD: &str = "SHEARPAINT_FUZZ_FOLDER";

/// Some code to fuzz.
pub struct FuzzTarget<'a> {
    /// The test that runs it, as its `module_path!()` and its name.
    pub test: [&'a str; 2],
    /// Makes the first inputs, each of which must be accepted.
    pub seeds: &'a dyn Fn() -> Vec<Vec<u8>>,
    /// Pieces of syntax, for a format that is text.
    pub words: &'a [&'a str],
    /// Tries one input, and describes what it was taken for or why it was refused.
    pub run: &'a dyn Fn(&[u8]) -> Result<String, String>,
}

fn number_in(variable: &str) -> Option<u64> {
    Some(std::env::var(variable).ok()?.parse().unwrap())
}

impl FuzzTarget<'_> {
    /// Fuzzes it, and fails if anything is found.
    pub fn check(&self) {
        if let Some(path) = std::env::var_os("SHEARPAINT_FUZZ_INPUT") {
            return println!("{:?}", (self.run)(&fs::read(path).unwrap()));
        }
        let folder = tempfile::Builder::new().prefix("shearpaint-fuzz-").tempdir().unwrap();
        let findings = self.findings(folder.path(), number_in("SHEARPAINT_FUZZ_SECONDS"));
        if !findings.is_empty() {
            panic!("the inputs are in {}:\n{}", folder.keep().display(), findings.join("\n"));
        }
    }

    /// Fuzzes it, briefly or for so many seconds, and returns a line for each finding. Their inputs are
    /// left in `folder`.
    pub fn findings(&self, folder: &Path, seconds: Option<u64>) -> Vec<String> {
        let mut seed = number_in("SHEARPAINT_SEED").unwrap_or(1);
        if let Some(folder) = std::env::var_os(CHILD) {
            self.try_inputs(Path::new(&folder), seed, seconds);
            std::process::exit(0);
        }
        let start = Instant::now();
        let mut inputs = 0;
        loop {
            let left = seconds.map(|all| all.saturating_sub(start.elapsed().as_secs()));
            let (tried, has_finished) = self.run_child(folder, seed, left);
            inputs += tried;
            // A long run goes on with another seed after an input has ended the child.
            if has_finished || left.is_none_or(|left| left == 0) {
                break;
            }
            seed += 1;
        }
        let report = fs::read_to_string(folder.join("report")).unwrap_or_default();
        println!("{}: {inputs} inputs\n{report}", self.test[1]);
        report.lines().filter(|line| !line.starts_with("caught")).map(String::from).collect()
    }

    /// Returns how many inputs the child tried, and whether it lived to the end.
    fn run_child(&self, folder: &Path, seed: u64, seconds: Option<u64>) -> (u64, bool) {
        let [module, name] = self.test;
        let test = format!("{}::{name}", module.split_once("::").unwrap().1);
        let mut command = Command::new("sh");
        command.args(["-c", &format!("ulimit -c 0 && ulimit -d {MEMORY_KB} && exec \"$0\" \"$@\"")]);
        command.arg(std::env::current_exe().unwrap()).args(["--exact", &test, "--nocapture"]);
        command.env(CHILD, folder).env("SHEARPAINT_SEED", seed.to_string()).env("RAYON_NUM_THREADS", "2");
        // What the child leaves behind then goes with the folder.
        command.env("TMPDIR", folder).env("RUST_BACKTRACE", "0");
        command.envs(seconds.map(|seconds| ("SHEARPAINT_FUZZ_SECONDS", seconds.to_string())));
        let errors = folder.join("errors");
        let status = command.stdout(Stdio::null()).stderr(File::create(&errors).unwrap()).status().unwrap();
        let errors = String::from_utf8_lossy(&fs::read(errors).unwrap()).into_owned();
        let Ok(current) = fs::read(folder.join("current")) else { panic!("{test} did not start: {errors}") };
        let (count, input) = current.split_first_chunk().unwrap();
        if !status.success() {
            let last_words = errors.lines().rfind(|line| !line.starts_with("note:")).unwrap_or_default();
            record(folder, &format!("ended by {status} ({last_words})"), input);
        }
        (u64::from_le_bytes(*count), status.success())
    }

    /// What the child does.
    fn try_inputs(&self, folder: &Path, seed: u64, seconds: Option<u64>) {
        let mut corpus = (self.seeds)();
        let mut outcomes = HashSet::new();
        for (index, input) in corpus.iter().enumerate() {
            outcomes.insert(Ok((self.run)(input).unwrap_or_else(|error| panic!("seed {index}: {error}"))));
        }
        std::panic::set_hook(Box::new(|panic| PANICS.lock().unwrap().push(describe(panic))));
        std::thread::spawn(end_the_process_if_stuck);
        let current = File::create(folder.join("current")).unwrap();
        let mut random = fastrand::Rng::with_seed(seed);
        let mut reported = HashSet::new();
        let start = Instant::now();
        while seconds.map_or(TRIED.load(Relaxed) < BRIEF_RUN, |all| start.elapsed().as_secs() < all.max(1)) {
            let input = mutate::mutated(&corpus, self.words, &mut random);
            let count = TRIED.fetch_add(1, Relaxed) + 1;
            current.write_all_at(&[&count.to_le_bytes()[..], &input].concat(), 0).unwrap();
            current.set_len(8 + input.len() as u64).unwrap();

            let result = catch_unwind(AssertUnwindSafe(|| (self.run)(&input)));
            let panics = std::mem::take(&mut *PANICS.lock().unwrap());
            for CaughtPanic { place, message, is_ours } in panics {
                let label = if is_ours || result.is_err() { "panic" } else { "caught in a codec" };
                if reported.insert((label, place.clone())) {
                    record(folder, &format!("{label} at {place}: {message}"), &input);
                }
            }
            // Sizes and offsets in a message would make nearly every outcome a new one.
            let plain = |text: String| text.replace(|it: char| it.is_ascii_digit(), "");
            let is_new =
                result.is_ok_and(|it| outcomes.len() < 500 && outcomes.insert(it.map(plain).map_err(plain)));
            if is_new && input.len() < 1 << 15 {
                corpus.push(input);
            }
        }
    }
}

/// How many inputs this child has begun.
static TRIED: AtomicU64 = AtomicU64::new(0);
/// The panics since the last input began, on any thread.
static PANICS: Mutex<Vec<CaughtPanic>> = Mutex::new(Vec::new());

struct CaughtPanic {
    place: String,
    message: String,
    /// Ours is a finding even if it is caught. A codec's is one only if it is not.
    is_ours: bool,
}

fn describe(panic: &PanicHookInfo<'_>) -> CaughtPanic {
    let place = panic.location().unwrap().to_string();
    // Only this package's files have relative paths. The standard library's panic is its caller's.
    let is_ours = if place.starts_with("/rustc/") || place.starts_with("library/") {
        let trace = std::backtrace::Backtrace::force_capture().to_string();
        let is_standard = |name: &str| {
            ["std::", "core::", "alloc::", "__rust", "rust_"].iter().any(|it| name.starts_with(it))
        };
        let names = trace.lines().filter_map(|line| Some(line.split_once(": ")?.1.trim_start_matches('<')));
        let mut callers = names.skip_while(|name| !name.starts_with("core::panicking"));
        callers
            .find(|name| name.contains("::") && !is_standard(name))
            .is_none_or(|it| it.starts_with("shearpaint"))
    } else {
        Path::new(&place).is_relative()
    };
    CaughtPanic { place, message: panic.payload_as_str().unwrap_or_default().replace('\n', " "), is_ours }
}

/// Saves `input`, and adds a line about it to the folder's report.
fn record(folder: &Path, finding: &str, input: &[u8]) {
    let path: PathBuf =
        (1..).map(|number| folder.join(format!("input-{number}"))).find(|it| !it.exists()).unwrap();
    fs::write(&path, input).unwrap();
    let mut report = File::options().create(true).append(true).open(folder.join("report")).unwrap();
    writeln!(report, "{finding}, with {}", path.file_name().unwrap().display()).unwrap();
}

/// Counts the processor's time and not the clock's, so that a busy machine finds nothing.
fn end_the_process_if_stuck() {
    const TICKS_A_SECOND: u64 = 100;
    let seconds_used = || {
        let status = fs::read_to_string("/proc/self/stat").unwrap();
        let user_and_system = status.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2);
        user_and_system.map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>() / TICKS_A_SECOND
    };
    loop {
        let input = TRIED.load(Relaxed);
        let start = seconds_used();
        while TRIED.load(Relaxed) == input {
            if seconds_used() > start + SECONDS_AN_INPUT {
                eprintln!("one input took over {SECONDS_AN_INPUT} s");
                std::process::exit(1);
            }
            std::thread::sleep(Duration::from_secs(1));
        }
    }
}
