//! The main job in the real window on each desktop, which must give the same pixels on all of them.
//! `.ci/platforms` installs what this needs and runs it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use shearpaint::{Picture, Rgba, Size};

use crate::display::{Desktop, Running};
use crate::support::*;

/// Tells on screen that the picture is open.
const SIGN: Rgba = Rgba::new(10, 200, 130, 255);

impl Desktop {
    fn wait_for_screen(&self, what: &str, shows: impl Fn(&Picture) -> bool) {
        wait_until(what, || {
            assert!(
                self.command("import").args(["-window", "root", "screen.png"]).status().unwrap().success()
            );
            shows(&self.folder.picture("screen.png"))
        });
        sleep(Duration::from_secs(1));
    }

    fn holds(&self, name: &str, expected: &Picture) -> bool {
        shearpaint::open(self.folder.path(name)).is_ok_and(|opened| opened.picture == *expected)
    }
}

fn count(picture: &Picture, colour: Rgba) -> usize {
    picture.pixels().iter().filter(|&&pixel| pixel == colour).count()
}

/// Opens, replays, applies, saves, copies and pastes, and recovers after a kill.
fn do_the_main_job(desktop: &Desktop, program: impl Fn() -> Command, recovery: &Path) -> Running {
    let speckled = noise(240, 160, true);
    let pixel = |x: u32, y: u32| {
        let speck = speckled.pixels()[(y * 240 + x) as usize];
        if x < 100 { SIGN } else { Rgba { a: speck.a.max(1), ..speck } }
    };
    desktop.folder.save("picture.png", &Picture::from_fn(Size::new(240, 160), pixel).unwrap());
    desktop.folder.run("rotate picture.png turned.png --angle 25 --method paint").succeeds();
    let mut expected = desktop.folder.picture("turned.png");

    let running = Running(program().arg("picture.png").spawn().unwrap());
    desktop.wait_for_screen("the picture is open", |screen| count(screen, SIGN) > 10_000);
    desktop.xdotool("key --delay 200 ctrl+r 2 5 Return");
    sleep(Duration::from_secs(3));
    desktop.xdotool("key --delay 200 ctrl+Return ctrl+s");
    wait_until("the turned picture is saved", || desktop.holds("picture.png", &expected));

    // Only the clipboard can bring the picture back after it is cleared.
    desktop.xdotool("key --delay 300 ctrl+c ctrl+shift+n ctrl+v Escape ctrl+i");
    for pixel in expected.pixels_mut().iter_mut().filter(|pixel| pixel.a > 0) {
        *pixel = Rgba::new(!pixel.r, !pixel.g, !pixel.b, pixel.a);
    }
    let copies = || {
        std::fs::read_dir(recovery)
            .into_iter()
            .flatten()
            .flatten()
            .map(|slot| slot.path().join("picture.png"))
    };
    wait_until("a copy of the latest work is on disk", || {
        copies().any(|copy| desktop.holds(copy.to_str().unwrap(), &expected))
    });
    drop(running);
    let inverted_sign = Rgba::new(!SIGN.r, !SIGN.g, !SIGN.b, 255);
    desktop.wait_for_screen("the window is gone", |screen| count(screen, inverted_sign) == 0);

    let bare = desktop.folder.picture("screen.png");
    let running = Running(program().spawn().unwrap());
    let colours = |screen: &Picture| screen.pixels().iter().collect::<std::collections::HashSet<_>>().len();
    desktop.wait_for_screen("the question is asked", |screen| colours(screen) > colours(&bare) + 200);
    desktop.xdotool("key Return");
    desktop.wait_for_screen("the work is back", |screen| count(screen, inverted_sign) > 10_000);
    desktop.xdotool("key ctrl+s");
    wait_until("the recovered picture is saved", || desktop.holds("picture.png", &expected));
    wait_until("the copy is gone", || copies().count() == 0);
    running
}

fn quit(desktop: &Desktop, mut running: Running) {
    desktop.xdotool("key ctrl+q");
    wait_until("it has quit", || running.0.try_wait().unwrap().is_some());
    assert!(running.0.wait().unwrap().success());
}

#[test]
#[ignore = "needs Xvfb, openbox, xdotool and ImageMagick"]
fn on_x11() {
    let desktop = Desktop::new();
    let recovery = desktop.folder.path("state/shearpaint/recovery");
    quit(&desktop, do_the_main_job(&desktop, || desktop.command(PROGRAM), &recovery));
}

#[test]
#[ignore = "needs Weston and wl-clipboard"]
fn under_weston() {
    let desktop = Desktop::new();
    let mut weston = desktop.command("weston");
    weston.args([
        "--backend=x11-backend.so",
        "--use-pixman",
        "--socket=compositor",
        "--no-config",
        "--width=1366",
        "--height=768",
    ]);
    let _weston =
        Running(weston.env("XDG_RUNTIME_DIR", desktop.folder.root()).stderr(Stdio::null()).spawn().unwrap());
    wait_until("Weston runs", || desktop.xdotool("getactivewindow getwindowname").contains("Weston"));
    let client = |program| {
        let mut command = desktop.command(program);
        command
            .env_remove("DISPLAY")
            .env("XDG_RUNTIME_DIR", desktop.folder.root())
            .env("WAYLAND_DISPLAY", "compositor");
        command
    };
    let running =
        do_the_main_job(&desktop, || client(PROGRAM), &desktop.folder.path("state/shearpaint/recovery"));

    // Another program takes a picture from it, and then text.
    let pasted =
        |media_type| client("wl-paste").args(["--no-newline", "--type", media_type]).output().unwrap().stdout;
    desktop.xdotool("key ctrl+c sleep 1");
    desktop.folder.write("pasted.png", pasted("image/png"));
    let saved = desktop.folder.picture("picture.png");
    assert_eq!(desktop.folder.picture("pasted.png"), saved);
    desktop.xdotool("sleep 1 key --delay 300 ctrl+r ctrl+shift+c Escape sleep 1");
    assert!(pasted("text/plain").starts_with(format!("To rotate a {} picture", saved.size()).as_bytes()));
    sleep(Duration::from_secs(1));
    quit(&desktop, running);
}

#[test]
#[ignore = "needs Wine, its WINEPREFIX, and a build for Windows in SHEARPAINT_EXE"]
fn under_wine() {
    let (desktop, variable) = (Desktop::new(), |name| PathBuf::from(std::env::var_os(name).unwrap()));
    let users = std::fs::read_dir(variable("WINEPREFIX").join("drive_c/users")).unwrap().flatten();
    let data = users.map(|user| user.path().join("AppData")).find(|data| data.exists()).unwrap();
    for folder in ["Local/shearpaint", "Roaming/shearpaint"] {
        let _ = std::fs::remove_dir_all(data.join(folder));
    }
    let program = || {
        let mut command = desktop.command("wine");
        command.arg(variable("SHEARPAINT_EXE"));
        command
    };
    quit(&desktop, do_the_main_job(&desktop, program, &data.join("Local/shearpaint/data/recovery")));
}
