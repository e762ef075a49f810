use super::*;
use crate::transform::{Axis, Method, Turn};

/// White, with a red block from (10, 10) to (15, 13) that is selected with a white rim of 1 px.
fn selected_block() -> Editor {
    let block = |x, y| if (10..16).contains(&x) && (10..14).contains(&y) { RED } else { WHITE };
    let mut editor = editor(Picture::from_fn(Size::new(40, 30), block).unwrap());
    editor.select((9, 9), (16, 14));
    editor
}

const BLOCK: Rect = Rect::new(10, 10, 16, 14);

#[test]
fn selecting_is_clipped_to_the_canvas_and_changes_nothing() {
    let mut editor = blank(Tool::Select);
    editor.stroke(&[at(-50, 20), at(10, 500)]);
    assert_eq!((editor.bounds(), editor.is_modified()), (Rect::new(0, 20, 11, 30), false));
    editor.stroke(&[at(30, 5)]);
    assert!(editor.scene().selection().is_none());
    editor.stroke(&[at(-50, -50), at(-40, 10)]);
    assert!(editor.scene().selection().is_none());
}

#[test]
fn moving_leaves_the_background_and_ctrl_leaves_a_copy() {
    let mut editor = selected_block();
    editor.stroke(&[at(12, 12), at(22, 15)]);
    editor.perform_all(&[Command::Nudge(Point::new(1, 0))]);
    assert_eq!(editor.ink(), BLOCK.moved(Point::new(11, 3)));
    for picture in [editor, selected_block()].iter_mut() {
        let inside = picture.bounds().origin();
        picture.stroke(&[Pointer { ctrl: true, ..at(inside.x, inside.y) }, at(inside.x, inside.y + 10)]);
        assert_eq!(count(&picture.look(), RED), 48);
    }
}

#[test]
fn a_floating_selection_is_not_clipped_until_it_is_put_down() {
    let mut editor = selected_block();
    editor.stroke(&[at(12, 12), at(-30, 12)]);
    assert!(editor.ink().is_empty());
    editor.stroke(&[at(-30, 12), at(0, 12)]);
    editor.perform_all(&[Command::Escape]);
    assert_eq!((editor.ink(), editor.scene().floating().is_none()), (Rect::new(0, 10, 4, 14), true));
    editor.perform_all(&[Command::Undo, Command::Undo]);
    assert_eq!(editor.ink(), BLOCK);
}

#[test]
fn lifting_and_putting_down_keeps_every_translucent_pixel() {
    let mut editor = editor(noise(20, 20, true));
    editor.select((2, 2), (15, 15));
    editor.perform_all(&[
        Command::Nudge(Point::new(1, 0)),
        Command::Nudge(Point::new(-1, 0)),
        Command::Escape,
    ]);
    assert_eq!(editor.look(), noise(20, 20, true));
}

#[test]
fn a_free_form_selection_takes_only_what_it_encloses() {
    let mut editor = editor(flat(20, 20, RED));
    editor.perform_all(&[Command::Tool(Tool::Lasso)]);
    editor.stroke(&[at(-5, -5), at(15, -5), at(-5, 15)]);
    editor.perform_all(&[Command::Delete]);
    assert!(placed(&editor.look()).all(|(p, pixel)| (pixel == WHITE) == (p.x + p.y <= 10)));
}

#[test]
fn a_handle_resizes_the_selection_as_one_step() {
    let mut editor = selected_block();
    editor.stroke(&[at(7, 7), at(-1, 1)]);
    assert_eq!((editor.bounds(), editor.ink()), (Rect::new(1, 3, 17, 15), Rect::new(3, 5, 15, 13)));
    assert_eq!(editor.document.history().len(), 1);
}

#[test]
fn turn_flip_invert_and_crop_act_on_the_selection() {
    let mut editor = selected_block();
    editor.perform_all(&[Command::Turn(Turn::Right)]);
    assert_eq!((editor.look().size(), editor.ink()), (Size::new(40, 30), Rect::new(11, 9, 15, 15)));
    editor.perform_all(&[Command::Invert]);
    assert_eq!((editor.ink(), editor.pixel(12, 12)), (editor.bounds(), RED.inverted()));

    let mut editor = super::editor(numbered(20, 20));
    editor.select((2, 3), (6, 4));
    editor.perform_all(&[Command::Flip(Axis::Horizontal), Command::Crop]);
    assert_eq!((editor.look().size(), origin(editor.pixel(0, 0))), (Size::new(5, 2), Point::new(6, 3)));
}

