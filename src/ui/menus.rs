//! The menu bar, with the main actions beside it.

use egui::containers::menu::{MenuBar, MenuButton};
use egui::{Align, Button, Layout, Panel, Popup, Ui};
use lucide_icons::Icon;

use super::{Actions, keys, theme, widgets};
use crate::editor::{Action, Command, Editor, LayerCommand, PageCommand, Zoom};
use crate::file::Theme;
use crate::transform::{Axis, Turn};

const MENU_WIDTH: f32 = 230.0;

/// Draws the menu bar. `open` is the title of a menu that a key has asked for.
pub fn bar(ui: &mut Ui, editor: &Editor, actions: &mut Actions, open: Option<&str>) {
    Panel::top("menus").frame(theme::panel(ui, 8, 6)).show(ui, |ui| {
        let plain = ui.style().clone();
        MenuBar::new()
            .style(menu_style)
            .config(egui::containers::menu::MenuConfig::new().style(menu_style))
            .ui(ui, |ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                type MenuContents = fn(&mut Ui, &Editor, &mut Actions);
                let menus: [(_, MenuContents); 5] =
                    [("File", file), ("Edit", edit), ("View", view), ("Image", image), ("Help", help)];
                for (title, contents) in menus {
                    let (button, _) =
                        MenuButton::new(title).ui(ui, |ui| lines(ui, |ui| contents(ui, editor, actions)));
                    if open == Some(title) {
                        Popup::open_id(ui.ctx(), Popup::default_response_id(&button));
                        button.request_focus();
                    }
                }
                ui.set_style(plain);
                ui.spacing_mut().item_spacing.x = 2.0;
                ui.add_space(10.0);
                for (command, icon) in [
                    (Command::Open, Icon::FolderOpen),
                    (Command::Save, Icon::Save),
                    (Command::Undo, Icon::Undo2),
                    (Command::Redo, Icon::Redo2),
                ] {
                    widgets::command_icon(ui, editor, actions, command, icon, false);
                }
                widgets::command_icon(
                    ui,
                    editor,
                    actions,
                    Command::ToggleHistory,
                    Icon::History,
                    editor.settings().show_history,
                );
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| main_actions(ui, editor, actions));
            });
    });
}

/// What a right click on the picture offers with a selecting tool. `opens` says that one has just ended.
pub fn on_picture(picture: &egui::Response, opens: bool, editor: &Editor, actions: &mut Actions) {
    use Command::*;
    let open = opens.then_some(egui::SetOpenCommand::Bool(true));
    in_popup(Popup::context_menu(picture).open_memory(open), |ui| {
        let turns =
            [Turn(self::Turn::Right), Turn(self::Turn::Left), Flip(Axis::Horizontal), Flip(Axis::Vertical)];
        groups(
            ui,
            editor,
            actions,
            &[
                &[Cut, Copy, Paste, Delete],
                &[Crop, SelectAll, InvertSelection],
                &[Wizard, StretchSkew],
                &turns,
                &[Invert],
            ],
        );
    });
}

/// Shows a menu that a right click opens.
pub fn in_popup(popup: Popup<'_>, contents: impl FnOnce(&mut Ui)) {
    popup.style(menu_style).show(|ui| lines(ui, contents));
}

/// Lays out the lines of one menu.
fn lines(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.set_min_width(MENU_WIDTH);
    ui.spacing_mut().item_spacing.y = 1.0;
    contents(ui);
}

fn menu_style(style: &mut egui::Style) {
    egui::containers::menu::menu_style(style);
    style.spacing.button_padding = egui::vec2(8.0, 3.0);
}

/// The buttons for the wizard and its relatives, from right to left.
fn main_actions(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.x = 6.0;
    if editor.wizard().is_some() {
        ui.add_space(6.0);
        ui.label(
            egui::RichText::new("Rotate via shears")
                .font(theme::bold(14.0))
                .color(theme::colours(ui).on_chosen),
        );
        return;
    }
    widgets::command_control(ui, editor, actions, Command::Wizard, |ui, label| {
        widgets::main_button(ui, Some(Icon::RotateCw), label, 0.0)
    });
    for (command, icon) in [(Command::Straighten, Icon::Ruler), (Command::StretchSkew, Icon::Scaling)] {
        widgets::command_control(ui, editor, actions, command, |ui, label| {
            widgets::labelled_button(ui, icon, label)
        });
    }
}

