//! From a TIFF's strips or tiles to samples. Here a chunk is either of those.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult, Limits};

use super::fax::FaxCoding;
use super::{ColourModel, old_jpeg, stated_size};
use crate::file::Cause;
use crate::file::decode::samples::to_eight_bits;
use crate::file::decode::{BufReadSeek, jpeg};
use crate::file::segments::{END, START};
use crate::file::tags::{Directory, LONG, Reader, SHORT, tag};
use crate::raster::{Picture, Point, Rect, Size, check_memory};

const UNCOMPRESSED: u32 = 1;
const OLD_JPEG: u32 = 6;
const JPEG: u32 = 7;

/// How a page's samples are stored.
#[derive(Clone, Copy)]
pub struct SampleLayout<'a> {
    pub directory: &'a Directory,
    pub size: Size,
    pub model: ColourModel,
    /// The bits of each sample.
    pub bits: u32,
    /// The samples of each pixel.
    pub samples: usize,
    compression: u32,
}

/// As many of a chunk's rows as there are. Samples of under 8 bits are packed, and others are a byte each.
struct ChunkRows {
    bytes: Vec<u8>,
    stride: usize,
}

impl<'a> SampleLayout<'a> {
    /// Reads the layout from a page's tags, and refuses those that cannot be decoded.
    pub fn of(directory: &'a Directory) -> Result<Self, Cause> {
        const SIGNED: u32 = 2;
        let size = stated_size(directory).checked()?;
        let [bits, samples, compression] =
            [tag::BITS, tag::SAMPLES, tag::COMPRESSION].map(|name| directory.whole(name).unwrap_or(1));
        let model = match directory.whole(tag::PHOTOMETRIC).unwrap_or(0) {
            0 => ColourModel::WhiteIsZero,
            1 => ColourModel::BlackIsZero,
            2 => ColourModel::Rgb,
            3 if bits <= 8 => ColourModel::Palette,
            5 => ColourModel::Cmyk,
            6 if samples == 1 => ColourModel::BlackIsZero,
            6 => ColourModel::YCbCr,
            8..=10 => return Err(Cause::Unsupported("a TIFF in Lab colours".into())),
            _ => return Err(Cause::Unsupported("a TIFF of raw or unknown colours".into())),
        };
        if !matches!(bits, 1 | 2 | 4 | 8 | 16 | 32 | 64) {
            return Err(Cause::Unsupported(format!("a TIFF of {bits} bits a sample")));
        }
        if directory.whole(tag::SAMPLE_FORMAT) == Some(SIGNED) {
            return Err(Cause::Unsupported("a TIFF with signed samples".into()));
        }
        if !(model.sample_count()..=model.sample_count() + 8).contains(&(samples as usize)) {
            return Err(Cause::Damaged);
        }
        Ok(Self { directory, size, model, bits, samples: samples as usize, compression })
    }

    fn tag_or(&self, name: u16, default: u32) -> u32 {
        self.directory.whole(name).unwrap_or(default)
    }

    /// Whether it is JPEG, in either of TIFF's two ways.
    pub fn is_jpeg(&self) -> bool {
        matches!(self.compression, OLD_JPEG | JPEG)
    }

    /// Whether each of a pixel's samples lies in chunks of its own.
    pub fn is_planar(&self) -> bool {
        self.tag_or(tag::PLANAR, 1) == 2 && self.samples > 1
    }

    /// The samples that each pixel has within one chunk.
    fn samples_in_chunk(&self) -> usize {
        if self.is_planar() { 1 } else { self.samples }
    }

    /// How many luma samples share their chroma, across and down.
    pub fn subsampling(&self) -> [usize; 2] {
        match self.directory.numbers(tag::SUBSAMPLING)[..] {
            _ if self.model != ColourModel::YCbCr => [1; 2],
            [across @ (1 | 2 | 4), down @ (1 | 2 | 4)] => [across as usize, down as usize],
            _ => [2; 2],
        }
    }

