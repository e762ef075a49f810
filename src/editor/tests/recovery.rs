//! Recovery copies, and what comes back from them.

use std::fs;

use tempfile::TempDir;

use super::files::{drawn_on, on_disk, on_two_pages, start};
use super::*;
use crate::file;

fn copies(folder: &TempDir) -> Vec<Picture> {
    let slots = fs::read_dir(folder.path().join("recovery")).into_iter().flatten().flatten();
    slots
        .filter_map(|slot| file::open(slot.path().join("picture.png")).ok())
        .map(|copy| copy.picture)
        .collect()
}

/// Ends an editor as a crash would, once its copy is on disk.
pub(super) fn crash(mut editor: Editor) -> Picture {
    editor.wait_until(|editor| editor.recovery.is_up_to_date(&editor.document, editor.activity.drawing()));
    editor.look()
}

#[test]
fn after_a_crash_the_work_comes_back_unsaved_under_its_own_name() {
    let folder = TempDir::new().unwrap();
    let (editor, path) = drawn_on(&folder, "naïve \"dot\".png");
    let work = crash(editor);
    start(&folder).reply(Answer::Cancel);

    let mut editor = start(&folder);
    assert!(editor.question().contains("naïve \"dot\".png"));
    editor.reply(Answer::Yes);
    assert_eq!((&editor.look(), editor.title()), (&work, "*naïve \"dot\".png - Shear Paint".into()));
    editor.perform_all(&[Command::Save]);
    assert_eq!(on_disk(&path), work);
    editor.wait_until(|_| copies(&folder).is_empty());
}

#[test]
fn two_windows_keep_to_their_own_copies() {
    let folder = TempDir::new().unwrap();
    let (mut first, _) = drawn_on(&folder, "first.png");
    first.wait_until(|_| copies(&folder).len() == 1);
    let (mut second, _) = drawn_on(&folder, "second.png");
    assert!(second.dialog().is_none());
    second.stroke(&[at(7, 7)]);
    let work = crash(second);

    let (offered, other) = (start(&folder), start(&folder));
    assert!(offered.question().contains("second.png") && other.dialog().is_none());
    first.perform_all(&[Command::Quit]);
    first.reply(Answer::No);
    assert_eq!(copies(&folder), [work]);
}

#[test]
fn a_copy_holds_typed_text_but_no_stroke_that_is_still_being_drawn() {
    let folder = TempDir::new().unwrap();
    let (mut editor, _) = drawn_on(&folder, "dot.png");
    let committed = editor.look();
    editor.give(Action::Press(at(7, 7)));
    editor.update(Instant::now() + Duration::from_secs(4));
    editor.wait_until(|editor| editor.recovery.is_idle());
    assert_eq!((copies(&folder), count(&editor.look(), BLACK)), (vec![committed.clone()], 2));

    editor.perform_all(&[Command::Escape, Command::Tool(Tool::Text)]);
    editor.use_options(|options| options.text_style.size = 7);
    editor.stroke(&[at(0, 0)]);
    editor.type_text("M");
    editor.rescue();
    assert!(copies(&folder) == [editor.look()] && editor.look() != committed);
}

#[test]
fn a_version_1_recovery_copy_opens() {
    let folder = TempDir::new().unwrap();
    let slot = folder.path().join("recovery/window-old");
    fs::create_dir_all(&slot).unwrap();
    let mut encoder = png::Encoder::new(fs::File::create(slot.join("picture.png")).unwrap(), 1, 1);
    let note = r#"{"version":1,"path":"/photos/scan.tif","stamp":{"length":5,"modified":{"secs_since_epoch":9,"nanos_since_epoch":0}},"dropped":["pages"]}"#;
    encoder.add_itxt_chunk("shearpaint-recovery".into(), note.into()).unwrap();
    encoder.write_header().unwrap().write_image_data(&[0]).unwrap();
    let mut editor = start(&folder);
    editor.reply(Answer::Yes);
    assert_eq!((editor.look(), editor.title()), (flat(1, 1, BLACK), "*scan.tif - Shear Paint".into()));
    assert_eq!(editor.document.source.dropped, [file::Dropped::Pages]);
}

#[test]
fn a_photo_keeps_its_notes_and_quality_through_a_crash_unless_they_are_left_out() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("photo.jpg");
    fs::write(&path, located_photo()).unwrap();
    let mut editor = start(&folder);
    editor.perform_all(&[Command::OpenPath(path.clone()), Command::Invert]);
    crash(editor);

    let mut editor = start(&folder);
    editor.reply(Answer::Yes);
    editor.perform_all(&[Command::Save]);
    let saved = || file::open(&path).unwrap().metadata;
    assert_eq!(
        (editor.is_modified(), saved().has_location(), saved().jpeg_quality()),
        (false, true, Some(61))
    );

    editor.choose_file(Purpose::Save, Picked::Chosen(path.clone()));
    let Form::Save(form @ SaveForm { has_location: true, .. }) = editor.form() else { panic!() };
    form.request.choices.strip = true;
    form.request.choices.keeps_quality = false;
    editor.reply(Answer::Yes);
    editor.perform_all(&[Command::Invert, Command::Save]);
    assert_eq!((saved().has_notes(), saved().jpeg_quality()), (false, Some(90)));
}

#[test]
fn a_location_that_was_left_out_does_not_come_back_after_a_crash() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("photo.jpg");
    fs::write(&path, located_photo()).unwrap();
    let mut editor = start(&folder);
    editor.give(Command::OpenPath(path.clone()));
    editor.choose_file(Purpose::Save, Picked::Chosen(path.clone()));
    let Form::Save(form) = editor.form() else { panic!("no choices are offered") };
    form.request.choices.strip = true;
    editor.reply(Answer::Yes);
    editor.give(Command::Invert);
    crash(editor);

    let mut editor = start(&folder);
    editor.reply(Answer::Yes);
    editor.give(Command::Save);
    assert!(!editor.is_modified() && !file::open(&path).unwrap().metadata.has_location());
}

#[test]
fn saving_over_the_file_asks_first_after_a_damaged_recovery_and_after_the_next_crash() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = on_two_pages(&folder);
    let original = fs::read(&path).unwrap();
    editor.stroke(&[at(2, 3)]);
    crash(editor);
    let slot = fs::read_dir(folder.path().join("recovery")).unwrap().next().unwrap().unwrap();
    for part in fs::read_dir(slot.path()).unwrap().flatten() {
        if part.file_name().to_string_lossy().starts_with("file-") {
            fs::remove_file(part.path()).unwrap();
        }
    }
    for x in [4, 5] {
        let mut editor = start(&folder);
        editor.reply(Answer::Yes);
        editor.perform_all(&[Command::Save]);
        let Some(Dialog::Question(Question::Lose { losses, .. })) = editor.dialog() else {
            panic!("nothing is asked")
        };
        assert_eq!(losses, &[file::Dropped::Unrecovered.loss()]);
        editor.reply(Answer::Cancel);
        assert_eq!(fs::read(&path).unwrap(), original);
        editor.stroke(&[at(x, 3)]);
        crash(editor);
    }
}
