//! The magnified patch of a replay, beside the picture.

use std::sync::Arc;

use egui::{Align2, FontId, Rect, Stroke, StrokeKind, TextureHandle, Ui, Vec2, pos2, vec2};

use crate::editor::{Editor, Job, Planned};
use crate::file::ToSrgb;
use crate::raster::{Error, Point};
use crate::replay::CloseUp;
use crate::transform::Axis;
use crate::ui::{texture, theme};

/// Shows single pixels of each step, and slides their rows or columns as the step does.
#[derive(Default)]
pub struct CloseUpPanel {
    /// The plan and the spot that the steps below, or the job, are for.
    asked: Option<(Arc<Planned>, Point)>,
    job: Option<Job<Result<Vec<CloseUp>, Error>>>,
    steps: Vec<CloseUp>,
    /// The texture of one of the steps, with its number.
    texture: Option<(usize, TextureHandle)>,
}

impl CloseUpPanel {
    /// Has the close-ups for this plan and spot drawn on another thread, and takes them in when they
    /// are ready.
    pub fn follow(&mut self, planned: &Arc<Planned>, spot: Point, editor: &Editor) {
        if self.asked.as_ref().is_none_or(|(asked, at)| !Arc::ptr_eq(asked, planned) || *at != spot) {
            let planned = self.asked.insert((planned.clone(), spot)).0.clone();
            self.job =
                Some(Job::start(editor.workers(), move |progress| planned.replay.close_ups(spot, progress)));
        }
        if let Some(Ok(Ok(steps))) = Job::take_finished(&mut self.job) {
            self.steps = steps;
            self.texture = None;
        }
    }

    /// Draws a step, and the one after it `share` of the way done.
    pub fn draw(&mut self, ui: &mut Ui, (step, share): (usize, f64), to_srgb: Option<&ToSrgb>) {
        // A whole number of the screen's pixels to each of the finest.
        let scale = ui.pixels_per_point();
        let longest = ui.available_width().min(ui.content_rect().height() * 0.4);
        let length = (longest * scale / 32.0).floor() * 32.0 / scale;
        let (_, room) = ui.allocate_space(vec2(ui.available_width(), length + 22.0));
        let corner = pos2(room.center().x - length / 2.0, room.bottom() - length).round();
        let frame = Rect::from_min_size(corner, Vec2::splat(length));
        let painter = ui.painter();
        let slides = self.steps.get(step).is_some_and(|close_up| close_up.slides.is_some());
        let step = if slides || share < 0.5 { step } else { step + 1 };
        let Some(close_up) = self.steps.get(step) else { return };
        self.texture.take_if(|(shown, _)| *shown != step);
        let load =
            || ui.load_texture("close-up", texture::image(close_up.pixels.clone(), to_srgb), texture::CRISP);
        let (_, pixels) = self.texture.get_or_insert_with(|| (step, load()));

        painter.rect_stroke(frame, 0, Stroke::new(2.0, theme::FIGURE), StrokeKind::Outside);
        let title = format!("{0}×{0} pixels up close", close_up.side);
        let above = frame.left_top() - vec2(0.0, 11.0);
        painter.text(above, Align2::LEFT_CENTER, title, FontId::proportional(12.0), theme::colours(ui).text);
        texture::checkerboard(painter, texture::corners(frame), frame.min);

        let side = close_up.side as f32;
        let inside = painter.with_clip_rect(frame);
        let still = (Axis::Horizontal, vec![0.0; close_up.side as usize]);
        let (axis, slides) = close_up.slides.as_ref().unwrap_or(&still);
        let cell = length / side;
        // A block in pixels of the step: its ends along the line that slides, and then across it.
        let block = |[from, to]: [f32; 2], [near, far]: [f32; 2]| match axis {
            Axis::Horizontal => Rect::from_x_y_ranges(from..=to, near..=far),
            Axis::Vertical => Rect::from_x_y_ranges(near..=far, from..=to),
        };
        let on_screen = |rect: Rect| (rect * cell).translate(frame.min.to_vec2());
        for (line, slide) in slides.iter().enumerate() {
            let across = [line as f32, line as f32 + 1.0];
            let slid = (slide * share) as f32;
            // The texture is three times as wide and high as what is shown, to have pixels to slide in.
            let along = [slid - side, slid + 2.0 * side];
            let from = block([0.0, 3.0 * side], across.map(|at| at + side)) / (3.0 * side);
            texture::quad(
                &inside,
                pixels,
                texture::corners(on_screen(block(along, across))),
                texture::corners(from),
            );
            if cell >= 6.0 {
                // Each line carries its own grid, so that it is seen to slide even where it is one colour.
                let hair = 1.0 / scale / cell;
                let mut grid = egui::Mesh::default();
                for pixel in -1..=close_up.side as i32 {
                    let start = pixel as f32 + slid.rem_euclid(1.0);
                    grid.add_colored_rect(on_screen(block([start, start + hair], across)), theme::GRID);
                }
                grid.add_colored_rect(on_screen(block(along, [across[0], across[0] + hair])), theme::GRID);
                inside.add(grid);
            }
        }
    }
}
