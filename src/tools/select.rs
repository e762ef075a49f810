//! Making a selection, and dragging it or the canvas by a handle.

use super::{Context, Gesture, Grip, Outcome, Overlay, Pointer};
use crate::document::Marked;
use crate::draw::{Figure, Pen, Region};
use crate::raster::{Error, Point, Rect};

pub struct Marquee {
    free_form: bool,
    /// The whole path, or two opposite corners.
    points: Vec<Point>,
}

impl Marquee {
    pub fn new(free_form: bool, pointer: Pointer) -> Self {
        Self { free_form, points: vec![pointer.pixel()] }
    }

    fn rect(&self) -> Rect {
        Rect::spanning(self.points[0], self.points[self.points.len() - 1])
    }
}

impl Gesture for Marquee {
    fn drag(&mut self, _: &mut Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        if self.free_form {
            self.points.extend(path.iter().map(Pointer::pixel));
        } else if let Some(pointer) = path.last() {
            self.points = vec![self.points[0], pointer.box_end(self.points[0])];
        }
        self.points.dedup();
        Ok(())
    }

    fn finish(&mut self, context: &mut Context<'_>, _: bool) -> Result<(), Error> {
        let clip = context.document.picture().rect();
        context.document.mark(match self.points.len() {
            // A click only ends the selection there was.
            1 => None,
            _ if self.free_form => Marked::new(
                Figure::Polygon(self.points.clone()).inside(Pen { width: 0, scale: 1, clip }),
                &self.points,
            ),
            _ => Marked::new(Region::of_rect(self.rect().intersect(clip)), &[]),
        })
    }

    fn overlay(&self) -> Option<Overlay> {
        Some(if self.free_form { Overlay::Path(self.points.clone()) } else { Overlay::Frame(self.rect()) })
    }
}

/// A drag of something by a grip.
pub struct Hold {
    grip: Grip,
    /// Where the thing was at the press.
    rect: Rect,
    start: Pointer,
    now: Pointer,
    lifted: bool,
}

impl Hold {
    pub fn new(grip: Grip, context: &Context<'_>, pointer: Pointer) -> Self {
        Self { grip, rect: context.document.subject_bounds(), start: pointer, now: pointer, lifted: false }
    }

    fn offset(&self) -> Point {
        let [x, y] = [0, 1].map(|i| (self.now.at[i] - self.start.at[i]).round());
        Pointer { at: [x, y], ..self.now }.pixel()
    }

    /// With Shift, a corner keeps the proportions.
    fn resized(&self, direction: Point) -> Rect {
        let (rect, offset) = (self.rect, self.offset());
        let (old_width, old_height) = (rect.width() as i32, rect.height() as i32);
        let mut width = (old_width + direction.x * offset.x).max(1);
        let mut height = (old_height + direction.y * offset.y).max(1);
        if self.now.shift && direction.x != 0 && direction.y != 0 {
            let scale =
                (f64::from(width) / f64::from(old_width)).min(f64::from(height) / f64::from(old_height));
            [width, height] =
                [old_width, old_height].map(|side| ((f64::from(side) * scale).round() as i32).max(1));
        }
        let left = if direction.x < 0 { rect.right - width } else { rect.left };
        let top = if direction.y < 0 { rect.bottom - height } else { rect.top };
        Rect::new(left, top, left + width, top + height)
    }

    /// Whole degrees clockwise from straight up, or multiples of 15 with Shift.
    fn degrees(&self) -> f64 {
        let Rect { left, top, right, bottom } = self.rect;
        let [x, y] =
            [self.now.at[0] - f64::from(left + right) / 2.0, self.now.at[1] - f64::from(top + bottom) / 2.0];
        let step = if self.now.shift { 15.0 } else { 1.0 };
        (x.atan2(-y).to_degrees() / step).round() * step + 0.0
    }
}

impl Gesture for Hold {
    fn drag(&mut self, context: &mut Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        self.now = path.last().copied().unwrap_or(self.now);
        if matches!(self.grip, Grip::Canvas(_)) || (!self.lifted && self.offset() == Point::ZERO) {
            return Ok(());
        }
        let Context { document, kit } = context;
        if !std::mem::replace(&mut self.lifted, true) {
            let copying = self.grip == Grip::Move && self.start.ctrl;
            if copying {
                document.stamp()?;
            }
            document.lift(kit.key(), (!copying).then(|| document.background(kit.secondary)))?;
        }
        if let (Grip::Move, Some(mut floating)) = (self.grip, document.floating().cloned()) {
            floating.origin = self.rect.origin() + self.offset();
            document.float(Some(floating));
        }
        Ok(())
    }

    fn release(&mut self, context: &mut Context<'_>) -> Result<Outcome, Error> {
        // The editor carries on with the edit that is open, so the whole drag is one step.
        match self.grip {
            Grip::Resize(direction) if self.resized(direction) != self.rect => {
                Ok(Outcome::ResizeSelection(self.resized(direction)))
            }
            Grip::Canvas(direction) if self.resized(direction) != self.rect => {
                Ok(Outcome::ResizeCanvas(self.resized(direction).size()))
            }
            Grip::Rotate => Ok(Outcome::RotateSelection(self.degrees())),
            _ => self.finish(context, false).map(|()| Outcome::Done),
        }
    }

    fn finish(&mut self, context: &mut Context<'_>, _: bool) -> Result<(), Error> {
        match self.grip {
            Grip::Move => {
                context.document.commit(if self.start.ctrl { "Copy selection" } else { "Move selection" })
            }
            _ => context.document.rollback(),
        }
        Ok(())
    }

    fn hint(&self) -> Option<&'static str> {
        Some(match self.grip {
            Grip::Move => "Esc puts it back.",
            Grip::Rotate => "Let go to open the wizard at this angle. Shift steps by 15°.",
            Grip::Resize(_) | Grip::Canvas(_) => "Shift keeps the proportions at a corner. Esc cancels.",
        })
    }

    fn overlay(&self) -> Option<Overlay> {
        match self.grip {
            Grip::Move => None,
            Grip::Canvas(direction) => Some(Overlay::Frame(self.resized(direction))),
            Grip::Resize(direction) => Some(Overlay::Ghost { rect: self.resized(direction), degrees: 0.0 }),
            Grip::Rotate => Some(Overlay::Ghost { rect: self.rect, degrees: self.degrees() }),
        }
    }
}
