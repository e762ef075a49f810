//! Quick reduction by powers of two, for showing a picture zoomed out.

use super::{ColourSum, Picture, Pixel, Rect, Rgba};

impl Picture {
    /// One pixel for each of `cells` in a grid of squares 2^`level` px wide, row after row. It is
    /// the mean of the square's pixels, or of 4 × 4 spread over it.
    pub(crate) fn reduced(&self, cells: Rect, level: u32) -> Vec<Rgba> {
        let side = 1 << level;
        let rect = cells.scaled(side).intersect(self.rect());
        let mut pixels = Vec::with_capacity(cells.size().area() as usize);
        for top in rect.rows().step_by(side as usize) {
            let stride = (side as usize / 4).max(1);
            // At the bottom edge, the last row stands in for those that are missing.
            let row = |index: usize| self.span((top + (index * stride) as i32).min(rect.bottom - 1), rect);
            match level {
                0 => pixels.extend_from_slice(row(0)),
                1 => halve_rows(std::array::from_fn(row), &mut pixels),
                2 => quarter_rows(std::array::from_fn(row), &mut pixels),
                _ => reduce_rows::<4>(std::array::from_fn(row), stride, &mut pixels),
            }
        }
        pixels
    }
}

/// Averages blocks of 2 × 2 in a form that vectorises. A photo fitted to the window mostly needs this.
fn halve_rows(rows: [&[Rgba]; 2], out: &mut Vec<Rgba>) {
    /// Every other byte of a word.
    const LANES: u32 = 0x00ff_00ff;
    let start = out.len();
    let [upper, lower] = rows.map(|row| row.as_chunks::<2>().0);
    out.extend(upper.iter().zip(lower).map(|(&[a, b], &[c, d])| {
        let words = [a, b, c, d].map(|pixel| u32::from_le_bytes(pixel.to_array()));
        let mean = |shift: u32| {
            (words.iter().map(|word| word >> shift & LANES).sum::<u32>() + 0x0002_0002) >> 2 & LANES
        };
        Rgba::from_array((mean(0) | mean(8) << 8).to_le_bytes())
    }));
    // That plain mean holds only for opaque pixels, and leaves out an odd last column.
    let done = if rows.into_iter().all(Rgba::all_opaque) { upper.len() } else { 0 };
    out.truncate(start + done);
    if 2 * done < rows[0].len() {
        reduce_rows(rows.map(|row| &row[2 * done..]), 1, out);
    }
}

/// Averages blocks of 4 × 4. The rows are added first, which vectorises.
fn quarter_rows(rows: [&[Rgba]; 4], out: &mut Vec<Rgba>) {
    const BLOCK: usize = 64;
    let whole = rows[0].len() / BLOCK * BLOCK;
    for left in (0..whole).step_by(BLOCK) {
        let block = rows.map(|row| &row[left..][..BLOCK]);
        let mut sums = [[[0u16; 4]; 4]; BLOCK / 4];
        for levels in block.map(bytemuck::cast_slice::<Rgba, u8>) {
            for (sum, &level) in sums.as_flattened_mut().as_flattened_mut().iter_mut().zip(levels) {
                *sum += u16::from(level);
            }
        }
        let squares = sums.map(|columns| {
            let sum: u64 = columns.map(bytemuck::cast::<[u16; 4], u64>).iter().sum();
            bytemuck::cast::<u64, [u16; 4]>(sum)
        });
        if squares.iter().all(|&[.., alpha]| alpha == 16 * 255) {
            out.extend(squares.map(|sums| Rgba::from_array(sums.map(|sum| ((sum + 8) / 16) as u8))));
        } else {
            reduce_rows(block, 1, out);
        }
    }
    if whole < rows[0].len() {
        reduce_rows(rows.map(|row| &row[whole..]), 1, out);
    }
}

/// Averages blocks of `N` × `N` samples that lie `stride` px apart, whatever their opacity.
fn reduce_rows<const N: usize>(rows: [&[Rgba]; N], stride: usize, out: &mut Vec<Rgba>) {
    /// One in each of a word's four 16-bit lanes.
    const LANES: u64 = 0x0001_0001_0001_0001;
    let last = rows[0].len() - 1;
    let count = (N * N) as u64;
    let rows = rows.map(|row| &row[..=last]);
    out.extend((0..=last).step_by(N * stride).map(|left| {
        let columns: [usize; N] = std::array::from_fn(|index| (left + index * stride).min(last));
        // Red, blue, green and alpha are summed side by side in one word.
        let mut sum = 0;
        for row in rows {
            for column in columns {
                let word = u64::from(u32::from_le_bytes(row[column].to_array()));
                sum += (word | word << 24) & (0xff * LANES);
            }
        }
        if sum >> 48 == 255 * count {
            let [r, _, b, _, g, ..] = ((sum + count / 2 * LANES) / count).to_le_bytes();
            return Rgba::new(r, g, b, 255);
        }
        if sum >> 48 == 0 {
            return rows[N - 1][columns[N - 1]];
        }
        let mut weighted = ColourSum::default();
        rows.iter().for_each(|row| columns.iter().for_each(|&column| weighted.add(row[column], 1)));
        weighted.mean()
    }));
}

#[cfg(test)]
mod tests {
    use crate::raster::{Rect, Rgba};
    use crate::testing::{flat, noise};
    use crate::transform::Recipe;

    #[test]
    fn it_equals_shrinking_where_it_takes_every_pixel() {
        for (level, recipe, alpha) in [
            (1, "stretch 50", false),
            (1, "stretch 50", true),
            (2, "stretch 25", false),
            (2, "stretch 25", true),
        ] {
            let picture = noise(140, 24, alpha);
            let shrunk = recipe.parse::<Recipe>().unwrap().apply(&picture, Rgba::WHITE).unwrap();
            assert_eq!(picture.reduced(shrunk.rect(), level), shrunk.pixels());
        }
    }

    #[test]
    fn squares_that_reach_past_the_edge_keep_their_colour() {
        assert_eq!(
            flat(5, 1, Rgba::hex(0x123456)).reduced(Rect::new(0, 0, 3, 1), 1),
            [Rgba::hex(0x123456); 3]
        );
        assert_eq!(
            flat(33, 1, Rgba::hex(0x123456)).reduced(Rect::new(0, 0, 3, 1), 4),
            [Rgba::hex(0x123456); 3]
        );
    }
}
