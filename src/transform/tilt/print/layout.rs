//! Cutting a page's edges into the groups that are searched by themselves.

use std::collections::BTreeMap;
use std::iter::once;
use std::ops::Range;

use super::marks::MarkEdge;
use super::profile::{EdgeGroup, sin_cos};
use crate::transform::tilt::statistics::{weighted_mean, weighted_quantile};

/// Fewer edges than this in one part of the page show no direction.
const FEWEST_IN_GROUP: usize = 20;

/// Where the marks lie on the plane. Every cut is made from their centre and in proportion to their radius,
/// so that it falls in the same place on the page however that is turned.
#[derive(Clone, Copy)]
pub struct Extent {
    pub centre: [f32; 2],
    /// The root mean square of their distances from the centre.
    pub radius: f32,
}

impl Extent {
    /// Measures the edges, and counts their places from their centre from here on.
    pub fn centre_edges(edges: &mut [MarkEdge]) -> Self {
        let centre = [0, 1].map(|axis| mean_over(edges, |place| place[axis]));
        for MarkEdge { place, .. } in edges.iter_mut() {
            *place = [place[0] - centre[0], place[1] - centre[1]];
        }
        Self { centre, radius: mean_over(edges, |[x, y]| x * x + y * y).sqrt() }
    }

    /// The height of the bands that the page is cut into.
    pub fn band_height(self) -> f32 {
        (self.radius / 2.0).max(100.0)
    }

    /// The width of the pieces that a band is cut into.
    pub fn piece_width(self) -> f32 {
        (self.radius / 2.0).max(130.0)
    }

    /// The edges that run more or less along `degrees`, on axes that are turned so that this is level.
    pub fn edges_along(self, edges: &[MarkEdge], degrees: f64) -> Vec<MarkEdge> {
        const FADE: f32 = 16.0;
        let direction = sin_cos(degrees);
        let height = self.band_height();
        let mut kept = vec![MarkEdge::default(); edges.len()];
        let mut count = 0;
        for MarkEdge { place, rise } in edges.iter().map(|edge| edge.seen_along(direction)) {
            // A sharp cut between two bands would itself look like a line in this direction.
            let from_cut = height / 2.0 - (place[1] - height * cell_number(place[1], height) as f32).abs();
            // Each is written, and kept by counting it. A branch here would be mispredicted half of the time.
            kept[count] = MarkEdge { place, rise: [0.0, rise[1] * (from_cut / FADE).min(1.0)] };
            count += usize::from(2.0 * rise[1].abs() > rise[0].abs());
        }
        kept.truncate(count);
        kept
    }

    /// Whether most of these level edges lie at about one height.
    pub fn is_a_line_or_two(self, edges: &[MarkEdge]) -> bool {
        let sample = || edges.iter().step_by(edges.len() / 500 + 1);
        let heights = || sample().map(|edge| (f64::from(edge.place[1]), edge.weight()));
        let middle = weighted_quantile(heights(), 0.5);
        let depth = weighted_quantile(heights().map(|(y, weight)| ((y - middle).abs(), weight)), 0.5);
        depth < f64::from(self.band_height()) / 7.0
    }

    /// The bare strips that run down through all of these level edges, from left to right.
    pub fn gutters(self, edges: &[MarkEdge]) -> Vec<Range<f32>> {
        // In a line or two, the gaps are only those between words.
        if self.is_a_line_or_two(edges) {
            return Vec::new();
        }
        let width = (self.radius / 120.0).max(2.0);
        let left = edges.iter().map(|edge| edge.place[0]).fold(f32::MAX, f32::min);
        let mut ink = Vec::new();
        for edge in edges {
            let strip = ((edge.place[0] - left) / width) as usize;
            ink.resize(ink.len().max(strip + 1), 0.0);
            ink[strip] += edge.weight();
        }
        let bare = 0.22 * weighted_mean(ink.iter().map(|&ink| (ink, ink)));
        let mut gutters = Vec::new();
        let mut start = left;
        for run in ink.chunk_by(|a, b| (*a < bare) == (*b < bare)) {
            let end = start + width * run.len() as f32;
            if run[0] < bare && run.len() > 1 {
                gutters.push(start..end);
            }
            start = end;
        }
        gutters
    }

    /// Where columns of print meet, from left to right. The gaps in a list or a table are left out: what lies
    /// between those is too narrow to show a direction, and its rows match anyway.
    pub fn column_bounds(self, edges: &[MarkEdge]) -> Vec<f32> {
        let narrowest = 0.7 * self.piece_width();
        let (left, right) = edges.iter().fold((f32::MAX, f32::MIN), |(left, right), edge| {
            (left.min(edge.place[0]), right.max(edge.place[0]))
        });
        let gaps: Vec<Range<f32>> =
            once(left..left).chain(self.gutters(edges)).chain(once(right..right)).collect();
        let inked = gaps.array_windows().map(|[before, after]| before.end..after.start);
        let columns: Vec<Range<f32>> = inked.filter(|column| column.end - column.start > narrowest).collect();
        columns.array_windows().map(|[left, right]| left.end.midpoint(right.start)).collect()
    }
}

/// The weighted mean of something that follows from the edges' places.
fn mean_over(edges: &[MarkEdge], of: impl Fn([f32; 2]) -> f32) -> f32 {
    weighted_mean(edges.iter().map(|edge| (of(edge.place).into(), edge.weight()))) as f32
}

/// Which cell of a grid with this side a place falls in. Cell 0 has its middle at 0.
pub fn cell_number(place: f32, side: f32) -> i32 {
    // A cast rounds towards zero, which is downwards for a positive number, and is quicker than `floor`.
    const FAR: i32 = 4096;
    (place / side + FAR as f32 + 0.5) as i32 - FAR
}

/// Sorts edges into groups by a key of their place. Those with no key, and nearly empty groups, are left out.
pub fn grouped<Key: Ord>(edges: &[MarkEdge], key_of: impl Fn([f32; 2]) -> Option<Key>) -> Vec<EdgeGroup> {
    let mut groups = BTreeMap::<Key, Vec<MarkEdge>>::new();
    // Neighbours in the list are mostly neighbours on the page, so the map is asked once for each run.
    let mut rest = edges;
    while let Some(first) = rest.first() {
        let key = key_of(first.place);
        let length = 1 + rest[1..].iter().take_while(|edge| key_of(edge.place) == key).count();
        if let Some(key) = key {
            groups.entry(key).or_default().extend(&rest[..length]);
        }
        rest = &rest[length..];
    }
    groups.into_values().filter(|edges| edges.len() >= FEWEST_IN_GROUP).map(EdgeGroup::new).collect()
}
