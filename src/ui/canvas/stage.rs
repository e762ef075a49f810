//! The wizard's replay, drawn on the canvas.

use egui::{Color32, Painter, Pos2, Response, Stroke, Ui, pos2, vec2};

use super::guides;
use super::handling::Handling;
use super::marks::{closed, dashed};
use super::stills::{Stills, Wanted};
use super::view::{Area, View};
use crate::editor::{Editor, Mode, Playback, Wizard, WizardAction};
use crate::file::ToSrgb;
use crate::raster::{Point, Position, Rect, Size};
use crate::replay::{Pose, Replay, StagePosition};
use crate::transform::{Angle, Canvas, Matrix};
use crate::ui::{Actions, texture, theme};

pub struct Stage {
    pub view_before: View,
    pub size_before: Size,
    stills: Stills,
    handling: Handling,
    /// What was last kept in view.
    area: Option<Area>,
}

/// Where in the picture the replay's centre lies.
pub fn centre(wizard: &Wizard) -> Position {
    Area::of(wizard.selection().unwrap_or(wizard.picture().rect())).centre
}

/// What must stay in view. It does not change while the replay runs or the dial turns.
pub fn area(wizard: &Wizard, picture: Area, dial_held: bool) -> Area {
    let original = wizard.picture().size().to_f64();
    let sides = match wizard.planned().map(|planned| &planned.replay) {
        _ if dial_held => [original[0].hypot(original[1]); 2],
        Some(replay) if wizard.player().has_started() => replay.extent(),
        Some(replay) => replay.final_extent(),
        None => original,
    };
    let stage = Area { centre: centre(wizard), sides };
    // A selection is shown with some of its surroundings, or all of them if that is no more.
    let (near, all) = (Area { sides: sides.map(|side| side * 2.0), ..stage }, stage.union(picture));
    match wizard.selection() {
        None => stage,
        Some(_) if near.sides[0] < all.sides[0] && near.sides[1] < all.sides[1] => near,
        Some(_) => all,
    }
}

/// Where things are. While the plan for a new angle is being found, that is its true rotation.
pub fn pose(wizard: &Wizard, replay: &Replay) -> (Pose, Option<f64>) {
    let position = wizard.player().position();
    match wizard.choices().angle.parse::<Angle>() {
        Ok(angle)
            if angle != replay.plan().angle()
                && wizard.choices().mode != Mode::Own
                && wizard.problem().is_none() =>
        {
            (replay.true_pose(angle, wizard.choices().canvas == Canvas::Expand), None)
        }
        _ => (replay.pose(position), Some(position)),
    }
}

impl Stage {
    pub fn new(view_before: View, size_before: Size) -> Self {
        Self { view_before, size_before, stills: Stills::default(), handling: Handling::Nothing, area: None }
    }

