//! Lines, curves and closed shapes. Until one is put down it is only a overlay, with no pixels, and its
//! handles and options can still change it.

use std::sync::Arc;

use super::handles::{HandleDrag, PlacedHandle, nearest};
use super::outline::{Outline, bounds};
use super::{
    Button, Context, Decoration, Effect, Ending, Escape, Filling, Gesture, Handle, Nudge, Pointer, Press,
    PressRole, Started, Status, Tool, ToolOptions,
};
use crate::document::{Floating, PendingEdit};
use crate::draw::{Figure, Frame, Overlay, Pen};
use crate::raster::{Error, Picture, Point, Position, Rect, Size};
use crate::transform::PictureKind;

/// How many times finer than a pixel smooth edges are judged.
const SMOOTH_SCALE: i32 = 4;

pub struct Shape {
    tool: Tool,
    button: Button,
    stage: Stage,
    /// The line width that `overlay` has.
    width: u32,
    overlay: Arc<Overlay>,
}

enum Stage {
    Drawing {
        /// The last one follows the pointer. For a curve: start, end, then up to two controls.
        points: Vec<Point>,
        /// Whether the corner being placed ends the polygon.
        closing: bool,
        /// The first press, if it put another shape down and has not become a drag.
        click: Option<Pointer>,
    },
    /// While a handle is pulled, `outline` is as it was before.
    Editable { outline: Outline, pull: Option<Box<HandleDrag>> },
}

/// A shape that is ready to be made a floating selection, so that the wizard can turn it.
pub struct LiftableShape {
    /// The shape before it was turned.
    level: Overlay,
    shown: Overlay,
    /// The point that it was turned about, and how far.
    centre: Position,
    degrees: f64,
}

impl LiftableShape {
    /// About how many pixels [`LiftableShape::lift`] goes through.
    pub fn area(&self) -> u64 {
        self.level.bounds().size().area() + self.shown.bounds().size().area()
    }

    /// A selection that looks just as the shape does, and knows its level pixels and its angle.
    pub fn lift(&self) -> Result<Floating, Error> {
        let pixels = |overlay: &Overlay| -> Result<Arc<Picture>, Error> {
            let mut picture = Picture::clear(overlay.bounds().size())?;
            overlay.lay_at(&mut picture, overlay.bounds().origin());
            Ok(Arc::new(picture))
        };
        let level = Floating::new(self.level.bounds().origin(), pixels(&self.level)?, None)?;
        if self.degrees == 0.0 {
            return Ok(level);
        }
        let frame: Frame = level.frame().turned_about(self.centre, self.degrees);
        let kind = if self.shown.scale > 1 { PictureKind::SoftGraphic } else { PictureKind::HardGraphic };
        Ok(level.showing(self.shown.bounds().origin(), pixels(&self.shown)?, frame, kind))
    }
}

impl Shape {
    pub fn start(Press { tool, pointer, context, role, .. }: Press<'_>) -> Started {
        let overlay = Arc::new(Overlay { layers: Vec::new(), scale: 1 });
        let stage = Stage::Drawing {
            points: vec![pointer.pixel()],
            closing: false,
            click: (role == PressRole::PutsDownAndStarts).then_some(pointer),
        };
        let mut shape = Self { tool, button: pointer.button, stage, width: 1, overlay };
        shape.press(context, pointer)?;
        Ok(Box::new(shape))
    }

    fn outline(&self) -> Outline {
        match &self.stage {
            Stage::Drawing { points, .. } => Outline::new(self.tool, points),
            Stage::Editable { outline, pull } => {
                pull.as_ref().map_or_else(|| outline.clone(), |pull| outline.pulled(pull))
            }
        }
    }

