mod chunks;

use std::io::Seek;

use png::{BitDepth, BlendOp, ColorType, Decoder, DisposeOp, Reader, Transformations};

use super::frames::{Disposal, Screen};
use super::samples::{SampleWidth, read_samples};
use super::{Book, Decoded, PageInfo, Source};
use crate::file::metadata::Storage;
use crate::file::{Cause, Delay, Dropped, Series};
use crate::raster::{Point, Rgba, Size};

pub fn size(head: &[u8]) -> Option<Size> {
    let side = |at: usize| head.get(at..)?.first_chunk().copied().map(u32::from_be_bytes);
    Some(Size::new(side(16)?, side(20)?))
}

pub fn decode(mut input: Source<'_>) -> Result<Book<'_>, Cause> {
    let size = size(input.fill_buf()?).ok_or(Cause::CutShort)?.checked()?;
    let indexed = input.fill_buf()?.get(25) == Some(&(ColorType::Indexed as u8));
    // The checksums are checked there, so that a bad one is a warning and not the end.
    let mut facts = chunks::survey(&mut input)?;
    input.rewind()?;
    // The decoder's own limit covers its chunks and rows, not the picture.
    let mut decoder = Decoder::new(input);
    decoder.set_transformations(if indexed { Transformations::IDENTITY } else { Transformations::EXPAND });
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.ignore_checksums(true);
    let mut reader = decoder.read_info()?;

    let info = reader.info();
    facts.note_dropped_if(info.bit_depth == BitDepth::Sixteen, Dropped::Depth);
    if matches!(info.color_type, ColorType::Grayscale | ColorType::GrayscaleAlpha) {
        facts.contents.storage = Storage::Grey { bits: (info.bit_depth as u8).min(8) };
    }
    let (frames, plays) =
        info.animation_control.map_or((0, 0), |control| (control.num_frames as usize, control.num_plays));
    // The picture for programs that cannot animate may be no frame of the animation.
    let poster = frames > 0 && info.frame_control.is_none();
    let (count, mut screen, mut first) = (frames + usize::from(poster), Screen::new(size), true);
    Ok(Book::of(Series::Animation { plays }, count, move || {
        let control = if std::mem::take(&mut first) {
            reader.info().frame_control
        } else {
            Some(*reader.next_frame_info()?)
        };
        let Some(control) = control.filter(|_| count > 1) else {
            return Ok((frame(&mut reader, size, facts.clone())?, None));
        };
        let mut decoded = frame(&mut reader, Size::new(control.width, control.height), facts.clone())?;
        let blend = match control.blend_op {
            BlendOp::Source => |_, new| new,
            BlendOp::Over => |old, new: Rgba| new.over(old),
        };
        let disposal = match control.dispose_op {
            DisposeOp::None => Disposal::Keep,
            DisposeOp::Background => Disposal::Clear,
            DisposeOp::Previous => Disposal::Restore,
        };
        decoded.picture = screen.show(
            &decoded.picture,
            Point::new(control.x_offset as i32, control.y_offset as i32),
            blend,
            disposal,
        )?;
        let parts = if control.delay_den == 0 { 100 } else { control.delay_den };
        Ok((decoded, Some(Delay(control.delay_num.into(), parts.into()))))
    }))
}

/// Row by row, so that a file that ends early gives what it has.
fn frame(reader: &mut Reader<Source<'_>>, size: Size, mut facts: PageInfo) -> Result<Decoded, Cause> {
    let (colour, bits) = reader.output_color_type();
    let depth = if bits == BitDepth::Sixteen { SampleWidth::SixteenBigEndian } else { SampleWidth::Eight };
    let (packed, pixel_bits) = ((bits as usize).min(8), (colour.samples() * (bits as usize).max(8)) as u8);
    let picture = read_samples(size, colour.samples(), depth, |buffer| {
        let (stride, mut done, mut unpacked) = (buffer.len() / size.height as usize, 0, Vec::new());
        let rows = row_count(size, reader.info().interlaced);
        while done < rows {
            let row = match reader.next_interlaced_row().map_err(Cause::from) {
                Ok(Some(row)) => row,
                Err(cause) if done == 0 || matches!(cause, Cause::Io(_)) => return Err(cause),
                Ok(None) | Err(_) => break,
            };
            let mut samples = row.data();
            if packed < 8 {
                let of_byte =
                    |byte: u8| (0..8).step_by(packed).map(move |shift| byte << shift >> (8 - packed));
                unpacked.clear();
                unpacked.extend(samples.iter().copied().flat_map(of_byte));
                samples = &unpacked;
            }
            match row.interlace() {
                png::InterlaceInfo::Adam7(pass) => {
                    png::expand_interlaced_row(buffer, stride, samples, pass, pixel_bits)
                }
                png::InterlaceInfo::Null(_) => {
                    buffer[done * stride..][..stride].copy_from_slice(&samples[..stride])
                }
            }
            done += 1;
        }
        facts.note_missing(1.0 - done as f64 / rows as f64);
        Ok(())
    })?;
    let info = reader.info();
    let Some(entries) = info.palette.as_deref().filter(|_| colour == ColorType::Indexed) else {
        return if colour == ColorType::Indexed {
            Err(Cause::Damaged)
        } else {
            Ok(Decoded::new(picture, facts))
        };
    };
    let alphas = info.trns.as_deref().unwrap_or_default().iter().copied().chain(std::iter::repeat(255));
    let palette: Vec<Rgba> =
        entries.as_chunks().0.iter().zip(alphas).map(|(&[r, g, b], a)| Rgba::new(r, g, b, a)).collect();
    Decoded::indexed(picture, &palette, bits as u8, facts)
}

fn row_count(size: Size, interlaced: bool) -> usize {
    /// Each pass's first column, first row, and step from row to row.
    const PASSES: [(u32, u32, u32); 7] =
        [(0, 0, 8), (4, 0, 8), (0, 4, 8), (2, 0, 4), (0, 2, 4), (1, 0, 2), (0, 1, 2)];
    let passes = PASSES.iter().filter(|(left, ..)| *left < size.width);
    let rows = passes.map(|(_, top, step)| size.height.saturating_sub(*top).div_ceil(*step));
    (if interlaced { rows.sum() } else { size.height }) as usize
}
