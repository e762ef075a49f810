//! A mosaic that hides a block of a picture.
//!
//! A mosaic of the block's own mean colours can be read: likely texts are reduced in the same way and
//! compared with it. This one never looks at what it covers. Its tiles take the colours that lie just
//! outside the block, lightened or darkened at random, so it sits in the picture and tells nothing.

use super::{Overlay, Region};
use crate::raster::{Picture, Point, Rect, Rgba};

/// How many colours the tiles have.
const SHADES: usize = 12;
/// The side of the smallest tile, in pixels.
const LEAST_TILE: usize = 12;
const GREY: Rgba = Rgba::hex(0x80_80_80);

/// Opaque tiles that cover all of `block`, which lies inside the picture.
pub fn mosaic(picture: &Picture, block: Rect) -> Overlay {
    let side = (block.width().min(block.height()) / 6).max(LEAST_TILE) as i32;
    let mut spans = [const { Vec::new() }; SHADES];
    for cell in block.size().rect().cells(side).points() {
        // A tile keeps its shade while the block is dragged larger.
        let shade = fastrand::Rng::with_seed((cell.x as u64) << 32 | cell.y as u64).usize(..SHADES);
        spans[shade].extend_from_slice(Region::of_rect(Rect::cell(cell, side).moved(block.origin())).spans());
    }
    let tiles = |(shade, spans)| (Region::new(spans, block), tile_colour(picture, block, shade));
    Overlay::new(spans.into_iter().enumerate().map(tiles).collect(), 1)
}

/// One of the colours: that of a pixel beside the block, moved some way towards black or white.
fn tile_colour(picture: &Picture, block: Rect, shade: usize) -> Rgba {
    let along = |start: i32, length: usize| start + (length * (2 * (shade / 4) + 1) / (SHADES / 2)) as i32;
    let [x, y] = [along(block.left, block.width()), along(block.top, block.height())];
    let outside = [(x, block.top - 1), (block.right, y), (x, block.bottom), (block.left - 1, y)];
    let (x, y) = outside[shade % 4];
    let beside = picture.get(Point::new(x, y)).map_or(GREY, |pixel| pixel.over(GREY));
    let contrast = if beside.g < 128 { Rgba::WHITE } else { Rgba::BLACK };
    contrast.mix(beside, (20 + 8 * shade) as u8)
}
