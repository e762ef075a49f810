//! The strip of pages or frames, which is there only when there are several.

use egui::{Align2, FontId, Id, Panel, Popup, Sense, Ui, vec2};
use lucide_icons::Icon;

use super::thumbnails::{self, Thumbnails};
use super::widgets::{self, ReorderList};
use super::{Actions, menus, theme};
use crate::editor::{Action, Command, Editor, PageCommand, PageScope};

const WIDTH: f32 = 132.0;
const ROW: f32 = 112.0;

pub fn strip(ui: &mut Ui, editor: &Editor, actions: &mut Actions, thumbnails: &mut Thumbnails) {
    let pages = editor.scene().pages();
    if pages.count() == 1 {
        return;
    }
    let shown = editor.playing_frame().map_or(pages.open_index(), |frame| frame.index);
    let noun = pages.series().capital_noun();
    Panel::left("pages").frame(theme::panel(ui, 6, 8)).resizable(false).exact_size(WIDTH).show(ui, |ui| {
        widgets::section(ui, &format!("{noun} {} of {}", shown + 1, pages.count()));
        ui.horizontal(|ui| buttons(ui, editor, actions));
        // The list stands still while an animation plays, so that no time goes on thumbnails.
        let list = ReorderList {
            id: Id::unique("pages"),
            rows: pages.count(),
            row_height: ROW,
            chosen: pages.open_index(),
        };
        let moved = list.show(ui, |ui, index| {
            let name = format!("{noun} {}", index + 1);
            let (row, colour) = widgets::sensing_row(ui, &name, index == shown, ROW, Sense::click_and_drag());
            let thumbnail = match pages.other(index) {
                Some(stored) => thumbnails.of_stored(ui, stored, editor.workers()),
                None => Some(thumbnails.of_open_page(ui, editor.scene())),
            };
            let room = row.rect.shrink2(vec2(10.0, 6.0));
            thumbnails::draw(ui, room.with_max_y(room.bottom() - 16.0), thumbnail.as_ref());
            let number = (index + 1).to_string();
            let foot = row.rect.center_bottom() - vec2(0.0, 3.0);
            ui.painter().text(foot, Align2::CENTER_BOTTOM, number, FontId::proportional(12.0), colour);
            if row.clicked() || row.secondary_clicked() {
                actions.push(Command::Page(PageCommand::GoTo(index)).into());
            }
            menus::in_popup(Popup::context_menu(&row), |ui| menus::pages(ui, editor, actions));
            row
        });
        actions.extend(moved.map(|(from, to)| Command::Page(PageCommand::Move { from, to }).into()));
    });
}

fn buttons(ui: &mut Ui, editor: &Editor, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.x = 2.0;
    let play = (PageCommand::Play, if editor.is_playing() { Icon::Pause } else { Icon::Play });
    let editing = [
        (PageCommand::Add, Icon::Plus),
        (PageCommand::Duplicate, Icon::Copy),
        (PageCommand::Remove, Icon::Trash2),
    ];
    for (command, icon) in editing.into_iter().chain(editor.scene().pages().is_animation().then_some(play)) {
        widgets::command_icon(ui, editor, actions, Command::Page(command), icon, false);
    }
}

/// The choice between this page and all, if there are several.
pub fn scope_switch(ui: &mut Ui, editor: &Editor, actions: &mut Actions, width: f32) {
    let pages = editor.scene().pages();
    if pages.count() == 1 {
        return;
    }
    let this = format!("This {}", pages.noun());
    let all = format!("All {} {}s", pages.count(), pages.noun());
    let tip = "What a change of the whole picture applies to";
    let mut scope = editor.scope();
    widgets::segmented(
        ui,
        width,
        &mut scope,
        &[(PageScope::ThisPage, &this, tip), (PageScope::AllPages, &all, tip)],
    );
    if scope != editor.scope() {
        actions.push(Action::SetScope(scope));
    }
}
