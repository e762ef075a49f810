//! As much of a chain as can be drawn straight from one picture.

use fearless_simd::Level;
use rayon::prelude::*;

use super::Tile;
use super::average::Average;
use super::enlarge::Enlarge;
use super::map::{Map, Mapped};
use super::outline::Outline;
use super::smooth::{Scratch, Smooth};
use super::sprite::{Art, ENLARGEMENT, Sprite, backdrop};
use super::three_shears::ThreeShears;
use crate::raster::{ColourSum, Error, Picture, Point, Progress, Rect, Rgba, Size};
use crate::transform::PictureKind;

/// Small enough that a tile's working memory stays in a core's own cache.
const TILE: Size = Size::new(256, 96);

/// Maps, then at most one filter, then a crop.
#[derive(Clone)]
pub struct Pass {
    /// Whether the maps read the input enlarged along its edges.
    pub enlarges: bool,
    pub maps: Vec<Map>,
    pub filter: Option<Filter>,
    /// What the maps and the filter make.
    pub canvas: Size,
    /// The part of the canvas that is the result. It may reach past it.
    pub window: Rect,
}

#[derive(Clone)]
pub enum Filter {
    Average(Average),
    Enlarge(Enlarge),
    Smooth(Smooth),
    Sprite(Sprite),
}

/// Where a block of the result comes from.
#[derive(Clone, Copy)]
pub struct Origin {
    /// Holds every input pixel that shows in the block.
    pub rect: Rect,
    /// If not, the block holds no background.
    pub may_have_gaps: bool,
}

impl Origin {
    fn clipped(self, size: Size) -> Option<Self> {
        let rect = self.rect.intersect(size.rect());
        (!rect.is_empty()).then_some(Self { rect, may_have_gaps: self.may_have_gaps || rect != self.rect })
    }
}

impl Pass {
    pub fn new(input: Size) -> Self {
        Self { enlarges: false, maps: Vec::new(), filter: None, canvas: input, window: input.rect() }
    }

    pub fn is_cropped(&self) -> bool {
        self.window != self.canvas.rect()
    }

    /// Follows a block of the result back to the input. `None` if it is all background.
    pub fn back(&self, origin: Origin, input: Size) -> Option<Origin> {
        self.back_through_maps(self.back_through_filter(origin)?, input)
    }

    /// Whether anything but background goes into a block, judged pixel by pixel of the maps' result.
    pub fn shows(&self, rect: Rect, input: Size) -> bool {
        let exact = |point| Origin { rect: Rect::spanning(point, point), may_have_gaps: false };
        self.back_through_filter(Origin { rect, may_have_gaps: false }).is_some_and(|origin| {
            origin.rect.points().any(|point| self.back_through_maps(exact(point), input).is_some())
        })
    }

    fn back_through_filter(&self, origin: Origin) -> Option<Origin> {
        let origin =
            Origin { rect: origin.rect.moved(self.window.origin()), ..origin }.clipped(self.canvas)?;
        let rect = match &self.filter {
            Some(Filter::Average(average)) => average.back_rect(origin.rect),
            Some(Filter::Enlarge(enlarge)) => enlarge.back_rect(origin.rect),
            Some(Filter::Smooth(smooth)) => smooth.outline().back_rect(origin.rect),
            Some(Filter::Sprite(Sprite { matrix, input, output })) => {
                Outline::new(*matrix, *input, *output).back_rect(origin.rect)
            }
            None => origin.rect,
        };
        Some(Origin { rect, ..origin })
    }

    fn back_through_maps(&self, origin: Origin, input: Size) -> Option<Origin> {
        let step = |origin: Origin, map: &Map| {
            Origin { rect: map.back_rect(origin.rect), ..origin }.clipped(map.input)
        };
        let origin = self.maps.iter().rev().try_fold(origin, step)?;
        Origin { rect: origin.rect.cells(if self.enlarges { ENLARGEMENT as i32 } else { 1 }), ..origin }
            .clipped(input)
    }
}

/// A pass at work on a picture.
pub struct Painter<'a> {
    pass: &'a Pass,
    source: Mapped<'a>,
    three_shears: Option<ThreeShears<'a>>,
    /// For a pass that enlarges or shrinks pixel art.
    art: Option<Art<'a>>,
    /// Whether an enlarging filter is to repeat pixels.
    repeats: bool,
    level: Level,
}

