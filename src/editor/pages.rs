//! The commands for pages. The frames of an animation are pages too.

use std::sync::Arc;

use super::EditorError;
use super::continuation::{Continuation, FollowUp};
use super::task::{Cost, Work};
use crate::document::{Change, PageList, Scene};
use crate::file::{LayeredPage, MAX_PAGES, PageStore, Series, StoredPage};
use crate::raster::{Layer, Picture, Progress, Rgba};

/// Opens another page. Nothing may be floating.
pub(super) fn turn_to(index: usize) -> Work {
    Work::new("Turning the page", Cost::Unknown, move |scene, progress| {
        Ok(vec![Continuation::TurnTo(scene.at_page(index, progress)?)])
    })
}

/// Records the step that makes `all` the document's pages, with the one at `open` on show.
pub(super) fn record_pages(
    scene: &Scene,
    name: &str,
    all: &[StoredPage],
    open: usize,
    progress: &Progress,
) -> FollowUp {
    let series = if scene.pages().is_animation() { scene.pages().series() } else { Series::Pages };
    let after = Scene::load(series, all, open, progress)?;
    let change = Change::replacing_pages(scene, name, after.on_layer(scene.current()));
    Ok(vec![Continuation::Record(Some(change))])
}
