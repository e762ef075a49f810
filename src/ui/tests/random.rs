//! The whole interface under random keys, clicks, drags and pastes, with slow work that ends late and
//! in any order. `SHEARPAINT_ACTIONS` sets how many actions, and `SHEARPAINT_SEED` the first seed.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, vec2};
use fastrand::Rng;

use crate::document::State;
use crate::editor::tests::FakeClipboard;
use crate::editor::{Action, Dialog, Picked, Purpose, Services, Workers};
use crate::file::FileStamp;
use crate::raster::{Picture, Position, Rgba, Size};
use crate::ui::App;
use crate::ui::focus::Focus;
use crate::ui::keys::BINDINGS;

const CTRL: Modifiers = Modifiers::COMMAND;
const PLAIN: Modifiers = Modifiers::NONE;
const ACTIONS_A_RUN: usize = 250;

#[derive(Clone, Debug)]
enum Input {
    Key(Modifiers, Key),
    Text(String),
    /// Puts text on the clipboard, and presses Ctrl+V.
    Paste(String),
    /// Presses at the first, goes through the rest, and lets go unless it `stays_down`.
    Pointer {
        path: Vec<Pos2>,
        button: PointerButton,
        modifiers: Modifiers,
        stays_down: bool,
    },
    CancelTask,
}

type Jobs = Arc<Mutex<Vec<Box<dyn FnOnce() + Send>>>>;

struct Run {
    random: Rng,
    ctx: egui::Context,
    app: App,
    jobs: Jobs,
    clipboard: Arc<FakeClipboard>,
    frames: u32,
    /// What is left of a phrase, last first.
    planned: Vec<fn(&mut Run) -> Input>,
    /// How each state of the open document's history looked when it was first seen.
    looks: HashMap<State, Picture>,
    /// The states of that history, when it was last walked.
    states: Vec<State>,
    document: u64,
    saved: Option<FileStamp>,
    /// What the open text was before the last action, if that edited it.
    text_before_edit: Option<String>,
    log: Vec<Input>,
    _folder: tempfile::TempDir,
}

impl Run {
    fn new(seed: u64) -> Self {
        let (mut random, jobs, folder) =
            (Rng::with_seed(seed), Jobs::default(), tempfile::tempdir().unwrap());
        let colours = [Rgba::WHITE, Rgba::WHITE, Rgba::hex(0xc03020), Rgba::hex(0x2040c0), Rgba::TRANSPARENT];
        let (kinds, size) = (random.usize(4..=6).min(5), Size::new(random.u32(20..150), random.u32(20..90)));
        let picture = Picture::from_fn(size, |_, _| colours[random.usize(..kinds)]).unwrap();
        let (queue, clipboard, ctx) =
            (jobs.clone(), Arc::new(FakeClipboard::default()), egui::Context::default());
        let quick = [0, 3000, 1 << 19][random.usize(..3)];
        let workers = Workers { spawn: Arc::new(move |job| queue.lock().unwrap().push(job)), quick };
        let mut app =
            App::new(&ctx, picture, Services { workers, clipboard: clipboard.clone(), folders: None });
        let (root, mut chooser) = (folder.path().to_owned(), random.fork());
        app.picker.stand_in = Some(Box::new(move |purpose| match purpose {
            Purpose::Open | Purpose::Save if chooser.u8(..5) > 0 => Picked::Chosen(root.join("work.png")),
            _ => Picked::Cancelled,
        }));
        let (looks, states, planned, log) = Default::default();
        let (frames, document, saved, text_before_edit) = Default::default();
        Self {
            random,
            ctx,
            app,
            jobs,
            clipboard,
            frames,
            planned,
            looks,
            states,
            document,
            saved,
            text_before_edit,
            log,
            _folder: folder,
        }
    }

    fn frame(&mut self, mut events: Vec<Event>) {
        self.app.queue.pace(&self.ctx, &mut events, &self.app.editor);
        self.frames += 1;
        let screen_rect = Some(egui::Rect::from_min_size(Pos2::ZERO, vec2(900.0, 600.0)));
        let input = egui::RawInput {
            screen_rect,
            time: Some(f64::from(self.frames) * 0.05),
            events,
            ..Default::default()
        };
        self.ctx.run_ui(input, |ui| self.app.show(ui)).drop_without_applying_deltas();
        self.check_frame();
    }

