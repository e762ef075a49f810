use std::collections::HashSet;

use super::*;
use crate::raster::{DeepPicture, Error, Progress};
use crate::testing::*;

fn deep(size: Size, mut pixel: impl FnMut(Point) -> [u16; 4]) -> DeepPicture {
    let mut picture = DeepPicture::clear(size).unwrap();
    for (out, at) in picture.pixels_mut().iter_mut().zip(size.rect().points()) {
        *out = pixel(at);
    }
    picture
}

fn deep_noise(size: Size) -> DeepPicture {
    let mut random = fastrand::Rng::with_seed(1);
    deep(size, |_| [random.u16(..), random.u16(..), random.u16(..), random.u16(1..)])
}

fn draw(chain: &Chain, picture: &DeepPicture) -> DeepPicture {
    chain.render_deep(picture, CLEAR, &Progress::default()).unwrap()
}

fn recipe(text: &str, size: Size) -> Chain {
    Chain::new(size, &text.parse::<Recipe>().unwrap().operations()).unwrap()
}

fn rotation(degrees: f64, method: Method, size: Size) -> Chain {
    Plan::new(&Rotation::new(angle(degrees)).method(method), size).unwrap().chain().clone()
}

#[test]
fn whole_pixel_steps_keep_all_sixteen_bits() {
    let size = Size::new(23, 17);
    let picture = deep_noise(size);
    for chain in [
        recipe("turn 90; flip V; H 20", size),
        recipe("stretch 400; stretch 25", size),
        recipe("resize 40 9 hard", size),
        rotation(33.0, Method::Pixel, size),
        rotation(-112.0, Method::Paint, size),
    ] {
        let places = chain.render(&numbered(23, 17), CLEAR, &Progress::default()).unwrap();
        let moved = |&place: &Rgba| {
            if place == CLEAR { [0; 4] } else { picture.pixels()[size.rect().index_of(origin(place))] }
        };
        assert_eq!(draw(&chain, &picture).pixels(), Vec::from_iter(places.pixels().iter().map(moved)));
    }
}

#[test]
fn smooth_keeps_a_ramp_that_eight_bits_would_flatten() {
    let size = Size::new(56, 50);
    let ramp = |[x, y]: [f64; 2]| 30_000.0 + 9.0 * x + 4.0 * y;
    for (degrees, alpha) in [(30.0, u16::MAX), (-101.5, 20_000)] {
        let picture = deep(size, |at| [ramp(centred(at, size)).round() as u16, 0, u16::MAX, alpha]);
        let result = draw(&rotation(degrees, Method::Smooth, size), &picture);
        let middle = Rect::at(result.size().centre(Size::new(20, 20)), Size::new(20, 20));
        for at in middle.points() {
            let [red, rest @ ..] = result.pixels()[result.size().rect().index_of(at)];
            let expected = ramp(turned(centred(at, result.size()), -degrees));
            assert!((f64::from(red) - expected).abs() < 2.0, "{red} for {expected}");
            assert_eq!(rest, [0, u16::MAX, alpha]);
        }
    }
}

#[test]
fn every_filter_agrees_with_its_eight_bit_result() {
    let picture = noise(21, 16, false);
    let size = picture.size();
    let widened = deep(size, |at| picture.get(at).unwrap().to_array().map(|level| 257 * u16::from(level)));
    assert_eq!(widened.rounded().as_ref(), Ok(&picture));
    let navy = Rgba::hex(0x000080);
    for chain in [
        recipe("stretch 37 61", size),
        recipe("resize 50 9 smooth", size),
        recipe("resize 50 40", size),
        recipe("stretch 200; H 15; V -27; stretch 50", size),
        rotation(20.0, Method::Smooth, size),
        rotation(20.0, Method::Sprite, size),
    ] {
        let shallow = chain.render(&picture, navy, &Progress::default()).unwrap();
        let rounded = chain.render_deep(&widened, navy, &Progress::default()).unwrap().rounded().unwrap();
        assert!(
            shallow.pixels().iter().zip(rounded.pixels()).all(|(a, &b)| a.distance(b) <= 1),
            "{:?}",
            chain.operations()
        );
    }
}

#[test]
fn shrinking_averages_below_the_eighth_bit_and_sprite_adds_no_colour() {
    let pair = deep(Size::new(2, 1), |at| [1000 + 10 * at.x as u16, 0, 0, u16::MAX]);
    assert_eq!(draw(&recipe("stretch 50", pair.size()), &pair).pixels(), [[1005, 0, 0, u16::MAX]]);

    let picture = deep_noise(Size::new(16, 16));
    let colours: HashSet<_> = picture.pixels().iter().chain(&[[0; 4]]).collect();
    let result = draw(&rotation(30.0, Method::Sprite, picture.size()), &picture);
    assert!(result.pixels().iter().all(|pixel| colours.contains(pixel)));
    assert!(result.pixels().iter().filter(|pixel| pixel[3] > 0).count() > 240);
}

#[test]
fn a_shrink_too_large_to_sum_is_refused() {
    let chain = recipe("resize 20000 20000 hard; stretch 400; stretch 1", Size::new(1, 1));
    let result = chain.render_deep(&deep_noise(Size::new(1, 1)), CLEAR, &Progress::default());
    assert_eq!(result, Err(Error::TooLarge { width: 80_000, height: 80_000 }));
}

#[test]
fn indices_follow_their_pixels_through_sprite() {
    // Near numbers stand for far colours, and the last two for the same one.
    let palette = [CLEAR, Rgba::BLACK, Rgba::WHITE, Rgba::hex(0xff0000), Rgba::hex(0xff0000)];
    let index = |x: u32, y: u32| match x.abs_diff(10) + y.abs_diff(10) {
        10.. => 0,
        9 => 1,
        _ if x == 10 || (x, y) == (7, 8) => 2,
        _ => 3 + u8::from(x > 10),
    };
    let size = Size::new(21, 21);
    let picture = Picture::from_fn(size, |x, y| palette[usize::from(index(x, y))]).unwrap();
    let indices = Picture::from_fn(size, |x, y| Rgba::new(index(x, y), 0, 0, 255)).unwrap();
    for degrees in [10.0, 30.0, 45.0, -70.0] {
        let chain = rotation(degrees, Method::Sprite, size);
        let moved = chain.render_indices(&picture, &indices, &Progress::default()).unwrap();
        let colours = moved.pixels().iter().map(|index| palette[usize::from(index.r)]);
        assert_eq!(
            Vec::from_iter(colours),
            chain.render(&picture, CLEAR, &Progress::default()).unwrap().pixels()
        );
        assert!([3, 4].iter().all(|&index| count(&moved, Rgba::new(index, 0, 0, 255)) > 40));
    }
}
