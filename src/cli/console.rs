//! What the program prints. Results go to standard output, and all else to standard error, a line at a time.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use super::Failure;

/// Prints a result. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints one line on standard error. If that is closed there is nobody left to tell.
pub fn print_note(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", line.replace(char::is_control, " "));
}

pub fn print_warning(warning: impl Display) {
    print_note(&format!("warning: {warning}"));
}

pub fn print_error(error: impl Display) {
    print_note(&format!("error: {error}"));
}
