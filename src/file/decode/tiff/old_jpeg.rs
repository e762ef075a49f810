//! TIFF's first way to hold JPEG, which scanners and Windows's imaging program wrote for years.

use super::strips::SampleLayout;
use crate::file::Cause;
use crate::file::decode::BufReadSeek;
use crate::file::segments::{
    END, FIRST_RESTART, HUFFMAN, Outline, QUANTISATION, RESTART_INTERVAL, SCAN, START, segment,
};
use crate::file::tags::{Reader, tag};

const INTERVAL: u16 = 515;
const QUANTISATION_TABLES: u16 = 519;
const HUFFMAN_TABLES: [u16; 2] = [520, 521];

/// Makes one whole JPEG of the strips at `places`. Its headers may lie before them, in them, or only in tags.
pub fn join_strips(
    layout: &SampleLayout<'_>,
    file: &mut Reader<impl BufReadSeek>,
    places: &[(u64, u64)],
) -> Result<Vec<u8>, Cause> {
    let directory = layout.directory;
    let start = directory.numbers(tag::JPEG_OFFSET).first().copied().filter(|&start| start > 0);
    let rest =
        file.bytes_up_to(start.or(places.first().map(|place| place.0)).ok_or(Cause::CutShort)?, u64::MAX)?;
    let outline = Outline::of(if rest.starts_with(&START) { &rest } else { &[] });
    let scan = outline.segments.iter().find(|segment| segment.marker == SCAN).map(|scan| scan.place.end);
    let has_interval = outline.segments.iter().any(|segment| segment.marker == RESTART_INTERVAL);
    let first_data =
        places.first().zip(start).map_or(0, |(place, start)| place.0.saturating_sub(start) as usize);
    if scan.is_some_and(|scan| {
        first_data < scan
            || (first_data == scan && (places.len() == 1 || has_interval) && outline.end.is_some())
    }) {
        return Ok([&rest[..outline.end.unwrap_or(rest.len())], &END].concat());
    }

    let [across, down] = layout.subsampling();
    let mut stream = match scan {
        Some(end) => rest[..end].to_vec(),
        None => headers_from_tags(layout, file)?,
    };
    // Each strip starts afresh, as after a restart marker.
    let rows = directory.whole(tag::ROWS_PER_STRIP).unwrap_or(0) as usize;
    let blocks_a_strip = (layout.size.width as usize).div_ceil(8 * across) * (rows / (8 * down));
    let interval =
        if places.len() > 1 { blocks_a_strip as u16 } else { directory.whole(INTERVAL).unwrap_or(0) as u16 };
    stream.splice(2..2, segment(RESTART_INTERVAL, &[&interval.to_be_bytes()]));
    for (index, &(offset, length)) in places.iter().enumerate() {
        let strip =
            file.bytes_up_to(offset, length.min((2 * file.length).saturating_sub(stream.len() as u64)))?;
        if index > 0 && !matches!(stream[..], [.., 0xff, 0xd0..=0xd7]) {
            stream.extend([0xff, FIRST_RESTART + (index - 1) as u8 % 8]);
        }
        stream.extend(strip);
    }
    Ok([stream, END.into()].concat())
}

/// Builds the headers of a baseline JPEG from the tables that the tags point to.
fn headers_from_tags(
    layout: &SampleLayout<'_>,
    file: &mut Reader<impl BufReadSeek>,
) -> Result<Vec<u8>, Cause> {
    const BASELINE: u8 = 0xc0;
    let channels = layout.samples.min(3) as u8;
    let [across, down] = layout.subsampling().map(|it| it as u8);
    let mut stream = START.to_vec();
    for (id, place) in (0..channels).zip(layout.directory.numbers(QUANTISATION_TABLES).into_iter().cycle()) {
        stream.extend(segment(QUANTISATION, &[&[id], &file.bytes_up_to(place, 64)?]));
    }
    for (class, name) in [0, 16].into_iter().zip(HUFFMAN_TABLES) {
        for (id, place) in (0..channels).zip(layout.directory.numbers(name).into_iter().cycle()) {
            let codes: u64 = file.bytes_up_to(place, 16)?.iter().map(|&count| u64::from(count)).sum();
            stream.extend(segment(HUFFMAN, &[&[class + id], &file.bytes_up_to(place, 16 + codes)?]));
        }
    }
    let [height, width] = [layout.size.height, layout.size.width].map(|side| (side as u16).to_be_bytes());
    let in_frame: Vec<u8> =
        (0..channels).flat_map(|id| [id + 1, if id == 0 { across << 4 | down } else { 0x11 }, id]).collect();
    let in_scan: Vec<u8> = (0..channels).flat_map(|id| [id + 1, id << 4 | id]).collect();
    stream.extend(segment(BASELINE, &[&[8], &height, &width, &[channels], &in_frame]));
    Ok([stream, segment(SCAN, &[&[channels], &in_scan, &[0, 63, 0]])].concat())
}
