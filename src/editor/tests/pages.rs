//! Pages and frames, through the commands.

use std::path::Path;

use tempfile::TempDir;

use super::files::start;
use super::recovery::crash;
use super::samples::{blinking, crooked_pages, pages_of};
use super::*;
use crate::editor::files::Departure;
use crate::file::{Delay, PageReader};
use crate::transform::{Tilt, Turn, USUAL_TILT};

const GREEN: Rgba = Rgba::hex(0x00_ff_00);

impl Editor {
    fn on_pages(&mut self, commands: &[PageCommand]) {
        self.perform_all(&commands.iter().copied().map(Command::Page).collect::<Vec<_>>());
    }

    /// Every page, flattened.
    fn pictures(&self) -> Vec<Picture> {
        let flat =
            |page: crate::file::LayeredPage| crate::raster::flatten(&page.layers, &Progress::default());
        self.all_pages().into_iter().map(|page| Picture::clone(&flat(page).unwrap())).collect()
    }

    fn corners(&self) -> Vec<Rgba> {
        self.pictures().iter().map(|picture| picture.pixels()[0]).collect()
    }

    fn sizes(&self) -> Vec<[u32; 2]> {
        self.pictures().iter().map(|picture| [picture.size().width, picture.size().height]).collect()
    }
}

fn opened(folder: &TempDir, name: &str, bytes: &[u8]) -> (Editor, PathBuf) {
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let mut editor = start(folder);
    editor.perform_all(&[Command::OpenPath(path.clone())]);
    (editor, path)
}

/// A TIFF whose pages are red, green and blue, and differ in size.
fn three_pages(folder: &TempDir) -> (Editor, PathBuf) {
    opened(folder, "pages.tif", &pages_of(&[flat(30, 20, RED), flat(12, 10, GREEN), flat(20, 40, BLUE)]))
}

fn on_disk(path: &Path) -> Vec<(Picture, Option<Delay>)> {
    let pages = PageReader::from_file(path).unwrap().map(Result::unwrap);
    pages.map(|page| (page.opened.picture, page.delay)).collect()
}

#[test]
fn any_page_is_edited_and_saved_with_the_rest_and_turning_is_no_change() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = three_pages(&folder);
    editor.on_pages(&[PageCommand::Next, PageCommand::Next, PageCommand::Next, PageCommand::Previous]);
    assert_eq!((editor.pixel(0, 0), editor.is_modified(), editor.banner()), (GREEN, false, None));
    editor.stroke(&[at(0, 0)]);
    editor.on_pages(&[PageCommand::Next]);
    editor.perform_all(&[Command::Save]);
    assert_eq!(editor.title(), "pages.tif - Shear Paint");
    assert_eq!(editor.corners(), [RED, BLACK, BLUE]);
    assert_eq!(on_disk(&path).into_iter().map(|(picture, _)| picture).collect::<Vec<_>>(), editor.pictures());
}

#[test]
fn undo_goes_to_the_page_that_it_changes_and_makes_it_untouched_again() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = three_pages(&folder);
    let untouched = editor.scene().stored().unwrap().id();
    editor.select((0, 0), (25, 15));
    editor.perform_all(&[Command::Invert]);
    editor.on_pages(&[PageCommand::Next]);
    editor.stroke(&[at(1, 1), at(4, 4)]);
    editor.perform_all(&[Command::Undo]);
    assert_eq!((editor.scene().pages().open_index(), editor.corners()), (0, vec![RED, GREEN, BLUE]));
    assert_eq!(editor.scene().stored().unwrap().id(), untouched);
    editor.on_pages(&[PageCommand::GoTo(2)]);
    editor.perform_all(&[Command::Redo]);
    assert_eq!(editor.corners(), [RED.inverted(), GREEN, BLUE]);
}

