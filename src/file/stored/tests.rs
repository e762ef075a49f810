//! Tests of opening pages one at a time, and of storing them.

use std::fs;
use std::time::SystemTime;

use super::samples::*;
use super::*;
use crate::file::tags::{Order, SHORT, tag};
use crate::file::{FileErrorKind, Format, MAX_PAGES, Metadata};
use crate::raster::{Picture, Rgba};

#[test]
fn the_pages_of_a_tiff_load_in_any_order() {
    let file = tiff(&mixed_tiff_pages());
    let expected = pages_of(&file);
    let opened = TestFolder::new().open("scan.tif", &file);
    assert_eq!((opened.series, opened.pages.len(), opened.dropped), (Series::Pages, 4, vec![Dropped::Depth]));
    assert_same(&opened.first, &expected[0]);
    for index in [3, 1, 1, 0, 2] {
        let page = &opened.pages[index];
        assert_same(&load(page), &expected[index]);
        assert_eq!((page.size(), page.bytes(), page.clone().id()), (expected[index].size(), 0, page.id()));
    }
    assert_eq!(opened.pages[1].load(&Progress::new()).unwrap().1, [Dropped::Cmyk]);
    assert_ne!(opened.pages[0].id(), opened.pages[1].id());
}

#[test]
fn a_single_picture_has_no_stored_pages() {
    for file in [jpeg(), tiff(&mixed_tiff_pages()[..1])] {
        let opened = TestFolder::new().open("one", &file);
        assert_eq!((opened.series, opened.pages.len()), (Series::Single, 0));
        assert_same(&opened.first, &pages_of(&file)[0]);
    }
}

#[test]
fn frames_load_in_any_order_and_from_two_threads() {
    // The large frames do not all fit among those that are kept.
    let small = Size::new(64, 8);
    for (format, size) in [(Format::Gif, Size::new(1024, 1024)), (Format::Png, small), (Format::WebP, small)]
    {
        let file = animation(format, 20, size, &Metadata::default());
        let expected = pages_of(&file);
        let opened = TestFolder::new().open("moving", &file);
        assert_eq!(opened.series, Series::Animation { plays: 3 });
        let check = |order: &[usize]| {
            order.iter().for_each(|&index| assert_same(&load(&opened.pages[index]), &expected[index]));
        };
        std::thread::scope(|scope| {
            scope.spawn(|| check(&Vec::from_iter((0..20).chain(0..3))));
            check(&Vec::from_iter((0..20).rev().chain([7, 19, 2])));
        });
    }
}

#[test]
fn a_cancelled_load_is_not_taken_for_damage() {
    let cancelled = Progress::new();
    cancelled.cancel();
    for file in [tiff(&mixed_tiff_pages()), animation(Format::Gif, 4, Size::new(16, 4), &Metadata::default())]
    {
        let opened = TestFolder::new().open("pages", &file);
        assert_eq!(opened.pages[3].load(&cancelled).unwrap_err().kind(), FileErrorKind::Cancelled);
        assert_same(&load(&opened.pages[3]), &pages_of(&file)[3]);
    }
}

#[test]
fn pages_outlast_their_file_being_saved_over_renamed_and_deleted() {
    let folder = TestFolder::new();
    let file = large_tiff();
    let expected = pages_of(&file);
    let [saved_over, deleted] = ["one.tif", "other.tif"].map(|name| folder.open(name, &file).pages);
    folder.save("one.tif", &untouched(Series::Pages, &saved_over[..2]), &KEEP);
    assert_same(&load(&saved_over[4]), &expected[4]);
    fs::rename(folder.path("other.tif"), folder.path("moved.tif")).unwrap();
    assert_same(&load(&deleted[3]), &expected[3]);
    fs::remove_file(folder.path("moved.tif")).unwrap();
    assert_same(&load(&deleted[4]), &expected[4]);
}

#[test]
fn a_file_that_is_written_over_in_place_never_gives_wrong_pixels() {
    let folder = TestFolder::new();
    let spoil = |name: &str, length: usize| {
        fs::write(folder.path(name), vec![7; length]).unwrap();
        let file = fs::File::options().write(true).open(folder.path(name)).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    };
    let small = tiff(&mixed_tiff_pages());
    let pages = folder.open("small.tif", &small).pages;
    spoil("small.tif", small.len());
    assert_same(&load(&pages[3]), &pages_of(&small)[3]);

    let large = large_tiff();
    for length in [large.len(), 10] {
        let pages = folder.open("large.tif", &large).pages;
        spoil("large.tif", length);
        let document = untouched(Series::Pages, &pages);
        let saving = crate::file::write_pages(&folder.path("new.tif"), &document, &KEEP, &Progress::new());
        for error in [pages[2].load(&Progress::new()).unwrap_err(), saving.err().unwrap()] {
            assert!(
                error
                    .to_string()
                    .ends_with("large.tif: another program has written over it since it was opened")
            );
        }
    }

    // Once it is released, as it is before Windows replaces it, the file no longer matters.
    let pages = folder.open("large.tif", &large).pages;
    bytes::release(&folder.path("large.tif")).unwrap();
    spoil("large.tif", 10);
    assert_same(&load(&pages[2]), &pages_of(&large)[2]);
}

