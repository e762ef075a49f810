//! Opening: finds a file's format by its content, and brings its pixels to upright RGBA.
//!
//! [`identify()`] names the format. That format's module reads the headers and returns a
//! [`PageStream`], which decodes one picture at a time into a [`Decoded`]: the pixels as they are
//! stored, with a [`PageInfo`]. A [`PageReader`] drives the stream and turns each picture upright.

mod channel;
mod frames;
#[cfg(all(test, feature = "gui", target_os = "linux"))]
#[path = "../../../tests/fuzz/recovery.rs"]
mod fuzz;
mod gif;
mod guard;
mod hdr;
mod heif;
mod identify;
pub(super) mod jpeg;
mod notes;
mod ora;
mod page;
mod png;
mod reader;
mod samples;
mod simple;
pub(super) mod tiff;
pub(super) mod webp;

use std::io::{BufRead, Seek, SeekFrom};

use super::{Cause, Series};
pub(super) use guard::catch_panic;
pub use guard::is_decoding;
use identify::{InputFormat, identify};
pub use identify::{peek_pixel_count, peek_size};
use page::{Decoded, PageInfo, PixelUse};
pub use reader::{Opened, Page, PageReader, open, open_bytes, open_with_progress};
pub(super) use reader::{READ_BUFFER, UNWATCHED, read_pipe};

/// What a decoder reads from: a file, or bytes in memory.
pub trait BufReadSeek: BufRead + Seek {}
impl<T: BufRead + Seek> BufReadSeek for T {}
pub type BoxedInput<'a> = Box<dyn BufReadSeek + Send + 'a>;

/// A file whose headers have been read, and whose pictures are still to be decoded.
struct PageStream<'a> {
    series: Series,
    count: usize,
    /// Decodes the next picture. It is called at most `count` times.
    next: Box<dyn FnMut(PixelUse) -> Result<Decoded, Cause> + Send + 'a>,
}

impl<'a> PageStream<'a> {
    /// A stream of `count` pictures. Fewer than two are no series, whatever the format calls them.
    fn new(
        series: Series,
        count: usize,
        next: impl FnMut(PixelUse) -> Result<Decoded, Cause> + Send + 'a,
    ) -> Self {
        let series = if count > 1 { series } else { Series::Single };
        Self { series, count: count.max(1), next: Box::new(next) }
    }

    /// A stream of one picture that is decoded already.
    fn single(decoded: Decoded) -> Self {
        let mut only = Some(decoded);
        Self::new(Series::Single, 1, move |_| only.take().ok_or(Cause::CutShort))
    }
}

/// Hands the file to the decoder of its format.
fn start_decoding(mut input: BoxedInput<'_>) -> Result<PageStream<'_>, Cause> {
    match identify(input.fill_buf()?)? {
        InputFormat::Png => png::decode(input),
        InputFormat::Tiff => tiff::decode(input),
        InputFormat::Gif => gif::decode(input),
        InputFormat::WebP => webp::decode(input),
        InputFormat::OpenRaster => ora::decode(input),
        InputFormat::Jpeg => jpeg::decode(&mut input).map(PageStream::single),
        InputFormat::Heif => heif::decode(&mut input).map(PageStream::single),
        InputFormat::Ico => simple::decode_icon(&mut input).map(PageStream::single),
        InputFormat::Simple(format) => {
            Ok(PageStream::new(Series::Single, 1, move |usage| simple::decode(&mut input, format, usage)))
        }
    }
}

/// Reads the whole input, from its beginning.
fn read_all(input: &mut impl BufReadSeek) -> Result<Vec<u8>, Cause> {
    let mut bytes = crate::raster::zeroed_bytes(input.seek(SeekFrom::End(0))?)?;
    input.rewind()?;
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// The `N` bytes of a header's field, if the header reaches that far.
fn field_at<const N: usize>(header: &[u8], offset: usize) -> Option<[u8; N]> {
    header.get(offset..)?.first_chunk().copied()
}
