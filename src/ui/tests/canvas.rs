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

/// Lines of word-like blocks on white, which slope down to the right by `degrees`.
fn page_of_print(size: Size, degrees: f64) -> Picture {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let [half_width, half_height] = size.to_f64().map(|side| side / 2.0);
    let pixel = |x: u32, y: u32| {
        let [x, y] = [f64::from(x) - half_width, f64::from(y) - half_height];
        let [along, down] = [x * cos + y * sin, y * cos - x * sin];
        let in_word =
            (along + 37.0 * (down / 24.0).floor()).rem_euclid(53.0) < 42.0 && along.rem_euclid(7.0) < 5.0;
        let in_text = along.abs() < 0.75 * half_width && down.abs() < 0.75 * half_height;
        if in_text && in_word && down.rem_euclid(24.0) < 9.0 { Rgba::BLACK } else { Rgba::WHITE }
    };
    Picture::from_fn(size, pixel).unwrap()
}

fn straightening(picture: Picture) -> Window {
    let mut window = Window::new(picture, 1.0);
    window.0.state_mut().send(Command::Straighten);
    window.rest();
    window
}

#[test]
fn straighten_shows_its_lines_level_and_offers_to_keep_ink_that_it_would_cut() {
    let mut page = page_of_print(Size::new(500, 640), 5.0);
    page.combine(&flat(10, 10, Rgba::BLACK), Point::new(484, 6), |_, mark| mark);
    let mut window = straightening(page);
    let yellow_lines = |window: &Window| -> Vec<egui::Vec2> {
        let line = |clipped: &egui::epaint::ClippedShape| match clipped.shape {
            egui::Shape::LineSegment { points, stroke } if stroke.color == crate::ui::theme::GUIDE => {
                Some(points[1] - points[0])
            }
            _ => None,
        };
        window.0.output().shapes.iter().filter_map(line).collect()
    };
    window.wait_until(|window| !yellow_lines(window).is_empty());
    assert!(yellow_lines(&window).iter().all(|line| line.abs().min_elem() < 0.02 * line.length()));

    assert!(window.shows("would be cut off"));
    window.click("Keep it all");
    assert!(!window.shows("would be cut off"));
    assert_eq!(window.0.state().editor.wizard().unwrap().choices().canvas, Canvas::Expand);
}

#[test]
fn straighten_says_that_it_found_nothing_until_a_line_is_dragged() {
    let mut window = straightening(flat(400, 300, Rgba::WHITE));
    assert!(window.shows("nothing to go by"));
    window.drag_between([100.0, 140.0], [300.0, 160.0]);
    assert!(!window.shows("nothing to go by"));
}

#[test]
fn straighten_says_that_the_pages_of_a_spread_disagree_and_levels_either() {
    let mut spread = flat(1000, 640, Rgba::WHITE);
    for (left, degrees) in [(0, 2.0), (500, -1.5)] {
        spread.combine(&page_of_print(Size::new(500, 640), degrees), Point::new(left, 0), |_, page| page);
    }
    let mut window = straightening(spread);
    assert!(window.shows("The two pages lean"));
    for (page, turn) in [("Left", -2.0), ("Right", 1.5)] {
        window.click(page);
        let angle: f64 = window.0.state().editor.wizard().unwrap().choices().angle.parse().unwrap();
        assert!((angle - turn).abs() < 0.2, "{page} is turned by {angle}");
    }
}
