//! From egui's pointer events to the editor's gestures.

use std::time::Duration;

use egui::{Event, Modifiers, PointerButton, Pos2, Response, Ui};

use super::view::View;
use crate::editor::{Action, Editor};
use crate::raster::Position;
use crate::tools::{Button, Pointer};
use crate::ui::Actions;

/// How near a handle counts as on it, in points.
pub const REACH: f64 = 7.0;
/// The longest time from one press of a double click to the next.
const DOUBLE_CLICK_SECONDS: f64 = 0.5;
/// How often a tool that flows paints while it is held still.
const FLOW_INTERVAL: Duration = Duration::from_millis(30);

/// A pointer at a place, with no key held.
pub fn hovering(view: &View, at: Position) -> Pointer {
    let corners = [view.screen.min, view.screen.max].map(|corner| view.picture_from_screen(corner));
    Pointer { at, reach: REACH * view.point(), view: Some(corners), ..Pointer::default() }
}

/// Tells the second press of a double click, which egui does only once the button is up again.
#[derive(Default)]
pub struct ClickCounter {
    /// When and where the last press was.
    last_press: Option<(f64, Pos2)>,
}

impl ClickCounter {
    /// Remembers a press, and returns whether it is the second of a double click.
    pub fn is_second(&mut self, ui: &Ui, pos: Pos2) -> bool {
        let now = ui.input(|input| input.time);
        let before = self.last_press.replace((now, pos));
        before
            .is_some_and(|(then, at)| now - then <= DOUBLE_CLICK_SECONDS && at.distance(pos) <= REACH as f32)
    }
}

/// Whether a press on the canvas goes to the tool.
#[derive(Clone, Copy, PartialEq)]
pub enum Presses {
    Taken,
    /// It closes a menu, pans the view or drags a scroll bar instead.
    Ignored,
}

/// What the canvas remembers of the pointer between frames.
#[derive(Default)]
pub struct PointerInput {
    /// The pointer, while a button that was pressed on the picture is down.
    pub held: Option<Pointer>,
    /// Whether the right button is down for the selection's menu.
    menu_pressed: bool,
    /// Whether that button has just come up.
    pub opens_menu: bool,
    modifiers: Modifiers,
    clicks: ClickCounter,
    /// When a tool that flows last painted, in seconds.
    last_flow: f64,
}

impl PointerInput {
    /// Goes through every event of the frame, so that a fast stroke loses none of its points.
    pub fn feed(
        &mut self,
        ui: &Ui,
        response: &Response,
        view: &View,
        editor: &Editor,
        presses: Presses,
    ) -> Actions {
        let mut actions = Actions::new();
        for event in ui.input(|input| input.events.clone()) {
            match (event, self.held) {
                (Event::PointerMoved(pos), Some(held)) => {
                    self.drag(self.pointer(view, pos, held.button), &mut actions)
                }
                (Event::ModifiersChanged(modifiers), held) => {
                    self.modifiers = modifiers;
                    if let Some(held) = held {
                        self.drag(Pointer { shift: modifiers.shift, ..held }, &mut actions);
                    }
                }
                (Event::PointerButton { pos, button, pressed, modifiers }, held) => {
                    self.modifiers = modifiers;
                    let pointer = match button {
                        PointerButton::Primary => self.pointer(view, pos, Button::Left),
                        PointerButton::Secondary => self.pointer(view, pos, Button::Right),
                        _ => continue,
                    };
                    let takes_press = pressed
                        && presses == Presses::Taken
                        && view.screen.contains(pos)
                        && ui.layer_id_at(pos).is_none_or(|layer| layer == ui.layer_id());
                    if pointer.button == Button::Right && held.is_none() && editor.tool().selects() {
                        self.opens_menu |= std::mem::replace(&mut self.menu_pressed, takes_press) && !pressed;
                    } else if takes_press {
                        response.request_focus();
                        self.held = Some(pointer);
                        actions.push(Action::Press(Pointer {
                            is_second_click: self.clicks.is_second(ui, pos),
                            ..pointer
                        }));
                    } else if let Some(held) = held.filter(|held| !pressed && held.button == pointer.button) {
                        if pointer.at != held.at {
                            self.drag(pointer, &mut actions);
                        }
                        self.release(&mut actions);
                    }
                }
                // The button may be let go where this window never hears of it.
                (Event::WindowFocused(false), _) => self.release(&mut actions),
                _ => {}
            }
        }
        if let Some(held) = self.held
            && editor.tool().info().flows
            && editor.task().is_none()
        {
            let now = ui.input(|input| input.time);
            if actions.is_empty() && now - self.last_flow >= FLOW_INTERVAL.as_secs_f64() {
                self.last_flow = now;
                self.drag(held, &mut actions);
            }
            ui.request_repaint_after(FLOW_INTERVAL);
        }
        if editor.text().is_some() && ui.memory(|memory| memory.focused().is_none()) {
            response.request_focus();
        }
        actions
    }

    /// Adds a point to the drag that this frame sends.
    fn drag(&mut self, pointer: Pointer, actions: &mut Actions) {
        self.held = Some(pointer);
        match actions.last_mut() {
            Some(Action::Drag(path)) => path.push(pointer),
            _ => actions.push(Action::Drag(vec![pointer])),
        }
    }

    /// Lets go of the button, if one is held.
    pub fn release(&mut self, actions: &mut Actions) {
        actions.extend(self.held.take().map(|_| Action::Release));
    }

    fn pointer(&self, view: &View, pos: Pos2, button: Button) -> Pointer {
        let Modifiers { shift, command: ctrl, .. } = self.modifiers;
        Pointer { button, shift, ctrl, ..hovering(view, view.picture_from_screen(pos)) }
    }
}
