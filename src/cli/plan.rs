//! `plan`: prints the steps that rotate a picture in classic Paint.

use super::Failure;
use super::arguments::PlanArguments;
use super::console::{print, print_warning};
use crate::raster::Size;
use crate::transform::{Canvas, Method, Plan, instructions};

pub fn plan(arguments: &PlanArguments) -> Result<(), Failure> {
    let PlanArguments { angle, size, .. } = *arguments;
    let rotation = arguments.recipe.rotation(angle, Method::Paint)?;
    let recipe = rotation.recipe(size);
    let plan = size.map(|size| Plan::from_recipe(&recipe, angle, Canvas::Expand, size)).transpose();
    let plan = plan.map_err(|error| Failure::Failed(format!("cannot plan for that --size: {error}")))?;
    if let Some(warning) = rotation.warning() {
        print_warning(warning);
    }
    if !arguments.json {
        return print(&instructions(&recipe, angle, plan.as_ref()));
    }
    let mut object = serde_json::json!({
        "recipe": recipe.to_string(),
        "angle": angle.reached_by(recipe.matrix()),
        "drift": recipe.drift(angle),
        "skews": recipe.skew_count(),
    });
    if let Some(plan) = plan {
        let pair = |size: Size| serde_json::json!([size.width, size.height]);
        object["corner_drift"] = plan.corner_drift().into();
        object["pixel_error"] = plan.pixel_error().into();
        object["largest_canvas"] = pair(plan.chain().largest());
        object["final_size"] = pair(plan.chain().size());
    }
    print(&format!("{object}\n"))
}
