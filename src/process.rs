//! The little that the whole process must arrange with its operating system.

use crate::file;

/// The exit status that shells give a program ended by Ctrl+C.
#[cfg(windows)]
const INTERRUPTED: i32 = 130;

/// Makes a write past a file-size limit an error, and keeps a decoder's panic off standard error, since
/// that is reported as a damaged file.
pub fn prepare() {
    #[cfg(unix)]
    #[expect(unsafe_code, reason = "the standard library cannot set a signal's disposition")]
    // SAFETY: ignoring a signal runs no code of ours in a handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }

    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !file::is_decoding() {
            report(panic);
        }
    }));
}

/// On Windows the program has no console of its own, and prints to the one that it was typed in. The
/// window must not do this, or closing that console would end it.
///
/// Attaching may point all three standard streams at the console, so those that the shell had
/// redirected are put back.
pub fn use_console() {
    #[cfg(windows)]
    #[expect(unsafe_code, reason = "the standard library cannot attach a console")]
    // SAFETY: no call reads or writes our memory, and none closes a handle. Each fails harmlessly on a
    // handle that is not valid, or if the parent has no console.
    unsafe {
        use windows_sys::Win32::Storage::FileSystem::{FILE_TYPE_UNKNOWN, GetFileType};
        use windows_sys::Win32::System::Console::{
            ATTACH_PARENT_PROCESS, AttachConsole, GetStdHandle, STD_ERROR_HANDLE, STD_INPUT_HANDLE,
            STD_OUTPUT_HANDLE, SetStdHandle,
        };
        let redirected: Vec<_> = [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE]
            .into_iter()
            .map(|stream| (stream, GetStdHandle(stream)))
            .filter(|&(_, handle)| GetFileType(handle) != FILE_TYPE_UNKNOWN)
            .collect();
        AttachConsole(ATTACH_PARENT_PROCESS);
        for (stream, handle) in redirected {
            SetStdHandle(stream, handle);
        }
    }
}

/// Makes Ctrl+C, or a request to end, remove any half-written file before the process ends.
pub fn tidy_up_if_interrupted() {
    #[cfg(unix)]
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([libc::SIGINT, libc::SIGTERM]) {
        std::thread::spawn(move || {
            for signal in signals.forever() {
                // Ending by the signal itself lets a shell's loop stop too.
                file::abandon_writing(|| drop(signal_hook::low_level::emulate_default_handler(signal)));
            }
        });
    }
    #[cfg(windows)]
    let _ = ctrlc::set_handler(|| file::abandon_writing(|| std::process::exit(INTERRUPTED)));
}
