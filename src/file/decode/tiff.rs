//! TIFF in its many kinds: palettes, 1 to 32 bits, strips or tiles, separate planes, faxes.
//!
//! The `tiff` crate unpacks the samples. What they mean is worked out here, because it refuses
//! several meanings that it could unpack.

use std::io::{Read, Seek, SeekFrom};

use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::exif::Directory;
use super::fax::Fax;
use super::plain_tiff::Plain;
use super::samples::to_eight_bits;
use super::{Decoded, Input};
use crate::file::{Cause, Dropped, profile};
use crate::raster::{Picture, Point, Rect, Rgba, Size, check_memory};

const T4_OPTIONS: Tag = Tag::Unknown(292);

/// What the samples of a pixel mean.
enum Model {
    Grey { inverted: bool },
    Palette(Vec<Rgba>),
    Rgb,
    YCbCr,
    Cmyk,
}

/// How the samples are laid out.
struct Layout {
    /// The offset and the length of each strip or tile.
    places: Vec<(u64, u64)>,
    fax: Option<Fax>,
    bits: u32,
    /// For each sample of a pixel, the channel of the picture that holds it for now, if any.
    channels: Vec<Option<usize>>,
    planar: bool,
    /// Whether samples are palette indices, which are not scaled up to 8 bits.
    indexed: bool,
}

pub fn size(directory: &Directory) -> Size {
    let side = |tag| directory.whole(tag).unwrap_or(0);
    Size::new(side(Tag::ImageWidth), side(Tag::ImageLength))
}

pub fn decode(input: &mut impl Input) -> Result<Decoded, Cause> {
    let directory = Directory::read(input).ok_or(Cause::CutShort)?;
    let dpi = directory.dpi(input);
    let whole = |tag, default| directory.whole(tag).unwrap_or(default);
    let size = size(&directory).checked()?;

    let mut decoder = Decoder::new(Plain::new(input, &directory)?)?;
    let icc = decoder.get_tag_u8_vec(Tag::IccProfile).ok();
    let bits = decoder
        .find_tag_unsigned_vec::<u32>(Tag::BitsPerSample)?
        .and_then(|bits| bits.first().copied())
        .unwrap_or(1);
    let extras = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
    let (model, colours) = match whole(Tag::PhotometricInterpretation, 0) {
        photometric @ (0 | 1) => (Model::Grey { inverted: photometric == 0 }, 1),
        2 => (Model::Rgb, 3),
        3 if bits <= 8 => (Model::Palette(palette(&decoder.get_tag_u16_vec(Tag::ColorMap)?)), 1),
        5 => (Model::Cmyk, 4),
        6 => (Model::YCbCr, 3),
        other => return Err(Cause::Unsupported(format!("a TIFF of colour model {other} at {bits} bits"))),
    };
    if !matches!(bits, 1 | 2 | 4 | 8 | 16 | 32 | 64) {
        return Err(Cause::Unsupported(format!("a TIFF of {bits} bits a sample")));
    }
    let samples = whole(Tag::SamplesPerPixel, 1) as usize;
    if !(colours..=colours + 8).contains(&samples) {
        return Err(Cause::damaged(format!("{samples} samples a pixel")));
    }
    // An extra sample of kind 0 is no alpha, but one that the file does not describe usually is.
    let has_alpha = samples > colours && extras.first() != Some(&0);
    let channel = |sample| {
        if sample < colours {
            Some(sample)
        } else {
            (has_alpha && sample == colours && colours < 4).then_some(3)
        }
    };
    let (offsets, lengths) = match decoder.get_chunk_type() {
        ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
        ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
    };
    let mut layout = Layout {
        places: decoder
            .get_tag_u64_vec(offsets)?
            .into_iter()
            .zip(decoder.get_tag_u64_vec(lengths)?)
            .collect(),
        fax: Fax::from_tags(whole(Tag::Compression, 1), whole(T4_OPTIONS, 0)),
        bits,
        channels: (0..samples).map(channel).collect(),
        planar: whole(Tag::PlanarConfiguration, 1) == 2,
        indexed: matches!(model, Model::Palette(_)),
    };

    // The tags were read under the crate's limits. A strip may be as large as the picture.
    let mut decoder = decoder.with_limits(Limits::unlimited());
    decoder.inner().reverse_bits = whole(Tag::FillOrder, 1) == 2;
    let mut picture = read_chunks(&mut decoder, &layout, size)?;
    if matches!(model, Model::Cmyk) {
        profile::cmyk_to_rgb(picture.pixels_mut(), icc.as_deref());
        if has_alpha {
            // The inks took all four channels.
            layout.channels = (0..samples).map(|sample| (sample == colours).then_some(3)).collect();
            picture.combine(&read_chunks(&mut decoder, &layout, size)?, Point::ZERO, |colour, mask| {
                colour.with_alpha(mask.a)
            });
        }
    } else {
        let premultiplied = has_alpha && extras.first() == Some(&1);
        for pixel in picture.pixels_mut() {
            let colour = model.colour(*pixel).with_alpha(if has_alpha { pixel.a } else { 255 });
            *pixel = if premultiplied { straight(colour) } else { colour };
        }
    }

    let mut decoded = Decoded { dpi, profile: icc, orientation: directory.orientation(), ..picture.into() };
    decoded.drop_if(decoder.more_images(), Dropped::Pages);
    decoded.drop_if(bits > 8, Dropped::Depth);
    decoded.drop_if(matches!(model, Model::Cmyk), Dropped::Cmyk);
    Ok(decoded)
}

