//! The formats whose pixels `image` decodes, and what it does not report about them.

use std::io::SeekFrom;

use image::codecs::{bmp::BmpDecoder, gif::GifDecoder, ico::IcoDecoder, webp::WebPDecoder};
use image::{ImageDecoder, Limits};

use super::samples::{Depth, read_samples};
use super::{Decoded, Input};
use crate::file::metadata::METRES_PER_INCH;
use crate::file::{Cause, Dropped, Metadata};
use crate::raster::{Size, check_memory};

pub fn read(decoder: impl ImageDecoder) -> Result<Decoded, Cause> {
    read_with(decoder, 0)
}

/// `working` is how many bytes for each pixel the decoder may allocate for itself.
fn read_with(mut decoder: impl ImageDecoder, working: u64) -> Result<Decoded, Cause> {
    /// For tables, profiles and the like.
    const OVERHEAD: u64 = 64 << 20;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height).checked()?;
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(OVERHEAD + size.area() * (working + 8));
    decoder.set_limits(limits)?;

    let profile = decoder.icc_profile().ok().flatten();
    let exif = decoder.exif_metadata().ok().flatten();
    let channels = decoder.color_type().channel_count();
    let depth = match decoder.color_type().bytes_per_pixel() / channels {
        1 => Depth::Eight,
        2 => Depth::SixteenNative,
        _ => return Err(Cause::Unsupported("floating-point data in this format".into())),
    };
    let picture = read_samples(size, channels.into(), depth, |buffer| {
        check_memory(size.area() * working)?;
        Ok(decoder.read_image(buffer)?)
    })?;
    let mut decoded = Decoded { profile, ..picture.into() };
    decoded.read_exif(exif.as_deref());
    decoded.drop_if(depth != Depth::Eight, Dropped::Depth);
    Ok(decoded)
}

fn little_endian(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().copied().map(u32::from_le_bytes)
}

pub fn bmp(input: &mut impl Input) -> Result<Decoded, Cause> {
    let head = input.fill_buf()?;
    // The oldest header, of 12 bytes, has 16-bit sides and no resolution.
    let field = |at| little_endian(head, at).filter(|_| little_endian(head, 14) >= Some(40));
    if let (Some(width), Some(height)) = (field(18), field(22)) {
        Size::new(width, (height as i32).unsigned_abs()).checked()?;
    }
    let dots = field(38).zip(field(42));
    let dpi = dots.and_then(|(x, y)| Metadata::dpi_from([x.into(), y.into()], METRES_PER_INCH));
    Ok(Decoded { dpi, ..read(BmpDecoder::new(input)?)? })
}

pub fn gif(input: &mut impl Input) -> Result<Decoded, Cause> {
    let mut decoded = read_with(GifDecoder::new(&mut *input)?, 4)?;
    input.rewind()?;
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let animated = options
        .read_info(input)
        .is_ok_and(|mut frames| (0..2).all(|_| frames.next_frame_info().is_ok_and(|frame| frame.is_some())));
    decoded.drop_if(animated, Dropped::Frames);
    Ok(decoded)
}

pub fn webp(input: &mut impl Input) -> Result<Decoded, Cause> {
    let stated = little_endian(input.fill_buf()?, 4).unwrap_or(u32::MAX);
    // A lossy stream that ends early would decode as if the rest were blank.
    if input.seek(SeekFrom::End(0))? < u64::from(stated) + 7 {
        return Err(Cause::CutShort);
    }
    input.rewind()?;
    let decoder = WebPDecoder::new(input)?;
    let animated = decoder.has_animation();
    let mut decoded = read_with(decoder, if animated { 10 } else { 5 })?;
    decoded.drop_if(animated, Dropped::Frames);
    Ok(decoded)
}

pub fn ico(input: &mut impl Input) -> Result<Decoded, Cause> {
    let mut header = [0; 6];
    input.read_exact(&mut header)?;
    let mut entries = vec![[0; 16]; u16::from_le_bytes([header[4], header[5]]).into()];
    input.read_exact(entries.as_flattened_mut())?;
    // A width of 0 stands for 256. Byte 6 is the bits per pixel.
    let largest = entries.iter().max_by_key(|entry| (entry[0].wrapping_sub(1), entry[6]));
    let offset = largest.and_then(|entry| little_endian(entry, 12)).ok_or(Cause::NotAPicture)?;
    input.seek(SeekFrom::Start(offset.into()))?;
    // `image` takes only RGBA in a PNG entry, but icons hold every kind.
    let mut decoded = if input.fill_buf()?.starts_with(b"\x89PNG") {
        super::png::decode(input)?
    } else {
        input.rewind()?;
        read(IcoDecoder::new(input)?)?
    };
    decoded.drop_if(entries.len() > 1, Dropped::Sizes);
    Ok(decoded)
}
