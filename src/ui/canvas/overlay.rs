//! A shape on screen before it has pixels: a rectangle for each run, at the screen's own resolution.

use std::sync::Arc;

use egui::{Mesh, Painter};

use super::view::View;
use crate::draw::{Overlay, PaintRun};
use crate::file::ToSrgb;
use crate::raster::Rect;
use crate::ui::texture;

/// The runs of the overlay on show, kept until it or the zoom changes.
#[derive(Default)]
pub struct OverlayRuns {
    /// The overlay and the reduction that `runs` were made for.
    made_for: Option<(Arc<Overlay>, i32)>,
    runs: Vec<PaintRun>,
}

impl OverlayRuns {
    /// Draws an overlay on the picture, whose pixels are the block `whole`.
    pub fn draw(
        &mut self,
        painter: &Painter,
        view: &View,
        overlay: &Arc<Overlay>,
        whole: Rect,
        to_srgb: Option<&ToSrgb>,
    ) {
        // Each run is at least a pixel of the screen high, so that none can fall between two.
        let reduce = ((1.0 / view.zoom).ceil() as i32).clamp(1, 256);
        if self.made_for.as_ref().is_none_or(|(made, at)| !Arc::ptr_eq(made, overlay) || *at != reduce) {
            let mut shown = Overlay::clone(overlay);
            if let Some(to_srgb) = to_srgb {
                shown.layers.iter_mut().for_each(|(_, colour)| to_srgb.apply(std::slice::from_mut(colour)));
            }
            self.runs = shown.runs(reduce).collect();
            self.made_for = Some((overlay.clone(), reduce));
        }
        let visible = view.visible().intersect(whole);
        let mut paint = Mesh::default();
        for run in &self.runs {
            let pixels = run.span.rect().scaled(reduce).intersect(visible);
            if pixels.is_empty() {
                continue;
            }
            let shown = view.rect(pixels);
            if run.colour.a > 0 {
                paint.add_colored_rect(shown, texture::colour(run.colour).gamma_multiply_u8(run.cover));
            } else if run.cover > 127 {
                // Clear paint erases.
                texture::checkerboard(painter, texture::corners(shown), view.rect(whole).min);
            }
        }
        painter.add(paint);
    }
}
