//! What a turn cuts off a page.

use super::*;
use crate::raster::Rect;

/// What a turn of 8° cuts off a page of 600 by 800 that has print in its middle, and `extra` drawn over it.
fn cut_off(canvas: Canvas, paper: u8, extra: impl Fn(f64, f64) -> Option<u8>) -> Vec<Rect> {
    let print = |x, y| ink_if(is_print(x, y, [170.0, 200.0, 430.0, 600.0], 20.0));
    let page = drawn(600, 800, |x, y| extra(x, y).unwrap_or_else(|| print(x, y)));
    PageInk::of(&page, grey(paper)).cut_off(Angle::from_degrees(8.0).unwrap(), canvas)
}

#[test]
fn a_word_or_a_seal_in_a_corner_is_cut_off_unless_the_canvas_expands() {
    let word = |x, y| is_print(x, y, [530.0, 12.0, 590.0, 32.0], 20.0).then_some(INK);
    let seal = |x: f64, y: f64| ((x - 560.0).hypot(y - 40.0) < 25.0).then_some(INK);
    for mark in [&word as &dyn Fn(f64, f64) -> Option<u8>, &seal] {
        let lost = cut_off(Canvas::Keep, PAPER, mark);
        let corner = Rect::new(525, 8, 595, 70);
        assert!(
            !lost.is_empty() && lost.iter().all(|&bounds| corner.intersect(bounds) == bounds),
            "{lost:?}"
        );
        assert_eq!(cut_off(Canvas::Expand, PAPER, mark), []);
    }
}

#[test]
fn the_way_of_the_turn_and_the_canvas_decide_what_is_lost() {
    // A clockwise turn carries the top of the right side outwards, and the top of the left side inwards.
    let word_at =
        |left: f64| move |x, y| is_print(x, y, [left, 220.0, left + 25.0, 260.0], 20.0).then_some(INK);
    assert_ne!(cut_off(Canvas::Keep, PAPER, word_at(565.0)), []);
    assert_eq!(cut_off(Canvas::Keep, PAPER, word_at(6.0)), []);
    assert_ne!(cut_off(Canvas::Inside, PAPER, word_at(6.0)), []);
}

#[test]
fn a_border_specks_and_a_table_are_no_ink() {
    let border = |x: f64, y: f64| (x > 594.0 - 25.0 * scattered(y / 3.0, 0.0) || y < 15.0).then_some(INK);
    assert_eq!(cut_off(Canvas::Keep, PAPER, border), []);
    let specks = |x: f64, y: f64| (x % 23.0 < 2.0 && y % 31.0 < 2.0).then_some(INK);
    assert_eq!(cut_off(Canvas::Keep, PAPER, specks), []);

    let table = |x: f64, y: f64| {
        let is_on_sheet = (140.0..460.0).contains(&x) && (170.0..630.0).contains(&y);
        (!is_on_sheet).then(|| (10.0 + 110.0 * rolling(x / 20.0, y / 3.0)) as u8)
    };
    // Either may have been taken for the paper.
    for paper in [PAPER, 65] {
        assert_eq!(cut_off(Canvas::Keep, paper, table), []);
    }
}

#[test]
fn small_print_on_a_long_receipt_and_print_on_a_tint_are_ink() {
    let turn = Angle::from_degrees(8.0).unwrap();
    let letter = |x, y| (282..288).contains(&x) && (20..28).contains(&y);
    for (height, ground) in [(4000, Rgba::WHITE), (400, Rgba::hex(0xffe040))] {
        let colour = |x, y| match y {
            _ if letter(x, y) => Rgba::BLACK,
            ..60 => ground,
            _ => Rgba::WHITE,
        };
        let page = Picture::from_fn(Size::new(300, height), colour).unwrap();
        assert_eq!(PageInk::of(&page, Rgba::WHITE).cut_off(turn, Canvas::Keep).len(), 1, "{height}");
    }
}
