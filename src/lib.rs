//! Rotation by shears: the library behind the Shear Paint editor.
//!
//! Three shears make a rotation. A [`Rotation`] carries them out in one of four ways (see
//! [`Method`]), and a [`Recipe`] holds the whole-degree steps that do the same in classic MS Paint.
//! Positive angles are clockwise.
//!
//! ```
//! use shearpaint::{Method, Picture, Rgba, Rotation, SaveOptions, Size};
//!
//! let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
//! let rotation = Rotation::new("30".parse()?).method(Method::Pixel);
//! let turned = rotation.apply(&picture, Rgba::TRANSPARENT)?;
//!
//! // No pixel is lost or doubled.
//! assert_eq!(turned.pixels().iter().filter(|&&pixel| pixel == Rgba::BLACK).count(), 40 * 30);
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("turned.png");
//! shearpaint::save(&path, &turned, &Default::default(), &SaveOptions::default())?;
//! assert_eq!(shearpaint::open(&path)?.picture, turned);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
pub use file::{
    Delay, Dropped, FileError, FileErrorKind, Format, Metadata, Opened, Page, PageReader, PageWriter,
    Quality, SaveOptions, Series, open, open_bytes, save, save_to_bytes,
};
pub use raster::{Error, ParseError, Picture, Progress, Rgba, Size};
pub use transform::{
    Angle, Axis, Canvas, Method, Percent, Pivot, Recipe, Rotation, Scaling, ShearCount, Shears, SkewAngle,
    Step, Supersample, Turn, straightening_angle,
};

/// For the benchmark and the packages only. It may change at any time.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::cli::Arguments;
    pub use crate::editor::{Action, Clipboard, Command, Services, Workers};
    pub use crate::file::Folders;
    pub use crate::raster::Progress;
    pub use crate::tools::{Filling, Handle};
    pub use crate::ui::App;
}

/// Runs the `shearpaint` program on this process's arguments, and returns its exit status.
#[cfg(feature = "cli")]
pub fn run() -> std::process::ExitCode {
    process::prepare();
    #[cfg(feature = "gui")]
    let open_window = ui::run;
    #[cfg(not(feature = "gui"))]
    let open_window = |_| Err("this build has no window, which needs the `gui` feature: see --help".into());
    cli::run(open_window)
}
