use std::collections::HashSet;

use proptest::prelude::*;

use super::*;
use crate::draw::{Corners, Edges, Figure, Pen};
use crate::raster::{Progress, Rect};
use crate::testing::*;

const SIDES: [Point; 4] = [Point::new(1, 0), Point::new(-1, 0), Point::new(0, 1), Point::new(0, -1)];

fn paint(picture: &mut Picture, region: crate::draw::Region, colour: Rgba) {
    region.spans().iter().for_each(|span| picture.span_mut(span.y, span.rect()).fill(colour));
}

fn pen(picture: &Picture) -> Pen {
    Pen { width: 1, scale: 1, clip: picture.rect() }
}

/// How many pieces the pixels of one kind are in, joined by their sides or also by their corners.
fn pieces(picture: &Picture, wanted: impl Fn(Rgba) -> bool, by_corners: bool) -> usize {
    let mut unseen: HashSet<Point> =
        placed(picture).filter(|&(_, pixel)| wanted(pixel)).map(|(at, _)| at).collect();
    let mut count = 0;
    while let Some(&start) = unseen.iter().next() {
        let mut pending = vec![start];
        while let Some(at) = pending.pop() {
            let around = Rect::of_pixel(at)
                .grown(1)
                .points()
                .filter(|near| by_corners || near.x == at.x || near.y == at.y);
            pending.extend(around.filter(|near| unseen.remove(near)));
        }
        count += 1;
    }
    count
}

fn any_backdrop() -> impl Strategy<Value = Rgba> {
    prop::sample::select(vec![CLEAR, Rgba::WHITE, Rgba::hex(0x205080)])
}

fn turn(picture: &Picture, degrees: f64) -> Picture {
    Rotation::new(angle(degrees)).method(Method::Sprite).apply(picture, picture.pixels()[0]).unwrap()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn an_outline_of_any_colour_stays_closed_and_eyes_stay(
        backdrop in any_backdrop(), degrees in -180.0..180.0, right in 20..30, bottom in 20..30,
        ink in prop::sample::select(vec![Rgba::BLACK, Rgba::hex(0xffe000), Rgba::hex(0x602010)]),
    ) {
        const EYE: Rgba = Rgba::hex(0xff0000);
        let shades = [0x30a040, 0x38b050, 0x80d070].map(Rgba::hex);
        let (mut picture, figure) = (flat(32, 32, backdrop), Figure::Upright(Rect::new(2, 3, right, bottom), Corners::Elliptical));
        let (inside, outline) = (figure.inside(pen(&picture)), figure.outline(pen(&picture)));
        for at in inside.spans().iter().flat_map(|span| span.rect().points()) {
            picture.row_mut(at.y)[at.x as usize] = shades[((at.x / 3 + at.y * at.y / 7) % 3) as usize];
        }
        paint(&mut picture, outline, ink);
        (picture.row_mut(11)[9], picture.row_mut(11)[13]) = (EYE, EYE);
        let result = turn(&picture, degrees);
        for (at, pixel) in placed(&result).filter(|&(_, pixel)| pixel != backdrop && pixel != ink) {
            prop_assert!(picture.pixels().contains(&pixel) && SIDES.iter().all(|&side| result.get(at + side) != Some(backdrop)), "at {at:?}");
        }
        prop_assert_eq!((count(&result, EYE), pieces(&result, |pixel| pixel == EYE, true)), (2, 2));
    }

    #[test]
    fn a_thin_line_stays_whole_and_thin_on_a_backdrop_or_inside_a_figure(
        backdrop in any_backdrop(), degrees in -180.0..180.0, from in 4..28, to in 4..28, ring: bool, in_figure: bool,
    ) {
        const INK: Rgba = Rgba::hex(0x900000);
        let mut picture = flat(32, 32, backdrop);
        if in_figure {
            paint(&mut picture, crate::draw::Region::of_rect(Rect::new(1, 1, 31, 31)), Rgba::hex(0x70c0a0));
        }
        let figure = if ring { Figure::Upright(Rect::new(from / 3 + 3, 4, 28, 19 + to / 3), Corners::Elliptical) } else { Figure::Lines(vec![Point::new(4, from), Point::new(27, to)]) };
        let line = figure.outline(pen(&picture));
        paint(&mut picture, line, INK);
        let result = turn(&picture, degrees);
        prop_assert_eq!((pieces(&result, |pixel| pixel == INK, true), pieces(&result, |pixel| pixel != INK, false)), (1, 1 + usize::from(ring)));
        let solid = |at: Point| Rect::spanning(at, at + Point::new(1, 1)).points().all(|near| result.get(near) == Some(INK));
        prop_assert!(!result.rect().points().any(solid) && count(&result, INK) * 2 < count(&picture, INK) * 3);
    }
}

#[test]
fn quarter_turns_are_exact() {
    let picture = noise(9, 6, true);
    for degrees in [0.0, 90.0, -90.0, 180.0] {
        assert_eq!(rotate(&picture, degrees, Method::Sprite), rotate(&picture, degrees, Method::Pixel));
    }
}

#[test]
fn any_part_of_a_sprite_or_a_smooth_drawing_equals_that_part_of_the_whole() {
    let rough = noise(90, 70, false);
    let colour = |x: u32, y: u32| {
        [Rgba::WHITE, Rgba::BLACK, Rgba::hex(0x4080c0)][(rough.pixels()[(y / 4 * 90 + x / 5) as usize].r
            / 100
            + u8::from((x + y).is_multiple_of(17)))
            as usize
            % 3]
    };
    let picture = Picture::from_fn(Size::new(330, 260), colour).unwrap();
    for (method, degrees) in
        [(Method::Sprite, 33.0), (Method::Sprite, -135.0), (Method::Smooth, 45.0), (Method::Smooth, 100.0)]
    {
        let plan = Plan::new(&Rotation::new(angle(degrees)).method(method), picture.size()).unwrap();
        let (whole, part) = (rotate(&picture, degrees, method), Rect::new(37, 51, 320, 300));
        assert_eq!(
            plan.chain().view(&picture, CLEAR, part, 1, &Progress::default()),
            whole.cropped(part, CLEAR),
            "{method:?}"
        );
    }
}

