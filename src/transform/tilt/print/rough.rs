//! The first step of the search for print: its direction to about a degree.
//!
//! The marks are cut into square tiles, and each tile is tried along the whole half circle, so that print
//! that is turned too far is not mistaken for something else. A tile votes for the directions in which it
//! is sharper than it is some degrees to either side. The slant of handwriting and the grain of a texture
//! favour a broad range of directions, and so get no vote.

use rayon::prelude::*;

use super::layout::{Extent, cell_number, grouped};
use super::marks::MarkEdge;
use super::profile::EdgeGroup;
use crate::transform::tilt::statistics::{highest, weighted_mean};

const STEP: f64 = 0.9;
const STEPS: usize = (180.0 / STEP) as usize;
/// No more tiles than this are tried, and about so many edges in all of them together.
const MOST_TILES: usize = 24;
const EDGES: usize = 22_000;

/// The direction of the rows, in degrees clockwise from level, and how many times sharper they are than chance.
pub fn rough_direction(edges: &[MarkEdge], extent: Extent) -> (f64, f64) {
    let side = (0.6 * extent.radius).clamp(128.0, 280.0);
    let mut tiles = grouped(edges, |place| Some(place.map(|place| cell_number(place, side))));
    tiles.sort_by(|a, b| b.ink.total_cmp(&a.ink));
    tiles.truncate(MOST_TILES);
    let share = EDGES / tiles.len().max(1);
    let votes_of = |mut tile: EdgeGroup| {
        let mut chance = fastrand::Rng::with_seed(1);
        let count = tile.edges.len();
        tile.edges.retain(|_| chance.usize(..count) < share);
        (votes(&tile), tile.ink.sqrt())
    };
    let tiles: Vec<(Vec<f64>, f64)> = tiles.into_par_iter().map(votes_of).collect();
    let total = |step: usize| weighted_mean(tiles.iter().map(|(votes, ink)| (votes[step % STEPS], *ink)));
    // The lines of a curled page share their votes among neighbouring steps.
    let pooled = |step: usize| total(step) + 0.6 * (total(step + 1) + total(step + STEPS - 1));
    // The rows and columns of a form may be equally sharp and not quite square. Most pages are upright.
    let favoured = |step: usize| pooled(step) * if degrees(step) < 45.0 { 2.5 } else { 1.0 };
    let best = highest(&(0..STEPS).map(favoured).collect::<Vec<_>>());
    (degrees(best), pooled(best))
}

fn degrees(step: usize) -> f64 {
    step as f64 * STEP - 45.0
}

/// A tile's vote for each step. However sharp the tile is, its vote is limited.
fn votes(tile: &EdgeGroup) -> Vec<f64> {
    const ASIDE: [usize; 4] = [5, 7, 9, 11];
    const GREATEST_VOTE: f64 = 6.0;
    let sharpness: Vec<f64> = (0..STEPS).map(|step| tile.sharpness(degrees(step))).collect();
    let vote = |step: usize| {
        let both_sides = |by: usize| sharpness[(step + by) % STEPS] + sharpness[(step + STEPS - by) % STEPS];
        let usual = ASIDE.map(both_sides).iter().sum::<f64>() / (2 * ASIDE.len()) as f64;
        let excess = sharpness[step] / usual.max(f64::MIN_POSITIVE) - 1.0;
        excess / (1.0 + excess.abs() / GREATEST_VOTE)
    };
    (0..STEPS).map(vote).collect()
}
