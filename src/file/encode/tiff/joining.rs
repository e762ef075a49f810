//! Joining the JPEG strips or tiles of a TIFF's page into one JPEG with no loss, for a page of a PDF.
//!
//! Each is a small JPEG of its own. All but the last are whole units, so their blocks of coefficients can
//! be laid side by side.

use std::io::{Read, Seek};

use libjpeg_turbo_rs::{ComponentCoefficients, JpegCoefficients, write_coefficients_optimized};

use crate::file::decode::catch_panic;
use crate::file::decode::jpeg::Coefficients;
use crate::file::segments::{ADOBE, END, JpegStructure, START, segment};
use crate::file::tags::{Directory, JPEG, Reader, tag};
use crate::file::{Cause, Format};
use crate::raster::{Size, check_memory};

// What the channels mean, as Adobe's segment numbers it.
const AS_STORED: u8 = 0;
const LUMA_AND_CHROMA: u8 = 1;

/// The page as one JPEG. `None` unless it is JPEG in grey, RGB or luma and chroma, and its chunks fit together.
pub fn joined_jpeg(tags: &Directory, file: &mut Reader<impl Read + Seek>) -> Option<Vec<u8>> {
    let number = |name| tags.whole(name).unwrap_or(1);
    let (channels, model) = match (number(tag::PHOTOMETRIC), number(tag::SAMPLES)) {
        _ if number(tag::COMPRESSION) != JPEG || number(tag::BITS) != 8 => return None,
        (1, 1) => (1, AS_STORED),
        (2, 3) => (3, AS_STORED),
        (6, 3) => (3, LUMA_AND_CHROMA),
        _ => return None,
    };
    let size = Size::new(tags.whole(tag::WIDTH)?, tags.whole(tag::HEIGHT)?);
    Format::Jpeg.check(size).ok()?;
    check_memory(size.area() * 8).ok()?;
    let (chunk, places) = match tags.whole(tag::TILE_WIDTH) {
        Some(width) => (Size::new(width, number(tag::TILE_HEIGHT)), [tag::TILE_OFFSETS, tag::TILE_LENGTHS]),
        None => {
            let rows = tags.whole(tag::ROWS_PER_STRIP).map_or(size.height, |rows| rows.min(size.height));
            (Size::new(size.width, rows), [tag::STRIP_OFFSETS, tag::STRIP_LENGTHS])
        }
    };
    let chunk = chunk.checked().ok()?;
    let tables = tags.bytes(tag::JPEG_TABLES).and_then(|tables| tables.strip_suffix(&END)).unwrap_or(&START);
    let mut places = tags.numbers(places[0]).into_iter().zip(tags.numbers(places[1]));

    let mut whole = None;
    for top in (0..size.height).step_by(chunk.height as usize) {
        for left in (0..size.width).step_by(chunk.width as usize) {
            let (offset, length) = places.next()?;
            let coded = file.bytes_up_to(offset, length).ok()?;
            let part = Coefficients::read(&[tables, coded.strip_prefix(&START)?].concat())?;
            let covered = Size::new(chunk.width.min(size.width - left), chunk.height.min(size.height - top));
            let covers = part.size().width >= covered.width && part.size().height >= covered.height;
            if !covers || part.0.components.len() != channels {
                return None;
            }
            place(whole.get_or_insert_with(|| empty_like(&part, size)), &part, [left, top])?;
        }
    }
    let whole = whole?;
    let joined = catch_panic(|| write_coefficients_optimized(&whole).map_err(|_| Cause::Damaged)).ok()?;
    Some(with_colour_model(&joined, model))
}

/// Blocks of zeros for a picture of `size`, with the tables and the sampling of `part`.
fn empty_like(part: &Coefficients, size: Size) -> JpegCoefficients {
    let unit = part.unit();
    let channel = |own: &ComponentCoefficients| {
        let blocks_x = (size.width.div_ceil(unit.width) * u32::from(own.h_sampling)) as usize;
        let blocks_y = (size.height.div_ceil(unit.height) * u32::from(own.v_sampling)) as usize;
        ComponentCoefficients { blocks: vec![[0; 64]; blocks_x * blocks_y], blocks_x, blocks_y, ..*own }
    };
    JpegCoefficients {
        width: size.width as u16,
        height: size.height as u16,
        components: part.0.components.iter().map(channel).collect(),
        quant_tables: part.0.quant_tables.clone(),
        restart_interval: 0,
        ..part.0
    }
}

/// Copies the blocks of `part` to the pixel at `left` and `top`. `None` if it is coded in another way than
/// `whole`, or that pixel is inside a unit.
fn place(whole: &mut JpegCoefficients, part: &Coefficients, [left, top]: [u32; 2]) -> Option<()> {
    let unit = part.unit();
    let coding = |it: &ComponentCoefficients| (it.h_sampling, it.v_sampling, it.quant_table_index);
    let is_alike = whole.quant_tables == part.0.quant_tables
        && whole.components.iter().map(coding).eq(part.0.components.iter().map(coding));
    if !is_alike || !left.is_multiple_of(unit.width) || !top.is_multiple_of(unit.height) {
        return None;
    }
    for (target, source) in whole.components.iter_mut().zip(&part.0.components) {
        let column = (left / unit.width * u32::from(source.h_sampling)) as usize;
        let row = (top / unit.height * u32::from(source.v_sampling)) as usize;
        let target_rows = target.blocks.chunks_mut(target.blocks_x).skip(row);
        for (to, from) in target_rows.zip(source.blocks.chunks(source.blocks_x)) {
            to.iter_mut().skip(column).zip(from).for_each(|(to, from)| *to = *from);
        }
    }
    Some(())
}

/// The file with no other notes than what its channels mean, which in a TIFF only a tag has said.
fn with_colour_model(file: &[u8], model: u8) -> Vec<u8> {
    const FIRST_NOTE: u8 = 0xe0;
    const VERSION_AND_FLAGS: [u8; 6] = [0, 100, 0, 0, 0, 0];
    let headers = JpegStructure::of(file).segments;
    let coding = headers.iter().find(|it| it.marker < FIRST_NOTE);
    let start = coding.map_or(START.len(), |segment| segment.place.start);
    [&START[..], &segment(ADOBE, &[b"Adobe", &VERSION_AND_FLAGS, &[model]]), &file[start..]].concat()
}
