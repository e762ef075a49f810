//! Keeps a copy of a file that a run may be about to replace by mistake.
//!
//! A shell turns `straighten *.png --json` into `straighten IN OUT --json` if exactly two files match, and
//! the program cannot tell that from what was meant.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::Failure;
use super::inputs::FilePair;
use super::report::Report;
use crate::file::is_same_file;

/// Runs `replace`, having first copied an existing OUT to a free name beside it. The copy stays, and a warning
/// names it, only if OUT then has other bytes.
pub fn keeping_old_output(
    FilePair { input, output }: &FilePair,
    replace: impl FnOnce() -> Result<Report, Failure>,
) -> Result<Report, Failure> {
    if !output.is_file() || is_same_file(input, output) {
        return replace();
    }
    let name = output.display();
    let refusal =
        |error| Failure::Failed(format!("cannot keep a copy of {name}, so it is left as it is: {error}"));
    let old_bytes = fs::read(output).map_err(refusal)?;
    let copy = copy_beside(output).map_err(refusal)?;
    let mut result = replace();
    match &mut result {
        Ok(report) if !fs::read(output).is_ok_and(|bytes| bytes == old_bytes) => report.warn(format!(
            "{name} was taken as OUT and replaced. The old one is kept as {}. To measure only, use `measure`",
            copy.display()
        )),
        _ => drop(fs::remove_file(copy)),
    }
    result
}

/// Copies `page.png` to `page.old.png`, or if that is taken to `page.old2.png` and so on.
fn copy_beside(path: &Path) -> io::Result<PathBuf> {
    let marked =
        |mark: &str| path.with_extension(mark).with_added_extension(path.extension().unwrap_or_default());
    let mut copy = marked("old");
    let mut number = 1;
    while copy.symlink_metadata().is_ok() {
        number += 1;
        copy = marked(&format!("old{number}"));
    }
    let mut old = File::open(path)?;
    let mut new = File::create_new(&copy)?;
    // Some file systems have no permissions or dates to set.
    let _ = new.set_permissions(old.metadata()?.permissions());
    if let Err(error) = io::copy(&mut old, &mut new) {
        let _ = fs::remove_file(&copy);
        return Err(error);
    }
    let _ = old.metadata()?.modified().and_then(|time| new.set_modified(time));
    Ok(copy)
}
