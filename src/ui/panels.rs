//! The palette, the history, the notice and the status bar.

use egui::{Align, Label, Layout, Panel, RichText, ScrollArea, Ui, vec2};
use lucide_icons::Icon;

use super::canvas::CanvasWidget;
use super::{Actions, theme, widgets};
use crate::editor::{Action, Command, Editor, Zoom};
use crate::raster::Rgba;
use crate::tools::{Button, Decoration, Tool, ToolOptions};

/// The palette's columns: a strong colour above, and a lighter relative under it.
const PALETTE: [[(&str, u32); 2]; 14] = [
    [("Black", 0x000000), ("White", 0xffffff)],
    [("Dark grey", 0x555555), ("Light grey", 0xbfbfbf)],
    [("Dark red", 0x8b1a1a), ("Rose", 0xd1777a)],
    [("Red", 0xe8212b), ("Pink", 0xffadc7)],
    [("Orange", 0xff7f1f), ("Peach", 0xffc891)],
    [("Yellow", 0xffe600), ("Cream", 0xfff6b3)],
    [("Olive", 0x7d8a14), ("Lime", 0xb4e61e)],
    [("Green", 0x1fa845), ("Mint", 0xa6e8b4)],
    [("Teal", 0x008c8c), ("Turquoise", 0x5cdbd3)],
    [("Sky blue", 0x0aa0e8), ("Light blue", 0xabe0f7)],
    [("Blue", 0x2442d6), ("Periwinkle", 0x8fa3f5)],
    [("Navy", 0x141c5c), ("Slate", 0x6d7fa8)],
    [("Purple", 0x9238b0), ("Magenta", 0xf060e0)],
    [("Brown", 0x7a4a21), ("Tan", 0xcfa376)],
];

/// The bar of colours: the two in use, ours, the recent ones and the picture's own.
pub fn palette(ui: &mut Ui, editor: &Editor, actions: &mut Actions, options: &mut ToolOptions) {
    // The highlighter has a colour of its own, which stands in the place of the primary one.
    if editor.tool() == Tool::Highlighter {
        let mut shown = ToolOptions { primary: options.highlighter_colour, ..options.clone() };
        colour_bar(ui, editor, actions, &mut shown, "Highlighter's colour");
        *options = ToolOptions { primary: options.primary, highlighter_colour: shown.primary, ..shown };
    } else {
        colour_bar(ui, editor, actions, options, "Primary colour");
    }
}

fn colour_bar(
    ui: &mut Ui,
    editor: &Editor,
    actions: &mut Actions,
    options: &mut ToolOptions,
    primary_name: &str,
) {
    Panel::bottom("palette").frame(theme::panel(ui, 10, 7)).exact_size(58.0).show(ui, |ui| {
        ui.horizontal_centered(|ui| {
            ui.spacing_mut().item_spacing = vec2(4.0, 3.0);
            for (button, name, side) in
                [(Button::Left, primary_name, 40.0), (Button::Right, "Secondary colour", 30.0)]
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
            let named = |(name, rgb): (&str, u32)| (name.to_owned(), Rgba::hex(rgb));
            swatches(ui, options, [0, 1].map(|row| PALETTE.map(|column| named(column[row])).into()));
            if !options.recent.is_empty() {
                group_label(ui, "Recent");
                let recent = options.recent.iter().map(|&colour| (format!("Recent colour {colour}"), colour));
                let rows = [0, 1].map(|row| recent.clone().skip(row).step_by(2).collect());
                swatches(ui, options, rows);
            }
            own_colours(ui, editor.scene().colours(), options);
        });
    });
}

fn group_label(ui: &mut Ui, label: &str) {
    ui.add_space(14.0);
    ui.weak(label);
    ui.add_space(2.0);
}

