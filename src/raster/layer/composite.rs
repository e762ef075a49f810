//! The compositing kernel: one layer on what lies below it, with straight alpha.
//!
//! A row is taken in short runs. Most runs of a layer are clear, or opaque, or lie on something opaque, and
//! each of those has a quick way. A pixel's result never depends on which run it falls in.

use super::{BlendMode, LayerOpacity};
use crate::raster::{Pixel, Rgba};

/// The pixels in a run.
const RUN: usize = 64;

pub fn lay_row(below: &mut [Rgba], above: &[Rgba], opacity: LayerOpacity, blend: BlendMode) {
    let scale = AlphaScale::from(opacity);
    let is_plain = opacity == LayerOpacity::FULL && blend == BlendMode::Normal;
    for (below, above) in below.chunks_mut(RUN).zip(above.chunks(RUN)) {
        if is_blank(above) && !blend.masks() {
            continue;
        }
        if is_plain && (Rgba::all_opaque(above) || is_blank(below)) {
            below.copy_from_slice(above);
        } else if blend == BlendMode::Normal && Rgba::all_opaque(below) {
            for (below, &above) in below.iter_mut().zip(above) {
                *below = over_opaque(*below, above, scale.apply(above.a));
            }
        } else {
            for (below, &above) in below.iter_mut().zip(above) {
                *below = match (scale.apply(above.a), below.a) {
                    // Even the colour that a clear pixel hides is kept, as a flat picture keeps it.
                    _ if is_plain && *below == Rgba::TRANSPARENT => above,
                    (0, _) if !blend.masks() => *below,
                    (alpha, 255) if blend == BlendMode::Normal => over_opaque(*below, above, alpha),
                    (alpha, _) => blended(*below, above.with_alpha(alpha), blend),
                };
            }
        }
    }
}

/// A layer's opacity in 65,536ths, which scales an alpha without a division.
#[derive(Clone, Copy)]
struct AlphaScale(u32);

impl From<LayerOpacity> for AlphaScale {
    fn from(opacity: LayerOpacity) -> Self {
        Self((opacity.fraction() * 65_536.0).round() as u32)
    }
}

impl AlphaScale {
    #[inline(always)]
    fn apply(self, alpha: u8) -> u8 {
        ((u32::from(alpha) * self.0 + 0x8000) >> 16) as u8
    }
}

/// Whether every pixel is clear and hides no colour.
#[inline(always)]
pub fn is_blank(pixels: &[Rgba]) -> bool {
    // Folding without an early exit lets the compiler vectorise it.
    pixels.iter().fold(0, |any, pixel| any | pixel.word()) == 0
}

/// The colour of `above` at `alpha` over an opaque pixel, rounded to the nearest level.
#[inline(always)]
fn over_opaque(below: Rgba, above: Rgba, alpha: u8) -> Rgba {
    // Two channels are worked at once, each in its own half of a word.
    const HALVES: u32 = 0x00ff_00ff;
    let alpha = u32::from(alpha);
    let mix = |below: u32, above: u32| {
        let sum = (above & HALVES) * alpha + (below & HALVES) * (255 - alpha) + 0x0080_0080;
        ((sum + ((sum >> 8) & HALVES)) >> 8) & HALVES
    };
    let [below, above] = [below.word(), above.word()];
    bytemuck::cast((mix(below, above) | (mix(below >> 8, above >> 8) << 8)) | Rgba::BLACK.word())
}

/// The general case.
#[inline(always)]
fn blended(below: Rgba, above: Rgba, blend: BlendMode) -> Rgba {
    let fraction = |level: u8| f32::from(level) / 255.0;
    let colour = |pixel: Rgba| [fraction(pixel.r), fraction(pixel.g), fraction(pixel.b)];
    let [below_colour, above_colour] = [colour(below), colour(above)];
    let mixed = blend.mix(below_colour, above_colour);
    let [only_below, only_above, both] = blend.shares(fraction(below.a), fraction(above.a));
    let alpha = (both + only_below + only_above).min(1.0);
    if alpha < 0.5 / 255.0 {
        return Rgba::TRANSPARENT;
    }
    let to_level = 255.0 / alpha;
    let channel = |index: usize| {
        let sum = both * mixed[index] + only_below * below_colour[index] + only_above * above_colour[index];
        (sum * to_level + 0.5) as u8
    };
    Rgba::new(channel(0), channel(1), channel(2), (alpha * 255.0 + 0.5) as u8)
}
