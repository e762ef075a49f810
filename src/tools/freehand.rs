//! The tools that act right where the pointer is.

use super::{Button, Context, Gesture, Outcome, Pointer, Tool, inked};
use crate::draw::{Region, Span, Tip, TipShape, flood};
use crate::raster::{Error, Point, Rgba};

/// Pencil, brush and eraser.
pub struct Stroke {
    tool: Tool,
    tip: Tip,
    ink: Ink,
    start: Point,
    last: Point,
    /// Whether Shift was held at the press.
    straight: bool,
}

#[derive(Clone, Copy)]
enum Ink {
    Paint(Rgba),
    Erase(Rgba),
    Replace { old: Rgba, new: Rgba },
}

impl Stroke {
    pub fn new(tool: Tool, context: &Context<'_>, pointer: Pointer) -> Self {
        let kit = &context.kit;
        let paint = Ink::Paint(kit.colours(pointer.button)[0]);
        let (shape, size, ink) = match (tool, pointer.button) {
            (Tool::Brush, _) => (kit.brush_tip, kit.brush_size, paint),
            (Tool::Eraser, Button::Left) => {
                (TipShape::Square, kit.eraser_size, Ink::Erase(context.document.background(kit.secondary)))
            }
            (Tool::Eraser, Button::Right) => {
                (TipShape::Square, kit.eraser_size, Ink::Replace { old: kit.primary, new: kit.secondary })
            }
            _ => (TipShape::Square, 1, paint),
        };
        Self {
            tool,
            tip: Tip::new(shape, size),
            ink,
            start: pointer.pixel(),
            last: pointer.pixel(),
            straight: pointer.shift,
        }
    }
}

impl Gesture for Stroke {
    fn drag(&mut self, context: &mut Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        let Some(end) = path.last() else { return Ok(()) };
        let points: Vec<Point> = if self.straight {
            context.document.rollback();
            vec![self.start, end.line_end(self.start)]
        } else {
            [self.last].into_iter().chain(path.iter().map(Pointer::pixel)).collect()
        };
        self.last = end.pixel();
        let region = Region::new(self.tip.sweep(&points), context.document.picture().rect());
        // From the pixel as it was, so that translucent paint does not build up within a stroke.
        context.document.paint(region.spans(), |_, _, before| match self.ink {
            Ink::Paint(colour) => inked(before, colour),
            Ink::Erase(colour) => colour,
            Ink::Replace { old, new } if before.distance(old) == 0 => new,
            Ink::Replace { .. } => before,
        })
    }

    fn finish(&mut self, context: &mut Context<'_>, _: bool) -> Result<(), Error> {
        context.document.commit(self.tool.name());
        Ok(())
    }
}

pub struct Spray {
    colour: Rgba,
    radius: f64,
    last: [f64; 2],
    random: fastrand::Rng,
}

impl Spray {
    pub fn new(context: &Context<'_>, pointer: Pointer) -> Self {
        Self {
            colour: context.kit.colours(pointer.button)[0],
            radius: f64::from(context.kit.spray_size) / 2.0,
            last: pointer.at,
            random: fastrand::Rng::with_seed(context.document.revision()),
        }
    }

    fn puff(&mut self, [x, y]: [f64; 2], dots: &mut Vec<Span>) {
        for _ in 0..(self.radius * self.radius / 10.0) as usize + 2 {
            let (sin, cos) = (self.random.f64() * std::f64::consts::TAU).sin_cos();
            let distance = self.radius * self.random.f64().sqrt();
            let (left, y) = ((x + distance * cos).floor() as i32, (y + distance * sin).floor() as i32);
            dots.push(Span { y, left, right: left.saturating_add(1) });
        }
    }
}

impl Gesture for Spray {
    fn drag(&mut self, context: &mut Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        let mut dots = Vec::new();
        for pointer in path {
            // A fast move gets puffs along its way.
            let (from, to) = (self.last, pointer.at);
            let puffs = ((to[0] - from[0]).hypot(to[1] - from[1]) / self.radius).ceil().clamp(1.0, 2000.0);
            for puff in 1..=puffs as u32 {
                self.puff([0, 1].map(|i| from[i] + (to[i] - from[i]) * f64::from(puff) / puffs), &mut dots);
            }
            self.last = to;
        }
        let region = Region::new(dots, context.document.picture().rect());
        context.document.paint(region.spans(), |_, _, before| inked(before, self.colour))
    }

    fn finish(&mut self, context: &mut Context<'_>, _: bool) -> Result<(), Error> {
        context.document.commit(Tool::Airbrush.name());
        Ok(())
    }
}

/// Fill, colour picker and magnifier.
pub struct Click {
    tool: Tool,
    pointer: Pointer,
}

impl Click {
    pub fn new(tool: Tool, pointer: Pointer) -> Self {
        Self { tool, pointer }
    }
}

impl Gesture for Click {
    fn press(&mut self, context: &mut Context<'_>, pointer: Pointer) -> Result<Outcome, Error> {
        if self.tool == Tool::Fill {
            let tolerance = (context.kit.tolerance.min(100) * 255 / 100) as u8;
            let region = flood(context.document.picture(), pointer.pixel(), tolerance)?;
            let colour = context.kit.colours(pointer.button)[0];
            context.document.paint(region.spans(), |_, _, _| colour)?;
        }
        Ok(Outcome::Continues)
    }

    fn drag(&mut self, _: &mut Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        self.pointer = path.last().copied().unwrap_or(self.pointer);
        Ok(())
    }

    fn release(&mut self, context: &mut Context<'_>) -> Result<Outcome, Error> {
        self.finish(context, false)?;
        let (at, button) = (self.pointer.pixel(), self.pointer.button);
        let floating =
            context.document.floating().and_then(|floating| floating.shown().get(at - floating.origin));
        Ok(match (self.tool, context.document.picture().get(at)) {
            (Tool::Magnifier, _) => Outcome::Zoom { at: self.pointer.at, closer: button == Button::Left },
            (Tool::Pick, Some(below)) => {
                let colour = floating.map_or(below, |above| above.over(below));
                *context.kit.colour_mut(button) = colour;
                context.kit.remember(colour);
                Outcome::ToolBack
            }
            _ => Outcome::Done,
        })
    }

    fn finish(&mut self, context: &mut Context<'_>, _: bool) -> Result<(), Error> {
        context.document.commit(self.tool.name());
        Ok(())
    }
}
