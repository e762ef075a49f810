//! An exhaustive search for the most accurate sequence of skews, described in
//! `docs/mathematics.md`.
//!
//! A sequence is a *prefix*, which is enumerated, and a *tail*, which is solved for: one skew on
//! some axis, a run on the other, and a run on the first again. To beat the best sequence so far,
//! each part of the tail must have its tangent in a narrow interval, which is nearly always empty.

use super::tangents::{Skew, TANGENTS, Tangents};
use crate::transform::{Axis, Matrix, SkewAngle};

/// How many times its side a square picture's canvas may grow.
const MOST_GROWTH: f64 = 3.0;
/// Errors or growths closer than this are equal: the rest is rounding.
const TIE: f64 = 1e-12;

type MatrixRow = [f64; 2];

/// What the skews so far do, as the two rows of their matrix, and the canvas they leave of a unit square.
/// Both are indexed by axis: a skew changes only its own axis's entry.
#[derive(Clone, Copy)]
struct Partial {
    rows: [MatrixRow; 2],
    canvas: [f64; 2],
}

impl Partial {
    /// The same after one more skew.
    #[inline]
    fn skewed(mut self, axis: Axis, tangent: f64) -> Self {
        let (own, other) = (axis as usize, axis.other() as usize);
        self.rows[own] = add(self.rows[own], self.rows[other], tangent);
        self.canvas[own] += tangent.abs() * self.canvas[other];
        self
    }

    /// The steepest tangent on `axis` that the canvas still has room for.
    fn room(&self, axis: Axis) -> f64 {
        (MOST_GROWTH - self.canvas[axis as usize]) / self.canvas[axis.other() as usize]
    }
}

/// The sequence to beat.
struct BestSequence {
    skews: Vec<(Axis, SkewAngle)>,
    /// The spectral norm of the difference from the target.
    error: f64,
    canvas: [f64; 2],
}

/// A branch-and-bound search for the skews that come nearest to one rotation.
pub struct Search {
    tangents: &'static Tangents,
    target: [MatrixRow; 2],
    best: BestSequence,
    /// The sequence being tried, skews of 0° included.
    path: Vec<(Axis, SkewAngle)>,
}

impl Search {
    const START: Partial = Partial { rows: [[1.0, 0.0], [0.0, 1.0]], canvas: [1.0, 1.0] };

    /// Starts a search for a rotation by 0° to 45°, with no skews at all as the best so far.
    pub fn new(degrees: f64) -> Self {
        let target = Matrix::rotation(degrees);
        let error = (Matrix::IDENTITY - target).spectral_norm();
        Self {
            tangents: &TANGENTS,
            target: [[target.a, target.b], [target.c, target.d]],
            best: BestSequence { skews: Vec::new(), error, canvas: Self::START.canvas },
            path: Vec::new(),
        }
    }

    /// The best of at most `count` skews. Call it with rising counts: each result bounds the next.
    pub fn best_of(&mut self, count: usize) -> Vec<(Axis, SkewAngle)> {
        if self.best.error > TIE {
            // Short prefixes come first: they are cheap, and tighten the bound for the long ones.
            for length in 0..=count - 3 {
                self.try_prefixes(Self::START, length, count - length);
            }
            // Sequences of only two runs have no tail, and can win near 0°. Backwards they have the
            // same error, so the shorter run may as well come first.
            for first in 1..=count / 2 {
                self.last_run_on(Self::START, Axis::Horizontal, first, &mut |search, partial| {
                    search.last_run_on(partial, Axis::Vertical, count - first, &mut Self::consider);
                });
            }
        }
        self.best.skews.clone()
    }

