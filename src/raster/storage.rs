//! Large buffers whose allocation may fail without ending the program.

use super::Error;

/// Allocates `len` zeroes. The system backs a page only once it is written, so parts that stay zero
/// cost nothing.
///
/// Huge pages are not asked for. They would back the empty corners too, and a virtual machine that
/// hands free memory back to its host takes several times longer to fault them in.
pub fn zeroed<T: bytemuck::Zeroable>(len: u64) -> Result<Vec<T>, Error> {
    let values = usize::try_from(len).ok().and_then(|len| bytemuck::try_zeroed_vec(len).ok());
    values.ok_or(Error::OutOfMemory { bytes: len.saturating_mul(size_of::<T>() as u64) })
}

/// Allocates `len` bytes as [`zeroed`] does.
pub fn zeroed_bytes(len: u64) -> Result<Vec<u8>, Error> {
    zeroed(len)
}

/// Fails unless `bytes` could be allocated now. Call it before code that aborts when they cannot.
pub fn check_memory(bytes: u64) -> Result<(), Error> {
    // The compiler may drop an allocation that nothing looks at.
    std::hint::black_box(zeroed_bytes(bytes)).map(drop)
}

/// Drops a value that holds so many `bytes`. Handing a large buffer back to the system takes longer
/// than a frame, so that is left to another thread.
pub fn discard<T: Send + 'static>(bytes: u64, value: T) {
    const LARGE: u64 = 64 << 20;
    if bytes >= LARGE {
        // If no thread can start, the value is dropped here.
        let _ = std::thread::Builder::new().spawn(move || drop(value));
    }
}
