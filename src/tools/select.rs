//! Making a selection, and dragging it or the canvas by a handle.

use super::handles::{HandleDrag, subject_frame};
use super::{Context, Decoration, Effect, Ending, Gesture, Handle, PlacedHandle, Pointer, Press, Started};
use crate::document::{Edit, Marked, Selection};
use crate::draw::{Figure, Pen, Region};
use crate::raster::{Error, Point, Rect};
use crate::transform::{SkewAngle, Step};

/// The drag that makes a selection: a rectangle, or a line drawn round something.
pub struct Marquee {
    outline: MarqueeOutline,
    start: Pointer,
    /// Whether the pointer has moved. Until then this is a click, which only ends the selection there was.
    moved: bool,
}

/// What has been drawn of it so far.
enum MarqueeOutline {
    Rectangle(Rect),
    FreeForm(Vec<Point>),
}

impl Marquee {
    pub fn rectangle(Press { pointer, .. }: Press<'_>) -> Started {
        let outline = MarqueeOutline::Rectangle(Rect::spanning(pointer.pixel(), pointer.pixel()));
        Ok(Box::new(Self { outline, start: pointer, moved: false }))
    }

    pub fn free_form(Press { pointer, .. }: Press<'_>) -> Started {
        let outline = MarqueeOutline::FreeForm(vec![pointer.pixel()]);
        Ok(Box::new(Self { outline, start: pointer, moved: false }))
    }
}

impl Gesture for Marquee {
    fn drag(&mut self, _: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        let start = self.start.pixel();
        for pointer in path {
            self.moved |= pointer.has_left(self.start);
            match &mut self.outline {
                MarqueeOutline::Rectangle(rect) => *rect = Rect::spanning(start, pointer.box_end(start)),
                MarqueeOutline::FreeForm(points) if points.last() == Some(&pointer.pixel()) => {}
                MarqueeOutline::FreeForm(points) => points.push(pointer.pixel()),
            }
        }
        Ok(())
    }

    fn effect(&self, context: Context<'_>, _: Ending) -> Effect {
        let clip = context.scene.picture().rect();
        Effect::Mark(match &self.outline {
            _ if !self.moved => None,
            MarqueeOutline::Rectangle(rect) => Marked::new(Region::of_rect(rect.intersect(clip)), &[]),
            MarqueeOutline::FreeForm(points) => {
                Marked::new(Figure::Polygon(points.clone()).inside(Pen { width: 0, scale: 1, clip }), points)
            }
        })
    }

    fn decoration(&self) -> Option<Decoration> {
        Some(match &self.outline {
            MarqueeOutline::Rectangle(rect) => Decoration::Frame(*rect),
            MarqueeOutline::FreeForm(points) => Decoration::Path(points.clone()),
        })
    }
}

/// A drag of the selection or the canvas by a handle.
pub struct SelectionDrag {
    drag: HandleDrag,
    /// The edit in which the selection is lifted.
    edit: Edit,
    /// Where its pixels were at the press.
    origin: Point,
}

impl SelectionDrag {
    /// With Ctrl, moving the selection leaves a copy behind.
    pub fn start(press: Press<'_>, handle: Handle) -> Started {
        let Context { scene, options } = press.context;
        let copying = handle == Handle::Move && press.pointer.ctrl;
        let hole = (!copying).then(|| scene.background(options.secondary));
        let mut edit = Edit::lifting(scene, options.see_through(), hole)?;
        if copying && scene.floating().is_some() {
            edit.stamp(scene)?;
        }
        let mut drag = HandleDrag::new(handle, subject_frame(scene), press.pointer);
        drag.pivot = scene.selection().map_or(drag.pivot, Selection::pivot);
        Ok(Box::new(Self { drag, edit, origin: scene.subject_bounds().origin() }))
    }
}

impl Gesture for SelectionDrag {
    fn drag(&mut self, _: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        self.drag.follow(path);
        if let (Handle::Move, Some(mut floating)) = (self.drag.handle, self.edit.floating().cloned()) {
            floating.origin = self.origin + self.drag.offset();
            self.edit.float(Some(floating));
        }
        Ok(())
    }

    fn effect(&self, _: Context<'_>, ending: Ending) -> Effect {
        let frame = self.drag.frame();
        let edit = self.edit.clone();
        match (self.drag.handle, self.drag.skew()) {
            _ if frame == self.drag.from => Effect::Nothing,
            (Handle::Move, _) if self.drag.start.ctrl => Effect::Commit("Copy selection", edit),
            (Handle::Move, _) => Effect::Commit("Move selection", edit),
            (Handle::Rotate, _) => Effect::Reshape(edit, frame),
            _ if ending == Ending::Interrupted => Effect::Nothing,
            (_, Some((_, SkewAngle::ZERO))) | (Handle::Pivot | Handle::Point(_), _) => Effect::Nothing,
            (_, Some((axis, angle))) => Effect::Transform(edit, Step::Skew(axis, angle)),
            (Handle::Resize(_), None) => Effect::Reshape(edit, frame),
            (Handle::Canvas(_), None) => {
                frame.rect().map_or(Effect::Nothing, |rect| Effect::ResizeCanvas(rect.size()))
            }
        }
    }

    fn edit(&self) -> Option<&Edit> {
        (self.drag.frame() != self.drag.from).then_some(&self.edit)
    }

    fn handles(&self, _: Pointer) -> Vec<PlacedHandle> {
        let pivot = PlacedHandle::new(Handle::Pivot, self.drag.pivot);
        if self.drag.handle == Handle::Rotate { vec![pivot] } else { Vec::new() }
    }

    fn handle_at(&self, _: Pointer) -> Option<Handle> {
        Some(self.drag.handle)
    }

    fn readout(&self) -> Option<String> {
        self.drag.readout()
    }

    fn hint(&self) -> Option<&'static str> {
        Some(self.drag.hint())
    }

    fn decoration(&self) -> Option<Decoration> {
        match self.drag.handle {
            Handle::Move | Handle::Pivot | Handle::Point(_) => None,
            Handle::Canvas(_) => self.drag.frame().rect().map(Decoration::Frame),
            Handle::Resize(_) | Handle::Rotate => Some(Decoration::DragPreview(self.drag.preview())),
        }
    }
}
