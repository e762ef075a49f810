//! Hands a file to the program that the system has for it.

use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

/// Some launchers run for as long as the viewer does, so one that has not failed by then has worked.
const PATIENCE: Duration = Duration::from_millis(1500);

/// Tries each of the system's launchers in turn. A failure is its cause, in words.
pub fn show(path: &Path) -> Result<(), String> {
    let mut cause = String::from("this system has no launcher, such as xdg-open");
    for mut launcher in system_launcher::commands(path) {
        let started = launcher.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        match started.map(fails_soon) {
            Ok(false) => return Ok(()),
            Ok(true) => cause = format!("{} found no program for it", launcher.get_program().display()),
            Err(_) => {}
        }
    }
    Err(cause)
}

fn fails_soon(mut launcher: Child) -> bool {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Ok(Some(status)) = launcher.try_wait() {
            return !status.success();
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    // A process that nobody waits for stays in the system's table after it has ended.
    let _ = std::thread::Builder::new().spawn(move || launcher.wait());
    false
}
