//! The list of steps, what they come to, and what can be done with them.

use egui::{Align, Align2, CollapsingHeader, FontId, Layout, Popup, RichText, Ui, vec2};
use lucide_icons::Icon;

use super::own::Edit;
use crate::editor::{Choices, Mode, Planned, Playback, Purpose, Wizard, WizardAction};
use crate::transform::{Matrix, Recipe, Step, drift_text};
use crate::ui::widgets::{self, section};
use crate::ui::{Actions, keys, theme};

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
    let (main, more) = figures(&planned)
        .into_iter()
        .partition(|(name, ..)| own || ["Angle reached", "Pixel error"].contains(name));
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

fn list(
    ui: &mut Ui,
    wizard: &Wizard,
    chosen: &mut Choices,
    actions: &mut Actions,
    planned: &Planned,
    followed: &mut Option<usize>,
) {
    const ROW: f32 = 26.0;
    let (colours, replay, current) = (theme::colours(ui), &planned.replay, wizard.player().step());
    // From the text, which is ahead of the plan while a number is being dragged.
    let own: Option<Recipe> = chosen.own_recipe.parse().ok().filter(|_| chosen.mode == Mode::Own);
    let mut edit = Edit::default();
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
            ui.painter_at(row.rect).text(
                badge + vec2(16.0, 0.0),
                Align2::LEFT_CENTER,
                words,
                FontId::proportional(13.0),
                text,
            );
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

/// A name, its value, and what it means.
type Figure = (&'static str, String, &'static str);

fn figures(planned: &Planned) -> Vec<Figure> {
    let plan = planned.replay.plan();
    let matrix = plan.matrix();
    let (drift, distortion) = (plan.corner_drift(), matrix.distortion());
    let mirrored = matrix.determinant() < 0.0;
    let mut rows = vec![
        (
            "Angle reached",
            if mirrored { "mirrored".into() } else { format!("{:.3}°", plan.reached()) },
            "The angle of the nearest true rotation",
        ),
        (
            "Drift at the corners",
            drift_text(drift),
            "How far a corner lands from the pink outline of the true rotation",
        ),
        (
            "Distortion",
            format!("{distortion:.4} to 1"),
            "The long axis over the short axis of what a circle becomes",
        ),
        ("Final size", format!("{} px", plan.chain().size()), "The size after the last step"),
    ];
    let meaning =
        "How far pixels land from their true places, as a root mean square, with the rounding of every shear";
    rows.splice(1..1, planned.pixel_error.map(|error| ("Pixel error", drift_text(error), meaning)));
    rows
}

fn table(ui: &mut Ui, rows: Vec<Figure>) {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 17.0;
        for (name, value, tip) in rows {
            ui.horizontal(|ui| {
                ui.label(name).on_hover_text(tip);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.label(RichText::new(value).font(theme::bold(13.0)))
                });
            });
        }
    });
}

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
                    let bracket = [
                        (x + lip, numbers.top()),
                        (x, numbers.top()),
                        (x, numbers.bottom()),
                        (x + lip, numbers.bottom()),
                    ];
                    ui.painter().line(
                        bracket.map(egui::Pos2::from).into(),
                        egui::Stroke::new(1.0, theme::colours(ui).weak),
                    );
                }
            });
        });
        ui.add_space(2.0);
    }
    widgets::note(ui, "With x to the right and y up.", theme::colours(ui).weak);
}

pub fn buttons(ui: &mut Ui, wizard: &Wizard, actions: &mut Actions) {
    let problem = wizard.problem();
    let problem = problem.as_deref();
    let no_recipe = wizard
        .planned()
        .is_none_or(|planned| planned.recipe.is_none())
        .then_some("Only the Paint method and your own have a recipe");
    ui.spacing_mut().item_spacing.x = 6.0;
    let full = vec2(ui.available_width(), 0.0);
    let centred = |icon, label| {
        egui::Button::new((egui::Atom::grow(), theme::icon(icon, 15.0), label, egui::Atom::grow()))
    };
    let add = |ui: &mut Ui, icon, label: &'static str, size| {
        widgets::unless(ui, problem, |ui| ui.add(centred(icon, label).min_size(size)).accessible_name(label))
    };
    if add(ui, Icon::Copy, "Copy for MS Paint", full)
        .on_hover_text(keys::tooltip(
            ui.ctx(),
            "Numbered instructions to follow in Paint",
            WizardAction::CopyInstructions,
        ))
        .clicked()
    {
        actions.push(WizardAction::CopyInstructions.into());
    }
    let half = vec2((full.x - 6.0) / 2.0, 0.0);
    ui.horizontal(|ui| {
        if add(ui, Icon::Columns2, "Compare", half)
            .on_hover_text("See the result of each method, zoomed in")
            .clicked()
        {
            actions.push(WizardAction::Compare.into());
        }
        Popup::menu(&add(ui, Icon::Download, "Export", half)).show(|ui| {
            for (label, purpose) in
                [("Animated GIF…", Purpose::ExportGif), ("Steps as PNGs…", Purpose::ExportSteps)]
            {
                if ui.button(label).clicked() {
                    actions.push(WizardAction::Export(purpose).into());
                    ui.close();
                }
            }
            if ui
                .add_enabled(no_recipe.is_none(), egui::Button::new("Copy the recipe"))
                .on_disabled_hover_text(no_recipe.unwrap_or_default())
                .clicked()
            {
                actions.push(WizardAction::CopyRecipe.into());
                ui.close();
            }
        });
    });
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().interact_size.y = 32.0;
        if ui
            .add_sized([half.x, 32.0], egui::Button::new("Cancel"))
            .on_hover_text(keys::tooltip(ui.ctx(), "Leave the picture untouched", WizardAction::Cancel))
            .clicked()
        {
            actions.push(WizardAction::Cancel.into());
        }
        let apply = widgets::unless(ui, problem, |ui| widgets::main_button(ui, None, "Apply", half.x));
        if apply.on_hover_text(keys::tooltip(ui.ctx(), "Rotate the picture", WizardAction::Apply)).clicked() {
            actions.push(WizardAction::Apply.into());
        }
    });
}
