//! The highlighter. As a shape does, its stroke can be moved and restyled until it is put down.

use super::geometry::{Geometry, bounds};
use super::handles::{HandleDrag, PlacedHandle, nearest};
use super::{
    Button, Context, Decoration, Effect, Ending, Escape, Gesture, Handle, Nudge, Pointer, Press, PressRole,
    Started, Status, Tool,
};
use crate::document::{Edit, PendingEdit, Scene};
use crate::draw::{Figure, Frame, Region, Tip, TipShape};
use crate::raster::{Error, Point, Rect, Rgba};

/// One stroke of the highlighter.
pub struct Highlighter {
    edit: Edit,
    first_press: Pointer,
    paper: Paper,
    /// The width that it was last painted at.
    size: u32,
    /// Its whole path, or the two ends of a straight one. While a handle is dragged, as they were before.
    points: Vec<Point>,
    state: StrokeState,
}

/// How far a stroke has come.
enum StrokeState {
    /// The press put another stroke down, and has not become a drag, so nothing is painted yet.
    Click,
    Drawing,
    /// It is drawn, and this handle of it is being dragged, if any is.
    Editable(Option<Box<HandleDrag>>),
}

/// What lies behind the print that is highlighted.
#[derive(Clone, Copy)]
enum Paper {
    Light,
    Dark,
}

impl Paper {
    /// The kind that most of the pixels round a point are.
    fn around(point: Point, scene: &Scene) -> Self {
        let sample = Rect::of_pixel(point).grown(40).points().step_by(7).filter_map(|at| scene.colour_at(at));
        let darkness: i32 = sample.map(|pixel| if pixel.over(Rgba::WHITE).g < 100 { 1 } else { -1 }).sum();
        if darkness > 0 { Self::Dark } else { Self::Light }
    }

    /// Tints the paper and spares the print: it only darkens light paper, and only lightens dark.
    fn highlighted(self, below: Rgba, colour: Rgba) -> Rgba {
        let (alpha, keep): (u8, fn(u8, u8) -> u8) = match self {
            Self::Light => (colour.a / 2, u8::min),
            Self::Dark => (colour.a / 3, u8::max),
        };
        let tinted = colour.with_alpha(alpha).over(below);
        Rgba::new(keep(tinted.r, below.r), keep(tinted.g, below.g), keep(tinted.b, below.b), tinted.a)
            .mix(tinted, below.a)
    }
}

impl Highlighter {
    pub fn start(Press { pointer, context, role, .. }: Press<'_>) -> Started {
        let mut stroke = Self {
            edit: Edit::new(context.scene),
            first_press: pointer,
            paper: Paper::around(pointer.pixel(), context.scene),
            size: 1,
            points: vec![pointer.pixel(); 2],
            state: if role == PressRole::Starts { StrokeState::Drawing } else { StrokeState::Click },
        };
        stroke.restyle(context)?;
        Ok(Box::new(stroke))
    }

    fn is_editable(&self) -> bool {
        matches!(self.state, StrokeState::Editable(_))
    }

    fn handle_drag(&self) -> Option<&HandleDrag> {
        if let StrokeState::Editable(drag) = &self.state { drag.as_deref() } else { None }
    }

    /// The line that it is, if it is straight. Only then does it have handles.
    fn line(&self) -> Option<Geometry> {
        (self.points.len() == 2).then(|| Geometry::line(&self.points))
    }

    /// Its points, with the drag of a handle applied.
    fn shown_points(&self) -> Vec<Point> {
        let Some(drag) = self.handle_drag() else { return self.points.clone() };
        match self.line().map(|line| line.dragged(drag).figure()) {
            Some(Figure::Lines(ends)) => ends,
            _ => self.points.iter().map(|&point| point + drag.offset()).collect(),
        }
    }

    /// Paints a stretch of it from each pixel as it was, so that it does not darken where it crosses itself.
    fn paint(&mut self, Context { scene, options }: Context<'_>, points: &[Point]) -> Result<(), Error> {
        if matches!(self.state, StrokeState::Click) {
            return Ok(());
        }
        let region = Region::new(Tip::new(TipShape::Square, self.size).sweep(points), scene.picture().rect());
        let tint = |below| self.paper.highlighted(below, options.highlighter_colour);
        // An opaque pixel's channels do not depend on one another, so a table of the greys tells all.
        let greys: [Rgba; 256] = std::array::from_fn(|level| tint(Rgba::hex(0x01_01_01 * level as u32)));
        self.edit.paint(scene, region.spans(), |_, _, before| match before.to_array().map(usize::from) {
            [r, g, b, 255] => Rgba::new(greys[r].r, greys[g].g, greys[b].b, 255),
            _ => tint(before),
        })
    }
}

