//! From the wizard's choices to a plan, its preview and the figures shown beside it.

use std::sync::Arc;

use crate::file::Metadata;
use crate::page::PageRotation;
use crate::raster::{Error, Picture, Progress, Rect, Size};
use crate::replay::{Replay, Still};
use crate::transform::{
    Angle, Chain, Operation, Recipe, RecipeOptions, Rotation, ShearCount, Shears, pixel_error,
};

/// What the wizard rotates: the selection, or else the whole picture.
#[derive(Clone)]
pub struct WizardInput {
    pub pixels: Arc<Picture>,
    /// The file's, or none for a selection.
    pub metadata: Metadata,
    /// The picture as the replay shows it, with pixels that are square on paper.
    pub on_paper: Arc<Picture>,
}

impl WizardInput {
    pub fn new(pixels: &Arc<Picture>, metadata: &Metadata, progress: &Progress) -> Result<Self, Error> {
        let on_paper = match metadata.with_square_pixels(pixels, Angle::SLANTED, progress)? {
            Some((squared, _)) => Arc::new(squared),
            None => pixels.clone(),
        };
        Ok(Self { pixels: pixels.clone(), metadata: metadata.clone(), on_paper })
    }
}

/// One of the Paint recipes that the wizard sets side by side.
pub struct RecipeOffer {
    pub shears: Shears,
    /// Its accuracy, or why it cannot be had.
    pub figures: Result<RecipeFigures, String>,
}

/// How well a recipe does on this picture, in pixels.
#[derive(Clone, Copy)]
pub struct RecipeFigures {
    pub corner_drift: f64,
    pub pixel_error: f64,
    pub largest_canvas: Size,
}

impl RecipeFigures {
    fn of(rotation: Rotation, shears: Shears, searched: &RecipeOptions, size: Size) -> Result<Self, String> {
        let rotation = rotation.shears(shears).map_err(|error| error.to_string())?;
        let recipe = rotation.recipe_from(searched, Some(size));
        let chain = Chain::new(size, &recipe.operations()).map_err(|error| error.to_string())?;
        let truth = rotation.angle.matrix();
        Ok(Self {
            corner_drift: recipe.matrix().corner_drift(truth, size),
            pixel_error: pixel_error(&recipe.operations(), chain.sizes(), truth).unwrap_or_default(),
            largest_canvas: chain.largest(),
        })
    }
}

/// All that the wizard shows for one set of choices.
pub struct Planned {
    /// What it was planned for.
    pub specification: PageRotation,
    pub replay: Replay,
    /// The steps for classic Paint, if the plan follows any.
    pub recipe: Option<Recipe>,
    pub offers: Vec<RecipeOffer>,
    pub pixel_error: Option<f64>,
    /// The recipes for its angle, which the next plan for that angle need not search again.
    pub(super) searched: Arc<RecipeOptions>,
    input: WizardInput,
}

impl Planned {
    pub(super) fn new(
        specification: PageRotation,
        input: WizardInput,
        searched: Option<Arc<RecipeOptions>>,
    ) -> Result<Self, Error> {
        let size = input.on_paper.size();
        let rotation = specification.rotation;
        let searched = searched.unwrap_or_else(|| Arc::new(RecipeOptions::search(rotation.angle)));
        let offer =
            |shears| RecipeOffer { shears, figures: RecipeFigures::of(rotation, shears, &searched, size) };
        let plan = specification.plan(size, Some(&searched))?;
        Ok(Self {
            offers: [Shears::Classic]
                .into_iter()
                .chain(ShearCount::ALL.map(Shears::AtMost))
                .map(offer)
                .collect(),
            recipe: specification.recipe(size, Some(&searched)),
            pixel_error: plan.pixel_error(),
            replay: Replay::new(plan, input.on_paper.clone(), specification.background),
            specification,
            searched,
            input,
        })
    }

    /// The offer that [`Shears::Fewest`] comes to.
    pub fn fewest(&self) -> Shears {
        Shears::AtMost(self.searched.fewest(Some(self.replay.size(0))))
    }

    /// Part of a step of the preview, as [`Replay::still`] draws it. The last step is what Apply gives,
    /// shown as it is on paper.
    pub fn still(&self, step: usize, rect: Rect, reduce: u32, progress: &Progress) -> Result<Still, Error> {
        let WizardInput { pixels: picture, metadata, .. } = &self.input;
        if step < self.replay.end() || !self.specification.goes_beyond_plan(picture, metadata) {
            return self.replay.still(step, rect, reduce, progress);
        }
        let result = self.specification.apply(picture, metadata, Some(&self.searched), progress)?.picture;
        let on_paper = Chain::new(result.size(), &[Operation::Resize(self.replay.size(step))])?;
        let pixels = on_paper.view(&result, self.specification.background, rect, reduce, progress)?;
        Ok(Still { step, reduce, pixels })
    }
}