    fn draw(&self, Context { scene, tool_options }: Context<'_>, finished: bool) -> Arc<Overlay> {
        let figure = match &self.stage {
            Stage::Drawing { click: Some(_), .. } => Figure::Lines(Vec::new()),
            Stage::Drawing { points, closing: false, .. } if self.tool == Tool::Polygon && !finished => {
                Figure::Lines(points.clone())
            }
            _ => self.outline().figure(),
        };
        Arc::new(self.overlay_of(&figure, tool_options, scene.picture().rect()))
    }

    fn overlay_of(&self, figure: &Figure, tool_options: &ToolOptions, clip: Rect) -> Overlay {
        let scale = if tool_options.smooth { SMOOTH_SCALE } else { 1 };
        let pen = Pen { width: tool_options.line_width, scale, clip };
        let [own, other] = tool_options.colours(self.button);
        let layers = match if figure.is_closed() { tool_options.filling } else { Filling::Outline } {
            _ if matches!(self.tool, Tool::Line | Tool::Curve) => {
                vec![(figure.arrow(pen, tool_options.arrowheads), own)]
            }
            Filling::Outline => vec![(figure.outline(pen), own)],
            Filling::Both => vec![(figure.inside(pen), other), (figure.outline(pen), own)],
            Filling::Filled => vec![(figure.inside(Pen { width: 0, ..pen }), own)],
        };
        Overlay { layers, scale }
    }

    fn pull(&self) -> Option<&HandleDrag> {
        if let Stage::Editable { pull, .. } = &self.stage { pull.as_deref() } else { None }
    }
}

