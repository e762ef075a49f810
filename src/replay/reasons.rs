//! One sentence for each step of a replay, on why it is there. It follows from the steps alone.

use std::ops::Range;

use super::Replay;
use super::guides::degrees_text;
use crate::transform::{Axis, Matrix, Operation, Step};

/// Shears that follow one another on one axis.
struct Run {
    axis: Axis,
    steps: Range<usize>,
    tangent: f64,
}

fn lines(axis: Axis) -> &'static str {
    if axis == Axis::Horizontal { "rows" } else { "columns" }
}

fn signed(degrees: f64, decimals: usize) -> String {
    let text = degrees_text(degrees, decimals);
    if degrees < 0.0 && text != "0°" { format!("-{text}") } else { text }
}

impl Replay {
    pub fn reason(&self, step: usize) -> String {
        let Some(index) = step.checked_sub(1) else {
            return "A shear slides rows or columns past one another, and three of them can make a rotation."
                .into();
        };
        let (operation, runs) = (self.plan().operations()[index], self.runs());
        if let Some(number) = runs.iter().position(|run| run.steps.contains(&index)) {
            return self.shear_reason(index, number, &runs);
        }
        let (finer, coarser) = (self.pixel(step) < self.pixel(index), self.pixel(step) > self.pixel(index));
        match operation {
            Operation::Step(Step::Turn(_)) if runs.is_empty() => {
                "A quarter turn moves every pixel to another pixel's place, so it is exact.".into()
            }
            Operation::Step(Step::Turn(_)) => {
                format!(
                    "Quarter turns are exact, so the shears have only {} to do.",
                    degrees_text(self.left_to_shears(), 3)
                )
            }
            Operation::Step(Step::Flip(_)) => {
                "A flip mirrors the picture, which no shear or rotation can do.".into()
            }
            Operation::Enlarge => {
                "Each pixel becomes 16, and stairs become slopes, so that the shears have edges to follow."
                    .into()
            }
            Operation::ShrinkBack => {
                "Each pixel takes the colour at its centre, and outlines and thin lines are traced again."
                    .into()
            }
            Operation::Step(Step::Stretch { .. }) if finer => {
                let parts = (1.0 / self.pixel(step)).round();
                format!(
                    "Each pixel becomes {}, so that rows can slide by 1/{parts} of a pixel instead of a whole one.",
                    parts * parts
                )
            }
            Operation::Step(Step::Stretch { .. }) if coarser => {
                "The small pixels are averaged back into whole ones, which evens out their stairs.".into()
            }
            Operation::Frame(_) => {
                "Each shear made the canvas grow, so it is set to its final size about the centre.".into()
            }
            _ => format!("A stretch changes lengths, and {}.", self.roundness(step)),
        }
    }

    fn runs(&self) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for (index, (axis, tangent)) in
            self.plan().operations().iter().enumerate().filter_map(|(index, it)| Some((index, it.shear()?)))
        {
            match runs.last_mut().filter(|run| run.axis == axis && run.steps.end == index) {
                Some(run) => (run.steps.end, run.tangent) = (index + 1, run.tangent + tangent),
                None => runs.push(Run { axis, steps: index..index + 1, tangent }),
            }
        }
        runs
    }

    /// The degrees of the rotation that the quarter turns leave.
    fn left_to_shears(&self) -> f64 {
        let turns = self.plan().operations().iter().filter_map(|operation| match operation {
            Operation::Step(Step::Turn(turn)) => Some(turn.degrees()),
            _ => None,
        });
        Matrix::rotation(self.plan().angle().degrees() - turns.sum::<f64>()).angle()
    }

    /// The degrees of each run in the textbook's three shears, if the runs are those or nearly.
    fn textbook(&self, runs: &[Run]) -> Option<[f64; 3]> {
        let [first, middle, last] = runs else { return None };
        let turn = self.left_to_shears() * if first.axis == Axis::Horizontal { 1.0 } else { -1.0 };
        let ideal = [turn / 2.0, -turn.to_radians().sin().atan().to_degrees(), turn / 2.0];
        let near = runs
            .iter()
            .zip(ideal)
            .all(|(run, ideal)| (run.tangent.atan().to_degrees() - ideal).abs() <= 1.01);
        (near && first.axis == last.axis && middle.axis != first.axis).then_some(ideal)
    }

    fn shear_reason(&self, index: usize, number: usize, runs: &[Run]) -> String {
        let (run, turn) = (&runs[number], degrees_text(self.left_to_shears(), 3));
        let (ideal, reached) =
            (self.textbook(runs).map(|ideal| ideal[number]), run.tangent.atan().to_degrees());
        if run.steps.len() > 1 {
            let tangents =
                self.plan().operations()[run.steps.clone()].iter().filter_map(|operation| operation.shear());
            // Signs count from the way that the run leans as a whole.
            let mut parts: Vec<String> = tangents
                .map(|(_, tangent)| signed(tangent.atan().to_degrees() * reached.signum(), 2))
                .collect();
            let last = parts.pop().unwrap_or_default();
            let together = format!("{} and {last} together make {:.3}°", parts.join(", "), reached.abs());
            return match ideal {
                Some(ideal) => format!(
                    "{together} and stand in for the {} that a turn of {turn} needs: their tangents add.",
                    degrees_text(ideal, 3)
                ),
                None => format!("{together}, because skews on one axis add their tangents."),
            };
        }
        let Some(ideal) = ideal else {
            let [from, to] = [index, index + 1].map(|count| signed(self.plan().product(count).angle(), 1));
            return format!(
                "Sliding {} takes the turn from {from} to {to}, and {}.",
                lines(run.axis),
                self.roundness(index + 1)
            );
        };
        let rounded = if (reached - ideal).abs() > 0.005 {
            format!(" (ideally {})", degrees_text(ideal, 3))
        } else {
            String::new()
        };
        let (lines, place) =
            (lines(run.axis), if run.axis == Axis::Horizontal { "across" } else { "up or down" });
        match number {
            0 => format!(
                "First {lines} slide by half of the {turn} turn{rounded}, each as far as its distance from the still line says."
            ),
            1 => format!(
                "The angle whose tangent is the sine of {turn}{rounded} slides every pixel to its final place {place}."
            ),
            _ => format!(
                "The other half of the turn{rounded} slides every pixel to its final place {place}, and {}.",
                self.roundness(index + 1)
            ),
        }
    }

    fn roundness(&self, step: usize) -> String {
        match self.plan().product(step).distortion() {
            ..1.005 => "a circle is round again".into(),
            distortion => format!("a circle is left {distortion:.2} times as long as wide"),
        }
    }
}
