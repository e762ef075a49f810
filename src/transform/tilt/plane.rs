//! A picture's brightness, at a size that is quick to search.

use std::iter::repeat_n;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::LineSegment;
use crate::raster::{Picture, Position, Rgba, Size};

/// A grey copy of a picture, reduced by a whole factor.
pub struct Plane {
    pub width: usize,
    pub height: usize,
    /// How many of the picture's pixels make the side of one of these.
    pub factor: usize,
    /// The brightness of each pixel, row after row.
    pub levels: Vec<u8>,
}

/// A pixel's brightness from 0 to 255, seen over mid-grey, on which both dark and light ink show.
#[inline]
pub fn brightness(Rgba { r, g, b, a }: Rgba) -> u32 {
    let level = (77 * u32::from(r) + 150 * u32::from(g) + 29 * u32::from(b)) >> 8;
    let cover = u32::from(a) + u32::from(a >> 7);
    (level * cover + 128 * (256 - cover)) >> 8
}

#[inline(always)]
fn add_brightness(sums: &mut [u32], row: &[Rgba]) {
    for (sum, &pixel) in sums.iter_mut().zip(row) {
        *sum += brightness(pixel);
    }
}

impl Plane {
    /// Reduces `picture` to at most about `pixels`. It is `None` if a side is then too short to search.
    pub fn of(picture: &Picture, pixels: u64) -> Option<Self> {
        const SHORTEST_SIDE: usize = 24;
        let factor = (picture.size().area() as f64 / pixels as f64).sqrt().ceil() as usize;
        let (width, height) = (picture.width() / factor, picture.size().height as usize / factor);
        if width.min(height) < SHORTEST_SIDE {
            return None;
        }
        let mut levels = vec![0; width * height];
        // The share of one pixel in the mean, with 32 bits after the point.
        let share = (1u64 << 32).div_ceil((factor * factor) as u64);
        let simd = Level::new();
        levels.par_chunks_mut(width).enumerate().for_each_init(Vec::new, |sums, (y, out)| {
            sums.clear();
            sums.resize(picture.width(), 0);
            for row in (y * factor..).take(factor).map(|y| picture.row(y as i32)) {
                dispatch!(simd, _ => add_brightness(sums, row));
            }
            for (out, sums) in out.iter_mut().zip(sums.chunks_exact(factor)) {
                *out = ((u64::from(sums.iter().sum::<u32>()) * share + (1 << 31)) >> 32) as u8;
            }
        });
        Some(Self { width, height, factor, levels })
    }

    pub fn size(&self) -> Size {
        Size::new(self.width as u32, self.height as u32)
    }

    pub fn row(&self, y: usize) -> &[u8] {
        &self.levels[y * self.width..][..self.width]
    }

    /// Where a place lies on the picture. Here, whole numbers are the middles of pixels.
    pub fn in_picture(&self, [x, y]: [f64; 2]) -> Position {
        Position::new((x + 0.5) * self.factor as f64, (y + 0.5) * self.factor as f64)
    }

    pub fn centre(&self) -> [f64; 2] {
        [self.width, self.height].map(|side| (side - 1) as f64 / 2.0)
    }

    /// The line on the picture between two places that are counted from the plane's centre.
    pub fn line_from_centre(&self, from: [f64; 2], to: [f64; 2]) -> LineSegment {
        let [centre_x, centre_y] = self.centre();
        let [from, to] = [from, to].map(|[x, y]| self.in_picture([x + centre_x, y + centre_y]));
        LineSegment { from, to }
    }

    /// The plane with its rows as columns.
    pub fn transposed(&self) -> Self {
        let column = |x: usize| self.levels[x..].iter().step_by(self.width).copied();
        let mut levels = Vec::with_capacity(self.levels.len());
        (0..self.width).for_each(|x| levels.extend(column(x)));
        Self { width: self.height, height: self.width, levels, ..*self }
    }

    /// The plane with its thin dark marks painted out: a morphological closing.
    pub fn without_dark_marks(&self) -> Self {
        self.grown_and_shrunk(u8::max, u8::min)
    }

    /// The plane with its thin light marks painted out: a morphological opening.
    pub fn without_light_marks(&self) -> Self {
        self.grown_and_shrunk(u8::min, u8::max)
    }

    /// Spreads the levels that `grow` prefers over a square of 19 px, and then those that `shrink` prefers.
    /// What is narrower than the square does not come back. A border, a shadow or a large patch does.
    fn grown_and_shrunk(&self, grow: impl Fn(u8, u8) -> u8, shrink: impl Fn(u8, u8) -> u8) -> Self {
        const STEPS: [usize; 3] = [1, 3, 5];
        // However little shows of what lies round the page, it goes on outside and is no mark.
        let reach = STEPS.iter().sum();
        let mut plane = self.padded(reach);
        let mut spare = vec![0; plane.levels.len()];
        for step in STEPS {
            plane.combine_neighbours(step, &mut spare, &grow);
        }
        for step in STEPS {
            plane.combine_neighbours(step, &mut spare, &shrink);
        }
        spare.clear();
        for y in reach..reach + self.height {
            spare.extend(&plane.row(y)[reach..][..self.width]);
        }
        Self { levels: spare, ..*self }
    }

    /// Combines each level with the eight that lie `step` px away. `spare` is a buffer of the same size.
    fn combine_neighbours(&mut self, step: usize, spare: &mut Vec<u8>, combine: impl Fn(u8, u8) -> u8) {
        let width = self.width;
        let last = self.height - 1;
        let gather = |out: &mut [u8], from: [&[u8]; 3]| {
            for (((out, &a), &b), &c) in out.iter_mut().zip(from[0]).zip(from[1]).zip(from[2]) {
                *out = combine(combine(a, b), c);
            }
        };
        let mut line = vec![0; width + 2 * step];
        for (y, out) in spare.chunks_mut(width).enumerate() {
            gather(
                &mut line[step..step + width],
                [y.saturating_sub(step), y, last.min(y + step)].map(|y| self.row(y)),
            );
            let (first, end) = (line[step], line[step + width - 1]);
            line[..step].fill(first);
            line[step + width..].fill(end);
            gather(out, [0, step, 2 * step].map(|start| &line[start..]));
        }
        std::mem::swap(&mut self.levels, spare);
    }

    /// The plane with its outermost pixels repeated `by` times all round.
    fn padded(&self, by: usize) -> Self {
        let (width, height) = (self.width + 2 * by, self.height + 2 * by);
        let mut levels = Vec::with_capacity(width * height);
        for row in (0..height).map(|y| self.row(y.saturating_sub(by).min(self.height - 1))) {
            levels.extend(repeat_n(row[0], by));
            levels.extend(row);
            levels.extend(repeat_n(row[self.width - 1], by));
        }
        Self { width, height, levels, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sliver_along_the_border_is_no_mark_but_the_same_inside_is() {
        for level in [0, 255] {
            let levels = (0..60 * 60).map(|at| if at / 60 % 30 < 3 || at % 60 == 59 { level } else { 128 });
            let plane = Plane { width: 60, height: 60, factor: 1, levels: levels.collect() };
            let bare = if level == 0 { plane.without_dark_marks() } else { plane.without_light_marks() };
            assert!((0..10).all(|y| bare.row(y) == plane.row(y)), "{level}");
            assert_eq!(bare.row(31)[20], 128, "{level}");
        }
    }
}
