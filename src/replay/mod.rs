//! A plan as something to watch: where the picture is at each moment, and its pixels at each step.

mod animation;
mod close_up;
mod guides;
mod palette;
mod reasons;
mod sketching;
#[cfg(test)]
mod tests;
mod timeline;

pub use animation::{ExportOptions, export_gif, export_steps, step_files};
pub use close_up::CloseUp;
pub use guides::Guide;
pub use timeline::{Pose, Replay, StagePosition, Still};
