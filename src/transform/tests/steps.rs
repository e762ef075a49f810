use proptest::prelude::*;

use super::*;
use crate::raster::{Error, Progress};
use crate::testing::*;

fn any_step() -> impl Strategy<Value = String> {
    prop_oneof![
        3 => ("[HV]", -70..=70).prop_map(|(axis, degrees)| format!("{axis} {degrees}")),
        1 => (1..4).prop_map(|quarters| format!("turn {}", quarters * 90)),
        1 => "flip [HV]",
        1 => (20..250, 20..250, "( hard)?").prop_map(|(x, y, hard)| format!("stretch {x} {y}{hard}")),
    ]
}

/// The area average, in floating point and one pixel at a time.
fn plain_shrink(picture: &Picture, size: Size, at: Point) -> [f64; 4] {
    let scale = [0, 1].map(|i| picture.size().to_f64()[i] / size.to_f64()[i]);
    let overlap = |from: i32, to: i32, scale: f64| {
        (f64::from(from + 1).min(f64::from(to + 1) * scale) - f64::from(from).max(f64::from(to) * scale))
            .max(0.0)
    };
    let mut sum = [0.0; 4];
    for (place, pixel) in placed(picture) {
        let weight = overlap(place.x, at.x, scale[0]) * overlap(place.y, at.y, scale[1]) * f64::from(pixel.a);
        sum.iter_mut()
            .zip([pixel.r, pixel.g, pixel.b, 1])
            .for_each(|(sum, value)| *sum += weight * f64::from(value));
    }
    [sum[0] / sum[3], sum[1] / sum[3], sum[2] / sum[3], sum[3] / (scale[0] * scale[1])]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn skew_moves_whole_lines_to_their_places_on_a_canvas_just_large_enough(
        width in 1..24_u32, height in 1..24_u32, degrees in -89..=89_i32, axis in "[HV]",
    ) {
        let picture = numbered(width, height);
        let skewed = apply(&picture, &format!("{axis} {degrees}"));
        prop_assert_eq!(skewed.content(CLEAR), skewed.rect());
        prop_assert_eq!(count(&skewed, CLEAR) as u64, skewed.size().area() - picture.size().area());
        let tangent = f64::from(degrees).to_radians().tan();
        for (place, pixel) in placed(&skewed).filter(|(_, pixel)| pixel.a > 0) {
            let ([x, y], [to_x, to_y]) = (centred(origin(pixel), picture.size()), centred(place, skewed.size()));
            let (along, across) = if axis == "H" { (to_x - x - tangent * y, to_y - y) } else { (to_y - y - tangent * x, to_x - x) };
            prop_assert!(along.abs() <= 0.5 + 1e-9 && across == 0.0, "{along} {across}");
        }
    }

    #[test]
    fn a_skew_and_its_negative_restore_every_pixel(width in 1..30_u32, height in 1..30_u32, degrees in -89..=89_i32, axis in "[HV]") {
        let picture = noise(width, height, true);
        let back = apply(&picture, &format!("{axis} {degrees}; {axis} {}", -degrees));
        prop_assert_eq!(middle(&back, picture.size()), picture);
    }

    #[test]
    fn enlarging_and_shrinking_back_restores_every_pixel(width in 1..30_u32, height in 1..30_u32, hard in "( hard)?") {
        let picture = noise(width, height, true);
        for (up, down) in [(200, 50), (400, 25), (500, 20)] {
            prop_assert_eq!(&apply(&picture, &format!("stretch {up} {up}; stretch {down} {down}{hard}")), &picture);
        }
    }

    #[test]
    fn enlarging_and_hard_shrinking_pick_the_nearest_pixel(width in 1..20_u32, height in 1..20_u32, x in 100..=500, y in 1..=500) {
        let picture = numbered(width, height);
        let stretched = apply(&picture, &format!("stretch {x} {y}{}", if y < 100 { " hard" } else { "" }));
        let [to_width, to_height] = stretched.size().to_f64();
        prop_assert_eq!(to_width, (f64::from(width) * f64::from(x) / 100.0).round());
        for (place, pixel) in placed(&stretched) {
            let off = |from: i32, to: i32, scale: f64| ((f64::from(to) + 0.5) * scale - f64::from(from) - 0.5).abs();
            prop_assert!(off(origin(pixel).x, place.x, f64::from(width) / to_width) <= 0.5 + 1e-9);
            prop_assert!(off(origin(pixel).y, place.y, f64::from(height) / to_height) <= 0.5 + 1e-9);
        }
    }

    #[test]
    fn shrinking_averages_the_covered_area_by_alpha(width in 1..20_u32, height in 1..20_u32, x in 1..=100, y in 1..=100) {
        let picture = noise(width, height, true);
        let shrunk = apply(&picture, &format!("stretch {x} {y}"));
        for (place, pixel) in placed(&shrunk) {
            let expected = plain_shrink(&picture, shrunk.size(), place);
            let channels = pixel.to_array().into_iter().zip(expected).skip(if pixel.a == 0 { 3 } else { 0 });
            for (got, expected) in channels {
                prop_assert!((f64::from(got) - expected).abs() <= 0.501, "{got} for {expected}");
            }
        }
    }

    #[test]
    fn a_recipe_drawn_at_once_equals_its_steps_one_by_one(
        width in 1..40_u32, height in 1..40_u32, steps in prop::collection::vec(any_step(), 1..6), background: [u8; 4],
    ) {
        let (picture, background) = (noise(width, height, true), Rgba::from_array(background));
        let run = |picture: &Picture, text: &str| text.parse::<Recipe>().unwrap().apply(picture, background).unwrap();
        let stepwise = steps.iter().fold(picture.clone(), |picture, step| run(&picture, step));
        prop_assert_eq!(run(&picture, &steps.join(";")), stepwise);
    }

    #[test]
    fn the_three_shear_kernel_equals_three_plain_skews(
        width in 1..400_u32, height in 1..250_u32, first in -45..=45, second in -45..=45, third in -45..=45,
    ) {
        let picture = noise(width, height, true);
        let steps = [format!("H {first}"), format!("V {second}"), format!("H {third}")];
        let stepwise = steps.iter().fold(picture.clone(), |picture, step| apply(&picture, step));
        prop_assert_eq!(apply(&picture, &steps.join(";")), stepwise);
    }

    #[test]
    fn any_rectangle_can_be_drawn_on_demand(steps in prop::collection::vec(any_step(), 1..5), corners: [u16; 4]) {
        let picture = noise(37, 22, true);
        let recipe: Recipe = steps.join(";").parse().unwrap();
        let whole = recipe.apply(&picture, Rgba::WHITE).unwrap();
        let corner = |i: usize| Point::new(i32::from(corners[i]) % whole.rect().right, i32::from(corners[i + 1]) % whole.rect().bottom);
        let rect = Rect::spanning(corner(0), corner(2));
        let chain = Chain::new(picture.size(), &recipe.operations()).unwrap();
        prop_assert_eq!(chain.view(&picture, Rgba::WHITE, rect, 1, &Progress::default()), whole.cropped(rect, CLEAR));
    }
}

