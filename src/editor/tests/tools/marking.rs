//! Marking up a screenshot or a photo.

use super::*;
use crate::tools::Redaction;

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

#[test]
fn a_redacted_box_is_opaque_and_the_same_whatever_was_in_it() {
    let secret = Rect::new(10, 8, 90, 32);
    for redaction in [Redaction::Solid, Redaction::Mosaic] {
        let [one, other] = [noise(100, 40, true), flat(100, 40, RED)].map(|hidden| {
            let mut picture = numbered(100, 40);
            picture.combine(&hidden.cropped(secret, WHITE).unwrap(), secret.origin(), |_, hidden| hidden);
            let mut editor = editor(picture);
            editor.use_options(|options| {
                options.redaction = redaction;
                options.primary = BLUE.with_alpha(40);
            });
            editor.perform_all(&[Command::Tool(Tool::Redact)]);
            editor.stroke(&[at(89, 31), at(10, 8)]);
            assert_eq!(editor.history().len(), 1);
            editor.look()
        });
        assert_eq!(one, other);
        for (at, pixel) in placed(&one) {
            let corner = Rect::spanning(at - secret.origin(), at - secret.origin()).cells(12).scaled(12);
            match redaction {
                _ if !secret.contains(at) => assert_eq!(origin(pixel), at),
                Redaction::Solid => assert_eq!(pixel, BLUE),
                Redaction::Mosaic => {
                    assert_eq!(one.get(corner.origin() + secret.origin()), Some(pixel.with_alpha(255)))
                }
            }
        }
        let tiles = one.cropped(secret, WHITE).unwrap();
        assert_eq!(count(&tiles, tiles.pixels()[0]) < 80 * 12, redaction == Redaction::Mosaic);
    }
}

#[test]
fn opacity_thins_a_brush_and_a_shape_evenly_and_leaves_the_pencil_solid() {
    let [half_black, half_red] = [BLACK, RED].map(|colour| colour.with_alpha(128).over(WHITE));
    let cases = [
        (Tool::Brush, vec![half_black]),
        (Tool::Line, vec![half_black]),
        (Tool::Ellipse, vec![half_black, half_red]),
        (Tool::Pencil, vec![BLACK]),
    ];
    for (tool, colours) in cases {
        let mut editor = blank(tool);
        editor.use_options(|options| {
            *options = ToolOptions {
                opacity: 50,
                line_width: 4,
                filling: Filling::Both,
                secondary: RED,
                ..options.clone()
            }
        });
        editor.stroke(&[at(5, 5), at(30, 8), at(6, 6), at(32, 25)]);
        editor.perform_all(&[Command::Enter]);
        let look = editor.look();
        assert!(colours.iter().all(|&colour| count(&look, colour) > 20), "{tool:?}");
        assert!(look.pixels().iter().all(|pixel| *pixel == WHITE || colours.contains(pixel)), "{tool:?}");
    }
}

#[test]
fn text_that_is_typed_after_a_click_stays_on_the_canvas() {
    let ink_of = |x, y| {
        let mut editor = editor(flat(400, 260, WHITE));
        editor.perform_all(&[Command::Tool(Tool::Text)]);
        editor.stroke(&[at(x, y)]);
        for word in "This button does nothing when it is pressed twice".split_inclusive(' ') {
            editor.type_text(word);
            let bounds = editor.selection().unwrap().bounds();
            assert_eq!(bounds.intersect(Rect::new(0, 0, 400, 260)), bounds, "after {word:?} at {x}, {y}");
        }
        editor.perform_all(&[Command::Escape]);
        count(&editor.look(), BLACK)
    };
    let whole = ink_of(20, 40);
    for (x, y) in [(200, 100), (395, 20), (390, 255), (0, 0)] {
        assert!(ink_of(x, y).abs_diff(whole) < whole / 100);
    }
}

/// A text box that holds three lines, with the middle one selected.
fn middle_line_selected() -> Editor {
    let mut editor = editor(flat(200, 150, WHITE));
    editor.perform_all(&[Command::Tool(Tool::Text)]);
    editor.stroke(&[at(20, 18)]);
    editor.type_text("Hill\nHill\nHill");
    for (to, extend) in [(Caret::Up, false), (Caret::Home, false), (Caret::End, true)] {
        editor.give(Action::Type(TextKey::Move { to, extend }));
    }
    editor
}

/// How many pixels of a colour each of the three lines has.
fn ink_by_line(editor: &Editor, colour: Rgba) -> [usize; 3] {
    [0, 37, 74]
        .map(|top| count(&editor.look().cropped(Rect::new(0, top, 200, top + 37), WHITE).unwrap(), colour))
}

#[test]
fn colour_and_bold_go_to_the_selected_words_only_and_the_options_follow_the_caret() {
    let mut editor = middle_line_selected();
    let [plain, ..] = ink_by_line(&editor, BLACK);
    editor.use_options(|options| options.primary = RED);
    assert_eq!(ink_by_line(&editor, RED), [0, plain, 0]);
    editor.perform_all(&[Command::Bold]);
    assert!(ink_by_line(&editor, RED)[1] > plain * 5 / 4);
    assert_eq!(ink_by_line(&editor, BLACK), [plain, 0, plain]);

    editor.give(Action::Type(TextKey::Move { to: Caret::Down, extend: false }));
    assert_eq!(editor.tool_options().primary, BLACK);
    assert!(!editor.tool_options().text_style.bold);
    assert_eq!(ink_by_line(&editor, BLACK), [plain, 0, plain]);
}

#[test]
fn letters_keep_their_colour_through_edits_and_undo() {
    let mut editor = middle_line_selected();
    editor.use_options(|options| options.primary = RED);
    let before = editor.look();
    let red = ink_by_line(&editor, RED);
    let go = |to| TextKey::Move { to, extend: false };
    let keys = [
        go(Caret::Up),
        go(Caret::Home),
        TextKey::Delete,
        TextKey::Compose("´".into()),
        insert("Жé"),
        TextKey::Backspace,
    ];
    for key in keys {
        editor.give(Action::Type(key));
        assert_eq!(ink_by_line(&editor, RED), red);
    }
    for key in [go(Caret::Down), go(Caret::End), insert("s")] {
        editor.give(Action::Type(key));
    }
    assert!(ink_by_line(&editor, RED)[1] > red[1] && ink_by_line(&editor, BLACK)[1] == 0);
    editor.perform_all(&[const { Command::Undo }; 4]);
    assert_eq!(editor.look(), before);
}

#[test]
fn shapes_start_smooth_and_wide_on_a_photo_and_hard_on_pixel_art() {
    let mut editor = blank(Tool::Line);
    editor.use_options(|options| options.line_width = 2);
    let mut line_on = |picture: Picture| {
        editor.services.clipboard.put(&picture, &Progress::default()).unwrap();
        editor.perform_all(&[Command::PasteAsNew]);
        if editor.dialog().is_some() {
            editor.reply(Answer::No);
        }
        assert_eq!(editor.look(), picture);
        (editor.tool_options().line_width, editor.tool_options().smooth)
    };
    let sprite = Picture::from_fn(Size::new(16, 16), |x, y| {
        [RED, BLUE, Rgba::TRANSPARENT][(x / 3 + y / 2) as usize % 3]
    });
    assert_eq!(line_on(noise(1500, 100, false)), (5, true));
    assert_eq!(line_on(sprite.unwrap()), (1, false));
    assert_eq!(line_on(flat(800, 600, WHITE)), (2, false));
}
