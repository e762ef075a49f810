//! Copies of unsaved work. `docs/files.md` describes the format.
//!
//! Each window has a folder of its own and holds a lock on a file in it. The system lets go of the
//! lock when the process ends, however it ends, so a copy whose lock is free has lost its window.

mod note;
mod reading;
#[cfg(test)]
mod tests;
mod writing;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Cause, Dropped, FileError, FileStamp};
use note::{CopyPart, RecoveryNote, parts_in};
pub use reading::RecoveredPages;
use writing::PartKey;

pub(super) const KEYWORD: &str = "shearpaint-recovery";
const LOCK: &str = "lock";
const COPY: &str = "picture.png";

/// The file that a picture belongs to, and how that file was when last read or written.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SourceFile {
    pub path: Option<PathBuf>,
    pub stamp: Option<FileStamp>,
    /// What the file holds that the picture does not.
    pub dropped: Vec<Dropped>,
    /// Whether the file was saved without the picture's notes, which a later save must not put back.
    pub stripped: bool,
}

impl SourceFile {
    /// The file's name, or "Untitled".
    pub fn name(&self) -> String {
        self.path
            .as_deref()
            .and_then(Path::file_name)
            .map_or("Untitled".into(), |name| name.to_string_lossy().into())
    }
}

/// One window's place for its copy.
#[derive(Debug)]
pub struct RecoverySlot {
    folder: PathBuf,
    /// The parts in the folder that the next copy can use.
    written: Mutex<HashMap<PartKey, CopyPart>>,
    _lock: File,
}

impl RecoverySlot {
    /// Makes and locks a new folder under `root`.
    pub fn create(root: &Path) -> Result<Self, FileError> {
        let create = || {
            fs::create_dir_all(root)?;
            let mut builder = tempfile::Builder::new();
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
            // Until it is locked, a failure takes the folder away again.
            let mut folder = builder.prefix("window-").tempdir_in(root)?;
            Self::lock(folder.path().into()).inspect(|_| folder.disable_cleanup(true))
        };
        create().map_err(|error| Cause::from(error).saving(root))
    }

    fn lock(folder: PathBuf) -> io::Result<Self> {
        // Windows locks only a file that is open for reading or for writing, and appending is neither.
        let lock =
            File::options().read(true).write(true).create(true).truncate(false).open(folder.join(LOCK))?;
        lock.try_lock()?;
        Ok(Self { folder, written: Mutex::default(), _lock: lock })
    }

    /// Takes the newest copy whose window is gone, if there is one.
    pub fn claim_abandoned(root: &Path) -> Option<Self> {
        let mut copies = Vec::new();
        for folder in fs::read_dir(root).ok()?.flatten().map(|entry| entry.path()) {
            match fs::metadata(folder.join(COPY)).and_then(|copy| copy.modified()) {
                Ok(modified) => copies.push((modified, folder)),
                // Its window ended in the middle of its first copy, or of deleting its last.
                Err(error) if error.kind() == io::ErrorKind::NotFound && !parts_in(&folder).is_empty() => {
                    if let Some(slot) =
                        Self::lock(folder).ok().filter(|slot| !slot.folder.join(COPY).exists())
                    {
                        slot.discard();
                    }
                }
                Err(_) => {}
            }
        }
        copies.sort();
        copies.into_iter().rev().find_map(|(_, folder)| Self::lock(folder).ok())
    }

    fn note(&self) -> Option<RecoveryNote> {
        let file = BufReader::new(File::open(self.folder.join(COPY)).ok()?);
        let reader = png::Decoder::new_with_limits(file, png::Limits { bytes: 1 << 30 }).read_info().ok()?;
        let chunk = reader.info().utf8_text.iter().find(|chunk| chunk.keyword == KEYWORD)?;
        serde_json::from_str(&chunk.get_text().ok()?).ok()
    }

    /// A copy whose note cannot be read still opens, as an untitled picture.
    pub fn source(&self) -> SourceFile {
        self.note().unwrap_or_default().source()
    }

    fn written_parts(&self) -> MutexGuard<'_, HashMap<PartKey, CopyPart>> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Deletes the copy. Merely dropping the slot leaves it for the next start.
    pub fn discard(self) {
        // The copy goes while the lock is held, so that no other window can take it in between.
        // One that cannot be deleted is only offered again.
        let _ = fs::remove_file(self.folder.join(COPY));
        let Self { folder, _lock, .. } = self;
        drop(_lock);
        let _ = fs::remove_dir_all(folder);
    }
}
