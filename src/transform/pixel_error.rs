//! How far whole-pixel steps leave pixels from their true places.

use super::{Matrix, Operation, Step};
use crate::raster::Size;

/// How many pixels are followed. The error of the estimate is then about a hundredth.
const SAMPLES: u64 = 6000;

/// The root mean square distance of a picture's pixels from where `target` puts them, less the shift
/// that they share. After a stretch those are the finer pixels, measured in the picture's own.
/// `sizes` has the size before each operation and after the last. `None` if any of them blends.
pub fn pixel_error(operations: &[Operation], sizes: &[Size], target: Matrix) -> Option<f64> {
    // How many fine pixels stand for one of the picture's, across and down.
    let mut grain = [1, 1];
    for operation in operations {
        match operation {
            Operation::SmoothShear(..) | Operation::Enlarge | Operation::ShrinkBack => return None,
            Operation::Step(Step::Stretch { horizontal, vertical, .. }) if grain == [1, 1] => {
                grain = [horizontal, vertical].map(|percent| u64::from(percent.get() / 100).max(1));
            }
            Operation::Step(_) | Operation::PixelShear(..) => {}
            Operation::Frame(_) | Operation::FrameAt(..) | Operation::Resize(_) => {}
        }
    }
    let [columns, rows] = [u64::from(sizes[0].width) * grain[0], u64::from(sizes[0].height) * grain[1]];
    let count = SAMPLES.min(columns * rows);
    let mut random = fastrand::Rng::with_seed(1);
    let mut sum = [0.0; 2];
    let mut squares = 0.0;
    for number in 0..count {
        let pixel = if count < SAMPLES { number } else { random.u64(..columns * rows) };
        let centred =
            |index: u64, count: u64, grain: u64| (index as f64 + 0.5 - count as f64 / 2.0) / grain as f64;
        let start = [centred(pixel % columns, columns, grain[0]), centred(pixel / columns, rows, grain[1])];
        let steps = operations.iter().zip(sizes.windows(2));
        let end = steps.fold(start, |place, (operation, sizes)| operation.follow(place, sizes[0], sizes[1]));
        let ideal = target.y_down().apply(start);
        let miss = [end[0] - ideal[0], end[1] - ideal[1]];
        sum = [sum[0] + miss[0], sum[1] + miss[1]];
        squares += miss[0] * miss[0] + miss[1] * miss[1];
    }
    let mean = sum.map(|sum| sum / count as f64);
    Some((squares / count as f64 - mean[0] * mean[0] - mean[1] * mean[1]).max(0.0).sqrt())
}
