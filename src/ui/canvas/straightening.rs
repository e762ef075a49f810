//! What Straighten shows over the picture: a grid, the lines that it went by, and ink that would be cut off.
//!
//! The lines turn with the picture. If the guess is right they follow print or uprights and agree with the
//! grid, so a wrong one is plain to see.

use egui::{Color32, FontId, Painter, Stroke, TextureHandle, Vec2, pos2};

use super::marks::{closed, pill};
use super::stage::Staging;
use super::{DrawContext, guides};
use crate::draw::corner_positions;
use crate::editor::Wizard;
use crate::ui::{texture, theme};

/// Draws the grid, the lines and what to do next. `inside` is clipped to the result's canvas.
pub fn draw_evidence(
    &DrawContext { ui, painter, view, .. }: &DrawContext<'_>,
    inside: &Painter,
    wizard: &Wizard,
    staging: &Staging<'_>,
) {
    guides::grid(inside, view.screen);
    for line in wizard.tilt_lines() {
        let ends = [line.from, line.to].map(|end| view.screen_from_picture(staging.locate(end)));
        inside.line_segment(ends, Stroke::new(3.0, theme::GUIDE_EDGE.gamma_multiply(0.6)));
        inside.line_segment(ends, Stroke::new(1.5, theme::GUIDE));
    }
    let words = match wizard.tilt() {
        Some(_) => "It went by the yellow lines. To correct it, drag along something level or upright.",
        None => "Drag along something that should be level or upright.",
    };
    let words =
        painter.layout(words.into(), FontId::proportional(13.0), Color32::WHITE, view.screen.width() - 40.0);
    pill(painter, view.screen.center_bottom(), Vec2::UP, words, theme::colours(ui).accent);
}

/// Draws the ink that falls off the canvas where it would lie, each piece in a red box. `original` is the
/// texture of the whole picture before its turn.
pub fn draw_cut_off_ink(
    &DrawContext { ui, painter, view, .. }: &DrawContext<'_>,
    wizard: &Wizard,
    staging: &Staging<'_>,
    original: &TextureHandle,
) {
    let [width, height] = wizard.picture().size().to_f64();
    let red = theme::colours(ui).error;
    for ink in wizard.cut_off_ink() {
        // However small it is, its box can be seen.
        let corners = corner_positions(ink.grown((4.0 * view.point()).ceil() as i32));
        let places = corners.map(|corner| view.screen_from_picture(staging.locate(corner)));
        texture::quad(
            painter,
            original,
            places,
            corners.map(|at| pos2((at.x / width) as f32, (at.y / height) as f32)),
        );
        painter.add(texture::plain_quad(places, red.gamma_multiply(0.2)));
        painter.line(closed(places), Stroke::new(1.5, red));
    }
}
