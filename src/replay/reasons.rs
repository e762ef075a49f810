//! One sentence for each step of a replay, on why it is there. It follows from the steps alone.

use std::ops::Range;

use super::{Replay, degrees_text};
use crate::transform::{Axis, Matrix, Operation, Step};

/// Shears that follow one another on one axis, and so act as one shear.
struct ShearGroup {
    axis: Axis,
    /// The indices of its operations.
    steps: Range<usize>,
    /// The sum of their tangents.
    tangent: f64,
}

impl ShearGroup {
    fn degrees(&self) -> f64 {
        self.tangent.atan().to_degrees()
    }
}

impl Replay {
    /// Says why the operation that led to `step` is there.
    pub fn reason(&self, step: usize) -> String {
        let Some(index) = step.checked_sub(1) else {
            return "A shear slides rows or columns past one another, and three of them can make a rotation."
                .into();
        };
        let left_to_shears = degrees_text(self.left_to_shears().abs(), 3);
        match self.plan().operations()[index] {
            Operation::Step(Step::Turn(_)) if self.shear_groups().is_empty() => {
                "A quarter turn moves every pixel to another pixel's place, so it is exact.".into()
            }
            Operation::Step(Step::Turn(_)) => {
                format!("Quarter turns are exact, so the shears have only {left_to_shears} to do.")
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
            Operation::Step(Step::Stretch { .. }) if self.pixel(step) < self.pixel(index) => {
                let parts = (1.0 / self.pixel(step)).round();
                format!(
                    "Each pixel becomes {}, so that rows can slide by 1/{parts} of a pixel instead of a whole one.",
                    parts * parts
                )
            }
            Operation::Step(Step::Stretch { .. }) if self.pixel(step) > self.pixel(index) => {
                "The small pixels are averaged back into whole ones, which evens out their stairs.".into()
            }
            Operation::FrameAt(..) => {
                "The canvas is set back to the original's, so that the pivot is where it was.".into()
            }
            Operation::Frame(_) => {
                "Each shear made the canvas grow, so it is set to its final size about the centre.".into()
            }
            Operation::Step(Step::Stretch { .. } | Step::Resize(..)) | Operation::Resize(_) => {
                format!("A stretch changes lengths, and {}.", self.roundness(step))
            }
            Operation::Step(Step::Skew(..)) | Operation::PixelShear(..) | Operation::SmoothShear(..) => {
                self.shear_reason(step)
            }
        }
    }

    fn shear_groups(&self) -> Vec<ShearGroup> {
        let mut groups: Vec<ShearGroup> = Vec::new();
        for (index, operation) in self.plan().operations().iter().enumerate() {
            let Some((axis, tangent)) = operation.shear() else { continue };
            match groups.last_mut() {
                Some(group) if group.axis == axis && group.steps.end == index => {
                    group.steps.end += 1;
                    group.tangent += tangent;
                }
                _ => groups.push(ShearGroup { axis, steps: index..index + 1, tangent }),
            }
        }
        groups
    }

    /// The degrees of the rotation that the quarter turns leave.
    fn left_to_shears(&self) -> f64 {
        let turns = self.plan().operations().iter().filter_map(|operation| match operation {
            Operation::Step(Step::Turn(turn)) => Some(turn.degrees()),
            _ => None,
        });
        Matrix::rotation(self.plan().angle().degrees() - turns.sum::<f64>()).angle()
    }

    /// The degrees of the textbook's three shears, if the groups are those to within a degree.
    fn textbook_angles(&self, groups: &[ShearGroup]) -> Option<[f64; 3]> {
        let [first, middle, last] = groups else { return None };
        let turn = self.left_to_shears() * if first.axis == Axis::Horizontal { 1.0 } else { -1.0 };
        let ideal = [turn / 2.0, -turn.to_radians().sin().atan().to_degrees(), turn / 2.0];
        let near = groups.iter().zip(ideal).all(|(group, ideal)| (group.degrees() - ideal).abs() <= 1.01);
        (near && first.axis == last.axis && middle.axis != first.axis).then_some(ideal)
    }

    /// The reason for the shear that led to `step`.
    fn shear_reason(&self, step: usize) -> String {
        let groups = self.shear_groups();
        let number = groups.partition_point(|group| group.steps.end < step);
        let group = &groups[number];
        let turn = degrees_text(self.left_to_shears().abs(), 3);
        let ideal = self.textbook_angles(&groups).map(|angles| angles[number]);
        if group.steps.len() > 1 {
            let sum = self.sum_in_words(group);
            return match ideal.map(|ideal| degrees_text(ideal.abs(), 3)) {
                Some(ideal) => {
                    format!(
                        "{sum} and stand in for the {ideal} that a turn of {turn} needs: their tangents add."
                    )
                }
                None => format!("{sum}, because skews on one axis add their tangents."),
            };
        }
        let (lines, direction) = match group.axis {
            Axis::Horizontal => ("rows", "across"),
            Axis::Vertical => ("columns", "up or down"),
        };
        let roundness = self.roundness(step);
        let Some(ideal) = ideal else {
            let [from, to] =
                [step - 1, step].map(|count| degrees_text(self.plan().product(count).angle(), 1));
            return format!("Sliding {lines} takes the turn from {from} to {to}, and {roundness}.");
        };
        let rounded = if (group.degrees() - ideal).abs() > 0.005 {
            format!(" (ideally {})", degrees_text(ideal.abs(), 3))
        } else {
            String::new()
        };
        match number {
            0 => format!(
                "First {lines} slide by half of the {turn} turn{rounded}, each as far as its distance from the still line says."
            ),
            1 => format!(
                "The angle whose tangent is the sine of {turn}{rounded} slides every pixel to its final place {direction}."
            ),
            _ => format!(
                "The other half of the turn{rounded} slides every pixel to its final place {direction}, and {roundness}."
            ),
        }
    }

    /// Such as "11° and 17° together make 26.570°". Signs count from the way that the whole group leans.
    fn sum_in_words(&self, group: &ShearGroup) -> String {
        let shears = self.plan().operations()[group.steps.clone()].iter().filter_map(|it| it.shear());
        let part =
            |(_, tangent): (Axis, f64)| degrees_text(tangent.atan().to_degrees() * group.tangent.signum(), 2);
        let mut parts: Vec<String> = shears.map(part).collect();
        let last = parts.pop().unwrap_or_default();
        format!("{} and {last} together make {:.3}°", parts.join(", "), group.degrees().abs())
    }

    /// Says what has become of a circle by `step`.
    fn roundness(&self, step: usize) -> String {
        match self.plan().product(step).distortion() {
            ..1.005 => "a circle is round again".into(),
            distortion => format!("a circle is left {distortion:.2} times as long as wide"),
        }
    }
}
