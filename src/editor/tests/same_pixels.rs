//! The wizard's preview, the window's result and the command line's must be the same pixels.

use std::path::Path;

use super::samples::{ScanKind, crooked_scan};
use super::*;
use crate::file::{self, Opened};
use crate::transform::{Canvas, Chain, Method, Operation};

/// An editor that has opened a scan of this kind, which is `in.png` in the folder.
fn opened(kind: ScanKind, size: Size, folder: &Path) -> Editor {
    let path = folder.join("in.png");
    std::fs::write(&path, crooked_scan(kind, size.width, size.height)).unwrap();
    let mut editor = editor(flat(1, 1, WHITE));
    editor.give(Command::OpenPath(path));
    editor
}

/// Applies the wizard, and holds the result to the preview, which shows it as it is on paper.
fn apply_as_previewed(editor: &mut Editor) {
    let planned = editor.wizard().unwrap().current().unwrap().clone();
    let end = planned.replay.end();
    let preview =
        planned.still(end, planned.replay.size(end).rect(), 1, &Progress::default()).unwrap().pixels;
    editor.give(WizardAction::Apply);
    let result = editor.look();
    let size = editor.scene().metadata().square_size(result.size()).unwrap_or(result.size());
    let on_paper = Chain::new(result.size(), &[Operation::Resize(size)]).unwrap();
    assert!(
        preview == on_paper.render(&result, WHITE, &Progress::default()).unwrap(),
        "{:?}",
        planned.specification
    );
}

/// Saves the window's result, and holds it to what a subcommand with these options makes of `in.png`.
fn assert_same_as_command_line(editor: &mut Editor, folder: &Path, subcommand: &str, options: &[&str]) {
    let [input, output, saved] = ["in.png", "out.png", "saved.png"].map(|name| folder.join(name));
    let words = [&[subcommand, input.to_str().unwrap(), output.to_str().unwrap()], options].concat();
    assert!(crate::cli::run_words(&words));
    editor.choose_file(Purpose::Save, Picked::Chosen(saved.clone()));
    if editor.dialog().is_some() {
        assert!(
            editor.question().contains("palette") || editor.question().contains("bit"),
            "{}",
            editor.question()
        );
        editor.reply(Answer::No);
    }
    let [Opened { picture, metadata, .. }, from_window] =
        [&output, &saved].map(|path| file::open(path).unwrap());
    assert!(picture == editor.look() && picture == from_window.picture, "{words:?}");
    assert!(metadata == from_window.metadata, "{words:?}");
}

#[test]
fn every_method_gives_the_same_pixels_everywhere() {
    for kind in ScanKind::ALL {
        for method in Method::ALL {
            for (angle, canvas, name) in [
                ("30", Canvas::Expand, "expand"),
                ("-7.5", Canvas::Keep, "keep"),
                ("90", Canvas::Inside, "inside"),
            ] {
                let folder = tempfile::tempdir().unwrap();
                let mut editor = opened(kind, Size::new(48, 32), folder.path());
                editor.give(Command::Wizard);
                editor.choose(|choices| {
                    choices.angle = angle.into();
                    choices.mode = Mode::Method(method);
                    choices.canvas = canvas;
                });
                apply_as_previewed(&mut editor);
                let options = [
                    "--angle",
                    angle,
                    "--method",
                    method.info().name,
                    "--canvas",
                    name,
                    "--background",
                    "white",
                ];
                assert_same_as_command_line(&mut editor, folder.path(), "rotate", &options);
            }
        }
    }
}

#[test]
fn straightening_gives_the_same_pixels_everywhere() {
    for kind in ScanKind::ALL {
        for (canvas, name) in [(Canvas::Keep, "keep"), (Canvas::Expand, "expand")] {
            let folder = tempfile::tempdir().unwrap();
            let mut editor = opened(kind, Size::new(400, 300), folder.path());
            editor.give(Command::Straighten);
            let found: f64 = editor.wizard().unwrap().choices().angle.parse().unwrap();
            assert!((found + 4.0).abs() < 0.2, "{kind:?} {found}");
            editor.choose(|choices| choices.canvas = canvas);
            apply_as_previewed(&mut editor);
            assert_same_as_command_line(&mut editor, folder.path(), "straighten", &["--canvas", name]);
        }
    }
}

#[test]
fn straightening_keeps_what_was_painted_on_a_scan_of_few_colours() {
    for kind in [ScanKind::Palette, ScanKind::OneBit, ScanKind::Fax] {
        let folder = tempfile::tempdir().unwrap();
        let mut editor = opened(kind, Size::new(400, 300), folder.path());
        editor.give(Command::Tool(Tool::Brush));
        editor.use_options(|options| (options.primary, options.brush_size) = (RED, 40));
        editor.stroke(&[at(200, 80)]);
        editor.give(Command::Straighten);
        editor.choose(|choices| choices.set_angle(-4.0));
        apply_as_previewed(&mut editor);
        assert!(editor.pixel(200, 80).distance(RED) <= 2, "{kind:?}");
    }
}
