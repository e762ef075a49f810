//! The angle, the method and everything else that decides the result.

use egui::{Align2, FontId, Ui, pos2};
use lucide_icons::Icon;

use super::own;
use crate::editor::{Choices, Mode, Wizard};
use crate::raster::Rgba;
use crate::transform::{Angle, Canvas, Method, Shears, Supersample, drift_text};
use crate::ui::focus::angle_id;
use crate::ui::theme;
use crate::ui::widgets::{self, note, section, segmented};

/// Shows the left panel, which edits `chosen`. Returns whether the dial is being dragged.
pub fn show(ui: &mut Ui, wizard: &Wizard, chosen: &mut Choices, secondary: Rgba) -> bool {
    let colours = theme::colours(ui);
    ui.spacing_mut().item_spacing.y = 5.0;
    let dial_held = angle(ui, wizard, chosen);
    // What is wrong with an own recipe is said under its field.
    if let Some(problem) = wizard.problem()
        && (chosen.mode != Mode::Own || chosen.angle.parse::<Angle>().is_err())
    {
        note(ui, &problem, colours.error);
    }

    if let Some(notice) = wizard.squaring() {
        note(ui, &notice, colours.warning);
    }

    ui.add_space(3.0);
    let mut modes: Vec<_> =
        Method::ALL.map(|method| (Mode::Method(method), method.info().name, method.info().advice)).into();
    let own_advice = "Type or paste a recipe, change its steps on the right, or drag the picture's edge to skew it by hand.";
    modes.push((Mode::Own, "Own", own_advice));
    segmented(ui, ui.available_width(), &mut chosen.mode, &modes);
    if let Some((.., advice)) = modes.iter().find(|(mode, ..)| *mode == chosen.mode) {
        note(ui, advice, colours.weak);
    }
    if chosen.mode == Mode::Own {
        own::text(ui, wizard, chosen);
    }
    ui.add_space(3.0);
    let finer = matches!(chosen.mode, Mode::Method(method) if method.info().supersamples)
        && chosen.supersample != Supersample::Off;
    // What is folded away and not the usual is named on the fold.
    let unusual = [
        (chosen.shears == Shears::Classic && chosen.mode == Mode::Method(Method::Paint))
            .then(|| "classic".into()),
        finer.then(|| format!("{}00%", chosen.supersample.factor())),
        (chosen.canvas != Canvas::Expand).then(|| format!("canvas {}", chosen.canvas.name())),
    ];
    let unusual: Vec<String> = unusual.into_iter().flatten().collect();
    let title =
        if unusual.is_empty() { "Options".into() } else { format!("Options: {}", unusual.join(", ")) };
    egui::CollapsingHeader::new(title)
        .id_salt(("options", wizard.was_opened_by_straighten()))
        .default_open(wizard.was_opened_by_straighten())
        .show_unindented(ui, |ui| options(ui, wizard, chosen, secondary));
    if let Some(warning) = wizard.planned().and_then(|planned| planned.specification.rotation.warning()) {
        note(ui, &format!("{warning}."), colours.warning);
    }
    dial_held
}

/// The choices that are folded away: the recipe, supersampling, the canvas and the background.
fn options(ui: &mut Ui, wizard: &Wizard, chosen: &mut Choices, secondary: Rgba) {
    let width = ui.available_width();
    if matches!(chosen.mode, Mode::Method(method) if method.info().follows_recipe) {
        offers(ui, wizard, chosen);
    }
    if matches!(chosen.mode, Mode::Method(method) if method.info().supersamples) {
        ui.add_space(3.0);
        section(ui, "Supersampling");
        let finer =
            "Stretch first and shrink back last. It evens out the jitter, and blends colours at edges.";
        let options = [
            (Supersample::Off, "Off", "Move whole pixels, and add no colour"),
            (Supersample::X2, "200%", finer),
            (Supersample::X4, "400%", finer),
            (Supersample::X5, "500%", finer),
        ];
        segmented(ui, width, &mut chosen.supersample, &options);
    }
    ui.add_space(3.0);
    section(ui, "Canvas");
    let canvases = [
        (Canvas::Expand, "Expand", "Hold the whole result"),
        (Canvas::Keep, "Keep", "Retain the size, and lose the corners"),
        (Canvas::Inside, "Inside", "Crop to the largest rectangle with no empty corner"),
    ];
    let mut proportional = chosen.canvas == Canvas::Proportional;
    if proportional {
        chosen.canvas = Canvas::Inside;
    }
    segmented(ui, width, &mut chosen.canvas, &canvases);
    if chosen.canvas == Canvas::Inside {
        ui.checkbox(&mut proportional, "Keep the proportions");
        if proportional {
            chosen.canvas = Canvas::Proportional;
        }
    }
    widgets::background_field(ui, &mut chosen.background, secondary);
}

