//! The budgets that have no peer: planning, and the window's frames on photos of 12 and 48 megapixels.
//!
//! A frame is timed on the interface thread, from input to triangles. What the graphics driver then
//! does is not ours and is left out.

use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, pos2, vec2};
use shearpaint::internals::{
    Action, App, Clipboard, Command, Folders, Handle, LayerCommand, LayerOpacity, Progress, Services, Workers,
};
use shearpaint::{Angle, Picture, Rgba, Rotation, ShearCount, Shears, Size};

const SCREEN: egui::Vec2 = vec2(1920.0, 1080.0);
const MIDDLE: Pos2 = pos2(1000.0, 520.0);
const FRAME: Duration = Duration::from_micros(16_667);

#[derive(Default)]
struct OwnClipboard(Mutex<Option<Picture>>);

impl Clipboard for OwnClipboard {
    fn put(&self, picture: &Picture, _: &Progress) -> Result<(), String> {
        *self.0.lock().map_err(|error| error.to_string())? = Some(picture.clone());
        Ok(())
    }

    fn get(&self, _: &Progress) -> Result<Picture, String> {
        self.0.lock().map_err(|error| error.to_string())?.clone().ok_or("nothing was copied".into())
    }

    fn put_text(&self, _: &str) -> Result<(), String> {
        Err("the benchmark copies no text".into())
    }

    fn text(&self, _: &Progress) -> Option<String> {
        None
    }
}

struct Window {
    ctx: egui::Context,
    app: App,
    opened: Instant,
    _home: tempfile::TempDir,
}

impl Window {
    fn on_photo(size: Size) -> Result<Self, Box<dyn Error>> {
        let mut random = fastrand::Rng::with_seed(1);
        let shade = |place: u32, side: u32| (place * 250 / side) as u8;
        let photo = Picture::from_fn(size, |x, y| {
            Rgba::new(shade(x, size.width), shade(y, size.height), random.u8(90..140), 255)
        })?;
        let (ctx, home) = (egui::Context::default(), tempfile::tempdir()?);
        let folders = Some(Folders { settings: home.path().into(), recovery: home.path().into() });
        let services = Services {
            viewer: Arc::new(|_| Ok(())),
            workers: Workers::threads(|| {}),
            clipboard: Arc::new(OwnClipboard::default()),
            folders,
        };
        let mut window =
            Self { app: App::new(&ctx, photo, services), ctx, opened: Instant::now(), _home: home };
        window.idle(20);
        Ok(window)
    }

    /// The frames until all input has taken effect.
    fn settle(&mut self) -> Vec<f64> {
        std::iter::from_fn(|| (!self.app.is_settled()).then(|| self.frame(Vec::new()))).collect()
    }

    /// Runs a frame and returns its milliseconds. The rest of a 60th of a second is left to the
    /// other threads, as on screen.
    fn frame(&mut self, events: Vec<Event>) -> f64 {
        let screen_rect = Some(egui::Rect::from_min_size(Pos2::ZERO, SCREEN));
        let time = Some(self.opened.elapsed().as_secs_f64());
        let mut input =
            egui::RawInput { screen_rect, time, events, max_texture_side: Some(8192), ..Default::default() };
        let start = Instant::now();
        eframe::App::raw_input_hook(&mut self.app, &self.ctx, &mut input);
        let mut output = self.ctx.run_ui(input, |ui| self.app.show(ui));
        std::hint::black_box(self.ctx.tessellate(std::mem::take(&mut output.shapes), 1.0));
        output.drop_without_applying_deltas();
        let took = start.elapsed();
        std::thread::sleep(FRAME.saturating_sub(took));
        took.as_secs_f64() * 1000.0
    }

    fn idle(&mut self, frames: usize) -> Vec<f64> {
        (0..frames).map(|_| self.frame(Vec::new())).collect()
    }

