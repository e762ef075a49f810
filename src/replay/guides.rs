//! What is drawn over a replay to show what a step does. The window and the GIF both draw these.

use super::timeline::eased;
use super::{Replay, StagePosition, degrees_text};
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
            let [x, y] =
                Matrix::rotation(degrees * f64::from(point) / f64::from(ARC_POINTS)).y_down().apply(arm);
            StagePosition::new([corner.x + x, corner.y + y])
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

/// The picture's outline on the stage before a step, which the guides are laid out around.
#[derive(Clone, Copy)]
struct PictureEdges([StagePosition; 4]);

impl PictureEdges {
    /// How far the picture reaches from the centre along `axis`.
    fn reach(self, axis: Axis) -> f64 {
        self.0.iter().map(|corner| corner.along(axis).abs()).fold(0.0, f64::max)
    }

    /// The line along `axis` that a shear or a flip leaves where it is, a little longer than the picture.
    fn still_line(self, axis: Axis) -> Guide {
        Guide::Still([-1.06, 1.06].map(|end| StagePosition::on(axis, end * self.reach(axis), 0.0)))
    }

    /// Where the row or column at `across` leaves the picture, going along `axis` in `direction` (±1).
    fn end_of_line(self, axis: Axis, across: f64, direction: f64) -> StagePosition {
        let crossings = (0..4).filter_map(|corner| {
            let [from, to] = [self.0[corner], self.0[(corner + 1) % 4]];
            let share =
                (across - from.along(axis.other())) / (to.along(axis.other()) - from.along(axis.other()));
            (0.0..=1.0)
                .contains(&share)
                .then(|| from.along(axis) + share * (to.along(axis) - from.along(axis)))
        });
        let farthest = crossings.max_by(|one, other| (direction * one).total_cmp(&(direction * other)));
        StagePosition::on(axis, farthest.unwrap_or(0.0), across)
    }

    /// The guides of a shear that has come as far as `tangent`. The arrows and the wedge stand behind the
    /// moving edge, where they hide none of the picture.
    fn shear_guides(self, axis: Axis, tangent: f64) -> Vec<Guide> {
        let mut guides = vec![Guide::Before(self.0), self.still_line(axis)];
        let reach = self.reach(axis.other());
        for number in 1..=ARROWS {
            for side in [-1.0, 1.0] {
                let distance = 0.98 * side * reach * f64::from(number) / f64::from(ARROWS);
                let from = self.end_of_line(axis, distance, side * tangent.signum());
                // With y down, a line moves against its distance times the tangent.
                let to = StagePosition::on(axis, from.along(axis) - distance * tangent, distance);
                guides.push(Guide::Arrow([from, to]));
            }
        }
        // The wedge stands above the still line for rows, and to the right of it for columns.
        let side = if axis == Axis::Horizontal { -1.0 } else { 1.0 };
        let corner = self.end_of_line(axis, 0.0, side * tangent.signum());
        let arm = StagePosition::on(axis, 0.0, 0.62 * side * reach);
        guides.push(Guide::wedge(corner, [arm.x, arm.y], -side * tangent.atan().to_degrees()));
        guides
    }
}

impl Replay {
    /// The guides of the step that is sliding into place at `position`, or has just arrived.
    pub fn guides(&self, position: f64) -> Vec<Guide> {
        let Some(index) = (position.ceil() as usize).checked_sub(1) else { return Vec::new() };
        let Some(&operation) = self.plan().operations().get(index) else { return Vec::new() };
        let share = eased(position - index as f64);
        let edges = PictureEdges(self.outline(&self.pose(index as f64)));
        match (operation.shear(), operation) {
            (Some((axis, tangent)), _) => edges.shear_guides(axis, share * tangent),
            (None, Operation::Step(Step::Turn(turn))) => {
                let radius = 0.6 * edges.reach(Axis::Vertical).min(edges.reach(Axis::Horizontal));
                vec![Guide::wedge(StagePosition::default(), [0.0, -radius], share * turn.degrees())]
            }
            (None, Operation::Step(Step::Flip(axis))) => vec![edges.still_line(axis.other())],
            (None, _) => Vec::new(),
        }
    }

    /// A circle and the square round it, drawn on the original and moved by `stage_from_original`.
    pub fn figures(&self, stage_from_original: Matrix) -> [Vec<StagePosition>; 2] {
        let [width, height] = self.picture().size().to_f64();
        let radius = 0.3 * width.min(height);
        let circle = (0..360).step_by(5).map(|degrees| Matrix::rotation(degrees.into()).apply([radius, 0.0]));
        [
            circle.map(|point| StagePosition::new(stage_from_original.apply(point))).collect(),
            StagePosition::corners(stage_from_original, [2.0 * radius; 2]).into(),
        ]
    }
}
