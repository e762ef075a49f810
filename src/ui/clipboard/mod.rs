//! The system's clipboard, with straight alpha. egui's own images are premultiplied and lossy.

#[cfg(target_os = "linux")]
mod offers;
mod portable;
#[cfg(target_os = "linux")]
mod x11;

use std::path::PathBuf;
use std::sync::Arc;

use crate::editor::Clipboard;
use crate::file;
use crate::raster::{Picture, Progress};

const NO_PICTURE: &str = "there is no picture on the clipboard";

pub fn of_system() -> Arc<dyn Clipboard> {
    #[cfg(target_os = "linux")]
    if std::env::var_os("WAYLAND_DISPLAY").is_none_or(|name| name.is_empty()) {
        return Arc::new(offers::Typed(x11::X11::default()));
    }
    Arc::new(portable::Portable::default())
}

/// The first picture among files that were copied in a file manager.
fn open_copied(paths: &[PathBuf], progress: &Progress) -> Result<Picture, String> {
    let mut first_failure = None;
    for path in paths {
        match file::open_watched(path, progress) {
            Ok(opened) => return Ok(opened.picture),
            Err(failure) => drop(first_failure.get_or_insert(failure.to_string())),
        }
    }
    Err(first_failure.unwrap_or(NO_PICTURE.into()))
}
