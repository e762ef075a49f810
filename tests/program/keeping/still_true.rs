//! What a turn leaves true is kept, in a place where other programs find it.

use super::noted::*;
use crate::made::directory;
use crate::support::*;

/// Turns a JPEG once it has been carried to another format, and returns the result.
#[track_caller]
fn turned_as(folder: &Folder, jpeg: &[u8], extension: &str) -> Vec<u8> {
    let name = carried_to(folder, jpeg, extension);
    assert_eq!(folder.run(&format!("apply {name} {name} turn90")).succeeds().err, "", "{name}");
    folder.read(&name)
}

#[test]
fn a_resolution_for_print_wins_over_one_that_is_only_a_default() {
    let folder = Folder::new();
    for (in_jfif, in_exif, expected) in [(72_u16, 300_u32, 300), (300, 72, 300), (150, 240, 240)] {
        let dots = in_jfif.to_be_bytes();
        let fraction = [in_exif.to_le_bytes(), 1_u32.to_le_bytes()].concat();
        let file = photo(&[
            segment(0xe0, &[b"JFIF\0\x01\x01\x01", &dots, &dots, &[0, 0]]),
            exif_segment(&[text(271, "Lantern"), (282, 5, fraction.clone()), (283, 5, fraction)], &[]),
        ]);
        for extension in WITH_EXIF {
            let stated = Tags::of(&turned_as(&folder, &file, extension)).numbers(282, 4);
            assert_eq!((stated[0] as f64 / stated[1] as f64).round(), f64::from(expected), "{extension}");
        }
    }
}

#[test]
fn a_resolution_that_only_photoshop_states_is_kept() {
    let inches = [&(240_u32 << 16).to_be_bytes()[..], &[0, 1, 0, 1]].concat();
    let file = photo(&[photoshop(&[(0x03ed, &inches.repeat(2))])]);
    assert_eq!(Tags::of(&turned_as(&Folder::new(), &file, "tif")).numbers(282, 4), [24_000, 100]);
}

#[test]
fn the_chromas_position_and_the_white_point_stay() {
    let folder = Folder::new();
    let white = [313_u32, 1000, 329, 1000].map(u32::to_le_bytes).concat();
    let file = photo(&[exif_segment(&[(318, 5, white), shorts(531, &[2])], &[])]);
    for extension in WITH_EXIF {
        let turned = turned_as(&folder, &file, extension);
        assert_eq!(Tags::of(&turned).numbers(531, 2), [2], "{extension}");
        assert_eq!(Tags::of(&turned).numbers(318, 4), [313, 1000, 329, 1000], "{extension}");
    }
}

#[test]
fn two_iptc_blocks_both_stay_and_one_is_not_doubled() {
    let folder = Folder::new();
    let caption = record(120, b"A red house.");
    let rights = record(116, b"Example rights");
    let count = |file: &[u8], records: &[u8]| memchr::memmem::find_iter(file, records).count();
    for (in_photoshop, expected) in [(&rights, [1, 1]), (&caption, [1, 0])] {
        let file =
            photo(&[exif_segment(&[(33723, 7, caption.clone())], &[]), photoshop(&[(0x0404, in_photoshop)])]);
        for extension in ["jpg", "png", "tif"] {
            turned_as(&folder, &file, extension);
            folder.convert(&format!("in.{extension}"), "back.jpg");
            let back = folder.read("back.jpg");
            assert_eq!([count(&back, &caption), count(&back, &rights)], expected, "{extension}");
        }
    }
}

