use proptest::prelude::*;

use super::*;
use crate::transform::{Axis, Method, Turn};

#[derive(Clone, Debug)]
enum UserAction {
    Gesture(Tool, Vec<(i32, i32)>, [bool; 3]),
    Command(Command),
    Type(String),
    Rotate(i32, Method),
    ToolOptions([u8; 4], bool),
}

fn any_action() -> impl Strategy<Value = UserAction> {
    use Command::*;
    let commands = vec![
        Undo,
        Redo,
        Cut,
        Copy,
        Paste,
        SelectAll,
        Delete,
        Enter,
        Escape,
        Crop,
        Trim,
        Invert,
        Clear,
        SwapColours,
        Nudge(Point::new(2, -1)),
        Flip(Axis::Vertical),
        Command::Turn(crate::transform::Turn::Left),
    ];
    let tools =
        prop_oneof![prop::sample::select(crate::tools::Tool::ALL.to_vec()), Just(crate::tools::Tool::Select)];
    prop_oneof![
        8 => (tools, prop::collection::vec((-10..80, -10..80), 1..4), any::<[bool; 3]>()).prop_map(|(tool, path, keys)| UserAction::Gesture(tool, path, keys)),
        5 => prop::sample::select(commands).prop_map(UserAction::Command),
        1 => "[a-zé\n]{1,4}".prop_map(UserAction::Type),
        1 => (-3..3, prop::sample::select(vec![Method::Pixel, Method::Smooth])).prop_map(|(step, method)| UserAction::Rotate(step * 40, method)),
        1 => any::<([u8; 4], bool)>().prop_map(|(colour, on)| UserAction::ToolOptions(colour, on)),
    ]
}

