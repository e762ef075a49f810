//! What each subcommand does.

use std::sync::{Arc, Mutex, PoisonError};

use super::arguments::{ApplyArguments, PlanArguments, ReplayArguments, RotateArguments, SaveArguments};
use super::batch::{self, tell_report};
use super::convert::{Conversion, Laps, Report, Task, Transformed};
use super::inputs::{Files, Listing};
use super::{Failure, print, tell};
use crate::file::{self, Format, Opened, SaveOptions};
use crate::raster::{Error, Progress, Rgba, Size};
use crate::replay::{ExportOptions, Replay, export_gif, export_steps};
use crate::transform::{Canvas, Chain, Matrix, Method, Plan, Recipe, Rotation, instructions};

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
        object["pixel_error"] = plan.pixel_error().into();
        object["largest_canvas"] = pair(plan.chain().largest());
        object["final_size"] = pair(plan.chain().size());
    }
    print(&format!("{object}\n"))
}

pub fn rotate(RotateArguments { names, into, turn, save }: &RotateArguments) -> Result<(), Failure> {
    let (rotation, chains) = (turn.rotation(Method::Smooth)?, Chains::default());
    batch::run(Listing::new(names, into.folder.as_deref())?, turn.timings, |files| {
        let mut chosen = rotation;
        let rotate = |mut task: Task<'_>| {
            // An animation would flicker if its frames were not all treated alike.
            if turn.is_automatic() && !task.continues {
                chosen = rotation.suiting(&task.opened.picture);
            }
            square(&mut task.opened, &rotation, task.notices, task.progress)?;
            draw(&chains.of(&chosen, task.opened.picture.size())?, rotation.angle.matrix(), task)
        };
        convert(files, save, |size| chains.of(&rotation, size), rotate)
    })?;
    warn_about(&rotation);
    Ok(())
}

pub fn apply(ApplyArguments { words, into, save }: &ApplyArguments) -> Result<(), Failure> {
    let enough = words.len() > if into.folder.is_some() { 1 } else { 2 };
    let Some((text, names)) = words.split_last().filter(|_| enough) else {
        return Err(Failure::Usage(
            "apply needs IN OUT RECIPE, or IN... RECIPE --into FOLDER (see --help)".into(),
        ));
    };
    // Text that a shell took from a UTF-16 file arrives with only its byte-order mark unreadable.
    let recipe: Recipe = text.to_string_lossy().trim_start_matches(char::REPLACEMENT_CHARACTER).parse()?;
    let chain = |size| Chain::new(size, &recipe.operations());
    let apply = |task: Task<'_>| draw(&chain(task.opened.picture.size())?, recipe.quarter_turns(), task);
    batch::run(Listing::new(names, into.folder.as_deref())?, false, |files| {
        convert(files, save, chain, apply)
    })
}

pub fn replay(
    ReplayArguments { input, output, turn: arguments, save, no_guides }: &ReplayArguments,
) -> Result<(), Failure> {
    let (files, rotation) =
        (&Files { input: input.clone(), output: output.clone() }, arguments.rotation(Method::Paint)?);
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
    let (progress, mut report, mut notices) = (Progress::default(), Report::default(), Vec::new());
    let conversion = Conversion::new(files, save, &progress);
    let mut opened = report.laps.time(Laps::DECODE, || file::open(&files.input))?;
    conversion.check_in_place(&opened.dropped)?;
    let plan = report.laps.time(Laps::TRANSFORM, || {
        square(&mut opened, &rotation, &mut notices, &progress)?;
        let rotation = if arguments.is_automatic() { rotation.suiting(&opened.picture) } else { rotation };
        Plan::new(&rotation, opened.picture.size())
    });
    let (plan, background) =
        (plan.map_err(|error| conversion.refusal(&error))?, save.background.unwrap_or(Rgba::TRANSPARENT));
    let replay = Replay::new(plan, Arc::new(opened.picture), background);
    let options = ExportOptions {
        metadata: opened.metadata,
        save: SaveOptions { strip: save.strip, ..SaveOptions::default() },
        guides: !no_guides,
    };
    report.laps.time(Laps::ENCODE, || export(&replay, &options, &files.output, &progress))?;
    report.warn_of(&files.input, &opened.dropped);
    notices.iter().for_each(|notice| report.warn(format!("{}: {notice}", files.input.display())));
    if save.quality.is_some() {
        report.warn(format!("--quality has no effect on {}, which is no JPEG", files.output.display()));
    }
    warn_about(&rotation);
    tell_report(&report, arguments.timings)
}

/// Makes a page's pixels square, if it needs that to be rotated truly on paper.
fn square(
    opened: &mut Opened,
    rotation: &Rotation,
    notices: &mut Vec<String>,
    progress: &Progress,
) -> Result<(), Error> {
    if let Some((picture, metadata)) = opened.metadata.squared(&opened.picture, rotation.angle, progress)? {
        notices.push(opened.metadata.squaring_notice());
        (opened.picture, opened.metadata) = (picture, metadata);
    }
    Ok(())
}

/// Keeps the last chain, since pages are mostly alike and planning may take longer than drawing.
#[derive(Default)]
struct Chains(Mutex<Option<(Rotation, Chain)>>);

impl Chains {
    fn of(&self, rotation: &Rotation, size: Size) -> Result<Chain, Error> {
        let last = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known =
            last().clone().filter(|(made_for, chain)| made_for == rotation && chain.sizes()[0] == size);
        let found = known
            .map_or_else(|| Plan::new(rotation, size).map(|plan| (*rotation, plan.chain().clone())), Ok)?;
        Ok(last().insert(found).1.clone())
    }
}

/// `matrix` tells whether the page ends on its side.
fn draw(chain: &Chain, matrix: Matrix, Task { opened, background, progress, .. }: Task<'_>) -> Transformed {
    Ok((chain.render(&opened.picture, background, progress)?, opened.metadata.transformed(chain, matrix)?))
}

fn convert(
    files: &Files,
    save: &SaveArguments,
    chain: impl Fn(Size) -> Result<Chain, Error>,
    transform: impl FnMut(Task<'_>) -> Transformed,
) -> Result<Report, Failure> {
    let progress = Progress::default();
    let conversion = Conversion::new(files, save, &progress);
    conversion.format()?;
    // A huge picture is not decoded just to be refused. Its orientation is not known yet.
    let result_size = |size| chain(size)?.size().checked();
    if let Some(size) =
        file::peek_size(&files.input).filter(|size| size.area() > 30_000_000 && size.checked().is_ok())
        && let (Err(error), Err(_)) = (result_size(size), result_size(size.transposed()))
    {
        return Err(conversion.refusal(&error));
    }
    conversion.run(transform)
}

fn warn_about(rotation: &Rotation) {
    if let Some(warning) = rotation.warning() {
        tell(&format!("warning: {warning}"));
    }
}
