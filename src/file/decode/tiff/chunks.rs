//! From a TIFF's strips or tiles to samples.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult, Limits};

use super::super::samples::to_eight_bits;
use super::super::{BufReadSeek, jpeg};
use super::fax::Fax;
use super::old_jpeg;
use crate::file::Cause;
use crate::file::segments::{END, START};
use crate::file::tags::{Directory, LONG, Reader, SHORT, tag};
use crate::raster::{Picture, Point, Rect, Size, check_memory};

const UNCOMPRESSED: u32 = 1;
pub const OLD_JPEG: u32 = 6;
pub const JPEG: u32 = 7;

/// How the samples are laid out.
pub struct Layout<'a> {
    pub directory: &'a Directory,
    pub size: Size,
    pub bits: u32,
    /// For each sample of a pixel, the channel of the picture that holds it for now, if any.
    pub channels: Vec<Option<usize>>,
    /// Whether samples are palette indices, which are not scaled up to 8 bits.
    pub indexed: bool,
    /// Whether they are luma and chroma. JPEG gives those back as RGB.
    pub ycbcr: bool,
}

impl Layout<'_> {
    fn whole(&self, name: u16, default: u32) -> u32 {
        self.directory.whole(name).unwrap_or(default)
    }

    pub fn compression(&self) -> u32 {
        self.whole(tag::COMPRESSION, UNCOMPRESSED)
    }

    pub fn is_planar(&self) -> bool {
        self.whole(tag::PLANAR, 1) == 2 && self.channels.len() > 1
    }

    /// How many luma samples share their chroma, across and down.
    pub fn subsampling(&self) -> [usize; 2] {
        match self.directory.numbers(tag::SUBSAMPLING)[..] {
            _ if !self.ycbcr => [1; 2],
            [across @ (1 | 2 | 4), down @ (1 | 2 | 4)] => [across as usize, down as usize],
            _ => [2; 2],
        }
    }

    /// A picture whose channels hold the samples, at 8 bits each, and the share of it that is missing.
    pub fn read(&self, file: &mut Reader<impl BufReadSeek>) -> Result<(Picture, f64), Cause> {
        let (size, tiled) = (self.size, self.directory.values.contains_key(&tag::TILE_WIDTH));
        let (mut chunk, names) = if tiled {
            (
                Size::new(self.whole(tag::TILE_WIDTH, 0), self.whole(tag::TILE_HEIGHT, 0)),
                [tag::TILE_OFFSETS, tag::TILE_LENGTHS],
            )
        } else {
            let rows = Some(self.whole(tag::ROWS_PER_STRIP, 0)).filter(|&rows| rows > 0).unwrap_or(u32::MAX);
            (Size::new(size.width, rows.min(size.height)), [tag::STRIP_OFFSETS, tag::STRIP_LENGTHS])
        };
        let [offsets, lengths] = names.map(|name| self.directory.numbers(name));
        let places: Vec<(u64, u64)> =
            offsets.into_iter().zip(lengths.into_iter().chain(std::iter::repeat(u64::MAX))).collect();
        let joined =
            (self.compression() == OLD_JPEG).then(|| old_jpeg::stream(self, file, &places)).transpose()?;
        if joined.is_some() {
            chunk = size;
        } else if places.is_empty() {
            return Err(Cause::CutShort);
        }
        if chunk.checked().is_err() || chunk.area() > 16 * size.area() + (1 << 24) {
            return Err(Cause::Damaged);
        }

        let (mut picture, mut found) = (Picture::clear(size)?, 0);
        let grid = Size::new(size.width.div_ceil(chunk.width), size.height.div_ceil(chunk.height));
        let planes = self.channels.chunks(if self.is_planar() { 1 } else { self.channels.len() });
        let total = size.area() * planes.len() as u64;
        let chunks = planes.flat_map(|channels| grid.rect().points().map(move |cell| (channels, cell)));
        for (index, (channels, cell)) in chunks.enumerate().take(places.len().max(1)) {
            let rect = Rect::at(Point::new(cell.x * chunk.width as i32, cell.y * chunk.height as i32), chunk)
                .intersect(size.rect());
            let stored = if tiled { chunk } else { rect.size() };
            let (samples, stride) = match &joined {
                Some(stream) => self.unpack_jpeg(stream, channels.len())?,
                None => {
                    let (offset, length) = places[index];
                    // Nothing codes a sample in more bytes than this.
                    let coded = file.bytes_up_to(
                        offset,
                        length.min(stored.area() * channels.len() as u64 * 16 + (1 << 16)),
                    )?;
                    let cut = offset.saturating_add(length) > file.length;
                    match self.unpack(coded, stored, channels.len()) {
                        Err(Cause::Damaged | Cause::CutShort) if cut => continue,
                        unpacked => unpacked?,
                    }
                }
            };
            found += self.place(&samples, stride, channels, rect, &mut picture)? * rect.width() as u64;
        }
        if found == 0 {
            return Err(Cause::CutShort);
        }
        Ok((picture, 1.0 - found as f64 / total as f64))
    }

    /// Returns how many rows there were.
    fn place(
        &self,
        samples: &[u8],
        stride: usize,
        channels: &[Option<usize>],
        rect: Rect,
        picture: &mut Picture,
    ) -> Result<u64, Cause> {
        let bits = if matches!(self.compression(), OLD_JPEG | JPEG) { 8 } else { self.bits.min(8) as usize };
        if stride * 8 < rect.width() * channels.len() * bits {
            return Err(Cause::Damaged);
        }
        let mask = u8::MAX >> (8 - bits);
        let scale = if self.indexed { 1 } else { u8::MAX / mask };
        for (y, row) in rect.rows().zip(samples.chunks_exact(stride)) {
            let pixels: &mut [[u8; 4]] = bytemuck::cast_slice_mut(picture.span_mut(y, rect));
            for (sample, channel) in channels.iter().enumerate() {
                let Some(channel) = *channel else { continue };
                for (x, pixel) in pixels.iter_mut().enumerate() {
                    let bit = (x * channels.len() + sample) * bits;
                    pixel[channel] = (row[bit / 8] >> (8 - bits - bit % 8) & mask) * scale;
                }
            }
        }
        Ok((samples.len() / stride).min(rect.height()) as u64)
    }

    /// As many rows as there are, and the bytes in each. Samples of under 8 bits stay packed.
    fn unpack(&self, mut coded: Vec<u8>, size: Size, samples: usize) -> Result<(Vec<u8>, usize), Cause> {
        if self.whole(tag::FILL_ORDER, 1) == 2 && self.compression() != JPEG {
            coded.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let stride = (size.width as usize * samples * self.bits.min(8) as usize).div_ceil(8);
        if let Some(fax) = Fax::from_tags(self.compression(), self.whole(tag::T4_OPTIONS, 0)) {
            return Ok((fax.decode(&coded, size), size.width.div_ceil(8) as usize));
        }
        if self.compression() == JPEG {
            let tables = self
                .directory
                .bytes(tag::JPEG_TABLES)
                .and_then(|tables| tables.strip_suffix(&END))
                .unwrap_or(&START);
            return self.unpack_jpeg(
                &[tables, coded.strip_prefix(&START).ok_or(Cause::Damaged)?, &END].concat(),
                samples,
            );
        }
        let [across, down] = self.subsampling();
        if across * down == 1 {
            return Ok((self.decompress(coded, size, samples)?, stride));
        }
        if self.is_planar() || self.bits != 8 || samples != 3 {
            return Err(Cause::Unsupported("this layout of a TIFF's luma and chroma".into()));
        }
        // Each block has its luma samples, and then one of each chroma.
        let (width, length) = (size.width as usize, across * down + 2);
        let blocks = Size::new((width.div_ceil(across) * length) as u32, size.height.div_ceil(down as u32));
        let blocks_in_rows = self.decompress(coded, blocks, 1)?;
        let rows = blocks_in_rows
            .chunks_exact(blocks.width as usize)
            .flat_map(|row| (0..down).map(move |y| (row, y)));
        let pixels = rows.flat_map(|(row, y)| {
            (0..width).flat_map(move |x| {
                [y * across + x % across, length - 2, length - 1].map(|at| row[x / across * length + at])
            })
        });
        Ok((pixels.collect(), stride))
    }

    fn unpack_jpeg(&self, stream: &[u8], samples: usize) -> Result<(Vec<u8>, usize), Cause> {
        let decoded = jpeg::samples(stream, (self.compression() == JPEG).then_some(!self.ycbcr))?;
        let (picture, reached) = (&decoded.picture, decoded.faults.reached.unwrap_or(1.0));
        let pixels =
            &picture.pixels()[..(f64::from(picture.size().height) * reached) as usize * picture.width()];
        Ok((
            pixels.iter().flat_map(|pixel| pixel.to_array().into_iter().take(samples)).collect(),
            picture.width() * samples,
        ))
    }

    /// The `tiff` crate refuses many kinds of picture whose strips it could unpack. So each strip is
    /// given to it as a file of its own, which claims to be plain grey.
    fn decompress(&self, mut coded: Vec<u8>, size: Size, samples: usize) -> Result<Vec<u8>, Cause> {
        let row = (size.width as usize * samples * self.bits as usize).div_ceil(8);
        let mut height = size.height as usize;
        if self.compression() == UNCOMPRESSED {
            height = height.min(coded.len() / row);
            if height == 0 || self.bits <= 8 {
                return Ok(coded);
            }
        }
        check_memory(2 * (row * height) as u64)?;
        let mut lone = Directory::new(self.directory.order);
        for name in [tag::COMPRESSION, tag::PREDICTOR] {
            lone.set(name, SHORT, &[self.whole(name, 1).into()]);
        }
        lone.set(tag::BITS, SHORT, &vec![self.bits.into(); samples]);
        lone.set(tag::SAMPLE_FORMAT, SHORT, &vec![self.whole(tag::SAMPLE_FORMAT, 1).into(); samples]);
        lone.set(tag::SAMPLES, SHORT, &[samples as u64]);
        lone.set(tag::PHOTOMETRIC, SHORT, &[1]);
        let numbers = [
            (tag::WIDTH, size.width as usize),
            (tag::HEIGHT, height),
            (tag::STRIP_OFFSETS, 8),
            (tag::STRIP_LENGTHS, coded.len()),
        ];
        numbers.into_iter().for_each(|(name, number)| lone.set(name, LONG, &[number as u64]));
        coded.resize(coded.len().next_multiple_of(2), 0);
        let start = 8 + coded.len() as u64;
        let file = [lone.order.header(start), coded, lone.encode(start).0].concat();
        bytes_of(Decoder::new(Cursor::new(file))?.with_limits(Limits::unlimited()).read_chunk(0)?)
    }
}

/// Samples of more than 8 bits become one byte each. Smaller ones stay packed.
fn bytes_of(samples: DecodingResult) -> Result<Vec<u8>, Cause> {
    Ok(match samples {
        DecodingResult::U8(samples) => samples,
        DecodingResult::U16(samples) => samples.into_iter().map(to_eight_bits).collect(),
        DecodingResult::U32(samples) => {
            samples.into_iter().map(|v| to_eight_bits((v >> 16) as u16)).collect()
        }
        DecodingResult::F16(samples) => {
            samples.into_iter().map(|v| (v.to_f32() * 255.0).round() as u8).collect()
        }
        DecodingResult::F32(samples) => samples.into_iter().map(|v| (v * 255.0).round() as u8).collect(),
        DecodingResult::F64(samples) => samples.into_iter().map(|v| (v * 255.0).round() as u8).collect(),
        _ => return Err(Cause::Unsupported("a TIFF with signed samples".into())),
    })
}
