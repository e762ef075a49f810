//! Tests of saving whole documents.

use super::*;
use crate::file::metadata::Compression;
use crate::file::stored::samples::*;
use crate::file::tags::{LONG, Order, SHORT, tag};
use crate::file::{FileErrorKind, Metadata, PageReader, PageStore, save_to_bytes};
use crate::raster::Picture;
use crate::testing::{flat, noise};

const FRAMES: Series = Series::Animation { plays: 3 };

fn in_memory(series: Series, pages: impl IntoIterator<Item = LayeredPage>) -> Pages {
    Pages { series, pages: pages.into_iter().map(PageContent::InMemory).collect() }
}

#[track_caller]
fn assert_named(losses: &[String], beginnings: &[&str]) {
    let is_so = losses.len() == beginnings.len()
        && losses.iter().zip(beginnings).all(|(loss, it)| loss.starts_with(it));
    assert!(is_so, "{losses:?}");
}

fn milliseconds(pages: &[LayeredPage]) -> Vec<Option<u64>> {
    pages.iter().map(|page| page.delay.map(|delay| delay.in_parts(1000))).collect()
}

#[test]
fn untouched_pages_of_a_tiff_keep_their_data_and_tags_and_are_numbered_anew() {
    let folder = TestFolder::new();
    let mut expected = mixed_tiff_pages();
    let opened = folder.open("scan.tif", &tiff(&expected));
    let (same, losses) = folder.save("same.tif", &untouched(Series::Pages, &opened.pages), &KEEP);
    assert_eq!((tiff_pages(&same), losses), (expected.clone(), Vec::new()));

    // A new first page does not decide the byte order, on which the samples of 16 bits depend.
    let mut pages = untouched(Series::Pages, &[3, 2, 1, 0].map(|index| opened.pages[index].clone()));
    let new = flat_page(noise(5, 4, false));
    let edited = painted(load(&opened.pages[3]));
    pages.pages.insert(0, PageContent::InMemory(new.clone()));
    pages.pages.push(PageContent::Stored(PageStore::default().put(&edited, &Progress::new()).unwrap()));
    let (saved, losses) = folder.save("scan.tif", &pages, &KEEP);
    expected.reverse();
    for (number, (tags, _)) in (1..).zip(&mut expected) {
        tags.set(tag::PAGE_NUMBER, SHORT, &[number, 6]);
    }
    assert_eq!((&tiff_pages(&saved)[1..5], losses), (&expected[..], Vec::new()));
    assert_eq!(tiff_pages(&saved)[5].0.numbers(tag::PAGE_NUMBER), [5, 6]);
    let reopened = pages_of(&saved);
    assert_eq!(reopened[0].layers, new.layers);
    assert_eq!((&reopened[5].layers, reopened[5].metadata.dpi), (&edited.layers, Some([100.0, 203.0])));

    let (alone, losses) = folder.save("alone.tif", &untouched(Series::Pages, &opened.pages[..1]), &KEEP);
    assert_eq!((&tiff_pages(&alone)[0].1, losses), (&expected[3].1, Vec::new()));
}

#[test]
fn stripping_takes_only_the_notes_from_untouched_pages() {
    let folder = TestFolder::new();
    let mut expected = mixed_tiff_pages();
    expected[0].0.change_inner(tag::GPS, |gps| gps.set(2, LONG, &[51, 30, 0]));
    let pages = untouched(Series::Pages, &folder.open("scan.tif", &tiff(&expected)).pages);
    assert!(pages_of(&folder.save("kept.tif", &pages, &KEEP).0)[0].metadata.has_location());
    let (stripped, _) = folder.save("bare.tif", &pages, &SaveOptions { strip: true, ..KEEP });
    for (tags, _) in &mut expected {
        tags.values.retain(|name, _| ![ARTIST, tag::GPS].contains(name));
    }
    assert_eq!(tiff_pages(&stripped), expected);
}

#[test]
fn stripping_takes_the_notes_out_of_jpeg_strips_and_leaves_their_pixels() {
    use crate::file::segments::{COMMENT, EXIF, START, segment};
    let folder = TestFolder::new();
    let mut pages = mixed_tiff_pages();
    let notes = [segment(EXIF.0, &[EXIF.1, &jpeg()]), segment(COMMENT, &[b"At home"])].concat();
    pages[2].1 = vec![[&START[..], &notes, &jpeg()[START.len()..], b"A trailer"].concat()];
    let pages = untouched(Series::Pages, &folder.open("scan.tif", &tiff(&pages)).pages);
    let (stripped, _) = folder.save("bare.tif", &pages, &SaveOptions { strip: true, ..KEEP });
    assert_eq!(tiff_pages(&stripped)[2].1, [jpeg()]);
}

