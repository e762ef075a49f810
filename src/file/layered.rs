//! A page with its layers, as the window edits it and OpenRaster stores it.

use std::sync::Arc;

use super::metadata::Storage;
use super::{Delay, Dropped, Metadata, Opened, Page};
use crate::raster::{Layer, LayerStyle};

/// A page or a frame with its layers. A flat picture has one.
#[derive(Clone, Debug)]
pub struct LayeredPage {
    /// The bottom one comes first. There is at least one, and all have one size.
    pub layers: Vec<Layer>,
    pub metadata: Metadata,
    /// For how long it shows, if it is a frame of an animation.
    pub delay: Option<Delay>,
}

impl LayeredPage {
    /// Whether flattening would lose anything: there are several layers, or one that is hidden, translucent or blended.
    pub fn has_layers(&self) -> bool {
        !is_flat(&self.layers)
    }

    /// What saving it in a format without layers loses, in words.
    pub fn flattening_losses(&self) -> Vec<&'static str> {
        if !self.has_layers() {
            return Vec::new();
        }
        let mut losses = vec!["The layers: they are flattened into one picture, and only .ora keeps them"];
        if self.layers.iter().any(|layer| !layer.style.visible) {
            losses.push("The hidden layers: they are left out");
        }
        losses
    }
}

/// Whether `layers` are no more than a flat picture.
fn is_flat(layers: &[Layer]) -> bool {
    matches!(layers, [only] if only.style.is_plain())
}

impl Metadata {
    /// The same for a picture that may have any colours.
    pub(crate) fn without_palette(&self) -> Self {
        self.stored_as(Storage::Colour)
    }

    /// The same with the palette or the greys of `other`, which a save keeps if the pixels fit them.
    pub(crate) fn with_palette_of(&self, other: &Self) -> Self {
        self.stored_as(other.contents.storage.clone())
    }

    fn stored_as(&self, storage: Storage) -> Self {
        let mut metadata = Self { indices: None, ..self.clone() };
        Arc::make_mut(&mut metadata.contents).storage = storage;
        metadata
    }
}

impl Opened {
    /// Keeps only the flattened picture, and lists the layers as dropped if that is a loss.
    pub(crate) fn drop_layers(&mut self) {
        let Some(layers) = self.layers.take() else { return };
        // The picture was flattened with its groups, so it looks as it should.
        self.dropped.retain(|&dropped| dropped != Dropped::GroupLook);
        if layers.iter().any(|layer| !layer.style.visible) {
            self.dropped.insert(0, Dropped::HiddenLayers);
        }
        if !is_flat(&layers) {
            self.dropped.retain(|dropped| !matches!(dropped, Dropped::Groups | Dropped::Locks));
            self.dropped.insert(0, Dropped::Layers);
        }
    }
}

impl Page {
    /// The page with its layers, and what opening it left behind. A flat picture gives one layer of the default
    /// style, and so does a reader that is not [keeping layers](super::PageReader::keeping_layers).
    pub(crate) fn into_layered(self) -> (LayeredPage, Vec<Dropped>) {
        let Opened { picture, metadata, dropped, layers, .. } = self.opened;
        let layers = layers
            .unwrap_or_else(|| vec![Layer { picture: Arc::new(picture), style: LayerStyle::default() }]);
        (LayeredPage { layers, metadata, delay: self.delay }, dropped)
    }
}
