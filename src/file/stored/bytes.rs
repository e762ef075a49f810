//! The bytes of an opened file, as they were when it was opened, for any number of readers at once.
//!
//! A small file is copied into memory. A large one is held open, which outlasts its being renamed, deleted
//! or replaced, but not its being written over in place. That is noticed by its length and its date.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::spool::{Spool, SpooledBytes};
use crate::file::decode::read_pipe;
use crate::file::{Cause, FileStamp};
use crate::raster::{Progress, zeroed_bytes};

/// The longest file that is copied into memory.
pub const LONGEST_FILE_IN_MEMORY: u64 = 4 << 20;

/// The files that are held open.
static HELD: Mutex<Vec<Weak<FileBytes>>> = Mutex::new(Vec::new());

/// The bytes of a file.
pub struct FileBytes {
    length: u64,
    backing: Mutex<Backing>,
}

/// What the bytes are read from.
enum Backing {
    Memory(Vec<u8>),
    File(File, FileStamp),
    Spool(SpooledBytes),
}

impl FileBytes {
    /// Opens a file, or reads all of a pipe.
    pub fn open(path: &Path) -> Result<Arc<Self>, Cause> {
        let file = File::open(path)?;
        let about = file.metadata()?;
        if about.is_file() {
            return Ok(Self::new(about.len(), Backing::File(file, FileStamp::from(&about))));
        }
        let bytes = read_pipe(file)?;
        Ok(Self::new(bytes.len() as u64, Backing::Memory(bytes)))
    }

    pub fn spooled(bytes: SpooledBytes) -> Arc<Self> {
        Self::new(bytes.length(), Backing::Spool(bytes))
    }

    fn new(length: u64, backing: Backing) -> Arc<Self> {
        Arc::new(Self { length, backing: Mutex::new(backing) })
    }

    fn lock(&self) -> MutexGuard<'_, Backing> {
        self.backing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Makes them ready to be kept for long: a small file goes into memory, and a large pipe out of it.
    pub fn make_lasting(self: &Arc<Self>) -> Result<(), Cause> {
        let is_small = self.length <= LONGEST_FILE_IN_MEMORY;
        let backing = self.lock();
        match *backing {
            Backing::File(..) if is_small => {
                drop(backing);
                *self.lock() = Backing::Memory(self.to_vec()?);
            }
            Backing::File(..) => {
                drop(backing);
                let mut held = HELD.lock().unwrap_or_else(PoisonError::into_inner);
                held.retain(|bytes| bytes.strong_count() > 0);
                held.push(Arc::downgrade(self));
            }
            Backing::Memory(_) if !is_small => {
                drop(backing);
                self.move_to_spool()?;
            }
            Backing::Memory(_) | Backing::Spool(_) => {}
        }
        Ok(())
    }

    fn move_to_spool(&self) -> Result<(), Cause> {
        let mut spooled = SpooledBytes::new(Spool::shared());
        self.copy_to(&mut spooled, &Progress::default())?;
        *self.lock() = Backing::Spool(spooled);
        Ok(())
    }

    /// Fails if what has been read so far may not be the bytes that were opened.
    pub fn check_unchanged(&self) -> Result<(), Cause> {
        match &*self.lock() {
            Backing::File(file, stamp) if FileStamp::from(&file.metadata()?) != *stamp => Err(Cause::Changed),
            Backing::File(..) | Backing::Memory(_) | Backing::Spool(_) => Ok(()),
        }
    }

    /// Fills `buffer` with the bytes from `offset` on, all of which must lie within the length.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        match &mut *self.lock() {
            Backing::Memory(bytes) => (&bytes[offset as usize..]).read_exact(buffer),
            Backing::File(file, _) => {
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(buffer)
            }
            Backing::Spool(bytes) => bytes.read_at(offset, buffer),
        }
    }

    pub fn to_vec(&self) -> Result<Vec<u8>, Cause> {
        let mut bytes = zeroed_bytes(self.length)?;
        let read = self.read_at(0, &mut bytes);
        self.check_unchanged()?;
        read?;
        Ok(bytes)
    }

    pub fn copy_to(&self, out: &mut impl Write, progress: &Progress) -> Result<(), Cause> {
        let mut buffer = vec![0; 1 << 18];
        for offset in (0..self.length).step_by(buffer.len()) {
            buffer.truncate((self.length - offset).try_into().unwrap_or(usize::MAX));
            let read = self.read_at(offset, &mut buffer);
            self.check_unchanged()?;
            read?;
            out.write_all(&buffer)?;
            progress.advance(buffer.len() as u64)?;
        }
        Ok(())
    }

    /// A reader with a position of its own, which reports to `progress` and stops if that is cancelled.
    pub fn reader<'a>(self: &Arc<Self>, buffer_length: usize, progress: &'a Progress) -> BytesReader<'a> {
        BufReader::with_capacity(buffer_length, BytesCursor { bytes: self.clone(), position: 0, progress })
    }
}

/// Closes the file at `path` wherever it is held open, and keeps its bytes in the spool instead.
pub fn release(path: &Path) -> Result<(), Cause> {
    let Some(stamp) = FileStamp::of(path) else { return Ok(()) };
    let held = HELD.lock().unwrap_or_else(PoisonError::into_inner).clone();
    for bytes in held.iter().filter_map(Weak::upgrade) {
        // Its name may have changed since. Another file with the same stamp is only copied needlessly.
        let is_that_file = matches!(*bytes.lock(), Backing::File(_, own) if own == stamp);
        if is_that_file {
            bytes.move_to_spool()?;
        }
    }
    Ok(())
}

pub type BytesReader<'a> = BufReader<BytesCursor<'a>>;

/// A position in a file's bytes.
pub struct BytesCursor<'a> {
    bytes: Arc<FileBytes>,
    position: u64,
    progress: &'a Progress,
}

impl Read for BytesCursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.position.min(self.bytes.length);
        let count = (self.bytes.length - start).min(buffer.len() as u64);
        self.bytes.read_at(start, &mut buffer[..count as usize])?;
        self.position += count;
        self.progress.advance(count).map_err(io::Error::other)?;
        Ok(count as usize)
    }
}

impl Seek for BytesCursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.bytes.length.checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
