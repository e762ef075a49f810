//! Textures of a replay's steps, drawn on another thread.
//!
//! A step in motion is the texture of the step before it, sheared by the graphics card, so a frame
//! of the replay costs no pixel work at all.

use std::sync::Arc;

use egui::{ColorImage, Context, TextureHandle};

use super::view::View;
use crate::editor::{Editor, Job, Planned};
use crate::file::ToSrgb;
use crate::raster::{Error, Rect};
use crate::replay::Replay;
use crate::ui::texture;

/// How many steps each way from the one on show have their textures ready.
const AHEAD: usize = 2;

/// Part of a step, at some reduction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StepPart {
    pub step: usize,
    pub rect: Rect,
    pub reduce: u32,
}

/// The textures of the plan on show, and the one that is being drawn.
#[derive(Default)]
pub struct Stills {
    planned: Option<Arc<Planned>>,
    ready: Vec<(StepPart, TextureHandle)>,
    /// What could not be drawn, which is not tried again.
    failed: Vec<StepPart>,
    work: Option<(StepPart, Job<Result<ColorImage, Error>>)>,
}

/// What is on show, which decides the textures that are worth having.
pub struct StillsWanted<'a> {
    pub planned: &'a Arc<Planned>,
    pub step: usize,
    /// The part of that step which is on screen, once it and the view have come to rest.
    pub close_up: Option<Rect>,
    pub view: &'a View,
    pub to_srgb: Option<&'a ToSrgb>,
}

impl Stills {
    /// Takes in a finished texture, drops those that are no longer wanted, and starts on the most
    /// urgent that is missing.
    pub fn update(&mut self, ctx: &Context, wanted: &StillsWanted<'_>, editor: &Editor) {
        if self.planned.as_ref().is_none_or(|planned| !Arc::ptr_eq(planned, wanted.planned)) {
            // The original is the same in every plan for one picture.
            let before = self.planned.replace(wanted.planned.clone());
            let same = before
                .is_some_and(|before| Arc::ptr_eq(before.replay.picture(), wanted.planned.replay.picture()));
            self.ready.retain(|(part, _)| same && part.step == 0);
            self.work.take_if(|(part, _)| !same || part.step > 0);
            self.failed.clear();
        }
        if let Some((part, result)) = self.work.as_ref().and_then(|(part, job)| Some((*part, job.poll()?))) {
            self.work = None;
            match result {
                Ok(Ok(image)) => {
                    self.keep(part, ctx.load_texture("step", image, texture::CRISP), &wanted.planned.replay)
                }
                _ => self.failed.push(part),
            }
        }
        self.ready.retain(|(part, _)| part.step == 0 || part.step.abs_diff(wanted.step) <= AHEAD + 1);

        // Work that the person is waiting for gets the cores to itself.
        let longest_texture = ctx.input(|input| input.max_texture_side);
        let list = if editor.task().is_some() { Vec::new() } else { parts_wanted(wanted, longest_texture) };
        self.work.take_if(|(part, _)| !list.contains(part));
        let missing = |part: &StepPart| {
            !self.failed.contains(part) && !self.ready.iter().any(|(ready, _)| ready.serves(*part))
        };
        if let (None, Some(part)) = (&self.work, list.into_iter().find(missing)) {
            let planned = wanted.planned.clone();
            let to_srgb = wanted.to_srgb.cloned();
            let job = Job::start(editor.workers(), move |progress| {
                let still = planned.still(part.step, part.rect, part.reduce, progress)?;
                Ok(texture::image(still.pixels, to_srgb.as_ref()))
            });
            self.work = Some((part, job));
        }
    }

    /// There is one whole texture of a step, and one close-up of any.
    fn keep(&mut self, part: StepPart, texture: TextureHandle, replay: &Replay) {
        let is_whole = |part: &StepPart| part.rect == replay.size(part.step).rect();
        self.ready.retain(|(old, _)| {
            if is_whole(&part) { old.step != part.step || !is_whole(old) } else { is_whole(old) }
        });
        self.ready.push((part, texture));
    }

    /// The sharpest texture that shows all of `rect` of a step.
    pub fn showing(&self, step: usize, rect: Rect) -> Option<&(StepPart, TextureHandle)> {
        let covers = |part: &StepPart| part.step == step && part.rect.union(rect) == part.rect;
        self.ready.iter().filter(|(part, _)| covers(part)).min_by_key(|(part, _)| part.reduce)
    }
}

impl StepPart {
    /// Whether it shows all of `other`, at least as sharply.
    fn serves(self, other: Self) -> bool {
        self.step == other.step && self.reduce <= other.reduce && self.rect.union(other.rect) == self.rect
    }
}

/// The textures that are worth having, the most urgent first.
fn parts_wanted(wanted: &StillsWanted<'_>, longest_texture: usize) -> Vec<StepPart> {
    let StillsWanted { planned, view, .. } = wanted;
    let replay = &planned.replay;
    let part = |step: usize, rect: Rect, zoom: f64| {
        let fits = rect.width().max(rect.height()).div_ceil(longest_texture) as u32;
        StepPart { step, rect, reduce: replay.reduction(step, zoom).max(fits) }
    };
    // As sharp as the step could ever be shown whole.
    let whole = |step: usize| {
        let size = replay.size(step);
        part(step, size.rect(), view.zoom_to_fit(size.to_f64().map(|side| side * replay.pixel(step))))
    };
    let close_up =
        wanted.close_up.filter(|rect| !rect.is_empty()).map(|rect| part(wanted.step, rect, view.zoom));
    let near =
        (1..=AHEAD).flat_map(|away| [wanted.step.checked_add(away), wanted.step.checked_sub(away)]).flatten();
    // The result is shown first and then played from the start, so it needs no neighbours.
    let near = near.filter(|&step| step <= replay.end() && wanted.step < replay.end());
    [whole(0), whole(wanted.step)].into_iter().chain(close_up).chain(near.map(whole)).collect()
}