    /// Tries every way to add `length` skews, each followed by every tail of `tail` skews.
    fn try_prefixes(&mut self, partial: Partial, length: usize, tail: usize) {
        // Swapping the axes and negating every skew changes neither the error nor the growth, so
        // it is enough to begin horizontally.
        let last = self.path.last().copied();
        let axes: &[Axis] =
            if last.is_some() { &[Axis::Horizontal, Axis::Vertical] } else { &[Axis::Horizontal] };
        for &axis in axes {
            if length == 0 {
                self.try_tails(partial, axis, tail);
                continue;
            }
            let room = partial.room(axis);
            for skew in self.tangents.between(-room, room) {
                // Skews on one axis commute, so one order of them will do.
                let repeats = last.is_some_and(|(on, angle)| on == axis && angle > skew.angle);
                let next = partial.skewed(axis, skew.tangent);
                // Nearly all the work is here, and nearly all of it ends with this test.
                let hopeless = length == 1
                    && tail == 3
                    && !self.has_middle(next, Axis::Horizontal)
                    && !self.has_middle(next, Axis::Vertical);
                if skew.angle != SkewAngle::ZERO && !repeats && !hopeless {
                    self.path.push((axis, skew.angle));
                    self.try_prefixes(next, length - 1, tail);
                    self.path.pop();
                }
            }
        }
    }

    /// What the tangents of a tail's middle run must add up to, at least and at most.
    #[inline(always)]
    fn middle_range(&self, partial: Partial, outer: Axis) -> (f64, f64) {
        let inner = outer.other();
        let (own, other) = (partial.rows[outer as usize], partial.rows[inner as usize]);
        // The inner row ends as other + middle·(own + first·other). Its cross product with `other`
        // does not depend on `first`, and that of `own` is ±1, which isolates `middle`.
        let middle = cross(self.target[inner as usize], other) * cross(own, other);
        let slack = self.bound() * (other[0].abs() + other[1].abs());
        (middle - slack, middle + slack)
    }

    /// Whether a single skew could be that run.
    #[inline(always)]
    fn has_middle(&self, partial: Partial, outer: Axis) -> bool {
        let (low, high) = self.middle_range(partial, outer);
        self.tangents.any_between(low, high)
    }

    /// Tries the tails of `count` skews that begin and end on `outer`.
    fn try_tails(&mut self, partial: Partial, outer: Axis, count: usize) {
        let (low, high) = self.middle_range(partial, outer);
        for middle_count in 1..=count - 2 {
            let room = partial.room(outer.other());
            self.visit_runs(middle_count, low, high, room, &mut Vec::new(), &mut |search, middle| {
                search.solve_ends(partial, outer, middle, count - 1 - middle_count);
            });
        }
    }

    /// With the middle run chosen, solves for the skew before it and the run after it.
    fn solve_ends(&mut self, partial: Partial, outer: Axis, middle: &[Skew], last_count: usize) {
        let inner = outer.other();
        let (own, other) = (partial.rows[outer as usize], partial.rows[inner as usize]);
        let sum: f64 = middle.iter().map(|skew| skew.tangent).sum();
        // With no middle to speak of, it is a shorter sequence that has been tried already.
        if sum.abs() < TIE {
            return;
        }
        let direction = other.map(|value| value * sum);
        let Some((low, high)) = self.reach(add(other, own, sum), direction, inner) else { return };
        let room = partial.room(outer);
        let depth = self.path.len();
        for first in self.tangents.between(low.max(-room), high.min(room)) {
            let partial = self.push(partial, outer, &[*first]);
            let partial = self.push(partial, inner, middle);
            self.last_run_on(partial, outer, last_count, &mut Self::consider);
            self.path.truncate(depth);
        }
    }

    /// Visits each run of `count` skews that brings the row of `axis` close enough to be its last.
    fn last_run_on(
        &mut self,
        partial: Partial,
        axis: Axis,
        count: usize,
        visit: &mut dyn FnMut(&mut Self, Partial),
    ) {
        let (own, other) = (partial.rows[axis as usize], partial.rows[axis.other() as usize]);
        let Some((low, high)) = self.reach(own, other, axis) else { return };
        self.visit_runs(count, low, high, partial.room(axis), &mut Vec::new(), &mut |search, run| {
            let partial = search.push(partial, axis, run);
            visit(search, partial);
            search.path.truncate(search.path.len() - run.len());
        });
    }

