//! The wizard's replay, drawn on the canvas.
//!
//! The replay counts from the middle of its own stage. [`Staging`] lays that stage on the picture, so that
//! one view, with its zoom and panning, serves both.

use egui::{Color32, Pos2, Response, Stroke, Ui, pos2};

use super::marks::{closed, dashed};
use super::stage_input::{self, StageDrag};
use super::stage_pivot::PivotControl;
use super::stills::{Stills, StillsWanted};
use super::view::{View, ViewBox};
use super::{DrawContext, draw_empty_canvas};
use super::{guides, straightening};
use crate::draw::corner_positions;
use crate::editor::{Mode, Playback, Wizard, WizardAction};
use crate::raster::{Point, Position, Rect, Size};
use crate::replay::{Pose, Replay, StagePosition};
use crate::transform::{Angle, Matrix};
use crate::ui::{Actions, texture, theme};

/// What the canvas keeps while the wizard is open.
pub struct ReplayView {
    /// The view and the picture's size when the wizard opened, to go back to.
    pub view_before: View,
    pub size_before: Size,
    stills: Stills,
    drag: Option<StageDrag>,
    pivot: PivotControl,
    /// What was last kept in view.
    shown: Option<ViewBox>,
}

/// How the replay stands on the picture in one frame.
pub struct Staging<'a> {
    replay: &'a Replay,
    pose: Pose,
    /// The player's position, in steps. It is `None` while the plan for a new angle is being found, and
    /// the pose is that angle's true rotation.
    position: Option<f64>,
    /// The point of the picture on which the middle of the stage lies.
    centre: Position,
}

/// The block of the picture that is rotated, before it is.
pub fn subject_bounds(wizard: &Wizard) -> Rect {
    wizard.selection().unwrap_or(wizard.picture().rect())
}

impl<'a> Staging<'a> {
    /// It is `None` until the first plan is ready.
    fn of(wizard: &'a Wizard, pivot: &PivotControl) -> Option<Self> {
        let replay = &wizard.planned()?.replay;
        let choices = wizard.choices();
        let (pose, position) = match choices.angle.parse::<Angle>() {
            _ if pivot.is_dragged() => (replay.pose(0.0), Some(0.0)),
            Ok(angle)
                if angle != replay.plan().angle()
                    && choices.mode != Mode::Own
                    && wizard.problem().is_none() =>
            {
                (replay.unplanned_pose(angle, choices.canvas), None)
            }
            _ => (replay.pose(wizard.player().position()), Some(wizard.player().position())),
        };
        Some(Self { replay, pose, position, centre: subject_bounds(wizard).centre() })
    }

    /// The step that stands still on show, if one does.
    fn resting_step(&self) -> Option<usize> {
        self.position.filter(|position| position.fract() == 0.0).map(|position| position as usize)
    }

    fn on_picture(&self, StagePosition { x, y }: StagePosition) -> Position {
        self.centre + [x, y]
    }

    /// The point of the stage that lies on a point of the picture.
    fn on_stage(&self, position: Position) -> StagePosition {
        StagePosition::new(position - self.centre)
    }

    /// The point of the original that has come to lie on a point of the picture.
    pub fn to_original(&self, position: Position) -> Position {
        self.replay.size(0).rect().centre() + self.pose.picture.own_place(self.on_stage(position))
    }

    /// The point of the picture on which a point of the original has come to lie.
    pub fn locate(&self, original: Position) -> Position {
        self.on_picture(self.pose.picture.to_stage(original - self.replay.size(0).rect().centre()))
    }

    /// Where the four sides of the original lie.
    pub fn sides(&self) -> [[Position; 2]; 4] {
        let corners = self.replay.outline(&self.pose).map(|corner| self.on_picture(corner));
        [0, 1, 2, 3].map(|corner| [corners[corner], corners[(corner + 1) % 4]])
    }

