//! The whole interface under random keys, clicks, drags, pastes and crashes, on files of several kinds,
//! with slow work that ends late and in any order. `SHEARPAINT_ACTIONS` sets how many actions there are,
//! and `SHEARPAINT_SEED` the first seed.

mod checks;
mod inputs;

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, ViewportEvent, ViewportId};
use fastrand::Rng;

use crate::editor::tests::FakeClipboard;
use crate::editor::tests::samples::{ScanKind, blinking, crooked_scan, located_photo, pages_of};
use crate::editor::{Action, Answer, Command, Picked, Purpose, Services, Wizard, Workers};
use crate::file::Folders;
use crate::raster::{Picture, Rgba, Size};
use crate::ui::App;
use crate::ui::launch::LEAST_SIZE;
use checks::{Before, Observer};

const CTRL: Modifiers = Modifiers::COMMAND;
const PLAIN: Modifiers = Modifiers::NONE;
const ACTIONS_A_RUN: usize = 250;
/// The files that are there at the start of a run.
const EXISTING: [&str; 8] = [
    "photo.jpg",
    "work.png",
    "palette.png",
    "one-bit.png",
    "fax.png",
    "pages.tif",
    "blink.gif",
    "layers.ora",
];
/// The other names that are saved to. The last one's folder does not exist.
const NEW_NAMES: [&str; 8] =
    ["new.jpg", "new.tif", "new.bmp", "new.gif", "new.webp", "new.ora", "new", "missing/new.jpg"];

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
    /// What a widget would send.
    Action(Action),
    CloseButton,
    /// Kills the program once it is at rest, starts it again, and recovers any unsaved work.
    Crash,
}

type Jobs = Arc<Mutex<Vec<Box<dyn FnOnce() + Send>>>>;

/// One window, from its start until it closes or has had enough actions.
struct Run {
    random: Rng,
    ctx: egui::Context,
    app: App,
    services: Services,
    /// The slow work that has been started and not yet done.
    jobs: Jobs,
    clipboard: Arc<FakeClipboard>,
    frames: u32,
    /// What is left of a phrase, last first.
    planned: Vec<inputs::Chooser>,
    observer: Observer,
    log: Vec<Input>,
    folder: tempfile::TempDir,
}

fn speckled(random: &mut Rng) -> Picture {
    let colours = [Rgba::WHITE, Rgba::WHITE, Rgba::hex(0xc03020), Rgba::hex(0x2040c0), Rgba::TRANSPARENT];
    let kinds = random.usize(4..=6).min(5);
    let size = Size::new(random.u32(20..150), random.u32(20..90));
    Picture::from_fn(size, |_, _| colours[random.usize(..kinds)]).unwrap()
}

/// A window whose file dialogs are answered at random, with files in `folder`.
fn start_app(ctx: &egui::Context, services: &Services, folder: &Path, random: &mut Rng) -> App {
    let mut app = App::new(ctx, speckled(random), services.clone());
    let folder = folder.to_owned();
    let mut random = random.fork();
    app.picker.stand_in = Some(Box::new(move |purpose| {
        let name = match purpose {
            _ if random.u8(..6) == 0 => return Picked::Cancelled,
            Purpose::Save if random.u8(..3) == 0 => NEW_NAMES[NEW_NAMES.len() - 1],
            Purpose::Save if random.bool() => random.choice(NEW_NAMES).unwrap(),
            Purpose::Open | Purpose::Save => random.choice(EXISTING).unwrap(),
            _ => "export",
        };
        Picked::Chosen(folder.join(name))
    }));
    app
}

impl Run {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        std::fs::write(path("photo.jpg"), located_photo()).unwrap();
        crate::save(path("work.png"), &speckled(&mut random), &Default::default(), &Default::default())
            .unwrap();
        for (name, kind) in [
            ("palette.png", ScanKind::Palette),
            ("one-bit.png", ScanKind::OneBit),
            ("fax.png", ScanKind::Fax),
        ] {
            std::fs::write(path(name), crooked_scan(kind, 96, 64)).unwrap();
        }

        std::fs::write(path("pages.tif"), pages_of(&[(); 3].map(|()| speckled(&mut random)))).unwrap();
        std::fs::write(path("blink.gif"), blinking()).unwrap();
        crate::save(path("layers.ora"), &speckled(&mut random), &Default::default(), &Default::default())
            .unwrap();

