//! Files of more than one picture.

use std::time::Duration;

use super::{Dropped, Format};

/// The most frames or pages that a file may have.
pub const MAX_PAGES: usize = 10_000;

/// How a file's pictures belong together.
///
/// Needs the `files` feature.
///
/// ```
/// use shearpaint::{PageReader, Series};
///
/// assert_eq!(PageReader::from_bytes(b"P2 1 1 255 0 ")?.series(), Series::Single);
/// # Ok::<(), shearpaint::FileError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Series {
    /// There is only one.
    Single,
    /// They are the pages of a document.
    Pages,
    /// They are the frames of an animation.
    Animation {
        /// How many times it is played, or 0 for ever.
        plays: u32,
    },
}

impl Series {
    /// What the person calls one of the pictures, at the start of a sentence.
    pub(crate) fn capital_noun(self) -> &'static str {
        if matches!(self, Self::Animation { .. }) { "Frame" } else { "Page" }
    }

    /// Names some pictures at the start of a sentence, as in "Pages 2 and 5", if there are any. `indices` count from 0.
    pub(crate) fn name(self, indices: &[usize]) -> Option<String> {
        const MOST_NAMED: usize = 8;
        let noun = self.capital_noun();
        let numbers: Vec<String> = indices.iter().map(|index| (index + 1).to_string()).collect();
        Some(match &numbers[..] {
            [] => return None,
            [only] => format!("{noun} {only}"),
            [others @ .., last] if numbers.len() <= MOST_NAMED => {
                format!("{noun}s {} and {last}", others.join(", "))
            }
            _ => format!(
                "{noun}s {} and {} more",
                numbers[..MOST_NAMED].join(", "),
                numbers.len() - MOST_NAMED
            ),
        })
    }

    /// What is lost when only the first is taken.
    pub(crate) fn rest(self) -> Option<Dropped> {
        match self {
            Self::Single => None,
            Self::Pages => Some(Dropped::Pages),
            Self::Animation { .. } => Some(Dropped::Frames),
        }
    }
}

impl Format {
    /// Whether several pictures of `series` can be saved in it, as they are or as pages that become frames.
    pub(crate) fn takes(self, series: Series) -> bool {
        self.holds(series) || matches!(self, Self::Gif | Self::WebP)
    }
}

/// For how long a frame of an animation shows. It is an exact fraction of a second, as files store it.
///
/// Needs the `files` feature.
///
/// ```
/// use std::time::Duration;
///
/// assert_eq!(shearpaint::Delay::from_millis(40).duration(), Duration::from_millis(40));
/// ```
// The fields are so many parts of a second, and how many parts a second has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delay(pub(crate) u32, pub(crate) u32);

impl Delay {
    /// For how long a frame shows if nothing says.
    pub(crate) const USUAL: Self = Self(100, 1000);

    /// A delay of so many thousandths of a second.
    pub fn from_millis(milliseconds: u32) -> Self {
        Self(milliseconds, 1000)
    }

    /// Its length, to the nearest nanosecond.
    pub fn duration(self) -> Duration {
        Duration::from_nanos(self.in_parts(1_000_000_000))
    }

    /// The nearest whole number of such parts of a second.
    pub(crate) fn in_parts(self, parts_a_second: u32) -> u64 {
        (u64::from(self.0) * u64::from(parts_a_second) + u64::from(self.1 / 2)) / u64::from(self.1.max(1))
    }
}
