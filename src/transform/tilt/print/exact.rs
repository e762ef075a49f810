//! The last step of the search for print: the exact direction of lines that are straight.
//!
//! The longer a line, the better it shows its direction, so here the page is cut only into bands, and those at
//! their gutters. The lines of two columns seldom match, and a slight tilt that made them match would pass for
//! the true one.

use rayon::prelude::*;

use super::layout::{Extent, cell_number, grouped};
use super::marks::MarkEdge;
use super::pieces::Consensus;
use super::profile::EdgeGroup;
use crate::transform::tilt::statistics::{highest, peak};

/// The direction in which roughly level edges are sharpest, if their lines are straight and it is near to the
/// consensus of their pieces.
pub fn exact_direction(edges: &[MarkEdge], extent: Extent, consensus: Consensus) -> Option<f64> {
    let steps_either_way = if extent.is_a_line_or_two(edges) {
        // A caption has too few pieces for their consensus to be exact, or to show that it bends.
        12
    } else if consensus.is_straight(extent) {
        4
    } else {
        return None;
    };
    let bounds = extent.column_bounds(edges);
    let column_of = |x: f32| bounds.partition_point(|&bound| bound < x);
    let bands = grouped(edges, |[x, y]| Some((cell_number(y, extent.band_height()), column_of(x))));
    let blocks: Vec<EdgeGroup> = bands.par_iter().flat_map_iter(|band| columns(band, extent)).collect();
    let sharpest_near = |centre: f64, step: f64, reach: usize| {
        let degrees = |index: f64| centre + (index - reach as f64) * step;
        let sharpness = |index| blocks.iter().map(|block| block.exact_sharpness(degrees(index as f64))).sum();
        let scores: Vec<f64> = (0..2 * reach + 1).into_par_iter().map(sharpness).collect();
        (1..2 * reach).contains(&highest(&scores)).then(|| degrees(peak(&scores)))
    };
    let near = sharpest_near(consensus.degrees, 0.15, steps_either_way)?;
    sharpest_near(near, 0.05, 2).or(Some(near))
}

/// Cuts a band at gutters of its own, such as those under a headline, and leaves out what reaches into them.
fn columns(band: &EdgeGroup, extent: Extent) -> Vec<EdgeGroup> {
    let gutters = extent.gutters(&band.edges);
    grouped(&band.edges, |[x, _]| {
        let column = gutters.partition_point(|gutter| gutter.end <= x);
        gutters.get(column).is_none_or(|next| x < next.start).then_some(column)
    })
}
