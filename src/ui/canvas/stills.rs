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
use crate::replay::{Replay, Still};
use crate::ui::texture;

/// How many steps each way from the one on show have their textures ready.
const AHEAD: usize = 2;

/// Part of a step, at some reduction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch {
    pub step: usize,
    pub rect: Rect,
    pub reduce: u32,
}

#[derive(Default)]
pub struct Stills {
    planned: Option<Arc<Planned>>,
    ready: Vec<(Patch, TextureHandle)>,
    /// What could not be drawn, which is not tried again.
    failed: Vec<Patch>,
    work: Option<(Patch, Job<Result<ColorImage, Error>>)>,
}

/// What is on show.
pub struct Wanted<'a> {
    pub planned: &'a Arc<Planned>,
    pub step: usize,
    /// The part of that step which is on screen, once it and the view have come to rest.
    pub close_up: Option<Rect>,
    pub view: &'a View,
    pub to_srgb: Option<&'a ToSrgb>,
}

impl Stills {
    pub fn update(&mut self, ctx: &Context, wanted: &Wanted<'_>, editor: &Editor) {
        if self.planned.as_ref().is_none_or(|planned| !Arc::ptr_eq(planned, wanted.planned)) {
            // The original is the same in every plan for one picture.
            let before = self.planned.replace(wanted.planned.clone());
            let same = before
                .is_some_and(|before| Arc::ptr_eq(before.replay.picture(), wanted.planned.replay.picture()));
            self.ready.retain(|(patch, _)| same && patch.step == 0);
            self.work.take_if(|(patch, _)| !same || patch.step > 0);
            self.failed.clear();
        }
        if let Some((patch, result)) = self.work.as_ref().and_then(|(patch, job)| Some((*patch, job.poll()?)))
        {
            self.work = None;
            match result {
                Ok(Ok(image)) => {
                    self.keep(patch, ctx.load_texture("step", image, texture::CRISP), &wanted.planned.replay)
                }
                _ => self.failed.push(patch),
            }
        }
        self.ready.retain(|(patch, _)| patch.step == 0 || patch.step.abs_diff(wanted.step) <= AHEAD + 1);

        let mut list = patches(wanted, ctx.input(|input| input.max_texture_side));
        // Work that the person is waiting for gets the cores to itself.
        list.retain(|_| editor.task().is_none());
        self.work.take_if(|(patch, _)| !list.contains(patch));
        let missing = |patch: &Patch| {
            !self.failed.contains(patch) && !self.ready.iter().any(|(ready, _)| ready.serves(*patch))
        };
        if let (None, Some(patch)) = (&self.work, list.into_iter().find(missing)) {
            let (planned, to_srgb) = (wanted.planned.clone(), wanted.to_srgb.cloned());
            let job = Job::start(editor.workers(), move |progress| {
                let Still { pixels, .. } = planned.still(patch.step, patch.rect, patch.reduce, progress)?;
                Ok(texture::image(pixels, to_srgb.as_ref()))
            });
            self.work = Some((patch, job));
        }
    }

    /// There is one whole texture of a step, and one close-up of any.
    fn keep(&mut self, patch: Patch, texture: TextureHandle, replay: &Replay) {
        let is_whole = |patch: &Patch| patch.rect == replay.size(patch.step).rect();
        self.ready.retain(|(old, _)| {
            if is_whole(&patch) { old.step != patch.step || !is_whole(old) } else { is_whole(old) }
        });
        self.ready.push((patch, texture));
    }

    /// The sharpest texture that shows all of `rect` of a step.
    pub fn showing(&self, step: usize, rect: Rect) -> Option<&(Patch, TextureHandle)> {
        let covers =
            |(patch, _): &&(Patch, TextureHandle)| patch.serves(Patch { step, rect, reduce: u32::MAX });
        self.ready.iter().filter(covers).min_by_key(|(patch, _)| patch.reduce)
    }
}

impl Patch {
    fn serves(self, other: Self) -> bool {
        self.step == other.step && self.reduce <= other.reduce && self.rect.union(other.rect) == self.rect
    }
}

/// Most urgent first.
fn patches(wanted: &Wanted<'_>, longest_texture: usize) -> Vec<Patch> {
    let (replay, view) = (&wanted.planned.replay, wanted.view);
    let patch = |step: usize, rect: Rect, zoom: f64| {
        let fits = rect.width().max(rect.height()).div_ceil(longest_texture) as u32;
        Patch { step, rect, reduce: replay.reduction(step, zoom).max(fits) }
    };
    // As sharp as the step could ever be shown whole.
    let whole = |step: usize| {
        let size = replay.size(step);
        patch(step, size.rect(), view.zoom_to_fit(size.to_f64().map(|side| side * replay.pixel(step))))
    };
    let close_up =
        wanted.close_up.filter(|rect| !rect.is_empty()).map(|rect| patch(wanted.step, rect, view.zoom));
    let near =
        (1..=AHEAD).flat_map(|away| [wanted.step.checked_add(away), wanted.step.checked_sub(away)]).flatten();
    // The result is shown first and then played from the start, so it needs no neighbours.
    let near = near.filter(|&step| step <= replay.end() && wanted.step < replay.end());
    [whole(0), whole(wanted.step)].into_iter().chain(close_up).chain(near.map(whole)).collect()
}
