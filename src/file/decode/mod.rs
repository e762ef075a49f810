//! Opening: finds a file's format by its content and brings its pixels to upright RGBA.

mod common;
mod exif;
mod fax;
mod jpeg;
mod plain_tiff;
mod png;
mod samples;
mod tiff;

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use image::ImageFormat;

use super::{Cause, Dropped, FileError, Metadata, profile};
use crate::raster::{Picture, Progress, Rgba, Size};
use crate::transform::{Axis, Chain, Operation, Step, Turn};

/// A picture as it came from a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Opened {
    /// The pixels, upright.
    pub picture: Picture,
    /// To pass on to [`save`](crate::save).
    pub metadata: Metadata,
    /// What the file holds that `picture` does not.
    pub dropped: Vec<Dropped>,
}

/// What a decoder found, as the file has it.
struct Decoded {
    picture: Picture,
    dpi: Option<[f64; 2]>,
    profile: Option<Vec<u8>>,
    /// As EXIF numbers it, from 1 to 8.
    orientation: Option<u32>,
    dropped: Vec<Dropped>,
}

impl From<Picture> for Decoded {
    fn from(picture: Picture) -> Self {
        Self { picture, dpi: None, profile: None, orientation: None, dropped: Vec::new() }
    }
}

impl Decoded {
    fn drop_if(&mut self, condition: bool, dropped: Dropped) {
        self.dropped.extend(condition.then_some(dropped));
    }

    /// Takes the orientation from an EXIF block, and the resolution unless there is one already.
    fn read_exif(&mut self, block: Option<&[u8]>) {
        let Some(block) = block else { return };
        let mut block = Cursor::new(block.strip_prefix(b"Exif\0\0").unwrap_or(block));
        if let Some(directory) = exif::Directory::read(&mut block) {
            self.orientation = directory.orientation();
            self.dpi = self.dpi.or_else(|| directory.dpi(&mut block));
        }
    }
}

trait Input: BufRead + Seek {}
impl<T: BufRead + Seek> Input for T {}

/// Opens a PNG, JPEG, BMP, GIF, TIFF, WebP, ICO, TGA or PNM file, whatever its name.
///
/// # Errors
/// If the file cannot be read, is no whole picture, or is past the limits.
pub fn open(path: impl AsRef<Path>) -> Result<Opened, FileError> {
    open_watched(path.as_ref(), &Progress::default())
}

pub fn open_watched(path: &Path, progress: &Progress) -> Result<Opened, FileError> {
    let open = || {
        let mut file = File::open(path)?;
        let about = file.metadata()?;
        if about.is_file() {
            progress.begin(about.len());
            let mut input = BufReader::with_capacity(1 << 16, Watched { file, progress });
            return upright(guarded(|| decode(&mut input))?, progress);
        }
        // A pipe cannot seek. Its first bytes are checked before the rest is waited for.
        let mut bytes = Vec::new();
        file.by_ref().take(64).read_to_end(&mut bytes)?;
        identify(&bytes)?;
        file.read_to_end(&mut bytes)?;
        open_bytes(&bytes)
    };
    open().map_err(|cause| cause.opening(path))
}

/// For a file that is in memory already.
pub fn open_bytes(bytes: &[u8]) -> Result<Opened, Cause> {
    upright(guarded(|| decode(&mut Cursor::new(bytes)))?, &Progress::default())
}

/// The size that a file's header states, before any EXIF orientation.
pub fn peek_size(path: &Path) -> Option<Size> {
    let mut input = BufReader::new(File::open(Some(path).filter(|path| path.is_file())?).ok()?);
    let peek = || match identify(input.fill_buf()?)? {
        ImageFormat::Tiff => Ok(exif::Directory::read(&mut input).map(|directory| tiff::size(&directory))),
        ImageFormat::Jpeg => Ok(jpeg::size(&mut input)),
        format => {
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

/// The codecs are safe code, but some damaged files make them panic.
fn guarded<T>(decode: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    DECODING.set(true);
    let result = catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(false);
    result.unwrap_or_else(|_| Err(Cause::damaged("its data is inconsistent")))
}

fn decode(input: &mut impl Input) -> Result<Decoded, Cause> {
    match identify(input.fill_buf()?)? {
        ImageFormat::Png => png::decode(input),
        ImageFormat::Jpeg => jpeg::decode(input),
        ImageFormat::Tiff => tiff::decode(input),
        ImageFormat::Bmp => common::bmp(input),
        ImageFormat::Gif => common::gif(input),
        ImageFormat::WebP => common::webp(input),
        ImageFormat::Ico => common::ico(input),
        ImageFormat::Tga => common::read(image::codecs::tga::TgaDecoder::new(input)?),
        ImageFormat::Pnm => common::read(image::codecs::pnm::PnmDecoder::new(input)?),
        other => Err(Cause::Unsupported(format!("the {} format", format!("{other:?}").to_uppercase()))),
    }
}

fn identify(head: &[u8]) -> Result<ImageFormat, Cause> {
    match head {
        [] => Err(Cause::Empty),
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => Ok(ImageFormat::Tiff),
        [_, _, _, _, b'f', b't', b'y', b'p', b'h', b'e', b'i', ..] => {
            Err(Cause::Unsupported("the HEIC format".into()))
        }
        // TGA has no signature, only a header in which few values make sense.
        [_, 0, 2 | 3 | 10 | 11, _, _, _, _, _, _, _, _, _, _, _, _, _, 8 | 15 | 16 | 24 | 32, ..]
        | [
            _,
            1,
            1 | 2 | 9 | 10,
            _,
            _,
            _,
            _,
            15 | 16 | 24 | 32,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            8 | 16 | 24 | 32,
            ..,
        ] => Ok(ImageFormat::Tga),
        _ => image::guess_format(head).map_err(|_| Cause::NotAPicture),
    }
}

fn upright(decoded: Decoded, progress: &Progress) -> Result<Opened, Cause> {
    let Decoded { mut picture, mut dpi, profile, orientation, dropped } = decoded;
    let mirror = Step::Flip(Axis::Horizontal);
    let steps: &[Step] = match orientation {
        Some(2) => &[mirror],
        Some(3) => &[Step::Turn(Turn::Half)],
        Some(4) => &[Step::Flip(Axis::Vertical)],
        Some(5) => &[Step::Turn(Turn::Right), mirror],
        Some(6) => &[Step::Turn(Turn::Right)],
        Some(7) => &[Step::Turn(Turn::Left), mirror],
        Some(8) => &[Step::Turn(Turn::Left)],
        _ => &[],
    };
    if !steps.is_empty() {
        let operations: Vec<_> = steps.iter().copied().map(Operation::Step).collect();
        picture = Chain::new(picture.size(), &operations)?.render(&picture, Rgba::TRANSPARENT, progress)?;
    }
    if matches!(orientation, Some(5..=8)) {
        dpi = dpi.map(|[across, down]| [down, across]);
    }
    let profile = profile.filter(|profile| profile::is_rgb(profile)).map(Into::into);
    Ok(Opened { picture, metadata: Metadata { dpi, profile }, dropped })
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
