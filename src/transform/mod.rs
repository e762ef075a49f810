//! Steps, recipes, the planner that finds them and the kernels that draw them.
//!
//! A [`Recipe`] lists the [`Step`]s that classic Paint can do. An [`Operation`] is such a step, or a move
//! that only this program has. A [`Rotation`] is what someone asks for, and a [`Plan`] is the operations
//! that carry it out on a picture of one size. A [`Chain`] draws any list of operations.

mod angle;
mod instructions;
mod matrix;
mod method;
mod operation;
mod parse;
mod picture_kind;
mod pivot;
mod pixel_error;
mod plan;
mod planner;
mod recipe;
mod render;
mod rotation;
mod spin;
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
pub use pivot::Pivot;
pub use pixel_error::pixel_error;
pub use plan::Plan;
pub use planner::{RecipeOptions, ShearCount, Shears};
pub use recipe::Recipe;
pub use render::Chain;
pub use rotation::{Canvas, Rotation, Supersample};
pub use spin::Spin;
pub use step::{Axis, Percent, Scaling, SkewAngle, Step, Turn};
pub use tilt::{GREATEST_TILT, LineSegment, PageInk, Tilt, USUAL_TILT, straightening_angle};
