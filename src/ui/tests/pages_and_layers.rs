//! The strip of pages and the list of layers.

use super::*;
use crate::editor::LayerCommand;
use crate::editor::tests::samples::pages_of;

const CTRL: Modifiers = Modifiers::COMMAND;

impl Window {
    fn drag_on_screen(&mut self, from: Pos2, to: Pos2) {
        self.button(from, true);
        for share in [0.3, 0.6, 1.0] {
            self.0.event(Event::PointerMoved(from.lerp(to, share)));
            self.0.step();
        }
        self.button(to, false);
        self.settle();
    }

    fn place_of(&self, label: &str) -> egui::Rect {
        self.0.get_by_label(label).rect()
    }

    fn layer_names(&self) -> Vec<String> {
        self.0.state().editor.scene().layers().iter().map(|it| it.layer().style.name.clone()).collect()
    }
}

#[test]
fn there_is_no_panel_for_one_page_of_one_layer() {
    let mut window = Window::new(flat(40, 30, Rgba::WHITE), 1.0);
    assert!(!window.shows("Layer") && !window.shows("Page"));
    window.press(CTRL, Key::L);
    assert!(window.shows("Layer: Background"));
}

#[test]
fn layers_are_renamed_dragged_hidden_and_faded_in_their_list() {
    let mut window = Window::new(flat(40, 30, Rgba::WHITE), 1.0);
    window.press(CTRL | Modifiers::SHIFT, Key::L);
    window.0.state_mut().send(Command::Layer(LayerCommand::Rename));
    window.settle();
    window.type_text("Arm");
    window.press(Modifiers::NONE, Key::Enter);
    window.drag_on_screen(
        window.place_of("Layer: Arm").center(),
        window.place_of("Layer: Background").center_bottom(),
    );
    assert_eq!(window.layer_names(), ["Arm", "Background"]);

    let slider = window.place_of("Layer opacity");
    window.drag_on_screen(slider.right_center() - egui::vec2(8.0, 0.0), slider.center());
    window.click("Hide Background");
    let editor = &window.0.state().editor;
    assert_eq!(editor.history().len(), 5, "the drag of the slider is one step");
    assert!((editor.scene().layer().style.opacity.fraction() - 0.5).abs() < 0.03);
    assert_eq!(editor.scene().colour_at(Point::ZERO), Some(Rgba::TRANSPARENT));
}

#[test]
fn pages_are_turned_by_key_and_by_click_and_dragged_in_their_strip() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pages.tif");
    std::fs::write(&path, pages_of(&[10, 20, 30].map(|width| flat(width, 9, Rgba::WHITE)))).unwrap();
    let mut window = Window::new(flat(40, 30, Rgba::WHITE), 1.0);
    window.0.state_mut().send(Command::OpenPath(path));
    window.settle();
    window.press(Modifiers::NONE, Key::PageDown);
    assert!(window.shows("Page 2 of 3") && window.look().size().width == 20);
    window.drag_on_screen(window.place_of("Page 3").center(), window.place_of("Page 1").center_top());
    assert!(window.shows("Page 1 of 3") && window.look().size().width == 30);
    window.click("Page 2");
    assert_eq!(window.look().size().width, 10);

    window.press(CTRL, Key::R);
    window.click("All 3 pages");
    window.press(CTRL, Key::Enter);
    assert_eq!(window.0.state().editor.history().name(2), "Rotate by 30°, all pages");
}
