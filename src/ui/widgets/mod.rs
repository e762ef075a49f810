//! The controls that the panels and dialogs are made of.

mod colour;
mod dial;
mod reorder;

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Color32, Id, Response, RichText, Stroke, TextEdit, Ui, vec2};
use lucide_icons::Icon;

use super::theme::{self, CONTROL_HEIGHT, RADIUS};
use super::{Actions, keys};
use crate::editor::{Action, Command, Editor};
pub use colour::{background_field, colour_popup, swatch};
pub use dial::dial;
pub use reorder::ReorderList;

/// A square button that shows only an icon. `name` is read out by screen readers.
pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, chosen: bool, side: f32) -> Response {
    let add = |ui: &mut Ui| {
        ui.spacing_mut().button_padding = egui::Vec2::ZERO;
        ui.spacing_mut().interact_size = vec2(side, side);
        ui.add_sized([side, side], Button::selectable(chosen, theme::icon(icon, (side * 0.56).round())))
    };
    ui.scope(add).inner.accessible_name(name)
}

/// An icon button of the usual size, with its name as its tooltip.
pub fn small_button(ui: &mut Ui, icon: Icon, name: &str) -> Response {
    icon_button(ui, icon, name, false, CONTROL_HEIGHT).on_hover_text(name)
}

/// A button with an icon and a label.
pub fn labelled_button(ui: &mut Ui, icon: Icon, label: &str) -> Response {
    ui.add(Button::new((theme::icon(icon, 15.0), label))).accessible_name(label)
}

/// The one button in a place that does the main thing.
pub fn main_button(ui: &mut Ui, icon: Option<Icon>, label: &str, width: f32) -> Response {
    let text = RichText::new(label).font(theme::bold(13.0)).color(Color32::WHITE);
    let button = match icon {
        Some(icon) => Button::new((theme::icon(icon, 15.0).color(Color32::WHITE), text)),
        None => Button::new((egui::Atom::grow(), text, egui::Atom::grow())),
    };
    let response =
        ui.add(button.fill(theme::colours(ui).accent).min_size(vec2(width, 0.0))).accessible_name(label);
    if response.hovered() {
        ui.painter().rect_filled(response.rect, RADIUS, Color32::from_white_alpha(18));
    }
    focus_ring(ui, &response);
    response
}

/// Rings a control that paints itself, while it has the keyboard.
pub fn focus_ring(ui: &Ui, response: &Response) {
    if response.has_focus() {
        let ring = Stroke::new(1.5, theme::colours(ui).on_chosen);
        ui.painter().rect_stroke(response.rect.expand(1.0), RADIUS, ring, egui::StrokeKind::Outside);
    }
}

/// Adds a control that is disabled while there is an obstacle, and then says what that is.
pub fn unless(ui: &mut Ui, obstacle: Option<&str>, add: impl FnOnce(&mut Ui) -> Response) -> Response {
    let response = ui.add_enabled_ui(obstacle.is_none(), add).inner;
    response.on_disabled_hover_text(obstacle.unwrap_or_default())
}

/// Adds a control that runs `command`, with the command's tooltip.
pub fn command_control(
    ui: &mut Ui,
    editor: &Editor,
    actions: &mut Actions,
    command: Command,
    add: impl FnOnce(&mut Ui, &str) -> Response,
) {
    let label = command.label_in(editor).trim_end_matches('…');
    let control = unless(ui, command.obstacle(editor), |ui| add(ui, label));
    send_on_click(control, label, command, actions);
}

/// Gives a control a tooltip that names the key for `action`, and queues that when it is clicked.
pub fn send_on_click<A>(control: Response, tip: &str, action: A, actions: &mut Actions)
where
    A: Clone + Into<keys::Meaning> + Into<Action>,
{
    let tooltip = keys::tooltip(&control.ctx, tip, action.clone());
    if control.on_hover_text(tooltip).clicked() {
        actions.push(action.into());
    }
}

/// An icon button that runs `command`. It is shown pressed while `chosen`.
pub fn command_icon(
    ui: &mut Ui,
    editor: &Editor,
    actions: &mut Actions,
    command: Command,
    icon: Icon,
    chosen: bool,
) {
    command_control(ui, editor, actions, command, |ui, label| {
        icon_button(ui, icon, label, chosen, CONTROL_HEIGHT)
    });
}

/// A row of choices that share the width, each as (value, label, tooltip).
pub fn segmented<T: Copy + PartialEq>(ui: &mut Ui, width: f32, value: &mut T, choices: &[(T, &str, &str)]) {
    const PADDING: f32 = 2.0;
    let colours = theme::colours(ui);
    let (rect, _) = ui.allocate_exact_size(vec2(width, CONTROL_HEIGHT + PADDING), egui::Sense::hover());
    ui.painter().rect_filled(rect, RADIUS + 1, colours.control);
    let inner = rect.shrink(PADDING);
    let font = egui::FontId::proportional(13.0);
    let width_of =
        |label: &str| ui.painter().layout_no_wrap(label.into(), font.clone(), Color32::WHITE).size().x;
    let needed: Vec<f32> = choices.iter().map(|(_, label, _)| width_of(label)).collect();
    let spare = (inner.width() - needed.iter().sum::<f32>()) / choices.len() as f32;
    let mut left = inner.left();
    for (&(choice, label, tooltip), needed) in choices.iter().zip(needed) {
        let cell = egui::Rect::from_x_y_ranges(left..=left + needed + spare, inner.y_range());
        left = cell.right();
        let response = ui
            .interact(cell, ui.scope_id().with((choices[0].1, label)), egui::Sense::click())
            .on_hover_text(tooltip);
        if response.clicked() {
            *value = choice;
        }
        let chosen = *value == choice;
        response.widget_info(|| {
            egui::WidgetInfo::selected(egui::Role::RadioButton, ui.is_enabled(), chosen, label)
        });
        let text = paint_choice(ui, &response, chosen);
        ui.painter().text(cell.center(), egui::Align2::CENTER_CENTER, label, font.clone(), text);
    }
}

