//! The system's clipboard, with straight alpha. egui's own images are premultiplied and lossy.

#[cfg(target_os = "linux")]
mod offers;
#[cfg(not(target_os = "linux"))]
mod portable;
#[cfg(target_os = "linux")]
mod wayland;
#[cfg(target_os = "linux")]
mod x11;

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;

use crate::editor::Clipboard;
use crate::file;
use crate::raster::{Picture, Progress};

const NO_PICTURE: &str = "there is no picture on the clipboard";

/// `thread` gets what must be dropped once the window has closed.
#[cfg(target_os = "linux")]
pub fn of_system(
    window: &eframe::CreationContext<'_>,
    thread: &mut Option<Box<dyn Any>>,
) -> Arc<dyn Clipboard> {
    use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
    if let Ok(RawDisplayHandle::Wayland(display)) = window.display_handle().map(|handle| handle.as_raw())
        && let Ok((wayland, listening)) = wayland::Wayland::connect(display)
    {
        *thread = Some(Box::new(listening));
        return Arc::new(offers::Typed(wayland));
    }
    Arc::new(offers::Typed(x11::X11::default()))
}

#[cfg(not(target_os = "linux"))]
pub fn of_system(_: &eframe::CreationContext<'_>, _: &mut Option<Box<dyn Any>>) -> Arc<dyn Clipboard> {
    Arc::new(portable::Portable::default())
}

/// The first picture among files that were copied in a file manager.
fn open_copied(paths: &[PathBuf], progress: &Progress) -> Result<Picture, String> {
    let mut first_failure = None;
    for path in paths {
        match file::open_with_progress(path, progress) {
            Ok(opened) => return Ok(opened.picture),
            Err(failure) => drop(first_failure.get_or_insert(failure.to_string())),
        }
    }
    Err(first_failure.unwrap_or(NO_PICTURE.into()))
}
