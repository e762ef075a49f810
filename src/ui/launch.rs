//! Opening the window, and saying so visibly when that cannot be done.

use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use winit::dpi::{LogicalSize, PhysicalPosition};

use super::{App, clipboard};
use crate::editor::{Command, EarlyOpening, Services, Workers};
use crate::file::{Folders, Settings};

/// Fits a screen of 1920×1080 at a display scale of 2.
pub(super) const LEAST_SIZE: [f32; 2] = [870.0, 500.0];
const USUAL_SIZE: [f32; 2] = [1240.0, 780.0];
/// What a screen must have besides the window: its frame, and the desktop's bars.
const SURROUND: [f32; 2] = [24.0, 104.0];
const NO_DISPLAY_NEEDED: &str = "The subcommands, such as rotate, need none: see --help";

/// Opens the window, on `file` if given, and returns when it is closed.
pub fn run(file: Option<PathBuf>) -> Result<(), String> {
    let named = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos")))
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(named)
    {
        return Err(format!(
            "there is no display to open a window on: set DISPLAY or WAYLAND_DISPLAY. {NO_DISPLAY_NEEDED}"
        ));
    }
    let mut opened = false;
    let cause = match catch_unwind(AssertUnwindSafe(|| show(file, &mut opened))) {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(error)) => error.to_string(),
        // eframe panics where the driver offers it no way to draw.
        Err(panic) => {
            let words =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            words.unwrap_or("an unknown fault").into()
        }
    };
    let cause = plain(&cause);
    let message = if opened {
        format!("the window had to close ({cause}). Any unsaved work is offered back at the next start")
    } else {
        format!(
            "cannot open a window ({cause}): it needs a working display with OpenGL 2 or later. {NO_DISPLAY_NEEDED}"
        )
    };
    // Started from a menu, it has no console that anyone reads.
    if !std::io::stderr().is_terminal() {
        let words = format!("{}{}.", message[..1].to_uppercase(), &message[1..]);
        rfd::MessageDialog::new()
            .set_level(rfd::MessageLevel::Error)
            .set_title("Shear Paint")
            .set_description(words)
            .show();
    }
    Err(message)
}

/// The window system's errors may begin with a place in its own source, or go on to list a structure.
fn plain(cause: &str) -> &str {
    let cause =
        cause.rsplit_once(".rs:").and_then(|(_, rest)| rest.split_once(' ')).map_or(cause, |(_, rest)| rest);
    cause.split_once('{').and_then(|(words, _)| words.rsplit_once(':')).map_or(cause, |(words, _)| words)
}

/// Runs the window until it closes. `opened` is set once it has appeared.
fn show(file: Option<PathBuf>, opened: &mut bool) -> eframe::Result {
    #[cfg(target_os = "macos")]
    super::macos::listen();
    let context = Arc::new(OnceLock::<egui::Context>::new());
    let to_wake = context.clone();
    // Work that ends before there is a window is found by its first frame.
    let workers = Workers::threads(move || {
        if let Some(context) = to_wake.get() {
            context.request_repaint();
        }
    });
    let opening = file.map(|path| (EarlyOpening::start(path.clone(), &workers), path));
    let folders = Folders::of_user();
    let size = folders.as_ref().and_then(|folders| Settings::load(folders).window_size).unwrap_or(USUAL_SIZE);
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("shearpaint")
        .with_title("Shear Paint")
        .with_inner_size(size)
        .with_min_inner_size(LEAST_SIZE)
        .with_icon(
            eframe::icon_data::from_png_bytes(include_bytes!("../../assets/shearpaint.png"))
                .unwrap_or_default(),
        );
    // Dithering would put noise on the picture's own pixels. The clipboard's keys are in our own table.
    let options = eframe::NativeOptions {
        viewport,
        dithering: false,
        clipboard_shortcuts: false,
        run_and_return: true,
        ..Default::default()
    };
    let mut clipboard_thread = None;
    let start = |creation: &eframe::CreationContext<'_>| {
        if let Some(window) = creation.winit_window() {
            fit_on_screen(window, size);
        }
        let sample = crate::file::open_bytes(include_bytes!("../../assets/sample.png"))?.picture;
        context.get_or_init(|| creation.egui_ctx.clone());
        let clipboard = clipboard::of_system(creation, &mut clipboard_thread);
        let mut app = App::new(
            &creation.egui_ctx,
            sample,
            Services { workers, clipboard, viewer: Arc::new(super::viewer::show), folders },
        );
        app.editor.mark_as_sample();
        app.picker.parent = creation.winit_window().cloned();
        #[cfg(target_os = "linux")]
        super::desktop_theme::follow(&creation.egui_ctx);
        if let Some((opening, path)) = opening {
            app.editor.expect_to_open(opening);
            app.send(Command::OpenPath(path));
        }
        *opened = true;
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native("shearpaint", options, Box::new(start))
}

/// The wanted size of the window, cut down to what the screen has room for. All are in points.
fn fitted(wanted: [f32; 2], screen: [f32; 2]) -> [f32; 2] {
    [0, 1].map(|i| wanted[i].min(screen[i] - SURROUND[i]).max(LEAST_SIZE[i]))
}

/// Sizes the window before it is first shown. One that had to shrink is also put where all of it shows.
fn fit_on_screen(window: &winit::window::Window, wanted: [f32; 2]) {
    let Some(monitor) = window.current_monitor().or_else(|| window.available_monitors().next()) else {
        return;
    };
    let scale = monitor.scale_factor();
    let corner = monitor.position();
    let screen: [f32; 2] = monitor.size().to_logical::<f32>(scale).into();
    let size = fitted(wanted, screen);
    if size != wanted && screen[0] > 0.0 {
        let _ = window.request_inner_size(LogicalSize::<f32>::from(size));
        let left = (f64::from(screen[0] - size[0] - SURROUND[0] / 2.0).max(0.0) / 2.0 * scale) as i32;
        window.set_outer_position(PhysicalPosition::new(corner.x + left, corner.y + 4));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_to_start_is_told_without_the_insides_of_a_library() {
        assert_eq!(plain("os error at src/linux/mod.rs:765: no display: refused"), "no display: refused");
        assert_eq!(plain("Found no configs: Template { depth: 0 }. Error: not found"), "Found no configs");
    }

    #[test]
    fn the_first_window_leaves_room_for_its_title_and_a_taskbar() {
        assert_eq!(fitted(USUAL_SIZE, [1366.0, 768.0]), [1240.0, 664.0]);
        assert_eq!(fitted(USUAL_SIZE, [1920.0 / 1.5, 1080.0 / 1.5]), [1240.0, 616.0]);
        assert_eq!(fitted(USUAL_SIZE, [1920.0, 1080.0]), USUAL_SIZE);
    }
}
