//! Directories of tagged values: the structure of a TIFF file, and of an EXIF block.
//!
//! The crates that read these do not say where a value lies, and the ones that write them move maker
//! notes, whose inner offsets then point nowhere.

use std::collections::BTreeMap;
use std::io::{Read, Seek, SeekFrom};

use serde::{Deserialize, Serialize};

pub mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_LENGTHS: u16 = 279;
    pub const RESOLUTION: [u16; 2] = [282, 283];
    pub const PLANAR: u16 = 284;
    pub const T4_OPTIONS: u16 = 292;
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const PREDICTOR: u16 = 317;
    pub const COLOUR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_LENGTHS: u16 = 325;
    pub const SUB_DIRECTORIES: u16 = 330;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const JPEG_OFFSET: u16 = 513;
    pub const JPEG_LENGTH: u16 = 514;
    pub const SUBSAMPLING: u16 = 530;
    pub const XMP: u16 = 700;
    pub const IPTC: u16 = 33723;
    pub const PHOTOSHOP: u16 = 34377;
    pub const EXIF: u16 = 34665;
    pub const PROFILE: u16 = 34675;
    pub const GPS: u16 = 34853;
    pub const MAKER_NOTE: u16 = 37500;
    pub const INTEROPERABILITY: u16 = 40965;
}

pub const BYTE: u16 = 1;
pub const ASCII: u16 = 2;
pub const SHORT: u16 = 3;
pub const LONG: u16 = 4;
pub const RATIONAL: u16 = 5;
pub const UNDEFINED: u16 = 7;

