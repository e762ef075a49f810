//! Writing a file so that it is always either the old one or the whole new one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Cause;

/// Enough about a file to notice that something else has changed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    /// `None` if there is no such file.
    pub fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|file| Self { length: file.len(), modified: file.modified().ok() })
    }
}

/// Has `write` fill a temporary file beside `path`, and then puts that in its place. Symbolic links
/// are followed, and an existing file's permissions are kept.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<(), Cause>,
) -> Result<(), Cause> {
    let fill = |file: &File| {
        let mut writer = BufWriter::with_capacity(1 << 18, file);
        write(&mut writer)?;
        Ok::<_, Cause>(writer.flush()?)
    };
    let old = fs::metadata(path).ok();
    if let Some(old) = &old {
        if old.permissions().readonly() {
            return Err(io::Error::other("the file is read-only").into());
        }
        // Renaming needs no right to the file itself, so ask for that separately.
        let file = File::options().write(true).open(path)?;
        if !old.is_file() {
            // A device or a pipe is written to, never replaced.
            return fill(&file);
        }
    }

    let target = follow_links(path)?;
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand, so that a new file gets the usual permissions and errors name no odd path.
    let temporary = tempfile::Builder::new()
        .prefix(".shearpaint-")
        .suffix(".tmp")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = &old {
        copy_access(old, temporary.as_file());
    }
    fill(temporary.as_file())?;
    temporary.as_file().sync_all()?;
    temporary.persist(&target).map_err(|error| error.error)?;
    Ok(())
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
