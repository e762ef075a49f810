//! The tools, and the options of the one in hand.

use std::ops::RangeInclusive;

use egui::{DragValue, Panel, RichText, Slider, Ui};
use lucide_icons::Icon;

use super::Actions;
use super::theme::{self, CONTROL_HEIGHT};
use super::widgets::{self, segmented};
use crate::draw::{Alignment, Arrowheads, Fonts, TipShape};
use crate::editor::{Command, Editor};
use crate::tools::{Filling, OptionsPanel, Redaction, Tool, ToolOptions};

/// A tool's icon, on its button and beside the pointer.
pub fn icon(tool: Tool) -> Icon {
    match tool {
        Tool::Lasso => Icon::Lasso,
        Tool::Select => Icon::SquareDashed,
        Tool::Eraser => Icon::Eraser,
        Tool::Fill => Icon::PaintBucket,
        Tool::Pick => Icon::Pipette,
        Tool::Magnifier => Icon::ZoomIn,
        Tool::Pencil => Icon::Pencil,
        Tool::Brush => Icon::Brush,
        Tool::Airbrush => Icon::SprayCan,
        Tool::Text => Icon::Type,
        Tool::Line => Icon::Slash,
        Tool::Curve => Icon::Spline,
        Tool::Rectangle => Icon::RectangleHorizontal,
        Tool::Polygon => Icon::Pentagon,
        Tool::Ellipse => Icon::Circle,
        Tool::RoundedRectangle => Icon::Squircle,
        Tool::Highlighter => Icon::Highlighter,
        Tool::Redact => Icon::EyeOff,
    }
}

/// The tool box, in two columns down the left.
pub fn tools(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    const SIDE: f32 = 36.0;
    let panel = Panel::left("tools").frame(theme::panel(ui, 8, 8)).resizable(false);
    panel.exact_size(2.0 * SIDE + 20.0).show(ui, |ui| {
        // In a low window the buttons shrink, so that all of them show.
        let side =
            (ui.available_height() / Tool::ALL.len().div_ceil(2) as f32 - 4.0).floor().clamp(20.0, SIDE);
        ui.spacing_mut().item_spacing = egui::vec2(4.0, 4.0);
        ui.spacing_mut().interact_size.y = side;
        for pair in Tool::ALL.chunks(2) {
            ui.horizontal(|ui| {
                ui.add_space(SIDE - side);
                for &tool in pair {
                    let chosen = editor.tool() == tool;
                    widgets::command_control(ui, editor, actions, Command::Tool(tool), |ui, name| {
                        widgets::icon_button(ui, icon(tool), name, chosen, side)
                    });
                }
            });
        }
    });
}

/// The bar with the options of the tool in hand, which it changes in `options`.
pub fn options(ui: &mut Ui, editor: &Editor, actions: &mut Actions, options: &mut ToolOptions) {
    Panel::top("options").frame(theme::panel(ui, 14, 0)).exact_size(40.0).show(ui, |ui| {
        ui.horizontal_centered(|ui| {
            let tool = editor.tool();
            ui.label(RichText::new(tool.name()).font(theme::bold(13.0)));
            ui.add_space(8.0);
            match tool.info().options {
                OptionsPanel::Selection => {
                    let modes = [
                        (false, "Opaque", "The selection covers what is under it"),
                        (true, "Transparent", "The secondary colour in the selection is see-through"),
                    ];
                    segmented(ui, 200.0, &mut options.transparent_selection, &modes);
                    widgets::command_control(ui, editor, actions, Command::Crop, |ui, label| {
                        widgets::labelled_button(ui, Icon::Crop, label)
                    });
                }
                OptionsPanel::Eraser => {
                    amount(ui, "Size", &mut options.eraser_size, ToolOptions::TIP_SIZES, " px")
                }
                OptionsPanel::Airbrush => {
                    amount(ui, "Size", &mut options.spray_size, ToolOptions::SPRAY_SIZES, " px");
                    opacity(ui, options);
                }
                OptionsPanel::Fill => amount(ui, "Tolerance", &mut options.tolerance, 0..=100, "%"),
                OptionsPanel::Brush => brush_options(ui, options),
                OptionsPanel::Text => text_options(ui, options),
                OptionsPanel::Line => {
                    let heads = [
                        (Arrowheads::None, "Plain", "No arrowhead"),
                        (Arrowheads::End, "Arrow", "An arrowhead where the drag ends"),
                        (Arrowheads::Both, "Double", "An arrowhead at each end"),
                    ];
                    shape_options(ui, options, |ui, options| {
                        segmented(ui, 180.0, &mut options.arrowheads, &heads)
                    });
                }
                OptionsPanel::ClosedShape => {
                    let fillings = [
                        (Filling::Outline, "Outline", "Only the line"),
                        (Filling::Both, "Both", "The line, filled with the other colour"),
                        (Filling::Filled, "Filled", "Solid, with no line"),
                    ];
                    shape_options(ui, options, |ui, options| {
                        segmented(ui, 180.0, &mut options.filling, &fillings)
                    });
                }
                OptionsPanel::Highlighter => {
                    amount(ui, "Size", &mut options.highlighter_size, ToolOptions::TIP_SIZES, " px");
                    ui.weak("It keeps a colour of its own, which the palette changes.");
                }
                OptionsPanel::Redact => {
                    let covers = [
                        (Redaction::Solid, "Solid", "A block of the primary colour"),
                        (
                            Redaction::Mosaic,
                            "Mosaic",
                            "Tiles in the colours round the box, with no trace of what was in it",
                        ),
                    ];
                    segmented(ui, 160.0, &mut options.redaction, &covers);
                }
                OptionsPanel::Pencil => drop(ui.weak("One pixel wide. The brush has sizes and tips.")),
                OptionsPanel::None => {}
            }
        });
    });
}

