//! The wizard's panels: choices on the left, steps on the right, and the player under the picture.

mod choices;
mod close_up;
mod compare;
mod notices;
mod own;
mod steps;
mod transport;

use egui::{Panel, ScrollArea, Ui};

use super::focus::angle_id;
use super::{Actions, pages, theme, widgets};
use crate::editor::{Editor, Wizard, WizardAction, WizardSubject};
use crate::file::ToSrgb;

/// What the wizard's panels remember between frames.
#[derive(Default)]
pub struct WizardPanels {
    /// Whether the dial is being dragged.
    pub dial_held: bool,
    /// Whether the angle field has taken the keyboard, as it does when the wizard opens.
    has_focused: bool,
    /// The step that the list was last scrolled to.
    followed: Option<usize>,
    compare: compare::CompareDialog,
    close_up: close_up::CloseUpPanel,
}

impl WizardPanels {
    /// Shows all the panels. They edit a copy of the choices, which is sent ahead of their other
    /// actions.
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
        let mut chosen = wizard.choices().clone();
        let first_action = actions.len();
        side(Panel::left("wizard choices"), ui).show(ui, |ui| {
            if !std::mem::replace(&mut self.has_focused, true) {
                widgets::focus_and_select(ui.ctx(), angle_id(), &chosen.angle);
            }
            if let Some((spot, planned)) = wizard.aids().close_up.zip(wizard.planned()) {
                self.close_up.follow(planned, spot, editor);
                let progress = planned.replay.progress(wizard.player().position());
                Panel::bottom("wizard close-up")
                    .frame(theme::panel(ui, 12, 10))
                    .resizable(false)
                    .show(ui, |ui| self.close_up.draw(ui, progress, to_srgb));
            }
            scrolling(ui, |ui| {
                subject(ui, editor, wizard, actions);
                self.dial_held = choices::show(ui, wizard, &mut chosen, editor.tool_options().secondary)
            });
        });
        side(Panel::right("wizard steps"), ui).show(ui, |ui| {
            Panel::bottom("wizard actions")
                .frame(theme::panel(ui, 12, 10))
                .show(ui, |ui| steps::buttons(ui, wizard, actions));
            scrolling(ui, |ui| steps::show(ui, wizard, &mut chosen, actions, &mut self.followed));
        });
        notices::show(ui, wizard, &mut chosen, actions);
        Panel::bottom("wizard player")
            .frame(theme::panel(ui, 12, 8))
            .show(ui, |ui| transport::show(ui, wizard, editor.settings(), actions));
        self.compare.show(ui.ctx(), wizard, &mut chosen, actions, editor.scene().metadata());
        if chosen != *wizard.choices() {
            actions.insert(first_action, WizardAction::Choose(chosen).into());
        }
    }
}

/// The switches for which layers and pages are rotated, where there are several.
fn subject(ui: &mut Ui, editor: &Editor, wizard: &Wizard, actions: &mut Actions) {
    if let Some(own) = wizard.subject() {
        let subjects = [
            (WizardSubject::Layer, "This layer", "The other layers stay where they are"),
            (WizardSubject::AllLayers, "All layers", "Rotate the whole picture"),
        ];
        let mut subject = own;
        widgets::segmented(ui, ui.available_width(), &mut subject, &subjects);
        if subject != own {
            actions.push(WizardAction::SetSubject(subject).into());
        }
    }
    if wizard.selection().is_none() {
        pages::scope_switch(ui, editor, actions, ui.available_width());
    }
}

fn scrolling(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| theme::panel(ui, 12, 10).show(ui, contents));
}
