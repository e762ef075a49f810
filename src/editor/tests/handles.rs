//! Shaping things by hand.

mod pivot;

use super::*;
use crate::draw::{Alignment, Arrowheads};
use crate::tools::{Filling, Handle};
use crate::transform::{Axis, Matrix};

impl Editor {
    fn handle(&self, kind: Handle) -> Pointer {
        Pointer {
            at: self.handles(at(0, 0)).iter().find(|handle| handle.kind == kind).unwrap().at,
            ..at(0, 0)
        }
    }

    fn drag_handle(&mut self, kind: Handle, by: [f64; 2], ctrl: bool) {
        let start = Pointer { ctrl, ..self.handle(kind) };
        self.stroke(&[start, Pointer { at: start.at + by, ..start }]);
    }

    /// Drags the round handle about a centre.
    fn turn_by(&mut self, degrees: f64, centre: Position) {
        let start = self.handle(Handle::Rotate);
        self.stroke(&[
            start,
            Pointer { at: centre + Matrix::rotation(degrees).y_down().apply(start.at - centre), ..start },
        ]);
    }

    fn turn_selection_by(&mut self, degrees: f64) {
        self.turn_by(degrees, self.selection().unwrap().frame().centre);
    }
}

fn page(tool: Tool) -> Editor {
    let mut editor = editor(flat(300, 200, WHITE));
    editor.perform_all(&[Command::Tool(tool)]);
    editor
}

#[test]
fn a_shape_can_be_changed_until_it_is_put_down_and_is_one_step() {
    for tool in [Tool::Rectangle, Tool::Ellipse, Tool::RoundedRectangle] {
        let restyle = |tool_options: &mut ToolOptions| {
            (tool_options.primary, tool_options.line_width, tool_options.filling, tool_options.secondary) =
                (RED, 3, Filling::Both, BLUE)
        };
        let (mut edited, mut direct) = (page(tool), page(tool));
        edited.stroke(&[at(20, 20), at(60, 50)]);
        edited.stroke(&[at(40, 35), at(50, 45)]);
        edited.drag_handle(Handle::Resize(Point::new(1, 1)), [20.0, 5.0], false);
        edited.give(Command::Nudge(Point::new(0, -1)));
        edited.use_options(restyle);
        assert!(edited.is_modified() && edited.history().len() == 0);

        // Esc takes back only the drag, and a click outside draws nothing of its own.
        edited.give(Action::Press(at(50, 45)));
        edited.give(Action::Drag(vec![at(99, 99)]));
        edited.perform_all(&[Command::Escape]);
        edited.give(Action::Release);
        edited.stroke(&[at(200, 150)]);

        direct.use_options(restyle);
        direct.stroke(&[at(30, 29), at(90, 64)]);
        assert_eq!((&**edited.scene().picture(), edited.history().len()), (&direct.look(), 1), "{tool:?}");
    }
}

#[test]
fn the_next_shape_puts_one_down_and_delete_can_be_redone() {
    let mut editor = page(Tool::Line);
    editor.stroke(&[at(10, 10), at(50, 10)]);
    editor.stroke(&[at(10, 60), at(50, 60)]);
    editor.drag_handle(Handle::Point(1), [30.0, 20.0], false);
    assert_eq!((editor.ink(), editor.history().len()), (Rect::new(10, 10, 81, 81), 1));
    editor.perform_all(&[Command::Delete]);
    assert_eq!(editor.ink(), Rect::new(10, 10, 51, 11));
    editor.perform_all(&[Command::Redo]);
    assert_eq!(editor.ink(), Rect::new(10, 10, 81, 81));
}

