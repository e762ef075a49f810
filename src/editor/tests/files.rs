//! Opening, saving and leaving.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::*;
use crate::file;
use crate::transform::Turn;

/// An editor that has opened a white `name` and drawn a dot on it.
pub(super) fn drawn_on(folder: &TempDir, name: &str) -> (Editor, PathBuf) {
    let path = folder.path().join(name);
    file::save(&path, &flat(9, 9, WHITE), &Metadata::default(), &Default::default()).unwrap();
    let mut editor = start(folder);
    editor.perform_all(&[Command::OpenPath(path.clone())]);
    assert_eq!(editor.title(), format!("{name} - Shear Paint"));
    editor.stroke(&[at(2, 3)]);
    editor.take_requests();
    (editor, path)
}

/// An editor that has opened a TIFF of two white pages.
pub(super) fn on_two_pages(folder: &TempDir) -> (Editor, PathBuf) {
    let path = folder.path().join("scan.tif");
    let mut writer =
        file::PageWriter::to_file(&path, file::Format::Tiff, file::Series::Pages, &Default::default());
    for _ in 0..2 {
        writer.add(&flat(9, 9, WHITE), &Metadata::default(), None).unwrap();
    }
    writer.finish().unwrap();
    let mut editor = start(folder);
    editor.perform_all(&[Command::OpenPath(path.clone())]);
    (editor, path)
}

pub(super) fn start(folder: &TempDir) -> Editor {
    editor_with(
        flat(5, 5, RED),
        Some(Folders { settings: folder.path().join("config"), recovery: folder.path().join("recovery") }),
    )
}

pub(super) fn on_disk(path: &Path) -> Picture {
    file::open(path).unwrap().picture
}

#[test]
fn leaving_unsaved_work_asks_save_discard_or_cancel() {
    for command in [Command::New, Command::Open, Command::OpenPath("other.png".into()), Command::Quit] {
        for answer in [Answer::Yes, Answer::No, Answer::Cancel] {
            let folder = TempDir::new().unwrap();
            let (mut editor, path) = drawn_on(&folder, "dot.png");
            editor.perform_all(std::slice::from_ref(&command));
            assert!(editor.question().starts_with("Save the changes to dot.png?"));
            editor.reply(answer);
            assert_eq!(count(&on_disk(&path), BLACK), usize::from(answer == Answer::Yes));
            let went_on = !editor.take_requests().is_empty() || editor.dialog().is_some();
            assert_eq!(went_on, answer != Answer::Cancel, "{command:?} {answer:?}");
        }
    }
}

#[test]
fn the_title_follows_the_saved_place_in_history() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = drawn_on(&folder, "dot.png");
    for (command, star) in
        [(Command::Undo, ""), (Command::Redo, "*"), (Command::Save, ""), (Command::Undo, "*")]
    {
        editor.perform_all(&[command]);
        assert_eq!(editor.title(), format!("{star}dot.png - Shear Paint"));
    }
}

#[test]
fn saving_includes_what_is_floating() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = drawn_on(&folder, "dot.png");
    editor.select((1, 1), (4, 4));
    editor.perform_all(&[Command::Invert, Command::Nudge(Point::new(3, 0)), Command::Save]);
    assert_eq!(on_disk(&path).content(WHITE), Rect::new(4, 1, 8, 5));
    editor.perform_all(&[Command::Escape]);
    assert!(!editor.is_modified());
}

#[test]
fn a_failed_open_or_save_loses_nothing() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = drawn_on(&folder, "dot.png");
    let before = editor.look();
    editor.choose_file(Purpose::Open, Picked::Chosen(folder.path().join("missing.png")));
    editor.settle();
    assert!(editor.error().starts_with("Cannot open") && editor.error().contains("missing.png"));
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("nowhere/dot.png")));
    editor.settle();
    assert!(editor.error().starts_with("Cannot save"));
    assert_eq!((editor.look(), editor.title()), (before, "*dot.png - Shear Paint".into()));
}

#[test]
fn a_failed_save_stops_the_quit_that_waited_for_it() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = drawn_on(&folder, "dot.png");
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    editor.perform_all(&[Command::Quit]);
    editor.reply(Answer::Yes);
    assert!(
        editor.error().contains("read-only") && editor.is_modified() && editor.take_requests().is_empty()
    );
}

