//! Tone mapping: from an HDR picture, whose highlights are brighter than white, to ordinary sRGB.
//!
//! Light is counted in units of diffuse white, which ITU-R BT.2408 puts at 203 nits. Each pixel's code
//! values become light by the PQ or HLG curve of BT.2100, and are taken to sRGB's primaries. Light up
//! to half of white stays as it is. The rest is pressed by an extended Reinhard curve, so that the
//! picture's brightest pixel just reaches 1. A picture with no highlights is therefore not pressed at
//! all, and in any other white is still at least 225 of 255. The three channels are scaled together,
//! which keeps a highlight's hue.

use libm::{expf, powf};
use rayon::prelude::*;

use super::samples::to_eight_bits;
use crate::file::profile;
use crate::raster::{DeepPicture, Picture, Rgba};

const WHITE_NITS: f32 = 203.0;
/// The brightest that a usual HDR screen shows, for which HLG is graded.
const USUAL_PEAK_NITS: f32 = 1000.0;
/// The light up to which nothing is pressed.
const KNEE: f32 = 0.5;
/// The entries in the table from light to sRGB. Near black one is under half a level.
const OUTPUT_STEPS: usize = 8192;

/// How an HDR picture's code values stand for light.
#[derive(Clone, Copy)]
pub struct HdrCoding {
    transfer: HdrTransfer,
    /// As ITU-T H.273 numbers them.
    primaries: u8,
    /// Whether black is 16 and the peak 235, of 255, as in video.
    pub is_narrow_range: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum HdrTransfer {
    PerceptualQuantiser,
    HybridLogGamma,
}

/// Which light is to become the brightest level.
#[derive(Clone, Copy)]
pub enum Peak {
    /// That of the picture's own brightest pixel.
    Measured,
    /// A usual screen's, so that the frames of an animation do not flicker.
    Usual,
}

impl HdrCoding {
    /// The coding that the code points of H.273 name, if it is HDR.
    pub fn from_code_points(primaries: u8, transfer: u8) -> Option<Self> {
        let transfer = match transfer {
            16 => HdrTransfer::PerceptualQuantiser,
            18 => HdrTransfer::HybridLogGamma,
            _ => return None,
        };
        Some(Self { transfer, primaries, is_narrow_range: false })
    }

    /// Replaces `picture` by its tone-mapped self. `deep` has the same pixels more finely, if it is there.
    pub fn tone_map(self, picture: &mut Picture, deep: Option<&DeepPicture>, peak: Peak) {
        let light_of_level: Vec<f32> = (0..=u16::MAX).map(|level| self.light_of_level(level)).collect();
        let to_srgb = profile::matrix_to_srgb(self.primaries);
        let levels = |index: usize, pixel: Rgba| match deep {
            Some(deep) => deep.pixels()[index],
            None => pixel.to_array().map(|level| 257 * u16::from(level)),
        };
        let light = |[red, green, blue, _]: [u16; 4]| {
            let light = self.as_displayed([red, green, blue].map(|level| light_of_level[usize::from(level)]));
            // What is outside sRGB's gamut is clipped.
            to_srgb.map(|row| dot(row, light).max(0.0))
        };
        let peak = match peak {
            Peak::Usual => USUAL_PEAK_NITS / WHITE_NITS,
            Peak::Measured => {
                let visible = picture.pixels().par_iter().enumerate().filter(|(_, pixel)| pixel.a > 0);
                visible.map(|(index, &pixel)| brightest(light(levels(index, pixel)))).reduce(|| 1.0, f32::max)
            }
        };

        let output: Vec<u8> =
            (0..=OUTPUT_STEPS).map(|step| srgb_level(step as f32 / OUTPUT_STEPS as f32)).collect();
        picture.pixels_mut().par_iter_mut().enumerate().for_each(|(index, pixel)| {
            let levels = levels(index, *pixel);
            let light = light(levels);
            let scale = OUTPUT_STEPS as f32 * highlight_scale(brightest(light), peak);
            let [red, green, blue] = light.map(|it| output[((it * scale + 0.5) as usize).min(OUTPUT_STEPS)]);
            *pixel = Rgba::new(red, green, blue, to_eight_bits(levels[3]));
        });
    }

    /// What one channel's code value stands for: with PQ the light on the screen, and with HLG that in
    /// the scene, from 0 to 1.
    fn light_of_level(self, level: u16) -> f32 {
        let level = f32::from(level);
        let signal = if self.is_narrow_range {
            ((level / 256.0 - 16.0) / 219.0).clamp(0.0, 1.0)
        } else {
            level / 65535.0
        };
        // The constants are those of BT.2100, tables 4 and 5.
        match self.transfer {
            HdrTransfer::PerceptualQuantiser => {
                let root = powf(signal, 32.0 / 2523.0);
                let ratio = (root - 107.0 / 128.0).max(0.0) / (2413.0 / 128.0 - 2392.0 / 128.0 * root);
                10_000.0 / WHITE_NITS * powf(ratio, 8192.0 / 1305.0)
            }
            HdrTransfer::HybridLogGamma if signal <= 0.5 => signal * signal / 3.0,
            HdrTransfer::HybridLogGamma => {
                (expf((signal - 0.559_910_7) / 0.178_832_77) + 0.284_668_92) / 12.0
            }
        }
    }

    /// HLG leaves it to the screen to raise the scene's luminance to the power 1.2.
    fn as_displayed(self, light: [f32; 3]) -> [f32; 3] {
        if self.transfer == HdrTransfer::PerceptualQuantiser {
            return light;
        }
        let gain = USUAL_PEAK_NITS / WHITE_NITS * powf(dot([0.2627, 0.678, 0.0593], light), 0.2);
        light.map(|channel| channel * gain)
    }
}

/// The factor for a pixel whose brightest channel has `light`, in a picture whose brightest has `peak`.
fn highlight_scale(light: f32, peak: f32) -> f32 {
    if light <= KNEE {
        return 1.0;
    }
    let [above, most] = [light, peak].map(|it| (it - KNEE) / (1.0 - KNEE));
    let pressed = above * (1.0 + above / (most * most)) / (1.0 + above);
    (KNEE + (1.0 - KNEE) * pressed.min(1.0)) / light
}

fn srgb_level(light: f32) -> u8 {
    let signal = if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * powf(light, 1.0 / 2.4) - 0.055 };
    (255.0 * signal).round() as u8
}

fn dot(one: [f32; 3], other: [f32; 3]) -> f32 {
    one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
}

fn brightest([red, green, blue]: [f32; 3]) -> f32 {
    red.max(green).max(blue)
}
