//! The ways in which a TIFF's chunks are compressed, and the undoing of those that know nothing of
//! pictures: LZW, Deflate, PackBits, Zstandard and LZMA.

use std::io::{Cursor, Read};

use tiff::decoder::{Decoder, DecodingResult, Limits};

use super::fax::FaxCoding;
use super::layout::SampleLayout;
use crate::file::Cause;
use crate::file::tags::{Directory, LONG, SHORT, tag};
use crate::raster::{Size, check_memory};

/// What a page's `Compression` tag names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TiffCodec {
    Bytes(ByteCodec),
    Fax(FaxCoding),
    OldJpeg,
    Jpeg,
}

/// A compression of plain bytes, under the number that the tag has for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ByteCodec {
    None = 1,
    Lzw = 5,
    Deflate = 8,
    PackBits = 32773,
    Lzma = 34925,
    Zstandard = 50000,
}

impl TiffCodec {
    /// Reads a page's tags, and refuses by name a compression that cannot be undone.
    pub fn of(directory: &Directory) -> Result<Self, Cause> {
        let number = directory.whole(tag::COMPRESSION).unwrap_or(1);
        let name = match number {
            1 => return Ok(Self::Bytes(ByteCodec::None)),
            2..=4 => return Ok(Self::Fax(FaxCoding::of(number, directory))),
            5 => return Ok(Self::Bytes(ByteCodec::Lzw)),
            6 => return Ok(Self::OldJpeg),
            7 => return Ok(Self::Jpeg),
            8 | 32946 => return Ok(Self::Bytes(ByteCodec::Deflate)),
            32773 => return Ok(Self::Bytes(ByteCodec::PackBits)),
            34925 => return Ok(Self::Bytes(ByteCodec::Lzma)),
            50000 => return Ok(Self::Bytes(ByteCodec::Zstandard)),
            9 | 10 | 34661 => "JBIG",
            32766 => "NeXT",
            32771 => "word-aligned CCITT",
            32809 => "ThunderScan",
            32909 => "PixarLog",
            33003..=33005 | 34712 => "JPEG 2000",
            34676 | 34677 => "LogLuv",
            34887 => "LERC",
            34892 => "DNG's lossy JPEG",
            50001 => "WebP",
            50002 | 52546 => "JPEG XL",
            _ => return Err(Cause::Unsupported(format!("a TIFF with compression number {number}"))),
        };
        Err(Cause::Unsupported(format!("a TIFF with {name} compression")))
    }
}

impl ByteCodec {
    /// Returns as many whole rows as there are of a chunk of `size` pixels, with `samples` in each.
    /// Samples of up to 8 bits stay as they are, and deeper ones become 16 bits in the machine's order.
    pub fn decompress(
        self,
        layout: &SampleLayout<'_>,
        coded: Vec<u8>,
        size: Size,
        samples: usize,
    ) -> Result<Vec<u8>, Cause> {
        let stride = (size.width as usize * samples * layout.bits as usize).div_ceil(8);
        let length = stride * size.height as usize;
        if self == Self::None && layout.bits <= 8 {
            return Ok(coded);
        }
        check_memory(3 * length as u64)?;
        // What the `tiff` crate lacks is undone here, and it is left only the predictor.
        let (codec, bytes) = match self {
            Self::Zstandard => {
                let decoder =
                    ruzstd::decoding::StreamingDecoder::new(&coded[..]).map_err(|_| Cause::Damaged)?;
                (Self::None, read_up_to(decoder, length)?)
            }
            Self::Lzma => (Self::None, read_up_to(lzma_rust2::XzReader::new(&coded[..], false), length)?),
            // Before TIFF 6 the codes went in lowest bit first, and so the first, a clear code, looks like this.
            Self::Lzw if matches!(coded[..], [0, second, ..] if second & 1 == 1) => {
                (Self::None, old_lzw(&coded, length)?)
            }
            Self::None | Self::Lzw | Self::Deflate | Self::PackBits => (self, coded),
        };
        let rows = if codec == Self::None { bytes.len().min(length) / stride } else { size.height as usize };
        if rows == 0 {
            return Ok(Vec::new());
        }
        let file = as_grey_file(layout, codec, bytes, Size::new(size.width, rows as u32), samples);
        as_bytes(Decoder::new(Cursor::new(file))?.with_limits(Limits::unlimited()).read_chunk(0)?)
    }
}

