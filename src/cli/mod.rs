//! The command line. Each subcommand has a module, and is a thin layer over `page`, `replay` and `file`.
//!
//! [`inputs`] turns names into files, [`batch`] shares the files among the cores, and [`convert`] takes one
//! file from IN to OUT a page at a time. What there is to say about a file is gathered in a [`report`].

mod arguments;
mod backup;
mod batch;
mod console;
mod convert;
mod inputs;
mod lossless;
mod measure;
mod page;
mod plan;
mod replay;
mod report;
mod rotate;
mod spin;
mod straighten;
mod streams;
mod values;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::file::FileError;
use crate::raster::ParseError;
pub use arguments::Arguments;
use arguments::Subcommand;

/// Why a run ends without doing its job.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The arguments are wrong, whatever the files hold.
    #[error("{0}")]
    Usage(String),
    /// The arguments make sense, but the job could not be done.
    #[error("{0}")]
    Failed(String),
    #[error(transparent)]
    File(#[from] FileError),
    /// Some files of a batch failed. Each has had its own line already.
    #[error("some files failed")]
    AlreadyPrinted,
}

impl From<ParseError> for Failure {
    fn from(error: ParseError) -> Self {
        Self::Usage(error.to_string())
    }
}

/// Runs what the process's arguments ask for. `open_window` is called when they name no subcommand.
pub fn run(open_window: impl FnOnce(Option<PathBuf>) -> Result<(), String>) -> ExitCode {
    let arguments = Arguments::try_parse_from(values::join_split_pivot(std::env::args_os().collect()));
    if !matches!(arguments, Ok(Arguments { subcommand: None, .. })) {
        crate::process::use_console();
    }
    let result = match arguments {
        Ok(Arguments { file, subcommand: None }) => open_window(file).map_err(Failure::Failed),
        Ok(Arguments { subcommand: Some(subcommand), .. }) => {
            crate::process::tidy_up_if_interrupted();
            run_subcommand(&subcommand)
        }
        Err(error) if error.use_stderr() => Err(Failure::Usage(one_line(&error))),
        Err(help) => console::print(&help.to_string()),
    };
    let Err(failure) = result else { return ExitCode::SUCCESS };
    let status = match failure {
        Failure::AlreadyPrinted => return ExitCode::FAILURE,
        Failure::Failed(_) | Failure::File(_) => 1,
        Failure::Usage(_) => 2,
    };
    console::print_error(failure);
    ExitCode::from(status)
}

fn run_subcommand(subcommand: &Subcommand) -> Result<(), Failure> {
    match subcommand {
        Subcommand::Plan(arguments) => plan::plan(arguments),
        Subcommand::Rotate(arguments) => rotate::rotate(arguments),
        Subcommand::Apply(arguments) => rotate::apply(arguments),
        Subcommand::Replay(arguments) => replay::replay(arguments),
        Subcommand::Spin(arguments) => spin::spin(arguments),
        Subcommand::Straighten(arguments) => straighten::straighten(arguments),
        Subcommand::Measure(arguments) => measure::measure(&arguments.names, &arguments.tilt),
    }
}

/// Clap's complaint and any tip as one line, without the usage that follows them.
fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().map(str::trim);
    let lines =
        lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more information"));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ") + " (see --help)"
}

#[cfg(test)]
pub use tests::run_words;

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs a subcommand in this process, and says whether it succeeded. `words` lack the program's name.
    pub fn run_words(words: &[&str]) -> bool {
        let arguments = Arguments::try_parse_from(["shearpaint"].iter().chain(words)).unwrap();
        run_subcommand(&arguments.subcommand.unwrap()).inspect_err(|failure| eprintln!("{failure}")).is_ok()
    }
}
