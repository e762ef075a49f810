//! The commands for pages. The frames of an animation are pages too.

use std::sync::Arc;

use super::EditorError;
use super::activity::Activity;
use super::animation::AnimationPlayer;
use super::continuation::Continuation;
use super::task::{Cost, Work};
use crate::document::{Change, PageList, Scene};
use crate::file::{LayeredPage, MAX_PAGES, PageStore, StoredPage};
use crate::raster::{Layer, Picture, Progress, Rgba};

/// Something to do to the open page, unless it names another. Pages are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PageCommand {
    Next,
    Previous,
    GoTo(usize),
    Add,
    Duplicate,
    Remove,
    MoveEarlier,
    MoveLater,
    Move {
        from: usize,
        to: usize,
    },
    /// Plays the animation, or stops it.
    Play,
}

impl PageCommand {
    /// Its label for pages, and for frames.
    pub(super) fn labels(self) -> [&'static str; 2] {
        match self {
            Self::Next => ["Next Page", "Next Frame"],
            Self::Previous => ["Previous Page", "Previous Frame"],
            Self::GoTo(_) => ["Go to Page", "Go to Frame"],
            Self::Add => ["New Page", "New Frame"],
            Self::Duplicate => ["Duplicate Page", "Duplicate Frame"],
            Self::Remove => ["Remove Page", "Remove Frame"],
            Self::MoveEarlier => ["Move Page Earlier", "Move Frame Earlier"],
            Self::MoveLater => ["Move Page Later", "Move Frame Later"],
            Self::Move { .. } => ["Move Page", "Move Frame"],
            Self::Play => ["Play"; 2],
        }
    }

    /// Why it cannot be done just now, if it cannot.
    pub(super) fn obstacle(self, pages: &PageList) -> Option<&'static str> {
        let count = pages.count();
        match self {
            Self::Add | Self::Duplicate => {
                (count >= MAX_PAGES).then_some("A file can have no more than 10,000 pages or frames")
            }
            _ if count == 1 => Some("The picture has only one page"),
            Self::Remove => None,
            Self::Next | Self::MoveLater => {
                (pages.open_index() + 1 == count).then_some("This is the last one")
            }
            Self::Previous | Self::MoveEarlier => {
                (pages.open_index() == 0).then_some("This is the first one")
            }
            // A click may have waited behind work that has since removed the page.
            Self::GoTo(index) => (index >= count).then_some("That page is gone"),
            Self::Move { from, to } => (from.max(to) >= count).then_some("That page is gone"),
            Self::Play => (!pages.is_animation()).then_some("This is not an animation"),
        }
    }

    /// `blank` is the colour of a new page.
    pub(super) fn perform(self, pages: &PageList, blank: Rgba) -> Vec<Continuation> {
        let open = pages.open_index();
        let work = match self {
            Self::GoTo(index) if index == open => return Vec::new(),
            Self::Move { from, to } if from == to => return Vec::new(),
            Self::Next => turn_to(open + 1),
            Self::Previous => turn_to(open - 1),
            Self::GoTo(index) => turn_to(index),
            Self::Add => rearrange("New", move |scene, all, progress| {
                all.insert(open + 1, PageStore::default().put(&blank_page(scene, blank)?, progress)?);
                Ok(open + 1)
            }),
            Self::Duplicate => rearrange("Duplicate", move |_, all, _| {
                all.insert(open + 1, all[open].clone());
                Ok(open + 1)
            }),
            Self::Remove => rearrange("Remove", move |_, all, _| {
                all.remove(open);
                Ok(open.min(all.len() - 1))
            }),
            Self::MoveEarlier => reorder(open, open - 1),
            Self::MoveLater => reorder(open, open + 1),
            Self::Move { from, to } => reorder(from, to),
            Self::Play => Work::new("Working", Cost::Pixels(0), |scene, _| {
                Ok(vec![Continuation::Begin(Activity::Playing(AnimationPlayer::new(scene)?))])
            }),
        };
        vec![Continuation::Deselect, work.into()]
    }
}

/// Opens another page. Nothing may be floating.
pub(super) fn turn_to(index: usize) -> Work {
    Work::new("Turning the page", Cost::Unknown, move |scene, progress| {
        Ok(vec![Continuation::TurnTo(scene.at_page(index, progress)?)])
    })
}

/// The step that changes the list of pages. `change` returns the index of the page to open.
fn rearrange(
    verb: &'static str,
    change: impl FnOnce(&Scene, &mut Vec<StoredPage>, &Progress) -> Result<usize, EditorError> + Send + 'static,
) -> Work {
    Work::step("Working", Cost::Unknown, move |scene, progress| {
        let mut all = scene.stored_pages(progress)?;
        let open = change(scene, &mut all, progress)?;
        Ok(Some(Change::replacing_pages(scene, &format!("{verb} {}", scene.pages().noun()), all, open)))
    })
}

fn reorder(from: usize, to: usize) -> Work {
    rearrange("Move", move |_, all, _| {
        let moved = all.remove(from);
        all.insert(to, moved);
        Ok(to)
    })
}

/// An empty page with the size, the metadata and the delay of the open one.
fn blank_page(scene: &Scene, colour: Rgba) -> Result<LayeredPage, EditorError> {
    let picture = Arc::new(Picture::filled(scene.picture().size(), colour)?);
    Ok(LayeredPage { layers: vec![Layer { picture, style: Default::default() }], ..scene.page() })
}
