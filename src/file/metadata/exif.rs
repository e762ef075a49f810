//! EXIF: what is kept of it, and how it is brought up to date.

use std::io::Cursor;

use serde::{Deserialize, Serialize};

use super::{Metadata, StoredGrid, maker_note};
use crate::file::tags::{Directory, LONG, OLD_JPEG, ParsedDirectory, RATIONAL, Reader, SHORT, Value, tag};

const COLOUR_SPACE: u16 = 40961;
/// The tags of the picture's width and height.
const SIDES: [u16; 2] = [40962, 40963];
/// The weights of red, green and blue in luma.
const LUMA_WEIGHTS: u16 = 529;
const PADDING: u16 = 59932;
const LATITUDE: u16 = 2;
/// A maker note that lay further into its file than this is moved, not left in its place.
const FURTHEST_KEPT_PLACE: u64 = 1 << 14;

/// The tags that describe the subject, not the storage. Recovery copies store the names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Exif {
    pub directory: Directory,
    /// Whether the file had a thumbnail. That is not kept, but made anew.
    pub had_thumbnail: bool,
}

/// Whether a tag of a first directory says how pixels are stored, or is kept in another way.
fn is_structural(name: u16) -> bool {
    // Between these lie the white point and the primaries (318, 319), the chroma's position (531) and a
    // map's tags (50844, 50908, 50909), which stay true however the pixels are stored.
    matches!(name, 254..=268 | 273..=284 | 286..=296 | 301 | 317 | 320..=347 | 400..=435 | 512..=528 | 530 | 532 | 559)
        || [tag::XMP, tag::PHOTOSHOP, tag::PROFILE].contains(&name)
        // Layers, the raw data of a negative, and padding.
        || matches!(name, 37724 | 50706..=50843 | 50845..=50907 | 50910..=51125 | PADDING)
}

impl Exif {
    /// Takes the tags worth keeping from a first directory, or returns `None` if there are none.
    pub fn from_directory(mut directory: Directory) -> Option<Self> {
        // Values of types 13 and up point into the old file, or exist only in BigTIFF.
        let is_portable = |value: &Value| !matches!(value, Value::Data { kind: 13..=18, .. });
        directory.values.retain(|&name, value| !is_structural(name) && is_portable(value));
        directory.change_inner(tag::EXIF, |inner| {
            inner.values.retain(|&name, value| name != PADDING && is_portable(value));
        });
        // Whatever is saved as luma and chroma has JPEG's weights, in which red's is 0.299.
        if !matches!(directory.numbers(LUMA_WEIGHTS)[..], [above, below, ..] if (above as f64 / below as f64 - 0.299).abs() < 0.001)
        {
            directory.values.remove(&LUMA_WEIGHTS);
        }
        (!directory.values.is_empty()).then_some(Self { directory, had_thumbnail: false })
    }

    pub fn has_location(&self) -> bool {
        self.directory.inner(tag::GPS).is_some_and(|gps| gps.values.contains_key(&LATITUDE))
    }

    /// Whether it marks the colours as Adobe RGB, as cameras do instead of embedding that profile.
    pub fn says_adobe_rgb(&self) -> bool {
        let Some(exif) = self.directory.inner(tag::EXIF) else { return false };
        let index = exif.inner(tag::INTEROPERABILITY).and_then(|inner| inner.bytes(1)).unwrap_or_default();
        // 1 is sRGB. Some cameras say 2, and the standard has the interoperability index say it.
        let space = exif.whole(COLOUR_SPACE);
        space == Some(2) || (space != Some(1) && index.starts_with(b"R03"))
    }

    pub fn without_maker_note(&self) -> Self {
        let mut directory = self.directory.clone();
        directory.change_inner(tag::EXIF, |inner| drop(inner.values.remove(&tag::MAKER_NOTE)));
        Self { directory, had_thumbnail: self.had_thumbnail }
    }

    /// Brings the size, orientation and resolution up to date.
    pub fn describe(&mut self, grid: StoredGrid) {
        self.directory.set(tag::ORIENTATION, SHORT, &[grid.orientation.to_exif().into()]);
        set_resolution(&mut self.directory, grid.dpi);
        self.directory.change_inner(tag::EXIF, |inner| {
            for (name, side) in SIDES.into_iter().zip([grid.size.width, grid.size.height]) {
                if inner.values.contains_key(&name) {
                    inner.set(name, LONG, &[side.into()]);
                }
            }
        });
    }

    /// The directory to encode, and the bytes to write from the even offset `start`. Those hold the maker
    /// note, at its old offset if it can be, because its own offsets may rely on that.
    pub fn laid_out(&self, start: u64) -> (Directory, Vec<u8>) {
        let mut directory = self.directory.clone();
        let mut ahead = Vec::new();
        directory.change_inner(tag::EXIF, |inner| {
            let note = inner.values.get_mut(&tag::MAKER_NOTE);
            let Some(Value::Data { bytes, place: Some(place), .. }) = note else { return };
            if !(start..=FURTHEST_KEPT_PLACE).contains(place) {
                maker_note::relocate(bytes, inner.order, *place, start);
                *place = start;
            }
            ahead = [&vec![0; (*place - start) as usize][..], bytes].concat();
            ahead.resize(ahead.len().next_multiple_of(2), 0);
        });
        (directory, ahead)
    }

    /// Encodes a whole EXIF block, from its TIFF header on. `thumbnail` is a JPEG.
    pub fn block(&self, thumbnail: Option<&[u8]>) -> Vec<u8> {
        let order = self.directory.order;
        let (directory, ahead) = self.laid_out(8);
        let start = 8 + ahead.len();
        let (first, pointer) = directory.encode(start as u64);
        let mut block = [order.header(start as u64), ahead, first].concat();
        if let Some(thumbnail) = thumbnail {
            let mut second = Directory::new(order);
            second.set(tag::COMPRESSION, SHORT, &[OLD_JPEG.into()]);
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

/// Reads the first directory of an EXIF block. A next one would be the thumbnail's.
pub fn parse(block: &[u8]) -> Option<ParsedDirectory> {
    let mut reader = Reader::new(Cursor::new(block.strip_prefix(b"Exif\0\0").unwrap_or(block)))?;
    reader.directory(reader.first, reader.length)
}

/// The dots per inch that a directory states, across and down.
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

/// States the dots per inch in a directory, or without any that its pixels are square.
pub fn set_resolution(directory: &mut Directory, dpi: Option<[f64; 2]>) {
    let (dots, unit) = dpi.map_or(([1.0; 2], 1), |dpi| (dpi, 2));
    directory.set(tag::RESOLUTION_UNIT, SHORT, &[unit]);
    for (name, dots) in tag::RESOLUTION.into_iter().zip(dots) {
        // Hundredths, so that 300 DPI stored as dots per metre comes back as 300.
        directory.set(name, RATIONAL, &[(dots * 100.0).round() as u64, 100]);
    }
}
