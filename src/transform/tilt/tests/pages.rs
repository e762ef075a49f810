//! Pages that are more than clean print.

use super::*;

const CENTRE: [f64; 2] = [300.0, 400.0];

#[test]
fn a_plate_of_busy_texture_goes_by_its_caption() {
    let grass = |x: f64, y: f64| (40.0 + 190.0 * rolling(x / 2.0, y / 4.0)) as u8;
    // Its courses are not level on the plate.
    let brick = turned(1.2, CENTRE, |x: f64, y: f64| {
        let is_mortar = y % 22.0 < 3.0 || (x + 25.0 * (y / 22.0).floor()) % 50.0 < 3.0;
        if is_mortar { 190 } else { 95 + (20.0 * scattered(x, y)) as u8 }
    });
    for texture in [&grass as &dyn Fn(f64, f64) -> u8, &brick] {
        let page = |x: f64, y: f64| {
            if (100.0..500.0).contains(&x) && (90.0..620.0).contains(&y) {
                texture(x, y)
            } else {
                ink_if(is_print(x, y, [110.0, 670.0, 490.0, 690.0], 20.0))
            }
        };
        for degrees in [8.5, -3.1] {
            let found = assert_tilt(&drawn(600, 800, turned(degrees, CENTRE, page)), degrees, 0.15);
            assert_eq!(found.paper, Some(grey(PAPER)));
        }
    }
}

#[test]
fn tiny_print_on_a_huge_page_is_found() {
    let print = turned(-2.3, [2480.0, 3508.0], |x, y| is_print(x, y, [1500.0, 3000.0, 3000.0, 3600.0], 10.0));
    let mut page = Picture::filled(Size::new(4960, 7016), Rgba::WHITE).unwrap();
    for at in crate::raster::Rect::new(1450, 2950, 3050, 3680).points() {
        if print(at.x.into(), at.y.into()) {
            page.row_mut(at.y)[at.x as usize] = Rgba::BLACK;
        }
    }
    assert_tilt(&page, -2.3, 0.02);
}

#[test]
fn a_receipt_that_is_mostly_barcode_is_found() {
    for (degrees, narrow) in [(4.4, 2.0), (-9.0, 3.0), (0.7, 7.0)] {
        let receipt = |x: f64, y: f64| {
            let is_bar =
                (80.0..320.0).contains(&x) && (130.0..520.0).contains(&y) && scattered(x / narrow, 0.0) < 0.5;
            ink_if(is_bar || is_print(x, y, [80.0, 80.0, 320.0, 100.0], 20.0))
        };
        let found = assert_tilt(&drawn(400, 600, turned(degrees, [200.0, 300.0], receipt)), degrees, 0.1);
        assert_eq!(found.canvas(), Canvas::Keep);
    }
}

/// Whether a place on a page of 600 by 800 lies in a dark border whose teeth are `tooth` px wide.
fn is_ragged_border(x: f64, y: f64, tooth: f64) -> bool {
    x < 6.0 + 28.0 * rolling(y / tooth, 0.0) || y < 6.0 + 28.0 * rolling(x / tooth, 7.0) || x > 592.0
}

#[test]
fn a_ragged_border_is_nothing_to_go_by_and_does_not_outvote_two_lines() {
    for tooth in [1.0, 4.0, 25.0, 150.0] {
        let blank = drawn(600, 800, |x, y| ink_if(is_ragged_border(x, y, tooth)));
        assert_eq!(Tilt::of(&blank, USUAL_TILT), None, "teeth of {tooth} px");

        let print = turned(5.0, CENTRE, |x, y| is_print(x, y, [100.0, 300.0, 500.0, 340.0], 20.0));
        assert_tilt(&drawn(600, 800, |x, y| ink_if(is_ragged_border(x, y, tooth) || print(x, y))), 5.0, 0.1);
    }
}

/// Two pages with their own tilts, whose print ends at these heights.
fn spread(degrees: [f64; 2], bottoms: [f64; 2]) -> Picture {
    let left =
        turned(degrees[0], [250.0, 300.0], |x, y| is_print(x, y, [60.0, 60.0, 440.0, bottoms[0]], 16.0));
    let right =
        turned(degrees[1], [750.0, 300.0], |x, y| is_print(x, y, [560.0, 60.0, 940.0, bottoms[1]], 16.0));
    drawn(1000, 600, |x, y| ink_if(left(x, y) || right(x, y)))
}

