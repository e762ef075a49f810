//! The list of steps, what they come to, and what can be done with them.

use std::num::NonZeroU32;

use egui::{Align, Align2, CollapsingHeader, Layout, Popup, RichText, Ui, pos2, vec2};
use lucide_icons::Icon;

use super::own::RecipeEdit;
use crate::editor::{Choices, Mode, Planned, Playback, Purpose, Wizard, WizardAction};
use crate::transform::{Matrix, Recipe, Step, drift_text};
use crate::ui::widgets::{self, section, send_on_click};
use crate::ui::{Actions, theme};

/// The most cells in a row of a spin's sheet.
const SHEET_COLUMNS: NonZeroU32 = NonZeroU32::new(8).unwrap();

/// Shows the steps and the figures of the result. `followed` is the step that the list was last
/// scrolled to.
pub fn show(
    ui: &mut Ui,
    wizard: &Wizard,
    chosen: &mut Choices,
    actions: &mut Actions,
    followed: &mut Option<usize>,
) {
    ui.spacing_mut().item_spacing.y = 4.0;
    section(ui, "Steps");
    let Some(planned) = wizard.planned().cloned() else { return };
    if wizard.problem().is_some() {
        // These belong to the last choices that worked.
        ui.multiply_opacity(0.4);
    }
    list(ui, wizard, chosen, actions, &planned, followed);
    ui.add_space(6.0);
    section(ui, "Result");
    let own = chosen.mode == Mode::Own;
    let (main, more) = result_rows(&planned).into_iter().partition(|row| own || row.is_main);
    table(ui, main);
    if own
        && planned.replay.plan().matrix().distortion() > 1.0 + 1e-9
        && planned.recipe.as_ref().is_some_and(|recipe| recipe.skew_count() <= 2)
    {
        let lesson = "Two shears never make a rotation: whatever their angles, the distortion stays above 1. Add a third.";
        widgets::note(ui, lesson, theme::colours(ui).warning);
    }
    CollapsingHeader::new("Figures and matrices").show_unindented(ui, |ui| {
        table(ui, more);
        matrices(ui, &planned, wizard.player().step());
    });
}

/// One row for each step, with the controls that change it in an own recipe.
fn list(
    ui: &mut Ui,
    wizard: &Wizard,
    chosen: &mut Choices,
    actions: &mut Actions,
    planned: &Planned,
    followed: &mut Option<usize>,
) {
    const ROW: f32 = 26.0;
    let colours = theme::colours(ui);
    let replay = &planned.replay;
    let current = wizard.player().step();
    // From the text, which is ahead of the plan while a number is being dragged.
    let own: Option<Recipe> = if chosen.mode == Mode::Own { chosen.own_recipe.parse().ok() } else { None };
    let mut edit = RecipeEdit::default();
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for step in 0..=replay.end() {
            let caption = replay.caption(step);
            let (row, text) = widgets::list_row(ui, &format!("Step {step}: {caption}"), step == current, ROW);
            let (fill, digit) = if step <= current {
                (colours.accent, egui::Color32::WHITE)
            } else {
                (colours.control, colours.weak)
            };
            let badge = row.rect.left_center() + vec2(14.0, 0.0);
            ui.painter().circle_filled(badge, 9.0, fill);
            ui.painter().text(badge, Align2::CENTER_CENTER, step, theme::bold(10.5), digit);
            let editable = own.as_ref().zip(step.checked_sub(1));
            let words = match editable.and_then(|(recipe, index)| recipe.steps.get(index)) {
                Some(Step::Skew(axis, _)) => format!("Skew {}", axis.adverb()),
                _ => caption,
            };
            widgets::row_text(ui, row.rect, 30.0, &words, text);
            if let Some((recipe, index)) = editable {
                edit.controls(ui, row.rect, recipe, index);
            }
            if row.clicked() {
                actions.push(WizardAction::Player(Playback::Show(step)).into());
            }
            if step == current && wizard.player().has_started() && followed.replace(step) != Some(step) {
                row.scroll_to_me(None);
            }
        }
    });
    if let Some(recipe) = &own {
        edit.add_button(ui, recipe);
    }
    edit.apply(chosen);
}

/// One figure of the result.
struct ResultRow {
    name: &'static str,
    value: String,
    meaning: &'static str,
    /// Whether it is always on show. The others are folded away, except for an own recipe.
    is_main: bool,
}

fn result_rows(planned: &Planned) -> Vec<ResultRow> {
    let plan = planned.replay.plan();
    let main = |name, value, meaning| ResultRow { name, value, meaning, is_main: true };
    let folded = |name, value, meaning| ResultRow { name, value, meaning, is_main: false };
    let is_mirrored = plan.matrix().determinant() < 0.0;
    let reached = if is_mirrored { "mirrored".into() } else { format!("{:.3}°", plan.reached()) };
    let mut rows = vec![main("Angle reached", reached, "The angle of the nearest true rotation")];
    let meaning =
        "How far pixels land from their true places, as a root mean square, with the rounding of every shear";
    rows.extend(planned.pixel_error.map(|error| main("Pixel error", drift_text(error), meaning)));
    let meaning = "How far a corner lands from the pink outline of the true rotation";
    rows.push(folded("Drift at the corners", drift_text(plan.corner_drift()), meaning));
    let meaning = "The long axis over the short axis of what a circle becomes";
    rows.push(folded("Distortion", format!("{:.4} to 1", plan.matrix().distortion()), meaning));
    rows.push(folded("Final size", format!("{} px", plan.chain().size()), "The size after the last step"));
    rows
}

