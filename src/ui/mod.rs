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
mod launch;
mod layers;
#[cfg(target_os = "macos")]
mod macos;
mod menus;
mod pages;
mod panels;
mod picker;
mod queue;
#[cfg(test)]
mod tests;
mod texture;
mod theme;
mod thumbnails;
mod toolbox;
mod viewer;
mod widgets;
mod wizard;

use crate::editor::Action;
pub use app::App;
pub use launch::run;

/// What the widgets ask of the editor in one frame.
type Actions = Vec<Action>;
