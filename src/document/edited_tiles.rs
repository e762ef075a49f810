//! New pixels for parts of a picture, kept apart from it.
//!
//! The picture is divided into a grid of squares. The first paint on a square copies it into a tile, and
//! all later paint goes there. So an edit costs only the area that it touches, and is cancelled for free.

use std::sync::Arc;

use rayon::prelude::*;

use crate::draw::Span;
use crate::raster::{Error, Picture, Point, Rect, Rgba, discard};
use crate::unique::unique_id;

/// The side of the squares of the grid, in pixels.
const TILE: i32 = 64;

/// Pixels, and where their top left corner lies on the picture.
#[derive(Clone)]
pub struct Block {
    pub origin: Point,
    pub pixels: Arc<Picture>,
}

impl Block {
    pub fn rect(&self) -> Rect {
        self.pixels.rect().moved(self.origin)
    }

    /// The smallest part of it that holds every pixel unlike `picture`'s.
    fn changed(&self, picture: &Picture) -> Rect {
        let rect = self.rect();
        rect.rows().fold(Rect::default(), |changed, y| {
            let (new, old) = (self.pixels.row(y - rect.top), picture.span(y, rect));
            let differs = || new.iter().zip(old).map(|(new, old)| new != old);
            match differs().position(|differs| differs).zip(differs().rposition(|differs| differs)) {
                Some((first, last)) => {
                    changed.union(Rect::new(rect.left + first as i32, y, rect.left + last as i32 + 1, y + 1))
                }
                None => changed,
            }
        })
    }
}

/// Differs between any two tiles, of any edit, that may hold different pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version(u64);

/// The tiles that an edit has painted on.
#[derive(Clone, Default)]
pub struct EditedTiles {
    tiles: Vec<(Block, Version)>,
    /// For every square of the grid, the number of its tile counted from 1, or 0 if it has none.
    tile_numbers: Vec<u32>,
    columns: i32,
}

impl EditedTiles {
    /// Sets each pixel of `spans` to `change(its position, what it is, what it is in the picture)`.
    /// The spans lie inside the picture.
    pub fn paint(
        &mut self,
        picture: &Picture,
        spans: &[Span],
        change: impl Fn(Point, Rgba, Rgba) -> Rgba,
    ) -> Result<(), Error> {
        let grid = picture.rect().cells(TILE);
        let version = Version(unique_id());
        self.tile_numbers.resize(grid.size().area() as usize, 0);
        self.columns = grid.right;
        self.copy_missing_tiles(picture, spans, version)?;
        for span in spans {
            for cell in span.rect().cells(TILE).points() {
                let number = self.tile_numbers[self.index(cell)];
                let (tile, painted) = &mut self.tiles[number as usize - 1];
                *painted = version;
                let part = span.rect().intersect(tile.rect());
                let within = part.moved(Point::ZERO - tile.origin);
                let pixels = Picture::unshared(&mut tile.pixels)?.span_mut(within.top, within);
                for ((pixel, &before), x) in
                    pixels.iter_mut().zip(picture.span(span.y, part)).zip(part.left..)
                {
                    *pixel = change(Point::new(x, span.y), *pixel, before);
                }
            }
        }
        Ok(())
    }

    fn index(&self, cell: Point) -> usize {
        (cell.y * self.columns + cell.x) as usize
    }

    /// Copies the tiles under `spans` that it lacks.
    fn copy_missing_tiles(
        &mut self,
        picture: &Picture,
        spans: &[Span],
        version: Version,
    ) -> Result<(), Error> {
        let mut lacking = Vec::new();
        let mut before = Rect::default();
        for cells in spans.iter().map(|span| span.rect().cells(TILE)) {
            if std::mem::replace(&mut before, cells) != cells {
                lacking.extend(cells.points().filter(|&cell| self.tile_numbers[self.index(cell)] == 0));
            }
        }
        lacking.sort_unstable_by_key(|&cell| self.index(cell));
        lacking.dedup();
        let copy = |&cell: &Point| {
            let rect = Rect::cell(cell, TILE).intersect(picture.rect());
            Ok(Block { origin: rect.origin(), pixels: Arc::new(picture.cropped(rect, Rgba::TRANSPARENT)?) })
        };
        let least = Picture::PIXELS_A_THREAD / (TILE * TILE) as usize;
        let tiles: Vec<Result<Block, Error>> = lacking.par_iter().with_min_len(least).map(copy).collect();
        for (cell, tile) in lacking.into_iter().zip(tiles) {
            self.tiles.push((tile?, version));
            let index = self.index(cell);
            self.tile_numbers[index] = self.tiles.len() as u32;
        }
        Ok(())
    }

