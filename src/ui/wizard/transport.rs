//! The player's controls, and the caption of the step on show.

use egui::{Align, Label, Layout, RichText, Slider, Ui};
use lucide_icons::Icon;

use crate::editor::{Playback, Wizard, WizardAction};
use crate::file::Settings;
use crate::ui::{Actions, theme, widgets};

const SPEEDS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];

/// Shows the panel under the replay.
pub fn show(ui: &mut Ui, wizard: &Wizard, settings: &Settings, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = 2.0;
    captions(ui, wizard);
    ui.horizontal(|ui| player_controls(ui, wizard, actions));
    ui.add_space(2.0);
    ui.horizontal(|ui| aid_switches(ui, wizard, settings, actions));
}

/// The name of the step on show, its size, and the reason for it.
fn captions(ui: &mut Ui, wizard: &Wizard) {
    let step = wizard.player().step();
    let [caption, detail, reason] = wizard.planned().map_or_else(Default::default, |planned| {
        let replay = &planned.replay;
        let finer = if replay.pixel(step) < 1.0 { ", shown at the same scale" } else { "" };
        let detail = format!("{} px{finer}", replay.size(step));
        if wizard.player().has_started() {
            [replay.caption(step), detail, replay.reason(step)]
        } else {
            ["The result. Play to watch it made.".into(), detail, replay.reason(0)]
        }
    });
    ui.horizontal(|ui| {
        ui.add(Label::new(RichText::new(caption).font(theme::bold(14.0))).truncate());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add(Label::new(RichText::new(detail).small().weak()).truncate())
        });
    });
    // Always of one height, or the picture would jump from step to step.
    ui.allocate_ui(egui::vec2(ui.available_width(), 36.0), |ui| {
        let font = egui::FontId::proportional(12.5);
        let mut words =
            egui::text::LayoutJob::simple(reason, font, theme::colours(ui).text, ui.available_width());
        words.wrap.max_rows = if ui.available_width() < 480.0 { 3 } else { 2 };
        ui.set_min_height(18.0 * words.wrap.max_rows as f32);
        ui.label(words);
    });
}

/// Back, Play, Next, the slider of the position, and the speed.
fn player_controls(ui: &mut Ui, wizard: &Wizard, actions: &mut Actions) {
    const SPEED_WIDTH: f32 = 70.0;
    let player = wizard.player();
    let mut send =
        |button, tip, playback| widgets::send_on_click(button, tip, WizardAction::Player(playback), actions);
    ui.spacing_mut().item_spacing.x = 4.0;
    send(
        widgets::icon_button(ui, Icon::StepBack, "Back", false, theme::CONTROL_HEIGHT),
        "Back",
        Playback::Back,
    );
    let (icon, label) = if player.is_playing() { (Icon::Pause, "Pause") } else { (Icon::Play, "Play") };
    send(widgets::main_button(ui, Some(icon), label, 82.0), label, Playback::Toggle);
    send(
        widgets::icon_button(ui, Icon::StepForward, "Next", false, theme::CONTROL_HEIGHT),
        "Next",
        Playback::Next,
    );
    ui.add_space(4.0);

    ui.spacing_mut().slider_width = ui.available_width() - SPEED_WIDTH - 10.0;
    let end = wizard.planned().map_or(0, |planned| planned.replay.end());
    let mut position = player.position();
    let slider = Slider::new(&mut position, 0.0..=end.max(1) as f64).show_value(false).smart_aim(false);
    let slider = ui.add(slider).accessible_name("Position");
    if slider.changed() {
        // It clicks into place at each step, where the true pixels are.
        let near = slider.dragged() && (position - position.round()).abs() < 0.06;
        actions.push(
            WizardAction::Player(Playback::Seek(if near { position.round() } else { position })).into(),
        );
    }
    ui.add_space(4.0);
    widgets::drop_down(ui, "Speed", &format!("{}×", player.speed()), SPEED_WIDTH, |ui| {
        for speed in SPEEDS {
            if ui.selectable_label(player.speed() == speed, format!("{speed}×")).clicked() {
                actions.push(WizardAction::Player(Playback::Speed(speed)).into());
            }
        }
    });
}

/// The switches for what is drawn over the replay.
fn aid_switches(ui: &mut Ui, wizard: &Wizard, settings: &Settings, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.x = 4.0;
    let mut switch = |action, is_on, icon, label: &str, tip| {
        let button = egui::Button::selectable(is_on, (theme::icon(icon, 14.0), RichText::new(label).small()));
        widgets::send_on_click::<WizardAction>(ui.add(button).accessible_name(label), tip, action, actions);
    };
    let tip = "The line that stays still, how far the edges slide, and the angle";
    switch(WizardAction::ToggleGuides, !settings.hide_guides, Icon::DraftingCompass, "Guides", tip);
    let tip = "They ride along, to show what each shear bends";
    switch(WizardAction::ToggleFigures, wizard.aids().figures, Icon::Shapes, "Circle and square", tip);
    let tip = "Single pixels as they slide. Click the picture to look elsewhere";
    switch(WizardAction::ToggleCloseUp, wizard.aids().close_up.is_some(), Icon::ZoomIn, "Up close", tip);
}
