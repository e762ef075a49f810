//! The wizard's panels: choices on the left, steps on the right, and the player under the picture.

mod choices;
mod compare;
mod own;
mod steps;
mod transport;

use egui::{Context, Event, Id, Key, Panel, ScrollArea, Ui};

use super::keys::Focus;
use super::{theme, widgets};
use crate::editor::{Editor, Way};
use crate::transform::{Angle, Method, Recipe};

/// With their labels, and what each suits.
const WAYS: [(Way, &str, &str); 4] = [
    (Way::Method(Method::Paint), "Paint", "Whole-degree skews that you can type into MS Paint."),
    (
        Way::Method(Method::Pixel),
        "Pixel",
        "For pixel art: no pixel is lost or recoloured, and the opposite angle brings it back exactly, inside a margin that Canvas Size crops.",
    ),
    (
        Way::Method(Method::Smooth),
        "Smooth",
        "Sharpest for photos and scans. For drawings and text, supersampled Pixel has no halos.",
    ),
    (Way::Own, "Own", "Type or paste a recipe, or change its steps on the right, and see what comes of it."),
];

fn angle_id() -> Id {
    Id::unique("wizard angle")
}

#[derive(Default)]
pub struct WizardPanels {
    pub dial_held: bool,
    /// The angle field takes the keyboard when the wizard opens.
    has_focused: bool,
    /// The step that the list was last scrolled to.
    followed: Option<usize>,
    compare: compare::CompareDialog,
}

impl WizardPanels {
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let width = (ui.available_width() * 0.2).clamp(262.0, 310.0);
        let secondary = editor.kit.secondary;
        Panel::left("wizard choices").frame(theme::panel(ui, 0, 0)).resizable(false).exact_size(width).show(
            ui,
            |ui| {
                let Some(wizard) = &mut editor.wizard else { return };
                if !std::mem::replace(&mut self.has_focused, true) {
                    widgets::focus_and_select(ui.ctx(), angle_id(), &wizard.angle);
                }
                scrolling(ui, |ui| self.dial_held = choices::show(ui, wizard, secondary));
            },
        );
        Panel::right("wizard steps").frame(theme::panel(ui, 0, 0)).resizable(false).exact_size(width).show(
            ui,
            |ui| {
                Panel::bottom("wizard actions")
                    .frame(theme::panel(ui, 12, 10))
                    .show(ui, |ui| steps::actions(ui, editor));
                if let Some(wizard) = &mut editor.wizard {
                    scrolling(ui, |ui| steps::show(ui, wizard, &mut self.followed));
                }
            },
        );
        if let Some(wizard) = &mut editor.wizard {
            Panel::bottom("wizard player")
                .frame(theme::panel(ui, 12, 8))
                .show(ui, |ui| transport::show(ui, wizard));
            self.compare.show(ui.ctx(), wizard, &editor.document.metadata);
        }
    }
}

fn scrolling(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| theme::panel(ui, 12, 10).show(ui, contents));
}

/// Acts on an event if it is one of the wizard's keys, and returns whether it was.
pub fn take_key(ctx: &Context, editor: &mut Editor, event: &Event, focus: Focus) -> bool {
    let Some(wizard) = &mut editor.wizard else { return false };
    let focused = ctx.memory(|memory| memory.focused());
    let (free, on_angle) = (focus == Focus::Picture, focused == Some(angle_id()));
    let (key, modifiers) = match event {
        Event::Key { key, pressed: true, modifiers, .. } => (*key, *modifiers),
        Event::Copy if focus != Focus::Text => (Key::C, egui::Modifiers::COMMAND | egui::Modifiers::SHIFT),
        Event::Paste(text) if focus != Focus::Text || (on_angle && text.parse::<Recipe>().is_ok()) => {
            wizard.paste_recipe(text);
            wizard.play_from_start();
            return true;
        }
        _ => return false,
    };
    let way = [Key::Num1, Key::Num2, Key::Num3, Key::Num4]
        .into_iter()
        .zip(WAYS)
        .find(|&(digit, _)| modifiers.alt && digit == key);
    match key {
        Key::Enter if modifiers.command => editor.apply_wizard(),
        Key::Escape => editor.cancel_wizard(),
        Key::C if modifiers.command && modifiers.shift => editor.copy_instructions(),
        Key::Enter if free || on_angle => {
            wizard.play_from_start();
            if wizard.problem().is_none() {
                ctx.memory_mut(|memory| memory.surrender_focus(angle_id()));
            }
        }
        Key::ArrowUp | Key::ArrowDown if free || on_angle => {
            let change =
                if modifiers.shift { 0.1 } else { 1.0 } * if key == Key::ArrowUp { 1.0 } else { -1.0 };
            wizard.set_angle(wizard.angle.parse().map_or(0.0, Angle::degrees) + change);
            if on_angle {
                widgets::focus_and_select(ctx, angle_id(), &wizard.angle);
            }
        }
        Key::Space if free => wizard.player.toggle(),
        Key::ArrowLeft if free => wizard.player.back(),
        Key::ArrowRight if free => wizard.player.next(),
        Key::Home if free => wizard.player.seek(0.0),
        Key::End if free => wizard.player.seek(f64::INFINITY),
        _ => {
            let Some((_, (way, ..))) = way else { return false };
            wizard.set_way(way);
            // The digit follows as text, which must not land in the angle.
            ctx.memory_mut(|memory| memory.surrender_focus(angle_id()));
        }
    }
    true
}
