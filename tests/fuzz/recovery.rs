//! The fuzz targets for recovery copies, and for saving pages that are not decoded. Neither is part of the
//! library's interface, so this file is built into the library's own tests.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking too")]

#[path = "engine.rs"]
mod engine;

use std::fs;
use std::io::Cursor;
use std::path::Path;

use crate::file::recovery::KEYWORD;
use crate::file::stored::samples::{self, KEEP};
use crate::file::{
    Format, PageContent, Pages, RecoverySlot, Series, SourceFile, open_pages, save_to_bytes, write_pages,
};
use crate::raster::{Picture, Progress, Rgba, Size};
use engine::FuzzTarget;

/// The note that a recovery copy of `file` has.
fn note_for(file: &[u8]) -> Vec<u8> {
    let pages = Pages {
        series: Series::Single,
        pages: vec![PageContent::InMemory(samples::pages_of(file).remove(0))],
    };
    let root = tempfile::tempdir().unwrap();
    let source = SourceFile {
        path: Some("harbour.jpg".into()),
        dropped: vec![crate::Dropped::Depth],
        ..SourceFile::default()
    };
    RecoverySlot::create(root.path())
        .unwrap()
        .write_copy(&pages, 0, 0, &source, &Progress::default())
        .unwrap();
    let folder = fs::read_dir(root.path()).unwrap().next().unwrap().unwrap().path();
    let copy =
        png::Decoder::new(Cursor::new(fs::read(folder.join("picture.png")).unwrap())).read_info().unwrap();
    copy.info().utf8_text.iter().find(|chunk| chunk.keyword == KEYWORD).unwrap().get_text().unwrap().into()
}

/// Notes with a JPEG's tables and EXIF, with a palette, with one bit of grey, and of an earlier version.
fn seeds() -> Vec<Vec<u8>> {
    let exif =
        b"II*\0\x08\0\0\0\x02\0\x0f\x01\x02\0\x04\0\0\0Aaa\0\x69\x87\x04\0\x01\0\0\0\x26\0\0\0\0\0\0\0\
        \x01\0\x7c\x92\x07\0\x06\0\0\0\x38\0\0\0\0\0\0\0secret";
    let mut photo = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut photo, 80);
    encoder.add_exif_metadata(exif).unwrap();
    encoder.set_density(jpeg_encoder::PixelDensity::dpi(300));
    encoder.encode(&[90; 12], 2, 2, jpeg_encoder::ColorType::Rgb).unwrap();
    let red = Picture::filled(Size::new(2, 2), Rgba::new(255, 0, 0, 255)).unwrap();
    let indexed = save_to_bytes(Format::Gif, &red, &Default::default(), &Default::default()).unwrap();
    let earlier =
        r#"{"version":3,"path":"a.png","dpi":[72.0,72.0],"metadata":{"storage":{"Grey":{"bits":1}}}}"#;
    [&photo[..], &indexed, b"P1 2 1 0 1 "].map(note_for).into_iter().chain([earlier.into()]).collect()
}

/// Leaves a copy with this note, takes it back as the next start would, and saves it in every format.
fn recover(root: &Path, note: &[u8]) -> Result<String, String> {
    let folder = root.join("window-1");
    fs::create_dir_all(&folder).unwrap();
    let mut copy = Vec::new();
    let mut encoder = png::Encoder::new(&mut copy, 2, 2);
    encoder.add_itxt_chunk(KEYWORD.into(), String::from_utf8_lossy(note).into()).unwrap();
    encoder.write_header().unwrap().write_image_data(&[0, 255, 255, 0]).unwrap();
    fs::write(folder.join("picture.png"), copy).unwrap();

    let slot = RecoverySlot::claim_abandoned(root).unwrap();
    // Whatever the note says, the picture must come back.
    let opened = slot.read_pages(&Progress::default()).unwrap().open;
    if slot.source().path.is_none() {
        return Err("untitled".into());
    }
    let saved = Format::ALL
        .map(|format| save_to_bytes(format, &opened.layers[0].picture, &opened.metadata, &KEEP).is_ok());
    Ok(format!("{saved:?}"))
}

#[test]
fn recovery_copies() {
    let root = tempfile::tempdir().unwrap();
    let words = ["null", "[]", "{}", ",0", "0,", "-", ".5", "e300", "\"\"", "\\u0000"];
    let run = |note: &[u8]| recover(root.path(), note);
    FuzzTarget { test: [module_path!(), "recovery_copies"], seeds: &seeds, words: &words, run: &run }.check();
}

/// Opens a file as the window does, and saves its pages in reverse, untouched, in each format that copies them.
fn save_untouched(folder: &Path, file: &[u8]) -> Result<String, String> {
    let (path, progress) = (folder.join("pages"), Progress::default());
    fs::write(&path, file).unwrap();
    let mut opened = open_pages(&path, &progress).map_err(|error| format!("{:?}", error.kind()))?;
    opened.pages.reverse();
    let pages = samples::untouched(opened.series, &opened.pages);
    let names = if opened.series == Series::Pages { &["new.tif", "new.pdf"][..] } else { &["new.webp"] };
    let save = |name| match write_pages(&folder.join(name), &pages, &KEEP, &progress) {
        Ok(written) => written.losses().concat(),
        Err(error) => format!("{:?}", error.kind()),
    };
    Ok(names.iter().map(save).collect())
}

#[test]
fn untouched_pages() {
    let folder = tempfile::tempdir().unwrap();
    let seeds = || {
        let frames = samples::animation(Format::WebP, 3, Size::new(12, 4), &Default::default());
        vec![samples::tiff(&samples::mixed_tiff_pages()[2..]), frames]
    };
    let run = |file: &[u8]| save_untouched(folder.path(), file);
    FuzzTarget { test: [module_path!(), "untouched_pages"], seeds: &seeds, words: &[], run: &run }.check();
}