impl<'a> Painter<'a> {
    pub fn new(pass: &'a Pass, picture: &'a Picture, background: Rgba, level: Level) -> Self {
        let art = (pass.enlarges || matches!(pass.filter, Some(Filter::Sprite(_))))
            .then(|| Art { picture, backdrop: backdrop(picture) });
        let source =
            Mapped { picture, maps: &pass.maps, background, enlarged: art.filter(|_| pass.enlarges) };
        Self {
            pass,
            source,
            three_shears: ThreeShears::new(picture, &pass.maps).filter(|_| !pass.enlarges),
            art,
            repeats: matches!(&pass.filter, Some(Filter::Enlarge(enlarge)) if enlarge.spares_hard_edges && PictureKind::of(picture).has_hard_edges()),
            level,
        }
    }

    /// `rect` of the result, with each `reduce` × `reduce` block of it averaged into one pixel.
    pub fn paint(&self, rect: Rect, reduce: u32, progress: &Progress) -> Result<Picture, Error> {
        let size = Size::new(rect.size().width.div_ceil(reduce), rect.size().height.div_ceil(reduce));
        let tile = Size::new(TILE.width.div_ceil(reduce), TILE.height.div_ceil(reduce));
        let mut result = Picture::clear(size)?;
        let stride = result.width();
        progress.begin(size.area());
        let bands = result.pixels_mut().par_chunks_mut(stride * tile.height as usize).enumerate();
        bands.try_for_each_init(Scratch::default, |scratch, (index, band)| {
            for left in (0..stride).step_by(tile.width as usize) {
                let corner = Point::new(left as i32, index as i32 * tile.height as i32);
                let part = Rect::at(corner, tile).intersect(size.rect());
                let shown = part.scaled(reduce as i32).moved(rect.origin()).intersect(rect);
                let pixels = &mut band[left..];
                if reduce == 1 {
                    self.draw(Tile { rect: shown, pixels, stride }, scratch);
                } else {
                    self.draw_reduced(shown, reduce as usize, Tile { rect: part, pixels, stride }, scratch);
                }
                progress.advance(part.size().area())?;
            }
            Ok(())
        })?;
        Ok(result)
    }

    fn draw(&self, mut tile: Tile<'_>, scratch: &mut Scratch) {
        let origin =
            self.pass.back(Origin { rect: tile.rect, may_have_gaps: false }, self.source.picture.size());
        if origin.is_none() {
            return tile.fill(self.source.background);
        }
        tile.rect = tile.rect.moved(self.pass.window.origin());
        let on_canvas = tile.rect.intersect(self.pass.canvas.rect());
        if on_canvas != tile.rect {
            tile.fill(self.source.background);
        }
        let tile = &mut tile.part(on_canvas);
        match (&self.pass.filter, &self.three_shears) {
            (Some(Filter::Average(average)), _) => average.draw(self.source, tile),
            (Some(Filter::Enlarge(enlarge)), _) => enlarge.draw(self.source, self.repeats, tile),
            (Some(Filter::Smooth(smooth)), _) => smooth.draw(self.level, self.source, tile, scratch),
            (Some(Filter::Sprite(sprite)), _) => {
                self.art.into_iter().for_each(|art| sprite.draw(art, self.source.background, tile))
            }
            (None, Some(three_shears)) => three_shears.draw(tile, self.source.background),
            (None, None) => {
                for y in on_canvas.rows() {
                    self.source.row(Point::new(on_canvas.left, y), tile.row(y));
                }
            }
        }
    }

    fn draw_reduced(&self, shown: Rect, reduce: usize, mut tile: Tile<'_>, scratch: &mut Scratch) {
        /// A block that is only a map of coordinates is judged by this many samples each way.
        const SAMPLES: usize = 3;
        let sparse = self.pass.filter.is_none() && reduce > SAMPLES;
        let (pixels, width, block) = if sparse {
            let place = |start: i32, end: i32, i: usize| {
                (start + ((2 * i + 1) * reduce / (2 * SAMPLES)) as i32).min(end - 1)
            };
            let shown = shown.moved(self.pass.window.origin());
            let (width, height) = (tile.rect.width() * SAMPLES, tile.rect.height() * SAMPLES);
            let columns: Vec<i32> = (0..width).map(|i| place(shown.left, shown.right, i)).collect();
            let mut pixels = vec![Rgba::TRANSPARENT; width * height];
            for (i, row) in pixels.chunks_mut(width).enumerate() {
                self.source.sample(
                    &mut columns.clone(),
                    &mut vec![place(shown.top, shown.bottom, i); width],
                    row,
                );
            }
            (pixels, width, SAMPLES)
        } else {
            let mut pixels = vec![Rgba::TRANSPARENT; shown.width() * shown.height()];
            self.draw(Tile { rect: shown, pixels: &mut pixels, stride: shown.width() }, scratch);
            (pixels, shown.width(), reduce)
        };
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
