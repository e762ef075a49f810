//! The cue of print: the direction in which the edges of thin marks pile up in the sharpest rows.
//!
//! It serves for type, handwriting, rules, staves and barcodes alike. [`marks`] finds the edges, and three
//! steps then close in on their direction: [`rough`] over the whole half circle, [`pieces`] for each part of
//! the page, and [`exact`] where the lines turn out to be straight.

mod exact;
mod ground;
mod layout;
mod marks;
mod pieces;
mod profile;
mod rough;
mod spread;

use super::LineSegment;
use super::paper::inside_rim;
use super::plane::Plane;
use super::statistics::weighted_mean;
use crate::raster::Point;
use layout::Extent;
use marks::MarkEdge;
use pieces::{Consensus, PagePiece};
use profile::sin_cos;

/// Fewer edges than this in all are specks.
const FEWEST_EDGES: usize = 600;

/// The rows that a picture's marks lie in, and how much they look like print.
#[derive(Debug)]
pub struct PrintedRows {
    /// Their direction, clockwise from level. They may run down the page.
    pub degrees: f64,
    /// The direction on each page of a spread, left and right, if they differ.
    pub pages: Option<[f64; 2]>,
    /// How much sharper they are than the directions beside them. Chance gives about 0.2, and clean type over 2.
    pub clarity: f64,
    /// How clearly each part of the page has a direction of its own, from 0 to 1. Chance gives about 0.3.
    pub local_clarity: f64,
    /// How many degrees a typical part of the page differs from the whole.
    pub scatter: f64,
    /// The share of the picture's marks that look like dark print on paper.
    pub dark_print_share: f64,
    /// The share of the picture's marks that look like light print on a dark ground.
    pub light_print_share: f64,
    /// The share of the edges that run across the rows, as those of letters do and those of rails do not.
    pub crossing_share: f64,
    /// A stretch of line through each of the clearest parts of the page.
    pub lines: Vec<LineSegment>,
}

/// Finds the rows that the marks on `plane` lie in, if it has marks.
pub fn printed_rows(plane: &Plane) -> Option<PrintedRows> {
    let (mut edges, ground) = marks::mark_edges(plane);
    leave_out_border(&mut edges, plane);
    if edges.len() < FEWEST_EDGES {
        return None;
    }
    let extent = Extent::centre_edges(&mut edges);
    let (mut rough, clarity) = rough::rough_direction(&edges, extent);
    let mut level = extent.edges_along(&edges, rough);
    let mut pieces = pieces::pieces(&level, extent);
    // On a bent page the rough direction is that of one part, and which part is a matter of chance.
    let first = Consensus::of(pieces.iter());
    if first.degrees.abs() > 0.6 && !first.is_straight(extent) {
        rough += first.degrees;
        level = extent.edges_along(&edges, rough);
        pieces = pieces::pieces(&level, extent);
    }
    let refine = |edges: &[MarkEdge], consensus: Consensus| Consensus {
        degrees: exact::exact_direction(edges, extent, consensus).unwrap_or(consensus.degrees),
        ..consensus
    };
    let pages = spread::fold_between_leaning_pages(&level, &pieces).map(|fold| {
        [-1.0, 1.0].map(|side: f32| {
            let is_on_page = |x: f32| side * (x - fold) > 0.0;
            let edges: Vec<MarkEdge> =
                level.iter().copied().filter(|edge| is_on_page(edge.place[0])).collect();
            refine(&edges, Consensus::of(pieces.iter().filter(|piece| is_on_page(piece.middle[0]))))
        })
    });
    let whole = match pages {
        Some([left, right]) => Consensus {
            degrees: left.degrees.midpoint(right.degrees),
            scatter: left.scatter.max(right.scatter),
        },
        None => refine(&level, Consensus::of(pieces.iter())),
    };
    Some(PrintedRows {
        degrees: rough + whole.degrees,
        pages: pages.map(|pages| pages.map(|page| rough + page.degrees)),
        clarity,
        local_clarity: weighted_mean(pieces.iter().map(|piece| (piece.clarity, piece.ink))),
        scatter: whole.scatter,
        dark_print_share: ground.dark_print_share,
        light_print_share: ground.light_print_share,
        crossing_share: 1.0 - level.len() as f64 / edges.len() as f64,
        lines: lines_through(pieces, plane, extent, rough),
    })
}

/// Leaves out the edges on the rim of the picture, if they are so many that they must be a ragged border's.
fn leave_out_border(edges: &mut Vec<MarkEdge>, plane: &Plane) {
    let inside = inside_rim(plane.size());
    let is_on_rim =
        |edge: &MarkEdge| !inside.contains(Point::new(edge.place[0] as i32, edge.place[1] as i32));
    if weighted_mean(edges.iter().step_by(7).map(|edge| (is_on_rim(edge).into(), edge.weight()))) > 0.4 {
        edges.retain(|edge| !is_on_rim(edge));
    }
}

/// A stretch of line through each piece that counts, the weightiest first. `rough` is the pieces' level.
fn lines_through(mut pieces: Vec<PagePiece>, plane: &Plane, extent: Extent, rough: f64) -> Vec<LineSegment> {
    pieces.sort_by(|a, b| b.weight().total_cmp(&a.weight()));
    let least = pieces.first().map_or(0.0, |piece| piece.weight() / 8.0);
    let line = |piece: &PagePiece| {
        let end = |reach: f32| {
            let place =
                [piece.middle[0] + reach, piece.middle[1] + reach * piece.degrees.to_radians().tan() as f32];
            let [x, y] = MarkEdge { place, rise: [0.0; 2] }.seen_along(sin_cos(-rough)).place;
            plane.in_picture([x + extent.centre[0], y + extent.centre[1]].map(f64::from))
        };
        LineSegment { from: end(-0.9 * piece.half_width), to: end(0.9 * piece.half_width) }
    };
    pieces.iter().take_while(|piece| piece.weight() > least).map(line).collect()
}
