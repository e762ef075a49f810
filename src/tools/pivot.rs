//! The pivot of a selection: when its mark shows, where it snaps, and the drag that moves it.

use super::{Context, Effect, Ending, Gesture, Handle, PlacedHandle, Pointer, Press, Started};
use crate::document::Selection;
use crate::draw::Frame;
use crate::raster::{Error, Position};

/// A frame that is shorter than this, in reaches of the pointer, has no room to be held beside its pivot.
const ROOM_FOR_PIVOT: f64 = 10.0;

fn has_room(frame: Frame, pointer: Pointer) -> bool {
    frame.sides[0].max(frame.sides[1]) >= ROOM_FOR_PIVOT * pointer.reach
}

/// The mark of a selection's pivot. A selection that is small on screen shows none while that is its middle.
pub fn pivot_handle(selection: &Selection, pointer: Pointer) -> Option<PlacedHandle> {
    let is_shown = has_room(selection.frame(), pointer) || selection.pivot() != selection.frame().centre;
    (is_shown && pointer.can_see(selection.pivot(), 1e-6))
        .then(|| PlacedHandle::new(Handle::Pivot, selection.pivot()))
}

/// Whether a press near the pivot takes hold of it. Inside a small selection every press moves the selection.
pub fn can_hold_pivot(selection: &Selection, pointer: Pointer) -> bool {
    let is_on_mark = pointer.at.distance(selection.pivot()) <= pointer.reach;
    is_on_mark && (has_room(selection.frame(), pointer) || !selection.holds(pointer.at))
}

/// Where a pivot that is dragged to `at` comes to rest. `None` is the middle of `frame`.
///
/// Within `reach` the frame's middle and its corners attract it. Elsewhere it goes to the middle of a pixel,
/// or to a pixel's corner where pixels are large enough to aim at one. About any of those, a quarter turn
/// takes pixels exactly onto pixels.
pub fn snap_pivot(at: Position, frame: Frame, reach: f64) -> Option<Position> {
    if at.distance(frame.centre) <= reach {
        return None;
    }
    let pixel_corner = Position::new(at.x.round(), at.y.round());
    Some(match frame.corners().into_iter().find(|corner| at.distance(*corner) <= reach) {
        Some(corner) => corner,
        None if reach < 1.0 && at.distance(pixel_corner) <= 0.25 => pixel_corner,
        None => Position::middle_of(at.pixel()),
    })
}

/// A pivot in the numbers that `--pivot` takes, in which the middle of the top left pixel is 0, 0.
pub fn pivot_text(pivot: Position) -> String {
    let [x, y] = [pivot.x, pivot.y].map(|value| ((value - 0.5) * 10.0).round() / 10.0 + 0.0);
    format!("{x}, {y}")
}

/// A drag of the selection's pivot, which leaves its pixels alone.
pub struct PivotDrag {
    frame: Frame,
    start: Pointer,
    /// Where the pivot has come to. `None` is the middle.
    pivot: Option<Position>,
    moved: bool,
}

impl PivotDrag {
    /// The second press of a double click puts the pivot back in the middle.
    pub fn start(Press { pointer, context, .. }: Press<'_>) -> Started {
        let frame = super::handles::subject_frame(context.scene);
        let pivot =
            if pointer.is_second_click { None } else { context.scene.selection().map(Selection::pivot) };
        Ok(Box::new(Self { frame, start: pointer, pivot, moved: false }))
    }

    fn position(&self) -> Position {
        self.pivot.unwrap_or(self.frame.centre)
    }
}

impl Gesture for PivotDrag {
    fn drag(&mut self, _: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        self.moved |= path.iter().any(|pointer| pointer.is_drag_from(self.start));
        if self.moved
            && let Some(pointer) = path.last()
        {
            self.pivot = snap_pivot(pointer.at, self.frame, pointer.reach);
        }
        Ok(())
    }

    fn effect(&self, _: Context<'_>, _: Ending) -> Effect {
        if self.moved || self.start.is_second_click { Effect::MovePivot(self.pivot) } else { Effect::Nothing }
    }

    fn handles(&self, _: Pointer) -> Vec<PlacedHandle> {
        vec![PlacedHandle::new(Handle::Pivot, self.position())]
    }

    fn handle_at(&self, _: Pointer) -> Option<Handle> {
        Some(Handle::Pivot)
    }

    fn readout(&self) -> Option<String> {
        Some(pivot_text(self.position()))
    }

    fn hint(&self) -> Option<&'static str> {
        Some("The selection turns about this mark. A double click puts it back in the middle.")
    }
}
