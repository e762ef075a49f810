//! A few pixels of each step, to be magnified so that rows and columns are seen to slide.

use super::Replay;
use crate::raster::{Error, Picture, Point, Position, Progress, Rect, Size};
use crate::transform::{Axis, Matrix};

/// How many pixels of the original are shown each way.
const SIDE: f64 = 16.0;

/// One step's pixels round a spot, which is kept in the middle.
pub struct CloseUp {
    /// How many of the step's pixels are shown each way.
    pub side: u32,
    /// Three times as many each way, so that there is something to slide in from outside.
    pub pixels: Picture,
    /// If the next step is a shear: how far it moves each shown row or column, less the spot's own.
    pub slides: Option<(Axis, Vec<f64>)>,
}

impl Replay {
    /// The corners of what a close-up shows of the original, from its centre.
    pub fn close_up_corners(&self, spot: Point) -> [[f64; 2]; 4] {
        let [x, y] = Position::corner_of(spot) - self.picture().rect().centre();
        Matrix::IDENTITY.corners([SIDE; 2]).map(|[across, down]| [x + across, y + down])
    }

    /// A close-up of each step, which follows the pixel `spot` of the original as it moves.
    pub fn close_ups(&self, spot: Point, progress: &Progress) -> Result<Vec<CloseUp>, Error> {
        // A little inside the pixel's corner, so that it is in the first of any finer pixels too.
        let mut place = Position::corner_of(spot) + [0.1; 2] - self.picture().rect().centre();
        let mut close_ups = Vec::new();
        for step in 0..=self.end() {
            let side = (SIDE / self.pixel(step)).round() as u32;
            let half = side as i32 / 2;
            let middle = (self.size(step).rect().centre() + place).pixel();
            let rect = Rect::at(middle - Point::new(3 * half, 3 * half), Size::new(3 * side, 3 * side));
            let pixels = self.still(step, rect, 1, progress)?.pixels;
            let slide = |axis: Axis, line: i32| {
                let mut neighbour = place;
                neighbour[axis.other() as usize] += f64::from(line);
                let [its, own] = [neighbour, place].map(|place| self.plan().follow(place, step));
                its[axis as usize] - own[axis as usize]
            };
            let shear = self.plan().operations().get(step).and_then(|operation| operation.shear());
            let slides = shear.map(|(axis, _)| (axis, (-half..half).map(|line| slide(axis, line)).collect()));
            close_ups.push(CloseUp { side, pixels, slides });
            if step < self.end() {
                place = self.plan().follow(place, step);
            }
        }
        Ok(close_ups)
    }
}
