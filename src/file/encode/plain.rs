//! BMP and TGA: a header, perhaps a palette, and the samples as they are. `image` writes neither with
//! a palette of under 8 bits or a profile.

use std::io::Write;

use super::PreparedPage;
use super::layout::PixelLayout;
use crate::file::{Cause, Format};

/// The samples of one row, with blue first as both formats have it.
fn take_bgr_row(page: &PreparedPage<'_>, rows: std::ops::Range<u32>) -> Result<Vec<u8>, Cause> {
    let mut row = page.take_rows(rows)?;
    if matches!(page.layout, PixelLayout::Colour { .. }) {
        row.chunks_mut(page.layout.samples()).for_each(|pixel| pixel.swap(0, 2));
    }
    Ok(row)
}

/// Writes a whole BMP, with the shortest of the three headers that holds its alpha and its profile.
pub fn write_bmp(out: &mut impl Write, page: &PreparedPage<'_>) -> Result<(), Cause> {
    const BIT_FIELDS: u32 = 3;
    const PERCEPTUAL: u32 = 4;
    let alpha = page.layout.has_alpha();
    let profile = page.profile();
    let palette = page.palette();
    let header: u32 = match profile {
        Some(_) => 124,
        None if alpha => 108,
        None => 40,
    };
    let stride = page.row_length().next_multiple_of(4);
    let start = 14 + header + 4 * palette.len() as u32;
    let pixels = stride as u64 * u64::from(page.size().height);
    let profile_length = profile.map_or(0, <[u8]>::len) as u32;
    let length =
        u32::try_from(u64::from(start + profile_length) + pixels).map_err(|_| Cause::TooLong(Format::Bmp))?;

    let bits = page.layout.samples() as u32 * u32::from(page.layout.bits());
    let [across, down] = page.metadata.dots_per_metre().unwrap_or_default();
    let mut fields = vec![length, 0, start, header, page.size().width, page.size().height, 1 | bits << 16];
    fields.extend([if alpha { BIT_FIELDS } else { 0 }, pixels as u32, across, down, palette.len() as u32, 0]);
    fields.extend(if alpha { [0xff << 16, 0xff << 8, 0xff, 0xff << 24] } else { [0; 4] });
    fields.push(u32::from_be_bytes(if profile.is_some() { *b"MBED" } else { *b"sRGB" }));
    fields.extend([0; 12].into_iter().chain([PERCEPTUAL, length - profile_length - 14, profile_length, 0]));
    fields.truncate(3 + header as usize / 4);
    out.write_all(b"BM")?;
    fields.into_iter().try_for_each(|field| out.write_all(&field.to_le_bytes()))?;
    palette.iter().try_for_each(|colour| out.write_all(&[colour.b, colour.g, colour.r, 0]))?;
    for rows in page.bands(1).rev() {
        let mut row = take_bgr_row(page, rows)?;
        row.resize(stride, 0);
        out.write_all(&row)?;
    }
    Ok(out.write_all(profile.unwrap_or_default())?)
}

/// Writes a whole TGA, in runs.
pub fn write_tga(out: &mut impl Write, page: &PreparedPage<'_>) -> Result<(), Cause> {
    const RUN_LENGTH: u8 = 8;
    const FROM_THE_TOP: u8 = 0x20;
    let palette = page.palette();
    let samples = page.layout.samples();
    let entry_length = if palette.iter().any(|colour| colour.a < 255) { 4 } else { 3 };
    let kind = match page.layout {
        PixelLayout::Indexed(_) => 1,
        PixelLayout::Colour { .. } => 2,
        PixelLayout::Grey { .. } => 3,
    };
    let comment = page.notes.texts.first().map(|text| text.as_comment()).unwrap_or_default();
    let [count, columns, rows] = [palette.len() as u32, page.size().width, page.size().height]
        .map(|number| (number as u16).to_le_bytes());
    let alpha_bits = if page.layout.has_alpha() || entry_length == 4 { 8 } else { 0 };
    let entry_bits = if palette.is_empty() { 0 } else { 8 * entry_length as u8 };
    out.write_all(&[comment.len() as u8, u8::from(!palette.is_empty()), kind + RUN_LENGTH])?;
    // The palette's first index, its length and depth, and the picture's origin and size.
    out.write_all(&[&[0, 0][..], &count, &[entry_bits], &[0; 4], &columns, &rows].concat())?;
    out.write_all(&[&[8 * samples as u8, FROM_THE_TOP | alpha_bits][..], &comment].concat())?;
    for colour in palette {
        out.write_all(&[colour.b, colour.g, colour.r, colour.a][..entry_length])?;
    }
    page.bands(1).try_for_each(|row| Ok(write_runs(out, &take_bgr_row(page, row)?, samples)?))
}

/// Writes a row as TGA's packets of up to 128 pixels: one repeated, or each different from the next.
fn write_runs(out: &mut impl Write, mut row: &[u8], samples: usize) -> std::io::Result<()> {
    const REPEATED: u8 = 0x80;
    while !row.is_empty() {
        let repeats = row.get(samples..2 * samples) == Some(&row[..samples]);
        let pairs = row.chunks(samples).zip(row.chunks(samples).skip(1)).take(127);
        let more = pairs.take_while(|(one, next)| (one == next) == repeats).count();
        let (flag, stored) = if repeats { (REPEATED, 1) } else { (0, more + 1) };
        out.write_all(&[flag | more as u8])?;
        out.write_all(&row[..samples * stored])?;
        row = &row[samples * (more + 1)..];
    }
    Ok(())
}
