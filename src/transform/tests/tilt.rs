use super::*;
use crate::testing::*;

/// Columns of word-like marks, whose lines do not match from one column to the next.
fn page(columns: u32, [ink, paper]: [Rgba; 2]) -> Picture {
    let mut chance = fastrand::Rng::with_seed(3);
    let letters: Vec<u16> =
        (0..9000).map(|_| if chance.u8(..6) == 0 { 0 } else { chance.u16(..) | 0x0101 }).collect();
    let width = 720 / columns;
    let pixel = |x: u32, y: u32| {
        let (x, y) = (x.wrapping_sub(90), y.wrapping_sub(60));
        let y = y.wrapping_add(3 * (x / width % 4));
        let printed = x < 720 && y < 780 && x % width < width - 24 && x % 10 < 8 && y % 20 < 12;
        let inked =
            printed && letters[(y / 20 * 90 + x / 10) as usize] >> (y % 20 / 3 * 4 + x % 10 / 2) & 1 == 1;
        if inked { ink } else { paper }
    };
    Picture::from_fn(Size::new(900, 900), pixel).unwrap()
}

fn crooked(picture: &Picture, degrees: f64, canvas: Canvas) -> Picture {
    Rotation::new(angle(degrees)).canvas(canvas).apply(picture, picture.pixels()[0]).unwrap()
}

#[track_caller]
fn assert_found(picture: &Picture, tilt: f64, within: f64) -> Tilt {
    let found = Tilt::of(picture, 20.0).unwrap_or_else(|| panic!("nothing found at {tilt}°"));
    assert!((found.turn.degrees() + tilt).abs() <= within, "{found:?} at {tilt}°");
    found
}

#[test]
fn a_page_is_found_to_a_thirtieth_of_a_degree_with_its_paper() {
    let (cream, navy) = (Rgba::hex(0xf0e0c0), Rgba::hex(0x102040));
    for (columns, colours, tilt) in
        [(1, [Rgba::BLACK, cream], 0.2), (3, [Rgba::BLACK, Rgba::WHITE], -2.7), (2, [cream, navy], 17.3)]
    {
        let found = assert_found(&crooked(&page(columns, colours), tilt, Canvas::Keep), tilt, 0.033);
        assert_eq!((found.paper, found.canvas()), (Some(colours[1]), Canvas::Keep));
    }
}

#[test]
fn level_borders_uneven_light_and_lines_that_run_down_do_not_mislead() {
    let mut scan = crooked(&page(1, [Rgba::BLACK, Rgba::WHITE]), 91.4, Canvas::Keep);
    for at in scan.rect().points() {
        let light = if at.x < 40 || at.y > 870 { 10 } else { 255 - at.x / 9 };
        let pixel = &mut scan.row_mut(at.y)[at.x as usize];
        *pixel = pixel.mix(Rgba::BLACK, light as u8);
    }
    assert_found(&scan, 1.4, 0.033);
}

#[test]
fn a_tilt_past_the_limit_is_not_mistaken_for_a_smaller_one() {
    let scan = crooked(&page(1, [Rgba::BLACK, Rgba::WHITE]), 31.0, Canvas::Expand);
    assert_eq!(straightening_angle(&scan, 20.0), None);
    assert!((straightening_angle(&scan, 45.0).unwrap().degrees() + 31.0).abs() < 0.05);
}

#[test]
fn a_horizon_or_uprights_level_a_photo() {
    let mut chance = fastrand::Rng::with_seed(5);
    let mut scene = |dark: fn(u32, u32) -> bool| {
        let pixel = |x, y: u32| {
            Rgba::new(if dark(x, y) { 30 } else { 120 } + chance.u8(..9), 60 + (y / 4) as u8, 170, 255)
        };
        Picture::from_fn(Size::new(640, 480), pixel).unwrap()
    };
    for photo in [scene(|_, y| y > 200), scene(|x, y| x % 150 > 110 && y > 40 + x / 8)] {
        for tilt in [0.4, -8.0] {
            assert_eq!(
                assert_found(&crooked(&photo, tilt, Canvas::Inside), tilt, 0.1).canvas(),
                Canvas::Inside
            );
        }
    }
}

#[test]
fn a_sky_is_not_taken_for_paper() {
    let ink = page(1, [Rgba::BLACK, Rgba::WHITE]);
    // A block of flats, say, under a sky that is dusky or pale.
    let scene = |sky: u32, from: u32| {
        let pixel = |x: u32, y: u32| match ink.row(y as i32)[x as usize] {
            _ if y < from => Rgba::hex(sky),
            mark => mark.mix(Rgba::new((x / 6) as u8, 60, (y / 6) as u8, 255), 110),
        };
        Picture::from_fn(ink.size(), pixel).unwrap()
    };
    for sky in [0x8980c4, 0xdfe7f1] {
        let found = assert_found(&crooked(&scene(sky, 380), 2.0, Canvas::Inside), 2.0, 0.1);
        assert_eq!(found.canvas(), Canvas::Inside, "{sky:x}");
    }
}

#[test]
fn with_nothing_to_go_by_nothing_is_found() {
    let blobs = |x: u32, y: u32| {
        let (x, y) = (f64::from(x), f64::from(y));
        let level = (x / 17.0 + (y / 29.0).sin() * 2.0).sin() * (y / 13.0 + (x / 23.0).cos() * 2.0).cos();
        if level > 0.2 { Rgba::BLACK } else { Rgba::WHITE }
    };
    let blobs = Picture::from_fn(Size::new(400, 300), blobs).unwrap();
    for picture in
        [flat(300, 400, Rgba::WHITE), noise(300, 200, false), noise(1, 1, true), noise(2000, 3, true), blobs]
    {
        assert_eq!(straightening_angle(&picture, 45.0), None, "{picture:?}");
    }
}

#[test]
fn a_proportional_crop_keeps_the_shape_and_has_no_empty_corner() {
    for (method, degrees, shape) in
        [(Method::Smooth, 7.0, 1.5), (Method::Pixel, -30.0, 1.5), (Method::Smooth, 95.0, 1.0 / 1.5)]
    {
        let rotation = Rotation::new(angle(degrees)).method(method).canvas(Canvas::Proportional);
        let result = rotation.apply(&flat(600, 400, Rgba::BLACK), CLEAR).unwrap();
        let [width, height] = result.size().to_f64();
        assert!(
            result.is_opaque() && width.max(height) > 360.0 && (width / height / shape - 1.0).abs() < 0.01,
            "{result:?}"
        );
    }
}
