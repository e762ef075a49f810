//! Finds the few pixels of a block that need a closer look, by a test that has no branch and so runs on vectors.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

/// A search through some rows of a block of pixels, which are stored row by row.
pub struct Sweep<'a> {
    /// The indices that are searched, none of them on the block's border.
    rows: &'a [Range<usize>],
    /// From the first of those to the last.
    whole: Range<usize>,
}

impl<'a> Sweep<'a> {
    pub fn new(rows: &'a [Range<usize>]) -> Self {
        let mut filled = rows.iter().filter(|row| !row.is_empty());
        let first = filled.next().cloned().unwrap_or_default();
        Self { rows, whole: first.start..filled.next_back().map_or(first.end, |last| last.end) }
    }

    /// The value `step` on from each pixel, in the order in which [`Sweep::find`] counts them.
    #[inline(always)]
    pub fn shifted<'v, T>(&self, values: &'v [T], step: isize) -> &'v [T] {
        &values[self.whole.start.saturating_add_signed(step)..][..self.whole.len()]
    }

    /// The index in the block of each pixel that passes `test`, which is given its index in the shifted values.
    #[inline(always)]
    pub fn find(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut passed = vec![false; self.whole.len()];
        dispatch!(Level::new(), _ => {
            for (index, passed) in passed.iter_mut().enumerate() {
                *passed = test(index);
            }
        });
        self.indices_of(&passed)
    }

    fn indices_of(&self, passed: &[bool]) -> Vec<usize> {
        /// Multiplying by this brings the lowest bit of each byte into the top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let mut found = Vec::new();
        for row in self.rows.iter().filter(|row| !row.is_empty()) {
            let passed: &[u8] = bytemuck::cast_slice(&passed[row.start - self.whole.start..][..row.len()]);
            for (passed, first) in passed.chunks(64).zip(row.clone().step_by(64)) {
                let (eights, rest) = passed.as_chunks();
                let mut bits = rest.iter().rev().fold(0, |bits, &bit| bits << 1 | u64::from(bit));
                for &eight in eights.iter().rev() {
                    bits = bits << 8 | u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56;
                }
                while bits != 0 {
                    found.push(first + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_plain_filter_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let values: Vec<u8> = (0..1000).map(|_| random.u8(..3)).collect();
        let rows = [5..5, 7..12, 20..84, 90..90, 100..333, 400..999];
        let sweep = Sweep::new(&rows);
        let [own, left] = [0, -1].map(|step| sweep.shifted(&values, step));
        let plain: Vec<_> =
            rows.iter().cloned().flatten().filter(|&at| values[at] == values[at - 1]).collect();
        assert_eq!(sweep.find(|at| own[at] == left[at]), plain);
    }
}
