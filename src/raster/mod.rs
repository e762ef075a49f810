//! Straight-alpha RGBA8 pixels, their geometry and their limits.

mod colour;
mod error;
mod geometry;
mod picture;
mod progress;
mod reduce;
mod storage;

pub use colour::{ColourSum, Rgba};
pub use error::{Error, ParseError};
pub use geometry::{Point, Position, Rect, Size};
pub use picture::Picture;
pub use progress::Progress;
pub use storage::{check_memory, discard, zeroed_bytes};