/// The options that every shape has, with its own among them.
fn shape_options(ui: &mut Ui, options: &mut ToolOptions, own: impl FnOnce(&mut Ui, &mut ToolOptions)) {
    ui.spacing_mut().slider_width = 80.0;
    amount(ui, "Line width", &mut options.line_width, ToolOptions::LINE_WIDTHS, " px");
    own(ui, options);
    opacity(ui, options);
    smooth_edges(ui, options);
}

/// A number, as a slider and as a field.
fn amount(ui: &mut Ui, name: &str, value: &mut u32, range: RangeInclusive<u32>, unit: &str) {
    ui.label(name);
    // Sizes are mostly small, so the slider gives those more room.
    ui.add(Slider::new(value, range.clone()).logarithmic(*range.start() > 0).show_value(false))
        .accessible_name(format!("{name} slider"));
    ui.add_sized([62.0, CONTROL_HEIGHT], DragValue::new(value).range(range).suffix(unit).speed(0.2))
        .accessible_name(name);
}

fn brush_options(ui: &mut Ui, options: &mut ToolOptions) {
    amount(ui, "Size", &mut options.brush_size, ToolOptions::TIP_SIZES, " px");
    let tips = [
        (TipShape::Round, "Round", "A round tip"),
        (TipShape::Square, "Square", "A square tip"),
        (TipShape::Slash, "Nib /", "A flat nib that leans right"),
        (TipShape::Backslash, "Nib \\", "A flat nib that leans left"),
    ];
    segmented(ui, 280.0, &mut options.brush_tip, &tips);
    opacity(ui, options);
}

fn opacity(ui: &mut Ui, options: &mut ToolOptions) {
    ui.label("Opacity");
    let field = DragValue::new(&mut options.opacity).range(ToolOptions::OPACITIES).suffix("%").speed(0.5);
    ui.add_sized([54.0, CONTROL_HEIGHT], field)
        .accessible_name("Opacity")
        .on_hover_text("Drag, or click to type");
}

fn smooth_edges(ui: &mut Ui, options: &mut ToolOptions) {
    widgets::checkbox(ui, &mut options.smooth, "Smooth edges")
        .on_hover_text("Looks softer, but a fill leaves a halo round it");
}

fn text_options(ui: &mut Ui, options: &mut ToolOptions) {
    let style = &mut options.text_style;
    widgets::drop_down(ui, "Font", &style.family.clone(), 160.0, |ui| {
        if !Fonts::are_loaded() {
            ui.request_repaint();
            return drop(ui.weak("Reading the fonts…"));
        }
        for family in Fonts::all().families() {
            ui.selectable_value(&mut style.family, family.clone(), family);
        }
    });
    let size = DragValue::new(&mut style.size).range(ToolOptions::FONT_SIZES).suffix(" px").speed(0.3);
    ui.add_sized([66.0, CONTROL_HEIGHT], size).accessible_name("Font size").on_hover_text("Font size");
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let button = |ui: &mut Ui, icon, name, on| {
            widgets::icon_button(ui, icon, name, on, CONTROL_HEIGHT).on_hover_text(name).clicked()
        };
        for (icon, name, on) in [
            (Icon::Bold, "Bold", &mut style.bold),
            (Icon::Italic, "Italic", &mut style.italic),
            (Icon::Underline, "Underline", &mut style.underline),
        ] {
            *on ^= button(ui, icon, name, *on);
        }
        ui.add_space(10.0);
        for (icon, name, alignment) in [
            (Icon::TextAlignStart, "Align left", Alignment::Left),
            (Icon::TextAlignCenter, "Centre", Alignment::Centre),
            (Icon::TextAlignEnd, "Align right", Alignment::Right),
        ] {
            if button(ui, icon, name, style.alignment == alignment) {
                style.alignment = alignment;
            }
        }
    });
    let papers = [
        (false, "Clear", "The picture shows behind the text"),
        (true, "Opaque", "The secondary colour lies behind the text"),
    ];
    segmented(ui, 130.0, &mut options.opaque_text, &papers);
    smooth_edges(ui, options);
}
