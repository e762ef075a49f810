//! A plan as something to watch: where the picture is at each moment, and its pixels at each step.

mod animation;
mod palette;
mod timeline;

pub use animation::{export_gif, export_steps, step_files};
pub use timeline::{Pose, Replay, StagePlace, Still};
