//! A plan as something to watch: where the picture is at each moment, and its pixels at each step.
//!
//! [`Replay`] holds the geometry, which the window and the exported GIF both draw from.

mod close_up;
mod export;
mod gif_frames;
mod guide_pixels;
mod guides;
mod palette;
mod reasons;
mod stage;
#[cfg(test)]
mod tests;
mod timeline;

pub use close_up::CloseUp;
pub use export::{ExportOptions, encode_gif, export_gif, step_files, write_steps};
pub use guides::Guide;
pub use stage::{StageMap, StagePosition};
pub use timeline::{Pose, Replay, Still};

/// Degrees rounded to at most `decimals` places, with no trailing zeros.
fn degrees_text(degrees: f64, decimals: i32) -> String {
    let scale = 10_f64.powi(decimals);
    // Adding zero turns a negative zero into a plain one.
    format!("{}°", (degrees * scale).round() / scale + 0.0)
}
