//! The open picture, its selection and its history.
//!
//! Painting happens inside an *edit*, which opens with the first change and is then committed as
//! one step of the history or rolled back.

mod backup;
mod history;
mod selection;

use std::cell::OnceCell;
use std::collections::HashSet;
use std::mem;
use std::sync::Arc;

use crate::draw::{Region, Span};
use crate::file::{Metadata, Source};
use crate::raster::{Error, Picture, Point, Rect, Rgba};
use backup::{Backup, TILE};
use history::{Change, Entry};
pub use history::{History, State};
pub use selection::{Floating, Marked, Selection};

pub struct Document {
    picture: Arc<Picture>,
    selection: Option<Selection>,
    history: History,
    edit: Option<Edit>,
    /// The state that is on disk, if any is.
    saved: Option<State>,
    /// Counts every change to how the picture looks, finished or not.
    revision: u64,
    /// The cells that changed since they were last asked for. `None` stands for all of them.
    damage: Option<HashSet<Point>>,
    opaque: OnceCell<bool>,
    pub metadata: Metadata,
    pub source: Source,
}

/// How things were when the edit opened.
struct Edit {
    backup: Backup,
    selection: Option<Selection>,
}

/// How the document looks at one moment. It is cheap to take, and can go to another thread.
#[derive(Clone)]
pub struct Snapshot {
    picture: Arc<Picture>,
    floating: Option<Floating>,
}

impl Snapshot {
    /// The picture with whatever is floating put down.
    pub fn flatten(self) -> Result<Arc<Picture>, Error> {
        if self.floating.is_none() { Ok(self.picture) } else { self.into_copy().map(Arc::new) }
    }

    /// As [`Snapshot::flatten`], but sharing nothing with the document, which would have to copy
    /// shared pixels before it could paint on them.
    pub fn into_copy(self) -> Result<Picture, Error> {
        let mut picture = self.picture.try_clone()?;
        if let Some(floating) = self.floating {
            floating.put_on(&mut picture, Point::ZERO);
        }
        Ok(picture)
    }
}

impl Document {
    pub fn new(picture: Arc<Picture>, metadata: Metadata, source: Source) -> Self {
        Self {
            picture,
            selection: None,
            history: History::default(),
            edit: None,
            saved: Some(State::default()),
            revision: 0,
            damage: None,
            opaque: OnceCell::new(),
            metadata,
            source,
        }
    }

    #[cfg(test)]
    pub fn with_history(self, history: History) -> Self {
        Self { history, ..self }
    }

    pub fn picture(&self) -> &Arc<Picture> {
        &self.picture
    }

    pub fn selection(&self) -> Option<&Selection> {
        self.selection.as_ref()
    }

    pub fn floating(&self) -> Option<&Floating> {
        self.selection()?.floating()
    }

    /// The selection's bounds, or the picture's when there is none.
    pub fn subject_bounds(&self) -> Rect {
        self.selection().map_or(self.picture.rect(), Selection::bounds)
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { picture: self.picture.clone(), floating: self.floating().cloned() }
    }

    pub fn is_modified(&self) -> bool {
        self.saved != Some(self.history.state())
    }

    /// Says which state is on disk, if any is.
    pub fn set_saved(&mut self, state: Option<State>) {
        self.saved = state;
    }

    pub fn is_editing(&self) -> bool {
        self.edit.is_some()
    }

    /// What is left where pixels are erased: nothing in a picture that has transparency, and the
    /// secondary colour in one that has not.
    pub fn background(&self, secondary: Rgba) -> Rgba {
        if *self.opaque.get_or_init(|| self.picture.is_opaque()) { secondary } else { Rgba::TRANSPARENT }
    }

    /// The blocks that changed since the last call, or `None` if the whole picture may have.
    pub fn take_damage(&mut self) -> Option<Vec<Rect>> {
        let cells = self.damage.replace(HashSet::new())?;
        Some(cells.into_iter().map(|cell| Rect::cell(cell, TILE).intersect(self.picture.rect())).collect())
    }

    fn damage(&mut self, cells: impl IntoIterator<Item = Point>) {
        self.revision += 1;
        if let Some(damage) = &mut self.damage {
            damage.extend(cells);
        }
    }

    fn open_edit(&mut self) {
        self.edit
            .get_or_insert_with(|| Edit { backup: Backup::default(), selection: self.selection.clone() });
    }

    /// Sets each pixel of `spans` to `change(its place, what it is, what it was before this edit)`.
    /// The spans lie inside the picture.
    pub fn paint(&mut self, spans: &[Span], change: impl Fn(Point, Rgba, Rgba) -> Rgba) -> Result<(), Error> {
        self.open_edit();
        let mut cells: Vec<Rect> = spans.iter().map(|span| span.rect().cells(TILE)).collect();
        cells.dedup();
        self.damage(cells.into_iter().flat_map(Rect::points));
        let picture = unshared(&mut self.picture)?;
        let Some(Edit { backup, .. }) = &mut self.edit else { return Ok(()) };
        spans.iter().try_for_each(|&span| {
            backup.change(picture, span, &|x, now, before| change(Point::new(x, span.y), now, before))
        })
    }

