//! Enlarges a chroma channel, which JPEG and AV1 may store at less than the picture's size.

use crate::raster::Size;

/// One channel of a picture, in which each level may cover several pixels.
pub struct SubsampledPlane<'a, Level> {
    pub levels: &'a [Level],
    /// The levels from the start of one row to the start of the next.
    pub stride: usize,
    /// How many pixels one level covers, across and down.
    pub steps: [u32; 2],
    /// The size of the picture, in pixels.
    pub size: Size,
}

impl<Level: Copy + Into<u32>> SubsampledPlane<'_, Level> {
    /// The level at a pixel, as libjpeg-turbo and libavif have it. A level that covers two pixels lies
    /// between them, and is blended three to one with its neighbour. One that covers more is repeated.
    #[inline]
    pub fn at(&self, x: u32, y: u32) -> u32 {
        let blends = self.steps.iter().all(|&step| step <= 2);
        let near_and_far = |pixel: u32, step: u32, length: u32| match step {
            1 => [pixel; 2],
            2 if blends && pixel.is_multiple_of(2) => [pixel / 2, pixel.saturating_sub(1) / 2],
            2 if blends => [pixel / 2, (pixel + 1).min(length - 1) / 2],
            _ => [pixel / step; 2],
        };
        let level = |column: u32, row: u32| self.levels[row as usize * self.stride + column as usize].into();
        let [near_column, far_column] = near_and_far(x, self.steps[0], self.size.width);
        let rows = near_and_far(y, self.steps[1], self.size.height);
        let [near, far] = rows.map(|row| 3 * level(near_column, row) + level(far_column, row));
        (3 * near + far + 8) / 16
    }
}
