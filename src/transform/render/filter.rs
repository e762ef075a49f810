//! The filter that shifts a line of pixels by a fraction of a pixel.
//!
//! It is a fractional-delay FIR filter, designed by weighted least squares. The weights for every
//! fraction are worked out once, when they are first needed.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// Input pixels that go into each pixel of a shifted line.
pub const TAPS: usize = 24;
/// Fractions of a pixel that have weights of their own.
const PHASES: usize = 512;
/// The error is minimised over these bands from zero frequency up, each as (share of the Nyquist
/// frequency, weight). Photos hold most of their energy low down, and leaving the last tenth free
/// keeps the gain from rising past 1 below it, which repeated turns would multiply.
const BANDS: [(f64, f64); 3] = [(0.3, 400.0), (0.6, 15.0), (0.89, 1.0)];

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
