//! A shape on screen before it has pixels: a rectangle for each run, at the screen's own resolution.

use std::sync::Arc;

use egui::{Mesh, Painter};

use super::view::View;
use crate::draw::{Overlay, PaintRun};
use crate::file::ToSrgb;
use crate::raster::Rect;
use crate::ui::texture;

#[derive(Default)]
pub struct OverlayLayer {
    /// The overlay and the reduction that `runs` were made for.
    made_for: Option<(Arc<Overlay>, i32)>,
    runs: Vec<PaintRun>,
}

impl OverlayLayer {
    /// `sheet` is the picture's block.
    pub fn draw(
        &mut self,
        painter: &Painter,
        view: &View,
        overlay: Option<&Arc<Overlay>>,
        sheet: Rect,
        to_srgb: Option<&ToSrgb>,
    ) {
        let Some(overlay) = overlay else { return *self = Self::default() };
        let (reduce, dot) =
            (((1.0 / view.zoom).round() as i32).clamp(1, 256), 1.0 / view.pixels_per_point as f32);
        if self.made_for.as_ref().is_none_or(|(made, at)| !Arc::ptr_eq(made, overlay) || *at != reduce) {
            let mut shown = Overlay::clone(overlay);
            for (_, colour) in &mut shown.layers {
                to_srgb.iter().for_each(|convert| convert.apply(std::slice::from_mut(colour)));
            }
            (self.runs, self.made_for) = (shown.runs(reduce).collect(), Some((overlay.clone(), reduce)));
        }
        let (visible, anchor) = (view.visible().intersect(sheet), view.rect(sheet).min);
        let (mut paint, mut holes) = (Mesh::default(), Vec::new());
        for run in &self.runs {
            let rect = run.span.rect().scaled(reduce).intersect(visible);
            if rect.is_empty() {
                continue;
            }
            if run.colour.a > 0 {
                // A run thinner than a pixel of the screen could fall between two. Overlaps show only in
                // translucent paint.
                let shown = view.rect(rect);
                let least = egui::Vec2::splat(if run.colour.a == 255 { dot } else { 0.0 });
                paint.add_colored_rect(
                    egui::Rect::from_center_size(shown.center(), shown.size().max(least)),
                    texture::colour(run.colour).gamma_multiply_u8(run.cover),
                );
            } else if run.cover > 127 {
                holes.push(view.rect(rect));
            }
        }
        holes.into_iter().for_each(|hole| texture::checkerboard(painter, texture::corners(hole), anchor));
        painter.add(paint);
    }
}
