//! Files of more than one picture.

use super::Dropped;

/// The most frames or pages that a file may have.
pub const MAX_PAGES: usize = 10_000;

/// How a file's pictures belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Series {
    Single,
    Pages,
    /// It is played this many times, or for ever if that is 0.
    Animation {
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
    pub fn in_parts(self, parts_a_second: u32) -> u64 {
        (u64::from(self.0) * u64::from(parts_a_second) + u64::from(self.1 / 2)) / u64::from(self.1.max(1))
    }
}
