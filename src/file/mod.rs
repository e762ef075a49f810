//! Opening and saving pictures, and what the program keeps between runs.

mod atomic;
mod decode;
mod encode;
mod error;
mod format;
mod metadata;
mod profile;
mod recovery;
mod settings;

pub use atomic::{Stamp, write_atomically};
pub use decode::{Opened, is_decoding, open, open_bytes, open_watched, peek_size};
#[cfg(target_os = "linux")]
pub use encode::png_bytes;
pub use encode::{Quality, SaveOptions, losses, save, save_watched};
pub use error::{Cause, FileError};
pub use format::Format;
pub use metadata::{Dropped, Metadata};
pub use profile::ToSrgb;
pub use recovery::{RecoverySlot, Source};
pub use settings::{Folders, Settings, Theme};
