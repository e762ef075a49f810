//! Large buffers whose allocation may fail without ending the program.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Error;

const HUGE_PAGE: usize = 2 << 20;

/// Allocates `len` zeroes. The system backs a page only once it is written, so parts that stay zero
/// cost nothing.
pub fn zeroed<T: bytemuck::Zeroable>(len: u64) -> Result<Vec<T>, Error> {
    let values = usize::try_from(len).ok().and_then(|len| bytemuck::try_zeroed_vec(len).ok());
    values.ok_or(Error::OutOfMemory { bytes: len.saturating_mul(size_of::<T>() as u64) })
}

/// Allocates `len` bytes as [`zeroed`] does.
pub fn zeroed_bytes(len: u64) -> Result<Vec<u8>, Error> {
    zeroed(len)
}

/// Asks Linux to back `values` with pages of 2 MB, for a fresh buffer of which most is about to be written.
///
/// Faulting in pages of 4 kB one by one takes longer than turning the pixels on them. It is not done for
/// every buffer, because a huge page backs whatever stays zero beside the first write too.
pub fn prefer_huge_pages<T>(values: &mut [T]) {
    advise(whole_huge_pages(values), Advice::UseHugePages);
}

/// Has `fill` write most of a fresh buffer from its start, while another core has the system back it with huge pages.
/// It is for a decoder, which works on one core.
pub fn fill_while_prefaulting<T, R>(values: &mut [T], fill: impl FnOnce(&mut [T]) -> R) -> R {
    let pages = whole_huge_pages(values);
    if pages.is_empty() {
        return fill(values);
    }
    advise(pages.clone(), Advice::UseHugePages);
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        // If no thread can start, `fill` meets the page faults itself. It is about to meet the first anyway.
        let _ = std::thread::Builder::new().spawn_scoped(scope, || {
            for page in pages.step_by(HUGE_PAGE).skip(1).take_while(|_| !is_over.load(Relaxed)) {
                advise(page..page + HUGE_PAGE, Advice::BackNow);
            }
        });
        // The other thread must stop even if a damaged file makes the decoder panic.
        let result = catch_unwind(AssertUnwindSafe(|| fill(values)));
        is_over.store(true, Relaxed);
        result.unwrap_or_else(|panic| resume_unwind(panic))
    })
}

/// The addresses of the huge pages that lie wholly within `values`.
fn whole_huge_pages<T>(values: &[T]) -> Range<usize> {
    let Range { start, end } = values.as_ptr_range();
    start.addr().next_multiple_of(HUGE_PAGE)..end.addr() / HUGE_PAGE * HUGE_PAGE
}

/// What the system is asked to do with some memory. Neither changes a byte of it.
enum Advice {
    UseHugePages,
    BackNow,
}

#[cfg(target_os = "linux")]
fn advise(addresses: Range<usize>, advice: Advice) {
    let advice = match advice {
        Advice::UseHugePages => libc::MADV_HUGEPAGE,
        Advice::BackNow => libc::MADV_POPULATE_WRITE,
    };
    if !addresses.is_empty() {
        #[expect(unsafe_code, reason = "the standard library cannot advise the system about memory")]
        // SAFETY: neither advice reads or changes what the memory holds, so another thread may be writing it.
        // A system that does not know one refuses it, which does no harm.
        unsafe {
            libc::madvise(std::ptr::without_provenance_mut(addresses.start), addresses.len(), advice);
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn advise(_: Range<usize>, _: Advice) {}

/// Fails unless `bytes` could be allocated now. Call it before code that aborts when they cannot.
pub fn check_memory(bytes: u64) -> Result<(), Error> {
    // The compiler may drop an allocation that nothing looks at.
    std::hint::black_box(zeroed_bytes(bytes)).map(drop)
}

/// Drops a value that holds so many `bytes`. Handing a large buffer back to the system takes longer
/// than a frame can spare, so that is left to another thread.
pub fn discard<T: Send + 'static>(bytes: u64, value: T) {
    const LARGE: u64 = 16 << 20;
    if bytes >= LARGE {
        // If no thread can start, the value is dropped here.
        let _ = std::thread::Builder::new().spawn(move || drop(value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn backing_a_buffer_while_it_is_filled_changes_nothing_in_it() {
        let mut values: Vec<u32> = zeroed(5 << 20).unwrap();
        let written = values.len() / 2;
        fill_while_prefaulting(&mut values, |values| {
            values[..written].iter_mut().zip(1..).for_each(|(value, count)| *value = count)
        });
        assert!(values[..written].iter().copied().eq(1..=written as u32));
        assert!(values[written..].iter().all(|&value| value == 0));
    }
}
