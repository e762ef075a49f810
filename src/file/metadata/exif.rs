//! EXIF: what is kept of it, and how it is brought up to date.

use std::io::Cursor;

use serde::{Deserialize, Serialize};

use super::Metadata;
use crate::file::segments::Outline;
use crate::file::tags::{Directory, LONG, RATIONAL, Reader, SHORT, Value, tag, width_of};
use crate::raster::Size;

const COLOUR_SPACE: u16 = 40961;
const SIDES: [u16; 2] = [40962, 40963];
const LATITUDE: u16 = 2;
/// A maker note that lay further into its file than this is moved, not left in its place.
const FURTHEST_KEPT_PLACE: u64 = 1 << 14;

/// The tags that describe the subject, not the storage. The old thumbnail is not among them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Exif {
    pub directory: Directory,
    pub had_thumbnail: bool,
}

/// Whether a tag of a first directory says how pixels are stored, or is kept in another way.
fn is_structural(name: u16) -> bool {
    matches!(name, 254..=268 | 273..=284 | 286..=296 | 301 | 317..=347 | 400..=435 | 512..=532 | 559)
        || [tag::XMP, tag::IPTC, tag::PHOTOSHOP, tag::PROFILE].contains(&name)
        // Layers, the raw data of a negative, and padding.
        || matches!(name, 37724 | 50706..=51125 | 59932)
}

impl Exif {
    /// `None` if nothing is left.
    pub fn from_directory(mut directory: Directory, had_thumbnail: bool) -> Option<Self> {
        // Those of kinds 13 and up point into the old file, or exist only in BigTIFF.
        let is_portable = |value: &Value| !matches!(value, Value::Data { kind: 13..=18, .. });
        directory.values.retain(|&name, value| !is_structural(name) && is_portable(value));
        directory.change_inner(tag::EXIF, |inner| {
            // The subject's place and area would be stale.
            inner.values.retain(|name, value| ![37396, 41492, 59932].contains(name) && is_portable(value));
            if let Some(Value::Data { bytes, .. }) = inner.values.get_mut(&tag::MAKER_NOTE) {
                erase_previews(bytes);
            }
        });
        (!directory.values.is_empty()).then_some(Self { directory, had_thumbnail })
    }

    pub fn has_location(&self) -> bool {
        self.directory.inner(tag::GPS).is_some_and(|gps| gps.values.contains_key(&LATITUDE))
    }

    /// Cameras mark this instead of embedding its profile.
    pub fn says_adobe_rgb(&self) -> bool {
        self.directory.inner(tag::EXIF).is_some_and(|exif| {
            let index = exif.inner(tag::INTEROPERABILITY).and_then(|inner| inner.bytes(1));
            exif.whole(COLOUR_SPACE) == Some(2)
                || (exif.whole(COLOUR_SPACE) != Some(1)
                    && index.is_some_and(|index| index.starts_with(b"R03")))
        })
    }

    pub fn without_maker_note(&self) -> Self {
        let mut directory = self.directory.clone();
        directory.change_inner(tag::EXIF, |inner| drop(inner.values.remove(&tag::MAKER_NOTE)));
        Self { directory, had_thumbnail: self.had_thumbnail }
    }

    /// The directory for an upright picture of `size`, and the bytes that are to stand from the even
    /// place `start` of the file: the maker note, whose offsets count from the file's beginning.
    pub fn updated(&self, size: Size, dpi: Option<[f64; 2]>, start: u64) -> (Directory, Vec<u8>) {
        let (mut directory, mut ahead) = (self.directory.clone(), Vec::new());
        directory.set(tag::ORIENTATION, SHORT, &[1]);
        set_resolution(&mut directory, dpi);
        directory.change_inner(tag::EXIF, |inner| {
            for (name, side) in SIDES.into_iter().zip([size.width, size.height]) {
                if inner.values.contains_key(&name) {
                    inner.set(name, LONG, &[side.into()]);
                }
            }
            let order = inner.order;
            if let Some(Value::Data { bytes, place: Some(place), .. }) =
                inner.values.get_mut(&tag::MAKER_NOTE)
            {
                if !(start..=FURTHEST_KEPT_PLACE).contains(place) {
                    relocate(bytes, order, *place, start);
                    *place = start;
                }
                ahead = [
                    &vec![0; (*place - start) as usize][..],
                    bytes,
                    &[0][..(*place as usize + bytes.len()) % 2],
                ]
                .concat();
            }
        });
        (directory, ahead)
    }

