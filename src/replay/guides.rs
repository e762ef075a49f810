//! What is drawn over a replay to show what a step does. The window and the GIF both draw these.

use std::f64::consts::TAU;

use super::{Replay, StagePosition};
use crate::transform::{Axis, Matrix, Operation, Step};

/// How many arrows stand on each side of the line that stays still.
const ARROWS: usize = 4;
const ARC_POINTS: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Guide {
    /// The line that does not move.
    Still([StagePosition; 2]),
    /// Where the picture's edges were before the step.
    Before([StagePosition; 4]),
    /// From where a place on the edge was to where it is.
    Arrow([StagePosition; 2]),
    /// The corner, then the arc. Its number stands beside the start of the arc, in the direction `away`.
    Wedge { outline: Vec<StagePosition>, label: String, away: [f64; 2] },
}

/// Degrees with no more decimals than they need, and no sign.
pub(super) fn degrees_text(degrees: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", degrees.abs());
    format!("{}°", if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text })
}

/// A wedge at `corner`, from the direction `from` round by `radians`, clockwise on screen.
fn wedge(corner: StagePosition, from: [f64; 2], radians: f64, radius: f64) -> Vec<StagePosition> {
    let arc = (0..=ARC_POINTS).map(|point| {
        let [x, y] =
            Matrix::rotation((radians * point as f64 / ARC_POINTS as f64).to_degrees()).y_down().apply(from);
        StagePosition::new([corner.x + radius * x, corner.y + radius * y])
    });
    [corner].into_iter().chain(arc).collect()
}

impl Replay {
    /// For the step that is sliding into place at `position`, or has just arrived.
    pub fn guides(&self, position: f64) -> Vec<Guide> {
        let Some(index) = (position.ceil() as usize).checked_sub(1).filter(|&index| index < self.end())
        else {
            return Vec::new();
        };
        let (before, now) = (self.pose(index as f64), self.pose(position));
        let (operation, edges) = (self.plan().operations()[index], self.outline(&before));
        let moved = now.stage_from_original * before.stage_from_original.inverse();
        let reach = |axis: Axis| edges.iter().map(|corner| corner.along(axis).abs()).fold(0.0, f64::max);
        let still = |axis: Axis| {
            Guide::Still([-1.0, 1.0].map(|side| StagePosition::on(axis, 1.06 * side * reach(axis), 0.0)))
        };
        match (operation.shear(), operation) {
            (Some((axis, tangent)), _) => {
                let mut guides = vec![Guide::Before(edges), still(axis)];
                // On the stage, with y down, a line moves against its distance times the tangent.
                let trailing_edge = |distance: f64, side: f64| {
                    let crossings = (0..4).filter_map(|corner| {
                        crossing(edges[corner], edges[(corner + 1) % 4], axis, distance)
                    });
                    StagePosition::on(
                        axis,
                        side * crossings.map(|along| side * along).reduce(f64::max).unwrap_or(0.0),
                        distance,
                    )
                };
                for (number, side) in (1..=ARROWS).flat_map(|number| [(number, -1.0), (number, 1.0)]) {
                    // Behind the edge as it moves, where they hide none of the picture.
                    let distance = 0.98 * side * reach(axis.other()) * number as f64 / ARROWS as f64;
                    let from = trailing_edge(distance, side * tangent.signum());
                    guides.push(Guide::Arrow([from, StagePosition::new(moved.apply([from.x, from.y]))]));
                }
                // Up from the still line for rows, and to the right of it for columns.
                let side = if axis == Axis::Horizontal { -1.0 } else { 1.0 };
                let (corner, StagePosition { x, y }) =
                    (trailing_edge(0.0, side * tangent.signum()), StagePosition::on(axis, 0.0, side));
                let [to_x, to_y] = moved.apply([x, y]);
                let outline = wedge(
                    corner,
                    [x, y],
                    (x * to_y - y * to_x).atan2(x * to_x + y * to_y),
                    0.62 * reach(axis.other()),
                );
                let StagePosition { x, y } = StagePosition::on(axis, side * tangent.signum(), 0.0);
                guides.push(Guide::Wedge {
                    outline,
                    label: degrees_text(tangent.atan().to_degrees(), 2),
                    away: [x, y],
                });
                guides
            }
            (None, Operation::Step(Step::Turn(turn))) => {
                let radians = moved.y_down().angle().to_radians().abs().copysign(turn.degrees());
                let outline = wedge(
                    StagePosition::default(),
                    [0.0, -1.0],
                    radians,
                    0.6 * reach(Axis::Vertical).min(reach(Axis::Horizontal)),
                );
                vec![Guide::Wedge {
                    outline,
                    label: degrees_text(turn.degrees(), 0),
                    away: [-turn.degrees().signum(), 0.0],
                }]
            }
            (None, Operation::Step(Step::Flip(axis))) => vec![still(axis.other())],
            (None, _) => Vec::new(),
        }
    }

    /// A circle and the square round it, drawn on the original and moved by `stage_from_original`.
    pub fn figures(&self, stage_from_original: Matrix) -> [Vec<StagePosition>; 2] {
        const POINTS: usize = 72;
        let [width, height] = self.picture().size().to_f64();
        let radius = 0.3 * width.min(height);
        let circle = (0..POINTS).map(|point| (TAU * point as f64 / POINTS as f64).sin_cos());
        [
            circle
                .map(|(sin, cos)| StagePosition::new(stage_from_original.apply([radius * cos, radius * sin])))
                .collect(),
            StagePosition::corners(stage_from_original, [2.0 * radius; 2]).into(),
        ]
    }
}

/// How far along `axis` a side crosses the line that lies `distance` from the centre.
fn crossing(from: StagePosition, to: StagePosition, axis: Axis, distance: f64) -> Option<f64> {
    let share = (distance - from.along(axis.other())) / (to.along(axis.other()) - from.along(axis.other()));
    (0.0..=1.0).contains(&share).then(|| from.along(axis) + share * (to.along(axis) - from.along(axis)))
}
