//! Groups of layers, which a page does not have. The flattened picture is composited with them, as the file
//! means it. For editing they are dissolved, which mostly looks the same.

use rayon::prelude::*;

use crate::raster::{BlendMode, Error, Layer, LayerOpacity, LayerStyle, Picture, Progress, Rgba, lay_bands};

/// A layer or a group in a file's stack.
pub enum StackItem {
    /// Its place in the list of all the layers.
    Layer(usize),
    Group(LayerGroup),
}

/// A `stack` element within another.
pub struct LayerGroup {
    pub style: LayerStyle,
    /// Whether its items are composited by themselves first, and not straight onto what lies below it.
    pub is_isolated: bool,
    /// The bottom one comes first.
    pub items: Vec<StackItem>,
}

impl StackItem {
    /// The picture that `items` show together. `layers` is not empty.
    pub fn flatten(items: &[Self], layers: &[Layer]) -> Result<Picture, Error> {
        lay_bands(layers, &Progress::default(), |start, band| lay_items(items, layers, start, band))
    }

    /// Gives each of `layers` the visibility, the opacity and the blend mode of the groups that it lies in.
    /// Returns whether they then still look like `flattened`, which is what they showed in their groups.
    pub fn dissolve(items: &[Self], layers: &mut [Layer], flattened: &Picture) -> Result<bool, Error> {
        if items.iter().all(|item| matches!(item, Self::Layer(_))) {
            return Ok(true);
        }
        hand_down(items, &LayerStyle::default(), layers);
        let dissolved = crate::raster::flatten(layers, &Progress::default())?;
        let pairs = dissolved.pixels().par_iter().zip(flattened.pixels()).with_min_len(1 << 16);
        Ok(!pairs.any(|(&one, &other)| looks_different(one, other)))
    }
}

/// Lays `items` on the pixels that begin at the index `start`.
fn lay_items(items: &[StackItem], layers: &[Layer], start: usize, below: &mut [Rgba]) {
    for item in items {
        match item {
            StackItem::Layer(index) => layers[*index].lay_from(start, below),
            StackItem::Group(group) if !group.style.visible => {}
            StackItem::Group(group) if !group.is_isolated => lay_items(&group.items, layers, start, below),
            StackItem::Group(group) => {
                let mut alone = vec![Rgba::TRANSPARENT; below.len()];
                lay_items(&group.items, layers, start, &mut alone);
                group.style.lay_row(below, &alone);
            }
        }
    }
}

fn hand_down(items: &[StackItem], outer: &LayerStyle, layers: &mut [Layer]) {
    let within = |own: &LayerStyle| LayerStyle {
        name: own.name.clone(),
        opacity: LayerOpacity::from_fraction(own.opacity.fraction() * outer.opacity.fraction()),
        visible: own.visible && outer.visible,
        blend: if own.blend == BlendMode::Normal { outer.blend } else { own.blend },
    };
    for item in items {
        match item {
            StackItem::Layer(index) => layers[*index].style = within(&layers[*index].style),
            StackItem::Group(group) => hand_down(&group.items, &within(&group.style), layers),
        }
    }
}

/// Whether two pixels differ by more than rounding, on black or on white.
fn looks_different(one: Rgba, other: Rgba) -> bool {
    const ROUNDING: u8 = 3;
    let differs_on = |ground| one.over(ground).distance(other.over(ground)) > ROUNDING;
    one != other && (differs_on(Rgba::BLACK) || differs_on(Rgba::WHITE))
}
