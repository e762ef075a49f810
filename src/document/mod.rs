//! The open file: its pages, their layers, the selection and the history.
//!
//! A [`Document`] holds only what has been committed. Unfinished work is an [`Edit`], which belongs
//! to whoever is making it and leaves the document alone until it becomes a [`Change`].

mod change;
mod edit;
mod edited_tiles;
mod history;
mod loaded;
mod pages;
mod scene;
mod selection;
mod shown;

use crate::file::{Dropped, SourceFile};
use crate::raster::{Picture, Position, Progress, Rect, discard};
use crate::unique::unique_id;
pub use change::Change;
pub use edit::Edit;
pub use edited_tiles::{EditedTiles, Version};
pub use history::{History, State};
pub use loaded::{LoadedLayer, LoadedPage};
pub use pages::{PageError, PageList};
pub use scene::{PendingEdit, Scene};
pub use selection::{Floating, Marked, Selection};
pub use shown::ShownLayer;

/// The open picture with its history, and the file that it belongs to.
#[cfg_attr(test, derive(Clone))]
pub struct Document {
    scene: Scene,
    history: History,
    /// A selection that was put down since the last step. That changes nothing to the eye, so it is
    /// no step, and must not cost the steps that can be redone. The next new step makes it part of
    /// the step before.
    put_down: Option<Change>,
    /// The state that is on disk, if any is.
    saved: Option<State>,
    /// The indices of the pages that have layers in that state, but in no file.
    flattened_pages: Vec<usize>,
    /// The blocks that changed since they were last asked for. `None` stands for all of them.
    damage: Option<Vec<Rect>>,
    pub source: SourceFile,
    /// Differs from that of every other document.
    pub serial: u64,
    /// Whether it is the program's own sample picture.
    pub is_sample: bool,
}

/// The only ways in which a document's pixels change.
pub enum Move {
    /// Makes a change the newest step.
    Record(Change),
    /// Makes what is floating part of the picture, without a step.
    PutDown(Change),
    /// Floats again what was put down, because the history was recorded with it floating.
    PickUp,
    Undo,
    Redo,
}

/// A move that has to copy the picture, or load a page. It works on clones, so dropping it changes nothing.
pub struct SlowMove {
    kind: Move,
    scene: Scene,
    /// A clone of the change that is undone or redone, for a move that brings none of its own.
    cloned: Option<Change>,
}

/// A [`SlowMove`] that is ready for [`Document::complete`].
pub struct ReadyMove(SlowMove);

impl SlowMove {
    /// Whether it has to load a page, which may be of any size.
    pub fn loads_a_page(&self) -> bool {
        match &self.kind {
            Move::Record(change) | Move::PutDown(change) => change.loads_a_page(),
            Move::PickUp | Move::Undo | Move::Redo => self.cloned.as_ref().is_some_and(Change::loads_a_page),
        }
    }

    /// Makes the move on its copy of the scene. This is the slow part.
    pub fn run(mut self, progress: &Progress) -> Result<ReadyMove, PageError> {
        let change = match &mut self.kind {
            Move::Record(change) | Move::PutDown(change) => Some(change),
            Move::PickUp | Move::Undo | Move::Redo => self.cloned.as_mut(),
        };
        if let Some(change) = change {
            change.exchange(&mut self.scene, progress)?;
        }
        Ok(ReadyMove(self))
    }
}

impl Document {
    /// A picture as it is in its file.
    pub fn new(scene: Scene, source: SourceFile) -> Self {
        Self {
            scene,
            history: History::default(),
            put_down: None,
            saved: Some(State::default()),
            flattened_pages: Vec::new(),
            damage: None,
            source,
            is_sample: false,
            serial: unique_id(),
        }
    }

    /// A picture that belongs to no file, and has no changes to save yet.
    pub fn untitled(picture: Picture) -> Self {
        Self::new(Scene::single(LoadedPage::of_picture(picture.into())), SourceFile::default())
    }

    /// Work that is on no disk as it stands.
    pub fn unsaved(scene: Scene, source: SourceFile) -> Self {
        Self { saved: None, ..Self::new(scene, source) }
    }

    #[cfg(test)]
    pub fn with_history(self, history: History) -> Self {
        Self { history, ..self }
    }

    #[cfg(test)]
    pub fn saved(&self) -> Option<State> {
        self.saved
    }

