//! PNG and animated PNG. The `png` crate decodes the rows, and [`chunks`] reads everything else.

mod chunks;

use std::io::Seek;

use png::{
    BitDepth, BlendOp, ColorType, Decoder, DisposeOp, FrameControl, InterlaceInfo, Reader, Transformations,
};

use super::frames::{Compositor, Disposal};
use super::hdr::HdrCoding;
use super::samples::{SampleWidth, read_deep_samples, read_samples};
use super::{BoxedInput, Decoded, PageInfo, PageStream, PixelUse, field_at};
use crate::file::metadata::Storage;
use crate::file::{Cause, Delay, Dropped, Series};
use crate::raster::{Point, Rgba, Size};

/// The size that the header states.
pub fn size(head: &[u8]) -> Option<Size> {
    let side = |offset: usize| field_at(head, offset).map(u32::from_be_bytes);
    Some(Size::new(side(16)?, side(20)?))
}

/// Reads every chunk but the pixels, and returns the stream of whole frames.
pub fn decode(mut input: BoxedInput<'_>) -> Result<PageStream<'_>, Cause> {
    let size = size(input.fill_buf()?).ok_or(Cause::CutShort)?.checked()?;
    let indexed = field_at(input.fill_buf()?, 25) == Some([ColorType::Indexed as u8]);
    // The checksums are checked there, so that a bad one is a warning and not the end.
    let mut info = chunks::survey(&mut input)?;
    let code_points = info.contents.colour.png_chunks.iter().find(|(name, _)| name == b"cICP");
    if let Some(&[primaries, transfer, _, full_range]) = code_points.map(|(_, body)| &body[..]) {
        info.hdr = HdrCoding::from_code_points(primaries, transfer);
        if let Some(hdr) = &mut info.hdr {
            hdr.is_narrow_range = full_range == 0;
        }
    }
    input.rewind()?;
    // The decoder's own limit covers its chunks and rows, not the picture.
    let mut decoder = Decoder::new(input);
    decoder.set_transformations(if indexed { Transformations::IDENTITY } else { Transformations::EXPAND });
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.ignore_checksums(true);
    let mut reader = decoder.read_info()?;

    let header = reader.info();
    if matches!(header.color_type, ColorType::Grayscale | ColorType::GrayscaleAlpha) {
        info.contents.storage = Storage::Grey { bits: (header.bit_depth as u8).min(8) };
    }
    let (frames, plays) =
        header.animation_control.map_or((0, 0), |it| (it.num_frames as usize, it.num_plays));
    // The picture for programs that cannot animate may be no frame of the animation.
    let count = frames + usize::from(frames > 0 && header.frame_control.is_none());
    let mut compositor = Compositor::new(size);
    let mut is_first = true;
    Ok(PageStream::new(Series::Animation { plays }, count, move |usage| {
        if !std::mem::take(&mut is_first) {
            reader.next_frame_info()?;
        }
        match reader.info().frame_control {
            Some(control) if count > 1 => read_frame(&mut reader, control, &mut compositor, info.clone()),
            _ if count > 1 => read_pixels(&mut reader, size, info.clone(), PixelUse::Showing),
            _ => read_pixels(&mut reader, size, info.clone(), usage),
        }
    }))
}

/// Reads the part that a frame stores, and draws it over the earlier ones, at 8 bits a channel.
fn read_frame(
    reader: &mut Reader<BoxedInput<'_>>,
    control: FrameControl,
    compositor: &mut Compositor,
    mut info: PageInfo,
) -> Result<Decoded, Cause> {
    let parts_a_second = if control.delay_den == 0 { 100 } else { control.delay_den };
    info.delay = Some(Delay(control.delay_num.into(), parts_a_second.into()));
    let mut decoded = read_pixels(reader, Size::new(control.width, control.height), info, PixelUse::Showing)?;
    let blend = match control.blend_op {
        BlendOp::Source => |_, new| new,
        BlendOp::Over => |old, new: Rgba| new.over(old),
    };
    let disposal = match control.dispose_op {
        DisposeOp::None => Disposal::Keep,
        DisposeOp::Background => Disposal::Clear,
        DisposeOp::Previous => Disposal::Restore,
    };
    let origin = Point::new(control.x_offset as i32, control.y_offset as i32);
    decoded.picture = compositor.draw(&decoded.picture, origin, blend, disposal)?;
    Ok(decoded)
}

/// Reads the next block of pixels, and looks their colours up if they are indices.
fn read_pixels(
    reader: &mut Reader<BoxedInput<'_>>,
    size: Size,
    mut info: PageInfo,
    usage: PixelUse,
) -> Result<Decoded, Cause> {
    let (colour, bits) = reader.output_color_type();
    let width = if bits == BitDepth::Sixteen { SampleWidth::SixteenBigEndian } else { SampleWidth::Eight };
    let stays_deep = bits == BitDepth::Sixteen && info.delay.is_none() && usage.needs_depth(&info);
    info.note_dropped_if(bits == BitDepth::Sixteen && !stays_deep, Dropped::Depth);
    let fill = |buffer: &mut [u8]| read_rows(reader, size, buffer).map(|missing| info.note_missing(missing));
    if stays_deep {
        return Decoded::deep(read_deep_samples(size, colour.samples(), width, fill)?, info);
    }
    let picture = read_samples(size, colour.samples(), width, fill)?;
    if colour != ColorType::Indexed {
        return Ok(Decoded::new(picture, info));
    }
    let entries = reader.info().palette.as_deref().ok_or(Cause::Damaged)?.as_chunks().0;
    let alphas = reader.info().trns.as_deref().unwrap_or_default().iter().chain(std::iter::repeat(&255));
    let palette: Vec<_> = entries.iter().zip(alphas).map(|(&[r, g, b], &a)| Rgba::new(r, g, b, a)).collect();
    Decoded::indexed(picture, &palette, bits as u8, info)
}

/// Fills `buffer` row by row, with at least a byte for each sample, and returns the share of the rows
/// that the file lacks.
fn read_rows(reader: &mut Reader<BoxedInput<'_>>, size: Size, buffer: &mut [u8]) -> Result<f64, Cause> {
    let (colour, depth) = reader.output_color_type();
    let bits = depth as usize;
    let pixel_bits = (colour.samples() * bits.max(8)) as u8;
    let stride = buffer.len() / size.height as usize;
    let rows = if reader.info().interlaced { interlaced_row_count(size) } else { size.height } as usize;
    let mut unpacked = Vec::new();
    for done in 0..rows {
        let row = match reader.next_interlaced_row().map_err(Cause::from) {
            Ok(Some(row)) => row,
            Err(cause) if done == 0 || matches!(cause, Cause::Io(_)) => return Err(cause),
            Ok(None) | Err(_) => return Ok(1.0 - done as f64 / rows as f64),
        };
        let mut samples = row.data();
        if bits < 8 {
            let of_byte = |byte: u8| (0..8).step_by(bits).map(move |shift| byte << shift >> (8 - bits));
            unpacked.clear();
            unpacked.extend(samples.iter().copied().flat_map(of_byte));
            samples = &unpacked;
        }
        match row.interlace() {
            InterlaceInfo::Adam7(pass) => {
                png::expand_interlaced_row(buffer, stride, samples, pass, pixel_bits)
            }
            InterlaceInfo::Null(_) => buffer[done * stride..][..stride].copy_from_slice(&samples[..stride]),
        }
    }
    Ok(0.0)
}

/// The rows in all seven passes of an interlaced picture.
fn interlaced_row_count(size: Size) -> u32 {
    /// Each pass's first column, first row, and step from row to row.
    const PASSES: [(u32, u32, u32); 7] =
        [(0, 0, 8), (4, 0, 8), (0, 4, 8), (2, 0, 4), (0, 2, 4), (1, 0, 2), (0, 1, 2)];
    let passes = PASSES.iter().filter(|(left, ..)| *left < size.width);
    passes.map(|(_, top, step)| size.height.saturating_sub(*top).div_ceil(*step)).sum()
}
