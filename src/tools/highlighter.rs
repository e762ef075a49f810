//! The brush as a highlighter. As a shape does, its stroke stays in hand until it is put down.

use super::handles::{HandleDrag, PlacedHandle, nearest};
use super::outline::{Outline, bounds};
use super::{
    Button, Context, Decoration, Effect, Ending, Escape, Gesture, Handle, Nudge, Pointer, Press, PressRole,
    Started, Status,
};
use crate::document::{Edit, PendingEdit};
use crate::draw::{Figure, Frame, Region, Tip, TipShape};
use crate::raster::{Error, Point, Position, Rect, Rgba};

pub struct Highlighter {
    edit: Edit,
    first: Pointer,
    /// Whether the first press put another stroke down, and has not become a drag.
    is_click: bool,
    on_dark: bool,
    size: u32,
    /// Its whole path, or the two ends of a straight one. During a pull, as they were before it.
    points: Vec<Point>,
    is_drawn: bool,
    pull: Option<HandleDrag>,
}

/// Tints the paper and spares the print: it only darkens, or on dark paper only lightens.
fn highlighted(below: Rgba, colour: Rgba, on_dark: bool) -> Rgba {
    let tinted = colour.with_alpha(if on_dark { colour.a / 3 } else { colour.a / 2 }).over(below);
    let keep = if on_dark { u8::max } else { u8::min };
    let spared =
        Rgba::new(keep(tinted.r, below.r), keep(tinted.g, below.g), keep(tinted.b, below.b), tinted.a);
    spared.mix(tinted, below.a)
}

impl Highlighter {
    pub fn start(Press { pointer, context, role, .. }: Press<'_>) -> Started {
        let near = Rect::spanning(pointer.pixel(), pointer.pixel()).grown(40).points().step_by(7);
        let darkness = |pixel: Rgba| if pixel.over(Rgba::WHITE).g < 100 { 1 } else { -1 };
        let on_dark = near.filter_map(|at| context.scene.picture().get(at)).map(darkness).sum::<i32>() > 0;
        let (edit, points) = (Edit::new(context.scene), vec![pointer.pixel(); 2]);
        let mut stroke = Self {
            edit,
            first: pointer,
            is_click: role == PressRole::PutsDownAndStarts,
            on_dark,
            size: 1,
            points,
            is_drawn: false,
            pull: None,
        };
        stroke.restyle(context)?;
        Ok(Box::new(stroke))
    }

    fn straight(&self) -> Option<Outline> {
        (self.points.len() == 2)
            .then(|| Outline::Stroke(self.points.iter().map(|&point| Position::middle_of(point)).collect()))
    }

    fn pulled(&self) -> Vec<Point> {
        match (&self.pull, self.straight()) {
            (Some(pull), Some(line)) => {
                if let Figure::Lines(ends) = line.pulled(pull).figure() {
                    ends
                } else {
                    self.points.clone()
                }
            }
            (pull, _) => self
                .points
                .iter()
                .map(|&point| point + pull.map_or(Point::ZERO, |pull| pull.offset()))
                .collect(),
        }
    }

    /// From each pixel as it was, so that it does not darken where it crosses itself.
    fn paint(&mut self, Context { scene, tool_options }: Context<'_>, points: &[Point]) -> Result<(), Error> {
        let region = Region::new(Tip::new(TipShape::Square, self.size).sweep(points), scene.picture().rect());
        let (colour, spans) =
            (tool_options.colours(self.first.button)[0], if self.is_click { &[] } else { region.spans() });
        // An opaque pixel's channels do not depend on one another, so the greys tell all.
        let greys: [Rgba; 256] = std::array::from_fn(|level| {
            highlighted(Rgba::hex(0x01_01_01 * level as u32), colour, self.on_dark)
        });
        self.edit.paint(scene, spans, |_, _, before| match before.to_array().map(usize::from) {
            [r, g, b, 255] => Rgba::new(greys[r].r, greys[g].g, greys[b].b, 255),
            _ => highlighted(before, colour, self.on_dark),
        })
    }
}

