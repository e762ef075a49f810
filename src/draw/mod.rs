//! Which pixels a line, a shape, a fill or some text covers.

mod convex;
mod flood;
mod fonts;
mod frame;
mod letters;
mod mosaic;
mod overlay;
mod region;
mod shapes;
mod text;
mod tip;

pub use flood::flood;
pub use fonts::{Alignment, Fonts, TextStyle};
pub use frame::{Frame, corner_positions};
pub use mosaic::mosaic;
pub use overlay::{Overlay, PaintRun, inked};
pub use region::{Region, Span};
pub use shapes::{Arrowheads, Corners, Figure, Pen, distance_to_segment};
pub use text::{Caret, Edges, TextBox, TextKey};
pub use tip::{Tip, TipShape};
