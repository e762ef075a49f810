//! The filter that shifts a line of pixels by a fraction of a pixel.
//!
//! It is a fractional-delay FIR filter, designed by weighted least squares. The weights for every
//! fraction are worked out once, when they are first needed.

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};

/// Input pixels that go into each pixel of a shifted line.
pub const TAPS: usize = 24;
/// Pixels filtered at a time. Buffers need this much slack past their end.
pub const BLOCK: usize = 16;
/// Fractions of a pixel that have weights of their own.
const PHASES: usize = 512;
/// The error is minimised over these bands from zero frequency up, each as (share of the Nyquist
/// frequency, weight). Photos hold most of their energy low down, and leaving the last tenth free
/// keeps the gain from rising past 1 below it, which repeated turns would multiply.
const BANDS: [(f64, f64); 3] = [(0.3, 400.0), (0.6, 15.0), (0.89, 1.0)];

/// Premultiplied red, green, blue and alpha, in the levels of the picture's depth.
pub type Sample = [f32; 4];

/// How to read a line at some offset.
#[derive(Clone, Copy)]
pub struct Taps {
    /// Where the first tap lies, relative to the pixel being made.
    pub first: i32,
    pub weights: &'static [f32; TAPS],
}

impl Taps {
    /// The taps that read a line `offset` px further on.
    pub fn at(offset: f64) -> Self {
        static WEIGHTS: LazyLock<Vec<[f32; TAPS]>> = LazyLock::new(least_squares_weights);
        let steps = (offset * PHASES as f64).round() as i64;
        let whole = steps.div_euclid(PHASES as i64) as i32;
        let weights = &WEIGHTS[steps.rem_euclid(PHASES as i64) as usize];
        Self { first: whole - (TAPS as i32 / 2 - 1), weights }
    }

    /// Makes `count` samples, rounded up to whole blocks, from `TAPS` more than that in `input`.
    #[inline(always)]
    pub fn run<S: Simd>(self, simd: S, input: &[Sample], output: &mut [Sample], count: usize) {
        for start in (0..count).step_by(BLOCK) {
            let input = input[start..][..BLOCK + TAPS].as_flattened();
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            // A vector holds four pixels, so taps four apart read the same vectors for
            // neighbouring sums: nine loads serve twenty-four products.
            for lane in 0..4 {
                let input = &input[4 * lane..];
                let mut window =
                    [load(simd, input, 0), load(simd, input, 0), load(simd, input, 1), load(simd, input, 2)];
                for group in 0..TAPS / 4 {
                    window = [window[1], window[2], window[3], load(simd, input, group + 3)];
                    let weight = f32x16::splat(simd, self.weights[4 * group + lane]);
                    for i in 0..4 {
                        sums[i] = window[i].mul_add(weight, sums[i]);
                    }
                }
            }
            let output = output[start..][..BLOCK].as_flattened_mut();
            for i in 0..4 {
                sums[i].store_slice(&mut output[16 * i..][..16]);
            }
        }
    }
}

/// Loads the vector with this number, counted in sixteens.
#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32], vector: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &values[16 * vector..][..16])
}

/// For each phase, the weights that add up to 1 and have the least squared error over `BANDS`.
fn least_squares_weights() -> Vec<[f32; TAPS]> {
    const SIZE: usize = TAPS + 1;
    let correlation = |lag: f64| -> f64 {
        let band = |&(share, weight): &(f64, f64)| {
            weight * if lag == 0.0 { share } else { (PI * share * lag).sin() / (PI * lag) }
        };
        BANDS.iter().map(band).sum()
    };
    // The normal equations, bordered by the constraint on the sum, with a right side per phase.
    let mut rows: Vec<Vec<f64>> = (0..TAPS)
        .map(|tap| {
            let place = tap as f64 - (TAPS / 2 - 1) as f64;
            let left = (0..TAPS).map(|other| correlation(tap as f64 - other as f64));
            let right = (0..PHASES).map(|phase| correlation(place - phase as f64 / PHASES as f64));
            left.chain([1.0]).chain(right).collect()
        })
        .collect();
    rows.push((0..SIZE + PHASES).map(|column| if column == TAPS { 0.0 } else { 1.0 }).collect());
    // Gauss-Jordan. The correlations are positive definite, so no pivot is zero.
    for pivot in 0..SIZE {
        let unit: Vec<f64> = rows[pivot].iter().map(|value| value / rows[pivot][pivot]).collect();
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= factor * unit);
        }
        rows[pivot] = unit;
    }
    (0..PHASES).map(|phase| std::array::from_fn(|tap| rows[tap][SIZE + phase] as f32)).collect()
}
