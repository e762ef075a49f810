//! A picture's brightness, at a size that is quick to search.

use std::iter::repeat_n;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::raster::{Picture, Rgba};

pub struct Plane {
    pub width: usize,
    pub height: usize,
    pub levels: Vec<u8>,
}

/// Over mid-grey, on which both dark and light ink show.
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
    /// Reduced by a whole factor to at most about `pixels`.
    pub fn of(picture: &Picture, pixels: u64) -> Self {
        let factor = (picture.size().area() as f64 / pixels as f64).sqrt().ceil() as usize;
        let (width, height) = (picture.width() / factor, picture.size().height as usize / factor);
        let mut levels = vec![0; width * height];
        let (share, level) = ((1u64 << 32).div_ceil((factor * factor) as u64), Level::new());
        levels.par_chunks_mut(width.max(1)).enumerate().for_each_init(Vec::new, |sums, (y, out)| {
            sums.clear();
            sums.resize(picture.width(), 0);
            for row in (y * factor..).take(factor).map(|y| picture.row(y as i32)) {
                dispatch!(level, _ => add_brightness(sums, row));
            }
            for (out, sums) in out.iter_mut().zip(sums.chunks_exact(factor)) {
                *out = ((u64::from(sums.iter().sum::<u32>()) * share + (1 << 31)) >> 32) as u8;
            }
        });
        Self { width, height, levels }
    }

    pub fn row(&self, y: usize) -> &[u8] {
        &self.levels[y * self.width..][..self.width]
    }

    /// Each level combined with those `step` away on its four sides, and diagonally.
    fn spread(&mut self, step: usize, spare: &mut [u8], combine: impl Fn(u8, u8) -> u8) {
        let (width, last) = (self.width, self.height - 1);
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
        self.levels.copy_from_slice(spare);
    }

    /// With its outermost pixels repeated `by` times all round.
    fn padded(&self, by: usize) -> Self {
        let (width, height) = (self.width + 2 * by, self.height + 2 * by);
        let mut levels = Vec::with_capacity(width * height);
        for row in (0..height).map(|y| self.row(y.saturating_sub(by).min(self.height - 1))) {
            levels.extend(repeat_n(row[0], by));
            levels.extend(row);
            levels.extend(repeat_n(row[self.width - 1], by));
        }
        Self { width, height, levels }
    }

    /// How far each pixel stands out as a thin mark, dark or light, or as the gap between two. A
    /// border, a shadow or a large patch has none of that.
    pub fn marks(&self) -> Self {
        const STEPS: [usize; 3] = [1, 3, 5];
        // However little shows of what lies round the page, it goes on outside and is no mark.
        let reach = STEPS.iter().sum();
        let without_marks = |light: bool| {
            let mut plane = self.padded(reach);
            let mut spare = vec![0; plane.levels.len()];
            for lighten in [!light, light] {
                for step in STEPS {
                    if lighten {
                        plane.spread(step, &mut spare, u8::max)
                    } else {
                        plane.spread(step, &mut spare, u8::min)
                    }
                }
            }
            plane
        };
        let (lighter, darker) = rayon::join(|| without_marks(false), || without_marks(true));
        let mut levels = Vec::with_capacity(self.levels.len());
        for y in reach..reach + self.height {
            let [lighter, darker] = [&lighter, &darker].map(|plane| &plane.row(y)[reach..][..self.width]);
            levels
                .extend(lighter.iter().zip(darker).map(|(lighter, &darker)| lighter.saturating_sub(darker)));
        }
        Self { levels, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sliver_along_the_border_is_no_mark_but_the_same_inside_is() {
        for level in [0, 255] {
            let levels = (0..60 * 60).map(|at| if at / 60 % 30 < 3 || at % 60 == 59 { level } else { 128 });
            let marks = Plane { width: 60, height: 60, levels: levels.collect() }.marks();
            assert!((0..10).all(|y| marks.row(y) == [0; 60]), "{level}");
            assert!(marks.row(31)[20] >= 127, "{level}");
        }
    }
}
