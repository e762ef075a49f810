//! Which pixels a flood fill reaches.
//!
//! It is a scanline fill. A row is compared with the starting colour when it is first reached, into one
//! byte for each pixel. Each run of like pixels that is found is taken whole and cleared, and the same
//! columns of the rows above and below it are queued. `memchr` finds the ends of runs.

use memchr::{memchr, memrchr};

use super::{Region, Span};
use crate::raster::{Error, Picture, Point, Progress, Rgba, zeroed_bytes};

/// The pixels that are joined to `start` by their sides and differ from it by at most `tolerance`
/// in every channel. The fill neither enters nor crosses `walls`.
pub fn flood(
    picture: &Picture,
    start: Point,
    tolerance: u8,
    walls: &Region,
    progress: &Progress,
) -> Result<Region, Error> {
    let Some(target) = picture.get(start) else { return Ok(Region::default()) };
    let width = picture.width();
    // A row is compared with the target when first reached. Pixels are cleared here once taken.
    let mut open = zeroed_bytes(picture.size().area())?;
    let mut compared = vec![false; picture.rect().height()];
    progress.begin(compared.len() as u64);
    let mut found = Vec::new();
    let mut pending = vec![Span { y: start.y, left: start.x, right: start.x + 1 }];
    while let Some(Span { y, left, right }) = pending.pop() {
        let Some(compared) = compared.get_mut(y as usize) else { continue };
        let row = &mut open[y as usize * width..][..width];
        if !std::mem::replace(compared, true) {
            progress.advance(1)?;
            compare(picture.row(y), target, tolerance, row);
            for wall in walls.row(y) {
                row[wall.left as usize..wall.right as usize].fill(0);
            }
        }
        let mut x = left as usize;
        let right = right as usize;
        while let Some(skipped) = memchr(1, &row[x.min(right)..right]) {
            x += skipped;
            let first = memrchr(0, &row[..x]).map_or(0, |wall| wall + 1);
            x = memchr(0, &row[x..]).map_or(width, |wall| x + wall);
            row[first..x].fill(0);
            let span = Span { y, left: first as i32, right: x as i32 };
            found.push(span);
            pending.extend([Span { y: y - 1, ..span }, Span { y: y + 1, ..span }]);
        }
    }
    Ok(Region::new(found, picture.rect()))
}

/// Writes 1 for each pixel within [`Rgba::distance`] `tolerance` of `target`, and 0 for the rest,
/// in a form that vectorises.
fn compare(pixels: &[Rgba], target: Rgba, tolerance: u8, alike: &mut [u8]) {
    const BLOCK: usize = 64;
    let targets = [target.to_array(); BLOCK];
    for (pixels, alike) in pixels.chunks(BLOCK).zip(alike.chunks_mut(BLOCK)) {
        let mut excess = [[0; 4]; BLOCK];
        let channels = bytemuck::cast_slice::<Rgba, u8>(pixels).iter().zip(targets.as_flattened());
        for (excess, (value, target)) in excess.as_flattened_mut().iter_mut().zip(channels) {
            *excess = value.abs_diff(*target).saturating_sub(tolerance);
        }
        for ((alike, excess), pixel) in alike.iter_mut().zip(excess).zip(pixels) {
            *alike = u8::from((u32::from_ne_bytes(excess) == 0) | (pixel.a | target.a == 0));
        }
    }
}
