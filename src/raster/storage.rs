//! Large buffers whose allocation may fail without ending the program.

use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

use super::Error;

/// From this size on a buffer is mapped, so that it can ask for huge pages: faulting in small
/// pages takes longer than a whole-pixel rotation does.
const MAP_FROM: usize = 4 << 20;

pub enum Bytes {
    Heap(Vec<u8>),
    Mapped(MmapMut),
}

pub fn zeroed_bytes(len: u64) -> Result<Bytes, Error> {
    let refused = Error::OutOfMemory { bytes: len };
    let len = usize::try_from(len).map_err(|_| refused.clone())?;
    if len < MAP_FROM {
        return bytemuck::try_zeroed_vec(len).map(Bytes::Heap).map_err(|()| refused);
    }
    let map = MmapMut::map_anon(len).map_err(|_| refused)?;
    // Only a hint: a kernel without huge pages refuses it, and the buffer works all the same.
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    Ok(Bytes::Mapped(map))
}

/// Fails unless `bytes` could be allocated now. Call it before code that aborts when they cannot.
pub fn check_memory(bytes: u64) -> Result<(), Error> {
    zeroed_bytes(bytes).map(drop)
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Heap(bytes) => bytes,
            Self::Mapped(bytes) => bytes,
        }
    }
}

impl DerefMut for Bytes {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Heap(bytes) => bytes,
            Self::Mapped(bytes) => bytes,
        }
    }
}
