//! Opening: finds a file's format by its content and brings its pixels to upright RGBA.

mod avif;
mod channel;
mod common;
mod found;
mod frames;
mod gif;
mod heif;
mod jpeg;
mod png;
mod samples;
mod tiff;
mod webp;

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use image::ImageFormat;

use super::series::MAX_PAGES;
use super::{Cause, Delay, Dropped, FileError, Metadata, Series};
use crate::raster::{Picture, Progress, Size};
use found::{Decoded, PageInfo};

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

/// One of a file's pictures.
pub struct Page {
    pub opened: Opened,
    /// `None` for what is no frame of an animation.
    pub delay: Option<Delay>,
    /// Whether the file ends with much of it missing.
    pub cut_short: bool,
}

trait BufReadSeek: BufRead + Seek {}
impl<T: BufRead + Seek> BufReadSeek for T {}
type Source<'a> = Box<dyn BufReadSeek + 'a>;
type NextPage<'a> = Box<dyn FnMut() -> Result<(Decoded, Option<Delay>), Cause> + 'a>;

/// A file as its decoder sees it. `next` is called at most `count` times.
struct Book<'a> {
    series: Series,
    count: usize,
    next: NextPage<'a>,
}

impl<'a> Book<'a> {
    fn single(decoded: Decoded) -> Self {
        let mut only = Some(decoded);
        Self {
            series: Series::Single,
            count: 1,
            next: Box::new(move || Ok((only.take().ok_or(Cause::CutShort)?, None))),
        }
    }

    fn of(
        series: Series,
        count: usize,
        next: impl FnMut() -> Result<(Decoded, Option<Delay>), Cause> + 'a,
    ) -> Self {
        Self {
            series: if count > 1 { series } else { Series::Single },
            count: count.max(1),
            next: Box::new(next),
        }
    }
}

/// A file's pictures, each decoded only when it is asked for.
pub struct PageReader<'a> {
    book: Book<'a>,
    read: usize,
    path: &'a Path,
    progress: &'a Progress,
}

impl<'a> PageReader<'a> {
    pub fn open(path: &'a Path, progress: &'a Progress) -> Result<Self, FileError> {
        let book = source(path, progress).and_then(|source| guarded(|| decode(source)));
        Ok(Self { book: book.map_err(|cause| cause.opening(path))?, read: 0, path, progress })
    }

    pub fn series(&self) -> Series {
        self.book.series
    }

    pub fn page_count(&self) -> usize {
        self.book.count
    }

    /// Fails unless they are few enough to go through.
    pub fn check_count(&self) -> Result<(), FileError> {
        if self.book.count > MAX_PAGES { Err(Cause::TooManyPages.opening(self.path)) } else { Ok(()) }
    }

    fn read(&mut self) -> Result<Page, Cause> {
        self.read += 1;
        let (decoded, delay) = guarded(&mut self.book.next)?;
        Ok(Page { cut_short: decoded.facts.cut_short, delay, opened: decoded.upright(self.progress)? })
    }

    /// The first, with the others listed as dropped.
    fn read_first(mut self) -> Result<Page, Cause> {
        let mut page = self.read()?;
        page.opened.dropped.splice(..0, self.series().rest());
        Ok(page)
    }

    pub fn first(self) -> Result<Page, FileError> {
        let path = self.path;
        self.read_first().map_err(|cause| cause.opening(path))
    }
}

impl Iterator for PageReader<'_> {
    type Item = Result<Page, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        (self.read < self.book.count).then(|| self.read().map_err(|cause| cause.opening(self.path)))
    }
}

impl Page {
    /// Fails if much of it is missing.
    pub fn whole(self) -> Result<Self, Cause> {
        if self.cut_short { Err(Cause::CutShort) } else { Ok(self) }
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

pub fn open_with_progress(path: &Path, progress: &Progress) -> Result<Opened, FileError> {
    Ok(PageReader::open(path, progress)?.first()?.whole().map_err(|cause| cause.opening(path))?.opened)
}

/// For a file that is in memory already.
pub fn open_bytes(bytes: &[u8]) -> Result<Opened, Cause> {
    let book = guarded(|| decode(Box::new(Cursor::new(bytes))))?;
    Ok(PageReader { book, read: 0, path: Path::new(""), progress: &Progress::default() }
        .read_first()?
        .whole()?
        .opened)
}

fn source<'a>(path: &Path, progress: &'a Progress) -> Result<Source<'a>, Cause> {
    let mut file = File::open(path)?;
    let about = file.metadata()?;
    if about.is_file() {
        progress.begin(about.len());
        return Ok(Box::new(BufReader::with_capacity(1 << 16, Watched { file, progress })));
    }
    // A pipe cannot seek. Its first bytes are checked before the rest is waited for.
    let mut bytes = Vec::new();
    file.by_ref().take(64).read_to_end(&mut bytes)?;
    identify(&bytes)?;
    file.read_to_end(&mut bytes)?;
    Ok(Box::new(Cursor::new(bytes)))
}

