use std::f64::consts::TAU;

use proptest::prelude::*;

use super::*;
use crate::raster::Progress;
use crate::testing::*;
use crate::transform::render::{TAPS, Taps};

/// One premultiplied pixel of the result, by three nested sums and nothing else.
fn plain_pixel(picture: &Picture, size: Size, degrees: f64, at: Point) -> [f64; 4] {
    fn filtered(offset: f64, sample: impl Fn(i32) -> [f64; 4]) -> [f64; 4] {
        let taps = Taps::at(offset);
        (0..TAPS).fold([0.0; 4], |sum, tap| {
            let value = sample(taps.first + tap as i32);
            std::array::from_fn(|i| sum[i] + value[i] * f64::from(taps.weights[tap]))
        })
    }
    let (outer, inner) = ((degrees / 2.0).to_radians().tan(), -degrees.to_radians().sin());
    let [from, to] = [size, picture.size()].map(|size| size.to_f64().map(|side| (side - 1.0) / 2.0));
    filtered(to[0] - from[0] + outer * (f64::from(at.y) - from[1]), |right| {
        let x = at.x + right;
        filtered(to[1] - from[1] + inner * (f64::from(x) - to[0]), |down| {
            let y = at.y + down;
            filtered(outer * (f64::from(y) - to[1]), |right| {
                let edge = picture.rect();
                let pixel =
                    picture.row(y.clamp(0, edge.bottom - 1))[(x + right).clamp(0, edge.right - 1) as usize];
                [pixel.r, pixel.g, pixel.b, 255].map(|value| f64::from(value) * f64::from(pixel.a) / 255.0)
            })
        })
    })
}

/// How far inside the rotated outline a pixel of the result is. Negative outside.
fn depth(at: Point, result: Size, input: Size, degrees: f64) -> f64 {
    let [x, y] = turned(centred(at, result), -degrees);
    (f64::from(input.width) / 2.0 - x.abs()).min(f64::from(input.height) / 2.0 - y.abs())
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_kernel_equals_the_plain_sums_on_any_processor(width in 8..420_u32, height in 8..230_u32, degrees in -45.0..45.0_f64, alpha: bool) {
        let picture = noise(width, height, alpha);
        let chain = Plan::new(&Rotation::new(angle(degrees)), picture.size()).unwrap().chain().clone();
        let results: Vec<_> = chain.at_each_width().iter().map(|chain| chain.render(&picture, CLEAR, &Progress::default()).unwrap()).collect();
        let size = results[0].size();
        let inside: Vec<Point> = size.rect().points().filter(|&at| depth(at, size, picture.size(), degrees) >= 0.5).collect();
        for &at in inside.iter().step_by(inside.len() / 60 + 1) {
            let [r, g, b, a] = plain_pixel(&picture, size, degrees, at);
            for pixel in results.iter().filter_map(|result| result.get(at)).filter(|pixel| pixel.a > 0 && a > 8.0) {
                for (got, expected) in [(pixel.r, r), (pixel.g, g), (pixel.b, b)] {
                    prop_assert!((f64::from(got) - (255.0 * expected / a).clamp(0.0, 255.0)).abs() < 0.6, "at {at:?}");
                }
            }
        }
        for other in &results[1..] {
            prop_assert_eq!(results[0].pixels().iter().zip(other.pixels()).filter(|(a, b)| a.a.abs_diff(b.a) > 1).count(), 0);
        }
    }

    #[test]
    fn holding_by_blocks_equals_holding_pixel_by_pixel(degrees in -45.0..45.0_f64, alphas in prop::sample::select(vec![[255; 3], [255, 0, 90]])) {
        // Flat patches among noise, in bands of each alpha.
        let rough = noise(240, 150, false);
        let colour = |x: u32, y: u32| {
            let [from_x, from_y] = if (x / 11 + y / 9).is_multiple_of(4) { [x / 11, y / 9] } else { [x, y] };
            rough.row(from_y as i32)[from_x as usize].with_alpha(alphas[y as usize / 50])
        };
        let picture = Picture::from_fn(rough.size(), colour).unwrap();
        let plan = Plan::new(&Rotation::new(angle(degrees)), picture.size()).unwrap();
        // Two flips change nothing, but a picture that is read through maps is clamped pixel by pixel.
        let flips = [Operation::Step(Step::Flip(Axis::Horizontal)); 2];
        let flipped = Chain::new(picture.size(), &[&flips, plan.chain().operations()].concat()).unwrap();
        let [by_blocks, by_pixels] = [plan.chain(), &flipped].map(|chain| chain.render(&picture, CLEAR, &Progress::default()));
        prop_assert_eq!(by_blocks, by_pixels);
    }

    #[test]
    fn a_drawing_gets_no_ripple_and_no_halo(degrees in -180.0..180.0, opacity in prop::sample::select(vec![255, 140])) {
        let [paper, ink] = [0xb0a0c0, 0x403050].map(|colour| Rgba::hex(colour).with_alpha(opacity));
        let inked = |x: u32, y: u32| x.abs_diff(40).pow(2) + y.abs_diff(45).pow(2) < 300 || x == 70 || (y.is_multiple_of(9) && x > 85);
        let picture = Picture::from_fn(Size::new(110, 90), |x, y| if inked(x, y) { ink } else { paper }).unwrap();
        let result = rotate(&picture, degrees, Method::Smooth);
        for (at, pixel) in placed(&result).filter(|&(at, _)| depth(at, result.size(), picture.size(), degrees) > 1.0) {
            let [x, y] = turned(centred(at, result.size()), -degrees);
            let under = Point::new((x + 55.0) as i32, (45.0 - y) as i32);
            let mut around = crate::raster::Rect::of_pixel(under).grown(2).points().filter_map(|near| picture.get(near));
            let own = picture.get(under).unwrap();
            prop_assert!(pixel == own || (around.any(|near| near != own) && (ink.r..=paper.r).contains(&pixel.r)), "at {at:?}");
        }
    }

    #[test]
    fn a_flat_picture_stays_flat_with_a_thin_antialiased_edge(width in 1..300_u32, height in 1..200_u32, degrees in -360.0..360.0, colour: [u8; 3]) {
        let colour = Rgba::new(colour[0], colour[1], colour[2], 255);
        let picture = flat(width, height, colour);
        let result = rotate(&picture, degrees, Method::Smooth);
        for (at, pixel) in placed(&result) {
            match depth(at, result.size(), picture.size(), degrees) {
                1.0.. => prop_assert_eq!(pixel, colour),
                ..-1.0 => prop_assert_eq!(pixel, CLEAR),
                _ => prop_assert!(pixel.a == 0 || pixel.with_alpha(255) == colour),
            }
        }
        prop_assert!(result.pixels().iter().any(|pixel| !matches!(pixel.a, 0 | 255)));
    }
}

