//! TIFF's first way to hold JPEG, which scanners and Windows's imaging program wrote for years.
//!
//! No two writers agreed on it. The headers may lie before the strips, in the first strip, partly in
//! each, or only in tags. Each strip usually starts afresh, as after a restart marker, whether or not
//! it has one. So the headers are gathered from wherever they are, and the strips are joined with
//! restart markers into one ordinary JPEG.

use super::layout::{ChunkPlace, SampleLayout};
use crate::file::Cause;
use crate::file::decode::{BufReadSeek, jpeg};
use crate::file::segments::{
    END, FIRST_RESTART, HUFFMAN, JpegStructure, QUANTISATION, RESTART_INTERVAL, SCAN, START, Segment, segment,
};
use crate::file::tags::{Reader, tag};
use crate::raster::Size;

const INTERVAL: u16 = 515;
const QUANTISATION_TABLES: u16 = 519;
const HUFFMAN_TABLES: [u16; 2] = [520, 521];
const BASELINE: u8 = 0xc0;

/// Whether there are several chunks, and each is a whole JPEG that needs nothing from this module.
pub fn has_a_jpeg_in_each_chunk(
    file: &mut Reader<impl BufReadSeek>,
    places: &[ChunkPlace],
) -> Result<bool, Cause> {
    let Some(second) = places.get(1) else { return Ok(false) };
    let head = file.bytes_up_to(second.offset, 1 << 16)?;
    Ok(head.starts_with(&START) && split_headers(&head).0.iter().any(|it| it.marker == QUANTISATION))
}

/// Decodes the whole page.
pub fn decode(
    layout: &SampleLayout<'_>,
    file: &mut Reader<impl BufReadSeek>,
    places: &[ChunkPlace],
) -> Result<jpeg::Samples, Cause> {
    if layout.is_planar() || layout.chunk_size()?.width < layout.size.width {
        return Err(Cause::Unsupported("a TIFF of old-style JPEG in tiles or planes".into()));
    }
    let first_strip = places.first().map(|place| place.offset);
    let stated_start = layout.directory.numbers(tag::JPEG_OFFSET).first().copied().filter(|&it| it > 0);
    let start = stated_start.or(first_strip).ok_or(Cause::CutShort)?;
    let rest = file.bytes_up_to(start, u64::MAX)?;
    let (headers, data) = split_headers(&rest);

    // It may simply be one JPEG, wherever the strips say that they are.
    let data_start = start + (rest.len() - data.len()) as u64;
    let may_be_whole = rest.starts_with(&START)
        && headers.iter().any(|it| it.marker == SCAN)
        && first_strip.is_none_or(|offset| offset <= data_start);
    let as_whole =
        || jpeg::samples(&[&rest[..JpegStructure::of(&rest).end.unwrap_or(rest.len())], &END].concat(), None);
    let is_faultless = |result: &Result<jpeg::Samples, Cause>| {
        result.as_ref().is_ok_and(|it| !it.faults.corrupt && it.faults.reached.is_none())
    };
    let as_strips = |file: &mut _| jpeg::samples(&join_strips(layout, file, places, &headers)?, None);
    if !may_be_whole {
        return as_strips(file);
    }
    // Strips that start afresh can pass for one stream, with wrong colours. The reverse is a fault.
    let first_try = if places.len() > 1 { as_strips(file) } else { as_whole() };
    if is_faultless(&first_try) {
        return first_try;
    }
    let second_try = if places.len() > 1 { as_whole() } else { as_strips(file) };
    if is_faultless(&second_try) { second_try } else { first_try }
}

/// Splits bytes into the marked segments that they begin with, up to a scan's header, and what follows.
fn split_headers(bytes: &[u8]) -> (Vec<Segment<'_>>, &[u8]) {
    let mut end = if bytes.starts_with(&START) { START.len() } else { 0 };
    let mut headers = Vec::new();
    for next in JpegStructure::of(bytes).segments {
        // Only padding may come between them.
        if bytes[end..next.place.start].iter().any(|&byte| byte != 0xff) {
            break;
        }
        end = next.place.end;
        let is_scan = next.marker == SCAN;
        headers.push(next);
        if is_scan {
            break;
        }
    }
    (headers, &bytes[end..])
}

