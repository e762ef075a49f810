//! Colours, and the exact arithmetic that mixes and averages them.

use std::fmt;
use std::str::FromStr;

use super::{ParseError, Pixel};

/// A pixel or a colour: 8 bits a channel, alpha not premultiplied.
///
/// It parses from a CSS colour name or hex (`"teal"`, `"#ff800080"`, `"transparent"`) and prints
/// as hex.
///
/// ```
/// # use shearpaint::*;
/// assert_eq!("teal".parse::<Rgba>()?.to_string(), "#008080");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Rgba {
    /// Red.
    pub r: u8,
    /// Green.
    pub g: u8,
    /// Blue.
    pub b: u8,
    /// Opacity: 0 is clear and 255 opaque.
    pub a: u8,
}

impl Rgba {
    /// Opaque black.
    pub const BLACK: Self = Self::new(0, 0, 0, 255);
    /// Opaque white.
    pub const WHITE: Self = Self::new(255, 255, 255, 255);
    /// Wholly clear.
    pub const TRANSPARENT: Self = Self::new(0, 0, 0, 0);

    /// A colour from its four channels.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert_eq!(Rgba::new(0, 0, 0, 255), Rgba::BLACK);
    /// ```
    pub const fn new(r: u8, g: u8, b: u8, a: u8) -> Self {
        Self { r, g, b, a }
    }

    /// An opaque colour from `0xRRGGBB`.
    pub(crate) const fn hex(rgb: u32) -> Self {
        Self::new((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8, 255)
    }

    pub(crate) fn from_array([r, g, b, a]: [u8; 4]) -> Self {
        Self { r, g, b, a }
    }

    pub(crate) fn to_array(self) -> [u8; 4] {
        [self.r, self.g, self.b, self.a]
    }

    pub(crate) fn with_alpha(self, a: u8) -> Self {
        Self { a, ..self }
    }

    /// Lays this colour over `below`.
    #[inline]
    pub(crate) fn over(self, below: Self) -> Self {
        match self.a {
            255 => self,
            0 => below,
            alpha => self.with_alpha(255).mix(below, alpha),
        }
    }

    /// The colour of a pixel that this colour covers by `cover` 255ths, and `rest` otherwise.
    pub(crate) fn mix(self, rest: Self, cover: u8) -> Self {
        ColourSum::mix(self, rest, cover)
    }

    /// The negative of this colour, with the same opacity.
    pub(crate) fn inverted(self) -> Self {
        Self::new(!self.r, !self.g, !self.b, self.a)
    }

    /// The largest difference in any channel. Clear pixels are alike whatever colour they hide.
    #[inline]
    pub(crate) fn distance(self, other: Self) -> u8 {
        if self.a == 0 && other.a == 0 {
            return 0;
        }
        let colour = self.r.abs_diff(other.r).max(self.g.abs_diff(other.g)).max(self.b.abs_diff(other.b));
        colour.max(self.a.abs_diff(other.a))
    }
}

impl FromStr for Rgba {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        const EXPECTED: &str = "use a CSS name or hex, such as white, #ff8000 or transparent";
        match csscolorparser::parse(text.trim()) {
            Ok(colour) => Ok(Self::from_array(colour.to_rgba8())),
            Err(_) => Err(ParseError(format!("{} is not a colour: {EXPECTED}", ParseError::quote(text)))),
        }
    }
}

impl fmt::Display for Rgba {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:02x}{:02x}{:02x}", self.r, self.g, self.b)?;
        if self.a == 255 { Ok(()) } else { write!(f, "{:02x}", self.a) }
    }
}

/// A running average of colours, weighted by area and alpha, in exact arithmetic. For 16-bit pixels
/// the areas may add up to 2³² at most.
#[derive(Clone, Copy, Debug, Default)]
pub struct ColourSum<P = Rgba> {
    /// Red, green and blue times alpha, then alpha.
    channels: [u64; 4],
    area: u64,
    /// The colour that a clear pixel hides, which is kept where nothing is visible.
    hidden: P,
}

impl<P: Pixel> ColourSum<P> {
    /// The colour of a pixel that `colour` covers by `cover` 255ths, and `rest` otherwise.
    pub fn mix(colour: P, rest: P, cover: u8) -> P {
        let mut sum = Self::default();
        sum.add(colour, cover.into());
        sum.add(rest, (255 - cover).into());
        sum.mean()
    }

    /// Adds a colour that covers `area`, in any unit that all the additions share.
    #[inline]
    pub fn add(&mut self, colour: P, area: u64) {
        let [r, g, b, a] = colour.channels();
        let weight = area * u64::from(a);
        for (sum, value) in self.channels.iter_mut().zip([r, g, b, 1]) {
            *sum += weight * u64::from(value);
        }
        self.area += area;
        self.hidden = colour;
    }

    /// Adds another sum as if each of its areas were `times` as large.
    #[inline]
    pub fn merge(&mut self, other: &Self, times: u64) {
        for (sum, value) in self.channels.iter_mut().zip(other.channels) {
            *sum += value * times;
        }
        self.area += other.area * times;
        self.hidden = other.hidden;
    }

    /// The average of everything added so far, rounded to the nearest level.
    pub fn mean(&self) -> P {
        let [r, g, b, alpha] = self.channels;
        if alpha == 0 {
            let [r, g, b, _] = self.hidden.channels();
            return P::from_channels([r, g, b, 0]);
        }
        let divide = |sum: u64, by: u64| ((sum + by / 2) / by) as u32;
        P::from_channels([divide(r, alpha), divide(g, alpha), divide(b, alpha), divide(alpha, self.area)])
    }
}
