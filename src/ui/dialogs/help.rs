use egui::{Align, Layout, RichText, ScrollArea, Ui};

use crate::ui::keys::{OTHER_KEYS, SHORTCUTS, shortcut_text};
use crate::ui::theme;

pub fn keys(ui: &mut Ui) {
    let mut rows: Vec<(String, String)> = SHORTCUTS
        .iter()
        .filter_map(|(.., command)| {
            Some((command.label().trim_end_matches('…').into(), shortcut_text(ui.ctx(), command)?))
        })
        .collect();
    rows.dedup();
    rows.extend(OTHER_KEYS.map(|(action, keys)| (action.into(), keys.into())));
    ScrollArea::vertical().max_height(ui.content_rect().height() - 170.0).min_scrolled_height(420.0).show(
        ui,
        |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(28.0, 2.0);
            ui.spacing_mut().interact_size.y = 18.0;
            ui.columns(3, |columns| {
                for (ui, rows) in columns.iter_mut().zip(rows.chunks(rows.len().div_ceil(3))) {
                    ui.spacing_mut().item_spacing.x = 4.0;
                    for (action, keys) in rows {
                        ui.horizontal(|ui| {
                            ui.small(action);
                            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                                ui.label(RichText::new(keys).small().color(theme::colours(ui).on_chosen))
                            });
                        });
                    }
                }
            });
        },
    );
}

pub fn about(ui: &mut Ui) {
    ui.weak(concat!("Version ", env!("CARGO_PKG_VERSION")));
    ui.label("A paint editor that rotates pictures by any angle with nothing but shears, and shows how.");
    ui.label("The icons are Lucide, and the font is Noto Sans.");
}