    /// The pixels of a step at rest that are on screen.
    fn visible_part(&self, view: &View, step: usize) -> Rect {
        let size = self.replay.size(step);
        let at_rest = self.replay.step_map(&self.replay.pose(step as f64), step);
        let [first, last] = [view.screen.min, view.screen.max].map(|corner| {
            let on_stage = self.on_stage(view.picture_from_screen(corner));
            let Position { x, y } = size.rect().centre() + at_rest.own_place(on_stage);
            Point::new(x.clamp(-1e9, 1e9) as i32, y.clamp(-1e9, 1e9) as i32)
        });
        Rect::spanning(first, last).intersect(size.rect())
    }
}

impl ReplayView {
    pub fn new(view_before: View, size_before: Size) -> Self {
        Self {
            view_before,
            size_before,
            stills: Stills::default(),
            drag: None,
            pivot: PivotControl::default(),
            shown: None,
        }
    }

    /// What must stay in view. It does not change while the replay runs, the dial turns or a skew is dragged.
    pub fn view_box(&mut self, wizard: &Wizard, picture: ViewBox, around: super::Surroundings) -> ViewBox {
        if let (Some(StageDrag::Skew(_)), Some(shown)) = (self.drag, self.shown) {
            return shown;
        }
        let original = wizard.picture().size().to_f64();
        let sides = match wizard.planned().map(|planned| &planned.replay) {
            _ if around.dial_held => [original[0].hypot(original[1]); 2],
            Some(replay) if wizard.player().has_started() => replay.extent(),
            Some(replay) => replay.final_extent(),
            None => original,
        };
        let stage = ViewBox { centre: subject_bounds(wizard).centre(), sides };
        // A selection is shown with some of its surroundings, or all of them if that is no more.
        let near = ViewBox { sides: sides.map(|side| side * 2.0), ..stage };
        let all = stage.union(picture);
        *self.shown.insert(match wizard.selection() {
            None => stage,
            Some(_) if near.sides[0] < all.sides[0] && near.sides[1] < all.sides[1] => near,
            Some(_) => all,
        })
    }

    /// Runs the player on, and turns what the pointer does into actions.
    pub fn interact(
        &mut self,
        ui: &Ui,
        response: &Response,
        view: &mut View,
        wizard: &Wizard,
        actions: &mut Actions,
    ) {
        if wizard.player().is_moving() {
            // After a pause the last frame was long ago.
            let seconds = ui.input(|input| input.stable_dt).min(0.25);
            actions.push(WizardAction::Player(Playback::Advance(seconds.into())).into());
            ui.request_repaint();
        }
        if response.drag_started() {
            response.request_focus();
        }
        if self.drag.is_none() && self.pivot.interact(ui, response, view, wizard, actions) {
            return;
        }
        let Some(staging) = Staging::of(wizard, &self.pivot) else { return };
        self.drag = self.drag.or_else(|| StageDrag::begin(ui, response, view, wizard, &staging));
        match &mut self.drag {
            Some(drag) => actions.extend(drag.follow(response, view, &staging).map(Into::into)),
            None => stage_input::plain_drag(response, view, wizard, &staging, actions),
        }
        if !response.dragged() {
            self.drag = None;
        }
    }

