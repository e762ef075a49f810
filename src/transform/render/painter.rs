//! Draws a pass: cuts the result into tiles, shares them among the cores, and hands each to its kernel.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::OutputTile;
use super::enlarge::Interpolation;
use super::map::Mapped;
use super::pass::{Filter, Pass, SourceArea};
use super::smooth::ShearBuffers;
use super::sprite::{self, PixelArt, SpriteBuffers};
use super::three_shears::ThreeShears;
use crate::raster::{
    ColourSum, Error, Picture, Pixel, PixelBuffer, Point, Progress, Rect, Size, prefer_huge_pages,
};
use crate::transform::PictureKind;

/// Small enough that a tile's working memory stays in a core's own cache.
const TILE: Size = Size::new(256, 96);
/// Each smooth shear makes a border for the next to read, of which a larger tile has less.
const SMOOTH_TILE: Size = Size::new(384, 192);
/// Sprite works out a wide border round each tile, of which a larger and squarer one has less.
const SPRITE_TILE: Size = Size::new(192, 192);
/// In a reduced view, a block that only maps coordinates is judged by this many samples each way.
const SAMPLES: usize = 3;

/// The kernels' working memory, kept from tile to tile.
#[derive(Default)]
struct TileBuffers<P> {
    smooth: ShearBuffers<P>,
    sprite: SpriteBuffers,
    three_shears: Vec<P>,
}

/// A pass at work on a picture.
pub struct Painter<'a, P> {
    pass: &'a Pass,
    source: Mapped<'a, P>,
    /// The pass's filter, with what depends on the picture decided.
    filter: Option<Filter>,
    /// The fast path, if the maps have its form.
    three_shears: Option<ThreeShears<'a, P>>,
    /// The guide read as pixel art, if the pass has one.
    art: Option<PixelArt<'a>>,
    level: Level,
}

impl<'a, P: Pixel> Painter<'a, P> {
    /// `guide` is the 8-bit picture by which the input is judged, for a pass that needs one.
    pub fn new(
        pass: &'a Pass,
        input: &'a impl PixelBuffer<Pixel = P>,
        guide: Option<&'a Picture>,
        background: P,
        level: Level,
    ) -> Self {
        let mut filter = pass.filter;
        if let Some(Filter::Enlarge(enlarge)) = &mut filter
            && enlarge.interpolation == Interpolation::Suited
            && guide.is_some_and(|guide| PictureKind::of(guide).has_hard_edges())
        {
            enlarge.interpolation = Interpolation::Nearest;
        }
        let art = guide.map(PixelArt::new);
        let enlarged = if pass.enlarges { art } else { None };
        let source =
            Mapped { pixels: input.pixels(), size: input.size(), maps: &pass.maps, background, enlarged };
        Self { pass, source, filter, three_shears: ThreeShears::new(source), art, level }
    }

    /// Draws `rect` of the result, with each `reduce` × `reduce` block of it averaged into one pixel.
    pub fn paint<B: PixelBuffer<Pixel = P>>(
        &self,
        rect: Rect,
        reduce: u32,
        progress: &Progress,
    ) -> Result<B, Error> {
        let reduced = |size: Size| Size::new(size.width.div_ceil(reduce), size.height.div_ceil(reduce));
        let tile = match self.filter {
            Some(Filter::Smooth(..)) => SMOOTH_TILE,
            Some(Filter::Sprite(_)) => SPRITE_TILE,
            Some(Filter::Average(_) | Filter::Enlarge(_)) | None => TILE,
        };
        let [size, tile] = [rect.size(), tile].map(reduced);
        let mut result = B::clear(size)?;
        let stride = size.width as usize;
        if reduce == 1 {
            let rows = self.rows_mostly_written(rect);
            prefer_huge_pages(&mut result.pixels_mut()[rows.start * stride..rows.end * stride]);
        }
        progress.begin(size.area());
        let bands = result.pixels_mut().par_chunks_mut(stride * tile.height as usize).enumerate();
        // Fresh working memory costs page faults, so each band hands its own on.
        let spare = Mutex::new(Vec::new());
        let spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
        bands.with_max_len(1).try_for_each(|(index, band)| {
            let mut buffers = spare().pop().unwrap_or_default();
            for left in (0..stride).step_by(tile.width as usize) {
                let corner = Point::new(left as i32, index as i32 * tile.height as i32);
                let part = Rect::at(corner, tile).intersect(size.rect());
                let shown = part.scaled(reduce as i32).moved(rect.origin()).intersect(rect);
                let tile = OutputTile { rect: part, pixels: &mut band[left..], stride };
                if reduce == 1 {
                    self.draw(OutputTile { rect: shown, ..tile }, &mut buffers);
                } else {
                    self.draw_reduced(shown, reduce as usize, tile, &mut buffers);
                }
                progress.advance(part.size().area())?;
            }
            spare().push(buffers);
            Ok(())
        })?;
        Ok(result)
    }

