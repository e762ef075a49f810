//! Corrects the pixels that the smooth shears make, and writes them to the result.
//!
//! Most are right as they are. The rest lie on the picture's outline, where they are mixed with the
//! background, or have alpha or a flat area nearby, where the filter's ringing would show. Those are
//! clamped to the range of the four input pixels round them.

use std::ops::Range;

use super::flats::FlatAreas;
use super::map::Mapped;
use super::warp::{FixedWarp, Warp};
use super::{OutputTile, fill_clear};
use crate::raster::{ColourSum, Pixel, Point, Rect, Size};

/// Pixels that are clamped at a time.
const BLOCK: usize = 32;

/// The alpha of the input pixels that a tile read.
#[derive(Clone, Copy, PartialEq)]
pub enum Opacity {
    Opaque,
    Mixed,
}

/// What is known about the input under one tile.
pub struct Finisher<'a, P> {
    source: Mapped<'a, P>,
    warp: &'a Warp,
    fixed: FixedWarp,
    flats: &'a FlatAreas<P>,
    opacity: Opacity,
}

impl<'a, P: Pixel> Finisher<'a, P> {
    pub fn new(source: Mapped<'a, P>, warp: &'a Warp, flats: &'a FlatAreas<P>, opacity: Opacity) -> Self {
        Self { source, warp, fixed: FixedWarp::new(warp), flats, opacity }
    }

    /// Makes some `rows` of the tile. `filtered` holds their columns in `span`, which has all that show the picture.
    #[inline(always)]
    pub fn finish(&self, rows: Range<i32>, span: Range<i32>, filtered: &[P], tile: &mut OutputTile<'_, P>) {
        let mut covered = Vec::with_capacity(rows.len());
        for (y, filtered) in rows.clone().zip(filtered.chunks(span.len())) {
            covered.push(self.write_row(Point::new(span.start, y), filtered, tile));
        }
        if self.opacity == Opacity::Opaque && self.flats.is_empty() {
            return;
        }
        // Blocks one above the other read the same few rows of the input.
        let tile_left = tile.rect.left;
        for left in span.step_by(BLOCK) {
            for (y, covered) in rows.clone().zip(&covered) {
                let part = overlap(left..left + BLOCK as i32, covered.clone());
                if !part.is_empty() {
                    // Clamping a pixel twice changes nothing, so a block at either end may reach inwards to be whole.
                    let start = part.start.min(covered.end - BLOCK as i32).max(covered.start);
                    let length = BLOCK.min(covered.len());
                    self.clamp_inside(
                        Point::new(start, y),
                        &mut tile.row(y)[(start - tile_left) as usize..][..length],
                    );
                }
            }
        }
    }

    /// Writes a row whose `filtered` pixels begin at `start`, and returns its columns that lie well inside the
    /// outline. Those are yet to be clamped.
    #[inline]
    fn write_row(&self, start: Point, filtered: &[P], tile: &mut OutputTile<'_, P>) -> Range<i32> {
        let Rect { left, right, .. } = tile.rect;
        let y = start.y;
        let row = tile.row(y);
        let background = self.source.background;
        let touched = overlap(self.warp.columns_touched(y), left..right);
        if touched.is_empty() {
            fill_clear(row, background);
            return touched;
        }
        let covered = overlap(self.warp.columns_covered(y), touched.clone());
        let indices = |columns: Range<i32>| (columns.start - left) as usize..(columns.end - left) as usize;
        fill_clear(&mut row[indices(left..touched.start)], background);
        fill_clear(&mut row[indices(touched.end..right)], background);
        row[indices(touched.clone())]
            .copy_from_slice(&filtered[(touched.start - start.x) as usize..][..touched.len()]);
        for edge in [touched.start..covered.start, covered.end..touched.end] {
            self.cut_outline(Point::new(edge.start, y), &mut row[indices(edge)]);
        }
        covered
    }

    /// Clamps the pixels of a row from `start` on, and mixes in as much background as each shows.
    fn cut_outline(&self, start: Point, pixels: &mut [P]) {
        let background = self.source.background;
        for (pixel, x) in pixels.iter_mut().zip(start.x..) {
            *pixel = match self.warp.cover(self.warp.back(x, start.y)) {
                0 => background,
                u8::MAX => self.clamped(*pixel, x, start.y),
                cover => ColourSum::mix(self.clamped(*pixel, x, start.y), background, cover),
            };
        }
    }

    /// Clamps a block of a row from `start` on, which lies well inside the outline.
    #[inline(always)]
    fn clamp_inside(&self, start: Point, pixels: &mut [P]) {
        let under = |x: i32| self.fixed.pixel_before(x, start.y);
        let last = start.x + pixels.len() as i32 - 1;
        if self.opacity == Opacity::Opaque
            && !self.flats.is_near_any(Rect::spanning(under(start.x), under(last)))
        {
            return;
        }
        if self.source.maps.is_empty()
            && let Ok(block) = (&mut *pixels).try_into()
            && self.clamp_block(start, block)
        {
            return;
        }
        for (pixel, x) in pixels.iter_mut().zip(start.x..) {
            *pixel = self.clamped(*pixel, x, start.y);
        }
    }

    /// Corrects a pixel of the result for alpha and for flat areas.
    #[inline]
    fn clamped(&self, filtered: P, x: i32, y: i32) -> P {
        let at = self.fixed.pixel_before(x, y);
        let near_flat = self.flats.is_cell_near(self.flats.cell_of(Point::new(at.x.max(0), at.y.max(0))));
        if self.opacity == Opacity::Opaque && !near_flat {
            return filtered;
        }
        let nearest = self.nearest(at);
        let pixel = if self.opacity == Opacity::Opaque { filtered } else { alpha_clamped(filtered, nearest) };
        if near_flat && pixel.alpha() > 0 { colours_clamped(pixel, nearest) } else { pixel }
    }

