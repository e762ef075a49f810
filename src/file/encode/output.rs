//! Where a file's bytes go: to a path, or to a stream. Neither gets any until all are written.

use std::io::{Cursor, Seek, Write};
use std::path::Path;
use std::time::SystemTime;

use crate::file::Cause;
use crate::file::atomic::Replacement;

/// What the encoders write to. Some go back to fill in a length or a pointer.
pub trait WriteSeek: Write + Seek {}
impl<T: Write + Seek> WriteSeek for T {}

/// The place that a file is saved to, and what has been written for it so far.
pub enum Output<'a> {
    /// The temporary file is made only when there is something to write.
    File {
        path: &'a Path,
        replacement: Option<Replacement>,
    },
    Stream {
        stream: &'a mut dyn Write,
        bytes: Cursor<Vec<u8>>,
    },
}

impl Output<'_> {
    pub fn writer(&mut self) -> Result<&mut dyn WriteSeek, Cause> {
        Ok(match self {
            Self::File { replacement: Some(replacement), .. } => replacement.writer(),
            Self::File { path, replacement } => replacement.insert(Replacement::of(path)?).writer(),
            Self::Stream { bytes, .. } => bytes,
        })
    }

    /// Forgets what has been written.
    pub fn restart(&mut self) {
        match self {
            Self::File { replacement, .. } => *replacement = None,
            Self::Stream { bytes, .. } => *bytes = Cursor::default(),
        }
    }

    /// The file that has been written, which is not yet in its place.
    pub fn into_replacement(self) -> Result<Replacement, Cause> {
        match self {
            Self::File { replacement, .. } => replacement.ok_or(Cause::Empty),
            Self::Stream { .. } => Err(Cause::Unsupported("holding back a stream".into())),
        }
    }

    /// Hands over what has been written. With `modified`, a file gets that date.
    pub fn commit(self, modified: Option<SystemTime>) -> Result<(), Cause> {
        match self {
            Self::File { replacement, .. } => replacement.ok_or(Cause::Empty)?.commit(modified),
            Self::Stream { stream, bytes } => {
                stream.write_all(bytes.get_ref()).and_then(|()| stream.flush()).map_err(Cause::Io)
            }
        }
    }
}
