//! `rotate` and `apply`, which do the same thing to every page of every file.

use std::sync::{Mutex, PoisonError};

use super::arguments::{ApplyArguments, RotateArguments};
use super::convert::{Conversion, PageOutcome};
use super::inputs::Listing;
use super::report::Report;
use super::streams::InputFile;
use super::{Failure, batch, console};
use crate::file::peek_size;
use crate::page::{PageRef, PageRotation};
use crate::raster::{Error, Progress, Size};
use crate::transform::{Canvas, Chain, Method, Plan, Recipe, Rotation};

pub fn rotate(RotateArguments { files, rotation: arguments, save }: &RotateArguments) -> Result<(), Failure> {
    let rotation = arguments.rotation(Method::Smooth)?;
    let plans = PlanCache::default();
    batch::run(Listing::of_pairs(&files.names, files.folder.as_deref(), save.format)?, |files| {
        let mut report = arguments.begin_report();
        let conversion = Conversion::new(files, save)?;
        check_size(&conversion.input, |size| Ok(plans.plan(&rotation, size)?.chain().size()))
            .map_err(|error| conversion.refusal(error))?;
        let mut last_chosen = None;
        conversion.run(&mut report, |page, _| {
            // An animation would flicker if its frames were not all treated alike.
            let chosen = match last_chosen {
                Some(same) if page.delay.is_some() => same,
                _ => *last_chosen.insert(arguments.suit(rotation, &page.opened.picture)),
            };
            let rotation =
                PageRotation::new(chosen, conversion.corner_colour()).pivoting_on_paper(page.opened.into());
            let plan_for = |size| plans.plan(&rotation.rotation, size);
            rotation
                .apply_planned(page.opened.into(), plan_for, &Progress::default())
                .map(PageOutcome::Changed)
        })?;
        Ok(report)
    })?;
    if let Some(warning) = rotation.warning() {
        console::print_warning(warning);
    }
    if rotation.pivot.is_some() && rotation.canvas != Canvas::Keep {
        console::print_warning("--pivot changes the result only with --canvas keep");
    }
    Ok(())
}

pub fn apply(ApplyArguments { files, save }: &ApplyArguments) -> Result<(), Failure> {
    let least_names = if files.folder.is_some() { 1 } else { 2 };
    let (text, names) = match files.names.split_last() {
        Some((text, names)) if names.len() >= least_names => (text.to_string_lossy(), names),
        _ => {
            return Err(Failure::Usage(
                "apply needs IN OUT RECIPE, or IN... RECIPE --into FOLDER (see --help)".into(),
            ));
        }
    };
    // Text that a shell took from a UTF-16 file arrives with only its byte-order mark unreadable.
    let recipe: Recipe = text.trim_start_matches(char::REPLACEMENT_CHARACTER).parse()?;
    let chain_for = |size| Chain::new(size, &recipe.operations());
    batch::run(Listing::of_pairs(names, files.folder.as_deref(), save.format)?, |files| {
        let mut report = Report::default();
        let conversion = Conversion::new(files, save)?;
        check_size(&conversion.input, |size| Ok(chain_for(size)?.size()))
            .map_err(|error| conversion.refusal(error))?;
        conversion.run(&mut report, |page, _| {
            let chain = chain_for(page.opened.picture.size())?;
            let page = PageRef::from(page.opened);
            page.transformed(&chain, recipe.quarter_turns(), conversion.corner_colour(), &Progress::default())
                .map(PageOutcome::Changed)
        })?;
        Ok(report)
    })
}

/// Fails if a file's header shows that the result would be past the limits, so that a huge picture is not
/// decoded just to be refused.
fn check_size(input: &InputFile<'_>, result_size: impl Fn(Size) -> Result<Size, Error>) -> Result<(), Error> {
    const SLOW_TO_DECODE: u64 = 30_000_000;
    let check = |size| result_size(size)?.checked().map(drop);
    match input.path().and_then(peek_size) {
        // Its orientation is not known yet, so it has to fail both ways up.
        Some(size)
            if size.area() > SLOW_TO_DECODE
                && size.checked().is_ok()
                && check(size.transposed()).is_err() =>
        {
            check(size)
        }
        _ => Ok(()),
    }
}

/// Keeps the last plan, since pages are mostly alike and planning may take longer than drawing.
#[derive(Default)]
struct PlanCache(Mutex<Option<(Rotation, Plan)>>);

impl PlanCache {
    fn plan(&self, rotation: &Rotation, size: Size) -> Result<Plan, Error> {
        let last = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((made_for, plan)) = &*last()
            && made_for == rotation
            && plan.chain().sizes()[0] == size
        {
            return Ok(plan.clone());
        }
        let plan = Plan::new(rotation, size)?;
        *last() = Some((*rotation, plan.clone()));
        Ok(plan)
    }
}
