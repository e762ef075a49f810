//! How far whole-pixel steps leave pixels from their true places.

use super::render::{centred_shift, skew_shift};
use super::{Axis, Matrix, Operation, Step};
use crate::raster::Size;

/// The error of the estimate is then about a hundredth.
const SAMPLES: u64 = 6000;

/// The root mean square distance of a picture's pixels from where `target` puts them, less the shift
/// that they share. After a stretch those are the finer pixels, measured in the picture's own.
/// `sizes` has the size before each operation and after the last. `None` if any of them blends.
pub fn pixel_error(operations: &[Operation], sizes: &[Size], target: Matrix) -> Option<f64> {
    let mut grain = [1, 1];
    for operation in operations {
        match operation {
            Operation::SmoothShear(..) | Operation::Enlarge | Operation::ShrinkBack => return None,
            Operation::Step(Step::Stretch { horizontal, vertical, .. }) if grain == [1, 1] => {
                grain = [horizontal, vertical].map(|percent| u64::from(percent.get() / 100).max(1));
            }
            _ => {}
        }
    }
    let [columns, rows] = [u64::from(sizes[0].width) * grain[0], u64::from(sizes[0].height) * grain[1]];
    let (count, mut random) = (SAMPLES.min(columns * rows), fastrand::Rng::with_seed(1));
    let (mut sum, mut squares) = ([0.0; 2], 0.0);
    for number in 0..count {
        let pixel = if count < SAMPLES { number } else { random.u64(..columns * rows) };
        let centred =
            |index: u64, count: u64, grain: u64| (index as f64 + 0.5 - count as f64 / 2.0) / grain as f64;
        let start = [centred(pixel % columns, columns, grain[0]), centred(pixel / columns, rows, grain[1])];
        let steps = operations.iter().zip(sizes.windows(2));
        let end = steps.fold(start, |place, (&operation, sizes)| moved(place, operation, sizes[0], sizes[1]));
        let ideal = target.y_down().apply(start);
        let miss = [end[0] - ideal[0], end[1] - ideal[1]];
        sum = [sum[0] + miss[0], sum[1] + miss[1]];
        squares += miss[0] * miss[0] + miss[1] * miss[1];
    }
    let mean = sum.map(|sum| sum / count as f64);
    Some((squares / count as f64 - mean[0] * mean[0] - mean[1] * mean[1]).max(0.0).sqrt())
}

/// Where an operation takes a place, counted from the canvas's centre with y down.
pub fn moved(mut place: [f64; 2], operation: Operation, before: Size, after: Size) -> [f64; 2] {
    let line_of = |axis: Axis| {
        let (across, lines) = (axis.other() as usize, before.to_f64()[axis.other() as usize]);
        ((place[across] + lines / 2.0).clamp(0.0, lines - 1.0) as u32, lines as u32)
    };
    match operation {
        Operation::Step(Step::Skew(axis, angle)) => {
            let ((line, lines), growth) =
                (line_of(axis), after.to_f64()[axis as usize] - before.to_f64()[axis as usize]);
            place[axis as usize] +=
                f64::from(skew_shift(angle.tangent(), line, lines, growth as i32)) - growth / 2.0;
        }
        Operation::PixelShear(axis, tangent) => {
            let (line, lines) = line_of(axis);
            place[axis as usize] += f64::from(centred_shift(tangent, line, lines));
        }
        other => place = other.matrix(before).y_down().apply(place),
    }
    place
}
