//! The document at one moment. It is cheap to clone, and can go to another thread.

use std::sync::Arc;

use super::{EditedTiles, Floating, Selection};
use crate::draw::Overlay;
use crate::file::Metadata;
use crate::raster::{Error, Picture, Point, Rect, Rgba};
use crate::transform::PictureKind;

/// A picture, with what is known about it.
#[derive(Clone)]
pub struct Sheet {
    pub(super) picture: Arc<Picture>,
    /// How many pixels are not opaque. Edits keep count, so that nothing has to scan for them.
    pub(super) translucent: u64,
    pub metadata: Metadata,
    /// Its file's palette, or the colours that it came with if they are few.
    colours: Arc<[Rgba]>,
}

/// The visible colours of a picture, from dark to light. `None` if there are more than `most`.
fn few_colours(picture: &Picture, most: usize) -> Option<Vec<Rgba>> {
    let mut colours = Vec::new();
    let mut seen = std::collections::HashSet::new();
    let mut last = Rgba::TRANSPARENT;
    for block in picture.pixels().chunks(256) {
        // Folding without an early exit lets the compiler vectorise the skipping of flat parts.
        let word = |pixel: Rgba| u32::from_ne_bytes(pixel.to_array());
        if block.iter().fold(0, |differs, &pixel| differs | (word(pixel) ^ word(last))) == 0 {
            continue;
        }
        for run in block.chunk_by(|a, b| a == b) {
            last = run[0];
            if last.a > 0 && seen.insert(last) {
                colours.push(last);
                if colours.len() > most {
                    return None;
                }
            }
        }
    }
    colours.sort_by_key(|colour| 3 * u32::from(colour.r) + 6 * u32::from(colour.g) + u32::from(colour.b));
    Some(colours)
}

impl Sheet {
    /// This reads every pixel, to count the translucent ones and to find the colours.
    pub fn new(picture: Arc<Picture>, metadata: Metadata) -> Self {
        let colours = match metadata.palette() {
            Some(mut palette) => {
                // The entries that are in use come first.
                let used = few_colours(&picture, 256).unwrap_or_default();
                palette.sort_by_key(|colour| !used.contains(colour));
                Some(palette)
            }
            None => few_colours(&picture, 64),
        };
        let plain =
            |colours: &Vec<Rgba>| colours.iter().all(|colour| [Rgba::BLACK, Rgba::WHITE].contains(colour));
        let colours = colours.filter(|colours| !plain(colours)).unwrap_or_default().into();
        Self { translucent: picture.count_translucent(), picture, metadata, colours }
    }
}

/// The picture and its selection.
#[derive(Clone)]
pub struct Scene {
    pub(super) sheet: Sheet,
    pub(super) selection: Option<Selection>,
}

impl Scene {
    pub fn picture(&self) -> &Arc<Picture> {
        &self.sheet.picture
    }

    pub fn metadata(&self) -> &Metadata {
        &self.sheet.metadata
    }

    /// The picture's own colours, which the palette offers beside the usual ones.
    pub fn colours(&self) -> &[Rgba] {
        &self.sheet.colours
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

    /// What is left where pixels are erased: nothing in a picture that has transparency, and the
    /// secondary colour in one that has not.
    pub fn background(&self, secondary: Rgba) -> Rgba {
        if self.sheet.translucent == 0 { secondary } else { Rgba::TRANSPARENT }
    }

    /// The selected pixels, leaving the picture as it is.
    pub fn selected(&self, see_through: Option<Rgba>) -> Result<Option<Floating>, Error> {
        match &self.selection {
            Some(Selection::Marked(marked)) => marked.copy(self.picture(), see_through).map(Some),
            _ => Ok(self.floating().cloned()),
        }
    }

    /// The pixels that a command acts on: the selection's, or else the picture's.
    pub fn subject(&self, see_through: Option<Rgba>) -> Result<Arc<Picture>, Error> {
        Ok(self.selected(see_through)?.as_ref().map_or(self.picture(), Floating::shown).clone())
    }

    /// What kind of picture `part` is, which is the picture or a selection of it. A small part of a
    /// sprite has too little to go by, and one of a photo may look like a sprite.
    pub fn picture_kind(&self, part: &Picture) -> PictureKind {
        match (PictureKind::of(self.picture()), self.selection()) {
            (whole, None) | (whole @ PictureKind::Sprite, _) => whole,
            (whole @ PictureKind::Photo, Some(Selection::Marked(_))) => whole,
            (_, Some(_)) => PictureKind::of(part),
        }
    }

    /// The picture with whatever is floating put down.
    pub fn flatten(self) -> Result<Arc<Picture>, Error> {
        if self.floating().is_none() { Ok(self.sheet.picture) } else { self.into_copy(None).map(Arc::new) }
    }

    /// As [`Scene::flatten`], with `pending` on top, and sharing nothing with the document, which
    /// would have to copy shared pixels before it could change them.
    pub fn into_copy(self, pending: Option<&PendingEdit>) -> Result<Picture, Error> {
        let mut picture = self.picture().try_clone()?;
        if let Some(floating) = self.floating() {
            floating.put_on(&mut picture, Point::ZERO);
        }
        match pending {
            Some(PendingEdit::Text(text)) => text.put_on(&mut picture, Point::ZERO),
            Some(PendingEdit::Shape(overlay)) => overlay.lay_on(&mut picture),
            Some(PendingEdit::Paint(tiles)) => tiles.lay_on(&mut picture),
            None => {}
        }
        Ok(picture)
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
