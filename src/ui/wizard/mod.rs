//! The wizard's panels: choices on the left, steps on the right, and the player under the picture.

mod choices;
mod compare;
mod magnifier;
mod own;
mod steps;
mod transport;

use egui::{Panel, ScrollArea, Ui};

use super::focus::angle_id;
use super::{Actions, keys, theme, widgets};
use crate::editor::{Editor, Wizard, WizardAction};
use crate::file::ToSrgb;

#[derive(Default)]
pub struct WizardPanels {
    pub dial_held: bool,
    /// The angle field takes the keyboard when the wizard opens.
    has_focused: bool,
    /// The step that the list was last scrolled to.
    followed: Option<usize>,
    compare: compare::CompareDialog,
    magnifier: magnifier::Magnifier,
}

impl WizardPanels {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &Editor,
        wizard: &Wizard,
        to_srgb: Option<&ToSrgb>,
        actions: &mut Actions,
    ) {
        let width = (ui.available_width() * 0.2).clamp(262.0, 310.0);
        let side =
            |panel: Panel, ui: &Ui| panel.frame(theme::panel(ui, 0, 0)).resizable(false).exact_size(width);
        let (mut chosen, place) = (wizard.choices().clone(), actions.len());
        side(Panel::left("wizard choices"), ui).show(ui, |ui| {
            if !std::mem::replace(&mut self.has_focused, true) {
                widgets::focus_and_select(ui.ctx(), angle_id(), &chosen.angle);
            }
            if let Some((spot, planned)) = wizard.aids().close_up.zip(wizard.planned()) {
                self.magnifier.follow(planned, spot, editor);
                let progress = planned.replay.progress(wizard.player().position());
                Panel::bottom("wizard close-up")
                    .frame(theme::panel(ui, 12, 10))
                    .resizable(false)
                    .show(ui, |ui| self.magnifier.draw(ui, progress, to_srgb));
            }
            scrolling(ui, |ui| {
                self.dial_held = choices::show(ui, wizard, &mut chosen, editor.tool_options().secondary)
            });
        });
        side(Panel::right("wizard steps"), ui).show(ui, |ui| {
            Panel::bottom("wizard actions")
                .frame(theme::panel(ui, 12, 10))
                .show(ui, |ui| steps::buttons(ui, wizard, actions));
            scrolling(ui, |ui| steps::show(ui, wizard, &mut chosen, actions, &mut self.followed));
        });
        advice(ui, wizard, actions);
        Panel::bottom("wizard player")
            .frame(theme::panel(ui, 12, 8))
            .show(ui, |ui| transport::show(ui, wizard, !editor.settings().hide_guides, actions));
        self.compare.show(ui.ctx(), wizard, &mut chosen, actions, editor.scene().metadata());
        if chosen != *wizard.choices() {
            actions.insert(place, WizardAction::Choose(chosen).into());
        }
    }
}

/// One line over the picture when the choices would spoil it, with the better way.
fn advice(ui: &mut Ui, wizard: &Wizard, actions: &mut Actions) {
    let Some((harm, (method, supersample))) = wizard.advice() else { return };
    let colours = theme::colours(ui);
    Panel::top("wizard advice").frame(theme::panel(ui, 12, 3).fill(colours.chosen)).show(ui, |ui| {
        let words = |ui: &mut Ui| {
            ui.add(egui::Label::new(egui::RichText::new(harm).small().color(colours.on_chosen)).truncate())
        };
        let better = |ui: &mut Ui| {
            ui.add(egui::Button::new(format!("Take {}", method.name_at(supersample))).fill(colours.panel))
        };
        let button = egui::Sides::new().shrink_left().show(ui, words, better).1;
        if button
            .on_hover_text(keys::tooltip(ui.ctx(), "Suits this picture better", WizardAction::TakeAdvice))
            .clicked()
        {
            actions.push(WizardAction::TakeAdvice.into());
        }
    });
}

fn scrolling(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| theme::panel(ui, 12, 10).show(ui, contents));
}
