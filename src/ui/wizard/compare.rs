//! The methods side by side, zoomed in.

use egui::{Context, CursorIcon, Sense, Stroke, StrokeKind, TextureHandle, Ui, vec2};

use crate::editor::{Choices, Comparison, Mode, Wizard, WizardAction};
use crate::file::{Metadata, ToSrgb};
use crate::raster::Size;
use crate::ui::{Actions, dialogs, texture, theme};

/// The pixels that each panel shows, and the points that each of them gets.
const CROP: Size = Size::new(46, 38);
const ZOOM: f32 = 4.0;
const COLUMNS: usize = 4;

/// The dialog that shows one spot of the result by every method.
#[derive(Default)]
pub struct CompareDialog {
    /// The spot that was last drawn, and each variant's texture of it.
    drawn: Option<([f64; 2], Vec<Option<TextureHandle>>)>,
}

impl CompareDialog {
    /// Shows it while the wizard has a comparison.
    pub fn show(
        &mut self,
        ctx: &Context,
        wizard: &Wizard,
        chosen: &mut Choices,
        actions: &mut Actions,
        metadata: &Metadata,
    ) {
        let Some(comparison) = wizard.comparison() else {
            self.drawn = None;
            return;
        };
        self.drawn.take_if(|(spot, _)| *spot != comparison.spot());
        let (_, textures) = self.drawn.get_or_insert_with(|| {
            let to_srgb = ToSrgb::new(metadata);
            let load = |picture| {
                ctx.load_texture("variant", texture::image(picture, to_srgb.as_ref()), texture::CRISP)
            };
            let crops =
                comparison.variants.iter().map(|variant| comparison.crop(variant, CROP).ok().map(load));
            (comparison.spot(), crops.collect())
        });
        let width = COLUMNS as f32 * (CROP.width as f32 * ZOOM + 8.0) - 8.0;
        let closed = dialogs::modal(ctx, "Compare the methods", width, |ui| {
            let mut closed = false;
            for (row, textures) in textures.chunks(COLUMNS).enumerate() {
                ui.horizontal(|ui| {
                    for (index, texture) in (COLUMNS * row..).zip(textures) {
                        ui.vertical(|ui| {
                            closed |= panel(ui, chosen, actions, comparison, index, texture.as_ref())
                        });
                    }
                });
            }
            let hint =
                |ui: &mut Ui| ui.weak("Drag a picture to look elsewhere. Click a name to use that method.");
            closed | egui::Sides::new().show(ui, hint, |ui| ui.button("Close")).1.clicked()
        });
        if closed {
            actions.push(WizardAction::CloseComparison.into());
        }
    }
}

/// Shows one method's close-up, with the button that chooses it. Returns whether that was clicked.
fn panel(
    ui: &mut Ui,
    chosen: &mut Choices,
    actions: &mut Actions,
    comparison: &Comparison,
    index: usize,
    texture: Option<&TextureHandle>,
) -> bool {
    let zoom = (ZOOM * ui.pixels_per_point()).floor() / ui.pixels_per_point();
    let (rect, view) =
        ui.allocate_exact_size(vec2(CROP.width as f32, CROP.height as f32) * zoom, Sense::DRAG);
    let rect = egui::emath::GuiRounding::round_to_pixels(rect, ui.pixels_per_point());
    let by = [view.drag_delta().x, view.drag_delta().y].map(|points| f64::from(-points / zoom));
    actions.extend((by != [0.0; 2]).then_some(WizardAction::PanComparison(by).into()));
    let variant = &comparison.variants[index];
    view.on_hover_cursor(CursorIcon::Grab).widget_info(|| {
        egui::WidgetInfo::labeled(egui::Role::Image, true, format!("Close-up: {}", variant.name))
    });
    texture::checkerboard(ui.painter(), texture::corners(rect), rect.min);
    if let Some(texture) = texture {
        texture::quad(ui.painter(), texture, texture::corners(rect), texture::corners(texture::WHOLE));
    }
    ui.painter().rect_stroke(rect, 0, Stroke::new(1.0, theme::colours(ui).line), StrokeKind::Outside);

    ui.set_width(rect.width());
    let Some((method, supersample)) = variant.choice else {
        ui.add_sized([rect.width(), theme::CONTROL_HEIGHT], egui::Label::new(&variant.name));
        return false;
    };
    let in_use = chosen.mode == Mode::Method(method)
        && (chosen.supersample == supersample || !method.info().supersamples);
    let button = egui::Button::new(&variant.name).selected(in_use);
    let button = ui
        .add_sized([rect.width(), theme::CONTROL_HEIGHT], button)
        .accessible_name(format!("Use {}", variant.name));
    if button.clicked() {
        chosen.mode = Mode::Method(method);
        chosen.supersample = supersample;
    }
    button.clicked()
}
