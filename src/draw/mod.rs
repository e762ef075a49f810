//! Which pixels a line, a shape, a fill or some text covers.

mod coat;
mod flood;
mod fonts;
mod region;
mod shapes;
mod text;
mod tip;

pub use coat::{Coat, Run, inked};
pub use flood::flood;
pub use fonts::{Fonts, TextStyle};
pub use region::{Region, Span};
pub use shapes::{Figure, Pen};
pub use text::{Caret, TextBox, TextKey};
pub use tip::{Tip, TipShape};
