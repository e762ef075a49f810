//! The Help menu's dialogs: the list of keys, made from their table, and About.

use egui::{Align, Layout, RichText, Ui};

use crate::editor::Command;
use crate::ui::keys::{BINDINGS, Binding, Meaning, Scope};
use crate::ui::{theme, widgets};

/// What each key does, and the key as it is written.
type KeyRows = Vec<(&'static str, String)>;

/// The keys that `wanted` picks, with those that share a name on one row.
fn rows(ui: &Ui, wanted: impl Fn(&Binding) -> bool) -> KeyRows {
    let mut rows = KeyRows::new();
    for binding in BINDINGS.iter().filter(|binding| wanted(binding)) {
        let (name, listed) = match (binding.help, &binding.meaning) {
            (Some(help), _) => (help, true),
            (None, Meaning::Command(command)) => (command.label().trim_end_matches('…'), false),
            (None, _) => continue,
        };
        match rows.iter_mut().find(|(known, _)| *known == name) {
            Some((_, keys)) if listed => *keys = format!("{keys}, {}", binding.key.name()),
            Some(_) => {}
            None => rows.push((name, binding.text(ui.ctx()))),
        }
    }
    rows.into_iter().map(|(name, keys)| (name, keys.replace("Left, Right, Up, Down", "Arrows"))).collect()
}

pub fn keys(ui: &mut Ui) {
    let section = |binding: &Binding| match (binding.scope, &binding.meaning) {
        (Scope::Wizard | Scope::WizardAngle | Scope::Replay, _) => "Wizard",
        (_, Meaning::Command(Command::Tool(_) | Command::SwapColours)) => "Tools",
        (Scope::Typing, Meaning::Command(command)) if *command != Command::Enter => "Text",
        (_, Meaning::Command(_)) if binding.help.is_none() => "Commands",
        _ => "Other keys",
    };
    let group_of = |title: &'static str| (title, rows(ui, |binding| section(binding) == title));
    let mut commands = group_of("Commands").1;
    let mut picture = commands.split_off(
        commands.iter().position(|(label, _)| Command::Wizard.label().starts_with(label)).unwrap_or(0),
    );
    picture.extend([("Zoom at the pointer", "Ctrl+wheel".into()), ("Pan", "Wheel, middle button".into())]);
    let columns: [(f32, Vec<(&str, KeyRows)>); 4] = [
        (200.0, vec![("Files and editing", commands), group_of("Text")]),
        (196.0, vec![("Picture and view", picture)]),
        (130.0, vec![group_of("Tools")]),
        (218.0, vec![group_of("Wizard"), group_of("Other keys")]),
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

fn group(ui: &mut Ui, title: &str, rows: KeyRows) {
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
