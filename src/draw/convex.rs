//! The pixels of a convex shape, row by row.
//!
//! The middle line of a row crosses a convex outline at most twice, so the least and the greatest
//! crossing of any side bound the row's one span.

use std::f64::consts::FRAC_PI_2;

use super::{Frame, Span};
use crate::raster::{Position, Rect};

/// A convex shape, as the pixels whose centres it holds.
pub struct Convex {
    top: i32,
    /// Where each row's middle line enters and leaves it.
    ends: Vec<[f64; 2]>,
}

impl Convex {
    /// The polygon with these corners. Only the rows of `clip`, and one more at each end, are worked
    /// out.
    pub fn new(corners: &[Position], clip: Rect) -> Self {
        let row = |y: f64| ((y - 0.5).ceil() as i32).clamp(clip.top - 1, clip.bottom + 1);
        let rows = || corners.iter().map(|corner| row(corner.y));
        let top = rows().min().unwrap_or(0);
        let mut ends = vec![[f64::MAX, f64::MIN]; (rows().max().unwrap_or(0) - top) as usize];
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            for y in row(from.y.min(to.y))..row(from.y.max(to.y)) {
                let x = from.x + (to.x - from.x) * (f64::from(y) + 0.5 - from.y) / (to.y - from.y);
                let [left, right] = &mut ends[(y - top) as usize];
                *left = left.min(x);
                *right = right.max(x);
            }
        }
        Self { top, ends }
    }

    /// A frame whose corners are quarters of an ellipse, `inset` smaller all round, and then `scale`
    /// times too large.
    pub fn rounded(frame: Frame, radii: [f64; 2], inset: f64, scale: i32, clip: Rect) -> Self {
        let half = frame.sides.map(|side| side / 2.0 - inset);
        let radii = radii.map(|radius| (radius - inset).max(0.0));
        let steps = (3.0 * (radii[0].max(radii[1]) * f64::from(scale)).sqrt()) as u32 + 1;
        let corner = |quarter: u32, step: u32| {
            let (sin, cos) =
                ((f64::from(quarter) + f64::from(step) / f64::from(steps)) * FRAC_PI_2).sin_cos();
            let signs = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]][quarter as usize];
            let place =
                frame.place([0, 1].map(|i| signs[i] * (half[i] - radii[i]) + radii[i] * [cos, sin][i]));
            Position::new(place.x * f64::from(scale), place.y * f64::from(scale))
        };
        let corners: Vec<Position> =
            (0..4).flat_map(|quarter| (0..=steps).map(move |step| corner(quarter, step))).collect();
        Self::new(if half[0].min(half[1]) > 0.0 { &corners } else { &[] }, clip)
    }

    /// Its pixels in row `y`, if it has any.
    pub fn row(&self, y: i32) -> Option<Span> {
        let [left, right] =
            self.ends.get(usize::try_from(y - self.top).ok()?)?.map(|x| (x - 0.5).ceil() as i32);
        (left < right).then_some(Span { y, left, right })
    }

    pub fn spans(&self) -> impl Iterator<Item = Span> {
        (self.top..).take(self.ends.len()).filter_map(|y| self.row(y))
    }
}
