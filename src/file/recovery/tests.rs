//! Tests of writing recovery copies, and of reading them whole, damaged and from earlier releases.

use std::sync::Arc;

use super::*;
use crate::file::stored::samples::*;
use crate::file::{Delay, Format, LayeredPage, Metadata, PageContent, PageStore, Pages, Series};
use crate::raster::{BlendMode, Progress, Rgba, Size};
use crate::testing::noise;

fn write(slot: &RecoverySlot, pages: &Pages, page: usize, layer: usize) {
    let source = SourceFile { path: Some("scan.tif".into()), ..SourceFile::default() };
    slot.write_copy(pages, page, layer, &source, &Progress::new()).unwrap();
}

/// Takes the copy as the next start would.
fn recover(folder: &TestFolder, slot: RecoverySlot) -> (RecoverySlot, RecoveredPages) {
    let RecoverySlot { _lock: lock, .. } = slot;
    // A process that another test is starting may have a duplicate of it, so closing is not enough.
    lock.unlock().unwrap();
    let slot = RecoverySlot::claim_abandoned(&folder.path("copies")).unwrap();
    let recovered = slot.read_pages(&Progress::new()).unwrap();
    (slot, recovered)
}

fn part_names(slot: &RecoverySlot, beginning: &str) -> Vec<String> {
    let mut names = names_in(&slot.folder);
    names.retain(|name| name.starts_with(beginning));
    names
}

/// Four untouched pages, one that was changed and stored, and an open one with layers, all in a slot.
fn copied_document(folder: &TestFolder) -> (RecoverySlot, Pages) {
    let opened = folder.open("scan.tif", &tiff(&mixed_tiff_pages()));
    let mut pages = untouched(Series::Pages, &opened.pages);
    let changed = PageStore::default().put(&painted(pages_of(&jpeg()).remove(0)), &Progress::new()).unwrap();
    pages.pages.extend([PageContent::Stored(changed), PageContent::InMemory(layered_page())]);
    let slot = RecoverySlot::create(&folder.path("copies")).unwrap();
    write(&slot, &pages, 5, 2);
    (slot, pages)
}

fn loaded(pages: &Pages) -> Vec<LayeredPage> {
    pages.pages.iter().map(|page| page.load(&Progress::new()).unwrap().0).collect()
}

#[test]
fn pages_and_layers_come_back_and_outlast_the_file_and_the_copy() {
    let folder = TestFolder::new();
    let (slot, pages) = copied_document(&folder);
    fs::remove_file(folder.path("scan.tif")).unwrap();
    let (slot, recovered) = recover(&folder, slot);
    assert_eq!(slot.source().name(), "scan.tif");
    slot.discard();
    assert_eq!(names_in(&folder.path("copies")), [""; 0]);

    let RecoveredPages { series, page, layer, open, damage, .. } = &recovered;
    assert_eq!((*series, *page, *layer, damage.len(), recovered.pages.len()), (Series::Pages, 5, 2, 0, 6));
    assert_same(open, &layered_page());
    recovered
        .pages
        .iter()
        .zip(loaded(&pages))
        .for_each(|(page, expected)| assert_same(&load(page), &expected));
    let (saved, losses) = folder.save("scan.tif", &untouched(Series::Pages, &recovered.pages[..4]), &KEEP);
    assert_eq!((tiff_pages(&saved), losses), (mixed_tiff_pages(), Vec::new()));
}

#[test]
fn the_last_page_that_is_left_of_a_file_is_still_untouched() {
    let folder = TestFolder::new();
    let (slot, mut pages) = copied_document(&folder);
    pages.pages.truncate(1);
    write(&slot, &pages, 0, 0);
    let (_, recovered) = recover(&folder, slot);
    let (saved, losses) = folder.save("scan.tif", &untouched(recovered.series, &recovered.pages), &KEEP);
    assert_eq!((&tiff_pages(&saved)[0].1, losses), (&mixed_tiff_pages()[0].1, Vec::new()));
}

#[test]
fn an_animation_comes_back_open_at_an_untouched_frame() {
    let folder = TestFolder::new();
    let file = animation(Format::Gif, 5, Size::new(20, 6), &Metadata::default());
    let opened = folder.open("moving.gif", &file);
    let slot = RecoverySlot::create(&folder.path("copies")).unwrap();
    write(&slot, &untouched(opened.series, &opened.pages[1..]), 2, 0);
    let (_, recovered) = recover(&folder, slot);
    assert_eq!((recovered.series, recovered.pages.len()), (Series::Animation { plays: 3 }, 4));
    assert_same(&recovered.open, &pages_of(&file)[3]);
}

