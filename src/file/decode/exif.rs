//! The first directory of a TIFF structure, which is also what an EXIF block is.
//!
//! The `tiff` crate reads only directories that describe a picture, and does not say where in the
//! file an entry lies.

use std::io::{Read, Seek, SeekFrom};

use tiff::tags::Tag;

use crate::file::Metadata;

pub struct Directory {
    big_endian: bool,
    /// The width of an offset: 4, or 8 in BigTIFF.
    word: usize,
    entries: Vec<Entry>,
}

struct Entry {
    tag: u16,
    kind: u64,
    /// Where the value, or the offset of a long one, lies in the file.
    position: u64,
    value: Vec<u8>,
}

impl Directory {
    pub fn read(input: &mut (impl Read + Seek)) -> Option<Self> {
        let head = bytes_at(input, 0, 4)?;
        let mut directory = Self { big_endian: head[0] == b'M', word: 4, entries: Vec::new() };
        let (word, count_width) = match directory.number(&head[2..]) {
            42 => (4, 2),
            43 => (8, 8),
            _ => return None,
        };
        directory.word = word;
        let start = directory.number(&bytes_at(input, word as u64, word)?);
        let count = u16::try_from(directory.number(&bytes_at(input, start, count_width)?)).ok()?;
        let (first, length) = (start + count_width as u64, 4 + 2 * word);
        let table = bytes_at(input, first, usize::from(count) * length)?;
        for (entry, at) in table.chunks(length).zip((first..).step_by(length)) {
            let (tag, kind) = (directory.number(&entry[..2]) as u16, directory.number(&entry[2..4]));
            directory.entries.push(Entry {
                tag,
                kind,
                position: at + 4 + word as u64,
                value: entry[4 + word..].to_vec(),
            });
        }
        Some(directory)
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }

    fn entry(&self, tag: Tag) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.tag == tag.to_u16())
    }

    /// The value of a tag that holds one whole number.
    pub fn whole(&self, tag: Tag) -> Option<u32> {
        let entry = self.entry(tag)?;
        Some(self.number(entry.value.get(..entry.width()?)?) as u32)
    }

    /// The bytes of the file that would give such a tag another value, each with its position.
    pub fn patch(&self, tag: Tag, value: u32) -> Vec<(u64, u8)> {
        let Some((position, width)) =
            self.entry(tag).and_then(|entry| Some((entry.position, entry.width()?)))
        else {
            return Vec::new();
        };
        let place = |index: usize| position + if self.big_endian { width - 1 - index } else { index } as u64;
        value
            .to_le_bytes()
            .into_iter()
            .take(width)
            .enumerate()
            .map(|(index, byte)| (place(index), byte))
            .collect()
    }

    pub fn orientation(&self) -> Option<u32> {
        self.whole(Tag::Orientation)
    }

    pub fn dpi(&self, input: &mut (impl Read + Seek)) -> Option<[f64; 2]> {
        let units_per_inch = match self.whole(Tag::ResolutionUnit) {
            None | Some(2) => 1.0,
            Some(3) => 2.54,
            Some(_) => return None,
        };
        let mut fraction = |tag| {
            let value = &self.entry(tag)?.value;
            let bytes = if self.word == 8 { value.clone() } else { bytes_at(input, self.number(value), 8)? };
            Some(self.number(&bytes[..4]) as f64 / self.number(&bytes[4..]) as f64)
        };
        Metadata::dpi_from([fraction(Tag::XResolution)?, fraction(Tag::YResolution)?], units_per_inch)
    }
}

impl Entry {
    /// In bytes, if it is a whole number.
    fn width(&self) -> Option<usize> {
        match self.kind {
            1 => Some(1),
            3 | 8 => Some(2),
            4 | 9 => Some(4),
            _ => None,
        }
    }
}

fn bytes_at(input: &mut (impl Read + Seek), position: u64, length: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; length];
    input.seek(SeekFrom::Start(position)).and_then(|_| input.read_exact(&mut bytes)).ok()?;
    Some(bytes)
}