    fn key(&mut self, modifiers: Modifiers, key: Key) -> Vec<f64> {
        let first = self.frame(
            [true, false]
                .map(|pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers })
                .into(),
        );
        [vec![first], self.settle()].concat()
    }

    fn drag(&mut self, button: PointerButton, path: impl Iterator<Item = Pos2>) -> Vec<f64> {
        let path: Vec<Pos2> = path.collect();
        let click = |pos, pressed| {
            vec![
                Event::PointerMoved(pos),
                Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE },
            ]
        };
        self.frame(vec![Event::PointerMoved(path[0])]);
        let moves = path[1..].iter().map(|&pos| vec![Event::PointerMoved(pos)]);
        let frames =
            [click(path[0], true)].into_iter().chain(moves).chain([click(path[path.len() - 1], false)]);
        [frames.map(|events| self.frame(events)).collect(), self.settle()].concat()
    }
}

fn circle(centre: Pos2, radius: f32, frames: usize) -> impl Iterator<Item = Pos2> {
    (0..frames).map(move |frame| centre + radius * egui::Vec2::angled(frame as f32 * 0.06))
}

fn report(what: &str, budget: u32, mut times: Vec<f64>) {
    times.sort_by(f64::total_cmp);
    let (median, worst) = (times[times.len() / 2], times[times.len() - 1]);
    println!("| {what} | {median:.1} ms | {worst:.1} ms | {budget} ms |");
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("| Work | Median | Worst | Budget |\n|---|---|---|---|");
    let six = Shears::AtMost(ShearCount::new(6).ok_or("six skews are allowed")?);
    let mut plans = Vec::new();
    for angle in (1..=180).filter_map(|quarters| Angle::from_degrees(f64::from(quarters) / 4.0)) {
        let start = Instant::now();
        std::hint::black_box(Rotation::new(angle).shears(six)?.recipe(None));
        plans.push(start.elapsed().as_secs_f64() * 1000.0);
    }
    report("Plan of six skews, every ¼° up to 45°", 100, plans);

    // Lines of letter-like marks on A4 at 300 DPI.
    let letter = |x: u32, y: u32| {
        (x / 26 * 7919 + y / 56 * 104_729).wrapping_mul(2_654_435_761) >> (y % 56 / 8 * 4 + x % 26 / 5) & 1
            == 1
    };
    let inked = |x: u32, y: u32| {
        (200..2280).contains(&x) && (250..3250).contains(&y) && x % 26 < 20 && y % 56 < 32 && letter(x, y)
    };
    let page =
        Picture::from_fn(Size::new(2480, 3508), |x, y| if inked(x, y) { Rgba::BLACK } else { Rgba::WHITE })?;
    let page = Rotation::new("2.5".parse()?).canvas(shearpaint::Canvas::Keep).apply(&page, Rgba::WHITE)?;
    let find = |_| {
        let start = Instant::now();
        assert!(
            shearpaint::straightening_angle(&page, 20.0)
                .is_some_and(|turn| (turn.degrees() + 2.5).abs() < 0.03)
        );
        start.elapsed().as_secs_f64() * 1000.0
    };
    report("Tilt of an A4 page at 300 DPI", 100, (0..15).map(find).collect());

    frames()?;
    layers()?;
    stalls()
}

fn frames() -> Result<(), Box<dyn Error>> {
    let mut window = Window::on_photo(Size::new(4000, 3000))?;
    let steps = [[Key::Plus; 8], [Key::Minus; 8]].concat();
    let zooms =
        steps.into_iter().flat_map(|key| [window.key(Modifiers::COMMAND, key), window.idle(8)].concat());
    report("Frame: zoom", 8, zooms.collect());
    window.key(Modifiers::COMMAND, Key::Num1);
    report("Frame: pan at 100%", 8, window.drag(PointerButton::Middle, circle(MIDDLE, 450.0, 120)));
    window.key(Modifiers::COMMAND, Key::Num0);

    window.key(Modifiers::COMMAND, Key::R);
    window.idle(30);
    report(
        "Frame: drag the dial",
        8,
        window.drag(PointerButton::Primary, circle(pos2(56.0, 93.0), 35.0, 100)),
    );
    window.idle(30);
    for key in [Key::C, Key::U] {
        window.key(Modifiers::ALT, key);
    }
    window.key(Modifiers::NONE, Key::Enter);
    report("Frame: replay, with every aid", 8, window.idle(500));
    window.key(Modifiers::NONE, Key::Escape);

    let mut tool_options = window.app.editor().tool_options().clone();
    (tool_options.brush_size, tool_options.tolerance) = (40, 100);
    window.app.send(Action::SetOptions(tool_options));
    window.key(Modifiers::NONE, Key::B);
    window.idle(10);
    report(
        "Frame: brush stroke, 40 px wide",
        8,
        window.drag(PointerButton::Primary, circle(MIDDLE, 350.0, 170)),
    );

    window.key(Modifiers::NONE, Key::F);
    let fills = (0..7).map(|_| {
        window.key(Modifiers::NONE, Key::X);
        window.idle(30);
        let start = Instant::now();
        window.drag(PointerButton::Primary, [MIDDLE].into_iter());
        start.elapsed().as_secs_f64() * 1000.0
    });
    report("Fill of the whole canvas, from the click until it is recorded", 150, fills.collect());
    assert_eq!(window.app.editor().history().len(), 8, "the stroke and every fill took effect");
    Ok(())
}

