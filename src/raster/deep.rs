//! Pictures with 16 bits a channel, which the command line carries from one file to the next.

use std::borrow::Cow;
use std::fmt;

use rayon::prelude::*;

use super::storage::zeroed;
use super::{Error, Picture, Pixel, PixelBuffer, Rgba, Size};

/// A grid of pixels with red, green, blue and straight alpha of 16 bits each, in rows from the top.
/// It has the limits of a [`Picture`].
#[derive(Clone, PartialEq, Eq)]
pub struct DeepPicture {
    size: Size,
    pixels: Vec<[u16; 4]>,
}

impl DeepPicture {
    /// A wholly transparent picture.
    pub fn clear(size: Size) -> Result<Self, Error> {
        Ok(Self { size, pixels: zeroed(size.checked()?.area())? })
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn pixels(&self) -> &[[u16; 4]] {
        &self.pixels
    }

    pub fn pixels_mut(&mut self) -> &mut [[u16; 4]] {
        &mut self.pixels
    }

    /// The picture with each channel rounded to the nearest of 256 levels.
    pub fn rounded(&self) -> Result<Picture, Error> {
        let mut picture = Picture::clear(self.size)?;
        let pairs = picture.pixels_mut().par_iter_mut().zip(&self.pixels).with_min_len(1 << 16);
        pairs.for_each(|(out, deep)| {
            *out = Rgba::from_channels(deep.channels().map(|level| (level + 128) / 257))
        });
        Ok(picture)
    }
}

impl PixelBuffer for DeepPicture {
    type Pixel = [u16; 4];

    fn clear(size: Size) -> Result<Self, Error> {
        Self::clear(size)
    }

    fn size(&self) -> Size {
        self.size()
    }

    fn pixels(&self) -> &[[u16; 4]] {
        self.pixels()
    }

    fn pixels_mut(&mut self) -> &mut [[u16; 4]] {
        self.pixels_mut()
    }

    fn eight_bit(&self) -> Result<Cow<'_, Picture>, Error> {
        self.rounded().map(Cow::Owned)
    }
}

impl fmt::Debug for DeepPicture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DeepPicture({})", self.size)
    }
}
