use proptest::prelude::*;

use super::*;
use crate::raster::{Position, Progress};
use crate::testing::*;

fn about(x: f64, y: f64, degrees: f64, method: Method) -> Rotation {
    Rotation::new(angle(degrees)).method(method).canvas(Canvas::Keep).pivot(Pivot::new(x, y).unwrap())
}

/// Black, with a white block of `side` px whose top left pixel is `corner`.
fn marked(size: Size, corner: Point, side: u32) -> Picture {
    let mark = Rect::at(corner, Size::new(side, side));
    let colour = |x, y| if mark.contains(Point::new(x as i32, y as i32)) { Rgba::WHITE } else { Rgba::BLACK };
    Picture::from_fn(size, colour).unwrap()
}

fn centre_of_white(picture: &Picture) -> Position {
    let sum = |value: fn(Point) -> i32| {
        placed(picture).map(|(at, pixel)| f64::from(value(at)) * f64::from(pixel.r)).sum::<f64>()
    };
    Position::new(sum(|at| at.x) / sum(|_| 1) + 0.5, sum(|at| at.y) / sum(|_| 1) + 0.5)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_pivot_stays_where_it_is(
        x in 4..18, y in 4..14, side in 1..=2_u32, width in 24..27_u32, height in 20..23_u32,
        degrees in any_degrees(), method in any_method(), supersample in any_supersample(),
    ) {
        let picture = marked(Size::new(width, height), Point::new(x, y), side);
        let half = f64::from(side - 1) / 2.0;
        let rotation = about(f64::from(x) + half, f64::from(y) + half, degrees, method).supersample(supersample);
        let result = rotation.apply(&picture, Rgba::BLACK).unwrap();
        prop_assert_eq!(result.size(), picture.size());
        let miss = centre_of_white(&result).distance(centre_of_white(&picture));
        prop_assert!(miss <= 0.75, "{miss}");
        if side == 1 && supersample == Supersample::Off && method != Method::Smooth {
            prop_assert_eq!(result.get(Point::new(x, y)), Some(Rgba::WHITE));
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_pivot_outside_swings_the_picture_round_it(x in -30.0..-2.0, y in -30.0..70.0, degrees in -12.0..12.0, method in any_method()) {
        let picture = marked(Size::new(40, 40), Point::new(18, 18), 4);
        let result = about(x, y, degrees, method).apply(&picture, Rgba::BLACK).unwrap();
        let [across, up] = turned([19.5 - x, y - 19.5], degrees);
        let miss = centre_of_white(&result).distance(Position::new(x + 0.5 + across, y + 0.5 - up));
        // Paint's recipe may drift by half a pixel in this picture's radius, and the arm is longer.
        prop_assert!(miss <= if method == Method::Paint { 2.5 } else { 1.3 }, "{miss}");
    }

    #[test]
    fn a_pivot_changes_nothing_at_the_centre_or_on_another_canvas(width in 9..16_u32, degrees in any_degrees(), method in any_method()) {
        let picture = noise(width, 11, true);
        let plain = Rotation::new(angle(degrees)).method(method);
        for canvas in [Canvas::Expand, Canvas::Inside, Canvas::Proportional] {
            prop_assert_eq!(about(2.0, -7.5, degrees, method).canvas(canvas).apply(&picture, CLEAR), plain.canvas(canvas).apply(&picture, CLEAR));
        }
        // Paint's skews round the centre away, and a pivot brings it back.
        if method != Method::Paint {
            let centred = about(f64::from(width - 1) / 2.0, 5.0, degrees, method);
            prop_assert_eq!(centred.apply(&picture, CLEAR), plain.canvas(Canvas::Keep).apply(&picture, CLEAR));
        }
    }

    #[test]
    fn a_chain_locates_each_pixel_where_it_draws_it(
        width in 9..16_u32, degrees in any_degrees(), method in prop::sample::select(vec![Method::Paint, Method::Pixel]),
        canvas in prop::sample::select(Canvas::ALL.to_vec()), pivot in prop::option::of(0.0..9.0),
    ) {
        let picture = numbered(width, 12);
        let rotation = Rotation { pivot: pivot.and_then(|x| Pivot::new(x, 3.0)), ..Rotation::new(angle(degrees)) };
        let plan = Plan::new(&rotation.method(method).canvas(canvas), picture.size()).unwrap();
        let result = plan.chain().render(&picture, CLEAR, &Progress::default()).unwrap();
        for (at, pixel) in placed(&result).filter(|&(_, pixel)| pixel != CLEAR) {
            prop_assert!(plan.chain().locate(Position::middle_of(origin(pixel))).distance(Position::middle_of(at)) < 1e-9);
        }
    }
}

#[test]
fn a_far_pivot_swings_the_picture_out_of_sight() {
    for method in Method::ALL {
        let result = about(1e6, -1e6, 170.0, method).apply(&numbered(9, 7), Rgba::WHITE);
        assert_eq!(result, Ok(flat(9, 7, Rgba::WHITE)), "{method:?}");
    }
}

#[test]
fn pivots_are_read_as_people_type_them() {
    for typed in
        ["-3.5,4", "−3.5, 4", " -3.5 4 ", "(-3,5;4)", "-3.5x4", "-3,5 4,0", "-3,5, 4 px", "[-3.5px , 4px]"]
    {
        assert_eq!(typed.parse().ok(), Pivot::new(-3.5, 4.0), "{typed}");
    }
    for typed in ["", "12", "1,5,2", "1 2 3", "a,b", "nan,1", "1e9,0", "50%,50%", "3,"] {
        assert!(typed.parse::<Pivot>().unwrap_err().to_string().contains("is not a pivot"), "{typed}");
    }
}

#[test]
fn only_turns_flips_and_idle_steps_count_as_lossless() {
    let is_lossless = |text: &str| {
        let operations = text.parse::<Recipe>().unwrap().operations();
        Chain::new(Size::new(8, 6), &operations).unwrap().only_turns_and_flips()
    };
    assert!(
        ["turn 0", "turn 90; flip H", "H 0; stretch 100; resize 8 6; turn 270"].into_iter().all(is_lossless)
    );
    assert!(!["H 1", "H 45; H -45", "stretch 200; stretch 50", "resize 6 8"].into_iter().any(is_lossless));
    let plan =
        |rotation: Rotation| Plan::new(&rotation, Size::new(8, 8)).unwrap().chain().only_turns_and_flips();
    assert!(plan(about(3.5, 3.5, 90.0, Method::Smooth)) && !plan(about(1.0, 1.0, 90.0, Method::Smooth)));
}