    /// What to keep in view, which must not change under a hand that is skewing the picture.
    pub fn steadied(&mut self, area: Area) -> Area {
        *self
            .area
            .insert(self.area.filter(|_| matches!(self.handling, Handling::Skew { .. })).unwrap_or(area))
    }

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
        self.handling.interact(ui, response, view, wizard, actions);
    }

    /// Returns whether it had anything to draw yet.
    pub fn draw(
        &mut self,
        ui: &Ui,
        painter: &Painter,
        view: &View,
        wizard: &Wizard,
        to_srgb: Option<&ToSrgb>,
        editor: &Editor,
    ) -> bool {
        let Some(planned) = wizard.planned() else { return false };
        let replay = &planned.replay;
        let (pose, position) = pose(wizard, replay);
        let (step, at_rest) =
            position.map_or((0, false), |position| (position as usize, position.fract() == 0.0));

        // At rest, the step's pixels are lined up with the screen's.
        let mut centre = centre(wizard);
        if at_rest {
            let corner = centre + pose.canvas.map(|side| -side / 2.0) - Position::default();
            centre = centre + corner.map(|corner| (corner * view.zoom).round() / view.zoom - corner);
        }
        let on_screen = |StagePosition { x, y }| view.screen_from_picture(centre + [x, y]);
        let in_view = visible_part(view, replay, step, centre);
        let close_up = (at_rest && !view.fitting).then_some(in_view);
        self.stills.update(ui.ctx(), &Wanted { planned, step, close_up, view, to_srgb }, editor);

        let whole = |step: usize| self.stills.showing(step, replay.size(step).rect());
        let exact = self.stills.showing(step, in_view).filter(|_| at_rest);
        let Some((patch, texture)) = exact.or_else(|| (0..=step).rev().find_map(whole)) else { return false };

        let sheet = StagePosition::corners(pose.canvas_matrix, pose.canvas).map(on_screen);
        let upright = pose.canvas_matrix == Matrix::IDENTITY;
        let bounds = egui::Rect::from_points(&sheet);
        let inside = painter.with_clip_rect(bounds.intersect(painter.clip_rect()));
        if wizard.selection().is_none() {
            let shown = bounds.intersect(view.screen.expand(32.0));
            if upright {
                super::sheet_edge(ui, painter, shown);
            }
            texture::checkerboard(
                painter,
                if upright { texture::corners(shown) } else { sheet },
                view.screen.center(),
            );
        } else {
            painter.line(closed(sheet), Stroke::new(1.0, theme::colours(ui).weak.gamma_multiply(0.6)));
        }
        if exact.is_none() {
            inside.add(texture::mesh(
                egui::TextureId::default(),
                sheet,
                [egui::epaint::WHITE_UV; 4],
                texture::colour(replay.background()),
            ));
        }
        let (stage_from_step, half) = (
            replay.stage_from_step(&pose, patch.step),
            replay.size(patch.step).to_f64().map(|side| side / 2.0),
        );
        let places = patch.rect.corners().map(|(x, y)| {
            on_screen(StagePosition::new(
                stage_from_step.apply([f64::from(x) - half[0], f64::from(y) - half[1]]),
            ))
        });
        // The last texel each way may stand for fewer pixels than the rest.
        let reach = texture.size_vec2() * patch.reduce as f32;
        let used = egui::Rect::from_min_max(
            Pos2::ZERO,
            pos2(patch.rect.width() as f32 / reach.x, patch.rect.height() as f32 / reach.y),
        );
        texture::quad(&inside, texture, places, texture::corners(used));

        let target = if position.is_some() { replay.target() } else { replay.outline(&pose) };
        if !at_rest || step < replay.end() {
            inside.line(
                closed(replay.outline(&pose).map(on_screen)),
                Stroke::new(1.0, Color32::from_black_alpha(70)),
            );
        }
        if !wizard.choices().straightening {
            dashed(painter, &closed(target.map(on_screen)), Stroke::new(1.5, theme::TARGET), 8.0);
        }
        if let Some(position) =
            position.filter(|_| wizard.player().has_started() && !editor.settings().hide_guides)
        {
            guides::draw(painter, replay.guides(position), on_screen);
        }
        if wizard.aids().figures {
            for figure in replay.figures(pose.stage_from_original) {
                guides::line(
                    painter,
                    closed(figure.into_iter().map(on_screen).collect::<Vec<_>>()),
                    theme::FIGURE,
                );
            }
        }
        self.handling.draw(ui, painter, view, wizard);
        if let Some(spot) = wizard.aids().close_up {
            let corners = replay
                .close_up_corners(spot)
                .map(|corner| on_screen(StagePosition::new(pose.stage_from_original.apply(corner))));
            guides::line(painter, closed(corners), theme::FIGURE);
        }
        if wizard.choices().straightening {
            guides::grid(&inside, view.screen);
            let words = match wizard.levelling() {
                Some(Some(_)) => {
                    "Check it against the grid. To correct it, drag a line or press Up and Down."
                }
                Some(None) => {
                    "There is nothing to go by. Drag along something that should be level or upright."
                }
                None => "Drag along something that should be level or upright.",
            };
            prompt(ui, painter, view, words);
        }
        true
    }
}

/// The pixels of a step at rest that are on screen.
fn visible_part(view: &View, replay: &Replay, step: usize, centre: Position) -> Rect {
    let (size, pixel) = (replay.size(step), replay.pixel(step));
    let corner = |pos: Pos2| {
        let place = view.picture_from_screen(pos) - centre;
        let [x, y] = [0, 1].map(|i| (place[i] / pixel + size.to_f64()[i] / 2.0).clamp(-1e9, 1e9) as i32);
        Point::new(x, y)
    };
    Rect::spanning(corner(view.screen.min), corner(view.screen.max)).intersect(size.rect())
}

fn prompt(ui: &Ui, painter: &Painter, view: &View, text: &str) {
    let words = painter.layout(
        text.into(),
        egui::FontId::proportional(13.0),
        Color32::WHITE,
        view.screen.width() - 40.0,
    );
    let rect = egui::Align2::CENTER_TOP.anchor_size(view.screen.center_top() + vec2(0.0, 16.0), words.size());
    painter.rect_filled(rect.expand2(vec2(12.0, 6.0)), 14, theme::colours(ui).accent);
    painter.galley(rect.min, words, Color32::WHITE);
}
