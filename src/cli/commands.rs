//! What each subcommand does.

use std::sync::{Arc, Mutex, PoisonError};

use super::arguments::{ApplyArguments, FileArguments, PlanArguments, RotateArguments};
use super::convert::{Conversion, Laps, Report, Task, Transformed};
use super::{Failure, print, tell};
use crate::file::{self, Format, Opened, Quality, SaveOptions};
use crate::raster::{Error, Progress, Rgba, Size};
use crate::replay::{Replay, export_gif, export_steps};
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
        object["largest_canvas"] = pair(plan.chain().largest());
        object["final_size"] = pair(plan.chain().size());
    }
    print(&format!("{object}\n"))
}

pub fn rotate(arguments: &RotateArguments) -> Result<(), Failure> {
    let rotation = arguments.rotation(Method::Smooth)?;
    let chains = Chains::new(|size| Ok(Plan::new(&rotation, size)?.chain().clone()), rotation.angle.matrix());
    let report = convert(&arguments.files, &chains, |mut task| {
        square(&mut task.opened, &rotation, task.notices, task.progress)?;
        chains.apply(task)
    })?;
    warn_about(&rotation);
    tell_report(&report, arguments.timings);
    Ok(())
}

pub fn apply(arguments: &ApplyArguments) -> Result<(), Failure> {
    // Text that a shell took from a UTF-16 file arrives with only its byte-order mark unreadable.
    let text = arguments.recipe.to_string_lossy();
    let recipe: Recipe = text.trim_start_matches(char::REPLACEMENT_CHARACTER).parse()?;
    let chains = Chains::new(|size| Chain::new(size, &recipe.operations()), recipe.quarter_turns());
    tell_report(&convert(&arguments.files, &chains, |task| chains.apply(task))?, false);
    Ok(())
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
    let (progress, mut report, mut notices) = (Progress::default(), Report::default(), Vec::new());
    let conversion = conversion(files, &progress);
    let mut opened = report.laps.time(Laps::DECODE, || file::open(&files.input))?;
    conversion.check_in_place(&opened.dropped)?;
    let plan = report.laps.time(Laps::TRANSFORM, || {
        square(&mut opened, &rotation, &mut notices, &progress)?;
        Plan::new(&rotation, opened.picture.size())
    });
    let (plan, background) = (
        plan.map_err(|error| conversion.refusal(&error))?,
        files.save.background.unwrap_or(Rgba::TRANSPARENT),
    );
    let replay = Replay::new(plan, Arc::new(opened.picture), background);
    let options = SaveOptions { strip: files.save.strip, ..SaveOptions::default() };
    report
        .laps
        .time(Laps::ENCODE, || export(&replay, (&opened.metadata, &options), &files.output, &progress))?;
    report.warn_of(&files.input, &opened.dropped);
    notices.iter().for_each(|notice| report.warn(format!("{}: {notice}", files.input.display())));
    if files.save.quality.is_some() {
        report.warn(format!("--quality has no effect on {}, which is no JPEG", files.output.display()));
    }
    warn_about(&rotation);
    tell_report(&report, arguments.timings);
    Ok(())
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

/// The chain for each size of page. The last is kept, since pages mostly have one size and planning
/// may take longer than drawing.
struct Chains<F> {
    make: F,
    /// Tells whether the pages end on their side.
    matrix: Matrix,
    last: Mutex<Option<Chain>>,
}

impl<F: Fn(Size) -> Result<Chain, Error>> Chains<F> {
    fn new(make: F, matrix: Matrix) -> Self {
        Self { make, matrix, last: Mutex::default() }
    }

    fn of(&self, size: Size) -> Result<Chain, Error> {
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last().clone().filter(|chain| chain.sizes()[0] == size);
        let chain = known.map_or_else(|| (self.make)(size), Ok)?;
        Ok(last().insert(chain).clone())
    }

    fn apply(&self, Task { opened, background, progress, .. }: Task<'_>) -> Transformed {
        let chain = self.of(opened.picture.size())?;
        Ok((
            chain.render(&opened.picture, background, progress)?,
            opened.metadata.transformed(&chain, self.matrix)?,
        ))
    }
}

fn conversion<'a>(files: &'a FileArguments, progress: &'a Progress) -> Conversion<'a> {
    Conversion {
        input: &files.input,
        output: &files.output,
        arguments: &files.save,
        usual_quality: Quality::default(),
        progress,
    }
}

fn convert(
    files: &FileArguments,
    chains: &Chains<impl Fn(Size) -> Result<Chain, Error>>,
    transform: impl FnMut(Task<'_>) -> Transformed,
) -> Result<Report, Failure> {
    let progress = Progress::default();
    let conversion = conversion(files, &progress);
    conversion.format()?;
    // A huge picture is not decoded just to be refused. Its orientation is not known yet.
    let result_size = |size| chains.of(size)?.size().checked();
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

fn tell_report(report: &Report, timings: bool) {
    report.warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
    if let (true, Laps([decode, transform, encode])) = (timings, report.laps) {
        tell(&format!("decode {decode:.1} ms, transform {transform:.1} ms, encode {encode:.1} ms"));
    }
}
