//! Rotation by shears: the library behind the Shear Paint editor.
//!
//! Three shears make a rotation. A [`Rotation`] carries them out in one of four ways (see
//! [`Method`]), and a [`Recipe`] holds the whole-degree steps that do the same in classic MS Paint.
//! Positive angles are clockwise.
//!
//! ```
//! use shearpaint::{Method, Picture, Rgba, Rotation, Size};
//!
//! let picture = Picture::from_rgba(Size::new(40, 30), vec![255; 40 * 30 * 4])?;
//! let rotation = Rotation::new("30".parse()?).method(Method::Pixel);
//! let turned = rotation.apply(&picture, Rgba::TRANSPARENT)?;
//!
//! // No pixel is lost or doubled.
//! assert_eq!(turned.pixels().iter().filter(|&&pixel| pixel == Rgba::WHITE).count(), 40 * 30);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | hand pixels in and out | [`Picture::from_rgba`] and [`Picture::into_rgba`] |
//! | rotate | [`Rotation`] |
//! | watch or cancel a rotation | [`Progress`] |
//! | plan, read or build Paint's steps | [`Rotation::recipe`], [`Recipe`] and [`Step`] |
//! | find how far a scan or a photo leans | [`straightening_angle`] |
//!
//! # Features
//!
//! All are on by default, and together they are the whole editor. Everything above needs none of them, so
//! a library should set `default-features = false`. An item that needs a feature says so.
//!
//! | Feature | Adds |
//! |---|---|
//! | `image` | Conversions between [`Picture`] and `image::RgbaImage`. |
//! | `files` | `open` and `save`, `open_bytes` and `save_to_bytes`, `PageReader` and `PageWriter`. Turns on `image`. |
//! | `heic`, `avif` | Opening those formats. Each turns on `files`. |
//! | `cli` | `run`, and the program with its subcommands. Turns on `files`. |
//! | `gui` | The program's window. Turns on `cli`. |

#![cfg_attr(feature = "internals", allow(missing_docs, reason = "what the benchmark reaches is not public"))]
#![cfg_attr(
    not(all(feature = "gui", feature = "heic", feature = "avif")),
    allow(dead_code, unused_imports, reason = "the build with every feature finds what nothing uses")
)]

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "gui")]
mod document;
#[cfg(feature = "cli")]
mod draw;
#[cfg(feature = "gui")]
mod editor;
#[cfg(feature = "files")]
mod file;
#[cfg(feature = "files")]
mod page;
#[cfg(feature = "cli")]
mod process;
mod raster;
#[cfg(feature = "cli")]
mod replay;
#[cfg(test)]
mod testing;
#[cfg(feature = "gui")]
mod tools;
mod transform;
#[cfg(feature = "gui")]
mod ui;
#[cfg(feature = "files")]
mod unique;

#[cfg(feature = "files")]
pub use file::{
    Delay, Dropped, FileError, FileErrorKind, Format, Metadata, Opened, Page, PageReader, PageWriter,
    Quality, SaveOptions, Series, open, open_bytes, save, save_to_bytes,
};
pub use raster::{Error, ParseError, Picture, Progress, Rgba, Size};
pub use transform::{
    Angle, Axis, Canvas, Method, Percent, Pivot, Recipe, Rotation, Scaling, ShearCount, Shears, SkewAngle,
    Step, Supersample, Turn, straightening_angle,
};

/// Has `cargo test` run the manual's examples.
#[cfg(all(doctest, feature = "files"))]
#[doc = include_str!("../docs/library.md")]
struct Manual;

/// For the benchmark and the packages only. It may change at any time.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::cli::Arguments;
    pub use crate::editor::{Action, Clipboard, Command, LayerCommand, Services, Workers};
    pub use crate::file::Folders;
    pub use crate::raster::{LayerOpacity, Progress};
    pub use crate::tools::{Filling, Handle};
    pub use crate::ui::App;
}

/// Runs the `shearpaint` program on this process's arguments, and returns its exit status.
///
/// Needs the `cli` feature, and for the window `gui`.
///
/// ```no_run
/// // It is not run here, because with no arguments it opens the window.
/// fn main() -> std::process::ExitCode {
///     shearpaint::run()
/// }
/// ```
#[cfg(feature = "cli")]
pub fn run() -> std::process::ExitCode {
    process::prepare();
    #[cfg(feature = "gui")]
    let open_window = ui::run;
    #[cfg(not(feature = "gui"))]
    let open_window = |_| Err("this build has no window, which needs the `gui` feature: see --help".into());
    cli::run(open_window)
}
