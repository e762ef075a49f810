//! One step of the history. It holds whatever the scene does not hold just now, so taking it,
//! undoing it and redoing it are all the same exchange.

use std::mem;
use std::sync::Arc;

use super::edited_tiles::Block;
use super::{Floating, Scene, Selection, Sheet};
use crate::file::Metadata;
use crate::raster::{Error, Picture, Rect};

/// Pixels to exchange with the scene's.
#[derive(Clone)]
pub(super) enum Swap {
    /// Some blocks, and how many pixels of the picture are not opaque with them in place.
    Patch {
        blocks: Vec<Block>,
        translucent: u64,
    },
    Whole(Sheet),
}

/// The difference between the scene and the state before or after it.
#[derive(Clone)]
pub struct Change {
    pub(super) name: String,
    /// To be swapped in from last to first.
    swaps: Vec<Swap>,
    selection: Option<Selection>,
    /// The most it holds, whether done or undone.
    pub(super) bytes: usize,
}

impl Change {
    pub(super) fn new(scene: &Scene, name: &str, swap: Option<Swap>, selection: Option<Selection>) -> Self {
        let pixels = match &swap {
            Some(Swap::Patch { blocks, .. }) => {
                blocks.iter().map(|block| size_of::<Block>() + block.pixels.bytes().len()).sum()
            }
            Some(Swap::Whole(sheet)) => sheet.picture.bytes().len().max(scene.picture().bytes().len()),
            None => 0,
        };
        let floats = [scene.floating(), selection.as_ref().and_then(Selection::floating)];
        let floating = match floats.map(|floating| floating.map(Floating::shown)) {
            [Some(before), Some(after)] if Arc::ptr_eq(before, after) => 0,
            shown => shown.into_iter().flatten().map(|pixels| pixels.bytes().len()).max().unwrap_or(0),
        };
        let bytes = size_of::<Self>() + pixels + floating;
        Self { name: name.into(), swaps: swap.into_iter().collect(), selection, bytes }
    }

    /// Swaps in another picture. Any selection goes with the old one.
    pub fn replacing(scene: &Scene, name: &str, picture: Picture, metadata: Metadata) -> Self {
        let sheet = Sheet::new(Arc::new(picture), metadata);
        Self::new(scene, name, Some(Swap::Whole(sheet)), None)
    }

    /// Makes `later`, which was taken right after it, part of it. Both are in effect.
    pub(super) fn absorb(&mut self, later: Self) {
        self.swaps.extend(later.swaps);
        self.bytes += later.bytes;
    }

    fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.swaps.iter().flat_map(|swap| match swap {
            Swap::Patch { blocks, .. } => &blocks[..],
            Swap::Whole(_) => &[],
        })
    }

    /// The parts of the picture that it touches. `None` stands for all of it.
    pub(super) fn damage(&self) -> Option<Vec<Rect>> {
        let patches = self.swaps.iter().all(|swap| matches!(swap, Swap::Patch { .. }));
        patches.then(|| self.blocks().map(Block::rect).collect())
    }

    /// How many pixels [`Change::exchange`] would move, if it would allocate nothing and so could
    /// not fail.
    pub(super) fn cost_in_place(&self, scene: &Scene) -> Option<u64> {
        let own = |pixels: &Arc<Picture>| Arc::strong_count(pixels) == 1;
        let area = self.blocks().map(|block| block.pixels.size().area()).sum();
        let in_place = || {
            self.damage().is_some() && own(scene.picture()) && self.blocks().all(|block| own(&block.pixels))
        };
        (area == 0 || in_place()).then_some(area)
    }

    /// Pixels that something else still reads are copied first. After a failure neither is of use.
    pub(super) fn exchange(&mut self, scene: &mut Scene) -> Result<(), Error> {
        self.swaps.reverse();
        for swap in &mut self.swaps {
            match swap {
                Swap::Whole(sheet) => mem::swap(&mut scene.sheet, sheet),
                Swap::Patch { blocks, translucent } => {
                    let picture = Picture::unshared(&mut scene.sheet.picture)?;
                    for block in blocks {
                        let (rect, pixels) = (block.rect(), Picture::unshared(&mut block.pixels)?);
                        for y in rect.rows() {
                            picture.span_mut(y, rect).swap_with_slice(pixels.row_mut(y - rect.top));
                        }
                    }
                    mem::swap(&mut scene.sheet.translucent, translucent);
                }
            }
        }
        mem::swap(&mut scene.selection, &mut self.selection);
        Ok(())
    }
}
