//! Marking up a screenshot or a photo.

use super::*;

#[test]
fn fill_stays_inside_a_selection_whether_it_is_marked_or_floats() {
    for moved in [Point::ZERO, Point::new(3, 0)] {
        let mut editor = blank(Tool::Select);
        editor.select((10, 10), (19, 14));
        if moved != Point::ZERO {
            editor.perform_all(&[Command::Nudge(moved)]);
        }
        editor.perform_all(&[Command::Tool(Tool::Fill)]);
        editor.stroke(&[at(30, 25)]);
        assert_eq!(editor.look(), flat(40, 30, WHITE));
        editor.perform_all(&[Command::Tool(Tool::Fill)]);
        editor.stroke(&[at(15, 12)]);
        assert_eq!(editor.ink(), Rect::new(10, 10, 20, 15).moved(moved));
        assert_eq!(count(&editor.look(), BLACK), 50);
        assert_eq!(editor.bounds(), editor.ink());
    }
}

#[test]
fn fill_does_not_leave_a_selection_to_get_round_a_wall() {
    let wall = |x, y| if x == 15 && (5..20).contains(&y) { RED } else { WHITE };
    let mut editor = editor(Picture::from_fn(Size::new(40, 30), wall).unwrap());
    editor.select((10, 10), (19, 14));
    editor.perform_all(&[Command::Tool(Tool::Fill)]);
    editor.stroke(&[at(12, 12)]);
    assert_eq!(count(&editor.look(), BLACK), 25);
}