#[test]
fn cancelling_slow_work_changes_nothing() {
    let mut editor = editor(numbered(50, 50));
    editor.select((5, 5), (20, 20));
    editor.services.workers.quick = 0;
    editor.act(Command::Invert);
    assert!(!editor.accepts(&Command::Clear.into()));
    editor.give(Action::CancelTask);
    assert_eq!(
        (editor.look(), editor.is_modified(), editor.scene().floating().is_none()),
        (numbered(50, 50), false, true)
    );
}

#[test]
fn a_save_that_would_lose_something_asks_first() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = drawn_on(&folder, "dot.png");
    fs::write(&path, "someone else's work").unwrap();
    editor.perform_all(&[Command::Save]);
    assert!(editor.question().contains("changed on disk"));
    editor.reply(Answer::Cancel);
    assert_eq!(fs::read(&path).unwrap(), b"someone else's work");

    ::image::ImageBuffer::from_pixel(3, 3, ::image::Luma([999_u16])).save(&path).unwrap();
    editor.choose_file(Purpose::Open, Picked::Chosen(path.clone()));
    editor.settle();
    assert!(editor.banner().unwrap().contains("16-bit"));
    editor.perform_all(&[Command::Save]);
    assert!(editor.question().contains("depth"));

    for (name, loss) in [("clear.jpg", "Transparency"), ("many.gif", "only 256")] {
        let mut editor = super::editor(noise(40, 40, true));
        editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join(name)));
        if name.ends_with("jpg") {
            assert!(
                matches!(editor.form(), Form::Save(SaveForm { is_jpeg: true, request, .. }) if request.quality.get() == 90)
            );
            editor.reply(Answer::Yes);
        }
        editor.settle();
        assert!(editor.question().contains(loss) && !folder.path().join(name).exists());
        editor.reply(Answer::No);
        editor.perform_all(&[Command::Save]);
        assert!(editor.dialog().is_none() && folder.path().join(name).exists(), "it asks only once");
    }
}

#[test]
fn with_no_file_dialog_a_typed_path_gets_its_extension_and_replaces_nothing_unasked() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = drawn_on(&folder, "dot.png");
    editor.choose_file(Purpose::Save, Picked::Unavailable);
    let Form::TypePath { text, .. } = editor.form() else { panic!() };
    *text = format!(" \"{}\" ", folder.path().join("dot").display());
    editor.reply(Answer::Yes);
    assert!(editor.question().starts_with("Replace dot.png?"));
    editor.reply(Answer::No);
    assert_eq!(on_disk(&path), editor.look());
}

#[test]
fn saving_on_the_way_out_of_the_wizard_saves_nothing_of_it() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("holes.png");
    let mut picture = flat(9, 9, WHITE);
    picture.pixels_mut()[80] = Rgba::TRANSPARENT;
    file::save(&path, &picture, &Metadata::default(), &Default::default()).unwrap();
    let mut editor = start(&folder);
    editor.perform_all(&[Command::OpenPath(path.clone())]);
    editor.stroke(&[at(7, 0)]);
    let before = editor.look();
    editor.select((1, 1), (4, 4));
    editor.use_options(|tool_options| tool_options.transparent_selection = true);
    editor.perform_all(&[Command::Wizard, Command::Quit]);
    editor.reply(Answer::Yes);
    assert_eq!(on_disk(&path), before);
}

#[test]
fn a_quarter_turn_swaps_the_resolutions_and_undo_swaps_them_back() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("fax.png");
    let mut encoder = png::Encoder::new(fs::File::create(&path).unwrap(), 20, 10);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: 8000, yppu: 4000, unit: png::Unit::Meter }));
    encoder.write_header().unwrap().write_image_data(&[0; 200]).unwrap();
    let mut editor = start(&folder);
    editor.perform_all(&[Command::OpenPath(path)]);
    let on_paper = |editor: &Editor| editor.scene().metadata().square_size(editor.look().size());
    for command in [Command::Turn(Turn::Left), Command::Undo] {
        editor.give(command);
        assert_eq!(on_paper(&editor), Some(Size::new(20, 20)));
    }
    editor.select((2, 2), (9, 8));
    editor.give(Command::Wizard);
    assert!(editor.wizard().unwrap().squaring().unwrap().contains("selection"));
    editor.give(WizardAction::Cancel);
    editor.give(Command::Escape);
    editor.rotate(30.0, Mode::Method(crate::transform::Method::Smooth));
    assert_eq!((on_paper(&editor), editor.look().size()), (None, Size::new(28, 28)));
}

