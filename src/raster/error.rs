//! The errors of making a picture and of reading a value that someone typed.

use super::Size;
use super::layer::{MAX_LAYER_PIXELS, MAX_LAYERS};

/// Why a picture could not be made.
///
/// ```
/// # use shearpaint::*;
/// let result = Picture::filled(Size::new(200_000, 1), Rgba::WHITE);
/// assert!(matches!(result, Err(Error::TooLarge { width: 200_000, .. })));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The picture would be past [`Size::MAX_SIDE`] or [`Size::MAX_PIXELS`].
    #[error(
        "the picture would be {width}×{height} px, and the limit is {} megapixels and {} px a side",
        Size::MAX_PIXELS / 1_000_000,
        Size::MAX_SIDE
    )]
    TooLarge {
        /// The width it would have.
        width: u64,
        /// The height it would have.
        height: u64,
    },
    /// The picture would have a width or a height of 0.
    #[error("a picture needs a width and a height of at least 1 px")]
    Empty,
    /// A buffer does not hold four bytes for each pixel.
    #[error("a {size} picture needs {} bytes of RGBA, and {actual} were given", 4 * size.area())]
    WrongLength {
        /// The size that the picture was to have.
        size: Size,
        /// The buffer's length in bytes.
        actual: usize,
    },
    /// The system refused the memory.
    #[error("not enough memory: {} MB more are needed", bytes.div_ceil(1_000_000))]
    OutOfMemory {
        /// The size of the refused request.
        bytes: u64,
    },
    /// The work was stopped on request.
    #[error("cancelled")]
    Cancelled,
    /// A picture would have more than 1,000 layers, or they would have more than 1,000 megapixels together.
    #[error(
        "the picture would have {count} layers of {size}, and the limit is {MAX_LAYERS} layers and {} megapixels in all",
        MAX_LAYER_PIXELS / 1_000_000
    )]
    TooManyLayers {
        /// How many layers it would have.
        count: usize,
        /// The size of each.
        size: Size,
    },
}

/// Text or a number that is not a valid value. The message names the value and what is expected.
///
/// ```
/// # use shearpaint::*;
/// let error: ParseError = "steep".parse::<Angle>().unwrap_err();
/// assert!(error.to_string().contains("is not an angle"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(pub(crate) String);

impl ParseError {
    /// Quotes what someone typed so that it fits in a message of one line.
    pub(crate) fn quote(text: &str) -> String {
        const LONGEST: usize = 40;
        let mut shown: String =
            text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
        if text.chars().nth(LONGEST).is_some() {
            shown.push('…');
        }
        format!("\"{shown}\"")
    }
}
