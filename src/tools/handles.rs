//! The places on a selection, a shape, a text and the canvas that can be taken hold of, and what a
//! drag of one comes to.

use super::pivot::{can_hold_pivot, pivot_handle};
use super::pointer::whole_pixels;
use super::{Button, DragPreview, Pointer, Tool};
use crate::document::{Scene, Selection};
use crate::draw::Frame;
use crate::raster::{Point, Position, Rect};
use crate::transform::{Axis, Matrix, SkewAngle};

/// How far the rotation handle stands from a frame's square ones, in reaches of the pointer.
const STALK: f64 = 3.5;

/// Something that can be dragged. A side or a corner is named by its direction from the centre: -1, 0
/// or 1 each way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handle {
    /// The body of the thing itself.
    Move,
    /// A side or a corner of its frame.
    Resize(Point),
    /// The round handle on a stalk.
    Rotate,
    /// The point that a selection turns about.
    Pivot,
    /// A side or a corner of the canvas.
    Canvas(Point),
    /// An end or a control of a line or a curve, by its index.
    Point(usize),
}

/// A handle, and where it stands on the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedHandle {
    pub kind: Handle,
    pub at: Position,
    /// Where a line to it begins: the rotation handle's stalk, or the lever of a curve.
    pub foot: Position,
}

impl PlacedHandle {
    /// A handle with no line to it.
    pub fn new(kind: Handle, at: Position) -> Self {
        Self { kind, at, foot: at }
    }
}

/// Brings a point of a frame into view, along each axis on which the frame fills over half the view. So
/// a frame that is larger than the window still shows its handles.
fn kept_in_view(position: Position, frame: Frame, pointer: Pointer) -> Position {
    let Some([low, high]) = pointer.view else { return position };
    let sides = frame.axes.bounds(frame.sides);
    let margin = 2.0 * pointer.reach;
    let keep = |value: f64, low: f64, high: f64, centre: f64, side: f64| {
        let shown = high.min(centre + side / 2.0) - low.max(centre - side / 2.0);
        if 2.0 * shown > high - low { value.min(high - margin).max(low + margin) } else { value }
    };
    let x = keep(position.x, low.x, high.x, frame.centre.x, sides[0]);
    Position::new(x, keep(position.y, low.y, high.y, frame.centre.y, sides[1]))
}

/// Where the square handle in a direction stands. That of a side is midway between those of its corners.
fn resize_handle_position(frame: Frame, direction: Point, pointer: Pointer) -> Position {
    let [first, second] = [-1, 1].map(|end| {
        let [x, y] = [direction.x, direction.y].map(|sign| if sign == 0 { end } else { sign });
        kept_in_view(frame.rim(Point::new(x, y), pointer.reach / 2.0), frame, pointer)
    });
    first + (second - first).map(|gap| gap / 2.0)
}

/// The handle that turns a frame. It stands above it, or else inside if there is no room in view.
pub fn rotation_handle(frame: Frame, pointer: Pointer) -> PlacedHandle {
    let foot = resize_handle_position(frame, Point::new(0, -1), pointer);
    let up = frame.axes.apply([0.0, -1.0]);
    let [above, inside] = [STALK, -STALK]
        .map(|length| foot + up.map(|part| part * length * pointer.reach / up[0].hypot(up[1])));
    let has_room = pointer.can_see(above, pointer.reach);
    PlacedHandle { kind: Handle::Rotate, at: if has_room { above } else { inside }, foot }
}

/// The nine handles of a frame. They stand outside it, so that even the smallest can be moved.
pub fn frame_handles(frame: Frame, pointer: Pointer) -> Vec<PlacedHandle> {
    let directions = Rect::new(-1, -1, 2, 2).points().filter(|&direction| direction != Point::ZERO);
    let square = |to| PlacedHandle::new(Handle::Resize(to), resize_handle_position(frame, to, pointer));
    [rotation_handle(frame, pointer)].into_iter().chain(directions.map(square)).collect()
}

/// The handles on show between gestures: those of the selection, or else those of the canvas, which
/// leave its last pixel free to be painted.
pub fn handles(tool: Tool, scene: &Scene, pointer: Pointer) -> Vec<PlacedHandle> {
    let canvas = Frame::of(scene.picture().rect());
    let canvas_handle = |to| PlacedHandle::new(Handle::Canvas(to), canvas.rim(to, pointer.reach * 0.7));
    match scene.selection() {
        Some(selection) if tool.selects() => frame_handles(selection.frame(), pointer)
            .into_iter()
            .chain(pivot_handle(selection, pointer))
            .collect(),
        Some(_) => Vec::new(),
        None => [Point::new(1, 1), Point::new(1, 0), Point::new(0, 1)].map(canvas_handle).into(),
    }
}

/// The handle under the pointer. From inside `frame`, only those that stand inside it count.
pub fn nearest(handles: &[PlacedHandle], frame: Option<Frame>, pointer: Pointer) -> Option<Handle> {
    let inside = |position| frame.is_some_and(|frame| frame.contains(position, 1e-6));
    let near = |handle: &&PlacedHandle| {
        pointer.button == Button::Left
            && pointer.is_near(handle.at)
            && (!inside(pointer.at) || inside(handle.at))
    };
    let distance = |handle: &PlacedHandle| pointer.at.distance(handle.at);
    handles.iter().filter(near).min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|handle| handle.kind)
}