    /// Ends each job that is waiting with this chance, in any order.
    fn finish_jobs(&mut self, chance: f32) {
        let mut jobs = std::mem::take(&mut *self.jobs.lock().unwrap());
        self.random.shuffle(&mut jobs);
        for job in jobs {
            if self.random.f32() < chance { job() } else { self.jobs.lock().unwrap().push(job) }
        }
    }

    fn settle(&mut self) {
        for _ in 0..2000 {
            self.finish_jobs(if self.app.editor.task().is_some() { 1.0 } else { 0.3 });
            self.frame(Vec::new());
            if self.app.is_settled() {
                return;
            }
        }
        panic!("the window never settles");
    }

    fn give(&mut self, input: &Input) {
        let key = |modifiers: Modifiers, key: Key| {
            let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
            let letter = Some(key.symbol_or_name().to_lowercase())
                .filter(|name| name.len() == 1 && !modifiers.command);
            [event(true)].into_iter().chain(letter.map(Event::Text)).chain([event(false)]).collect()
        };
        match input.clone() {
            Input::Key(modifiers, pressed) => self.frame(key(modifiers, pressed)),
            Input::Text(text) => self.frame(vec![Event::Text(text)]),
            Input::Paste(text) => {
                *self.clipboard.text.lock().unwrap() = Some(text);
                self.frame(key(CTRL, Key::V));
            }
            Input::Pointer { path, button, modifiers, stays_down } => {
                let click = |pos, pressed| vec![Event::PointerButton { pos, button, pressed, modifiers }];
                for (index, &pos) in path.iter().enumerate() {
                    self.frame(vec![Event::PointerMoved(pos)]);
                    if index == 0 {
                        self.frame(click(pos, true));
                    }
                    self.finish_jobs(0.7);
                }
                if !stays_down {
                    self.frame(click(path[path.len() - 1], false));
                }
            }
            Input::CancelTask => self.app.send(Action::CancelTask),
        }
    }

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
        Input::Pointer {
            path: (0..places).map(|_| self.any_place()).collect(),
            button: PointerButton::Primary,
            modifiers: PLAIN,
            stays_down: false,
        }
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
        Input::Pointer { path, button: PointerButton::Primary, modifiers: PLAIN, stays_down: false }
    }

    /// What people do one after another, so that the states behind such runs are reached often.
    fn any_phrase(&mut self) -> Vec<fn(&mut Self) -> Input> {
        let transparent: fn(&mut Self) -> Input =
            |run| run.on_control(1, |rect| rect.contains(egui::pos2(215.0, 60.0)));
        let select: [fn(&mut Self) -> Input; 2] = [|_| Input::Key(PLAIN, Key::S), |run| run.on_picture(2)];
        let text: [fn(&mut Self) -> Input; 3] =
            [|_| Input::Key(PLAIN, Key::T), |run| run.on_picture(1), |run| Input::Paste(run.any_text())];
        let draw: [fn(&mut Self) -> Input; 2] = [|_| Input::Key(PLAIN, Key::P), |run| run.on_picture(2)];
        let pick_secondary: [fn(&mut Self) -> Input; 2] = [
            |_| Input::Key(PLAIN, Key::I),
            |run| Input::Pointer {
                path: vec![run.any_place()],
                button: PointerButton::Secondary,
                modifiers: PLAIN,
                stays_down: false,
            },
        ];
        let enter: fn(&mut Self) -> Input = |_| Input::Key(PLAIN, Key::Enter);
        let handle: fn(&mut Self) -> Input = |run| run.on_handle();
        match self.random.u8(..11) {
            8 => [&select[..], &[handle; 3]].concat(),
            9 => [&text[..], &[handle; 3]].concat(),
            10 => {
                let shape: fn(&mut Self) -> Input =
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

    fn any_input(&mut self) -> Input {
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
            68..86 => self.on_control(1, |_| true),
            86..91 => self.on_control(5, |_| true),
            91..95 => Input::Text(self.any_text()),
            95..98 => Input::Paste(self.any_text()),
            _ => Input::CancelTask,
        }
    }

    fn check_frame(&mut self) {
        const EXPECTED: [&str; 4] = ["nothing was copied", "no such file", "the limit is", "at least 1 px"];
        let editor = &self.app.editor;
        if let Some(Dialog::Error(message)) = editor.dialog() {
            assert!(EXPECTED.iter().any(|cause| message.contains(cause)), "an unexpected error: {message}");
        }
        let document = editor.document();
        if std::mem::replace(&mut self.document, document.serial) != document.serial {
            (self.looks, self.states, self.saved) = (HashMap::new(), Vec::new(), document.source.stamp);
        }
        let look = editor.scene().clone().flatten().unwrap();
        let known = self.looks.entry(editor.history().state()).or_insert_with(|| Picture::clone(&look));
        assert!(*known == *look, "the committed picture changed without a step");
        if let Some(path) = document.source.path.as_ref().filter(|_| document.source.stamp != self.saved) {
            self.saved = document.source.stamp;
            let on_disk = crate::open(path).unwrap().picture;
            assert!(
                self.looks.get(&document.saved().unwrap()).is_none_or(|look| *look == on_disk),
                "a save is not the committed picture"
            );
        }
    }

    /// Undo and redo must reach every state exactly, and only a new step may cost any.
    fn check_history(&mut self) {
        let mut document = self.app.editor.document().clone();
        let mut states = Vec::new();
        for done in (0..document.history().done()).rev().chain(0..=document.history().len()) {
            document.go_to(done);
            let (state, look) = (document.history().state(), document.scene().clone().flatten().unwrap());
            assert!(
                *self.looks.entry(state).or_insert_with(|| Picture::clone(&look)) == *look,
                "step {done} is not as it was"
            );
            states.truncate(done);
            states.push(state);
        }
        let states = states.split_off(states.len() - document.history().len() - 1);
        let new = states.iter().any(|state| !self.states.contains(state));
        assert!(new || states == self.states, "steps were lost");
        self.states = states;
    }

    /// Returns whether the window is still open and its picture still small.
    fn act(&mut self) -> bool {
        let input = self.any_input();
        self.log.push(input.clone());
        let editor = &self.app.editor;
        let (calm, done, state) = (self.app.is_settled(), editor.history().done(), editor.history().state());
        let text = editor.text().map(|text| text.text());
        let in_text = !editor.is_asking()
            && !egui::Popup::is_any_open(&self.ctx)
            && !Focus::now(&self.ctx).is_in_text();
        self.give(&input);
        let hurried = self.planned.is_empty() && self.random.u8(..5) == 0;
        if hurried {
            self.finish_jobs(0.3)
        } else {
            self.settle()
        }

        let editor = &self.app.editor;
        let (new_text, edited) = (editor.text().map(|text| text.text()), self.text_before_edit.take());
        match &input {
            _ if !calm || hurried => {}
            // The press may put an earlier shape down.
            Input::Pointer { path, .. }
                if path.len() > 4 && !self.states.contains(&editor.history().state()) =>
            {
                assert!(editor.history().done() <= done + 2, "one drag made several steps");
            }
            Input::Key(CTRL, Key::Z) if in_text && edited.is_some() => {
                assert!(
                    editor.history().state() == state && new_text == edited,
                    "undo did not take back the edit to the text"
                );
            }
            Input::Key(PLAIN, Key::Delete) | Input::Key(CTRL, Key::X)
                if new_text.is_some() && new_text != text =>
            {
                self.text_before_edit = text
            }
            _ => {}
        }
        self.check_history();
        let editor = &self.app.editor;
        !self.app.closing
            && editor.scene().subject_bounds().size().area().max(editor.scene().picture().size().area())
                < 100_000
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!(
                "The last actions of {}: {:#?}",
                self.log.len(),
                self.log.iter().rev().take(12).rev().map(|input| format!("{input:?}")).collect::<Vec<_>>()
            );
        }
    }
}

#[test]
fn random_use_loses_nothing() {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let (mut left, mut seed) = (setting("SHEARPAINT_ACTIONS", 3000), setting("SHEARPAINT_SEED", 1));
    // Otherwise the first text would wait for the fonts or not, depending on the other tests.
    drop(crate::draw::Fonts::all());
    while left > 0 {
        println!("seed {seed}");
        let mut run = Run::new(seed as u64);
        run.settle();
        while run.act() && run.log.len() < ACTIONS_A_RUN {}
        (left, seed) = (usize::saturating_sub(left, run.log.len()), seed + 1);
    }
}