fn read_up_to(decoder: impl Read, length: usize) -> Result<Vec<u8>, Cause> {
    let mut bytes = Vec::with_capacity(length);
    // One byte more is asked for, so that the decoder comes to its checksum.
    decoder.take(length as u64 + 1).read_to_end(&mut bytes).map_err(|_| Cause::Damaged)?;
    Ok(bytes)
}

fn old_lzw(mut coded: &[u8], length: usize) -> Result<Vec<u8>, Cause> {
    let mut decoder = weezl::decode::Decoder::new(weezl::BitOrder::Lsb, 8);
    let mut bytes = vec![0; length];
    let mut filled = 0;
    while filled < length {
        let step = decoder.decode_bytes(coded, &mut bytes[filled..]);
        coded = &coded[step.consumed_in..];
        filled += step.consumed_out;
        if !matches!(step.status.map_err(|_| Cause::Damaged)?, weezl::LzwStatus::Ok) {
            break;
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}

/// The `tiff` crate refuses many kinds of picture whose chunks it could unpack. So each chunk is given
/// to it as a file of its own, which claims to be plain grey.
fn as_grey_file(
    layout: &SampleLayout<'_>,
    codec: ByteCodec,
    mut coded: Vec<u8>,
    size: Size,
    samples: usize,
) -> Vec<u8> {
    let mut tags = Directory::new(layout.directory.order);
    tags.set(tag::WIDTH, LONG, &[size.width.into()]);
    tags.set(tag::HEIGHT, LONG, &[size.height.into()]);
    tags.set(tag::COMPRESSION, SHORT, &[codec as u64]);
    tags.set(tag::PREDICTOR, SHORT, &[layout.tag_or(tag::PREDICTOR, 1).into()]);
    tags.set(tag::BITS, SHORT, &vec![layout.bits.into(); samples]);
    tags.set(tag::SAMPLE_FORMAT, SHORT, &vec![layout.tag_or(tag::SAMPLE_FORMAT, 1).into(); samples]);
    tags.set(tag::SAMPLES, SHORT, &[samples as u64]);
    tags.set(tag::PHOTOMETRIC, SHORT, &[1]);
    tags.set(tag::STRIP_OFFSETS, LONG, &[8]);
    tags.set(tag::STRIP_LENGTHS, LONG, &[coded.len() as u64]);
    coded.resize(coded.len().next_multiple_of(2), 0);
    let start = 8 + coded.len() as u64;
    [tags.order.header(start), coded, tags.encode(start).0].concat()
}

fn as_bytes(samples: DecodingResult) -> Result<Vec<u8>, Cause> {
    let from_fraction = |level: f32| ((level * 65535.0).round() as u16).to_ne_bytes();
    Ok(match samples {
        DecodingResult::U8(all) => all,
        DecodingResult::U16(all) => bytemuck::cast_slice(&all).to_vec(),
        DecodingResult::U32(all) => {
            all.into_iter().flat_map(|it| ((it >> 16) as u16).to_ne_bytes()).collect()
        }
        DecodingResult::U64(all) => {
            all.into_iter().flat_map(|it| ((it >> 48) as u16).to_ne_bytes()).collect()
        }
        DecodingResult::F16(all) => all.into_iter().flat_map(|it| from_fraction(it.to_f32())).collect(),
        DecodingResult::F32(all) => all.into_iter().flat_map(from_fraction).collect(),
        DecodingResult::F64(all) => all.into_iter().flat_map(|it| from_fraction(it as f32)).collect(),
        _ => return Err(Cause::Unsupported("a TIFF with signed samples".into())),
    })
}
