//! The open page: its layers, and what is known about them.

use std::sync::Arc;

use crate::file::{Delay, Dropped, LayeredPage, Metadata};
use crate::raster::{Layer, Picture, Rgba};
use crate::unique::unique_id;

/// A page that is in memory, ready to be edited.
#[derive(Clone)]
pub struct LoadedPage {
    /// The bottom one comes first. There is at least one.
    pub(super) layers: Vec<LoadedLayer>,
    pub(super) metadata: Metadata,
    pub(super) delay: Option<Delay>,
    /// What its file holds that it does not. That is no loss until the page is changed.
    pub(super) dropped: Vec<Dropped>,
}

/// A layer of the open page, with what would otherwise take a look at every pixel.
#[derive(Clone)]
pub struct LoadedLayer {
    pub(super) layer: Layer,
    /// How many pixels are not opaque. Edits keep count.
    pub(super) translucent: u64,
    /// Its file's palette, or the colours that it came with if they are few.
    pub(super) colours: Arc<[Rgba]>,
    /// Differs between any two layers that may hold different pixels.
    revision: u64,
}

impl LoadedPage {
    /// This reads every pixel.
    pub fn new(LayeredPage { layers, metadata, delay }: LayeredPage) -> Self {
        let layers = layers.into_iter().map(|layer| LoadedLayer::new(layer, &metadata)).collect();
        Self { layers, metadata, delay, dropped: Vec::new() }
    }

    /// As [`LoadedPage::new`], for one of a file's several pages.
    pub fn with_dropped(page: LayeredPage, dropped: Vec<Dropped>) -> Self {
        Self { dropped, ..Self::new(page) }
    }

    /// A page of one layer, which belongs to no file.
    pub fn of_picture(picture: Arc<Picture>) -> Self {
        let layers = vec![Layer { picture, style: Default::default() }];
        Self::new(LayeredPage { layers, metadata: Metadata::default(), delay: None })
    }

    /// The same page, sharing its pixels.
    pub(super) fn page(&self) -> LayeredPage {
        let layers = self.layers.iter().map(|loaded| loaded.layer.clone()).collect();
        LayeredPage { layers, metadata: self.metadata.clone(), delay: self.delay }
    }
}

impl LoadedLayer {
    /// This reads every pixel, to count the translucent ones and to find the colours.
    pub(super) fn new(layer: Layer, metadata: &Metadata) -> Self {
        let picture = &layer.picture;
        let colours = match metadata.palette() {
            Some(mut palette) => {
                // The entries that are in use come first.
                let used = few_colours(picture, 256).unwrap_or_default();
                palette.sort_by_key(|colour| !used.contains(colour));
                Some(palette)
            }
            None => few_colours(picture, 64).map(|colours| without_soft_edges(&colours)),
        };
        let plain =
            |colours: &Vec<Rgba>| colours.iter().all(|colour| [Rgba::BLACK, Rgba::WHITE].contains(colour));
        let colours = colours.filter(|colours| !plain(colours)).unwrap_or_default().into();
        Self { translucent: picture.count_translucent(), layer, colours, revision: unique_id() }
    }

    pub fn layer(&self) -> &Layer {
        &self.layer
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub(super) fn note_new_pixels(&mut self) {
        self.revision = unique_id();
    }
}

/// How many bytes the pixels of some layers take.
pub(super) fn bytes_of(layers: &[LoadedLayer]) -> usize {
    layers.iter().map(|loaded| loaded.layer.picture.bytes().len()).sum()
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

/// A colour that comes in many opacities has smooth edges, and only its most opaque form is worth offering.
fn without_soft_edges(colours: &[Rgba]) -> Vec<Rgba> {
    const MOST_OPACITIES: usize = 4;
    let is_kept = |colour: &Rgba| {
        let mut forms = colours.iter().filter(|other| other.with_alpha(colour.a) == *colour);
        forms.clone().count() <= MOST_OPACITIES || forms.all(|other| other.a <= colour.a)
    };
    colours.iter().copied().filter(is_kept).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::Size;

    #[test]
    fn a_shadow_is_offered_as_a_colour_and_the_shades_of_a_smooth_edge_are_not() {
        let (red, shadow) = (Rgba::hex(0xff_00_00), Rgba::BLACK.with_alpha(128));
        let picture = Picture::from_fn(Size::new(12, 1), |x, _| match x {
            0 => Rgba::BLACK,
            1 => shadow,
            _ => red.with_alpha(255 - 20 * (x as u8 - 2)),
        });
        let page = LoadedPage::of_picture(picture.unwrap().into());
        assert_eq!(*page.layers[0].colours, [Rgba::BLACK, shadow, red]);
    }
}
