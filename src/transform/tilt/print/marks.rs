//! The edges of a picture's thin marks, dark or light: all that the search for print looks at.
//!
//! A mark is what is gone once the plane has been closed or opened, so borders and shadows are none.
//! Faint edges, such as a JPEG's blocks, are left out, and so are those that do not lie on paper.

use rayon::prelude::*;

use super::ground::{CELL, Ground};
use crate::transform::tilt::plane::Plane;

/// More edges than this only take longer, so the rest are left out by chance.
const MOST_EDGES: f32 = 250_000.0;
/// The least difference in brightness across an edge.
const FAINT: f32 = 12.0;

/// A pixel on the edge of a mark.
#[derive(Clone, Copy, Default)]
pub struct MarkEdge {
    pub place: [f32; 2],
    /// The way in which brightness rises there. Its length is the edge's weight.
    pub rise: [f32; 2],
}

impl MarkEdge {
    /// The edge on axes that are turned clockwise by the angle with this sine and cosine.
    #[inline]
    pub fn seen_along(self, (sin, cos): (f32, f32)) -> Self {
        let turn = |[x, y]: [f32; 2]| [x * cos + y * sin, y * cos - x * sin];
        Self { place: turn(self.place), rise: turn(self.rise) }
    }

    pub fn weight(&self) -> f64 {
        f64::from(self.rise[0].abs().max(self.rise[1].abs()))
    }
}

/// Finds the edges of the marks on `plane`, and judges the ground that they lie on.
pub fn mark_edges(plane: &Plane) -> (Vec<MarkEdge>, Ground) {
    const BAND: usize = 64;
    let (mut marks, darker) = rayon::join(|| plane.without_dark_marks(), || plane.without_light_marks());
    let ground = Ground::of(plane, &marks, &darker);
    for (mark, &darker) in marks.levels.iter_mut().zip(&darker.levels) {
        *mark = mark.saturating_sub(darker);
    }
    let counts = count_strengths(plane, &marks, &ground);
    // The contrast of the print. So high a power lets a few lines outweigh a page of grain.
    let moment =
        |power| counts.iter().zip(0u16..).map(|(count, level)| count * f32::from(level).powi(power)).sum();
    let contrast = moment(4) / f32::max(moment(3), 1.0);
    let least = (0.25 * contrast).max(FAINT);
    let kept = MOST_EDGES / counts.iter().skip(least as usize + 1).sum::<f32>();

    let edges_in_band = |top: usize| {
        let mut edges = Vec::new();
        let mut strengths = Vec::new();
        let mut chance = fastrand::Rng::with_seed(top as u64);
        for y in top..(top + BAND).min(plane.height - 1) {
            edge_strengths(plane, &marks, y, &mut strengths);
            let [above, own, below] = [y - 1, y, y + 1].map(|y| plane.row(y));
            let trust = ground.trust_along(y);
            for (&strength, x) in strengths.iter().zip(1..) {
                if strength > least as u8 && trust[x / CELL] > 0.0 && chance.f32() < kept {
                    let across = f32::from(own[x + 1]) - f32::from(own[x - 1]);
                    let down = f32::from(below[x]) - f32::from(above[x]);
                    let weight = trust[x / CELL] * (f32::from(strength).min(contrast) - least).max(0.0);
                    let scale = weight / across.abs().max(down.abs());
                    edges
                        .push(MarkEdge { place: [x as f32, y as f32], rise: [across * scale, down * scale] });
                }
            }
        }
        edges
    };
    let bands: Vec<_> = (1..plane.height - 1).into_par_iter().step_by(BAND).map(edges_in_band).collect();
    (bands.concat(), ground)
}

/// About how many trusted pixels there are of each strength, judged from a sample of the rows.
fn count_strengths(plane: &Plane, marks: &Plane, ground: &Ground) -> [f32; 256] {
    const EVERY: usize = 5;
    let mut counts = [0u32; 256];
    let mut strengths = Vec::new();
    for y in (1..plane.height - 1).step_by(EVERY) {
        edge_strengths(plane, marks, y, &mut strengths);
        for (cell, _) in strengths.chunks(CELL).zip(ground.trust_along(y)).filter(|(_, trust)| **trust > 0.0)
        {
            cell.iter().for_each(|&strength| counts[usize::from(strength)] += 1);
        }
    }
    counts.map(|count| count as f32 * EVERY as f32)
}

/// Puts in `out` how strong an edge of a mark each pixel of row `y` is, less the first and the last pixel.
/// That is the step in brightness across it, but no more than the strongest mark beside it.
fn edge_strengths(plane: &Plane, marks: &Plane, y: usize, out: &mut Vec<u8>) {
    fn neighbours(plane: &Plane, y: usize) -> impl Iterator<Item = [u8; 4]> {
        let vertical = plane.row(y - 1)[1..].iter().zip(&plane.row(y + 1)[1..]);
        let horizontal = plane.row(y).iter().zip(&plane.row(y)[2..]);
        vertical.zip(horizontal).map(|((&above, &below), (&left, &right))| [above, below, left, right])
    }
    out.clear();
    out.extend(neighbours(plane, y).zip(neighbours(marks, y)).map(|([above, below, left, right], mark)| {
        let step = above.abs_diff(below).max(left.abs_diff(right));
        step.min(mark[0].max(mark[1]).max(mark[2].max(mark[3])))
    }));
}
