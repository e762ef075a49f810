//! The places on a selection and on the canvas that can be taken hold of.

use super::{Button, Pointer, Tool};
use crate::document::Scene;
use crate::raster::{Place, Point, Rect};

/// How far the rotation handle stands above a selection, in reaches of the pointer.
const STALK: f64 = 4.0;

/// An edge or a corner is named by its direction from the centre: -1, 0 or 1 each way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grip {
    Move,
    Resize(Point),
    Rotate,
    Canvas(Point),
}

/// Each handle with its place. They stand outside what they belong to, so that even the smallest
/// selection can be moved, and the last pixel of the canvas painted.
pub fn grips(tool: Tool, scene: &Scene, reach: f64) -> Vec<(Grip, Place)> {
    let place = |rect: Rect, direction: Point, out: f64| {
        let along = |low: i32, high: i32, sign: i32| {
            f64::from(low + high) / 2.0 + f64::from(sign) * (f64::from(high - low) / 2.0 + out)
        };
        Place::new(along(rect.left, rect.right, direction.x), along(rect.top, rect.bottom, direction.y))
    };
    match scene.selection().map(|selection| selection.bounds()) {
        Some(rect) if tool.selects() => {
            let directions = Rect::new(-1, -1, 2, 2).points().filter(|&direction| direction != Point::ZERO);
            let resize =
                directions.map(|direction| (Grip::Resize(direction), place(rect, direction, reach / 2.0)));
            resize.chain([(Grip::Rotate, place(rect, Point::new(0, -1), STALK * reach))]).collect()
        }
        Some(_) => Vec::new(),
        None => [Point::new(1, 1), Point::new(1, 0), Point::new(0, 1)]
            .map(|direction| (Grip::Canvas(direction), place(scene.picture().rect(), direction, reach * 0.7)))
            .into(),
    }
}

pub fn grip_at(tool: Tool, scene: &Scene, pointer: Pointer) -> Option<Grip> {
    if scene.subject_bounds().contains(pointer.pixel()) {
        return (tool.selects() && scene.selection().is_some()).then_some(Grip::Move);
    }
    let distance = |place| pointer.at.distance(place);
    let near = grips(tool, scene, pointer.reach)
        .into_iter()
        .filter(|&(_, place)| pointer.button == Button::Left && pointer.is_near(place));
    near.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1))).map(|(grip, _)| grip)
}
