//! Gathers a page's samples from its chunks, which are its strips or its tiles.

use super::compression::{ByteCodec, TiffCodec};
use super::layout::{ColourModel, SampleLayout};
use super::old_jpeg;
use crate::file::decode::samples::to_eight_bits;
use crate::file::decode::{BufReadSeek, PageInfo, jpeg};
use crate::file::segments::{END, START};
use crate::file::tags::{Reader, tag};
use crate::file::{Cause, Dropped};
use crate::raster::{DeepPicture, Picture, Point, Rect, Rgba, Size};

/// For red, green, blue and alpha, which of a pixel's samples is to go there, if any.
pub type WantedSamples = [Option<usize>; 4];

/// As many of a chunk's rows as there are.
struct ChunkRows {
    bytes: Vec<u8>,
    stride: usize,
    /// The bits of each sample: up to 8, packed, or 16 in the machine's order.
    bits: usize,
}

impl ChunkRows {
    /// Copies the `wanted` samples, of which each pixel has `samples`, into `rect` of a picture that is
    /// `width` pixels wide. `level(row, index)` reads one.
    fn copy_to<Level>(
        &self,
        (pixels, width): (&mut [[Level; 4]], usize),
        ChunkTarget { rect, wanted, samples }: ChunkTarget,
        level: impl Fn(&[u8], usize) -> Level,
    ) {
        for (y, row) in rect.rows().zip(self.bytes.chunks_exact(self.stride)) {
            let span = &mut pixels[y as usize * width + rect.left as usize..][..rect.width()];
            for (channel, sample) in wanted.into_iter().enumerate() {
                let Some(sample) = sample else { continue };
                for (x, pixel) in span.iter_mut().enumerate() {
                    pixel[channel] = level(row, x * samples + sample);
                }
            }
        }
    }
}

/// Where in the picture a chunk's samples go.
#[derive(Clone, Copy)]
struct ChunkTarget {
    rect: Rect,
    /// These count among the chunk's own samples.
    wanted: WantedSamples,
    /// The samples that each pixel has in the chunk.
    samples: usize,
}

fn sixteen_bit_sample(row: &[u8], index: usize) -> u16 {
    u16::from_ne_bytes([row[2 * index], row[2 * index + 1]])
}

