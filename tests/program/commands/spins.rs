//! `spin`, as a sheet and as an animation.

use std::io::Cursor;

use shearpaint::{PageReader, Picture, Recipe, Rgba, Size};

use crate::support::*;

/// Clear, an outline, a marker, and two entries of one red, which only their indices tell apart.
const PALETTE: [[u8; 3]; 5] = [[9, 9, 9], [0, 0, 0], [255, 255, 0], [200, 0, 0], [200, 0, 0]];
const MARKER: Rgba = Rgba::new(255, 255, 0, 255);

/// An outlined arm of 21×9 px, with a marker of 3×3 px about the pixel 4,4.
fn arm_index(x: u32, y: u32) -> u8 {
    match (x, y) {
        (0 | 20, 0 | 8) => 0,
        (0 | 20, _) | (_, 0 | 8) => 1,
        (3..=5, 3..=5) => 2,
        (..=12, _) => 3,
        _ => 4,
    }
}

fn folder_with_arm() -> Folder {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 21, 9);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(PALETTE.concat());
    encoder.set_trns(vec![0]);
    let indices: Vec<u8> = (0..21 * 9).map(|place| arm_index(place % 21, place / 21)).collect();
    encoder.write_header().unwrap().write_image_data(&indices).unwrap();
    let folder = Folder::new();
    folder.write("arm.png", bytes);
    folder
}

/// The first `count` cells of a sheet.
fn cells(sheet: &Picture, columns: u32, count: u32) -> Vec<Picture> {
    let side = sheet.size().width / columns;
    let cell = |number: u32| {
        let pixel = |x, y| {
            sheet.pixels()
                [((number / columns * side + y) * sheet.size().width + number % columns * side + x) as usize]
        };
        Picture::from_fn(Size::new(side, side), |x, y| visible(pixel(x, y))).unwrap()
    };
    (0..count).map(cell).collect()
}

/// A palette's clear entry may hide any colour.
fn visible(pixel: Rgba) -> Rgba {
    if pixel.a == 0 { Rgba::TRANSPARENT } else { pixel }
}

#[test]
fn a_sheet_starts_with_the_sprite_and_turns_about_the_pivot_with_exact_quarters() {
    let folder = folder_with_arm();
    assert_eq!(folder.run("spin arm.png sheet.png --frames 12 --columns 5 --pivot 4,4").succeeds().err, "");
    let sheet = folder.picture("sheet.png");
    let side = sheet.size().width / 5;
    assert_eq!(sheet.size(), Size::new(5 * side, 3 * side));
    let cells = cells(&sheet, 5, 15);

    let arm = folder.picture("arm.png");
    let placed = |x: u32, y: u32| match [x, y].map(|place| (place + 4).checked_sub(side / 2)) {
        [Some(x @ ..21), Some(y @ ..9)] => visible(arm.pixels()[(y * 21 + x) as usize]),
        _ => Rgba::TRANSPARENT,
    };
    assert_eq!(cells[0], Picture::from_fn(cells[0].size(), placed).unwrap());
    let quarter: Recipe = "turn 90".parse().unwrap();
    for (number, cell) in cells[..12].iter().enumerate() {
        assert_eq!(cells[(number + 3) % 12], quarter.apply(cell, Rgba::TRANSPARENT).unwrap());
        assert_eq!(cell.pixels()[cell.pixels().len() / 2], MARKER);
        assert!(
            cell.pixels().iter().filter(|pixel| pixel.a > 0).count().abs_diff(185) < 15,
            "nothing is cut"
        );
    }
    // 30° clockwise takes the far end of the arm downwards.
    assert_eq!(cells[1].pixels()[((side / 2 + 7) * side + side / 2 + 12) as usize].r, 200);
    assert!(cells[12..].iter().all(|spare| spare.pixels().iter().all(|pixel| pixel.a == 0)));
}

#[test]
fn an_animation_has_the_sheets_cells_as_its_frames() {
    let folder = folder_with_arm();
    folder.run("spin arm.png sheet.png --frames 8 --columns 8").succeeds();
    let cells = cells(&folder.picture("sheet.png"), 8, 8);
    for name in ["spin.gif", "spin.png", "spin.webp"] {
        assert_eq!(folder.run(&format!("spin arm.png {name} --frames 8")).succeeds().err, "");
        let frames =
            PageReader::from_file(folder.path(name)).unwrap().map(|page| page.unwrap().opened.picture);
        assert_eq!(frames.flat_map(|frame| self::cells(&frame, 1, 1)).collect::<Vec<_>>(), cells, "{name}");
    }
}

#[test]
fn an_indexed_sprite_keeps_its_palette_and_its_indices() {
    let folder = folder_with_arm();
    // The two reds are 75 and 49 pixels of the arm, at any heading.
    let check = |indices: &[u8], cells: usize| {
        let count = |wanted| indices.iter().filter(|&&index| index == wanted).count() / cells;
        assert!(count(3).abs_diff(75) < 10 && count(4).abs_diff(49) < 10, "{} and {}", count(3), count(4));
    };
    for (options, frames, cells) in [("--columns 4", 1, 8), ("", 8, 1)] {
        folder.run(&format!("spin arm.png out.png --frames 8 {options}")).succeeds();
        let mut reader = png::Decoder::new(Cursor::new(folder.read("out.png"))).read_info().unwrap();
        assert_eq!(reader.info().palette.as_deref(), Some(&PALETTE.concat()[..]));
        for _ in 0..frames {
            let mut indices = vec![0; reader.output_buffer_size().unwrap()];
            let length = reader.next_frame(&mut indices).unwrap().buffer_size();
            check(&indices[..length], cells);
        }
    }
    folder.run("spin arm.png out.gif --frames 8").succeeds();
    let mut gif = gif::Decoder::new(Cursor::new(folder.read("out.gif"))).unwrap();
    assert!(gif.global_palette().unwrap().starts_with(&PALETTE.concat()));
    while let Some(frame) = gif.read_next_frame().unwrap() {
        check(&frame.buffer, 1);
    }
}

#[test]
fn a_spin_that_cannot_be_saved_is_refused_with_the_cause() {
    let folder = folder_with_arm();
    folder.run("spin arm.png one.png --frames 8 --columns 8").succeeds();
    let side = u64::from(folder.picture("one.png").size().height);
    let sheet = format!("{0}×{0} px", 2000 * side);
    for (options, status, words) in [
        ("out.png --frames 4000000 --columns 2000", 1, &*sheet),
        ("out.webp --frames 9000 --columns 1000", 1, "16383"),
        ("out.gif --frames 10001", 1, "10000"),
        ("out.jpg --frames 8", 2, "--columns"),
        ("out.png --frames 0", 2, "--frames"),
        ("out.png --frames 8 --columns -1", 2, "--columns"),
    ] {
        folder.run(&format!("spin arm.png {options}")).fails(status, &[words]);
    }
    assert_eq!(folder.names(), ["arm.png", "one.png"]);
}
