//! Which whole-degree skews add up to a given tangent.

use std::sync::LazyLock;

use crate::transform::SkewAngle;

/// A steeper skew alone would take a square past three times its side.
pub const STEEPEST: f64 = 2.0;
/// Cells per unit of tangent in the index. Finer than the step between whole degrees.
const CELLS: f64 = 256.0;

/// A skew with its tangent.
#[derive(Clone, Copy)]
pub struct Skew {
    pub angle: SkewAngle,
    pub tangent: f64,
}

pub struct Tangents {
    /// Ascending, with 0° among them to stand for no skew.
    pub all: Vec<Skew>,
    /// For each cell, the first skew that is not below it.
    index: Vec<u8>,
}

pub static TANGENTS: LazyLock<Tangents> = LazyLock::new(|| {
    let all: Vec<Skew> = SkewAngle::RANGE
        .filter_map(SkewAngle::new)
        .map(|angle| Skew { angle, tangent: angle.tangent() })
        .filter(|skew| skew.tangent.abs() <= STEEPEST)
        .collect();
    let index = (0..=(2.0 * STEEPEST * CELLS) as usize)
        .map(|cell| all.partition_point(|skew| skew.tangent < cell as f64 / CELLS - STEEPEST) as u8)
        .collect();
    Tangents { all, index }
});

impl Tangents {
    /// The skews whose tangent lies from `low` to `high`.
    #[inline]
    pub fn between(&self, low: f64, high: f64) -> &[Skew] {
        let cell = (((low + STEEPEST) * CELLS) as usize).min(self.index.len() - 1);
        let mut rest = &self.all[self.index[cell].into()..];
        rest = &rest[usize::from(rest.first().is_some_and(|skew| skew.tangent < low))..];
        &rest[..rest.iter().take_while(|skew| skew.tangent <= high).count()]
    }
}
