//! The selected part of a picture. It is only marked at first, and floats once it is moved or changed.
//!
//! A floating selection keeps the pixels that it was lifted with. Every later turn, resize or change
//! of the see-through colour is made afresh from those, so that none of them wears it down.

use std::sync::Arc;

use crate::draw::{Frame, Region, Span};
use crate::raster::{Error, Picture, Point, Position, Progress, Rect, Rgba, Size};
use crate::transform::{Angle, Chain, Operation, PictureKind, Plan, Rotation, Scaling, Step};

/// The part of the picture that commands and the selection tools act on.
#[derive(Clone, Debug)]
pub enum Selection {
    /// Pixels that are still part of the picture.
    Marked(Marked),
    /// Pixels that hover over the picture, and may reach past it, until they are put down.
    Floating(Floating),
}

/// A selection that has not been lifted: it says which pixels, and holds none.
#[derive(Clone, Debug)]
pub struct Marked {
    region: Arc<Region>,
    bounds: Rect,
    /// The line that was drawn round a free-form selection.
    pub path: Arc<[Point]>,
    /// Whether the selection is what lies outside that line.
    pub inverted: bool,
    /// The point that it turns about, if that is not its middle.
    pivot: Option<Position>,
}

/// A selection with pixels of its own, which cover the picture without being part of it.
#[derive(Clone, Debug)]
pub struct Floating {
    /// Where the top left pixel of [`Floating::shown`] lies on the picture.
    pub origin: Point,
    /// The pixels as they were lifted.
    lifted: Arc<Picture>,
    /// The same, with the see-through colour made clear. They are still level: not resized or turned.
    level: Arc<Picture>,
    /// Those again, after any resize and turn.
    shown: Arc<Picture>,
    /// The box that the level pixels were fitted to, counted from `origin`, and the kind of picture
    /// that they were taken for. It is `None` while they are shown as they are.
    fitting: Option<(Frame, PictureKind)>,
    /// A colour that never counts as see-through, because Invert made it out of ink.
    inverted_ink: Option<Rgba>,
    /// The point of the lifted pixels that it turns about, if that is not their middle.
    pivot: Option<Position>,
}

impl Selection {
    /// The smallest block of pixels that holds it.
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

    /// The point of the picture that it turns about.
    pub fn pivot(&self) -> Position {
        match self {
            Self::Marked(marked) => marked.pivot.unwrap_or(marked.bounds.centre()),
            Self::Floating(floating) => floating.pivot(),
        }
    }

    /// Moves the pivot to a point of the picture, or with `None` back to the middle.
    pub fn set_pivot(&mut self, pivot: Option<Position>) {
        match self {
            Self::Marked(marked) => marked.pivot = pivot,
            Self::Floating(floating) => floating.set_pivot(pivot),
        }
    }

    /// Whether a press here takes hold of it.
    pub fn holds(&self, position: Position) -> bool {
        match self {
            Self::Marked(marked) if marked.inverted => marked.region.contains(position.pixel()),
            Self::Marked(_) | Self::Floating(_) => self.frame().contains(position, 0.0),
        }
    }

