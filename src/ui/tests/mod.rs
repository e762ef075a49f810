//! The window, driven through its widgets with no display.

mod canvas;
mod pages_and_layers;
mod random;
mod wizard;

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::App;
use crate::editor::Command;
use crate::editor::tests::services;
use crate::file::Folders;
use crate::raster::{Picture, Point, Rgba, Size};
use crate::testing::*;
use crate::tools::Tool;
use crate::transform::{Canvas, Method, Recipe, Rotation, Shears, Supersample};

struct Window(Harness<'static, App>);

impl Window {
    /// Small, where room is tight. The harness fails on any missing glyph, and on any
    /// control with no name.
    fn new(picture: Picture, scale: f32) -> Self {
        Self::with(picture, scale, services(None))
    }

    fn with(picture: Picture, scale: f32, services: crate::editor::Services) -> Self {
        let builder = Harness::builder()
            .with_size([900.0, 600.0])
            .with_pixels_per_point(scale)
            .with_accessibility_check(true);
        let mut window = Self(
            builder
                .with_step_dt(0.05)
                .build_eframe(|creation| App::new(&creation.egui_ctx, picture, services)),
        );
        window.settle();
        window
    }

    /// With the input that the queue has for it, as eframe runs a frame.
    fn step(&mut self) {
        let (ctx, mut events) = (self.0.ctx.clone(), Vec::new());
        let App { queue, editor, .. } = self.0.state_mut();
        queue.pace(&ctx, &mut events, editor);
        self.0.input_mut().events.extend(events);
        self.0.step();
    }

    fn wait_until(&mut self, condition: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        self.0.run_steps(3);
        while !condition(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "the window never got there");
            std::thread::sleep(Duration::from_millis(1));
            self.step();
        }
        self.0.run_steps(2);
    }

    fn settle(&mut self) {
        self.wait_until(|window| {
            let editor = &window.0.state().editor;
            window.0.state().is_settled()
                && editor
                    .wizard()
                    .is_none_or(|wizard| wizard.current().is_some() || wizard.problem().is_some())
        });
    }

    fn click(&mut self, label: &str) {
        self.0
            .get_all_by_label(label)
            .find(|node| node.accesskit_node().role() != Role::Label)
            .unwrap()
            .click();
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn type_text(&mut self, text: &str) {
        self.0.event(Event::Text(text.into()));
        self.settle();
    }

    fn fill_in(&mut self, label: &str, text: &str) {
        self.0.get_all_by_label(label).find(|node| node.accesskit_node().is_text_input()).unwrap().focus();
        self.settle();
        self.press(Modifiers::COMMAND, Key::A);
        self.type_text(text);
    }

    fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.0.event(Event::PointerMoved(pos));
        self.0.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.0.step();
    }

    fn look(&self) -> Picture {
        self.0.state().editor.look()
    }

    fn position(&self) -> f64 {
        self.0.state().editor.wizard().unwrap().player().position()
    }

    /// The picture's textured rectangles on screen, in physical pixels, with each texture's size.
    fn tiles(&self) -> Vec<(egui::Rect, [usize; 2], egui::TextureOptions)> {
        let (ctx, textures) = (&self.0.ctx, self.0.ctx.tex_manager());
        let meshes = self.0.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
            egui::Shape::Mesh(mesh) => Some(mesh),
            _ => None,
        });
        let tile = |mesh: &Arc<egui::Mesh>| {
            let about = textures.read().meta(mesh.texture_id).filter(|about| about.name == "tile")?.clone();
            Some((mesh.calc_bounds() * ctx.pixels_per_point(), about.size, about.options))
        };
        meshes.filter_map(tile).collect()
    }
}

fn thirty() -> Rotation {
    Rotation::new("30".parse().unwrap())
}

#[test]
fn the_dialog_explains_a_bad_value_shows_the_size_and_applies_its_fields_in_turn() {
    let mut window = Window::new(numbered(40, 30), 1.0);
    window.click("Stretch and Skew");
    window.type_text("200");
    window.fill_in("Skew horizontally", "90");
    assert!(
        window.shows("Type a whole number from -89 to 89")
            && window.0.get_by_label("OK").accesskit_node().is_disabled()
    );
    window.press(Modifiers::NONE, Key::Enter);
    window.fill_in("Skew horizontally", "45");
    window.fill_in("Skew vertically", "−10°");
    window.click("Flip vertically");
    window.click("90°");
    let expected = "stretch 200 100; H 45; V -10; flip V; turn 90"
        .parse::<Recipe>()
        .unwrap()
        .apply(&numbered(40, 30), Rgba::WHITE)
        .unwrap();
    assert!(window.shows(&format!("40×30 px becomes {} px", expected.size())));
    window.click("OK");
    assert_eq!(window.look(), expected);
    window.click("Undo");
    assert_eq!(window.look(), numbered(40, 30));
}