/// As many of the picture's colours as fit, and a button for all of them if that is not all.
fn own_colours(ui: &mut Ui, colours: &[Rgba], options: &mut ToolOptions) {
    if colours.is_empty() {
        return;
    }
    group_label(ui, "Picture");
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

/// Rows of named colours. A click takes one as the primary colour, and a right-click as the secondary.
fn swatches(ui: &mut Ui, options: &mut ToolOptions, rows: impl IntoIterator<Item = Vec<(String, Rgba)>>) {
    const SIDE: f32 = 20.0;
    ui.vertical(|ui| {
        ui.spacing_mut().interact_size.y = SIDE;
        ui.spacing_mut().item_spacing = vec2(3.0, 3.0);
        for row in rows {
            ui.horizontal(|ui| {
                for (name, colour) in row {
                    let patch = widgets::swatch(ui, colour, &name, vec2(SIDE, SIDE));
                    let patch = patch.on_hover_text(format!("{name}. Right-click for the secondary colour."));
                    if patch.clicked() {
                        options.primary = colour;
                    } else if patch.secondary_clicked() {
                        options.secondary = colour;
                    }
                }
            });
        }
    });
}

/// The list of steps, if it is switched on. A click undoes or redoes up to one.
pub fn history(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    const ROW: f32 = 24.0;
    if !editor.settings().show_history {
        return;
    }
    Panel::right("history").frame(theme::panel(ui, 8, 8)).resizable(false).exact_size(200.0).show(ui, |ui| {
        widgets::section(ui, "History");
        ui.spacing_mut().item_spacing.y = 1.0;
        let history = editor.history();
        let list = ScrollArea::vertical().auto_shrink(false).stick_to_bottom(true);
        list.show_rows(ui, ROW, history.len() + 1, |ui, rows| {
            for done in rows {
                let name = history.name(done);
                let (row, colour) =
                    widgets::list_row(ui, &format!("History: {name}"), done == history.done(), ROW);
                let colour = if done > history.done() { colour.gamma_multiply(0.45) } else { colour };
                widgets::row_text(ui, row.rect, 8.0, name, colour);
                if row.clicked() {
                    actions.push(Command::GoTo(done).into());
                }
            }
        });
    });
}

/// The notice over the picture, which stays until it is dismissed.
pub fn banner(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    let Some(text) = editor.banner() else { return };
    let colours = theme::colours(ui);
    Panel::top("banner").frame(theme::panel(ui, 14, 3).fill(colours.chosen)).show(ui, |ui| {
        let message = |ui: &mut Ui| {
            ui.label(theme::icon(Icon::Info, 15.0).color(colours.on_chosen)).accessible_name("Notice");
            ui.add(Label::new(RichText::new(text).color(colours.on_chosen)).truncate());
        };
        let dismiss = |ui: &mut Ui| widgets::small_button(ui, Icon::X, "Dismiss");
        if egui::Sides::new().shrink_left().show(ui, message, dismiss).1.clicked() {
            actions.push(Action::DismissBanner);
        }
    });
}

/// The bar along the bottom: a hint or what just happened, then sizes, the pointer's place and the zoom.
pub fn status_bar(ui: &mut Ui, editor: &Editor, actions: &mut Actions, canvas: &CanvasWidget) {
    Panel::bottom("status").frame(theme::panel(ui, 10, 2)).exact_size(31.0).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let has_grid = editor.settings().grid;
            widgets::command_icon(ui, editor, actions, Command::ToggleGrid, Icon::Grid3x3, has_grid);
            widgets::command_icon(ui, editor, actions, Command::Zoom(Zoom::Fit), Icon::Maximize, false);
            widgets::command_icon(ui, editor, actions, Command::Zoom(Zoom::In), Icon::Plus, false);
            let percent = format!("{:.*}%", usize::from(canvas.percent() < 10.0), canvas.percent());
            ui.add_sized([46.0, 20.0], Label::new(RichText::new(percent).small()));
            widgets::command_icon(ui, editor, actions, Command::Zoom(Zoom::Out), Icon::Minus, false);
            ui.spacing_mut().item_spacing.x = 16.0;
            ui.add_space(10.0);
            ui.small(format!("{} px", editor.scene().picture().size()));
            if editor.wizard().is_none() {
                if let Some(Decoration::Measure(rect) | Decoration::Frame(rect)) = editor.decoration() {
                    ui.small(rect.size().to_string());
                } else if let Some(selection) = editor.selection() {
                    ui.small(format!("Selected {}", selection.bounds().size()));
                }
                if let Some(at) = canvas.pointer() {
                    ui.small(format!("{}, {}", at.x, at.y));
                }
            }
            let text = match editor.status() {
                Some(status) => RichText::new(status).color(theme::colours(ui).on_chosen),
                None => RichText::new(hint(editor)).weak(),
            };
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(text.small()).truncate())
            });
        });
    });
}

/// What can be done just now.
fn hint(editor: &Editor) -> &'static str {
    match editor.wizard().map(|wizard| wizard.choices().draws_level_line) {
        Some(true) => "Drag along a horizon or a line of text. Up and Down change the angle.",
        Some(false) => "Enter plays, Space pauses, Left and Right step. Ctrl+Enter applies, Esc cancels.",
        None => editor.hint(),
    }
}
