//! The palette, the history, the notice and the status bar.

use egui::{Align, Align2, FontId, Label, Layout, Panel, RichText, ScrollArea, Ui, vec2};
use lucide_icons::Icon;

use super::canvas::Canvas;
use super::{Actions, theme, widgets};
use crate::editor::{Action, Command, Editor, Zoom};
use crate::raster::Rgba;
use crate::tools::{Button, Decoration, ToolOptions};

/// Strong colours above, and a lighter relative under each.
const PALETTE: [[(&str, u32); 14]; 2] = [
    [
        ("Black", 0x000000),
        ("Dark grey", 0x555555),
        ("Dark red", 0x8b1a1a),
        ("Red", 0xe8212b),
        ("Orange", 0xff7f1f),
        ("Yellow", 0xffe600),
        ("Olive", 0x7d8a14),
        ("Green", 0x1fa845),
        ("Teal", 0x008c8c),
        ("Sky blue", 0x0aa0e8),
        ("Blue", 0x2442d6),
        ("Navy", 0x141c5c),
        ("Purple", 0x9238b0),
        ("Brown", 0x7a4a21),
    ],
    [
        ("White", 0xffffff),
        ("Light grey", 0xbfbfbf),
        ("Rose", 0xd1777a),
        ("Pink", 0xffadc7),
        ("Peach", 0xffc891),
        ("Cream", 0xfff6b3),
        ("Lime", 0xb4e61e),
        ("Mint", 0xa6e8b4),
        ("Turquoise", 0x5cdbd3),
        ("Light blue", 0xabe0f7),
        ("Periwinkle", 0x8fa3f5),
        ("Slate", 0x6d7fa8),
        ("Magenta", 0xf060e0),
        ("Tan", 0xcfa376),
    ],
];

pub fn palette(ui: &mut Ui, editor: &Editor, actions: &mut Actions, options: &mut ToolOptions) {
    Panel::bottom("palette").frame(theme::panel(ui, 10, 7)).exact_size(58.0).show(ui, |ui| {
        ui.horizontal_centered(|ui| {
            ui.spacing_mut().item_spacing = vec2(4.0, 3.0);
            for (button, name, side) in
                [(Button::Left, "Primary colour", 40.0), (Button::Right, "Secondary colour", 30.0)]
            {
                let colour = options.colour_mut(button);
                let patch = widgets::swatch(ui, *colour, name, vec2(side, side))
                    .on_hover_text(format!("{name}, {colour}. Click to change it."));
                if widgets::colour_popup(&patch, colour, &[("Transparent", Rgba::TRANSPARENT)]) {
                    let chosen = *colour;
                    options.remember(chosen);
                }
            }
            widgets::command_icon(ui, editor, actions, Command::SwapColours, Icon::ArrowLeftRight, false);
            ui.add_space(8.0);
            swatches(
                ui,
                options,
                PALETTE.map(|row| row.map(|(name, rgb)| (name.to_owned(), Rgba::hex(rgb))).into()),
            );
            if !options.recent.is_empty() {
                ui.add_space(14.0);
                ui.weak("Recent");
                ui.add_space(2.0);
                let recent = options.recent.iter().map(|&colour| (format!("Recent colour {colour}"), colour));
                let rows = [0, 1].map(|row| recent.clone().skip(row).step_by(2).collect());
                swatches(ui, options, rows);
            }
            own_colours(ui, editor.scene().colours(), options);
        });
    });
}

/// As many of the picture's colours as fit, and a button for all of them if that is not all.
fn own_colours(ui: &mut Ui, colours: &[Rgba], options: &mut ToolOptions) {
    if colours.is_empty() {
        return;
    }
    ui.add_space(14.0);
    ui.weak("Picture");
    ui.add_space(2.0);
    let named = |colours: &[Rgba]| {
        colours.iter().map(|&colour| (format!("Picture's colour {colour}"), colour)).collect::<Vec<_>>()
    };
    let columns = (((ui.available_width() - 32.0) / 23.0) as usize).min(16).min(colours.len().div_ceil(2));
    swatches(ui, options, colours.chunks(columns.max(1)).take(2 * columns.min(1)).map(named));
    if colours.len() > 2 * columns {
        let more = widgets::small_button(ui, Icon::Ellipsis, "All of the picture's colours");
        egui::Popup::menu(&more).show(|ui| swatches(ui, options, colours.chunks(16).map(named)));
    }
}