#[test]
fn pages_are_added_duplicated_moved_and_removed_in_steps() {
    use PageCommand::*;
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = three_pages(&folder);
    editor.stroke(&[at(0, 0)]);
    for (command, corners, open) in [
        (Duplicate, &[BLACK, BLACK, GREEN, BLUE][..], 1),
        (Add, &[BLACK, BLACK, WHITE, GREEN, BLUE], 2),
        (Move { from: 4, to: 0 }, &[BLUE, BLACK, BLACK, WHITE, GREEN], 0),
        (MoveLater, &[BLACK, BLUE, BLACK, WHITE, GREEN], 1),
        (Remove, &[BLACK, BLACK, WHITE, GREEN], 1),
    ] {
        let before = editor.corners();
        editor.on_pages(&[command]);
        assert_eq!(
            (&editor.corners()[..], editor.scene().pages().open_index()),
            (corners, open),
            "{command:?}"
        );
        editor.on_pages(&[GoTo(3)]);
        editor.perform_all(&[Command::Undo]);
        assert_eq!(editor.corners(), before, "{command:?}");
        editor.perform_all(&[Command::Redo]);
    }
    editor.on_pages(&[Remove; 4]);
    assert_eq!((editor.corners(), editor.status()), (vec![BLACK], Some("The picture has only one page.")));
}

#[test]
fn rearranging_pages_puts_no_pixels_in_the_history() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = opened(&folder, "scan.tif", &crooked_pages(&[Some(1.0); 3]));
    editor.on_pages(&[PageCommand::MoveLater, PageCommand::Duplicate, PageCommand::Remove]);
    assert_eq!(editor.history().len(), 3);
    assert!(editor.history().bytes() < editor.scene().picture().bytes().len() / 100);
}

#[test]
fn the_image_menu_changes_this_page_or_all_in_one_step() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = three_pages(&folder);
    editor.perform_all(&[Command::Turn(Turn::Right)]);
    assert_eq!(editor.sizes(), [[20, 30], [12, 10], [20, 40]]);
    editor.give(Action::SetScope(PageScope::AllPages));
    editor.perform_all(&[Command::Turn(Turn::Right)]);
    assert_eq!(editor.sizes(), [[30, 20], [10, 12], [40, 20]]);
    assert_eq!(editor.scope(), PageScope::ThisPage);
    editor.select((8, 0), (19, 4));
    editor.give(Action::SetScope(PageScope::AllPages));
    editor.perform_all(&[Command::Crop]);
    assert_eq!((editor.sizes(), editor.corners()), (vec![[12, 5]; 3], vec![RED, GREEN, BLUE]));
    assert_eq!(editor.history().name(3), "Crop, all pages");
    editor.perform_all(&[Command::GoTo(1)]);
    assert_eq!(editor.sizes(), [[20, 30], [12, 10], [20, 40]]);
}

#[test]
fn all_pages_stay_in_scope_for_one_command_even_if_that_changes_nothing() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = three_pages(&folder);
    let cancellations: [(Command, Action); 2] = [
        (Command::CanvasSize, Action::Answer(Answer::Cancel)),
        (Command::Wizard, WizardAction::Cancel.into()),
    ];
    for (command, cancel) in cancellations {
        editor.give(Action::SetScope(PageScope::AllPages));
        editor.perform_all(&[Command::Zoom(Zoom::In), command]);
        assert_eq!(editor.scope(), PageScope::AllPages);
        editor.give(cancel);
        assert_eq!(editor.scope(), PageScope::ThisPage);
    }
    editor.give(Action::SetScope(PageScope::AllPages));
    editor.perform_all(&[Command::Trim]);
    assert_eq!((editor.history().len(), editor.scope()), (0, PageScope::ThisPage));
}

#[test]
fn stretching_all_pages_keeps_the_proportions_of_each_unless_a_size_is_forced() {
    let doubled = [[60, 40], [24, 20], [40, 80]];
    for (unit, amounts, locked, smooth, sizes) in [
        (StretchUnit::Percent, ["200", "200"], false, false, doubled),
        (StretchUnit::Percent, ["200", "200"], false, true, doubled),
        (StretchUnit::Pixels, ["60", "40"], true, true, doubled),
        (StretchUnit::Pixels, ["60", "40"], false, true, [[60, 40]; 3]),
        (StretchUnit::Pixels, ["30", "20"], false, false, [[30, 20]; 3]),
    ] {
        let folder = TempDir::new().unwrap();
        let (mut editor, _) = three_pages(&folder);
        editor.perform_all(&[Command::StretchSkew]);
        editor.give(Action::SetScope(PageScope::AllPages));
        let Form::Stretch(form) = editor.form() else { panic!() };
        (form.unit, form.stretch, form.locked, form.smooth) =
            (unit, amounts.map(String::from), locked, smooth);
        editor.reply(Answer::Yes);
        assert_eq!(editor.sizes(), sizes, "{unit:?}, locked {locked}, smooth {smooth}");
    }
}