impl Model {
    fn colour(&self, samples: Rgba) -> Rgba {
        match self {
            Self::Grey { inverted } => {
                let grey = if *inverted { !samples.r } else { samples.r };
                Rgba::new(grey, grey, grey, 255)
            }
            Self::Palette(colours) => colours.get(usize::from(samples.r)).copied().unwrap_or(Rgba::BLACK),
            Self::YCbCr => profile::ycbcr_to_rgb(samples),
            Self::Rgb | Self::Cmyk => samples,
        }
    }
}

/// All the reds, then all the greens, then all the blues.
fn palette(map: &[u16]) -> Vec<Rgba> {
    let count = map.len() / 3;
    // Some programs write 8-bit values where 16-bit ones belong.
    let narrow = map.iter().all(|&value| value < 256);
    let level = |at: usize| if narrow { map[at] as u8 } else { to_eight_bits(map[at]) };
    (0..count).map(|i| Rgba::new(level(i), level(count + i), level(2 * count + i), 255)).collect()
}

fn straight(pixel: Rgba) -> Rgba {
    let alpha = u32::from(pixel.a.max(1));
    let divide = |value: u8| ((u32::from(value) * 255 + alpha / 2) / alpha).min(255) as u8;
    Rgba::new(divide(pixel.r), divide(pixel.g), divide(pixel.b), pixel.a)
}

/// A picture whose channels hold the samples of every strip or tile, at 8 bits each.
fn read_chunks(
    decoder: &mut Decoder<Plain<'_, impl Input>>,
    layout: &Layout,
    size: Size,
) -> Result<Picture, Cause> {
    let mut picture = Picture::clear(size)?;
    let (width, height) = decoder.chunk_dimensions();
    let chunk = Size::new(width, height.min(size.height)).checked()?;
    check_memory(
        u64::from(width)
            * u64::from(decoder.chunk_data_dimensions(0).1)
            * layout.channels.len() as u64
            * u64::from(layout.bits)
            / 4,
    )?;

    let grid = Size::new(size.width.div_ceil(chunk.width), size.height.div_ceil(chunk.height));
    let planes = layout.channels.chunks(if layout.planar { 1 } else { layout.channels.len() });
    let chunks = planes.flat_map(|channels| grid.rect().points().map(move |cell| (channels, cell)));
    for (index, (channels, cell)) in chunks.enumerate() {
        let (left, top) = (cell.x * chunk.width as i32, cell.y * chunk.height as i32);
        let rect = Rect::new(left, top, left + chunk.width as i32, top + chunk.height as i32)
            .intersect(picture.rect());
        let data = if let Some(fax) = layout.fax {
            let &(offset, length) = layout.places.get(index).ok_or(Cause::CutShort)?;
            let mut coded = Vec::new();
            decoder.inner().seek(SeekFrom::Start(offset))?;
            decoder.inner().take(length).read_to_end(&mut coded)?;
            fax.decode(&coded, Size::new(chunk.width, rect.size().height))?
        } else {
            bytes_of(decoder.read_chunk(index as u32)?)?
        };
        let bits = layout.bits.min(8) as usize;
        let rows = data.chunks_exact((chunk.width as usize * channels.len() * bits).div_ceil(8));
        if rows.len() < rect.height() {
            return Err(Cause::CutShort);
        }
        let mask = u8::MAX >> (8 - bits);
        let scale = if layout.indexed { 1 } else { u8::MAX / mask };
        for (y, row) in rect.rows().zip(rows) {
            let pixels: &mut [[u8; 4]] = bytemuck::cast_slice_mut(picture.span_mut(y, rect));
            for (sample, channel) in channels.iter().enumerate() {
                let Some(channel) = *channel else { continue };
                for (x, pixel) in pixels.iter_mut().enumerate() {
                    let bit = (x * channels.len() + sample) * bits;
                    pixel[channel] = (row[bit / 8] >> (8 - bits - bit % 8) & mask) * scale;
                }
            }
        }
    }
    Ok(picture)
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