#[test]
fn a_photo_comes_back_with_the_blocks_of_its_jpeg() {
    let folder = TestFolder::new();
    let photo = painted(pages_of(&jpeg()).remove(0));
    let slot = RecoverySlot::create(&folder.path("copies")).unwrap();
    write(&slot, &Pages { series: Series::Single, pages: vec![PageContent::InMemory(photo.clone())] }, 0, 0);
    assert_eq!(crate::open(slot.folder.join(COPY)).unwrap().picture, *photo.layers[0].picture);
    let (_, recovered) = recover(&folder, slot);
    assert_eq!((recovered.series, recovered.pages.len()), (Series::Single, 0));
    assert_same(&recovered.open, &photo);
    assert_eq!(recovered.open.metadata.original_jpeg(), Some(&jpeg()[..]));
}

#[test]
fn renewing_writes_only_what_has_changed_and_removes_what_is_not_needed() {
    let folder = TestFolder::new();
    let (slot, mut pages) = copied_document(&folder);
    let before = names_in(&slot.folder);
    assert_eq!(before.len(), 4 + BlendMode::ALL.len() - 1);
    pages.pages[5] = PageContent::InMemory(painted(layered_page()));
    write(&slot, &pages, 5, 2);
    let after = names_in(&slot.folder);
    let new: Vec<_> = after.iter().filter(|name| !before.contains(name)).collect();
    assert!(
        after.len() == before.len() && matches!(new[..], [only] if only.starts_with("layer-")),
        "{new:?}"
    );

    let (slot, recovered) = recover(&folder, slot);
    write(&slot, &untouched(Series::Pages, &recovered.pages[3..5]), 0, 0);
    let mut needed = before;
    needed.retain(|name| !name.starts_with("layer-"));
    assert_eq!(names_in(&slot.folder), needed);
    assert_same(&load(&recovered.pages[5]), &painted(layered_page()));
}

#[test]
fn a_write_that_is_cancelled_leaves_the_last_copy() {
    let folder = TestFolder::new();
    let (slot, mut pages) = copied_document(&folder);
    pages.pages.truncate(2);
    let cancelled = Progress::new();
    cancelled.cancel();
    slot.write_copy(&pages, 0, 0, &SourceFile::default(), &cancelled).unwrap_err();
    let (_, recovered) = recover(&folder, slot);
    assert_eq!((recovered.pages.len(), recovered.damage.len()), (6, 0));
}

#[test]
fn a_damaged_part_loses_only_itself_and_is_named() {
    let cases = [
        ("page-", vec![0, 1, 2, 3, 5], "page 5 could not be recovered"),
        ("file-", vec![4, 5], "page 1 could not be recovered"),
    ];
    for (part, left, notice) in cases {
        for damage in [|path: &Path| fs::remove_file(path), |path: &Path| fs::write(path, "nothing of it")] {
            let folder = TestFolder::new();
            let (slot, pages) = copied_document(&folder);
            damage(&slot.folder.join(&part_names(&slot, part)[0])).unwrap();
            let (_, recovered) = recover(&folder, slot);
            assert_eq!((&recovered.damage[0][..], recovered.pages.len()), (notice, left.len()));
            let expected = loaded(&pages);
            recovered
                .pages
                .iter()
                .zip(&left)
                .for_each(|(page, &index)| assert_same(&load(page), &expected[index]));
            assert_same(&recovered.open, &layered_page());
        }
    }

    let folder = TestFolder::new();
    let (slot, _) = copied_document(&folder);
    fs::write(slot.folder.join(&part_names(&slot, "layer-")[0]), "nothing of it").unwrap();
    let (_, recovered) = recover(&folder, slot);
    let expected = layered_page().layers;
    let lost: Vec<_> = recovered.open.layers.iter().filter(|layer| !expected.contains(layer)).collect();
    assert_eq!((lost.len(), recovered.open.layers.len()), (1, expected.len()));
    assert!(lost[0].picture.pixels().iter().all(|&pixel| pixel == Rgba::TRANSPARENT));
    assert_eq!(
        recovered.damage,
        [format!("the copy of the layer \"{}\" of page 6 is damaged", lost[0].style.name)]
    );
}

#[test]
fn a_changed_byte_in_any_part_is_told() {
    for part in ["file-", "page-", "layer-", COPY] {
        let folder = TestFolder::new();
        let (slot, _) = copied_document(&folder);
        let path = slot.folder.join(&part_names(&slot, part)[0]);
        let mut bytes = fs::read(&path).unwrap();
        *bytes.iter_mut().nth_back(30).unwrap() ^= 1;
        fs::write(path, bytes).unwrap();
        let (_, recovered) = recover(&folder, slot);
        assert_eq!((recovered.damage.len(), recovered.pages.len()), (1, 6), "{part}");
    }
}

