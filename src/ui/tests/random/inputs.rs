//! Choosing what the person does next.

use egui::{Key, Modifiers, PointerButton, Pos2, vec2};
use fastrand::Rng;

use super::{CTRL, Input, PLAIN, Run};
use crate::editor::{
    Action, Command, Dialog, Form, LayerCommand, PageCommand, PageScope, Purpose, WizardAction,
};
use crate::file::Quality;
use crate::raster::{LayerOpacity, Position, Rgba};
use crate::tools::ToolOptions;
use crate::ui::keys::BINDINGS;

/// Chooses one input, from the state that the window is in by then.
pub type Chooser = fn(&mut Run) -> Input;

const DELETE_A_SHAPE: [Chooser; 3] =
    [|_| Input::Key(PLAIN, Key::R), |run| run.on_picture(2), |_| Input::Key(PLAIN, Key::Delete)];

fn drag(path: Vec<Pos2>) -> Input {
    Input::Pointer { path, button: PointerButton::Primary, modifiers: PLAIN, stays_down: false }
}

impl Run {
    fn any_text(&mut self) -> String {
        const AWKWARD: &str = "\u{2029}\u{2028}\u{85}\r\n\t\u{b}\u{1c}\u{1e}\0 שלוםمرحبا\u{202e}\u{2067}\u{2069}\u{200d}\u{301}\u{feff}\u{ad}漢😀ﬃ";
        let character = |random: &mut Rng| match random.u8(..8) {
            0 => random.char(..),
            1..4 => random.choice(AWKWARD.chars().collect::<Vec<_>>()).unwrap(),
            _ => random.lowercase(),
        };
        match self.random.u8(..6) {
            0 => self.random.i32(-9..46).to_string(),
            1 => "H 15; V -27; H 15".into(),
            _ => (0..self.random.usize(1..9)).map(|_| character(&mut self.random)).collect(),
        }
    }

    /// On the picture or a little off it, and often on a handle.
    fn any_place(&mut self) -> Pos2 {
        let (editor, canvas) = (&self.app.editor, &self.app.canvas);
        let handle = self
            .random
            .choice(canvas.handles(editor))
            .filter(|handle| handle.at.x > 0.0 && self.random.u8(..3) == 0);
        let [x, y] =
            editor.scene().picture().size().to_f64().map(|side| side * (self.random.f64() * 1.1 - 0.05));
        canvas.screen_from_picture(handle.map_or(Position::new(x, y), |handle| handle.at))
    }

    fn on_picture(&mut self, places: usize) -> Input {
        drag((0..places).map(|_| self.any_place()).collect())
    }

    /// A drag of a handle, at times with Shift or Ctrl.
    fn on_handle(&mut self) -> Input {
        let Some(handle) = self.random.choice(self.app.canvas.handles(&self.app.editor)) else {
            return self.on_picture(2);
        };
        let path = vec![self.app.canvas.screen_from_picture(handle.at), self.any_place()];
        let modifiers = [PLAIN, PLAIN, Modifiers::SHIFT, CTRL][self.random.usize(..4)];
        Input::Pointer {
            path,
            button: PointerButton::Primary,
            modifiers,
            stays_down: self.random.u8(..8) == 0,
        }
    }

    /// A click on a control that `wanted` picks, or a drag across it, in the layer that is in front.
    fn on_control(&mut self, places: usize, wanted: impl Fn(egui::Rect) -> bool) -> Input {
        let layers = self.ctx.viewport(|viewport| {
            let layers = viewport.prev_pass.widgets.layers();
            layers.flat_map(|(_, widgets)| widgets.to_vec()).collect::<Vec<_>>()
        });
        let mut controls: Vec<_> = layers
            .iter()
            .filter(|widget| {
                widget.enabled && widget.sense.interactive() && widget.interact_rect.is_positive()
            })
            .filter(|widget| widget.interact_rect.area() < 40_000.0 && wanted(widget.interact_rect))
            .collect();
        let front = controls.iter().map(|widget| widget.layer_id.order).max();
        controls.retain(|widget| Some(widget.layer_id.order) == front);
        controls.sort_by_key(|widget| {
            (widget.rect.min.x as i32, widget.rect.min.y as i32, widget.rect.area() as i32)
        });
        let Some(rect) = self.random.choice(controls).map(|widget| widget.interact_rect) else {
            return self.on_picture(1);
        };
        let path = (0..places)
            .map(|_| rect.lerp_inside([0.1 + 0.8 * self.random.f32(), 0.1 + 0.8 * self.random.f32()]))
            .collect();
        drag(path)
    }