    /// Returns a picture whose four channels hold the samples that `wanted` numbers for them, at 8 bits
    /// each, and the share of it that is missing.
    pub fn read(
        &self,
        file: &mut Reader<impl BufReadSeek>,
        wanted: [Option<usize>; 4],
    ) -> Result<(Picture, f64), Cause> {
        let size = self.size;
        let tiled = self.directory.values.contains_key(&tag::TILE_WIDTH);
        let (mut chunk, names) = if tiled {
            let tile = Size::new(self.tag_or(tag::TILE_WIDTH, 0), self.tag_or(tag::TILE_HEIGHT, 0));
            (tile, [tag::TILE_OFFSETS, tag::TILE_LENGTHS])
        } else {
            let rows =
                self.directory.whole(tag::ROWS_PER_STRIP).filter(|rows| (1..size.height).contains(rows));
            (Size::new(size.width, rows.unwrap_or(size.height)), [tag::STRIP_OFFSETS, tag::STRIP_LENGTHS])
        };
        let [offsets, lengths] = names.map(|name| self.directory.numbers(name));
        let mut places: Vec<(u64, u64)> =
            offsets.into_iter().zip(lengths.into_iter().chain(std::iter::repeat(u64::MAX))).collect();
        let mut joined = None;
        if self.compression == OLD_JPEG {
            // Its strips become one JPEG, and so one chunk.
            joined = Some(old_jpeg::join_strips(self, file, &places)?);
            chunk = size;
            places = vec![(0, 0)];
        }
        if chunk.checked().is_err() || chunk.area() > 16 * size.area() + (1 << 24) {
            return Err(Cause::Damaged);
        }

        let mut picture = Picture::clear(size)?;
        let mut pixels_found = 0;
        let grid = Size::new(size.width.div_ceil(chunk.width), size.height.div_ceil(chunk.height));
        let planes = self.samples / self.samples_in_chunk();
        let chunks = (0..planes).flat_map(|plane| grid.rect().points().map(move |cell| (plane, cell)));
        for ((plane, cell), (offset, length)) in chunks.zip(places) {
            let origin = Point::new(cell.x * chunk.width as i32, cell.y * chunk.height as i32);
            let rect = Rect::at(origin, chunk).intersect(size.rect());
            let stored = if tiled { chunk } else { rect.size() };
            // Nothing codes a sample in more bytes than this.
            let longest = stored.area() * self.samples_in_chunk() as u64 * 16 + (1 << 16);
            let rows = match &joined {
                Some(stream) => self.unpack_jpeg(stream),
                None => self.unpack(file.bytes_up_to(offset, length.min(longest))?, stored),
            };
            let is_cut_short = offset.saturating_add(length) > file.length;
            if !(is_cut_short && matches!(rows, Err(Cause::Damaged | Cause::CutShort))) {
                let in_chunk =
                    wanted.map(|it| it?.checked_sub(plane).filter(|&it| it < self.samples_in_chunk()));
                pixels_found += self.place(&rows?, in_chunk, rect, &mut picture)? * rect.width() as u64;
            }
        }
        if pixels_found == 0 {
            return Err(Cause::CutShort);
        }
        Ok((picture, 1.0 - pixels_found as f64 / (size.area() * planes as u64) as f64))
    }

    /// Copies a chunk's `wanted` samples into `rect` of the picture, and returns how many rows it had.
    fn place(
        &self,
        rows: &ChunkRows,
        wanted: [Option<usize>; 4],
        rect: Rect,
        picture: &mut Picture,
    ) -> Result<u64, Cause> {
        let bits = if self.is_jpeg() { 8 } else { self.bits.min(8) as usize };
        let samples = self.samples_in_chunk();
        if rows.stride * 8 < rect.width() * samples * bits {
            return Err(Cause::Damaged);
        }
        let mask = u8::MAX >> (8 - bits);
        let scale = if self.model == ColourModel::Palette { 1 } else { u8::MAX / mask };
        for (y, row) in rect.rows().zip(rows.bytes.chunks_exact(rows.stride)) {
            let pixels: &mut [[u8; 4]] = bytemuck::cast_slice_mut(picture.span_mut(y, rect));
            for (channel, sample) in wanted.into_iter().enumerate() {
                let Some(sample) = sample else { continue };
                for (x, pixel) in pixels.iter_mut().enumerate() {
                    let bit = (x * samples + sample) * bits;
                    pixel[channel] = (row[bit / 8] >> (8 - bits - bit % 8) & mask) * scale;
                }
            }
        }
        Ok((rows.bytes.len() / rows.stride).min(rect.height()) as u64)
    }

