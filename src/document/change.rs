//! One step of the history. It holds whatever the scene does not hold just now, so taking it,
//! undoing it and redoing it are all the same exchange.

use std::collections::HashSet;
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use super::edited_tiles::Block;
use super::loaded::bytes_of;
use super::{Floating, LoadedLayer, LoadedPage, PageError, Scene, Selection};
use crate::file::{Dropped, LayeredPage, Metadata, Series, StoredPage};
use crate::raster::{Layer, LayerStyle, Picture, Progress, Rect};

/// Something to exchange with the scene's own.
#[derive(Clone)]
pub(super) enum Swap {
    /// Some blocks of a layer, and how many of its pixels are not opaque with them in place.
    Patch {
        layer: usize,
        blocks: Vec<Block>,
        translucent: u64,
    },
    /// Layers to put in the place of a run of the scene's. Either may be empty.
    Layers {
        replaced: Range<usize>,
        layers: Vec<LoadedLayer>,
    },
    /// Moves a layer up or down the stack.
    Order {
        from: usize,
        to: usize,
    },
    Style {
        layer: usize,
        style: LayerStyle,
    },
    Metadata(Metadata),
    /// All the pages, with the index of the one to open. They are stored, so the history holds none as pixels.
    Pages {
        series: Series,
        all: Vec<StoredPage>,
        open: usize,
    },
}

/// The difference between the scene and the state before or after it.
#[derive(Clone)]
pub struct Change {
    pub(super) name: String,
    /// The page that must be open for the next exchange.
    page: usize,
    /// To be swapped in from last to first.
    swaps: Vec<Swap>,
    /// The layer that the next exchange leaves. The one after that enters it again.
    layer_to_leave: usize,
    /// The layer that the next exchange makes current.
    layer_to_enter: usize,
    selection: Option<Selection>,
    /// The open page as it is stored on the other side. With it, undoing makes a page untouched again.
    stored: Option<StoredPage>,
    /// What the file holds that the open page does not, while the page is unchanged on the other side.
    pub(super) dropped: Vec<Dropped>,
    /// The most it holds, whether done or undone.
    pub(super) bytes: usize,
}

/// The steps that can be made.
impl Change {
    pub(super) fn new(scene: &Scene, name: &str, swaps: Vec<Swap>, selection: Option<Selection>) -> Self {
        let floats = [scene.floating(), selection.as_ref().and_then(Selection::floating)];
        let floating = match floats.map(|floating| floating.map(Floating::shown)) {
            [Some(before), Some(after)] if Arc::ptr_eq(before, after) => 0,
            shown => shown.into_iter().flatten().map(|pixels| pixels.bytes().len()).max().unwrap_or(0),
        };
        let swapped: usize = swaps.iter().map(|swap| swap.bytes(scene)).sum();
        Self {
            name: name.into(),
            page: scene.pages.open_index(),
            swaps,
            layer_to_leave: scene.current,
            layer_to_enter: scene.current,
            selection,
            stored: None,
            dropped: Vec::new(),
            bytes: size_of::<Self>() + swapped + floating + scene.stored().map_or(0, StoredPage::bytes),
        }
    }

    /// Swaps in other layers and metadata for the open page. Any selection goes with the old ones.
    pub fn replacing_page(scene: &Scene, name: &str, page: LayeredPage) -> Self {
        let LoadedPage { layers, metadata, .. } = LoadedPage::new(page);
        let layers = Swap::Layers { replaced: 0..scene.loaded.layers.len(), layers };
        Self::new(scene, name, vec![layers, Swap::Metadata(metadata)], None)
    }

    /// Makes `all` the document's pages, and opens the one at `open`.
    pub fn replacing_pages(scene: &Scene, name: &str, all: Vec<StoredPage>, open: usize) -> Self {
        let series = if scene.pages.is_animation() { scene.pages.series() } else { Series::Pages };
        let stored = Some(all[open].clone());
        Self { stored, ..Self::new(scene, name, vec![Swap::Pages { series, all, open }], None) }
    }

    /// Puts `layers` in the place of a run of the scene's, and leaves the layer at `current` in use.
    /// Nothing may be floating.
    pub fn replacing_layers(
        scene: &Scene,
        name: &str,
        replaced: Range<usize>,
        layers: Vec<Layer>,
        current: usize,
    ) -> Self {
        let layers = layers.into_iter().map(|layer| LoadedLayer::new(layer, scene.metadata())).collect();
        Self::new(scene, name, vec![Swap::Layers { replaced, layers }], scene.selection.clone())
            .ending_on(current)
    }

    /// Moves a layer, and makes it the current one. Nothing may be floating.
    pub fn moving_layer(scene: &Scene, name: &str, from: usize, to: usize) -> Self {
        Self::new(scene, name, vec![Swap::Order { from, to }], scene.selection.clone()).ending_on(to)
    }

    pub fn restyling_layer(scene: &Scene, name: &str, layer: usize, style: LayerStyle) -> Self {
        Self::new(scene, name, vec![Swap::Style { layer, style }], scene.selection.clone())
    }

    fn ending_on(self, layer: usize) -> Self {
        Self { layer_to_enter: layer, ..self }
    }
}

impl Change {
    /// Makes `later`, which was taken right after it, part of it. Both are in effect.
    pub(super) fn absorb(&mut self, later: Self) {
        self.swaps.extend(later.swaps);
        self.bytes += later.bytes;
    }

