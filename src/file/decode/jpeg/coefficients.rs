//! A JPEG read only as far as its quantised DCT coefficients, which can be written again with no loss.

use std::borrow::Cow;

use libjpeg_turbo_rs::decode::color::ycbcr_to_rgb_pixel;
use libjpeg_turbo_rs::encode::marker_writer::write_tables_only;
use libjpeg_turbo_rs::{ComponentCoefficients, JpegCoefficients, read_coefficients};

use super::{ScanSummary, size_in};
use crate::file::decode::catch_panic;
use crate::file::metadata::Orientation;
use crate::file::segments::{END, HUFFMAN, JpegStructure, SCAN, START, Segment, segment};
use crate::file::segments::{YCBCR, is_rgb};
use crate::raster::{Picture, Rgba, Size, check_memory};

/// The blocks of 8×8 coefficients of each channel. Those of one unit cover the same pixels in all channels,
/// and the last units are padded where the picture ends inside them.
pub struct Coefficients(pub JpegCoefficients);

impl Coefficients {
    /// `None` for a file that is damaged, too large, or not coded in blocks.
    pub fn read(file: &[u8]) -> Option<Self> {
        let file = &*with_huffman_tables(file);
        let structure = JpegStructure::of(file);
        let size = size_in(&structure)?.checked().ok()?;
        // Two bytes for each of up to four samples, and the same again for the turned ones.
        check_memory(size.area() * 16).ok()?;
        if !ScanSummary::of(&structure, file.len()).complete {
            return None;
        }
        let read = || Ok(read_coefficients(file).ok().or_else(|| read_scan_by_scan(file, &structure)));
        let mut coefficients = catch_panic(read).ok()??;
        // A single channel is coded block by block, whatever sampling it states.
        if let [only] = &mut coefficients.components[..] {
            (only.h_sampling, only.v_sampling) = (1, 1);
        }
        Some(Self(coefficients))
    }

    pub fn size(&self) -> Size {
        Size::new(self.0.width.into(), self.0.height.into())
    }

    /// Whether its three channels are red, green and blue, and not luma and chroma.
    pub fn is_rgb(&self) -> bool {
        let JpegCoefficients { components, saw_jfif_marker, adobe_transform, .. } = &self.0;
        let names: Vec<u8> = components.iter().map(|channel| channel.component_id).collect();
        is_rgb(&names, if *saw_jfif_marker { Some(YCBCR) } else { *adobe_transform })
    }

    /// The picture at an eighth of its size, from the mean that each block begins with. `None` unless it
    /// is grey or YCbCr.
    pub fn miniature(&self) -> Option<Picture> {
        let unit = self.unit();
        let level = |channel: &ComponentCoefficients, x: u32, y: u32| {
            let column = 8 * x * u32::from(channel.h_sampling) / unit.width;
            let row = 8 * y * u32::from(channel.v_sampling) / unit.height;
            let mean = channel
                .blocks
                .get(row as usize * channel.blocks_x + column as usize)
                .map_or(0, |block| block[0]);
            let step =
                self.0.quant_tables.get(usize::from(channel.quant_table_index)).map_or(0, |table| table[0]);
            (i32::from(mean) * i32::from(step) / 8 + 128).clamp(0, 255) as u8
        };
        let (luma, chroma) = match &self.0.components[..] {
            _ if self.is_rgb() || self.0.effective_precision() != 8 => return None,
            [luma] => (luma, None),
            [luma, blue, red] => (luma, Some([blue, red])),
            _ => return None,
        };
        let pixel = |x, y| {
            let [blue, red] =
                chroma.map_or([128; 2], |channels| channels.map(|channel| level(channel, x, y)));
            let (r, g, b) = ycbcr_to_rgb_pixel(level(luma, x, y), blue, red);
            Rgba::new(r, g, b, 255)
        };
        Picture::from_fn(self.size().rect().cells(8).size(), pixel).ok()
    }

    /// The pixels in a unit.
    pub fn unit(&self) -> Size {
        let finest = |factor: fn(&ComponentCoefficients) -> u8| self.0.components.iter().map(factor).max();
        let [across, down] = [finest(|channel| channel.h_sampling), finest(|channel| channel.v_sampling)];
        Size::new(8 * u32::from(across.unwrap_or(1)), 8 * u32::from(down.unwrap_or(1)))
    }

