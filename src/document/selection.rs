use std::sync::Arc;

use crate::draw::{Frame, Region, Span};
use crate::raster::{Error, Picture, Point, Position, Progress, Rect, Rgba, Size};
use crate::transform::{Angle, Chain, Operation, PictureKind, Plan, Rotation, Scaling, Step};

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
    /// Whether it is what lies outside that line.
    pub inverted: bool,
}

#[derive(Clone, Debug)]
pub struct Floating {
    pub origin: Point,
    pixels: Arc<Picture>,
    /// The same, less the colour that counts as clear in transparent mode.
    shown: Arc<Picture>,
    original: Option<Original>,
}

/// What a turned or resized selection was made from, so that the next change starts from there too.
#[derive(Clone, Debug)]
struct Original {
    pixels: Arc<Picture>,
    subject: PictureKind,
    /// What they were fitted to, counted from the selection's origin.
    frame: Frame,
}

impl Selection {
    pub fn bounds(&self) -> Rect {
        match self {
            Self::Marked(marked) => marked.bounds,
            Self::Floating(floating) => floating.bounds(),
        }
    }

    /// The box that its handles stand on.
    pub fn frame(&self) -> Frame {
        self.floating().map_or(Frame::of(self.bounds()), Floating::frame)
    }

    /// Whether a press here takes hold of it.
    pub fn holds(&self, place: Position) -> bool {
        match self {
            Self::Marked(marked) if marked.inverted => marked.region.contains(place.pixel()),
            _ => self.frame().contains(place, 0.0),
        }
    }

    /// All of `whole` that it does not cover. `None` if that is nothing.
    pub fn inverted(&self, whole: Rect) -> Option<Marked> {
        let round = || {
            self.frame()
                .corners()
                .map(|corner| (corner + (self.frame().centre - corner).map(|gap| 0.5 * gap.signum())).pixel())
        };
        let (region, path, inverted) = match self {
            Self::Marked(marked) => (marked.region.inverted(whole), marked.path.to_vec(), !marked.inverted),
            Self::Floating(floating) => (floating.covered(whole).inverted(whole), Vec::new(), true),
        };
        Marked::new(region, &if path.is_empty() { round().into() } else { path })
            .map(|marked| Marked { inverted, ..marked })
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
        (!bounds.is_empty()).then(|| Self {
            region: Arc::new(region),
            bounds,
            path: path.into(),
            inverted: false,
        })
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
        Ok(Self { origin, pixels, shown, original: None })
    }

    pub fn frame(&self) -> Frame {
        self.original.as_ref().map_or(Frame::of(self.bounds()), |original| original.frame.moved(self.origin))
    }

    /// Its first pixels resized and turned to fill `frame`, in the way that suits what they show.
    pub fn reshaped(
        &self,
        frame: Frame,
        subject: impl FnOnce() -> PictureKind,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let (first, subject) = self
            .original
            .as_ref()
            .map_or_else(|| (self.shown.clone(), subject()), |it| (it.pixels.clone(), it.subject));
        let (mut pixels, size) =
            (first.clone(), Size::within_limits(frame.sides[0] as u64, frame.sides[1] as u64)?);
        if size != pixels.size() {
            let resize = match subject {
                PictureKind::Sprite => Operation::Step(Step::Resize(size, Scaling::Hard)),
                PictureKind::HardGraphic => Operation::Resize(size),
                PictureKind::Photo | PictureKind::SoftGraphic => {
                    Operation::Step(Step::Resize(size, Scaling::Smooth))
                }
            };
            pixels = Arc::new(Chain::new(pixels.size(), &[resize])?.render(
                &pixels,
                Rgba::TRANSPARENT,
                progress,
            )?);
        }
        if let Some(angle) = Angle::from_degrees(frame.degrees).filter(|_| frame.degrees != 0.0) {
            let (method, supersample) = subject.best();
            let plan = Plan::new(&Rotation::new(angle).method(method).supersample(supersample), size)?;
            pixels = Arc::new(plan.chain().render(&pixels, Rgba::TRANSPARENT, progress)?);
        }
        let origin = frame.corner_for(pixels.size().to_f64());
        let original = (!Arc::ptr_eq(&first, &pixels)).then(|| Original {
            pixels: first,
            subject,
            frame: frame.moved(Point::ZERO - origin),
        });
        Ok(Self { origin, shown: pixels.clone(), pixels, original })
    }

    /// The pixels of `clip` that it shows something on.
    fn covered(&self, clip: Rect) -> Region {
        let mut spans = Vec::new();
        for y in self.bounds().intersect(clip).rows() {
            let mut left = self.origin.x;
            for run in self.shown.row(y - self.origin.y).chunk_by(|a, b| (a.a == 0) == (b.a == 0)) {
                spans.extend((run[0].a > 0).then_some(Span { y, left, right: left + run.len() as i32 }));
                left += run.len() as i32;
            }
        }
        Region::new(spans, clip)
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
