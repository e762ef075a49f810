//! Directories of tagged values: the structure of a TIFF file, and of an EXIF block.
//!
//! The crates that read these do not say where a value lies, and the ones that write them move maker
//! notes, whose inner offsets then point nowhere.

use std::collections::BTreeMap;
use std::io::{Read, Seek, SeekFrom};

use serde::{Deserialize, Serialize};

use super::metadata::maker_note;

/// The numbers of the tags, by their names in the TIFF and EXIF standards.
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
    pub const PAGE_NUMBER: u16 = 297;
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

// The two values of `tag::COMPRESSION` that stand for JPEG.
pub const OLD_JPEG: u32 = 6;
pub const JPEG: u32 = 7;

// The types that a value can have, as an entry numbers them.
pub const BYTE: u16 = 1;
pub const ASCII: u16 = 2;
pub const SHORT: u16 = 3;
pub const LONG: u16 = 4;
pub const RATIONAL: u16 = 5;
pub const UNDEFINED: u16 = 7;
const SIGNED_RATIONAL: u16 = 10;

/// The bytes in one value of the type `kind`, or `None` if no standard has that type.
pub fn width_of(kind: u16) -> Option<usize> {
    match kind {
        1 | 2 | 6 | 7 | 129 => Some(1),
        3 | 8 => Some(2),
        4 | 9 | 11 | 13 => Some(4),
        5 | 10 | 12 | 16..=18 => Some(8),
        _ => None,
    }
}

/// The bytes in one number of the type `kind`. A fraction is two numbers.
fn number_width(kind: u16) -> usize {
    if matches!(kind, RATIONAL | SIGNED_RATIONAL) { 4 } else { width_of(kind).unwrap_or(1) }
}

/// The order of the bytes in a file's numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Order {
    #[default]
    Little,
    Big,
}

impl Order {
    pub fn opposite(self) -> Self {
        if self == Self::Big { Self::Little } else { Self::Big }
    }

    /// Reads an unsigned number of up to eight bytes.
    pub fn number(self, bytes: &[u8]) -> u64 {
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self == Self::Big { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }

    /// Writes the lowest `width` bytes of a number.
    pub fn bytes(self, number: u64, width: usize) -> Vec<u8> {
        match self {
            Self::Big => number.to_be_bytes()[8 - width..].into(),
            Self::Little => number.to_le_bytes()[..width].into(),
        }
    }

    /// The eight bytes that a file begins with.
    pub fn header(self, first_directory: u64) -> Vec<u8> {
        let signature = if self == Self::Big { b"MM\0*" } else { b"II*\0" };
        [signature, &self.bytes(first_directory, 4)[..]].concat()
    }
}

/// What one tag holds. Recovery copies store the names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    /// Bytes of the type `kind`. `place` is their offset in the file, unless they fit in the entry.
    Data { kind: u16, bytes: Vec<u8>, place: Option<u64> },
    /// The EXIF, GPS or interoperability directory that the tag points to.
    Directory(Directory),
}

/// An image file directory (IFD): values by their tags. Recovery copies store the names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Directory {
    pub order: Order,
    pub values: BTreeMap<u16, Value>,
}

/// Reads directories from something that begins with a TIFF header.
pub struct Reader<R> {
    pub input: R,
    /// The length of the input, in bytes.
    pub length: u64,
    /// The offset of the first directory.
    pub first: u64,
    order: Order,
    /// The width of an offset: 4, or 8 in BigTIFF.
    word: usize,
    /// How many more bytes the directory being read may take. Values may overlap, so without this a
    /// small file could claim any amount of memory.
    budget: u64,
}

/// A directory as it was read.
pub struct ParsedDirectory {
    pub directory: Directory,
    /// The offset of the next directory, or 0 if this is the last.
    pub next: u64,
    /// Whether some of its values could not be read.
    pub incomplete: bool,
}