/// Makes one JPEG of the strips. `shared_headers` are those that lie before them.
fn join_strips(
    layout: &SampleLayout<'_>,
    file: &mut Reader<impl BufReadSeek>,
    places: &[ChunkPlace],
    shared_headers: &[Segment<'_>],
) -> Result<Vec<u8>, Cause> {
    let mut strips = Vec::new();
    // Strips may overlap, so without a budget a small file could claim any amount of memory.
    let mut budget = 2 * file.length;
    for place in places {
        let strip = file.bytes_up_to(place.offset, place.length.unwrap_or(budget).min(budget))?;
        budget -= strip.len() as u64;
        strips.push(strip);
    }
    let (own_headers, _) = split_headers(strips.first().ok_or(Cause::CutShort)?);
    let headers: Vec<&Segment<'_>> = shared_headers.iter().chain(&own_headers).collect();
    let last_of = |marker: u8| headers.iter().rfind(|it| it.marker == marker).map(|it| it.body);

    let mut stream = START.to_vec();
    for header in headers.iter().filter(|it| !it.is_frame() && !matches!(it.marker, SCAN | RESTART_INTERVAL))
    {
        stream.extend(segment(header.marker, &[header.body]));
    }
    let channels = layout.samples.min(3) as u8;
    if last_of(QUANTISATION).is_none() {
        stream.extend(quantisation_from_tags(layout, file, channels)?);
    }
    if last_of(HUFFMAN).is_none() {
        stream.extend(huffman_from_tags(layout, file, channels)?);
    }

    // A frame's header may state one strip's height, so only its description of the channels is kept.
    let chunk = layout.chunk_size()?;
    let frame = headers.iter().rfind(|it| it.is_frame());
    let described = match frame.and_then(|frame| frame.body.get(6..)) {
        Some(described) => described.as_chunks().0.iter().take(4).copied().collect(),
        None => channels_from_tags(layout, channels),
    };
    let too_large = |_| Cause::Unsupported("a TIFF of old-style JPEG with such long strips".into());
    let [height, width] =
        [layout.size.height, chunk.width].map(|side| u16::try_from(side).map(u16::to_be_bytes));
    let sides = [height.map_err(too_large)?, width.map_err(too_large)?].concat();
    let count = [described.len() as u8];
    stream.extend(segment(
        frame.map_or(BASELINE, |it| it.marker),
        &[&[8], &sides, &count, described.as_flattened()],
    ));

    let runs: Vec<&[u8]> = strips.iter().flat_map(|strip| between_restarts(split_headers(strip).1)).collect();
    let interval = if runs.len() > strips.len() {
        let stated = last_of(RESTART_INTERVAL).and_then(|body| body.first_chunk().copied());
        stated.map_or(layout.tag_or(INTERVAL, 0) as u16, u16::from_be_bytes)
    } else if strips.len() > 1 {
        u16::try_from(blocks_in(chunk, &described)).map_err(too_large)?
    } else {
        0
    };
    stream.extend(segment(RESTART_INTERVAL, &[&interval.to_be_bytes()]));

    // Tables from tags are one for each channel. A stream's own are usually one for luma and one for chroma.
    let last_table = if last_of(HUFFMAN).is_none() { 2 } else { 1 };
    let tables = (0..).zip(&described).flat_map(|(index, [id, ..])| [*id, 0x11 * u8::min(index, last_table)]);
    let usual_scan = [&count[..], &tables.collect::<Vec<_>>()].concat();
    // The last three bytes mean something only in a progressive JPEG, and some writers leave them 0.
    let stated_scan = last_of(SCAN).and_then(|body| body.split_last_chunk::<3>()).map(|(start, _)| start);
    stream.extend(segment(SCAN, &[stated_scan.unwrap_or(&usual_scan), &[0, 63, 0]]));
    for (index, run) in runs.into_iter().enumerate() {
        if index > 0 {
            stream.extend([0xff, FIRST_RESTART + ((index - 1) % 8) as u8]);
        }
        stream.extend(run);
    }
    stream.extend(END);
    Ok(stream)
}

/// The runs of coded data that restart markers separate, up to an end marker.
fn between_restarts(data: &[u8]) -> Vec<&[u8]> {
    let data = memchr::memmem::find(data, &END).map_or(data, |end| &data[..end]);
    let mut runs = Vec::new();
    let mut start = 0;
    for marker in memchr::memchr_iter(0xff, data).filter(|&at| matches!(data.get(at + 1), Some(0xd0..=0xd7)))
    {
        runs.push(&data[start..marker]);
        start = marker + 2;
    }
    runs.push(&data[start..]);
    runs.retain(|run| !run.is_empty());
    runs
}

/// How many of JPEG's units, each one block of the coarsest channel, cover `size`.
fn blocks_in(size: Size, channels: &[[u8; 3]]) -> u64 {
    let finest = |shift: u8| match channels {
        [_] => 1,
        _ => channels.iter().map(|[_, sampling, _]| u32::from(sampling >> shift & 15)).fold(1, u32::max),
    };
    Size::new(size.width.div_ceil(8 * finest(4)), size.height.div_ceil(8 * finest(0))).area()
}

/// Each channel's number, sampling and quantisation table, as a frame's header has them.
fn channels_from_tags(layout: &SampleLayout<'_>, channels: u8) -> Vec<[u8; 3]> {
    let [across, down] = layout.subsampling().map(|it| it as u8);
    (0..channels).map(|id| [id + 1, if id == 0 { across << 4 | down } else { 0x11 }, id]).collect()
}

fn quantisation_from_tags(
    layout: &SampleLayout<'_>,
    file: &mut Reader<impl BufReadSeek>,
    channels: u8,
) -> Result<Vec<u8>, Cause> {
    let mut segments = Vec::new();
    for (id, place) in (0..channels).zip(layout.directory.numbers(QUANTISATION_TABLES).into_iter().cycle()) {
        segments.extend(segment(QUANTISATION, &[&[id], &file.bytes_up_to(place, 64)?]));
    }
    Ok(segments)
}

fn huffman_from_tags(
    layout: &SampleLayout<'_>,
    file: &mut Reader<impl BufReadSeek>,
    channels: u8,
) -> Result<Vec<u8>, Cause> {
    let mut segments = Vec::new();
    for (class, name) in [0, 16].into_iter().zip(HUFFMAN_TABLES) {
        for (id, place) in (0..channels).zip(layout.directory.numbers(name).into_iter().cycle()) {
            // It begins with how many codes there are of each of 16 lengths.
            let codes: u64 = file.bytes_up_to(place, 16)?.iter().map(|&count| u64::from(count)).sum();
            segments.extend(segment(HUFFMAN, &[&[class + id], &file.bytes_up_to(place, 16 + codes)?]));
        }
    }
    Ok(segments)
}
