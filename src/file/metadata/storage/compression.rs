//! How a file compressed its pixels, so that a saved one neither wears nor swells.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::file::segments::{self, JpegStructure, QUANTISATION};
use crate::file::{Format, Metadata};
use crate::raster::Size;

impl Metadata {
    /// Whether its file was lossy in a way that [`Quality::KEEP`](crate::Quality::KEEP) repeats in `format`.
    /// A PDF needs no such setting.
    pub(crate) fn has_quality_for(&self, format: Format) -> bool {
        let contents = &self.contents;
        match format {
            Format::Jpeg => contents.jpeg.is_some(),
            Format::Tiff => contents.jpeg.is_some() && contents.format == Some(Format::Tiff),
            Format::WebP => matches!(contents.compression, Compression::LossyWebP { .. }),
            Format::Png | Format::Bmp | Format::Gif | Format::Tga | Format::Pdf | Format::OpenRaster => false,
        }
    }

    /// The JPEG file that it was opened from, if a save can take untouched blocks from that.
    pub(in crate::file) fn original_jpeg(&self) -> Option<&[u8]> {
        Some(self.contents.jpeg.as_ref()?.original.0.as_ref()?)
    }

    pub(in crate::file) fn set_original_jpeg(&mut self, file: Vec<u8>) {
        if let Some(coding) = &mut Arc::make_mut(&mut self.contents).jpeg {
            coding.original = OriginalFile(Some(Arc::new(file)));
        }
    }

    /// Whether its file was lossy in a way that can be repeated in that file's own format.
    pub(crate) fn is_lossy(&self) -> bool {
        self.contents.format.is_some_and(|format| self.has_quality_for(format))
    }
}

/// How many bytes coded pixels took, for each million of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DataRate(u64);

impl DataRate {
    fn of(bytes: usize, size: Size) -> Self {
        Self(bytes as u64 * 1_000_000 / size.area().max(1))
    }

    /// The bytes that a picture of `size` takes at this rate.
    pub fn bytes_for(self, size: Size) -> f64 {
        self.0 as f64 * size.area() as f64 / 1e6
    }
}

/// A compression other than JPEG's, where saving in the format's usual way would swell the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Compression {
    #[default]
    Usual,
    /// A TIFF in Deflate, or in another coding that finds more repeats than LZW.
    Deflate,
    /// A BMP of 4 or 8 bits in runs.
    RunLength,
    LossyWebP {
        /// VP8's index of its step, from 0 for the finest to 127.
        quantiser: u8,
        /// Over all the canvas, of which a frame may cover only a part.
        rate: DataRate,
    },
}

impl Compression {
    /// From the body of a WebP's `VP8 ` chunk. Its blocks may have up to four steps, and the mean is taken.
    pub fn of_webp(vp8: &[u8], canvas: Size) -> Self {
        let Ok(header) = webp_rust::decoder::parse_lossy_headers(vp8) else { return Self::Usual };
        let steps = header.quantization.matrices.map(|matrix| u32::from(matrix.y1[1]));
        let mean = steps.iter().sum::<u32>() / steps.len() as u32;
        let quantiser = webp_rust::decoder::quant::AC_TABLE.partition_point(|&step| u32::from(step) < mean);
        Self::LossyWebP { quantiser: quantiser as u8, rate: DataRate::of(vp8.len(), canvas) }
    }
}

/// What decides a JPEG's quality and its size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JpegCoding {
    /// Luma first.
    pub channels: Vec<JpegChannel>,
    #[serde(default)]
    pub entropy: EntropyCoding,
    #[serde(default)]
    pub rate: DataRate,
    #[serde(skip)]
    pub original: OriginalFile,
}

/// How finely one channel of a JPEG is sampled and quantised.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JpegChannel {
    /// Its blocks in a unit, across and down.
    pub sampling: (u8, u8),
    /// 64 divisors, row by row.
    pub table: Vec<u16>,
}

/// How a JPEG's coefficients are turned into bits, which changes its size and not its pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum EntropyCoding {
    #[default]
    Sequential,
    Progressive,
    Arithmetic,
}

/// The JPEG file that a picture was opened from, if it was whole, for a save to take untouched blocks from.
/// It is checked against the pixels before any use, so it counts for nothing when metadata is compared.
#[derive(Clone, Default)]
pub struct OriginalFile(pub Option<Arc<Vec<u8>>>);

impl PartialEq for OriginalFile {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for OriginalFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "OriginalFile({} bytes)", self.0.as_ref().map_or(0, |file| file.len()))
    }
}

impl JpegCoding {
    /// From a stream's headers. `None` if they lack a frame or one of its tables.
    pub fn of(structure: &JpegStructure<'_>) -> Option<Self> {
        let tables = quantisation_tables(structure)?;
        let frame = structure.segments.iter().find(|segment| segment.is_frame())?;
        let (&[_, h1, h0, w1, w0, _], channels) = frame.body.split_first_chunk()?;
        let channel = |&[_, sampling, table]: &[u8; 3]| {
            let table = tables[usize::from(table & 3)].clone()?;
            Some(JpegChannel { sampling: (sampling >> 4, sampling & 15), table })
        };
        let channels: Vec<_> = channels.as_chunks().0.iter().take(3).map(channel).collect::<Option<_>>()?;
        let entropy = match frame.marker {
            0xc2 => EntropyCoding::Progressive,
            0xc9.. => EntropyCoding::Arithmetic,
            _ => EntropyCoding::Sequential,
        };
        let notes = structure.segments.iter().filter(|segment| segment.marker >= 0xe0);
        let coded = structure.end.unwrap_or(0).saturating_sub(notes.map(|segment| segment.place.len()).sum());
        let size = Size::new(u16::from_be_bytes([w1, w0]).into(), u16::from_be_bytes([h1, h0]).into());
        let rate = DataRate::of(coded, size);
        (!channels.is_empty()).then_some(Self { channels, entropy, rate, original: OriginalFile::default() })
    }

    /// The quality from 1 to 100, by how the luma table compares with the standard's example, as libjpeg
    /// scales that.
    pub fn quality(&self) -> u8 {
        const EXAMPLE_SUM: f64 = 3688.0;
        let luma_table = self.channels.iter().take(1).flat_map(|luma| &luma.table);
        let percent = 100.0 * luma_table.map(|&divisor| f64::from(divisor)).sum::<f64>() / EXAMPLE_SUM;
        let quality = if percent <= 100.0 { 100.0 - percent / 2.0 } else { 5000.0 / percent };
        quality.round().clamp(1.0, 100.0) as u8
    }
}

/// The tables in a stream's four slots, with divisors that a baseline file can hold.
fn quantisation_tables(structure: &JpegStructure<'_>) -> Option<[Option<Vec<u16>>; 4]> {
    let mut tables: [Option<Vec<u16>>; 4] = Default::default();
    for segment in structure.segments.iter().filter(|segment| segment.marker == QUANTISATION) {
        let mut rest = segment.body;
        while let [width_and_slot, after @ ..] = rest {
            let width = if width_and_slot >> 4 == 0 { 1 } else { 2 };
            let values = after.get(..64 * width)?;
            let mut table = vec![1; 64];
            for (place, value) in segments::zigzag().into_iter().zip(values.chunks(width)) {
                table[place] =
                    value.iter().fold(0, |number, &byte| number << 8 | u16::from(byte)).clamp(1, 255);
            }
            tables[usize::from(width_and_slot & 3)] = Some(table);
            rest = &after[values.len()..];
        }
    }
    Some(tables)
}