/// The dial, the field and the Straighten switch. Returns whether the dial is being dragged.
fn angle(ui: &mut Ui, wizard: &Wizard, chosen: &mut Choices) -> bool {
    let parsed = chosen.angle.parse::<Angle>();
    let row = ui.horizontal(|ui| {
        let mut degrees = parsed.clone().map_or(0.0, Angle::degrees);
        let dial = widgets::dial(ui, &mut degrees, 88.0)
            .on_hover_text("Drag to turn. Hold Shift for tenths of a degree.");
        if dial.changed() {
            chosen.set_angle(degrees);
            ui.memory_mut(|memory| memory.surrender_focus(angle_id()));
        }
        ui.vertical(|ui| {
            section(
                ui,
                if wizard.selection().is_some() && wizard.subject().is_none() {
                    "Rotate the selection by"
                } else {
                    "Rotate by"
                },
            );
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                widgets::text_field(ui, angle_id(), &mut chosen.angle, "Angle", 62.0, parsed.is_ok());
                ui.weak("° clockwise");
            });
            let button = egui::Button::new((theme::icon(Icon::Ruler, 15.0), "Straighten"))
                .selected(chosen.draws_level_line);
            let tip = "Drag along a horizon or a line of text to take its angle";
            chosen.draws_level_line ^=
                ui.add(button).accessible_name("Straighten").on_hover_text(tip).clicked();
        });
        dial.dragged()
    });
    row.inner
}

/// Classic and the best of 3, 4, 5 and 6 skews, side by side.
fn offers(ui: &mut Ui, wizard: &Wizard, chosen: &mut Choices) {
    const ROW: f32 = 22.0;
    let Some(planned) = wizard.planned().cloned() else { return };
    let colours = theme::colours(ui);
    let write = |ui: &Ui, row: egui::Rect, cells: [(&str, egui::Color32); 3]| {
        let places = [
            (row.left() + 7.0, Align2::LEFT_CENTER),
            (row.left() + row.width() * 0.62, Align2::RIGHT_CENTER),
            (row.right() - 7.0, Align2::RIGHT_CENTER),
        ];
        for ((text, colour), (x, anchor)) in cells.into_iter().zip(places) {
            ui.painter().text(pos2(x, row.center().y), anchor, text, FontId::proportional(12.5), colour);
        }
    };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let (header, _) = ui.allocate_exact_size(egui::vec2(ui.available_width(), ROW), egui::Sense::hover());
        write(ui, header, ["Recipe", "Drift", "Pixel error"].map(|title| (title, colours.weak)));
        let in_use = if chosen.shears == Shears::Fewest { planned.fewest() } else { chosen.shears };
        let least = planned
            .offers
            .iter()
            .filter_map(|offer| Some(offer.figures.as_ref().ok()?.pixel_error))
            .fold(f64::MAX, f64::min);
        for offer in &planned.offers {
            let (name, tip) = match offer.shears {
                Shears::AtMost(count) => (
                    format!("{} skews", count.get()),
                    "The most accurate with at most this many. More skews drift less but jitter more.",
                ),
                Shears::Classic | Shears::Fewest => {
                    ("Classic".into(), "The three angles of the textbook formula, rounded.")
                }
            };
            let row = widgets::unless(ui, offer.figures.as_ref().err().map(String::as_str), |ui| {
                let (row, text) = widgets::list_row(ui, &name, offer.shears == in_use, ROW);
                let cells = match offer.figures {
                    Ok(figures) => [figures.corner_drift, figures.pixel_error].map(drift_text),
                    Err(_) => ["–".into(), "–".into()],
                };
                let is_best = offer.figures.as_ref().is_ok_and(|figures| figures.pixel_error <= least);
                let verdict = if is_best { colours.good } else { text };
                write(ui, row.rect, [(&name, text), (&cells[0], text), (&cells[1], verdict)]);
                row
            });
            let canvas = offer
                .figures
                .as_ref()
                .map(|figures| format!(" The canvas grows to {} px.", figures.largest_canvas));
            if row.on_hover_text(format!("{tip}{}", canvas.unwrap_or_default())).clicked() {
                // Going back to the preselected one lets it follow the angle again.
                chosen.shears = if offer.shears == planned.fewest() { Shears::Fewest } else { offer.shears };
            }
        }
    });
}
