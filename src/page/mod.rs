//! Transforms of a whole page: a picture together with what its file says about it, such as its
//! resolution and its palette. The window and the command line both go through here, so that they
//! give the same result.

mod drawing;
mod layers;
mod rotation;
mod spin;

pub use drawing::{PageRef, TransformedPage};
pub use layers::{decide_scaling, transform_layers};
pub use rotation::{PageRotation, RotationGoal};
pub use spin::{SpinExport, SpinLayout};
