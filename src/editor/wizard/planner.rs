//! Keeping the plan on show in step with the wizard's choices, on another thread.

use std::sync::Arc;

use super::planning::{Planned, WizardInput};
use crate::editor::forms::too_large;
use crate::editor::{Job, Workers};
use crate::page::PageRotation;
use crate::raster::Error;
use crate::transform::RecipeOptions;

/// Plans for the newest choices, one search at a time, so that dragging the dial queues nothing.
#[derive(Default)]
pub struct BackgroundPlanner {
    /// The last plan that worked. It stays on show while a newer one is found or refused.
    planned: Option<Arc<Planned>>,
    /// What was last refused, and why.
    refused: Option<(PageRotation, String)>,
    job: Option<Job<(PageRotation, Result<Planned, Error>)>>,
}

impl BackgroundPlanner {
    pub fn planned(&self) -> Option<&Arc<Planned>> {
        self.planned.as_ref()
    }

    pub fn is_idle(&self) -> bool {
        self.job.is_none()
    }

    /// Why `wanted` cannot be planned, if that has been found.
    pub fn refusal(&self, wanted: &PageRotation) -> Option<&str> {
        self.refused.as_ref().filter(|(refused, _)| refused == wanted).map(|(_, why)| why.as_str())
    }

    /// The recipes for the angle of `wanted`, if they have been searched already.
    pub fn searched(&self, wanted: &PageRotation) -> Option<Arc<RecipeOptions>> {
        let planned = self.planned()?;
        (planned.specification.rotation.angle == wanted.rotation.angle).then(|| planned.searched.clone())
    }

    /// Takes in a search that has ended. Returns the plan that it found, if it found one.
    pub fn take_finished(&mut self) -> Option<&Arc<Planned>> {
        match Job::take_finished(&mut self.job)?.ok()? {
            (_, Ok(planned)) => Some(self.planned.insert(Arc::new(planned))),
            (wanted, Err(error)) => {
                self.refused = Some((wanted, too_large(error)));
                None
            }
        }
    }

    /// Starts on `wanted`, unless it is busy or has the answer already.
    pub fn request(&mut self, wanted: PageRotation, input: &WizardInput, workers: &Workers) {
        let is_planned = self.planned().is_some_and(|planned| planned.specification == wanted);
        if self.is_idle() && !is_planned && self.refusal(&wanted).is_none() {
            let input = input.clone();
            let searched = self.searched(&wanted);
            self.job =
                Some(Job::start(workers, move |_| (wanted.clone(), Planned::new(wanted, input, searched))));
        }
    }
}
