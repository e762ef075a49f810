//! Tests of what only the window and the lossless turn can reach. `tests/program/keeping` has the rest.

use super::*;
use crate::file::metadata::exif::Exif;
use crate::file::tags::{Directory, SHORT, tag};
use crate::raster::Point;
use crate::testing::noise;

const SUBJECT_AREA: u16 = 37396;

/// The metadata of a picture that has a subject area, and a drawing in a comment.
fn opened(picture: &Picture) -> Metadata {
    let mut directory = Directory::default();
    directory.change_inner(tag::EXIF, |inner| inner.set(SUBJECT_AREA, SHORT, &[30, 10, 9, 5]));
    let texts = vec![text::Text::comment(b"<svg><text>Salaries</text></svg>")];
    let notes = Notes { exif: Exif::from_directory(directory), texts, ..Notes::default() };
    let metadata =
        Metadata { contents: Contents { notes, ..Contents::default() }.into(), ..Metadata::default() };
    metadata.opened_with(Pixels::Decoded(picture), Orientation::UPRIGHT)
}

/// The subject area that would be saved, and what would go.
fn saved(metadata: &Metadata, pixels: Pixels<'_>, orientation: Orientation) -> (Vec<u64>, Vec<Stale>) {
    let (notes, stale) = metadata.notes_for(pixels, orientation);
    let inner = notes.exif.as_ref().and_then(|exif| exif.directory.inner(tag::EXIF));
    (inner.map(|inner| inner.numbers(SUBJECT_AREA)).unwrap_or_default(), stale)
}

#[test]
fn the_subject_follows_a_crop_and_a_larger_canvas() {
    let picture = noise(40, 20, false);
    for (origin, size, area) in [
        (Point::new(20, 5), Size::new(20, 10), &[10, 5, 9, 5][..]),
        (Point::new(-7, -3), Size::new(60, 60), &[37, 13, 9, 5]),
        (Point::new(0, 0), Size::new(31, 20), &[28, 10, 5, 5]),
        (Point::new(0, 0), Size::new(20, 20), &[]),
    ] {
        let metadata = opened(&picture).reframed(picture.size(), Rect::at(origin, size)).unwrap();
        let (moved, stale) =
            saved(&metadata, Pixels::Undecoded { size, preview: None }, Orientation::UPRIGHT);
        assert_eq!(moved, area);
        assert_eq!(stale, [Stale::HiddenPicture, Stale::Region][..1 + usize::from(area.is_empty())]);
    }
}

#[test]
fn a_turn_that_only_changes_the_orientation_leaves_the_subject_where_it_is_stored() {
    let picture = noise(40, 20, false);
    for orientation in Orientation::ALL {
        let recipe = orientation.recipe();
        let chain = Chain::new(picture.size(), &recipe.operations()).unwrap();
        let metadata = opened(&picture).transformed(&chain, recipe.matrix()).unwrap();
        let (area, stale) =
            saved(&metadata, Pixels::Undecoded { size: chain.size(), preview: None }, orientation);
        assert_eq!((area, stale.is_empty()), (vec![30, 10, 9, 5], orientation == Orientation::UPRIGHT));
    }
}

#[cfg(feature = "gui")]
#[test]
fn a_recovery_copy_remembers_whether_the_picture_was_painted_on() {
    use crate::file::stored::samples::flat_page;
    use crate::file::{LayeredPage, PageContent, Pages, Series};

    let folder = tempfile::tempdir().unwrap();
    let slot = crate::file::RecoverySlot::create(folder.path()).unwrap();
    let original = noise(40, 20, false);
    let mut painted = original.clone();
    painted.pixels_mut()[5] = Rgba::BLACK;
    for (picture, expected) in [(&original, &[][..]), (&painted, &[Stale::HiddenPicture])] {
        let page = LayeredPage { metadata: opened(&original), ..flat_page(picture.clone()) };
        let pages = Pages { series: Series::Single, pages: vec![PageContent::InMemory(page)] };
        slot.write_copy(&pages, 0, 0, &Default::default(), &Progress::default()).unwrap();
        let recovered = slot.read_pages(&Progress::default()).unwrap().open;
        let (area, stale) =
            saved(&recovered.metadata, Pixels::Decoded(&recovered.layers[0].picture), Orientation::UPRIGHT);
        assert_eq!((&area[..], &stale[..]), (&[30, 10, 9, 5][..], expected));
    }
}

/// The JSON is as version 2 of the recovery copy has it, and must not be changed to suit the code.
#[test]
fn every_stored_name_of_an_earlier_recovery_copy_is_still_read() {
    let stored = serde_json::json!({
        "format": "Jpeg",
        "colour": {"profile": [1], "grey_profile": [2], "png_chunks": [[[103, 65, 77, 65], [3]]], "made_from_chunks": true},
        "notes": {
            "exif": {"had_thumbnail": true, "directory": {"order": "Big", "values": {
                "271": {"Data": {"kind": 2, "bytes": [65, 0], "place": 30}},
                "34665": {"Directory": {"order": "Little", "values": {}}}
            }}},
            "xmp": "<a/>",
            "iptc": [4],
            "texts": [
                {"keyword": "Comment", "value": {"Bytes": [5]}},
                {"keyword": "Title", "value": {"Unicode": {"text": "a", "language": "b", "translated_keyword": "c"}}}
            ]
        },
        "storage": {"Palette": {"colours": [[1, 2, 3, 4]], "bits": 1}},
        "jpeg": {"channels": [{"sampling": [2, 1], "table": [6]}]}
    });
    let contents: Contents = serde_json::from_value(stored.clone()).unwrap();
    assert_has_all_of(&serde_json::to_value(&contents).unwrap(), &stored);
}

/// A later version may add fields, at any depth.
fn assert_has_all_of(written: &serde_json::Value, stored: &serde_json::Value) {
    match stored.as_object() {
        Some(fields) => fields.iter().for_each(|(name, value)| assert_has_all_of(&written[name], value)),
        None => assert_eq!(written, stored),
    }
}

#[test]
fn damaged_notes_of_every_kind_are_handled_without_a_panic() {
    let mut chance = fastrand::Rng::with_seed(3);
    let mut nested = Directory::default();
    nested.set(0x100, SHORT, &[1, 2, 3]);
    let mut table = Directory::default();
    table.set(1, SHORT, &[4, 5, 6]);
    table.set_bytes(0x2010, crate::file::tags::UNDEFINED, nested.encode(144).0);
    let note = [&b"OLYMP\0\x01\0"[..], &table.encode(108).0].concat();
    let records = b"8BIM\x04\x04\0\0\0\0\0\x0e\x1c\x02\x78\0\x09a caption8BIM\x07\xd0\0\0\0\0\0\x02\0\x01";
    for _ in 0..3000 {
        let [mut note, mut list] = [note.clone(), records.to_vec()].map(|mut bytes| {
            for _ in 0..3 {
                let place = chance.usize(..bytes.len());
                bytes[place] = [0, 1, 4, 13, 0x80, 0xff, chance.u8(..)][chance.usize(..7)];
            }
            bytes.truncate(chance.usize(..2 * bytes.len()));
            bytes
        });
        let length = note.len();
        maker_note::gather(&mut note, Default::default(), 100, |_, length| Some(vec![1; length as usize]));
        assert!((length..length + 70_000).contains(&note.len()));
        maker_note::relocate(&mut note, Default::default(), 100, 8);
        assert!(!maker_note::erase_previews(&mut note));
        iptc::remove_pictures_from_records(&mut list, &mut Default::default());
        iptc::remove_pictures(&mut Some(list), &mut Default::default());
    }
}
