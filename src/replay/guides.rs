//! What is drawn over a replay to show what a step does. The window and the GIF both draw these.

use super::timeline::eased;
use super::{Replay, StageMap, StagePosition, degrees_text};
use crate::transform::{Axis, Matrix, Operation, Step};

/// How many arrows stand on each side of the line that stays still.
const ARROWS: u32 = 4;
const ARC_POINTS: u32 = 16;

/// One mark on the stage that explains the current step.
#[derive(Clone, Debug, PartialEq)]
pub enum Guide {
    /// The ends of the line that the step does not move.
    Still([StagePosition; 2]),
    /// Where the picture's corners were before the step.
    Before([StagePosition; 4]),
    /// An arrow from where a place on the picture's edge was to where it is.
    Arrow([StagePosition; 2]),
    /// The angle that the step has reached.
    Wedge {
        /// The wedge's corner, then the points of its arc.
        outline: Vec<StagePosition>,
        /// The angle in degrees.
        label: String,
        /// The direction in which the label stands from the start of the arc.
        away: [f64; 2],
    },
}

impl Guide {
    pub(super) fn label(&self) -> Option<&str> {
        if let Self::Wedge { label, .. } = self { Some(label) } else { None }
    }

    /// A wedge at `corner` whose first side is `arm`, and which opens clockwise by `degrees`.
    fn wedge(corner: StagePosition, arm: [f64; 2], degrees: f64) -> Self {
        let arc = (0..=ARC_POINTS).map(|point| {
            corner + Matrix::rotation(degrees * f64::from(point) / f64::from(ARC_POINTS)).y_down().apply(arm)
        });
        // The label stands on the side that the wedge opens away from.
        let outwards = Matrix::rotation(-90.0 * degrees.signum()).y_down().apply(arm);
        Self::Wedge {
            outline: [corner].into_iter().chain(arc).collect(),
            label: degrees_text(degrees.abs(), 2),
            away: outwards.map(|part| part / arm[0].hypot(arm[1])),
        }
    }
}

/// The picture's outline before a step, and the pivot. The guides are laid out around these.
#[derive(Clone, Copy)]
struct PictureEdges {
    corners: [StagePosition; 4],
    pivot: StagePosition,
}

impl PictureEdges {
    /// How far the picture reaches from the pivot along `axis` in `direction` (±1), if it lies that way at all.
    fn reach(self, axis: Axis, direction: f64) -> f64 {
        let distances = self.corners.map(|corner| direction * (corner.along(axis) - self.pivot.along(axis)));
        distances.into_iter().fold(0.0, f64::max)
    }

    fn farthest_reach(self, axis: Axis) -> f64 {
        self.reach(axis, -1.0).max(self.reach(axis, 1.0))
    }

    /// The direction `usual` (±1) along `axis`, unless most of the picture lies the other way.
    fn roomy_side(self, axis: Axis, usual: f64) -> f64 {
        if 2.0 * self.reach(axis, usual) >= self.reach(axis, -usual) { usual } else { -usual }
    }

    /// The line through the pivot that a shear or a flip leaves where it is, a little longer than the picture.
    fn still_line(self, axis: Axis) -> Guide {
        let overhang = 0.03 * (self.reach(axis, -1.0) + self.reach(axis, 1.0));
        Guide::Still([-1.0, 1.0].map(|direction| {
            let along = self.pivot.along(axis) + direction * (self.reach(axis, direction) + overhang);
            StagePosition::on(axis, along, self.pivot.along(axis.other()))
        }))
    }

