//! The player's controls, and the caption of the step on show.

use egui::{Align, Label, Layout, RichText, Slider, Ui};
use lucide_icons::Icon;

use crate::editor::{Playback, Wizard, WizardAction};
use crate::ui::{Actions, keys, theme, widgets};

const SPEEDS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];

pub fn show(ui: &mut Ui, wizard: &Wizard, guides: bool, actions: &mut Actions) {
    let planned = wizard.planned().cloned();
    let (player, end) = (wizard.player(), planned.as_ref().map_or(0, |planned| planned.replay.end()));
    let step = player.step();
    let (caption, detail) =
        planned.as_ref().map(|planned| &planned.replay).map_or(Default::default(), |replay| {
            let finer = if replay.pixel(step) < 1.0 { ", shown at the same scale" } else { "" };
            let caption = if player.has_started() {
                replay.caption(step)
            } else {
                "The result. Play to watch it made.".into()
            };
            (caption, format!("{} px{finer}", replay.size(step)))
        });
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.horizontal(|ui| {
        ui.add(Label::new(RichText::new(caption).font(theme::bold(14.0))).truncate());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add(Label::new(RichText::new(detail).small().weak()).truncate())
        });
    });
    // Always of one height, or the picture would jump from step to step.
    ui.allocate_ui(egui::vec2(ui.available_width(), 36.0), |ui| {
        let reason = planned
            .as_ref()
            .map(|planned| planned.replay.reason(if player.has_started() { step } else { 0 }));
        let mut words = egui::text::LayoutJob::simple(
            reason.unwrap_or_default(),
            egui::FontId::proportional(12.5),
            theme::colours(ui).text,
            ui.available_width(),
        );
        words.wrap.max_rows = if ui.available_width() < 480.0 { 3 } else { 2 };
        ui.set_min_height(18.0 * words.wrap.max_rows as f32);
        ui.label(words);
    });
    ui.horizontal(|ui| {
        let mut send = |playback| actions.push(WizardAction::Player(playback).into());
        ui.spacing_mut().item_spacing.x = 4.0;
        if widgets::small_button(ui, Icon::StepBack, "Back").clicked() {
            send(Playback::Back);
        }
        let (icon, label) = if player.is_playing() { (Icon::Pause, "Pause") } else { (Icon::Play, "Play") };
        if widgets::main_button(ui, Some(icon), label, 82.0)
            .on_hover_text(keys::tooltip(ui.ctx(), label, WizardAction::Player(Playback::Toggle)))
            .clicked()
        {
            send(Playback::Toggle);
        }
        if widgets::small_button(ui, Icon::StepForward, "Next").clicked() {
            send(Playback::Next);
        }
        ui.add_space(4.0);

        const SPEED_WIDTH: f32 = 70.0;
        ui.spacing_mut().slider_width = ui.available_width() - SPEED_WIDTH - 10.0;
        let mut position = player.position();
        let scrubber = ui
            .add(Slider::new(&mut position, 0.0..=end.max(1) as f64).show_value(false).smart_aim(false))
            .accessible_name("Position");
        if scrubber.changed() {
            // It clicks into place at each step, where the true pixels are.
            let near = scrubber.dragged() && (position - position.round()).abs() < 0.06;
            send(Playback::Seek(if near { position.round() } else { position }));
        }
        ui.add_space(4.0);
        widgets::drop_down(ui, "Speed", &format!("{}×", player.speed()), SPEED_WIDTH, |ui| {
            for speed in SPEEDS {
                if ui.selectable_label(player.speed() == speed, format!("{speed}×")).clicked() {
                    send(Playback::Speed(speed));
                }
            }
        });
    });
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let aids = wizard.aids();
        for (action, on, icon, label, tip) in [
            (
                WizardAction::ToggleGuides,
                guides,
                Icon::DraftingCompass,
                "Guides",
                "The line that stays still, how far the edges slide, and the angle",
            ),
            (
                WizardAction::ToggleFigures,
                aids.figures,
                Icon::Shapes,
                "Circle and square",
                "They ride along, to show what each shear bends",
            ),
            (
                WizardAction::ToggleCloseUp,
                aids.close_up.is_some(),
                Icon::ZoomIn,
                "Up close",
                "Single pixels as they slide. Click the picture to look elsewhere",
            ),
        ] {
            let button =
                egui::Button::selectable(on, (theme::icon(icon, 14.0), RichText::new(label).small()));
            if ui
                .add(button)
                .accessible_name(label)
                .on_hover_text(keys::tooltip(ui.ctx(), tip, action.clone()))
                .clicked()
            {
                actions.push(action.into());
            }
        }
    });
}
