//! Apply: rotating the selection, or every layer of the pages in scope.

use std::sync::Arc;

use super::Wizard;
use super::placing::rotate_selection;
use super::planning::WizardInput;
use super::straightening::{Straightening, Suggested};
use crate::editor::EditorError;
use crate::editor::continuation::{Continuation, FollowUp};
use crate::editor::scope::{PageInScope, PageScope};
use crate::editor::task::{Cost, Work};
use crate::file::Series;
use crate::page::{PageRotation, RotationGoal, transform_layers};
use crate::raster::flatten;
use crate::transform::RecipeOptions;

impl Wizard {
    /// This does not wait for the plan on show, since the same choices always give the same plan.
    pub(super) fn apply(&self, scope: PageScope) -> FollowUp {
        let rotation = self.specification()?;
        let searched = self.planner.searched(&rotation);
        let name = match rotation.own_recipe {
            Some(_) => "Apply recipe".into(),
            None => format!("Rotate by {}", rotation.rotation.angle),
        };
        // Planning may have to search, however small the picture.
        let rotate = if let Some(level) = self.lifted.floating().cloned() {
            let mut lifted = self.lifted.clone();
            let kind = self.kind;
            Work::step("Transforming", Cost::Unknown, move |scene, progress| {
                lifted.float(Some(rotate_selection(&level, &rotation, kind, searched.as_deref(), progress)?));
                Ok(lifted.finish(scene, &name)?)
            })
        } else {
            let suggested = self.suggested.filter(|_| rotation.own_recipe.is_none());
            rotate_pages(scope, name, rotation, searched, suggested)
        };
        // Straighten makes its own choices, which are not the person's habit.
        let habit = if self.straightening.is_none() { self.choices.to_remember() } else { None };
        Ok([rotate.into()].into_iter().chain(habit.map(Continuation::RememberRotation)).collect())
    }
}

/// Rotates the pages in scope. With `suggested`, it is Straighten: each page but the open one is levelled by
/// its own tilt. Frames all turn alike, or the animation would shake.
fn rotate_pages(
    scope: PageScope,
    name: String,
    chosen: PageRotation,
    searched: Option<Arc<RecipeOptions>>,
    suggested: Option<Suggested>,
) -> Work {
    Work::new("Transforming", Cost::Unknown, move |scene, progress| {
        let pages = scene.pages();
        let has_others = scope.takes_several(scene) && !pages.is_animation();
        let suggested = suggested.filter(|_| has_others);
        let name = if suggested.is_some() { "Straighten" } else { &name };
        let mut warnings = Warnings::default();
        let mut follow_up = scope.change(scene, name, progress, |next| {
            let (rotation, searched) = match suggested {
                Some(suggested) if next.index != pages.open_index() => {
                    let Some(own) = levelling(next, &chosen, suggested, &mut warnings)? else {
                        return Ok(None);
                    };
                    (own, None)
                }
                Some(suggested) if suggested.negligible_turn == Some(chosen.rotation.angle) => {
                    return Ok(None);
                }
                Some(_) | None => (chosen.clone(), searched.as_deref()),
            };
            let (rotated, _) = transform_layers(next.page, rotation.background, |layer, background| {
                let rotation = PageRotation { background, ..rotation.clone() };
                rotation.apply_planned(layer, |size| rotation.plan(size, searched), next.progress)
            })?;
            Ok(Some(rotated))
        })?;
        follow_up.extend(warnings.in_words().map(Continuation::Banner));
        Ok(follow_up)
    })
}

/// The rotation that levels a page, or `None` if it is level or has nothing to go by. Where the person has
/// changed what was `suggested` for the open page, their choice holds for this one too.
fn levelling(
    PageInScope { index, page, progress, .. }: PageInScope<'_>,
    chosen: &PageRotation,
    suggested: Suggested,
    warnings: &mut Warnings,
) -> Result<Option<PageRotation>, EditorError> {
    let input = WizardInput::new(&flatten(&page.layers, progress)?, &page.metadata, progress)?;
    let found = Straightening::measure(&input.on_paper);
    let Some(tilt) = found.tilt else {
        warnings.unmeasured.push(index);
        return Ok(None);
    };
    if !tilt.is_worth_turning(page.size()) {
        return Ok(None);
    }
    let mut own = PageRotation { goal: RotationGoal::Straighten { paper: tilt.paper }, ..chosen.clone() };
    own.rotation.angle = tilt.turn;
    own.rotation.pivot = None;
    if chosen.rotation.canvas == suggested.canvas {
        own.rotation.canvas = tilt.canvas();
    }
    if chosen.background == suggested.background {
        own.background = tilt.paper.unwrap_or(chosen.background);
    }
    if tilt.is_doubtful() || tilt.disagreement.is_some() {
        warnings.doubtful.push(index);
    }
    if !found.cut_off_ink(tilt.turn, own.rotation.canvas).is_empty() {
        warnings.cut.push(index);
    }
    Ok(Some(own))
}

/// The pages that the person has not seen, and should look at.
#[derive(Default)]
struct Warnings {
    cut: Vec<usize>,
    doubtful: Vec<usize>,
    unmeasured: Vec<usize>,
}

impl Warnings {
    fn in_words(&self) -> Option<String> {
        let sentence = |(pages, words): (&Vec<usize>, &str)| {
            Series::Pages.name(pages).map(|which| format!("{words} {}.", which.to_lowercase()))
        };
        let kinds = [
            (&self.cut, "Ink was cut off at the edges of"),
            (&self.doubtful, "Check the doubtful angle of"),
            (&self.unmeasured, "There was nothing to go by on"),
        ];
        let sentences: Vec<String> = kinds.into_iter().filter_map(sentence).collect();
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}
