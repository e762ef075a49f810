//! What each subcommand does.

use std::sync::Arc;
use std::time::Instant;

use super::arguments::{ApplyArguments, FileArguments, PlanArguments, RotateArguments};
use super::{Failure, print, tell};
use crate::file::{self, Dropped, Format, Opened, SaveOptions};
use crate::raster::{Error, Progress, Rgba, Size};
use crate::replay::{Replay, export_gif, export_steps};
use crate::transform::{Canvas, Chain, Method, Plan, Recipe, Rotation, instructions};

pub fn plan(arguments: &PlanArguments) -> Result<(), Failure> {
    let PlanArguments { angle, size, .. } = *arguments;
    let rotation = arguments.recipe.rotation(angle, Method::Paint)?;
    let recipe = rotation.recipe(size);
    let plan = size.map(|size| Plan::from_recipe(&recipe, angle, Canvas::Expand, size)).transpose();
    let plan = plan.map_err(|error| Failure::Failed(format!("cannot plan for that --size: {error}")))?;
    warn_about(&rotation);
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
        object["largest_canvas"] = pair(plan.chain().largest());
        object["final_size"] = pair(plan.chain().size());
    }
    print(&format!("{object}\n"))
}

pub fn rotate(arguments: &RotateArguments) -> Result<(), Failure> {
    let rotation = arguments.rotation(Method::Smooth)?;
    let laps = transform(&arguments.files, |size| Ok(Plan::new(&rotation, size)?.chain().clone()))?;
    warn_about(&rotation);
    laps.tell_if(arguments.timings);
    Ok(())
}

pub fn apply(arguments: &ApplyArguments) -> Result<(), Failure> {
    // Text that a shell took from a UTF-16 file arrives with only its byte-order mark unreadable.
    let text = arguments.recipe.to_string_lossy();
    let operations = text.trim_start_matches(char::REPLACEMENT_CHARACTER).parse::<Recipe>()?.operations();
    transform(&arguments.files, |size| Chain::new(size, &operations)).map(drop)
}

pub fn replay(arguments: &RotateArguments) -> Result<(), Failure> {
    let (files, rotation) = (&arguments.files, arguments.rotation(Method::Paint)?);
    let export = match Format::of(&files.output) {
        Ok(Format::Gif) => export_gif,
        Ok(Format::Png) => export_steps,
        _ => {
            let name = files.output.display();
            return Err(Failure::Usage(format!(
                "cannot save {name}: a replay's name must end in .gif, or .png for its steps"
            )));
        }
    };
    let mut laps = Laps::default();
    let Opened { picture, metadata, dropped } = laps.time(|| file::open(&files.input))?;
    let plan = laps.time(|| Plan::new(&rotation, picture.size())).map_err(|error| refusal(files, &error))?;
    let replay = Replay::new(plan, Arc::new(picture), files.background.unwrap_or(Rgba::TRANSPARENT));
    laps.time(|| export(&replay, &metadata, &files.output, &Progress::default()))?;
    warn_about_files(files, &dropped, &[]);
    warn_about(&rotation);
    laps.tell_if(arguments.timings);
    Ok(())
}

/// Opens IN, draws the chain for its size, and saves OUT.
fn transform(
    files: &FileArguments,
    chain_for: impl Fn(Size) -> Result<Chain, Error>,
) -> Result<Laps, Failure> {
    let format = Format::of(&files.output).map_err(|error| Failure::Usage(error.to_string()))?;
    let background =
        files.background.unwrap_or(if format.has_alpha() { Rgba::TRANSPARENT } else { Rgba::WHITE });
    let options = SaveOptions { quality: files.quality.unwrap_or_default(), background };
    // Saving blends over the background, so a translucent one must not be laid on twice.
    let corners = if format.has_alpha() { background } else { background.over(Rgba::WHITE) };

    // A huge picture is not decoded just to be refused. Its orientation is not known yet.
    let result_size = |size| chain_for(size)?.size().checked();
    if let Some(size) =
        file::peek_size(&files.input).filter(|size| size.area() > 30_000_000 && size.checked().is_ok())
        && let (Err(error), Err(_)) = (result_size(size), result_size(size.transposed()))
    {
        return Err(refusal(files, &error));
    }

    let mut laps = Laps::default();
    let Opened { picture, metadata, dropped } = laps.time(|| file::open(&files.input))?;
    let result = laps.time(|| chain_for(picture.size())?.render(&picture, corners, &Progress::default()));
    drop(picture);
    let result = result.map_err(|error| refusal(files, &error))?;
    laps.time(|| file::save(&files.output, &result, &metadata, &options))?;
    warn_about_files(files, &dropped, &file::losses(&result, format));
    Ok(laps)
}

fn refusal(files: &FileArguments, error: &Error) -> Failure {
    Failure::Failed(format!("cannot transform {}: {error}", files.input.display()))
}

fn warn_about(rotation: &Rotation) {
    if let Some(warning) = rotation.warning() {
        tell(&format!("warning: {warning}"));
    }
}

fn warn_about_files(files: &FileArguments, dropped: &[Dropped], losses: &[&str]) {
    for dropped in dropped {
        tell(&format!("warning: {}: {dropped}", files.input.display()));
    }
    for loss in losses {
        tell(&format!("warning: {} loses something. {loss}", files.output.display()));
    }
    if files.quality.is_some() && !matches!(Format::of(&files.output), Ok(Format::Jpeg)) {
        tell(&format!("warning: --quality has no effect on {}, which is no JPEG", files.output.display()));
    }
}

/// How long decoding, transforming and encoding took, in milliseconds.
#[derive(Default)]
struct Laps(Vec<f64>);

impl Laps {
    fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.0.push(start.elapsed().as_secs_f64() * 1000.0);
        result
    }

    fn tell_if(&self, wanted: bool) {
        if let (true, [decode, transform, encode]) = (wanted, &self.0[..]) {
            tell(&format!("decode {decode:.1} ms, transform {transform:.1} ms, encode {encode:.1} ms"));
        }
    }
}
