//! The second step of the search for print: the direction of each piece of the page, and their consensus.
//!
//! A piece is a few words wide, so its lines are straight even where the page is curled, crumpled or written
//! by hand. The consensus is the centre of the upper half of the pieces' summed sharpness. The highest point
//! would jump from one part of such a page to another at the least change.

use rayon::prelude::*;

use super::layout::{Extent, cell_number, grouped};
use super::marks::MarkEdge;
use super::profile::EdgeGroup;
use crate::transform::tilt::statistics::{highest, peak, weighted_mean, weighted_quantile};

const STEP: f64 = 0.5;
/// So many steps are tried on either side of the rough direction.
const REACH: usize = 16;

/// A small part of a page, and the way that its lines run.
pub struct PagePiece {
    pub middle: [f32; 2],
    pub half_width: f32,
    /// The direction in which it is sharpest, from the rough one.
    pub degrees: f64,
    /// How much that direction stands out, from 0 to 1.
    pub clarity: f64,
    pub ink: f64,
    /// By how much it is sharper than usual at each step, where 1 is its whole sharpness at the best.
    excess: Vec<f64>,
}

impl PagePiece {
    fn new(group: EdgeGroup) -> Self {
        let sharpness: Vec<f64> = (0..=2 * REACH).map(|step| group.sharpness(degrees(step as f64))).collect();
        let usual = weighted_quantile(sharpness.iter().map(|&sharpness| (sharpness, 1.0)), 0.3);
        let best = sharpness[highest(&sharpness)].max(f64::MIN_POSITIVE);
        Self {
            middle: group.middle,
            half_width: group.reach[0],
            degrees: degrees(peak(&sharpness)),
            clarity: (best - usual) / best,
            ink: group.ink,
            excess: sharpness.iter().map(|sharpness| (sharpness - usual) / best).collect(),
        }
    }

    /// How much its direction counts.
    pub fn weight(&self) -> f64 {
        self.ink * self.clarity.powi(2)
    }
}

fn degrees(step: f64) -> f64 {
    (step - REACH as f64) * STEP
}

/// Cuts edges that run roughly level into pieces, and measures each.
pub fn pieces(edges: &[MarkEdge], extent: Extent) -> Vec<PagePiece> {
    let bounds = extent.column_bounds(edges);
    let piece_of = |[x, y]: [f32; 2]| {
        // The lines of two columns seldom match, so no piece reaches across a gutter.
        let column = bounds.partition_point(|&bound| bound < x);
        Some((cell_number(y, extent.band_height()), cell_number(x, extent.piece_width()), column))
    };
    grouped(edges, piece_of).into_par_iter().map(PagePiece::new).collect()
}

/// The direction that some pieces have in common.
#[derive(Clone, Copy, Debug)]
pub struct Consensus {
    /// From the rough direction.
    pub degrees: f64,
    /// How many degrees a typical piece differs from it.
    pub scatter: f64,
}

impl Consensus {
    pub fn of<'a>(pieces: impl Iterator<Item = &'a PagePiece> + Clone) -> Self {
        /// The sum is read at so many places in each step, so that it does not matter where the steps fall.
        const PARTS: usize = 8;
        let sum_at = |step: usize| pieces.clone().map(|piece| piece.excess[step] * piece.weight()).sum();
        let sums: Vec<f64> = (0..=2 * REACH).map(sum_at).collect();
        let half = sums[highest(&sums)] / 2.0;
        let above_half = |part: usize| {
            let (step, fraction) = (part / PARTS, (part % PARTS) as f64 / PARTS as f64);
            let sum = sums[step] + fraction * (sums[step + 1] - sums[step]);
            (degrees(step as f64 + fraction), (sum - half).max(0.0))
        };
        let degrees = weighted_mean((0..2 * REACH * PARTS).map(above_half));
        let differences = pieces.map(|piece| ((piece.degrees - degrees).abs(), piece.weight()));
        Self { degrees, scatter: weighted_quantile(differences, 0.5) }
    }

    /// Whether the pieces differ by no more than those of straight lines do. Narrow pieces are less exact.
    pub fn is_straight(self, extent: Extent) -> bool {
        self.scatter < f64::from(1.2 / extent.piece_width()).to_degrees().max(0.4)
    }
}
