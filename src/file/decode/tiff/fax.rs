//! The CCITT codings in which faxes and black-and-white scans are stored.

use hayro_ccitt::{DecodeSettings, Decoder, EncodingMode};

use crate::raster::Size;

/// One of the codings, as a TIFF's tags choose it.
#[derive(Clone, Copy)]
pub struct FaxCoding {
    encoding: EncodingMode,
    /// TIFF's own variant: no line ends, and each row begins on a byte.
    aligned: bool,
}

impl FaxCoding {
    /// The coding that TIFF's `Compression` and `T4Options` name, if they name a fax coding.
    pub fn from_tags(compression: u32, options: u32) -> Option<Self> {
        let encoding = match compression {
            3 if options & 1 == 1 => EncodingMode::Group3_2D,
            2 | 3 => EncodingMode::Group3_1D,
            4 => EncodingMode::Group4,
            _ => return None,
        };
        Some(Self { encoding, aligned: compression == 2 })
    }

    /// Decodes rows of packed bits, set where the coding says black. They end where the data does.
    pub fn decode(self, data: &[u8], size: Size) -> Vec<u8> {
        let settings = DecodeSettings {
            columns: size.width,
            rows: size.height,
            end_of_block: false,
            end_of_line: !self.aligned && self.encoding != EncodingMode::Group4,
            rows_are_byte_aligned: self.aligned,
            encoding: self.encoding,
            // Real faxes have bad lines, and the rest of the page is still worth having.
            strict: false,
            cancel: None,
        };
        let mut rows = PackedRows { width: size.width, bits: Vec::new() };
        let _ = hayro_ccitt::decode(data, &mut rows, &settings);
        rows.bits
    }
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
