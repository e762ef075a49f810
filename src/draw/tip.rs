//! The mark of a pen or a brush, and what it covers when it is dragged.
//!
//! Every tip is convex, so a straight drag covers one span in each row: from the leftmost to the
//! rightmost place that any row of the tip reaches there.

use super::Span;
use crate::raster::Point;

/// The shape of a brush's tip. The last two are flat nibs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TipShape {
    #[default]
    Round,
    Square,
    Slash,
    Backslash,
}

/// What a pen or a brush marks when it touches the picture.
#[derive(Clone, Debug)]
pub struct Tip {
    /// Its rows from the top, relative to the pixel under the pointer.
    rows: Vec<Span>,
}

impl Tip {
    /// A tip that is `size` px across.
    pub fn new(shape: TipShape, size: u32) -> Self {
        let size = size.max(1) as i32;
        let radius = f64::from(size) / 2.0;
        let row = |y: i32| {
            let (left, right) = match shape {
                TipShape::Square => (0, size),
                TipShape::Slash => (size - 1 - y, size - y),
                TipShape::Backslash => (y, y + 1),
                TipShape::Round => {
                    // A little inside the true circle, or the small sizes come out square.
                    let reach = ((radius - 0.1).powi(2) - (f64::from(y) + 0.5 - radius).powi(2)).sqrt();
                    let inset = (radius - reach).round() as i32;
                    (inset, size - inset)
                }
            };
            Span { y: y - size / 2, left: left - size / 2, right: right - size / 2 }
        };
        Self { rows: (0..size).map(row).collect() }
    }

    /// What it marks when dragged through `points` in straight lines. The spans may overlap.
    pub fn sweep(&self, points: &[Point]) -> Vec<Span> {
        match points {
            &[only] => self.sweep_segment(only, only),
            _ => points.windows(2).flat_map(|pair| self.sweep_segment(pair[0], pair[1])).collect(),
        }
    }

    fn sweep_segment(&self, from: Point, to: Point) -> Vec<Span> {
        let line = line_rows(from, to);
        let top = line[0].y + self.rows[0].y;
        let mut rows: Vec<Span> = (top..)
            .take(line.len() + self.rows.len() - 1)
            .map(|y| Span { y, left: i32::MAX, right: i32::MIN })
            .collect();
        for (index, run) in line.iter().enumerate() {
            for (row, tip) in rows[index..].iter_mut().zip(&self.rows) {
                row.left = row.left.min(run.left + tip.left);
                row.right = row.right.max(run.right - 1 + tip.right);
            }
        }
        rows
    }
}

/// The thinnest unbroken line between two pixels, from the top. These are Bresenham's pixels, worked
/// out a row at a time, and they are the same in both directions.
fn line_rows(from: Point, to: Point) -> Vec<Span> {
    let (start, end) = if (from.y, from.x) <= (to.y, to.x) { (from, to) } else { (to, from) };
    let across = i64::from((end.x - start.x).abs());
    let down = i64::from(end.y - start.y);
    // How far across the line has come when it enters a row.
    let entry = |row: i64| match row {
        0 => 0,
        _ if row > down => across + 1,
        _ => ((2 * row - 1) * across + 2 * down - 1) / (2 * down),
    };
    let run = |row: i64| {
        let (first, last) = if across >= down {
            (entry(row), entry(row + 1) - 1)
        } else {
            let nearest = (2 * row * across + down) / (2 * down);
            (nearest, nearest)
        };
        let [one, other] = [first, last].map(|offset| start.x + offset as i32 * (end.x - start.x).signum());
        Span { y: start.y + row as i32, left: one.min(other), right: one.max(other) + 1 }
    };
    (0..=down).map(run).collect()
}
