//! The finder on the kinds of picture that trouble such tools. Each is drawn already crooked, pixel by pixel,
//! so that its tilt owes nothing to our own rotation.

mod ink;
mod pages;
mod photos;

use super::*;

const INK: u8 = 20;
const PAPER: u8 = 245;

/// A grey picture whose level at each place, counted from the top left, is what `level` gives.
fn drawn(width: u32, height: u32, level: impl Fn(f64, f64) -> u8) -> Picture {
    let pixel = |x: u32, y: u32| grey(level(f64::from(x) + 0.5, f64::from(y) + 0.5));
    Picture::from_fn(Size::new(width, height), pixel).unwrap()
}

fn grey(level: u8) -> Rgba {
    Rgba::new(level, level, level, 255)
}

/// The same scene, turned clockwise about `centre`.
fn turned<T>(degrees: f64, centre: [f64; 2], scene: impl Fn(f64, f64) -> T) -> impl Fn(f64, f64) -> T {
    let (sin, cos) = degrees.to_radians().sin_cos();
    move |x, y| {
        let (x, y) = (x - centre[0], y - centre[1]);
        scene(centre[0] + x * cos + y * sin, centre[1] + y * cos - x * sin)
    }
}

/// A number from 0 to 1 that is the same all over one unit square, and unrelated to that of the next.
fn scattered(x: f64, y: f64) -> f64 {
    fastrand::Rng::with_seed((x.floor() as i64 * 100_003 + y.floor() as i64) as u64).f64()
}

/// As [`scattered`], but blending smoothly from one square to the next.
fn rolling(x: f64, y: f64) -> f64 {
    let blend = |from: f64, to: f64, place: f64| {
        let share = place - place.floor();
        from + (to - from) * share * share * (3.0 - 2.0 * share)
    };
    let along = |y| blend(scattered(x, y), scattered(x + 1.0, y), x);
    blend(along(y), along(y + 1.0), y)
}

/// Whether a place is inked by lines of made-up letters, `pitch` px apart, in a box that is given by its left,
/// top, right and bottom.
fn is_print(x: f64, y: f64, [left, top, right, bottom]: [f64; 4], pitch: f64) -> bool {
    if !(left..right).contains(&x) || !(top..bottom).contains(&y) {
        return false;
    }
    // A letter is 4 by 6 dots, in a cell of 5 by 10.
    let line = ((y - top) / pitch).floor();
    let dots_down = (y - top) / pitch * 10.0;
    let dots_across = (x - left) / pitch * 10.0 + 5.0 * scattered(line, -1.0);
    let is_space = scattered(dots_across / 5.0, line) < 0.17;
    dots_across % 5.0 < 4.0 && dots_down % 10.0 < 6.0 && !is_space && scattered(dots_across, dots_down) < 0.55
}

fn ink_if(is_inked: bool) -> u8 {
    if is_inked { INK } else { PAPER }
}

/// Checks that the picture is found to be turned clockwise by `degrees`.
#[track_caller]
fn assert_tilt(picture: &Picture, degrees: f64, within: f64) -> Tilt {
    let found = Tilt::of(picture, USUAL_TILT).unwrap_or_else(|| panic!("nothing found at {degrees}°"));
    assert!((found.turn.degrees() + degrees).abs() <= within, "{found:?} at {degrees}°");
    found
}