#[test]
fn a_white_square_on_transparent_black_gets_no_fringe_and_no_ghost() {
    let square = |x, y| if (20..40).contains(&x) && (20..40).contains(&y) { Rgba::WHITE } else { CLEAR };
    let result = rotate(&Picture::from_fn(Size::new(60, 60), square).unwrap(), 30.0, Method::Smooth);
    for (at, pixel) in placed(&result) {
        match depth(at, result.size(), Size::new(20, 20), 30.0) {
            1.0.. => assert_eq!(pixel, Rgba::WHITE),
            ..-1.0 => assert_eq!(pixel, CLEAR),
            _ => assert!(pixel.a == 0 || pixel.with_alpha(255) == Rgba::WHITE),
        }
    }
}

#[test]
fn a_band_limited_wave_lands_on_the_analytic_answer() {
    let size = Size::new(96, 81);
    for (degrees, cycles) in [(45.0, 0.05), (45.0, 0.35), (-30.0, 0.25), (112.0, 0.3), (0.3, 0.35)] {
        let wave = |[x, y]: [f64; 2]| 127.5 + 100.0 * (TAU * cycles * (0.8 * x + 0.6 * y)).cos();
        let grey =
            |x, y| Rgba::hex(0x01_01_01 * wave(centred(Point::new(x as i32, y as i32), size)).round() as u32);
        let picture = Picture::from_fn(size, grey).unwrap();
        let result = Rotation::new(angle(degrees)).canvas(Canvas::Keep).apply(&picture, CLEAR).unwrap();
        let inner = placed(&result).filter(|&(at, _)| depth(at, size, size, degrees) > 14.0);
        let errors: Vec<f64> =
            inner.map(|(at, pixel)| f64::from(pixel.g) - wave(turned(centred(at, size), -degrees))).collect();
        let error = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
        // Rounding to 8 bits twice makes 0.41 by itself.
        assert!(error < 0.65, "{error} at {degrees}° and {cycles} cycles a pixel");
    }
}

#[test]
fn the_background_shows_only_outside_the_outline() {
    let result = Rotation::new(angle(20.0)).apply(&flat(30, 30, CLEAR), Rgba::WHITE).unwrap();
    assert_eq!((result.pixels()[0], middle(&result, Size::new(9, 9))), (Rgba::WHITE, flat(9, 9, CLEAR)));
}