#[test]
fn a_spread_whose_pages_disagree_is_turned_midway_whichever_has_more_print() {
    for bottoms in [[540.0, 508.0], [508.0, 540.0], [540.0, 220.0]] {
        let found = assert_tilt(&spread([2.0, -1.5], bottoms), 0.25, 0.05);
        let [left, right] = found.disagreement.unwrap().map(Angle::degrees);
        assert!((left + 2.0).abs() < 0.05 && (right - 1.5).abs() < 0.05 && found.is_doubtful(), "{found:?}");
    }
    let found = assert_tilt(&spread([2.0, 2.0], [540.0, 508.0]), 2.0, 0.03);
    assert!(found.disagreement.is_none() && !found.is_doubtful(), "{found:?}");
}

#[test]
fn a_page_on_a_dark_table_goes_by_its_print_and_not_by_the_grain() {
    let table = turned(14.0, CENTRE, |x, y| (30.0 + 40.0 * rolling(x / 150.0, y / 4.0)) as u8);
    for degrees in [-6.0, 1.3] {
        let sheet = turned(degrees, CENTRE, |x, y| {
            let is_on_sheet = (160.0..440.0).contains(&x) && (200.0..600.0).contains(&y);
            is_on_sheet.then(|| ink_if(is_print(x, y, [185.0, 230.0, 415.0, 570.0], 14.0)))
        });
        assert_tilt(&drawn(600, 800, |x, y| sheet(x, y).unwrap_or_else(|| table(x, y))), degrees, 0.05);
    }
}

#[test]
fn a_curled_page_gets_a_steady_answer_and_less_confidence_than_a_flat_one() {
    let page = |bow: f64| {
        move |x: f64, y: f64| {
            let lifted = bow * (x / 600.0).powi(2) * (y / 400.0 - 1.0);
            ink_if(is_print(x, y + lifted, [80.0, 100.0, 520.0, 700.0], 20.0))
        }
    };
    let flat = assert_tilt(&drawn(600, 800, page(0.0)), 0.0, 0.02);
    let curled = assert_tilt(&drawn(600, 800, page(45.0)), 0.0, 0.6);
    assert!(curled.confidence < flat.confidence - 0.1 && curled.disagreement.is_none(), "{curled:?}");
    for degrees in [-7.0, 3.3] {
        assert_tilt(
            &drawn(600, 800, turned(degrees, CENTRE, page(45.0))),
            degrees - curled.turn.degrees(),
            0.15,
        );
    }
}

#[test]
fn the_lines_of_a_page_lie_on_its_print_and_run_its_way() {
    let print = turned(6.0, CENTRE, |x, y| is_print(x, y, [100.0, 420.0, 500.0, 700.0], 20.0));
    let is_near_print = turned(6.0, CENTRE, |x, y| (90.0..510.0).contains(&x) && (410.0..710.0).contains(&y));
    let (_, lines) = Tilt::with_lines(&drawn(600, 800, |x, y| ink_if(print(x, y))), USUAL_TILT).unwrap();
    assert!(lines.len() >= 4, "{lines:?}");
    for LineSegment { from, to } in lines {
        let [across, down] = to - from;
        assert!((down.atan2(across).to_degrees() - 6.0).abs() < 1.0, "{from:?} to {to:?}");
        assert!(is_near_print(from.x, from.y) && is_near_print(to.x, to.y), "{from:?} to {to:?}");
    }
}

#[test]
fn a_dark_old_page_outweighs_the_white_label_beside_it() {
    let print = turned(3.0, CENTRE, |x, y| is_print(x, y, [80.0, 70.0, 520.0, 600.0], 20.0));
    let scan = drawn(600, 800, |x, y| match y > 660.0 {
        true => ink_if(is_print(x, y, [100.0, 700.0, 500.0, 720.0], 20.0)),
        false if print(x, y) => INK,
        false => 110,
    });
    assert_tilt(&scan, 3.0, 0.05);
}
