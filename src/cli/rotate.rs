//! `rotate` and `apply`, which do the same thing to every page of every file.

use std::fmt::Display;
use std::sync::{Mutex, PoisonError};

use super::arguments::{ApplyArguments, RotateArguments, SaveArguments};
use super::convert::Conversion;
use super::inputs::{FilePair, Listing};
use super::page::{InputPage, OutputPage, PageOutcome};
use super::report::Report;
use super::streams::InputFile;
use super::{Failure, batch, console, lossless};
use crate::file::{Format, Quality, peek_size};
use crate::page::{PageRotation, decide_scaling};
use crate::raster::{Error, Progress, Rgba, Size};
use crate::transform::{Canvas, Chain, Method, Plan, Recipe, Rotation, Step};

/// How much of a picture's exactness a transform can keep, and must.
#[derive(Clone, Copy, PartialEq)]
enum Exactness {
    /// It skews, stretches or rotates by another angle than a quarter turn.
    Impossible,
    /// It only turns and flips, so that a JPEG may keep its blocks.
    Possible,
    /// It only turns and flips, and `--lossless` was given.
    Required,
}

impl Exactness {
    /// The same under `--lossless`, unless that cannot be. `transform` names what was asked for.
    fn required(self, transform: impl Display, save: &SaveArguments) -> Result<Self, Failure> {
        if self == Self::Impossible {
            return Err(Failure::Usage(format!(
                "--lossless allows only quarter turns and flips, not {transform}"
            )));
        }
        if save.quality.is_some_and(|quality| quality != Quality::KEEP) {
            return Err(Failure::Usage("--lossless does not go with a number for --quality".into()));
        }
        Ok(Self::Required)
    }
}

pub fn rotate(
    RotateArguments { files, rotation: arguments, lossless, save }: &RotateArguments,
) -> Result<(), Failure> {
    let rotation = arguments.rotation(Method::Smooth)?;
    let mut exactness = if rotation.angle.is_slanted() { Exactness::Impossible } else { Exactness::Possible };
    if *lossless {
        exactness = exactness.required(format_args!("a rotation by {}", rotation.angle), save)?;
    }
    let plans = PlanCache::default();
    let chain_for = |size| Ok(plans.plan(&rotation, size)?.chain().clone());
    batch::run(Listing::of_pairs(&files.names, files.folder.as_deref(), save.format)?, |files| {
        let mut last_chosen = None;
        transform_file(files, save, exactness, arguments.begin_report(), chain_for, |page, corners| {
            // An animation would flicker if its frames were not all treated alike.
            let chosen = match last_chosen {
                Some(same) if page.delay.is_some() => same,
                _ => *last_chosen.insert(arguments.suit(rotation, &page.opened.picture)),
            };
            page.transformed(corners, |layer, corners| {
                let rotation = PageRotation::new(chosen, corners).pivoting_on_paper(layer);
                let plan_for = |size| plans.plan(&rotation.rotation, size);
                rotation.apply_planned(layer, plan_for, &Progress::default())
            })
        })
    })?;
    if let Some(warning) = rotation.warning() {
        console::print_warning(warning);
    }
    if rotation.pivot.is_some() && rotation.canvas != Canvas::Keep {
        console::print_warning("--pivot changes the result only with --canvas keep");
    }
    Ok(())
}

pub fn apply(ApplyArguments { files, lossless, save }: &ApplyArguments) -> Result<(), Failure> {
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
    let inexact_step = recipe.steps.iter().find(|step| !matches!(step, Step::Turn(_) | Step::Flip(_)));
    let mut exactness = if inexact_step.is_none() { Exactness::Possible } else { Exactness::Impossible };
    if *lossless {
        exactness = exactness.required(inexact_step.map(Step::to_string).unwrap_or_default(), save)?;
    }
    let chain_for = |size| Chain::new(size, &recipe.operations());
    batch::run(Listing::of_pairs(names, files.folder.as_deref(), save.format)?, |files| {
        transform_file(files, save, exactness, Report::default(), chain_for, |page, corners| {
            let picture = &page.opened.picture;
            let chain = if page.has_several_layers() {
                Chain::new(picture.size(), &decide_scaling(&recipe.operations(), picture))?
            } else {
                chain_for(picture.size())?
            };
            page.transformed(corners, |layer, corners| {
                layer.transformed(&chain, recipe.quarter_turns(), corners, &Progress::default())
            })
        })
    })
}

/// Takes one file from IN to OUT in the most exact way that the options ask for.
///
/// `chain_for` gives the geometry for a picture of some size, which is enough for turns and flips.
/// `transform` draws any other page, and is given the colour for its corners.
fn transform_file(
    files: &FilePair,
    save: &SaveArguments,
    exactness: Exactness,
    mut report: Report,
    chain_for: impl Fn(Size) -> Result<Chain, Error>,
    mut transform: impl FnMut(InputPage<'_>, Rgba) -> Result<OutputPage, Error>,
) -> Result<Report, Failure> {
    let mut conversion = Conversion::new(files, save)?;
    conversion.is_lossless = exactness == Exactness::Required;
    check_size(&conversion.input, |size| Ok(chain_for(size)?.size()))
        .map_err(|error| conversion.refusal(error))?;
    let may_keep_blocks = match exactness {
        Exactness::Impossible => false,
        Exactness::Possible => save.quality == Some(Quality::KEEP),
        Exactness::Required => true,
    };
    if may_keep_blocks
        && conversion.output.format == Format::Jpeg
        && lossless::move_jpeg_blocks(&conversion, &chain_for, &mut report)?
    {
        return Ok(report);
    }
    if conversion.is_lossless {
        // Under `keep`, a lossy WebP or TIFF would be coded lossily again.
        conversion.options.quality = Quality::default();
        lossless::convert_exactly(&conversion, chain_for, &mut report)?;
    } else {
        conversion
            .run(&mut report, |page| transform(page, conversion.corner_colour()).map(PageOutcome::Changed))?;
    }
    Ok(report)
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
