//! Numbers and recipe text, read as people type and paste them.

use std::ops::RangeInclusive;

use super::{Axis, Percent, Scaling, SkewAngle, Step, Turn};
use crate::raster::{ParseError, Size};

/// Far more than anyone types, and few enough that no recipe runs for hours.
const MOST_STEPS: usize = 200;
const UNITS: [&str; 7] = ["°", "%", "degrees", "degree", "deg", "percent", "px"];

/// Folds the many ways to type a sign, a digit, a space or a line end into plain ASCII.
fn normalise(text: &str) -> String {
    let fold = |c: char| match c {
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}' => None,
        '\u{2212}' | '\u{2010}'..='\u{2015}' | '\u{fe63}' => Some('-'),
        'º' | '˚' => Some('°'),
        '×' => Some('x'),
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0),
        '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
        c if c.is_whitespace() => Some(' '),
        c => Some(c),
    };
    text.chars().filter_map(fold).collect()
}

/// A number with an optional sign, decimal point or comma, and unit.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = normalise(text).to_ascii_lowercase();
    let text = text.trim();
    let text = UNITS.iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(text).trim_end();
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    let number: f64 = format!("{sign}{}", digits.trim_start().replace(',', ".")).parse().ok()?;
    number.is_finite().then_some(number)
}

/// A whole number in `range`, or a message fit to stand beside the field it was typed in.
pub fn parse_whole(text: &str, range: RangeInclusive<i64>) -> Result<i64, ParseError> {
    // "1,000" is a thousand to some and one to others, so it is neither.
    let ambiguous = text.rsplit_once([',', '.']).is_some_and(|(_, tail)| tail.trim().starts_with("000"));
    match parse_number(text).and_then(|number| whole(number, &range)) {
        Some(number) if !ambiguous => Ok(number),
        _ => Err(ParseError(format!("Type a whole number from {} to {}", range.start(), range.end()))),
    }
}

/// The number as an integer, if it is whole and in `range`.
fn whole(number: f64, range: &RangeInclusive<i64>) -> Option<i64> {
    (number.fract() == 0.0 && range.contains(&(number as i64))).then_some(number as i64)
}

/// `WxH`, each side at least 1. The limits are checked by whoever uses the size.
pub fn parse_size(text: &str) -> Result<Size, ParseError> {
    let side = |text| parse_whole(text, 1..=u32::MAX.into()).ok().map(|side| side as u32);
    let plain = normalise(text).to_ascii_lowercase().replace("px", "");
    let size = plain.split_once(['x', '*']).and_then(|(w, h)| Some(Size::new(side(w)?, side(h)?)));
    size.ok_or_else(|| ParseError(format!("{} is not a size: type it like 800x600", ParseError::quote(text))))
}

/// Two numbers of pixels, such as `12,30`. A comma is a decimal mark where something else parts them.
pub fn parse_pair(text: &str) -> Option<[f64; 2]> {
    let text = normalise(text).to_ascii_lowercase().replace("px", "");
    let text = text.trim_matches([' ', '\n', '(', ')', '[', ']']);
    [";", "x", ", ", ",", " "].into_iter().find_map(|separator| {
        let (first, second) = text.split_once(separator)?;
        // "1,5,2" could be read in two ways, and "50%" is no number of pixels.
        if second.contains(',') && separator == "," || text.contains(['%', '°']) {
            return None;
        }
        Some([parse_number(first)?, parse_number(second)?])
    })
}

/// Reads a recipe's text. An error names the step and what is wrong with it.
pub fn parse_steps(text: &str) -> Result<Vec<Step>, ParseError> {
    let text = normalise(text);
    let mut parser = StepParser { rest: &text };
    let mut steps = Vec::new();
    for number in 1.. {
        parser.skip(&[' ', ';', ',', '\n', '"', '`', '“', '”']);
        if matches!(parser.rest.trim_end(), "" | ".") {
            if number == 1 {
                return Err(ParseError("the recipe has no steps: type some, like H 15; V -27".into()));
            }
            break;
        }
        if number > MOST_STEPS {
            return Err(ParseError(format!("the recipe has more than {MOST_STEPS} steps")));
        }
        let start = parser.rest;
        steps.extend(parser.step().map_err(|cause| {
            let read = start.len() - parser.rest.len();
            let end = read + parser.rest.find([';', ',', '\n']).unwrap_or(parser.rest.len());
            ParseError(format!("step {number}, {}: {cause}", ParseError::quote(start[..end].trim())))
        })?);
    }
    Ok(steps)
}

/// A cursor in normalised recipe text. Each method consumes what it recognises.
struct StepParser<'a> {
    rest: &'a str,
}

