//! Files of more than one picture.

use super::Dropped;

/// The most frames or pages that a file may have.
pub const MAX_PAGES: usize = 10_000;

/// How a file's pictures belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// What is lost when only the first is taken.
    pub fn rest(self) -> Option<Dropped> {
        match self {
            Self::Single => None,
            Self::Pages => Some(Dropped::Pages),
            Self::Animation { .. } => Some(Dropped::Frames),
        }
    }
}

/// For how long a frame shows: so many parts of a second, and how many parts a second has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delay(pub u32, pub u32);

impl Delay {
    /// The nearest whole number of such parts of a second.
    pub fn in_parts(self, parts_a_second: u32) -> u64 {
        (u64::from(self.0) * u64::from(parts_a_second) + u64::from(self.1 / 2)) / u64::from(self.1.max(1))
    }
}
