//! Follows places forwards through a chain, and crops it so that a pivot lands where it should.

use super::Chain;
use crate::raster::{Error, Position, Size};
use crate::transform::{Matrix, Operation, Step};

/// A pivot's pixel is followed at this many places each way. Every supersampling factor divides it.
const PIVOT_SAMPLES: u32 = 20;

impl Chain {
    /// Where a place on the input lands on the result. It moves with its pixel where steps round.
    pub fn locate(&self, position: Position) -> Position {
        self.locate_after(self.operations().len(), position)
    }

    /// Where a place on the input lands on the canvas after the first `count` operations.
    pub fn locate_after(&self, count: usize, position: Position) -> Position {
        let input = self.sizes()[0].rect();
        let start = position - input.centre();
        let mut place = start;
        for (index, &operation) in self.operations()[..count].iter().enumerate() {
            place = match operation.shear() {
                // A place outside the picture is in no row or column, so nothing rounds it.
                Some((axis, tangent)) if !input.contains(position.pixel()) => {
                    Matrix::shear(axis, tangent).y_down().apply(place)
                }
                // This one undoes the rounding of the shears before it.
                _ if operation == Operation::ShrinkBack => self.product(index + 1).y_down().apply(start),
                _ => self.follow(place, index),
            };
        }
        self.sizes()[count].rect().centre() + place
    }

    /// Where the operation at `index` takes a place, counted from the canvas's centre with y down.
    pub fn follow(&self, place: [f64; 2], index: usize) -> [f64; 2] {
        let [before, after] = [self.sizes()[index], self.sizes()[index + 1]];
        let exact = match self.operations()[index] {
            // Sides are whole pixels, so a stretch may miss its percentage, and a crop the centre.
            Operation::Step(Step::Stretch { .. }) => Operation::Resize(after),
            Operation::Frame(_) => Operation::FrameAt(after, self.crop_offsets[index]),
            operation => operation,
        };
        exact.follow(place, before, after)
    }

    /// Whether it does nothing but turn by quarters and flip. Its matrix then holds only 0 and ±1.
    pub fn only_turns_and_flips(&self) -> bool {
        self.operations().iter().zip(self.sizes().windows(2)).all(|(operation, sizes)| match operation {
            Operation::Step(Step::Turn(_) | Step::Flip(_)) => true,
            Operation::FrameAt(..) => false,
            // Any other must do nothing, as a skew by 0° does.
            other => sizes[0] == sizes[1] && other.matrix(sizes[0]) == Matrix::IDENTITY,
        })
    }

    /// Adds a crop to `frame` that puts `pivot`, a place on the input, at `target` on the result. Steps
    /// that move whole pixels can put it only on the nearest.
    pub fn crop_around(&mut self, pivot: Position, frame: Size, target: Position) -> Result<(), Error> {
        // The square of one pixel round the pivot may be torn apart by the shears. Its mean place counts.
        let samples = Size::new(PIVOT_SAMPLES, PIVOT_SAMPLES);
        let mut sum = [0.0; 2];
        for sample in samples.rect().points() {
            let within = (Position::middle_of(sample) - samples.rect().centre())
                .map(|by| by / f64::from(PIVOT_SAMPLES));
            let [x, y] = self.locate(pivot + within) - self.size().rect().centre();
            sum = [sum[0] + x, sum[1] + y];
        }
        let wanted = target - frame.rect().centre();
        let offset = [0, 1].map(|axis| sum[axis] / samples.area() as f64 - wanted[axis]);
        // Without the noise of that sum, a pivot at the centre gives just what no pivot gives.
        let offset = offset.map(|offset| (offset * 65536.0).round() / 65536.0);
        if offset == [0.0; 2] { self.crop(frame) } else { self.push(Operation::FrameAt(frame, offset)) }
    }

    /// Adds a crop to `frame` about the centre, unless the result has that size already.
    pub fn crop(&mut self, frame: Size) -> Result<(), Error> {
        if self.size() == frame.checked()? { Ok(()) } else { self.push(Operation::Frame(frame)) }
    }
}