    fn tile(&self, cell: Point) -> Option<&Block> {
        let number = self.tile_numbers.get(self.index(cell)).filter(|_| cell.x < self.columns)?;
        Some(&self.tiles[number.checked_sub(1)? as usize].0)
    }

    pub fn tiles(&self) -> impl Iterator<Item = (&Block, Version)> {
        self.tiles.iter().map(|(tile, version)| (tile, *version))
    }

    /// How many pixels it holds, at most.
    pub fn area(&self) -> u64 {
        self.tiles.len() as u64 * (TILE * TILE) as u64
    }

    /// Lays it over `reduced`, which is the picture's [`Picture::reduced`] for the same arguments.
    pub fn cover(&self, reduced: &mut [Rgba], cells: Rect, level: u32) {
        // Further out than this, a whole tile is less than a pixel.
        if 1 << level > TILE {
            return;
        }
        for tile in cells.scaled(1 << level).cells(TILE).points().filter_map(|cell| self.tile(cell)) {
            let own = tile.rect().cells(1 << level);
            let part = own.intersect(cells);
            let pixels = tile.pixels.reduced(part.moved(Point::ZERO - own.origin()), level);
            for (y, row) in part.rows().zip(pixels.chunks(part.width().max(1))) {
                let start = (y - cells.top) as usize * cells.width() + (part.left - cells.left) as usize;
                reduced[start..][..row.len()].copy_from_slice(row);
            }
        }
    }

    pub fn lay_on(&self, picture: &mut Picture) {
        self.tiles().for_each(|(tile, _)| picture.combine(&tile.pixels, tile.origin, |_, new| new));
    }

    /// A copy of `picture` with it laid on.
    pub(super) fn over(&self, picture: &Picture) -> Result<Picture, Error> {
        let mut whole = Picture::clear(picture.size())?;
        let width = picture.width();
        let rows = whole.pixels_mut().par_chunks_mut(width).enumerate();
        rows.with_min_len(Picture::PIXELS_A_THREAD / width).for_each(|(y, row)| {
            let y = y as i32;
            for (x, out) in (0..).zip(row.chunks_mut(TILE as usize)) {
                out.copy_from_slice(match self.tile(Point::new(x, y / TILE)) {
                    Some(tile) => tile.pixels.row(y % TILE),
                    None => &picture.row(y)[(x * TILE) as usize..][..out.len()],
                });
            }
        });
        Ok(whole)
    }

    /// Whether any pixel differs from `picture`'s.
    pub(super) fn changes(&self, picture: &Picture) -> bool {
        self.tiles().any(|(tile, _)| !tile.changed(picture).is_empty())
    }

    /// Its tiles, each cut down to the block that really differs from `picture`.
    pub(super) fn differences(&self, picture: &Picture) -> Result<Vec<Block>, Error> {
        let changed = self.tiles().map(|(tile, _)| (tile, tile.changed(picture)));
        let cut = |(tile, rect): (&Block, Rect)| {
            let pixels = tile.pixels.cropped(rect.moved(Point::ZERO - tile.origin), Rgba::TRANSPARENT)?;
            Ok(Block { origin: rect.origin(), pixels: Arc::new(pixels) })
        };
        changed.filter(|(_, rect)| !rect.is_empty()).map(cut).collect()
    }
}

impl Drop for EditedTiles {
    fn drop(&mut self) {
        discard(self.area() * 4, std::mem::take(&mut self.tiles));
    }
}
