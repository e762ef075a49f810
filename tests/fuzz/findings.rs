//! What the fuzzing found, each as a test.

use shearpaint::{Format, open_bytes, save_to_bytes};

use crate::support::*;

#[test]
fn a_gif_whose_runs_are_longer_than_its_rows_opens_whole() {
    for (width, height) in [(19, 13), (13, 19), (3, 257), (1, 3000), (40, 900)] {
        let picture = flat(width, height, "teal");
        let file = save_to_bytes(Format::Gif, &picture, &Default::default(), &Default::default()).unwrap();
        let opened = open_bytes(&file).unwrap();
        assert_eq!((opened.picture, opened.dropped), (picture, Vec::new()));
    }
}

#[test]
#[cfg(feature = "avif")]
fn a_stream_on_which_the_av1_decoder_panics_is_only_a_damaged_file() {
    use crate::made::heif::{avif_of_stream, from_hex};

    const STREAM: &str = "12000a0918113ff6480868342032581c801200000444805d14ca7c4849dd7dbcfefe73929a669e249bb3d4648db17c99\
        048dea6dc729a1ecc7474753f94e84f4deb5d6a28c0f1a603c0c9018172bd31c7923348336fef2b971f4801857135929\
        ab8bdcfe27b610";
    let folder = Folder::new();
    folder.write("in", avif_of_stream(&from_hex(STREAM)));
    let ran = folder.run("apply in out.png turn0");
    assert!(ran.status == Some(1) && ran.err.ends_with("the file is damaged\n"), "{ran:?}");
    assert!(!ran.err.contains("panic"), "{ran:?}");
}
