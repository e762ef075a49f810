//! Cut-short and altered files. They go through the program, where a panic or an abort would show.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::made::assortment;
use crate::support::*;

#[test]
fn a_cut_short_file_is_refused_unless_every_pixel_is_there() {
    let folder = Folder::new();
    for (index, file) in assortment(&folder).into_iter().enumerate() {
        let whole = folder.decode(&file).picture;
        for length in (0..file.len()).rev().step_by(file.len() / 150 + 1) {
            folder.write("short", &file[..length]);
            match shearpaint::open(folder.path("short")) {
                Ok(opened) => {
                    assert_eq!(opened.picture, whole, "file {index} cut to {length} of {}", file.len())
                }
                Err(error) => {
                    assert!(error.to_string().contains("short") && error.to_string().lines().count() == 1)
                }
            }
        }
    }
}

#[test]
fn an_altered_file_opens_or_gets_one_line_of_error() {
    let folder = Folder::new();
    let files = assortment(&folder);
    let config =
        Config { cases: 900, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() };
    // Most of what can go wrong is in the headers.
    let changes = prop::collection::vec((any::<Index>(), any::<bool>(), any::<u8>()), 1..5);
    let result = TestRunner::new(config).run(&(0..files.len(), changes), |(which, changes)| {
        let mut file = files[which].clone();
        for (place, early, byte) in changes {
            let at = place.index(if early { file.len().min(200) } else { file.len() });
            file[at] = byte;
        }
        folder.write("altered", file);
        let ran = folder.run("apply altered out.tga stretch1,1hard");
        let refused = ran.status == Some(1)
            && ran.err.starts_with("error: cannot open altered")
            && ran.err.lines().count() == 1;
        prop_assert!(refused || (ran.status == Some(0) && !ran.err.contains("panic")), "{ran:?}");
        Ok(())
    });
    result.unwrap();
}