#[test]
fn a_dropped_file_opens_once_unsaved_work_is_given_up() {
    #[derive(Debug)]
    struct Dropped(std::path::PathBuf);
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &std::path::Path {
            &self.0
        }
        fn bytes(&self) -> Result<Vec<u8>, String> {
            std::fs::read(&self.0).map_err(|error| error.to_string())
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dropped.png");
    crate::save(&path, &numbered(7, 5), &Default::default(), &Default::default()).unwrap();
    let mut window = Window::new(numbered(40, 30), 1.0);
    window.press(Modifiers::COMMAND, Key::I);
    window.0.input_mut().dropped_files.push(Arc::new(Dropped(path)));
    window.settle();
    window.click("Discard");
    assert_eq!(window.look(), numbered(7, 5));
}

#[test]
fn the_pencil_hits_the_pixel_under_the_pointer_at_any_zoom_and_scale() {
    for (scale, zooms) in [(1.0, 0), (1.25, 0), (1.9, 0), (1.9, 2), (2.0, 5)] {
        let mut window = Window::new(flat(21, 17, Rgba::WHITE), scale);
        window.press(Modifiers::COMMAND, Key::Num1);
        (0..zooms).for_each(|_| window.press(Modifiers::COMMAND, Key::Plus));
        let picture = window.tiles()[0].0;
        let zoom = (picture.width() / 21.0).round();
        // The first and the last physical pixel that show a pixel of the picture.
        for (x, y, within) in [(0, 0, 0.0), (20, 16, zoom - 1.0), (7, 3, 0.0), (8, 9, zoom - 1.0)] {
            let pos = (picture.min.round() + egui::vec2(x as f32 * zoom + within, y as f32 * zoom + within))
                / scale;
            window.button(pos, true);
            window.button(pos, false);
            assert_eq!(
                window.look().get(Point::new(x, y)),
                Some(Rgba::BLACK),
                "at scale {scale} and zoom {zoom}"
            );
        }
        assert_eq!(count(&window.look(), Rgba::BLACK), 4);
    }
}

#[test]
fn a_fine_checkerboard_maps_texel_to_pixel_at_a_display_scale_of_1_9() {
    let checks =
        Picture::from_fn(Size::new(301, 277), |x, y| [Rgba::BLACK, Rgba::WHITE][(x + y) as usize % 2])
            .unwrap();
    let mut window = Window::new(checks, 1.9);
    window.press(Modifiers::COMMAND, Key::Num1);
    assert_eq!(window.tiles().len(), 4);
    for (rect, [width, height], options) in window.tiles() {
        assert!(
            (rect.min - rect.min.round()).length() < 0.01
                && (rect.size() - egui::vec2(width as f32, height as f32)).length() < 0.01
        );
        assert_eq!(options.magnification, egui::TextureFilter::Nearest);
    }
}

#[test]
fn a_picture_wider_than_any_texture_is_shown_whole() {
    let mut window = Window::new(flat(30_000, 1, Rgba::WHITE), 1.0);
    for width in [760.0, 800.0] {
        let tiles = window.tiles();
        let shown = tiles.iter().fold(egui::Rect::NOTHING, |all, (rect, ..)| all.union(*rect));
        assert!(
            shown.width() >= width
                && shown.height() > 0.99
                && tiles.iter().all(|(_, size, _)| size[0] <= 256),
            "{shown:?}"
        );
        window.press(Modifiers::COMMAND, Key::Num1);
    }
}

#[test]
fn the_click_or_escape_that_closes_a_menu_does_nothing_else() {
    let mut window = Window::new(flat(300, 200, Rgba::WHITE), 1.0);
    let pos = window.tiles()[0].0.center();
    window.click("File");
    window.button(pos, true);
    window.button(pos, false);
    window.settle();
    assert!(!window.shows("Save As") && count(&window.look(), Rgba::BLACK) == 0);

    window.press(Modifiers::COMMAND, Key::R);
    window.click("Options");
    window.click("Background colour");
    window.press(Modifiers::NONE, Key::Escape);
    assert!(!window.shows("Hex or name") && window.shows("Copy for MS Paint"));
}

#[test]
fn the_clipboard_keys_act_on_the_picture_and_an_empty_clipboard_is_explained() {
    let mut window = Window::new(numbered(40, 30), 1.0);
    window.press(Modifiers::COMMAND, Key::V);
    assert!(window.shows("Cannot paste"));
    window.press(Modifiers::NONE, Key::Enter);
    [Key::A, Key::X].into_iter().for_each(|key| window.press(Modifiers::COMMAND, key));
    assert_eq!(window.look(), flat(40, 30, Rgba::WHITE));
    window.press(Modifiers::COMMAND, Key::V);
    assert_eq!(window.look(), numbered(40, 30));
}

#[test]
fn typing_goes_into_the_text_and_not_to_the_tool_keys() {
    let mut window = Window::new(flat(300, 200, Rgba::WHITE), 1.0);
    window.press(Modifiers::NONE, Key::T);
    let pos = window.tiles()[0].0.center();
    window.button(pos, true);
    window.button(pos, false);
    window.press(Modifiers::NONE, Key::P);
    window.0.event(Event::Ime(egui::ImeEvent::Commit("Привет".into())));
    window.settle();
    assert!(window.0.output().platform_output.ime.is_some());
    window.press(Modifiers::NONE, Key::Escape);
    assert!(window.0.state().editor.tool() == Tool::Text && window.look().content(Rgba::WHITE).width() > 80);
}

#[test]
fn every_panel_menu_and_dialog_fits_the_smallest_window() {
    let mut window = Window::new(numbered(40, 30), 1.0);
    window.0.set_size(super::launch::LEAST_SIZE.into());
    window.settle();
    let check = |window: &Window, what: &str| {
        let screen = window.0.ctx.content_rect().expand(0.5);
        for node in window.0.query_all_by(|node| node.bounding_box().is_some() && !node.is_hidden()) {
            // The list of keys scrolls, so its rows need only fit from side to side.
            let scrolls = what == Command::Keys.label()
                && matches!(
                    node.accesskit_node().role(),
                    Role::Label | Role::TextRun | Role::GenericContainer
                );
            let room = if scrolls { screen.expand2(egui::vec2(0.0, 1000.0)) } else { screen };
            assert!(room.contains_rect(node.rect()), "{what}: {node:?} at {:?}", node.rect());
        }
    };
    for label in Tool::ALL.iter().map(|tool| tool.name()).chain(["History"]) {
        window.click(label);
        check(&window, label);
    }
    for label in
        ["File", "Edit", "View", "Image", "Help", "Primary colour", "Stretch and Skew", "Rotate via shears"]
    {
        window.click(label);
        check(&window, label);
        window.press(Modifiers::NONE, Key::Escape);
    }
    for command in [Command::Keys, Command::About, Command::CanvasSize] {
        window.0.state_mut().send(command.clone());
        window.settle();
        check(&window, command.label());
        window.press(Modifiers::NONE, Key::Escape);
        assert!(window.0.state().editor.dialog().is_none());
    }
}

#[test]
fn an_idle_window_asks_for_no_more_frames() {
    let mut window = Window::new(numbered(400, 300), 1.0);
    for key in [Key::A, Key::R] {
        window.press(Modifiers::COMMAND, key);
        window.wait_until(|window| !window.0.ctx.has_requested_repaint());
    }
}

#[test]
fn after_tab_or_a_click_on_an_option_keys_still_go_into_the_text() {
    let mut services = services(None);
    services.clipboard =
        Arc::new(crate::editor::tests::FakeClipboard { text: Some("!".into()).into(), ..Default::default() });
    let mut window = Window::with(flat(300, 200, Rgba::WHITE), 1.0, services);
    window.press(Modifiers::NONE, Key::T);
    let pos = window.tiles()[0].0.center();
    window.button(pos, true);
    window.button(pos, false);
    window.settle();
    window.press(Modifiers::NONE, Key::Tab);
    window.0.get_by_label("Bold").focus();
    window.press(Modifiers::NONE, Key::P);
    window.type_text("p");
    window.press(Modifiers::SHIFT, Key::Insert);
    assert_eq!(window.0.state().editor.text().unwrap().text(), "\tp!");
}

#[test]
fn a_key_that_types_a_sign_on_this_layout_counts_by_its_place() {
    let mut window = Window::new(numbered(40, 30), 1.0);
    window.0.event(Event::Key {
        key: Key::Quote,
        physical_key: Some(Key::W),
        pressed: true,
        repeat: false,
        modifiers: Modifiers::COMMAND,
    });
    window.settle();
    assert!(window.shows("Hard pixels"));
}

#[test]
fn every_tool_and_method_has_a_key() {
    let ctx = egui::Context::default();
    let methods = Method::ALL
        .map(|method| crate::editor::WizardAction::SetMode(crate::editor::Mode::Method(method)).into());
    let mut meanings = Tool::ALL.iter().map(|&tool| Command::Tool(tool).into()).chain(methods);
    assert!(
        meanings.all(|meaning: super::keys::Meaning| super::keys::shortcut_text(&ctx, meaning).is_some())
    );
}

#[test]
fn a_panic_leaves_a_copy_and_a_held_key_discards_only_one() {
    let folder = tempfile::tempdir().unwrap();
    let folders = Folders { settings: folder.path().into(), recovery: folder.path().join("copies") };
    let copies = || {
        std::fs::read_dir(&folders.recovery)
            .unwrap()
            .map(|slot| crate::open(slot.unwrap().path().join("picture.png")).unwrap().picture)
            .collect::<Vec<_>>()
    };
    let crashed = [(); 2].map(|()| {
        App::new(&egui::Context::default(), flat(4, 4, Rgba::WHITE), services(Some(folders.clone())))
    });
    for mut app in crashed {
        app.send(Command::Invert);
        assert!(
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| app.guarded(|_| panic!("a bug"))))
                .is_err()
        );
    }
    assert_eq!(copies(), vec![flat(4, 4, Rgba::BLACK); 2]);

    let mut window = Window::with(numbered(4, 4), 1.0, services(Some(folders.clone())));
    for _ in 0..5 {
        window.0.key_down_modifiers(Modifiers::ALT, Key::D);
        window.settle();
    }
    assert_eq!(copies().len(), 1);
}