impl Gesture for Shape {
    fn press(&mut self, context: Context<'_>, pointer: Pointer) -> Result<Status, Error> {
        match (self.handle_at(pointer), &mut self.stage) {
            (None, Stage::Editable { .. }) => return Ok(Status::GivesWay),
            (Some(grip), Stage::Editable { outline, pull }) => {
                *pull = Some(Box::new(HandleDrag::new(grip, outline.frame(), pointer)))
            }
            (_, Stage::Drawing { points, closing, .. }) => {
                // A polygon that began with a click, not a drag, has its first corner twice.
                if self.tool == Tool::Polygon {
                    points.dedup();
                }
                let on =
                    |point: Option<&Point>| point.is_some_and(|p| pointer.is_near(Position::middle_of(*p)));
                *closing = self.tool == Tool::Polygon
                    && points.len() >= 3
                    && (on(points.first()) || on(points.last()));
                points.extend((!*closing).then_some(pointer.pixel()));
            }
        }
        self.drag(context, &[pointer]).map(|()| Status::Continues)
    }

    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        match (&mut self.stage, path.last()) {
            (Stage::Editable { pull: Some(pull), .. }, _) => pull.follow(path),
            (Stage::Drawing { points, closing: false, click }, Some(pointer)) => {
                click.take_if(|click| pointer.at.distance(click.at) > pointer.reach / 2.0);
                let bending = self.tool == Tool::Curve && points.len() > 2;
                if let [.., before, last] = &mut points[..] {
                    *last = match self.tool {
                        _ if bending => pointer.pixel(),
                        Tool::Line | Tool::Curve | Tool::Polygon => pointer.line_end(*before),
                        _ => pointer.box_end(*before),
                    };
                }
            }
            _ => {}
        }
        self.restyle(context)
    }

    fn release(&mut self, _: Context<'_>) -> Status {
        if let Stage::Drawing { points, closing, click } = &self.stage {
            let more =
                (self.tool == Tool::Curve && points.len() < 4) || (self.tool == Tool::Polygon && !closing);
            // A dot has nothing to edit.
            if click.is_some() || (!more && bounds(points).size().area() == 1) {
                return Status::Ends;
            } else if more {
                return Status::Continues;
            }
        }
        self.stage = Stage::Editable { outline: self.outline(), pull: None };
        Status::Continues
    }

    fn escape(&mut self, context: Context<'_>) -> Escape {
        let Stage::Editable { pull, .. } = &mut self.stage else { return Escape::Cancels };
        if pull.take().is_none() {
            return Escape::Finishes;
        }
        self.overlay = self.draw(context, true);
        Escape::Stays
    }

    fn nudge(&mut self, context: Context<'_>, by: Point) -> Nudge {
        let Stage::Editable { outline, pull: None } = &mut self.stage else { return Nudge::Ignored };
        *outline = outline.in_frame(outline.frame().moved(by));
        self.overlay = self.draw(context, true);
        Nudge::Moved
    }

    fn effect(&self, context: Context<'_>, _: Ending) -> Effect {
        match self.stage {
            Stage::Drawing { .. } => Effect::Lay(self.tool.name(), self.draw(context, true)),
            Stage::Editable { .. } => Effect::Lay(self.tool.name(), self.overlay.clone()),
        }
    }

    fn restyle(&mut self, context: Context<'_>) -> Result<(), Error> {
        (self.overlay, self.width) = (self.draw(context, false), context.tool_options.line_width);
        Ok(())
    }

    fn liftable_shape(&self, Context { tool_options, .. }: Context<'_>) -> Option<LiftableShape> {
        let Stage::Editable { outline, .. } = &self.stage else { return None };
        let turned = outline.frame();
        let (level, degrees) = match outline {
            Outline::Stroke(_) => (outline.clone(), 0.0),
            Outline::Box(..) | Outline::Polygon(..) => {
                (outline.in_frame(turned.turned_to(0.0)), turned.degrees)
            }
        };
        let everywhere = Rect::default().grown(Size::MAX_SIDE as i32);
        let [level, shown] =
            [&level, outline].map(|it| self.overlay_of(&it.figure(), tool_options, everywhere));
        Some(LiftableShape { level, shown, centre: turned.centre, degrees })
    }

    fn overlay(&self) -> Option<&Arc<Overlay>> {
        Some(&self.overlay)
    }

    fn pending_edit(&self) -> Option<PendingEdit> {
        let begun = matches!(&self.stage, Stage::Drawing { points, .. } if points.len() <= 2);
        (!begun).then(|| PendingEdit::Shape(self.overlay.clone()))
    }

    fn handles(&self, pointer: Pointer) -> Vec<PlacedHandle> {
        match &self.stage {
            Stage::Editable { outline, pull: None } => outline.handles(pointer, self.width),
            _ => Vec::new(),
        }
    }

    fn handle_at(&self, pointer: Pointer) -> Option<Handle> {
        let Stage::Editable { outline, .. } = &self.stage else { return None };
        let moves = pointer.button == Button::Left && outline.holds(pointer, self.width);
        let frame = (!matches!(outline, Outline::Stroke(_))).then(|| outline.frame());
        self.pull()
            .map(|pull| pull.grip)
            .or_else(|| nearest(&self.handles(pointer), frame, pointer))
            .or(moves.then_some(Handle::Move))
    }

    fn readout(&self) -> Option<String> {
        self.pull()?.readout()
    }

    fn hint(&self) -> Option<&'static str> {
        match (&self.stage, self.tool) {
            (Stage::Editable { pull: Some(pull), .. }, _) => Some(pull.hint()),
            (Stage::Editable { .. }, _) => Some(
                "Drag it or its handles, or change its colour or options. Enter or a click outside puts it down.",
            ),
            (_, Tool::Curve) => Some("Drag to bend the line, twice at most. Enter keeps it, Esc cancels."),
            (_, Tool::Polygon) => {
                Some("Click the next corner. Double-click or Enter closes the shape, Esc cancels.")
            }
            _ => None,
        }
    }

    fn decoration(&self) -> Option<Decoration> {
        match (&self.stage, self.outline()) {
            (Stage::Drawing { points, .. }, _) => Some(Decoration::Measure(bounds(points))),
            (Stage::Editable { .. }, Outline::Stroke(_)) => None,
            (Stage::Editable { .. }, outline) => Some(Decoration::Around(outline.frame())),
        }
    }
}
