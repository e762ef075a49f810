use std::io::{Cursor, Read};

use gif::{ColorOutput, DecodeOptions, DisposalMethod, MemoryLimit, Repeat};

use super::frames::{Disposal, Screen};
use super::{Book, Decoded, PageInfo, Source};
use crate::file::metadata::text::Text;
use crate::file::{Cause, Delay, Dropped, Format, Series};
use crate::raster::{Picture, Point, Rgba, Size};

pub fn size(head: &[u8]) -> Option<Size> {
    let side = |at: usize| head.get(at..)?.first_chunk().map(|pair| u16::from_le_bytes(*pair).into());
    Some(Size::new(side(6)?, side(8)?))
}

/// Counts the frames, and reads the extensions wherever they are among them.
fn survey(input: &mut impl Read, facts: &mut PageInfo, frames: &mut usize) -> Option<()> {
    let mut take = |count: usize| {
        let mut bytes = vec![0; count];
        input.read_exact(&mut bytes).ok().map(|()| bytes)
    };
    let table_length = |flags: u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let flags = take(13)?[10];
    take(table_length(flags))?;
    loop {
        let label = match take(1)?[0] {
            b'!' => take(1)?[0],
            b',' => {
                let flags = take(9)?[8];
                take(table_length(flags) + 1)?;
                *frames += 1;
                0
            }
            _ => return Some(()),
        };
        let mut blocks = Vec::new();
        while let length @ 1.. = take(1)?[0] {
            let block = take(length.into())?;
            blocks.extend((label >= 0xfe).then_some(block));
        }
        match (label, blocks.split_first()) {
            (0xfe, _) => facts.contents.notes.texts.push(Text::comment(&blocks.concat())),
            (_, Some((name, rest))) if name == b"ICCRGBG1012" => facts.read_profile(&rest.concat()),
            (_, Some((name, rest))) if name == b"XMP DataXMP" => {
                // It is not cut into blocks. A ramp of bytes after it leads any reader to the end.
                let raw: Vec<u8> =
                    rest.iter().flat_map(|block| [&[block.len() as u8][..], block].concat()).collect();
                facts.read_xmp(&raw[..raw.len().saturating_sub(257)], None);
            }
            _ => {}
        }
    }
}

pub fn decode(mut input: Source<'_>) -> Result<Book<'_>, Cause> {
    let (mut facts, mut count) = (PageInfo::of(Format::Gif), 0);
    survey(&mut input, &mut facts, &mut count);
    input.rewind()?;
    let mut options = DecodeOptions::new();
    options.set_color_output(ColorOutput::Indexed);
    options.set_memory_limit(MemoryLimit::Unlimited);
    options.allow_unknown_blocks(true);
    // A file that lacks only its last bytes gets them.
    let mut decoder = options.read_info(input.chain(Cursor::new([0, b';'])))?;
    let size = Size::new(decoder.width().into(), decoder.height().into()).checked()?;
    let plays = match decoder.repeat() {
        Repeat::Infinite => 0,
        Repeat::Finite(repeats) => u32::from(repeats) + 1,
    };
    let mut screen = Screen::new(size);
    Ok(Book::of(Series::Animation { plays }, count, move || {
        let frame = decoder.next_frame_info()?.ok_or(Cause::CutShort)?.clone();
        let mut palette: Vec<Rgba> =
            decoder.palette()?.as_chunks().0.iter().map(|&[r, g, b]| Rgba::new(r, g, b, 255)).collect();
        if let Some(index) = frame.transparent.map(usize::from) {
            palette.resize(palette.len().max(index + 1), Rgba::BLACK);
            palette[index].a = 0;
        }
        let (mut indices, mut facts) =
            (Picture::clear(Size::new(frame.width.into(), frame.height.into()))?, facts.clone());
        let (height, mut row) = (i32::from(frame.height), vec![0; frame.width.into()]);
        let passes: &[(i32, usize)] =
            if frame.interlaced { &[(0, 8), (4, 8), (2, 4), (1, 2)] } else { &[(0, 1)] };
        for (done, y) in passes.iter().flat_map(|&(first, step)| (first..height).step_by(step)).enumerate() {
            match decoder.fill_buffer(&mut row).map_err(Cause::from) {
                Ok(true) => indices
                    .row_mut(y)
                    .iter_mut()
                    .zip(&row)
                    .for_each(|(pixel, &index)| *pixel = Rgba::new(index, 0, 0, 255)),
                Err(cause) if done == 0 || matches!(cause, Cause::Io(_)) => return Err(cause),
                _ => {
                    facts.note_missing(1.0 - done as f64 / f64::from(height));
                    break;
                }
            }
        }
        facts.note_dropped_if(frame.needs_user_input, Dropped::Extras);
        let mut decoded = Decoded::indexed(
            indices,
            &palette,
            palette.len().next_power_of_two().ilog2().max(1) as u8,
            facts,
        )?;
        let origin = Point::new(frame.left.into(), frame.top.into());
        if count > 1 || decoded.picture.rect().moved(origin) != size.rect() {
            let disposal = match frame.dispose {
                DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
                DisposalMethod::Background => Disposal::Clear,
                DisposalMethod::Previous => Disposal::Restore,
            };
            let blend = |old: Rgba, new: Rgba| if new.a == 0 && old.a > 0 { old } else { new };
            decoded.picture = screen.show(&decoded.picture, origin, blend, disposal)?;
        }
        Ok((decoded, Some(Delay(frame.delay.into(), 100))))
    }))
}
