//! 16 bits a channel, through every subcommand that saves.

use std::io::Cursor;

use image::{ImageBuffer, ImageFormat, Rgb, imageops};

use crate::batches::crooked_page;
use crate::support::*;

type Deep = ImageBuffer<Rgb<u16>, Vec<u16>>;

fn save(folder: &Folder, name: &str, picture: &Deep) {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, ImageFormat::Png).unwrap();
    folder.write(name, bytes.into_inner());
}

fn read(folder: &Folder, name: &str) -> Deep {
    image::load_from_memory(&folder.read(name)).unwrap().into_rgb16()
}

fn deep_noise() -> Deep {
    let mut random = fastrand::Rng::with_seed(3);
    Deep::from_fn(23, 14, |_, _| Rgb([(); 3].map(|()| random.u16(1..))))
}

#[test]
fn turns_flips_skews_and_pixel_keep_every_bit() {
    let folder = Folder::new();
    let picture = deep_noise();
    save(&folder, "in.png", &picture);
    for line in [
        "apply in.png turned.tif turn90",
        "apply turned.tif turned.tif flipH",
        "apply turned.tif out.png turn0",
    ] {
        assert_eq!(folder.run(line).succeeds().err, "");
    }
    assert!(read(&folder, "out.png") == imageops::flip_horizontal(&imageops::rotate90(&picture)));

    let colours = |picture: &Deep| {
        let mut colours: Vec<_> =
            picture.pixels().map(|pixel| pixel.0).filter(|&colour| colour != [0; 3]).collect();
        colours.sort_unstable();
        colours
    };
    for (line, output) in [
        ("apply in.png out.png H20;V-31", "out.png"),
        ("spin in.png out.png --frames 1 --columns 1", "out.png"),
        ("rotate in.png out.png --angle 33 --method pixel", "out.png"),
        ("replay in.png step.png --angle 30 --classic", "step-03.png"),
    ] {
        assert_eq!(folder.run(&format!("{line} --background black")).succeeds().err, "");
        assert!(colours(&read(&folder, output)) == colours(&picture), "{line}");
    }
    assert!(folder.run("apply in.png out.bmp turn90").succeeds().err.contains("8 bits"));
}

#[test]
fn smooth_and_straighten_keep_what_lies_between_two_levels_of_eight_bits() {
    const PAPER: u16 = 240 * 257 + 100;
    let folder = Folder::new();
    let page = crooked_page(3.0);
    let level = |x, y| if page.pixels()[(y * 800 + x) as usize].g > 0 { PAPER } else { 900 };
    save(&folder, "in.png", &Deep::from_fn(800, 600, |x, y| Rgb([level(x, y); 3])));
    for line in ["rotate in.png out.png --angle -3 --canvas keep", "straighten in.png out.png"] {
        assert_eq!(folder.run(line).succeeds().err, "");
        let margin = read(&folder, "out.png").get_pixel(400, 30).0[1];
        assert!(margin.abs_diff(PAPER) <= 8, "{line}: {margin}");
    }
}
