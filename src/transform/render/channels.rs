//! Takes one channel out of pixels that lie in vector lanes, and puts it back.
//!
//! A pixel is one word of 32 bits, or at 16 bits a channel two, and each word has a vector of its own.

use std::marker::PhantomData;

use fearless_simd::prelude::*;

use super::lanes::load;
use crate::raster::Pixel;

/// The number of the alpha channel.
pub const ALPHA: usize = 3;

/// Where one channel lies in the words of a pixel.
pub struct ChannelBits<P> {
    word: usize,
    shift: u32,
    pixel: PhantomData<P>,
}

impl<P: Pixel> ChannelBits<P> {
    /// The words in a pixel.
    pub const WORDS: usize = size_of::<P>() / 4;

    pub fn new(channel: usize) -> Self {
        let only = [P::from_channels(std::array::from_fn(|index| u32::from(index == channel)))];
        let words: &[u32] = &bytemuck::pod_collect_to_vec(&only);
        let word = usize::from(words[0] == 0);
        Self { word, shift: words[word].trailing_zeros(), pixel: PhantomData }
    }

    /// This channel of one position's pixels.
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, pixels: &[u32]) -> S::f32s {
        let word: S::u32s = load(simd, pixels, self.word);
        ((word >> self.shift) & P::MAX).bitcast::<S::i32s>().to_float()
    }

    /// Fills `samples` with this channel of `pixels`, multiplied by `alpha` if that is given.
    #[inline(always)]
    pub fn unpack<S: Simd>(&self, simd: S, pixels: &[u32], alpha: Option<&Self>, samples: &mut [f32]) {
        let lanes = S::f32s::LEN;
        for (pixels, out) in pixels.chunks_exact(Self::WORDS * lanes).zip(samples.chunks_exact_mut(lanes)) {
            let mut sample = self.get(simd, pixels);
            if let Some(alpha) = alpha {
                sample *= alpha.get(simd, pixels) * (1.0 / P::MAX as f32);
            }
            sample.store_slice(out);
        }
    }

    /// Sets this channel of `pixels` to the rounded `samples`, divided by `alphas` if those are given.
    #[inline(always)]
    pub fn pack<S: Simd>(&self, simd: S, samples: &[f32], alphas: Option<&[f32]>, pixels: &mut [u32]) {
        /// Adding this leaves the nearest whole number in a float's low bits.
        const ROUNDER: f32 = (1 << 23) as f32;
        let lanes = S::f32s::LEN;
        let greatest = S::f32s::splat(simd, P::MAX as f32);
        for (index, pixels) in pixels.chunks_exact_mut(Self::WORDS * lanes).enumerate() {
            let mut sample: S::f32s = load(simd, samples, index);
            if let Some(alphas) = alphas {
                // Below a half, alpha rounds to nothing and the colour is not used.
                sample *= greatest / load::<S, S::f32s>(simd, alphas, index).max(0.5);
            }
            let level = (sample.max(0.0).min(greatest) + ROUNDER).to_bits() & P::MAX;
            let others = load::<S, S::u32s>(simd, pixels, self.word) & !(P::MAX << self.shift);
            (others | (level << self.shift)).store_slice(&mut pixels[self.word * lanes..][..lanes]);
        }
    }
}
