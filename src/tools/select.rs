//! Making a selection, and dragging it or the canvas by a handle.

use super::{Context, Effect, Gesture, Grip, Overlay, Pointer, Press, Started};
use crate::document::{Edit, Marked};
use crate::draw::{Figure, Pen, Region};
use crate::raster::{Error, Point, Rect};

pub struct Marquee {
    free_form: bool,
    start: Pointer,
    /// Until it has, this is a click, which only ends the selection there was.
    moved: bool,
    /// The whole path, or two opposite corners.
    points: Vec<Point>,
}

impl Marquee {
    pub fn rectangle(press: Press<'_>) -> Started {
        Self::start(press.pointer, false)
    }

    pub fn free_form(press: Press<'_>) -> Started {
        Self::start(press.pointer, true)
    }

    fn start(start: Pointer, free_form: bool) -> Started {
        Ok(Box::new(Self { free_form, start, moved: false, points: vec![start.pixel()] }))
    }

    fn rect(&self) -> Rect {
        Rect::spanning(self.points[0], self.points[self.points.len() - 1])
    }
}

impl Gesture for Marquee {
    fn drag(&mut self, _: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        self.moved |= path.iter().any(|pointer| pointer.has_left(self.start));
        if self.free_form {
            self.points.extend(path.iter().map(Pointer::pixel));
        } else if let Some(pointer) = path.last() {
            self.points = vec![self.points[0], pointer.box_end(self.points[0])];
        }
        self.points.dedup();
        Ok(())
    }

    fn effect(&self, context: Context<'_>, _: bool) -> Effect {
        let clip = context.scene.picture().rect();
        Effect::Mark(if !self.moved {
            None
        } else if self.free_form && self.points.len() > 1 {
            Marked::new(
                Figure::Polygon(self.points.clone()).inside(Pen { width: 0, scale: 1, clip }),
                &self.points,
            )
        } else {
            Marked::new(Region::of_rect(self.rect().intersect(clip)), &[])
        })
    }

    fn overlay(&self) -> Option<Overlay> {
        Some(if self.free_form { Overlay::Path(self.points.clone()) } else { Overlay::Frame(self.rect()) })
    }
}

/// A drag of the selection or the canvas by a grip.
pub struct GripDrag {
    grip: Grip,
    /// With the selection lifted.
    edit: Edit,
    /// Where the thing was at the press.
    rect: Rect,
    start: Pointer,
    now: Pointer,
}

impl GripDrag {
    pub fn start(Press { pointer, context: Context { scene, kit }, .. }: Press<'_>, grip: Grip) -> Started {
        let copying = grip == Grip::Move && pointer.ctrl;
        let mut edit =
            Edit::lifting(scene, kit.see_through(), (!copying).then(|| scene.background(kit.secondary)))?;
        if copying && scene.floating().is_some() {
            edit.stamp(scene)?;
        }
        Ok(Box::new(Self { grip, edit, rect: scene.subject_bounds(), start: pointer, now: pointer }))
    }

    fn offset(&self) -> Point {
        self.now.offset_from(self.start)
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
        let [x, y] = self.now.at - self.rect.centre();
        let step = if self.now.shift { 15.0 } else { 1.0 };
        (x.atan2(-y).to_degrees() / step).round() * step + 0.0
    }
}

impl Gesture for GripDrag {
    fn drag(&mut self, _: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        self.now = path.last().copied().unwrap_or(self.now);
        if let (Grip::Move, Some(mut floating)) = (self.grip, self.edit.floating().cloned()) {
            floating.origin = self.rect.origin() + self.offset();
            self.edit.float(Some(floating));
        }
        Ok(())
    }

    fn effect(&self, _: Context<'_>, released: bool) -> Effect {
        match self.grip {
            Grip::Move if self.offset() != Point::ZERO => Effect::Commit(
                if self.start.ctrl { "Copy selection" } else { "Move selection" },
                self.edit.clone(),
            ),
            Grip::Resize(direction) if released && self.resized(direction) != self.rect => {
                Effect::ResizeSelection(self.edit.clone(), self.resized(direction))
            }
            Grip::Canvas(direction) if released && self.resized(direction) != self.rect => {
                Effect::ResizeCanvas(self.resized(direction).size())
            }
            Grip::Rotate if released => Effect::RotateSelection(self.degrees()),
            _ => Effect::Nothing,
        }
    }

    fn edit(&self) -> Option<&Edit> {
        (self.offset() != Point::ZERO).then_some(&self.edit)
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
