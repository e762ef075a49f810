//! From a decoder's packed samples to RGBA, in place wherever they fit.

use crate::file::Cause;
use crate::raster::{Picture, Rgba, Size, zeroed_bytes};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SampleWidth {
    Eight,
    SixteenBigEndian,
    SixteenNative,
}

pub fn to_eight_bits(sample: u16) -> u8 {
    ((u32::from(sample) + 128) / 257) as u8
}

/// A picture from the samples that `fill` writes: grey, grey and alpha, RGB or RGBA, by `channels`.
pub fn read_samples(
    size: Size,
    channels: usize,
    depth: SampleWidth,
    fill: impl FnOnce(&mut [u8]) -> Result<(), Cause>,
) -> Result<Picture, Cause> {
    let mut picture = Picture::clear(size)?;
    let count = size.area() as usize * channels;
    let packed = &mut picture.bytes_mut()[..count];
    if depth == SampleWidth::Eight {
        fill(packed)?;
    } else {
        let mut wide = zeroed_bytes(2 * count as u64)?;
        fill(&mut wide)?;
        let read =
            if depth == SampleWidth::SixteenBigEndian { u16::from_be_bytes } else { u16::from_ne_bytes };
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

/// Works from the last row up, so that no sample is overwritten before it is read.
fn spread<const N: usize>(picture: &mut Picture, pixel: impl Fn([u8; N]) -> Rgba) {
    let mut line = vec![[0; N]; picture.width()];
    for y in picture.rect().rows().rev() {
        line.copy_from_slice(
            &picture.bytes().as_chunks().0[y as usize * picture.width()..][..picture.width()],
        );
        picture.row_mut(y).iter_mut().zip(&line).for_each(|(out, &samples)| *out = pixel(samples));
    }
}
