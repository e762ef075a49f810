//! Straight-alpha RGBA pixels, their geometry and their limits.
//!
//! Everything works on a [`Picture`] of 8 bits a channel. Transforms can draw a [`DeepPicture`] of 16 too.

mod colour;
mod deep;
mod error;
mod geometry;
mod layer;
mod picture;
mod pixel;
mod progress;
mod reduce;
mod storage;

pub use colour::{ColourSum, Rgba};
pub use deep::DeepPicture;
pub use error::{Error, ParseError};
pub use geometry::{Point, Position, Rect, Size};
pub use layer::{
    BlendMode, Layer, LayerOpacity, LayerStyle, MAX_LAYER_PIXELS, MAX_LAYERS, check_layers, flatten,
    lay_bands,
};
pub use picture::Picture;
pub use pixel::{Pixel, PixelBuffer};
pub use progress::Progress;
pub use storage::{check_memory, discard, fill_while_prefaulting, prefer_huge_pages, zeroed_bytes};