#[test]
fn a_turned_shape_stays_crisp_and_closed() {
    for (tool, width, degrees) in
        [(Tool::Rectangle, 1, 30.0), (Tool::Ellipse, 1, 45.0), (Tool::RoundedRectangle, 4, -70.0)]
    {
        let mut editor = page(tool);
        editor.toolbox.options.line_width = width;
        editor.stroke(&[at(100, 80), at(199, 119)]);
        let level = editor.look();
        editor.turn_by(degrees, Position::new(150.0, 100.0));
        let turned = editor.look();
        assert!(count(&turned, BLACK) + count(&turned, WHITE) == 300 * 200 && editor.ink().height() > 70);
        editor.turn_by(-degrees, Position::new(150.0, 100.0));
        assert_eq!(editor.look(), level);
        editor.turn_by(degrees, Position::new(150.0, 100.0));
        editor.perform_all(&[Command::Tool(Tool::Fill)]);
        editor.stroke(&[at(150, 100)]);
        assert!(editor.ink() == turned.content(WHITE) && count(&editor.look(), BLACK) > 3000, "{tool:?}");
    }
}

#[test]
fn arrowheads_widen_the_ends_without_passing_them() {
    for (heads, wide) in [
        (Arrowheads::None, [false, false]),
        (Arrowheads::End, [false, true]),
        (Arrowheads::Both, [true, true]),
    ] {
        let mut editor = page(Tool::Line);
        (editor.toolbox.options.line_width, editor.toolbox.options.arrowheads) = (3, heads);
        editor.stroke(&[at(20, 50), at(120, 50)]);
        assert_eq!([36, 104].map(|x| editor.pixel(x, 45) == BLACK && editor.pixel(x, 55) == BLACK), wide);
        assert!((21..120).all(|x| editor.pixel(x, 50) == BLACK) && editor.ink().right <= 122);
    }
}

#[test]
fn the_highlighter_spares_print_and_does_not_darken_where_it_crosses_itself() {
    for [paper, print] in [[WHITE, BLACK], [BLACK, WHITE]] {
        let mut editor =
            editor(Picture::from_fn(Size::new(60, 60), |x, _| if x == 30 { print } else { paper }).unwrap());
        editor.perform_all(&[Command::Tool(Tool::Highlighter)]);
        editor.stroke(&[at(12, 20), at(45, 20), at(45, 45), at(20, 5)]);
        let tint = editor.pixel(5, 20);
        assert!(tint.b < tint.r && tint.b < tint.g, "{tint} is not yellow");
        assert!(tint.distance(paper) > 60 && editor.pixel(30, 20) == print);
        assert!(editor.look().pixels().iter().all(|pixel| [paper, print, tint].contains(pixel)));

        // The next stroke puts it down, and can itself be corrected.
        editor.stroke(&[shift(at(5, 58)), shift(at(15, 58))]);
        editor.use_options(|tool_options| tool_options.highlighter_size = 3);
        editor.drag_handle(Handle::Point(1), [5.0, 0.0], false);
        editor.perform_all(&[Command::Nudge(Point::new(0, -2)), Command::Enter]);
        assert_eq!([(21, 56), (22, 56), (10, 58)].map(|(x, y)| editor.pixel(x, y)), [tint, paper, paper]);
        assert_eq!(editor.history().len(), 2);
    }
}

#[test]
fn ten_small_turns_equal_one_and_the_wizard_takes_over_at_that_angle() {
    let selected = || {
        let mut editor = editor(noise(200, 200, false));
        editor.select((80, 70), (120, 129));
        editor
    };
    let (mut often, mut once) = (selected(), selected());
    often.drag_handle(Handle::Resize(Point::new(1, 0)), [-30.0, 0.0], false);
    often.drag_handle(Handle::Resize(Point::new(1, 0)), [30.0, 0.0], false);
    (0..10).for_each(|_| often.turn_selection_by(3.0));
    once.turn_selection_by(30.0);
    assert!(
        often.look() == once.look() && once.look() != noise(200, 200, false) && once.history().len() == 1
    );

    often.perform_all(&[Command::Wizard]);
    let wizard = often.wizard().unwrap();
    assert_eq!((&*wizard.choices().angle, wizard.picture().size()), ("30", Size::new(41, 60)));
    often.give(WizardAction::Cancel);
    assert_eq!(often.look(), once.look());
    often.turn_selection_by(-30.0);
    assert_eq!(often.look(), noise(200, 200, false));
}

