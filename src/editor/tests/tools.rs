use proptest::prelude::*;

mod marking;

use super::*;
use crate::draw::{Caret, TipShape};
use crate::tools::Filling;

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_pencil_line_is_thin_unbroken_and_near_the_true_one(x in 0..40, y in 0..30, to_x in 0..40, to_y in 0..30) {
        let mut editor = blank(Tool::Pencil);
        editor.stroke(&[at(x, y), at(to_x, to_y)]);
        let (across, down): (i32, i32) = (to_x - x, to_y - y);
        let longer = across.abs().max(down.abs());
        prop_assert_eq!(editor.ink(), Rect::spanning(Point::new(x, y), Point::new(to_x, to_y)));
        prop_assert_eq!(count(&editor.look(), BLACK) as i32, longer + 1);
        for (dot, _) in placed(&editor.look()).filter(|&(_, pixel)| pixel == BLACK) {
            prop_assert!(2 * ((dot.x - x) * down - (dot.y - y) * across).abs() <= longer);
        }
    }

    #[test]
    fn a_closed_outline_holds_a_fill_and_fits_its_box(
        tool in prop::sample::select(vec![Tool::Rectangle, Tool::RoundedRectangle, Tool::Ellipse]),
        right in 11..39, bottom in 11..29, width in 1..5_u32,
    ) {
        let mut editor = blank(tool);
        editor.toolbox.options.line_width = width;
        editor.stroke(&[at(right, bottom), at(1, 1)]);
        let outline = editor.look();
        prop_assert_eq!(editor.ink(), Rect::new(1, 1, right + 1, bottom + 1));
        prop_assert!(placed(&outline).all(|(p, pixel)| outline.get(Point::new(1 + right - p.x, 1 + bottom - p.y)).unwrap_or(WHITE) == pixel));

        editor.toolbox.options.primary = RED;
        editor.perform_all(&[Command::Tool(Tool::Fill)]);
        editor.stroke(&[at((right + 1) / 2, (bottom + 1) / 2)]);
        let mut both = blank(tool);
        (both.toolbox.options.line_width, both.toolbox.options.filling, both.toolbox.options.secondary) = (width, Filling::Both, RED);
        both.stroke(&[at(1, 1), at(right, bottom)]);
        prop_assert_eq!(editor.look(), both.look());
    }
}

#[test]
fn every_drawing_tool_copes_with_a_drag_from_and_to_far_off_the_canvas() {
    use Tool::*;
    for tool in [Pencil, Brush, Airbrush, Eraser, Line, Curve, Polygon, Rectangle, RoundedRectangle, Ellipse]
    {
        for far in [20, 1_000_000_000] {
            let mut editor = editor(flat(40, 40, RED));
            (editor.toolbox.options.filling, editor.toolbox.options.spray_size) = (Filling::Filled, 10);
            editor.perform_all(&[Command::Tool(tool)]);
            editor.stroke(&[at(-far, -far), at(0, 0), at(39, 39), at(far + 39, far + 39)]);
            editor.perform_all(&[Command::Enter]);
            assert!(count(&editor.look(), RED) <= 39 * 40, "{tool:?} {far}");
            editor.perform_all(&[Command::Undo]);
            assert_eq!(editor.look(), flat(40, 40, RED), "{tool:?} {far}");
        }
    }
}

#[test]
fn the_right_button_draws_the_secondary_colour() {
    let mut editor = blank(Tool::Pencil);
    editor.toolbox.options.secondary = BLUE;
    editor.stroke(&[right(at(3, 4))]);
    assert_eq!((editor.ink(), editor.pixel(3, 4)), (Rect::new(3, 4, 4, 5), BLUE));
}

#[test]
fn escape_or_the_other_button_cancels_a_drag() {
    for tool in [Tool::Pencil, Tool::Airbrush, Tool::Fill, Tool::Line, Tool::Polygon, Tool::Ellipse] {
        for by_key in [true, false] {
            let mut editor = blank(tool);
            editor.give(Action::Press(at(5, 5)));
            editor.give(Action::Drag([at(20, 20)].into()));
            assert!(!editor.ink().is_empty(), "{tool:?} shows a live preview");
            if by_key {
                editor.give(Command::Escape)
            } else {
                editor.give(Action::Press(right(at(20, 20))))
            }
            editor.give(Action::Drag([at(30, 10)].into()));
            editor.give(Action::Release);
            assert!(editor.ink().is_empty() && !editor.is_modified(), "{tool:?}");
        }
    }
}