/// A menu's line for a command. `chosen` is the state of one that switches something on and off.
fn item(ui: &mut Ui, editor: &Editor, actions: &mut Actions, command: &Command, chosen: Option<bool>) {
    let label = command.label_in(editor);
    let mut button =
        Button::new(label).shortcut_text(keys::shortcut_text(ui.ctx(), command.clone()).unwrap_or_default());
    if let Some(chosen) = chosen {
        button = button.selected(chosen);
    }
    let obstacle = command.obstacle(editor);
    let response = ui.add_enabled(obstacle.is_none(), button).accessible_name(label);
    if response.on_disabled_hover_text(obstacle.unwrap_or_default()).clicked() {
        actions.push(command.clone().into());
        // Enter, unlike a click, would leave the menu open.
        ui.close();
    }
}

/// Groups of commands, with lines between them.
fn groups(ui: &mut Ui, editor: &Editor, actions: &mut Actions, groups: &[&[Command]]) {
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        group.iter().for_each(|command| item(ui, editor, actions, command, None));
    }
}

fn file(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    groups(ui, editor, actions, &[&[Command::New, Command::Open]]);
    ui.menu_button("Open Recent", |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        if editor.settings().recent.is_empty() {
            ui.weak("No file has been opened yet");
        }
        for path in editor.settings().recent.clone() {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            if ui.button(name).on_hover_text(path.display().to_string()).clicked() {
                actions.push(Command::OpenPath(path).into());
                ui.close();
            }
        }
    });
    groups(ui, editor, actions, &[&[], &[Command::Save, Command::SaveAs, Command::Print], &[Command::Quit]]);
}

fn edit(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    use Command::*;
    groups(
        ui,
        editor,
        actions,
        &[
            &[Undo, Redo],
            &[Cut, Copy, Paste, PasteAsNew],
            &[SelectAll, InvertSelection, Escape, Delete],
            &[SwapColours],
        ],
    );
}

fn view(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    groups(ui, editor, actions, &[&[Zoom::In, Zoom::Out, Zoom::Fit, Zoom::Actual].map(Command::Zoom), &[]]);
    item(ui, editor, actions, &Command::ToggleGrid, Some(editor.settings().grid));
    item(ui, editor, actions, &Command::ToggleHistory, Some(editor.settings().show_history));
    item(ui, editor, actions, &Command::ToggleLayers, Some(editor.shows_layers()));
    ui.separator();
    for (theme, label) in
        [(Theme::System, "System Theme"), (Theme::Light, "Light Theme"), (Theme::Dark, "Dark Theme")]
    {
        if ui.selectable_label(editor.settings().theme == theme, label).clicked() {
            actions.push(Action::SetTheme(theme));
            ui.close();
        }
    }
}

fn image(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    use Command::{CanvasSize, Clear, Crop, Invert, Straighten, StretchSkew, Trim, Wizard};
    if editor.scene().pages().count() > 1 {
        super::pages::scope_switch(ui, editor, actions, MENU_WIDTH);
        ui.separator();
    }
    let turns = [Turn::Right, Turn::Left, Turn::Half].map(Command::Turn);
    let flips = [Axis::Horizontal, Axis::Vertical].map(Command::Flip);
    groups(
        ui,
        editor,
        actions,
        &[
            &[Wizard, Straighten, StretchSkew],
            &turns,
            &flips,
            &[CanvasSize, Crop, Trim],
            &[Invert, Clear],
            &[],
        ],
    );
    ui.menu_button("Layers", |ui| lines(ui, |ui| layers(ui, editor, actions)));
    let title = if editor.scene().pages().is_animation() { "Frames" } else { "Pages" };
    ui.menu_button(title, |ui| lines(ui, |ui| pages(ui, editor, actions)));
}

pub fn layers(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    use LayerCommand::*;
    let making = [Add, Duplicate, Rename].map(Command::Layer);
    let moving = [Raise, Lower].map(Command::Layer);
    groups(ui, editor, actions, &[&making, &moving, &[MergeDown, Remove].map(Command::Layer)]);
}

pub fn pages(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    use PageCommand::*;
    let making = [Add, Duplicate, Remove].map(Command::Page);
    let moving = [MoveEarlier, MoveLater].map(Command::Page);
    groups(ui, editor, actions, &[&making, &moving, &[Previous, Next].map(Command::Page)]);
    if editor.scene().pages().is_animation() {
        item(ui, editor, actions, &Command::Page(Play), None);
    }
}

fn help(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    groups(ui, editor, actions, &[&[Command::Keys, Command::About]]);
}
