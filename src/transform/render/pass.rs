//! As much of a chain as can be drawn straight from one picture.

use super::average::AreaAverage;
use super::enlarge::{CubicEnlarge, Interpolation};
use super::map::Map;
use super::smooth::SmoothShears;
use super::sprite::ENLARGEMENT;
use super::warp::{Warp, middle};
use crate::raster::{Point, Rect, Size};

/// A crop that lies further off than this shows only background, and is held here so that nothing overflows.
const FURTHEST_CROP: f64 = 1e7;

/// Maps, then at most one filter, then a crop.
#[derive(Clone)]
pub struct Pass {
    input: Size,
    /// Whether the maps read the input enlarged along its edges.
    pub enlarges: bool,
    pub maps: Vec<Map>,
    pub filter: Option<Filter>,
    /// The size of what the maps and the filter make.
    pub canvas: Size,
    /// The part of the canvas that is the result. It may reach past it.
    pub window: Rect,
}

/// A kernel that makes each pixel from several of its input.
#[derive(Clone, Copy)]
pub enum Filter {
    Average(AreaAverage),
    Enlarge(CubicEnlarge),
    Smooth(SmoothShears, Warp),
    Sprite(Warp),
}

/// Where a block of the result comes from.
#[derive(Clone, Copy)]
pub struct SourceArea {
    /// Holds every input pixel that shows in the block.
    rect: Rect,
    /// If this is false, the block holds no background.
    pub may_have_gaps: bool,
}

impl SourceArea {
    /// A block before it has been followed back through anything.
    pub fn exact(rect: Rect) -> Self {
        Self { rect, may_have_gaps: false }
    }

    /// One step further back: the part of `rect` that lies on a canvas of `size`, if any does.
    fn step_to(self, rect: Rect, size: Size) -> Option<Self> {
        let inside = rect.intersect(size.rect());
        (!inside.is_empty())
            .then_some(Self { rect: inside, may_have_gaps: self.may_have_gaps || inside != rect })
    }
}

impl Pass {
    /// A pass that copies its input.
    pub fn new(input: Size) -> Self {
        Self { input, enlarges: false, maps: Vec::new(), filter: None, canvas: input, window: input.rect() }
    }

    /// Gives it a new canvas, all of which is the result.
    pub fn set_canvas(&mut self, canvas: Size) {
        self.canvas = canvas;
        self.window = canvas.rect();
    }

    pub fn set_filter(&mut self, filter: Filter, canvas: Size) {
        self.filter = Some(filter);
        self.set_canvas(canvas);
    }

    /// Crops or pads the result to `frame`, about the place at `offset` from the centre or as near to
    /// it as can be. Returns the offset that it took.
    pub fn crop(&mut self, frame: Size, offset: [f64; 2]) -> [f64; 2] {
        let offset = offset.map(|offset| offset.clamp(-FURTHEST_CROP, FURTHEST_CROP));
        match &mut self.filter {
            // These can put the centre between pixels, which a window cannot.
            Some(Filter::Smooth(_, warp) | Filter::Sprite(warp)) => {
                let [old, new] = [self.canvas, frame].map(middle);
                warp.centre = [0, 1].map(|axis| warp.centre[axis] - old[axis] + new[axis] - offset[axis]);
                self.set_canvas(frame);
                offset
            }
            Some(Filter::Average(_) | Filter::Enlarge(_)) | None => {
                let centre = self.canvas.rect().centre();
                let centred = Rect::at(self.canvas.centre(frame), frame);
                // To the nearest pixel, with a tie going to the centred window.
                let nearest = |by: f64| (by.abs() - 0.5).ceil().copysign(by) as i32;
                let [x, y] = (centre + offset - centred.centre()).map(nearest);
                self.window = centred.moved(Point::new(x, y));
                self.window.centre() - centre
            }
        }
    }

    /// Whether how it draws depends on how the picture looks: on its lines, or on its kind.
    pub fn needs_guide(&self) -> bool {
        match self.filter {
            Some(Filter::Sprite(_)) => true,
            Some(Filter::Enlarge(enlarge)) if enlarge.interpolation == Interpolation::Suited => true,
            Some(Filter::Average(_) | Filter::Enlarge(_) | Filter::Smooth(..)) | None => self.enlarges,
        }
    }

    pub fn is_cropped(&self) -> bool {
        self.window != self.canvas.rect()
    }

    /// Follows a block of the result back to the input. `None` if it is all background.
    pub fn back(&self, block: SourceArea) -> Option<SourceArea> {
        self.back_through_maps(self.back_through_filter(block)?)
    }

    /// Whether anything but background goes into a block, judged pixel by pixel of the maps' result.
    pub fn shows(&self, rect: Rect) -> bool {
        let shows = |pixel| self.back_through_maps(SourceArea::exact(Rect::of_pixel(pixel))).is_some();
        self.back_through_filter(SourceArea::exact(rect))
            .is_some_and(|source| source.rect.points().any(shows))
    }

    fn back_through_filter(&self, block: SourceArea) -> Option<SourceArea> {
        let block = block.step_to(block.rect.moved(self.window.origin()), self.canvas)?;
        let rect = match &self.filter {
            Some(Filter::Average(average)) => average.back_rect(block.rect),
            Some(Filter::Enlarge(enlarge)) => enlarge.back_rect(block.rect),
            Some(Filter::Smooth(_, warp) | Filter::Sprite(warp)) => warp.back_rect(block.rect),
            None => block.rect,
        };
        Some(SourceArea { rect, ..block })
    }

    fn back_through_maps(&self, mut block: SourceArea) -> Option<SourceArea> {
        for map in self.maps.iter().rev() {
            block = block.step_to(map.back_rect(block.rect), map.input)?;
        }
        block.step_to(block.rect.cells(if self.enlarges { ENLARGEMENT as i32 } else { 1 }), self.input)
    }
}
