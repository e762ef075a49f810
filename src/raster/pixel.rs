//! What the kernels need of a pixel and of a picture, so that one copy of them draws 8 and 16 bits.

use std::borrow::Cow;
use std::ops::{BitAnd, BitOr, BitXor, Not};

use bytemuck::Pod;

use super::{Error, Picture, Rgba, Size};

/// Red, green, blue and straight alpha, at some depth. Its default is clear.
pub trait Pixel: Pod + Default + Eq + Send + Sync {
    /// One channel.
    type Level: Pod + Ord + Into<u32> + Into<f32>;
    /// All four channels as one number, which vectorises where working on channels does not.
    type Word: Pod
        + Default
        + Ord
        + Not<Output = Self::Word>
        + BitAnd<Output = Self::Word>
        + BitOr<Output = Self::Word>
        + BitXor<Output = Self::Word>;
    /// The greatest level.
    const MAX: u32;

    fn channels(self) -> [u32; 4];

    /// Makes a pixel of channels that are at most [`Pixel::MAX`].
    fn from_channels(channels: [u32; 4]) -> Self;

    /// The same colour at this depth.
    #[inline(always)]
    fn from_rgba(colour: Rgba) -> Self {
        Self::from_channels(colour.channels().map(|level| level * (Self::MAX / 255)))
    }

    #[inline(always)]
    fn alpha(self) -> u32 {
        self.channels()[3]
    }

    #[inline(always)]
    fn word(self) -> Self::Word {
        bytemuck::cast(self)
    }

    /// Whether every one of `pixels` is opaque.
    #[inline(always)]
    fn all_opaque(pixels: &[Self]) -> bool {
        // Folding without an early exit lets the compiler vectorise it.
        let shared_bits = pixels.iter().fold(!Self::Word::default(), |all, pixel| all & pixel.word());
        bytemuck::cast::<_, Self>(shared_bits).alpha() == Self::MAX
    }
}

impl Pixel for Rgba {
    type Level = u8;
    type Word = u32;
    const MAX: u32 = u8::MAX as u32;

    #[inline(always)]
    fn channels(self) -> [u32; 4] {
        [self.r as u32, self.g as u32, self.b as u32, self.a as u32]
    }

    #[inline(always)]
    fn from_channels([r, g, b, a]: [u32; 4]) -> Self {
        Self::new(r as u8, g as u8, b as u8, a as u8)
    }
}

impl Pixel for [u16; 4] {
    type Level = u16;
    type Word = u64;
    const MAX: u32 = u16::MAX as u32;

    #[inline(always)]
    fn channels(self) -> [u32; 4] {
        self.map(u32::from)
    }

    #[inline(always)]
    fn from_channels(channels: [u32; 4]) -> Self {
        channels.map(|level| level as u16)
    }
}

/// A picture of either depth: a [`Picture`] or a [`DeepPicture`](super::DeepPicture).
pub trait PixelBuffer: Sized {
    type Pixel: Pixel;

    /// A wholly transparent picture.
    fn clear(size: Size) -> Result<Self, Error>;

    fn size(&self) -> Size;

    fn pixels(&self) -> &[Self::Pixel];

    fn pixels_mut(&mut self) -> &mut [Self::Pixel];

    /// The picture at 8 bits, for what judges its look.
    fn eight_bit(&self) -> Result<Cow<'_, Picture>, Error>;
}

impl PixelBuffer for Picture {
    type Pixel = Rgba;

    fn clear(size: Size) -> Result<Self, Error> {
        Self::clear(size)
    }

    fn size(&self) -> Size {
        self.size()
    }

    fn pixels(&self) -> &[Rgba] {
        self.pixels()
    }

    fn pixels_mut(&mut self) -> &mut [Rgba] {
        self.pixels_mut()
    }

    fn eight_bit(&self) -> Result<Cow<'_, Picture>, Error> {
        Ok(Cow::Borrowed(self))
    }
}