/// The size that a file's header states, before any EXIF orientation.
pub fn peek_size(path: &Path) -> Option<Size> {
    let mut input = BufReader::new(File::open(Some(path).filter(|path| path.is_file())?).ok()?);
    let peek = || match identify(input.fill_buf()?)? {
        Kind::Tiff => Ok(tiff::size(&mut input)),
        Kind::Jpeg => Ok(jpeg::size(&mut input)),
        Kind::Gif => Ok(gif::size(input.fill_buf()?)),
        Kind::WebP | Kind::Heif | Kind::Ico => Ok(None),
        Kind::Png => Ok(png::size(input.fill_buf()?)),
        Kind::Plain(format) => {
            let (width, height) = image::ImageReader::with_format(&mut input, format).into_dimensions()?;
            Ok(Some(Size::new(width, height)))
        }
    };
    guarded(peek).ok()?
}

thread_local! {
    static DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread now would be caught and reported as a damaged file.
pub fn is_decoding() -> bool {
    DECODING.get()
}

/// Some damaged files make the codecs panic.
fn guarded<T>(decode: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    let outer = DECODING.replace(true);
    let result = catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(outer);
    result.unwrap_or(Err(Cause::Damaged))
}

enum Kind {
    Png,
    Jpeg,
    Tiff,
    Gif,
    WebP,
    /// HEIC and AVIF.
    Heif,
    Ico,
    /// BMP, TGA and PNM.
    Plain(ImageFormat),
}

fn decode(mut input: Source<'_>) -> Result<Book<'_>, Cause> {
    match identify(input.fill_buf()?)? {
        Kind::Png => png::decode(input),
        Kind::Tiff => tiff::decode(input),
        Kind::Gif => gif::decode(input),
        Kind::WebP => webp::decode(input),
        Kind::Jpeg => jpeg::decode(&mut input).map(Book::single),
        Kind::Heif => heif::decode(&mut input).map(Book::single),
        Kind::Ico => common::ico(&mut input).map(Book::single),
        Kind::Plain(format) => common::decode(&mut input, format).map(Book::single),
    }
}

#[rustfmt::skip]
fn identify(head: &[u8]) -> Result<Kind, Cause> {
    match head {
        [] => Err(Cause::Empty),
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => Ok(Kind::Tiff),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] if heif::has_brand(head, &[b"heic", b"heix", b"mif1", b"avif", b"avis"]) => Ok(Kind::Heif),
        // TGA has no signature, only a header in which few values make sense.
        [_, 0, 2 | 3 | 10 | 11, _, _, _, _, _, _, _, _, _, _, _, _, _, 8 | 15 | 16 | 24 | 32, ..]
        | [_, 1, 1 | 2 | 9 | 10, _, _, _, _, 15 | 16 | 24 | 32, _, _, _, _, _, _, _, _, 8 | 16 | 24 | 32, ..] => {
            Ok(Kind::Plain(ImageFormat::Tga))
        }
        _ => match image::guess_format(head).map_err(|_| Cause::NotAPicture)? {
            ImageFormat::Png => Ok(Kind::Png),
            ImageFormat::Jpeg => Ok(Kind::Jpeg),
            ImageFormat::Tiff => Ok(Kind::Tiff),
            ImageFormat::Gif => Ok(Kind::Gif),
            ImageFormat::WebP => Ok(Kind::WebP),
            ImageFormat::Ico => Ok(Kind::Ico),
            format @ (ImageFormat::Bmp | ImageFormat::Pnm) => Ok(Kind::Plain(format)),
            other => Err(Cause::Unsupported(format!("the {} format", format!("{other:?}").to_uppercase()))),
        },
    }
}

/// All of it, from its beginning.
fn read_all(input: &mut impl BufReadSeek) -> Result<Vec<u8>, Cause> {
    let mut bytes = crate::raster::zeroed_bytes(input.seek(SeekFrom::End(0))?)?;
    input.rewind()?;
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// A file that reports how much of it has been read, and stops when asked to.
struct Watched<'a> {
    file: File,
    progress: &'a Progress,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.progress.advance(count as u64).map_err(io::Error::other)?;
        Ok(count)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
