//! `shearpaint.com`, the console program in the Windows package.
//!
//! A prompt does not wait for a program that opens windows, and a console program always brings a console
//! with it. So `shearpaint.exe` is the first kind, and this is the second: it runs that with the same
//! arguments and streams, and waits. Typed without an extension, `.com` is found before `.exe`.

use std::env;
use std::io;
use std::process::{self, Command, ExitStatus};

fn run_program() -> io::Result<ExitStatus> {
    let program = env::current_exe()?.with_file_name("shearpaint.exe");
    Command::new(program).args(env::args_os().skip(1)).status()
}

fn main() {
    match run_program() {
        Ok(status) => process::exit(status.code().unwrap_or(1)),
        Err(error) => {
            eprintln!("error: cannot run shearpaint.exe, which must be in the same folder: {error}");
            process::exit(1);
        }
    }
}
