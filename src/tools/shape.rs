//! Lines, curves and closed shapes. Until one is finished it is only a coat, with no pixels.

use std::sync::Arc;

use super::{Button, Context, Effect, Filling, Gesture, Overlay, Pointer, Press, Started, Status, Tool};
use crate::document::Standing;
use crate::draw::{Coat, Figure, Pen};
use crate::raster::{Error, Place, Point, Rect};

/// How many times finer than a pixel smooth edges are judged.
const SMOOTH_SCALE: i32 = 4;

pub struct Shape {
    tool: Tool,
    button: Button,
    /// The last one follows the pointer. For a curve: start, end, then up to two controls.
    points: Vec<Point>,
    /// Whether the corner being placed ends the polygon.
    closing: bool,
    coat: Arc<Coat>,
}

impl Shape {
    pub fn start(Press { tool, pointer, context, .. }: Press<'_>) -> Started {
        let coat = Arc::new(Coat { layers: Vec::new(), scale: 1 });
        let mut shape =
            Self { tool, button: pointer.button, points: vec![pointer.pixel()], closing: false, coat };
        shape.press(context, pointer)?;
        Ok(Box::new(shape))
    }

    fn figure(&self, closed: bool) -> Figure {
        match (self.tool, &self.points[..]) {
            (Tool::Rectangle, &[a, b]) => Figure::Rectangle(Rect::spanning(a, b)),
            (Tool::RoundedRectangle, &[a, b]) => Figure::RoundedRectangle(Rect::spanning(a, b)),
            (Tool::Ellipse, &[a, b]) => Figure::Ellipse(Rect::spanning(a, b)),
            (Tool::Curve, &[start, end, control]) => Figure::Curve([start, control, control, end]),
            (Tool::Curve, &[start, end, first, second]) => Figure::Curve([start, first, second, end]),
            (Tool::Polygon, points) if closed => Figure::Polygon(points.into()),
            (_, points) => Figure::Lines(points.into()),
        }
    }

    fn draw(&self, Context { scene, kit }: Context<'_>, closed: bool) -> Arc<Coat> {
        let figure = self.figure(closed);
        let scale = if kit.smooth { SMOOTH_SCALE } else { 1 };
        let pen = Pen { width: kit.line_width, scale, clip: scene.picture().rect() };
        let [own, other] = kit.colours(self.button);
        let layers = match if figure.is_closed() { kit.filling } else { Filling::Outline } {
            Filling::Outline => vec![(figure.outline(pen), own)],
            Filling::Both => vec![(figure.inside(pen), other), (figure.outline(pen), own)],
            Filling::Filled => vec![(figure.inside(Pen { width: 0, ..pen }), own)],
        };
        Arc::new(Coat { layers, scale })
    }
}

impl Gesture for Shape {
    fn press(&mut self, context: Context<'_>, pointer: Pointer) -> Result<Status, Error> {
        // A polygon that began with a click, not a drag, has its first corner twice.
        if self.tool == Tool::Polygon {
            self.points.dedup();
        }
        let on = |point: Option<&Point>| point.is_some_and(|p| pointer.is_near(Place::middle_of(*p)));
        self.closing = self.tool == Tool::Polygon
            && self.points.len() >= 3
            && (on(self.points.first()) || on(self.points.last()));
        if !self.closing {
            self.points.push(pointer.pixel());
        }
        self.drag(context, &[pointer]).map(|()| Status::Continues)
    }

    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        let bending = self.tool == Tool::Curve && self.points.len() > 2;
        if let (Some(pointer), [.., before, last], false) = (path.last(), &mut self.points[..], self.closing)
        {
            *last = match self.tool {
                _ if bending => pointer.pixel(),
                Tool::Line | Tool::Curve | Tool::Polygon => pointer.line_end(*before),
                _ => pointer.box_end(*before),
            };
        }
        self.restyle(context)
    }

    fn release(&mut self, _: Context<'_>) -> Status {
        let more = (self.tool == Tool::Curve && self.points.len() < 4)
            || (self.tool == Tool::Polygon && !self.closing);
        if more { Status::Continues } else { Status::Ends }
    }

    fn effect(&self, context: Context<'_>, _: bool) -> Effect {
        Effect::Lay(self.tool.name(), self.draw(context, true))
    }

    fn restyle(&mut self, context: Context<'_>) -> Result<(), Error> {
        self.coat = self.draw(context, self.closing);
        Ok(())
    }

    fn coat(&self) -> Option<&Arc<Coat>> {
        Some(&self.coat)
    }

    fn standing(&self) -> Option<Standing> {
        (self.points.len() > 2).then(|| Standing::Shape(self.coat.clone()))
    }

    fn hint(&self) -> Option<&'static str> {
        match self.tool {
            Tool::Curve => Some("Drag to bend the line, twice at most. Enter keeps it, Esc cancels."),
            Tool::Polygon => {
                Some("Click the next corner. Double-click or Enter closes the shape, Esc cancels.")
            }
            _ => None,
        }
    }

    fn overlay(&self) -> Option<Overlay> {
        let corners = self.points.iter().map(|&point| Rect::spanning(point, point));
        Some(Overlay::Measure(corners.fold(Rect::default(), Rect::union)))
    }
}