impl Gesture for Highlighter {
    fn press(&mut self, _: Context<'_>, pointer: Pointer) -> Result<Status, Error> {
        let Some(handle) = self.handle_at(pointer) else { return Ok(Status::GivesWay) };
        let frame = self.line().map_or(Frame::of(bounds(&self.points)), |line| line.frame());
        self.state = StrokeState::Editable(Some(Box::new(HandleDrag::new(handle, frame, pointer))));
        Ok(Status::Continues)
    }

    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        let Some(last) = path.last() else { return Ok(()) };
        let mut painted_up_to = self.points.len() - 1;
        if matches!(self.state, StrokeState::Click) && last.is_drag_from(self.first_press) {
            self.state = StrokeState::Drawing;
            painted_up_to = 0;
        }
        match &mut self.state {
            StrokeState::Editable(None) => {}
            StrokeState::Editable(Some(drag)) => drag.follow(path),
            _ if self.first_press.shift => self.points[1] = last.line_end(self.points[0]),
            StrokeState::Click | StrokeState::Drawing => {
                self.points.extend(path.iter().map(Pointer::pixel));
                let added = self.points[painted_up_to..].to_vec();
                return self.paint(context, &added);
            }
        }
        self.restyle(context)
    }

    fn release(&mut self, _: Context<'_>) -> Status {
        self.points = self.shown_points();
        match std::mem::replace(&mut self.state, StrokeState::Editable(None)) {
            StrokeState::Click => Status::Ends,
            StrokeState::Drawing | StrokeState::Editable(_) => Status::Continues,
        }
    }

    fn escape(&mut self, context: Context<'_>) -> Escape {
        let StrokeState::Editable(drag) = &mut self.state else { return Escape::Cancels };
        if drag.take().is_some() && self.restyle(context).is_ok() { Escape::Stays } else { Escape::Finishes }
    }

    fn nudge(&mut self, context: Context<'_>, by: Point) -> Nudge {
        if !self.is_editable() {
            return Nudge::Ignored;
        }
        self.points = self.points.iter().map(|&point| point + by).collect();
        if self.restyle(context).is_ok() { Nudge::Moved } else { Nudge::Ignored }
    }

    fn effect(&self, _: Context<'_>, _: Ending) -> Effect {
        Effect::Commit(Tool::Highlighter.name(), self.edit.clone())
    }

    fn restyle(&mut self, context: Context<'_>) -> Result<(), Error> {
        self.edit = Edit::new(context.scene);
        self.size = context.options.highlighter_size;
        self.paint(context, &self.shown_points())
    }

    fn edit(&self) -> Option<&Edit> {
        Some(&self.edit)
    }

    fn pending_edit(&self) -> Option<PendingEdit> {
        self.is_editable().then(|| PendingEdit::Paint(self.edit.edited_tiles().clone()))
    }

    fn handles(&self, pointer: Pointer) -> Vec<PlacedHandle> {
        match (&self.state, self.line()) {
            (StrokeState::Editable(None), Some(line)) => line.handles(pointer, self.size),
            _ => Vec::new(),
        }
    }

    fn handle_at(&self, pointer: Pointer) -> Option<Handle> {
        if let Some(drag) = self.handle_drag() {
            return Some(drag.handle);
        }
        let on_stroke = self.is_editable()
            && pointer.button == Button::Left
            && Figure::Lines(self.points.clone()).distance(pointer.at) < f64::from(self.size) / 2.0;
        nearest(&self.handles(pointer), None, pointer).or(on_stroke.then_some(Handle::Move))
    }

    fn readout(&self) -> Option<String> {
        self.handle_drag()?.readout()
    }

    fn hint(&self) -> Option<&'static str> {
        let hint = "Drag it, or change its colour or size. Enter or the next stroke puts it down.";
        self.is_editable().then_some(hint)
    }

    fn decoration(&self) -> Option<Decoration> {
        let is_framed = self.is_editable() && self.line().is_none();
        is_framed.then(|| Decoration::Frame(bounds(&self.shown_points()).grown(self.size as i32 / 2)))
    }
}
