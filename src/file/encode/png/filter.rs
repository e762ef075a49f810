//! PNG's row filters, which store each byte as its difference from a guess made from its neighbours.

use fearless_simd::{Level, Select, dispatch, prelude::*};

use crate::file::encode::PreparedPage;

/// Which filters the rows may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Filtering {
    None,
    /// Each row has the one that leaves the least sum of differences.
    Adaptive,
}

/// The bytes in the widest vector. Rows are padded with zeroes to a multiple of it.
const WIDEST_VECTOR: usize = 64;

/// Fills `out` with the rows from `top` on, each filtered and led by the number of its filter.
pub fn filter_rows(page: &PreparedPage<'_>, filtering: Filtering, top: u32, out: &mut [u8]) {
    let length = page.row_length();
    let rows = (top..).zip(out.chunks_mut(1 + length));
    if filtering == Filtering::None {
        for (y, out) in rows {
            out[0] = 0;
            page.fill_rows(y, &mut out[1..]);
        }
        return;
    }
    // Both rows begin with a pixel of zeroes, which is what the format has to the left of the picture.
    let pixel = (page.layout.samples() * usize::from(page.bits())).div_ceil(8);
    let padded = length.next_multiple_of(WIDEST_VECTOR);
    let mut above = vec![0; pixel + padded];
    let mut row = above.clone();
    let mut filtered = [(); 4].map(|()| vec![0; padded]);
    if top > 0 {
        page.fill_rows(top - 1, &mut above[pixel..][..length]);
    }
    for (y, out) in rows {
        page.fill_rows(y, &mut row[pixel..][..length]);
        let costs = dispatch!(Level::new(), simd => try_filters(simd, &row, &above, &mut filtered));
        // A tie goes to the later filter.
        let best = (0..costs.len()).rev().min_by_key(|&filter| costs[filter]).unwrap_or(0);
        out[0] = best as u8 + 1;
        out[1..].copy_from_slice(&filtered[best][..length]);
        std::mem::swap(&mut row, &mut above);
    }
}

/// Puts `row` through the filters numbered 1 to 4, and returns the sum of the differences that each leaves.
#[inline(always)]
fn try_filters<S: Simd>(simd: S, row: &[u8], above: &[u8], filtered: &mut [Vec<u8>; 4]) -> [u32; 4] {
    let lanes = S::u8s::LEN;
    let length = filtered[0].len();
    let pixel = row.len() - length;
    let mut costs = [S::u32s::splat(simd, 0); 4];
    for start in (0..length).step_by(lanes) {
        let bytes = S::u8s::from_slice(simd, &row[start + pixel..][..lanes]);
        let left = S::u8s::from_slice(simd, &row[start..][..lanes]);
        let up = S::u8s::from_slice(simd, &above[start + pixel..][..lanes]);
        let corner = S::u8s::from_slice(simd, &above[start..][..lanes]);
        let average = (left & up) + ((left ^ up) >> 1);
        for (filter, guess) in [left, up, average, paeth::<S>(left, up, corner)].into_iter().enumerate() {
            let difference = bytes - guess;
            difference.store_slice(&mut filtered[filter][start..][..lanes]);
            costs[filter] += difference.min(guess - bytes).pairwise_widening_add().pairwise_widening_add();
        }
    }
    [costs[0].reduce_sum(), costs[1].reduce_sum(), costs[2].reduce_sum(), costs[3].reduce_sum()]
}

/// The neighbour that is nearest to `left + up - corner`, found without leaving 8 bits.
#[inline(always)]
fn paeth<S: Simd>(left: S::u8s, up: S::u8s, corner: S::u8s) -> S::u8s {
    let from_left = up.max(corner) - up.min(corner);
    let from_up = left.max(corner) - left.min(corner);
    let are_opposed = left.simd_ge(corner) ^ up.simd_ge(corner);
    let from_corner = are_opposed
        .select(from_left.max(from_up) - from_left.min(from_up), from_left.saturating_add(from_up));
    from_left.simd_le(from_up.min(from_corner)).select(left, from_up.simd_le(from_corner).select(up, corner))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filters_equal_their_definitions_on_any_processor() {
        const LENGTH: usize = 1 << 16;
        let mut random = fastrand::Rng::with_seed(1);
        // Few levels make many ties.
        for (level, step) in
            [(Level::new(), 1), (Level::new(), 51), (Level::baseline(), 1), (Level::baseline(), 51)]
        {
            let [row, above] =
                [(); 2].map(|()| (0..LENGTH + 3).map(|_| random.u8(..) / step * step).collect::<Vec<_>>());
            let mut filtered = [(); 4].map(|()| vec![0; LENGTH]);
            let costs = dispatch!(level, simd => try_filters(simd, &row, &above, &mut filtered));
            for at in 0..LENGTH {
                let [left, up, corner] = [row[at], above[at + 3], above[at]].map(i32::from);
                let nearest =
                    [left, up, corner].into_iter().min_by_key(|&it| (left + up - corner).abs_diff(it));
                let plain = [left, up, (left + up) / 2, nearest.unwrap()]
                    .map(|guess| row[at + 3].wrapping_sub(guess as u8));
                assert_eq!(filtered.each_ref().map(|bytes| bytes[at]), plain);
            }
            let cost = |bytes: Vec<u8>| {
                bytes.iter().map(|byte| u32::from(byte.cast_signed().unsigned_abs())).sum::<u32>()
            };
            assert_eq!(costs, filtered.map(cost));
        }
    }
}
