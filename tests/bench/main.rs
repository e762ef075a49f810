//! The budgets that have no peer: planning, and the window's frames on a 12-megapixel photo.
//!
//! A frame is timed on the interface thread, from input to triangles. What the graphics driver then
//! does is not ours and is left out.

use std::error::Error;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, pos2, vec2};
use shearpaint::internals::{App, Clipboard, Folders};
use shearpaint::{Angle, Picture, Rgba, Rotation, ShearCount, Shears, Size};

const SCREEN: egui::Vec2 = vec2(1920.0, 1080.0);
const MIDDLE: Pos2 = pos2(1000.0, 520.0);
const FRAME: Duration = Duration::from_micros(16_667);

struct NoClipboard;

impl Clipboard for NoClipboard {
    fn put(&self, _: &Picture) -> Result<(), String> {
        Err("there is none".into())
    }

    fn get(&self) -> Result<Picture, String> {
        Err("there is none".into())
    }
}

struct Window {
    ctx: egui::Context,
    app: App,
    opened: Instant,
}

impl Window {
    /// Runs a frame and returns its milliseconds. The rest of a 60th of a second is left to the
    /// other threads, as on screen.
    fn frame(&mut self, events: Vec<Event>) -> f64 {
        let screen_rect = Some(egui::Rect::from_min_size(Pos2::ZERO, SCREEN));
        let time = Some(self.opened.elapsed().as_secs_f64());
        let input =
            egui::RawInput { screen_rect, time, events, max_texture_side: Some(8192), ..Default::default() };
        let start = Instant::now();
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

    fn key(&mut self, modifiers: Modifiers, key: Key) -> f64 {
        self.frame(
            [true, false]
                .map(|pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers })
                .into(),
        )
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
        frames.map(|events| self.frame(events)).collect()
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

    let mut random = fastrand::Rng::with_seed(1);
    let photo = Picture::from_fn(Size::new(4000, 3000), |x, y| {
        Rgba::new((x / 16) as u8, (y / 12) as u8, random.u8(90..140), 255)
    })?;
    let (ctx, home) = (egui::Context::default(), tempfile::tempdir()?);
    let folders = Folders { settings: home.path().into(), recovery: home.path().into() };
    let app = App::new(&ctx, photo, Arc::new(NoClipboard), Some(folders));
    let mut window = Window { ctx, app, opened: Instant::now() };
    window.idle(20);

    let steps = [[Key::Plus; 8], [Key::Minus; 8]].concat();
    let zooms = steps
        .into_iter()
        .flat_map(|key| [vec![window.key(Modifiers::COMMAND, key)], window.idle(8)].concat());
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
    window.key(Modifiers::NONE, Key::Enter);
    report("Frame: replay", 8, window.idle(500));
    window.key(Modifiers::NONE, Key::Escape);

    window.app.editor.kit.brush_size = 40;
    window.key(Modifiers::NONE, Key::B);
    window.idle(10);
    report(
        "Frame: brush stroke, 40 px wide",
        8,
        window.drag(PointerButton::Primary, circle(MIDDLE, 350.0, 170)),
    );

    window.app.editor.kit.tolerance = 100;
    window.key(Modifiers::NONE, Key::F);
    let fills = (0..7).map(|_| {
        window.key(Modifiers::NONE, Key::X);
        window.idle(30);
        window.drag(PointerButton::Primary, [MIDDLE].into_iter()).iter().sum()
    });
    report("Fill of the whole canvas, drawn and recorded", 150, fills.collect());
    assert_eq!(window.app.editor.document.history().len(), 8, "the stroke and every fill took effect");
    Ok(())
}
