//! A clipboard whose owner offers bytes under media types, as on X11 and Wayland.
//!
//! This module chooses the types, and encodes and decodes. A [`Transport`] only moves the bytes.

use std::error::Error;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{NO_PICTURE, open_copied, plain_text};
use crate::editor::Clipboard;
use crate::file;
use crate::raster::{Picture, Progress, check_memory};

const PNG: &str = "image/png";
/// The pictures that we ask for. Those that lose nothing come first.
const PICTURE_TYPES: [&str; 7] =
    [PNG, "image/tiff", "image/bmp", "image/x-bmp", "image/webp", "image/jpeg", "image/gif"];
const FILE_LIST_TYPES: [&str; 2] = ["text/uri-list", "x-special/gnome-copied-files"];
const UTF8_TYPES: [&str; 3] = ["UTF8_STRING", "text/plain;charset=utf-8", "text/plain"];
const LATIN1_TYPE: &str = "STRING";

/// How long the clipboard's owner may be silent. It may encode a large picture only when asked for it.
const TIMEOUT: Duration = Duration::from_secs(20);

/// A result whose error is only ever shown as words.
pub type TransportResult<T> = Result<T, Box<dyn Error>>;

/// A window system's way of passing the clipboard's bytes between programs.
pub trait Transport: Send + Sync {
    /// Takes the clipboard, and offers `bytes` under each of `types`.
    fn offer(&self, types: &[&str], bytes: Vec<u8>) -> TransportResult<()>;
    /// Lists the types that the owner offers. An empty clipboard has none.
    fn types(&self, progress: &Progress) -> TransportResult<Vec<String>>;
    /// Asks the owner for the bytes of one type.
    fn read(&self, media_type: &str, progress: &Progress) -> TransportResult<Vec<u8>>;
}

/// The editor's clipboard on top of a [`Transport`].
pub struct MimeClipboard<T>(pub T);

impl<T: Transport> MimeClipboard<T> {
    /// Prefers a picture of a known type, then a copied file, and then any other picture.
    fn read_picture(&self, progress: &Progress) -> TransportResult<Picture> {
        let offered = self.0.types(progress)?;
        let known_type = first_offered(&PICTURE_TYPES, &offered);
        if let (None, Some(list_type)) = (known_type, first_offered(&FILE_LIST_TYPES, &offered)) {
            return Ok(open_copied(&local_paths(&self.0.read(list_type, progress)?), progress)?);
        }
        let any_type = offered.iter().map(String::as_str).find(|name| name.starts_with("image/"));
        let bytes = self.0.read(known_type.or(any_type).ok_or(NO_PICTURE)?, progress)?;
        Ok(file::open_bytes(&bytes)?.picture)
    }

    fn offer_picture(&self, picture: &Picture, progress: &Progress) -> TransportResult<()> {
        // Noise does not shrink, and a growing buffer doubles.
        check_memory(2 * picture.bytes().len() as u64)?;
        let mut png = Vec::new();
        file::quick_png(&mut png, picture, &Default::default(), None, progress)?;
        self.0.offer(&[PNG], png)
    }
}

impl<T: Transport> Clipboard for MimeClipboard<T> {
    fn put(&self, picture: &Picture, progress: &Progress) -> Result<(), String> {
        self.offer_picture(picture, progress).map_err(|error| error.to_string())
    }

    fn put_text(&self, text: &str) -> Result<(), String> {
        self.0.offer(&UTF8_TYPES, text.into()).map_err(|error| error.to_string())
    }

    fn get(&self, progress: &Progress) -> Result<Picture, String> {
        self.read_picture(progress).map_err(|error| error.to_string())
    }

    fn text(&self, progress: &Progress) -> Option<String> {
        let offered = self.0.types(progress).ok()?;
        let text_type = first_offered(&UTF8_TYPES, &offered).or(first_offered(&[LATIN1_TYPE], &offered))?;
        match String::from_utf8(self.0.read(text_type, progress).ok()?) {
            Ok(text) => plain_text(&text),
            Err(latin1) => plain_text(&latin1.into_bytes().into_iter().map(char::from).collect::<String>()),
        }
    }
}

fn first_offered(wanted: &[&'static str], offered: &[String]) -> Option<&'static str> {
    wanted.iter().copied().find(|wanted| offered.iter().any(|name| name == wanted))
}

/// Calls `poll` until it returns something, the wait is cancelled, or the owner has been silent for too
/// long. `poll` is told how long it may block, which is ever longer.
pub fn wait_for<T>(
    progress: &Progress,
    mut poll: impl FnMut(Duration) -> TransportResult<Option<T>>,
) -> TransportResult<T> {
    let start = Instant::now();
    while start.elapsed() < TIMEOUT {
        let pause = (start.elapsed() / 8).clamp(Duration::from_micros(100), Duration::from_millis(20));
        if let Some(found) = poll(pause)? {
            return Ok(found);
        }
        progress.advance(0)?;
    }
    Err("the program that holds the clipboard does not answer".into())
}

/// Adds a part that has arrived to the rest. The owner can send more than there is memory for.
pub fn append_part(whole: &mut Vec<u8>, part: &[u8]) -> TransportResult<()> {
    whole.try_reserve(part.len()).map_err(|_| "there is not enough memory")?;
    whole.extend_from_slice(part);
    Ok(())
}

/// Picks the local files out of a list of URIs, one to a line.
fn local_paths(list: &[u8]) -> Vec<PathBuf> {
    let path_of = |line: &[u8]| {
        let mut path = line.trim_ascii().strip_prefix(b"file:")?;
        // After two slashes comes the machine's name, which is usually empty.
        if let Some(host_and_path) = path.strip_prefix(b"//") {
            path = &host_and_path[memchr::memchr(b'/', host_and_path)?..];
        }
        Some(OsString::from_vec(percent_encoding::percent_decode(path).collect()).into())
    };
    list.split(|&byte| byte == b'\n').filter_map(path_of).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_list_of_files_is_read_as_file_managers_write_it() {
        let list = b"copy\n# a comment\r\nfile:///tmp/caf%C3%A9%20au%20lait.png\r\nfile://localhost/a.jpg\nfile:/b.gif\nsmb://c/d";
        assert_eq!(
            super::local_paths(list),
            ["/tmp/café au lait.png", "/a.jpg", "/b.gif"].map(std::path::PathBuf::from)
        );
    }
}