fn table(ui: &mut Ui, rows: Vec<ResultRow>) {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 17.0;
        for ResultRow { name, value, meaning, .. } in rows {
            ui.horizontal(|ui| {
                ui.label(name).on_hover_text(meaning);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.label(RichText::new(value).font(theme::bold(13.0)))
                });
            });
        }
    });
}

/// The matrices of the step on show, of all so far, and of the true rotation.
fn matrices(ui: &mut Ui, planned: &Planned, step: usize) {
    let plan = planned.replay.plan();
    let own = step
        .checked_sub(1)
        .map_or(Matrix::IDENTITY, |index| plan.operations()[index].matrix(planned.replay.size(index)));
    for (name, matrix) in
        [("This step", own), ("All so far", plan.product(step)), ("True rotation", plan.angle().matrix())]
    {
        ui.horizontal(|ui| {
            ui.label(name);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                // Adding zero turns a negative zero into a plain one.
                let [a, b, c, d] =
                    [matrix.a, matrix.b, matrix.c, matrix.d].map(|value| (value * 1e4).round() / 1e4 + 0.0);
                ui.add_space(5.0);
                let numbers = ui.monospace(format!("{a:7.4} {b:7.4}\n{c:7.4} {d:7.4}")).rect;
                for (x, lip) in [(numbers.left() - 4.0, 4.0), (numbers.right() + 4.0, -4.0)] {
                    let egui::Rangef { min: top, max: bottom } = numbers.y_range();
                    let bracket =
                        vec![pos2(x + lip, top), pos2(x, top), pos2(x, bottom), pos2(x + lip, bottom)];
                    ui.painter().line(bracket, egui::Stroke::new(1.0, theme::colours(ui).weak));
                }
            });
        });
        ui.add_space(2.0);
    }
    widgets::note(ui, "With x to the right and y up.", theme::colours(ui).weak);
}

/// The buttons under the steps: what can be copied or exported, and Cancel and Apply.
pub fn buttons(ui: &mut Ui, wizard: &Wizard, actions: &mut Actions) {
    let problem = wizard.problem();
    let problem = problem.as_deref();
    ui.spacing_mut().item_spacing.x = 6.0;
    let full = ui.available_width();
    let half = (full - 6.0) / 2.0;
    let button = |ui: &mut Ui, icon, label: &'static str, width| {
        let centred =
            egui::Button::new((egui::Atom::grow(), theme::icon(icon, 15.0), label, egui::Atom::grow()));
        widgets::unless(ui, problem, |ui| ui.add(centred.min_size(vec2(width, 0.0))).accessible_name(label))
    };
    let copy = button(ui, Icon::Copy, "Copy for MS Paint", full);
    send_on_click(copy, "Numbered instructions to follow in Paint", WizardAction::CopyInstructions, actions);
    ui.horizontal(|ui| {
        let compare = button(ui, Icon::Columns2, "Compare", half);
        send_on_click(compare, "See the result of each method, zoomed in", WizardAction::Compare, actions);
        Popup::menu(&button(ui, Icon::Download, "Export", half)).show(|ui| export_menu(ui, wizard, actions));
    });
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().interact_size.y = 32.0;
        let cancel = ui.add_sized([half, 32.0], egui::Button::new("Cancel"));
        send_on_click(cancel, "Leave the picture untouched", WizardAction::Cancel, actions);
        let apply = widgets::unless(ui, problem, |ui| widgets::main_button(ui, None, "Apply", half));
        send_on_click(apply, "Rotate the picture", WizardAction::Apply, actions);
    });
}

fn export_menu(ui: &mut Ui, wizard: &Wizard, actions: &mut Actions) {
    let has_recipe = wizard.planned().is_some_and(|planned| planned.recipe.is_some());
    let no_recipe = (!has_recipe).then_some("Only the Paint method and your own have a recipe");
    for (label, obstacle, action) in [
        ("Animated GIF…", None, WizardAction::Export(Purpose::ExportGif)),
        ("Steps as PNGs…", None, WizardAction::Export(Purpose::ExportSteps)),
        ("Copy the recipe", no_recipe, WizardAction::CopyRecipe),
    ] {
        let item = ui.add_enabled(obstacle.is_none(), egui::Button::new(label));
        if item.on_disabled_hover_text(obstacle.unwrap_or_default()).clicked() {
            actions.push(action.into());
            ui.close();
        }
    }
    ui.separator();
    let grid = |frames: NonZeroU32| Some(frames.min(SHEET_COLUMNS));
    ui.menu_button("Spin as a sheet", |ui| spin_menu(ui, grid, actions));
    ui.menu_button("Spin as an animation", |ui| spin_menu(ui, |_| None, actions));
}

/// The usual numbers of headings. `columns` gives the width of the sheet for each, or `None` for an animation.
fn spin_menu(ui: &mut Ui, columns: fn(NonZeroU32) -> Option<NonZeroU32>, actions: &mut Actions) {
    for frames in [4, 8, 16, 32, 64].into_iter().filter_map(NonZeroU32::new) {
        let tip = format!("Every {}° about the pivot, by the chosen method", 360.0 / f64::from(frames.get()));
        if ui.button(format!("{frames} headings…")).on_hover_text(tip).clicked() {
            actions.push(WizardAction::ExportSpin { frames, columns: columns(frames) }.into());
            ui.close();
        }
    }
}
