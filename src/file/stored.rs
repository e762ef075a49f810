//! Pages at rest: those of a document that are not in memory as pixels.
//!
//! A page that nobody has changed stays in the file that was [`opened`], whose [`bytes`] are held. Any
//! other is [`packed`] and written to the [`spool`].

pub(super) mod bytes;
mod frames;
pub(super) mod opened;
pub(super) mod packed;
#[cfg(test)]
pub(super) mod samples;
pub(super) mod spool;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Cause, Dropped, FileError, LayeredPage, Series};
use crate::raster::{Progress, Size};
use crate::unique::unique_id;
use opened::OpenedFile;
pub use opened::{OpenedPages, open_pages};
use packed::PackedPage;
use spool::{Spool, SpooledBytes};

/// What errors call the spool.
const SPOOL_NAME: &str = "the temporary file of pages";

/// A whole document, to save or to keep for recovery.
#[derive(Clone, Debug)]
pub struct Pages {
    pub series: Series,
    pub pages: Vec<PageContent>,
}

/// One page of a document, wherever it is.
#[derive(Clone, Debug)]
pub enum PageContent {
    Stored(StoredPage),
    InMemory(LayeredPage),
}

impl PageContent {
    /// The page's pixels, and what reading them from its file left behind.
    pub fn load(&self, progress: &Progress) -> Result<(LayeredPage, Vec<Dropped>), FileError> {
        match self {
            Self::Stored(stored) => stored.load(progress),
            Self::InMemory(page) => Ok((page.clone(), Vec::new())),
        }
    }

    /// The size of its canvas, which is found without decoding it.
    pub(super) fn size(&self) -> Size {
        match self {
            Self::Stored(stored) => stored.size(),
            Self::InMemory(page) => page.size(),
        }
    }

    /// The file that holds it and its index there, if it is as that file has it.
    pub(super) fn untouched(&self) -> Option<(&OpenedFile, usize)> {
        let Self::Stored(stored) = self else { return None };
        match &stored.home {
            PageHome::File { file, index } => Some((file, *index)),
            PageHome::Spool { .. } => None,
        }
    }
}

/// A page that is not in memory as pixels: one of a file that was opened, or one that was put in a
/// [`PageStore`]. It never changes, and a clone is cheap.
#[derive(Clone)]
pub struct StoredPage {
    id: u64,
    pub(super) home: PageHome,
}

/// Where a stored page's data lies.
#[derive(Clone)]
pub(super) enum PageHome {
    File { file: Arc<OpenedFile>, index: usize },
    Spool { packed: Arc<SpooledBytes>, size: Size },
}

impl StoredPage {
    pub(super) fn at(home: PageHome) -> Self {
        Self { id: unique_id(), home }
    }

    /// The same for its clones, and for no other page in this process.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The room that it takes in a store. A page of a file takes none.
    pub fn bytes(&self) -> usize {
        match &self.home {
            PageHome::File { .. } => 0,
            PageHome::Spool { packed, .. } => packed.length() as usize,
        }
    }

    /// The size of its canvas, which is found without decoding it.
    pub fn size(&self) -> Size {
        match &self.home {
            PageHome::File { file, index } => file.size_of(*index),
            PageHome::Spool { size, .. } => *size,
        }
    }

    /// Decodes it, and lists what that left behind. Any thread may do so, in any order of pages.
    ///
    /// Damage is no error: a page that is cut short comes with [`Dropped::Part`], and one that cannot be
    /// decoded at all comes blank, with [`Dropped::Unreadable`].
    pub fn load(&self, progress: &Progress) -> Result<(LayeredPage, Vec<Dropped>), FileError> {
        match &self.home {
            PageHome::File { file, index } => file.load(*index, progress),
            PageHome::Spool { packed, .. } => {
                let unpack = || PackedPage::from_bytes(&packed.to_vec()?).unpack(progress);
                let (page, damaged) = unpack().map_err(|cause| cause.opening(Path::new(SPOOL_NAME)))?;
                Ok((page, if damaged.is_empty() { Vec::new() } else { vec![Dropped::Checksum] }))
            }
        }
    }
}

impl fmt::Debug for StoredPage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "StoredPage({})", self.id)
    }
}

impl LayeredPage {
    /// The size of its canvas.
    pub fn size(&self) -> Size {
        self.layers[0].picture.size()
    }
}

/// Takes pages out of memory. The room of each is given back when its last clone is dropped.
pub struct PageStore {
    spool: Arc<Spool>,
}

impl Default for PageStore {
    fn default() -> Self {
        Self { spool: Spool::shared() }
    }
}

impl PageStore {
    /// Stores a page, so that loading it gives back exactly the same.
    pub fn put(&mut self, page: &LayeredPage, progress: &Progress) -> Result<StoredPage, FileError> {
        let put = || self.put_packed(&PackedPage::of(page, progress)?, page.size());
        put().map_err(|cause| cause.saving(Path::new(SPOOL_NAME)))
    }

    pub(super) fn put_packed(&self, page: &PackedPage, size: Size) -> Result<StoredPage, Cause> {
        let mut packed = SpooledBytes::new(self.spool.clone());
        page.write(&mut packed)?;
        Ok(StoredPage::at(PageHome::Spool { packed: Arc::new(packed), size }))
    }
}
