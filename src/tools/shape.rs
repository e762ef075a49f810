//! Lines, curves and closed shapes. Until one is put down it is only an overlay, with no pixels, and its
//! handles and options can still change it.

use std::sync::Arc;

use super::geometry::{Geometry, bounds};
use super::handles::{HandleDrag, PlacedHandle, nearest};
use super::{
    Button, Context, Decoration, Effect, Ending, Escape, Filling, Gesture, Handle, Nudge, Pointer, Press,
    PressRole, Started, Status, ToolOptions,
};
use crate::document::{Floating, PendingEdit};
use crate::draw::{Corners, Figure, Frame, Overlay, Pen};
use crate::raster::{Error, Picture, Point, Position, Rect, Size};
use crate::transform::PictureKind;

/// How many times finer than a pixel smooth edges are judged.
const SMOOTH_SCALE: i32 = 4;

/// What a shape tool draws.
#[derive(Clone, Copy, PartialEq)]
pub enum ShapeKind {
    Line,
    Curve,
    Polygon,
    Box(Corners),
}

/// One shape, from its first press until it is put down.
pub struct ShapeGesture {
    kind: ShapeKind,
    /// The name of its step in the history.
    name: &'static str,
    button: Button,
    state: ShapeState,
    /// The line width that `overlay` has.
    width: u32,
    overlay: Arc<Overlay>,
}

/// How far a shape has come.
enum ShapeState {
    Drawing {
        /// The last one follows the pointer. For a curve: start, end, then up to two controls.
        points: Vec<Point>,
        /// Whether the corner being placed ends the polygon.
        closing: bool,
        /// The first press, if it put another shape down and has not become a drag.
        click: Option<Pointer>,
    },
    /// It is complete. While a handle is dragged, `geometry` is as it was before.
    Editable { geometry: Geometry, drag: Option<Box<HandleDrag>> },
}

impl ShapeGesture {
    pub fn start(Press { tool, pointer, context, role, .. }: Press<'_>, kind: ShapeKind) -> Started {
        let click = (role == PressRole::PutsDownAndStarts).then_some(pointer);
        let state = ShapeState::Drawing { points: vec![pointer.pixel()], closing: false, click };
        let overlay = Arc::new(Overlay::new(Vec::new(), 1));
        let mut shape = Self { kind, name: tool.name(), button: pointer.button, state, width: 1, overlay };
        shape.press(context, pointer)?;
        Ok(Box::new(shape))
    }

    /// Where it lies just now.
    fn geometry(&self) -> Geometry {
        match &self.state {
            ShapeState::Drawing { points, .. } => match self.kind {
                ShapeKind::Line | ShapeKind::Curve => Geometry::line(points),
                ShapeKind::Polygon => Geometry::polygon(points),
                ShapeKind::Box(corners) => Geometry::Box(Frame::of(bounds(points)), corners),
            },
            ShapeState::Editable { geometry, drag: Some(drag) } => geometry.dragged(drag),
            ShapeState::Editable { geometry, drag: None } => geometry.clone(),
        }
    }

    /// The paint for a figure, in this shape's colours and the options as they are.
    fn paint(&self, figure: &Figure, options: &ToolOptions, clip: Rect) -> Arc<Overlay> {
        let scale = if options.smooth { SMOOTH_SCALE } else { 1 };
        let pen = Pen { width: options.line_width, scale, clip };
        let [own, other] = options.paints(self.button);
        let regions = match if figure.is_closed() { options.filling } else { Filling::Outline } {
            _ if matches!(self.state, ShapeState::Drawing { click: Some(_), .. }) => Vec::new(),
            _ if matches!(self.kind, ShapeKind::Line | ShapeKind::Curve) => {
                vec![(figure.arrow(pen, options.arrowheads), own)]
            }
            Filling::Outline => vec![(figure.outline(pen), own)],
            // The inside reaches under the line, where it would show through.
            Filling::Both if own.a < 255 => {
                let outline = figure.outline(pen);
                vec![(figure.inside(pen).without(&outline), other), (outline, own)]
            }
            Filling::Both => vec![(figure.inside(pen), other), (figure.outline(pen), own)],
            Filling::Filled => vec![(figure.inside(Pen { width: 0, ..pen }), own)],
        };
        Arc::new(Overlay::new(regions, scale))
    }

