//! WebP's lossless coding, VP8L.
//!
//! `image-webp` is quick and does well on photos, but finds no palette and no repeats, so a drawing comes
//! out three times too large. `webp-rust` finds both and is slow on photos. It is young, so what it makes is
//! decoded again before it is used.

use std::io::Cursor;

use image_webp::{ColorType, WebPDecoder, WebPEncoder};
use webp_rust::LosslessEncodingConfig;
use webp_rust::encoder::encode_lossless_rgba_to_vp8l_with_config;

use super::chunk;
use crate::file::Cause;
use crate::file::decode::catch_panic;
use crate::file::encode::layout::{ColourTable, rgb_bytes};
use crate::raster::{Picture, Rgba, check_memory, zeroed_bytes};

/// The body of a `VP8L` chunk.
pub fn code(picture: &Picture) -> Result<Vec<u8>, Cause> {
    let quick = code_quickly(picture)?;
    let area = picture.size().area();
    let has_few_colours = || ColourTable::holding(&[], 1, picture.pixels().iter().copied()).is_some();
    // A photo takes more than a byte a pixel.
    let is_drawing = quick.len() as u64 <= area || has_few_colours();
    if !is_drawing || area > 1 << 24 || check_memory(area * 100).is_err() {
        return Ok(quick);
    }
    let thorough = catch_panic(|| code_thoroughly(picture)).ok().flatten();
    Ok(thorough.filter(|body| body.len() < quick.len()).unwrap_or(quick))
}

/// The body of the `ALPH` chunk that goes with a lossy picture: its alpha as the green of a lossless one.
pub fn code_alpha(picture: &Picture) -> Result<Vec<u8>, Cause> {
    const COMPRESSED: u8 = 1;
    const HEADER_LENGTH: usize = 5;
    let mut plane = picture.try_clone()?;
    plane.pixels_mut().iter_mut().for_each(|pixel| *pixel = Rgba::new(0, pixel.a, 0, 255));
    Ok([&[COMPRESSED], &code(&plane)?[HEADER_LENGTH..]].concat())
}

fn code_quickly(picture: &Picture) -> Result<Vec<u8>, Cause> {
    /// The file's header, and the chunk's name and length.
    const BEFORE_BODY: usize = 20;
    let size = picture.size();
    // The encoder copies the pixels, and builds the whole file in memory.
    check_memory(size.area() * 15)?;
    let mut file = Vec::new();
    let encoder = WebPEncoder::new(&mut file);
    if picture.is_opaque() {
        encoder.encode(&rgb_bytes(picture.pixels()), size.width, size.height, ColorType::Rgb8)?;
    } else {
        encoder.encode(picture.bytes(), size.width, size.height, ColorType::Rgba8)?;
    }
    file.drain(..BEFORE_BODY);
    Ok(file)
}

/// `None` unless the result decodes to the very pixels.
fn code_thoroughly(picture: &Picture) -> Result<Option<Vec<u8>>, Cause> {
    let size = picture.size();
    // The second level takes five times as long as the first, and saves about a tenth more.
    let config = LosslessEncodingConfig { z_level: if size.area() <= 1 << 22 { 2 } else { 1 } };
    let coded = encode_lossless_rgba_to_vp8l_with_config(
        picture.width(),
        size.height as usize,
        picture.bytes(),
        &config,
    );
    let Ok(body) = coded else { return Ok(None) };
    let file = chunk(b"RIFF", &[&b"WEBP"[..], &chunk(b"VP8L", &body)].concat());
    let mut decoder = WebPDecoder::new(Cursor::new(file))?;
    let mut decoded = zeroed_bytes(decoder.output_buffer_size().unwrap_or(0) as u64)?;
    decoder.read_image(&mut decoded)?;
    let is_exact = if decoder.has_alpha() {
        decoded == picture.bytes()
    } else {
        picture.is_opaque() && decoded == rgb_bytes(picture.pixels())
    };
    Ok(is_exact.then_some(body))
}