fn act(editor: &mut Editor, action: UserAction) {
    match action {
        UserAction::Gesture(tool, path, [other, shift, ctrl]) => {
            if tool != editor.tool() {
                editor.perform_all(&[Command::Tool(tool)]);
            }
            let button = if other && ctrl { Button::Right } else { Button::Left };
            editor.stroke(
                &path
                    .iter()
                    .map(|&(x, y)| Pointer { button, shift, ctrl, reach: 5.0, ..at(x, y) })
                    .collect::<Vec<_>>(),
            );
            editor.give(WizardAction::Apply);
        }
        UserAction::Command(command) => editor.give(command),
        UserAction::Type(text) => editor.type_text(&text),
        UserAction::Rotate(degrees, method) => editor.rotate(degrees.into(), Mode::Method(method)),
        UserAction::ToolOptions(colour, on) => {
            editor.use_options(|tool_options| {
                (tool_options.primary, tool_options.transparent_selection, tool_options.smooth) =
                    (Rgba::from_array(colour), on, on)
            });
        }
    }
    editor.settle();
    while editor.dialog().is_some() {
        editor.reply(Answer::Yes);
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn undoing_everything_finds_the_original_and_redoing_it_the_result(actions in prop::collection::vec(any_action(), 1..40), alpha: bool, slow: bool) {
        let original = noise(150, 66, alpha);
        let mut editor = editor(original.clone());
        editor.services.workers.quick *= u64::from(!slow);
        actions.into_iter().for_each(|action| act(&mut editor, action));
        editor.perform_all(&[Command::Enter]);
        let (result, done) = (editor.look(), editor.document.history().done());
        editor.perform_all(&vec![Command::Undo; done]);
        prop_assert_eq!((editor.look(), editor.is_modified()), (original, false));
        editor.perform_all(&vec![Command::Redo; done]);
        prop_assert_eq!(editor.look(), result);
    }

    #[test]
    fn every_changed_pixel_is_reported_to_the_screen(actions in prop::collection::vec(any_action(), 1..20)) {
        let mut editor = editor(noise(140, 70, false));
        let mut screen = editor.look();
        for action in actions {
            act(&mut editor, action);
            let picture = editor.scene().picture().clone();
            match editor.document.take_damage() {
                Some(rects) => rects.into_iter().for_each(|rect| screen.combine(&picture.cropped(rect, WHITE).unwrap(), rect.origin(), |_, new| new)),
                None => screen = (*picture).clone(),
            }
            prop_assert_eq!(&screen, &*picture);
            prop_assert_eq!(editor.command_input().background() == Rgba::TRANSPARENT, !picture.is_opaque() || editor.toolbox.options.secondary == Rgba::TRANSPARENT);
        }
    }
}

#[test]
fn steps_are_named_and_any_can_be_gone_to() {
    let mut editor = blank(Tool::Pencil);
    editor.stroke(&[at(1, 1)]);
    editor.perform_all(&[Command::Turn(Turn::Right), Command::Invert, Command::GoTo(1)]);
    let history = editor.document.history();
    assert_eq!(
        [0, 1, 2, 3].map(|done| history.name(done)),
        ["Start", "Pencil", "Turn right by 90°", "Invert colours"]
    );
    assert_eq!(editor.ink(), Rect::new(1, 1, 2, 2));
    editor.stroke(&[at(2, 2)]);
    assert_eq!(Command::Redo.obstacle(&editor), Some("There is nothing to redo"));
}

#[test]
fn a_thousand_small_strokes_on_a_large_photo_hold_little_memory() {
    let mut editor = editor(flat(4000, 3000, WHITE));
    editor.perform_all(&[Command::Tool(Tool::Brush)]);
    for stroke in 0..1000 {
        let (x, y) = (stroke % 40 * 97, stroke / 40 * 113);
        editor.stroke(&[at(x, y), at(x + 60, y + 40)]);
    }
    assert_eq!(editor.document.history().len(), 1000);
    assert!(editor.document.history().bytes() < 15_000_000);
}

#[test]
fn a_tight_budget_forgets_the_oldest_steps_but_never_the_last() {
    let mut editor = blank(Tool::Pencil);
    editor.limit_history(1);
    editor.stroke(&[at(1, 1)]);
    editor.perform_all(&[Command::Invert, Command::Undo, Command::Undo]);
    assert_eq!(
        (editor.ink(), editor.is_modified(), editor.document.history().len()),
        (Rect::new(1, 1, 2, 2), true, 1)
    );
}

#[test]
fn putting_a_selection_down_after_an_undo_keeps_the_steps_to_redo() {
    let mut editor = editor(numbered(30, 30));
    editor.select((2, 2), (9, 9));
    editor.perform_all(&[Command::Nudge(Point::new(5, 0)), Command::Nudge(Point::new(0, 5))]);
    let result = editor.look();
    editor.perform_all(&[Command::Undo, Command::Escape, Command::Redo]);
    assert_eq!(editor.look(), result);
}

#[test]
fn dragging_the_see_through_colour_is_one_step() {
    let mut editor = editor(numbered(30, 30));
    editor.perform_all(&[Command::SelectAll, Command::Nudge(Point::new(1, 0))]);
    for y in 0..20 {
        editor.give(Action::DragOptions(ToolOptions {
            transparent_selection: true,
            secondary: Rgba::hex(y),
            ..ToolOptions::default()
        }));
    }
    editor.give(Action::Release);
    assert_eq!(
        (editor.history().len(), editor.pixel(1, 19), origin(editor.pixel(1, 18))),
        (2, WHITE, Point::new(0, 18))
    );
}

#[test]
fn undo_copies_a_picture_that_something_else_is_reading_and_leaves_that_as_it_was() {
    let mut editor = blank(Tool::Pencil);
    editor.stroke(&[at(1, 1)]);
    let reading = editor.scene().picture().clone();
    editor.services.workers.quick = 10;
    editor.act(Command::Undo);
    editor.give(Action::CancelTask);
    assert_eq!(editor.history().done(), 1);
    editor.give(Command::Undo);
    assert_eq!((count(&editor.look(), BLACK), count(&reading, BLACK)), (0, 1));
}

/// A white picture whose history holds two inversions, and has no room for more.
fn with_a_full_history() -> Editor {
    let mut editor = editor(flat(200, 200, WHITE));
    editor.limit_history(330_000);
    editor.perform_all(&[const { Command::Invert }; 6]);
    assert_eq!(editor.history().len(), 2);
    editor.give(Command::Tool(Tool::Rectangle));
    editor.use_options(|options| options.filling = crate::tools::Filling::Filled);
    editor.stroke(&[at(5, 5), at(190, 190)]);
    editor
}

#[test]
fn deleting_a_shape_costs_no_step_even_when_the_history_is_full() {
    let mut editor = with_a_full_history();
    let with_shape = editor.look();
    let state = editor.history().state();
    editor.give(Command::Delete);
    assert_eq!(
        (editor.look(), editor.history().state(), editor.history().len()),
        (flat(200, 200, WHITE), state, 2)
    );
    editor.give(Command::Undo);
    assert_eq!(editor.look(), with_shape);
}

#[test]
fn a_step_that_is_chosen_in_the_list_is_reached_though_a_shape_pushes_older_ones_out() {
    let mut editor = with_a_full_history();
    editor.give(Command::GoTo(1));
    assert_eq!(editor.look(), flat(200, 200, BLACK));
}

#[test]
fn inverting_a_transparent_selection_of_black_print_leaves_it_legible() {
    let mut editor = blank(Tool::Pencil);
    editor.stroke(&[at(10, 10), at(20, 10)]);
    editor.select((5, 5), (25, 15));
    editor.use_options(|options| options.transparent_selection = true);
    editor.perform_all(&[Command::Invert, Command::Escape]);
    assert_eq!((editor.pixel(15, 10), editor.pixel(15, 11), editor.pixel(30, 20)), (WHITE, BLACK, WHITE));
}

#[test]
fn a_quarter_turn_takes_a_shape_that_can_still_be_changed_and_not_the_picture() {
    let mut editor = blank(Tool::Rectangle);
    editor.stroke(&[at(10, 12), at(29, 17)]);
    editor.give(Command::Turn(Turn::Right));
    assert_eq!((editor.look().size(), editor.ink()), (Size::new(40, 30), Rect::new(17, 5, 23, 25)));
}
