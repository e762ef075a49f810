//! The cue of uprights: the direction of the point where a photo's upright edges would meet.
//!
//! In perspective, level lines slant and do not show how the camera was rolled. Uprights lean too, when the
//! camera looks up or down, but all towards one vanishing point, which lies straight above or below the centre
//! of a level photo. An edge that passes the centre at a distance `offset` points at it if
//! `roll = lean + asin(convergence × offset)`, where the convergence is one over the point's distance. So the
//! edges vote on a grid of rolls and convergences, and the winner is refined by reweighted least squares.

use super::LineSegment;
use super::plane::Plane;
use super::segments::{StraightEdge, straight_edges};
use super::statistics::{highest, ramp};

/// The votes are counted in steps of so many degrees of roll, up to [`GREATEST_ROLL`] either way.
const ROLL_STEP: f64 = 0.25;
const GREATEST_ROLL: f64 = 48.0;
/// Convergences are counted per longer side of the photo. Lines that meet sooner are those of a road or a floor.
const GREATEST_CONVERGENCE: f64 = 1.2;
const CONVERGENCE_STEP: f64 = 0.02;
/// Most photos are taken with about this convergence or less.
const USUAL_CONVERGENCE: f64 = 0.15;
/// How many degrees even a perfect edge may be off, since neither walls nor lenses are true.
const LEAST_ERROR: f64 = 0.3;

/// The uprights of a photo, and how well they fix its roll.
#[derive(Debug)]
pub struct Uprights {
    /// How far the photo is rolled clockwise.
    pub degrees: f64,
    /// How many degrees that may be off. It is large if they are few, or all on one side.
    pub error: f64,
    /// The length of sound edge that points at the vanishing point, in sides of the photo.
    pub support: f64,
    /// The support for the best other roll that the remaining edges show, as a share of that.
    pub rivalry: f64,
    /// The edges that point at it, the weightiest first.
    pub lines: Vec<LineSegment>,
}

/// An edge with the weight of its vote for the vanishing point.
#[derive(Clone, Copy)]
struct WeightedEdge {
    segment: StraightEdge,
    lean: f64,
    /// In sides of the photo.
    offset: f64,
    error: f64,
    weight: f64,
}

#[derive(Clone, Copy)]
struct VanishingPoint {
    roll: f64,
    convergence: f64,
}

impl WeightedEdge {
    fn new(edge: StraightEdge, side: f64) -> Self {
        let error = edge.error.hypot(LEAST_ERROR);
        let weight = edge.length() / side * LEAST_ERROR / error;
        Self { segment: edge, lean: edge.lean(), offset: edge.offset() / side, error, weight }
    }

    /// The roll that it shows if the uprights converge so much.
    fn roll(&self, convergence: f64) -> f64 {
        self.lean + (convergence * self.offset).clamp(-1.0, 1.0).asin().to_degrees()
    }

    /// How well it points at `point`, from 0 to 1.
    fn agreement(&self, point: VanishingPoint) -> f64 {
        biweight((self.roll(point.convergence) - point.roll) / self.error)
    }
}

/// Tukey's biweight of a miss that is counted in errors: 1 for none, and 0 from three errors on.
fn biweight(miss: f64) -> f64 {
    (1.0 - (miss / 3.0).powi(2)).max(0.0).powi(2)
}

/// Finds the uprights on `plane`, if it has any straight edges.
pub fn uprights(plane: &Plane) -> Option<Uprights> {
    const MOST_EDGES: usize = 600;
    let side = plane.width.max(plane.height) as f64;
    let edges = straight_edges(plane).into_iter().filter(|edge| edge.error < 2.0);
    let mut edges: Vec<WeightedEdge> = edges.map(|edge| WeightedEdge::new(edge, side)).collect();
    edges.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    edges.truncate(MOST_EDGES);

    let (point, error) = refined(most_voted(&edges, |_| true)?, &edges);
    let (agreeing, others): (Vec<WeightedEdge>, _) =
        edges.iter().partition(|edge| edge.agreement(point) > 0.1);
    let rival = most_voted(&others, |roll| (roll - point.roll).abs() > 2.0);
    let own = support(&agreeing, point);
    Some(Uprights {
        degrees: point.roll,
        error,
        support: own,
        rivalry: rival.map_or(0.0, |rival| support(&others, rival) / own.max(f64::MIN_POSITIVE)),
        lines: agreeing
            .iter()
            .map(|edge| plane.line_from_centre(edge.segment.top, edge.segment.bottom))
            .collect(),
    })
}

