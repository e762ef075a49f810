//! Reads the values of the command line's options. Each error says what to type instead.

use std::ffi::OsString;
use std::num::NonZeroU32;
use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::file::{Format, Quality};
use crate::transform::{Angle, Canvas, GREATEST_TILT, Method, Pivot, ShearCount, Supersample, parse_whole};

/// The value of `--method`.
#[derive(Clone, Copy, PartialEq)]
pub enum MethodChoice {
    Named(Method),
    /// Each picture gets the method that suits it.
    Auto,
}

impl ValueEnum for MethodChoice {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<MethodChoice>> = LazyLock::new(|| {
            Method::ALL.into_iter().map(MethodChoice::Named).chain([MethodChoice::Auto]).collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Named(method) => {
                PossibleValue::new(method.info().name.to_lowercase()).help(method.info().summary)
            }
            Self::Auto => PossibleValue::new("auto").help("Looks at the picture, and picks what suits it"),
        })
    }
}

/// The value of `--canvas`. It is a type of its own so that clap stays out of the library's interface.
#[derive(Clone, Copy, ValueEnum)]
pub enum CanvasChoice {
    /// Hold the whole result
    Expand,
    /// Retain the size
    Keep,
    /// Crop to the largest rectangle with no empty corner
    Inside,
    /// As inside, with the picture's proportions
    Proportional,
}

impl From<CanvasChoice> for Canvas {
    fn from(choice: CanvasChoice) -> Self {
        match choice {
            CanvasChoice::Expand => Self::Expand,
            CanvasChoice::Keep => Self::Keep,
            CanvasChoice::Inside => Self::Inside,
            CanvasChoice::Proportional => Self::Proportional,
        }
    }
}

fn small_number(text: &str) -> Option<u8> {
    parse_whole(text, 0..=u8::MAX.into()).ok().map(|number| number as u8)
}

pub fn greatest_tilt(text: &str) -> Result<f64, &'static str> {
    match text.trim_start_matches('±').parse().map(Angle::degrees) {
        Ok(degrees) if degrees > 0.0 && degrees <= GREATEST_TILT => Ok(degrees),
        _ => Err("use more than 0 and at most 45 degrees"),
    }
}

pub fn count(text: &str) -> Result<NonZeroU32, &'static str> {
    let number = parse_whole(text, 1..=u32::MAX.into()).ok();
    number.and_then(|number| NonZeroU32::new(number as u32)).ok_or("use a whole number from 1 up")
}

pub fn format(text: &str) -> Result<Format, &'static str> {
    Format::from_extension(text.trim().trim_start_matches('.'))
        .ok_or("use png, jpg, bmp, gif, tif, webp, tga, ora or pdf")
}

pub fn quality(text: &str) -> Result<Quality, &'static str> {
    if text.trim().eq_ignore_ascii_case("keep") {
        return Ok(Quality::KEEP);
    }
    small_number(text).and_then(Quality::new).ok_or("use a whole number from 1 to 100, or keep")
}

pub fn shear_count(text: &str) -> Result<ShearCount, &'static str> {
    small_number(text).and_then(ShearCount::new).ok_or("use 3, 4, 5 or 6")
}

pub fn supersample(text: &str) -> Result<Supersample, &'static str> {
    let percent = parse_whole(text, 100..=500).ok();
    Supersample::ALL
        .into_iter()
        .find(|option| Some(100 * i64::from(option.factor())) == percent)
        .ok_or("use 200, 400 or 500")
}

/// Joins up a pivot that the shell has split at its spaces, as it does for `--pivot 12, 30` and `--pivot 12 30`.
pub fn join_split_pivot(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_flag =
        |word: &OsString| word.to_str().is_some_and(|word| word == "--pivot" || word.starts_with("--pivot="));
    let Some(flag) = words.iter().position(is_flag) else { return words };
    let first = if words[flag] == "--pivot" { flag + 1 } else { flag };
    // The fewest words that make a pivot are taken, of at most `12 , 30`.
    for end in first + 1..=words.len().min(first + 3) {
        let joined = words[first..end].join(" ".as_ref());
        if joined.to_string_lossy().trim_start_matches("--pivot=").parse::<Pivot>().is_ok() {
            words.splice(first..end, [joined]);
            break;
        }
    }
    words
}
