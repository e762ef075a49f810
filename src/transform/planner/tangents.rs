//! Which whole-degree skews add up to a given tangent.

use std::sync::LazyLock;

use crate::transform::SkewAngle;

/// A steeper skew alone would take a square past three times its side.
const STEEPEST: f64 = 2.0;
/// Cells per unit of tangent in the index. Finer than the step between whole degrees.
const CELLS: f64 = 128.0;

/// A skew with its tangent.
#[derive(Clone, Copy)]
pub struct Skew {
    pub angle: SkewAngle,
    pub tangent: f64,
}

/// Every useful skew, with an index that finds those in a range of tangents without searching.
pub struct Tangents {
    /// Ascending, with 0° among them to stand for no skew.
    all: Vec<Skew>,
    cells: Vec<IndexCell>,
}

/// The first skew that is not below a cell of the index.
#[derive(Clone, Copy)]
struct IndexCell {
    first: usize,
    /// Its tangent and that of the next, or infinity where there is none.
    tangents: [f64; 2],
}

/// The one table, made when it is first needed.
pub static TANGENTS: LazyLock<Tangents> = LazyLock::new(|| {
    let all: Vec<Skew> = SkewAngle::RANGE
        .filter_map(SkewAngle::new)
        .map(|angle| Skew { angle, tangent: angle.tangent() })
        .filter(|skew| skew.tangent.abs() <= STEEPEST)
        .collect();
    let cell = |cell: usize| {
        let first = all.partition_point(|skew| skew.tangent < cell as f64 / CELLS - STEEPEST);
        let tangent = |index: usize| all.get(index).map_or(f64::INFINITY, |skew| skew.tangent);
        IndexCell { first, tangents: [tangent(first), tangent(first + 1)] }
    };
    let cells = (0..=(2.0 * STEEPEST * CELLS) as usize).map(cell).collect();
    Tangents { all, cells }
});

impl Tangents {
    /// The index and the tangent of the first skew that is not below `low`.
    #[inline(always)]
    fn first_from(&self, low: f64) -> (usize, f64) {
        let cell =
            &self.cells[((((low + STEEPEST) * CELLS) as i32).max(0) as usize).min(self.cells.len() - 1)];
        let next = usize::from(cell.tangents[0] < low);
        (cell.first + next, cell.tangents[next])
    }

    /// Whether any skew's tangent lies from `low` to `high`.
    #[inline(always)]
    pub fn any_between(&self, low: f64, high: f64) -> bool {
        self.first_from(low).1 <= high
    }

    /// The skews whose tangent lies from `low` to `high`.
    pub fn between(&self, low: f64, high: f64) -> &[Skew] {
        let start = self.first_from(low).0;
        &self.all[start..self.first_from(high.next_up()).0.max(start)]
    }
}