#[test]
fn undoing_a_change_to_all_pages_floats_the_selection_again_and_leaves_no_copy_of_it() {
    for command in [Command::Clear, Command::Crop] {
        let folder = TempDir::new().unwrap();
        let (mut editor, _) = three_pages(&folder);
        editor.stroke(&[at(2, 2)]);
        let before = editor.pictures();
        editor.select((0, 0), (5, 5));
        editor.stroke(&[at(3, 3), at(8, 8), at(15, 12)]);
        let under = Picture::clone(editor.scene().picture());
        editor.give(Action::SetScope(PageScope::AllPages));
        editor.perform_all(std::slice::from_ref(&command));
        assert!(editor.history().name(3).ends_with("all pages"), "{command:?}");
        editor.perform_all(&[Command::Undo]);
        assert!(editor.scene().floating().is_some() && **editor.scene().picture() == under, "{command:?}");
        editor.perform_all(&[Command::Undo]);
        assert_eq!(editor.pictures(), before, "{command:?}");
    }
}

#[test]
fn straightening_all_pages_levels_each_by_its_own_tilt_and_names_those_it_could_not() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = opened(&folder, "scan.tif", &crooked_pages(&[Some(3.0), None, Some(-5.0)]));
    let blank = editor.scene().pages().other(1).unwrap().id();
    editor.perform_all(&[Command::Straighten]);
    editor.give(Action::SetScope(PageScope::AllPages));
    editor.give(WizardAction::Apply);
    for index in [0, 2] {
        let tilt = Tilt::of(&editor.pictures()[index], USUAL_TILT).unwrap().turn.degrees();
        assert!(tilt.abs() < 0.2, "page {index} still leans by {tilt}°");
    }
    assert_eq!(editor.scene().pages().other(1).unwrap().id(), blank);
    assert!(editor.banner().unwrap().ends_with("There was nothing to go by on page 2."));
}

#[test]
fn straightening_all_pages_leaves_an_open_page_that_is_level_untouched() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = opened(&folder, "scan.tif", &crooked_pages(&[Some(0.0), Some(3.0)]));
    let level = editor.scene().stored().unwrap().id();
    editor.perform_all(&[Command::Straighten]);
    editor.give(WizardAction::ToggleScope);
    editor.give(WizardAction::Apply);
    assert_eq!((editor.scene().stored().unwrap().id(), editor.is_modified()), (level, true));
}

#[test]
fn frames_keep_their_delays_and_all_change_alike() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = opened(&folder, "blink.gif", &blinking());
    editor.on_pages(&[PageCommand::Next, PageCommand::Duplicate]);
    editor.perform_all(&[Command::Trim, Command::Save]);
    let frames = on_disk(&path);
    let delays: Vec<_> = frames.iter().map(|(_, delay)| delay.unwrap().duration().as_millis()).collect();
    assert_eq!(delays, [50, 200, 200, 70]);
    // Each frame has its one dot in another place, and the trim holds all three.
    assert!(frames.iter().all(|(frame, _)| frame.size() == Size::new(9, 1) && count(frame, RED) == 1));
}

#[test]
fn an_animation_plays_at_its_own_pace_and_stops_on_the_frame_on_show() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = opened(&folder, "blink.gif", &blinking());
    editor.on_pages(&[PageCommand::Play]);
    let start = Instant::now() + Duration::from_secs(3600);
    let mut frame_at = |milliseconds| {
        // It says how long to wait only once the next frame is loaded.
        while editor.play(start + Duration::from_millis(milliseconds)).is_none() {}
        editor.playing_frame().unwrap().index
    };
    let first = frame_at(0);
    let delays = [50, 200, 70];
    assert_eq!(frame_at(delays[first] - 1), first);
    assert_eq!(frame_at(delays[first]), (first + 1) % 3);
    editor.stroke(&[at(0, 0)]);
    assert_eq!(editor.scene().pages().open_index(), (first + 1) % 3);
    assert!(!editor.is_playing() && !editor.is_modified());
}

