//! What the pointer does on a replay: draw a line to level, skew by hand, or place the close-up.

use egui::{CursorIcon, Painter, PointerButton, Pos2, Response, Stroke, Ui};

use super::stage::{centre, pose};
use super::view::View;
use crate::editor::{Aids, Wizard, WizardAction};
use crate::raster::Position;
use crate::replay::StagePosition;
use crate::transform::{Axis, Matrix};
use crate::ui::{Actions, theme};

/// A shorter drag, in points, is a slip and not a line.
const SHORTEST_LINE: f32 = 8.0;
/// How near the picture's edge counts as on it, in points.
const REACH: f32 = 14.0;

#[derive(Default)]
pub enum Handling {
    #[default]
    Nothing,
    /// The line being drawn to straighten by.
    Line([Pos2; 2]),
    Skew {
        index: usize,
        axis: Axis,
        tangent: f64,
        start: StagePosition,
        lever: f64,
    },
}

fn distance_to_side(point: Pos2, [from, to]: [Pos2; 2]) -> f32 {
    let share = ((point - from).dot(to - from) / from.distance_sq(to).max(1e-6)).clamp(0.0, 1.0);
    point.distance(from.lerp(to, share))
}

/// The picture's sides on screen.
fn sides(view: &View, wizard: &Wizard) -> Vec<[Pos2; 2]> {
    let Some(replay) = wizard.planned().map(|planned| &planned.replay) else { return Vec::new() };
    let corners = replay
        .outline(&pose(wizard, replay).0)
        .map(|at| view.screen_from_picture(centre(wizard) + [at.x, at.y]));
    (0..4).map(|corner| [corners[corner], corners[(corner + 1) % 4]]).collect()
}

impl Handling {
    pub fn interact(
        &mut self,
        ui: &Ui,
        response: &Response,
        view: &mut View,
        wizard: &Wizard,
        actions: &mut Actions,
    ) {
        let shown = wizard
            .planned()
            .map_or(Matrix::IDENTITY, |planned| pose(wizard, &planned.replay).0.stage_from_original);
        let on_stage = |view: &View, pos| StagePosition::new(view.picture_from_screen(pos) - centre(wizard));
        let (pointer, origin) =
            (response.interact_pointer_pos(), ui.input(|input| input.pointer.press_origin()));
        if wizard.choices().straightening {
            if response.hovered() {
                ui.set_cursor_icon(CursorIcon::Crosshair);
            }
            let start = if let Self::Line([start, _]) = *self { Some(start) } else { origin };
            if let Some((start, pointer)) = start.zip(pointer) {
                *self = Self::Line([start, pointer]);
            }
        } else if let (Self::Nothing, Some((index, axis, tangent))) = (&*self, wizard.skew_in_hand()) {
            let on_edge = |pos: &Pos2| {
                sides(view, wizard).into_iter().any(|side| distance_to_side(*pos, side) <= REACH)
            };
            if response.hover_pos().filter(on_edge).is_some() {
                ui.set_cursor_icon(if axis == Axis::Horizontal {
                    CursorIcon::ResizeHorizontal
                } else {
                    CursorIcon::ResizeVertical
                });
            }
            if let Some(start) =
                origin.filter(|pos| response.drag_started_by(PointerButton::Primary) && on_edge(pos))
            {
                // Close to the still line, the least move would be a great many degrees.
                let (start, least) = (on_stage(view, start), 60.0 * view.point());
                let distance = start.along(axis.other());
                *self = Self::Skew {
                    index,
                    axis,
                    tangent,
                    start,
                    lever: distance.abs().max(least).copysign(distance),
                };
            }
        }
        match (&*self, pointer) {
            (&Self::Skew { index, axis, tangent, start, lever }, Some(pointer)) => {
                let slid = on_stage(view, pointer).along(axis) - start.along(axis);
                actions.push(
                    WizardAction::SetSkew {
                        index,
                        degrees: (tangent - slid / lever).atan().to_degrees().round() as i64,
                    }
                    .into(),
                );
            }
            (&Self::Line([start, end]), _) if !response.dragged() && start.distance(end) >= SHORTEST_LINE => {
                actions.push(
                    WizardAction::Level(
                        shown.inverse().apply([(end.x - start.x).into(), (end.y - start.y).into()]),
                    )
                    .into(),
                );
            }
            (Self::Nothing, Some(pointer))
                if response.dragged_by(PointerButton::Primary)
                    || response.drag_stopped_by(PointerButton::Primary) =>
            {
                if wizard.aids().close_up.is_some() {
                    let StagePosition { x, y } = on_stage(view, pointer);
                    let spot =
                        (wizard.picture().rect().centre() + shown.inverse().apply([x, y]) + [0.5; 2]).pixel();
                    actions.push(WizardAction::Show(Aids { close_up: Some(spot), ..wizard.aids() }).into());
                } else if !view.fitting {
                    view.pan(response.drag_delta());
                }
            }
            _ => {}
        }
        if !response.dragged() {
            *self = Self::Nothing;
        }
    }

    pub fn draw(&self, ui: &Ui, painter: &Painter, view: &View, wizard: &Wizard) {
        let accent = theme::colours(ui).accent;
        if let Self::Line(line) = *self {
            painter.line_segment(line, Stroke::new(4.0, egui::Color32::WHITE));
            painter.line_segment(line, Stroke::new(2.0, accent));
        }
        // A handle on each of the two sides that the skew moves most.
        if let Some((_, axis, _)) = wizard.skew_in_hand().filter(|_| !wizard.player().is_moving()) {
            let (mut middles, middle): (Vec<Pos2>, Position) =
                (sides(view, wizard).iter().map(|[from, to]| from.lerp(*to, 0.5)).collect(), centre(wizard));
            let distance =
                |pos: &Pos2| (*pos - view.screen_from_picture(middle))[axis.other() as usize].abs();
            middles.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
            for &handle in middles.iter().take(2) {
                painter.circle(handle, 6.0, egui::Color32::WHITE, Stroke::new(2.0, accent));
            }
        }
    }
}
