//! What the picture was where an unfinished edit has touched it.

use super::history::Change;
use crate::draw::Span;
use crate::raster::{Error, Picture, Point, Rect, Rgba};

/// The side of the squares in which pixels are backed up and changes are reported.
pub const TILE: i32 = 64;

#[derive(Default)]
pub struct Backup {
    /// Each cell that was touched, with its pixels.
    tiles: Vec<(Point, Vec<Rgba>)>,
    /// For every cell of the picture, its place in `tiles` counted from 1, or 0.
    places: Vec<u32>,
}

fn tile_rect(picture: &Picture, cell: Point) -> Rect {
    Rect::cell(cell, TILE).intersect(picture.rect())
}

fn copy(picture: &Picture, rect: Rect) -> Result<Vec<Rgba>, Error> {
    let mut pixels = Vec::new();
    let area = rect.size().area();
    pixels.try_reserve_exact(area as usize).map_err(|_| Error::OutOfMemory { bytes: area * 4 })?;
    rect.rows().for_each(|y| pixels.extend_from_slice(picture.span(y, rect)));
    Ok(pixels)
}

/// Exchanges `pixels` with a block of the picture.
pub fn swap(picture: &mut Picture, rect: Rect, pixels: &mut [Rgba]) {
    for (y, row) in rect.rows().zip(pixels.chunks_mut(rect.width())) {
        picture.span_mut(y, rect).swap_with_slice(row);
    }
}

impl Backup {
    /// Sets each pixel of `span` to `change(its column, what it is, what it was before the edit)`.
    /// The span lies inside the picture.
    #[inline]
    pub fn change(
        &mut self,
        picture: &mut Picture,
        span: Span,
        change: &impl Fn(i32, Rgba, Rgba) -> Rgba,
    ) -> Result<(), Error> {
        let grid = picture.rect().cells(TILE);
        self.places.resize(grid.size().area() as usize, 0);
        for cell in span.rect().cells(TILE).points() {
            let tile = tile_rect(picture, cell);
            let place = &mut self.places[(cell.y * grid.right + cell.x) as usize];
            if *place == 0 {
                self.tiles.push((cell, copy(picture, tile)?));
                *place = self.tiles.len() as u32;
            }
            let before = &self.tiles[*place as usize - 1].1;
            let part = span.rect().intersect(tile);
            let before =
                &before[(span.y - tile.top) as usize * tile.width() + (part.left - tile.left) as usize..];
            for ((pixel, &before), x) in
                picture.span_mut(span.y, part).iter_mut().zip(before).zip(part.columns())
            {
                *pixel = change(x, *pixel, before);
            }
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.tiles.is_empty()
    }

    /// Puts the picture back as it was, and returns the cells that this touched.
    pub fn restore(self, picture: &mut Picture) -> Vec<Point> {
        let restore = |(cell, mut pixels): (Point, Vec<Rgba>)| {
            swap(picture, tile_rect(picture, cell), &mut pixels);
            cell
        };
        self.tiles.into_iter().map(restore).collect()
    }

    /// The old pixels, cut down in each tile to the block that really changed.
    pub fn into_changes(self, picture: &Picture) -> Vec<Change> {
        let patch = |(cell, before): (Point, Vec<Rgba>)| {
            let tile = tile_rect(picture, cell);
            let rows = || tile.rows().zip(before.chunks(tile.width()));
            let changed = rows().fold(Rect::default(), |changed, (y, before)| {
                let differs = || before.iter().zip(picture.span(y, tile)).map(|(before, now)| before != now);
                let (Some(first), Some(last)) = (differs().position(|d| d), differs().rposition(|d| d))
                else {
                    return changed;
                };
                changed.union(Rect::new(tile.left + first as i32, y, tile.left + last as i32 + 1, y + 1))
            });
            if changed.is_empty() {
                return None;
            }
            if changed == tile {
                return Some(Change::Patch(tile, before));
            }
            let mut kept = Vec::with_capacity(changed.size().area() as usize);
            for (_, row) in rows().filter(|(y, _)| changed.rows().contains(y)) {
                kept.extend_from_slice(&row[(changed.left - tile.left) as usize..][..changed.width()]);
            }
            Some(Change::Patch(changed, kept))
        };
        self.tiles.into_iter().filter_map(patch).collect()
    }
}