impl StepParser<'_> {
    fn skip(&mut self, chars: &[char]) {
        self.rest = self.rest.trim_start_matches(chars);
    }

    /// Takes the first of `words` that comes next, in either case.
    fn word(&mut self, words: &[&str]) -> bool {
        self.skip(&[' ']);
        let comes_next =
            |word: &str| self.rest.get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word));
        let Some(word) = words.iter().find(|word| comes_next(word)) else { return false };
        self.rest = &self.rest[word.len()..];
        true
    }

    fn axis(&mut self) -> Option<Axis> {
        if self.word(&["horizontally", "horizontal", "h"]) {
            Some(Axis::Horizontal)
        } else {
            self.word(&["vertically", "vertical", "v"]).then_some(Axis::Vertical)
        }
    }

    /// A number and its unit. A mark from `decimal` belongs to it only if a digit follows.
    fn number(&mut self, decimal: &[char]) -> Option<f64> {
        let digit = |c: char| c.is_ascii_digit();
        let start = self.rest.trim_start_matches([' ', ':', '=']);
        let mut after = start.strip_prefix(['-', '+']).unwrap_or(start).trim_start_matches(' ');
        after = after.trim_start_matches(digit);
        if let Some(fraction) = after.strip_prefix(decimal).filter(|rest| rest.starts_with(digit)) {
            after = fraction.trim_start_matches(digit);
        }
        let number = parse_number(&start[..start.len() - after.len()])?;
        self.rest = after;
        self.word(&UNITS);
        Some(number)
    }

    /// Reads one step, which is `None` for a turn by whole circles.
    fn step(&mut self) -> Result<Option<Step>, &'static str> {
        let step = if self.word(&["turn", "rotate"]) {
            let degrees = self.number(&['.', ',']).filter(|n| n % 90.0 == 0.0);
            let degrees = degrees.ok_or("a turn takes 90, 180 or 270")?;
            Turn::from_quarters((degrees % 360.0 / 90.0) as i64).map(Step::Turn)
        } else if self.word(&["flip"]) {
            Some(Step::Flip(self.axis().ok_or("a flip takes H or V")?))
        } else if self.word(&["stretch"]) {
            Some(self.stretch().ok_or("a stretch takes two whole percentages from 1 to 500")?)
        } else if self.word(&["resize"]) {
            const EXPECTED: &str = "a resize takes a width and a height, in whole pixels from 1 to 100000";
            Some(self.resize().ok_or(EXPECTED)?)
        } else {
            const UNKNOWN: &str = "a step begins with H, V, stretch, resize, turn or flip";
            self.word(&["skew"]);
            let axis = self.axis().ok_or(UNKNOWN)?;
            if self.rest.starts_with(char::is_alphabetic) {
                return Err(UNKNOWN);
            }
            let degrees = self.number(&['.', ',']).and_then(|n| whole(n, &SkewAngle::RANGE));
            let angle = degrees.and_then(SkewAngle::new);
            Some(Step::Skew(axis, angle.ok_or("a skew takes whole degrees from -89 to 89")?))
        };
        if self.rest.trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit()) {
            return Err("there is one number too many");
        }
        Ok(step)
    }

    /// Reads what follows the word "resize".
    fn resize(&mut self) -> Option<Step> {
        let side = |parser: &mut Self| {
            let before = parser.rest;
            let side = whole(parser.number(&['.'])?, &(1..=Size::MAX_SIDE.into()))?;
            // "1.000" is a thousand to some and one to others, and "50%" is no number of pixels.
            let typed = before[..before.len() - parser.rest.len()].to_ascii_lowercase();
            (![".000", "%", "percent"].iter().any(|mark| typed.contains(mark))).then_some(side as u32)
        };
        let width = side(self)?;
        self.word(&[",", "x", "*"]);
        let size = Size::new(width, side(self)?);
        if self.word(&["hard"]) {
            return Some(Step::Resize(size, Scaling::Hard));
        }
        Some(Step::Resize(size, if self.word(&["smooth"]) { Scaling::Smooth } else { Scaling::Suited }))
    }

    /// Reads what follows the word "stretch". A single percentage counts for both ways.
    fn stretch(&mut self) -> Option<Step> {
        let percent = |number| Percent::new(whole(number, &Percent::RANGE)?);
        let horizontal = percent(self.number(&['.'])?)?;
        self.word(&[",", "x"]);
        let vertical = self.number(&['.']).map_or(Some(horizontal), percent)?;
        Some(Step::Stretch { horizontal, vertical, hard: self.word(&["hard"]) })
    }
}