/// The bytes in one value of a kind.
pub fn width_of(kind: u16) -> Option<usize> {
    match kind {
        1 | 2 | 6 | 7 | 129 => Some(1),
        3 | 8 => Some(2),
        4 | 9 | 11 | 13 => Some(4),
        5 | 10 | 12 | 16..=18 => Some(8),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Order {
    #[default]
    Little,
    Big,
}

impl Order {
    pub fn number(self, bytes: &[u8]) -> u64 {
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self == Self::Big { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }

    pub fn bytes(self, number: u64, width: usize) -> Vec<u8> {
        if self == Self::Big {
            number.to_be_bytes()[8 - width..].into()
        } else {
            number.to_le_bytes()[..width].into()
        }
    }

    /// What a file begins with.
    pub fn header(self, first_directory: u64) -> Vec<u8> {
        [if self == Self::Big { b"MM\0*".into() } else { b"II*\0".into() }, self.bytes(first_directory, 4)]
            .concat()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    /// `place` is where the bytes lay, or are to lie, if not in the directory's own entry.
    Data {
        kind: u16,
        bytes: Vec<u8>,
        place: Option<u64>,
    },
    Directory(Directory),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Directory {
    pub order: Order,
    pub values: BTreeMap<u16, Value>,
}

/// Reads directories from something that begins with a TIFF header.
pub struct Reader<R> {
    pub input: R,
    pub length: u64,
    pub first: u64,
    order: Order,
    /// The width of an offset: 4, or 8 in BigTIFF.
    word: usize,
}

/// A directory as it was read.
pub struct Found {
    pub directory: Directory,
    /// Where the next one lies, or 0.
    pub next: u64,
    /// Whether some of its values could not be read.
    pub incomplete: bool,
}

impl<R: Read + Seek> Reader<R> {
    pub fn new(mut input: R) -> Option<Self> {
        let length = input.seek(SeekFrom::End(0)).ok()?;
        let mut reader = Self { input, length, first: 0, order: Order::Little, word: 4 };
        (reader.order, reader.word) = match &reader.bytes_at(0, 4)?[..] {
            b"II*\0" => (Order::Little, 4),
            b"MM\0*" => (Order::Big, 4),
            b"II+\0" => (Order::Little, 8),
            b"MM\0+" => (Order::Big, 8),
            _ => return None,
        };
        reader.first = reader.number_at(reader.word as u64, reader.word)?;
        Some(reader)
    }

    /// As many of them as there are.
    pub fn bytes_up_to(&mut self, place: u64, length: u64) -> std::io::Result<Vec<u8>> {
        let length = length.min(self.length.saturating_sub(place));
        let mut bytes = crate::raster::zeroed_bytes(length).map_err(std::io::Error::other)?;
        self.input.seek(SeekFrom::Start(place.min(self.length)))?;
        self.input.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn bytes_at(&mut self, place: u64, length: u64) -> Option<Vec<u8>> {
        (place.checked_add(length)? <= self.length).then(|| self.bytes_up_to(place, length).ok())?
    }

    fn number_at(&mut self, place: u64, width: usize) -> Option<u64> {
        self.bytes_at(place, width as u64).map(|bytes| self.order.number(&bytes))
    }

    /// With the EXIF and GPS directories that it points to. Values longer than `longest` are passed over.
    pub fn directory(&mut self, place: u64, longest: u64) -> Option<Found> {
        // Values may overlap, so without a budget a small file could claim any amount of memory.
        self.read(place, longest, &mut (2 * self.length + 4096), 0)
    }

    fn read(&mut self, place: u64, longest: u64, budget: &mut u64, depth: u32) -> Option<Found> {
        let (order, word) = (self.order, self.word);
        let (count_width, entry_width) = (if word == 4 { 2 } else { 8 }, 4 + 2 * word);
        let count = u16::try_from(self.number_at(place, count_width)?).ok()?;
        let table = self.bytes_at(place + count_width as u64, u64::from(count) * entry_width as u64)?;
        *budget = budget.checked_sub(table.len() as u64)?;
        let next = self.number_at(place + (count_width + table.len()) as u64, word).unwrap_or(0);
        let mut found =
            Found { directory: Directory { order, values: BTreeMap::new() }, next, incomplete: false };
        for entry in table.chunks(entry_width) {
            let (name, kind) = (order.number(&entry[..2]) as u16, order.number(&entry[2..4]) as u16);
            let (count, inline) = (order.number(&entry[4..4 + word]), &entry[4 + word..]);
            let mut value = || {
                let (width, place) = (width_of(kind)?, order.number(inline));
                let length = count.checked_mul(width as u64).filter(|&length| length <= longest)?;
                if [tag::EXIF, tag::GPS, tag::INTEROPERABILITY].contains(&name) {
                    let inner = (depth < 2).then(|| {
                        self.read(order.number(inline.get(..width)?), longest, budget, depth + 1)
                    })??;
                    found.incomplete |= inner.incomplete;
                    return Some(Value::Directory(inner.directory));
                }
                if length <= word as u64 {
                    return Some(Value::Data { kind, bytes: inline[..length as usize].into(), place: None });
                }
                *budget = budget.checked_sub(length)?;
                Some(Value::Data { kind, bytes: self.bytes_at(place, length)?, place: Some(place) })
            };
            match value() {
                Some(value) => drop(found.directory.values.insert(name, value)),
                None => found.incomplete = true,
            }
        }
        Some(found)
    }
}

impl Directory {
    pub fn new(order: Order) -> Self {
        Self { order, values: BTreeMap::new() }
    }

    pub fn bytes(&self, name: u16) -> Option<&[u8]> {
        match self.values.get(&name)? {
            Value::Data { bytes, .. } => Some(bytes),
            Value::Directory(_) => None,
        }
    }

    pub fn inner(&self, name: u16) -> Option<&Self> {
        match self.values.get(&name)? {
            Value::Directory(inner) => Some(inner),
            Value::Data { .. } => None,
        }
    }

    /// Made if it is not there.
    pub fn change_inner(&mut self, name: u16, change: impl FnOnce(&mut Self)) {
        let mut inner = match self.values.remove(&name) {
            Some(Value::Directory(inner)) => inner,
            _ => Self::new(self.order),
        };
        change(&mut inner);
        if !inner.values.is_empty() {
            self.values.insert(name, Value::Directory(inner));
        }
    }

    /// A fraction counts as two. Empty if there is no such tag.
    pub fn numbers(&self, name: u16) -> Vec<u64> {
        let Some(Value::Data { kind, bytes, .. }) = self.values.get(&name) else { return Vec::new() };
        let width = if *kind == RATIONAL { 4 } else { width_of(*kind).unwrap_or(1) };
        bytes.chunks(width).map(|number| self.order.number(number)).collect()
    }

    pub fn whole(&self, name: u16) -> Option<u32> {
        self.numbers(name).first().map(|&number| number as u32)
    }

    pub fn set(&mut self, name: u16, kind: u16, numbers: &[u64]) {
        let width = if kind == RATIONAL { 4 } else { width_of(kind).unwrap_or(1) };
        self.set_bytes(
            name,
            kind,
            numbers.iter().flat_map(|&number| self.order.bytes(number, width)).collect(),
        );
    }

    pub fn set_bytes(&mut self, name: u16, kind: u16, bytes: Vec<u8>) {
        self.values.insert(name, Value::Data { kind, bytes, place: None });
    }

    /// Its bytes, for an even place `start` in a file, and the place among them of the pointer to a
    /// next directory. A maker note with a `place` is taken to be there already.
    pub fn encode(&self, start: u64) -> (Vec<u8>, usize) {
        let order = self.order;
        let pointer = 2 + 12 * self.values.len();
        let (mut table, mut rest) = (order.bytes(self.values.len() as u64, 2), Vec::new());
        for (&name, value) in &self.values {
            let here = start + (pointer + 4 + rest.len()) as u64;
            let (kind, count, mut inline) = match value {
                Value::Directory(inner) => {
                    rest.extend(inner.encode(here).0);
                    (LONG, 1, order.bytes(here, 4))
                }
                Value::Data { kind, bytes, place } => {
                    let inline = match place.filter(|_| name == tag::MAKER_NOTE) {
                        _ if bytes.len() <= 4 => bytes.clone(),
                        Some(place) => order.bytes(place, 4),
                        None => {
                            rest.extend(bytes);
                            order.bytes(here, 4)
                        }
                    };
                    (*kind, bytes.len() / width_of(*kind).unwrap_or(1), inline)
                }
            };
            rest.resize(rest.len().next_multiple_of(2), 0);
            inline.resize(4, 0);
            table.extend(
                [
                    order.bytes(name.into(), 2),
                    order.bytes(kind.into(), 2),
                    order.bytes(count as u64, 4),
                    inline,
                ]
                .concat(),
            );
        }
        ([table, vec![0; 4], rest].concat(), pointer)
    }
}