    /// Marks part of the picture, or nothing. Whatever was floating is put down first.
    pub fn mark(&mut self, marked: Option<Marked>) -> Result<(), Error> {
        if self.floating().is_some() {
            let put_down = self.stamp();
            self.selection = None;
            if let Err(error) = put_down {
                self.rollback();
                return Err(error);
            }
            if let Some(entry) = self.close_edit("") {
                self.history.merge(entry);
            }
        }
        self.selection = marked.map(Selection::Marked);
        Ok(())
    }

    /// Replaces the selection, as part of the edit.
    pub fn float(&mut self, floating: Option<Floating>) {
        self.open_edit();
        self.revision += 1;
        self.selection = floating.map(Selection::Floating);
    }

    /// The selected pixels, leaving the picture as it is.
    pub fn selected(&self, key: Option<Rgba>) -> Result<Option<Floating>, Error> {
        match &self.selection {
            Some(Selection::Marked(marked)) => marked.copy(&self.picture, key).map(Some),
            _ => Ok(self.floating().cloned()),
        }
    }

    /// Makes the selection float, as part of the edit, and leaves `hole` where it was, if given.
    pub fn lift(&mut self, key: Option<Rgba>, hole: Option<Rgba>) -> Result<Option<Floating>, Error> {
        let floating = self.selected(key)?;
        if let (Some(Selection::Marked(marked)), Some(hole)) = (self.selection.clone(), hole) {
            self.paint(marked.region().spans(), |_, _, _| hole)?;
        }
        if floating.is_some() {
            self.float(floating.clone());
        }
        Ok(floating)
    }

    /// Paints a copy of whatever is floating onto the picture, as part of the edit.
    pub fn stamp(&mut self) -> Result<(), Error> {
        let Some(floating) = self.floating().cloned() else { return Ok(()) };
        let region = Region::of_rect(floating.bounds().intersect(self.picture.rect()));
        let (above, width, origin) = (floating.shown().pixels(), floating.shown().width(), floating.origin);
        self.paint(region.spans(), |at, below, _| {
            selection::laid_on(below, above[(at.y - origin.y) as usize * width + (at.x - origin.x) as usize])
        })
    }

    /// Ends the edit as one step. An edit that changed nothing leaves none.
    pub fn commit(&mut self, name: &str) {
        if let Some(entry) = self.close_edit(name) {
            self.history.push(entry);
        }
    }

    fn close_edit(&mut self, name: &str) -> Option<Entry> {
        let Edit { backup, selection } = self.edit.take()?;
        let changes = backup.into_changes(&self.picture);
        let (before, after) = (selection.as_ref().and_then(Selection::floating), self.floating());
        let same_pixels = before.map(|f| Arc::as_ptr(f.shown())) == after.map(|f| Arc::as_ptr(f.shown()));
        if changes.is_empty() && same_pixels && before.map(|f| f.origin) == after.map(|f| f.origin) {
            return None;
        }
        let held = |floating: Option<&Floating>| {
            floating.filter(|_| !same_pixels).map_or(0, |f| f.shown().bytes().len())
        };
        let patch_bytes = |change: &Change| match change {
            Change::Patch(_, pixels) => size_of::<Change>() + size_of_val(&pixels[..]),
            Change::Whole(picture) => picture.bytes().len(),
        };
        let bytes = size_of::<Entry>()
            + changes.iter().map(patch_bytes).sum::<usize>()
            + held(before).max(held(after));
        self.opaque.take();
        Some(Entry { name: name.into(), changes, selection, bytes })
    }

    /// Ends the edit as if it had never begun.
    pub fn rollback(&mut self) {
        let Some(Edit { backup, selection }) = self.edit.take() else { return };
        self.selection = selection;
        let cells =
            if backup.is_empty() { Vec::new() } else { backup.restore(Arc::make_mut(&mut self.picture)) };
        self.damage(cells);
    }

    /// Swaps in another picture, as one step. Any selection goes with the old one.
    pub fn replace(&mut self, name: &str, picture: Arc<Picture>) {
        self.rollback();
        let floating = self.floating().map_or(0, |floating| floating.shown().bytes().len());
        let bytes = floating + picture.bytes().len().max(self.picture.bytes().len());
        let changes = vec![Change::Whole(mem::replace(&mut self.picture, picture))];
        self.history.push(Entry { name: name.into(), changes, selection: self.selection.take(), bytes });
        self.damage = None;
        self.revision += 1;
        self.opaque.take();
    }

    /// Undoes or redoes until `done` steps are in effect.
    pub fn go_to(&mut self, done: usize) {
        self.rollback();
        self.opaque.take();
        while let Some(entry) = self.history.step_towards(done) {
            self.revision += 1;
            mem::swap(&mut self.selection, &mut entry.selection);
            entry.changes.reverse();
            for change in &mut entry.changes {
                match change {
                    Change::Patch(rect, pixels) => {
                        backup::swap(Arc::make_mut(&mut self.picture), *rect, pixels);
                        self.damage.iter_mut().for_each(|damage| damage.extend(rect.cells(TILE).points()));
                    }
                    Change::Whole(picture) => {
                        mem::swap(&mut self.picture, picture);
                        self.damage = None;
                    }
                }
            }
        }
    }
}

/// The picture, copied first if slow work on another thread is still reading it.
fn unshared(picture: &mut Arc<Picture>) -> Result<&mut Picture, Error> {
    if Arc::get_mut(picture).is_none() {
        *picture = Arc::new(picture.try_clone()?);
    }
    Ok(Arc::make_mut(picture))
}
