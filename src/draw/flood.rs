use super::{Region, Span};
use crate::raster::{Error, Picture, Point, zeroed_bytes};

/// The pixels that are joined to `start` by their sides and differ from it by at most `tolerance`
/// in every channel.
pub fn flood(picture: &Picture, start: Point, tolerance: u8) -> Result<Region, Error> {
    let Some(target) = picture.get(start) else { return Ok(Region::default()) };
    let width = picture.width();
    // A row is compared with the target when first reached. Pixels are cleared here once taken.
    let mut open = zeroed_bytes(picture.size().area())?;
    let mut compared = vec![false; picture.rect().height()];
    let mut found = Vec::new();
    let mut pending = vec![Span { y: start.y, left: start.x, right: start.x + 1 }];
    while let Some(Span { y, left, right }) = pending.pop() {
        let Some(compared) = compared.get_mut(y as usize) else { continue };
        let row = &mut open[y as usize * width..][..width];
        if !std::mem::replace(compared, true) {
            row.iter_mut()
                .zip(picture.row(y))
                .for_each(|(open, pixel)| *open = (pixel.distance(target) <= tolerance).into());
        }
        let (mut x, right) = (left as usize, right as usize);
        while let Some(skipped) = row[x.min(right)..right].iter().position(|&open| open == 1) {
            x += skipped;
            let first = row[..x].iter().rposition(|&open| open == 0).map_or(0, |wall| wall + 1);
            x += row[x..].iter().take_while(|&&open| open == 1).count();
            row[first..x].fill(0);
            let span = Span { y, left: first as i32, right: x as i32 };
            found.push(span);
            pending.extend([Span { y: y - 1, ..span }, Span { y: y + 1, ..span }]);
        }
    }
    Ok(Region::new(found, picture.rect()))
}
