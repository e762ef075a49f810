//! The fuzz target for recovery copies. They are no part of the library's interface, so this file is
//! built into the library's own tests.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking too")]

#[path = "engine.rs"]
mod engine;

use std::fs;
use std::io::Cursor;
use std::path::Path;

use crate::file::recovery::KEYWORD;
use crate::file::{
    Format, Opened, Quality, RecoverySlot, SaveOptions, SourceFile, open_bytes, save_to_bytes,
};
use crate::raster::{Picture, Progress, Rgba, Size};
use engine::FuzzTarget;

/// The note that a recovery copy of `file` has.
fn note_for(file: &[u8]) -> Vec<u8> {
    let Opened { picture, metadata, dropped, .. } = open_bytes(file).unwrap();
    let root = tempfile::tempdir().unwrap();
    let source = SourceFile { path: Some("harbour.jpg".into()), dropped, ..SourceFile::default() };
    RecoverySlot::create(root.path())
        .unwrap()
        .write(&picture, &metadata, &source, &Progress::default())
        .unwrap();
    let folder = fs::read_dir(root.path()).unwrap().next().unwrap().unwrap().path();
    let copy =
        png::Decoder::new(Cursor::new(fs::read(folder.join("picture.png")).unwrap())).read_info().unwrap();
    copy.info().utf8_text.iter().find(|chunk| chunk.keyword == KEYWORD).unwrap().get_text().unwrap().into()
}

/// Notes with a JPEG's tables and EXIF, with a palette, and with one bit of grey.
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
    [&photo[..], &indexed, b"P1 2 1 0 1 "].map(note_for).into()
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
    let opened = slot.read(&Progress::default()).unwrap();
    if slot.source().path.is_none() {
        return Err("untitled".into());
    }
    let options = SaveOptions { quality: Quality::KEEP, ..SaveOptions::default() };
    let saved =
        Format::ALL.map(|format| save_to_bytes(format, &opened.picture, &opened.metadata, &options).is_ok());
    Ok(format!("{saved:?}"))
}

#[test]
fn recovery_copies() {
    let root = tempfile::tempdir().unwrap();
    let words = ["null", "[]", "{}", ",0", "0,", "-", ".5", "e300", "\"\"", "\\u0000"];
    let run = |note: &[u8]| recover(root.path(), note);
    FuzzTarget { test: [module_path!(), "recovery_copies"], seeds: &seeds, words: &words, run: &run }.check();
}