#[test]
fn a_format_for_one_picture_gets_the_open_page_as_a_copy_and_only_when_agreed() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = three_pages(&folder);
    editor.on_pages(&[PageCommand::Next]);
    editor.stroke(&[at(0, 0)]);
    let path = folder.path().join("one.png");
    editor.choose_file(Purpose::Save, Picked::Chosen(path.clone()));
    editor.reply(Answer::Yes);
    assert!(editor.question().contains("can hold only page 2") && !path.exists());
    editor.reply(Answer::No);
    assert_eq!(on_disk(&path), [(editor.look(), None)]);
    assert_eq!(editor.title(), "*pages.tif - Shear Paint");

    // So it is on the way to another picture, in case that is never opened.
    let request = SaveRequest::new(&editor, folder.path().join("two.png"), Some(Departure::ChooseFile));
    editor.continue_with(Ok(vec![Continuation::Save(request)]));
    editor.settle();
    editor.reply(Answer::No);
    editor.give(Action::Picked(Purpose::Open, Picked::Cancelled));
    assert!(folder.path().join("two.png").exists() && editor.title() == "*pages.tif - Shear Paint");

    // It is so even where the document's own file cannot hold everything either.
    editor.on_layers(&[LayerCommand::Add]);
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("one.ora")));
    editor.reply(Answer::Yes);
    editor.reply(Answer::No);
    assert_eq!(editor.title(), "*pages.tif - Shear Paint");
}

#[test]
fn one_page_saved_over_the_documents_own_file_leaves_every_state_unsaved() {
    let folder = TempDir::new().unwrap();
    let png =
        crate::save_to_bytes(crate::Format::Png, &flat(9, 9, RED), &Default::default(), &Default::default());
    let (mut editor, path) = opened(&folder, "drawing.png", &png.unwrap());
    editor.on_pages(&[PageCommand::Add]);
    for _ in 0..2 {
        editor.perform_all(&[Command::Save]);
        let question = editor.question();
        assert!(
            question.contains("can hold only page 2") && !question.contains("another program"),
            "{question}"
        );
        editor.reply(Answer::No);
    }
    assert_eq!(on_disk(&path), [(flat(9, 9, WHITE), None)]);
    editor.perform_all(&[Command::Undo]);
    assert_eq!((editor.title().as_str(), editor.corners()), ("*drawing.png - Shear Paint", vec![RED]));
}

#[test]
fn pages_survive_a_crash_even_if_their_file_is_gone() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = three_pages(&folder);
    editor.stroke(&[at(0, 0)]);
    editor.on_pages(&[PageCommand::Next]);
    editor.on_layers(&[LayerCommand::Add]);
    editor.stroke(&[at(1, 1)]);
    let pictures = editor.pictures();
    crash(editor);
    std::fs::remove_file(path).unwrap();
    let mut editor = start(&folder);
    editor.reply(Answer::Yes);
    assert_eq!(editor.pictures(), pictures);
    assert_eq!((editor.scene().pages().open_index(), editor.scene().layers().len()), (1, 2));
}

#[test]
fn printing_hands_a_pdf_of_every_page_to_the_viewer_and_says_so() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = three_pages(&folder);
    let handed = Arc::new(Mutex::new(PathBuf::new()));
    let noted = handed.clone();
    editor.services.viewer = Arc::new(move |path| {
        *noted.lock().unwrap() = path.into();
        Ok(())
    });
    editor.perform_all(&[Command::Print]);
    let path = handed.lock().unwrap().clone();
    assert!(path.ends_with("pages.pdf") && editor.banner().unwrap().contains("PDF viewer"));
    assert!(String::from_utf8_lossy(&std::fs::read(&path).unwrap()).contains("/Count 3"));
    assert_eq!(editor.title(), "pages.tif - Shear Paint");

    editor.services.viewer = Arc::new(|_| Err("there is none".into()));
    editor.perform_all(&[Command::Print]);
    assert!(editor.error().starts_with("Cannot print") && editor.error().contains("there is none"));
    editor.shut_down();
    assert!(!path.exists());
}

