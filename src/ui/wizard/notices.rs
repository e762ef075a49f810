//! The lines over the picture that warn of a poor result, each with the way to a better one.

use egui::{Button, Label, Panel, Response, RichText, Sides, Ui};

use crate::editor::{Choices, Wizard, WizardAction};
use crate::transform::{Angle, Canvas, Tilt};
use crate::ui::{Actions, theme, widgets};

/// Shows every notice that applies. Their buttons edit `chosen`.
pub fn show(ui: &mut Ui, wizard: &Wizard, chosen: &mut Choices, actions: &mut Actions) {
    if let Some((harm, (method, supersample))) = wizard.advice() {
        let take =
            notice(ui, "method", harm, |ui| button(ui, &format!("Take {}", method.name_at(supersample))));
        widgets::send_on_click(take, "Suits this picture better", WizardAction::TakeAdvice, actions);
    }
    about_the_guess(ui, wizard, chosen);
    if !wizard.cut_off_ink().is_empty() {
        let keep =
            notice(ui, "ink", "The ink in the red boxes would be cut off.", |ui| button(ui, "Keep it all"));
        if keep.on_hover_text("Expand the canvas to hold the whole page").clicked() {
            chosen.canvas = Canvas::Expand;
        }
    }
}

/// Says so if Straighten found nothing, is unsure, or found two pages that lean differently.
fn about_the_guess(ui: &mut Ui, wizard: &Wizard, chosen: &mut Choices) {
    // Once the person has set an angle of their own, the doubt is settled.
    let guess = wizard.tilt().map_or(0.0, |tilt| tilt.turn.degrees());
    let is_untouched = chosen.angle.parse().is_ok_and(|angle: Angle| (angle.degrees() - guess).abs() < 0.01);
    match wizard.tilt() {
        Some(Tilt { disagreement: Some([left, right]), .. }) => {
            let gap = (left.degrees() - right.degrees()).abs();
            notice(ui, "guess", &format!("The two pages lean {gap:.1}° apart. Level one:"), |ui| {
                // The row is laid out from the right.
                for (label, turn) in [("Right", right), ("Left", left)] {
                    if button(ui, label).on_hover_text(format!("Turn by {turn}")).clicked() {
                        chosen.set_angle(turn.degrees());
                    }
                }
            });
        }
        Some(tilt) if tilt.is_doubtful() && is_untouched => {
            notice(ui, "guess", "This guess is doubtful. Check it against the grid.", |_| {});
        }
        None if wizard.was_opened_by_straighten() && is_untouched => {
            notice(ui, "guess", "There is nothing to go by in this picture.", |_| {});
        }
        Some(_) | None => {}
    }
}

/// One line of words, with whatever `remedy` adds at its right.
fn notice<R>(ui: &mut Ui, name: &str, words: &str, remedy: impl FnOnce(&mut Ui) -> R) -> R {
    let colours = theme::colours(ui);
    let words = Label::new(RichText::new(words).small().color(colours.on_chosen)).truncate();
    let panel = Panel::top(egui::Id::unique(("wizard notice", name)))
        .frame(theme::panel(ui, 12, 3).fill(colours.chosen));
    panel.show(ui, |ui| Sides::new().shrink_left().show(ui, |ui| ui.add(words), remedy).1).inner
}

fn button(ui: &mut Ui, label: &str) -> Response {
    ui.add(Button::new(label).fill(theme::colours(ui).panel))
}
