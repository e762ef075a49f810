//! Tests of steps, plans and kernels, with the helpers that they share.

mod deep;
mod dither;
mod pivot;
mod planner;
mod rotation;
mod smooth;
mod spin;
// Its figures and lettering come from `draw`.
#[cfg(feature = "cli")]
mod sprite;
mod steps;
mod text;
mod tilt;

use proptest::prelude::*;

use super::*;
use crate::raster::{Picture, Point, Rect, Rgba, Size};

const CLEAR: Rgba = Rgba::TRANSPARENT;

fn angle(degrees: f64) -> Angle {
    Angle::from_degrees(degrees).unwrap()
}

fn any_degrees() -> impl Strategy<Value = f64> {
    prop_oneof![-720.0..720.0, (-24..=24).prop_map(|step| f64::from(step) * 15.0), -2.0..2.0]
}

fn any_supersample() -> impl Strategy<Value = Supersample> {
    prop::sample::select(Supersample::ALL.to_vec())
}

fn any_method() -> impl Strategy<Value = Method> {
    prop::sample::select(Method::ALL.to_vec())
}

fn apply(picture: &Picture, recipe: &str) -> Picture {
    recipe.parse::<Recipe>().unwrap().apply(picture, CLEAR).unwrap()
}

fn rotate(picture: &Picture, degrees: f64, method: Method) -> Picture {
    Rotation::new(angle(degrees)).method(method).apply(picture, CLEAR).unwrap()
}

fn middle(picture: &Picture, size: Size) -> Picture {
    picture.cropped(Rect::at(picture.size().centre(size), size), CLEAR).unwrap()
}

/// A pixel's centre, from the picture's centre, with y up.
fn centred(point: Point, size: Size) -> [f64; 2] {
    let [width, height] = size.to_f64();
    [f64::from(point.x) + 0.5 - width / 2.0, height / 2.0 - f64::from(point.y) - 0.5]
}

/// Turns clockwise, written out so as not to depend on [`Matrix`].
fn turned([x, y]: [f64; 2], degrees: f64) -> [f64; 2] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [x * cos + y * sin, y * cos - x * sin]
}
