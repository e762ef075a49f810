//! Zooming and panning by wheel, drag and scroll bar.

use egui::{CursorIcon, PointerButton, Rect, Response, Sense, Ui, Vec2};

use super::CanvasWidget;
use super::view::{View, ViewBox};
use crate::editor::Editor;
use crate::tools::ZoomStep;
use crate::ui::focus::canvas_id;
use crate::ui::keys::{self, Meaning};
use crate::ui::theme;

/// How thick a scroll bar is, in points.
const BAR: f32 = 12.0;
/// How much of a pinch or a turn of the wheel makes a step of zoom, as a logarithm.
const PINCH_STEP: f32 = 0.17;
/// How quickly the wizard's view settles, per second.
const EASE: f64 = 14.0;

impl CanvasWidget {
    /// Whether the left button moves the view instead of drawing.
    fn is_panning(&self, ui: &Ui, editor: &Editor) -> bool {
        editor.text().is_none()
            && self.input.held.is_none()
            && editor.wizard().is_none()
            && keys::is_held(ui.ctx(), &Meaning::Pan)
    }

    /// Moves the view over `content`. Returns whether the pointer is busy with that, on a scroll bar or
    /// with the panning key held.
    pub(super) fn navigate(
        &mut self,
        ui: &Ui,
        response: &Response,
        content: ViewBox,
        editor: &Editor,
    ) -> bool {
        let panning = self.is_panning(ui, editor);
        let view = &mut self.view;
        let has_pointer = response.contains_pointer() || self.input.held.is_some();
        let pointer = if has_pointer { ui.pointer_latest_pos() } else { None };
        if let Some(pointer) = pointer {
            self.pinch += ui.input(|input| input.zoom_delta()).ln();
            if self.pinch.abs() >= PINCH_STEP {
                let step = if self.pinch > 0.0 { ZoomStep::In } else { ZoomStep::Out };
                view.step(step, view.picture_from_screen(pointer));
                self.pinch =
                    (self.pinch - PINCH_STEP.copysign(self.pinch)).clamp(-PINCH_STEP / 4.0, PINCH_STEP / 4.0);
            }
            view.pan(if view.fitting { Vec2::ZERO } else { ui.input(|input| input.smooth_scroll_delta()) });
        }
        if response.dragged_by(PointerButton::Middle) || (response.dragged() && panning) {
            view.pan(response.drag_delta());
            view.fitting = false;
            ui.set_cursor_icon(CursorIcon::Grabbing);
        } else if response.hovered() && panning {
            ui.set_cursor_icon(CursorIcon::Grab);
        }

        let mut on_bar = false;
        for (axis, name) in ["Horizontal scroll bar", "Vertical scroll bar"].into_iter().enumerate() {
            let Some(bar) = ScrollBar::new(view, content, axis) else { continue };
            let thumb = ui.interact(bar.thumb, canvas_id().with(axis), Sense::DRAG);
            thumb.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ScrollBar, true, name));
            let mut by = [0.0; 2];
            by[axis] = f64::from(thumb.drag_delta()[axis]) * bar.pixels_per_point;
            view.centre = view.centre + by;
            on_bar |= thumb.dragged() || pointer.is_some_and(|pointer| bar.thumb.contains(pointer));
        }

        if !view.fitting {
            view.keep_near(content);
        } else if editor.wizard().is_none() {
            view.approach(content, 1.0);
        } else if view.approach(content, 1.0 - (-EASE * f64::from(ui.input(|input| input.stable_dt))).exp()) {
            ui.request_repaint();
        }
        self.hover = pointer.map(|pointer| view.picture_from_screen(pointer));
        on_bar || panning
    }
}

/// The thumb of one scroll bar, as it lies on screen.
struct ScrollBar {
    thumb: Rect,
    /// Picture pixels that the view moves for each point that the thumb does.
    pixels_per_point: f64,
}

impl ScrollBar {
    /// `None` while everything fits on this axis.
    fn new(view: &View, content: ViewBox, axis: usize) -> Option<Self> {
        let track = view.screen.size()[axis] - BAR;
        let shown = f64::from(view.screen.size()[axis]) * view.point();
        let slack = view.slack(content)[axis];
        if view.fitting || content.sides[axis] <= shown {
            return None;
        }
        let length = (track * (shown / (shown + 2.0 * slack)) as f32).max(3.0 * BAR);
        let pixels_per_point = 2.0 * slack / f64::from((track - length).max(1.0));
        let mut thumb = Rect::from_min_max(view.screen.max - Vec2::splat(BAR), view.screen.max);
        thumb.min[axis] = view.screen.min[axis]
            + (((view.centre - content.centre)[axis] + slack) / pixels_per_point) as f32;
        thumb.max[axis] = thumb.min[axis] + length;
        Some(Self { thumb, pixels_per_point })
    }
}

pub fn draw_scroll_bars(ui: &Ui, view: &View, content: ViewBox) {
    let colours = theme::colours(ui);
    for bar in [0, 1].into_iter().filter_map(|axis| ScrollBar::new(view, content, axis)) {
        let fill = colours.weak.gamma_multiply(if ui.rect_contains_pointer(bar.thumb) { 1.0 } else { 0.7 });
        let outline = egui::Stroke::new(1.0, colours.panel);
        ui.painter().rect(bar.thumb.shrink(2.5), 4, fill, outline, egui::StrokeKind::Outside);
    }
}