    /// Brings the overlay up to date. A polygon stays open until its last corner is placed.
    fn redraw(&mut self, Context { scene, options }: Context<'_>) {
        let figure = match (&self.state, self.kind) {
            (ShapeState::Drawing { points, closing: false, .. }, ShapeKind::Polygon) => {
                Figure::Lines(points.clone())
            }
            _ => self.geometry().figure(),
        };
        self.overlay = self.paint(&figure, options, scene.picture().rect());
        self.width = options.line_width;
    }
}

impl Gesture for ShapeGesture {
    fn press(&mut self, context: Context<'_>, pointer: Pointer) -> Result<Status, Error> {
        match (self.handle_at(pointer), &mut self.state) {
            (None, ShapeState::Editable { .. }) => return Ok(Status::GivesWay),
            (Some(handle), ShapeState::Editable { geometry, drag }) => {
                *drag = Some(Box::new(HandleDrag::new(handle, geometry.frame(), pointer)))
            }
            (_, ShapeState::Drawing { points, closing, .. }) => {
                if self.kind == ShapeKind::Polygon {
                    // One that began with a click, not a drag, has its first corner twice.
                    points.dedup();
                    let is_on = |corner: Point| pointer.is_near(Position::middle_of(corner));
                    *closing = matches!(points[..], [first, _, .., last] if is_on(first) || is_on(last));
                }
                if !*closing {
                    points.push(pointer.pixel());
                }
            }
        }
        self.drag(context, &[pointer])?;
        Ok(Status::Continues)
    }

    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        match (&mut self.state, path.last()) {
            (ShapeState::Editable { drag: Some(drag), .. }, _) => drag.follow(path),
            (ShapeState::Drawing { points, closing: false, click }, Some(pointer)) => {
                click.take_if(|click| pointer.is_drag_from(*click));
                if let [earlier @ .., before, last] = &mut points[..] {
                    *last = match self.kind {
                        ShapeKind::Curve if !earlier.is_empty() => pointer.pixel(),
                        ShapeKind::Line | ShapeKind::Curve | ShapeKind::Polygon => pointer.line_end(*before),
                        ShapeKind::Box(_) => pointer.box_end(*before),
                    };
                }
            }
            _ => {}
        }
        self.restyle(context)
    }

    fn release(&mut self, _: Context<'_>) -> Status {
        if let ShapeState::Drawing { points, closing, click } = &self.state {
            let needs_more = match self.kind {
                ShapeKind::Curve => points.len() < 4,
                ShapeKind::Polygon => !closing,
                ShapeKind::Line | ShapeKind::Box(_) => false,
            };
            // A dot has nothing to edit.
            if click.is_some() || (!needs_more && bounds(points).size().area() == 1) {
                return Status::Ends;
            } else if needs_more {
                return Status::Continues;
            }
        }
        self.state = ShapeState::Editable { geometry: self.geometry(), drag: None };
        Status::Continues
    }

    fn escape(&mut self, context: Context<'_>) -> Escape {
        let ShapeState::Editable { drag, .. } = &mut self.state else { return Escape::Cancels };
        if drag.take().is_none() {
            return Escape::Finishes;
        }
        self.redraw(context);
        Escape::Stays
    }

    fn nudge(&mut self, context: Context<'_>, by: Point) -> Nudge {
        let ShapeState::Editable { geometry, drag: None } = &mut self.state else { return Nudge::Ignored };
        *geometry = geometry.in_frame(geometry.frame().moved(by));
        self.redraw(context);
        Nudge::Moved
    }

    fn effect(&self, Context { scene, options }: Context<'_>, _: Ending) -> Effect {
        let overlay = match self.state {
            ShapeState::Drawing { .. } => {
                self.paint(&self.geometry().figure(), options, scene.picture().rect())
            }
            ShapeState::Editable { .. } => self.overlay.clone(),
        };
        Effect::Lay(self.name, overlay)
    }

    fn restyle(&mut self, context: Context<'_>) -> Result<(), Error> {
        self.redraw(context);
        Ok(())
    }

    fn liftable_shape(&self, Context { options, .. }: Context<'_>) -> Option<LiftableShape> {
        let ShapeState::Editable { geometry, .. } = &self.state else { return None };
        // A line has no level form: its slope is how it was drawn.
        let frame = geometry.frame();
        let degrees = if matches!(geometry, Geometry::Line(_)) { 0.0 } else { frame.degrees };
        let level = geometry.in_frame(frame.turned_to(frame.degrees - degrees));
        let everywhere = Rect::default().grown(Size::MAX_SIDE as i32);
        let [level, shown] = [&level, geometry].map(|shape| self.paint(&shape.figure(), options, everywhere));
        // Clear paint erases, which floating pixels cannot do.
        let erases = shown.regions.iter().any(|(_, colour)| colour.a == 0);
        (!erases && !shown.bounds().is_empty()).then_some(LiftableShape {
            name: self.name,
            level,
            shown,
            centre: frame.centre,
            degrees,
        })
    }

    fn overlay(&self) -> Option<&Arc<Overlay>> {
        Some(&self.overlay)
    }

    fn pending_edit(&self) -> Option<PendingEdit> {
        let is_first_drag = matches!(&self.state, ShapeState::Drawing { points, .. } if points.len() <= 2);
        (!is_first_drag).then(|| PendingEdit::Shape(self.overlay.clone()))
    }

    fn handles(&self, pointer: Pointer) -> Vec<PlacedHandle> {
        let ShapeState::Editable { geometry, drag: None } = &self.state else { return Vec::new() };
        geometry.handles(pointer, self.width)
    }

    fn handle_at(&self, pointer: Pointer) -> Option<Handle> {
        match &self.state {
            ShapeState::Drawing { .. } => None,
            ShapeState::Editable { drag: Some(drag), .. } => Some(drag.handle),
            ShapeState::Editable { geometry, drag: None } => {
                let moves = pointer.button == Button::Left && geometry.holds(pointer, self.width);
                nearest(&self.handles(pointer), geometry.closed_frame(), pointer)
                    .or(moves.then_some(Handle::Move))
            }
        }
    }

    fn readout(&self) -> Option<String> {
        if let ShapeState::Editable { drag: Some(drag), .. } = &self.state { drag.readout() } else { None }
    }

    fn hint(&self) -> Option<&'static str> {
        const EDIT: &str =
            "Drag it or its handles, or change its colour or options. Enter or a click outside puts it down.";
        const BEND: &str = "Drag to bend the line, twice at most. Enter keeps it, Esc cancels.";
        const CORNER: &str = "Click the next corner. Double-click or Enter closes the shape, Esc cancels.";
        match (&self.state, self.kind) {
            (ShapeState::Editable { drag: Some(drag), .. }, _) => Some(drag.hint()),
            (ShapeState::Editable { drag: None, .. }, _) => Some(EDIT),
            (ShapeState::Drawing { .. }, ShapeKind::Curve) => Some(BEND),
            (ShapeState::Drawing { .. }, ShapeKind::Polygon) => Some(CORNER),
            (ShapeState::Drawing { .. }, ShapeKind::Line | ShapeKind::Box(_)) => None,
        }
    }

    fn decoration(&self) -> Option<Decoration> {
        match &self.state {
            ShapeState::Drawing { points, .. } => Some(Decoration::Measure(bounds(points))),
            ShapeState::Editable { .. } => self.geometry().closed_frame().map(Decoration::Around),
        }
    }
}

/// A shape that is ready to be made a floating selection, so that the wizard can turn it.
pub struct LiftableShape {
    /// The name of its step in the history.
    pub name: &'static str,
    /// The shape before it was turned, and as it is.
    level: Arc<Overlay>,
    shown: Arc<Overlay>,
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
        let frame = level.frame().turned_about(self.centre, self.degrees);
        let kind = if self.shown.scale > 1 { PictureKind::SoftGraphic } else { PictureKind::HardGraphic };
        Ok(level.showing(self.shown.bounds().origin(), pixels(&self.shown)?, frame, kind))
    }
}
