//! Holds the compositing kernel to plain arithmetic and to worked values.

use super::*;

fn style(opacity: f32, blend: BlendMode) -> LayerStyle {
    LayerStyle { opacity: LayerOpacity::from_fraction(opacity), blend, ..LayerStyle::default() }
}

/// Runs of clear, opaque and translucent pixels, long and short.
fn row(seed: u64) -> Vec<Rgba> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut row = Vec::new();
    while row.len() < 20_000 {
        let kind = random.u8(..4);
        for _ in 0..random.usize(1..300) {
            let any: Rgba = bytemuck::cast(random.u32(..));
            row.push([Rgba::TRANSPARENT, any.with_alpha(0), any.with_alpha(255), any][usize::from(kind)]);
        }
    }
    row.truncate(20_000);
    row
}

#[test]
fn a_normal_layer_is_laid_as_one_colour_over_another() {
    for opacity in [1.0, 0.6] {
        let (below, above) = (row(1), row(2));
        let mut laid = below.clone();
        style(opacity, BlendMode::Normal).lay_row(&mut laid, &above);
        for ((laid, below), above) in laid.into_iter().zip(below).zip(above) {
            let expected = above.with_alpha((f32::from(above.a) * opacity).round() as u8).over(below);
            assert!(laid.distance(expected) <= u8::from(below.a < 255), "{above} on {below} is {laid}");
        }
    }
}

#[test]
fn a_pixel_does_not_depend_on_its_neighbours() {
    for blend in BlendMode::ALL {
        for style in [style(1.0, blend), style(0.37, blend)] {
            let (mut whole, mut singly, above) = (row(3), row(3), row(4));
            style.lay_row(&mut whole, &above);
            singly.chunks_mut(1).zip(above.chunks(1)).for_each(|(below, above)| style.lay_row(below, above));
            assert!(whole == singly, "{style:?}");
        }
    }
}

#[test]
fn a_plain_layer_on_nothing_is_its_own_pixels_and_a_hidden_one_is_nothing() {
    let mut laid = vec![Rgba::TRANSPARENT; 20_000];
    LayerStyle::default().lay_row(&mut laid, &row(5));
    LayerStyle { visible: false, ..LayerStyle::default() }.lay_row(&mut laid, &row(6));
    assert!(laid == row(5));
}

#[test]
fn the_separable_blend_modes_give_their_worked_values() {
    // In fifths, 1, 3 and 5 lie below 4, 2 and 0.
    for (blend, [r, g, b]) in [
        (BlendMode::Multiply, [41, 61, 0]),
        (BlendMode::Screen, [214, 194, 255]),
        (BlendMode::Overlay, [82, 133, 255]),
        (BlendMode::Darken, [51, 102, 0]),
        (BlendMode::Lighten, [204, 153, 255]),
        (BlendMode::ColourDodge, [255, 255, 255]),
        (BlendMode::ColourBurn, [0, 0, 255]),
        (BlendMode::HardLight, [173, 122, 0]),
        (BlendMode::SoftLight, [89, 141, 255]),
        (BlendMode::Difference, [153, 51, 255]),
    ] {
        let mut below = [Rgba::new(51, 153, 255, 255)];
        style(1.0, blend).lay_row(&mut below, &[Rgba::new(204, 102, 0, 255)]);
        assert_eq!(below, [Rgba::new(r, g, b, 255)], "{}", blend.name());
    }
}

#[test]
fn the_operators_give_their_worked_values() {
    // Red at 0.8 lies below blue at 0.4, and then below nothing.
    for (blend, expected, alone) in [
        (BlendMode::Add, [204, 0, 102, 255], 204),
        (BlendMode::Mask, [255, 0, 0, 82], 0),
        (BlendMode::Erase, [255, 0, 0, 122], 204),
        (BlendMode::Atop, [153, 0, 102, 204], 204),
        (BlendMode::MaskBehind, [204, 0, 51, 102], 0),
    ] {
        let mut below = [Rgba::new(255, 0, 0, 204); 2];
        style(1.0, blend).lay_row(&mut below, &[Rgba::new(0, 0, 255, 102), Rgba::TRANSPARENT]);
        assert_eq!((below[0].to_array(), below[1].a), (expected, alone), "{}", blend.name());
    }
}

#[test]
fn flattening_lays_every_layer_and_shares_a_single_plain_one() {
    let layer = |colour, style| Layer {
        picture: Picture::filled(Size::new(300, 300), colour).unwrap().into(),
        style,
    };
    let layers =
        [layer(Rgba::WHITE, LayerStyle::default()), layer(Rgba::BLACK, style(0.2, BlendMode::Normal))];
    let flat = |layers| flatten(layers, &Progress::new()).unwrap();
    assert!(flat(&layers).pixels().iter().all(|&pixel| pixel == Rgba::hex(0xcccccc)));
    assert!(Arc::ptr_eq(&flat(&layers[..1]), &layers[0].picture));
    assert_eq!(flat(&layers[1..]).pixels()[0], Rgba::BLACK.with_alpha(51));
}

#[test]
fn layers_are_limited_in_number_and_in_pixels() {
    assert_eq!(check_layers(1_000, Size::new(1_000, 1_000)), Ok(()));
    assert!(check_layers(1_001, Size::new(1, 1)).unwrap_err().to_string().contains("1000 layers"));
    assert!(check_layers(84, Size::new(4_000, 3_000)).unwrap_err().to_string().contains("1000 megapixels"));
}