    /// All of `whole` that it does not cover, or `None` if that is nothing.
    pub fn inverted(&self, whole: Rect) -> Option<Marked> {
        let frame = self.frame();
        let pixel_inside =
            |corner: Position| (corner + (frame.centre - corner).map(|gap| 0.5 * gap.signum())).pixel();
        let corners = frame.corners().map(pixel_inside);
        match self {
            Self::Marked(marked) => {
                let path = if marked.path.is_empty() { &corners } else { &marked.path[..] };
                Some(Marked {
                    inverted: !marked.inverted,
                    ..Marked::new(marked.region.inverted(whole), path)?
                })
            }
            Self::Floating(floating) => Some(Marked {
                inverted: true,
                ..Marked::new(floating.covered(whole).inverted(whole), &corners)?
            }),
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
    /// Marks a region, unless it is empty. `path` is the line drawn round it, and is empty for a rectangle.
    pub fn new(region: Region, path: &[Point]) -> Option<Self> {
        let bounds = region.bounds();
        let marked =
            Self { region: Arc::new(region), bounds, path: path.into(), inverted: false, pivot: None };
        (!bounds.is_empty()).then_some(marked)
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    /// A copy of the marked pixels, clear around them, that floats where they lie.
    pub fn copy(&self, picture: &Picture, see_through: Option<Rgba>) -> Result<Floating, Error> {
        let origin = self.bounds.origin();
        let mut pixels = Picture::clear(self.bounds.size())?;
        for span in self.region.spans() {
            let target = span.rect().moved(Point::ZERO - origin);
            pixels.span_mut(target.top, target).copy_from_slice(picture.span(span.y, span.rect()));
        }
        let mut floating = Floating::new(origin, Arc::new(pixels), see_through)?;
        floating.set_pivot(self.pivot);
        Ok(floating)
    }
}

impl Floating {
    /// Floats pixels at `origin`. `see_through` is the colour that counts as clear, in transparent mode.
    pub fn new(origin: Point, lifted: Arc<Picture>, see_through: Option<Rgba>) -> Result<Self, Error> {
        let level = match see_through {
            Some(colour) if lifted.pixels().contains(&colour) => {
                recoloured(&lifted, |pixel| if pixel == colour { Rgba::TRANSPARENT } else { pixel })?
            }
            _ => lifted.clone(),
        };
        Ok(Self {
            origin,
            lifted,
            shown: level.clone(),
            level,
            fitting: None,
            inverted_ink: None,
            pivot: None,
        })
    }

    /// The box that its level pixels fill on the picture, which turns with them.
    pub fn frame(&self) -> Frame {
        self.fitting.map_or(Frame::of(self.bounds()), |(frame, _)| frame.moved(self.origin))
    }

    /// The point of the picture that it turns about. It goes along with every move, resize and turn.
    pub fn pivot(&self) -> Position {
        let frame = self.frame();
        self.pivot.map_or(frame.centre, |pivot| frame.carry(pivot, Frame::of(self.lifted.rect())))
    }

    /// Moves the pivot to a point of the picture, or with `None` back to the middle.
    pub fn set_pivot(&mut self, pivot: Option<Position>) {
        self.pivot = pivot.map(|pivot| Frame::of(self.lifted.rect()).carry(pivot, self.frame()));
    }

    /// A point of the picture, counted from the top left corner of what it shows.
    pub fn local_from_picture(&self, position: Position) -> Position {
        Position::default() + (position - Position::corner_of(self.origin))
    }

    /// The reverse of [`Floating::local_from_picture`].
    pub fn picture_from_local(&self, position: Position) -> Position {
        Position::corner_of(self.origin) + (position - Position::default())
    }

    /// Its level pixels, resized and turned to fill `frame` in the way that suits their kind. `kind` is
    /// asked only the first time.
    pub fn reshaped(
        &self,
        frame: Frame,
        kind: impl FnOnce() -> PictureKind,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let kind = self.fitting.map_or_else(kind, |(_, kind)| kind);
        let size = Size::within_limits(frame.sides[0] as u64, frame.sides[1] as u64)?;
        let mut pixels = self.level.clone();
        if size != pixels.size() {
            let resize = match kind {
                PictureKind::Sprite => Operation::Step(Step::Resize(size, Scaling::Hard)),
                PictureKind::HardGraphic => Operation::Resize(size),
                PictureKind::Photo | PictureKind::SoftGraphic => {
                    Operation::Step(Step::Resize(size, Scaling::Smooth))
                }
            };
            let chain = Chain::new(pixels.size(), &[resize])?;
            pixels = Arc::new(chain.render(&pixels, Rgba::TRANSPARENT, progress)?);
        }
        let mut origin = frame.corner_for(size.to_f64());
        if frame.degrees != 0.0
            && let Some(angle) = Angle::from_degrees(frame.degrees)
        {
            let (method, supersample) = kind.best();
            let plan = Plan::new(&Rotation::new(angle).method(method).supersample(supersample), size)?;
            pixels = Arc::new(plan.chain().render(&pixels, Rgba::TRANSPARENT, progress)?);
            origin = frame.corner_for(pixels.size().to_f64());
            // The shears round, so the result is placed by where they took the pivot, not by its middle.
            if let Some(pivot) = self.pivot {
                let lifted = Frame::of(self.lifted.rect());
                let in_result = plan.chain().locate(Frame::of(size.rect()).carry(pivot, lifted));
                origin =
                    (Position::middle_of(Point::ZERO) + (frame.carry(pivot, lifted) - in_result)).pixel();
            }
        }
        Ok(self.showing(origin, pixels, frame, kind))
    }

    /// Shows `pixels` at `origin`, which someone else has made by fitting the level pixels to `frame`.
    /// The next turn still starts from the level ones.
    pub fn showing(&self, origin: Point, pixels: Arc<Picture>, frame: Frame, kind: PictureKind) -> Self {
        let is_level = Arc::ptr_eq(&pixels, &self.level);
        let fitting = (!is_level).then_some((frame.moved(Point::ZERO - origin), kind));
        Self { origin, shown: pixels, fitting, ..self.clone() }
    }

    /// Its frame once that is turned about the pivot to stand at `degrees`.
    pub fn frame_turned_to(&self, degrees: f64) -> Frame {
        self.frame().turned_about(self.pivot(), degrees)
    }

    /// Its colours inverted, as an opaque selection's would be. The paper that was see-through is
    /// inverted too, and so shows: black text alone would turn white, and be lost on the white page. What
    /// was ink stays ink, even where it now has the see-through colour. A second Invert undoes both.
    pub fn inverted(&self, see_through: Option<Rgba>, progress: &Progress) -> Result<Self, Error> {
        let lifted = Arc::new(self.lifted.inverted()?);
        let inverted_ink = if self.inverted_ink.is_some() { None } else { see_through };
        Self { lifted, inverted_ink, ..self.clone() }.remade(see_through, progress)
    }

    /// The same pixels with another colour, or none, counting as clear. `None` if that looks the same.
    pub fn seen_through(&self, see_through: Option<Rgba>) -> Result<Option<Self>, Error> {
        let remade = self.remade(see_through, &Progress::default())?;
        Ok((remade.level != self.level).then_some(remade))
    }

    /// Makes what is shown again from the lifted pixels, in the same frame.
    fn remade(&self, see_through: Option<Rgba>, progress: &Progress) -> Result<Self, Error> {
        let see_through = if see_through == self.inverted_ink { None } else { see_through };
        let unfitted = Self::new(self.origin, self.lifted.clone(), see_through)?;
        let unfitted = Self { inverted_ink: self.inverted_ink, pivot: self.pivot, ..unfitted };
        match self.fitting {
            Some(_) if unfitted.level == self.level => Ok(Self { lifted: unfitted.lifted, ..self.clone() }),
            Some((_, kind)) => unfitted.reshaped(self.frame(), || kind, progress),
            None => Ok(unfitted),
        }
    }

    /// The pixels of `clip` that it shows something on.
    fn covered(&self, clip: Rect) -> Region {
        let mut spans = Vec::new();
        for y in self.bounds().intersect(clip).rows() {
            let mut left = self.origin.x;
            for run in self.shown.row(y - self.origin.y).chunk_by(|a, b| (a.a == 0) == (b.a == 0)) {
                let right = left + run.len() as i32;
                if run[0].a > 0 {
                    spans.push(Span { y, left, right });
                }
                left = right;
            }
        }
        Region::new(spans, clip)
    }

    /// Puts it down on a picture whose top left corner lies at `corner` of the canvas.
    pub fn put_on(&self, picture: &mut Picture, corner: Point) {
        picture.combine(&self.shown, self.origin - corner, laid_on);
    }

    /// The pixels as they cover the picture.
    pub fn shown(&self) -> &Arc<Picture> {
        &self.shown
    }

    /// The block of the picture that those pixels cover.
    pub fn bounds(&self) -> Rect {
        self.shown.rect().moved(self.origin)
    }
}

/// A copy of a picture with `change` made to every pixel.
fn recoloured(picture: &Picture, change: impl Fn(Rgba) -> Rgba) -> Result<Arc<Picture>, Error> {
    let mut copy = picture.try_clone()?;
    for pixel in copy.pixels_mut() {
        *pixel = change(*pixel);
    }
    Ok(Arc::new(copy))
}

/// A floating pixel put down on the picture. A clear one that lands on a clear one keeps the colour
/// it hides, so that lifting a selection and putting it down changes nothing.
pub fn laid_on(below: Rgba, above: Rgba) -> Rgba {
    if below.a == 0 && above != Rgba::TRANSPARENT { above } else { above.over(below) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{count, flat, numbered, placed};

    const PAPER: Option<Rgba> = Some(Rgba::WHITE);

    fn turned(floating: &Floating, degrees: f64) -> Floating {
        floating
            .reshaped(floating.frame_turned_to(degrees), || PictureKind::Sprite, &Progress::default())
            .unwrap()
    }

    /// A black bar of 12 × 4 on white paper of 20 × 10, lifted in transparent mode.
    fn black_on_white() -> Floating {
        let is_ink = |x, y| (4..16).contains(&x) && (3..7).contains(&y);
        let pixels =
            Picture::from_fn(Size::new(20, 10), |x, y| if is_ink(x, y) { Rgba::BLACK } else { Rgba::WHITE });
        Floating::new(Point::new(10, 15), Arc::new(pixels.unwrap()), PAPER).unwrap()
    }

    #[test]
    fn inverted_black_text_still_shows_on_a_white_page_and_stays_ink() {
        let inverted = black_on_white().inverted(PAPER, &Progress::default()).unwrap();
        let mut page = flat(40, 40, Rgba::WHITE);
        inverted.put_on(&mut page, Point::ZERO);
        assert_eq!(count(&page, Rgba::BLACK), 200 - 48);
        assert_eq!(page.get(Point::new(20, 20)), Some(Rgba::WHITE));

        let upright = turned(&inverted, 90.0);
        assert_eq!(count(upright.shown(), Rgba::WHITE), 48);
        for see_through in [None, PAPER] {
            assert!(upright.seen_through(see_through).unwrap().is_none());
        }
        let without_paper = upright.seen_through(Some(Rgba::BLACK)).unwrap().unwrap();
        assert_eq!(count(without_paper.shown(), Rgba::WHITE), 48);
        assert_eq!(count(without_paper.shown(), Rgba::BLACK), 0);
    }

    #[test]
    fn inverting_twice_restores_a_turned_see_through_selection() {
        let before = turned(&black_on_white(), 30.0);
        let once = before.inverted(PAPER, &Progress::default()).unwrap();
        assert!(count(once.shown(), Rgba::BLACK) > 100 && count(once.shown(), Rgba::WHITE) > 40);
        let twice = once.inverted(PAPER, &Progress::default()).unwrap();
        assert_eq!(twice.shown(), before.shown());
        assert_eq!(twice.origin, before.origin);
    }

    #[test]
    fn turns_about_a_pivot_keep_its_pixel_and_start_from_the_lifted_pixels() {
        let mut arm = Floating::new(Point::new(30, 40), Arc::new(numbered(21, 6)), None).unwrap();
        let shoulder = Point::new(32, 41);
        arm.set_pivot(Some(Position::middle_of(shoulder)));
        let mut floating = arm.clone();
        for degrees in [17.0, 90.0, -133.0, 180.0, 45.0, -90.0, 0.0] {
            floating = turned(&floating, degrees);
            assert!(floating.pivot().distance(Position::middle_of(shoulder)) < 1e-6);
            assert_eq!(floating.shown(), turned(&arm, degrees).shown());
            if degrees % 90.0 == 0.0 {
                assert_eq!(
                    floating.shown().get(shoulder - floating.origin),
                    arm.shown().get(Point::new(2, 1))
                );
            }
        }
        assert_eq!(floating.bounds(), arm.bounds());
    }

    #[test]
    fn the_pivots_pixel_stays_within_three_quarters_of_a_pixel_at_any_angle() {
        let dot = Picture::from_fn(Size::new(41, 14), |x, y| {
            if (x, y) == (5, 6) { Rgba::BLACK } else { Rgba::TRANSPARENT }
        });
        let mut level = Floating::new(Point::ZERO, Arc::new(dot.unwrap()), None).unwrap();
        level.set_pivot(Some(Position::new(5.5, 6.5)));
        for degrees in (-175..180).step_by(25) {
            let frame = level.frame_turned_to(degrees.into());
            let turned = level.reshaped(frame, || PictureKind::Photo, &Progress::default()).unwrap();
            let weight = |pixel: Rgba| f64::from(pixel.a);
            let total: f64 = turned.shown().pixels().iter().copied().map(weight).sum();
            let centroid = placed(turned.shown())
                .fold(Position::middle_of(turned.origin), |sum, (at, pixel)| {
                    sum + [at.x, at.y].map(|part| f64::from(part) * weight(pixel) / total)
                });
            assert!(centroid.distance(level.pivot()) <= 0.75, "at {degrees}° it lies at {centroid:?}");
        }
    }
}