    /// The four pixels of the input from `at` rightwards and downwards, or those nearest to them.
    #[inline(always)]
    fn nearest(&self, at: Point) -> [P; 4] {
        let pair = |first: i32, side: u32| [first, first + 1].map(|at| at.clamp(0, side as i32 - 1));
        let Size { width, height } = self.warp.input;
        let [[left, right], [top, bottom]] = [pair(at.x, width), pair(at.y, height)];
        if self.source.maps.is_empty() {
            let [upper, lower] = [top, bottom].map(|y| self.source.input_row(y));
            let [left, right] = [left as usize, right as usize];
            return [upper[left], upper[right], lower[left], lower[right]];
        }
        let mut near = [P::default(); 4];
        self.source.sample(&mut [left, right, left, right], &mut [top, top, bottom, bottom], &mut near);
        near
    }

    /// What [`Finisher::clamped`] does, in a form that vectorises, for a block whose nearest pixels are all opaque or
    /// all clear. Returns whether they were. A JPEG has flat areas all over, and would take twice as long without it.
    #[inline(always)]
    fn clamp_block(&self, start: Point, block: &mut [P; BLOCK]) -> bool {
        let width = self.warp.input.width as usize;
        let mut indices = [0; BLOCK];
        let mut cells = [0; BLOCK];
        for index in 0..BLOCK {
            let at = self.fixed.pixel_before(start.x + index as i32, start.y);
            indices[index] = at.y as u32 * width as u32 + at.x as u32;
            cells[index] = self.flats.cell_of(at);
        }
        // Each pixel's upper two, and its lower two.
        let mut nearest = [[[P::default(); 2]; BLOCK]; 2];
        let mut near_flat = [false; BLOCK];
        for index in 0..BLOCK {
            let four = &self.source.pixels[indices[index] as usize..][..width + 2];
            nearest[0][index].copy_from_slice(&four[..2]);
            nearest[1][index].copy_from_slice(&four[width..]);
            near_flat[index] = self.flats.is_cell_near(cells[index]);
        }
        let all = nearest.as_flattened().as_flattened();
        if self.opacity == Opacity::Mixed && !P::all_opaque(all) {
            let is_clear = all.iter().fold(0, |alpha, pixel| alpha | pixel.alpha()) == 0;
            if is_clear {
                block.fill(P::default());
            }
            return is_clear;
        }
        let mut corners = [[P::Word::default(); BLOCK]; 4];
        for index in 0..BLOCK {
            let [[a, b], [c, d]] = [nearest[0][index], nearest[1][index]];
            [corners[0][index], corners[1][index], corners[2][index], corners[3][index]] =
                [a.word(), b.word(), c.word(), d.word()];
        }
        let mut clamped = *block;
        let [a, b, c, d] = corners.each_ref().map(|corner| bytemuck::cast_slice::<_, P::Level>(corner));
        for (index, level) in bytemuck::cast_slice_mut::<_, P::Level>(&mut clamped).iter_mut().enumerate() {
            let [a, b, c, d] = [a[index], b[index], c[index], d[index]];
            *level = (*level).max(a.min(b).min(c.min(d))).min(a.max(b).max(c.max(d)));
        }
        let opaque = P::from_channels([0, 0, 0, P::MAX]).word();
        for index in 0..BLOCK {
            let [clamped, own] = [clamped[index].word(), block[index].word() | opaque];
            block[index] = bytemuck::cast(if near_flat[index] { clamped } else { own });
        }
        true
    }
}

/// The part of `columns` that lies in `bounds`. If there is none, it is empty and lies within them.
fn overlap(columns: Range<i32>, bounds: Range<i32>) -> Range<i32> {
    let start = columns.start.clamp(bounds.start, bounds.end);
    start..columns.end.clamp(start, bounds.end)
}

/// `pixel` with its alpha clamped to the range of the four input pixels `near` it. Otherwise a
/// cut-out would ring with faint ghosts outside and see-through bands inside.
#[inline(always)]
fn alpha_clamped<P: Pixel>(pixel: P, near: [P; 4]) -> P {
    let least = near.iter().fold(P::MAX, |least, pixel| pixel.alpha().min(least));
    let most =
        near.iter().fold(near[0], |most, &pixel| if pixel.alpha() > most.alpha() { pixel } else { most });
    let alpha = pixel.alpha().clamp(least, most.alpha());
    if alpha == 0 {
        return P::default();
    }
    // A pixel that came out clear has no colour of its own.
    let [r, g, b, _] = if pixel.alpha() == 0 { most } else { pixel }.channels();
    P::from_channels([r, g, b, alpha])
}

/// `pixel` with each colour channel clamped to the range of the visible ones among `nearest`.
#[inline(always)]
fn colours_clamped<P: Pixel>(pixel: P, nearest: [P; 4]) -> P {
    let mut least = [P::MAX; 4];
    let mut most = [0; 4];
    for near in nearest.iter().filter(|near| near.alpha() > 0).map(|near| near.channels()) {
        least = std::array::from_fn(|channel| least[channel].min(near[channel]));
        most = std::array::from_fn(|channel| most[channel].max(near[channel]));
    }
    let own = pixel.channels();
    let clamped = |channel: usize| own[channel].max(least[channel]).min(most[channel]);
    P::from_channels([clamped(0), clamped(1), clamped(2), own[3]])
}