impl Gesture for Highlighter {
    fn press(&mut self, _: Context<'_>, pointer: Pointer) -> Result<Status, Error> {
        let frame = self.straight().map_or(Frame::of(bounds(&self.points)), |line| line.frame());
        self.pull = self.handle_at(pointer).map(|grip| HandleDrag::new(grip, frame, pointer));
        Ok(if self.pull.is_some() { Status::Continues } else { Status::GivesWay })
    }

    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        let Some(last) = path.last() else { return Ok(()) };
        let was_click = self.is_click;
        self.is_click &= last.at.distance(self.first.at) <= last.reach / 2.0;
        if self.is_drawn {
            self.pull.iter_mut().for_each(|pull| pull.follow(path));
        } else if self.first.shift {
            self.points[1] = last.line_end(self.points[0]);
        } else {
            let from = if was_click { 0 } else { self.points.len() - 1 };
            self.points.extend(path.iter().map(Pointer::pixel));
            let added = self.points[from..].to_vec();
            return self.paint(context, &added);
        }
        self.restyle(context)
    }

    fn release(&mut self, _: Context<'_>) -> Status {
        (self.points, self.pull, self.is_drawn) = (self.pulled(), None, true);
        if self.is_click { Status::Ends } else { Status::Continues }
    }

    fn escape(&mut self, context: Context<'_>) -> Escape {
        match (self.is_drawn, self.pull.take()) {
            (false, _) => Escape::Cancels,
            (true, Some(_)) if self.restyle(context).is_ok() => Escape::Stays,
            (true, _) => Escape::Finishes,
        }
    }

    fn nudge(&mut self, context: Context<'_>, by: Point) -> Nudge {
        if self.is_drawn {
            self.points.iter_mut().for_each(|point| *point = *point + by);
        }
        if self.is_drawn && self.restyle(context).is_ok() { Nudge::Moved } else { Nudge::Ignored }
    }

    fn effect(&self, _: Context<'_>, _: Ending) -> Effect {
        Effect::Commit("Highlighter", self.edit.clone())
    }

    fn restyle(&mut self, context: Context<'_>) -> Result<(), Error> {
        (self.edit, self.size) = (Edit::new(context.scene), context.tool_options.highlighter_size);
        self.paint(context, &self.pulled())
    }

    fn edit(&self) -> Option<&Edit> {
        Some(&self.edit)
    }

    fn pending_edit(&self) -> Option<PendingEdit> {
        self.is_drawn.then(|| PendingEdit::Paint(self.edit.edited_tiles().clone()))
    }

    fn handles(&self, pointer: Pointer) -> Vec<PlacedHandle> {
        self.straight()
            .filter(|_| self.is_drawn && self.pull.is_none())
            .map(|line| line.handles(pointer, self.size))
            .unwrap_or_default()
    }

    fn handle_at(&self, pointer: Pointer) -> Option<Handle> {
        let on_it = self.is_drawn
            && pointer.button == Button::Left
            && Figure::Lines(self.points.clone()).distance(pointer.at) < f64::from(self.size) / 2.0;
        self.pull
            .map(|pull| pull.grip)
            .or_else(|| nearest(&self.handles(pointer), None, pointer))
            .or(on_it.then_some(Handle::Move))
    }

    fn readout(&self) -> Option<String> {
        self.pull?.readout()
    }

    fn hint(&self) -> Option<&'static str> {
        self.is_drawn
            .then_some("Drag it, or change its colour or size. Enter or the next stroke puts it down.")
    }

    fn decoration(&self) -> Option<Decoration> {
        let shown = self.is_drawn && self.straight().is_none();
        shown.then(|| Decoration::Frame(bounds(&self.pulled()).grown(self.size as i32 / 2)))
    }
}
