//! A picture's brightness, at a size that is quick to search.

use rayon::prelude::*;

use crate::raster::{Picture, Rgba};

#[derive(Clone)]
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

impl Plane {
    /// Reduced by a whole factor to at most about `pixels`.
    pub fn of(picture: &Picture, pixels: u64) -> Self {
        let factor = (picture.size().area() as f64 / pixels as f64).sqrt().ceil() as usize;
        let (width, height) = (picture.width() / factor, picture.size().height as usize / factor);
        let mut levels = vec![0; width * height];
        let share = 1.0 / (factor * factor) as f32;
        levels.par_chunks_mut(width.max(1)).enumerate().for_each_init(Vec::new, |sums, (y, out)| {
            sums.clear();
            sums.resize(picture.width(), 0);
            for row in (y * factor..).take(factor).map(|y| picture.row(y as i32)) {
                sums.iter_mut().zip(row).for_each(|(sum, &pixel)| *sum += brightness(pixel));
            }
            for (out, sums) in out.iter_mut().zip(sums.chunks_exact(factor)) {
                *out = (sums.iter().sum::<u32>() as f32 * share + 0.5) as u8;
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

    /// How far each pixel stands out as a thin mark, dark or light, or as the gap between two. A
    /// border, a shadow or a large patch has none of that.
    pub fn marks(&self) -> Self {
        // Together they reach 9 px each way.
        const STEPS: [usize; 3] = [1, 3, 5];
        let without_marks = |light: bool| {
            let (mut plane, mut spare) = (self.clone(), vec![0; self.levels.len()]);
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
        let (mut lighter, darker) = rayon::join(|| without_marks(false), || without_marks(true));
        lighter
            .levels
            .iter_mut()
            .zip(darker.levels)
            .for_each(|(lighter, darker)| *lighter = lighter.saturating_sub(darker));
        lighter
    }
}
