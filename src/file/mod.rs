//! Opening and saving pictures, and what the program keeps between runs.

mod atomic;
mod blend_names;
mod decode;
mod dropped;
mod encode;
mod error;
mod format;
mod layered;
mod metadata;
mod ora;
mod png_chunks;
mod profile;
mod recovery;
mod segments;
mod series;
#[cfg(feature = "gui")]
mod settings;
mod stored;
mod tags;

pub use atomic::{FileStamp, abandon_writing, is_same_file, write_atomically};
pub use decode::jpeg::JpegBlocks;
pub use decode::{
    Opened, Page, PageReader, is_decoding, open, open_bytes, open_with_progress, peek_pixel_count, peek_size,
};
pub use dropped::Dropped;
pub use encode::{CodedTiff, PageWriter, Quality, SaveOptions, quick_png, save, save_to_bytes, write_pages};
pub use error::{Cause, FileError, FileErrorKind};
pub use format::Format;
pub use layered::LayeredPage;
pub use metadata::Metadata;
pub use profile::ToSrgb;
pub use recovery::{RecoveredPages, RecoverySlot, SourceFile};
pub use series::{Delay, MAX_PAGES, Series};
#[cfg(feature = "gui")]
pub use settings::{Folders, RotationChoices, Settings, Theme};
pub use stored::{OpenedPages, PageContent, PageStore, Pages, StoredPage, open_pages};
