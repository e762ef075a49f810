//! From the wizard's choices to a plan and the figures shown beside it.

use std::sync::Arc;

use crate::raster::{Error, Picture, Rgba, Size};
use crate::replay::Replay;
use crate::transform::{
    Chain, Method, Plan, Recipe, RecipeOptions, Rotation, ShearCount, Shears, pixel_error,
};

/// Everything that decides the result.
#[derive(Clone, Debug, PartialEq)]
pub struct Specification {
    pub rotation: Rotation,
    /// The person's own steps, which take the place of the rotation's method.
    pub own: Option<Recipe>,
    pub background: Rgba,
}

/// One of the recipes that are set side by side.
pub struct Offer {
    pub shears: Shears,
    /// Or why it cannot be had.
    pub figures: Result<Figures, String>,
}

/// For this picture, in pixels.
#[derive(Clone, Copy)]
pub struct Figures {
    pub corner_drift: f64,
    pub pixel_error: f64,
    pub largest_canvas: Size,
}

pub struct Planned {
    pub specification: Specification,
    pub replay: Replay,
    /// The steps for classic Paint, if the plan follows any.
    pub recipe: Option<Recipe>,
    pub offers: Vec<Offer>,
    pub pixel_error: Option<f64>,
    pub(super) options: Arc<RecipeOptions>,
}

impl Specification {
    /// `options` are those for its angle, if they have been searched already.
    pub fn plan(&self, size: Size, options: Option<&RecipeOptions>) -> Result<(Plan, Option<Recipe>), Error> {
        let Rotation { angle, method, canvas, .. } = self.rotation;
        let searched = || {
            options.map_or_else(
                || self.rotation.recipe(Some(size)),
                |options| self.rotation.recipe_from(options, Some(size)),
            )
        };
        match self.own.clone().or_else(|| (method == Method::Paint).then(searched)) {
            Some(recipe) => Ok((Plan::from_recipe(&recipe, angle, canvas, size)?, Some(recipe))),
            None => Ok((Plan::new(&self.rotation, size)?, None)),
        }
    }
}

impl Planned {
    pub fn new(
        specification: Specification,
        picture: Arc<Picture>,
        options: Option<Arc<RecipeOptions>>,
    ) -> Result<Self, Error> {
        let (size, angle) = (picture.size(), specification.rotation.angle);
        let options = options.unwrap_or_else(|| Arc::new(RecipeOptions::search(angle)));
        let offer = |shears| {
            let figures = || {
                let recipe = specification
                    .rotation
                    .shears(shears)
                    .map_err(|error| error.to_string())?
                    .recipe_from(&options, Some(size));
                let chain = Chain::new(size, &recipe.operations()).map_err(|error| error.to_string())?;
                Ok(Figures {
                    corner_drift: recipe.matrix().corner_drift(angle.matrix(), size),
                    pixel_error: pixel_error(&recipe.operations(), chain.sizes(), angle.matrix())
                        .unwrap_or_default(),
                    largest_canvas: chain.largest(),
                })
            };
            Offer { shears, figures: figures() }
        };
        let offers =
            [Shears::Classic].into_iter().chain(ShearCount::ALL.map(Shears::AtMost)).map(offer).collect();
        let (plan, recipe) = specification.plan(size, Some(&options))?;
        Ok(Self {
            pixel_error: plan.pixel_error(),
            replay: Replay::new(plan, picture, specification.background),
            specification,
            recipe,
            offers,
            options,
        })
    }

    /// The offer that [`Shears::Fewest`] comes to.
    pub fn fewest(&self) -> Shears {
        Shears::AtMost(self.options.fewest(Some(self.replay.size(0))))
    }
}