#[test]
fn brush_tips_have_their_size_and_shape() {
    for (tip, area) in
        [(TipShape::Square, 49), (TipShape::Round, 37), (TipShape::Slash, 7), (TipShape::Backslash, 7)]
    {
        let mut editor = blank(Tool::Brush);
        (editor.toolbox.options.brush_tip, editor.toolbox.options.brush_size) = (tip, 7);
        editor.stroke(&[at(10, 10)]);
        assert_eq!((editor.ink(), count(&editor.look(), BLACK)), (Rect::new(7, 7, 14, 14), area), "{tip:?}");
        assert_eq!(editor.pixel(13, 7) == BLACK, matches!(tip, TipShape::Square | TipShape::Slash));
    }
}

#[test]
fn translucent_paint_does_not_build_up_within_a_stroke() {
    let mut editor = blank(Tool::Brush);
    editor.toolbox.options.primary = BLACK.with_alpha(128);
    editor.give(Action::Press(at(5, 5)));
    editor.give(Action::Drag([at(20, 5)].into()));
    editor.give(Action::Drag([at(5, 5)].into()));
    editor.give(Action::Release);
    assert!(editor.look().pixels().iter().all(|&pixel| pixel == WHITE || pixel == Rgba::hex(0x7f7f7f)));
    assert_ne!(editor.pixel(10, 5), WHITE);
}

#[test]
fn the_eraser_leaves_the_background_and_its_right_button_replaces_only_the_primary() {
    let stripes =
        |clear: Rgba| Picture::from_fn(Size::new(9, 9), |x, _| [BLACK, RED, clear][x as usize % 3]).unwrap();
    for (picture, pointer, expected) in [
        (stripes(WHITE), at(4, 4), [BLUE; 3]),
        (stripes(Rgba::TRANSPARENT), at(4, 4), [Rgba::TRANSPARENT; 3]),
        (stripes(WHITE), right(at(4, 4)), [BLUE, RED, WHITE]),
    ] {
        let mut editor = editor(picture);
        (editor.toolbox.options.secondary, editor.toolbox.options.eraser_size) = (BLUE, 3);
        editor.perform_all(&[Command::Tool(Tool::Eraser)]);
        editor.stroke(&[pointer]);
        assert_eq!([3, 4, 5].map(|x| editor.pixel(x, 4)), expected);
        assert_eq!(editor.pixel(6, 4), BLACK);
    }
}

#[test]
fn the_airbrush_sprays_within_its_circle_and_thickens_while_held() {
    let mut editor = blank(Tool::Airbrush);
    editor.give(Action::Press(at(20, 15)));
    let first = count(&editor.look(), BLACK);
    editor.give(Action::Drag(vec![at(20, 15); 20]));
    assert!(first > 0 && count(&editor.look(), BLACK) > 5 * first);
    assert!(
        placed(&editor.look())
            .all(|(p, pixel)| pixel == WHITE || f64::from(p.x - 20).hypot(f64::from(p.y - 15)) <= 11.0)
    );
}

#[test]
fn fill_spreads_as_far_as_its_tolerance_and_not_from_off_the_canvas() {
    let ramp = Picture::from_fn(Size::new(26, 3), |x, _| Rgba::hex(0x0a_0a_0a * x)).unwrap();
    for (tolerance, x, columns) in [(0, 0, 1), (10, 0, 3), (10, 10, 5), (100, 3, 26), (100, -9, 0)] {
        let mut editor = editor(ramp.clone());
        (editor.toolbox.options.primary, editor.toolbox.options.tolerance) = (RED, tolerance);
        editor.perform_all(&[Command::Tool(Tool::Fill)]);
        editor.stroke(&[at(x, 1)]);
        assert_eq!(count(&editor.look(), RED), 3 * columns);
    }
}

#[test]
fn the_picker_takes_a_colour_and_hands_the_last_tool_back() {
    let mut editor = editor(numbered(9, 9));
    editor.perform_all(&[Command::Tool(Tool::Brush), Command::Tool(Tool::Pick)]);
    editor.stroke(&[at(-20, 0)]);
    assert_eq!((editor.tool(), editor.toolbox.options.primary), (Tool::Pick, BLACK));
    editor.stroke(&[right(at(-20, 0)), right(at(2, 7))]);
    assert_eq!((editor.tool(), origin(editor.toolbox.options.secondary)), (Tool::Brush, Point::new(2, 7)));
    assert_eq!(editor.toolbox.options.recent, [editor.toolbox.options.secondary]);
}