impl SampleLayout<'_> {
    /// Returns a picture whose channels hold the `wanted` samples, at 8 bits each. What is missing or
    /// damaged is noted in `info`.
    pub fn read(
        &self,
        file: &mut Reader<impl BufReadSeek>,
        wanted: WantedSamples,
        info: &mut PageInfo,
    ) -> Result<Picture, Cause> {
        let mut picture = Picture::clear(self.size)?;
        self.for_each_chunk(file, wanted, info, |rows, target| {
            let pixels = (bytemuck::cast_slice_mut(picture.pixels_mut()), self.size.width as usize);
            let bits = rows.bits;
            if bits == 16 {
                return rows
                    .copy_to(pixels, target, |row, index| to_eight_bits(sixteen_bit_sample(row, index)));
            }
            let mask = u8::MAX >> (8 - bits);
            let scale = if self.model == ColourModel::Palette { 1 } else { u8::MAX / mask };
            rows.copy_to(pixels, target, |row, index| {
                (row[index * bits / 8] >> (8 - bits - index * bits % 8) & mask) * scale
            });
        })?;
        Ok(picture)
    }

    /// Reads a page that [`SampleLayout::is_packed_grey`] straight to its colours, a byte at a time. Most
    /// scans are such pages, and nearly all of their bytes are blank.
    pub fn read_packed_grey(
        &self,
        file: &mut Reader<impl BufReadSeek>,
        info: &mut PageInfo,
    ) -> Result<Picture, Cause> {
        let bits = self.bits as usize;
        let pixels_a_byte = 8 / bits;
        let mask = u8::MAX >> (8 - bits);
        let inversion = if self.model == ColourModel::WhiteIsZero { u8::MAX } else { 0 };
        let colours_of = |byte: u8| {
            (0..pixels_a_byte).map(move |index| {
                let level = ((byte >> (8 - bits - index * bits) & mask) * (u8::MAX / mask)) ^ inversion;
                Rgba::new(level, level, level, 255)
            })
        };
        let table: Vec<Rgba> = (0..=u8::MAX).flat_map(colours_of).collect();
        let mut picture = Picture::filled(self.size, table[0])?;
        self.for_each_chunk(file, [None; 4], info, |rows, ChunkTarget { rect, .. }| {
            for (y, row) in rect.rows().zip(rows.bytes.chunks_exact(rows.stride)) {
                for (pixels, &byte) in picture.span_mut(y, rect).chunks_mut(pixels_a_byte).zip(row) {
                    if byte != 0 {
                        pixels.copy_from_slice(&table[usize::from(byte) * pixels_a_byte..][..pixels.len()]);
                    }
                }
            }
        })?;
        Ok(picture)
    }

    /// Does the same as [`SampleLayout::read`] at 16 bits each, for a layout that [`SampleLayout::has_sixteen_bit_levels`].
    pub fn read_deep(
        &self,
        file: &mut Reader<impl BufReadSeek>,
        wanted: WantedSamples,
        info: &mut PageInfo,
    ) -> Result<DeepPicture, Cause> {
        let mut picture = DeepPicture::clear(self.size)?;
        self.for_each_chunk(file, wanted, info, |rows, target| {
            rows.copy_to((picture.pixels_mut(), self.size.width as usize), target, sixteen_bit_sample);
        })?;
        Ok(picture)
    }

    /// Decodes each chunk, and hands it to `place`.
    fn for_each_chunk(
        &self,
        file: &mut Reader<impl BufReadSeek>,
        wanted: WantedSamples,
        info: &mut PageInfo,
        mut place: impl FnMut(&ChunkRows, ChunkTarget),
    ) -> Result<(), Cause> {
        let size = self.size;
        let samples = self.samples_in_chunk();
        let planes = self.samples / samples;
        let mut pixels_found = 0;
        let mut take = |rows: ChunkRows, plane: usize, rect: Rect| {
            if rows.stride * 8 < rect.width() * samples * rows.bits {
                return Err(Cause::Damaged);
            }
            let wanted = wanted.map(|sample| sample?.checked_sub(plane).filter(|&it| it < samples));
            place(&rows, ChunkTarget { rect, wanted, samples });
            pixels_found += ((rows.bytes.len() / rows.stride).min(rect.height()) * rect.width()) as u64;
            Ok(())
        };

        let places = self.chunk_places();
        if self.codec == TiffCodec::OldJpeg && !old_jpeg::has_a_jpeg_in_each_chunk(file, &places)? {
            take(self.rows_of_jpeg(old_jpeg::decode(self, file, &places)?, info), 0, size.rect())?;
        } else {
            let chunk = self.chunk_size()?;
            let grid = Size::new(size.width.div_ceil(chunk.width), size.height.div_ceil(chunk.height));
            let cells = (0..planes).flat_map(|plane| grid.rect().points().map(move |cell| (plane, cell)));
            for ((plane, cell), place) in cells.zip(places) {
                let origin = Point::new(cell.x * chunk.width as i32, cell.y * chunk.height as i32);
                let rect = Rect::at(origin, chunk).intersect(size.rect());
                let stored = if self.is_tiled() { chunk } else { rect.size() };
                // Nothing codes a sample in more bytes than this.
                let longest = stored.area() * samples as u64 * 16 + (1 << 16);
                let coded = file.bytes_up_to(place.offset, place.length.unwrap_or(longest).min(longest))?;
                let may_be_cut = place.length.is_none_or(|it| place.offset.saturating_add(it) > file.length);
                match self.unpack(coded, stored, info) {
                    Err(Cause::Damaged | Cause::CutShort) if may_be_cut => {}
                    // All its bytes are there, so it is not the file that ends early.
                    Err(Cause::CutShort) => return Err(Cause::Damaged),
                    rows => take(rows?, plane, rect)?,
                }
            }
        }
        if pixels_found == 0 {
            return Err(Cause::CutShort);
        }
        info.note_missing(1.0 - pixels_found as f64 / (size.area() * planes as u64) as f64);
        Ok(())
    }

    /// Decodes one chunk of `size` pixels.
    fn unpack(&self, mut coded: Vec<u8>, size: Size, info: &mut PageInfo) -> Result<ChunkRows, Cause> {
        const LOWEST_BIT_FIRST: u32 = 2;
        if !self.is_jpeg() && self.tag_or(tag::FILL_ORDER, 1) == LOWEST_BIT_FIRST {
            coded.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        match self.codec {
            TiffCodec::Bytes(codec) => self.unpack_bytes(codec, coded, size),
            TiffCodec::Fax(coding) => Ok(ChunkRows {
                bytes: coding.decode(&coded, size, info)?,
                stride: size.width.div_ceil(8) as usize,
                bits: 1,
            }),
            TiffCodec::OldJpeg => Ok(self.rows_of_jpeg(jpeg::samples(&coded, None)?, info)),
            TiffCodec::Jpeg => {
                let tables =
                    self.directory.bytes(tag::JPEG_TABLES).and_then(|tables| tables.strip_suffix(&END));
                let rest = coded.strip_prefix(&START).ok_or(Cause::Damaged)?;
                let stream = [tables.unwrap_or(&START), rest, &END].concat();
                Ok(self.rows_of_jpeg(jpeg::samples(&stream, Some(self.model != ColourModel::YCbCr))?, info))
            }
        }
    }

    /// Decompresses a chunk, and gives every pixel its own chroma where several share it.
    fn unpack_bytes(&self, codec: ByteCodec, coded: Vec<u8>, size: Size) -> Result<ChunkRows, Cause> {
        let width = size.width as usize;
        let samples = self.samples_in_chunk();
        let bits = self.bits.min(16) as usize;
        let stride = (width * samples * bits).div_ceil(8);
        let [across, down] = self.subsampling();
        if across * down == 1 {
            return Ok(ChunkRows { bytes: codec.decompress(self, coded, size, samples)?, stride, bits });
        }
        if samples != 3 || bits != 8 {
            return Err(Cause::Unsupported(
                "a TIFF with subsampled chroma in planes, with alpha or past 8 bits".into(),
            ));
        }
        // Each block has its luma samples, and then one of each chroma.
        let block_length = across * down + 2;
        let stored =
            Size::new((width.div_ceil(across) * block_length) as u32, size.height.div_ceil(down as u32));
        let all_blocks = codec.decompress(self, coded, stored, 1)?;
        let mut bytes = Vec::new();
        for blocks in all_blocks.chunks_exact(stored.width as usize).take(stored.height as usize) {
            for (y, x) in (0..down).flat_map(|y| (0..width).map(move |x| (y, x))) {
                let block = &blocks[x / across * block_length..][..block_length];
                bytes.extend([
                    block[y * across + x % across],
                    block[block_length - 2],
                    block[block_length - 1],
                ]);
            }
        }
        Ok(ChunkRows { bytes, stride, bits })
    }

    /// The rows that a decoded JPEG reached. Luma and chroma have become RGB.
    fn rows_of_jpeg(&self, decoded: jpeg::Samples, info: &mut PageInfo) -> ChunkRows {
        let jpeg::Samples { picture, faults, coding, .. } = decoded;
        info.contents.jpeg = coding;
        info.note_dropped_if(faults.corrupt && faults.reached.is_none(), Dropped::Checksum);
        let rows = (f64::from(picture.size().height) * faults.reached.unwrap_or(1.0)) as usize;
        let samples = self.samples_in_chunk().min(4);
        let pixels = picture.pixels()[..rows * picture.width()].iter();
        let bytes = pixels.flat_map(|pixel| pixel.to_array().into_iter().take(samples)).collect();
        ChunkRows { bytes, stride: picture.width() * samples, bits: 8 }
    }
}
