//! The magnified patch of a replay, beside the picture.

use std::sync::Arc;

use egui::{Align2, FontId, Rect, Stroke, StrokeKind, TextureHandle, Ui, Vec2, pos2, vec2};

use crate::editor::{Editor, Job, Planned};
use crate::file::ToSrgb;
use crate::raster::{Error, Point};
use crate::replay::CloseUp;
use crate::transform::Axis;
use crate::ui::{texture, theme};

#[derive(Default)]
pub struct Magnifier {
    /// What the steps below, or the job, are for.
    asked: Option<(Arc<Planned>, Point)>,
    job: Option<Job<Result<Vec<CloseUp>, Error>>>,
    steps: Vec<CloseUp>,
    /// Of one of the steps.
    texture: Option<(usize, TextureHandle)>,
}

impl Magnifier {
    pub fn follow(&mut self, planned: &Arc<Planned>, spot: Point, editor: &Editor) {
        if self.asked.as_ref().is_none_or(|(asked, at)| !Arc::ptr_eq(asked, planned) || *at != spot) {
            let planned = self.asked.insert((planned.clone(), spot)).0.clone();
            self.job =
                Some(Job::start(editor.workers(), move |progress| planned.replay.close_ups(spot, progress)));
        }
        if let Some(Ok(Ok(steps))) = Job::take_finished(&mut self.job) {
            (self.steps, self.texture) = (steps, None);
        }
    }

    /// `share` is how far the step after `step` has come.
    pub fn draw(&mut self, ui: &mut Ui, (step, share): (usize, f64), to_srgb: Option<&ToSrgb>) {
        // A whole number of the screen's pixels to each of the finest.
        let (scale, colours) = (ui.pixels_per_point(), theme::colours(ui));
        let length = (ui.available_width().min(ui.content_rect().height() * 0.4) * scale / 32.0).floor()
            * 32.0
            / scale;
        let (room, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), length + 22.0), egui::Sense::hover());
        let frame = Rect::from_min_size(
            pos2(room.center().x - length / 2.0, room.bottom() - length).round(),
            Vec2::splat(length),
        );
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
        painter.text(
            frame.left_top() - vec2(0.0, 11.0),
            Align2::LEFT_CENTER,
            title,
            FontId::proportional(12.0),
            colours.text,
        );
        texture::checkerboard(painter, texture::corners(frame), frame.min);

        let (side, inside) = (close_up.side as f32, painter.with_clip_rect(frame));
        let still = (Axis::Horizontal, vec![0.0; close_up.side as usize]);
        let (axis, slides) = close_up.slides.as_ref().unwrap_or(&still);
        let cell = length / side;
        for (line, slide) in slides.iter().enumerate() {
            let (line, slid) = (line as f32, (slide * share) as f32);
            // In pixels of the step: along the line, then across it.
            let block = |[from, to]: [f32; 2], across: f32| match axis {
                Axis::Horizontal => Rect::from_min_max(pos2(from, across), pos2(to, across + 1.0)),
                Axis::Vertical => Rect::from_min_max(pos2(across, from), pos2(across + 1.0, to)),
            };
            let on_screen = |rect: Rect| (rect * cell).translate(frame.min.to_vec2());
            let (places, from) = (
                on_screen(block([slid - side, slid + 2.0 * side], line)),
                block([0.0, 3.0 * side], side + line) / (3.0 * side),
            );
            texture::quad(&inside, pixels, texture::corners(places), texture::corners(from));
            if cell >= 6.0 {
                // Each line carries its own grid, so that it is seen to slide even where it is one colour.
                let (mut grid, hair) = (egui::Mesh::default(), 1.0 / scale / cell);
                for pixel in -1..=close_up.side as i32 {
                    let start = pixel as f32 + slid.rem_euclid(1.0);
                    grid.add_colored_rect(on_screen(block([start, start + hair], line)), theme::GRID);
                }
                let edge = Rect::from_min_size(
                    places.min,
                    if *axis == Axis::Horizontal {
                        vec2(places.width(), hair * cell)
                    } else {
                        vec2(hair * cell, places.height())
                    },
                );
                grid.add_colored_rect(edge, theme::GRID);
                inside.add(grid);
            }
        }
    }
}