    /// The rows of `rect`, counted from its top, of which enough is written to be worth huge pages. In the
    /// rest, clear corners then cost no memory.
    fn rows_mostly_written(&self, rect: Rect) -> Range<usize> {
        /// The pixels between samples, both across and down.
        const SPACING: usize = 64;
        const LEAST_SHARE: f64 = 0.4;
        if self.source.background != P::default() {
            return 0..rect.height();
        }
        let is_mostly_written = |&top: &usize| {
            let shows = |&left: &i32| {
                let sample = Rect::at(Point::new(left, rect.top + top as i32), Size::new(SPACING as u32, 1));
                self.pass.back(SourceArea::exact(sample)).is_some()
            };
            let written = SPACING * rect.columns().step_by(SPACING).filter(shows).count();
            written as f64 >= LEAST_SHARE * rect.width() as f64
        };
        let tops = (0..rect.height()).step_by(SPACING);
        match (tops.clone().find(is_mostly_written), tops.rev().find(is_mostly_written)) {
            (Some(first), Some(last)) => first..rect.height().min(last + SPACING),
            _ => 0..0,
        }
    }

    fn draw(&self, mut tile: OutputTile<'_, P>, buffers: &mut TileBuffers<P>) {
        if self.pass.back(SourceArea::exact(tile.rect)).is_none() {
            return tile.fill(self.source.background);
        }
        tile.rect = tile.rect.moved(self.pass.window.origin());
        let on_canvas = tile.rect.intersect(self.pass.canvas.rect());
        if on_canvas != tile.rect {
            tile.fill(self.source.background);
        }
        let tile = &mut tile.part(on_canvas);
        match (&self.filter, &self.three_shears, self.art) {
            (Some(Filter::Average(average)), ..) => average.draw(self.source, tile),
            (Some(Filter::Enlarge(enlarge)), ..) => enlarge.draw(self.source, tile),
            (Some(Filter::Smooth(shears, warp)), ..) => {
                dispatch!(self.level, simd => shears.draw(simd, warp, self.source, tile, &mut buffers.smooth))
            }
            (Some(Filter::Sprite(warp)), _, Some(art)) => {
                sprite::draw(warp, art, self.source, tile, &mut buffers.sprite)
            }
            (Some(Filter::Sprite(_)), _, None) => unreachable!("a sprite's pass always has a guide"),
            (None, Some(three_shears), _) => three_shears.draw(tile, &mut buffers.three_shears),
            (None, None, _) => {
                on_canvas.rows().for_each(|y| self.source.row(Point::new(on_canvas.left, y), tile.row(y)))
            }
        }
    }

    /// Fills `tile` with the means of the `reduce` × `reduce` blocks of `shown`, a part of the result.
    fn draw_reduced(
        &self,
        shown: Rect,
        reduce: usize,
        mut tile: OutputTile<'_, P>,
        buffers: &mut TileBuffers<P>,
    ) {
        let sparse = self.filter.is_none() && reduce > SAMPLES;
        let block = if sparse { SAMPLES } else { reduce };
        let Size { width, height } = if sparse { tile.rect.scaled(SAMPLES as i32) } else { shown }.size();
        let width = width as usize;
        let mut pixels = vec![P::default(); width * height as usize];
        if sparse {
            let shown = shown.moved(self.pass.window.origin());
            let offset = |sample: usize| ((2 * sample + 1) * reduce / (2 * SAMPLES)) as i32;
            let columns: Vec<i32> =
                (0..width).map(|x| (shown.left + offset(x)).min(shown.right - 1)).collect();
            for (y, row) in pixels.chunks_mut(width).enumerate() {
                let y = (shown.top + offset(y)).min(shown.bottom - 1);
                self.source.sample(&mut columns.clone(), &mut vec![y; width], row);
            }
        } else {
            self.draw(OutputTile { rect: shown, pixels: &mut pixels, stride: width }, buffers);
        }
        for (y, rows) in tile.rect.rows().zip(pixels.chunks(width * block)) {
            for (x, out) in tile.row(y).iter_mut().enumerate() {
                let mut sum = ColourSum::default();
                for row in rows.chunks(width) {
                    row[x * block..].iter().take(block).for_each(|&pixel| sum.add(pixel, 1));
                }
                *out = sum.mean();
            }
        }
    }
}
