//! Patches of colour, and the picker that mixes one.

use csscolorparser::Color;
use egui::{
    Color32, Mesh, Popup, PopupCloseBehavior, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, vec2,
};

use super::{focus_ring, text_field};
use crate::raster::Rgba;
use crate::transform::Axis;
use crate::ui::{texture, theme};

const PICKER_WIDTH: f32 = 236.0;

/// A patch of colour to click.
pub fn swatch(ui: &mut Ui, colour: Rgba, name: &str, size: Vec2) -> Response {
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, name));
    if colour.a < 255 {
        texture::checkerboard(ui.painter(), texture::corners(rect.shrink(1.0)), rect.min);
    }
    let colours = theme::colours(ui);
    let outline = if response.hovered() {
        Stroke::new(2.0, colours.accent)
    } else {
        Stroke::new(1.0, colours.weak.gamma_multiply(0.5))
    };
    ui.painter().rect(rect, 3, texture::colour(colour), outline, StrokeKind::Inside);
    focus_ring(ui, &response);
    response
}

/// What the picker shows. A colour alone would forget the hue of a grey, and half-typed hex.
#[derive(Clone)]
struct ColourMixer {
    colour: Rgba,
    /// Hue, saturation, value and opacity, each from 0 to 1.
    hsva: [f32; 4],
    hex: String,
}

impl ColourMixer {
    fn new(colour: Rgba) -> Self {
        let [hue, saturation, value, alpha] =
            Color::from_rgba8(colour.r, colour.g, colour.b, colour.a).to_hsva();
        Self { colour, hsva: [hue / 360.0, saturation, value, alpha], hex: colour.to_string() }
    }

    /// The three fields that mix the colour.
    fn sliders(&mut self, ui: &mut Ui) {
        let before = self.hsva;
        let [hue, saturation, value, alpha] = &mut self.hsva;
        let pure = |hue| texture::colour(from_hsva([hue, 1.0, 1.0, 1.0]));
        let tints = [Color32::WHITE, pure(*hue)];
        let shades =
            [(&tints[..], Axis::Horizontal), (&[Color32::TRANSPARENT, Color32::BLACK], Axis::Vertical)];
        let [across, down] =
            pad(ui, "Saturation and brightness", 150.0, [*saturation, 1.0 - *value], &shades);
        *saturation = across;
        // Untouched, it must not change by rounding.
        *value = if down == 1.0 - *value { *value } else { 1.0 - down };
        let hues: Vec<_> = (0..=6).map(|sixth| pure(sixth as f32 / 6.0)).collect();
        *hue = pad(ui, "Hue", 16.0, [*hue, 0.5], &[(&hues, Axis::Horizontal)])[0];
        let opacities = [Color32::TRANSPARENT, texture::colour(self.colour.with_alpha(255))];
        *alpha = pad(ui, "Opacity", 16.0, [*alpha, 0.5], &[(&opacities, Axis::Horizontal)])[0];
        if self.hsva != before {
            self.colour = from_hsva(self.hsva);
            self.hex = self.colour.to_string();
        }
    }
}

fn from_hsva([hue, saturation, value, alpha]: [f32; 4]) -> Rgba {
    Rgba::from_array(Color::from_hsva(hue * 360.0, saturation, value, alpha).to_rgba8())
}

/// A field of gradients, each as (colours, the way that it runs), with a marker to drag. Returns
/// where the marker is, from 0 to 1 each way.
fn pad(ui: &mut Ui, name: &str, height: f32, marker: [f32; 2], gradients: &[(&[Color32], Axis)]) -> [f32; 2] {
    let (rect, response) = ui.allocate_exact_size(vec2(PICKER_WIDTH, height), Sense::DRAG);
    response.widget_info(|| egui::WidgetInfo::slider(true, marker[0].into(), name));
    texture::checkerboard(ui.painter(), texture::corners(rect), rect.min);
    for &(colours, axis) in gradients {
        ui.painter().add(gradient(rect, colours, axis));
    }
    ui.painter().rect_stroke(rect, 0, Stroke::new(1.0, theme::colours(ui).line), StrokeKind::Outside);
    for (radius, colour) in [(7.0, Color32::from_black_alpha(150)), (5.5, Color32::WHITE)] {
        ui.painter().circle_stroke(rect.lerp_inside(marker), radius, Stroke::new(1.5, colour));
    }
    response
        .interact_pointer_pos()
        .map_or(marker, |pointer| ((rect.clamp(pointer) - rect.min) / rect.size()).into())
}

/// A block shaded through `colours`, which are evenly spaced along an axis.
fn gradient(rect: Rect, colours: &[Color32], axis: Axis) -> Mesh {
    let mut mesh = Mesh::default();
    for (index, &colour) in (0..).zip(colours) {
        let along = index as f32 / (colours.len() - 1) as f32;
        for side in [0.0, 1.0] {
            let share = if axis == Axis::Vertical { [side, along] } else { [along, side] };
            mesh.colored_vertex(rect.lerp_inside(share), colour);
        }
        if index > 0 {
            mesh.indices.extend([0, 1, 2, 1, 2, 3].map(|corner| 2 * (index - 1) + corner));
        }
    }
    mesh
}

/// A picker that opens from `button`. Returns whether it has just closed.
pub fn colour_popup(button: &Response, colour: &mut Rgba, presets: &[(&str, Rgba)]) -> bool {
    let ctx = &button.ctx;
    let id = button.id.with("mixer");
    let stored: Option<ColourMixer> = ctx.data(|data| data.get_temp(id));
    let mut mixer =
        stored.clone().filter(|mixer| mixer.colour == *colour).unwrap_or_else(|| ColourMixer::new(*colour));
    let popup =
        Popup::from_toggle_button_response(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(12);
    let shown = popup.accessible_name("Colour picker").frame(frame).gap(4.0).show(|ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 9.0);
        mixer.sliders(ui);
        ui.horizontal(|ui| {
            ui.label("Hex or name");
            let valid = mixer.hex.parse::<Rgba>().is_ok();
            let field = text_field(ui, id.with("hex"), &mut mixer.hex, "Hex or name", 96.0, valid);
            if let (true, Ok(typed)) = (field.changed(), mixer.hex.parse()) {
                mixer = ColourMixer { hex: mixer.hex.clone(), ..ColourMixer::new(typed) };
            }
            if field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                ui.close();
            }
            ui.weak(format!("{:.0}%", 100.0 * mixer.hsva[3])).on_hover_text("Opacity");
        });
        ui.horizontal(|ui| {
            for &(name, preset) in presets {
                if ui.button(name).clicked() {
                    mixer = ColourMixer::new(preset);
                    ui.close();
                }
            }
        });
    });
    *colour = mixer.colour;
    if shown.is_some() {
        ctx.data_mut(|data| data.insert_temp(id, mixer));
    } else {
        ctx.data_mut(|data| data.remove::<ColourMixer>(id));
    }
    stored.is_some() && shown.is_none()
}

/// The colour of new corners and margins.
pub fn background_field(ui: &mut Ui, colour: &mut Rgba, secondary: Rgba) {
    ui.horizontal(|ui| {
        ui.label("Background");
        let button = swatch(ui, *colour, "Background colour", vec2(40.0, 22.0))
            .on_hover_text("Choose the colour of the new areas");
        let presets = [("Transparent", Rgba::TRANSPARENT), ("White", Rgba::WHITE), ("Secondary", secondary)];
        colour_popup(&button, colour, &presets);
        ui.weak(if colour.a == 0 { "Transparent".into() } else { colour.to_string() });
    });
}
