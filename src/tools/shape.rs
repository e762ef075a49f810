//! Lines, curves and closed shapes, which are redrawn from scratch as their points move.

use super::{Button, Context, Filling, Gesture, Outcome, Overlay, Pointer, Tool, inked};
use crate::draw::{Figure, Pen, Region};
use crate::raster::{Error, Point, Rect, Rgba};

/// How many times finer than a pixel smooth edges are judged.
const SMOOTH_SCALE: i32 = 4;

pub struct Shape {
    tool: Tool,
    button: Button,
    /// The last one follows the pointer. For a curve: start, end, then up to two controls.
    points: Vec<Point>,
    /// Whether the corner being placed ends the polygon.
    closing: bool,
}

impl Shape {
    pub fn new(tool: Tool, pointer: Pointer) -> Self {
        Self { tool, button: pointer.button, points: vec![pointer.pixel()], closing: false }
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

    fn draw(&self, context: &mut Context<'_>, closed: bool) -> Result<(), Error> {
        context.document.rollback();
        let (figure, kit) = (self.figure(closed), &context.kit);
        let scale = if kit.smooth { SMOOTH_SCALE } else { 1 };
        let pen = Pen { width: kit.line_width, scale, clip: context.document.picture().rect() };
        let [own, other] = kit.colours(self.button);
        let layers = match if figure.is_closed() { kit.filling } else { Filling::Outline } {
            Filling::Outline => vec![(figure.outline(pen), own)],
            Filling::Both => vec![(figure.inside(pen), other), (figure.outline(pen), own)],
            Filling::Filled => vec![(figure.inside(Pen { width: 0, ..pen }), own)],
        };
        layers.iter().try_for_each(|(region, colour)| lay(context, region, scale, *colour))
    }
}

fn lay(context: &mut Context<'_>, region: &Region, scale: i32, colour: Rgba) -> Result<(), Error> {
    if scale == 1 {
        return context.document.paint(region.spans(), |_, now, _| inked(now, colour));
    }
    region.coverage(scale).into_iter().try_for_each(|(span, cover)| {
        context.document.paint(&[span], |_, now, _| {
            if cover == 255 { inked(now, colour) } else { inked(now, colour).mix(now, cover) }
        })
    })
}

impl Gesture for Shape {
    fn press(&mut self, context: &mut Context<'_>, pointer: Pointer) -> Result<Outcome, Error> {
        // A polygon that began with a click, not a drag, has its first corner twice.
        if self.tool == Tool::Polygon {
            self.points.dedup();
        }
        let on = |point: Option<&Point>| {
            point.is_some_and(|p| pointer.is_near([f64::from(p.x) + 0.5, f64::from(p.y) + 0.5]))
        };
        self.closing = self.tool == Tool::Polygon
            && self.points.len() >= 3
            && (on(self.points.first()) || on(self.points.last()));
        if !self.closing {
            self.points.push(pointer.pixel());
        }
        self.drag(context, &[pointer]).map(|()| Outcome::Continues)
    }

    fn drag(&mut self, context: &mut Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        let bending = self.tool == Tool::Curve && self.points.len() > 2;
        if let (Some(pointer), [.., before, last], false) = (path.last(), &mut self.points[..], self.closing)
        {
            *last = match self.tool {
                _ if bending => pointer.pixel(),
                Tool::Line | Tool::Curve | Tool::Polygon => pointer.line_end(*before),
                _ => pointer.box_end(*before),
            };
        }
        self.refresh(context)
    }

    fn release(&mut self, context: &mut Context<'_>) -> Result<Outcome, Error> {
        match self.tool {
            Tool::Curve if self.points.len() < 4 => Ok(Outcome::Continues),
            Tool::Polygon if !self.closing => Ok(Outcome::Continues),
            _ => self.finish(context, false).map(|()| Outcome::Done),
        }
    }

    fn finish(&mut self, context: &mut Context<'_>, _: bool) -> Result<(), Error> {
        if self.tool == Tool::Polygon {
            self.draw(context, true)?;
        }
        context.document.commit(self.tool.name());
        Ok(())
    }

    fn refresh(&mut self, context: &mut Context<'_>) -> Result<(), Error> {
        self.draw(context, self.closing)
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