#[test]
fn a_rotated_opaque_selection_gains_no_border_on_white() {
    for method in [Method::Paint, Method::Pixel, Method::Smooth] {
        let mut editor = blank(Tool::Select);
        editor.select((10, 10), (25, 20));
        editor.rotate(30.0, Mode::Method(method));
        assert!(editor.scene().floating().is_some() && editor.bounds().width() > 16);
        editor.perform_all(&[Command::Escape]);
        assert_eq!(editor.look(), flat(40, 30, WHITE), "{method:?}");
    }
}

#[test]
fn an_extreme_skew_does_not_collapse_a_selection() {
    let mut editor = selected_block();
    editor.perform_all(&[Command::StretchSkew]);
    let Form::Stretch(form) = editor.form() else { panic!() };
    form.skew[0] = "89°".into();
    editor.reply(Answer::Yes);
    assert_eq!(editor.bounds(), Rect::new(9 - 143, 9, 17 + 143, 15));
    assert_eq!(count(editor.scene().floating().unwrap().shown(), RED), 24);
}

#[test]
fn a_paste_follows_transparent_mode_and_a_change_of_it() {
    let mut editor = selected_block();
    editor.perform_all(&[Command::Cut]);
    assert!(editor.ink().is_empty());
    editor.toolbox.options.primary = BLUE;
    editor.perform_all(&[Command::Tool(Tool::Fill)]);
    editor.stroke(&[at(0, 0)]);
    editor.toolbox.options.transparent_selection = true;
    editor.perform_all(&[Command::Paste]);
    assert_eq!((editor.tool(), editor.pixel(0, 0), editor.pixel(1, 1)), (Tool::Select, BLUE, RED));
    editor.use_options(|tool_options| tool_options.transparent_selection = false);
    assert_eq!((editor.pixel(0, 0), editor.pixel(1, 1)), (WHITE, RED));
}

#[test]
fn a_large_paste_offers_to_enlarge_the_canvas_or_becomes_a_new_picture() {
    let pasted = noise(50, 20, true);
    for (answer, width, floating) in
        [(Answer::Yes, 50, true), (Answer::No, 40, true), (Answer::Cancel, 40, false)]
    {
        let mut editor = blank(Tool::Pencil);
        editor.services.clipboard.put(&pasted, &Progress::default()).unwrap();
        editor.perform_all(&[Command::Paste]);
        assert!(editor.question().contains("50×20"));
        editor.reply(answer);
        assert_eq!(editor.look().size(), Size::new(width, 30));
        assert_eq!(
            editor.scene().floating().map(|floating| &**floating.shown()),
            floating.then_some(&pasted)
        );
    }
    let mut editor = blank(Tool::Pencil);
    editor.perform_all(&[Command::PasteAsNew]);
    assert_eq!(editor.error(), "Cannot paste: nothing was copied.");
    editor.reply(Answer::Yes);
    editor.services.clipboard.put(&pasted, &Progress::default()).unwrap();
    editor.perform_all(&[Command::PasteAsNew]);
    assert_eq!((editor.look(), editor.title()), (pasted, "*Untitled - Shear Paint".into()));
}

#[test]
fn text_that_is_being_typed_rotates_by_itself() {
    let mut editor = editor(flat(200, 200, BLUE));
    editor.perform_all(&[Command::Tool(Tool::Text)]);
    editor.stroke(&[at(50, 100)]);
    editor.type_text("Caption");
    let level = editor.look();
    editor.rotate(90.0, Mode::Method(Method::Pixel));
    assert_eq!(editor.look().content(BLUE).size(), level.content(BLUE).size().transposed());
    assert_eq!(count(&editor.look(), BLUE), count(&level, BLUE));
}

#[test]
fn one_pixel_can_be_selected() {
    for (tool, back_again) in [(Tool::Select, true), (Tool::Select, false), (Tool::Lasso, false)] {
        let mut editor = blank(tool);
        let close = |pointer: Pointer, by: f64| Pointer { at: pointer.at + [by; 2], reach: 0.5, ..pointer };
        editor.stroke(&[
            close(at(4, 5), -0.2),
            if back_again { at(9, 9) } else { at(4, 5) },
            close(at(4, 5), 0.2),
        ]);
        assert_eq!(editor.bounds(), Rect::new(4, 5, 5, 6));
    }
}

#[test]
fn fill_stays_in_hand_after_filling_a_floating_selection() {
    let mut editor = blank(Tool::Select);
    editor.select((5, 5), (20, 20));
    editor.perform_all(&[Command::Nudge(Point::new(1, 0)), Command::Tool(Tool::Fill)]);
    editor.stroke(&[at(10, 10)]);
    assert_eq!((editor.tool(), editor.ink()), (Tool::Fill, Rect::new(6, 5, 22, 21)));
}