    #[cfg(test)]
    pub fn go_to(&mut self, done: usize) {
        while let Some(next) = self.move_towards(done) {
            if let Some(page) = self.other_page_of(&next) {
                self.turn_to(self.scene.at_page(page, &Default::default()).unwrap());
            } else if let Some(slow) = self.begin(next, &mut 1_000_000).unwrap() {
                self.complete(slow.run(&Progress::default()).unwrap());
            }
        }
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn is_modified(&self) -> bool {
        self.saved != Some(self.history.state())
    }

    /// Whether closing it would lose anything: changes, or layers that were saved only flattened.
    pub fn has_unsaved_work(&self) -> bool {
        self.is_modified() || !self.flattened_pages.is_empty()
    }

    /// The indices of the pages whose layers are all that is unsaved. There are none if it is modified.
    pub fn pages_with_unsaved_layers(&self) -> &[usize] {
        if self.is_modified() { &[] } else { &self.flattened_pages }
    }

    /// Notes that the open page, as it is now, has been written with its layers to a file of its own.
    pub fn note_layers_kept(&mut self) {
        if !self.is_modified() {
            self.flattened_pages.retain(|&page| page != self.scene.pages.open_index());
        }
    }

    /// Says which state is on disk, if any is whole there, and which of its pages are there without their layers.
    pub fn set_saved(&mut self, state: Option<State>, flattened_pages: Vec<usize>) {
        self.saved = state;
        self.flattened_pages = flattened_pages;
    }

    /// Adds to what the file holds that a save would not write back.
    pub fn note_lost(&mut self, lost: Vec<Dropped>) {
        for dropped in lost {
            if !self.source.dropped.contains(&dropped) {
                self.source.dropped.push(dropped);
            }
        }
    }

    /// The blocks that changed since the last call, or `None` if the whole picture may have.
    pub fn take_damage(&mut self) -> Option<Vec<Rect>> {
        self.damage.replace(Vec::new())
    }

    /// Marks part of the picture, or nothing. What floats stays, since it must be put down first.
    pub fn mark(&mut self, marked: Option<Marked>) {
        if self.scene.floating().is_none() {
            self.scene.selection = marked.map(Selection::Marked);
        }
    }

    /// Moves the selection's pivot. Like marking, that is no step of the history.
    pub fn set_pivot(&mut self, pivot: Option<Position>) {
        if let Some(selection) = &mut self.scene.selection {
            selection.set_pivot(pivot);
        }
    }

    /// Makes another layer current. That is no step, and what floats must be put down first.
    pub fn choose_layer(&mut self, index: usize) {
        if self.scene.floating().is_none() && index < self.scene.layers().len() {
            self.scene.current = index;
        }
    }

    /// Takes over what [`Scene::at_page`] made of its scene. That is no step either.
    pub fn turn_to(&mut self, scene: Scene) {
        let left = std::mem::replace(&mut self.scene, scene);
        discard(loaded::bytes_of(left.layers()) as u64, left);
        self.damage = None;
    }

    /// The page that a move concerns, unless it is open. The move cannot begin until it is.
    pub fn other_page_of(&self, next: &Move) -> Option<usize> {
        let change = match next {
            Move::Record(change) | Move::PutDown(change) => Some(change),
            Move::PickUp => self.put_down.as_ref(),
            Move::Undo => self.history.change(self.history.done().checked_sub(1)?),
            Move::Redo => self.history.change(self.history.done()),
        };
        change.map(Change::page).filter(|&page| page != self.scene.pages.open_index())
    }

    /// The next move on the way to having `done` steps in effect, or `None` once they are.
    pub fn move_towards(&self, done: usize) -> Option<Move> {
        match done.min(self.history.len()).cmp(&self.history.done()) {
            std::cmp::Ordering::Equal => None,
            _ if self.put_down.is_some() => Some(Move::PickUp),
            std::cmp::Ordering::Less => Some(Move::Undo),
            std::cmp::Ordering::Greater => Some(Move::Redo),
        }
    }

    /// Makes the move at once if the pixels that it touches are within `allowance`, which they use
    /// up. Otherwise it is handed back.
    pub fn begin(&mut self, mut kind: Move, allowance: &mut u64) -> Result<Option<SlowMove>, PageError> {
        let brings_change = matches!(kind, Move::Record(_) | Move::PutDown(_));
        let Some(change) = change_of(&mut kind, &mut self.history, &mut self.put_down) else {
            return Ok(None);
        };
        let Some(cost) = change.cost_in_place(&self.scene).filter(|cost| cost <= allowance) else {
            let cloned = (!brings_change).then(|| change.clone());
            return Ok(Some(SlowMove { kind, scene: self.scene.clone(), cloned }));
        };
        *allowance -= cost;
        change.exchange(&mut self.scene, &Progress::default())?;
        self.note_move(kind);
        Ok(None)
    }

    /// Takes over the result of a slow move. No other move may have been made since this one began.
    pub fn complete(&mut self, ReadyMove(SlowMove { mut kind, scene, cloned }): ReadyMove) {
        self.scene = scene;
        if let Some((own, exchanged)) =
            change_of(&mut kind, &mut self.history, &mut self.put_down).zip(cloned)
        {
            history::forget(vec![std::mem::replace(own, exchanged)]);
        }
        self.note_move(kind);
    }

    /// Brings the history and the damage up to date with a move that has been made.
    fn note_move(&mut self, mut kind: Move) {
        let change = change_of(&mut kind, &mut self.history, &mut self.put_down);
        let touched = change.as_ref().and_then(|change| change.damage());
        let lost = change.map(|change| change.dropped.clone()).unwrap_or_default();
        self.damage = self.damage.take().zip(touched).map(|(damage, touched)| [damage, touched].concat());
        self.note_lost(lost);
        match kind {
            Move::Record(change) => self.history.push(self.put_down.take(), change),
            Move::PutDown(change) => self.put_down = Some(change),
            Move::PickUp => history::forget(self.put_down.take().into_iter().collect()),
            Move::Undo => self.history.step_back(),
            Move::Redo => self.history.step_forward(),
        }
    }
}

/// The change that a move exchanges with the scene: its own, or one that the document holds.
fn change_of<'a>(
    kind: &'a mut Move,
    history: &'a mut History,
    put_down: &'a mut Option<Change>,
) -> Option<&'a mut Change> {
    match kind {
        Move::Record(change) | Move::PutDown(change) => Some(change),
        Move::PickUp => put_down.as_mut(),
        Move::Undo => history.change_mut(history.done().checked_sub(1)?),
        Move::Redo => history.change_mut(history.done()),
    }
}