#[test]
fn old_style_jpeg_is_copied_only_if_its_stated_lengths_hold_all_of_it() {
    let folder = TestFolder::new();
    let mut page = mixed_tiff_pages().remove(2);
    page.0.set(tag::COMPRESSION, SHORT, &[6]);
    page.0.values.remove(&tag::PAGE_NUMBER);
    let mut file = tiff(&[page.clone(), page.clone()]);
    // The second page's one strip is said to be 256 bytes shorter than it is.
    let length = (jpeg().len() as u32).to_be_bytes();
    let entry = memchr::memmem::rfind(&file, &[&[1, 23, 0, 4, 0, 0, 0, 1], &length[..]].concat()).unwrap();
    file[entry + 10] -= 1;
    let opened = folder.open("scan.tif", &file);
    assert_eq!(load(&opened.pages[1]).layers, opened.first.layers);
    let (saved, _) = folder.save("scan.tif", &untouched(Series::Pages, &opened.pages), &KEEP);
    assert_eq!((&tiff_pages(&saved)[0], tiff_pages(&saved)[1].0.whole(tag::COMPRESSION)), (&page, Some(7)));
}

#[test]
fn pictures_that_are_no_pages_are_named_as_lost() {
    let folder = TestFolder::new();
    let mut pages = mixed_tiff_pages();
    pages[0].0.set(tag::SUB_DIRECTORIES, LONG, &[8]);
    pages[1].0.set(tag::SUBFILE_TYPE, LONG, &[1]);
    let opened = folder.open("scan.tif", &tiff(&pages));
    let (saved, losses) = folder.save("scan.tif", &untouched(Series::Pages, &opened.pages), &KEEP);
    assert_named(&losses, &["The thumbnails or masks", "The smaller copies"]);
    assert_eq!((tiff_pages(&saved).len(), tiff_pages(&saved)[0].0.whole(tag::SUB_DIRECTORIES)), (3, None));
}

#[test]
fn pages_that_are_coded_again_name_what_that_loses() {
    let folder = TestFolder::new();
    let pages = untouched(Series::Pages, &folder.open("scan.tif", &tiff(&mixed_tiff_pages())).pages);
    let (pdf, losses) = folder.save("scan.pdf", &pages, &SaveOptions::default());
    assert_named(&losses, &["The file's depth", "EXIF", "The file's CMYK"]);
    let pdf = String::from_utf8_lossy(&pdf);
    assert!(["/Count 4", "/DCTDecode", "/CCITTFaxDecode"].iter().all(|words| pdf.contains(words)));
}

/// The first stream that begins with `signature`.
fn stream_in<'a>(pdf: &'a [u8], signature: &[u8]) -> &'a [u8] {
    let start = memchr::memmem::find(pdf, &[b"stream\n", signature].concat()).unwrap() + 7;
    &pdf[start..start + memchr::memmem::find(&pdf[start..], b"\nendstream").unwrap()]
}

#[test]
fn the_jpeg_strips_of_an_untouched_page_go_into_a_pdf_with_no_loss() {
    let folder = TestFolder::new();
    // Noise passes black and white when it is decoded, so coding it again could not give the same pixels.
    let picture = noise(21, 37, false);
    let strip = |rows: &[u8]| {
        let mut strip = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut strip, 60);
        encoder.set_sampling_factor(jpeg_encoder::SamplingFactor::F_1_1);
        encoder.encode(rows, 21, (rows.len() / 84) as u16, jpeg_encoder::ColorType::Rgba).unwrap();
        strip
    };
    let mut page = mixed_tiff_pages().remove(2);
    page.0.set(tag::WIDTH, LONG, &[21]);
    page.0.set(tag::HEIGHT, LONG, &[37]);
    page.1 = picture.bytes().chunks(16 * 84).map(strip).collect();
    let opened = folder.open("scan.tif", &tiff(&[page.clone(), page]));
    let (pdf, _) = folder.save("scan.pdf", &untouched(Series::Pages, &opened.pages), &KEEP);
    assert_eq!(pages_of(stream_in(&pdf, b"\xff\xd8"))[0].layers, opened.first.layers);
}

#[test]
fn a_pdfs_table_points_at_each_of_its_objects() {
    let pages = in_memory(Series::Pages, [noise(3, 2, false), noise(40, 9, false)].map(flat_page));
    let (pdf, _) = TestFolder::new().save("two.pdf", &pages, &KEEP);
    let text: String = pdf.iter().map(|&byte| if byte.is_ascii() { byte as char } else { '?' }).collect();
    let table: usize = text.lines().nth_back(1).unwrap().parse().unwrap();
    let lines: Vec<_> = text[table..].lines().take_while(|&line| line != "trailer").collect();
    assert_eq!((&lines[..2], lines.len()), (&["xref", "0 9"][..], 11));
    for (number, line) in (1..).zip(&lines[3..]) {
        assert!(text[line[..10].parse().unwrap()..].starts_with(&format!("{number} 0 obj")));
    }
}

