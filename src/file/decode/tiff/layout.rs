//! How a TIFF's page stores its samples, as its tags say. A chunk is a strip or a tile.

use super::compression::TiffCodec;
use crate::file::Cause;
use crate::file::tags::{Directory, tag};
use crate::raster::Size;

/// What the colour samples of a pixel mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColourModel {
    WhiteIsZero,
    BlackIsZero,
    Palette,
    Rgb,
    YCbCr,
    Cmyk,
}

impl ColourModel {
    /// How many of a pixel's samples are colour. Any others follow them.
    pub fn sample_count(self) -> usize {
        match self {
            Self::WhiteIsZero | Self::BlackIsZero | Self::Palette => 1,
            Self::Rgb | Self::YCbCr => 3,
            Self::Cmyk => 4,
        }
    }
}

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
    pub codec: TiffCodec,
}

/// Where a chunk's coded bytes lie in the file.
#[derive(Clone, Copy)]
pub struct ChunkPlace {
    pub offset: u64,
    /// `None` where the file does not say, as some scanners leave it.
    pub length: Option<u64>,
}

/// The size that a page's tags state.
pub fn stated_size(directory: &Directory) -> Size {
    let side = |name| directory.whole(name).unwrap_or(0);
    Size::new(side(tag::WIDTH), side(tag::HEIGHT))
}

impl<'a> SampleLayout<'a> {
    /// Reads the layout from a page's tags, and refuses by name what cannot be decoded.
    pub fn of(directory: &'a Directory) -> Result<Self, Cause> {
        let refuse = |feature: &str| Err(Cause::Unsupported(format!("a TIFF {feature}")));
        let size = stated_size(directory).checked()?;
        let codec = TiffCodec::of(directory)?;
        let [bits, samples] = [tag::BITS, tag::SAMPLES].map(|name| directory.whole(name).unwrap_or(1));
        let model = match directory.whole(tag::PHOTOMETRIC).unwrap_or(0) {
            0 => ColourModel::WhiteIsZero,
            1 => ColourModel::BlackIsZero,
            2 => ColourModel::Rgb,
            3 if bits <= 8 => ColourModel::Palette,
            3 => return refuse("with a palette of more than 256 colours"),
            5 => ColourModel::Cmyk,
            6 if samples == 1 => ColourModel::BlackIsZero,
            6 => ColourModel::YCbCr,
            8..=10 => return refuse("in Lab colours"),
            32803 | 34892 => return refuse("of a camera's raw data"),
            other => return refuse(&format!("with photometric interpretation {other}")),
        };
        if !matches!(bits, 1 | 2 | 4 | 8 | 16 | 32 | 64) {
            return refuse(&format!("of {bits} bits a sample"));
        }
        match directory.whole(tag::SAMPLE_FORMAT) {
            Some(2) => return refuse("with signed samples"),
            Some(5 | 6) => return refuse("with complex samples"),
            _ => {}
        }
        match (samples as usize).checked_sub(model.sample_count()) {
            Some(..=8) => Ok(Self { directory, size, model, bits, samples: samples as usize, codec }),
            None if model != ColourModel::Cmyk => Err(Cause::Damaged),
            _ => refuse(&format!("of {samples} channels")),
        }
    }

    /// The number in a tag, or `default` if the page lacks it.
    pub fn tag_or(&self, name: u16, default: u32) -> u32 {
        self.directory.whole(name).unwrap_or(default)
    }

    /// Whether it is JPEG, in either of TIFF's two ways.
    pub fn is_jpeg(&self) -> bool {
        matches!(self.codec, TiffCodec::OldJpeg | TiffCodec::Jpeg)
    }

    /// Whether its samples are whole numbers of 16 bits that are levels of grey or of RGB as they stand.
    pub fn has_sixteen_bit_levels(&self) -> bool {
        const FLOATING_POINT: u32 = 3;
        let is_levels = match self.model {
            ColourModel::WhiteIsZero | ColourModel::BlackIsZero | ColourModel::Rgb => true,
            ColourModel::Palette | ColourModel::YCbCr | ColourModel::Cmyk => false,
        };
        let is_whole = self.tag_or(tag::SAMPLE_FORMAT, 1) != FLOATING_POINT;
        is_levels && is_whole && self.bits == 16 && matches!(self.codec, TiffCodec::Bytes(_))
    }

    /// Whether each pixel is only a level of grey, and several share a byte.
    pub fn is_packed_grey(&self) -> bool {
        let is_grey = matches!(self.model, ColourModel::WhiteIsZero | ColourModel::BlackIsZero);
        let has_stated_bits = matches!(self.codec, TiffCodec::Bytes(_)) || self.bits == 1;
        is_grey && self.samples == 1 && self.bits < 8 && has_stated_bits && !self.is_jpeg()
    }

    /// Which sample is alpha. An extra sample that the file does not describe usually is.
    pub fn alpha_sample(&self) -> Option<usize> {
        const UNSPECIFIED: u32 = 0;
        let colours = self.model.sample_count();
        (self.samples > colours && self.directory.whole(tag::EXTRA_SAMPLES) != Some(UNSPECIFIED))
            .then_some(colours)
    }

    /// Whether the colours have been multiplied by alpha.
    pub fn is_premultiplied(&self) -> bool {
        self.alpha_sample().is_some() && self.directory.whole(tag::EXTRA_SAMPLES) == Some(1)
    }

    /// Whether each of a pixel's samples lies in chunks of its own.
    pub fn is_planar(&self) -> bool {
        self.tag_or(tag::PLANAR, 1) == 2 && self.samples > 1
    }

    pub fn is_tiled(&self) -> bool {
        self.directory.values.contains_key(&tag::TILE_WIDTH)
    }

    /// The samples that each pixel has within one chunk.
    pub fn samples_in_chunk(&self) -> usize {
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

    /// The size of a whole chunk. Those at the right and the bottom may reach past the picture.
    pub fn chunk_size(&self) -> Result<Size, Cause> {
        let size = self.size;
        if !self.is_tiled() {
            let rows =
                self.directory.whole(tag::ROWS_PER_STRIP).filter(|rows| (1..size.height).contains(rows));
            return Ok(Size::new(size.width, rows.unwrap_or(size.height)));
        }
        let tile = Size::new(self.tag_or(tag::TILE_WIDTH, 0), self.tag_or(tag::TILE_HEIGHT, 0));
        let is_sensible = tile.checked().is_ok() && tile.area() <= 16 * size.area() + (1 << 24);
        if is_sensible { Ok(tile) } else { Err(Cause::Damaged) }
    }

    /// Where each chunk lies, row by row and then plane by plane.
    pub fn chunk_places(&self) -> Vec<ChunkPlace> {
        let names = if self.is_tiled() {
            [tag::TILE_OFFSETS, tag::TILE_LENGTHS]
        } else {
            [tag::STRIP_OFFSETS, tag::STRIP_LENGTHS]
        };
        let [offsets, lengths] = names.map(|name| self.directory.numbers(name));
        let is_only_one = offsets.len() == 1;
        let place = |(index, offset)| ChunkPlace {
            offset,
            length: lengths.get(index).copied().filter(|&length| length > 0 || !is_only_one),
        };
        offsets.into_iter().enumerate().map(place).collect()
    }
}
