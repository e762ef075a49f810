//! The pivot of a selection.

use super::*;

/// An arm of 40 × 8 whose shoulder is the pixel (52, 53).
fn selected_arm() -> Editor {
    let mut editor = editor(numbered(120, 120));
    editor.select((50, 50), (89, 57));
    editor
}

impl Editor {
    fn pivot(&self) -> Position {
        self.scene().selection().unwrap().pivot()
    }

    fn drag_pivot_to(&mut self, x: f64, y: f64) {
        self.stroke(&[self.handle(Handle::Pivot), Pointer { at: Position::new(x, y), ..at(0, 0) }]);
    }
}

#[test]
fn the_pivot_snaps_and_a_double_click_puts_it_back_and_neither_is_a_step() {
    let mut editor = selected_arm();
    let middle = Position::new(70.0, 54.0);
    for (to, snapped) in [
        ([52.9, 53.2], [52.5, 53.5]),
        ([89.0, 57.0], [90.0, 58.0]),
        ([71.0, 53.0], [70.0, 54.0]),
        ([9.1, 3.9], [9.5, 3.5]),
    ] {
        editor.drag_pivot_to(to[0], to[1]);
        assert_eq!(editor.pivot(), Position::new(snapped[0], snapped[1]));
    }
    editor.stroke(&[editor.handle(Handle::Pivot)]);
    assert_ne!(editor.pivot(), middle);
    editor.stroke(&[Pointer { is_second_click: true, ..editor.handle(Handle::Pivot) }]);
    assert_eq!(editor.pivot(), middle);
    assert_eq!(editor.history().len(), 0);
}

#[test]
fn a_selection_turns_about_its_pivot_and_takes_that_along_when_it_moves() {
    let mut editor = selected_arm();
    editor.drag_pivot_to(52.5, 53.5);
    for degrees in [25.0, 40.0, 25.0] {
        editor.turn_by(degrees, editor.pivot());
    }
    assert_eq!(editor.bounds(), Rect::new(48, 51, 56, 91));
    assert_eq!(origin(editor.pixel(52, 53)), Point::new(52, 53));
    assert_eq!(origin(editor.pixel(52, 83)), Point::new(82, 53));

    editor.stroke(&[at(52, 80), at(62, 75)]);
    assert!(editor.pivot().distance(Position::new(62.5, 48.5)) < 1e-6);
}

#[test]
fn every_press_inside_a_small_selection_moves_it() {
    let mut editor = editor(numbered(60, 60));
    editor.select((20, 20), (35, 35));
    assert!(editor.handles(at(0, 0)).iter().all(|handle| handle.kind != Handle::Pivot));
    // Zoomed in, there is room for the pivot to be put elsewhere.
    let close = |x, y| Pointer { reach: 0.5, at: Position::new(x, y), ..at(0, 0) };
    editor.stroke(&[close(28.0, 28.0), close(23.1, 22.9)]);
    assert_eq!(editor.pivot(), Position::new(23.0, 23.0));
    for Point { x, y } in editor.bounds().points() {
        assert_eq!(editor.handle_at(at(x, y)), Some(Handle::Move));
    }
}