    /// Whether the blocks can be moved by `orientation`. Padding may lie only at the right and the bottom,
    /// so a side that is reversed must have none.
    pub fn fit(&self, orientation: Orientation) -> bool {
        let [reverses_x, reverses_y] = orientation.reverses();
        (!reverses_x || self.size().width.is_multiple_of(self.unit().width))
            && (!reverses_y || self.size().height.is_multiple_of(self.unit().height))
    }
}

/// The file with the standard's Huffman tables, if it relies on them without stating any, as a webcam's does.
fn with_huffman_tables(file: &[u8]) -> Cow<'_, [u8]> {
    let headers = JpegStructure::of(&file[..file.len().min(1 << 20)]).segments;
    let mut markers = headers.iter().map(|segment| segment.marker);
    if markers.find(|marker| [HUFFMAN, SCAN].contains(marker)) != Some(SCAN) {
        return file.into();
    }
    let standard = write_tables_only(100);
    let tables =
        JpegStructure::of(&standard).segments.into_iter().filter(|segment| segment.marker == HUFFMAN);
    let tables: Vec<u8> = tables.flat_map(|table| &standard[table.place]).copied().collect();
    [&START, &tables[..], &file[START.len()..]].concat().into()
}

/// The crate reads a sequential file only if all its channels are in one scan. So each scan is given to it
/// as a file of its own, whose frame has only that scan's channels.
fn read_scan_by_scan(file: &[u8], structure: &JpegStructure<'_>) -> Option<JpegCoefficients> {
    let frame = structure.segments.iter().find(|segment| segment.is_frame())?;
    let size = size_in(structure)?;
    let all: &[[u8; 3]] = frame.body.get(6..)?.as_chunks().0;
    let finest = |channels: &[[u8; 3]]| {
        let largest = |shift: u8| channels.iter().map(|channel| u32::from(channel[1] >> shift & 15)).max();
        Some([largest(4)?, largest(0)?]).filter(|factors| !factors.contains(&0))
    };
    let [across, down] = finest(all)?;
    let mut joined: Option<JpegCoefficients> = None;
    for (index, scan) in structure.segments.iter().enumerate().filter(|(_, segment)| segment.marker == SCAN) {
        let ids = scan.body.get(1..scan.body.len().checked_sub(3)?)?.iter().step_by(2);
        let own: Vec<_> =
            ids.filter_map(|id| all.iter().find(|channel| channel[0] == *id)).copied().collect();
        let [own_across, own_down] = finest(&own)?;
        let sides = [(size.height * own_down).div_ceil(down), (size.width * own_across).div_ceil(across)];
        let sides = sides.map(|side| (side as u16).to_be_bytes()).concat();
        let own_frame = segment(frame.marker, &[&frame.body[..1], &sides, &[own.len() as u8], &own.concat()]);
        let is_header = |segment: &&Segment<'_>| !segment.is_frame() && segment.marker != SCAN;
        let headers = structure.segments[..index].iter().filter(is_header).map(|it| &file[it.place.clone()]);
        let end = structure.segments.get(index + 1).map_or(file.len(), |next| next.place.start);
        let parts = [&own_frame, &file[scan.place.start..end], &END];
        let part = read_coefficients(
            &[&START[..]].into_iter().chain(headers).chain(parts).collect::<Vec<_>>().concat(),
        )
        .ok()?;
        match &mut joined {
            Some(joined) if joined.quant_tables == part.quant_tables => {
                joined.components.extend(part.components)
            }
            Some(_) => return None,
            None => joined = Some(part),
        }
    }
    let mut joined = joined?;
    joined.components.sort_by_key(|channel| all.iter().position(|stated| stated[0] == channel.component_id));
    let ids = joined.components.iter().map(|channel| channel.component_id);
    ids.eq(all.iter().map(|channel| channel[0])).then_some(JpegCoefficients {
        width: size.width as u16,
        height: size.height as u16,
        ..joined
    })
}
