use std::sync::Arc;

use crate::draw::Region;
use crate::raster::{Error, Picture, Point, Rect, Rgba};

#[derive(Clone, Debug)]
pub enum Selection {
    /// Pixels that are still part of the picture.
    Marked(Marked),
    /// Pixels that hover over the picture, and may reach past it, until they are put down.
    Floating(Floating),
}

#[derive(Clone, Debug)]
pub struct Marked {
    region: Arc<Region>,
    bounds: Rect,
    /// The line that was drawn round a free-form selection.
    pub path: Arc<[Point]>,
}

#[derive(Clone, Debug)]
pub struct Floating {
    pub origin: Point,
    pixels: Arc<Picture>,
    /// The same, less the colour that counts as clear in transparent mode.
    shown: Arc<Picture>,
}

impl Selection {
    pub fn bounds(&self) -> Rect {
        match self {
            Self::Marked(marked) => marked.bounds,
            Self::Floating(floating) => floating.bounds(),
        }
    }

    pub fn floating(&self) -> Option<&Floating> {
        match self {
            Self::Marked(_) => None,
            Self::Floating(floating) => Some(floating),
        }
    }
}

impl Marked {
    /// `None` if the region is empty.
    pub fn new(region: Region, path: &[Point]) -> Option<Self> {
        let bounds = region.bounds();
        (!bounds.is_empty()).then(|| Self { region: Arc::new(region), bounds, path: path.into() })
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    /// A copy of the marked pixels, clear around them, where they lie.
    pub fn copy(&self, picture: &Picture, see_through: Option<Rgba>) -> Result<Floating, Error> {
        let (mut pixels, origin) = (Picture::clear(self.bounds.size())?, self.bounds.origin());
        for span in self.region.spans() {
            let target = span.rect().moved(Point::ZERO - origin);
            pixels.span_mut(target.top, target).copy_from_slice(picture.span(span.y, span.rect()));
        }
        Floating::new(origin, Arc::new(pixels), see_through)
    }
}

impl Floating {
    /// `see_through` is the colour that counts as clear, in transparent mode.
    pub fn new(origin: Point, pixels: Arc<Picture>, see_through: Option<Rgba>) -> Result<Self, Error> {
        let mut shown = pixels.clone();
        if let Some(see_through) = see_through.filter(|colour| pixels.pixels().contains(colour)) {
            let mut cleared = pixels.try_clone()?;
            cleared
                .pixels_mut()
                .iter_mut()
                .filter(|pixel| **pixel == see_through)
                .for_each(|pixel| *pixel = Rgba::TRANSPARENT);
            shown = Arc::new(cleared);
        }
        Ok(Self { origin, pixels, shown })
    }

    /// The same pixels with another colour, or none, counting as clear. `None` if that looks the same.
    pub fn seen_through(&self, see_through: Option<Rgba>) -> Result<Option<Self>, Error> {
        Ok(Some(Self::new(self.origin, self.pixels.clone(), see_through)?)
            .filter(|new| new.shown != self.shown))
    }

    /// Puts it down on a picture whose top left corner lies at `corner` of the canvas.
    pub fn put_on(&self, picture: &mut Picture, corner: Point) {
        picture.combine(&self.shown, self.origin - corner, laid_on);
    }

    /// The pixels as they cover the picture.
    pub fn shown(&self) -> &Arc<Picture> {
        &self.shown
    }

    pub fn bounds(&self) -> Rect {
        self.pixels.rect().moved(self.origin)
    }
}

/// A floating pixel put down on the picture. A clear one that lands on a clear one keeps the colour
/// it hides, so that lifting a selection and putting it down changes nothing.
pub fn laid_on(below: Rgba, above: Rgba) -> Rgba {
    if below.a == 0 && above != Rgba::TRANSPARENT { above } else { above.over(below) }
}
