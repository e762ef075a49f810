//! BMP and TGA: a header, perhaps a palette, and the samples as they are. `image` writes neither with
//! a palette of under 8 bits or a profile.

use std::io::Write;

use super::PreparedPage;
use super::layout::PixelLayout;
use crate::file::{Cause, Format};

/// Both formats put blue first.
fn take_row(page: &PreparedPage<'_>, rows: std::ops::Range<u32>) -> Result<Vec<u8>, Cause> {
    let mut row = page.take_rows(rows)?;
    if matches!(page.layout, PixelLayout::Colour { .. }) {
        row.chunks_mut(page.layout.samples()).for_each(|pixel| pixel.swap(0, 2));
    }
    Ok(row)
}

pub fn bmp(out: &mut impl Write, page: &PreparedPage<'_>) -> Result<(), Cause> {
    const BIT_FIELDS: u32 = 3;
    const PERCEPTUAL: u32 = 4;
    let (alpha, profile, palette) = (page.layout.has_alpha(), page.profile(), page.palette());
    let header: u32 = if profile.is_some() {
        124
    } else if alpha {
        108
    } else {
        40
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
        let mut row = take_row(page, rows)?;
        row.resize(stride, 0);
        out.write_all(&row)?;
    }
    Ok(out.write_all(profile.unwrap_or_default())?)
}

pub fn tga(out: &mut impl Write, page: &PreparedPage<'_>) -> Result<(), Cause> {
    const RUN_LENGTH: u8 = 8;
    const FROM_THE_TOP: u8 = 0x20;
    let (palette, width) = (page.palette(), page.layout.samples());
    let entry = if palette.iter().any(|colour| colour.a < 255) { 4 } else { 3 };
    let kind = match page.layout {
        PixelLayout::Indexed(_) => 1,
        PixelLayout::Colour { .. } => 2,
        PixelLayout::Grey { .. } => 3,
    };
    let comment = page.notes.texts.first().map(|text| text.as_comment()).unwrap_or_default();
    let [count, columns, rows] = [palette.len() as u32, page.size().width, page.size().height]
        .map(|number| (number as u16).to_le_bytes());
    let alpha_bits = if page.layout.has_alpha() || entry == 4 { 8 } else { 0 };
    let header: [&[u8]; 7] = [
        &[comment.len() as u8, u8::from(kind == 1), kind + RUN_LENGTH, 0, 0],
        &count,
        &[if kind == 1 { 8 * entry as u8 } else { 0 }, 0, 0, 0, 0],
        &columns,
        &rows,
        &[8 * width as u8, FROM_THE_TOP | alpha_bits],
        &comment,
    ];
    out.write_all(&header.concat())?;
    palette
        .iter()
        .try_for_each(|colour| out.write_all(&[colour.b, colour.g, colour.r, colour.a][..entry]))?;
    for rows in page.bands(1) {
        let row = take_row(page, rows)?;
        let mut rest = &row[..];
        while !rest.is_empty() {
            // A packet is up to 128 pixels: one repeated, or each different from the next.
            let next_is_same = || {
                rest.chunks(width).zip(rest.chunks(width).skip(1)).map(|(one, next)| one == next).take(127)
            };
            let repeats = next_is_same().take_while(|&same| same).count();
            let more = if repeats > 0 { repeats } else { next_is_same().take_while(|&same| !same).count() };
            out.write_all(&[more as u8 | if repeats > 0 { 0x80 } else { 0 }])?;
            out.write_all(&rest[..width * if repeats > 0 { 1 } else { more + 1 }])?;
            rest = &rest[width * (more + 1)..];
        }
    }
    Ok(())
}