/// The frames of each kind of action on ten layers of 12 megapixels. All are photos at half opacity, so that
/// none hides another and none has a clear part to skip.
fn layers() -> Result<(), Box<dyn Error>> {
    const CTRL: Modifiers = Modifiers::COMMAND;
    const PLAIN: Modifiers = Modifiers::NONE;
    let window = &mut Window::on_photo(Size::new(4000, 3000))?;
    let on_layer = |window: &mut Window, command| {
        window.app.send(Command::Layer(command));
        [window.settle(), window.idle(30)].concat()
    };
    let keys = |window: &mut Window, keys: &[(Modifiers, Key)]| -> Vec<f64> {
        keys.iter()
            .flat_map(|&(modifiers, key)| [window.key(modifiers, key), window.idle(15)].concat())
            .collect()
    };
    let measured = |what: &str, times| report(&format!("Frame with ten layers: {what}"), 16, times);

    let mut times = Vec::new();
    for _ in 1..10 {
        times.extend(on_layer(window, LayerCommand::Duplicate));
        times.extend(on_layer(window, LayerCommand::SetOpacity(LayerOpacity::from_fraction(0.5))));
        // This gives the copy pixels of its own.
        times.extend(keys(window, &[(CTRL, Key::A), (CTRL, Key::I), (PLAIN, Key::Escape)]));
    }
    assert_eq!(window.app.editor().scene().layers().len(), 10);
    measured("make them", times);
    let changes = [
        LayerCommand::ToggleVisible(7),
        LayerCommand::ToggleVisible(7),
        LayerCommand::Choose(5),
        LayerCommand::Lower,
    ];
    measured(
        "hide, show, choose and move one",
        changes.into_iter().flat_map(|it| on_layer(window, it)).collect(),
    );
    let zooms = [[(CTRL, Key::Minus); 4], [(CTRL, Key::Plus); 4], [(CTRL, Key::Plus); 4]].concat();
    measured("zoom", keys(window, &zooms));
    window.key(CTRL, Key::Num1);
    measured("pan at 100%", window.drag(PointerButton::Middle, circle(MIDDLE, 450.0, 120)));
    keys(window, &[(CTRL, Key::Num0), (PLAIN, Key::B)]);
    measured("brush stroke", window.drag(PointerButton::Primary, circle(MIDDLE, 350.0, 170)));
    window.key(PLAIN, Key::S);
    window.drag(PointerButton::Primary, [pos2(600.0, 250.0), MIDDLE, pos2(1400.0, 800.0)].into_iter());
    measured(
        "move a selection between them",
        window.drag(PointerButton::Primary, circle(MIDDLE, 200.0, 100)),
    );
    let times = keys(window, &[(PLAIN, Key::Escape), (CTRL, Key::R), (PLAIN, Key::Enter)]);
    measured("replay one between them", [times, window.idle(200)].concat());
    measured("apply, undo and redo", keys(window, &[(CTRL, Key::Enter), (CTRL, Key::Z), (CTRL, Key::Y)]));
    Ok(())
}

