//! The one way to rotate a page.
//!
//! There are three stages. Pixels that are not square on paper are made square, since a rotation
//! would otherwise print slanted. The plan's shears are drawn. Last, a page that was only straightened
//! is brought back to the kind of file that it was.

use crate::file::Metadata;
use crate::raster::{Error, Picture, Progress, Rgba, Size};
use crate::transform::{Canvas, Chain, Matrix, Operation, Plan, Recipe, RecipeOptions, Rotation};

/// Why a page is rotated, which decides how much of its file's form it keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RotationGoal {
    /// The result is a new picture, and may have new colours.
    Rotate,
    /// The result is the same page, only level. It keeps its palette or its single bit, and on
    /// [`Canvas::Keep`] its resolution too.
    Straighten {
        /// The colour of the paper, if the picture is a page of print.
        paper: Option<Rgba>,
    },
}

/// Everything that decides the result of rotating a page.
#[derive(Clone, Debug, PartialEq)]
pub struct PageRotation {
    pub rotation: Rotation,
    /// The person's own steps, which take the place of the rotation's method.
    pub own_recipe: Option<Recipe>,
    /// The colour of the new corners.
    pub background: Rgba,
    pub goal: RotationGoal,
}

/// A page after its rotation.
pub struct RotatedPage {
    pub picture: Picture,
    pub metadata: Metadata,
    /// What to tell the person, if the page's resolution had to change.
    pub notice: Option<String>,
}

impl PageRotation {
    /// A plain rotation, by its own method.
    pub fn new(rotation: Rotation, background: Rgba) -> Self {
        Self { rotation, own_recipe: None, background, goal: RotationGoal::Rotate }
    }

    /// The steps for classic Paint that it follows on a picture of `size`, if it follows any.
    ///
    /// Here and below, `searched` holds the recipes for its angle if they have been found already. That
    /// saves the search, and does not change the result.
    pub fn recipe(&self, size: Size, searched: Option<&RecipeOptions>) -> Option<Recipe> {
        if self.own_recipe.is_some() || !self.rotation.method.info().follows_recipe {
            return self.own_recipe.clone();
        }
        Some(match searched {
            Some(options) => self.rotation.recipe_from(options, Some(size)),
            None => self.rotation.recipe(Some(size)),
        })
    }

    /// Its operations for a picture of `size` with square pixels.
    pub fn plan(&self, size: Size, searched: Option<&RecipeOptions>) -> Result<Plan, Error> {
        match self.recipe(size, searched) {
            Some(recipe) => Plan::from_recipe(&recipe, self.rotation.angle, self.rotation.canvas, size),
            None => Plan::new(&self.rotation, size),
        }
    }

    /// Whether [`PageRotation::apply`] does more to this page after the last operation of its plan. If it
    /// does not, any part of the result can be drawn from the plan alone.
    pub fn goes_beyond_plan(&self, picture: &Picture, metadata: &Metadata) -> bool {
        self.goal != RotationGoal::Rotate
            && (metadata.square_size(picture.size()).is_some() || metadata.has_only_own_colours(picture))
    }

    /// Rotates a page.
    pub fn apply(
        &self,
        picture: &Picture,
        metadata: &Metadata,
        searched: Option<&RecipeOptions>,
        progress: &Progress,
    ) -> Result<RotatedPage, Error> {
        self.apply_planned(picture, metadata, |size| self.plan(size, searched), progress)
    }

    /// As [`PageRotation::apply`], for a caller that keeps plans. `plan_for` gives what
    /// [`PageRotation::plan`] would.
    pub fn apply_planned(
        &self,
        picture: &Picture,
        metadata: &Metadata,
        plan_for: impl FnOnce(Size) -> Result<Plan, Error>,
        progress: &Progress,
    ) -> Result<RotatedPage, Error> {
        let squared = metadata.squared(picture, self.rotation.angle, progress)?;
        let (input, input_metadata) = match &squared {
            Some((picture, metadata)) => (picture, metadata),
            None => (picture, metadata),
        };
        let plan = plan_for(input.size())?;
        let mut page = RotatedPage {
            picture: plan.chain().render(input, self.background, progress)?,
            metadata: input_metadata.transformed(plan.chain(), plan.matrix())?,
            notice: squared.is_some().then(|| metadata.squaring_notice()),
        };
        let RotationGoal::Straighten { paper } = self.goal else { return Ok(page) };

        if squared.is_some() && self.rotation.canvas == Canvas::Keep {
            // A fax gets its own size and resolution back.
            let back = [Operation::Resize(picture.size())];
            let there_and_back = [&[Operation::Resize(input.size())], plan.operations(), &back].concat();
            page = RotatedPage {
                picture: Chain::new(input.size(), &back)?.render(
                    &page.picture,
                    Rgba::TRANSPARENT,
                    progress,
                )?,
                metadata: metadata
                    .transformed(&Chain::new(picture.size(), &there_and_back)?, Matrix::IDENTITY)?,
                notice: None,
            };
        }
        // A page that has been painted on in other colours has left its palette already.
        if metadata.has_only_own_colours(picture) {
            (page.picture, page.metadata) =
                page.metadata.in_own_colours(page.picture, self.kept_corners(paper));
        }
        Ok(page)
    }

    /// The colour of corners that stay as they are, even though the palette may lack it. Corners of the
    /// paper's colour are part of the page, and take its nearest colour like the rest.
    fn kept_corners(&self, paper: Option<Rgba>) -> Option<Rgba> {
        match self.rotation.canvas {
            Canvas::Inside | Canvas::Proportional => None,
            Canvas::Expand | Canvas::Keep => (paper != Some(self.background)).then_some(self.background),
        }
    }
}
