//! Enlarging through a Catmull-Rom curve, on premultiplied colours.
//!
//! Each pixel is made from 4 × 4 of the input: the rows under a tile are widened first, and then blended down.

use super::OutputTile;
use super::map::{Mapped, nearest_index};
use crate::raster::{Pixel, Point, Rect, Size};

/// The filter that enlarges from one size to another.
#[derive(Clone, Copy)]
pub struct CubicEnlarge {
    pub input: Size,
    pub output: Size,
    pub interpolation: Interpolation,
}

/// How the pixels between those of the input are made.
#[derive(Clone, Copy, PartialEq)]
pub enum Interpolation {
    Cubic,
    Nearest,
    /// `Cubic`, unless the picture turns out to have hard edges.
    Suited,
}

/// The first of four input pixels that go into one of the result, and their weights. The side grows
/// `from` one length `to` another.
fn taps(index: i32, from: u32, to: u32, interpolation: Interpolation) -> (i32, [f32; 4]) {
    if interpolation == Interpolation::Nearest {
        return (nearest_index(index as u32, from, to) - 1, [0.0, 1.0, 0.0, 0.0]);
    }
    let place = (f64::from(index) + 0.5) * f64::from(from) / f64::from(to) - 0.5;
    let t = (place - place.floor()) as f32;
    let near = |t: f32| (1.5 * t - 2.5) * t * t + 1.0;
    let far = |t: f32| -0.5 * t * (1.0 - t) * (1.0 - t);
    (place.floor() as i32 - 1, [far(t), near(t), near(1.0 - t), far(1.0 - t)])
}

/// The weighted sum of four samples, clamped between the middle two so that an edge gets no halo.
fn blend(samples: [[f32; 4]; 4], weights: [f32; 4]) -> [f32; 4] {
    std::array::from_fn(|channel| {
        let [a, b, c, d] = samples.map(|sample| sample[channel]);
        (a * weights[0] + b * weights[1] + c * weights[2] + d * weights[3]).max(b.min(c)).min(b.max(c))
    })
}

impl CubicEnlarge {
    /// The block of the input that goes into `rect` of the result.
    pub fn back_rect(&self, rect: Rect) -> Rect {
        let across = |x| taps(x, self.input.width, self.output.width, Interpolation::Cubic).0;
        let down = |y| taps(y, self.input.height, self.output.height, Interpolation::Cubic).0;
        Rect::new(across(rect.left), down(rect.top), across(rect.right - 1) + 4, down(rect.bottom - 1) + 4)
            .intersect(self.input.rect())
    }

    pub fn draw<P: Pixel>(&self, source: Mapped<'_, P>, tile: &mut OutputTile<'_, P>) {
        let under = self.back_rect(tile.rect);
        let columns: Vec<_> = tile
            .rect
            .columns()
            .map(|x| taps(x, self.input.width, self.output.width, self.interpolation))
            .collect();
        let mut line = vec![P::default(); under.width()];
        let mut widened = Vec::with_capacity(under.height() * columns.len());
        for y in under.rows() {
            source.row(Point::new(under.left, y), &mut line);
            let sample = |x: i32| {
                let [r, g, b, a] =
                    line[(x.clamp(under.left, under.right - 1) - under.left) as usize].channels();
                [r, g, b, P::MAX].map(|channel| channel as f32 * a as f32)
            };
            for &(first, weights) in &columns {
                widened.push(blend([0, 1, 2, 3].map(|tap| sample(first + tap)), weights));
            }
        }
        for y in tile.rect.rows() {
            let (first, weights) = taps(y, self.input.height, self.output.height, self.interpolation);
            let rows = [0, 1, 2, 3].map(|tap| {
                ((first + tap).clamp(under.top, under.bottom - 1) - under.top) as usize * columns.len()
            });
            for (x, out) in tile.row(y).iter_mut().enumerate() {
                let [r, g, b, a] = blend(rows.map(|row| widened[row + x]), weights);
                let [r, g, b] = [r, g, b].map(|channel| channel * P::MAX as f32 / a);
                *out = P::from_channels(
                    [r, g, b, a / P::MAX as f32].map(|level| ((level + 0.5) as u32).min(P::MAX)),
                );
            }
        }
    }
}
