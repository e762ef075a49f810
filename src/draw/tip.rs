use super::Span;
use crate::raster::Point;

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
    /// From the top, relative to the pixel under the pointer.
    rows: Vec<Span>,
}

impl Tip {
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
        let only = points.first().filter(|_| points.len() == 1).map(|&point| (point, point));
        let segments = points.windows(2).map(|pair| (pair[0], pair[1])).chain(only);
        segments.flat_map(|(from, to)| self.sweep_segment(from, to)).collect()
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

/// The thinnest unbroken line between two pixels, from the top. It is the same in both directions.
fn line_rows(from: Point, to: Point) -> Vec<Span> {
    let (start, end) = if (from.y, from.x) <= (to.y, to.x) { (from, to) } else { (to, from) };
    let (across, down) = (i64::from((end.x - start.x).abs()), i64::from(end.y - start.y));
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
        let (first, last) = (first as i32, last as i32);
        let (left, last) = if end.x < start.x {
            (start.x - last, start.x - first)
        } else {
            (start.x + first, start.x + last)
        };
        Span { y: start.y + row as i32, left, right: last + 1 }
    };
    (0..=down).map(run).collect()
}
