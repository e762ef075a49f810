//! The places on a selection, a shape, a text and the canvas that can be taken hold of, and what a
//! drag of one comes to.

use super::{Button, DragPreview, Pointer, Tool};
use crate::document::{Scene, Selection};
use crate::draw::Frame;
use crate::raster::{Point, Position, Rect};
use crate::transform::{Axis, Matrix, SkewAngle};

/// How far the round handle stands from a frame, in reaches of the pointer.
const STALK: f64 = 4.0;

/// An edge or a corner is named by its direction from the centre: -1, 0 or 1 each way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handle {
    Move,
    Resize(Point),
    Rotate,
    Canvas(Point),
    /// An end or a control of a line or a curve.
    Point(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedHandle {
    pub kind: Handle,
    pub at: Position,
    /// Where a line to it begins: the round handle's stalk, or the lever of a curve.
    pub foot: Position,
}

impl PlacedHandle {
    pub fn new(grip: Handle, at: Position) -> Self {
        Self { kind: grip, at, foot: at }
    }
}

/// A place on a frame, brought into view along each axis on which the frame takes up much of that.
fn in_view(place: Position, frame: Frame, pointer: Pointer) -> Position {
    let Some([low, high]) = pointer.view.map(|corners| corners.map(|corner| corner - Position::default()))
    else {
        return place;
    };
    let (centre, sides, margin) =
        (frame.centre - Position::default(), frame.axes.bounds(frame.sides), 2.0 * pointer.reach);
    let held = |i: usize| {
        let shown = high[i].min(centre[i] + sides[i] / 2.0) - low[i].max(centre[i] - sides[i] / 2.0);
        let value = (place - Position::default())[i];
        if 2.0 * shown > high[i] - low[i] { value.min(high[i] - margin).max(low[i] + margin) } else { value }
    };
    Position::new(held(0), held(1))
}

/// Where the square handle in a direction stands. A side's is midway between its corners'.
fn square_place(frame: Frame, way: Point, pointer: Pointer) -> Position {
    let corner = |fill: i32| {
        let way = Point::new(if way.x == 0 { fill } else { way.x }, if way.y == 0 { fill } else { way.y });
        in_view(frame.rim(way, pointer.reach / 2.0), frame, pointer)
    };
    corner(-1) + (corner(1) - corner(-1)).map(|gap| gap / 2.0)
}

/// It stands above the frame, or else inside if there is no room in view.
pub fn round_handle(frame: Frame, pointer: Pointer) -> PlacedHandle {
    let foot = square_place(frame, Point::new(0, -1), pointer);
    let up = frame.axes.apply([0.0, -1.0]);
    let [above, inside] = [1.0, -1.0]
        .map(|sign| foot + up.map(|part| part * sign * (STALK - 0.5) * pointer.reach / up[0].hypot(up[1])));
    let shows = pointer.view.is_none_or(|[low, high]| {
        (above - low).iter().chain(&(high - above)).all(|&gap| gap >= pointer.reach)
    });
    PlacedHandle { kind: Handle::Rotate, at: if shows { above } else { inside }, foot }
}

/// They stand outside the frame, so that even the smallest can be moved.
pub fn frame_handles(frame: Frame, pointer: Pointer) -> Vec<PlacedHandle> {
    let directions = Rect::new(-1, -1, 2, 2).points().filter(|&direction| direction != Point::ZERO);
    let square =
        |direction| PlacedHandle::new(Handle::Resize(direction), square_place(frame, direction, pointer));
    [round_handle(frame, pointer)].into_iter().chain(directions.map(square)).collect()
}

/// Those of the selection, or else of the canvas, whose last pixel they leave free to be painted.
pub fn handles(tool: Tool, scene: &Scene, pointer: Pointer) -> Vec<PlacedHandle> {
    match scene.selection() {
        Some(selection) if tool.selects() => frame_handles(selection.frame(), pointer),
        Some(_) => Vec::new(),
        None => [Point::new(1, 1), Point::new(1, 0), Point::new(0, 1)]
            .map(|way| {
                PlacedHandle::new(
                    Handle::Canvas(way),
                    Frame::of(scene.picture().rect()).rim(way, pointer.reach * 0.7),
                )
            })
            .into(),
    }
}

/// The handle under the pointer. From inside `frame`, only those that stand inside it count.
pub fn nearest(handles: &[PlacedHandle], frame: Option<Frame>, pointer: Pointer) -> Option<Handle> {
    let inside = |place| frame.is_some_and(|frame| frame.contains(place, 0.0));
    let near = |handle: &&PlacedHandle| {
        pointer.button == Button::Left
            && pointer.is_near(handle.at)
            && (!inside(pointer.at) || inside(handle.at))
    };
    let distance = |handle: &PlacedHandle| pointer.at.distance(handle.at);
    handles.iter().filter(near).min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|handle| handle.kind)
}