#[test]
fn a_page_that_cannot_be_decoded_is_blank_and_the_others_open() {
    const JBIG: u64 = 34661;
    let expected = pages_of(&tiff(&mixed_tiff_pages()));
    for damaged in [0, 2] {
        let mut pages = mixed_tiff_pages();
        pages[damaged].0.set(tag::COMPRESSION, SHORT, &[JBIG]);
        let opened = TestFolder::new().open("scan.tif", &tiff(&pages));
        assert_eq!(opened.dropped.contains(&Dropped::Unreadable), damaged == 0);
        let (blank, dropped) = opened.pages[damaged].load(&Progress::new()).unwrap();
        assert_same(&blank, &flat_page(Picture::filled(Size::new(32, 16), Rgba::WHITE).unwrap()));
        assert_eq!(dropped, [Dropped::Unreadable]);
        assert_same(&load(&opened.pages[3]), &expected[3]);
    }
}

#[test]
fn a_file_that_is_cut_short_gives_what_it_has() {
    let pages = mixed_tiff_pages();
    let cut = tiff(&pages[..2]).len() - 1000;
    let opened = TestFolder::new().open("scan.tif", &tiff(&pages)[..cut]);
    assert_eq!((opened.pages.len(), opened.cut_short), (2, false));
    assert_eq!(opened.dropped, [Dropped::Depth, Dropped::LaterPages]);
    assert_eq!(opened.pages[1].load(&Progress::new()).unwrap().1, [Dropped::Cmyk, Dropped::Part]);

    let file = animation(Format::Png, 9, Size::new(64, 8), &Metadata::default());
    let opened = TestFolder::new().open("moving.png", &file[..file.len() * 2 / 3]);
    assert_eq!(opened.pages[8].load(&Progress::new()).unwrap().1, [Dropped::Unreadable]);
    assert_same(&load(&opened.pages[1]), &pages_of(&file)[1]);
}

#[test]
fn too_many_pages_are_refused() {
    let folder = TestFolder::new();
    let pages = vec![plain_tiff_page(Order::Little, Size::new(1, 1), 8, 1, 0); MAX_PAGES + 1];
    assert_eq!(folder.open("most.tif", &tiff(&pages[1..])).pages.len(), MAX_PAGES);
    fs::write(folder.path("more.tif"), tiff(&pages)).unwrap();
    let error = open_pages(&folder.path("more.tif"), &Progress::new()).unwrap_err();
    assert_eq!(error.kind(), FileErrorKind::TooLarge);
}

#[cfg(target_os = "linux")]
#[test]
fn a_pipe_opens_with_all_its_pages() {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    for file in [tiff(&mixed_tiff_pages()), large_tiff()] {
        let (reader, mut writer) = std::io::pipe().unwrap();
        let opened = std::thread::scope(|scope| {
            let file = &file;
            scope.spawn(move || writer.write_all(file).unwrap());
            open_pages(Path::new(&format!("/proc/self/fd/{}", reader.as_raw_fd())), &Progress::new()).unwrap()
        });
        assert_same(&load(&opened.pages[3]), &pages_of(&file)[3]);
    }
}

#[test]
fn a_page_that_is_put_comes_back_exactly() {
    let mut repeats = Vec::new();
    let mut encoder = gif::Encoder::new(&mut repeats, 3, 1, &[9, 9, 9, 9, 9, 9, 1, 2, 3, 0, 0, 0]).unwrap();
    let frame = gif::Frame {
        width: 3,
        height: 1,
        buffer: vec![1, 0, 2].into(),
        transparent: Some(2),
        ..Default::default()
    };
    encoder.write_frame(&frame).unwrap();
    drop(encoder);
    let mut pages = [pages_of(&repeats), pages_of(&jpeg()), pages_of(&tiff(&mixed_tiff_pages()))].concat();
    assert!(pages[0].metadata.indices.is_some() && pages[1].metadata.original_jpeg().is_some());
    pages.push(layered_page());
    let clear_greys = Picture::from_fn(Size::new(9, 2), |x, y| Rgba::new(x as u8, x as u8, x as u8, y as u8));
    pages.push(flat_page(clear_greys.unwrap()));

    let mut store = PageStore::default();
    let stored: Vec<_> = pages.iter().map(|page| store.put(page, &Progress::new()).unwrap()).collect();
    drop(store);
    for (stored, page) in stored.iter().zip(&pages) {
        let (loaded, dropped) = stored.load(&Progress::new()).unwrap();
        assert_same(&loaded, page);
        assert_eq!(loaded.metadata.original_jpeg(), page.metadata.original_jpeg());
        assert_eq!((stored.size(), dropped), (page.size(), Vec::new()));
    }
}

#[test]
fn pages_of_one_bit_and_of_grey_are_stored_in_so_few() {
    for bits in [1, 8] {
        let page = &pages_of(&tiff(&[plain_tiff_page(Order::Little, Size::new(80, 50), bits, 1, 0)]))[0];
        let packed = PackedPage::of(page, &Progress::new()).unwrap();
        let mut decoder = png::Decoder::new(std::io::Cursor::new(&packed.layers[0]));
        assert_eq!(decoder.read_header_info().unwrap().bits_per_pixel() as u64, bits);
    }
}