#[test]
fn the_magnifier_zooms_about_the_click() {
    let mut editor = blank(Tool::Magnifier);
    editor.stroke(&[at(3, 4)]);
    editor.stroke(&[right(at(-9, 4))]);
    assert_eq!(
        editor.take_requests(),
        [
            Request::Zoom(Zoom::In, Some(Position::new(3.5, 4.5))),
            Request::Zoom(Zoom::Out, Some(Position::new(-8.5, 4.5)))
        ]
    );
}

#[test]
fn shift_makes_lines_level_or_diagonal_and_boxes_square() {
    for (tool, end, expected) in [
        (Tool::Line, (25, 8), Rect::new(5, 5, 26, 6)),
        (Tool::Pencil, (7, 25), Rect::new(5, 5, 6, 26)),
        (Tool::Line, (20, 17), Rect::new(5, 5, 21, 21)),
        (Tool::Rectangle, (20, 8), Rect::new(5, 5, 21, 21)),
        (Tool::Ellipse, (8, 15), Rect::new(5, 5, 16, 16)),
    ] {
        let mut editor = blank(tool);
        editor.stroke(&[shift(at(5, 5)), shift(at(30, 2)), shift(at(end.0, end.1))]);
        assert_eq!(editor.ink(), expected, "{tool:?}");
    }
}

#[test]
fn a_line_has_its_width_and_is_hard_unless_smooth_is_chosen() {
    for smooth in [false, true] {
        let mut editor = blank(Tool::Line);
        (editor.toolbox.options.line_width, editor.toolbox.options.smooth) = (4, smooth);
        editor.stroke(&[at(5, 5), at(30, 5)]);
        assert_eq!([2, 3, 6, 7].map(|y| editor.pixel(15, y)), [WHITE, BLACK, BLACK, WHITE]);
        editor.stroke(&[at(5, 12), at(30, 25)]);
        assert_eq!(editor.look().pixels().iter().any(|pixel| ![WHITE, BLACK].contains(pixel)), smooth);
    }
}

#[test]
fn a_curve_bends_twice_and_is_one_step() {
    let mut editor = blank(Tool::Curve);
    editor.stroke(&[at(2, 15), at(38, 15)]);
    editor.stroke(&[at(14, 15), at(14, -10)]);
    editor.stroke(&[at(26, 15), at(26, 40)]);
    // A cubic with these controls swings 25·√3/6 px each way.
    assert_eq!((editor.ink(), editor.pixel(20, 15)), (Rect::new(2, 8, 39, 23), BLACK));
    editor.give(Command::Enter);
    assert_eq!((editor.document.history().len(), editor.decoration()), (1, None));
}

#[test]
fn a_polygon_closes_on_its_first_corner_or_a_double_click() {
    for last in [at(6, 5), at(5, 25)] {
        let mut editor = blank(Tool::Polygon);
        editor.toolbox.options.filling = Filling::Filled;
        editor.stroke(&[at(5, 5), at(25, 5)]);
        editor.stroke(&[at(5, 25)]);
        editor.stroke(&[last]);
        assert!(
            placed(&editor.look())
                .all(|(p, pixel)| (pixel == BLACK) == (p.x >= 5 && p.y >= 5 && p.x + p.y <= 30))
        );
        editor.give(Command::Enter);
        assert_eq!(editor.document.history().name(1), "Polygon");
    }
}

fn typed(prepare: impl FnOnce(&mut Editor), keys: &[TextKey]) -> Picture {
    let mut editor = editor(flat(300, 120, WHITE));
    editor.perform_all(&[Command::Tool(Tool::Text)]);
    editor.stroke(&[at(20, 20)]);
    keys.iter().for_each(|key| editor.give(Action::Type(key.clone())));
    prepare(&mut editor);
    editor.use_options(|_| {});
    editor.stroke(&[at(299, 119)]);
    assert!(editor.scene().selection().is_none() && editor.document.history().len() <= 1);
    editor.look()
}

fn insert(text: &str) -> TextKey {
    TextKey::Insert(text.into())
}

