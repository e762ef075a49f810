//! One channel of a picture, which may be stored at less than its size.

use crate::raster::Size;

pub struct SubsampledPlane<'a, Level> {
    pub levels: &'a [Level],
    pub stride: usize,
    /// How many pixels one level covers, across and down.
    pub steps: [u32; 2],
    /// Of the picture.
    pub size: Size,
}

impl<Level: Copy + Into<u32>> SubsampledPlane<'_, Level> {
    /// As libjpeg-turbo and libavif have it: a level that covers two pixels lies between them, and is
    /// blended with the next. One that covers more is repeated.
    #[inline]
    pub fn at(&self, x: u32, y: u32) -> u32 {
        let blends = self.steps.iter().all(|&step| step <= 2);
        let places = |place: u32, step: u32, length: u32| {
            let other =
                if place.is_multiple_of(2) { place.saturating_sub(1) } else { (place + 1).min(length - 1) };
            match step {
                1 => [place; 2],
                2 if blends => [place / 2, other / 2],
                _ => [place / step; 2],
            }
            .map(|place| place as usize)
        };
        let [near, far] = places(x, self.steps[0], self.size.width);
        let [own, other] = places(y, self.steps[1], self.size.height).map(|row| {
            3 * self.levels[row * self.stride + near].into() + self.levels[row * self.stride + far].into()
        });
        (3 * own + other + 8) / 16
    }
}
