//! A clipboard whose owner offers bytes under media types, as on Linux.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::time::Duration;

use super::{NO_PICTURE, open_copied};
use crate::editor::Clipboard;
use crate::file;
use crate::raster::{Picture, Progress, check_memory};

const PNG: &str = "image/png";
/// Those that lose nothing come first.
const PICTURES: [&str; 7] =
    [PNG, "image/tiff", "image/bmp", "image/x-bmp", "image/webp", "image/jpeg", "image/gif"];
const FILES: [&str; 2] = ["text/uri-list", "x-special/gnome-copied-files"];
const TEXTS: [&str; 4] = ["UTF8_STRING", "text/plain;charset=utf-8", "text/plain", "STRING"];

/// How long the owner may be silent. It may encode a large picture only when asked for it.
pub const PATIENCE: Duration = Duration::from_secs(20);
pub const NO_ANSWER: &str = "the program that holds the clipboard does not answer";

/// Each fails with the cause, in words.
pub trait Offers: Send + Sync {
    fn offer(&self, types: &[&str], bytes: Vec<u8>) -> Result<(), String>;
    /// Empty if the clipboard is.
    fn types(&self, progress: &Progress) -> Result<Vec<String>, String>;
    fn read(&self, media_type: &str, progress: &Progress) -> Result<Vec<u8>, String>;
}

pub struct Typed<T>(pub T);

impl<T: Offers> Clipboard for Typed<T> {
    fn put(&self, picture: &Picture, progress: &Progress) -> Result<(), String> {
        // Noise does not shrink, and a growing buffer doubles.
        check_memory(2 * picture.bytes().len() as u64).map_err(|error| error.to_string())?;
        let mut png = Vec::new();
        file::quick_png(&mut png, picture, &Default::default(), None, progress)
            .map_err(|cause| cause.to_string())?;
        self.0.offer(&[PNG], png)
    }

    fn put_text(&self, text: &str) -> Result<(), String> {
        // The last is not UTF-8.
        self.0.offer(&TEXTS[..3], text.into())
    }

    fn get(&self, progress: &Progress) -> Result<Picture, String> {
        let types = self.0.types(progress)?;
        let offered = |wanted: &[&'static str]| {
            wanted.iter().copied().find(|wanted| types.iter().any(|offered| offered == wanted))
        };
        let other = || types.iter().map(String::as_str).find(|offered| offered.starts_with("image/"));
        match (offered(&PICTURES), offered(&FILES)) {
            (None, Some(list)) => open_copied(&paths(&self.0.read(list, progress)?), progress),
            (picture, _) => {
                let bytes = self.0.read(picture.or_else(other).ok_or(NO_PICTURE)?, progress)?;
                Ok(file::open_bytes(&bytes).map_err(|cause| cause.to_string())?.picture)
            }
        }
    }

    fn text(&self, progress: &Progress) -> Option<String> {
        let types = self.0.types(progress).ok()?;
        let offered = TEXTS.into_iter().find(|wanted| types.iter().any(|offered| offered == wanted))?;
        // What is not UTF-8 is Latin-1, as X11 defines STRING.
        let text = String::from_utf8(self.0.read(offered, progress).ok()?)
            .unwrap_or_else(|other| other.into_bytes().into_iter().map(char::from).collect());
        // Some programs answer a request for text with the bytes of their picture.
        Some(text.trim_end_matches('\0').replace("\r\n", "\n")).filter(|text| !text.contains('\0'))
    }
}

/// The local files in a list of URIs.
fn paths(list: &[u8]) -> Vec<PathBuf> {
    let path = |line: &[u8]| {
        let rest = line.trim_ascii().strip_prefix(b"file:")?;
        // After two slashes comes the machine's name, which is usually empty.
        let rest =
            rest.strip_prefix(b"//").map_or(Some(rest), |rest| rest.get(memchr::memchr(b'/', rest)?..))?;
        Some(OsString::from_vec(percent_encoding::percent_decode(rest).collect()).into())
    };
    list.split(|&byte| byte == b'\n').filter_map(path).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_list_of_files_is_read_as_file_managers_write_it() {
        let list = b"copy\n# a comment\r\nfile:///tmp/caf%C3%A9%20au%20lait.png\r\nfile://localhost/a.jpg\nfile:/b.gif\nsmb://c/d";
        assert_eq!(
            super::paths(list),
            ["/tmp/café au lait.png", "/a.jpg", "/b.gif"].map(std::path::PathBuf::from)
        );
    }
}
