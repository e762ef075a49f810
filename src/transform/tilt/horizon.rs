//! The cue of a horizon: one straight line across much of a photo.
//!
//! Boats, islands and haze break a horizon, so each of the longest level edges is extended through the edges
//! that lie on its line. A hillside is seldom straight to a pixel for long. A kerb or a table's edge is, but
//! it recedes, and then other long lines slant differently.

use super::LineSegment;
use super::plane::Plane;
use super::segments::{LineFit, StraightEdge, straight_edges};
use super::statistics::{ramp, weighted_mean};

/// The longest straight line that runs across a photo.
#[derive(Debug)]
pub struct Horizon {
    /// Its direction, clockwise from level.
    pub degrees: f64,
    /// The share of the photo's width along which it shows.
    pub coverage: f64,
    /// The share of the evidence of all long lines that belongs to it and to those parallel to it.
    pub agreement: f64,
    /// It and the lines parallel to it.
    pub lines: Vec<LineSegment>,
}

/// Edges that lie on one line. They come from the transposed plane, so y runs across the photo.
struct LongLine {
    fit: LineFit,
    /// The least and the greatest y.
    ends: [f64; 2],
    /// The sum of the edges' lengths. Short edges count for less, since a texture has many.
    length: f64,
}

impl LongLine {
    fn degrees(&self) -> f64 {
        self.fit.slope().atan().to_degrees()
    }

    /// How far below the photo's centre its middle lies.
    fn depth(&self) -> f64 {
        self.fit.x_at(self.ends[0].midpoint(self.ends[1]))
    }

    fn add(&mut self, edge: &StraightEdge, width: f64) {
        // Two places that have the same mean and variance as all of the edge's.
        for share in [0.211, 0.789] {
            self.fit.add(
                [0, 1].map(|axis| edge.top[axis] + share * (edge.bottom[axis] - edge.top[axis])),
                edge.length(),
            );
        }
        self.ends = [self.ends[0].min(edge.top[1]), self.ends[1].max(edge.bottom[1])];
        self.length += edge.length() * ramp(edge.length() / width, 0.0, 0.05);
    }

    /// Extends `seed` through the edges in `free` that lie on its line, the nearest first, and takes them out.
    fn grown_from(seed: &StraightEdge, free: &mut Vec<StraightEdge>, width: f64) -> Self {
        let mut line = Self { fit: LineFit::default(), ends: [seed.top[1], seed.bottom[1]], length: 0.0 };
        line.add(seed, width);
        loop {
            let gap = |edge: &StraightEdge| (edge.top[1] - line.ends[1]).max(line.ends[0] - edge.bottom[1]);
            // The further the line is extended, the less exactly its place is known.
            let lies_on_line = |edge: &StraightEdge| {
                let slack = 1.0 + 0.6 * (gap(edge) + edge.length()) / (line.ends[1] - line.ends[0]);
                let is_near = |[x, y]: [f64; 2]| (x - line.fit.x_at(y)).abs() < slack.min(2.5);
                gap(edge) > 0.0 && is_near(edge.top) && is_near(edge.bottom)
            };
            let on_line = (0..free.len()).filter(|&index| lies_on_line(&free[index]));
            match on_line.min_by(|&a, &b| gap(&free[a]).total_cmp(&gap(&free[b]))) {
                Some(nearest) => line.add(&free.remove(nearest), width),
                None => return line,
            }
        }
    }
}

/// Finds the line on `plane` that is most like a horizon, if it has any straight edges.
pub fn horizon(plane: &Plane) -> Option<Horizon> {
    const SEEDS: usize = 24;
    const MOST_EDGES: usize = 1500;
    /// Lines that differ by no more degrees than this are parallel.
    const PARALLEL: f64 = 0.6;
    const STEEPEST: f64 = 20.0;
    let width = plane.width as f64;
    let mut free = straight_edges(&plane.transposed());
    free.sort_by(|a, b| a.length().total_cmp(&b.length()));
    free.drain(..free.len().saturating_sub(MOST_EDGES));
    let mut lines = Vec::new();
    while lines.len() < SEEDS
        && let Some(seed) = free.pop()
    {
        lines.push(LongLine::grown_from(&seed, &mut free, width));
    }
    lines.sort_by(|a, b| b.length.total_cmp(&a.length));

    // A shore, a wave or a pier may be as long as the horizon, but lies below it.
    let longest = lines.first()?.length;
    let candidates =
        lines.iter().filter(|line| line.length >= 0.8 * longest && line.degrees().abs() < STEEPEST);
    let best = candidates.min_by(|a, b| a.depth().total_cmp(&b.depth())).unwrap_or(&lines[0]);
    let evidence =
        |line: &LongLine| line.length.powi(2) * if line.depth() > best.depth() { 0.4 } else { 1.0 };
    // Waves and clouds make many short lines.
    let long = || lines.iter().filter(|line| line.length > 0.4 * longest);
    let is_parallel = |line: &&LongLine| (line.degrees() - best.degrees()).abs() < PARALLEL;
    let in_picture = |line: &LongLine| {
        let [from, to] = line.ends.map(|y| [y, line.fit.x_at(y)]);
        plane.line_from_centre(from, to)
    };
    Some(Horizon {
        degrees: weighted_mean(long().filter(is_parallel).map(|line| (line.degrees(), line.length.powi(3)))),
        coverage: best.length / width,
        agreement: weighted_mean(long().map(|line| (f64::from(is_parallel(&line)), evidence(line)))),
        lines: long().filter(is_parallel).map(in_picture).collect(),
    })
}
