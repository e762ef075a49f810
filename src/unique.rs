//! Numbers that tell things apart, such as two documents or two versions of a layer.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A number that nothing else in this process has been given. It is never 0.
pub fn unique_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}