#[test]
fn the_letter_of_an_alt_shortcut_is_not_typed_into_the_next_dialog() {
    use crate::editor::{Dialog, Form, Picked, Services, Workers};
    // The dialog is then there in the very next frame.
    let workers = Workers { spawn: Arc::new(|job| job()), quick: 1 << 19 };
    let mut window = Window::with(flat(4, 4, Rgba::WHITE), 1.0, Services { workers, ..services(None) });
    window.0.state_mut().picker.stand_in = Some(Box::new(|_| Picked::Unavailable));
    window.press(Modifiers::COMMAND, Key::I);
    window.press(Modifiers::COMMAND, Key::O);
    let key =
        |key, modifiers| Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
    let mut events = vec![
        key(Key::D, Modifiers::ALT),
        Event::Text("d".into()),
        key(Key::A, Modifiers::NONE),
        Event::Text("a".into()),
    ];
    let ctx = window.0.ctx.clone();
    let App { queue, editor, .. } = window.0.state_mut();
    queue.pace(&ctx, &mut events, editor);
    window.0.input_mut().events.extend(events);
    window.0.step();
    let typed = |window: &Window| match window.0.state().editor.dialog() {
        Some(Dialog::Form(Form::TypePath { text, .. })) => Some(text.clone()),
        _ => None,
    };
    window.wait_until(|window| typed(window).is_some());
    window.settle();
    assert_eq!(typed(&window).unwrap(), "a");
}