    fn open(&self, name: &str) -> Input {
        Input::Action(Command::OpenPath(self.folder.path().join(name)).into())
    }

    fn any_letter(&mut self) -> Input {
        Input::Key(PLAIN, Key::from_name(&self.random.lowercase().to_string()).unwrap())
    }

    /// Ticks the box that leaves a file's details out, and lowers the quality, if Save As offers them.
    fn strip_and_lower_quality(&mut self) -> Input {
        let Some(Dialog::Form(Form::Save(form))) = self.app.editor.dialog() else { return self.any_letter() };
        let mut form = form.clone();
        form.request.choices.strip = true;
        form.request.choices.keeps_quality = false;
        form.request.quality = Quality::new(self.random.u8(5..40)).unwrap();
        Input::Action(Action::FillIn(Form::Save(form)))
    }

    /// What people do to files, and on their way out of the program.
    pub(super) fn any_file_phrase(&mut self) -> Vec<Chooser> {
        let enter: Chooser = |_| Input::Key(PLAIN, Key::Enter);
        let escape: Chooser = |_| Input::Key(PLAIN, Key::Escape);
        let discard: Chooser = |_| Input::Key(Modifiers::ALT, Key::D);
        let save: Chooser = |_| Input::Key(CTRL, Key::S);
        let save_as: Chooser = |_| Input::Key(CTRL | Modifiers::SHIFT, Key::S);
        match self.random.u8(..12) {
            0 | 1 => vec![save_as, Self::strip_and_lower_quality, enter, escape, save, discard],
            2 => vec![save_as, enter, discard],
            10 | 11 => vec![
                |run| run.open("photo.jpg"),
                discard,
                save_as,
                Self::strip_and_lower_quality,
                enter,
                discard,
            ],
            3 => vec![|_| Input::Key(CTRL, Key::O), discard],
            4 => vec![|_| Input::Crash],
            5 => vec![save_as, |_| Input::CloseButton, escape],
            6 => {
                let export: Chooser = |run| {
                    let purpose =
                        if run.random.u8(..8) == 0 { Purpose::ExportGif } else { Purpose::ExportSteps };
                    Input::Action(WizardAction::Export(purpose).into())
                };
                vec![|_| Input::Key(CTRL, Key::R), export, discard, escape]
            }
            7 => {
                let typing: [Chooser; 3] =
                    [|_| Input::Key(PLAIN, Key::T), |run| run.on_picture(1), Self::any_letter];
                let letters: [Chooser; 12] = [Self::any_letter; 12];
                [&typing[..], &[|_| Input::Key(CTRL, Key::N)], &letters, &[escape]].concat()
            }
            _ => vec![
                |run| run.open("palette.png"),
                discard,
                |_| Input::Key(PLAIN, Key::B),
                |_| {
                    let red = ToolOptions {
                        primary: Rgba::hex(0xed1c24),
                        brush_size: 30,
                        ..ToolOptions::default()
                    };
                    Input::Action(Action::SetOptions(red))
                },
                |run| {
                    drag(vec![
                        run.app.canvas.screen_from_picture(run.app.editor.scene().picture().rect().centre()),
                    ])
                },
                |_| Input::Key(CTRL | Modifiers::SHIFT, Key::R),
                |_| Input::Key(PLAIN, Key::ArrowUp),
                |_| Input::Key(CTRL, Key::Enter),
            ],
        }
    }

    fn any_layer_command(&mut self) -> Input {
        use LayerCommand::*;
        let [from, to] = [(); 2].map(|()| self.random.usize(..=self.app.editor.scene().layers().len()));
        let opacity = SetOpacity(LayerOpacity::from_fraction(self.random.f32()));
        let commands = [
            Add,
            Duplicate,
            Remove,
            MergeDown,
            Move { from, to },
            Choose(to),
            Choose(from),
            ToggleVisible(to),
            opacity,
        ];
        Input::Action(Command::Layer(self.random.choice(commands).unwrap()).into())
    }