#[test]
fn the_enlarged_step_turns_stairs_into_slopes() {
    let stairs = Picture::from_fn(Size::new(6, 6), |x, y| if x > y { Rgba::BLACK } else { CLEAR }).unwrap();
    let enlarged = Chain::new(stairs.size(), &[Operation::Enlarge])
        .unwrap()
        .render(&stairs, CLEAR, &Progress::default())
        .unwrap();
    let starts: Vec<_> =
        (4..16).map(|y| enlarged.row(y).iter().position(|&pixel| pixel == Rgba::BLACK).unwrap()).collect();
    assert!(starts.windows(2).all(|pair| (0..=2).contains(&(pair[1] - pair[0]))), "{starts:?}");
}

#[test]
fn each_kind_of_picture_gets_the_method_that_suits_it() {
    let fonts = &mut crate::draw::Fonts::bundled();
    let mut lettering = |edges, paper, lines| {
        let mut text =
            crate::draw::TextBox::new(fonts, &crate::draw::TextStyle { size: 14, ..Default::default() });
        text.press(fonts, &crate::draw::TextKey::Insert("Three shears make a rotation\n".repeat(lines)));
        text.draw(fonts, Rgba::BLACK, paper, edges).unwrap()
    };
    let grain = noise(300, 200, false);
    let photo = Picture::from_fn(grain.size(), |x, y| {
        Rgba::hex(0x01_01_01 * (x / 2 + u32::from(grain.pixels()[(y * 300 + x) as usize].r / 32)))
    })
    .unwrap();
    let sprite = |backdrop| {
        Picture::from_fn(Size::new(24, 24), |x, y| {
            if x.abs_diff(12) + y.abs_diff(12) > 9 {
                backdrop
            } else {
                Rgba::hex(0x50_2d_17 * ((x * y) % 5) % 0xff_ffff)
            }
        })
        .unwrap()
    };
    let drawing =
        Picture::from_fn(Size::new(600, 400), |x, y| Rgba::hex(0x40_71_23 * ((x + y / 2) / 150 % 3)))
            .unwrap();
    let smooth_line = Picture::from_fn(Size::new(160, 83), |x, y| {
        Rgba::BLACK.with_alpha(*[255, 255, 191, 64].get((x + 3).abs_diff(2 * y) as usize).unwrap_or(&0))
    })
    .unwrap();
    for (index, (picture, expected)) in [
        (smooth_line, PictureKind::SoftGraphic),
        (photo, PictureKind::Photo),
        (lettering(Edges::Smooth, Rgba::WHITE, 9), PictureKind::SoftGraphic),
        (lettering(Edges::Smooth, CLEAR, 1), PictureKind::SoftGraphic),
        (lettering(Edges::Hard, CLEAR, 1), PictureKind::HardGraphic),
        (drawing, PictureKind::HardGraphic),
        (sprite(CLEAR), PictureKind::Sprite),
        (sprite(Rgba::hex(0xff00ff)), PictureKind::Sprite),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(PictureKind::of(&picture), expected, "picture {index}");
        assert_eq!(expected.objection(expected.best().0, expected.best().1), None);
    }
}

#[test]
fn a_dot_with_only_outline_round_it_stays_and_stays_enclosed() {
    const DOT: Rgba = Rgba::hex(0xff0000);
    let colour = |x: u32, y: u32| match x.abs_diff(7) + y.abs_diff(4) {
        0 => DOT,
        gap if gap == 1 || (x == 7 && (5..12).contains(&y)) => Rgba::BLACK,
        _ => CLEAR,
    };
    let aerial = Picture::from_fn(Size::new(16, 16), colour).unwrap();
    for degrees in (5..90).step_by(5) {
        let result = turn(&aerial, degrees.into());
        let dots: Vec<Point> = placed(&result).filter(|&(_, pixel)| pixel == DOT).map(|(at, _)| at).collect();
        assert!(
            dots.len() == 1 && SIDES.iter().all(|&side| result.get(dots[0] + side) == Some(Rgba::BLACK)),
            "{degrees}"
        );
    }
}

#[test]
fn small_letters_keep_their_corners_and_tips() {
    // The corners and tips are the stars.
    const LETTERS: [&str; 5] =
        ["*#*.*...*#*.*#*", "#...#....#..#.#", "##*.#....#..#.#", "#...#....#..#.#", "*#*.*#*..*..*#*"];
    let mark =
        |at: Point| LETTERS.get((at.y - 4) as usize).and_then(|row| row.as_bytes().get((at.x - 3) as usize));
    let colour = |x, y| match mark(Point::new(x as i32, y as i32)) {
        Some(b'#' | b'*') => Rgba::BLACK,
        _ => Rgba::WHITE,
    };
    let picture = Picture::from_fn(Size::new(21, 13), colour).unwrap();
    for degrees in [10.0, 22.5, 30.0, 45.0, -70.0] {
        let plan = Plan::new(&Rotation::new(angle(degrees)).method(Method::Sprite), picture.size()).unwrap();
        let result = turn(&picture, degrees);
        for at in picture.rect().points().filter(|&at| mark(at) == Some(&b'*')) {
            let place = plan.chain().locate(crate::raster::Position::middle_of(at));
            assert_eq!(result.get(place.pixel()), Some(Rgba::BLACK), "{at:?} at {degrees}°");
        }
    }
}