impl<R: Read + Seek> Reader<R> {
    /// Reads the header, or returns `None` if it is not TIFF's.
    pub fn new(mut input: R) -> Option<Self> {
        let length = input.seek(SeekFrom::End(0)).ok()?;
        let mut reader = Self { input, length, first: 0, order: Order::Little, word: 4, budget: 0 };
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

    /// Reads `length` bytes from the offset `place`, or fewer if the input ends first.
    pub fn bytes_up_to(&mut self, place: u64, length: u64) -> std::io::Result<Vec<u8>> {
        let length = length.min(self.length.saturating_sub(place));
        let mut bytes = crate::raster::zeroed_bytes(length).map_err(std::io::Error::other)?;
        self.input.seek(SeekFrom::Start(place.min(self.length)))?;
        self.input.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Reads exactly `length` bytes from the offset `place`.
    fn bytes_at(&mut self, place: u64, length: u64) -> Option<Vec<u8>> {
        if place.checked_add(length)? <= self.length { self.bytes_up_to(place, length).ok() } else { None }
    }

    fn number_at(&mut self, place: u64, width: usize) -> Option<u64> {
        self.bytes_at(place, width as u64).map(|bytes| self.order.number(&bytes))
    }

    /// Reads the directory at the offset `place`, with the EXIF and GPS directories that it points to.
    /// Values of more than `longest` bytes are passed over.
    pub fn directory(&mut self, place: u64, longest: u64) -> Option<ParsedDirectory> {
        self.budget = 2 * self.length + 4096;
        self.read_directory(place, longest, 0)
    }

    /// `depth` counts the directories that this one lies within.
    fn read_directory(&mut self, place: u64, longest: u64, depth: u32) -> Option<ParsedDirectory> {
        let count_width = if self.word == 4 { 2 } else { 8 };
        let entry_width = 4 + 2 * self.word;
        let count = u16::try_from(self.number_at(place, count_width)?).ok()?;
        let table = self.bytes_at(place + count_width as u64, u64::from(count) * entry_width as u64)?;
        self.budget = self.budget.checked_sub(table.len() as u64)?;
        let next = self.number_at(place + (count_width + table.len()) as u64, self.word).unwrap_or(0);
        let mut found = ParsedDirectory { directory: Directory::new(self.order), next, incomplete: false };
        for entry in table.chunks(entry_width) {
            found.incomplete |= self.read_entry(entry, longest, depth, &mut found).is_none();
        }
        Some(found)
    }

    /// Adds an entry's value to `found`, or returns `None` if it cannot be read. An entry is a tag, a
    /// type, a count, and then the value itself if that fits, or else its offset.
    fn read_entry(
        &mut self,
        entry: &[u8],
        longest: u64,
        depth: u32,
        found: &mut ParsedDirectory,
    ) -> Option<()> {
        let [name, kind] = [&entry[..2], &entry[2..4]].map(|field| self.order.number(field) as u16);
        let (count, inline) = entry[4..].split_at(self.word);
        let width = width_of(kind)?;
        let length =
            self.order.number(count).checked_mul(width as u64).filter(|&length| length <= longest)?;
        let value = if [tag::EXIF, tag::GPS, tag::INTEROPERABILITY].contains(&name) {
            let place = self.order.number(inline.get(..width)?);
            let inner =
                if depth < 2 { self.read_directory(place, longest, depth + 1)? } else { return None };
            found.incomplete |= inner.incomplete;
            Value::Directory(inner.directory)
        } else if length <= self.word as u64 {
            Value::Data { kind, bytes: inline[..length as usize].into(), place: None }
        } else {
            let place = self.order.number(inline);
            self.budget = self.budget.checked_sub(length)?;
            let mut bytes = self.bytes_at(place, length)?;
            if name == tag::MAKER_NOTE && width == 1 {
                maker_note::gather(&mut bytes, self.order, place, |place, length| {
                    self.budget = self.budget.checked_sub(length)?;
                    self.bytes_at(place, length)
                });
            }
            Value::Data { kind, bytes, place: Some(place) }
        };
        found.directory.values.insert(name, value);
        Some(())
    }
}

impl Directory {
    pub fn new(order: Order) -> Self {
        Self { order, values: BTreeMap::new() }
    }

    /// A tag's value as it is stored.
    pub fn bytes(&self, name: u16) -> Option<&[u8]> {
        let Value::Data { bytes, .. } = self.values.get(&name)? else { return None };
        Some(bytes)
    }

    /// The directory that a tag points to.
    pub fn inner(&self, name: u16) -> Option<&Self> {
        let Value::Directory(inner) = self.values.get(&name)? else { return None };
        Some(inner)
    }

    /// Changes the directory that a tag points to. It is made if need be, and removed if it ends empty.
    pub fn change_inner(&mut self, name: u16, change: impl FnOnce(&mut Self)) {
        let mut inner = match self.values.remove(&name) {
            Some(Value::Directory(inner)) => inner,
            Some(Value::Data { .. }) | None => Self::new(self.order),
        };
        change(&mut inner);
        if !inner.values.is_empty() {
            self.values.insert(name, Value::Directory(inner));
        }
    }

    /// A tag's unsigned numbers, or none if it is absent. A fraction counts as two.
    pub fn numbers(&self, name: u16) -> Vec<u64> {
        let Some(Value::Data { kind, bytes, .. }) = self.values.get(&name) else { return Vec::new() };
        bytes.chunks(number_width(*kind)).map(|number| self.order.number(number)).collect()
    }

    /// The first of a tag's numbers.
    pub fn whole(&self, name: u16) -> Option<u32> {
        self.numbers(name).first().map(|&number| number as u32)
    }

    /// Sets a tag to numbers of the type `kind`.
    pub fn set(&mut self, name: u16, kind: u16, numbers: &[u64]) {
        let bytes = numbers.iter().flat_map(|&number| self.order.bytes(number, number_width(kind))).collect();
        self.set_bytes(name, kind, bytes);
    }

    /// Sets a tag to bytes that are already in the directory's byte order.
    pub fn set_bytes(&mut self, name: u16, kind: u16, bytes: Vec<u8>) {
        self.values.insert(name, Value::Data { kind, bytes, place: None });
    }

    /// Rewrites all its numbers in another byte order.
    pub fn convert_to(&mut self, order: Order) {
        if std::mem::replace(&mut self.order, order) == order {
            return;
        }
        for value in self.values.values_mut() {
            match value {
                Value::Directory(inner) => inner.convert_to(order),
                Value::Data { kind, bytes, .. } => {
                    bytes.chunks_mut(number_width(*kind)).for_each(<[u8]>::reverse)
                }
            }
        }
    }

    /// Encodes the table of entries and, after it, the values that are too long for it, to be written at
    /// the even offset `start`. Also returns where among those bytes the offset of a next directory
    /// goes. A maker note that has a `place` is left out: the caller writes it there.
    pub fn encode(&self, start: u64) -> (Vec<u8>, usize) {
        let order = self.order;
        let pointer = 2 + 12 * self.values.len();
        let mut table = order.bytes(self.values.len() as u64, 2);
        let mut long_values = Vec::new();
        for (&name, value) in &self.values {
            let here = start + (pointer + 4 + long_values.len()) as u64;
            let mut inline = match value {
                Value::Directory(inner) => {
                    long_values.extend(inner.encode(here).0);
                    order.bytes(here, 4)
                }
                Value::Data { bytes, .. } if bytes.len() <= 4 => bytes.clone(),
                Value::Data { place: Some(place), .. } if name == tag::MAKER_NOTE => order.bytes(*place, 4),
                Value::Data { bytes, .. } => {
                    long_values.extend(bytes);
                    order.bytes(here, 4)
                }
            };
            let (kind, count) = match value {
                Value::Directory(_) => (LONG, 1),
                Value::Data { kind, bytes, .. } => (*kind, bytes.len() / width_of(*kind).unwrap_or(1)),
            };
            long_values.resize(long_values.len().next_multiple_of(2), 0);
            inline.resize(4, 0);
            table.extend([name, kind].into_iter().flat_map(|field| order.bytes(field.into(), 2)));
            table.extend([order.bytes(count as u64, 4), inline].concat());
        }
        ([table, vec![0; 4], long_values].concat(), pointer)
    }
}
