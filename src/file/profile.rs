//! Colour profiles. Pixels stay in their file's RGB space, and are converted only on the way out.

use std::sync::Arc;

use moxcms::{
    Chromaticity, CicpProfile, ColorPrimaries, ColorProfile, DataColorSpace, Layout, LocalizableString,
    MatrixCoefficients, ProfileText, ToneReprCurve, Transform8BitExecutor, TransformOptions,
    curve_from_gamma,
};

use super::Metadata;
use crate::raster::Rgba;

/// A profile's bytes, with a fixed date so that saving twice gives the same file.
fn encoded(profile: &ColorProfile) -> Option<Vec<u8>> {
    let mut bytes = profile.encode().ok()?;
    bytes.get_mut(24..36)?.copy_from_slice(&[7, 208, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0]);
    Some(bytes)
}

/// The bytes of a profile that we made, under a name that says where it came from.
fn described(mut profile: ColorProfile, name: &str) -> Option<Vec<u8>> {
    let text = LocalizableString::new("en".into(), "US".into(), name.into());
    profile.description = Some(ProfileText::Localizable(vec![text]));
    profile.cicp = None;
    encoded(&profile)
}

/// A profile with sRGB's primaries and another tone curve.
fn with_curve(curve: ToneReprCurve) -> ColorProfile {
    let mut profile = ColorProfile::new_srgb();
    [profile.red_trc, profile.green_trc, profile.blue_trc] = [(); 3].map(|()| Some(curve.clone()));
    profile
}

/// The profile of Adobe RGB, which cameras name and do not embed.
pub fn adobe_rgb() -> Option<Vec<u8>> {
    encoded(&ColorProfile::new_adobe_rgb())
}

/// An RGB profile in which greys look as they do in a grey one.
pub fn from_grey(grey: &[u8]) -> Option<Vec<u8>> {
    let curve = ColorProfile::new_from_slice(grey).ok()?.gray_trc?;
    described(with_curve(curve), "RGB with a grey profile's curve")
}

/// The profile that the code points of ITU-T H.273 describe. It is `None` for sRGB, and for what is
/// unknown or unspecified.
pub fn from_code_points(primaries: u8, transfer: u8) -> Option<Vec<u8>> {
    const SRGB_CURVE: u8 = 13;
    // Still pictures that state a video camera's curve, or none, are shown with sRGB's everywhere.
    let transfer = if matches!(transfer, 1 | 2 | 6 | 14 | 15) { SRGB_CURVE } else { transfer };
    let primaries = if primaries == 2 { 1 } else { primaries };
    if (primaries, transfer) == (1, SRGB_CURVE) {
        return None;
    }
    let profile = ColorProfile::new_from_cicp(CicpProfile {
        color_primaries: primaries.try_into().ok()?,
        transfer_characteristics: transfer.try_into().ok()?,
        matrix_coefficients: MatrixCoefficients::Identity,
        full_range: true,
    });
    profile.red_trc.as_ref()?;
    described(profile, &format!("H.273 primaries {primaries}, transfer {transfer}"))
}

/// The colour primaries and the transfer, as H.273 numbers them, that a profile says it stands for.
pub fn code_points(profile: &[u8]) -> Option<[u8; 2]> {
    // Few profiles have the tag, and the others need not be parsed.
    memchr::memmem::find(profile, b"cicp")?;
    let points = ColorProfile::new_from_slice(profile).ok()?.cicp?;
    Some([points.color_primaries as u8, points.transfer_characteristics as u8])
}

/// The matrix from linear light in an HDR picture's primaries, as H.273 numbers them, to sRGB's.
pub fn matrix_to_srgb(primaries: u8) -> [[f32; 3]; 3] {
    let source = match primaries {
        1 | 5..=7 => ColorProfile::new_srgb(),
        11 | 12 => ColorProfile::new_display_p3(),
        _ => ColorProfile::new_bt2020(),
    };
    source.transform_matrix(&ColorProfile::new_srgb()).v.map(|row| row.map(|factor| factor as f32))
}

/// The profile for PNG's encoding gamma, and the x and y of its white, red, green and blue. It is
/// `None` for values that only stand for sRGB.
pub fn from_gamma(gamma: Option<f32>, points: Option<[f32; 8]>) -> Option<Vec<u8>> {
    const SRGB: [f32; 8] = [0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06];
    let gamma = gamma.filter(|gamma| (0.05..20.0).contains(gamma) && (gamma * 2.2 - 1.0).abs() > 0.02);
    let differs =
        |points: &[f32; 8]| points.iter().zip(SRGB).any(|(point, usual)| (point - usual).abs() > 0.005);
    let points =
        points.filter(|points| differs(points) && points.iter().all(|point| (1e-5..1.0).contains(point)));
    if gamma.is_none() && points.is_none() {
        return None;
    }
    let mut profile =
        gamma.map_or_else(ColorProfile::new_srgb, |gamma| with_curve(curve_from_gamma(1.0 / gamma)));
    if let Some(points) = points {
        let [white, red, green, blue] = [0, 2, 4, 6].map(|at| Chromaticity::new(points[at], points[at + 1]));
        profile.update_rgb_colorimetry(white.to_xyyb(), ColorPrimaries { red, green, blue });
    }
    described(profile, "From a PNG's gamma and chromaticities")
}

/// Converts pixels from some profile to sRGB.
#[derive(Clone)]
pub struct ToSrgb(Arc<Transform8BitExecutor>);

impl ToSrgb {
    /// The conversion for a picture, unless it is sRGB already or its profile cannot be read.
    pub fn new(metadata: &Metadata) -> Option<Self> {
        let convert = Self::from_profile(metadata.contents.colour.profile.as_deref()?, DataColorSpace::Rgb)?;
        // The many sRGB profiles differ by rounding, which is no reason to change a pixel.
        let level = |i: u32| (i % 6 * 51) as u8;
        let probes: Vec<Rgba> =
            (0..216).map(|i| Rgba::new(level(i), level(i / 6), level(i / 36), 255)).collect();
        let mut converted = probes.clone();
        convert.apply(&mut converted);
        probes.iter().zip(&converted).any(|(before, after)| before.distance(*after) > 2).then_some(convert)
    }

    /// The conversion from an ICC profile, if that is sound and for `space`.
    pub(super) fn from_profile(profile: &[u8], space: DataColorSpace) -> Option<Self> {
        let source =
            ColorProfile::new_from_slice(profile).ok().filter(|profile| profile.color_space == space)?;
        let srgb = ColorProfile::new_srgb();
        source
            .create_transform_8bit(Layout::Rgba, &srgb, Layout::Rgba, TransformOptions::default())
            .ok()
            .map(Self)
    }

    /// Converts the pixels in place.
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
    let [y, blue, red] = [f32::from(pixel.r), f32::from(pixel.g) - 128.0, f32::from(pixel.b) - 128.0];
    let [r, g, b] =
        [y + 1.402 * red, y - 0.344_136 * blue - 0.714_136 * red, y + 1.772 * blue].map(|v| v.round() as u8);
    Rgba::new(r, g, b, pixel.a)
}
