use std::num::NonZeroU32;

use proptest::prelude::*;

use super::*;
use crate::raster::{Error, Position, Progress};
use crate::testing::*;

fn some(count: u32) -> NonZeroU32 {
    NonZeroU32::new(count).unwrap()
}

fn spin(size: Size, method: Method, pivot: Option<(f64, f64)>, frames: u32) -> Spin {
    let pivot = pivot.and_then(|(x, y)| Pivot::new(x, y));
    Spin::new(size, &Rotation { method, pivot, ..Rotation::default() }, some(frames)).unwrap()
}

fn cell(spin: &Spin, picture: &Picture, frame: u32) -> Picture {
    spin.chain(frame).unwrap().render(picture, CLEAR, &Progress::default()).unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_first_cell_is_the_sprite_and_a_quarter_on_is_an_exact_turn(
        width in 1..12_u32, height in 1..12_u32, method in any_method(), pivot in prop::option::of((-4.0..14.0, -4.0..14.0)), quarter in 1..4_u32,
    ) {
        let picture = noise(width, height, false);
        let spin = spin(picture.size(), method, pivot, 4 * quarter);
        let cells: Vec<_> = (0..spin.frames()).map(|frame| cell(&spin, &picture, frame)).collect();
        prop_assert!(cells.iter().all(|cell| cell.size() == spin.cell()));
        prop_assert_eq!(cells[0].cropped(cells[0].content(CLEAR), CLEAR).unwrap(), picture);
        for (earlier, later) in cells.iter().zip(&cells[quarter as usize..]) {
            prop_assert_eq!(&apply(earlier, "turn 90"), later);
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn no_cell_cuts_the_sprite(
        width in 1..24_u32, height in 1..24_u32, method in any_method(), pivot in prop::option::of((-3.0..26.0, -3.0..26.0)),
        (frames, frame) in (1..40_u32).prop_flat_map(|frames| (Just(frames), 0..=(frames - 1) / 4)),
    ) {
        let picture = flat(width, height, Rgba::BLACK);
        let spin = spin(picture.size(), method, pivot, frames);
        // The same frame with its crop widened shows whatever the cell would lose.
        let mut operations = spin.chain(frame).unwrap().operations().to_vec();
        if let Some(Operation::Frame(size) | Operation::FrameAt(size, _)) = operations.last_mut() {
            *size = Size::new(size.width + 8, size.height + 8);
            let wider = Chain::new(picture.size(), &operations).unwrap().render(&picture, CLEAR, &Progress::default()).unwrap();
            prop_assert_eq!(wider.content(CLEAR).intersect(wider.rect().grown(-4)), wider.content(CLEAR));
        } else {
            prop_assert_eq!(cell(&spin, &picture, frame), picture);
        }
    }
}

#[test]
fn the_pivot_is_the_middle_pixel_of_every_cell_and_the_turn_is_clockwise() {
    let mut picture = flat(14, 9, Rgba::BLACK);
    picture.row_mut(6)[3] = Rgba::WHITE;
    for method in [Method::Sprite, Method::Pixel, Method::Paint] {
        let spin = spin(picture.size(), method, Some((3.0, 6.0)), 7);
        let middle = spin.cell().rect().centre();
        for frame in 0..7 {
            assert_eq!(
                cell(&spin, &picture, frame).get(middle.pixel()),
                Some(Rgba::WHITE),
                "{method:?} {frame}"
            );
            let [across, up] = turned([10.0, 0.0], 360.0 * f64::from(frame) / 7.0);
            let hand = spin.chain(frame).unwrap().locate(Position::middle_of(Point::new(13, 6)));
            assert!(hand.distance(middle + [across, -up]) < 2.0, "{method:?} {frame}");
        }
    }
}

#[test]
fn a_sheet_holds_the_cells_row_by_row() {
    let picture = numbered(6, 4);
    let spin = spin(picture.size(), Method::Sprite, None, 5);
    let draw = |chain: &Chain| chain.render(&picture, CLEAR, &Progress::default());
    let sheet = spin.sheet(some(3), Rgba::WHITE, &Progress::default(), draw).unwrap();
    let side = spin.cell().width;
    assert_eq!(sheet.size(), Size::new(3 * side, 2 * side));
    for (frame, place) in (0..).zip(Size::new(3, 2).rect().points()) {
        let expected = if frame < 5 { cell(&spin, &picture, frame) } else { flat(side, side, Rgba::WHITE) };
        assert_eq!(sheet.cropped(Rect::cell(place, side as i32), CLEAR), Ok(expected));
    }
}

#[test]
fn a_sheet_past_the_limits_is_refused_with_its_size_before_any_frame_is_drawn() {
    let spin = spin(Size::new(32, 32), Method::Sprite, None, 3000);
    let sheet =
        spin.sheet::<Picture>(some(3000), CLEAR, &Progress::default(), |_| panic!("a frame was drawn"));
    assert_eq!(sheet, Err(Error::TooLarge { width: 3000 * 48, height: 48 }));
}
