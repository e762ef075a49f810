//! Pictures and settings that the tests share.

use proptest::test_runner::{Config, RngSeed};

use crate::raster::{Picture, Point, Rgba, Size};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x5ea2), failure_persistence: None, ..Config::default() }
}

/// Opaque, and each pixel's colour says where it began: see [`origin`].
pub fn numbered(width: u32, height: u32) -> Picture {
    let colour = |x: u32, y: u32| Rgba::hex(x << 12 | y);
    Picture::from_fn(Size::new(width, height), colour).unwrap()
}

pub fn origin(pixel: Rgba) -> Point {
    let number = i32::from_be_bytes([0, pixel.r, pixel.g, pixel.b]);
    Point::new(number >> 12, number & 0xfff)
}

/// Arbitrary colours, and with `alpha` arbitrary opacities that include both extremes.
pub fn noise(width: u32, height: u32, alpha: bool) -> Picture {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let colour = |_, _| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let [choice, r, g, b, a, ..] = state.to_be_bytes();
        Rgba::new(r, g, b, if alpha { [0, a, a, 255][usize::from(choice % 4)] } else { 255 })
    };
    Picture::from_fn(Size::new(width, height), colour).unwrap()
}

pub fn flat(width: u32, height: u32, colour: Rgba) -> Picture {
    Picture::filled(Size::new(width, height), colour).unwrap()
}

pub fn count(picture: &Picture, colour: Rgba) -> usize {
    picture.pixels().iter().filter(|&&pixel| pixel == colour).count()
}

/// Each pixel with its place.
pub fn placed(picture: &Picture) -> impl Iterator<Item = (Point, Rgba)> {
    picture.rect().points().zip(picture.pixels().iter().copied())
}
