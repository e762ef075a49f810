//! The one way to rotate a page.
//!
//! There are three stages. Pixels that are not square on paper are made square, since a rotation
//! would otherwise print slanted. The plan's shears are drawn. Last, a page that was only straightened
//! is brought back to the kind of file that it was.

use super::{PageRef, TransformedPage};
use crate::file::Metadata;
use crate::raster::{Error, Picture, Position, Progress, Rgba, Size};
use crate::transform::{Canvas, Chain, Matrix, Operation, Pivot, Plan, Recipe, RecipeOptions, Rotation};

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
    /// Its pivot counts the pixels of the page once they are square: see [`PageRotation::pivoting_on_paper`].
    pub rotation: Rotation,
    /// The person's own steps, which take the place of the rotation's method.
    pub own_recipe: Option<Recipe>,
    /// The colour of the new corners.
    pub background: Rgba,
    pub goal: RotationGoal,
}

impl PageRotation {
    /// A plain rotation, by its own method.
    pub fn new(rotation: Rotation, background: Rgba) -> Self {
        Self { rotation, own_recipe: None, background, goal: RotationGoal::Rotate }
    }

    /// Takes the pivot as one of the pixels that `page` has now, and moves it to where squaring them puts it.
    #[must_use]
    pub fn pivoting_on_paper(mut self, page: PageRef<'_>) -> Self {
        let size = page.picture.size();
        if let Some(pivot) = self.rotation.pivot.map(Pivot::position)
            && let Some(square) = page.metadata.square_size(size)
            && self.rotation.angle.is_slanted()
        {
            let [across, down] = [0, 1].map(|axis| square.to_f64()[axis] / size.to_f64()[axis]);
            let moved = Pivot::at(Position::new(pivot.x * across, pivot.y * down));
            self.rotation.pivot = moved.or(self.rotation.pivot);
        }
        self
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
            Some(recipe) => Plan::following(&recipe, &self.rotation, size),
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
    ) -> Result<TransformedPage, Error> {
        self.apply_planned(PageRef::new(picture, metadata), |size| self.plan(size, searched), progress)
    }

    /// As [`PageRotation::apply`], for a page of any depth and a caller that keeps plans. `plan_for` gives what
    /// [`PageRotation::plan`] would.
    pub fn apply_planned(
        &self,
        page: PageRef<'_>,
        plan_for: impl FnOnce(Size) -> Result<Plan, Error>,
        progress: &Progress,
    ) -> Result<TransformedPage, Error> {
        let squared = page.with_square_pixels(self.rotation.angle, progress)?;
        let input = squared.as_ref().map_or(page, PageRef::from);
        let plan = plan_for(input.picture.size())?;
        let mut result = input.transformed(plan.chain(), plan.matrix(), self.background, progress)?;
        result.notice = squared.as_ref().and_then(|squared| squared.notice.clone());
        let RotationGoal::Straighten { paper } = self.goal else { return Ok(result) };

        if squared.is_some() && self.rotation.canvas == Canvas::Keep {
            // A fax gets its own size and resolution back.
            let [own_size, square_size] = [page.picture.size(), input.picture.size()];
            let back = [Operation::Resize(own_size)];
            result = PageRef::from(&result).transformed(
                &Chain::new(square_size, &back)?,
                Matrix::IDENTITY,
                Rgba::TRANSPARENT,
                progress,
            )?;
            let there_and_back = [&[Operation::Resize(square_size)], plan.operations(), &back].concat();
            result.metadata =
                page.metadata.transformed(&Chain::new(own_size, &there_and_back)?, Matrix::IDENTITY)?;
        }
        // A page that has been painted on in other colours has left its palette already.
        if page.deep.is_none() && page.metadata.has_only_own_colours(page.picture) {
            (result.picture, result.metadata) =
                result.metadata.snap_to_own_colours(result.picture, self.kept_corners(paper));
        }
        Ok(result)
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
