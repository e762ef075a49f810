//! The tools that act right where the pointer is: pencil, brush, eraser, airbrush, colour picker and
//! magnifier.

use super::{Button, Context, Effect, Ending, Gesture, Pointer, Press, Started, Tool, ZoomStep};
use crate::document::{Edit, Scene};
use crate::draw::{Region, Span, Tip, TipShape, inked};
use crate::raster::{Error, Point, Position, Rect, Rgba};

/// Gives a new gesture its first press.
fn with_first_press(mut gesture: impl Gesture + 'static, press: Press<'_>) -> Started {
    gesture.drag(press.context, &[press.pointer])?;
    Ok(Box::new(gesture))
}

/// One stroke of the pencil, the brush or the eraser.
pub struct FreehandStroke {
    edit: Edit,
    tool: Tool,
    tip: Tip,
    ink: Ink,
    start: Point,
    last: Point,
    /// Whether Shift was held at the press.
    straight: bool,
}

/// What a stroke does to each pixel that it covers.
#[derive(Clone, Copy)]
enum Ink {
    /// Lays a colour over it.
    Paint(Rgba),
    /// Sets it to the background.
    Erase(Rgba),
    /// Changes it only if it has the `old` colour.
    Replace { old: Rgba, new: Rgba },
}

impl FreehandStroke {
    pub fn pencil(press: Press<'_>) -> Started {
        let ink = Ink::Paint(press.context.options.colours(press.pointer.button)[0]);
        Self::start(press, Tip::new(TipShape::Square, 1), ink)
    }

    pub fn brush(press: Press<'_>) -> Started {
        let options = press.context.options;
        let ink = Ink::Paint(options.paints(press.pointer.button)[0]);
        Self::start(press, Tip::new(options.brush_tip, options.brush_size), ink)
    }

    pub fn eraser(press: Press<'_>) -> Started {
        let Context { scene, options } = press.context;
        let ink = match press.pointer.button {
            Button::Left => Ink::Erase(scene.background(options.secondary)),
            Button::Right => Ink::Replace { old: options.primary, new: options.secondary },
        };
        Self::start(press, Tip::new(TipShape::Square, options.eraser_size), ink)
    }

    fn start(press: Press<'_>, tip: Tip, ink: Ink) -> Started {
        let Press { tool, pointer, context, .. } = press;
        let edit = Edit::new(context.scene);
        let start = pointer.pixel();
        with_first_press(Self { edit, tool, tip, ink, start, last: start, straight: pointer.shift }, press)
    }
}

impl Gesture for FreehandStroke {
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

/// One burst of the airbrush: puffs of single dots, scattered evenly over a circle.
pub struct Spray {
    edit: Edit,
    colour: Rgba,
    radius: f64,
    last: Position,
    random: fastrand::Rng,
}

impl Spray {
    pub fn start(press: Press<'_>) -> Started {
        let Press { pointer, context: Context { scene, options }, .. } = press;
        // The pixels already there vary the pattern, so that a second puff on one spot adds to the first.
        let near = Rect::spanning(pointer.pixel(), pointer.pixel()).grown(options.spray_size as i32 / 2);
        let seed = near
            .points()
            .filter_map(|at| scene.picture().get(at))
            .fold(pointer.at.x.to_bits(), |seed, pixel| {
                seed.wrapping_mul(31).wrapping_add(u32::from_le_bytes(pixel.to_array()).into())
            });
        let spray = Self {
            edit: Edit::new(scene),
            colour: options.paints(pointer.button)[0],
            radius: f64::from(options.spray_size) / 2.0,
            last: pointer.at,
            random: fastrand::Rng::with_seed(seed),
        };
        with_first_press(spray, press)
    }

    /// Adds the dots of one puff.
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
            let from = std::mem::replace(&mut self.last, pointer.at);
            let puffs = (pointer.at.distance(from) / self.radius).ceil().clamp(1.0, 2000.0);
            for puff in 1..=puffs as u32 {
                self.puff(from + (pointer.at - from).map(|gap| gap * f64::from(puff) / puffs), &mut dots);
            }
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

/// A click of the colour picker or the magnifier, which act where the button is let go.
pub struct Click {
    pointer: Pointer,
    effect: fn(&Scene, Pointer) -> Effect,
}

impl Click {
    pub fn pick(press: Press<'_>) -> Started {
        Ok(Box::new(Self { pointer: press.pointer, effect: pick_colour }))
    }

    pub fn zoom(press: Press<'_>) -> Started {
        let effect = |_: &Scene, pointer: Pointer| match pointer.button {
            Button::Left => Effect::Zoom(ZoomStep::In, pointer.at),
            Button::Right => Effect::Zoom(ZoomStep::Out, pointer.at),
        };
        Ok(Box::new(Self { pointer: press.pointer, effect }))
    }
}

/// Takes the colour that shows under the pointer, with anything that floats there.
fn pick_colour(scene: &Scene, pointer: Pointer) -> Effect {
    scene.colour_at(pointer.pixel()).map_or(Effect::Nothing, |colour| Effect::Pick(pointer.button, colour))
}

impl Gesture for Click {
    fn drag(&mut self, _: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        self.pointer = path.last().copied().unwrap_or(self.pointer);
        Ok(())
    }

    fn effect(&self, context: Context<'_>, ending: Ending) -> Effect {
        match ending {
            Ending::Completed => (self.effect)(context.scene, self.pointer),
            Ending::Interrupted => Effect::Nothing,
        }
    }
}
