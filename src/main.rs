//! The `shearpaint` program.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    shearpaint::run()
}
