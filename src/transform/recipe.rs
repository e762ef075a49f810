//! A list of steps, which people copy, paste and save as text.

use std::fmt;
use std::str::FromStr;

use super::{Angle, Chain, Matrix, Operation, Step, parse};
use crate::raster::{Error, ParseError, Picture, Progress, Rgba};

/// A list of steps that classic Paint can carry out: turns, flips, stretches, resizes and skews.
///
/// It parses from and prints as text such as `turn 90; H 15; V -11; V -17; H 15`.
///
/// ```
/// use shearpaint::{Picture, Recipe, Rgba, Size};
///
/// let recipe: Recipe = "h45°, stretch 200% 100%".parse()?;
/// assert_eq!(recipe.to_string(), "H 45; stretch 200 100");
///
/// let square = Picture::filled(Size::new(10, 10), Rgba::BLACK)?;
/// assert_eq!(recipe.apply(&square, Rgba::WHITE)?.size(), Size::new(38, 10));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Recipe {
    pub(crate) steps: Vec<Step>,
}

impl Recipe {
    /// Its steps, in order. To build a recipe, collect [`Step`]s.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let recipe: Recipe = "turn 90; H 15; V -27; H 15".parse()?;
    /// assert_eq!(recipe.steps()[0], Step::Turn(Turn::Right));
    ///
    /// let skews: Recipe = recipe.steps().iter().copied().filter(|step| matches!(step, Step::Skew(..))).collect();
    /// assert_eq!(skews.to_string(), "H 15; V -27; H 15");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Runs the steps as the Stretch and Skew dialog does. New corners take `background`, and
    /// nothing is trimmed.
    ///
    /// # Errors
    /// If the result is past the limits, or there is not enough memory.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// let turned = "turn 90".parse::<Recipe>()?.apply(&picture, Rgba::WHITE)?;
    /// assert_eq!(turned.size(), Size::new(30, 40));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply(&self, picture: &Picture, background: Rgba) -> Result<Picture, Error> {
        Chain::new(picture.size(), &self.operations())?.render(picture, background, &Progress::default())
    }

    /// How far a point 1000 px from the centre can land from where a true rotation by `angle`
    /// puts it, in pixels. A `resize` step, whose effect depends on the picture, is left out.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let classic: Recipe = "H 15; V -27; H 15".parse()?;
    /// assert_eq!(classic.drift("30".parse()?).round(), 10.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn drift(&self, angle: Angle) -> f64 {
        self.matrix().drift(angle.matrix())
    }

    /// The product of its steps' matrices.
    pub(crate) fn matrix(&self) -> Matrix {
        self.steps.iter().fold(Matrix::IDENTITY, |product, step| step.matrix() * product)
    }

    /// The product of its turns alone, which tells whether the picture ends on its side.
    pub(crate) fn quarter_turns(&self) -> Matrix {
        self.steps.iter().copied().filter(|step| matches!(step, Step::Turn(_))).collect::<Self>().matrix()
    }

    pub(crate) fn operations(&self) -> Vec<Operation> {
        self.steps.iter().copied().map(Operation::Step).collect()
    }

    pub(crate) fn skew_count(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step, Step::Skew(..))).count()
    }
}

impl FromIterator<Step> for Recipe {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        Self { steps: steps.into_iter().collect() }
    }
}

impl FromStr for Recipe {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse::parse_steps(text).map(|steps| Self { steps })
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Empty text is refused as a likely slip, so doing nothing has a spelling of its own.
        let Some((first, rest)) = self.steps.split_first() else {
            return f.write_str("turn 0");
        };
        write!(f, "{first}")?;
        rest.iter().try_for_each(|step| write!(f, "; {step}"))
    }
}