/// The frames of each kind of action on 48 megapixels, until its result is on screen.
fn stalls() -> Result<(), Box<dyn Error>> {
    const CTRL: Modifiers = Modifiers::COMMAND;
    const PLAIN: Modifiers = Modifiers::NONE;
    let window = &mut Window::on_photo(Size::new(8000, 6000))?;
    let mut tool_options = window.app.editor().tool_options().clone();
    (tool_options.tolerance, tool_options.eraser_size, tool_options.filling, tool_options.smooth) =
        (100, 200, shearpaint::internals::Filling::Both, true);
    tool_options.highlighter_size = 100;
    window.app.send(Action::SetOptions(tool_options));
    let across = || (0..=40).map(|step| pos2(420.0, 110.0) + vec2(29.0, 21.0) * step as f32);
    let pull = |window: &Window, handle: Handle, by: egui::Vec2| {
        let start = window
            .app
            .handle_on_screen(handle)
            .unwrap_or_else(|| panic!("there is no handle for {handle:?}"));
        (0..=20).map(|step| start + by * step as f32 / 20.0).collect::<Vec<_>>()
    };
    let mut measure_with = |what: &str,
                            makes_a_step: bool,
                            keys: &[(Modifiers, Key)],
                            drag: &dyn Fn(&Window) -> Option<Vec<Pos2>>| {
        let before = window.app.editor().history().state();
        let mut times: Vec<f64> =
            keys.iter().flat_map(|&(modifiers, key)| window.key(modifiers, key)).collect();
        times.extend(
            drag(window).into_iter().flat_map(|path| window.drag(PointerButton::Primary, path.into_iter())),
        );
        times.extend(window.idle(15));
        assert_eq!(window.app.editor().history().state() != before, makes_a_step, "{what}");
        report(&format!("Frame at 48 MP: {what}"), 50, times);
    };
    let turn = |window: &Window| Some(pull(window, Handle::Rotate, vec2(150.0, 20.0)));
    measure_with("draw a filled rectangle", false, &[(PLAIN, Key::U)], &|_| Some(across().collect()));
    measure_with("turn it", false, &[], &turn);
    measure_with("put it down, and turn a selection of all", true, &[(CTRL, Key::A)], &turn);
    measure_with(
        "invert the selection",
        false,
        &[(CTRL | Modifiers::SHIFT, Key::I), (PLAIN, Key::Escape)],
        &|_| None,
    );
    measure_with("highlight", false, &[(PLAIN, Key::M)], &|_| Some(across().collect()));
    measure_with("move the highlight", false, &[], &|_| {
        Some((0..20).map(|step| pos2(1000.0 + 3.0 * step as f32, 530.0)).collect())
    });
    let mut measure = |what: &str, makes_a_step, keys: &[(Modifiers, Key)], drag: Option<Vec<Pos2>>| {
        measure_with(what, makes_a_step, keys, &|_| drag.clone())
    };
    measure("eraser stroke", true, &[(PLAIN, Key::E)], Some(across().collect()));
    measure("select all and lift", true, &[(CTRL, Key::A), (PLAIN, Key::ArrowRight)], None);
    measure("move the selection", true, &[], Some(circle(MIDDLE, 100.0, 30).collect()));
    measure("put it down", false, &[(PLAIN, Key::Escape)], None);
    measure("undo", true, &[(CTRL, Key::Z)], None);
    measure(
        "redo, and select a part",
        true,
        &[(CTRL, Key::Y), (PLAIN, Key::Escape), (PLAIN, Key::S)],
        Some(across().take(25).collect()),
    );
    measure("cut and paste", true, &[(CTRL, Key::X), (CTRL, Key::V)], None);
    measure("Stretch and Skew", false, &[(CTRL, Key::W), (PLAIN, Key::Escape), (PLAIN, Key::Escape)], None);
    measure("invert", true, &[(CTRL, Key::I)], None);
    measure("draw a filled ellipse", false, &[(PLAIN, Key::O)], Some(across().collect()));
    measure("record it, and fill", true, &[(PLAIN, Key::F)], Some(vec![MIDDLE]));
    measure("clear", true, &[(CTRL | Modifiers::SHIFT, Key::N)], None);
    measure("rotate", true, &[(CTRL, Key::Z), (CTRL, Key::R), (CTRL, Key::Enter)], None);
    measure("crop", true, &[(CTRL, Key::A), (CTRL | Modifiers::SHIFT, Key::X)], None);
    Ok(())
}