    /// Where the row or column at `distance` from the still line leaves the picture, going along `axis` in
    /// `direction` (±1). It is `None` if that line misses the picture.
    fn end_of_line(self, axis: Axis, distance: f64, direction: f64) -> Option<StagePosition> {
        let across = self.pivot.along(axis.other()) + distance;
        let crossings = (0..4).filter_map(|corner| {
            let [from, to] = [self.corners[corner], self.corners[(corner + 1) % 4]];
            let share =
                (across - from.along(axis.other())) / (to.along(axis.other()) - from.along(axis.other()));
            (0.0..=1.0)
                .contains(&share)
                .then(|| from.along(axis) + share * (to.along(axis) - from.along(axis)))
        });
        let farthest = crossings.max_by(|one, other| (direction * one).total_cmp(&(direction * other)))?;
        Some(StagePosition::on(axis, farthest, across))
    }

    /// The guides of a shear that has come as far as `tangent`. The arrows and the wedge stand behind the
    /// moving edge, where they hide none of the picture.
    fn shear_guides(self, axis: Axis, tangent: f64) -> Vec<Guide> {
        let mut guides = vec![Guide::Before(self.corners), self.still_line(axis)];

        // The arrows are evenly spaced, so the side on which the picture reaches less has fewer.
        let spacing = 0.98 * self.farthest_reach(axis.other()) / f64::from(ARROWS);
        for number in 1..=ARROWS {
            for side in [-1.0, 1.0] {
                let distance = side * spacing * f64::from(number);
                let Some(from) = self.end_of_line(axis, distance, side * tangent.signum()) else { continue };
                // With y down, a line moves against its distance times the tangent.
                let to =
                    StagePosition::on(axis, from.along(axis) - distance * tangent, from.along(axis.other()));
                guides.push(Guide::Arrow([from, to]));
            }
        }
        // The wedge stands above the still line for rows, and to the right of it for columns, if there is room.
        let usual_side = if axis == Axis::Horizontal { -1.0 } else { 1.0 };
        let side = self.roomy_side(axis.other(), usual_side);
        let corner = self.end_of_line(axis, 0.0, side * tangent.signum()).unwrap_or(self.pivot);
        let arm = StagePosition::on(axis, 0.0, 0.62 * side * self.reach(axis.other(), side));
        guides.push(Guide::wedge(corner, [arm.x, arm.y], -usual_side * tangent.atan().to_degrees()));
        guides
    }

    /// The wedge of a turn that has come as far as `degrees`.
    fn turn_guide(self, degrees: f64) -> Guide {
        let radius = 0.6 * self.farthest_reach(Axis::Vertical).min(self.farthest_reach(Axis::Horizontal));
        Guide::wedge(self.pivot, [0.0, self.roomy_side(Axis::Vertical, -1.0) * radius], degrees)
    }
}

impl Replay {
    /// The guides of the step that is sliding into place at `position`, or has just arrived.
    pub fn guides(&self, position: f64) -> Vec<Guide> {
        let Some(index) = (position.ceil() as usize).checked_sub(1) else { return Vec::new() };
        let Some(&operation) = self.plan().operations().get(index) else { return Vec::new() };
        let share = eased(position - index as f64);
        let edges = PictureEdges { corners: self.outline(&self.pose(index as f64)), pivot: self.pivot() };
        match (operation.shear(), operation) {
            (Some((axis, tangent)), _) => edges.shear_guides(axis, share * tangent),
            (None, Operation::Step(Step::Turn(turn))) => vec![edges.turn_guide(share * turn.degrees())],
            (None, Operation::Step(Step::Flip(axis))) => vec![edges.still_line(axis.other())],
            (None, _) => Vec::new(),
        }
    }

    /// A circle and the square round it, drawn on the original, when that lies as `picture` says.
    pub fn circle_and_square(&self, picture: StageMap) -> [Vec<StagePosition>; 2] {
        let [width, height] = self.picture().size().to_f64();
        let radius = 0.3 * width.min(height);
        let circle = (0..360).step_by(5).map(|degrees| Matrix::rotation(degrees.into()).apply([radius, 0.0]));
        [circle.map(|point| picture.to_stage(point)).collect(), picture.corners([2.0 * radius; 2]).into()]
    }
}