#[test]
fn text_has_lines_styles_and_a_background() {
    let plain = typed(|_| {}, &[insert("Hill")]);
    assert_eq!(count(&plain, BLACK) + count(&plain, WHITE), 300 * 120);
    assert_eq!(
        typed(|_| {}, &[insert("Hill\r\nHill")]).content(WHITE).height(),
        plain.content(WHITE).height() + 37
    );
    assert!(
        count(&typed(|editor| editor.toolbox.options.text_style.bold = true, &[insert("Hill")]), BLACK)
            > count(&plain, BLACK) * 5 / 4
    );
    assert_ne!(typed(|editor| editor.toolbox.options.text_style.italic = true, &[insert("Hill")]), plain);
    assert!(
        typed(|editor| editor.toolbox.options.text_style.size = 56, &[insert("Hill")]).content(WHITE).width()
            > plain.content(WHITE).width() * 7 / 4
    );
    let opaque = typed(
        |editor| (editor.toolbox.options.opaque_text, editor.toolbox.options.secondary) = (true, RED),
        &[insert("Hill")],
    );
    assert!(count(&opaque, RED) > 1000 && count(&opaque, BLACK) == count(&plain, BLACK));
    assert!(
        count(
            &typed(
                |editor| editor.toolbox.options.text_style.family = "No Such Font".into(),
                &[insert("Hill")]
            ),
            BLACK
        ) > 50
    );
    assert!(typed(|editor| editor.toolbox.options.opaque_text = true, &[]).content(WHITE).is_empty());
}

#[test]
fn text_takes_accents_cyrillic_editing_and_composition() {
    let shown = |keys: &[TextKey]| typed(|_| {}, keys);
    assert_eq!(shown(&[insert("e\u{301}")]), shown(&[insert("é")]));
    assert_eq!(shown(&[insert("ТОР")]), shown(&[insert("TOP")]));
    assert_ne!(shown(&[insert("Ж")]), shown(&[insert("Я")]));
    let left = TextKey::Move { to: Caret::Left, extend: false };
    assert_eq!(shown(&[insert("aЖxc"), left, TextKey::Backspace, insert("b")]), shown(&[insert("aЖbc")]));
    assert_eq!(shown(&[insert("old\ntext"), TextKey::SelectAll, insert("new")]), shown(&[insert("new")]));
    let composed = [insert("caf"), TextKey::Compose("´".into()), TextKey::Compose("´e".into()), insert("é")];
    assert_eq!(shown(&composed), shown(&[insert("café")]));
}

#[test]
fn the_canvas_is_resized_by_its_handle_or_its_dialog() {
    let mut editor = editor(numbered(10, 8));
    editor.stroke(&[at(11, 9), at(15, 7)]);
    assert_eq!(
        (editor.look().size(), origin(editor.pixel(9, 5)), editor.pixel(10, 0)),
        (Size::new(14, 6), Point::new(9, 5), WHITE)
    );

    editor.perform_all(&[Command::CanvasSize]);
    let Form::CanvasSize(form) = editor.form() else { panic!() };
    (form.sides, form.centred) = (["100000".into(), "100000".into()], true);
    editor.reply(Answer::Yes);
    assert!(editor.dialog().unwrap().obstacle().unwrap().contains("500 megapixels"));
    let Form::CanvasSize(form) = editor.form() else { panic!() };
    form.sides = ["10".into(), "10 px".into()];
    editor.reply(Answer::Yes);
    assert_eq!((editor.look().size(), origin(editor.pixel(0, 2))), (Size::new(10, 10), Point::new(2, 0)));
}

#[test]
fn trim_invert_and_clear_act_on_the_whole_picture() {
    let mut editor = blank(Tool::Line);
    editor.stroke(&[at(5, 6), at(9, 10)]);
    editor.perform_all(&[Command::Trim, Command::Invert]);
    assert_eq!(
        (editor.look().size(), editor.pixel(0, 0), editor.pixel(1, 0)),
        (Size::new(5, 5), WHITE, BLACK)
    );
    editor.perform_all(&[Command::Clear, Command::Trim]);
    assert_eq!(editor.look(), flat(5, 5, WHITE));
}

#[test]
fn every_kind_of_paragraph_break_starts_a_line() {
    let expected = typed(|_| {}, &[insert("abc\nשלום")]);
    for separator in ["\u{2029}", "\u{2028}", "\u{85}", "\r", "\u{1c}"] {
        assert_eq!(typed(|_| {}, &[insert(&format!("abc{separator}שלום"))]), expected, "{separator:?}");
    }
}

#[test]
fn open_text_has_an_undo_of_its_own() {
    let mut editor = blank(Tool::Pencil);
    editor.stroke(&[at(39, 29)]);
    editor.perform_all(&[Command::Tool(Tool::Text)]);
    editor.stroke(&[at(5, 5)]);
    "two words".chars().for_each(|letter| editor.type_text(&letter.to_string()));
    editor.perform_all(&[Command::SelectAll, Command::Delete]);
    for (command, text) in [
        (Command::Undo, "two words"),
        (Command::Undo, "two "),
        (Command::Redo, "two words"),
        (Command::Redo, ""),
    ] {
        editor.give(command);
        assert_eq!((editor.text().unwrap().text().as_str(), editor.history().done()), (text, 1));
    }
}
