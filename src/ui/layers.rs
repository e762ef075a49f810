//! The list of layers, with the top one first.

use egui::{Id, Panel, Popup, Sense, Slider, Ui, UiBuilder, vec2};
use lucide_icons::Icon;

use super::thumbnails::{self, Thumbnails};
use super::widgets::{self, ReorderList};
use super::{Actions, menus, theme};
use crate::editor::{Command, Editor, LayerCommand};
use crate::raster::{BlendMode, LayerOpacity};

const WIDTH: f32 = 200.0;
const ROW: f32 = 40.0;

/// What the panel keeps from frame to frame.
#[derive(Default)]
pub struct LayersPanel {
    /// The opacity that the slider is being dragged to. The canvas shows it, and letting go makes it one step.
    pub dragged_opacity: Option<LayerOpacity>,
}

impl LayersPanel {
    pub fn show(&mut self, ui: &mut Ui, editor: &Editor, actions: &mut Actions, thumbnails: &mut Thumbnails) {
        if !editor.shows_layers() {
            self.dragged_opacity = None;
            return;
        }
        Panel::right("layers").frame(theme::panel(ui, 8, 8)).resizable(false).exact_size(WIDTH).show(
            ui,
            |ui| {
                widgets::section(ui, "Layers");
                ui.horizontal(|ui| buttons(ui, editor, actions));
                ui.horizontal(|ui| self.opacity(ui, editor, actions));
                let top = editor.scene().layers().len() - 1;
                let chosen = top - editor.scene().layer_index();
                let list = ReorderList { id: Id::unique("layers"), rows: top + 1, row_height: ROW, chosen };
                if let Some((from, to)) =
                    list.show(ui, |ui, place| row(ui, top - place, editor, actions, thumbnails))
                {
                    actions
                        .push(Command::Layer(LayerCommand::Move { from: top - from, to: top - to }).into());
                }
            },
        );
    }

    fn opacity(&mut self, ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
        let shown = self.dragged_opacity.unwrap_or(editor.scene().layer().style.opacity);
        let mut percent = (100.0 * shown.fraction()).round() as u8;
        ui.weak("Opacity");
        ui.spacing_mut().slider_width = ui.available_width() - 44.0;
        let slider =
            ui.add(Slider::new(&mut percent, 0..=100).show_value(false)).accessible_name("Layer opacity");
        ui.small(format!("{percent}%"));
        if slider.changed() {
            self.dragged_opacity = Some(LayerOpacity::from_fraction(f32::from(percent) / 100.0));
        }
        if let Some(opacity) = self.dragged_opacity.take_if(|_| !slider.is_pointer_button_down_on()) {
            actions.push(Command::Layer(LayerCommand::SetOpacity(opacity)).into());
        }
    }
}

fn buttons(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.x = 4.0;
    for (command, icon) in [
        (LayerCommand::Add, Icon::Plus),
        (LayerCommand::Duplicate, Icon::Copy),
        (LayerCommand::Raise, Icon::ArrowUp),
        (LayerCommand::Lower, Icon::ArrowDown),
        (LayerCommand::MergeDown, Icon::ArrowDownToLine),
        (LayerCommand::Remove, Icon::Trash2),
    ] {
        widgets::command_icon(ui, editor, actions, Command::Layer(command), icon, false);
    }
}

/// The row of the layer at `index`: its eye, its thumbnail and its name.
fn row(
    ui: &mut Ui,
    index: usize,
    editor: &Editor,
    actions: &mut Actions,
    thumbnails: &mut Thumbnails,
) -> egui::Response {
    let scene = editor.scene();
    let layer = &scene.layers()[index];
    let style = &layer.layer().style;
    let name = style.name.replace(char::is_control, " ");
    let (row, colour) = widgets::sensing_row(
        ui,
        &format!("Layer: {name}"),
        index == scene.layer_index(),
        ROW,
        Sense::click_and_drag(),
    );
    let place =
        |left: f32, size| egui::Rect::from_center_size(row.rect.left_center() + vec2(left, 0.0), size);

    let (icon, verb) = if style.visible { (Icon::Eye, "Hide") } else { (Icon::EyeOff, "Show") };
    let eye = place(16.0, egui::Vec2::splat(theme::CONTROL_HEIGHT));
    let mut in_eye = ui.new_child(UiBuilder::new().max_rect(eye));
    if widgets::small_button(&mut in_eye, icon, &format!("{verb} {name}")).clicked() {
        actions.push(Command::Layer(LayerCommand::ToggleVisible(index)).into());
    }
    thumbnails::draw(ui, place(52.0, vec2(38.0, 30.0)), thumbnails.of_layer(ui, layer, scene).as_ref());
    let label =
        if style.blend == BlendMode::Normal { name } else { format!("{name} ({})", style.blend.name()) };
    let colour = if style.visible { colour } else { colour.gamma_multiply(0.5) };
    widgets::row_text(ui, row.rect, 78.0, &label, colour);

    if row.clicked() || row.secondary_clicked() {
        actions.push(Command::Layer(LayerCommand::Choose(index)).into());
    }
    if row.double_clicked() {
        actions.push(Command::Layer(LayerCommand::Rename).into());
    }
    menus::in_popup(Popup::context_menu(&row), |ui| menus::layers(ui, editor, actions));
    row.on_hover_text(format!("{label}. Double-click to rename it, and drag to move it."))
}
