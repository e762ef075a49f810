//! A rotation as someone asks for it, before it is planned for a picture.

use super::{Angle, Method, Percent, PictureKind, Pivot, Plan, Recipe, RecipeOptions, Shears, Step};
use crate::raster::{Error, ParseError, Picture, Progress, Rgba, Size};

/// The size of a rotated picture. All keep the centre, except `Keep` with a [`Pivot`].
///
/// ```
/// # use shearpaint::*;
/// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
/// let inside = Rotation::new("10".parse()?).canvas(Canvas::Inside).apply(&picture, Rgba::WHITE)?;
/// assert!(!inside.pixels().contains(&Rgba::WHITE));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Canvas {
    /// Holds the whole result.
    #[default]
    Expand,
    /// Retains the size.
    Keep,
    /// The largest upright rectangle with no empty corner.
    Inside,
    /// The largest such rectangle that has the picture's proportions.
    Proportional,
}

impl Canvas {
    pub(crate) const ALL: [Self; 4] = [Self::Expand, Self::Keep, Self::Inside, Self::Proportional];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Expand => "expand",
            Self::Keep => "keep",
            Self::Inside => "inside",
            Self::Proportional => "proportional",
        }
    }
}

/// Stretching before the shears and shrinking back after them, which evens out their jitter.
///
/// ```
/// # use shearpaint::*;
/// let rotation = Rotation::new("30".parse()?).supersample(Supersample::X4);
/// assert!(rotation.recipe(None).to_string().starts_with("stretch 400 400"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Supersample {
    /// No supersampling.
    #[default]
    Off,
    /// 200%.
    X2,
    /// 400%.
    X4,
    /// 500%.
    X5,
}

impl Supersample {
    pub(crate) const ALL: [Self; 4] = [Self::Off, Self::X2, Self::X4, Self::X5];

    pub(crate) fn factor(self) -> u32 {
        match self {
            Self::Off => 1,
            Self::X2 => 2,
            Self::X4 => 4,
            Self::X5 => 5,
        }
    }

    /// The stretch that comes first and the shrink that comes last, or `None` when it is off.
    pub(crate) fn steps(self) -> Option<(Step, Step)> {
        let factor = i64::from(self.factor());
        let steps = (Step::stretch(Percent::new(100 * factor)?), Step::stretch(Percent::new(100 / factor)?));
        (self != Self::Off).then_some(steps)
    }
}

/// A rotation by shears: the angle and every choice about how to carry it out.
///
/// It starts as [`Method::Smooth`] on an expanded canvas.
///
/// ```
/// # use shearpaint::*;
/// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
/// let rotation = Rotation::new("-12.5".parse()?).method(Method::Pixel).canvas(Canvas::Keep);
/// assert_eq!(rotation.apply(&picture, Rgba::WHITE)?.size(), picture.size());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rotation {
    pub(crate) angle: Angle,
    pub(crate) method: Method,
    pub(crate) shears: Shears,
    pub(crate) supersample: Supersample,
    pub(crate) canvas: Canvas,
    pub(crate) pivot: Option<Pivot>,
}

