//! The command line.

mod arguments;
mod batch;
mod commands;
mod convert;
mod inputs;
mod straighten;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::file::FileError;
use crate::raster::ParseError;
pub use arguments::Arguments;
use arguments::Command;

/// Why a run ends without doing its job.
pub enum Failure {
    Usage(String),
    Failed(String),
    File(FileError),
    /// Some of many files failed, and have been named.
    Told,
}

impl Failure {
    fn tell(&self) {
        match self {
            Self::Usage(message) | Self::Failed(message) => tell(&format!("error: {message}")),
            Self::File(error) => tell(&format!("error: {error}")),
            Self::Told => {}
        }
    }
}

impl From<ParseError> for Failure {
    fn from(error: ParseError) -> Self {
        Self::Usage(error.to_string())
    }
}

/// Runs what the process's arguments ask for. `window` is called when they name no subcommand.
pub fn run(window: impl FnOnce(Option<PathBuf>) -> Result<(), String>) -> ExitCode {
    let arguments = Arguments::try_parse();
    if !matches!(arguments, Ok(Arguments { command: None, .. })) {
        crate::process::use_console();
    }
    let result = match arguments {
        Ok(Arguments { file, command: None }) => window(file).map_err(Failure::Failed),
        Ok(Arguments { command: Some(command), .. }) => {
            crate::process::tidy_up_if_interrupted();
            match command {
                Command::Plan(arguments) => commands::plan(&arguments),
                Command::Rotate(arguments) => commands::rotate(&arguments),
                Command::Apply(arguments) => commands::apply(&arguments),
                Command::Replay(arguments) => commands::replay(&arguments),
                Command::Straighten(arguments) => straighten::straighten(&arguments),
            }
        }
        Err(error) if error.use_stderr() => Err(Failure::Usage(one_line(&error))),
        Err(help) => print(&help.to_string()),
    };
    let Err(failure) = result else { return ExitCode::SUCCESS };
    failure.tell();
    ExitCode::from(if matches!(failure, Failure::Usage(_)) { 2 } else { 1 })
}

/// The complaint and any tip, without the usage that follows them.
fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().map(str::trim);
    let lines =
        lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more information"));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ") + " (see --help)"
}

/// A reader that has seen enough, such as `head`, is no failure.
fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::Failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// One line on standard error. If that is closed there is nobody left to tell.
fn tell(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", line.replace(char::is_control, " "));
}
