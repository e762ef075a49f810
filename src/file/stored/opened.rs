//! Opening a file so that only its first page is decoded, and any other can be later.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::bytes::{BytesReader, FileBytes};
use super::frames::FrameCache;
use super::{PageHome, StoredPage};
use crate::file::decode::tiff::TiffPages;
use crate::file::decode::{READ_BUFFER, UNWATCHED};
use crate::file::tags::{ParsedDirectory, Reader};
use crate::file::{Cause, Dropped, FileError, LayeredPage, MAX_PAGES, Metadata, Page, PageReader, Series};
use crate::raster::{Layer, LayerStyle, Picture, Progress, Rgba, Size};
use crate::unique::unique_id;

/// A TIFF is read in small pieces from all over, so reading far ahead would be wasted.
const TIFF_BUFFER: usize = 512;

/// A file as the window opens it.
#[derive(Debug)]
pub struct OpenedPages {
    pub series: Series,
    /// All its pages. It is empty for [`Series::Single`], and then no file is held open.
    pub pages: Vec<StoredPage>,
    pub first: LayeredPage,
    /// What reading the first page, and the list of pages, left behind.
    pub dropped: Vec<Dropped>,
    /// Whether the file ends with much of the first page missing.
    pub cut_short: bool,
}

/// A file of several pages or frames.
pub struct OpenedFile {
    pub id: u64,
    pub bytes: Arc<FileBytes>,
    /// The name for errors.
    path: PathBuf,
    access: PageAccess,
    /// The size of the first page that can be read, which is also that of every frame.
    usual_size: Size,
}

/// How a file's pages are reached.
enum PageAccess {
    Tiff(TiffPages),
    Frames(FrameCache),
}

/// Opens a file in any format, or a pipe, and decodes only its first page.
pub fn open_pages(path: &Path, progress: &Progress) -> Result<OpenedPages, FileError> {
    open_bytes_as_pages(FileBytes::open(path).map_err(|cause| cause.opening(path))?, path, progress)
}

/// Does the same with a file's bytes, which errors call `path`.
pub fn open_bytes_as_pages(
    bytes: Arc<FileBytes>,
    path: &Path,
    progress: &Progress,
) -> Result<OpenedPages, FileError> {
    progress.begin(0);
    let tiff = Reader::new(bytes.reader(TIFF_BUFFER, progress)).map(|mut file| TiffPages::find(&mut file));
    let (series, count, access, readable) = match tiff.filter(|pages| pages.count() > 1) {
        Some(pages) if pages.count() > MAX_PAGES => return Err(Cause::TooManyPages.opening(path)),
        Some(pages) => {
            let readable = first_readable(&pages, &bytes, path, progress)?;
            (Series::Pages, pages.count(), PageAccess::Tiff(pages), readable)
        }
        None => {
            progress.begin(bytes.length());
            let input = Box::new(bytes.reader(READ_BUFFER, progress));
            let mut reader = PageReader::new(input, path, progress)?.keeping_layers();
            reader.check_count()?;
            let first = reader.next_even_if_short()?;
            (reader.series(), reader.page_count(), PageAccess::Frames(FrameCache::default()), (0, first))
        }
    };
    let (index, page) = readable;
    let cut_short = page.cut_short && index == 0;
    let (page, dropped) = page.into_layered();
    let usual_size = page.size();
    let (first, mut dropped) =
        if index == 0 { (page, dropped) } else { blank(usual_size).map_err(|cause| cause.opening(path))? };
    if series == Series::Single {
        return Ok(OpenedPages { series, pages: Vec::new(), first, dropped, cut_short });
    }
    if matches!(&access, PageAccess::Tiff(pages) if pages.chain_is_broken) {
        dropped.push(Dropped::LaterPages);
    }
    bytes.make_lasting().map_err(|cause| cause.opening(path))?;
    let file = Arc::new(OpenedFile { id: unique_id(), bytes, path: path.into(), access, usual_size });
    let pages = (0..count).map(|index| StoredPage::at(PageHome::File { file: file.clone(), index }));
    Ok(OpenedPages { series, pages: pages.collect(), first, dropped, cut_short })
}

