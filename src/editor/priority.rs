//! Keeping work that fills the processor from holding up the window's frames.

use std::sync::Once;

/// Lowers the priority of the threads that share out pixel work. There is one for each core, so a frame always
/// competes with one of them.
///
/// A job's own thread is left as it is, because a program that it starts would inherit the priority.
pub(super) fn lower_pixel_threads() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| rayon::spawn_broadcast(|_| lower_this_thread()));
}

/// Runs work that nobody waits for on one core, and at a lower priority.
pub(super) fn in_background<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match rayon::ThreadPoolBuilder::new().num_threads(1).start_handler(|_| lower_this_thread()).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}

/// Only Linux has a niceness for each thread. The step is small, since other programs gain by it too.
fn lower_this_thread() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn background_work_is_nicer_and_the_thread_that_starts_it_is_not() {
        let niceness = || rustix::process::getpriority_process(None).unwrap();
        let before = niceness();
        assert_eq!(in_background(|| (niceness(), rayon::current_num_threads())), ((before + 5).min(19), 1));
        assert_eq!(niceness(), before);
    }
}
