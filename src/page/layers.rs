//! The one way to transform a page that has layers: each is drawn alone, and all in the same way.
//!
//! Whatever depends on how the picture looks, such as the method that suits it or its tilt, is for the caller
//! to decide beforehand, on the flattened page. [`decide_scaling`] does that for a plain resize.

use std::sync::Arc;

use super::{PageRef, TransformedPage};
use crate::file::LayeredPage;
use crate::raster::{Error, Layer, Picture, Point, Rgba, check_layers};
use crate::transform::{Operation, PictureKind, Scaling, Step};

/// Puts every layer through `transform`, which is given the colour for its new corners: `background` for the
/// bottom layer, and transparent for the others. Returns the page, and any [`TransformedPage::notice`].
pub fn transform_layers<E: From<Error>>(
    page: &LayeredPage,
    background: Rgba,
    mut transform: impl FnMut(PageRef<'_>, Rgba) -> Result<TransformedPage, E>,
) -> Result<(LayeredPage, Option<String>), E> {
    let (bottom, others) = page.layers.split_first().ok_or(Error::Empty)?;
    // A palette is that of the flattened picture, and no layer among several is held to it.
    let own = if others.is_empty() { page.metadata.clone() } else { page.metadata.without_palette() };
    let TransformedPage { picture, metadata, notice, .. } =
        transform(PageRef::new(&bottom.picture, &own), background)?;
    let size = picture.size();
    check_layers(page.layers.len(), size)?;

    let mut layers = vec![Layer { picture: Arc::new(picture), style: bottom.style.clone() }];
    for layer in others {
        let drawn = transform(PageRef::new(&layer.picture, &own), Rgba::TRANSPARENT)?.picture;
        // Drawing wrote every pixel, and this gives back the memory of the blank ones.
        let picture = Arc::new(drawn.placed(Point::ZERO, size)?);
        layers.push(Layer { picture, style: layer.style.clone() });
    }
    let metadata = if others.is_empty() { metadata } else { metadata.with_palette_of(&page.metadata) };
    Ok((LayeredPage { layers, metadata, delay: page.delay }, notice))
}

/// The same operations, with each plain resize told whether to blend or to repeat pixels by how the `flattened`
/// page looks. Left to itself it would judge each of several layers apart, and their edges would not match.
pub fn decide_scaling(operations: &[Operation], flattened: &Picture) -> Vec<Operation> {
    let decide = |&operation: &Operation| match operation {
        Operation::Step(Step::Resize(size, Scaling::Suited))
            if PictureKind::of(flattened).has_hard_edges() =>
        {
            Operation::Resize(size)
        }
        Operation::Step(Step::Resize(size, Scaling::Suited)) => {
            Operation::Step(Step::Resize(size, Scaling::Smooth))
        }
        other => other,
    };
    operations.iter().map(decide).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::file::open_bytes;
    use crate::page::{PageRotation, RotationGoal};
    use crate::raster::{LayerStyle, Progress};
    use crate::transform::Rotation;

    /// So many copies of a scan in black and white, straightened with red corners.
    fn straightened(copies: usize) -> LayeredPage {
        let scan = open_bytes(format!("P1 24 24 {}", "0 0 1 ".repeat(192)).as_bytes()).unwrap();
        let layer = Layer { picture: Arc::new(scan.picture), style: LayerStyle::default() };
        let page = LayeredPage { layers: vec![layer; copies], metadata: scan.metadata, delay: None };
        let straighten = |layer: PageRef<'_>, corners| {
            let rotation = PageRotation::new(Rotation::new("7".parse().unwrap()), corners);
            let goal = RotationGoal::Straighten { paper: None };
            PageRotation { goal, ..rotation }.apply(layer.picture, layer.metadata, None, &Progress::new())
        };
        transform_layers(&page, Rgba::hex(0xff0000), straighten).unwrap().0
    }

    #[test]
    fn only_the_bottom_layer_gets_the_background_and_only_a_lone_one_its_palette() {
        let has_grey = |layer: &Layer| layer.picture.pixels().iter().any(|it| (64..192).contains(&it.g));
        assert!(!has_grey(&straightened(1).layers[0]));
        let LayeredPage { layers, metadata, .. } = straightened(2);
        assert!(layers.iter().all(has_grey));
        assert_eq!([0, 1].map(|index| layers[index].picture.pixels()[0].a), [255, 0]);
        // The file is still one of a single bit, should its pixels come to fit that again.
        assert!(
            metadata.has_only_own_colours(&Picture::filled(layers[0].picture.size(), Rgba::BLACK).unwrap())
        );
    }
}
