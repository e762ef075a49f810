//! What the program prints. Results go to standard output, and all else to standard error, a line at a time.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use super::Failure;

/// Standard output, on which a reader that has seen enough, such as `head`, is no failure.
pub struct StandardOutput;

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut out = io::stdout().lock();
        match out.write_all(bytes).and_then(|()| out.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error),
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Prints a result on standard output.
pub fn print(text: &str) -> Result<(), Failure> {
    StandardOutput
        .write_all(text.as_bytes())
        .map_err(|error| Failure::Failed(format!("cannot write to standard output: {error}")))
}

/// Prints one line on standard error. If that is closed there is nobody left to tell.
pub fn print_note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", line.replace(char::is_control, " "));
}

pub fn print_warning(warning: impl Display) {
    print_note(&format!("warning: {warning}"));
}

pub fn print_error(error: impl Display) {
    print_note(&format!("error: {error}"));
}