/// The votes of the edges for `point`.
fn support(edges: &[WeightedEdge], point: VanishingPoint) -> f64 {
    plausibility(point) * edges.iter().map(|edge| edge.weight * edge.agreement(point)).sum::<f64>()
}

/// How readily a vanishing point is believed, from 0 to 1. Roofs and stairs also make families of lines, but
/// few photos are rolled so far.
fn plausibility(point: VanishingPoint) -> f64 {
    let by_roll = 0.15 + 0.85 * ramp(point.roll.abs(), 35.0, 12.0);
    by_roll / (1.0 + 0.7 * point.convergence.abs())
}

/// The vanishing point with the most votes, among those whose roll is allowed.
fn most_voted(edges: &[WeightedEdge], is_allowed: impl Fn(f64) -> bool) -> Option<VanishingPoint> {
    const ROLLS: usize = (2.0 * GREATEST_ROLL / ROLL_STEP) as usize + 1;
    let roll_at = |index: usize| index as f64 * ROLL_STEP - GREATEST_ROLL;
    let index_of = |roll: f64| (((roll + GREATEST_ROLL) / ROLL_STEP).ceil() as usize).min(ROLLS);
    let best_with = |convergence: f64| {
        let mut votes = [0.0; ROLLS];
        for edge in edges {
            let roll = edge.roll(convergence);
            let [first, end] = [roll - 3.0 * edge.error, roll + 3.0 * edge.error].map(index_of);
            for (votes, index) in votes[first..end].iter_mut().zip(first..) {
                *votes += edge.weight * biweight((roll_at(index) - roll) / edge.error);
            }
        }
        let point = |index| VanishingPoint { roll: roll_at(index), convergence };
        for (index, votes) in votes.iter_mut().enumerate() {
            *votes *= if is_allowed(roll_at(index)) { plausibility(point(index)) } else { 0.0 };
        }
        let best = highest(&votes);
        (point(best), votes[best])
    };
    let steps = (GREATEST_CONVERGENCE / CONVERGENCE_STEP) as i32;
    let candidates = (-steps..=steps).map(|step| best_with(f64::from(step) * CONVERGENCE_STEP));
    let (point, votes) = candidates.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (votes > 0.0).then_some(point)
}

/// Moves `point` to where its edges agree best, and gives the standard error of its roll.
fn refined(mut point: VanishingPoint, edges: &[WeightedEdge]) -> (VanishingPoint, f64) {
    let mut error = GREATEST_ROLL;
    for _ in 0..12 {
        // The normal equations of a step in roll and convergence. They begin with the belief that the
        // convergence is small, which decides where the edges cannot.
        let belief = USUAL_CONVERGENCE.powi(-2);
        let [mut rr, mut rc, mut cc] = [GREATEST_ROLL.powi(-2), 0.0, belief];
        let [mut pull_r, mut pull_c] = [0.0, -belief * point.convergence];
        for edge in edges {
            let miss = edge.roll(point.convergence) - point.roll;
            // The longer an edge, the likelier that it is truly upright.
            let weight =
                biweight(miss / edge.error / 1.5) * (edge.weight / 0.1).min(3.0) / edge.error.powi(2);
            let lever = -edge.offset.to_degrees();
            rr += weight;
            rc += weight * lever;
            cc += weight * lever * lever;
            pull_r += weight * miss;
            pull_c += weight * miss * lever;
        }
        let determinant = rr * cc - rc * rc;
        point.roll += (cc * pull_r - rc * pull_c) / determinant;
        point.convergence += (rr * pull_c - rc * pull_r) / determinant;
        error = (cc / determinant).sqrt();
    }
    (point, error)
}
