//! What the pointer does on a replay: draw a line to level, skew by hand, or place the close-up.

use egui::{Color32, CursorIcon, Painter, PointerButton, Pos2, Response, Stroke, Ui};

use super::stage::Staging;
use super::view::View;
use crate::draw::distance_to_segment;
use crate::editor::{Aids, DraggableSkew, Wizard, WizardAction};
use crate::raster::Position;
use crate::transform::Axis;
use crate::ui::Actions;

/// A shorter drag, in points, is a slip and not a line.
const SHORTEST_LINE: f32 = 8.0;
/// How near the picture's edge counts as on it, in points.
const EDGE_REACH: f64 = 14.0;
/// Close to the still line the least move would be a great many degrees, so a skew is dragged as if from
/// at least this many points away.
const SHORTEST_LEVER: f64 = 60.0;

/// A drag on the replay, from press to release.
#[derive(Clone, Copy)]
pub enum StageDrag {
    /// The line being drawn to straighten by, on screen.
    Line([Pos2; 2]),
    Skew(SkewDrag),
}

/// A drag of the picture's edge, which changes one skew of an own recipe.
#[derive(Clone, Copy)]
pub struct SkewDrag {
    /// The skew as it was at the press.
    skew: DraggableSkew,
    start: Position,
    /// How far from the still line it was taken hold of, in pixels of the picture.
    lever: f64,
}

impl StageDrag {
    /// Sets the cursor, and returns the drag that this frame's press begins, if it begins one.
    pub fn begin(
        ui: &Ui,
        response: &Response,
        view: &View,
        wizard: &Wizard,
        staging: &Staging,
    ) -> Option<Self> {
        let press = ui.input(|input| input.pointer.press_origin());
        if wizard.choices().draws_level_line {
            if response.hovered() {
                ui.set_cursor_icon(CursorIcon::Crosshair);
            }
            return Some(Self::Line([press?, response.interact_pointer_pos()?]));
        }
        let skew = wizard.draggable_skew()?;
        let axis = skew.axis;
        let on_edge = |at| {
            staging.sides().iter().any(|&side| distance_to_segment(at, side) <= EDGE_REACH * view.point())
        };
        if response.hover_pos().is_some_and(|pos| on_edge(view.picture_from_screen(pos))) {
            ui.set_cursor_icon(match axis {
                Axis::Horizontal => CursorIcon::ResizeHorizontal,
                Axis::Vertical => CursorIcon::ResizeVertical,
            });
        }
        let start = view.picture_from_screen(press?);
        let distance = (start - staging.locate(wizard.pivot()))[axis.other() as usize];
        let lever = distance.abs().max(SHORTEST_LEVER * view.point()).copysign(distance);
        let drag = SkewDrag { skew, start, lever };
        (response.drag_started_by(PointerButton::Primary) && on_edge(start)).then_some(Self::Skew(drag))
    }

    /// Follows the pointer, and returns what that asks of the wizard.
    pub fn follow(&mut self, response: &Response, view: &View, staging: &Staging) -> Option<WizardAction> {
        let pointer = response.interact_pointer_pos()?;
        match self {
            Self::Line([start, end]) => {
                *end = pointer;
                let [from, to] = [*start, *end].map(|pos| staging.to_original(view.picture_from_screen(pos)));
                let is_drawn = !response.dragged() && start.distance(*end) >= SHORTEST_LINE;
                is_drawn.then_some(WizardAction::Level(to - from))
            }
            &mut Self::Skew(SkewDrag { skew: DraggableSkew { index, axis, tangent }, start, lever }) => {
                let slid = (view.picture_from_screen(pointer) - start)[axis as usize];
                let degrees = (tangent - slid / lever).atan().to_degrees().round() as i64;
                Some(WizardAction::SetSkew { index, degrees })
            }
        }
    }
}

/// What any other drag does: it places the close-up if that is on show, and otherwise pans.
pub fn plain_drag(
    response: &Response,
    view: &mut View,
    wizard: &Wizard,
    staging: &Staging,
    actions: &mut Actions,
) {
    let is_held =
        response.dragged_by(PointerButton::Primary) || response.drag_stopped_by(PointerButton::Primary);
    match response.interact_pointer_pos() {
        Some(pointer) if is_held && wizard.aids().close_up.is_some() => {
            let spot = (staging.to_original(view.picture_from_screen(pointer)) + [0.5; 2]).pixel();
            actions.push(WizardAction::Show(Aids { close_up: Some(spot), ..wizard.aids() }).into());
        }
        Some(_) if is_held && !view.fitting => view.pan(response.drag_delta()),
        _ => {}
    }
}

/// Draws the line that is being dragged, or a handle on each of the two sides that a skew moves most.
pub fn draw(
    painter: &Painter,
    accent: Color32,
    view: &View,
    wizard: &Wizard,
    staging: &Staging,
    drag: Option<StageDrag>,
) {
    if let Some(StageDrag::Line(line)) = drag {
        painter.line_segment(line, Stroke::new(4.0, Color32::WHITE));
        painter.line_segment(line, Stroke::new(2.0, accent));
    }
    if !wizard.player().is_moving()
        && let Some(DraggableSkew { axis, .. }) = wizard.draggable_skew()
    {
        let mut middles = staging.sides().map(|[from, to]| from + (to - from).map(|gap| gap / 2.0));
        let distance = |at: &Position| (*at - staging.locate(wizard.pivot()))[axis.other() as usize].abs();
        middles.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        for &handle in &middles[..2] {
            painter.circle(view.screen_from_picture(handle), 6.0, Color32::WHITE, Stroke::new(2.0, accent));
        }
    }
}