        let jobs = Jobs::default();
        let queue = jobs.clone();
        let clipboard = Arc::new(FakeClipboard::default());
        let services = Services {
            workers: Workers {
                spawn: Arc::new(move |job| queue.lock().unwrap().push(job)),
                quick: [0, 3000, 1 << 19][random.usize(..3)],
            },
            clipboard: clipboard.clone(),
            viewer: Arc::new(|_| Ok(())),
            folders: Some(Folders { settings: path("settings"), recovery: path("recovery") }),
        };
        let ctx = egui::Context::default();
        let mut app = start_app(&ctx, &services, folder.path(), &mut random);
        match random.u8(..3) {
            0 => app.send(Command::OpenPath(path("photo.jpg"))),
            1 => app.send(Command::OpenPath(path(random.choice(EXISTING).unwrap()))),
            _ => {}
        }
        let observer = Observer::new([1, 60_000, usize::MAX][random.usize(..3)]);
        Self {
            random,
            ctx,
            app,
            services,
            jobs,
            clipboard,
            frames: 0,
            planned: vec![],
            observer,
            log: vec![],
            folder,
        }
    }

    fn frame(&mut self, events: Vec<Event>) {
        self.frame_with(egui::RawInput { events, ..Default::default() });
    }

    /// Runs one frame as eframe does.
    fn frame_with(&mut self, mut input: egui::RawInput) {
        self.app.queue.pace(&self.ctx, &mut input.events, &self.app.editor);
        self.frames += 1;
        input.screen_rect = Some(egui::Rect::from_min_size(Pos2::ZERO, LEAST_SIZE.into()));
        input.time = Some(f64::from(self.frames) * 0.05);
        let output = self.ctx.run_ui(input, |ui| {
            self.app.serve_and_follow_close_button(ui.ctx());
            self.observer.check_frame(&mut self.app.editor);
            self.app.show(ui);
        });
        output.drop_without_applying_deltas();
        self.observer.check_frame(&mut self.app.editor);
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
            let is_planned = |wizard: &Wizard| wizard.current().is_some() || wizard.problem().is_some();
            if self.app.is_settled() && self.app.editor.wizard().is_none_or(is_planned) {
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
            Input::Action(action) => self.app.send(action),
            Input::CloseButton => {
                let mut input = egui::RawInput::default();
                input.viewports.entry(ViewportId::ROOT).or_default().events.push(ViewportEvent::Close);
                self.frame_with(input);
            }
            Input::Crash => self.crash_and_recover(),
        }
    }

    /// The recovery copy and the settings on disk must be all that a new start needs.
    fn crash_and_recover(&mut self) {
        self.settle();
        if self.app.closing {
            return;
        }
        for minutes in 1..=4 {
            self.app.editor.update(Instant::now() + Duration::from_secs(60 * minutes));
            self.finish_jobs(1.0);
        }
        let editor = &self.app.editor;
        let work = editor.has_unsaved_work().then(|| checks::contents(editor.all_pages()));
        // What was saved flattened comes back as unsaved too.
        let title = format!("*{}", editor.title().trim_start_matches('*'));
        let settings = editor.settings().clone();

        // A killed program writes nothing more, and lets go of its copy.
        self.app.closing = true;
        self.app = App::new(
            &self.ctx,
            speckled(&mut self.random),
            Services { folders: None, ..self.services.clone() },
        );
        self.jobs.lock().unwrap().clear();
        self.ctx = egui::Context::default();
        self.app = start_app(&self.ctx, &self.services, self.folder.path(), &mut self.random);
        assert_eq!(*self.app.editor.settings(), settings);
        assert_eq!(self.app.editor.dialog().is_some(), work.is_some(), "only unsaved work is offered back");
        self.app.send(Action::Answer(Answer::Yes));
        self.settle();
        if let Some(work) = work {
            assert!(
                checks::contents(self.app.editor.all_pages()) == work && self.app.editor.title() == title,
                "work was not recovered"
            );
            self.observer.reached.insert("a recovery");
            self.observer.reached.extend((work.len() > 1).then_some("a recovery of pages"));
            self.observer
                .reached
                .extend(work.iter().any(|page| page.len() > 1).then_some("a recovery of layers"));
        }
    }

    /// Gives one input. Returns whether the window is still open and its picture still small.
    fn act(&mut self) -> bool {
        let input = self.any_input();
        self.log.push(input.clone());
        let is_calm = self.app.is_settled() && !self.app.picker.is_open();
        let before = is_calm.then(|| Before::of(&self.app, &self.ctx, &input, self.folder.path()));
        self.give(&input);
        let hurried = self.planned.is_empty() && self.random.u8(..5) == 0;
        if hurried {
            self.finish_jobs(0.3);
        } else {
            self.settle();
            // A file dialog is mostly finished before anything else is done.
            if self.app.picker.is_open() && !matches!(input, Input::CloseButton) && self.random.u8(..5) > 0 {
                self.finish_jobs(1.0);
                self.settle();
            }
        }
        self.observer.check_input(&input, before.filter(|_| !hurried), &self.app);
        let awaits_picker = self.app.editor.is_asking() && self.app.editor.dialog().is_none();
        assert!(
            hurried || !awaits_picker || self.app.picker.is_open(),
            "it waits for a file dialog that has closed"
        );
        self.observer.check_history(&self.app.editor);
        let scene = self.app.editor.scene();
        let pictures = (scene.layers().len() + scene.pages().count() - 1) as u64;
        !self.app.closing
            && scene.subject_bounds().size().area().max(pictures * scene.picture().size().area()) < 100_000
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
    const USUAL_ACTIONS: usize = 4000;
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let actions = setting("SHEARPAINT_ACTIONS", USUAL_ACTIONS);
    let mut seed = setting("SHEARPAINT_SEED", 1);
    // Otherwise the first text would wait for the fonts or not, depending on the other tests.
    drop(crate::draw::Fonts::all());
    let mut done = 0;
    let mut reached = std::collections::BTreeSet::<&str>::new();
    // A run of the usual length goes on, within reason, until it has been everywhere.
    let has_more_to_reach = |done, reached: usize| {
        actions >= USUAL_ACTIONS && reached < checks::MILESTONES.len() && done < 4 * USUAL_ACTIONS
    };
    while done < actions || has_more_to_reach(done, reached.len()) {
        println!("seed {seed}, after {done} actions");
        let mut run = Run::new(seed as u64);
        run.settle();
        run.planned =
            [Run::page_or_layer_phrase(seed), run.any_file_phrase()].concat().into_iter().rev().collect();
        while run.act() && run.log.len() < ACTIONS_A_RUN {}
        reached.append(&mut run.observer.reached);
        done += run.log.len();
        seed += 1;
    }
    let missed: Vec<_> =
        checks::MILESTONES.iter().filter(|milestone| !reached.contains(*milestone)).collect();
    assert!(actions < USUAL_ACTIONS || missed.is_empty(), "the run never reached {missed:?}");
}