#[test]
fn a_page_that_cannot_be_read_is_named_in_printing_and_never_replaced_by_a_blank() {
    let folder = TempDir::new().unwrap();
    let mut file = pages_of(&[flat(30, 20, RED), flat(12, 10, GREEN)]);
    // The second page claims a compression that does not exist.
    let compression = file.windows(8).rposition(|entry| entry == [3, 1, 3, 0, 1, 0, 0, 0]).unwrap();
    file[compression + 8] = 99;
    let (mut editor, _) = opened(&folder, "damaged.tif", &file);
    editor.perform_all(&[Command::Print]);
    assert!(editor.banner().unwrap().contains("Page 2, which cannot be read"));
    let damaged = editor.scene().pages().other(1).unwrap().id();
    editor.give(Action::SetScope(PageScope::AllPages));
    editor.perform_all(&[Command::Invert]);
    assert_eq!(editor.scene().pages().other(1).unwrap().id(), damaged);

    // Nor is it once paint on its stand-in has been undone.
    editor.on_pages(&[PageCommand::Next]);
    editor.stroke(&[at(0, 0)]);
    editor.perform_all(&[Command::Undo]);
    editor.give(Action::SetScope(PageScope::AllPages));
    editor.perform_all(&[Command::Invert]);
    assert_eq!(editor.scene().stored().unwrap().id(), damaged);
}

/// Three pages, saved with a second layer on those at `indices`, and then the question on quitting from the first.
fn quitting_with_layers_on(folder: &TempDir, indices: &[usize]) -> Editor {
    let (mut editor, _) = three_pages(folder);
    for &index in indices {
        editor.perform_all(&[Command::Page(PageCommand::GoTo(index)), Command::Layer(LayerCommand::Add)]);
    }
    editor.perform_all(&[Command::Page(PageCommand::GoTo(0)), Command::Save]);
    editor.reply(Answer::No);
    assert!(editor.status().unwrap().starts_with("Saved flattened"));
    editor.perform_all(&[Command::Quit]);
    editor
}

/// Answers with Save As, takes the name that is offered, and agrees that the file holds one page.
fn keep_layers(editor: &mut Editor) -> PathBuf {
    editor.reply(Answer::Yes);
    let Some(Request::Pick(_, offered)) = editor.take_requests().pop() else {
        panic!("no file is asked for")
    };
    editor.give(Action::Picked(Purpose::Save, Picked::Chosen(offered.clone())));
    editor.reply(Answer::Yes);
    assert!(editor.question().contains("can hold only page"), "{}", editor.question());
    editor.reply(Answer::No);
    offered
}

#[test]
fn leaving_offers_to_keep_the_layers_of_a_page_that_is_not_open() {
    let folder = TempDir::new().unwrap();
    let mut editor = quitting_with_layers_on(&folder, &[1]);
    assert!(editor.question().contains("Page 2 had to be saved flattened"), "{}", editor.question());
    let kept = keep_layers(&mut editor);
    assert!(kept.ends_with("pages-2.ora") && editor.take_requests().contains(&Request::Close));
    let mut editor = start(&folder);
    editor.perform_all(&[Command::OpenPath(kept)]);
    assert_eq!((editor.corners(), editor.scene().layers().len()), (vec![GREEN], 2));
}

#[test]
fn keeping_the_layers_of_one_page_does_not_leave_those_of_another() {
    let folder = TempDir::new().unwrap();
    let mut editor = quitting_with_layers_on(&folder, &[1, 2]);
    assert!(editor.question().contains("Pages 2 and 3 had"), "{}", editor.question());
    let second = keep_layers(&mut editor);
    assert!(!editor.take_requests().contains(&Request::Close));
    assert!(editor.question().contains("Page 3 had"), "{}", editor.question());
    let third = keep_layers(&mut editor);
    assert!(editor.take_requests().contains(&Request::Close));
    assert_eq!([second, third].map(|path| on_disk(&path)[0].0.pixels()[0]), [GREEN, BLUE]);
}

#[test]
fn turning_to_a_page_to_keep_its_layers_ends_what_was_begun_on_another() {
    for begun in [Command::StretchSkew, Command::Wizard] {
        let folder = TempDir::new().unwrap();
        let mut editor = quitting_with_layers_on(&folder, &[1]);
        editor.reply(Answer::Cancel);
        editor.perform_all(&[begun, Command::Quit]);
        assert!(editor.question().starts_with("Keep the layers"));
        editor.reply(Answer::Yes);
        editor.give(Action::Picked(Purpose::Save, Picked::Cancelled));
        assert!(editor.wizard().is_none() && editor.dialog().is_none());
        assert_eq!((editor.pixel(0, 0), editor.is_modified()), (Rgba::TRANSPARENT, false));
    }
}
