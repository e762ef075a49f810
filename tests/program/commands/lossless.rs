//! `--lossless`, and what `--quality keep` does and says.

use shearpaint::{Format, PageWriter, Picture, Recipe, Rgba, Series};

use crate::support::*;

fn turned(picture: &Picture, recipe: &str) -> Picture {
    recipe.parse::<Recipe>().unwrap().apply(picture, Rgba::TRANSPARENT).unwrap()
}

#[test]
fn four_turns_of_a_jpeg_give_its_very_pixels_back() {
    let folder = Folder::new();
    for (width, line) in [
        (48, "apply out.jpg out.jpg turn90 --quality keep"),
        (48, "rotate out.jpg out.jpg --angle -90 --quality keep --strip"),
        (45, "apply out.jpg out.jpg turn90;flipH;flipV --lossless"),
        (45, "rotate out.jpg out.jpg --angle 90 --lossless --strip"),
        (45, "rotate out.jpg --into . --angle 270 --method paint --lossless --quality keep"),
    ] {
        folder.save("out.jpg", &noise(width, 32, false));
        let original = folder.picture("out.jpg");
        assert_eq!(folder.run(line).succeeds().err, "");
        assert_eq!(folder.picture("out.jpg").size().height, width, "{line}");
        for _ in 0..3 {
            folder.run(line).succeeds();
        }
        assert!(folder.picture("out.jpg") == original, "{line}");
    }
}

#[test]
fn a_jpeg_is_coded_anew_unless_it_is_asked_to_keep_its_blocks_and_they_fit() {
    let folder = Folder::new();
    for (width, options) in [(48, ""), (45, "--quality keep")] {
        folder.save("in.jpg", &gradient(width, 32));
        folder.run(&format!("apply in.jpg out.jpg flipH {options}")).succeeds();
        // This reader takes no notice of EXIF's orientation.
        let stored = image::load_from_memory(&folder.read("out.jpg")).unwrap().into_rgb8();
        assert!(stored.get_pixel(0, 0).0[0] > 230, "{options}");

        // Noise, unlike a gradient, does not survive being coded again.
        folder.save("in.jpg", &noise(width, 32, false));
        folder.run(&format!("apply in.jpg out.jpg flipH {options}")).succeeds();
        folder.run(&format!("apply out.jpg out.jpg flipH {options}")).succeeds();
        assert!(folder.picture("out.jpg") != folder.picture("in.jpg"), "{options}");
    }
}

#[test]
fn lossless_keeps_every_pixel_in_each_format_that_can_hold_them() {
    let folder = Folder::new();
    folder.save("in.png", &noise(15, 9, false));
    folder.save("in.jpg", &noise(15, 9, false));
    for (input, output) in ["png", "bmp", "gif", "tif", "webp", "tga"]
        .map(|format| ("in.png", format))
        .into_iter()
        .chain([("in.jpg", "png")])
    {
        assert_eq!(
            folder.run(&format!("rotate {input} out.{output} --angle 90 --lossless")).succeeds().err,
            ""
        );
        assert_eq!(folder.picture(&format!("out.{output}")), turned(&folder.picture(input), "turn 90"));
    }
    let (ran, bytes) = folder.pipe("apply - - flipV --lossless --format jpg", &folder.read("in.jpg"));
    ran.succeeds();
    assert_eq!(folder.decode(&bytes).picture, turned(&folder.picture("in.jpg"), "flip V"));
}

#[test]
fn lossless_refuses_anything_else_before_it_writes() {
    let folder = Folder::new();
    folder.save("in.png", &noise(40, 30, false));
    folder.save("in.jpg", &noise(40, 30, false));
    folder.write("deep.pgm", b"P5 2 1 65535 \x10\x20\x30\x40");
    let pages = folder.path("pages.tif");
    let mut writer = PageWriter::to_file(&pages, Format::Tiff, Series::Pages, &Default::default());
    for colour in ["red", "blue"] {
        writer.add(&flat(4, 3, colour), &Default::default(), None).unwrap();
    }
    writer.finish().unwrap();
    let names = folder.names();
    for (line, status, cause) in [
        ("apply in.jpg out.jpg turn90;H10", 2, "H 10"),
        ("apply in.png stretch200 --into out", 2, "stretch 200"),
        ("rotate in.png out.png --angle 89 --method pixel", 2, "89°"),
        ("rotate in.jpg out.jpg --angle 90 --quality 95", 2, "--quality"),
        ("rotate in.jpg out.jpg --angle 90 --canvas keep", 1, "cropped"),
        ("rotate in.png out.png --angle 180 --canvas keep --pivot 3,3", 1, "cropped"),
        ("rotate in.png out.png --angle 90 --method paint --classic", 1, "skewed"),
        ("apply in.png out.jpg turn90", 1, "coded anew"),
        ("apply in.png out.gif turn90", 1, "256"),
        ("apply in.png out.pdf turn90", 1, "read back"),
        ("apply deep.pgm out.bmp turn90", 1, "depth"),
        ("apply pages.tif out.png turn90", 1, "other pages"),
        ("straighten in.jpg out.jpg", 2, "unexpected"),
    ] {
        folder.run(&format!("{line} --lossless")).fails(status, &["--lossless", cause]);
    }
    assert_eq!(folder.names(), names);
}

#[test]
fn what_is_said_about_quality_is_true_of_a_lossy_webp() {
    let folder = Folder::new();
    let chunk = |name: &[u8], body: &[u8]| {
        [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
    };
    let is_lossy = |name| folder.read(name).windows(4).any(|chunk_name| chunk_name == b"VP8 ");
    let picture = noise(32, 16, false);
    let frame =
        webp_rust::encoder::encode_lossy_rgba_to_vp8(32, 16, bytemuck::cast_slice(picture.pixels())).unwrap();
    folder.write("in.webp", chunk(b"RIFF", &[b"WEBP".to_vec(), chunk(b"VP8 ", &frame)].concat()));
    let exact = turned(&folder.picture("in.webp"), "turn 90");

    assert_eq!(folder.run("apply in.webp out.webp turn90 --quality keep").succeeds().err, "");
    assert!(is_lossy("out.webp"));
    for (output, options, warning) in [
        ("out.webp", "", "--quality keep keeps it lossy"),
        ("out.webp", "--quality 50", "has no effect on out.webp"),
        ("out.webp", "--lossless --quality keep", "so it grows"),
        ("out.tif", "--quality keep", "cannot be kept in TIFF"),
    ] {
        let ran = folder.run(&format!("apply in.webp {output} turn90 {options}")).succeeds();
        assert!(ran.err.contains(warning) && folder.picture(output) == exact, "{ran:?}");
    }
    assert!(folder.run("apply in.webp out.jpg turn90 --quality keep").succeeds().err.contains("90 is used"));
}

#[test]
fn what_follows_a_jpeg_with_no_end_marker_is_not_copied_with_its_scan() {
    let folder = Folder::new();
    // Its blocks do not fit the turn, so none has to move.
    folder.save("whole.jpg", &noise(45, 30, false));
    let whole = folder.read("whole.jpg");
    let trailer = b"Taken at the harbour, on the first of May";
    folder.write("in.jpg", [&whole[..whole.len() - 2], trailer].concat());
    folder.run("apply in.jpg out.jpg turn90 --lossless --strip").succeeds();
    assert!(!folder.read("out.jpg").windows(7).any(|word| word == b"harbour"));
    folder.run("apply whole.jpg whole.jpg turn90 --lossless").succeeds();
    assert!(folder.picture("out.jpg") == folder.picture("whole.jpg"));
}
