//! One anonymous temporary file for all the bytes that are kept out of memory.
//!
//! A file for each page or each step of the history would soon pass the limit on open files, which is 256
//! on macOS. So they share one, in blocks, and a block that is given back is used again.

use std::collections::BTreeSet;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tempfile::SpooledTempFile;

const BLOCK_BYTES: u64 = 1 << 14;
/// Until the spool is larger than this, it is in memory and there is no file.
const LONGEST_SPOOL_IN_MEMORY: usize = 4 << 20;

/// The temporary file, and which of its blocks are in use.
pub struct Spool(Mutex<SpoolBlocks>);

struct SpoolBlocks {
    file: SpooledTempFile,
    /// How many blocks the file has.
    count: u32,
    free: BTreeSet<u32>,
}

impl Spool {
    fn new() -> Self {
        let file = SpooledTempFile::new_in(LONGEST_SPOOL_IN_MEMORY, folder());
        Self(Mutex::new(SpoolBlocks { file, count: 0, free: BTreeSet::new() }))
    }

    /// The spool of this process, which lasts for as long as anything uses it.
    pub fn shared() -> Arc<Self> {
        static SHARED: Mutex<Weak<Spool>> = Mutex::new(Weak::new());
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        let spool = shared.upgrade().unwrap_or_else(|| Arc::new(Self::new()));
        *shared = Arc::downgrade(&spool);
        spool
    }

    fn lock(&self) -> MutexGuard<'_, SpoolBlocks> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The folder for the file. Many Linux systems keep `/tmp` in memory, and `/var/tmp` on disk.
fn folder() -> PathBuf {
    const ON_DISK: &str = "/var/tmp";
    let is_free_to_choose = cfg!(target_os = "linux") && std::env::var_os("TMPDIR").is_none();
    if is_free_to_choose && tempfile::tempfile_in(ON_DISK).is_ok() {
        return ON_DISK.into();
    }
    std::env::temp_dir()
}

impl SpoolBlocks {
    fn take_block(&mut self) -> u32 {
        self.free.pop_first().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }

    fn give_back(&mut self, blocks: &[u32]) {
        self.free.extend(blocks);
        let before = self.count;
        while self.count > 0 && self.free.remove(&(self.count - 1)) {
            self.count -= 1;
        }
        if self.count < before {
            // If the file cannot be shortened, its end is only written over later.
            let _ = self.file.set_len(u64::from(self.count) * BLOCK_BYTES);
        }
    }

    /// Goes to the byte `offset` of some bytes, which lies in `block`. Returns how much of that block is left.
    fn seek(&mut self, block: u32, offset: u64) -> io::Result<usize> {
        let within = offset % BLOCK_BYTES;
        self.file.seek(SeekFrom::Start(u64::from(block) * BLOCK_BYTES + within))?;
        Ok((BLOCK_BYTES - within) as usize)
    }
}

/// Some bytes in a spool. Writing adds to their end, and dropping gives their room back.
pub struct SpooledBytes {
    spool: Arc<Spool>,
    blocks: Vec<u32>,
    length: u64,
}

impl SpooledBytes {
    pub fn new(spool: Arc<Spool>) -> Self {
        Self { spool, blocks: Vec::new(), length: 0 }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Fills `buffer` with the bytes from `offset` on.
    pub fn read_at(&self, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
        while !buffer.is_empty() {
            let block =
                self.blocks.get((offset / BLOCK_BYTES) as usize).ok_or(io::ErrorKind::UnexpectedEof)?;
            let mut spool = self.spool.lock();
            let count = spool.seek(*block, offset)?.min(buffer.len());
            spool.file.read_exact(&mut buffer[..count])?;
            buffer = &mut buffer[count..];
            offset += count as u64;
        }
        Ok(())
    }

    pub fn to_vec(&self) -> io::Result<Vec<u8>> {
        let mut bytes = crate::raster::zeroed_bytes(self.length).map_err(io::Error::other)?;
        self.read_at(0, &mut bytes)?;
        Ok(bytes)
    }
}

impl Write for SpooledBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut spool = self.spool.lock();
        let index = (self.length / BLOCK_BYTES) as usize;
        if index == self.blocks.len() {
            self.blocks.push(spool.take_block());
        }
        let count = spool.seek(self.blocks[index], self.length)?.min(bytes.len());
        spool.file.write_all(&bytes[..count])?;
        self.length += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for SpooledBytes {
    fn drop(&mut self) {
        self.spool.lock().give_back(&self.blocks);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn room_is_used_again_and_given_back_and_no_bytes_mix() {
        let spool = Arc::new(Spool::new());
        let mut random = fastrand::Rng::with_seed(1);
        let mut kept: Vec<(SpooledBytes, Vec<u8>)> = Vec::new();
        for _ in 0..100 {
            if kept.len() == 20 {
                kept.swap_remove(random.usize(..20));
            }
            let mut bytes = vec![0; random.usize(200_000..400_000)];
            random.fill(&mut bytes);
            let mut spooled = SpooledBytes::new(spool.clone());
            bytes.chunks(50_001).for_each(|part| spooled.write_all(part).unwrap());
            kept.push((spooled, bytes));
        }
        assert!(kept.iter().all(|(spooled, bytes)| spooled.to_vec().unwrap() == *bytes));
        let length = || spool.lock().file.seek(SeekFrom::End(0)).unwrap();
        assert!(spool.lock().file.is_rolled() && length() <= 20 * (400_000 + BLOCK_BYTES));
        drop(kept);
        assert_eq!(length(), 0);
    }
}