#[test]
fn forty_five_degrees_is_a_clean_staircase() {
    for height in [7, 8] {
        let skewed = apply(&flat(1, height, Rgba::BLACK), "H 45");
        assert_eq!(skewed.size(), Size::new(height, height));
        assert!(
            placed(&skewed).all(|(at, pixel)| (pixel == Rgba::BLACK) == (at.x + at.y == height as i32 - 1))
        );
    }
}

#[test]
fn a_vertical_skew_keeps_vertical_edges_upright_and_lifts_the_right() {
    let skewed = apply(&numbered(20, 10), "V 30");
    assert!(placed(&skewed).all(|(at, pixel)| pixel.a == 0 || origin(pixel).x == at.x));
    assert_eq!(skewed.get(Point::new(19, 0)).map(origin), Some(Point::new(19, 0)));
    assert_eq!(skewed.get(Point::ZERO), Some(CLEAR));
}

#[test]
fn the_steepest_skews_keep_every_pixel() {
    for recipe in ["H 89", "H -89", "V 89", "V -89"] {
        let skewed = apply(&flat(16, 16, Rgba::BLACK), recipe);
        assert_eq!((skewed.size().area(), count(&skewed, Rgba::BLACK)), (875 * 16, 256), "{recipe}");
    }
}

#[test]
fn flips_mirror_the_named_axis() {
    let corner = |recipe| origin(apply(&numbered(5, 4), recipe).pixels()[0]);
    assert_eq!([corner("flip H"), corner("flip V")], [Point::new(4, 0), Point::new(0, 3)]);
}

