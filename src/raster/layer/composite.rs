//! The compositing kernel: one layer on what lies below it, with straight alpha.
//!
//! A row is taken in short runs. Most runs of a layer are clear, or opaque, or lie on something opaque, and
//! each of those has a quick way. A pixel's result never depends on which run it falls in. The loops work on
//! whole words and have no branches, so that the compiler vectorises them.

use super::{BlendMode, LayerOpacity};
use crate::raster::{Pixel, Rgba};

/// The pixels in a run.
const RUN: usize = 64;

#[inline(always)]
pub fn lay_row(below: &mut [Rgba], above: &[Rgba], opacity: LayerOpacity, blend: BlendMode) {
    // In 65,536ths, which scale an alpha without a division.
    let scale = (opacity.fraction() * 65_536.0).round() as u32;
    let is_plain = opacity == LayerOpacity::FULL && blend == BlendMode::Normal;
    let mut faded = [Rgba::TRANSPARENT; RUN];
    for (below, mut above) in below.chunks_mut(RUN).zip(above.chunks(RUN)) {
        if is_blank(above) && !blend.masks() {
            continue;
        }
        if !is_plain {
            fade(above, scale, &mut faded);
            above = &faded[..above.len()];
        }
        if blend != BlendMode::Normal {
            lay_blended(below, above, blend);
        } else if Rgba::all_opaque(above) || is_blank(below) {
            below.copy_from_slice(above);
        } else if Rgba::all_opaque(below) {
            lay_on_opaque(below, above);
        } else {
            lay_pixels(below, above, BlendMode::Normal);
        }
    }
}

/// Whether every pixel is clear and hides no colour.
#[inline(always)]
pub fn is_blank(pixels: &[Rgba]) -> bool {
    pixels.iter().fold(0, |any, pixel| any | pixel.word()) == 0
}

/// Red, green, blue and alpha.
#[inline(always)]
fn unpack(pixel: Rgba) -> [u32; 4] {
    let word = u32::from_le(pixel.word());
    [word & 255, (word >> 8) & 255, (word >> 16) & 255, word >> 24]
}

#[inline(always)]
fn pack([r, g, b, a]: [u32; 4]) -> Rgba {
    bytemuck::cast((r | (g << 8) | (b << 16) | (a << 24)).to_le())
}

/// Scales each alpha. A pixel that is then clear hides no colour.
#[inline(always)]
fn fade(pixels: &[Rgba], scale: u32, out: &mut [Rgba]) {
    for (out, &pixel) in out.iter_mut().zip(pixels) {
        let [r, g, b, alpha] = unpack(pixel);
        let alpha = (alpha * scale + 0x8000) >> 16;
        *out = pack(if alpha == 0 { [0; 4] } else { [r, g, b, alpha] });
    }
}

/// Normal mode on opaque pixels, in 16 bits a channel. It rounds to the nearest level, as [`laid`] does.
#[inline(always)]
fn lay_on_opaque(below: &mut [Rgba], above: &[Rgba]) {
    let mut colours = [Rgba::TRANSPARENT; RUN];
    let mut alphas = [Rgba::TRANSPARENT; RUN];
    for ((colour, alpha), &pixel) in colours.iter_mut().zip(&mut alphas).zip(above) {
        let [r, g, b, a] = unpack(pixel);
        (*colour, *alpha) = (pack([r, g, b, 255]), pack([a; 4]));
    }
    let [colours, alphas]: [&[u8]; 2] = [bytemuck::cast_slice(&colours), bytemuck::cast_slice(&alphas)];
    for ((level, &above), &alpha) in
        bytemuck::cast_slice_mut::<_, u8>(below).iter_mut().zip(colours).zip(alphas)
    {
        let sum = u16::from(above) * u16::from(alpha) + u16::from(*level) * u16::from(255 - alpha) + 128;
        *level = ((sum + (sum >> 8)) >> 8) as u8;
    }
}

/// Gives the commonest modes a loop of their own, since one that asks for the mode at each pixel is not vectorised.
#[inline(always)]
fn lay_blended(below: &mut [Rgba], above: &[Rgba], blend: BlendMode) {
    if blend == BlendMode::Multiply {
        lay_pixels(below, above, BlendMode::Multiply);
    } else if blend == BlendMode::Screen {
        lay_pixels(below, above, BlendMode::Screen);
    } else if blend == BlendMode::Overlay {
        lay_pixels(below, above, BlendMode::Overlay);
    } else {
        lay_pixels(below, above, blend);
    }
}

#[inline(always)]
fn lay_pixels(below: &mut [Rgba], above: &[Rgba], blend: BlendMode) {
    for (below, &above) in below.iter_mut().zip(above) {
        let [under, over, mixed] = [below.word(), above.word(), laid(*below, above, blend).word()];
        let untouched = if unpack(above)[3] == 0 && !blend.masks() { under } else { mixed };
        // On nothing, even the colour that a clear pixel hides is kept, as a flat picture keeps it.
        *below = bytemuck::cast(if under == 0 && blend == BlendMode::Normal { over } else { untouched });
    }
}

/// The general case.
#[inline(always)]
fn laid(below: Rgba, above: Rgba, blend: BlendMode) -> Rgba {
    let fraction = |level: u32| level as i32 as f32 * (1.0 / 255.0);
    let split = |[r, g, b, a]: [u32; 4]| ([fraction(r), fraction(g), fraction(b)], fraction(a));
    let (below_colour, below_alpha) = split(unpack(below));
    let (above_colour, above_alpha) = split(unpack(above));
    let mixed = blend.mix(below_colour, above_colour);
    let [only_below, only_above, both] = blend.shares(below_alpha, above_alpha);
    let alpha = (both + only_below + only_above).min(1.0);
    let to_level = if alpha < 0.5 / 255.0 { 0.0 } else { 255.0 / alpha };
    let channel = |index: usize| {
        let sum = both * mixed[index] + only_below * below_colour[index] + only_above * above_colour[index];
        nearest_level(sum * to_level)
    };
    pack([channel(0), channel(1), channel(2), nearest_level(alpha * 255.0)])
}

/// Rounds by adding 2²³, which leaves the whole number in a float's lowest bits. A cast would not vectorise.
#[inline(always)]
fn nearest_level(level: f32) -> u32 {
    (level.clamp(0.0, 255.0) + 8_388_608.0).to_bits() & 255
}
