//! Layers as the screen shows them: reduced, and with the pixels of an open edit in place.

use super::EditedTiles;
use crate::raster::{Layer, LayerStyle, Picture, Rect, Rgba};

/// One layer on its way to the screen.
#[derive(Clone, Copy)]
pub struct ShownLayer<'a> {
    pub picture: &'a Picture,
    /// The pixels of an open edit, which are shown in place of the picture's.
    pub edited: Option<&'a EditedTiles>,
    /// `None` for a picture that is shown as it is.
    pub style: Option<&'a LayerStyle>,
}

impl<'a> ShownLayer<'a> {
    pub fn plain(picture: &'a Picture) -> Self {
        Self { picture, edited: None, style: None }
    }

    pub fn of(layer: &'a Layer) -> Self {
        Self { picture: &layer.picture, edited: None, style: Some(&layer.style) }
    }

    /// What [`Picture::reduced`] gives for `layers` together. The bottom one comes first. Each is reduced before it
    /// is laid on the others, which is quicker, and exact at level 0.
    pub fn reduce_all(layers: &[Self], cells: Rect, level: u32) -> Vec<Rgba> {
        let mut together: Option<Vec<Rgba>> = None;
        for layer in layers.iter().filter(|layer| layer.style.is_none_or(|style| style.visible)) {
            let mut pixels = layer.picture.reduced(cells, level);
            if let Some(edited) = layer.edited {
                edited.cover(&mut pixels, cells, level);
            }
            match layer.style.filter(|style| together.is_some() || !style.is_plain()) {
                Some(style) => style
                    .lay_row(together.get_or_insert_with(|| vec![Rgba::TRANSPARENT; pixels.len()]), &pixels),
                None => together = Some(pixels),
            }
        }
        together.unwrap_or_else(|| vec![Rgba::TRANSPARENT; cells.size().area() as usize])
    }
}
