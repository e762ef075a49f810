//! TIFF's rarer compressions, and the dialects of its faxes and its JPEG.

use shearpaint::{Dropped, Picture, Rgba, open_bytes};

use crate::made::small_tiff;
use crate::made::tiffs::*;
use crate::support::*;

#[test]
fn zstandard_lzma_and_the_first_lzw_open_exactly() {
    let picture = noise(61, 13, false);
    for file in compressed_tiffs(&picture) {
        let opened = open_bytes(&file).unwrap();
        assert_eq!((&opened.picture, opened.dropped), (&picture, Vec::new()));
    }
}

#[test]
fn old_style_jpeg_opens_wherever_its_headers_are() {
    let picture = gradient(120, 168);
    for (manner, file) in old_jpeg_tiffs(&picture) {
        let opened = open_bytes(&file).unwrap_or_else(|error| panic!("{manner}: {error}"));
        let off = difference(&opened.picture, &picture);
        assert!(off <= 6 && opened.dropped.is_empty(), "{manner}: off by {off}, {:?}", opened.dropped);
    }
}

fn rows(picture: &Picture) -> String {
    let row = |row: &[Rgba]| row.iter().map(|&pixel| if pixel == Rgba::BLACK { '#' } else { '.' }).collect();
    picture.pixels().chunks(8).map(row).collect::<Vec<String>>().join(" ")
}

#[test]
fn a_whole_group_4_page_is_never_called_cut_short() {
    const END: &str = "000000000001 000000000001";
    // Two white and two black in the horizontal mode, and white to the end. Then the same row again.
    const FIRST: &str = "001 0111 11 1";
    const SAME: &str = "111";
    // Two white, no black, two white and two black. The next row follows every change, or moves one right.
    const WITH_EMPTY_RUN: &str = "001 0111 0000110111 001 0111 11 1";
    for (file, expected, dropped) in [
        (group_4(2, &[], &format!("{FIRST} {SAME}")), "..##.... ..##....", None),
        (group_4(2, &[(279, &[0])], &format!("{FIRST} {SAME} {END}")), "..##.... ..##....", None),
        (group_4(3, &[], &format!("{FIRST} | {SAME} | {SAME} | {END}")), "..##.... ..##.... ..##....", None),
        (
            group_4(3, &[], &format!("{WITH_EMPTY_RUN} 0001 111 1 011 1 {END}")),
            "....##.. ....##.. ....###.",
            None,
        ),
        (group_4(3, &[], &format!("{FIRST} {END}")), "..##.... ........ ........", Some(Dropped::Rows)),
        (
            group_4(3, &[], &format!("{FIRST} 00000001 1 {END}")),
            "..##.... ........ ........",
            Some(Dropped::Checksum),
        ),
    ] {
        let opened = open_bytes(&file).unwrap_or_else(|error| panic!("{expected}: {error}"));
        assert_eq!((&*rows(&opened.picture), opened.dropped), (expected, Vec::from_iter(dropped)));
    }
    let error = open_bytes(&group_4(9, &[], FIRST)).unwrap_err();
    assert!(error.to_string().ends_with("cut short"), "{error}");
}

#[test]
fn a_tiff_that_cannot_be_read_is_refused_with_the_name_of_its_feature() {
    let compressed = |number: u16| small_tiff(1, &[8], &[(259, &[number])], &[0; 8]);
    for (file, feature) in [
        (compressed(34712), "JPEG 2000 compression"),
        (compressed(50001), "WebP compression"),
        (compressed(60000), "compression number 60000"),
        (small_tiff(8, &[8; 3], &[], &[0; 24]), "Lab colours"),
        (small_tiff(1, &[12], &[], &[0; 12]), "12 bits a sample"),
        (small_tiff(1, &[8; 12], &[], &[0; 96]), "12 channels"),
        (small_tiff(6, &[8; 3], &[(259, &[6]), (284, &[2])], &[0; 24]), "old-style JPEG in tiles or planes"),
        (group_4(3, &[(293, &[2])], "1 0000001111 0101"), "uncompressed stretches"),
    ] {
        let message = open_bytes(&file).unwrap_err().to_string();
        assert!(message.ends_with(&format!("{feature} is not supported")), "{message}");
    }
}
