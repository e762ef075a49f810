//! A list whose rows can be dragged to another place.

use egui::{DragAndDrop, Id, Response, ScrollArea, Stroke, Ui, vec2};

use crate::ui::theme;

/// What is being dragged: a row of the list with this id.
struct DraggedRow {
    list: Id,
    row: usize,
}

/// A scrolling list of rows of one height. Only the rows in view are laid out.
pub struct ReorderList {
    pub id: Id,
    pub rows: usize,
    pub row_height: f32,
    /// The row that is brought into view whenever it is another one.
    pub chosen: usize,
}

impl ReorderList {
    /// `show_row` draws a row and returns its response, which must sense drags. Returns the row that has just been
    /// dropped, and the place that it is to have.
    pub fn show(
        self,
        ui: &mut Ui,
        mut show_row: impl FnMut(&mut Ui, usize) -> Response,
    ) -> Option<(usize, usize)> {
        const GAP: f32 = 2.0;
        ui.spacing_mut().item_spacing.y = GAP;
        let pitch = self.row_height + GAP;
        let list = ScrollArea::vertical().id_salt(self.id).auto_shrink(false);
        let shown = list.show_rows(ui, self.row_height, self.rows, |ui, rows| {
            let top = ui.max_rect().top() - pitch * rows.start as f32;
            for row in rows {
                if show_row(ui, row).drag_started_by(egui::PointerButton::Primary) {
                    DragAndDrop::set_payload(ui.ctx(), DraggedRow { list: self.id, row });
                }
            }
            let last_chosen = ui.data_mut(|data| data.get_temp::<usize>(self.id));
            if last_chosen != Some(self.chosen) {
                ui.data_mut(|data| data.insert_temp(self.id, self.chosen));
                let start = top + pitch * self.chosen as f32;
                let row = egui::Rect::from_x_y_ranges(ui.max_rect().x_range(), start..=start + pitch);
                ui.scroll_to_rect_animation(row, None, egui::style::ScrollAnimation::none());
            }
            self.follow_drag(ui, top, pitch)
        });
        shown.inner
    }

    /// Marks the gap that a dragged row would land in. `top` is where the first row lies, in view or not.
    fn follow_drag(&self, ui: &Ui, top: f32, pitch: f32) -> Option<(usize, usize)> {
        /// Within so many points of either end, the list scrolls.
        const EDGE: f32 = 24.0;
        let from = DragAndDrop::payload::<DraggedRow>(ui.ctx()).filter(|it| it.list == self.id)?.row;
        let view = ui.clip_rect();
        let pointer = ui.pointer_latest_pos().filter(|&at| view.expand(EDGE).contains(at))?;
        let gap = (((pointer.y - top) / pitch).round().max(0.0) as usize).min(self.rows);
        let line = Stroke::new(2.0, theme::colours(ui).accent);
        ui.painter().hline(ui.max_rect().x_range(), top + pitch * gap as f32, line);
        let beyond = pointer.y - pointer.y.min(view.bottom() - EDGE).max(view.top() + EDGE);
        if beyond != 0.0 {
            ui.scroll_with_delta_animation(vec2(0.0, -beyond / 2.0), egui::style::ScrollAnimation::none());
            ui.request_repaint();
        }
        let to = gap - usize::from(gap > from);
        (ui.input(|input| input.pointer.any_released()) && from < self.rows && to != from)
            .then_some((from, to))
    }
}
