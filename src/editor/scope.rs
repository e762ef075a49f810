//! Carries a change of the whole picture to the open page, or to every page.

use super::EditorError;
use super::continuation::{Continuation, FollowUp};
use super::task::Cost;
use crate::document::{Change, PageList, Scene};
use crate::file::{Dropped, LayeredPage, PageStore};
use crate::raster::{Progress, Size};

/// Which pages a command acts on when it acts on the whole picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PageScope {
    #[default]
    ThisPage,
    AllPages,
}

/// One of the pages in a scope.
#[derive(Clone, Copy)]
pub(super) struct PageInScope<'a> {
    pub index: usize,
    /// It lacks whatever is floating.
    pub page: &'a LayeredPage,
    /// What its file holds that it does not.
    dropped: &'a [Dropped],
    /// Where work on this page reports to.
    pub progress: &'a Progress,
}

impl PageScope {
    /// All frames of an animation, since they belong together, and otherwise this page.
    pub(super) fn usual_for(pages: &PageList) -> Self {
        if pages.is_animation() { Self::AllPages } else { Self::ThisPage }
    }

    pub(super) fn other(self) -> Self {
        match self {
            Self::ThisPage => Self::AllPages,
            Self::AllPages => Self::ThisPage,
        }
    }

    pub(super) fn takes_several(self, scene: &Scene) -> bool {
        self == Self::AllPages && scene.pages().count() > 1
    }

    /// The cost of work that goes through `size` on every layer.
    pub(super) fn cost(self, scene: &Scene, size: Size) -> Cost {
        if self.takes_several(scene) {
            Cost::Unknown
        } else {
            Cost::Pixels(size.area().saturating_mul(scene.layers().len() as u64))
        }
    }

    /// Visits the pages in order, with only one of them in memory at a time.
    pub(super) fn for_each(
        self,
        scene: &Scene,
        progress: &Progress,
        mut visit: impl FnMut(PageInScope<'_>) -> Result<(), EditorError>,
    ) -> Result<(), EditorError> {
        let pages = scene.pages();
        if !self.takes_several(scene) {
            return visit(PageInScope {
                index: pages.open_index(),
                page: &scene.page(),
                dropped: &[],
                progress,
            });
        }
        for index in 0..pages.count() {
            progress.begin_part(index, pages.count());
            progress.advance(0)?;
            let (page, dropped) = match pages.other(index) {
                Some(stored) => stored.load(progress)?,
                None => (scene.page(), scene.dropped().into()),
            };
            // A page that cannot be read comes as a blank, which must not take its place.
            if !dropped.contains(&Dropped::Unreadable) {
                visit(PageInScope { index, page: &page, dropped: &dropped, progress })?;
            }
        }
        Ok(())
    }

    /// Records one step that replaces each page by what `change` makes of it. A page of which it makes
    /// `None` stays untouched, and if all do there is no step.
    pub(super) fn change(
        self,
        scene: &Scene,
        name: &str,
        progress: &Progress,
        mut change: impl FnMut(PageInScope<'_>) -> Result<Option<LayeredPage>, EditorError>,
    ) -> FollowUp {
        let open = scene.pages().open_index();
        if !self.takes_several(scene) {
            let changed = change(PageInScope { index: open, page: &scene.page(), dropped: &[], progress })?;
            return Ok(vec![Continuation::Record(
                changed.map(|page| Change::replacing_page(scene, name, page)),
            )]);
        }
        let mut all = scene.stored_pages(progress)?;
        let mut store = None;
        let mut lost = Vec::new();
        self.for_each(scene, progress, |next| {
            if let Some(changed) = change(next)? {
                all[next.index] =
                    store.get_or_insert_with(PageStore::default).put(&changed, next.progress)?;
                lost.extend_from_slice(next.dropped);
            }
            Ok(())
        })?;
        if store.is_none() {
            return Ok(vec![Continuation::Record(None)]);
        }
        let noun = scene.pages().noun();
        let name = format!("{name}, all {noun}s");
        Ok(vec![
            Continuation::Record(Some(Change::replacing_pages(scene, &name, all, open))),
            Continuation::NoteLost(lost),
            Continuation::Status(format!("{name}.")),
        ])
    }
}