#[test]
fn part_of_a_sprite_is_turned_and_resized_with_no_new_colour() {
    let colours = [Rgba::TRANSPARENT, BLACK, RED, BLUE];
    let mut editor =
        editor(Picture::from_fn(Size::new(48, 48), |x, y| colours[((x / 3 + y / 5) % 4) as usize]).unwrap());
    assert_eq!(editor.scene().colours(), [BLACK, BLUE, RED]);
    editor.select((14, 18), (30, 28));
    editor.turn_selection_by(25.0);
    editor.drag_handle(Handle::Resize(Point::new(1, 1)), [-3.0, -3.0], false);
    assert!(
        editor.history().len() == 2 && editor.look().pixels().iter().all(|pixel| colours.contains(pixel))
    );
}

#[test]
fn ctrl_and_a_side_handle_skew_as_the_dialog_does() {
    for (way, by, axis, degrees) in [
        (Point::new(0, -1), [10.0, 3.0], Axis::Horizontal, "27"),
        (Point::new(1, 0), [0.0, 20.0], Axis::Vertical, "-45"),
    ] {
        let [mut by_hand, mut by_dialog] = [(); 2].map(|()| editor(numbered(100, 100)));
        by_hand.select((30, 30), (69, 69));
        by_hand.drag_handle(Handle::Resize(way), by, true);
        by_dialog.select((30, 30), (69, 69));
        by_dialog.perform_all(&[Command::StretchSkew]);
        let Form::Stretch(form) = by_dialog.form() else { panic!() };
        form.skew[axis as usize] = degrees.into();
        by_dialog.reply(Answer::Yes);
        assert_eq!(
            (by_hand.look(), by_hand.history().name(1)),
            (by_dialog.look(), by_dialog.history().name(1))
        );
    }
}

#[test]
fn every_handle_is_in_view_when_the_selection_fills_it() {
    let mut editor = page(Tool::Select);
    editor.perform_all(&[Command::SelectAll]);
    for view in [
        [Position::new(-3.0, -3.0), Position::new(303.0, 203.0)],
        [Position::new(50.0, 50.0), Position::new(150.0, 120.0)],
    ] {
        let pointer = Pointer { view: Some(view), ..at(0, 0) };
        let handles = editor.handles(pointer);
        assert_eq!(handles.iter().filter(|handle| handle.kind != Handle::Pivot).count(), 9);
        for handle in handles {
            assert!((handle.at - view[0]).iter().chain(&(view[1] - handle.at)).all(|&gap| gap > 0.0));
            assert_eq!(editor.handle_at(Pointer { at: handle.at, ..pointer }), Some(handle.kind));
        }
    }
}

#[test]
fn text_wraps_aligns_underlines_and_can_be_typed_on_a_slant() {
    let mut editor = page(Tool::Text);
    editor.stroke(&[at(10, 40), at(289, 60)]);
    editor.type_text("one two three");
    let line = editor.ink();
    editor.use_options(|tool_options| tool_options.text_style.alignment = Alignment::Right);
    assert!(line.left < 22 && editor.ink().right > 278 && editor.ink().height() == line.height());
    editor.drag_handle(Handle::Resize(Point::new(1, 0)), [-150.0, 0.0], false);
    assert!(editor.ink().right < 140 && editor.ink().bottom == line.bottom + 37);
    let plain = editor.ink();
    editor.perform_all(&[Command::Underline]);
    assert!(
        (plain.right - 60..plain.right).all(|x| editor.pixel(x, editor.ink().bottom - 1) == BLACK)
            && editor.ink().bottom > plain.bottom
    );

    let level = editor.look();
    editor.turn_selection_by(20.0);
    editor.type_text("!");
    assert!(
        editor.selection().unwrap().frame().degrees == 20.0
            && editor.text().unwrap().text() == "one two three!"
    );
    editor.give(Action::Type(TextKey::Backspace));
    editor.turn_selection_by(-20.0);
    editor.perform_all(&[Command::Escape]);
    assert_eq!((editor.look(), editor.history().len()), (level, 1));
}

