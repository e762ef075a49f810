//! The canvas: its marks, its view, and what the pointer does on it.

use super::*;
use crate::raster::Position;
use crate::tools::Decoration;

impl Window {
    fn on_screen(&self, x: f64, y: f64) -> Pos2 {
        self.0.state().canvas.screen_from_picture(Position::new(x, y))
    }

    /// Waits for the wizard's view to come to rest.
    fn rest(&mut self) {
        self.settle();
        self.wait_until(|window| !window.0.ctx.has_requested_repaint());
    }

    fn drag_between(&mut self, from: [f64; 2], to: [f64; 2]) {
        let [from, to] = [from, to].map(|[x, y]| self.on_screen(x, y));
        self.button(from, true);
        self.0.event(Event::PointerMoved(to));
        self.0.step();
        self.button(to, false);
        self.rest();
    }

    fn double_click_at(&mut self, x: f64, y: f64) {
        // Long enough for the last press not to count.
        self.0.run_steps(12);
        let pos = self.on_screen(x, y);
        for pressed in [true, false, true, false] {
            self.button(pos, pressed);
        }
        self.rest();
    }
}

#[test]
fn a_pivot_that_is_dragged_on_a_selection_or_in_the_wizard_is_what_it_turns_about() {
    let mut window = Window::new(numbered(48, 48), 1.0);
    let pivot = |window: &Window| window.0.state().editor.selection().unwrap().pivot();
    let in_wizard = |window: &Window| window.0.state().editor.wizard().unwrap().pivot();
    window.press(Modifiers::NONE, Key::S);
    window.drag_between([10.5, 10.5], [33.5, 17.5]);
    window.drag_between([22.0, 14.0], [30.5, 12.5]);
    assert_eq!(pivot(&window), Position::new(30.5, 12.5));
    window.double_click_at(30.5, 12.5);
    assert_eq!(pivot(&window), Position::new(22.0, 14.0));

    window.drag_between([22.0, 14.0], [30.5, 12.5]);
    window.press(Modifiers::COMMAND, Key::R);
    window.type_text("90");
    window.rest();
    assert_eq!(in_wizard(&window), Position::new(20.5, 2.5));
    window.double_click_at(30.5, 12.5);
    assert_eq!(in_wizard(&window), Position::new(12.0, 4.0));
    window.drag_between([22.0, 14.0], [13.5, 14.5]);
    assert_eq!(in_wizard(&window), Position::new(3.5, 4.5));
    window.click("Apply");
    let came_from = |x, y| origin(window.look().get(Point::new(x, y)).unwrap());
    assert_eq!([came_from(13, 14), came_from(13, 30)], [Point::new(13, 14), Point::new(29, 14)]);
}

#[test]
fn the_view_follows_the_caret() {
    let mut window = Window::new(flat(2000, 1000, Rgba::WHITE), 1.0);
    window.press(Modifiers::COMMAND, Key::Num1);
    window.press(Modifiers::NONE, Key::T);
    let canvas = window.0.get_by_label("Picture").rect();
    window.button(canvas.center(), true);
    window.button(canvas.center(), false);
    window.settle();
    for words in ["far past the right edge of the window", "\n\n\n\n\n\n\n\n"] {
        window.type_text(words);
        let Some(Decoration::Text { caret, .. }) = window.0.state().editor.decoration() else {
            panic!("no caret")
        };
        assert!(caret.iter().all(|corner| canvas.contains(window.on_screen(corner.x, corner.y))));
    }
}

#[test]
fn the_palette_changes_the_highlighters_colour_and_leaves_the_primary_one() {
    let mut window = Window::new(flat(300, 200, Rgba::WHITE), 1.0);
    window.click("Highlighter");
    window.click("Lime");
    let options = window.0.state().editor.tool_options();
    assert_eq!([options.highlighter_colour, options.primary], [Rgba::hex(0xb4_e6_1e), Rgba::BLACK]);
}
