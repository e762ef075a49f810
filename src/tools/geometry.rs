//! Where a shape lies, in a form that handles can change any number of times without wearing it down.

use super::handles::{HandleDrag, PlacedHandle, frame_handles, rotation_handle};
use super::{Handle, Pointer};
use crate::draw::{Corners, Figure, Frame};
use crate::raster::{Point, Position, Rect};

/// The course of a shape, to a fraction of a pixel. It is rounded only to be drawn.
#[derive(Clone)]
pub enum Geometry {
    /// A line's two ends, followed for a curve by one or two controls.
    Line(Vec<Position>),
    /// A rectangle or an ellipse that fills a frame.
    Box(Frame, Corners),
    /// A polygon's corners, from -½ to ½ of its frame each way.
    Polygon(Frame, Vec<[f64; 2]>),
}

/// The smallest block that holds all of these pixels.
pub fn bounds(points: &[Point]) -> Rect {
    points.iter().fold(Rect::default(), |all, &point| all.union(Rect::of_pixel(point)))
}

impl Geometry {
    /// A line or a curve through the middles of these pixels.
    pub fn line(points: &[Point]) -> Self {
        Self::Line(points.iter().copied().map(Position::middle_of).collect())
    }

    /// A polygon with its corners on these pixels.
    pub fn polygon(points: &[Point]) -> Self {
        let frame = Frame::of(bounds(points));
        let share = |&point: &Point| {
            [0, 1].map(|i| frame.local(Position::middle_of(point))[i] / (frame.sides[i] - 1.0).max(1.0))
        };
        Self::Polygon(frame, points.iter().map(share).collect())
    }

    /// The figure to draw for it, on whole pixels.
    pub fn figure(&self) -> Figure {
        match self {
            Self::Line(points) => match points.iter().map(|point| point.pixel()).collect::<Vec<_>>()[..] {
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

    /// The box that it is moved and turned by. A line's has no height, and lies between its ends.
    pub fn frame(&self) -> Frame {
        match self {
            Self::Box(frame, _) | Self::Polygon(frame, _) => *frame,
            Self::Line(points) => {
                let [x, y] = points[1] - points[0];
                Frame::level(points[0] + [x / 2.0, y / 2.0], [x.hypot(y), 0.0])
                    .turned_to(y.atan2(x).to_degrees())
            }
        }
    }

    /// Its frame, unless it is a line or a curve, which has no inside.
    pub fn closed_frame(&self) -> Option<Frame> {
        (!matches!(self, Self::Line(_))).then(|| self.frame())
    }

    /// Its handles, when it is drawn with a line `width` px wide.
    pub fn handles(&self, pointer: Pointer, width: u32) -> Vec<PlacedHandle> {
        let Self::Line(points) = self else { return frame_handles(self.frame(), pointer) };
        let point_handle =
            |(index, &at)| PlacedHandle { kind: Handle::Point(index), at, foot: points[index % 2] };
        let thick = Frame { sides: [self.frame().sides[0], width.into()], ..self.frame() };
        points.iter().enumerate().map(point_handle).chain([rotation_handle(thick, pointer)]).collect()
    }

    /// Whether a press takes hold of it, when it is drawn with a line `width` px wide.
    pub fn holds(&self, pointer: Pointer, width: u32) -> bool {
        match self {
            Self::Line(_) => self.figure().distance(pointer.at) <= pointer.reach + f64::from(width) / 2.0,
            Self::Box(frame, _) | Self::Polygon(frame, _) => frame.contains(pointer.at, pointer.reach / 2.0),
        }
    }

    /// The same shape, carried into another frame.
    pub fn in_frame(&self, to: Frame) -> Self {
        match self {
            Self::Box(_, corners) => Self::Box(to, *corners),
            Self::Polygon(_, shares) => Self::Polygon(to, shares.clone()),
            Self::Line(points) => Self::Line(points.iter().map(|&at| to.carry(at, self.frame())).collect()),
        }
    }

    /// What a drag of one of its handles makes of it.
    pub fn dragged(&self, drag: &HandleDrag) -> Self {
        let (Handle::Point(index), Self::Line(points)) = (drag.handle, self) else {
            return self.in_frame(drag.frame());
        };
        let mut points = points.clone();
        points[index] = points[index] + [drag.offset().x, drag.offset().y].map(f64::from);
        // With Shift, an end keeps to a multiple of 45° from the other.
        if index < 2 {
            let end = Pointer { at: points[index], ..drag.now }.line_end(points[1 - index].pixel());
            points[index] = Position::middle_of(end);
        }
        Self::Line(points)
    }
}