#[test]
fn an_inverted_selection_is_all_the_rest() {
    for floats in [false, true] {
        let mut editor = editor(flat(40, 30, RED));
        editor.select((10, 10), (19, 14));
        if floats {
            editor.perform_all(&[Command::Nudge(Point::new(1, 0)), Command::Nudge(Point::new(-1, 0))]);
        }
        editor.perform_all(&[const { Command::InvertSelection }; 3]);
        assert_eq!((editor.handle_at(at(12, 12)), editor.handle_at(at(30, 20))), (None, Some(Handle::Move)));
        editor.perform_all(&[Command::Delete]);
        assert_eq!((editor.ink(), count(&editor.look(), RED)), (Rect::new(10, 10, 20, 15), 50));
    }
}

#[test]
fn a_size_in_pixels_keeps_the_proportions_while_they_are_locked() {
    let mut editor = page(Tool::Pencil);
    editor.perform_all(&[Command::StretchSkew]);
    let Form::Stretch(form) = editor.form() else { panic!() };
    form.set_unit(StretchUnit::Pixels);
    assert_eq!(form.stretch, ["300", "200"]);
    form.stretch[0] = "800 px".into();
    form.follow(Axis::Horizontal);
    editor.reply(Answer::Yes);
    assert_eq!(
        (editor.look().size(), editor.history().name(1)),
        (Size::new(800, 533), "Resize to 800×533 px")
    );
}

#[test]
fn colours_and_options_are_remembered_and_nonsense_is_passed_over() {
    let folder = tempfile::tempdir().unwrap();
    let folders = Folders { settings: folder.path().into(), recovery: folder.path().join("recovery") };
    let mut first = editor_with(flat(4, 4, WHITE), Some(folders.clone()));
    first.use_options(|tool_options| {
        (tool_options.primary, tool_options.secondary, tool_options.recent) =
            (RED.with_alpha(77), Rgba::TRANSPARENT, vec![BLUE, RED]);
        (
            tool_options.line_width,
            tool_options.arrowheads,
            tool_options.highlighter_colour,
            tool_options.filling,
        ) = (7, Arrowheads::Both, BLUE, Filling::Both);
        (tool_options.text_style.family, tool_options.text_style.alignment) =
            ("Ünï \"Serif\"".into(), Alignment::Centre);
    });
    first.perform_all(&[Command::Quit]);
    assert_eq!(editor_with(flat(4, 4, WHITE), Some(folders)).tool_options(), first.tool_options());
    let nonsense = serde_json::json!({ "primary": 5, "brush_size": 1e9, "line_width": 0, "filling": "x", "eraser_size": 3 });
    assert_eq!(ToolOptions::from_json(&nonsense), ToolOptions { eraser_size: 3, ..ToolOptions::default() });
}

#[test]
fn the_wizard_opens_on_a_shape_that_is_being_edited_at_its_angle() {
    for degrees in [0.0, 30.0] {
        let mut editor = editor(flat(200, 200, WHITE));
        editor.perform_all(&[Command::Tool(Tool::Rectangle)]);
        editor.stroke(&[at(60, 80), at(139, 119)]);
        editor.turn_by(degrees, Position::new(100.0, 100.0));
        let drawn = editor.look();
        editor.perform_all(&[Command::Wizard]);
        let wizard = editor.wizard().unwrap();
        assert_eq!(wizard.selection(), Some(Rect::new(60, 80, 140, 120)));
        assert_eq!(count(wizard.picture(), BLACK), 2 * (80 + 38));
        assert!(degrees == 0.0 || wizard.choices().angle == "30");

        editor.give(WizardAction::Cancel);
        assert_eq!(editor.look(), drawn);
        editor.rotate(90.0, Mode::Method(crate::transform::Method::Pixel));
        assert_eq!(editor.ink(), Rect::new(80, 60, 120, 140));
    }
}
