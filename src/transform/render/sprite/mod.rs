//! Shrinking pixel art back, after it was enlarged along its edges and sheared.
//!
//! Each pixel takes the enlarged picture's colour at its centre. That alone would drop parts of thin
//! lines, so they are traced again (`lines`): wherever one passes between two pixels, one of them gets its
//! colour. A line is then unbroken, and an outline lets nothing through. Dither has no lines to keep, but
//! a tone: it is found first (`dither`), and moved one pixel for one (`permutation`).

mod area;
mod colour;
mod dither;
mod dots;
mod edges;
mod lines;
mod links;
mod permutation;
mod strokes;
mod sweep;
mod tidy;

use fearless_simd::{Level, dispatch};

use super::OutputTile;
use super::map::Mapped;
use super::warp::Warp;
use crate::raster::{Pixel, Point, Rect};
use area::{Claim, WorkArea};
use colour::PackedColour;
pub use edges::PixelArt;
use links::{Links, Quadrant};
use permutation::Permutation;
use sweep::Sweep;

/// How many times the picture is enlarged each way.
pub const ENLARGEMENT: u32 = 4;
/// How far round a tile is worked out, so that tidying sees the same as it would in any other tile.
const MARGIN: i32 = 9;
/// With less contrast than this, a line or a dot is only shading.
const FAINT: u8 = 32;

/// Working memory, kept from tile to tile.
#[derive(Default)]
pub struct SpriteBuffers {
    links: Links,
    area: WorkArea,
}

/// Rounds down in a form that vectorises, and without the call that `f64::floor` is on some processors.
#[inline(always)]
fn floor(value: f64) -> i32 {
    /// Adding this leaves the nearest whole number in a float's low bits.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    let rounded = value + ROUNDER;
    rounded.to_bits() as i32 - i32::from(rounded - ROUNDER > value)
}

/// The input pixel that a pixel of the result shows, and the offset from its centre.
#[inline(always)]
fn pixel_under(warp: &Warp, at: Point) -> (Point, [f64; 2]) {
    let [x, y] = warp.back(at.x, at.y);
    let under = Point::new(floor(x + 0.5), floor(y + 0.5));
    (under, [x - f64::from(under.x), y - f64::from(under.y)])
}

/// Where the centre of an input pixel lands, if that is in `rect`.
#[inline(always)]
fn place_of(warp: &Warp, at: Point, rect: Rect) -> Option<[f64; 2]> {
    let [x, y] = warp.forth(at, [0.0; 2]);
    let is_within = |place: f64, start: i32, end: i32| (f64::from(start) <= place) & (place < f64::from(end));
    (is_within(x, rect.left, rect.right) & is_within(y, rect.top, rect.bottom)).then_some([x, y])
}

/// Fills a tile with `art` as `warp` turns it. `source` is the art itself, or else something that goes
/// along with it pixel for pixel, such as its palette indices or its 16-bit form.
pub fn draw<P: Pixel>(
    warp: &Warp,
    art: PixelArt<'_>,
    source: Mapped<'_, P>,
    tile: &mut OutputTile<'_, P>,
    buffers: &mut SpriteBuffers,
) {
    render_area(warp, art, tile.rect.grown(MARGIN), buffers);
    let area = &buffers.area;
    let source_is_art = std::ptr::addr_eq(source.pixels, art.picture.pixels());
    let columns = tile.rect.columns();
    for y in tile.rect.rows() {
        let colours = &area.cells.colours[area.rect.index_of(Point::new(columns.start, y))..];
        let row = tile.row(y);
        let covered = warp.columns_covered(y);
        if source_is_art && covered.start <= columns.start && columns.end <= covered.end {
            row.iter_mut().zip(colours).for_each(|(out, colour)| *out = P::from_rgba(colour.rgba()));
            continue;
        }
        for ((out, colour), x) in row.iter_mut().zip(colours).zip(columns.clone()) {
            let colour = colour.rgba();
            let under = || pixel_under(warp, Point::new(x, y));
            *out = if !covered.contains(&x)
                && colour == art.backdrop
                && !warp.input.rect().contains(under().0)
            {
                source.background
            } else if !source_is_art && let Some(at) = art.nearest_of_colour(colour, under()) {
                source.input_row(at.y)[at.x as usize]
            } else {
                P::from_rgba(colour)
            };
        }
    }
}

