//! BMP and TGA: a header, perhaps a palette, and the samples as they are. `image` writes neither with
//! a palette of under 8 bits or a profile.

use std::io::Write;

use super::PreparedPage;
use super::layout::PixelLayout;
use crate::file::metadata::Compression;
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
    const RUNS_OF_8_BITS: u32 = 1;
    const RUNS_OF_4_BITS: u32 = 2;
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
    let bits = page.layout.samples() as u32 * u32::from(page.layout.bits());
    let was_in_runs = page.metadata.contents.compression == Compression::RunLength;
    let runs = if was_in_runs && matches!(bits, 4 | 8) { Some(bmp_runs(page, bits)?) } else { None };
    let pixels =
        runs.as_ref().map_or(stride as u64 * u64::from(page.size().height), |runs| runs.len() as u64);
    let compression = match (&runs, bits) {
        (Some(_), 8) => RUNS_OF_8_BITS,
        (Some(_), _) => RUNS_OF_4_BITS,
        (None, _) if alpha => BIT_FIELDS,
        (None, _) => 0,
    };
    let profile_length = profile.map_or(0, <[u8]>::len) as u32;
    let length =
        u32::try_from(u64::from(start + profile_length) + pixels).map_err(|_| Cause::TooLong(Format::Bmp))?;

    let [across, down] = page.metadata.dots_per_metre().unwrap_or_default();
    let mut fields = vec![length, 0, start, header, page.size().width, page.size().height, 1 | bits << 16];
    fields.extend([compression, pixels as u32, across, down, palette.len() as u32, 0]);
    fields.extend(if alpha { [0xff << 16, 0xff << 8, 0xff, 0xff << 24] } else { [0; 4] });
    fields.push(u32::from_be_bytes(if profile.is_some() { *b"MBED" } else { *b"sRGB" }));
    fields.extend([0; 12].into_iter().chain([PERCEPTUAL, length - profile_length - 14, profile_length, 0]));
    fields.truncate(3 + header as usize / 4);
    out.write_all(b"BM")?;
    fields.into_iter().try_for_each(|field| out.write_all(&field.to_le_bytes()))?;
    palette.iter().try_for_each(|colour| out.write_all(&[colour.b, colour.g, colour.r, 0]))?;
    match runs {
        Some(runs) => out.write_all(&runs)?,
        None => {
            for rows in page.bands(1).rev() {
                let mut row = take_bgr_row(page, rows)?;
                row.resize(stride, 0);
                out.write_all(&row)?;
            }
        }
    }
    Ok(out.write_all(profile.unwrap_or_default())?)
}

/// The rows of a BMP of 4 or 8 bits, from the bottom, in its run-length coding.
///
/// A run is a count of pixels and the byte that they repeat. A zero instead of the count begins a count of
/// pixels that are spelt out, or ends the row or the picture.
fn bmp_runs(page: &PreparedPage<'_>, bits: u32) -> Result<Vec<u8>, Cause> {
    const END_OF_ROW: [u8; 2] = [0, 0];
    const END_OF_PICTURE: [u8; 2] = [0, 1];
    /// Fewer bytes than this cannot be spelt out, and are not worth a run between bytes that are.
    const SHORT: usize = 3;
    let pixels_a_byte = 8 / bits as usize;
    let mut coded = Vec::new();
    for rows in page.bands(1).rev() {
        let row = page.take_rows(rows)?;
        let mut done = 0;
        while done < row.len() {
            let rest = &row[done..row.len().min(done + 254 / pixels_a_byte)];
            let count =
                |bytes: usize| (bytes * pixels_a_byte).min(page.picture.width() - done * pixels_a_byte) as u8;
            let before_next_run =
                rest.windows(SHORT).position(|bytes| bytes.iter().all(|&byte| byte == bytes[0]));
            let loose = before_next_run.unwrap_or(rest.len());
            if loose >= SHORT {
                coded.extend([0, count(loose)]);
                coded.extend(&rest[..loose]);
                coded.resize(coded.len().next_multiple_of(2), 0);
                done += loose;
            } else {
                let same = rest.iter().take_while(|&&byte| byte == rest[0]).count();
                coded.extend([count(same), rest[0]]);
                done += same;
            }
        }
        coded.extend(END_OF_ROW);
    }
    coded.truncate(coded.len() - END_OF_ROW.len());
    coded.extend(END_OF_PICTURE);
    Ok(coded)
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
