//! Enlarging through a Catmull-Rom curve, on premultiplied colours.

use super::Tile;
use super::map::Mapped;
use crate::raster::{Point, Rect, Rgba, Size};

#[derive(Clone)]
pub struct Enlarge {
    pub input: Size,
    pub output: Size,
    /// Whether a picture with hard edges has its pixels repeated instead.
    pub spares_hard_edges: bool,
}

/// The first of four input pixels that go into one of the result, and their weights.
fn taps(index: i32, from: u32, to: u32, repeats: bool) -> (i32, [f32; 4]) {
    if repeats {
        return (
            ((2 * index as u64 + 1) * u64::from(from) / (2 * u64::from(to))) as i32 - 1,
            [0.0, 1.0, 0.0, 0.0],
        );
    }
    let place = (f64::from(index) + 0.5) * f64::from(from) / f64::from(to) - 0.5;
    let t = (place - place.floor()) as f32;
    let (near, far) = (|t: f32| (1.5 * t - 2.5) * t * t + 1.0, |t: f32| -0.5 * t * (1.0 - t) * (1.0 - t));
    (place.floor() as i32 - 1, [far(t), near(t), near(1.0 - t), far(1.0 - t)])
}

/// Held between the middle two, so that an edge gets no halo.
fn blend(samples: [[f32; 4]; 4], weights: [f32; 4]) -> [f32; 4] {
    std::array::from_fn(|channel| {
        let [a, b, c, d] = samples.map(|sample| sample[channel]);
        (a * weights[0] + b * weights[1] + c * weights[2] + d * weights[3]).max(b.min(c)).min(b.max(c))
    })
}

impl Enlarge {
    pub fn back_rect(&self, rect: Rect) -> Rect {
        let across = |x| taps(x, self.input.width, self.output.width, false).0;
        let down = |y| taps(y, self.input.height, self.output.height, false).0;
        Rect::new(across(rect.left), down(rect.top), across(rect.right - 1) + 4, down(rect.bottom - 1) + 4)
            .intersect(self.input.rect())
    }

    pub fn draw(&self, source: Mapped<'_>, repeats: bool, tile: &mut Tile<'_>) {
        let under = self.back_rect(tile.rect);
        let columns: Vec<_> =
            tile.rect.columns().map(|x| taps(x, self.input.width, self.output.width, repeats)).collect();
        let mut line = vec![Rgba::TRANSPARENT; under.width()];
        let mut widened = Vec::with_capacity(under.height() * columns.len());
        for y in under.rows() {
            source.row(Point::new(under.left, y), &mut line);
            let sample = |x: i32| {
                let Rgba { r, g, b, a } = line[(x.clamp(under.left, under.right - 1) - under.left) as usize];
                [r, g, b, 255].map(|channel| f32::from(channel) * f32::from(a))
            };
            widened.extend(
                columns
                    .iter()
                    .map(|&(first, weights)| blend([0, 1, 2, 3].map(|tap| sample(first + tap)), weights)),
            );
        }
        for y in tile.rect.rows() {
            let (first, weights) = taps(y, self.input.height, self.output.height, repeats);
            let rows = [0, 1, 2, 3].map(|tap| {
                ((first + tap).clamp(under.top, under.bottom - 1) - under.top) as usize * columns.len()
            });
            for (x, out) in tile.row(y).iter_mut().enumerate() {
                let [r, g, b, a] = blend(rows.map(|row| widened[row + x]), weights);
                let [r, g, b] = [r, g, b].map(|channel| (channel * 255.0 / a + 0.5) as u8);
                *out = Rgba::new(r, g, b, 255).with_alpha((a / 255.0 + 0.5) as u8);
            }
        }
    }
}