fn swatches(ui: &mut Ui, options: &mut ToolOptions, rows: impl IntoIterator<Item = Vec<(String, Rgba)>>) {
    const SIDE: f32 = 20.0;
    ui.vertical(|ui| {
        (ui.spacing_mut().interact_size.y, ui.spacing_mut().item_spacing.y) = (SIDE, 3.0);
        for row in rows {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                for (name, colour) in row {
                    let patch = widgets::swatch(ui, colour, &name, vec2(SIDE, SIDE));
                    let patch = patch.on_hover_text(format!("{name}. Right-click for the secondary colour."));
                    if patch.clicked() || patch.secondary_clicked() {
                        *options.colour_mut(if patch.clicked() { Button::Left } else { Button::Right }) =
                            colour;
                    }
                }
            });
        }
    });
}

pub fn history(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    const ROW: f32 = 24.0;
    if !editor.settings().show_history {
        return;
    }
    Panel::right("history").frame(theme::panel(ui, 8, 8)).resizable(false).exact_size(200.0).show(ui, |ui| {
        widgets::section(ui, "History");
        ui.spacing_mut().item_spacing.y = 1.0;
        let (history, mut clicked) = (editor.history(), None);
        ScrollArea::vertical().auto_shrink(false).stick_to_bottom(true).show_rows(
            ui,
            ROW,
            history.len() + 1,
            |ui, rows| {
                for done in rows {
                    let name = history.name(done);
                    let (row, colour) =
                        widgets::list_row(ui, &format!("History: {name}"), done == history.done(), ROW);
                    let colour = if done > history.done() { colour.gamma_multiply(0.45) } else { colour };
                    ui.painter_at(row.rect).text(
                        row.rect.left_center() + vec2(8.0, 0.0),
                        Align2::LEFT_CENTER,
                        name,
                        FontId::proportional(13.0),
                        colour,
                    );
                    clicked = clicked.or(row.clicked().then_some(done));
                }
            },
        );
        actions.extend(clicked.map(|done| Command::GoTo(done).into()));
    });
}

pub fn banner(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    let Some(text) = editor.banner() else { return };
    let colours = theme::colours(ui);
    Panel::top("banner").frame(theme::panel(ui, 14, 3).fill(colours.chosen)).show(ui, |ui| {
        let message = |ui: &mut Ui| {
            ui.label(theme::icon(Icon::Info, 15.0).color(colours.on_chosen)).accessible_name("Notice");
            ui.add(Label::new(RichText::new(text).color(colours.on_chosen)).truncate());
        };
        if egui::Sides::new()
            .shrink_left()
            .show(ui, message, |ui| widgets::small_button(ui, Icon::X, "Dismiss"))
            .1
            .clicked()
        {
            actions.push(Action::DismissBanner);
        }
    });
}

pub fn status_bar(ui: &mut Ui, editor: &Editor, actions: &mut Actions, canvas: &Canvas) {
    Panel::bottom("status").frame(theme::panel(ui, 10, 2)).exact_size(31.0).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            widgets::command_icon(
                ui,
                editor,
                actions,
                Command::ToggleGrid,
                Icon::Grid3x3,
                editor.settings().grid,
            );
            widgets::command_icon(ui, editor, actions, Command::Zoom(Zoom::Fit), Icon::Maximize, false);
            widgets::command_icon(ui, editor, actions, Command::Zoom(Zoom::In), Icon::Plus, false);
            let percent = canvas.percent();
            ui.add_sized(
                [46.0, 20.0],
                Label::new(RichText::new(format!("{percent:.*}%", usize::from(percent < 10.0))).small()),
            );
            widgets::command_icon(ui, editor, actions, Command::Zoom(Zoom::Out), Icon::Minus, false);
            ui.spacing_mut().item_spacing.x = 16.0;
            ui.add_space(10.0);
            ui.small(format!("{} px", editor.scene().picture().size()));
            if editor.wizard().is_none() {
                let measure = match editor.decoration() {
                    Some(Decoration::Measure(rect) | Decoration::Frame(rect)) => {
                        Some(rect.size().to_string())
                    }
                    _ => {
                        editor.selection().map(|selection| format!("Selected {}", selection.bounds().size()))
                    }
                };
                let pointer = canvas.pointer().map(|at| format!("{}, {}", at.x, at.y));
                measure.into_iter().chain(pointer).for_each(|text| drop(ui.small(text)));
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let text = match (editor.status(), editor.wizard()) {
                    (Some(status), _) => RichText::new(status).color(theme::colours(ui).on_chosen),
                    (None, Some(wizard)) if wizard.choices().straightening => {
                        RichText::new("Drag along a horizon or a line of text. Up and Down change the angle.")
                            .weak()
                    }
                    (None, Some(_)) => RichText::new(
                        "Enter plays, Space pauses, Left and Right step. Ctrl+Enter applies, Esc cancels.",
                    )
                    .weak(),
                    (None, None) => RichText::new(editor.hint()).weak(),
                };
                ui.add(Label::new(text.small()).truncate());
            });
        });
    });
}