    /// Visits each ascending run of `count` skews whose tangents add up to between `low` and
    /// `high`, and whose magnitudes add up to at most `room`.
    fn visit_runs(
        &mut self,
        count: usize,
        low: f64,
        high: f64,
        room: f64,
        run: &mut Vec<Skew>,
        visit: &mut dyn FnMut(&mut Self, &[Skew]),
    ) {
        let floor = run.last().map_or(-room, |skew| skew.tangent.max(-room));
        // What a negative skew takes away, others must put back, and both use up room.
        let floor = floor.max(if count == 1 { low } else { (low - room) / 2.0 });
        for &skew in self.tangents.between(floor, (high / count as f64).min(room)) {
            if count == 2 && !self.tangents.any_between(low - skew.tangent, high - skew.tangent) {
                continue;
            }
            run.push(skew);
            if count == 1 {
                visit(self, run);
            } else {
                let tangent = skew.tangent;
                self.visit_runs(count - 1, low - tangent, high - tangent, room - tangent.abs(), run, visit);
            }
            run.pop();
        }
    }

    /// Appends skews to the path, and returns what it then does.
    fn push(&mut self, partial: Partial, axis: Axis, skews: &[Skew]) -> Partial {
        self.path.extend(skews.iter().map(|skew| (axis, skew.angle)));
        skews.iter().fold(partial, |partial, skew| partial.skewed(axis, skew.tangent))
    }

    /// No row of a sequence worth having is further than this from the target's.
    fn bound(&self) -> f64 {
        self.best.error + TIE
    }

    /// The values of t that bring `from + t·direction` within the bound of the target's row.
    fn reach(&self, from: MatrixRow, direction: MatrixRow, axis: Axis) -> Option<(f64, f64)> {
        let gap = add(self.target[axis as usize], from, -1.0);
        let length = dot(direction, direction);
        let across = cross(gap, direction);
        let spare = self.bound() * self.bound() * length - across * across;
        let (centre, half) = (dot(gap, direction) / length, spare.sqrt() / length);
        (spare >= 0.0).then_some((centre - half, centre + half))
    }

    /// Keeps the path if it beats the best: by error, then by fewer skews, then by a smaller canvas.
    fn consider(&mut self, partial: Partial) {
        let matrix = |[[a, b], [c, d]]: [MatrixRow; 2]| Matrix::new(a, b, c, d);
        let error = (matrix(partial.rows) - matrix(self.target)).spectral_norm();
        let side = |[width, height]: [f64; 2]| width.max(height);
        if error > self.bound() || side(partial.canvas) > MOST_GROWTH {
            return;
        }
        let skews: Vec<_> = self.path.iter().copied().filter(|skew| skew.1 != SkewAngle::ZERO).collect();
        let rank = |error: f64, count: usize, canvas: [f64; 2]| {
            [error, count as f64, side(canvas), canvas[0] * canvas[1]]
        };
        let ours = rank(error, skews.len(), partial.canvas);
        let theirs = rank(self.best.error, self.best.skews.len(), self.best.canvas);
        let deciding = ours.into_iter().zip(theirs).find(|(ours, theirs)| (ours - theirs).abs() > TIE);
        if deciding.is_some_and(|(ours, theirs)| ours < theirs) {
            self.best = BestSequence { skews, error, canvas: partial.canvas };
        }
    }
}

/// `row + times · other`.
#[inline]
fn add(row: MatrixRow, other: MatrixRow, times: f64) -> MatrixRow {
    [row[0] + times * other[0], row[1] + times * other[1]]
}

fn dot(a: MatrixRow, b: MatrixRow) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn cross(a: MatrixRow, b: MatrixRow) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}
