//! Steps, recipes, the planner that finds them and the kernels that draw them.

mod angle;
mod instructions;
mod matrix;
mod method;
mod operation;
mod parse;
mod picture_kind;
mod pixel_error;
mod plan;
mod planner;
mod recipe;
mod render;
mod rotation;
mod step;
#[cfg(test)]
mod tests;
mod tilt;

pub use angle::Angle;
pub use instructions::{drift_text, instructions};
pub use matrix::Matrix;
pub use method::Method;
pub use operation::Operation;
pub use parse::{parse_size, parse_whole};
pub use picture_kind::PictureKind;
pub use pixel_error::pixel_error;
pub use plan::Plan;
pub use planner::{Options as RecipeOptions, ShearCount, Shears};
pub use recipe::Recipe;
pub use render::Chain;
pub use rotation::{Canvas, Rotation, Supersample};
pub use step::{Axis, Percent, Scaling, SkewAngle, Step, Turn};
pub use tilt::{GREATEST_TILT, Tilt, USUAL_TILT, straightening_angle};
