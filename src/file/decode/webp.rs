//! WebP, still or animated, through the `image-webp` crate.

use std::io::{BufRead, Cursor, Seek, SeekFrom};

use image_webp::{LoopCount, WebPDecoder};

use super::samples::{SampleWidth, read_samples};
use super::{BoxedInput, Decoded, PageInfo, PageStream, field_at, read_all};
use crate::file::{Cause, Delay, Format, Series};
use crate::raster::{Size, check_memory};

/// Reads the headers and the metadata, and returns the stream of whole frames.
pub fn decode(mut input: BoxedInput<'_>) -> Result<PageStream<'_>, Cause> {
    let stated = u64::from(u32::from_le_bytes(field_at(input.fill_buf()?, 4).ok_or(Cause::CutShort)?)) + 8;
    let length = input.seek(SeekFrom::End(0))?;
    let mut info = PageInfo::of(Format::WebP);
    // The last byte may be only padding.
    let is_short = length + 1 < stated;
    if is_short {
        // A lossy stream that ends early would decode as if the rest were blank, and say nothing.
        info.note_missing(1.0 - length as f64 / stated as f64);
        let mut bytes = read_all(&mut input)?;
        bytes.resize(stated.min(20 * length) as usize, 0);
        input = Box::new(Cursor::new(bytes));
    }
    input.rewind()?;
    let blame = move |cause: Cause| if is_short { cause.in_short_file() } else { cause };
    let mut decoder = WebPDecoder::new(input).map_err(|error| blame(error.into()))?;
    let size = Size::new(decoder.dimensions().0, decoder.dimensions().1).checked()?;
    decoder.set_memory_limit(length as usize);
    if let Some(Some(profile)) = info.readable(decoder.icc_profile().ok()) {
        info.read_profile(&profile);
    }
    if let Some(Some(block)) = info.readable(decoder.exif_metadata().ok()) {
        info.read_exif(&block);
    }
    if let Some(Some(packet)) = info.readable(decoder.xmp_metadata().ok()) {
        info.read_xmp(&packet, None);
    }
    let plays = match decoder.loop_count() {
        LoopCount::Forever => 0,
        LoopCount::Times(plays) => plays.get().into(),
    };
    if decoder.is_animated() {
        // Without a background it would leave what a frame asks to have cleared.
        decoder.set_background_color([0; 4])?;
    }
    Ok(PageStream::new(Series::Animation { plays }, decoder.num_frames() as usize, move || {
        let mut info = info.clone();
        let picture =
            read_samples(size, 3 + usize::from(decoder.has_alpha()), SampleWidth::Eight, |buffer| {
                check_memory(size.area() * if decoder.is_animated() { 10 } else { 5 })?;
                if decoder.is_animated() {
                    info.delay = Some(Delay(decoder.read_frame(buffer)?, 1000));
                } else {
                    decoder.read_image(buffer)?;
                }
                Ok(())
            });
        Ok(Decoded::new(picture.map_err(blame)?, info))
    }))
}