/// Works out `rect` of the result: samples it, traces the lines, places the dots, and tidies up.
fn render_area(
    warp: &Warp,
    art: PixelArt<'_>,
    rect: Rect,
    SpriteBuffers { links, area }: &mut SpriteBuffers,
) {
    let under = Rect::bounding(rect.corners().map(|(x, y)| pixel_under(warp, Point::new(x, y)).0));
    links.read(art, under, warp, rect);
    area.rect = rect;
    sample(area, warp, links);

    let rows = links.rows_landing_in(rect, warp, under.intersect(warp.input.rect()));
    let shown = Sweep::new(&rows);
    lines::trace(area, warp, links, &shown);
    for index in links.corners_and_tips(&shown) {
        if let Some([x, y]) = place_of(warp, links.point(index), rect)
            && let Some(cell) = area.index(Point::new(floor(x + 0.5), floor(y + 0.5)))
        {
            area.cells.claim(cell, Claim::CORNER, links.colours[index]);
        }
    }
    dots::place(area, warp, links, &shown);
    tidy::thin_corners(area, links.backdrop);
    tidy::flatten_bumps(area, links.backdrop);
}

/// Gives each pixel what it shows before any line is traced.
fn sample(area: &mut WorkArea, warp: &Warp, links: &Links) {
    let WorkArea { rect, cells, sampled } = area;
    let width = rect.width();
    let permutation = Permutation::new(warp);
    sampled.colours.resize(width * rect.height(), PackedColour::default());
    sampled.claims.clear();
    sampled.claims.resize(width * rect.height(), Claim::AREA);
    let mut indices = vec![0; width];
    let mut quadrants = vec![Quadrant::default(); width];
    let rows = sampled.colours.chunks_mut(width).zip(sampled.claims.chunks_mut(width));
    for (y, (colours, claims)) in rect.rows().zip(rows) {
        let (warp, block, left) = (*warp, links.rect, rect.left);
        dispatch!(Level::new(), _ => {
            for (column, (index, quadrant)) in indices.iter_mut().zip(&mut quadrants).enumerate() {
                let (at, offset) = pixel_under(&warp, Point::new(left + column as i32, y));
                *index = (at.y - block.top) * (block.right - block.left) + at.x - block.left;
                *quadrant = Quadrant::of(offset);
            }
        });
        for (column, (&index, &quadrant)) in indices.iter().zip(&quadrants).enumerate() {
            let index = index as usize;
            let mut shown = links.enlarged(index, quadrant);
            // An outline takes the corners of the dither beside it, as of any other pixel.
            if links.dither[index] && links.dither[shown] {
                shown = dither_source(
                    &permutation,
                    links,
                    Point::new(left + column as i32, y),
                    links.point(index),
                );
                claims[column] = Claim::DITHER;
            }
            colours[column] = links.colours[shown];
        }
    }
    cells.colours.clone_from(&sampled.colours);
    cells.claims.clone_from(&sampled.claims);
}

/// The index of the pixel of dither that goes to a `pixel` of the result which lies over `under`.
#[inline(never)]
fn dither_source(permutation: &Permutation, links: &Links, pixel: Point, under: Point) -> usize {
    let permuted = permutation.back(pixel);
    // The shears may not reach out of the dither, or across an outline.
    let is_dither = |at: Point| links.dither[links.index(at)];
    let is_free = permuted == under || Rect::spanning(under, permuted).points().all(is_dither);
    links.index(if is_free { permuted } else { under })
}
