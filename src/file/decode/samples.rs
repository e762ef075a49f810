//! From a decoder's packed samples to straight RGBA, in place wherever they fit.

use crate::file::Cause;
use crate::raster::{DeepPicture, Picture, Rgba, Size, fill_while_prefaulting, zeroed_bytes};

/// How a decoder writes each sample.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SampleWidth {
    Eight,
    SixteenBigEndian,
    SixteenNative,
}

impl SampleWidth {
    /// How to read one sample of 16 bits.
    fn reader(self) -> fn([u8; 2]) -> u16 {
        if self == Self::SixteenNative { u16::from_ne_bytes } else { u16::from_be_bytes }
    }
}

/// The nearest 8-bit level to a 16-bit one.
pub fn to_eight_bits(sample: u16) -> u8 {
    ((u32::from(sample) + 128) / 257) as u8
}

/// A picture from the samples that `fill` writes: grey, grey and alpha, RGB or RGBA, by `channels`.
pub fn read_samples(
    size: Size,
    channels: usize,
    width: SampleWidth,
    fill: impl FnOnce(&mut [u8]) -> Result<(), Cause>,
) -> Result<Picture, Cause> {
    let mut picture = Picture::clear(size)?;
    let count = size.area() as usize * channels;
    if width == SampleWidth::Eight {
        fill_while_prefaulting(picture.bytes_mut(), |bytes| fill(&mut bytes[..count]))?;
    } else {
        let mut wide = zeroed_bytes(2 * count as u64)?;
        fill_while_prefaulting(&mut wide, fill)?;
        let read = width.reader();
        for (byte, &pair) in picture.bytes_mut().iter_mut().zip(wide.as_chunks().0) {
            *byte = to_eight_bits(read(pair));
        }
    }
    match channels {
        1 => spread(&mut picture, |[grey]| Rgba::new(grey, grey, grey, 255)),
        2 => spread(&mut picture, |[grey, alpha]| Rgba::new(grey, grey, grey, alpha)),
        3 => spread(&mut picture, |[r, g, b]| Rgba::new(r, g, b, 255)),
        _ => {}
    }
    Ok(picture)
}

/// Does what [`read_samples`] does for samples of 16 bits, and keeps them all.
pub fn read_deep_samples(
    size: Size,
    channels: usize,
    width: SampleWidth,
    fill: impl FnOnce(&mut [u8]) -> Result<(), Cause>,
) -> Result<DeepPicture, Cause> {
    let mut picture = DeepPicture::clear(size)?;
    let mut packed = zeroed_bytes(2 * size.area() * channels as u64)?;
    fill_while_prefaulting(&mut packed, fill)?;
    let read = width.reader();
    for (pixel, samples) in picture.pixels_mut().iter_mut().zip(packed.as_chunks().0.chunks(channels)) {
        let level = |channel: usize| read(samples[channel]);
        *pixel = match channels {
            1 => [level(0), level(0), level(0), u16::MAX],
            2 => [level(0), level(0), level(0), level(1)],
            3 => [level(0), level(1), level(2), u16::MAX],
            _ => [level(0), level(1), level(2), level(3)],
        };
    }
    Ok(picture)
}

/// Widens pixels of `N` samples, packed at the start of the picture's bytes, to fill it. It works from
/// the last row up, so that no sample is overwritten before it is read.
fn spread<const N: usize>(picture: &mut Picture, pixel: impl Fn([u8; N]) -> Rgba) {
    let width = picture.width();
    let mut packed_row = vec![[0; N]; width];
    for y in picture.rect().rows().rev() {
        packed_row.copy_from_slice(&picture.bytes().as_chunks().0[y as usize * width..][..width]);
        picture.row_mut(y).iter_mut().zip(&packed_row).for_each(|(out, &samples)| *out = pixel(samples));
    }
}

/// Divides a premultiplied pixel's colour by its alpha.
pub fn unpremultiplied(pixel: Rgba) -> Rgba {
    let divide = |level: u8| divided_by_alpha(level.into(), pixel.a.into(), u8::MAX.into()) as u8;
    Rgba::new(divide(pixel.r), divide(pixel.g), divide(pixel.b), pixel.a)
}

/// Does the same at 16 bits.
pub fn unpremultiplied_deep([red, green, blue, alpha]: [u16; 4]) -> [u16; 4] {
    let divide = |level: u16| divided_by_alpha(level.into(), alpha.into(), u16::MAX.into()) as u16;
    [divide(red), divide(green), divide(blue), alpha]
}

fn divided_by_alpha(level: u32, alpha: u32, opaque: u32) -> u32 {
    ((level * opaque + alpha / 2) / alpha.max(1)).min(opaque)
}
