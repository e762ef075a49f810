//! The document at one moment. It is cheap to clone, and can go to another thread.
//!
//! To a tool, the current layer of the open page is simply the picture.

use std::sync::Arc;

use super::{EditedTiles, Floating, LoadedLayer, LoadedPage, Marked, PageList, Selection};
use crate::draw::{Overlay, Region};
use crate::file::{LayeredPage, Metadata, Series, StoredPage};
use crate::raster::{Error, Layer, Picture, Point, Progress, Rect, Rgba, flatten};
use crate::transform::PictureKind;

/// The pages, which page and layer are in use, and the selection there.
#[derive(Clone)]
pub struct Scene {
    pub(super) loaded: LoadedPage,
    /// The index of the layer that tools work on. Whatever floats belongs to it.
    pub(super) current: usize,
    pub(super) selection: Option<Selection>,
    pub(super) pages: PageList,
    /// The open page as it is stored, unless it has changed since.
    pub(super) stored: Option<StoredPage>,
}

impl Scene {
    /// A document of one page.
    pub fn single(loaded: LoadedPage) -> Self {
        Self::with_open_page(loaded, Series::Single, &[], 0)
    }

    /// A document of `all` these pages, of which `loaded` is the one at `open`. Its top layer is current.
    pub fn with_open_page(loaded: LoadedPage, series: Series, all: &[StoredPage], open: usize) -> Self {
        Self {
            current: loaded.layers.len() - 1,
            loaded,
            selection: None,
            pages: PageList::new(series, all, open),
            stored: all.get(open).cloned(),
        }
    }

    /// The same with another current layer, or the top one if there are not so many. Nothing may be floating.
    #[must_use]
    pub fn on_layer(self, index: usize) -> Self {
        Self { current: index.min(self.loaded.layers.len() - 1), ..self }
    }

    /// The same with everything on the current layer marked. `None` if that layer is empty.
    pub fn with_layer_marked(&self) -> Option<Self> {
        let content = Region::of_rect(self.picture().content(Rgba::TRANSPARENT));
        Some(Self { selection: Some(Selection::Marked(Marked::new(content, &[])?)), ..self.clone() })
    }

    /// The pixels of the current layer.
    pub fn picture(&self) -> &Arc<Picture> {
        &self.layer().picture
    }

    /// The open page's layers, from the bottom up.
    pub fn layers(&self) -> &[LoadedLayer] {
        &self.loaded.layers
    }

    /// The index of the current layer.
    pub fn layer_index(&self) -> usize {
        self.current
    }

    pub fn layer(&self) -> &Layer {
        &self.loaded.layers[self.current].layer
    }

    pub fn metadata(&self) -> &Metadata {
        &self.loaded.metadata
    }

    /// The picture's own colours, which the palette offers beside the usual ones.
    pub fn colours(&self) -> &[Rgba] {
        let mut of_layers = self.loaded.layers.iter().map(|layer| &layer.colours[..]);
        of_layers.find(|colours| !colours.is_empty()).unwrap_or_default()
    }

    pub fn selection(&self) -> Option<&Selection> {
        self.selection.as_ref()
    }

    pub fn floating(&self) -> Option<&Floating> {
        self.selection()?.floating()
    }

    /// The selection's bounds, or the picture's when there is none.
    pub fn subject_bounds(&self) -> Rect {
        self.selection().map_or(self.picture().rect(), Selection::bounds)
    }

    /// What is left where pixels are erased. On any layer but the bottom one, that is nothing.
    pub fn background(&self, secondary: Rgba) -> Rgba {
        if self.current == 0 { self.canvas_background(secondary) } else { Rgba::TRANSPARENT }
    }

    /// What new parts of the bottom layer get: nothing if it has transparency, and else the secondary colour.
    pub fn canvas_background(&self, secondary: Rgba) -> Rgba {
        if self.loaded.layers[0].translucent == 0 { secondary } else { Rgba::TRANSPARENT }
    }

    /// The colour that shows at a pixel, through all layers and with anything that floats there.
    pub fn colour_at(&self, at: Point) -> Option<Rgba> {
        let floating = self.floating().and_then(|floating| floating.shown().get(at - floating.origin));
        let mut shown = [Rgba::TRANSPARENT];
        for (index, LoadedLayer { layer, .. }) in self.loaded.layers.iter().enumerate() {
            let own = layer.picture.get(at)?;
            let above = floating.filter(|_| index == self.current);
            layer.style.lay_row(&mut shown, &[above.map_or(own, |above| above.over(own))]);
        }
        Some(shown[0])
    }

    /// The selected pixels, leaving the picture as it is.
    pub fn selected(&self, see_through: Option<Rgba>) -> Result<Option<Floating>, Error> {
        match &self.selection {
            Some(Selection::Marked(marked)) => marked.copy(self.picture(), see_through).map(Some),
            _ => Ok(self.floating().cloned()),
        }
    }

    /// The pixels that a command acts on: the selection's, or else those of all layers together.
    pub fn subject(&self, see_through: Option<Rgba>) -> Result<Arc<Picture>, Error> {
        match self.selected(see_through)? {
            Some(selected) => Ok(selected.shown().clone()),
            None => self.flatten(),
        }
    }

    /// What kind of picture `part` is, which is the whole page or a selection of it. A small part of a
    /// sprite has too little to go by, and one of a photo may look like a sprite.
    pub fn picture_kind(&self, part: &Picture) -> PictureKind {
        let Some(selection) = self.selection() else {
            return PictureKind::of(if self.layers().len() == 1 { self.picture() } else { part });
        };
        match (PictureKind::of(self.picture()), selection) {
            (whole @ PictureKind::Sprite, _) | (whole @ PictureKind::Photo, Selection::Marked(_)) => whole,
            _ => PictureKind::of(part),
        }
    }

    /// The open page, without whatever is floating.
    pub fn page(&self) -> LayeredPage {
        self.loaded.page()
    }

    /// The open page with whatever is floating put down, and `pending` on top of that.
    pub fn page_as_shown(&self, pending: Option<&PendingEdit>) -> Result<LayeredPage, Error> {
        let mut page = self.page();
        if self.floating().is_none() && pending.is_none() {
            return Ok(page);
        }
        let picture = Picture::unshared(&mut page.layers[self.current].picture)?;
        if let Some(floating) = self.floating() {
            floating.put_on(picture, Point::ZERO);
        }
        match pending {
            Some(PendingEdit::Text(text)) => text.put_on(picture, Point::ZERO),
            Some(PendingEdit::Shape(overlay)) => overlay.lay_on(picture),
            Some(PendingEdit::Paint(tiles)) => tiles.lay_on(picture),
            None => {}
        }
        Ok(page)
    }

    /// The open page as one picture, with whatever is floating put down.
    pub fn flatten(&self) -> Result<Arc<Picture>, Error> {
        flatten(&self.page_as_shown(None)?.layers, &Progress::default())
    }
}

/// Work that is not committed yet, but that the person plainly sees as done.
#[derive(Clone)]
pub enum PendingEdit {
    Text(Floating),
    Shape(Arc<Overlay>),
    /// A highlight, which tints the pixels under it.
    Paint(EditedTiles),
}
