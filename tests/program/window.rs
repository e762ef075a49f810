//! The real window, on a display of its own. `.ci/run` installs what this needs and runs it.

use std::thread::sleep;
use std::time::Duration;

use shearpaint::Rgba;

use crate::display::Desktop;
use crate::support::*;

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn open_rotate_play_apply_and_save_equals_the_command_line() {
    let desktop = Desktop::new();
    desktop.folder.save("picture.png", &noise(320, 200, false));
    desktop
        .folder
        .run("rotate picture.png expected.png --angle 30 --method paint --background white")
        .succeeds();
    let mut program = desktop.start(&["picture.png"], "picture.png");
    desktop.xdotool("key ctrl+r 3 0 Return");
    sleep(Duration::from_secs(2));
    desktop.xdotool("key ctrl+Return");
    desktop.wait_for_title("*picture.png");
    desktop.xdotool("key ctrl+s");
    desktop.wait_for_title("picture.png");
    assert_eq!(desktop.folder.read("picture.png"), desktop.folder.read("expected.png"));

    // With no pause at all between the keys, and another angle than the wizard starts with.
    desktop
        .folder
        .run("rotate picture.png expected.png --angle -12 --method paint --background white")
        .succeeds();
    desktop.xdotool("key --delay 0 ctrl+r minus 1 2 ctrl+Return ctrl+s ctrl+q");
    wait_until("it has quit", || program.0.try_wait().unwrap().is_some());
    assert_eq!(desktop.folder.read("picture.png"), desktop.folder.read("expected.png"));
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn work_survives_the_close_button_and_a_kill() {
    let desktop = Desktop::new();
    desktop.folder.save("work.png", &flat(50, 40, "red"));
    let mut program = desktop.start(&["work.png"], "work.png");
    desktop.xdotool("key ctrl+i");
    desktop.wait_for_title("*work.png");
    desktop.xdotool("key alt+F4");
    let slots = || {
        std::fs::read_dir(desktop.folder.path("state/shearpaint/recovery")).into_iter().flatten().flatten()
    };
    wait_until("a copy is on disk", || slots().any(|slot| slot.path().join("picture.png").exists()));
    sleep(Duration::from_secs(1));
    assert!(program.0.try_wait().unwrap().is_none());
    drop(program);

    let _program = desktop.start(&[], "Untitled");
    desktop.xdotool("key Return");
    desktop.wait_for_title("*work.png");
    desktop.xdotool("key ctrl+s");
    desktop.wait_for_title("work.png");
    assert_eq!(desktop.folder.picture("work.png"), flat(50, 40, "cyan"));
    wait_until("the copy is gone", || slots().count() == 0);
}

#[test]
#[ignore = "needs Xvfb, openbox, xdotool and xclip"]
fn the_clipboard_carries_twelve_noisy_megapixels_with_their_alpha_both_ways() {
    let desktop = Desktop::new();
    let picture = noise(4000, 3000, true);
    desktop.folder.save("given.png", &picture);
    let _program = desktop.start(&[], "Untitled");
    let _owner = desktop.offer("image/png", "given.png");
    desktop.xdotool("key ctrl+shift+v");
    desktop.wait_for_title("*Untitled");
    desktop.xdotool("key ctrl+i ctrl+c");
    let inverted = |p: &Rgba| if p.a == 0 { *p } else { Rgba::new(!p.r, !p.g, !p.b, p.a) };
    let expected: Vec<Rgba> = picture.pixels().iter().map(inverted).collect();
    desktop.wait_for_copy(|copied| copied.pixels() == expected);
}

#[test]
#[ignore = "needs Xvfb, openbox, xdotool and ImageMagick"]
fn the_canvas_shows_a_wide_gamut_picture_in_its_right_colours() {
    let desktop = Desktop::new();
    let adobe = moxcms::ColorProfile::new_adobe_rgb().encode().unwrap();
    desktop.folder.write(
        "wide.png",
        crate::made::png(&flat(300, 200, "#c83232"), |info| info.icc_profile = Some(adobe.into())),
    );
    let _program = desktop.start(&["wide.png"], "wide.png");
    let in_srgb = |pixel: &&Rgba| {
        [(pixel.r, 0xe7), (pixel.g, 0x2e), (pixel.b, 0x2e)]
            .iter()
            .all(|(got, expected)| got.abs_diff(*expected) <= 2)
    };
    wait_until("the picture is on screen in sRGB", || {
        desktop.screen().pixels().iter().filter(in_srgb).count() >= 300 * 200
    });
}

#[test]
#[ignore = "needs Xvfb, openbox, xdotool and xclip"]
fn a_jpeg_or_a_copied_file_is_pasted_and_the_recipe_for_paint_is_copied() {
    let desktop = Desktop::new();
    desktop.folder.save("a photo.jpg", &gradient(90, 60));
    let photo = desktop.folder.picture("a photo.jpg");
    desktop.folder.write("list", format!("file://{}/a%20photo.jpg\r\n", desktop.folder.root().display()));
    for (media_type, name) in [("image/jpeg", "a photo.jpg"), ("text/uri-list", "list")] {
        let _ = std::fs::remove_dir_all(desktop.folder.path("state"));
        let _program = desktop.start(&[], "Untitled");
        let _owner = desktop.offer(media_type, name);
        desktop.xdotool("key ctrl+shift+v ctrl+c");
        desktop.wait_for_copy(|copied| *copied == photo);
        desktop.xdotool("key ctrl+r 2 0 ctrl+shift+c");
        let expected = desktop.folder.run("plan 20 --size 90x60").succeeds().out;
        wait_until("the instructions are on the clipboard", || {
            desktop.pasted("UTF8_STRING") == expected.as_bytes()
        });
    }
}
