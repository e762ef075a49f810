//! What is remembered between runs.

use std::fs;

use tempfile::TempDir;

use super::files::{drawn_on, start};
use super::*;
use crate::file::Theme;

#[test]
fn settings_persist_and_damage_costs_only_the_damaged_part() {
    let folder = TempDir::new().unwrap();
    let (mut editor, path) = drawn_on(&folder, "dot.png");
    (editor.settings.current.window_size, editor.settings.current.theme) =
        (Some([1000.0, 700.0]), Theme::Dark);
    editor.perform_all(&[Command::ToggleGrid, Command::Save, Command::Quit]);
    assert_eq!(
        (&start(&folder).settings.current, &editor.settings.current.recent[..]),
        (&editor.settings.current, &[path][..])
    );

    let file = folder.path().join("config/settings.json");
    fs::write(&file, "\u{feff}{\"version\": 1, \"theme\": \"dark\", \"grid\": 7, \"window_size\": [1e30, -4], \"later\": 5}").unwrap();
    let mut editor = start(&folder);
    assert_eq!(editor.settings.current, Settings { theme: Theme::Dark, ..Settings::default() });
    editor.perform_all(&[Command::ToggleGrid, Command::Quit]);
    assert!(fs::read_to_string(&file).unwrap().contains("\"later\": 5"));
    for damage in [&b"{\"theme\": \"da"[..], b"\xff\xfe\0", b"[]", b""] {
        fs::write(&file, damage).unwrap();
        assert_eq!(start(&folder).settings.current, Settings::default());
    }
}

#[test]
fn settings_of_the_first_release_load_whole() {
    let folder = tempfile::tempdir().unwrap();
    let stored = r#"{"version":1,"window_size":[1000.0,700.0],"theme":"dark","grid":true,"show_history":true,"jpeg_quality":71,"recent":["/a.png","/b.jpg"]}"#;
    std::fs::write(folder.path().join("settings.json"), stored).unwrap();
    let editor = editor_with(
        flat(4, 4, WHITE),
        Some(Folders { settings: folder.path().into(), recovery: folder.path().join("none") }),
    );
    let expected = Settings {
        window_size: Some([1000.0, 700.0]),
        theme: crate::file::Theme::Dark,
        grid: true,
        show_history: true,
        jpeg_quality: crate::Quality::new(71).unwrap(),
        recent: vec!["/a.png".into(), "/b.jpg".into()],
        ..Settings::default()
    };
    assert_eq!((editor.settings(), editor.tool_options()), (&expected, &ToolOptions::default()));
}
