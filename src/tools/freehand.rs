//! The tools that act right where the pointer is.

use super::highlighter::Highlighter;
use super::{Button, Context, Effect, Ending, Gesture, Pointer, Press, Started, Tool, ZoomStep};
use crate::document::Edit;
use crate::draw::{Region, Span, Tip, TipShape, flood, inked};
use crate::raster::{Error, Point, Position, Rect, Rgba};

/// Gives a new gesture its first press.
fn pressed(mut gesture: impl Gesture + 'static, press: Press<'_>) -> Started {
    gesture.drag(press.context, &[press.pointer])?;
    Ok(Box::new(gesture))
}

/// Pencil, brush and eraser.
pub struct Stroke {
    edit: Edit,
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
    pub fn pencil(press: Press<'_>) -> Started {
        let ink = Ink::Paint(press.context.tool_options.colours(press.pointer.button)[0]);
        Self::start(press, Tip::new(TipShape::Square, 1), ink)
    }

    pub fn brush(press: Press<'_>) -> Started {
        let tool_options = press.context.tool_options;
        if tool_options.highlighter {
            return Highlighter::start(press);
        }
        Self::start(
            press,
            Tip::new(tool_options.brush_tip, tool_options.brush_size),
            Ink::Paint(tool_options.colours(press.pointer.button)[0]),
        )
    }

    pub fn eraser(press: Press<'_>) -> Started {
        let Context { scene, tool_options } = press.context;
        let ink = match press.pointer.button {
            Button::Left => Ink::Erase(scene.background(tool_options.secondary)),
            Button::Right => Ink::Replace { old: tool_options.primary, new: tool_options.secondary },
        };
        Self::start(press, Tip::new(TipShape::Square, tool_options.eraser_size), ink)
    }

    fn start(press: Press<'_>, tip: Tip, ink: Ink) -> Started {
        let Press { tool, pointer, context, .. } = press;
        let (edit, start) = (Edit::new(context.scene), pointer.pixel());
        pressed(Self { edit, tool, tip, ink, start, last: start, straight: pointer.shift }, press)
    }
}

impl Gesture for Stroke {
    fn drag(&mut self, Context { scene, .. }: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        let Some(end) = path.last() else { return Ok(()) };
        let points: Vec<Point> = if self.straight {
            self.edit = Edit::new(scene);
            vec![self.start, end.line_end(self.start)]
        } else {
            [self.last].into_iter().chain(path.iter().map(Pointer::pixel)).collect()
        };
        self.last = end.pixel();
        let region = Region::new(self.tip.sweep(&points), scene.picture().rect());
        // From the pixel as it was, so that translucent paint does not build up within a stroke.
        self.edit.paint(scene, region.spans(), |_, _, before| match self.ink {
            Ink::Paint(colour) => inked(before, colour),
            Ink::Erase(colour) => colour,
            Ink::Replace { old, new } if before.distance(old) == 0 => new,
            Ink::Replace { .. } => before,
        })
    }

    fn effect(&self, _: Context<'_>, _: Ending) -> Effect {
        Effect::Commit(self.tool.name(), self.edit.clone())
    }

    fn edit(&self) -> Option<&Edit> {
        Some(&self.edit)
    }
}

pub struct Spray {
    edit: Edit,
    colour: Rgba,
    radius: f64,
    last: Position,
    random: fastrand::Rng,
}

impl Spray {
    pub fn start(press: Press<'_>) -> Started {
        let Press { pointer, context: Context { scene, tool_options }, .. } = press;
        // The pixels already there vary the pattern, so that a second puff on one spot adds to the first.
        let near = Rect::spanning(pointer.pixel(), pointer.pixel()).grown(tool_options.spray_size as i32 / 2);
        let seed = near
            .points()
            .filter_map(|at| scene.picture().get(at))
            .fold(pointer.at.x.to_bits(), |seed, pixel| {
                seed.wrapping_mul(31).wrapping_add(u32::from_le_bytes(pixel.to_array()).into())
            });
        let spray = Self {
            edit: Edit::new(scene),
            colour: tool_options.colours(pointer.button)[0],
            radius: f64::from(tool_options.spray_size) / 2.0,
            last: pointer.at,
            random: fastrand::Rng::with_seed(seed),
        };
        pressed(spray, press)
    }

