//! The window. Widgets draw the editor's state and pass on what the person does.

mod app;
mod canvas;
mod clipboard;
#[cfg(target_os = "linux")]
mod desktop_theme;
mod dialogs;
mod focus;
mod keyboard;
mod keys;
mod menus;
mod panels;
mod picker;
mod queue;
#[cfg(test)]
mod tests;
mod texture;
mod theme;
mod toolbox;
mod widgets;
mod wizard;

use std::path::PathBuf;

use crate::editor::{Action, Command, Services, Workers};
use crate::file::{Folders, Settings};
pub use app::App;

/// What the widgets ask of the editor in one frame.
type Actions = Vec<Action>;

/// Fits a screen of 1920×1080 at a display scale of 2.
const LEAST_SIZE: [f32; 2] = [870.0, 500.0];
const USUAL_SIZE: [f32; 2] = [1240.0, 780.0];

/// Opens the window, on `file` if given, and returns when it is closed.
pub fn run(file: Option<PathBuf>) -> Result<(), String> {
    const WITHOUT: &str = "The plan, rotate, apply and replay commands need none: see --help";
    let named = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos")))
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(named)
    {
        return Err(format!(
            "there is no display to open a window on: set DISPLAY or WAYLAND_DISPLAY. {WITHOUT}"
        ));
    }
    let folders = Folders::of_user();
    let size = folders.as_ref().and_then(|folders| Settings::load(folders).window_size);
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("shearpaint")
        .with_title("Shear Paint")
        .with_inner_size(size.unwrap_or(USUAL_SIZE))
        .with_min_inner_size(LEAST_SIZE)
        .with_icon(
            eframe::icon_data::from_png_bytes(include_bytes!("../../assets/shearpaint.png"))
                .unwrap_or_default(),
        );
    // Dithering would put noise on the picture's own pixels. eframe's own Ctrl+V would decode a
    // pasted picture on this thread, and say nothing when it could not.
    let options = eframe::NativeOptions {
        viewport,
        dithering: false,
        clipboard_shortcuts: false,
        ..Default::default()
    };
    let start = |creation: &eframe::CreationContext<'_>| {
        let sample = crate::file::open_bytes(include_bytes!("../../assets/sample.png"))?.picture;
        let ctx = creation.egui_ctx.clone();
        let workers = Workers::threads(move || ctx.request_repaint());
        let mut app = App::new(
            &creation.egui_ctx,
            sample,
            Services { workers, clipboard: clipboard::of_system(), folders },
        );
        #[cfg(target_os = "linux")]
        desktop_theme::follow(&creation.egui_ctx);
        if let Some(path) = file {
            app.send(Command::OpenPath(path));
        }
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native("shearpaint", options, Box::new(start)).map_err(|error| {
        // The window system's errors begin with a place in its own source.
        let cause = error.to_string();
        let cause = cause
            .rsplit_once(".rs:")
            .and_then(|(_, rest)| rest.split_once(' '))
            .map_or(&*cause, |(_, rest)| rest);
        format!("cannot open a window ({cause}): it needs a working display with OpenGL. {WITHOUT}")
    })
}