pub fn handle_at(tool: Tool, scene: &Scene, pointer: Pointer) -> Option<Handle> {
    let frame = scene.selection().map_or(Frame::of(scene.picture().rect()), Selection::frame);
    let moves = tool.selects() && scene.selection().is_some_and(|selection| selection.holds(pointer.at));
    nearest(&handles(tool, scene, pointer), Some(frame), pointer).or(moves.then_some(Handle::Move))
}

/// A frame in the hand.
#[derive(Clone, Copy)]
pub struct HandleDrag {
    pub grip: Handle,
    /// As it was at the press.
    pub from: Frame,
    pub start: Pointer,
    pub now: Pointer,
}

impl HandleDrag {
    pub fn new(grip: Handle, from: Frame, start: Pointer) -> Self {
        Self { grip, from, start, now: start }
    }

    pub fn follow(&mut self, path: &[Pointer]) {
        self.now = path.last().copied().unwrap_or(self.now);
    }

    pub fn offset(&self) -> Point {
        self.now.offset_from(self.start)
    }

    /// What Ctrl and a side handle make: the side slides along itself, and the centre stays.
    pub fn skew(&self) -> Option<(Axis, SkewAngle)> {
        let Handle::Resize(way) = self.grip else { return None };
        let lever = self.from.rim(way, 0.0) - self.from.centre;
        let axis = if lever[1].abs() >= lever[0].abs() { Axis::Horizontal } else { Axis::Vertical };
        let degrees = (-(self.now.at - self.start.at)[axis as usize] / lever[axis.other() as usize])
            .atan()
            .to_degrees();
        let angle = SkewAngle::new((degrees.round() as i64).clamp(-89, 89))?;
        (self.start.ctrl && way.x * way.y == 0).then_some((axis, angle))
    }

    /// What the frame has become.
    pub fn frame(&self) -> Frame {
        let Self { from, start, now, .. } = *self;
        match (self.grip, self.skew()) {
            (_, Some((axis, angle))) => from.skewed(Matrix::shear(axis, angle.tangent()).y_down()),
            (Handle::Move, _) => from.moved(self.offset()),
            (Handle::Resize(way) | Handle::Canvas(way), _) => from.resized(way, now.at - start.at, now.shift),
            (Handle::Rotate, _) if now.has_left(start) => {
                let bearing = |pointer: Pointer| {
                    let [x, y] = pointer.at - from.centre;
                    y.atan2(x).to_degrees()
                };
                let step = if now.shift { 15.0 } else { 1.0 };
                from.turned_to(((from.degrees + bearing(now) - bearing(start)) / step).round() * step)
            }
            (Handle::Rotate | Handle::Point(_), _) => from,
        }
    }

    pub fn ghost(&self) -> DragPreview {
        DragPreview { from: self.from, to: self.frame() }
    }

    /// The number to show beside the pointer.
    pub fn readout(&self) -> Option<String> {
        let Frame { degrees, sides: [width, height], .. } = self.frame();
        match (self.grip, self.skew()) {
            (_, Some((axis, angle))) => Some(format!("{} {}°", axis.letter(), angle.degrees())),
            (Handle::Rotate, _) => Some(format!("{}°", degrees.round() + 0.0)),
            (Handle::Resize(_) | Handle::Canvas(_), _) => Some(format!("{width}×{height}")),
            (Handle::Move | Handle::Point(_), _) => None,
        }
    }

    pub fn hint(&self) -> &'static str {
        match (self.grip, self.skew()) {
            (_, Some(_)) => "It skews by whole degrees, as Stretch and Skew does. Esc cancels.",
            (Handle::Move | Handle::Point(_), _) => "Esc puts it back.",
            (Handle::Rotate, _) => "Shift steps by 15°. Esc cancels.",
            (Handle::Resize(_) | Handle::Canvas(_), _) => {
                "Shift keeps the proportions at a corner. Esc cancels."
            }
        }
    }
}
