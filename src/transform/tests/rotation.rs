use std::collections::HashSet;

use proptest::prelude::*;

use super::*;
use crate::testing::*;

fn any_side() -> impl Strategy<Value = u32> {
    prop_oneof![1 => 1..3_u32, 3 => 1..70_u32]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn pixel_is_a_permutation_that_lands_within_two_pixels(width in any_side(), height in any_side(), degrees in any_degrees()) {
        let picture = numbered(width, height);
        let result = rotate(&picture, degrees, Method::Pixel);
        let mut seen = HashSet::new();
        for (place, pixel) in placed(&result).filter(|&(_, pixel)| pixel != CLEAR) {
            prop_assert!(picture.get(origin(pixel)) == Some(pixel) && seen.insert(pixel));
            let ([x, y], [to_x, to_y]) = (turned(centred(origin(pixel), picture.size()), degrees), centred(place, result.size()));
            prop_assert!((x - to_x).hypot(y - to_y) <= 2.0);
        }
        prop_assert_eq!(seen.len() as u32, width * height);
    }

    #[test]
    fn pixel_turns_back_to_the_original(width in any_side(), height in any_side(), degrees in any_degrees()) {
        let picture = noise(width, height, true);
        let back = rotate(&rotate(&picture, degrees, Method::Pixel), -degrees, Method::Pixel);
        prop_assert_eq!(middle(&back, picture.size()), picture);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn paint_is_its_recipe_step_by_step_less_the_margin(
        width in any_side(), height in any_side(), degrees in any_degrees(), supersample in any_supersample(), most in 3..=5_u8,
    ) {
        let picture = noise(width, height, false);
        let shears = Shears::AtMost(ShearCount::new(most).unwrap());
        let rotation = Rotation::new(angle(degrees)).method(Method::Paint).supersample(supersample).shears(shears).unwrap();
        let steps = rotation.recipe(Some(picture.size())).steps;
        let by_hand = steps.iter().fold(picture.clone(), |picture, step| apply(&picture, &step.to_string()));
        let result = rotation.apply(&picture, CLEAR).unwrap();
        prop_assert_eq!(middle(&result, by_hand.size()), by_hand);
    }

    #[test]
    fn expand_is_at_most_four_pixels_past_the_true_bounds(
        width in any_side(), height in any_side(), degrees in any_degrees(), supersample in any_supersample(), scale in 1..40_u32,
    ) {
        let size = Size::new(width * scale, height * scale);
        for method in Method::ALL {
            let plan = Plan::new(&Rotation::new(angle(degrees)).method(method).supersample(supersample), size).unwrap();
            let bounds = Matrix::rotation(degrees).bounds(size.to_f64());
            let result = plan.chain().size().to_f64();
            prop_assert!(result[0] <= bounds[0] + 4.0 && result[1] <= bounds[1] + 4.0, "{method:?} {result:?} {bounds:?}");
        }
    }

    #[test]
    fn keep_retains_the_size_and_inside_has_no_empty_corner(
        width in 12..90_u32, height in 12..90_u32, degrees in any_degrees(), supersample in any_supersample(),
    ) {
        let picture = flat(width, height, Rgba::BLACK);
        // The largest rectangle, by trying every width.
        let (sin, cos) = (degrees.to_radians().sin().abs(), degrees.to_radians().cos().abs());
        let tallest = |x: f64| ((f64::from(width) - x * cos) / sin).min((f64::from(height) - x * sin) / cos);
        let (x, y) = (1..130).map(|x| (f64::from(x), tallest(f64::from(x) - 1e-6))).max_by(|a, b| (a.0 * a.1).total_cmp(&(b.0 * b.1))).unwrap();
        for method in Method::ALL {
            let rotation = Rotation::new(angle(degrees)).method(method).supersample(supersample);
            prop_assert_eq!(rotation.canvas(Canvas::Keep).apply(&picture, CLEAR).unwrap().size(), picture.size());
            let inside = rotation.canvas(Canvas::Inside).apply(&picture, CLEAR).unwrap();
            prop_assert!(inside.is_opaque(), "{method:?}");
            prop_assert!(inside.size().area() as f64 >= (x - 5.0) * (y - 5.0), "{method:?} {inside:?} for {x} by {y}");
        }
    }
}

#[test]
fn marked_corners_survive_forty_five_degrees() {
    let red = Rgba::hex(0xff_00_00);
    let marked = |x, y| if x % 15 == 0 && y % 15 == 0 { red } else { Rgba::WHITE };
    let picture = Picture::from_fn(Size::new(16, 16), marked).unwrap();
    for method in [Method::Paint, Method::Pixel] {
        assert_eq!(count(&rotate(&picture, 45.0, method), red), 4);
    }
    let ink: f64 =
        rotate(&picture, 45.0, Method::Smooth).pixels().iter().map(|pixel| f64::from(pixel.a) / 255.0).sum();
    assert!((ink - 256.0).abs() < 2.0, "{ink}");
}

#[test]
fn a_quarter_turn_pivots_on_the_exact_centre() {
    for (method, (width, height)) in
        Method::ALL.into_iter().flat_map(|method| [(method, (4, 4)), (method, (5, 4))])
    {
        let result = rotate(&numbered(width, height), 90.0, method);
        assert_eq!(result.size(), Size::new(height, width));
        assert!(
            placed(&result).all(|(at, pixel)| origin(pixel) == Point::new(at.y, height as i32 - 1 - at.x))
        );
    }
}

#[test]
fn half_turn_keeps_every_row() {
    let picture = noise(8, 8, true);
    for (method, degrees) in Method::ALL.into_iter().flat_map(|method| [(method, 180.0), (method, -180.0)]) {
        assert!(rotate(&picture, degrees, method).pixels().iter().eq(picture.pixels().iter().rev()));
    }
}

#[test]
fn whole_circles_change_nothing_on_any_canvas() {
    let picture = noise(7, 4, true);
    for method in Method::ALL {
        for canvas in [Canvas::Expand, Canvas::Keep, Canvas::Inside] {
            let rotation =
                Rotation::new(angle(-720.0)).method(method).canvas(canvas).supersample(Supersample::X4);
            assert_eq!(rotation.apply(&picture, Rgba::WHITE).unwrap(), picture);
        }
    }
}

#[test]
fn a_very_long_thin_picture_keeps_its_colour() {
    let picture = flat(30_000, 1, Rgba::WHITE);
    assert_eq!(count(&rotate(&picture, 0.2, Method::Pixel), Rgba::WHITE), 30_000);
    assert_eq!(count(&rotate(&picture, 90.0, Method::Paint), Rgba::WHITE), 30_000);
    let smooth = rotate(&picture, 0.2, Method::Smooth);
    assert!(smooth.pixels().iter().all(|pixel| pixel.a == 0 || pixel.with_alpha(255) == Rgba::WHITE));
    assert!(smooth.size().area() as usize - count(&smooth, CLEAR) >= 30_000);
}

#[test]
fn supersampling_a_photo_is_not_refused_for_a_canvas_that_is_never_built() {
    let rotation = Rotation::new(angle(30.0)).method(Method::Paint).supersample(Supersample::X5);
    let plan = Plan::new(&rotation, Size::new(6000, 4000)).unwrap();
    assert!(plan.chain().largest().checked().is_err() && plan.chain().size().checked().is_ok());
}

#[test]
fn the_pixel_error_agrees_with_a_count_over_all_pixels() {
    let picture = numbered(300, 200);
    let six = Shears::AtMost(ShearCount::new(6).unwrap());
    for (degrees, method, shears, supersample) in [
        (30.0, Method::Paint, Shears::Classic, Supersample::Off),
        (-112.0, Method::Paint, six, Supersample::Off),
        (44.0, Method::Pixel, six, Supersample::Off),
        (17.0, Method::Paint, six, Supersample::X4),
        (-8.0, Method::Pixel, six, Supersample::X2),
    ] {
        let rotation =
            Rotation::new(angle(degrees)).method(method).shears(shears).unwrap().supersample(supersample);
        let (plan, fine) = (Plan::new(&rotation, picture.size()).unwrap(), supersample.factor());
        // The turns and shears alone, on a picture that is as fine as the stretch makes it.
        let moves: Vec<_> = plan
            .operations()
            .iter()
            .copied()
            .filter(|operation| {
                operation.uniform_percent().is_none() && !matches!(operation, Operation::Frame(_))
            })
            .collect();
        let source = numbered(300 * fine, 200 * fine);
        let result =
            Chain::new(source.size(), &moves).unwrap().render(&source, CLEAR, &Default::default()).unwrap();
        let misses: Vec<[f64; 2]> = placed(&result)
            .filter(|(_, pixel)| pixel.a > 0)
            .map(|(at, pixel)| {
                let (place, ideal) =
                    (centred(at, result.size()), turned(centred(origin(pixel), source.size()), degrees));
                [0, 1].map(|axis| (place[axis] - ideal[axis]) / f64::from(fine))
            })
            .collect();
        let mean = |of: &dyn Fn(&[f64; 2]) -> f64| misses.iter().map(of).sum::<f64>() / misses.len() as f64;
        let shift = [0, 1].map(|axis| mean(&|miss| miss[axis]));
        let counted = mean(&|miss| (miss[0] - shift[0]).powi(2) + (miss[1] - shift[1]).powi(2)).sqrt();
        assert!((plan.pixel_error().unwrap() / counted - 1.0).abs() < 0.03, "{degrees}°: {counted}");
    }
}
