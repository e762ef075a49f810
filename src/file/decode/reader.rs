//! The ways in: opening a file's first picture, or going through all its pages or frames.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::tiff::TiffPages;
use super::{BoxedInput, PageStream, PixelUse, catch_panic, identify, start_decoding};
use crate::file::series::MAX_PAGES;
use crate::file::{Cause, Delay, Dropped, FileError, Format, Metadata, Series};
use crate::raster::{DeepPicture, Layer, Picture, Progress};

/// The progress of work that nobody watches or cancels.
pub static UNWATCHED: LazyLock<Progress> = LazyLock::new(Progress::default);
/// How many bytes of a file are read at a time.
pub const READ_BUFFER: usize = 1 << 16;

/// A picture as it came from a file.
///
/// Needs the `files` feature.
///
/// ```
/// use shearpaint::{Dropped, Opened, Rgba};
///
/// // One white pixel of 16 bits.
/// let Opened { picture, dropped, .. } = shearpaint::open_bytes(b"P2 1 1 65535 65535 ")?;
/// assert_eq!(picture.pixels(), [Rgba::WHITE]);
/// assert_eq!(dropped, [Dropped::Depth]);
/// # Ok::<(), shearpaint::FileError>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Opened {
    /// The pixels, upright.
    pub picture: Picture,
    /// To pass on to [`save`](crate::save).
    pub metadata: Metadata,
    /// What the file holds that `picture` and `metadata` do not.
    pub dropped: Vec<Dropped>,
    /// The same pixels at 16 bits a channel, where [`PageReader::for_saving_as`] has kept them.
    pub(crate) deep: Option<DeepPicture>,
    /// The layers that `picture` shows, where the file has any and [`PageReader::keeping_layers`] has kept them.
    pub(crate) layers: Option<Vec<Layer>>,
}

/// One of a file's pictures: a page of a document, or a whole frame of an animation.
///
/// Needs the `files` feature.
///
/// ```
/// let page = shearpaint::PageReader::from_bytes(b"P2 2 1 255 0 255 ")?.next().unwrap()?;
/// assert_eq!(page.opened.picture.size().width, 2);
/// assert_eq!(page.delay, None);
/// # Ok::<(), shearpaint::FileError>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Page {
    /// The picture, with its metadata.
    pub opened: Opened,
    /// For how long it shows, if it is a frame of an animation.
    pub delay: Option<Delay>,
    /// Whether the file ends with much of this picture missing. Only [`PageReader::first`] gives such
    /// a page.
    pub(crate) cut_short: bool,
}

impl Page {
    /// Passes the page on, unless much of it is missing.
    pub(crate) fn whole(self) -> Result<Self, Cause> {
        if self.cut_short { Err(Cause::CutShort) } else { Ok(self) }
    }
}

/// An iterator over a file's pages or frames, each of which is decoded only when it is asked for. A
/// picture fails as in [`open`], and none follows a failure.
///
/// Needs the `files` feature.
///
/// ```
/// use shearpaint::{PageReader, Series};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("blink.gif");
/// # let mut gif = gif::Encoder::new(std::fs::File::create(&path)?, 1, 1, &[0, 0, 0, 255, 255, 255])?;
/// # for index in 0..2 {
/// #     gif.write_frame(&gif::Frame { width: 1, height: 1, delay: 25, buffer: vec![index].into(), ..Default::default() })?;
/// # }
/// # drop(gif);
/// let frames = PageReader::from_file(&path)?;
/// assert!(matches!(frames.series(), Series::Animation { .. }));
/// assert_eq!(frames.page_count(), 2);
/// for frame in frames {
///     assert_eq!(frame?.delay.unwrap().duration().as_millis(), 250);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct PageReader<'a> {
    stream: PageStream<'a>,
    pages_left: usize,
    usage: PixelUse,
    keeps_layers: bool,
    /// The name for errors. It is empty for bytes that have none.
    path: PathBuf,
    progress: &'a Progress,
}