impl Rotation {
    /// A clockwise rotation by `angle`.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert_eq!(Rotation::new("90".parse()?).recipe(None).to_string(), "turn 90");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(angle: Angle) -> Self {
        Self { angle, ..Self::default() }
    }

    /// Chooses how the shears treat pixels.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// let jagged = Rotation::new("30".parse()?).method(Method::Pixel).apply(&picture, Rgba::WHITE)?;
    /// assert!(jagged.pixels().iter().all(|&pixel| pixel == Rgba::BLACK || pixel == Rgba::WHITE));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Chooses the method and the supersampling that suit `picture`: a photo, a scan, a screenshot, a
    /// drawing, a caption or a sprite.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let tile = Picture::filled(Size::new(16, 16), Rgba::BLACK)?;
    /// let rotation = Rotation::new("30".parse()?);
    /// assert_eq!(rotation.suiting(&tile), rotation.method(Method::Sprite));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn suiting(self, picture: &Picture) -> Self {
        let (method, supersample) = PictureKind::of(picture).best();
        Self { method, supersample, ..self }
    }

    /// Chooses the size of the result.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// let turned = Rotation::new("30".parse()?).canvas(Canvas::Keep).apply(&picture, Rgba::WHITE)?;
    /// assert_eq!(turned.size(), picture.size());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn canvas(self, canvas: Canvas) -> Self {
        Self { canvas, ..self }
    }

    /// Chooses the point to turn about. Under [`Canvas::Keep`] it stays where it is, to within 0.75 px.
    /// The other canvases cut the same result as without it.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let mut arm = Picture::filled(Size::new(20, 20), Rgba::WHITE)?;
    /// arm.pixels_mut()[3 * 20 + 5] = Rgba::BLACK;
    /// let rotation = Rotation::new("40".parse()?).method(Method::Pixel).canvas(Canvas::Keep);
    /// let raised = rotation.pivot("5,3".parse()?).apply(&arm, Rgba::WHITE)?;
    /// assert_eq!(raised.pixels()[3 * 20 + 5], Rgba::BLACK);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn pivot(self, pivot: Pivot) -> Self {
        Self { pivot: Some(pivot), ..self }
    }

    /// Chooses the supersampling. [`Method::Smooth`] and [`Method::Sprite`] ignore it.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// let rotation = Rotation::new("30".parse()?).method(Method::Pixel).supersample(Supersample::X2);
    /// let softened = rotation.apply(&picture, Rgba::WHITE)?;
    /// assert!(softened.pixels().iter().any(|pixel| (1..255).contains(&pixel.r)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn supersample(self, supersample: Supersample) -> Self {
        Self { supersample, ..self }
    }

    /// Chooses which recipe [`Method::Paint`] follows.
    ///
    /// # Errors
    /// For [`Shears::Classic`] past ±178°, where it would need a skew of 90°.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert!(Rotation::new("30".parse()?).shears(Shears::Classic).is_ok());
    /// assert!(Rotation::new("180".parse()?).shears(Shears::Classic).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn shears(self, shears: Shears) -> Result<Self, ParseError> {
        if shears == Shears::Classic && self.angle.degrees().abs() > 178.0 {
            return Err(ParseError(format!("Classic turns by -178° to 178°, not by {}", self.angle)));
        }
        Ok(Self { shears, ..self })
    }

    /// The steps that carry it out in classic Paint, on a picture of `size` if that is known.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let recipe = Rotation::new("30".parse()?).recipe(Some(Size::new(800, 600)));
    /// assert_eq!(recipe.to_string(), "H 15; V -17; V -11; H 15");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn recipe(&self, size: Option<Size>) -> Recipe {
        self.recipe_from(&RecipeOptions::search_for(self.angle, self.shears, size), size)
    }

    /// Rotates `picture`. New corners take `background`.
    ///
    /// # Errors
    /// If the result is past the limits, or there is not enough memory.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// let turned = Rotation::new("30".parse()?).apply(&picture, Rgba::WHITE)?;
    /// assert_eq!(turned.pixels()[0], Rgba::WHITE);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply(&self, picture: &Picture, background: Rgba) -> Result<Picture, Error> {
        self.apply_with_progress(picture, background, &Progress::new())
    }

    /// Rotates as [`Rotation::apply`] does, while another thread may watch `progress` or cancel it.
    ///
    /// # Errors
    /// As [`Rotation::apply`], and [`Error::Cancelled`].
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// let progress = Progress::new();
    /// Rotation::new("30".parse()?).apply_with_progress(&picture, Rgba::WHITE, &progress)?;
    /// assert_eq!(progress.fraction(), Some(1.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply_with_progress(
        &self,
        picture: &Picture,
        background: Rgba,
        progress: &Progress,
    ) -> Result<Picture, Error> {
        Plan::new(self, picture.size())?.chain().render(picture, background, progress)
    }

    /// As [`Rotation::recipe`], from a search that is already done.
    pub(crate) fn recipe_from(&self, options: &RecipeOptions, size: Option<Size>) -> Recipe {
        let mut steps = options.choose(self.shears, size).steps.clone();
        if let Some((stretch, shrink)) = self.supersample.steps()
            && let Some(first_skew) = steps.iter().position(|step| matches!(step, Step::Skew(..)))
        {
            steps.insert(first_skew, stretch);
            steps.push(shrink);
        }
        Recipe { steps }
    }

    /// A caution for the person who chose this, if there is one.
    pub(crate) fn warning(&self) -> Option<&'static str> {
        let classic = self.method == Method::Paint && self.shears == Shears::Classic;
        (classic && self.angle.degrees().abs() > 45.0)
            .then_some("Classic takes out no quarter turns, so past ±45° the canvas gets large")
    }
}
