//! Colour profiles. Pixels stay in their file's RGB space, and are converted only on the way out.

use std::sync::Arc;

use moxcms::{ColorProfile, DataColorSpace, Layout, Transform8BitExecutor, TransformOptions};

use super::Metadata;
use crate::raster::Rgba;

/// Whether an ICC profile describes RGB, which its header says.
pub fn is_rgb(profile: &[u8]) -> bool {
    profile.get(16..20) == Some(b"RGB ")
}

/// Converts pixels from some profile to sRGB.
#[derive(Clone)]
pub struct ToSrgb(Arc<Transform8BitExecutor>);

impl ToSrgb {
    /// `None` if the pixels are sRGB already, or the profile cannot be read.
    pub fn new(metadata: &Metadata) -> Option<Self> {
        let convert = Self::from_profile(metadata.profile.as_deref()?, DataColorSpace::Rgb)?;
        // The many sRGB profiles differ by rounding, which is no reason to change a pixel.
        let level = |i: u32| (i % 6 * 51) as u8;
        let probes: Vec<Rgba> =
            (0..216).map(|i| Rgba::new(level(i), level(i / 6), level(i / 36), 255)).collect();
        let mut converted = probes.clone();
        convert.apply(&mut converted);
        probes.iter().zip(&converted).any(|(before, after)| before.distance(*after) > 2).then_some(convert)
    }

    pub(super) fn from_profile(profile: &[u8], space: DataColorSpace) -> Option<Self> {
        let source =
            ColorProfile::new_from_slice(profile).ok().filter(|profile| profile.color_space == space)?;
        let srgb = ColorProfile::new_srgb();
        source
            .create_transform_8bit(Layout::Rgba, &srgb, Layout::Rgba, TransformOptions::default())
            .ok()
            .map(Self)
    }

    pub fn apply(&self, pixels: &mut [Rgba]) {
        let mut buffer = [0; 4096];
        for block in bytemuck::cast_slice_mut::<Rgba, u8>(pixels).chunks_mut(buffer.len()) {
            let converted = &mut buffer[..block.len()];
            // It fails only on lengths that differ or are not whole pixels.
            if self.0.transform(block, converted).is_ok() {
                block.copy_from_slice(converted);
            }
        }
    }
}

/// Converts pixels that hold cyan, magenta, yellow and black ink to opaque sRGB.
pub fn cmyk_to_rgb(pixels: &mut [Rgba], profile: Option<&[u8]>) {
    if let Some(convert) = profile.and_then(|profile| ToSrgb::from_profile(profile, DataColorSpace::Cmyk)) {
        convert.apply(pixels);
        pixels.iter_mut().for_each(|pixel| pixel.a = 255);
        return;
    }
    for pixel in pixels {
        let light = |ink: u8| ((u32::from(!ink) * u32::from(!pixel.a) + 127) / 255) as u8;
        *pixel = Rgba::new(light(pixel.r), light(pixel.g), light(pixel.b), 255);
    }
}

/// Converts luma and two chroma channels, as JPEG defines them, to RGB. The fourth is left alone.
pub fn ycbcr_to_rgb(pixel: Rgba) -> Rgba {
    let (y, blue, red) = (f32::from(pixel.r), f32::from(pixel.g) - 128.0, f32::from(pixel.b) - 128.0);
    let [r, g, b] =
        [y + 1.402 * red, y - 0.344_136 * blue - 0.714_136 * red, y + 1.772 * blue].map(|v| v.round() as u8);
    Rgba::new(r, g, b, pixel.a)
}