/// The first page that can be decoded, with its index. If none can, the error is that of the first page.
fn first_readable(
    pages: &TiffPages,
    bytes: &Arc<FileBytes>,
    path: &Path,
    progress: &Progress,
) -> Result<(usize, Page), FileError> {
    let first_error = match read_tiff_page(pages, 0, bytes, path, progress) {
        Err(error) if error.is_undecodable() => error,
        read => return read.map(|page| (0, page)),
    };
    for index in 1..pages.count() {
        match read_tiff_page(pages, index, bytes, path, progress) {
            Err(error) if error.is_undecodable() => {}
            read => return read.map(|page| (index, page)),
        }
    }
    Err(first_error)
}

fn read_tiff_page(
    pages: &TiffPages,
    index: usize,
    bytes: &Arc<FileBytes>,
    path: &Path,
    progress: &Progress,
) -> Result<Page, FileError> {
    progress.begin(bytes.length() / pages.count() as u64);
    let input = Box::new(bytes.reader(TIFF_BUFFER, progress));
    let read = PageReader::of_tiff_page(input, pages, index, path, progress).next_even_if_short();
    // To the decoder, either of these looks like damage.
    progress.advance(0).map_err(|error| Cause::from(error).opening(path))?;
    bytes.check_unchanged().map_err(|cause| cause.opening(path))?;
    read
}

/// What stands in for a page that cannot be decoded.
fn blank(size: Size) -> Result<(LayeredPage, Vec<Dropped>), Cause> {
    let layer =
        Layer { picture: Arc::new(Picture::filled(size, Rgba::WHITE)?), style: LayerStyle::default() };
    let page = LayeredPage { layers: vec![layer], metadata: Metadata::default(), delay: None };
    Ok((page, vec![Dropped::Unreadable]))
}

impl OpenedFile {
    pub fn load(&self, index: usize, progress: &Progress) -> Result<(LayeredPage, Vec<Dropped>), FileError> {
        let Self { bytes, path, .. } = self;
        let loaded = match &self.access {
            PageAccess::Tiff(pages) => {
                read_tiff_page(pages, index, bytes, path, progress).map(Page::into_layered)
            }
            PageAccess::Frames(frames) => frames.load(bytes, path, index, progress),
        };
        match loaded {
            Err(error) if error.is_undecodable() => {
                let stand_in = bytes.check_unchanged().and_then(|()| blank(self.size_of(index)));
                stand_in.map_err(|cause| cause.opening(path))
            }
            loaded => loaded,
        }
    }

    /// The upright size that the page at `index` is stated to have.
    pub fn size_of(&self, index: usize) -> Size {
        let stated = self.tiff_page(index).map(|(found, _)| TiffPages::upright_size(&found.directory));
        stated.and_then(|size| size.checked().ok()).unwrap_or(self.usual_size)
    }

    /// If the file is a TIFF, the tags of the page at `index`, and a reader of the data that they point to.
    pub fn tiff_page(&self, index: usize) -> Option<(ParsedDirectory, Reader<BytesReader<'static>>)> {
        let PageAccess::Tiff(pages) = &self.access else { return None };
        let mut file = Reader::new(self.bytes.reader(TIFF_BUFFER, &UNWATCHED))?;
        Some((pages.directory(&mut file, index)?, file))
    }

    /// Whether it is a TIFF with thumbnails or masks, which are not among its pages.
    pub fn has_other_pictures(&self) -> bool {
        matches!(&self.access, PageAccess::Tiff(pages) if pages.has_other_pictures)
    }

    /// Fails if another program has written over the file.
    pub fn check_unchanged(&self) -> Result<(), FileError> {
        self.bytes.check_unchanged().map_err(|cause| cause.opening(&self.path))
    }
}