#[test]
fn without_its_note_a_copy_still_gives_every_other_part() {
    let folder = TestFolder::new();
    let (slot, _) = copied_document(&folder);
    fs::write(slot.folder.join(COPY), "nothing of it").unwrap();
    let (_, recovered) = recover(&folder, slot);
    assert!(recovered.damage[0].contains("list of contents is damaged"));
    assert_eq!(recovered.pages.len(), 6);
    let is_back =
        |layer: &&crate::raster::Layer| recovered.open.layers.iter().any(|it| it.picture == layer.picture);
    assert_eq!(layered_page().layers.iter().filter(is_back).count(), BlendMode::ALL.len() - 1);
}

#[test]
fn changed_pages_are_copied_even_if_another_program_has_written_over_the_file() {
    let folder = TestFolder::new();
    let mut pages = untouched(Series::Pages, &folder.open("scan.tif", &large_tiff()).pages[..2]);
    pages.pages.push(PageContent::InMemory(layered_page()));
    fs::write(folder.path("scan.tif"), "something else").unwrap();
    let slot = RecoverySlot::create(&folder.path("copies")).unwrap();
    write(&slot, &pages, 2, 0);
    let (_, recovered) = recover(&folder, slot);
    assert_eq!(recovered.damage, ["page 1 could not be recovered", "page 2 could not be recovered"]);
    assert_same(&recovered.open, &layered_page());
}

#[test]
fn the_parts_of_a_first_copy_that_was_never_finished_are_removed() {
    let folder = TestFolder::new();
    let (slot, _) = copied_document(&folder);
    fs::remove_file(slot.folder.join(COPY)).unwrap();
    assert!(RecoverySlot::claim_abandoned(&folder.path("copies")).is_none() && slot.folder.exists());
    slot._lock.unlock().unwrap();
    drop(slot);
    assert!(RecoverySlot::claim_abandoned(&folder.path("copies")).is_none());
    assert_eq!(names_in(&folder.path("copies")), [""; 0]);
}

/// The notes are as each version wrote them, and must not be changed to suit the code.
#[test]
fn a_copy_of_every_version_opens_whole() {
    let start = r#""path":"a.png","stamp":{"length":9,"modified":{"secs_since_epoch":1,"nanos_since_epoch":2}},"dropped":["depth"]"#;
    let described = r#""dpi":[300.0,150.0],"metadata":{"notes":{"xmp":"<a/>"}}"#;
    let layer = r#"{"name":"Arm","opacity":0.25,"visible":false,"blend":"color-dodge"}"#;
    let page = format!(
        r#"{{"description":{{"size":[3,2],"layers":[{layer}],"delay":[1,30],{described}}},"pictures":[null],"indices":null,"jpeg":null}}"#
    );
    let notes = [
        format!(r#"{{"version":1,{start}}}"#),
        format!(r#"{{"version":2,{start},{described}}}"#),
        format!(r#"{{"version":3,{start},{described},"stripped":true}}"#),
        format!(
            r#"{{"version":4,{start},"stripped":true,"plays":null,"page":0,"layer":0,"pages":[{{"layers":{page}}}]}}"#
        ),
    ];
    for (version, note) in (1..).zip(notes) {
        let folder = TestFolder::new();
        let slot = RecoverySlot::create(&folder.path("copies")).unwrap();
        let picture = noise(3, 2, true);
        let mut encoder = png::Encoder::new(File::create(slot.folder.join(COPY)).unwrap(), 3, 2);
        encoder.set_color(png::ColorType::Rgba);
        encoder.add_itxt_chunk(KEYWORD.into(), note).unwrap();
        encoder.write_header().unwrap().write_image_data(picture.bytes()).unwrap();

        let (slot, RecoveredPages { open, damage, .. }) = recover(&folder, slot);
        let source = slot.source();
        assert_eq!(
            (source.name(), source.stamp.is_some(), source.stripped),
            ("a.png".into(), true, version >= 3)
        );
        assert_eq!((source.dropped, damage.len()), (vec![Dropped::Depth], 0));
        assert_eq!((open.layers.len(), &open.layers[0].picture), (1, &Arc::new(picture)));
        assert_eq!(open.metadata.dpi, (version >= 2).then_some([300.0, 150.0]));
        assert_eq!(open.metadata.contents.notes.xmp.as_deref(), (version >= 2).then_some("<a/>"));
        if version == 4 {
            let style = &open.layers[0].style;
            assert_eq!((&style.name[..], style.opacity.fraction(), style.visible), ("Arm", 0.25, false));
            assert_eq!((style.blend, open.delay), (BlendMode::ColourDodge, Some(Delay(1, 30))));
        }
    }
}
