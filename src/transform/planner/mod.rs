//! Finds whole-degree skews that together make a rotation.

mod search;
mod tangents;

use super::{Angle, Axis, Recipe, SkewAngle, Step};
use crate::raster::Size;
use search::Search;

/// A drift under this many pixels cannot be told from none.
const CLOSE_ENOUGH: f64 = 0.5;

/// A bound on the number of skews in a recipe: 3 to 6.
///
/// ```
/// # use shearpaint::*;
/// let three = Shears::AtMost(ShearCount::new(3).unwrap());
/// assert_eq!(Rotation::new("30".parse()?).shears(three)?.recipe(None).steps().len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShearCount(u8);

impl ShearCount {
    pub(crate) const ALL: [Self; 4] = [Self(3), Self(4), Self(5), Self(6)];

    /// The bound, or `None` unless `count` is 3 to 6.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert!(ShearCount::new(6).is_some() && ShearCount::new(2).is_none());
    /// ```
    pub fn new(count: u8) -> Option<Self> {
        Some(Self(count)).filter(|count| Self::ALL.contains(count))
    }

    pub(crate) fn get(self) -> usize {
        self.0.into()
    }
}

/// Which recipe to follow in classic Paint.
///
/// ```
/// # use shearpaint::*;
/// let classic = Rotation::new("30".parse()?).shears(Shears::Classic)?;
/// assert_eq!(classic.recipe(None).to_string(), "H 15; V -27; H 15");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shears {
    /// The fewest skews that keep the picture's corners within half a pixel, else the best of six.
    /// With no picture, the fewest with a drift under 0.5.
    #[default]
    Fewest,
    /// The most accurate recipe with at most this many skews.
    AtMost(ShearCount),
    /// The three angles of the formula, rounded, with no quarter turns.
    Classic,
}

/// The recipes for one angle that there are to choose from.
#[derive(Clone, Debug)]
pub struct RecipeOptions {
    angle: Angle,
    classic: Recipe,
    /// The best of at most 3, 4, … skews, as far as the search went.
    best: Vec<Recipe>,
}

impl RecipeOptions {
    /// Searches for every option.
    pub fn search(angle: Angle) -> Self {
        Self::search_for(angle, Shears::AtMost(ShearCount(6)), None)
    }

    /// Searches only as far as [`RecipeOptions::choose`] needs for the same arguments.
    pub fn search_for(angle: Angle, shears: Shears, size: Option<Size>) -> Self {
        let (turn, rest) = angle.split();
        let mut options = Self { angle, classic: classic(angle), best: Vec::new() };
        if shears == Shears::Classic {
            return options;
        }
        let mut search = Search::new(rest.abs());
        for count in ShearCount::ALL {
            // In a mirror every skew changes sign, and so does the rotation.
            let step = |(axis, skew): (Axis, SkewAngle)| {
                Step::Skew(axis, if rest < 0.0 { skew.negated() } else { skew })
            };
            let skews = search.best_of(count.get()).into_iter().map(step);
            let recipe = turn.map(Step::Turn).into_iter().chain(skews).collect();
            let enough = shears == Shears::Fewest && options.is_close(&recipe, size);
            options.best.push(recipe);
            if enough || shears == Shears::AtMost(count) {
                break;
            }
        }
        options
    }

    /// What [`Shears::Fewest`] comes to.
    pub fn fewest(&self, size: Option<Size>) -> ShearCount {
        let first = self.best.iter().position(|recipe| self.is_close(recipe, size));
        ShearCount::ALL[first.unwrap_or(ShearCount::ALL.len() - 1)]
    }

    /// The recipe that `shears` asks for, on a picture of `size` if that is known.
    pub fn choose(&self, shears: Shears, size: Option<Size>) -> &Recipe {
        match shears {
            Shears::Classic => &self.classic,
            Shears::AtMost(count) => &self.best[count.get() - 3],
            Shears::Fewest => &self.best[self.fewest(size).get() - 3],
        }
    }

    /// Whether a recipe is accurate enough that more skews would not show.
    fn is_close(&self, recipe: &Recipe, size: Option<Size>) -> bool {
        match size {
            Some(size) => recipe.matrix().corner_drift(self.angle.matrix(), size) <= CLOSE_ENOUGH,
            None => recipe.drift(self.angle) < CLOSE_ENOUGH,
        }
    }
}

/// The three angles of the formula, rounded. They make sense from -178° to 178°, which
/// `Rotation::shears` sees to.
fn classic(angle: Angle) -> Recipe {
    let degrees = angle.degrees();
    let middle = -libm::atan(libm::sin(degrees.to_radians())).to_degrees();
    [(Axis::Horizontal, degrees / 2.0), (Axis::Vertical, middle), (Axis::Horizontal, degrees / 2.0)]
        .into_iter()
        .filter_map(|(axis, degrees)| Some((axis, SkewAngle::new(degrees.round() as i64)?)))
        .filter(|&(_, skew)| skew != SkewAngle::ZERO)
        .map(|(axis, skew)| Step::Skew(axis, skew))
        .collect()
}