/// Paints behind one of several things to choose from, and returns the colour for its text.
fn paint_choice(ui: &Ui, response: &Response, chosen: bool) -> Color32 {
    let colours = theme::colours(ui);
    if chosen || response.hovered() {
        ui.painter().rect_filled(response.rect, RADIUS, if chosen { colours.chosen } else { colours.hover });
    }
    focus_ring(ui, response);
    if chosen { colours.on_chosen } else { colours.text }
}

/// A row as wide as its list, for the caller to write in. Returns it with the colour for its text.
pub fn list_row(ui: &mut Ui, name: &str, chosen: bool, height: f32) -> (Response, Color32) {
    sensing_row(ui, name, chosen, height, egui::Sense::click())
}

/// As [`list_row`], for a row that senses more than clicks.
pub fn sensing_row(
    ui: &mut Ui,
    name: &str,
    chosen: bool,
    height: f32,
    sense: egui::Sense,
) -> (Response, Color32) {
    let response = ui.allocate_response(vec2(ui.available_width(), height), sense);
    response.widget_info(|| egui::WidgetInfo::selected(egui::Role::Button, ui.is_enabled(), chosen, name));
    let text = paint_choice(ui, &response, chosen);
    (response, text)
}

/// Writes in a row of a list, `indent` points from its left.
pub fn row_text(ui: &Ui, row: egui::Rect, indent: f32, text: &str, colour: Color32) {
    let start = row.left_center() + vec2(indent, 0.0);
    ui.painter_at(row).text(start, egui::Align2::LEFT_CENTER, text, egui::FontId::proportional(13.0), colour);
}

/// A line of text to edit. All of it is selected when the keyboard arrives, so typing replaces it.
pub fn text_field(ui: &mut Ui, id: Id, text: &mut String, name: &str, width: f32, valid: bool) -> Response {
    let colours = theme::colours(ui);
    let usual = if ui.memory(|memory| memory.has_focus(id)) { colours.accent } else { colours.line };
    let frame = field_frame(ui, if valid { usual } else { colours.error });
    let response =
        ui.add(TextEdit::singleline(text).id(id).desired_width(width).frame(frame)).accessible_name(name);
    if response.gained_focus() && !response.is_pointer_button_down_on() {
        focus_and_select(ui.ctx(), id, text);
    }
    response
}

/// The box round a field of text.
pub fn field_frame(ui: &Ui, outline: Color32) -> egui::Frame {
    let frame = egui::Frame::new().fill(theme::colours(ui).field).stroke(Stroke::new(1.0, outline));
    frame.corner_radius(RADIUS).inner_margin(egui::Margin::symmetric(7, 4))
}

/// Gives a field the keyboard, with all of its `text` selected.
pub fn focus_and_select(ctx: &egui::Context, id: Id, text: &str) {
    let mut state = TextEdit::load_state(ctx, id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ctx, id);
    ctx.memory_mut(|memory| memory.request_focus(id));
}

/// A checkbox whose box looks like our fields.
pub fn checkbox(ui: &mut Ui, value: &mut bool, label: &str) -> Response {
    let add = |ui: &mut Ui| {
        let colours = theme::colours(ui);
        let widgets = &mut ui.visuals_mut().widgets;
        for (state, outline) in [
            (&mut widgets.inactive, colours.weak),
            (&mut widgets.hovered, colours.accent),
            (&mut widgets.active, colours.accent),
        ] {
            state.corner_radius = 3.into();
            state.bg_fill = colours.field;
            state.bg_stroke = Stroke::new(1.0, outline);
        }
        ui.checkbox(value, label)
    };
    ui.scope(add).inner
}

/// A drop-down list that shows `chosen` while it is closed.
pub fn drop_down(ui: &mut Ui, name: &str, chosen: &str, width: f32, list: impl FnOnce(&mut Ui)) {
    let chevron = |ui: &Ui, rect: egui::Rect, look: &egui::style::WidgetVisuals, _| {
        let icon = Icon::ChevronDown.unicode();
        let colour = look.text_color();
        ui.painter().text(rect.center(), egui::Align2::CENTER_CENTER, icon, theme::icon_font(14.0), colour);
    };
    let combo = egui::ComboBox::from_id_salt(name).width(width).height(360.0).truncate().icon(chevron);
    combo.selected_text(chosen).show_ui(ui, list).response.accessible_name(name).on_hover_text(name);
}

/// The small heading of a group of controls.
pub fn section(ui: &mut Ui, title: &str) {
    ui.label(RichText::new(title).font(theme::bold(12.0)).weak());
}

/// Small text that wraps, for advice, a warning or an error.
pub fn note(ui: &mut Ui, text: &str, colour: Color32) {
    ui.add(egui::Label::new(RichText::new(text).small().color(colour)).wrap());
}
