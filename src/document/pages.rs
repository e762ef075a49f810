//! The document's pages. One is open, and the others are stored, so they take no memory as pixels.

use std::sync::Arc;

use super::{LoadedPage, PendingEdit, Scene};
use crate::file::{Dropped, FileError, PageContent, PageStore, Pages, Series, StoredPage};
use crate::raster::{Error, Progress};

/// The pages round the open one.
#[derive(Clone)]
pub struct PageList {
    series: Series,
    /// In order, with the open page left out.
    others: Arc<[StoredPage]>,
    /// How many of them come before the open page.
    open: usize,
}

/// Why a page could not be stored or opened.
#[derive(Debug, thiserror::Error)]
pub enum PageError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Pixels(#[from] Error),
}

impl PageList {
    /// `all` includes the page that is `open`. It may be empty if that is the only one.
    pub(super) fn new(series: Series, all: &[StoredPage], open: usize) -> Self {
        let others = all.iter().enumerate().filter(|&(index, _)| index != open).map(|(_, page)| page.clone());
        Self { series, others: others.collect(), open }
    }

    pub fn series(&self) -> Series {
        self.series
    }

    pub fn is_animation(&self) -> bool {
        matches!(self.series, Series::Animation { .. })
    }

    /// What the person calls one of them.
    pub fn noun(&self) -> &'static str {
        if self.is_animation() { "frame" } else { "page" }
    }

    pub fn count(&self) -> usize {
        self.others.len() + 1
    }

    pub fn open_index(&self) -> usize {
        self.open
    }

    /// The page at `index`, unless that is the open one.
    pub fn other(&self, index: usize) -> Option<&StoredPage> {
        self.others.get(index - usize::from(index > self.open)).filter(|_| index != self.open)
    }

    pub(super) fn others(&self) -> &[StoredPage] {
        &self.others
    }

    /// Every page in order, each as `convert` makes it, and with `open` for the open one.
    fn with_open<T>(&self, open: T, convert: impl Fn(StoredPage) -> T) -> Vec<T> {
        let mut all: Vec<T> = self.others.iter().cloned().map(convert).collect();
        all.insert(self.open, open);
        all
    }
}

impl Scene {
    /// Opens one of `all` on its top layer.
    pub fn load(
        series: Series,
        all: &[StoredPage],
        open: usize,
        progress: &Progress,
    ) -> Result<Self, FileError> {
        let (page, dropped) = all[open].load(progress)?;
        Ok(Self::with_open_page(LoadedPage::with_dropped(page, dropped), series, all, open))
    }

    pub fn pages(&self) -> &PageList {
        &self.pages
    }

    /// What the open page's file holds that the page does not, while it is unchanged.
    pub fn dropped(&self) -> &[Dropped] {
        &self.loaded.dropped
    }

    /// The open page as it is stored, unless it has changed since.
    pub fn stored(&self) -> Option<&StoredPage> {
        self.stored.as_ref()
    }

    /// Every page in order. The open one is stored for this, if it has changed.
    pub fn stored_pages(&self, progress: &Progress) -> Result<Vec<StoredPage>, PageError> {
        let open = match &self.stored {
            Some(unchanged) => unchanged.clone(),
            None => PageStore::default().put(&self.page_as_shown(None)?, progress)?,
        };
        Ok(self.pages.with_open(open, |page| page))
    }

    /// The same document with another page open, and nothing selected.
    pub fn at_page(&self, index: usize, progress: &Progress) -> Result<Self, PageError> {
        Ok(Self::load(self.pages.series, &self.stored_pages(progress)?, index, progress)?)
    }

    /// The whole document as it is shown, to be saved.
    pub fn contents(&self, pending: Option<&PendingEdit>) -> Result<Pages, Error> {
        let open = match (&self.stored, pending) {
            (Some(unchanged), None) => PageContent::Stored(unchanged.clone()),
            _ => PageContent::InMemory(self.page_as_shown(pending)?),
        };
        Ok(Pages { series: self.pages.series, pages: self.pages.with_open(open, PageContent::Stored) })
    }
}