    /// The page that must be open before it is taken, undone or redone.
    pub(super) fn page(&self) -> usize {
        self.page
    }

    /// Whether exchanging it has to store one page and load another.
    pub(super) fn loads_a_page(&self) -> bool {
        self.swaps.iter().any(|swap| matches!(swap, Swap::Pages { .. }))
    }

    /// The blocks that it swaps, each with its layer.
    fn blocks(&self) -> impl Iterator<Item = (usize, &Block)> {
        self.swaps
            .iter()
            .filter_map(Swap::patch)
            .flat_map(|(layer, blocks)| blocks.iter().map(move |block| (layer, block)))
    }

    /// The parts of the page that it touches. `None` stands for all of it.
    pub(super) fn damage(&self) -> Option<Vec<Rect>> {
        let only_patches = self.swaps.iter().all(|swap| swap.patch().is_some());
        only_patches.then(|| self.blocks().map(|(_, block)| block.rect()).collect())
    }

    /// How many pixels [`Change::exchange`] would move, if it would allocate none and so could
    /// not fail.
    pub(super) fn cost_in_place(&self, scene: &Scene) -> Option<u64> {
        let own = |pixels: &Arc<Picture>| Arc::strong_count(pixels) == 1;
        let area = self.blocks().map(|(_, block)| block.pixels.size().area()).sum();
        let in_place = || {
            self.damage().is_some()
                && self.blocks().all(|(layer, block)| {
                    own(&scene.loaded.layers[layer].layer.picture) && own(&block.pixels)
                })
        };
        (!self.loads_a_page() && (area == 0 || in_place())).then_some(area)
    }

    /// Pixels that something else still reads are copied first. After a failure neither is of use.
    pub(super) fn exchange(&mut self, scene: &mut Scene, progress: &Progress) -> Result<(), PageError> {
        self.swaps.reverse();
        for swap in &mut self.swaps {
            swap.exchange(scene, progress)?;
        }
        self.page = scene.pages.open_index();
        // Another page may have fewer layers.
        scene.current = self.layer_to_enter.min(scene.loaded.layers.len() - 1);
        self.layer_to_enter = mem::replace(&mut self.layer_to_leave, scene.current);
        mem::swap(&mut scene.selection, &mut self.selection);
        mem::swap(&mut scene.stored, &mut self.stored);
        // A page that has just been loaded has brought its own.
        if !self.loads_a_page() {
            mem::swap(&mut scene.loaded.dropped, &mut self.dropped);
        }
        Ok(())
    }
}

impl Swap {
    /// Its layer and its blocks, if it is a patch.
    fn patch(&self) -> Option<(usize, &[Block])> {
        if let Self::Patch { layer, blocks, .. } = self { Some((*layer, blocks)) } else { None }
    }

    /// The most that it holds, whether before or after it is exchanged with `scene`.
    fn bytes(&self, scene: &Scene) -> usize {
        match self {
            Self::Patch { blocks, .. } => {
                blocks.iter().map(|block| size_of::<Block>() + block.pixels.bytes().len()).sum()
            }
            Self::Layers { replaced, layers } => {
                bytes_of(layers).max(bytes_of(&scene.loaded.layers[replaced.clone()]))
            }
            Self::Order { .. } | Self::Style { .. } | Self::Metadata(_) => 0,
            Self::Pages { all, .. } => {
                let only_in = |own: &[StoredPage], other: &[StoredPage]| -> usize {
                    let shared: HashSet<u64> = other.iter().map(StoredPage::id).collect();
                    own.iter().filter(|page| !shared.contains(&page.id())).map(StoredPage::bytes).sum()
                };
                let before = scene.pages.others();
                size_of_val(&all[..]) + only_in(all, before).max(only_in(before, all))
            }
        }
    }

    fn exchange(&mut self, scene: &mut Scene, progress: &Progress) -> Result<(), PageError> {
        let stack = &mut scene.loaded.layers;
        match self {
            Self::Patch { layer, blocks, translucent } => {
                let patched = &mut stack[*layer];
                let picture = Picture::unshared(&mut patched.layer.picture)?;
                for block in blocks {
                    let rect = block.rect();
                    let pixels = Picture::unshared(&mut block.pixels)?;
                    for y in rect.rows() {
                        picture.span_mut(y, rect).swap_with_slice(pixels.row_mut(y - rect.top));
                    }
                }
                mem::swap(&mut patched.translucent, translucent);
                patched.note_new_pixels();
            }
            Self::Layers { replaced, layers } => {
                let inserted = replaced.start..replaced.start + layers.len();
                *layers = stack.splice(mem::replace(replaced, inserted), mem::take(layers)).collect();
            }
            Self::Order { from, to } => {
                let moved = stack.remove(*from);
                stack.insert(*to, moved);
                mem::swap(from, to);
            }
            Self::Style { layer, style } => mem::swap(&mut stack[*layer].layer.style, style),
            Self::Metadata(metadata) => mem::swap(&mut scene.loaded.metadata, metadata),
            Self::Pages { series, all, open } => {
                let left = Self::Pages {
                    series: scene.pages.series(),
                    // What floats is exchanged by itself, so it must not be stored as part of its page too.
                    all: Scene { selection: None, ..scene.clone() }.stored_pages(progress)?,
                    open: scene.pages.open_index(),
                };
                Scene { loaded: scene.loaded, pages: scene.pages, .. } =
                    Scene::load(*series, all, *open, progress)?;
                *self = left;
            }
        }
        Ok(())
    }
}
