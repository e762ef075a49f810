//! Where a shape lies, in a form that handles can change any number of times without wearing it down.

use super::handles::{HandleDrag, PlacedHandle, frame_handles, round_handle};
use super::{Handle, Pointer, Tool};
use crate::draw::{Corners, Figure, Frame};
use crate::raster::{Point, Position, Rect};

#[derive(Clone)]
pub enum Outline {
    /// The two ends, and then a curve's controls.
    Stroke(Vec<Position>),
    Box(Frame, Corners),
    /// Its corners, from -½ to ½ of the frame each way.
    Polygon(Frame, Vec<[f64; 2]>),
}

pub fn bounds(points: &[Point]) -> Rect {
    points.iter().fold(Rect::default(), |all, &point| all.union(Rect::spanning(point, point)))
}

impl Outline {
    /// From the pixels that were given with a tool.
    pub fn new(tool: Tool, points: &[Point]) -> Self {
        let (frame, places) =
            (Frame::of(bounds(points)), points.iter().map(|&point| Position::middle_of(point)));
        match tool {
            Tool::Rectangle => Self::Box(frame, Corners::Square),
            Tool::RoundedRectangle => Self::Box(frame, Corners::Rounded),
            Tool::Ellipse => Self::Box(frame, Corners::Elliptical),
            Tool::Polygon => {
                let share =
                    |place: Position| [0, 1].map(|i| frame.local(place)[i] / (frame.sides[i] - 1.0).max(1.0));
                Self::Polygon(frame, places.map(share).collect())
            }
            _ => Self::Stroke(places.collect()),
        }
    }

    pub fn figure(&self) -> Figure {
        match self {
            Self::Stroke(places) => match places.iter().map(|place| place.pixel()).collect::<Vec<_>>()[..] {
                [start, end, control] => Figure::Curve([start, control, control, end]),
                [start, end, first, second] => Figure::Curve([start, first, second, end]),
                ref ends => Figure::Lines(ends.into()),
            },
            &Self::Box(frame, corners) => Figure::boxed(frame, corners),
            Self::Polygon(frame, shares) => {
                let pixel =
                    |share: &[f64; 2]| frame.place([0, 1].map(|i| share[i] * (frame.sides[i] - 1.0))).pixel();
                Figure::Polygon(shares.iter().map(pixel).collect())
            }
        }
    }

    /// A stroke's lies along the line between its ends.
    pub fn frame(&self) -> Frame {
        match self {
            Self::Box(frame, _) | Self::Polygon(frame, _) => *frame,
            Self::Stroke(places) => {
                let [x, y] = places[1] - places[0];
                let level = Frame {
                    centre: places[0] + [x / 2.0, y / 2.0],
                    sides: [x.hypot(y), 0.0],
                    ..Frame::of(Rect::default())
                };
                level.turned_to(y.atan2(x).to_degrees())
            }
        }
    }

    pub fn handles(&self, pointer: Pointer, width: u32) -> Vec<PlacedHandle> {
        let Self::Stroke(places) = self else { return frame_handles(self.frame(), pointer) };
        let point = |(index, &at): (usize, &Position)| PlacedHandle {
            kind: Handle::Point(index),
            at,
            foot: places[index % 2],
        };
        let thick = Frame { sides: [self.frame().sides[0], width.into()], ..self.frame() };
        places.iter().enumerate().map(point).chain([round_handle(thick, pointer)]).collect()
    }

    /// Whether a press takes hold of it.
    pub fn holds(&self, pointer: Pointer, width: u32) -> bool {
        match self {
            Self::Stroke(_) => self.figure().distance(pointer.at) <= pointer.reach + f64::from(width) / 2.0,
            Self::Box(frame, _) | Self::Polygon(frame, _) => frame.contains(pointer.at, pointer.reach / 2.0),
        }
    }

    pub fn in_frame(&self, to: Frame) -> Self {
        match self {
            Self::Box(_, corners) => Self::Box(to, *corners),
            Self::Polygon(_, shares) => Self::Polygon(to, shares.clone()),
            Self::Stroke(places) => {
                Self::Stroke(places.iter().map(|&place| to.place(self.frame().local(place))).collect())
            }
        }
    }

    /// What a drag of a handle makes of it.
    pub fn pulled(&self, pull: &HandleDrag) -> Self {
        let (Handle::Point(index), Self::Stroke(places)) = (pull.grip, self) else {
            return self.in_frame(pull.frame());
        };
        let (mut places, Point { x, y }) = (places.clone(), pull.offset());
        let moved = Pointer { at: places[index] + [x.into(), y.into()], ..pull.now };
        places[index] =
            if index < 2 { Position::middle_of(moved.line_end(places[1 - index].pixel())) } else { moved.at };
        Self::Stroke(places)
    }
}