#[test]
fn a_damaged_page_is_copied_as_it_is_or_else_left_out_by_name() {
    let folder = TestFolder::new();
    let mut expected = mixed_tiff_pages();
    expected[2].1 = vec![b"no JPEG".into()];
    let pages = untouched(Series::Pages, &folder.open("scan.tif", &tiff(&expected)).pages);
    let (saved, losses) = folder.save("scan.tif", &pages, &KEEP);
    assert_eq!((tiff_pages(&saved), losses), (expected, Vec::new()));
    let (pdf, losses) = folder.save("scan.pdf", &pages, &KEEP);
    assert_eq!(losses.last().unwrap(), "Page 3, which cannot be read and will be left out");
    assert!(String::from_utf8_lossy(&pdf).contains("/Count 3"));

    let page = |seed| plain_tiff_page(Order::Little, Size::new(40, 40), 8, 1, seed);
    let whole = tiff(&[page(0), page(1)]);
    let short = folder.open("short.tif", &whole[..whole.len() - 400]).pages;
    let (saved, losses) = folder.save("short.tif", &untouched(Series::Pages, &short), &KEEP);
    assert_named(&losses, &["The damaged original"]);
    assert_eq!((&tiff_pages(&saved)[0], &pages_of(&saved)[1].layers), (&page(0), &load(&short[1]).layers));
}

#[test]
fn changed_pages_are_saved_even_if_another_program_has_written_over_the_file() {
    let folder = TestFolder::new();
    let mut pages = untouched(Series::Pages, &folder.open("scan.tif", &large_tiff()).pages[..3]);
    let changed = flat_page(noise(3, 2, false));
    pages.pages[1] = PageContent::InMemory(changed.clone());
    std::fs::write(folder.path("scan.tif"), "something else").unwrap();
    let written = write_pages(&folder.path("new.tif"), &pages, &KEEP, &Progress::new()).unwrap();
    assert_named(&written.losses(), &["Pages 1 and 3, which will be left out: another program"]);
    assert_eq!(written.left_out(), written.losses().pop());
    written.commit().unwrap();
    let saved = pages_of(&std::fs::read(folder.path("new.tif")).unwrap());
    assert_eq!((saved.len(), &saved[0].layers), (1, &changed.layers));
}

#[test]
fn one_page_gets_the_bytes_that_saving_a_picture_gives() {
    let folder = TestFolder::new();
    let page = painted(pages_of(&jpeg()).remove(0));
    let stored = PageStore::default().put(&page, &Progress::new()).unwrap();
    for format in [
        Format::Png,
        Format::Jpeg,
        Format::Bmp,
        Format::Gif,
        Format::Tiff,
        Format::WebP,
        Format::Tga,
        Format::Pdf,
    ] {
        let expected = save_to_bytes(format, &page.layers[0].picture, &page.metadata, &KEEP).unwrap();
        for pages in [
            in_memory(Series::Single, [page.clone()]),
            untouched(Series::Pages, std::slice::from_ref(&stored)),
        ] {
            let (saved, losses) = folder.save(&format!("one.{}", format.extensions()[0]), &pages, &KEEP);
            assert_eq!(saved, expected, "{format}");
            let expected: &[&str] = match format {
                Format::Gif => &["The resolution", "Colours"],
                Format::Tga => &["The resolution"],
                _ => &[],
            };
            assert_named(&losses, expected);
        }
    }
}

#[test]
fn what_a_format_cannot_hold_of_one_picture_is_named() {
    let folder = TestFolder::new();
    let mut clear_scan = pages_of(&tiff(&mixed_tiff_pages())).remove(2);
    clear_scan.layers[0].picture = Arc::new(noise(32, 16, true));
    let translucent = flat_page(flat(2, 2, Rgba::new(1, 2, 3, 200)));
    for (name, page, expected) in [
        ("a.gif", translucent.clone(), &["Partial transparency"][..]),
        ("a.jpg", translucent, &["Transparency"]),
        ("a.tif", clear_scan, &["Its JPEG compression"]),
        ("a.png", layered_page(), &["The layers", "The hidden layers"]),
        ("a.ora", layered_page(), &[]),
    ] {
        assert_named(&folder.save(name, &in_memory(Series::Single, [page]), &KEEP).1, expected);
    }
}

