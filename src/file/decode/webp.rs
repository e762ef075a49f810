use std::io::{BufRead, Cursor, Seek, SeekFrom};

use image_webp::{LoopCount, WebPDecoder};

use super::samples::{SampleWidth, read_samples};
use super::{Book, Decoded, PageInfo, Source, read_all};
use crate::file::{Cause, Delay, Format, Series};
use crate::raster::{Size, check_memory};

pub fn decode(mut input: Source<'_>) -> Result<Book<'_>, Cause> {
    let stated = input.fill_buf()?.get(4..).and_then(|rest| rest.first_chunk()).ok_or(Cause::CutShort)?;
    let stated = u64::from(u32::from_le_bytes(*stated)) + 8;
    let (mut facts, length) = (PageInfo::of(Format::WebP), input.seek(SeekFrom::End(0))?);
    // The last byte may be only padding.
    let short = length + 1 < stated;
    if short {
        // A lossy stream that ends early would decode as if the rest were blank, and say nothing.
        facts.note_missing(1.0 - length as f64 / stated as f64);
        let mut bytes = read_all(&mut input)?;
        bytes.resize(stated.min(20 * length) as usize, 0);
        input = Box::new(Cursor::new(bytes));
    }
    input.rewind()?;
    let blame = move |cause: Cause| if short { Cause::CutShort } else { cause };
    let mut decoder = WebPDecoder::new(input).map_err(|error| blame(error.into()))?;
    let size = Size::new(decoder.dimensions().0, decoder.dimensions().1).checked()?;
    decoder.set_memory_limit(length as usize);
    type Read = fn(&mut PageInfo, &[u8]);
    let parts: [(_, Read); 3] = [
        (decoder.icc_profile(), PageInfo::read_profile),
        (decoder.exif_metadata(), PageInfo::read_exif),
        (decoder.xmp_metadata(), |facts, packet| facts.read_xmp(packet, None)),
    ];
    for (bytes, read) in parts {
        facts.readable(bytes.ok()).flatten().into_iter().for_each(|bytes| read(&mut facts, &bytes));
    }
    let plays = match decoder.loop_count() {
        LoopCount::Forever => 0,
        LoopCount::Times(plays) => plays.get().into(),
    };
    let (animated, channels) = (decoder.is_animated(), if decoder.has_alpha() { 4 } else { 3 });
    if animated {
        // Without a background it would leave what a frame asks to have cleared.
        decoder.set_background_color([0; 4])?;
    }
    Ok(Book::of(Series::Animation { plays }, decoder.num_frames() as usize, move || {
        let mut delay = None;
        let picture = read_samples(size, channels, SampleWidth::Eight, |buffer| {
            check_memory(size.area() * if animated { 10 } else { 5 })?;
            if animated {
                delay = Some(Delay(decoder.read_frame(buffer)?, 1000));
            } else {
                decoder.read_image(buffer)?;
            }
            Ok(())
        });
        Ok((Decoded::new(picture.map_err(blame)?, facts.clone()), delay))
    }))
}
