//! GIF, still or animated. The `gif` crate unpacks each frame's indices, and the extensions are read here.

use std::io::{Cursor, Read};

use gif::{ColorOutput, DecodeOptions, Decoder, DisposalMethod, Frame, MemoryLimit, Repeat};

use super::frames::{Compositor, Disposal};
use super::{BoxedInput, Decoded, PageInfo, PageStream, field_at};
use crate::file::metadata::text::Text;
use crate::file::{Cause, Delay, Dropped, Format, Series};
use crate::raster::{Picture, Point, Rgba, Size, zeroed_bytes};

/// The size that the header states.
pub fn size(head: &[u8]) -> Option<Size> {
    let side = |offset: usize| field_at(head, offset).map(u16::from_le_bytes);
    Some(Size::new(side(6)?.into(), side(8)?.into()))
}

/// Reads the headers and the extensions, and returns the stream of whole frames.
pub fn decode(mut input: BoxedInput<'_>) -> Result<PageStream<'_>, Cause> {
    let mut info = PageInfo::of(Format::Gif);
    let mut count = 0;
    let is_whole = survey(&mut input, &mut info, &mut count).is_some();
    // The ending that a short file is given below may fall in the middle of a header.
    let blame = move |cause: Cause| if is_whole { cause } else { cause.in_short_file() };
    input.rewind()?;
    let mut options = DecodeOptions::new();
    options.set_color_output(ColorOutput::Indexed);
    options.set_memory_limit(MemoryLimit::Unlimited);
    options.allow_unknown_blocks(true);
    // A file that lacks only its last bytes gets them.
    let mut decoder =
        options.read_info(input.chain(Cursor::new([0, b';']))).map_err(|error| blame(error.into()))?;
    let size = Size::new(decoder.width().into(), decoder.height().into()).checked()?;
    let plays = match decoder.repeat() {
        Repeat::Infinite => 0,
        Repeat::Finite(repeats) => u32::from(repeats) + 1,
    };
    let mut compositor = Compositor::new(size);
    Ok(PageStream::new(Series::Animation { plays }, count, move |_| {
        let frame =
            decoder.next_frame_info().map_err(|error| blame(error.into()))?.ok_or(Cause::CutShort)?.clone();
        let mut decoded = read_part(&mut decoder, &frame, info.clone()).map_err(blame)?;
        let origin = Point::new(frame.left.into(), frame.top.into());
        if count > 1 || decoded.picture.rect().moved(origin) != size.rect() {
            let disposal = match frame.dispose {
                DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
                DisposalMethod::Background => Disposal::Clear,
                DisposalMethod::Previous => Disposal::Restore,
            };
            let blend = |old: Rgba, new: Rgba| if new.a == 0 && old.a > 0 { old } else { new };
            decoded.picture = compositor.draw(&decoded.picture, origin, blend, disposal)?;
        }
        Ok(decoded)
    }))
}

/// Reads the part that a frame stores. A file that ends early gives the rows that it has.
fn read_part(
    decoder: &mut Decoder<impl Read>,
    frame: &Frame<'_>,
    mut info: PageInfo,
) -> Result<Decoded, Cause> {
    let mut palette: Vec<Rgba> =
        decoder.palette()?.as_chunks().0.iter().map(|&[r, g, b]| Rgba::new(r, g, b, 255)).collect();
    if let Some(index) = frame.transparent.map(usize::from) {
        palette.resize(palette.len().max(index + 1), Rgba::BLACK);
        palette[index].a = 0;
    }
    let mut indices = Picture::clear(Size::new(frame.width.into(), frame.height.into()))?;
    let stored = read_indices(decoder, indices.size(), &mut info)?;
    // Each pass has a first row, and a step from row to row.
    let passes: &[(i32, usize)] =
        if frame.interlaced { &[(0, 8), (4, 8), (2, 4), (1, 2)] } else { &[(0, 1)] };
    let rows = passes.iter().flat_map(|&(first, step)| (first..frame.height.into()).step_by(step));
    for (y, row) in rows.zip(stored.chunks(frame.width.into())) {
        for (pixel, &index) in indices.row_mut(y).iter_mut().zip(row) {
            *pixel = Rgba::new(index, 0, 0, 255);
        }
    }
    info.note_dropped_if(frame.needs_user_input, Dropped::Extras);
    info.delay = Some(Delay(frame.delay.into(), 100));
    Decoded::indexed(indices, &palette, palette.len().next_power_of_two().ilog2().max(1) as u8, info)
}

/// Unpacks as many whole rows of a frame's indices as there are, in the order of the file.
///
/// The decoder is given room for all of them, because with room for less than one of its runs it
/// passes over data. When it fails it does not say how far it came, so the room is first filled with a
/// pattern, and what is left of that was not reached.
fn read_indices(decoder: &mut Decoder<impl Read>, size: Size, info: &mut PageInfo) -> Result<Vec<u8>, Cause> {
    let pattern = |place: usize| (place as u8).wrapping_mul(167) ^ 0xa5;
    let mut indices = zeroed_bytes(size.area())?;
    indices.iter_mut().enumerate().for_each(|(place, index)| *index = pattern(place));
    let cause = match decoder.fill_buffer(&mut indices).map_err(Cause::from) {
        Ok(true) => return Ok(indices),
        Ok(false) => Cause::CutShort,
        Err(cause) => cause,
    };
    let reached = indices.iter().enumerate().rposition(|(place, &index)| index != pattern(place));
    let rows = reached.map_or(0, |last| (last + 1) / size.width as usize);
    if rows == 0 || matches!(cause, Cause::Io(_)) {
        return Err(cause);
    }
    info.note_missing(1.0 - rows as f64 / f64::from(size.height));
    indices.truncate(rows * size.width as usize);
    Ok(indices)
}

/// Counts the frames, and reads the extensions wherever they are among them. It returns `None` where
/// the file ends too soon.
fn survey(input: &mut impl Read, info: &mut PageInfo, frames: &mut usize) -> Option<()> {
    const COMMENT: u8 = 0xfe;
    const APPLICATION: u8 = 0xff;
    let mut take = |count: usize| {
        let mut bytes = vec![0; count];
        input.read_exact(&mut bytes).ok().map(|()| bytes)
    };
    let palette_length = |flags: u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let flags = take(13)?[10];
    take(palette_length(flags))?;
    loop {
        let extension = match take(1)?[0] {
            b'!' => Some(take(1)?[0]),
            b',' => {
                let flags = take(9)?[8];
                take(palette_length(flags) + 1)?;
                *frames += 1;
                None
            }
            _ => return Some(()),
        };
        let mut blocks = Vec::new();
        while let length @ 1.. = take(1)?[0] {
            let block = take(length.into())?;
            blocks.extend(matches!(extension, Some(COMMENT | APPLICATION)).then_some(block));
        }
        match &blocks[..] {
            _ if extension == Some(COMMENT) => {
                info.contents.notes.texts.push(Text::comment(&blocks.concat()))
            }
            [name, rest @ ..] if name == b"ICCRGBG1012" => info.read_profile(&rest.concat()),
            [name, rest @ ..] if name == b"XMP DataXMP" => {
                // It is not cut into blocks. A ramp of 257 bytes after it leads any reader to the end.
                let raw: Vec<u8> = rest.iter().flat_map(|it| [&[it.len() as u8][..], it].concat()).collect();
                info.read_xmp(&raw[..raw.len().saturating_sub(257)], None);
            }
            _ => {}
        }
    }
}
