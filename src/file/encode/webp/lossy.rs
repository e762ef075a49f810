//! WebP's lossy coding, VP8, at the step that the picture's own file had.
//!
//! `webp-rust` codes it. That crate is young, so what it makes is decoded again before it is used.

use webp_rust::LossyEncodingConfig;
use webp_rust::decoder::decode_lossy_vp8_to_yuv;
use webp_rust::encoder::encode_lossy_rgba_to_vp8_with_config;

use crate::file::decode::catch_panic;
use crate::file::{Cause, Format};
use crate::raster::{Picture, Progress, Rgba, Size, check_memory};

const BLOCK_SIDE: u32 = 16;
const COARSEST: u8 = 127;

/// The body of a `VP8 ` chunk, or `None` if the encoder fails. If it is much longer than `own_length`, as
/// it is when the original's steps varied widely, a coarser step is tried, twice at most.
pub fn code(
    picture: &Picture,
    mut quantiser: u8,
    own_length: f64,
    progress: &Progress,
) -> Result<Option<Vec<u8>>, Cause> {
    /// What a frame's headers may take.
    const HEADERS: f64 = 48.0;
    check_memory(picture.size().area() * 24)?;
    let padded = with_flat_rows(picture)?;
    let mut best = None;
    for _ in 0..3 {
        progress.advance(0)?;
        let Ok(body) = catch_panic(|| code_at(&padded, picture, quantiser)) else { break };
        let is_short_enough = body.len() as f64 <= 1.35 * own_length + HEADERS;
        best = Some(body);
        if is_short_enough || quantiser >= COARSEST {
            break;
        }
        quantiser = (quantiser + quantiser / 3 + 2).min(COARSEST);
    }
    Ok(best)
}

/// The picture with rows of flat grey blocks below it, which cost a few bytes and are never decoded.
///
/// The encoder leaves out the data of every empty block, but says that it has done so only if over a
/// fiftieth of them are empty. With fewer, the file is garbage. These rows make sure that there are enough.
fn with_flat_rows(picture: &Picture) -> Result<Picture, Cause> {
    let size = picture.size();
    let rows = size.height.div_ceil(BLOCK_SIDE);
    let height = (BLOCK_SIDE * (rows + 3 + rows / 24)).min(Format::WebP.longest_side());
    let mut padded = picture.cropped(Size::new(size.width, height).rect(), Rgba::hex(0x80_80_80))?;
    for y in size.height..height.min(BLOCK_SIDE * rows) {
        padded.row_mut(y as i32).copy_from_slice(picture.row(size.height as i32 - 1));
    }
    Ok(padded)
}

fn code_at(padded: &Picture, picture: &Picture, quantiser: u8) -> Result<Vec<u8>, Cause> {
    /// Where a frame's header has its height.
    const HEIGHT: std::ops::Range<usize> = 8..10;
    let config = LossyEncodingConfig {
        quality: 100.0 - f32::from(quantiser) * 100.0 / f32::from(COARSEST),
        // Predicting small blocks saves a sixth, and takes three times as long.
        method: if picture.size().area() <= 1 << 22 { 3 } else { 2 },
        // With one step for all blocks, the next save finds that very step again.
        segments: 1,
        filter_strength: (quantiser / 2).min(60),
        exact: true,
        ..LossyEncodingConfig::default()
    };
    let coded = encode_lossy_rgba_to_vp8_with_config(
        padded.width(),
        padded.size().height as usize,
        padded.bytes(),
        &config,
    );
    let mut body = coded.map_err(|_| Cause::Damaged)?;
    body[HEIGHT].copy_from_slice(&(picture.size().height as u16).to_le_bytes());
    if luma_error(&body, picture)? > 4.0 + f64::from(quantiser) / 3.0 {
        return Err(Cause::Damaged);
    }
    Ok(body)
}

/// The mean difference between the luma that `body` decodes to and the picture's, in levels.
fn luma_error(body: &[u8], picture: &Picture) -> Result<f64, Cause> {
    let decoded = decode_lossy_vp8_to_yuv(body).map_err(|_| Cause::Damaged)?;
    let mut sum = 0;
    for (y, levels) in picture.rect().rows().zip(decoded.y.chunks(decoded.y_stride)) {
        for (pixel, &level) in picture.row(y).iter().zip(levels) {
            // BT.601, from 16 to 235.
            let luma =
                16 + (66 * u64::from(pixel.r) + 129 * u64::from(pixel.g) + 25 * u64::from(pixel.b)) / 256;
            sum += luma.abs_diff(level.into());
        }
    }
    Ok(sum as f64 / picture.size().area() as f64)
}