#[test]
fn a_result_past_the_limit_is_refused_with_its_size() {
    let error = "V 45".parse::<Recipe>().unwrap().apply(&flat(30_000, 1, Rgba::BLACK), CLEAR).unwrap_err();
    assert_eq!(error, Error::TooLarge { width: 30_000, height: 30_000 });
    assert!(error.to_string().contains("500 megapixels"));
    let runaway: Recipe = "H 89; V 89;".repeat(50).parse().unwrap();
    assert!(matches!(runaway.apply(&flat(9, 9, Rgba::BLACK), CLEAR), Err(Error::TooLarge { .. })));
}

#[test]
fn a_reduced_view_averages_blocks() {
    let stripes =
        Picture::from_fn(Size::new(60, 60), |x, _| if x < 30 { Rgba::BLACK } else { Rgba::WHITE }).unwrap();
    let chain = Chain::new(stripes.size(), &[Operation::Step(Step::Turn(Turn::Right))]).unwrap();
    for reduce in [2, 3, 10] {
        let view = chain.view(&stripes, CLEAR, stripes.rect(), reduce, &Progress::default()).unwrap();
        let half = 30 / reduce as i32;
        assert_eq!(view.size(), Size::new(60 / reduce, 60 / reduce));
        assert!(
            placed(&view).all(|(at, pixel)| pixel == if at.y < half { Rgba::BLACK } else { Rgba::WHITE })
        );
    }
}

#[test]
fn cancelling_stops_the_drawing() {
    let progress = Progress::default();
    progress.cancel();
    let picture = numbered(9, 9);
    assert_eq!(
        Chain::new(picture.size(), &[]).unwrap().render(&picture, CLEAR, &progress),
        Err(Error::Cancelled)
    );
}

#[test]
fn resize_blends_a_photo_repeats_a_sprite_and_prints_as_it_is_read() {
    let resized =
        |picture: &Picture, text: &str| text.parse::<Recipe>().unwrap().apply(picture, CLEAR).unwrap();
    let ramp =
        Picture::from_fn(Size::new(300, 40), |x, y| Rgba::new((x % 60 * 4) as u8, 4 * y as u8, 9, 255))
            .unwrap();
    let large = resized(&ramp, "resize 1200 160");
    assert_eq!(large, resized(&ramp, "resize 1200 160 smooth"));
    // A straight ramp stays one, with a level for each new pixel.
    assert!(
        (20..200).all(|x| (f32::from(large.row(80)[x as usize].r) - (f32::from(x as u8) - 1.5)).abs() <= 0.5)
    );
    assert_eq!(resized(&ramp, "resize 1200x160 hard"), resized(&ramp, "stretch 400"));
    assert_eq!(resized(&ramp, "resize 150 20"), resized(&ramp, "stretch 50"));
    assert_eq!(resized(&ramp, "Resize 77 × 301 px").size(), Size::new(77, 301));

    let sprite = Picture::from_fn(Size::new(9, 7), |x, y| {
        [CLEAR, Rgba::BLACK, Rgba::hex(0xff8000)][((x + y * y) % 3) as usize]
    })
    .unwrap();
    assert_eq!(resized(&sprite, "resize 31 20"), resized(&sprite, "resize 31 20 hard"));
    let red =
        Picture::from_fn(Size::new(4, 4), |x, _| if x < 2 { Rgba::hex(0xff0000) } else { CLEAR }).unwrap();
    assert!(resized(&red, "resize 13 9 smooth").pixels().iter().all(|pixel| pixel.a == 0 || pixel.r == 255));

    let text = "resize 800 600; resize 1 2 hard; resize 3 4 smooth";
    assert_eq!(text.parse::<Recipe>().unwrap().to_string(), text);
    for wrong in [
        "resize 800",
        "resize 0 5",
        "resize 50% 50%",
        "resize 1.000 600",
        "resize 1,000 600",
        "resize 8.5 6",
        "resize 100001 1",
    ] {
        assert!(wrong.parse::<Recipe>().is_err(), "{wrong}");
    }
}