/// The frame of the selection, or else of the canvas.
pub fn subject_frame(scene: &Scene) -> Frame {
    scene.selection().map_or(Frame::of(scene.picture().rect()), Selection::frame)
}

/// What a press here would take hold of, between gestures.
pub fn handle_at(tool: Tool, scene: &Scene, pointer: Pointer) -> Option<Handle> {
    let moves = tool.selects() && scene.selection().is_some_and(|selection| selection.holds(pointer.at));
    let mut handles = handles(tool, scene, pointer);
    let holds_pivot = scene.selection().is_some_and(|selection| can_hold_pivot(selection, pointer));
    handles.retain(|handle| handle.kind != Handle::Pivot || holds_pivot);
    nearest(&handles, Some(subject_frame(scene)), pointer).or(moves.then_some(Handle::Move))
}

/// A drag of one handle of a frame, from press to release.
#[derive(Clone, Copy)]
pub struct HandleDrag {
    pub handle: Handle,
    /// The frame as it was at the press.
    pub from: Frame,
    /// The point that the rotation handle turns the frame about.
    pub pivot: Position,
    /// The pointer at the press, and now.
    pub start: Pointer,
    pub now: Pointer,
}

impl HandleDrag {
    pub fn new(handle: Handle, from: Frame, start: Pointer) -> Self {
        Self { handle, from, pivot: from.centre, start, now: start }
    }

    /// Goes to the end of a stretch of the pointer's path.
    pub fn follow(&mut self, path: &[Pointer]) {
        self.now = path.last().copied().unwrap_or(self.now);
    }

    /// How many whole pixels the pointer has moved.
    pub fn offset(&self) -> Point {
        whole_pixels(self.now.at - self.start.at)
    }

    /// The skew that Ctrl and a side handle make: the side slides along itself, and the centre stays.
    pub fn skew(&self) -> Option<(Axis, SkewAngle)> {
        let Handle::Resize(direction) = self.handle else { return None };
        if !self.start.ctrl || direction.x * direction.y != 0 {
            return None;
        }
        let lever = self.from.rim(direction, 0.0) - self.from.centre;
        let axis = if lever[1].abs() >= lever[0].abs() { Axis::Horizontal } else { Axis::Vertical };
        let tangent = -(self.now.at - self.start.at)[axis as usize] / lever[axis.other() as usize];
        Some((axis, SkewAngle::new((tangent.atan().to_degrees().round() as i64).clamp(-89, 89))?))
    }

    /// What the frame has become.
    pub fn frame(&self) -> Frame {
        let Self { from, pivot, start, now, .. } = *self;
        if let Some((axis, angle)) = self.skew() {
            return from.skewed(Matrix::shear(axis, angle.tangent()).y_down());
        }
        match self.handle {
            Handle::Move => from.moved(self.offset()),
            Handle::Resize(side) | Handle::Canvas(side) => {
                let resized = from.resized(side, now.at - start.at);
                if now.shift && side.x * side.y != 0 { resized.in_proportion_to(from, side) } else { resized }
            }
            Handle::Rotate if now.has_left(start) => {
                let bearing = |[x, y]: [f64; 2]| y.atan2(x).to_degrees();
                let degrees = from.degrees + bearing(now.at - pivot) - bearing(start.at - pivot);
                let step = if now.shift { 15.0 } else { 1.0 };
                from.turned_about(pivot, (degrees / step).round() * step)
            }
            Handle::Rotate | Handle::Pivot | Handle::Point(_) => from,
        }
    }

    /// How to show floating pixels while the drag lasts.
    pub fn preview(&self) -> DragPreview {
        DragPreview { from: self.from, to: self.frame() }
    }

    /// The angle or the size to show beside the pointer.
    pub fn readout(&self) -> Option<String> {
        let Frame { degrees, sides: [width, height], .. } = self.frame();
        match (self.handle, self.skew()) {
            (_, Some((axis, angle))) => Some(format!("{} {}°", axis.letter(), angle.degrees())),
            // Adding zero turns a negative zero into a plain one.
            (Handle::Rotate, None) => Some(format!("{}°", degrees.round() + 0.0)),
            (Handle::Resize(_) | Handle::Canvas(_), None) => Some(format!("{width}×{height}")),
            (Handle::Move | Handle::Pivot | Handle::Point(_), None) => None,
        }
    }

    /// What the status bar says while the drag lasts.
    pub fn hint(&self) -> &'static str {
        match self.handle {
            _ if self.skew().is_some() => "It skews by whole degrees, as Stretch and Skew does. Esc cancels.",
            Handle::Move | Handle::Pivot | Handle::Point(_) => "Esc puts it back.",
            Handle::Rotate => "Shift steps by 15°. Esc cancels.",
            Handle::Resize(_) | Handle::Canvas(_) => "Shift keeps the proportions at a corner. Esc cancels.",
        }
    }
}
