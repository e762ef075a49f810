use egui::{Align, Layout, RichText, Ui};

use crate::editor::Command;
use crate::ui::keys::{CANVAS_KEYS, SHORTCUTS, WIZARD_KEYS, shortcut_text};
use crate::ui::{theme, widgets};

type Rows = Vec<(&'static str, String)>;

pub fn keys(ui: &mut Ui) {
    let bound = |tools: bool| {
        let commands = SHORTCUTS.iter().map(|(.., command)| command);
        let commands =
            commands.filter(|command| matches!(command, Command::Tool(_) | Command::SwapColours) == tools);
        let mut rows: Rows = commands
            .filter_map(|command| {
                Some((command.label().trim_end_matches('…'), shortcut_text(ui.ctx(), command)?))
            })
            .collect();
        rows.dedup();
        rows
    };
    let listed =
        |rows: &[(&'static str, &str)]| rows.iter().map(|&(action, keys)| (action, keys.into())).collect();
    let mut commands = bound(false);
    let picture = commands.split_off(
        commands.iter().position(|(label, _)| Command::Wizard.label().starts_with(label)).unwrap_or(0),
    );
    let columns: [(f32, Vec<(&str, Rows)>); 4] = [
        (200.0, vec![("Files and editing", commands)]),
        (194.0, vec![("Picture and view", picture)]),
        (126.0, vec![("Tools", bound(true))]),
        (224.0, vec![("Wizard", listed(&WIZARD_KEYS)), ("Canvas", listed(&CANVAS_KEYS))]),
    ];
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(22.0, 2.0);
        ui.spacing_mut().interact_size.y = 18.0;
        for (width, groups) in columns {
            ui.vertical(|ui| {
                ui.set_width(width);
                ui.spacing_mut().item_spacing.x = 4.0;
                groups.into_iter().for_each(|(title, rows)| group(ui, title, rows));
            });
        }
    });
}

fn group(ui: &mut Ui, title: &str, rows: Rows) {
    widgets::section(ui, title);
    for (action, keys) in rows {
        ui.horizontal(|ui| {
            ui.small(action);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.label(RichText::new(keys).small().color(theme::colours(ui).on_chosen))
            });
        });
    }
    ui.add_space(8.0);
}

pub fn about(ui: &mut Ui) {
    ui.weak(concat!("Version ", env!("CARGO_PKG_VERSION")));
    ui.label("A paint editor that rotates pictures by any angle with nothing but shears, and shows how.");
    ui.label("The icons are Lucide, and the font is Noto Sans.");
}