#[test]
fn half_a_file_is_offered_and_a_heic_is_saved_as_jpeg() {
    let folder = TempDir::new().unwrap();
    let (path, mut editor) = (folder.path().join("half.png"), start(&folder));
    file::save(&path, &noise(50, 50, false), &Metadata::default(), &Default::default()).unwrap();
    fs::write(&path, &fs::read(&path).unwrap()[..4000]).unwrap();
    editor.perform_all(&[Command::OpenPath(path)]);
    assert!(editor.question().starts_with("Open what there is of half.png?"));
    editor.reply(Answer::Yes);
    assert_eq!(editor.look().row(9), noise(50, 50, false).row(9));

    let path = folder.path().join("phone.HEIC");
    fs::write(&path, heifer::encode_rgba8(16, 16, flat(16, 16, RED).bytes(), &Default::default()).unwrap())
        .unwrap();
    editor.perform_all(&[Command::OpenPath(path.clone()), Command::Save]);
    assert!(editor.take_requests().contains(&Request::Pick(Purpose::Save, path.with_extension("jpg"))));
}

#[test]
fn the_choices_of_a_save_that_never_happens_change_nothing() {
    // A missing folder makes the save fail, and a GIF's few colours make it ask first.
    for other in ["nowhere/copy.jpg", "copy.gif"] {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("photo.jpg");
        fs::write(&path, located_photo()).unwrap();
        let mut editor = start(&folder);
        editor.perform_all(&[Command::OpenPath(path.clone())]);
        editor.services.clipboard.put(&noise(30, 30, false), &Progress::default()).unwrap();
        editor.perform_all(&[Command::Paste]);
        editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join(other)));
        let Form::Save(SaveForm { request, .. }) = editor.form() else { panic!("no choices are offered") };
        request.choices.strip = true;
        request.choices.keeps_quality = false;
        request.quality = file::Quality::new(5).unwrap();
        editor.reply(Answer::Yes);
        editor.reply(Answer::Cancel);
        assert!(!folder.path().join(other).exists());

        editor.perform_all(&[Command::Save]);
        let saved = file::open(&path).unwrap().metadata;
        assert!(saved.has_location() && !editor.is_modified());
        assert_eq!((saved.jpeg_quality(), editor.settings().jpeg_quality.get()), (Some(61), 90));
    }
}

#[test]
fn save_as_offers_to_leave_out_the_details_of_pages_that_are_not_open() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = on_two_pages(&folder);
    assert!(!editor.scene().metadata().has_notes());
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("bare.tif")));
    assert!(matches!(editor.form(), Form::Save(SaveForm { has_notes: true, .. })));
}

#[test]
fn text_stays_open_behind_the_question_about_leaving_and_is_saved_with_the_rest() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = drawn_on(&folder, "dot.png");
    editor.perform_all(&[Command::Tool(Tool::Text)]);
    editor.stroke(&[at(0, 0)]);
    editor.type_text("M");
    editor.give(Command::New);
    editor.reply(Answer::Cancel);
    assert_eq!((editor.text().unwrap().text(), editor.history().len()), ("M".into(), 1));
    let typed = editor.look();
    editor.give(Command::New);
    editor.reply(Answer::Yes);
    assert_eq!(on_disk(&path), typed);
}

#[test]
fn the_default_answer_neither_loses_pages_nor_replaces_a_file() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = drawn_on(&folder, "dot.png");
    let before = fs::read(&path).unwrap();
    editor.document.source.dropped.push(file::Dropped::Pages);
    editor.give(Command::Save);
    assert!(editor.question().contains("other pages"));
    editor.reply(Answer::Yes);
    assert_eq!(editor.take_requests(), [Request::Pick(Purpose::Save, path.clone())]);

    editor.give(Action::Picked(Purpose::Save, Picked::Chosen(path.with_extension(""))));
    assert!(editor.question().starts_with("Replace dot.png?"));
    editor.reply(Answer::Yes);
    assert_eq!(editor.take_requests(), [Request::Pick(Purpose::Save, path.clone())]);
    assert_eq!(fs::read(&path).unwrap(), before);
}

