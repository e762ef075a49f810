//! Making a selection, and dragging it or the canvas by a handle.

use super::handles::HandleDrag;
use super::{Context, Decoration, Effect, Ending, Gesture, Handle, Pointer, Press, Started};
use crate::document::{Edit, Marked, Selection};
use crate::draw::{Figure, Frame, Pen, Region};
use crate::raster::{Error, Point, Rect};
use crate::transform::{SkewAngle, Step};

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

    fn effect(&self, context: Context<'_>, _: Ending) -> Effect {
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

    fn decoration(&self) -> Option<Decoration> {
        Some(if self.free_form {
            Decoration::Path(self.points.clone())
        } else {
            Decoration::Frame(self.rect())
        })
    }
}

/// A drag of the selection or the canvas by a grip.
pub struct SelectionDrag {
    pull: HandleDrag,
    /// With the selection lifted.
    edit: Edit,
    /// Where its pixels were at the press.
    origin: Point,
}

impl SelectionDrag {
    pub fn start(
        Press { pointer, context: Context { scene, tool_options }, .. }: Press<'_>,
        grip: Handle,
    ) -> Started {
        let copying = grip == Handle::Move && pointer.ctrl;
        let mut edit = Edit::lifting(
            scene,
            tool_options.see_through(),
            (!copying).then(|| scene.background(tool_options.secondary)),
        )?;
        if copying && scene.floating().is_some() {
            edit.stamp(scene)?;
        }
        let frame = scene.selection().map_or(Frame::of(scene.picture().rect()), Selection::frame);
        Ok(Box::new(Self {
            pull: HandleDrag::new(grip, frame, pointer),
            edit,
            origin: scene.subject_bounds().origin(),
        }))
    }
}

impl Gesture for SelectionDrag {
    fn drag(&mut self, _: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        self.pull.follow(path);
        if let (Handle::Move, Some(mut floating)) = (self.pull.grip, self.edit.floating().cloned()) {
            floating.origin = self.origin + self.pull.offset();
            self.edit.float(Some(floating));
        }
        Ok(())
    }

    fn effect(&self, _: Context<'_>, ending: Ending) -> Effect {
        let (HandleDrag { grip, from, start, .. }, frame, edit) =
            (self.pull, self.pull.frame(), self.edit.clone());
        match (grip, self.pull.skew()) {
            _ if frame == from => Effect::Nothing,
            (Handle::Move, _) => {
                Effect::Commit(if start.ctrl { "Copy selection" } else { "Move selection" }, edit)
            }
            (Handle::Rotate, _) => Effect::Reshape(edit, frame),
            _ if ending == Ending::Interrupted => Effect::Nothing,
            (_, Some((axis, angle))) if angle != SkewAngle::ZERO => {
                Effect::Transform(edit, Step::Skew(axis, angle))
            }
            (Handle::Canvas(_), _) => {
                frame.rect().map_or(Effect::Nothing, |rect| Effect::ResizeCanvas(rect.size()))
            }
            (Handle::Resize(_), None) => Effect::Reshape(edit, frame),
            (Handle::Resize(_) | Handle::Point(_), _) => Effect::Nothing,
        }
    }

    fn edit(&self) -> Option<&Edit> {
        (self.pull.frame() != self.pull.from).then_some(&self.edit)
    }

    fn handle_at(&self, _: Pointer) -> Option<Handle> {
        Some(self.pull.grip)
    }

    fn readout(&self) -> Option<String> {
        self.pull.readout()
    }

    fn hint(&self) -> Option<&'static str> {
        Some(self.pull.hint())
    }

    fn decoration(&self) -> Option<Decoration> {
        match self.pull.grip {
            Handle::Move | Handle::Point(_) => None,
            Handle::Canvas(_) => self.pull.frame().rect().map(Decoration::Frame),
            Handle::Resize(_) | Handle::Rotate => Some(Decoration::DragPreview(self.pull.ghost())),
        }
    }
}
