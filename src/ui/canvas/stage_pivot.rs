//! The pivot's mark on a replay, and the drag that moves it.
//!
//! The pivot is the one point that lies in the same place at every step. So while it is dragged the replay
//! can show the original, on which the person aims, and the mark never jumps from under the pointer.

use egui::{Color32, CursorIcon, PointerButton, Pos2, Response, Ui, Vec2};

use super::DrawContext;
use super::input::{ClickCounter, REACH};
use super::marks::{pill, pivot_mark};
use super::stage::subject_bounds;
use super::view::View;
use crate::draw::Frame;
use crate::editor::{Wizard, WizardAction};
use crate::raster::Position;
use crate::tools::{pivot_text, snap_pivot};
use crate::ui::{Actions, theme};

/// What the pointer is doing with the pivot.
#[derive(Default)]
pub struct PivotControl {
    clicks: ClickCounter,
    hold: PivotHold,
}

/// How far the pointer has taken hold of the mark.
#[derive(Clone, Copy, Default, PartialEq)]
enum PivotHold {
    #[default]
    Free,
    Hovered,
    /// The button went down here on screen, and the pointer has not moved yet.
    Pressed(Pos2),
    /// It has been dragged to this point of the original. `None` is the middle.
    Dragged(Option<Position>),
}

/// Where a point of the original lies on screen before it is turned.
fn on_screen(view: &View, wizard: &Wizard, original: Position) -> Pos2 {
    view.screen_from_picture(subject_bounds(wizard).centre() + (original - wizard.picture().rect().centre()))
}

impl PivotControl {
    /// Whether the pivot is on the move, during which the original is shown.
    pub fn is_dragged(&self) -> bool {
        matches!(self.hold, PivotHold::Dragged(_))
    }

    /// Follows the pointer. Returns whether that is busy with the pivot.
    pub fn interact(
        &mut self,
        ui: &Ui,
        response: &Response,
        view: &View,
        wizard: &Wizard,
        actions: &mut Actions,
    ) -> bool {
        let mark = on_screen(view, wizard, wizard.pivot());
        let is_on_mark =
            |pos: Pos2| !wizard.choices().draws_level_line && pos.distance(mark) <= REACH as f32 + 2.0;
        let (was_pressed, press) = ui.input(|input| {
            (input.pointer.button_pressed(PointerButton::Primary), input.pointer.press_origin())
        });
        let pointer = ui.pointer_latest_pos().unwrap_or(mark);
        if was_pressed && response.contains_pointer() && is_on_mark(press.unwrap_or(pointer)) {
            self.hold = PivotHold::Pressed(press.unwrap_or(pointer));
            if self.clicks.is_second(ui, pointer) {
                actions.push(WizardAction::SetPivot(None).into());
            }
        }
        if self.is_dragged()
            || matches!(self.hold, PivotHold::Pressed(start) if start.distance(pointer) > 3.0)
        {
            let frame = Frame::of(wizard.picture().rect());
            let at = frame.centre + (view.picture_from_screen(pointer) - subject_bounds(wizard).centre());
            self.hold = PivotHold::Dragged(snap_pivot(at, frame, REACH * view.point()));
        }
        let was_held = matches!(self.hold, PivotHold::Pressed(_) | PivotHold::Dragged(_));
        if !ui.input(|input| input.pointer.primary_down()) {
            if let PivotHold::Dragged(pivot) = self.hold {
                actions.push(WizardAction::SetPivot(pivot).into());
            }
            self.hold = if response.hover_pos().is_some_and(is_on_mark) {
                PivotHold::Hovered
            } else {
                PivotHold::Free
            };
        }
        if self.hold != PivotHold::Free {
            ui.set_cursor_icon(CursorIcon::PointingHand);
        }
        was_held
    }

    /// Draws the mark, and beside it what it is for or where it has come to. Straighten has no use for it.
    pub fn draw(&self, &DrawContext { ui, painter, view, .. }: &DrawContext<'_>, wizard: &Wizard) {
        if wizard.choices().draws_level_line {
            return;
        }
        let pivot = match self.hold {
            PivotHold::Dragged(pivot) => pivot.unwrap_or(wizard.picture().rect().centre()),
            PivotHold::Free | PivotHold::Hovered | PivotHold::Pressed(_) => wizard.pivot(),
        };
        let mark = on_screen(view, wizard, pivot);
        let accent = theme::colours(ui).accent;
        pivot_mark(painter, mark, accent);
        let words = match self.hold {
            PivotHold::Free => return,
            PivotHold::Hovered => {
                format!("Pivot {}. Drag it, or double-click to centre it.", pivot_text(pivot))
            }
            PivotHold::Pressed(_) | PivotHold::Dragged(_) => pivot_text(pivot),
        };
        let words = painter.layout_no_wrap(words, theme::bold(12.0), Color32::WHITE);
        pill(painter, mark + Vec2::DOWN * 20.0, Vec2::DOWN, words, accent);
    }
}