#[test]
fn a_file_dialog_that_is_finished_after_the_close_button_still_saves() {
    for answer in [Some(Answer::Cancel), Some(Answer::Yes), None] {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("late.png");
        let mut editor = start(&folder);
        editor.perform_all(&[Command::Invert, Command::SaveAs, Command::Quit]);
        if let Some(answer) = answer {
            editor.reply(answer);
        }
        assert_eq!(editor.take_requests().len(), 1, "one file dialog serves");
        editor.give(Action::Picked(Purpose::Save, Picked::Chosen(path.clone())));
        assert!(on_disk(&path) == editor.look() && !editor.is_asking(), "{answer:?}");
        assert_eq!(editor.take_requests().contains(&Request::Close), answer == Some(Answer::Yes));
    }
}

#[test]
fn a_file_dialog_that_outlives_its_picture_saves_nothing_and_says_so() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("late.png");
    let mut editor = start(&folder);
    editor.perform_all(&[Command::SaveAs, Command::New]);
    editor.give(Action::Picked(Purpose::Save, Picked::Chosen(path.clone())));
    assert!(editor.error().contains("no longer open") && !path.exists());
}

#[test]
fn a_photo_that_is_turned_and_drawn_on_wears_only_where_it_was_drawn_on() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("photo.jpg");
    file::save(&path, &noise(96, 64, false), &Metadata::default(), &Default::default()).unwrap();
    let original = on_disk(&path);
    let mut editor = start(&folder);
    for _ in 0..4 {
        editor.perform_all(&[Command::OpenPath(path.clone()), Command::Turn(Turn::Right), Command::Save]);
        assert!(!editor.is_modified());
    }
    assert_eq!(on_disk(&path), original);

    editor.give(Command::OpenPath(path.clone()));
    editor.stroke(&[at(20, 20), at(26, 26)]);
    editor.give(Command::Save);
    let saved = on_disk(&path);
    // Colour is stored at half the resolution, and blends one pixel into the next block.
    let touched = Rect::new(16, 16, 32, 32).grown(1);
    assert!(
        saved != original
            && original.rect().points().all(|at| touched.contains(at) || saved.get(at) == original.get(at))
    );
}

#[test]
fn a_pdf_is_only_a_copy_and_leaving_with_nothing_else_is_asked_about() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = drawn_on(&folder, "dot.png");
    let path = folder.path().join("dot.pdf");
    editor.choose_file(Purpose::Save, Picked::Chosen(path.clone()));
    assert!(fs::read(&path).unwrap().starts_with(b"%PDF"));
    assert_eq!(editor.status(), Some("Saved a copy as dot.pdf. The window goes on with dot.png."));
    assert!(editor.is_modified() && !editor.settings().recent.contains(&path));

    let mut editor = start(&folder);
    editor.stroke(&[at(1, 1)]);
    editor.perform_all(&[Command::Quit]);
    editor.reply(Answer::Yes);
    editor.give(Action::Picked(Purpose::Save, Picked::Chosen(path)));
    assert!(editor.question().contains("cannot open a PDF"));
}

#[test]
fn a_file_that_was_read_early_is_used_unless_it_has_changed_or_another_is_opened() {
    let folder = TempDir::new().unwrap();
    let [early, other] = ["early.png", "other.png"].map(|name| folder.path().join(name));
    let write = |path: &Path, side| {
        file::save(path, &flat(side, side, WHITE), &Metadata::default(), &Default::default()).unwrap()
    };
    write(&other, 7);
    let at_once = Workers { spawn: Arc::new(|work| work()), quick: 0 };
    // Any other work is dropped, so only the early reading can open a file.
    let never = Workers { spawn: Arc::new(drop), quick: 0 };
    let threads = Workers::threads(|| {});
    for (workers, rewritten, opened, side) in
        [(never, None, &early, 9), (threads.clone(), Some(300), &early, 300), (threads, None, &other, 7)]
    {
        write(&early, 9);
        let mut editor = Editor::new(flat(5, 5, RED), services(None));
        editor.services.workers = workers;
        editor.expect_to_open(EarlyOpening::start(early.clone(), &at_once));
        if let Some(side) = rewritten {
            write(&early, side);
        }
        editor.perform_all(&[Command::OpenPath(opened.clone())]);
        assert_eq!(editor.document.scene().picture().size(), Size::new(side, side));
    }
}

#[test]
fn only_a_regular_file_is_read_early() {
    let folder = TempDir::new().unwrap();
    assert!(EarlyOpening::start(folder.path().into(), &Workers::threads(|| {})).is_none());
}
