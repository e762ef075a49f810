//! What reading and writing OpenRaster share. Such a file is a zip with a PNG for each layer, and a list of
//! them in `stack.xml`. The zip and the PNGs are handled in `decode::ora` and `encode::ora`.

mod groups;
mod parse;
mod print;

use super::blend_names::operator_name;
use super::{Cause, Dropped};
use crate::raster::{LayerStyle, Point, Size};
pub use groups::StackItem;
pub use print::{has_unstorable_name, print_stack};

/// The first entry of the zip, and what it holds.
pub const TYPE_ENTRY: &str = "mimetype";
pub const MEDIA_TYPE: &[u8] = b"image/openraster";
pub const STACK_ENTRY: &str = "stack.xml";
pub const MERGED_ENTRY: &str = "mergedimage.png";
pub const THUMBNAIL_ENTRY: &str = "Thumbnails/thumbnail.png";
/// The most bytes that `stack.xml` may have, which leaves 4 KB for each of the most layers.
const LONGEST_STACK: u64 = 4_000_000;

/// Fails if `stack.xml` may not have so many bytes.
pub fn check_stack_length(bytes: u64) -> Result<(), Cause> {
    if bytes > LONGEST_STACK {
        return Err(Cause::PastLimit(format!(
            "its list of layers is longer than {} MB",
            LONGEST_STACK / 1_000_000
        )));
    }
    Ok(())
}

/// All that `stack.xml` says.
pub struct LayerStack {
    pub size: Size,
    pub dpi: Option<[f64; 2]>,
    /// The layers of every group, the bottom one first.
    pub layers: Vec<LayerEntry>,
    /// How they are grouped, the bottom item first.
    pub items: Vec<StackItem>,
    /// What it has that a page's layers cannot.
    pub dropped: Vec<Dropped>,
}

/// One layer as `stack.xml` lists it.
pub struct LayerEntry {
    /// The name of its PNG in the zip.
    pub source: String,
    /// Where the top left of that PNG lies on the canvas.
    pub origin: Point,
    pub style: LayerStyle,
}
