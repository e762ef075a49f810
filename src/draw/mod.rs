//! Which pixels a line, a shape, a fill or some text covers.

mod flood;
mod region;
mod shapes;
mod text;
mod tip;

pub use flood::flood;
pub use region::{Region, Span};
pub use shapes::{Figure, Pen};
pub use text::{Caret, Fonts, TextBox, TextKey, TextStyle};
pub use tip::{Tip, TipShape};
