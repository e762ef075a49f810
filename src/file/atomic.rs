//! Writing a file so that it is always either the old one or the whole new one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use tempfile::TempPath;

use super::Cause;

/// Enough about a file to notice that something else has changed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct FileStamp {
    length: u64,
    modified: Option<SystemTime>,
}

impl FileStamp {
    /// `None` if there is no such file.
    pub fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().as_ref().map(Self::from)
    }
}

impl From<&fs::Metadata> for FileStamp {
    fn from(file: &fs::Metadata) -> Self {
        Self { length: file.len(), modified: file.modified().ok() }
    }
}

/// False if either does not exist.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}

/// The temporary files that exist. They are made and put in place only under this lock.
fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes what is half written, and lets nothing more be begun or finished while `end` ends the process.
pub fn abandon_writing(end: impl FnOnce()) {
    let paths = unfinished();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    end();
}

/// Takes a path off that list when it is dropped.
struct UnfinishedEntry(PathBuf);

impl Drop for UnfinishedEntry {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

/// A temporary file beside another, whose place it takes once it is whole. Dropping it deletes it.
/// Symbolic links are followed, and an existing file's permissions are kept.
pub struct Replacement {
    writer: BufWriter<File>,
    destination: CommitTarget,
}

/// Where the bytes go when a [`Replacement`] is committed.
enum CommitTarget {
    File {
        temporary: TempPath,
        target: PathBuf,
        _entry: UnfinishedEntry,
    },
    /// A device or a pipe is written to, never replaced.
    Stream(File),
}

impl Replacement {
    /// Begins a file that is to take the place of `path`, which need not exist.
    pub fn of(path: &Path) -> Result<Self, Cause> {
        let new = |file, destination| Self { writer: BufWriter::with_capacity(1 << 18, file), destination };
        let old = fs::metadata(path).ok();
        if let Some(old) = &old {
            if old.permissions().readonly() {
                return Err(io::Error::other("the file is read-only").into());
            }
            // Renaming needs no right to the file itself, so ask for that separately.
            let file = File::options().write(true).open(path)?;
            if !old.is_file() {
                // Some formats go back over what they have written, which a pipe cannot.
                return Ok(new(tempfile::tempfile()?, CommitTarget::Stream(file)));
            }
        }
        let target = follow_links(path)?;
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut paths = unfinished();
        // Opened by hand, so that a new file gets the usual permissions and errors name no odd path.
        let made = tempfile::Builder::new()
            .prefix(".shearpaint-")
            .suffix(".tmp")
            .make_in(folder, |path| File::create_new(path));
        let (file, temporary) = made?.into_parts();
        paths.push(temporary.to_path_buf());
        drop(paths);
        if let Some(old) = &old {
            copy_access(old, &file);
        }
        Ok(new(
            file,
            CommitTarget::File { _entry: UnfinishedEntry(temporary.to_path_buf()), temporary, target },
        ))
    }

    pub fn writer(&mut self) -> &mut BufWriter<File> {
        &mut self.writer
    }

    /// Puts what was written in the place of the old file. With `modified`, it gets that date.
    pub fn commit(self, modified: Option<SystemTime>) -> Result<(), Cause> {
        let mut file = self.writer.into_inner().map_err(io::IntoInnerError::into_error)?;
        match self.destination {
            CommitTarget::Stream(mut stream) => {
                file.rewind()?;
                io::copy(&mut file, &mut stream)?;
            }
            CommitTarget::File { mut temporary, target, _entry } => {
                if let Some(modified) = modified {
                    file.set_modified(modified)?;
                }
                sync(&file)?;
                drop(file);
                if cfg!(windows) {
                    // On some of its file systems, a file that is held open for its pages cannot be replaced.
                    // Where it can, it does not matter if this fails.
                    let _ = super::stored::bytes::release(&target);
                }
                let _lock = unfinished();
                rename(&temporary, &target)?;
                temporary.disable_cleanup(true);
            }
        }
        Ok(())
    }
}

/// On macOS the full sync is one that network shares refuse, and some file systems have none at all.
fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    #[cfg(target_os = "macos")]
    let synced = synced.or_else(|_| rustix::fs::fsync(file).map_err(io::Error::from));
    match synced {
        Err(error) if matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput) => {
            Ok(())
        }
        synced => synced,
    }
}

/// Unlike tempfile's own, the standard library's takes long paths on Windows. There a virus scanner or
/// a viewer may hold either file for a moment, which forbids it.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    for wait in 0..8 {
        match fs::rename(from, to) {
            Err(error)
                if cfg!(windows) && matches!(error.raw_os_error(), Some(DENIED | SHARING_VIOLATION)) =>
            {
                std::thread::sleep(std::time::Duration::from_millis(5 << wait));
            }
            renamed => return renamed,
        }
    }
    Err(io::Error::other("another program has the file open"))
}

/// Replaces the file at `path` with what `write` writes, unless that fails.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> Result<(), Cause>,
) -> Result<(), Cause> {
    let mut replacement = Replacement::of(path)?;
    write(replacement.writer())?;
    replacement.commit(None)
}

/// Where `path` leads, even if no file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("the symbolic links form a loop"))
}

/// As far as allowed: only root can give a file away, and some file systems have no permissions.
fn copy_access(old: &fs::Metadata, new: &File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(new, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(new, None, Some(old.gid())));
    }
    let _ = new.set_permissions(old.permissions());
}
