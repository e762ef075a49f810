use egui::color_picker::{Alpha, color_picker_hsva_2d};
use egui::ecolor::Hsva;
use egui::{Popup, PopupCloseBehavior, Response, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};

use super::{focus_ring, text_field};
use crate::raster::Rgba;
use crate::ui::{texture, theme};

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
struct Picking {
    colour: Rgba,
    hsva: Hsva,
    hex: String,
}

impl Picking {
    fn new(colour: Rgba) -> Self {
        let hsva = Hsva { a: f32::from(colour.a) / 255.0, ..Hsva::from_srgb([colour.r, colour.g, colour.b]) };
        Self { colour, hsva, hex: colour.to_string() }
    }
}

/// A picker that opens from `button`. Returns whether it has just closed.
pub fn colour_popup(button: &Response, colour: &mut Rgba, presets: &[(&str, Rgba)]) -> bool {
    let (ctx, id) = (&button.ctx, button.id.with("picking"));
    let stored: Option<Picking> = ctx.data(|data| data.get_temp(id));
    let mut picking =
        stored.clone().filter(|picking| picking.colour == *colour).unwrap_or_else(|| Picking::new(*colour));
    let popup = Popup::from_toggle_button_response(button)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .accessible_name("Colour picker");
    let shown = popup.show(|ui| {
        ui.spacing_mut().slider_width = 250.0;
        ui.spacing_mut().item_spacing.x = 4.0;
        if color_picker_hsva_2d(ui, &mut picking.hsva, Alpha::OnlyBlend) {
            let [r, g, b] = Hsva { a: 1.0, ..picking.hsva }.to_srgb();
            picking.colour = Rgba::new(r, g, b, (picking.hsva.a * 255.0).round() as u8);
            picking.hex = picking.colour.to_string();
        }
        ui.horizontal(|ui| {
            ui.label("Hex or name");
            let valid = picking.hex.parse::<Rgba>().is_ok();
            let field = text_field(ui, id.with("hex"), &mut picking.hex, "Hex or name", 96.0, valid);
            if let (true, Ok(typed)) = (field.changed(), picking.hex.parse()) {
                picking = Picking { hex: picking.hex.clone(), ..Picking::new(typed) };
            }
            if field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                ui.close();
            }
        });
        ui.horizontal(|ui| {
            for &(name, preset) in presets {
                if ui.button(name).clicked() {
                    picking = Picking::new(preset);
                    ui.close();
                }
            }
        });
    });
    *colour = picking.colour;
    ctx.data_mut(|data| {
        if shown.is_some() {
            data.insert_temp(id, picking);
        } else {
            data.remove::<Picking>(id);
        }
    });
    stored.is_some() && shown.is_none()
}

/// The colour of new corners and margins.
pub fn background_field(ui: &mut Ui, colour: &mut Rgba, secondary: Rgba) {
    ui.horizontal(|ui| {
        ui.label("Background");
        let button = swatch(ui, *colour, "Background colour", vec2(40.0, 22.0))
            .on_hover_text("Choose the colour of the new areas");
        colour_popup(
            &button,
            colour,
            &[("Transparent", Rgba::TRANSPARENT), ("White", Rgba::WHITE), ("Secondary", secondary)],
        );
        ui.weak(if colour.a == 0 { "Transparent".into() } else { colour.to_string() });
    });
}