    fn any_page_command(&mut self) -> Input {
        use PageCommand::*;
        let [from, to] = [(); 2].map(|()| self.random.usize(..=self.app.editor.scene().pages().count()));
        let commands = [Add, Duplicate, Remove, Move { from, to }, GoTo(to), Next, Previous, Play];
        Input::Action(Command::Page(self.random.choice(commands).unwrap()).into())
    }

    /// What people do with pages and layers. Counting `kind` up goes through all of it.
    pub(super) fn page_or_layer_phrase(kind: usize) -> Vec<Chooser> {
        let discard: Chooser = |_| Input::Key(Modifiers::ALT, Key::D);
        let next_page: Chooser = |_| Input::Key(PLAIN, Key::PageDown);
        let draw: [Chooser; 2] = [|_| Input::Key(PLAIN, Key::P), |run| run.on_picture(2)];
        let moving: [Chooser; 3] =
            [|_| Input::Key(PLAIN, Key::S), |run| run.on_picture(2), |_| Input::Key(PLAIN, Key::ArrowDown)];
        let undo: Chooser = |_| Input::Key(CTRL, Key::Z);
        let crash: Chooser = |_| Input::Crash;
        let pages: [Chooser; 2] = [|run| run.open("pages.tif"), discard];
        let layers: [Chooser; 2] = [|run| run.open("layers.ora"), discard];
        let new_layer: Chooser = |_| Input::Key(CTRL | Modifiers::SHIFT, Key::L);
        let all_pages: Chooser = |_| Input::Action(Action::SetScope(PageScope::AllPages));
        let play: Chooser = |_| Input::Action(Command::Page(PageCommand::Play).into());
        let zoom: Chooser = |_| Input::Key(CTRL, Key::Num0);
        let save_as: Chooser = |_| Input::Key(CTRL | Modifiers::SHIFT, Key::S);
        let enter: Chooser = |_| Input::Key(PLAIN, Key::Enter);
        match kind % 9 {
            0 => [&pages[..], &moving, &[next_page], &draw, &[|_| Input::Key(CTRL, Key::S), undo, undo]]
                .concat(),
            1 => [&pages[..], &[all_pages, |_| Input::Key(CTRL, Key::I), next_page, crash]].concat(),
            2 => vec![|run| run.open("blink.gif"), discard, play, zoom, zoom, zoom],
            3 => [&[new_layer][..], &draw, &[crash]].concat(),
            4 => vec![new_layer, save_as, enter],
            5 => [&moving[..], &[Self::any_page_command, Self::any_page_command, undo, undo]].concat(),
            6 => [&moving[..], &[Self::any_layer_command, Self::any_layer_command, undo, undo]].concat(),
            7 => [&layers[..], &[new_layer], &draw, &[|_| Input::Key(CTRL, Key::S)]].concat(),
            _ => [&draw[..], &draw, &draw, &DELETE_A_SHAPE].concat(),
        }
    }

