//! Whether print is two pages side by side that lean differently.
//!
//! A spread is wider than it is high, and has a bare strip near its middle. Each side agrees with itself much
//! better than with the other, which the two halves of one curled page do not.

use super::marks::MarkEdge;
use super::pieces::{Consensus, PagePiece};
use crate::transform::tilt::statistics::{weighted_mean, weighted_quantile};

/// Pages that differ by fewer degrees than this look alike.
const NOTICEABLE: f64 = 0.5;

/// Where the fold lies along the rows, if there is one and the pages on its two sides disagree.
pub fn fold_between_leaning_pages(edges: &[MarkEdge], pieces: &[PagePiece]) -> Option<f32> {
    let fold = bare_strip(edges)?;
    let side = |sign: f32| pieces.iter().filter(move |piece| sign * (piece.middle[0] - fold) > 0.0);
    let weight = |sign| side(sign).map(PagePiece::weight).sum::<f64>();
    let (left, right) = (Consensus::of(side(-1.0)), Consensus::of(side(1.0)));
    let is_clear = |sign| weighted_mean(side(sign).map(|piece| (piece.clarity, piece.weight()))) > 0.55;
    let has_print = |sign: f32| weight(sign) > 0.04 * weight(-sign) && is_clear(sign);
    let least_difference = NOTICEABLE.max(2.0 * (left.scatter + right.scatter));
    (has_print(-1.0) && has_print(1.0) && (left.degrees - right.degrees).abs() > least_difference)
        .then_some(fold)
}

/// The middle of the emptiest strip in the middle third of the print, if it is bare and the print is wide.
fn bare_strip(edges: &[MarkEdge]) -> Option<f32> {
    const STRIPS: usize = 60;
    let sample = || edges.iter().step_by(edges.len() / 4000 + 1);
    let ends = |axis: usize| {
        let places = || sample().map(|edge| (edge.place[axis].into(), edge.weight()));
        [0.01, 0.99].map(|share| weighted_quantile(places(), share))
    };
    let ([left, right], [top, bottom]) = (ends(0), ends(1));
    let width = (right - left) / STRIPS as f64;
    let mut ink = [0.0; STRIPS];
    for edge in sample() {
        ink[(((f64::from(edge.place[0]) - left) / width) as usize).min(STRIPS - 1)] += edge.weight();
    }
    let bare = 0.15 * ink.iter().sum::<f64>() / STRIPS as f64;
    let emptiness = |strip: usize| (strip as f64 + 0.5, (bare - ink[strip]).max(0.0));
    let strip = weighted_mean((STRIPS / 3..2 * STRIPS / 3).map(emptiness));
    (strip > 0.0 && right - left > bottom - top).then_some((left + strip * width) as f32)
}
