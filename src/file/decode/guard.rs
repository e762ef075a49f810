//! Turns a decoder's panic into an error, because some damaged files make the codecs panic.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::file::Cause;

thread_local! {
    static DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would be caught and reported as a damaged file.
pub fn is_decoding() -> bool {
    DECODING.get()
}

/// Runs `decode`, and reports the file as damaged if that panics.
pub fn catch_panic<T>(decode: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    let outer = DECODING.replace(true);
    let result = catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(outer);
    result.unwrap_or(Err(Cause::Damaged))
}