    /// What people do one after another, so that the states behind such runs are reached often.
    fn any_phrase(&mut self) -> Vec<Chooser> {
        let transparent: Chooser = |run| run.on_control(1, |rect| rect.contains(egui::pos2(215.0, 60.0)));
        let select: [Chooser; 2] = [|_| Input::Key(PLAIN, Key::S), |run| run.on_picture(2)];
        let text: [Chooser; 3] =
            [|_| Input::Key(PLAIN, Key::T), |run| run.on_picture(1), |run| Input::Paste(run.any_text())];
        let draw: [Chooser; 2] = [|_| Input::Key(PLAIN, Key::P), |run| run.on_picture(2)];
        let pick_secondary: [Chooser; 2] = [
            |_| Input::Key(PLAIN, Key::I),
            |run| Input::Pointer {
                path: vec![run.any_place()],
                button: PointerButton::Secondary,
                modifiers: PLAIN,
                stays_down: false,
            },
        ];
        let enter: Chooser = |_| Input::Key(PLAIN, Key::Enter);
        let handle: Chooser = |run| run.on_handle();
        match self.random.u8(..24) {
            18.. => Self::page_or_layer_phrase(self.random.usize(..)),
            12.. => self.any_file_phrase(),
            11 => DELETE_A_SHAPE.into(),
            8 => [&select[..], &[handle; 3]].concat(),
            9 => [&text[..], &[handle; 3]].concat(),
            10 => {
                let shape: Chooser =
                    |run| Input::Key(PLAIN, [Key::L, Key::R, Key::O, Key::U, Key::B][run.random.usize(..5)]);
                vec![
                    shape,
                    |run| run.on_picture(2),
                    handle,
                    |run| run.on_control(1, |rect| rect.top() < 80.0 && rect.top() > 40.0),
                    handle,
                ]
            }
            0 => [&select[..], &[transparent, |_| Input::Key(PLAIN, Key::ArrowRight)]].concat(),
            1 => vec![
                |_| Input::Key(CTRL, Key::A),
                |_| Input::Key(PLAIN, Key::ArrowRight),
                transparent,
                |run| run.on_control(1, |rect| rect.size() == vec2(30.0, 30.0)),
                |run| run.on_control(6, |rect| rect.height() > 100.0),
            ],
            2 => [
                &draw[..],
                &pick_secondary,
                &[|_| Input::Key(CTRL, Key::A)],
                &[transparent, |_| Input::Key(CTRL, Key::R), |_| Input::Key(CTRL, Key::Q), enter],
            ]
            .concat(),
            3 => {
                [&text[..], &[|run| Input::Paste(run.any_text()), |run| Input::Text(run.any_text())]].concat()
            }
            4 => [
                &text[..],
                &[
                    |_| Input::Key(CTRL, Key::A),
                    |_| Input::Key(PLAIN, Key::Delete),
                    |_| Input::Key(CTRL, Key::Z),
                ],
            ]
            .concat(),
            5 => vec![|_| Input::Key(CTRL, Key::Z), |_| Input::Key(PLAIN, Key::Escape), |_| {
                Input::Key(CTRL, Key::Y)
            }],
            6 => vec![|_| Input::Key(CTRL, Key::S), enter],
            _ => [&select[..], &[|run| run.on_picture(3), |run| run.on_picture(3)]].concat(),
        }
    }

    pub(super) fn any_input(&mut self) -> Input {
        if let Some(next) = self.planned.pop() {
            return next(self);
        }
        let blocked = self.app.editor.is_asking()
            || self.app.editor.wizard().is_some()
            || egui::Popup::is_any_open(&self.ctx);
        if blocked && self.random.u8(..4) == 0 {
            return if self.random.u8(..4) == 0 {
                Input::Key(CTRL, Key::Enter)
            } else {
                Input::Key(PLAIN, Key::Escape)
            };
        }
        match self.random.u8(..100) {
            0..7 if !blocked => {
                self.planned = self.any_phrase().into_iter().rev().collect();
                self.any_input()
            }
            0..36 => {
                let places = self.random.usize(1..4);
                let Input::Pointer { path, .. } = self.on_picture(places) else { unreachable!() };
                let button =
                    if self.random.u8(..6) == 0 { PointerButton::Secondary } else { PointerButton::Primary };
                let modifiers = [PLAIN, PLAIN, PLAIN, Modifiers::SHIFT, CTRL][self.random.usize(..5)];
                Input::Pointer { path, button, modifiers, stays_down: self.random.u8(..12) == 0 }
            }
            36..68 => self
                .random
                .choice(BINDINGS)
                .map(|binding| Input::Key(binding.modifiers, binding.key))
                .unwrap(),
            68..70 => self.any_layer_command(),
            70 => self.any_page_command(),
            71..86 => self.on_control(1, |_| true),
            86..91 => self.on_control(5, |_| true),
            91..95 => Input::Text(self.any_text()),
            95..98 => Input::Paste(self.any_text()),
            98 if self.random.bool() => Input::CloseButton,
            _ => Input::Action(Action::CancelTask),
        }
    }
}