    fn puff(&mut self, centre: Position, dots: &mut Vec<Span>) {
        for _ in 0..(self.radius * self.radius / 10.0) as usize + 2 {
            let (sin, cos) = (self.random.f64() * std::f64::consts::TAU).sin_cos();
            let distance = self.radius * self.random.f64().sqrt();
            let Point { x, y } = (centre + [distance * cos, distance * sin]).pixel();
            dots.push(Span { y, left: x, right: x + 1 });
        }
    }
}

impl Gesture for Spray {
    fn drag(&mut self, Context { scene, .. }: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        let mut dots = Vec::new();
        for pointer in path {
            // A fast move gets puffs along its way.
            let (from, to) = (self.last, pointer.at);
            let puffs = (to.distance(from) / self.radius).ceil().clamp(1.0, 2000.0);
            for puff in 1..=puffs as u32 {
                self.puff(from + (to - from).map(|gap| gap * f64::from(puff) / puffs), &mut dots);
            }
            self.last = to;
        }
        let region = Region::new(dots, scene.picture().rect());
        self.edit.paint(scene, region.spans(), |_, _, before| inked(before, self.colour))
    }

    fn effect(&self, _: Context<'_>, _: Ending) -> Effect {
        Effect::Commit(Tool::Airbrush.name(), self.edit.clone())
    }

    fn edit(&self) -> Option<&Edit> {
        Some(&self.edit)
    }
}

pub struct Fill(Edit);

impl Fill {
    pub fn start(
        Press { pointer, context: Context { scene, tool_options }, progress, .. }: Press<'_>,
    ) -> Started {
        let tolerance = (tool_options.tolerance.min(100) * 255 / 100) as u8;
        let region = flood(scene.picture(), pointer.pixel(), tolerance, progress)?;
        let (mut edit, colour) = (Edit::new(scene), tool_options.colours(pointer.button)[0]);
        edit.paint(scene, region.spans(), |_, _, _| colour)?;
        Ok(Box::new(Self(edit)))
    }
}

impl Gesture for Fill {
    fn drag(&mut self, _: Context<'_>, _: &[Pointer]) -> Result<(), Error> {
        Ok(())
    }

    fn effect(&self, _: Context<'_>, _: Ending) -> Effect {
        Effect::Commit(Tool::Fill.name(), self.0.clone())
    }

    fn edit(&self) -> Option<&Edit> {
        Some(&self.0)
    }
}

/// Colour picker and magnifier, which act where the button is let go.
pub struct Click {
    pointer: Pointer,
    effect: fn(Context<'_>, Pointer) -> Effect,
}

impl Click {
    pub fn pick(press: Press<'_>) -> Started {
        let effect = |Context { scene, .. }: Context<'_>, pointer: Pointer| {
            let at = pointer.pixel();
            let above = scene.floating().and_then(|floating| floating.shown().get(at - floating.origin));
            scene.picture().get(at).map_or(Effect::Nothing, |below| {
                Effect::Pick(pointer.button, above.map_or(below, |above| above.over(below)))
            })
        };
        Ok(Box::new(Self { pointer: press.pointer, effect }))
    }

    pub fn zoom(press: Press<'_>) -> Started {
        let effect = |_: Context<'_>, pointer: Pointer| match pointer.button {
            Button::Left => Effect::Zoom(ZoomStep::In, pointer.at),
            Button::Right => Effect::Zoom(ZoomStep::Out, pointer.at),
        };
        Ok(Box::new(Self { pointer: press.pointer, effect }))
    }
}

impl Gesture for Click {
    fn drag(&mut self, _: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        self.pointer = path.last().copied().unwrap_or(self.pointer);
        Ok(())
    }

    fn effect(&self, context: Context<'_>, ending: Ending) -> Effect {
        if ending == Ending::Completed { (self.effect)(context, self.pointer) } else { Effect::Nothing }
    }
}