impl<'a> PageReader<'a> {
    /// Opens a file in any format that [`open`] takes, and reads its headers.
    ///
    /// # Errors
    /// If the file cannot be read, is no picture, or has more than 10,000 pages or frames.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let pages = Self::open(path.as_ref(), &UNWATCHED)?;
        pages.check_count().map(|()| pages)
    }

    /// Reads the headers of a file that is in memory.
    ///
    /// # Errors
    /// As [`PageReader::from_file`].
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, FileError> {
        let pages = Self::open_bytes(bytes, Path::new(""), &UNWATCHED)?;
        pages.check_count().map(|()| pages)
    }

    /// Opens a file with any number of pictures, in a way that can be watched and cancelled.
    pub(crate) fn open(path: &Path, progress: &'a Progress) -> Result<Self, FileError> {
        Self::new(open_input(path, progress).map_err(|cause| cause.opening(path))?, path, progress)
    }

    /// Does the same for a file in memory, which errors will call `name`.
    pub(crate) fn open_bytes(
        bytes: &'a [u8],
        name: &Path,
        progress: &'a Progress,
    ) -> Result<Self, FileError> {
        Self::new(Box::new(Cursor::new(bytes)), name, progress)
    }

    pub(in crate::file) fn new(
        input: BoxedInput<'a>,
        path: &Path,
        progress: &'a Progress,
    ) -> Result<Self, FileError> {
        let stream = catch_panic(|| start_decoding(input)).map_err(|cause| cause.opening(path))?;
        Ok(Self::of_stream(stream, path, progress))
    }

    /// A reader of only the page at `index` of a TIFF whose `pages` have been found.
    pub(in crate::file) fn of_tiff_page(
        input: BoxedInput<'a>,
        pages: &'a TiffPages,
        index: usize,
        path: &Path,
        progress: &'a Progress,
    ) -> Self {
        Self::of_stream(pages.only(input, index), path, progress)
    }

    fn of_stream(stream: PageStream<'a>, path: &Path, progress: &'a Progress) -> Self {
        Self {
            pages_left: stream.count,
            stream,
            usage: PixelUse::Showing,
            keeps_layers: false,
            path: path.into(),
            progress,
        }
    }

    /// Keeps in each picture what `format` can hold and the screen cannot: 16 bits a channel, HDR, and layers.
    pub(crate) fn for_saving_as(self, format: Format) -> Self {
        Self {
            usage: PixelUse::SavingAs(format),
            keeps_layers: self.keeps_layers || format.holds_layers(),
            ..self
        }
    }

    /// Keeps each picture's layers for [`Page::into_layered`]. Otherwise they are listed as dropped.
    pub(crate) fn keeping_layers(self) -> Self {
        Self { keeps_layers: true, ..self }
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
    pub(crate) fn check_count(&self) -> Result<(), FileError> {
        if self.stream.count > MAX_PAGES { Err(Cause::TooManyPages.opening(&self.path)) } else { Ok(()) }
    }

    /// Reads the first picture, even if much of it is missing, and lists the others as dropped.
    pub(crate) fn first(mut self) -> Result<Page, FileError> {
        let mut page = self.next_even_if_short()?;
        page.opened.dropped.splice(..0, self.series().rest());
        Ok(page)
    }

    pub(crate) fn first_whole(self) -> Result<Opened, FileError> {
        let path = self.path.clone();
        Ok(self.first()?.whole().map_err(|cause| cause.opening(&path))?.opened)
    }

    /// Reads the next picture, even if much of it is missing. There must be one.
    pub(in crate::file) fn next_even_if_short(&mut self) -> Result<Page, FileError> {
        self.read_next().map_err(|cause| cause.opening(&self.path))
    }

    fn read_next(&mut self) -> Result<Page, Cause> {
        let mut page = catch_panic(|| {
            (self.stream.next)(self.usage)?.tone_mapped_for(self.usage).into_upright_page(self.progress)
        })?;
        if !self.keeps_layers {
            page.opened.drop_layers();
        }
        Ok(page)
    }
}

impl Iterator for PageReader<'_> {
    type Item = Result<Page, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.pages_left = self.pages_left.checked_sub(1)?;
        let page = self.read_next().and_then(Page::whole);
        if page.is_err() {
            // Later frames would be drawn over one that is not there.
            self.pages_left = 0;
        }
        Some(page.map_err(|cause| cause.opening(&self.path)))
    }
}

impl fmt::Debug for PageReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PageReader")
            .field("path", &self.path)
            .field("series", &self.series())
            .finish_non_exhaustive()
    }
}

/// Opens a PNG, JPEG, HEIC, AVIF, BMP, GIF, TIFF, WebP, OpenRaster, ICO, TGA or PNM file, whatever its
/// name. Layers are flattened. Of several pages or frames it gives the first, and [`PageReader`] gives them all.
///
/// Needs the `files` feature, and for HEIC and AVIF `heic` and `avif`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("scan");
/// # std::fs::write(&path, "P2 2 1 255 0 255 ")?;
/// let opened = shearpaint::open(&path)?;
/// assert_eq!(opened.picture.size(), shearpaint::Size::new(2, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file cannot be read, ends with a twentieth or more of the picture missing, or is past the
/// limits.
pub fn open(path: impl AsRef<Path>) -> Result<Opened, FileError> {
    open_with_progress(path.as_ref(), &UNWATCHED)
}

/// Does what [`open`] does, and can be watched and cancelled.
pub fn open_with_progress(path: &Path, progress: &Progress) -> Result<Opened, FileError> {
    PageReader::open(path, progress)?.first_whole()
}