    /// Draws the replay at its layer's `opacity`, then has the layers above it drawn, and then the aids. Returns
    /// whether it had a texture to draw yet.
    pub fn draw(
        &mut self,
        drawing: &DrawContext<'_>,
        wizard: &Wizard,
        opacity: f32,
        draw_upper: &mut dyn FnMut(),
    ) -> bool {
        let DrawContext { ui, painter, view, editor, to_srgb, .. } = *drawing;
        let (Some(planned), Some(mut staging)) = (wizard.planned(), Staging::of(wizard, &self.pivot)) else {
            return false;
        };
        let at_rest = staging.resting_step().is_some();
        if at_rest {
            // The step's pixels are lined up with the screen's.
            let corner = staging.on_picture(staging.pose.canvas_corners()[0]) - Position::default();
            staging.centre = staging.centre + corner.map(|at| (at * view.zoom).round() / view.zoom - at);
        }
        let Staging { replay, ref pose, position, .. } = staging;
        let step = position.unwrap_or(0.0) as usize;
        let in_view = staging.visible_part(view, step);
        let close_up = (at_rest && !view.fitting).then_some(in_view);
        self.stills.update(ui.ctx(), &StillsWanted { planned, step, close_up, view, to_srgb }, editor);

        let whole = |step: usize| self.stills.showing(step, replay.size(step).rect());
        let exact = if at_rest { self.stills.showing(step, in_view) } else { None };
        let Some((part, texture)) = exact.or_else(|| (0..=step).rev().find_map(whole)) else { return false };

        let on_screen = |at| view.screen_from_picture(staging.on_picture(at));
        let canvas = pose.canvas_corners().map(on_screen);
        let bounds = egui::Rect::from_points(&canvas);
        let inside = painter.with_clip_rect(bounds.intersect(painter.clip_rect()));
        if wizard.selection().is_some() {
            painter.line(closed(canvas), Stroke::new(1.0, theme::colours(ui).weak.gamma_multiply(0.6)));
        } else if pose.canvas_map.matrix == Matrix::IDENTITY {
            draw_empty_canvas(drawing, bounds, view.screen.center());
        } else {
            texture::checkerboard(painter, canvas, view.screen.center());
        }
        // A step at rest has its background in its pixels.
        if exact.is_none() {
            inside.add(texture::plain_quad(canvas, texture::colour(replay.background())));
        }
        let step_map = replay.step_map(pose, part.step);
        let middle = replay.size(part.step).rect().centre();
        let corners = corner_positions(part.rect).map(|at| step_map.to_stage(at - middle));
        // The last texel each way may stand for fewer pixels than the rest.
        let reach = texture.size_vec2() * part.reduce as f32;
        let used = pos2(part.rect.width() as f32 / reach.x, part.rect.height() as f32 / reach.y);
        let from = texture::corners(egui::Rect::from_min_max(Pos2::ZERO, used));
        let mut on_layer = inside.clone();
        on_layer.multiply_opacity(opacity);
        texture::quad(&on_layer, texture, corners.map(on_screen), from);
        draw_upper();

        if staging.resting_step() != Some(replay.end()) {
            let outline = closed(replay.outline(pose).map(on_screen));
            inside.line(outline, Stroke::new(1.0, Color32::from_black_alpha(70)));
        }
        if !self.pivot.is_dragged() {
            draw_aids(drawing, wizard, &staging);
        }
        self.pivot.draw(drawing, wizard);
        if wizard.choices().draws_level_line {
            straightening::draw_evidence(drawing, &inside, wizard, &staging);
        }
        if !wizard.player().has_started()
            && let Some((_, original)) = whole(0)
        {
            straightening::draw_cut_off_ink(drawing, wizard, &staging, original);
        }
        stage_input::draw(painter, theme::colours(ui).accent, view, wizard, &staging, self.drag);
        true
    }
}

/// Draws what explains the replay: the true rotation's outline, the guides, the figures and the close-up's box.
fn draw_aids(
    &DrawContext { painter, view, editor, .. }: &DrawContext<'_>,
    wizard: &Wizard,
    staging: &Staging<'_>,
) {
    let Staging { replay, ref pose, position, .. } = *staging;
    let on_screen = |at| view.screen_from_picture(staging.on_picture(at));
    if !wizard.choices().draws_level_line {
        let target = if position.is_some() { replay.target() } else { replay.outline(pose) };
        dashed(painter, &closed(target.map(on_screen)), Stroke::new(1.5, theme::TARGET), 8.0);
    }
    if wizard.player().has_started()
        && !editor.settings().hide_guides
        && let Some(position) = position
    {
        guides::draw(painter, replay.guides(position), on_screen);
    }
    if wizard.aids().figures {
        for figure in replay.circle_and_square(pose.picture) {
            guides::line(painter, closed(figure.into_iter().map(on_screen)), theme::FIGURE);
        }
    }
    if let Some(spot) = wizard.aids().close_up {
        let corners = replay.close_up_corners(spot).map(|at| pose.picture.to_stage(at));
        guides::line(painter, closed(corners.map(on_screen)), theme::FIGURE);
    }
}