#[test]
fn the_rating_and_keywords_of_a_long_xmp_stay_in_its_main_packet() {
    let folder = Folder::new();
    let keywords = "<dc:subject><rdf:Bag><rdf:li>hills</rdf:li><rdf:li>house</rdf:li></rdf:Bag></dc:subject>";
    let history = "opened, saved; ".repeat(5000);
    // Each of these is shorter than the keywords, and together they are too long for the main packet.
    let short_ones: String =
        (0..2500).map(|index| format!("<demo:Step{index}>done</demo:Step{index}>")).collect();
    let extension = packet(&format!("demo:History='{history}'"), &short_ones);
    folder.write(
        "in.jpg",
        photo(&[extended_xmp(&format!("<xmp:Rating>4</xmp:Rating>{keywords}"), &extension)]),
    );
    let mut lengths = Vec::new();
    for _ in 0..3 {
        assert_eq!(folder.run("apply in.jpg in.jpg turn180").succeeds().err, "");
        let file = folder.read("in.jpg");
        assert_eq!(
            [xmp_values(&file, "Rating"), xmp_values(&file, "subject")].concat(),
            ["4", "hills", "house"]
        );
        lengths.push(file.len());
    }
    assert!(lengths[2] < lengths[0] + 1500, "{lengths:?}");
    folder.convert("in.jpg", "whole.png");
    let whole = folder.read("whole.png");
    assert_eq!(xmp_values(&whole, "History"), [history]);
    assert_eq!(memchr::memmem::find_iter(&whole, ">done<").count(), 2500);
    assert_eq!(xmp_values(&whole, "Rating"), ["4"]);
}

/// A JPEG whose maker note has a signature, a text, and a further table with another text, all at offsets
/// from the TIFF header. EXIF counts only `counted` bytes as the note, and the others follow it.
pub fn with_old_maker_note(make: &str, signature: &[u8], place: usize, counted: Option<usize>) -> Vec<u8> {
    let table = place + signature.len();
    let nested = directory(table + 30 + 12, &[text(0x100, "an inner value.")], 0);
    let note = [signature, &directory(table, &[text(0x207, "outer value"), (0x2010, 7, nested)], 0)].concat();
    let (counted, rest) = note.split_at(counted.unwrap_or(note.len()));
    let block = exif_block(&[text(271, make)], place - 18, &[(37500, 7, counted.into())]);
    photo(&[segment(0xe1, &[b"Exif\0\0", &block, rest])])
}

#[test]
fn maker_notes_that_count_from_the_header_stay_valid_wherever_they_and_their_values_lie() {
    let folder = Folder::new();
    for signature in [&b"OLYMP\0\x01\0"[..], b"Nikon\0\x01\0", b"JVC ", b"SIGMA\0\0\0\x01\0", b""] {
        let only_the_table = signature.len() + 30;
        for (place, counted) in [
            (400, Some(only_the_table)),
            (400, Some(only_the_table + 5)),
            (20_000, None),
            (20_000, Some(only_the_table)),
        ] {
            let file = with_old_maker_note("Lantern", signature, place, counted);
            for extension in ["jpg", "tif"] {
                let turned = turned_as(&folder, &file, extension);
                let tags = Tags::of(&turned);
                let table = tags.place(37500).unwrap().start + signature.len();
                let nested = tags.place_in(table, 0x2010).unwrap().start;
                let values = [tags.place_in(table, 0x207), tags.place_in(nested, 0x100)]
                    .map(|it| &tags.0[it.unwrap()]);
                assert_eq!(
                    values,
                    [&b"outer value\0"[..], b"an inner value.\0"],
                    "{signature:?} {place} {counted:?}"
                );
            }
        }
    }
}

#[test]
fn a_maker_note_that_counts_from_itself_is_moved_as_it_is() {
    let folder = Folder::new();
    for signature in [&b"OLYMPUS\0II\x03\0"[..], b"UNHEARD\0"] {
        let note =
            [signature, &directory(signature.len(), &[(1, 7, vec![7; 30_000]), text(2, "a value")], 0)]
                .concat();
        let block = exif_block(&[], 20_000, &[(37500, 7, note.clone())]);
        assert!(holds(&turned_as(&folder, &photo(&[segment(0xe1, &[b"Exif\0\0", &block])]), "jpg"), &note));
    }
}

#[test]
fn a_nested_table_that_counts_from_itself_is_left_as_it_is() {
    let folder = Folder::new();
    let nested = [&b"[Ricoh Camera Info]\0"[..], &directory(20, &[text(4, "2001:10:23")], 0)].concat();
    for place in [400, 20_000] {
        let note = [&b"RICOH\0\0\0"[..], &directory(place + 8, &[(0x2001, 7, nested.clone())], 0)].concat();
        let block = exif_block(&[], place - 18, &[(37500, 7, note)]);
        assert!(holds(&turned_as(&folder, &photo(&[segment(0xe1, &[b"Exif\0\0", &block])]), "jpg"), &nested));
    }
}
