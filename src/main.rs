//! The `shearpaint` program.

// On Windows, the window opens with no console behind it. A prompt does not wait for such a program, so
// the package also has `shearpaint.com`: see tests/package/console.rs.
#![cfg_attr(feature = "gui", windows_subsystem = "windows")]

fn main() -> std::process::ExitCode {
    shearpaint::run()
}
