//! Transforms of a whole page: a picture together with what its file says about it, such as its
//! resolution and its palette. The window and the command line both go through here, so that they
//! give the same result.

mod rotation;

pub use rotation::{PageRotation, RotatedPage, RotationGoal};
