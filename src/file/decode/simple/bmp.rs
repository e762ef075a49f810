//! BMP's headers, of which Windows and OS/2 each made several. A header is known by its length.

use std::io::{Read, SeekFrom};

use super::StoredPalette;
use crate::file::decode::{BufReadSeek, PageInfo, field_at};
use crate::file::metadata::{Compression, METRES_PER_INCH};
use crate::file::{Cause, Dropped, Format, Metadata};
use crate::raster::Size;

// Where each field lies in the file. The header begins with its own length.
const PIXELS_START: usize = 10;
const HEADER: usize = 14;
const WIDTH: usize = 18;
const HEIGHT: usize = 22;
const BITS: usize = 28;
const COMPRESSION: usize = 30;
const DOTS_A_METRE: [usize; 2] = [38, 42];
const COLOURS_USED: usize = 46;
const COLOUR_SPACE: usize = 70;
const PROFILE_START: usize = 126;
const PROFILE_LENGTH: usize = 130;

/// The length of the oldest header, which has 16-bit sides, no later fields, and three bytes a colour.
const CORE_LENGTH: usize = 12;
const CORE_BITS: usize = 24;
/// The length of the header that Windows's later ones, and OS/2's, begin with.
const INFO_LENGTH: usize = 40;

fn number_at(file: &[u8], offset: usize) -> Option<u32> {
    field_at(file, offset).map(u32::from_le_bytes)
}

/// Reads the resolution, the profile and the palette of a BMP in one of Windows's forms.
pub fn read_header(
    head: &[u8],
    input: &mut impl BufReadSeek,
) -> Result<(PageInfo, Option<StoredPalette>), Cause> {
    const EMBEDDED_PROFILE: u32 = u32::from_be_bytes(*b"MBED");
    const LINKED_PROFILE: u32 = u32::from_be_bytes(*b"LINK");
    const RUNS_OF_8_BITS: u32 = 1;
    const RUNS_OF_4_BITS: u32 = 2;
    const ALPHA_BIT_FIELDS: u32 = 6;
    let mut info = PageInfo::of(Format::Bmp);
    let length = number_at(head, HEADER).ok_or(Cause::CutShort)? as usize;
    let (bits_at, entry_length) = if length == CORE_LENGTH { (CORE_BITS, 3) } else { (BITS, 4) };
    let header = if length < INFO_LENGTH { &[] } else { &head[..head.len().min(HEADER + length)] };
    let field = |offset: usize| number_at(header, offset);
    if let (Some(width), Some(height)) = (field(WIDTH), field(HEIGHT)) {
        Size::new(width, (height as i32).unsigned_abs()).checked()?;
    }
    if field(COMPRESSION) == Some(ALPHA_BIT_FIELDS) {
        return Err(Cause::Unsupported("a BMP with Windows CE's alpha bit fields".into()));
    }
    if let Some(RUNS_OF_8_BITS | RUNS_OF_4_BITS) = field(COMPRESSION) {
        info.contents.compression = Compression::RunLength;
    }
    if let [Some(across), Some(down)] = DOTS_A_METRE.map(field) {
        info.dpi = Metadata::dpi_from([across.into(), down.into()], METRES_PER_INCH);
    }
    info.note_dropped_if(field(COLOUR_SPACE) == Some(LINKED_PROFILE), Dropped::Metadata);
    if let [Some(EMBEDDED_PROFILE), Some(start), Some(length)] =
        [COLOUR_SPACE, PROFILE_START, PROFILE_LENGTH].map(field)
    {
        let mut profile = Vec::new();
        input.seek(SeekFrom::Start(HEADER as u64 + u64::from(start)))?;
        input.take(length.into()).read_to_end(&mut profile)?;
        info.read_profile(if profile.len() == length as usize { &profile } else { &[] });
    }
    let bits = match head.get(bits_at) {
        Some(&bits @ 1..=8) => bits,
        Some(64) => return Err(Cause::Unsupported("a BMP of 64 bits a pixel".into())),
        _ => return Ok((info, None)),
    };
    let start = HEADER + length;
    let mut count =
        field(COLOURS_USED).filter(|&used| used > 0).map_or(1 << bits, |used| used.min(256) as usize);
    // A palette may be shorter than it says, and then ends where the pixels begin.
    if let Some(room @ 1..) = number_at(head, PIXELS_START).and_then(|end| (end as usize).checked_sub(start))
    {
        count = count.min(room / entry_length);
    }
    let mut palette = StoredPalette::read(head, start, count, entry_length, bits);
    // A BMP's fourth byte is only padding.
    palette.iter_mut().flat_map(|palette| &mut palette.colours).for_each(|colour| colour.a = 255);
    Ok((info, palette))
}

/// Whether the file needs [`in_windows_form`]: it is an array of bitmaps, or has the oldest header, or
/// has OS/2's second, which may end after any field.
pub fn is_from_os2(head: &[u8]) -> bool {
    let is_os2_length = |length| matches!(length, 12 | 16..=64) && !matches!(length, 40 | 52 | 56);
    head.starts_with(b"BA") || number_at(head, HEADER).is_some_and(is_os2_length)
}

/// Rewrites an OS/2 file's first bitmap as `image` can read it, and says whether the file has others.
pub fn in_windows_form(file: &[u8]) -> Result<(Vec<u8>, bool), Cause> {
    const ARRAY_HEADER_LENGTH: usize = 14;
    const NEXT_IN_ARRAY: usize = 6;
    let is_array = file.starts_with(b"BA");
    let bitmap = if is_array { &file[ARRAY_HEADER_LENGTH..] } else { file };
    let length = number_at(bitmap, HEADER).ok_or(Cause::CutShort)? as usize;
    let (header, rest) = bitmap.split_at_checked(HEADER + length).ok_or(Cause::CutShort)?;
    // In an array too, the pixels' place counts from the start of the file.
    let pixels_start = number_at(header, PIXELS_START).unwrap_or(0) as usize;
    let palette_length = pixels_start.saturating_sub(file.len() - rest.len());
    let (palette, pixels) = rest.split_at_checked(palette_length).ok_or(Cause::CutShort)?;

    let mut converted = header.to_vec();
    let new_length = if length == CORE_LENGTH { CORE_LENGTH } else { INFO_LENGTH };
    converted.resize(HEADER + new_length, 0);
    converted[HEADER..][..4].copy_from_slice(&(new_length as u32).to_le_bytes());
    match (number_at(&converted, COMPRESSION), converted.get(BITS)) {
        (Some(3), Some(1)) => return Err(Cause::Unsupported("an OS/2 bitmap in Huffman coding".into())),
        (Some(4), Some(24)) => return Err(Cause::Unsupported("an OS/2 bitmap in 24-bit run lengths".into())),
        _ => {}
    }
    // The decoder reads a full palette, however few colours the file has.
    converted.extend(palette);
    converted.resize(converted.len().max(HEADER + new_length + 4 * 256), 0);
    let pixels_start = converted.len() as u32;
    converted[PIXELS_START..][..4].copy_from_slice(&pixels_start.to_le_bytes());
    converted.extend(pixels);
    Ok((converted, is_array && number_at(file, NEXT_IN_ARRAY) != Some(0)))
}
