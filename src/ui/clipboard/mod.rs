//! The system's clipboard, with straight alpha. egui's own images are premultiplied and lossy.
//!
//! On Linux, `mime` turns pictures and text into bytes of a media type, which `x11` or `wayland`
//! carries. Elsewhere `portable` leaves both jobs to arboard.

#[cfg(target_os = "linux")]
mod mime;
#[cfg(not(target_os = "linux"))]
mod portable;
#[cfg(target_os = "linux")]
mod wayland;
#[cfg(target_os = "linux")]
mod x11;

use std::any::Any;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use eframe::CreationContext;

use crate::editor::Clipboard;
use crate::file;
use crate::raster::{Picture, Progress};

const NO_PICTURE: &str = "there is no picture on the clipboard";

/// Returns the clipboard of the window system that `window` is on.
///
/// Wayland's needs a thread, which stops when the value left in `thread` is dropped. The caller keeps
/// that until the window has closed.
#[cfg(target_os = "linux")]
pub fn of_system(window: &CreationContext<'_>, thread: &mut Option<Box<dyn Any>>) -> Arc<dyn Clipboard> {
    use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
    if let Ok(RawDisplayHandle::Wayland(display)) = window.display_handle().map(|handle| handle.as_raw())
        && let Ok((wayland, listener_thread)) = wayland::Wayland::connect(display)
    {
        *thread = Some(Box::new(listener_thread));
        return Arc::new(mime::MimeClipboard(wayland));
    }
    Arc::new(mime::MimeClipboard(x11::X11::default()))
}

/// Returns the system's clipboard, which needs neither the window nor a thread.
#[cfg(not(target_os = "linux"))]
pub fn of_system(_: &CreationContext<'_>, _: &mut Option<Box<dyn Any>>) -> Arc<dyn Clipboard> {
    Arc::new(portable::ArboardClipboard::default())
}

/// Opens the first picture among files that were copied in a file manager.
fn open_copied(paths: &[PathBuf], progress: &Progress) -> Result<Picture, String> {
    let mut failures = Vec::new();
    for path in paths {
        match file::open_with_progress(path, progress) {
            Ok(opened) => return Ok(opened.picture),
            Err(failure) => failures.push(failure.to_string()),
        }
    }
    Err(failures.into_iter().next().unwrap_or(NO_PICTURE.into()))
}

/// Gives pasted text plain line feeds. Some programs answer a request for text with the bytes of their
/// picture, and for those it returns `None`.
fn plain_text(pasted: &str) -> Option<String> {
    let text = pasted.trim_end_matches('\0');
    (!text.contains('\0')).then(|| text.replace("\r\n", "\n"))
}

/// Locks `shared` even after a panic on another thread, so that one failed copy does not end all copying.
fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
