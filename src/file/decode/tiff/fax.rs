//! The CCITT codings in which faxes and black-and-white scans are stored.
//!
//! Group 4 codes each row against the one above and has no marks between rows, so one misread code
//! loses the rest of the page. Writers differ in two ways that no tag records. Some start each row on
//! a byte. Some code runs of no length, and count their ends as changes of colour for the next row,
//! as libtiff does. So each reading is tried, and the one that ends just where the data does is right.

use std::convert::Infallible;

use fax::decoder::{DecodeStatus, Group4Decoder};
use hayro_ccitt::{DecodeSettings, Decoder, EncodingMode};

use crate::file::decode::PageInfo;
use crate::file::tags::{Directory, tag};
use crate::file::{Cause, Dropped};
use crate::raster::{Size, check_memory};

/// One of the codings, as a TIFF's tags choose it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FaxCoding {
    mode: EncodingMode,
    /// Whether each row begins on a byte, with no code for the end of a line.
    is_aligned: bool,
    /// Whether the file says that it may break off into plain bits, which no decoder here follows.
    allows_uncompressed: bool,
}

/// One way of reading a chunk's codes, and how it went.
struct FaxReading {
    rows: PackedRows,
    /// Whether it met no bad code, and left no data over.
    is_clean: bool,
}

impl FaxCoding {
    /// The coding of a page whose `Compression` is 2, 3 or 4.
    pub fn of(compression: u32, directory: &Directory) -> Self {
        const T6_OPTIONS: u16 = 293;
        const TWO_DIMENSIONAL: u32 = 1;
        const UNCOMPRESSED_MODE: u32 = 2;
        let options =
            directory.whole(if compression == 4 { T6_OPTIONS } else { tag::T4_OPTIONS }).unwrap_or(0);
        let mode = match compression {
            4 => EncodingMode::Group4,
            3 if options & TWO_DIMENSIONAL != 0 => EncodingMode::Group3_2D,
            _ => EncodingMode::Group3_1D,
        };
        Self { mode, is_aligned: compression == 2, allows_uncompressed: options & UNCOMPRESSED_MODE != 0 }
    }

    /// Decodes rows of packed bits, set where the coding says black. They end where the data does,
    /// unless that ends properly: then the rest are blank, and `info` says so.
    pub fn decode(self, data: &[u8], size: Size, info: &mut PageInfo) -> Result<Vec<u8>, Cause> {
        let length = size.width.div_ceil(8) as usize * size.height as usize;
        check_memory(4 * length as u64)?;
        let is_right = |reading: &FaxReading| reading.is_clean && reading.rows.bits.len() == length;
        let mut best = self.read(data, size);
        if self.mode == EncodingMode::Group4 && !is_right(&best) {
            let others =
                [read_counting_empty_runs(data, size), Self { is_aligned: true, ..self }.read(data, size)];
            best = others.into_iter().find(is_right).unwrap_or(best);
        }
        let mut bits = best.rows.bits;
        if bits.len() < length && self.allows_uncompressed && !best.is_clean {
            return Err(Cause::Unsupported("a fax with uncompressed stretches".into()));
        }
        if bits.len() < length && has_end_marker(data) {
            if bits.is_empty() && !best.is_clean {
                return Err(Cause::Damaged);
            }
            info.note_dropped_if(!best.is_clean, Dropped::Checksum);
            info.note_dropped_if(best.is_clean, Dropped::Rows);
            bits.resize(length, 0);
        }
        Ok(bits)
    }

    /// Reads the codes as the standard has them.
    fn read(self, data: &[u8], size: Size) -> FaxReading {
        let is_group_4 = self.mode == EncodingMode::Group4;
        let settings = DecodeSettings {
            columns: size.width,
            rows: size.height,
            end_of_block: is_group_4,
            end_of_line: !self.is_aligned && !is_group_4,
            rows_are_byte_aligned: self.is_aligned,
            encoding: self.mode,
            // Real faxes have bad lines, and the rest of the page is still worth having.
            strict: false,
            cancel: None,
        };
        let mut rows = PackedRows { width: size.width, bits: Vec::new() };
        let used = hayro_ccitt::decode(data, &mut rows, &settings);
        FaxReading { rows, is_clean: used.is_ok_and(|used| data.iter().skip(used).all(|&byte| byte == 0)) }
    }
}

/// Reads Group 4 with the `fax` crate, which keeps runs of no length in the row that it refers to.
fn read_counting_empty_runs(data: &[u8], size: Size) -> FaxReading {
    let mut rows = PackedRows { width: size.width, bits: Vec::new() };
    // The decoder looks ahead, and the last row of a file with no end marker must not starve it.
    let bytes = data.iter().copied().chain([0; 4]).map(Ok::<u8, Infallible>);
    let Ok(mut decoder) = Group4Decoder::new(bytes, size.width);
    for _ in 0..size.height {
        match decoder.advance() {
            Ok(DecodeStatus::Incomplete) => rows.push_row(decoder.transition()),
            Ok(DecodeStatus::End) | Err(_) => return FaxReading { rows, is_clean: false },
        }
    }
    FaxReading { rows, is_clean: matches!(decoder.advance(), Ok(DecodeStatus::End)) }
}

/// Whether the data ends with two codes for the end of a line, as Group 4 does after its last row.
fn has_end_marker(data: &[u8]) -> bool {
    let Some(last) = data.iter().rposition(|&byte| byte != 0) else { return false };
    let tail = data[last.saturating_sub(3)..=last].iter().fold(0, |tail, &byte| tail << 8 | u32::from(byte));
    tail >> tail.trailing_zeros() & 0xff_ffff == 0x00_1001
}

/// Collects decoded rows at one bit a pixel, each padded to whole bytes.
struct PackedRows {
    width: u32,
    bits: Vec<u8>,
}

impl Decoder for PackedRows {
    fn push_row(&mut self, changes: &[u32]) {
        let start = self.bits.len();
        self.bits.resize(start + self.width.div_ceil(8) as usize, 0);
        for run in changes.chunks(2) {
            for x in run[0]..run.get(1).map_or(self.width, |&end| end.min(self.width)) {
                self.bits[start + x as usize / 8] |= 0x80 >> (x % 8);
            }
        }
    }
}