    /// A whole block. `thumbnail` is a JPEG.
    pub fn block(&self, size: Size, dpi: Option<[f64; 2]>, thumbnail: Option<&[u8]>) -> Vec<u8> {
        const OLD_JPEG: u64 = 6;
        let ((directory, ahead), order) = (self.updated(size, dpi, 8), self.directory.order);
        let start = 8 + ahead.len();
        let (first, pointer) = directory.encode(start as u64);
        let mut block = [order.header(start as u64), ahead, first].concat();
        if let Some(thumbnail) = thumbnail {
            let mut second = Directory::new(order);
            second.set(tag::COMPRESSION, SHORT, &[OLD_JPEG]);
            set_resolution(&mut second, Some([72.0; 2]));
            second.set(tag::JPEG_OFFSET, LONG, &[0]);
            second.set(tag::JPEG_LENGTH, LONG, &[thumbnail.len() as u64]);
            let here = block.len() as u64;
            second.set(tag::JPEG_OFFSET, LONG, &[here + second.encode(here).0.len() as u64]);
            block[start + pointer..][..4].copy_from_slice(&order.bytes(here, 4));
            block.extend(second.encode(here).0.iter().chain(thumbnail));
        }
        block
    }
}

/// The first directory of a block, whether a thumbnail's follows, and whether any of it is unreadable.
pub fn parse(block: &[u8]) -> Option<(Directory, bool, bool)> {
    let mut reader = Reader::new(Cursor::new(block.strip_prefix(b"Exif\0\0").unwrap_or(block)))?;
    let found = reader.directory(reader.first, u64::MAX)?;
    Some((found.directory, found.next != 0, found.incomplete))
}

pub fn resolution(directory: &Directory) -> Option<[f64; 2]> {
    let units_per_inch = match directory.whole(tag::RESOLUTION_UNIT) {
        None | Some(2) => 1.0,
        Some(3) => 2.54,
        Some(_) => return None,
    };
    let fraction = |name| match directory.numbers(name)[..] {
        [above, below] => above as f64 / below as f64,
        _ => 0.0,
    };
    Metadata::dpi_from(tag::RESOLUTION.map(fraction), units_per_inch)
}

pub fn set_resolution(directory: &mut Directory, dpi: Option<[f64; 2]>) {
    let (dots, unit) = dpi.map_or(([1.0; 2], 1), |dpi| (dpi, 2));
    directory.set(tag::RESOLUTION_UNIT, SHORT, &[unit]);
    for (name, dots) in tag::RESOLUTION.into_iter().zip(dots) {
        // Hundredths, so that 300 DPI stored as dots per metre comes back as 300.
        directory.set(name, RATIONAL, &[(dots * 100.0).round() as u64, 100]);
    }
}

/// Some makers keep a small JPEG of the photo in their note, which would outlive any edit.
fn erase_previews(note: &mut [u8]) {
    let mut from = 0;
    // A damaged note could otherwise be walked once for each of its bytes.
    for _ in 0..16 {
        let Some(found) = memchr::memmem::find(&note[from..], &[0xff, 0xd8, 0xff]) else { return };
        let start = from + found;
        let outline = Outline::of(&note[start..]);
        let length = outline.end.filter(|_| outline.segments.iter().any(|segment| segment.is_frame()));
        note[start..start + length.unwrap_or(0)].fill(0);
        from = start + length.unwrap_or(3);
    }
}

/// Most makers' notes are a directory after a short signature. If all of its offsets point into the
/// note as it lay at `from`, they count from the file's beginning, and must follow it to `to`.
fn relocate(note: &mut [u8], order: crate::file::tags::Order, from: u64, to: u64) {
    let offsets_after = |signature: usize| {
        let count = order.number(note.get(signature..signature + 2)?) as usize;
        let mut places = Vec::new();
        for place in (signature + 2..).step_by(12).take(count) {
            let entry = note.get(place..place + 12)?;
            if width_of(order.number(&entry[2..4]) as u16)? as u64 * order.number(&entry[4..8]) > 4 {
                (from..from + note.len() as u64)
                    .contains(&order.number(&entry[8..]))
                    .then(|| places.push(place + 8))?;
            }
        }
        Some(places).filter(|places| !places.is_empty())
    };
    for place in [0, 6, 8, 10, 12, 14].into_iter().find_map(offsets_after).unwrap_or_default() {
        let moved = order.number(&note[place..place + 4]) - from + to;
        note[place..place + 4].copy_from_slice(&order.bytes(moved, 4));
    }
    // Canon's ends by saying where it lies.
    if let Some(footer) = note.last_chunk_mut::<8>().filter(|footer| footer[..] == order.header(from)) {
        footer.copy_from_slice(&order.header(to));
    }
}
