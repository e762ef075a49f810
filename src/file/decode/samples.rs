//! From a decoder's packed samples to straight RGBA, in place wherever they fit.

use crate::file::Cause;
use crate::raster::{Picture, Rgba, Size, zeroed_bytes};

/// How a decoder writes each sample.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SampleWidth {
    Eight,
    SixteenBigEndian,
    SixteenNative,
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
    let packed = &mut picture.bytes_mut()[..count];
    if width == SampleWidth::Eight {
        fill(packed)?;
    } else {
        let mut wide = zeroed_bytes(2 * count as u64)?;
        fill(&mut wide)?;
        let read = if width == SampleWidth::SixteenNative { u16::from_ne_bytes } else { u16::from_be_bytes };
        for (byte, &pair) in packed.iter_mut().zip(wide.as_chunks().0) {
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
    let alpha = u32::from(pixel.a.max(1));
    let divide = |level: u8| ((u32::from(level) * 255 + alpha / 2) / alpha).min(255) as u8;
    Rgba::new(divide(pixel.r), divide(pixel.g), divide(pixel.b), pixel.a)
}