    /// Decodes one chunk of `size` pixels.
    fn unpack(&self, mut coded: Vec<u8>, size: Size) -> Result<ChunkRows, Cause> {
        const LOWEST_BIT_FIRST: u32 = 2;
        if self.compression == JPEG {
            let tables = self.directory.bytes(tag::JPEG_TABLES).and_then(|tables| tables.strip_suffix(&END));
            let rest = coded.strip_prefix(&START).ok_or(Cause::Damaged)?;
            return self.unpack_jpeg(&[tables.unwrap_or(&START), rest, &END].concat());
        }
        if self.tag_or(tag::FILL_ORDER, 1) == LOWEST_BIT_FIRST {
            coded.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        if let Some(fax) = FaxCoding::from_tags(self.compression, self.tag_or(tag::T4_OPTIONS, 0)) {
            return Ok(ChunkRows {
                bytes: fax.decode(&coded, size),
                stride: size.width.div_ceil(8) as usize,
            });
        }
        let width = size.width as usize;
        let stride = (width * self.samples_in_chunk() * self.bits.min(8) as usize).div_ceil(8);
        let [across, down] = self.subsampling();
        if across * down == 1 {
            return Ok(ChunkRows { bytes: self.decompress(coded, size, self.samples_in_chunk())?, stride });
        }
        if self.samples_in_chunk() != 3 || self.bits != 8 {
            return Err(Cause::Unsupported("this layout of a TIFF's luma and chroma".into()));
        }
        // Each block has its luma samples, and then one of each chroma.
        let block_length = across * down + 2;
        let stored =
            Size::new((width.div_ceil(across) * block_length) as u32, size.height.div_ceil(down as u32));
        let mut bytes = Vec::new();
        for blocks in self.decompress(coded, stored, 1)?.chunks_exact(stored.width as usize) {
            for (y, x) in (0..down).flat_map(|y| (0..width).map(move |x| (y, x))) {
                let block = &blocks[x / across * block_length..][..block_length];
                bytes.extend([
                    block[y * across + x % across],
                    block[block_length - 2],
                    block[block_length - 1],
                ]);
            }
        }
        Ok(ChunkRows { bytes, stride })
    }

    /// Decodes a chunk that has been made a whole JPEG. Luma and chroma come back as RGB.
    fn unpack_jpeg(&self, stream: &[u8]) -> Result<ChunkRows, Cause> {
        let coded_as_rgb = (self.compression == JPEG).then_some(self.model != ColourModel::YCbCr);
        let jpeg::Samples { picture, faults, .. } = jpeg::samples(stream, coded_as_rgb)?;
        let rows = (f64::from(picture.size().height) * faults.reached.unwrap_or(1.0)) as usize;
        let samples = self.samples_in_chunk();
        let pixels = picture.pixels()[..rows * picture.width()].iter();
        let bytes = pixels.flat_map(|pixel| pixel.to_array().into_iter().take(samples)).collect();
        Ok(ChunkRows { bytes, stride: picture.width() * samples })
    }

    /// Undoes a chunk's compression and its predictor. The `tiff` crate refuses many kinds of picture
    /// whose chunks it could unpack, so each chunk is given to it as a file that claims to be plain grey.
    fn decompress(&self, mut coded: Vec<u8>, size: Size, samples: usize) -> Result<Vec<u8>, Cause> {
        let stride = (size.width as usize * samples * self.bits as usize).div_ceil(8);
        let mut height = size.height as usize;
        if self.compression == UNCOMPRESSED {
            height = height.min(coded.len() / stride);
            if height == 0 || self.bits <= 8 {
                return Ok(coded);
            }
        }
        check_memory(2 * (stride * height) as u64)?;
        let mut tags = Directory::new(self.directory.order);
        tags.set(tag::WIDTH, LONG, &[size.width.into()]);
        tags.set(tag::HEIGHT, LONG, &[height as u64]);
        tags.set(tag::COMPRESSION, SHORT, &[self.compression.into()]);
        tags.set(tag::PREDICTOR, SHORT, &[self.tag_or(tag::PREDICTOR, 1).into()]);
        tags.set(tag::BITS, SHORT, &vec![self.bits.into(); samples]);
        tags.set(tag::SAMPLE_FORMAT, SHORT, &vec![self.tag_or(tag::SAMPLE_FORMAT, 1).into(); samples]);
        tags.set(tag::SAMPLES, SHORT, &[samples as u64]);
        tags.set(tag::PHOTOMETRIC, SHORT, &[1]);
        tags.set(tag::STRIP_OFFSETS, LONG, &[8]);
        tags.set(tag::STRIP_LENGTHS, LONG, &[coded.len() as u64]);
        coded.resize(coded.len().next_multiple_of(2), 0);
        let start = 8 + coded.len() as u64;
        let file = [tags.order.header(start), coded, tags.encode(start).0].concat();
        as_bytes(Decoder::new(Cursor::new(file))?.with_limits(Limits::unlimited()).read_chunk(0)?)
    }
}

/// Makes each sample of more than 8 bits one byte. Smaller ones stay packed.
fn as_bytes(samples: DecodingResult) -> Result<Vec<u8>, Cause> {
    let from_fraction = |level: f32| (level * 255.0).round() as u8;
    Ok(match samples {
        DecodingResult::U8(all) => all,
        DecodingResult::U16(all) => all.into_iter().map(to_eight_bits).collect(),
        DecodingResult::U32(all) => all.into_iter().map(|it| to_eight_bits((it >> 16) as u16)).collect(),
        DecodingResult::F16(all) => all.into_iter().map(|it| from_fraction(it.to_f32())).collect(),
        DecodingResult::F32(all) => all.into_iter().map(from_fraction).collect(),
        DecodingResult::F64(all) => all.into_iter().map(|it| from_fraction(it as f32)).collect(),
        _ => return Err(Cause::Unsupported("a TIFF with signed samples".into())),
    })
}