#[test]
fn untouched_frames_keep_their_pixels_and_delays_wherever_they_are_moved() {
    let folder = TestFolder::new();
    let mut lossy = Metadata::default();
    Arc::make_mut(&mut lossy.contents).compression =
        Compression::LossyWebP { quantiser: 30, rate: serde_json::from_str("1000000").unwrap() };
    let plain = Metadata::default();
    for (format, metadata) in
        [(Format::Gif, &plain), (Format::Png, &plain), (Format::WebP, &plain), (Format::WebP, &lossy)]
    {
        let name = format!("moving.{}", format.extensions()[0]);
        let file = animation(format, 8, Size::new(64, 32), metadata);
        let expected = pages_of(&file);
        assert_eq!(expected[0].metadata.is_lossy(), metadata == &lossy);
        let opened = folder.open(&name, &file);
        if format == Format::WebP {
            assert_eq!(folder.save(&name, &untouched(FRAMES, &opened.pages), &KEEP).0, file);
        }
        for order in [[0, 1, 2, 3, 4, 5, 6, 7], [5, 6, 0, 1, 1, 2, 7, 3]] {
            let mut pages = untouched(FRAMES, &order.map(|index| opened.pages[index].clone()));
            pages.pages[2] = PageContent::InMemory(painted(load(&opened.pages[order[2]])));
            let (saved, losses) = folder.save(&name, &pages, &KEEP);
            assert_eq!((PageReader::from_bytes(&saved).unwrap().series(), losses), (FRAMES, Vec::new()));
            let frames = pages_of(&saved);
            assert_eq!(milliseconds(&frames), order.map(|index| Some(20 + 10 * index as u64)));
            for place in (0..8).filter(|&place| place != 2) {
                assert_eq!(frames[place].layers, expected[order[place]].layers, "{format} {place}");
            }
            if metadata == &lossy && order[0] == 0 {
                // Only the frame after the one that was changed is lossless.
                let lossless: Vec<_> = (0..8).filter(|&place| !frames[place].metadata.is_lossy()).collect();
                assert_eq!(lossless, [3]);
            }
        }
    }
}

#[test]
fn pages_become_frames_on_one_canvas() {
    let folder = TestFolder::new();
    let pages = [flat(5, 2, Rgba::BLACK), flat(1, 4, Rgba::WHITE)].map(flat_page);
    for name in ["pages.gif", "pages.webp"] {
        let (saved, losses) = folder.save(name, &in_memory(Series::Pages, pages.clone()), &KEEP);
        assert_named(&losses, &["The pages: they become the frames", "The frames' own sizes"]);
        let frames = pages_of(&saved);
        assert_eq!(milliseconds(&frames), [Some(100); 2]);
        let shown = |frame: &LayeredPage| frame.layers[0].picture.content(Rgba::TRANSPARENT);
        assert_eq!(
            (frames[0].size(), shown(&frames[0]), shown(&frames[1])),
            (Size::new(5, 4), Rect::new(0, 1, 5, 3), Rect::new(2, 0, 3, 4))
        );
    }
}

#[test]
fn a_frame_without_a_delay_gets_its_neighbours() {
    let frame = |(level, delay): (u32, Option<u32>)| LayeredPage {
        delay: delay.map(Delay::from_millis),
        ..flat_page(Picture::filled(Size::new(2, 2), Rgba::hex(level)).unwrap())
    };
    let pages = in_memory(FRAMES, (0..).zip([None, None, Some(70), Some(30), None]).map(frame));
    let (saved, losses) = TestFolder::new().save("moving.png", &pages, &KEEP);
    assert_eq!(
        (milliseconds(&pages_of(&saved)), losses),
        (vec![None, Some(70), Some(70), Some(30), Some(30)], Vec::new())
    );
}

#[test]
fn a_format_for_one_picture_names_those_for_more() {
    let folder = TestFolder::new();
    let refusal = |name, series| {
        let pages = in_memory(series, vec![flat_page(noise(2, 2, false)); 2]);
        write_pages(&folder.path(name), &pages, &KEEP, &Progress::new()).err().unwrap().to_string()
    };
    assert!(refusal("a.png", Series::Pages).contains("PNG holds no pages: TIFF and PDF do"));
    assert!(refusal("a.jpg", FRAMES).contains("JPEG holds no frames: GIF, PNG and WebP do"));
}

#[test]
fn nothing_is_replaced_until_it_is_committed() {
    let folder = TestFolder::new();
    let file = tiff(&mixed_tiff_pages());
    let pages = untouched(Series::Pages, &folder.open("scan.tif", &file).pages[1..]);
    let path = folder.path("scan.tif");
    let progress = Progress::new();
    let written = write_pages(&path, &pages, &KEEP, &progress).unwrap();
    assert!(progress.fraction().unwrap() >= 5.0 / 6.0);
    std::thread::spawn(move || drop(written)).join().unwrap();
    progress.cancel();
    assert_eq!(write_pages(&path, &pages, &KEEP, &progress).err().unwrap().kind(), FileErrorKind::Cancelled);
    assert_eq!((names_in(&folder.path("")), std::fs::read(path).unwrap()), (vec!["scan.tif".into()], file));
}
