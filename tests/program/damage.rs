//! Cut-short and altered files. They go through the program, where a panic or an abort would show.

#[cfg(target_os = "linux")]
#[path = "../fuzz/mod.rs"]
mod fuzz;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use shearpaint::Dropped;

use crate::made::*;
use crate::support::*;

#[test]
fn a_cut_short_file_is_refused_or_warned_of_unless_every_pixel_is_there() {
    /// Fewer bytes than this may not tell the format.
    const SIGNATURE: usize = 24;
    let folder = Folder::new();
    let mut wrong = Vec::new();
    for (index, file) in assortment(&folder).into_iter().enumerate() {
        let whole = folder.decode(&file).picture;
        for length in (0..file.len()).rev().step_by(file.len() / 150 + 1) {
            folder.write("given", &file[..length]);
            let result = shearpaint::open(folder.path("given"));
            let is_right = match &result {
                // A block that ends the file may hold the orientation, so the sides may be swapped.
                Ok(opened)
                    if opened.dropped.iter().any(|it| matches!(it, Dropped::Part | Dropped::Metadata)) =>
                {
                    opened.picture.pixels().len() == whole.pixels().len()
                }
                Ok(opened) => opened.picture == whole,
                Err(error) => {
                    length < SIGNATURE || error.to_string().ends_with("given: the file is cut short")
                }
            };
            if !is_right {
                wrong.push(format!("file {index} cut to {length} of {}: {result:?}", file.len()));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn an_altered_file_opens_or_gets_one_line_of_error() {
    let folder = Folder::new();
    let files = assortment(&folder);
    // Starting a process takes many times as long on Windows.
    let cases = if cfg!(windows) { 200 } else { 1500 };
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() };
    // Most of what can go wrong is in the headers.
    let changes = prop::collection::vec((any::<Index>(), any::<bool>(), any::<u8>()), 1..5);
    let result =
        TestRunner::new(config).run(&(0..files.len(), changes, 0..4_usize), |(which, changes, format)| {
            let mut file = files[which].clone();
            for (place, early, byte) in changes {
                let at = place.index(if early { file.len().min(700) } else { file.len() });
                file[at] = byte;
            }
            folder.write("altered", file);
            let ran = folder
                .run(&format!("apply altered out.{} stretch1,1hard", ["jpg", "png", "tif", "gif"][format]));
            let refused = ran.status == Some(1)
                && ran.err.starts_with("error: cannot open altered")
                && ran.err.lines().count() == 1;
            prop_assert!(refused || (ran.status == Some(0) && !ran.err.contains("panic")), "{ran:?}");
            Ok(())
        });
    result.unwrap();
}

#[test]
fn how_much_is_missing_decides_between_silence_a_warning_and_a_refusal() {
    let (folder, picture) = (Folder::new(), noise(160, 400, false));
    let strips = {
        let mut file = tiff(&[(256, &[100]), (257, &[400]), (258, &[8]), (262, &[1])], &[]);
        let start = file.len() as u16;
        for (tag, value) in [(273_u16, start), (279, 40_000)] {
            let entry = memchr::memmem::find(&file, &[tag.to_le_bytes(), [3, 0]].concat()).unwrap();
            file[entry + 8..][..2].copy_from_slice(&value.to_le_bytes());
        }
        [file, vec![7; 40_000]].concat()
    };
    let saved = ["jpg", "png", "bmp", "gif", "tga"].map(|extension| {
        folder.save(&format!("whole.{extension}"), &picture);
        (
            folder.read(&format!("whole.{extension}")),
            [("jpg", 2), ("png", 12), ("gif", 2)].iter().find(|it| it.0 == extension).map_or(0, |it| it.1),
        )
    });
    for (file, ending) in saved.into_iter().chain([(strips, 0)]) {
        let whole = folder.decode(&file).picture;
        let opened = folder.decode(&file[..file.len() - ending]);
        assert_eq!((&opened.picture, opened.dropped), (&whole, Vec::new()));
        let opened = folder.decode(&file[..file.len() * 98 / 100]);
        let same =
            opened.picture.pixels().iter().zip(whole.pixels()).filter(|(cut, whole)| cut == whole).count();
        assert!(opened.dropped == [Dropped::Part] && same > whole.pixels().len() * 9 / 10);
        folder.write("half", &file[..file.len() / 2]);
        folder.run("apply half out.png turn0").fails(1, &["cut short"]);
    }
    let (jpeg, mut png) = (folder.read("whole.jpg"), folder.read("whole.png"));
    folder.write("closed", [&jpeg[..jpeg.len() / 2], &[0xff, 0xd9]].concat());
    assert!(folder.convert("closed", "out.png").err.contains("part of the picture is missing"));
    let checksum = png.len() - 13;
    png[checksum] ^= 1;
    let opened = folder.decode(&png);
    assert_eq!((opened.picture, opened.dropped), (picture, vec![Dropped::Checksum]));
}