#[test]
fn a_width_in_pixels_brings_the_height_along() {
    let mut window = Window::new(noise(100, 60, false), 1.0);
    window.click("Stretch and Skew");
    window.click("Pixels");
    window.0.event(Event::Text("250".into()));
    window.settle();
    assert!(window.shows("100×60 px becomes 250×150 px"));
}

#[test]
fn a_right_click_on_a_selection_opens_its_menu() {
    let mut window = Window::new(flat(100, 60, Rgba::BLACK), 1.0);
    window.0.state_mut().send(crate::editor::Command::SelectAll);
    let pos = window.0.get_by_label("Picture").rect().center();
    window.0.event(Event::PointerMoved(pos));
    for pressed in [true, false] {
        window.0.event(Event::PointerButton {
            pos,
            button: PointerButton::Secondary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        window.settle();
    }
    window.click("Invert Colours");
    assert_eq!(window.0.state().editor.look(), flat(100, 60, Rgba::WHITE));
}

#[test]
fn typing_on_after_a_slip_onto_new_discards_nothing() {
    let mut window = Window::new(flat(300, 200, Rgba::WHITE), 1.0);
    window.press(Modifiers::NONE, Key::T);
    let pos = window.tiles()[0].0.center();
    window.button(pos, true);
    window.button(pos, false);
    window.type_text("a");
    let typed = window.look();
    window.press(Modifiers::COMMAND, Key::N);
    for letter in 'a'..='z' {
        window.press(Modifiers::NONE, Key::from_name(&letter.to_string()).unwrap());
    }
    assert!(window.shows("Save the changes") && window.look() == typed);
}

#[test]
fn settings_are_stored_when_the_system_ends_the_program() {
    let folder = tempfile::tempdir().unwrap();
    let folders = Folders { settings: folder.path().into(), recovery: folder.path().join("copies") };
    let mut app =
        App::new(&egui::Context::default(), flat(4, 4, Rgba::WHITE), services(Some(folders.clone())));
    app.send(Command::ToggleGrid);
    eframe::App::on_exit(&mut app, None);
    assert!(crate::file::Settings::load(&folders).grid);
}
