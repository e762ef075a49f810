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
        let reduce = ((1.0 / view.zoom).round() as i32).clamp(1, 256);
        if self.made_for.as_ref().is_none_or(|(made, at)| !Arc::ptr_eq(made, overlay) || *at != reduce) {
            let mut shown = Overlay::clone(overlay);
            if let Some(to_srgb) = to_srgb {
                shown.regions.iter_mut().for_each(|(_, colour)| to_srgb.apply(std::slice::from_mut(colour)));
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
            let mut shown = view.snapped_rect(pixels);
            // A run may be thinner than a pixel of the screen, and must not vanish. In translucent paint the
            // overlap with the next would show.
            if run.colour.a == 255 {
                shown.max = shown.max.max(shown.min + egui::Vec2::splat(1.0 / view.pixels_per_point as f32));
            }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::Region;
    use crate::raster::Rgba;

    /// The top and bottom of each rectangle that shows a filled shape, in physical pixels.
    fn rows_on_screen(view: &View, whole: Rect, colour: Rgba) -> Vec<[f32; 2]> {
        let overlay = Arc::new(Overlay::new(vec![(Region::of_rect(whole.grown(-9)), colour)], 1));
        let mut output = egui::Context::default().run_ui(Default::default(), |ui| {
            OverlayRuns::default().draw(ui.painter(), view, &overlay, whole, None)
        });
        output.textures_delta.clear();
        let egui::Shape::Mesh(mesh) = &output.shapes.last().unwrap().shape else {
            panic!("nothing was drawn")
        };
        let physical = |vertex: &egui::epaint::Vertex| vertex.pos.y * view.pixels_per_point as f32;
        mesh.vertices.chunks(4).map(|corners| [physical(&corners[0]), physical(&corners[3])]).collect()
    }

    #[test]
    fn a_filled_shape_covers_each_row_of_the_screen_once_at_any_zoom_and_scale() {
        let whole = Rect::new(0, 0, 6000, 4000);
        for pixels_per_point in [1.0, 1.25, 1.9] {
            for zoom in [0.02, 0.1395, 0.143, 0.15, 1.0 / 3.0, 0.4, 0.75, 1.0, 3.0] {
                let screen = egui::Rect::from_min_max(egui::pos2(92.0, 80.0), egui::pos2(1240.0, 692.0));
                let view = View { zoom, centre: whole.centre(), fitting: false, screen, pixels_per_point };
                let opaque = rows_on_screen(&view, whole, Rgba::BLACK);
                assert!(
                    opaque.iter().all(|[top, bottom]| bottom - top > 0.99),
                    "a row is lost at zoom {zoom}"
                );
                assert!(
                    opaque.windows(2).all(|pair| pair[1][0] <= pair[0][1] + 0.01),
                    "a gap at zoom {zoom}"
                );
                let mut rows = rows_on_screen(&view, whole, Rgba::BLACK.with_alpha(99));
                rows.dedup();
                assert!(rows.len() > 50);
                for pair in rows.windows(2) {
                    let edge = pair[0][1];
                    assert_eq!(edge, pair[1][0], "a gap or an overlap at zoom {zoom}");
                    assert!((edge - edge.round()).abs() < 0.01, "{edge} may split a row at zoom {zoom}");
                }
            }
        }
    }
}
