//! Turns a decoder's panic into an error, because some damaged files make the codecs panic.
//!
//! Two codecs start threads: `heifer` for a grid's tiles, and `jpeg-decoder` for its channels. Each
//! waits for them, and panics in turn on the calling thread if one of them did, so catching there is
//! enough. The AV1 decoder would not, so it is given no threads.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::file::Cause;

thread_local! {
    /// Whether this thread is inside [`catch_panic`].
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}
/// How many calls of [`catch_panic`] are under way, on all threads.
static CALLS_UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

/// Whether a panic on this thread would be reported as a damaged file, and so need not be printed.
pub fn is_decoding() -> bool {
    IS_CATCHING.get() || (CALLS_UNDER_WAY.load(Ordering::SeqCst) > 0 && may_be_a_codecs_thread())
}

/// Nothing marks a codec's thread but its name, or its lack of one. A wrong guess only hides a message.
fn may_be_a_codecs_thread() -> bool {
    match std::thread::current().name() {
        Some(name) => name.starts_with("worker thread for component"),
        None => rayon::current_thread_index().is_none(),
    }
}

/// Runs `decode`, and reports the file as damaged if that panics.
pub fn catch_panic<T>(decode: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    let was_catching = IS_CATCHING.replace(true);
    CALLS_UNDER_WAY.fetch_add(1, Ordering::SeqCst);
    let result = catch_unwind(AssertUnwindSafe(decode));
    CALLS_UNDER_WAY.fetch_sub(1, Ordering::SeqCst);
    IS_CATCHING.set(was_catching);
    result.unwrap_or(Err(Cause::Damaged))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_the_calling_thread_or_a_codecs_own_is_a_quiet_error() {
        assert!(matches!(catch_panic::<()>(|| panic!("in the codec")), Err(Cause::Damaged)));
        assert!(!is_decoding());

        let mut was_quiet = false;
        let result = catch_panic(|| {
            std::thread::scope(|scope| {
                scope.spawn(|| {
                    was_quiet = is_decoding();
                    panic!("in a tile");
                });
            });
            Ok(())
        });
        assert!(matches!(result, Err(Cause::Damaged)) && was_quiet);
    }
}
