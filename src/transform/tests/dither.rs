use super::*;
use crate::raster::Progress;
use crate::testing::*;

const SIDE: u32 = 44;
const RED: Rgba = Rgba::hex(0xc03020);

/// A pixel's place in the order of a Bayer matrix of 4 × 4, from 0 to 15.
fn bayer(x: u32, y: u32) -> u32 {
    let pair = |x: u32, y: u32| [0, 2, 3, 1][(y % 2 * 2 + x % 2) as usize];
    4 * pair(x, y) + pair(x / 2, y / 2)
}

/// Whether a pixel of stipple has ink, for so many `percent` of them.
fn stipple(x: u32, y: u32, percent: u32) -> bool {
    fastrand::Rng::with_seed(u64::from(x << 12 | y)).u32(..100) < percent
}

/// A square of `ink` and `paper` with a margin of `backdrop`.
fn patch([ink, paper, backdrop]: [Rgba; 3], has_ink: impl Fn(u32, u32) -> bool) -> Picture {
    let colour = |x: u32, y: u32| match (x.min(y) > 1 && x.max(y) < SIDE - 2, has_ink(x, y)) {
        (false, _) => backdrop,
        (true, true) => ink,
        (true, false) => paper,
    };
    Picture::from_fn(Size::new(SIDE, SIDE), colour).unwrap()
}

fn turn(picture: &Picture, degrees: f64) -> Picture {
    let rotation = Rotation::new(angle(degrees)).method(Method::Sprite).canvas(Canvas::Keep);
    rotation.apply(picture, picture.pixels()[0]).unwrap()
}

/// The share of `ink` among the pixels whose places, from the centre with y up, are `counted`.
fn tone(picture: &Picture, ink: Rgba, counted: impl Fn([f64; 2]) -> bool) -> f64 {
    let pixels: Vec<_> = placed(picture).filter(|&(at, _)| counted(centred(at, picture.size()))).collect();
    pixels.iter().filter(|&&(_, pixel)| pixel == ink).count() as f64 / pixels.len() as f64
}

/// Ink, paper and backdrop: either is the darker, and either may be the backdrop too.
const COLOURS: [[Rgba; 3]; 5] = [
    [Rgba::BLACK, Rgba::WHITE, CLEAR],
    [Rgba::WHITE, Rgba::BLACK, CLEAR],
    [Rgba::BLACK, Rgba::WHITE, Rgba::WHITE],
    [CLEAR, RED, CLEAR],
    [Rgba::hex(0x506070), Rgba::hex(0x586878), CLEAR],
];

fn assert_keeps_tone(name: &str, has_ink: impl Fn(u32, u32) -> bool) {
    for (colours, degrees) in COLOURS.into_iter().zip([45.0, 30.0, -15.0, 45.0, 120.0]) {
        let picture = patch(colours, &has_ink);
        let in_disc = |[x, y]: [f64; 2]| x.hypot(y) < 19.0;
        let change =
            tone(&turn(&picture, degrees), colours[0], in_disc) - tone(&picture, colours[0], in_disc);
        assert!(change.abs() < 0.03, "{name} in {colours:?} changes by {change} at {degrees}°");
    }
}

#[test]
fn checkerboards_and_bayer_patterns_keep_their_tone() {
    for density in [1, 3, 5, 7, 8] {
        assert_keeps_tone(&format!("{density}/16"), |x, y| bayer(x, y) < density);
    }
    assert_keeps_tone("checks of 2 px", |x, y| x / 2 % 2 == y / 2 % 2);
}

#[test]
fn stripes_and_stipple_keep_their_tone() {
    assert_keeps_tone("rows", |_, y| y % 2 == 0);
    assert_keeps_tone("columns", |x, _| x % 4 == 0);
    assert_keeps_tone("diagonals", |x, y| (x + y) % 3 == 0);
    for percent in [10, 25, 50] {
        assert_keeps_tone(&format!("stipple of {percent}%"), |x, y| stipple(x, y, percent));
    }
}

#[test]
fn a_dithered_ramp_gets_no_band() {
    for (colours, degrees) in COLOURS.into_iter().zip([45.0, 30.0, -15.0, 45.0, 120.0]) {
        let picture = patch(colours, |x, y| 2 * bayer(x, y) + 6 < x);
        let result = turn(&picture, degrees);
        for left in [-14.0, -10.0, -6.0, -2.0, 2.0, 6.0, 10.0] {
            let in_band = |[x, y]: [f64; 2]| (left..left + 4.0).contains(&x) && y.abs() < 16.0;
            let after = tone(&result, colours[0], |place| in_band(turned(place, -degrees)));
            let change = after - tone(&picture, colours[0], in_band);
            assert!(change.abs() < 0.1, "{colours:?} changes by {change} at {left} and {degrees}°");
        }
    }
}

#[test]
fn an_outline_round_dither_stays_whole_even_in_one_of_its_colours() {
    let inside = |at: Point| centred(at, Size::new(SIDE, SIDE)).iter().map(|by| by * by).sum::<f64>() < 290.0;
    let sides = |at: Point| [(1, 0), (-1, 0), (0, 1), (0, -1)].map(|(x, y)| at + Point::new(x, y));
    let patterns: [fn(u32, u32) -> bool; 3] =
        [|x, y| bayer(x, y) < 8, |_, y| y % 2 == 0, |x, y| stipple(x, y, 30)];
    for (has_ink, ink, backdrop) in patterns
        .into_iter()
        .flat_map(|it| [(it, Rgba::WHITE, CLEAR), (it, Rgba::BLACK, CLEAR), (it, Rgba::BLACK, Rgba::WHITE)])
    {
        let colour = |x: u32, y: u32| match Point::new(x as i32, y as i32) {
            at if !inside(at) => backdrop,
            at if !sides(at).into_iter().all(inside) => Rgba::BLACK,
            _ if has_ink(x, y) => ink,
            _ => RED,
        };
        let ball = Picture::from_fn(Size::new(SIDE, SIDE), colour).unwrap();
        for degrees in [15.0, 45.0] {
            let result = turn(&ball, degrees);
            for (at, _) in placed(&result).filter(|&(_, pixel)| pixel != backdrop && pixel != Rgba::BLACK) {
                assert!(
                    !sides(at).map(|side| result.get(side)).contains(&Some(backdrop)),
                    "{ink} at {at:?}, {degrees}°"
                );
            }
        }
    }
}

#[test]
fn dither_is_judged_alike_in_every_tile() {
    let colour = |x: u32, y: u32| match (x / 13 + y / 11) % 3 {
        0 if stipple(x, y, 5 + x / 2) => Rgba::BLACK,
        1 if y.is_multiple_of(2 + x / 40) => Rgba::BLACK,
        _ => Rgba::WHITE,
    };
    let picture = Picture::from_fn(Size::new(110, 90), colour).unwrap();
    let plan = Plan::new(&Rotation::new(angle(8.0)).method(Method::Sprite), picture.size()).unwrap();
    let whole = rotate(&picture, 8.0, Method::Sprite);
    for part in whole.rect().cells(30).points().map(|cell| Rect::cell(cell, 30).intersect(whole.rect())) {
        assert_eq!(
            plan.chain().view(&picture, CLEAR, part, 1, &Progress::default()),
            whole.cropped(part, CLEAR)
        );
    }
}
