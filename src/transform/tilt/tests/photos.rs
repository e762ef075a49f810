//! Streets, seas and hills.

use super::*;

const CENTRE: [f64; 2] = [240.0, 180.0];

/// A scene rolled clockwise, with soft edges and a little grain.
fn photo(degrees: f64, scene: impl Fn(f64, f64) -> u8) -> Picture {
    let scene = turned(degrees, CENTRE, scene);
    drawn(480, 360, |x, y| {
        let samples = [(-0.375, -0.125), (0.125, -0.375), (0.375, 0.125), (-0.125, 0.375)];
        let sum: f64 = samples.iter().map(|(across, down)| f64::from(scene(x + across, y + down))).sum();
        (sum / 4.0 + 6.0 * scattered(x, y)) as u8
    })
}

/// A wall of windows seen from aside, so that its level lines slant. Its uprights meet `1 / convergence` px
/// above the centre.
fn facade(convergence: f64) -> impl Fn(f64, f64) -> u8 {
    move |x, y| {
        let (x, y) = (x - CENTRE[0], y - CENTRE[1]);
        let along = x / (1.0 + convergence * y) / 45.0;
        let up = (y - 0.12 * x) / (1.0 + x / 900.0) / 60.0;
        let is_window = along.rem_euclid(1.0) < 0.55 && up.rem_euclid(1.0) < 0.7;
        if is_window { (30.0 + 70.0 * scattered(along, up)) as u8 } else { 170 }
    }
}

#[test]
fn the_vanishing_point_of_uprights_shows_the_roll_where_level_lines_slant() {
    for (degrees, convergence) in [(3.0, 0.0), (-7.5, 1.0 / 700.0), (11.0, -1.0 / 1500.0)] {
        let found = assert_tilt(&photo(degrees, facade(convergence)), degrees, 0.15);
        assert!(!found.is_doubtful() && found.canvas() == Canvas::Inside, "{found:?}");
    }
}

/// A texture from 0 to 1, warped so that the squares of [`rolling`] do not show as uprights.
fn foliage(x: f64, y: f64) -> f64 {
    let warp = |seed: f64| 3.0 * rolling((x + y) / 19.0 + seed, (x - y) / 23.0);
    rolling(x / 6.0 + warp(0.0), y / 6.0 + warp(90.0))
}

fn sea(x: f64, y: f64) -> u8 {
    let is_island = (x - 200.0).abs() < 50.0 && y > 120.0 + ((x - 200.0) / 9.0).powi(2);
    match y > 150.0 {
        true => (70.0 + 40.0 * rolling(x / 14.0, y / 3.0)) as u8,
        false if is_island => 80,
        false => (170.0 + 50.0 * rolling(x / 60.0, y / 30.0)) as u8,
    }
}

#[test]
fn a_horizon_is_followed_past_an_island_and_is_the_line_that_is_shown() {
    for degrees in [-4.0, 0.6] {
        let picture = photo(degrees, sea);
        assert_tilt(&picture, degrees, 0.1);
        let LineSegment { from, to } = Tilt::with_lines(&picture, USUAL_TILT).unwrap().1[0];
        let height = turned(degrees, CENTRE, |_, y| y);
        assert!(from.distance(to) > 400.0, "{from:?} to {to:?}");
        assert!(
            [from, to].iter().all(|end| (height(end.x, end.y) - 150.0).abs() < 1.0),
            "{from:?} to {to:?}"
        );
    }
}

#[test]
fn a_hillside_is_left_alone() {
    for (seed, slope) in [(1.0, 0.1), (5.0, -0.2), (9.0, 0.05), (13.0, 0.3)] {
        let hill = |x: f64, y: f64| {
            let ridge =
                130.0 + slope * (x - 240.0) + 45.0 * rolling(x / 130.0, seed) + 7.0 * rolling(x / 17.0, seed);
            if y > ridge { (40.0 + 70.0 * foliage(x, y)) as u8 } else { (230.0 - y / 4.0) as u8 }
        };
        assert_eq!(Tilt::of(&photo(0.0, hill), USUAL_TILT), None, "a slope of {slope}");
    }
}

#[test]
fn uprights_overrule_a_long_kerb_that_recedes() {
    let street = |x: f64, y: f64| if y > 270.0 + 0.09 * (x - 240.0) { 235 } else { facade(0.0)(x, y) };
    assert_tilt(&photo(2.0, street), 2.0, 0.15);
}

#[test]
fn a_short_horizon_is_doubtful_and_a_whole_one_is_not() {
    let bay = |x: f64, y: f64| {
        let is_cliff = x > 200.0 + 40.0 * rolling(y / 15.0, 3.0);
        if is_cliff { (30.0 + 80.0 * foliage(x, y)) as u8 } else { sea(x - 300.0, y) }
    };
    assert!(assert_tilt(&photo(3.0, bay), 3.0, 0.2).is_doubtful());
    assert!(!assert_tilt(&photo(3.0, |x, y| sea(x + 300.0, y)), 3.0, 0.1).is_doubtful());
}

#[test]
fn a_dull_street_is_not_taken_for_a_page() {
    let found = assert_tilt(&photo(4.0, |x, y| 120 + facade(0.0)(x, y) / 3), 4.0, 0.15);
    assert_eq!(found.canvas(), Canvas::Inside);
}
