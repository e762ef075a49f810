//! What a file's first bytes tell: its format, and often its size.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use image::ImageFormat;

use super::guard::catch_panic;
use super::simple::SimpleFormat;
use super::{gif, heif, jpeg, png, tiff};
use crate::file::Cause;
use crate::raster::Size;

/// A format that can be opened. [`Format`](crate::file::Format) has those that can be saved.
pub enum InputFormat {
    Png,
    Jpeg,
    Tiff,
    Gif,
    WebP,
    /// The container of HEIC and AVIF.
    Heif,
    Ico,
    Simple(SimpleFormat),
}

/// Finds the format from `head`, which should be the file's first 64 bytes or more.
#[rustfmt::skip]
pub fn identify(head: &[u8]) -> Result<InputFormat, Cause> {
    Ok(match head {
        [] => return Err(Cause::Empty),
        // BigTIFF, which `image` does not know.
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => InputFormat::Tiff,
        [_, _, _, _, b'f', b't', b'y', b'p', ..] if heif::has_brand(head, &[b"heic", b"heix", b"mif1", b"avif", b"avis"]) => InputFormat::Heif,
        // OS/2's array of bitmaps.
        [b'B', b'A', ..] if head.get(14..16) == Some(b"BM") => InputFormat::Simple(SimpleFormat::Bmp),
        // TGA has no signature, only a header in which few values make sense: whether it has a palette,
        // the kind of picture, the bits of a palette's entry, and the bits of a pixel.
        [_, 0, 2 | 3 | 10 | 11, _, _, _, _, _, _, _, _, _, _, _, _, _, 8 | 15 | 16 | 24 | 32, ..]
        | [_, 1, 1 | 2 | 9 | 10, _, _, _, _, 15 | 16 | 24 | 32, _, _, _, _, _, _, _, _, 8 | 16 | 24 | 32, ..] => InputFormat::Simple(SimpleFormat::Tga),
        _ => match image::guess_format(head).map_err(|_| Cause::NotAPicture)? {
            ImageFormat::Png => InputFormat::Png,
            ImageFormat::Jpeg => InputFormat::Jpeg,
            ImageFormat::Tiff => InputFormat::Tiff,
            ImageFormat::Gif => InputFormat::Gif,
            ImageFormat::WebP => InputFormat::WebP,
            ImageFormat::Ico => InputFormat::Ico,
            ImageFormat::Bmp => InputFormat::Simple(SimpleFormat::Bmp),
            ImageFormat::Pnm => InputFormat::Simple(SimpleFormat::Pnm),
            other => return Err(Cause::Unsupported(format!("the {} format", format!("{other:?}").to_uppercase()))),
        },
    })
}

/// The size that a file's header states, before any EXIF orientation, where that is cheap to find.
pub fn peek_size(path: &Path) -> Option<Size> {
    // Reading from a pipe would use its bytes up.
    if !path.is_file() {
        return None;
    }
    let mut input = BufReader::new(File::open(path).ok()?);
    let peek = || match identify(input.fill_buf()?)? {
        InputFormat::Tiff => Ok(tiff::size(&mut input)),
        InputFormat::Jpeg => Ok(jpeg::size(&mut input)),
        InputFormat::Gif => Ok(gif::size(input.fill_buf()?)),
        InputFormat::Png => Ok(png::size(input.fill_buf()?)),
        InputFormat::Simple(format) => format.size(&mut input).map(Some),
        InputFormat::WebP | InputFormat::Heif | InputFormat::Ico => Ok(None),
    };
    catch_panic(peek).ok()?
}