/// Opens a file that is in memory.
///
/// Needs the `files` feature.
///
/// ```
/// use shearpaint::Rgba;
///
/// let opened = shearpaint::open_bytes(b"P2 2 1 255 0 255 ")?;
/// assert_eq!(opened.picture.pixels(), [Rgba::BLACK, Rgba::WHITE]);
/// # Ok::<(), shearpaint::FileError>(())
/// ```
///
/// # Errors
/// As [`open`].
pub fn open_bytes(bytes: &[u8]) -> Result<Opened, FileError> {
    PageReader::open_bytes(bytes, Path::new(""), &UNWATCHED)?.first_whole()
}

/// Opens a file, or a pipe, as something that a decoder can seek in.
fn open_input<'a>(path: &Path, progress: &'a Progress) -> Result<BoxedInput<'a>, Cause> {
    let file = File::open(path)?;
    let about = file.metadata()?;
    if about.is_file() {
        progress.begin(about.len());
        return Ok(Box::new(BufReader::with_capacity(READ_BUFFER, ProgressReader { file, progress })));
    }
    Ok(Box::new(Cursor::new(read_pipe(file)?)))
}

/// Reads all of a pipe, which cannot seek. Its first bytes are checked before the rest is waited for.
pub fn read_pipe(mut file: File) -> Result<Vec<u8>, Cause> {
    let mut bytes = Vec::new();
    file.by_ref().take(64).read_to_end(&mut bytes)?;
    identify(&bytes)?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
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

#[cfg(test)]
mod tests {
    use tiff::encoder::{TiffEncoder, colortype};

    use super::*;

    /// The first page as the command line gets it on its way to `format`.
    fn opened_for(file: &[u8], format: Format) -> Opened {
        PageReader::from_bytes(file).unwrap().for_saving_as(format).next().unwrap().unwrap().opened
    }

    fn sixteen_bit_png(colour: png::ColorType, samples: &[u16]) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 2, 1);
        encoder.set_color(colour);
        encoder.set_depth(png::BitDepth::Sixteen);
        let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
        encoder.write_header().unwrap().write_image_data(&bytes).unwrap();
        file
    }

    #[test]
    fn an_hdr_png_is_tone_mapped_unless_it_is_to_be_saved_as_a_png() {
        let mut file = sixteen_bit_png(png::ColorType::Grayscale, &[38056, 0]);
        let chunk = b"cICP\x09\x10\0\x01";
        file.splice(33..33, [&[0, 0, 0, 4], &chunk[..], &crc32fast::hash(chunk).to_be_bytes()].concat());
        let kept = opened_for(&file, Format::Png);
        assert_eq!((kept.deep.unwrap().pixels()[0][0], kept.dropped), (38056, Vec::new()));
        let mapped = opened_for(&file, Format::Tiff);
        assert_eq!((mapped.picture.pixels()[0].r, mapped.deep), (255, None));
    }

    #[test]
    fn sixteen_bits_are_kept_only_for_a_format_that_holds_them() {
        let colours = [[1, 0x1234, 0xfffe, 0xffff], [0x8001, 2, 3, 0xffff]];
        let greys = [[0x0102, 0x0102, 0x0102, 0x0304], [0xfedc, 0xfedc, 0xfedc, 0xffff]];
        let rgb = [1, 0x1234, 0xfffe, 0x8001, 2, 3];
        // It is stored mirrored, and says so.
        let mut mirrored = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut mirrored).unwrap();
        let mut page = encoder.new_image::<colortype::RGB16>(2, 1).unwrap();
        page.encoder().write_tag(tiff::tags::Tag::Orientation, 2_u16).unwrap();
        page.write_data(&[0x8001, 2, 3, 1, 0x1234, 0xfffe]).unwrap();
        for (file, expected) in [
            (sixteen_bit_png(png::ColorType::Rgb, &rgb), colours),
            (sixteen_bit_png(png::ColorType::GrayscaleAlpha, &[0x0102, 0x0304, 0xfedc, 0xffff]), greys),
            (b"P3 2 1 65535 1 4660 65534 32769 2 3 ".into(), colours),
            (mirrored.into_inner(), colours),
        ] {
            let kept = opened_for(&file, Format::Tiff);
            assert_eq!((kept.deep.as_ref().unwrap().pixels(), kept.dropped), (&expected[..], Vec::new()));
            for shallow in [opened_for(&file, Format::Jpeg), open_bytes(&file).unwrap()] {
                assert_eq!((shallow.deep, shallow.dropped), (None, vec![Dropped::Depth]));
                assert_eq!(shallow.picture, kept.picture);
            }
        }
    }
}
