//! Saving. A [`PageWriter`] takes one picture after another. It makes of each a [`PreparedPage`], which
//! knows how the format is to store the pixels and the notes, and hands that to the format's encoder.

mod apng;
mod changes;
mod gif;
mod jpeg;
mod layout;
mod notes;
mod ora;
mod output;
mod pdf;
mod plain;
mod png;
mod prepared;
mod tiff;
mod webp;
mod writer;

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::Path;

use super::{Cause, FileError, Format, Metadata, Series};
use crate::raster::{Picture, Progress, Rgba};
use prepared::PreparedPage;
pub use writer::PageWriter;
pub use writer::pages::write_pages;
pub use writer::tiff_jpeg::CodedTiff;

/// A JPEG's quality: from 1 to 100, or [`Quality::KEEP`]. The default is 90. Needs the `files` feature.
///
/// ```
/// use shearpaint::Quality;
///
/// assert_eq!(Quality::new(90), Some(Quality::default()));
/// assert_eq!(Quality::new(0), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quality(Option<u8>);

impl Quality {
    pub(crate) const RANGE: RangeInclusive<u8> = 1..=100;
    const USUAL: u8 = 90;

    /// The quality of the file that the picture came from: a JPEG's tables and chroma sampling, in a TIFF
    /// too, or a lossy WebP's step. Any other JPEG gets the default, and any other TIFF or WebP is lossless.
    ///
    /// A JPEG also keeps every block whose pixels are as they were opened, turned or flipped or not. Where
    /// its size does not let the blocks be turned, EXIF's orientation turns them.
    pub const KEEP: Self = Self(None);

    /// The quality, or `None` unless `value` is 1 to 100.
    pub fn new(value: u8) -> Option<Self> {
        Self::RANGE.contains(&value).then_some(Self(Some(value)))
    }

    /// The number, which for [`Quality::KEEP`] is the one to fall back on.
    pub(crate) fn get(self) -> u8 {
        self.0.unwrap_or(Self::USUAL)
    }
}

impl Default for Quality {
    fn default() -> Self {
        Self(Some(Self::USUAL))
    }
}

/// Choices for [`save`]. Start from the default and change its fields. Needs the `files` feature.
///
/// ```
/// let mut options = shearpaint::SaveOptions::default();
/// options.quality = shearpaint::Quality::KEEP;
/// options.strip = true;
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SaveOptions {
    /// A number is for JPEG only, and [`Quality::KEEP`] for WebP and TIFF too.
    pub quality: Quality,
    /// What the picture is blended over where the format has no alpha. White shows through it if
    /// it is not opaque itself.
    pub background: Rgba,
    /// Whether to leave out EXIF, XMP, IPTC and comments. The resolution and the colour space stay.
    pub strip: bool,
}

impl Default for SaveOptions {
    fn default() -> Self {
        Self { quality: Quality::default(), background: Rgba::WHITE, strip: false }
    }
}

/// Saves as PNG, JPEG, BMP, GIF, TIFF, WebP, TGA, OpenRaster or PDF, by the extension of `path`, with as much
/// of `metadata` as that format holds. Needs the `files` feature.
///
/// ```
/// # use shearpaint::{Picture, Rgba, Size};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("black.png");
/// let picture = Picture::filled(Size::new(8, 8), Rgba::BLACK)?;
/// shearpaint::save(&path, &picture, &Default::default(), &Default::default())?;
/// assert_eq!(shearpaint::open(&path)?.picture, picture);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the extension is none of those, the format cannot hold a picture so large, or the file cannot
/// be written. A file that was there is then left whole.
pub fn save(
    path: impl AsRef<Path>,
    picture: &Picture,
    metadata: &Metadata,
    options: &SaveOptions,
) -> Result<(), FileError> {
    let progress = Progress::default();
    let mut writer = PageWriter::new(path.as_ref(), Series::Single, options, &progress)?;
    writer.add(picture, metadata, None)?;
    writer.finish().map(drop)
}

/// The bytes that [`save`] would give a file in `format`. Needs the `files` feature.
///
/// ```
/// use shearpaint::{Format, Picture, Rgba, Size};
///
/// let picture = Picture::filled(Size::new(8, 8), Rgba::BLACK)?;
/// let bytes = shearpaint::save_to_bytes(Format::Gif, &picture, &Default::default(), &Default::default())?;
/// assert!(bytes.starts_with(b"GIF89a"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the format cannot hold a picture so large.
pub fn save_to_bytes(
    format: Format,
    picture: &Picture,
    metadata: &Metadata,
    options: &SaveOptions,
) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    let mut writer = PageWriter::to_stream(&mut bytes, format, Series::Single, options);
    writer.add(picture, metadata, None)?;
    writer.finish()?;
    Ok(bytes)
}

/// A PNG that is quick to write, for the clipboard or a recovery copy. `note` is a keyword and a text.
pub fn quick_png(
    out: &mut impl Write,
    picture: &Picture,
    metadata: &Metadata,
    note: Option<(&str, &str)>,
    progress: &Progress,
) -> Result<(), Cause> {
    progress.begin(picture.size().height.into());
    let options = SaveOptions { strip: true, ..SaveOptions::default() };
    let page = PreparedPage::new(picture, metadata, Format::Png, &options, progress);
    match note {
        Some((keyword, text)) => png::encode_with_note(out, &page, keyword, text),
        None => png::encode(out, &page),
    }
}

/// Goes back to write something that was not known at first, and then on to the end again.
fn fill_in(out: &mut (impl Write + std::io::Seek), place: u64, bytes: &[u8]) -> std::io::Result<()> {
    out.seek(std::io::SeekFrom::Start(place))?;
    out.write_all(bytes)?;
    out.seek(std::io::SeekFrom::End(0)).map(drop)
}

/// The bytes as a zlib stream.
fn deflate(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}
