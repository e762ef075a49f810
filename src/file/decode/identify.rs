//! What a file's first bytes tell: its format, and often its size.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use image::ImageFormat;

use super::guard::catch_panic;
use super::simple::SimpleFormat;
use super::{gif, heif, jpeg, ora, png, tiff};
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
    /// Any zip, of which only the directory at its end can tell for sure.
    OpenRaster,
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
        [b'P', b'K', 3, 4, ..] => InputFormat::OpenRaster,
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
    peek(path).map(|(size, _)| size)
}

/// The pixels in all the layers of a file's first picture, where [`peek_size`] finds a size.
pub fn peek_pixel_count(path: &Path) -> Option<u64> {
    peek(path).map(|(size, layers)| size.area().saturating_mul(layers.max(1) as u64))
}

/// The size and the number of layers.
fn peek(path: &Path) -> Option<(Size, usize)> {
    // Reading from a pipe would use its bytes up.
    if !path.is_file() {
        return None;
    }
    let mut input = BufReader::new(File::open(path).ok()?);
    let peek = || {
        let size = match identify(input.fill_buf()?)? {
            InputFormat::Tiff => tiff::size(&mut input),
            InputFormat::Jpeg => jpeg::size(&mut input),
            InputFormat::Gif => gif::size(input.fill_buf()?),
            InputFormat::Png => png::size(input.fill_buf()?),
            InputFormat::Simple(format) => Some(format.size(&mut input)?),
            InputFormat::OpenRaster => return ora::size_and_layer_count(Box::new(input)).map(Some),
            InputFormat::WebP | InputFormat::Heif | InputFormat::Ico => None,
        };
        Ok(size.map(|size| (size, 1)))
    };
    catch_panic(peek).ok()?
}
