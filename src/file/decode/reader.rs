//! The ways in: opening a file's first picture, or going through all its pages or frames.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use super::guard::catch_panic;
use super::{BoxedInput, PageStream, identify, start_decoding};
use crate::file::series::MAX_PAGES;
use crate::file::{Cause, Delay, Dropped, FileError, Metadata, Series};
use crate::raster::{Picture, Progress};

/// A picture as it came from a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Opened {
    /// The pixels, upright.
    pub picture: Picture,
    /// To pass on to [`save`](crate::save).
    pub metadata: Metadata,
    /// What the file holds that `picture` and `metadata` do not.
    pub dropped: Vec<Dropped>,
}

/// One of a file's pictures: a page of a document, or a frame of an animation.
pub struct Page {
    pub opened: Opened,
    /// For how long it shows, if it is a frame of an animation.
    pub delay: Option<Delay>,
    /// Whether the file ends with much of this picture missing.
    pub cut_short: bool,
}

impl Page {
    /// Passes the page on, unless much of it is missing.
    pub fn whole(self) -> Result<Self, Cause> {
        if self.cut_short { Err(Cause::CutShort) } else { Ok(self) }
    }
}

/// An iterator over a file's pages or frames, each of which is decoded only when it is asked for.
pub struct PageReader<'a> {
    stream: PageStream<'a>,
    pages_read: usize,
    path: &'a Path,
    progress: &'a Progress,
}

impl<'a> PageReader<'a> {
    /// Opens the file and reads its headers.
    pub fn open(path: &'a Path, progress: &'a Progress) -> Result<Self, FileError> {
        let input = open_input(path, progress);
        input.and_then(|input| Self::new(input, path, progress)).map_err(|cause| cause.opening(path))
    }

    fn new(input: BoxedInput<'a>, path: &'a Path, progress: &'a Progress) -> Result<Self, Cause> {
        Ok(Self { stream: catch_panic(|| start_decoding(input))?, pages_read: 0, path, progress })
    }

    /// How the file's pictures belong together.
    pub fn series(&self) -> Series {
        self.stream.series
    }

    /// How many pictures the file says that it has.
    pub fn page_count(&self) -> usize {
        self.stream.count
    }

    /// Fails if the file has more pictures than the limit.
    pub fn check_count(&self) -> Result<(), FileError> {
        if self.stream.count > MAX_PAGES { Err(Cause::TooManyPages.opening(self.path)) } else { Ok(()) }
    }

    /// Reads the first picture, and lists the others as dropped.
    pub fn first(mut self) -> Result<Page, FileError> {
        self.read_first().map_err(|cause| cause.opening(self.path))
    }

    fn read_first(&mut self) -> Result<Page, Cause> {
        let mut page = self.read_next()?;
        page.opened.dropped.splice(..0, self.series().rest());
        Ok(page)
    }

    fn read_next(&mut self) -> Result<Page, Cause> {
        self.pages_read += 1;
        catch_panic(&mut self.stream.next)?.into_upright_page(self.progress)
    }
}

impl Iterator for PageReader<'_> {
    type Item = Result<Page, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        let has_more = self.pages_read < self.stream.count;
        has_more.then(|| self.read_next().map_err(|cause| cause.opening(self.path)))
    }
}

/// Opens a PNG, JPEG, HEIC, AVIF, BMP, GIF, TIFF, WebP, ICO, TGA or PNM file, whatever its name.
///
/// # Errors
/// If the file cannot be read, ends with a twentieth or more of the picture missing, or is past the
/// limits.
pub fn open(path: impl AsRef<Path>) -> Result<Opened, FileError> {
    open_with_progress(path.as_ref(), &Progress::default())
}

/// Does what [`open`] does, and can be watched and cancelled.
pub fn open_with_progress(path: &Path, progress: &Progress) -> Result<Opened, FileError> {
    Ok(PageReader::open(path, progress)?.first()?.whole().map_err(|cause| cause.opening(path))?.opened)
}

/// Opens a file that is in memory already.
pub fn open_bytes(bytes: &[u8]) -> Result<Opened, Cause> {
    let progress = Progress::default();
    let mut pages = PageReader::new(Box::new(Cursor::new(bytes)), Path::new(""), &progress)?;
    Ok(pages.read_first()?.whole()?.opened)
}

/// Opens a file, or a pipe, as something that a decoder can seek in.
fn open_input<'a>(path: &Path, progress: &'a Progress) -> Result<BoxedInput<'a>, Cause> {
    let mut file = File::open(path)?;
    let about = file.metadata()?;
    if about.is_file() {
        progress.begin(about.len());
        return Ok(Box::new(BufReader::with_capacity(1 << 16, ProgressReader { file, progress })));
    }
    // A pipe cannot seek. Its first bytes are checked before the rest is waited for.
    let mut bytes = Vec::new();
    file.by_ref().take(64).read_to_end(&mut bytes)?;
    identify(&bytes)?;
    file.read_to_end(&mut bytes)?;
    Ok(Box::new(Cursor::new(bytes)))
}

/// A file that reports how much of it has been read, and stops when asked to.
struct ProgressReader<'a> {
    file: File,
    progress: &'a Progress,
}

impl Read for ProgressReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.progress.advance(count as u64).map_err(io::Error::other)?;
        Ok(count)
    }
}

impl Seek for ProgressReader<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
