//! Layers: pictures of one size that are laid over each other, each in its own style.
//!
//! [`LayerStyle::lay_row`] is the only place where layers are composited, so the window, a saved file and
//! the command line all show the same pixels.

mod blend;
mod composite;
mod sparse;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::{Error, Picture, Progress, Rgba, Size};
pub use blend::BlendMode;

/// The most layers that a page can have.
pub const MAX_LAYERS: usize = 1_000;
/// The most pixels that a page's layers can have together, each counted at the size of the canvas.
pub const MAX_LAYER_PIXELS: u64 = 1_000_000_000;

/// One layer of a page. Its picture always has the size of the canvas.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub picture: Arc<Picture>,
    pub style: LayerStyle,
}

impl Layer {
    /// Lays as many of its pixels as `below` has, from the one at the index `start`.
    pub fn lay_from(&self, start: usize, below: &mut [Rgba]) {
        self.style.lay_row(below, &self.picture.pixels()[start..][..below.len()]);
    }
}

/// All that a layer has beside its pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct LayerStyle {
    pub name: String,
    pub opacity: LayerOpacity,
    pub visible: bool,
    pub blend: BlendMode,
}

impl Default for LayerStyle {
    /// The style of a flat picture's only layer.
    fn default() -> Self {
        Self {
            name: "Background".into(),
            opacity: LayerOpacity::FULL,
            visible: true,
            blend: BlendMode::Normal,
        }
    }
}

impl LayerStyle {
    /// Whether a layer of this style, when alone, shows just its pixels.
    pub fn is_plain(&self) -> bool {
        self.visible && self.opacity == LayerOpacity::FULL && self.blend == BlendMode::Normal
    }

    /// Lays a run of a layer's pixels over the same run of what lies below it. A hidden layer changes nothing.
    pub fn lay_row(&self, below: &mut [Rgba], above: &[Rgba]) {
        debug_assert_eq!(below.len(), above.len());
        if self.visible {
            dispatch!(Level::new(), _ => composite::lay_row(below, above, self.opacity, self.blend));
        }
    }
}

/// How much of a layer shows, from nothing to all of it, in ten-thousandths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LayerOpacity(u16);

impl LayerOpacity {
    pub const FULL: Self = Self(10_000);

    /// The opacity nearest to `fraction`, which runs from 0 to 1. What is not a number counts as full.
    pub fn from_fraction(fraction: f32) -> Self {
        if fraction.is_nan() {
            return Self::FULL;
        }
        Self((fraction.clamp(0.0, 1.0) * f32::from(Self::FULL.0)).round() as u16)
    }

    /// The opacity from 0 to 1.
    pub fn fraction(self) -> f32 {
        f32::from(self.0) / f32::from(Self::FULL.0)
    }
}

/// Fails if `count` layers on a canvas of `size` are past the limits.
pub fn check_layers(count: usize, size: Size) -> Result<(), Error> {
    let area = size.checked()?.area();
    if count > MAX_LAYERS || count as u64 * area > MAX_LAYER_PIXELS {
        return Err(Error::TooManyLayers { count, size });
    }
    Ok(())
}

/// The picture that `layers` show together. The bottom one comes first. A single plain layer is not copied.
pub fn flatten(layers: &[Layer], progress: &Progress) -> Result<Arc<Picture>, Error> {
    if let [only] = layers
        && only.style.is_plain()
    {
        return Ok(only.picture.clone());
    }
    lay_bands(layers, progress, |start, band| layers.iter().for_each(|layer| layer.lay_from(start, band)))
        .map(Arc::new)
}

/// Makes a picture of the size of `layers` on all cores. `lay` is given a blank band of its pixels to lay them on,
/// and the index of the first.
pub fn lay_bands(
    layers: &[Layer],
    progress: &Progress,
    lay: impl Fn(usize, &mut [Rgba]) + Sync,
) -> Result<Picture, Error> {
    const BAND: usize = 1 << 16;
    let size = layers.first().ok_or(Error::Empty)?.picture.size();
    let mut flat = Picture::clear(size)?;
    progress.begin(size.area());
    let bands = flat.pixels_mut().par_chunks_mut(BAND).enumerate();
    bands.with_min_len(Picture::PIXELS_A_THREAD / BAND / layers.len()).try_for_each(|(index, band)| {
        lay(index * BAND, band);
        progress.advance(band.len() as u64)
    })?;
    Ok(flat)
}
