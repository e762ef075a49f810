//! The round control that sets the wizard's angle.

use egui::{Key, Response, Sense, Stroke, Ui, Vec2, vec2};

use super::focus_ring;
use crate::ui::theme;

/// A dial for an angle clockwise from straight up. Dragging gives whole degrees, or tenths with
/// Shift.
pub fn dial(ui: &mut Ui, degrees: &mut f64, side: f32) -> Response {
    let (rect, mut response) = ui.allocate_exact_size(vec2(side, side), Sense::drag());
    let before = *degrees;
    let step = if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 };
    let arm = response.interact_pointer_pos().map_or(Vec2::ZERO, |pointer| pointer - rect.center());
    if arm.length() > 3.0 {
        *degrees = (f64::from(arm.x.atan2(-arm.y)).to_degrees() / step).round() * step;
    }
    if response.has_focus() {
        let filter = egui::EventFilter { horizontal_arrows: true, ..Default::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        let presses = |key| ui.input(|input| input.num_presses(key)) as f64;
        *degrees += step * (presses(Key::ArrowRight) - presses(Key::ArrowLeft));
    }
    if *degrees != before {
        response.mark_changed();
    }
    response.widget_info(|| egui::WidgetInfo::slider(true, *degrees, "Angle dial"));

    let colours = theme::colours(ui);
    let painter = ui.painter();
    let centre = rect.center();
    let radius = side / 2.0 - 2.0;
    let at = |degrees: f32, share: f32| centre + Vec2::angled((degrees - 90.0).to_radians()) * radius * share;
    let rim = if response.hovered() { colours.accent } else { colours.line };
    painter.circle(centre, radius, colours.field, Stroke::new(1.0, rim));
    let shown = ((*degrees + 180.0).rem_euclid(360.0) - 180.0) as f32;
    let arc = (0..=48).map(|i| at(shown * i as f32 / 48.0, 0.45)).collect();
    painter.line(arc, Stroke::new(radius * 0.5, colours.chosen));
    for tick in (0..360).step_by(15) {
        let (inner, colour) = if tick % 90 == 0 { (0.78, colours.weak) } else { (0.86, colours.line) };
        painter.line_segment([at(tick as f32, inner), at(tick as f32, 0.95)], Stroke::new(1.0, colour));
    }
    painter.line_segment([centre, at(shown, 0.8)], Stroke::new(2.0, colours.accent));
    painter.circle_filled(centre, 2.5, colours.accent);
    painter.circle(at(shown, 0.8), 5.5, colours.accent, Stroke::new(1.5, colours.field));
    focus_ring(ui, &response);
    response
}
