//! `straighten`, `measure` and `--into`.

use std::fs;

use shearpaint::{Picture, Rgba, Size};

use crate::support::*;

/// Lines of dashes and bars in black and white, turned clockwise.
pub fn crooked_page(degrees: f64) -> Picture {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let pixel = |x: u32, y: u32| {
        let (x, y) = (f64::from(x) + 0.5 - 400.0, f64::from(y) + 0.5 - 300.0);
        let (along, across) = (x * cos + y * sin + 320.0, y * cos - x * sin + 220.0);
        let printed = (0.0..640.0).contains(&along) && (0.0..440.0).contains(&across) && across % 26.0 < 14.0;
        let along = along + (across / 26.0).floor().powi(2) * 7.0;
        if printed && along % 61.0 < 50.0 && along % 9.7 < 4.0 { Rgba::BLACK } else { Rgba::WHITE }
    };
    Picture::from_fn(Size::new(800, 600), pixel).unwrap()
}

/// A TIFF of one bit a pixel, by way of a bitmap that has that.
fn write_one_bit(folder: &Folder, name: &str, picture: &Picture) {
    let bits =
        |pixels: &[Rgba]| pixels.iter().fold(0, |byte, &pixel| byte << 1 | u8::from(pixel == Rgba::BLACK));
    folder.write(
        "bits.pbm",
        [b"P4\n800 600\n".to_vec(), picture.pixels().chunks(8).map(bits).collect()].concat(),
    );
    folder.convert("bits.pbm", name);
    fs::remove_file(folder.path("bits.pbm")).unwrap();
}

fn angles(ran: &Ran) -> Vec<(String, u64, Option<f64>)> {
    let line = |line| {
        let object: serde_json::Value = serde_json::from_str(line).unwrap();
        (object["file"].as_str().unwrap().into(), object["page"].as_u64().unwrap(), object["angle"].as_f64())
    };
    ran.out.lines().map(line).collect()
}

#[test]
fn a_one_bit_scan_is_levelled_and_stays_what_it_was() {
    let folder = Folder::new();
    write_one_bit(&folder, "scan.tif", &crooked_page(3.0));
    let found = angles(&folder.run("straighten scan.tif --json").succeeds());
    assert!(
        matches!(&found[..], [(file, 1, Some(angle))] if file == "scan.tif" && (angle + 3.0).abs() < 0.03),
        "{found:?}"
    );
    assert_eq!(folder.names(), ["scan.tif"]);

    assert_eq!(folder.run("straighten scan.tif level.tif").succeeds().err, "");
    let level = folder.picture("level.tif");
    assert!(level.pixels().iter().all(|pixel| [Rgba::BLACK, Rgba::WHITE].contains(pixel)));
    assert_eq!((level.size(), level.pixels()[0]), (Size::new(800, 600), Rgba::WHITE));
    assert!(folder.read("level.tif").len() * 10 < folder.read("scan.tif").len() * 12);
    assert!(angles(&folder.run("straighten level.tif --json"))[0].2.unwrap().abs() < 0.05);

    folder.run("straighten scan.tif wide.png --canvas expand --background red").succeeds();
    let wide = folder.picture("wide.png");
    assert!(wide.size().width > 820 && wide.pixels()[0] == "red".parse().unwrap());
    folder.run("straighten scan.tif x.tif --max 46").fails(2, &["--max", "45"]);
}

#[test]
fn a_pattern_that_matches_two_files_loses_neither() {
    let folder = Folder::new();
    folder.save("a.png", &crooked_page(3.0));
    folder.save("b.png", &crooked_page(-2.0));
    folder.write("b.old.png", "an earlier copy");
    let precious = folder.read("b.png");

    let ran = folder.run("straighten a.png b.png --json").succeeds();
    assert!(ran.err.starts_with("warning:") && ran.err.contains("b.old2.png"), "{ran:?}");
    assert!(folder.read("b.old2.png") == precious && folder.read("b.old.png") == b"an earlier copy");
    folder.run("straighten a.png level.png").succeeds();
    assert!(folder.read("b.png") == folder.read("level.png"));

    // Nothing is kept if OUT ends up the same, is IN itself, or was named without --json.
    assert_eq!(folder.run("straighten a.png b.png --json").succeeds().err, "");
    folder.run("straighten missing.png b.png --json").fails(1, &["missing.png"]);
    folder.run("straighten b.old2.png b.png").succeeds();
    folder.run("straighten a.png ./a.png --json").succeeds();
    folder.run("straighten a.png b.png level.png --json").fails(2, &["measure"]);
    assert_eq!(folder.names(), ["a.png", "b.old.png", "b.old2.png", "b.png", "level.png"]);
}

#[test]
fn measure_writes_nothing_and_prints_what_straighten_finds() {
    let folder = Folder::new();
    folder.save("a.png", &crooked_page(3.0));
    folder.save("b.png", &flat(80, 60, "teal"));
    let before = [folder.read("a.png"), folder.read("b.png")];

    let each = ["a.png", "b.png"].map(|name| folder.run(&format!("straighten {name} --json")).succeeds().out);
    let json = folder.run("measure a.png b.png --json").succeeds();
    assert_eq!(json.out, each.concat());
    let words = folder.run("measure *.png").succeeds().out;
    let lines: Vec<&str> = words.lines().collect();
    assert!(
        lines[0].starts_with("a.png: ") && lines[0].contains(&format!("{}°", angles(&json)[0].2.unwrap())),
        "{words}"
    );
    assert_eq!(lines[1..], ["b.png: nothing to go by within ±20°"]);
    assert!(folder.names().len() == 2 && [folder.read("a.png"), folder.read("b.png")] == before);
}

#[test]
fn confidence_is_high_for_clear_print_and_zero_for_no_answer() {
    let folder = Folder::new();
    folder.save("page.png", &crooked_page(3.0));
    folder.save("plain.png", &flat(80, 60, "teal"));
    let json = folder.run("measure page.png plain.png --json").succeeds().out;
    let confidence =
        |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["confidence"].as_f64().unwrap();
    let found: Vec<f64> = json.lines().map(confidence).collect();
    assert!(matches!(found[..], [0.7..=1.0, 0.0]), "{json}");
    let words = folder.run("measure page.png").succeeds().out;
    assert!(
        words.contains(&format!("(anticlockwise) levels it, with confidence {:.2}\n", found[0])),
        "{words}"
    );
}

#[test]
fn ink_that_is_cut_off_is_told_with_the_way_to_keep_it() {
    let folder = Folder::new();
    let page = crooked_page(6.0);
    let is_page_number = |x: u32, y: u32| (6..40).contains(&x) && (6..20).contains(&y) && x % 9 < 4;
    let pixel = |x, y| if is_page_number(x, y) { Rgba::BLACK } else { page.pixels()[(y * 800 + x) as usize] };
    folder.save("numbered.png", &Picture::from_fn(page.size(), pixel).unwrap());
    folder.save("plain.png", &page);

    let warning = folder.run("straighten numbered.png out.png").succeeds().err;
    assert!(warning.contains("ink is cut off") && warning.contains("--canvas expand"), "{warning}");
    assert_eq!(folder.run("straighten numbered.png out.png --canvas expand").succeeds().err, "");
    assert_eq!(folder.run("straighten plain.png out.png").succeeds().err, "");
}

#[test]
fn a_spread_whose_pages_lean_differently_gets_an_angle_between_them_and_a_warning() {
    let folder = Folder::new();
    let pages = [crooked_page(4.0), crooked_page(1.0)];
    let pixel = |x: u32, y: u32| pages[x as usize / 800].pixels()[(y * 800 + x % 800) as usize];
    folder.save("spread.png", &Picture::from_fn(Size::new(1600, 600), pixel).unwrap());
    for line in ["measure spread.png --json", "straighten spread.png out.png --json --canvas expand"] {
        let ran = folder.run(line).succeeds();
        assert!(ran.err.contains("spread.png: the two pages of the spread disagree"), "{ran:?}");
        assert!((angles(&ran)[0].2.unwrap() + 2.5).abs() < 0.1, "{ran:?}");
    }
}

#[test]
fn a_file_with_nothing_to_turn_keeps_its_bytes() {
    let folder = Folder::new();
    folder.save("sky.jpg", &gradient(200, 150));
    folder.save("level.jpg", &crooked_page(0.0));
    folder.save("steep.jpg", &crooked_page(9.0));
    for (name, options, said) in
        [("sky.jpg", "", true), ("level.jpg", "", false), ("steep.jpg", "--max 5", true)]
    {
        let ran = folder.run(&format!("straighten {name} out.jpg --json {options}")).succeeds();
        assert_eq!(
            (ran.err.contains("nothing to go by"), angles(&ran)[0].2.is_none()),
            (said, said),
            "{ran:?}"
        );
        assert!(folder.read("out.jpg") == folder.read(name));
    }
    folder.run("straighten sky.jpg out.png").succeeds();
    assert_eq!(folder.picture("out.png"), folder.picture("sky.jpg"));
}

#[test]
fn a_folder_keeps_names_and_formats_and_a_bad_file_does_not_stop_it() {
    let folder = Folder::new();
    fs::create_dir(folder.path("in")).unwrap();
    folder.save("in/a.png", &crooked_page(2.0));
    folder.write("in/b.jpg", "no picture");
    folder.save("in/c.JPG", &crooked_page(-5.0));
    folder.write("in/d.pgm", b"P5 2 1 255 \x10\x20");
    folder.write("in/notes.txt", "");
    let ran = folder.run("straighten in in/a.png --into out/level --json");
    assert!(ran.status == Some(1) && ran.err.contains("b.jpg") && ran.err.contains("notes.txt"), "{ran:?}");
    assert_eq!(ran.err.lines().last(), Some("2 turned, 1 left alone, 0 doubtful among them; 1 failed"));
    let found: Vec<_> = angles(&ran).into_iter().map(|(.., angle)| angle.map(f64::round)).collect();
    assert_eq!(found, [Some(-2.0), Some(5.0), None]);
    assert_eq!(fs::read_dir(folder.path("out/level")).unwrap().count(), 3);
    assert!(
        folder.read("out/level/c.JPG").starts_with(&[0xff, 0xd8])
            && folder.read("out/level/d.png").starts_with(b"\x89PNG")
    );

    folder.run("rotate in/*.png in/?.pgm --angle 90 --into turned").succeeds();
    folder.run("apply in/a.png in/d.pgm turn90 --into applied").succeeds();
    for name in ["a.png", "d.png"] {
        assert_eq!(folder.picture(&format!("turned/{name}")), folder.picture(&format!("applied/{name}")));
    }
    assert_eq!(folder.picture("turned/a.png").size(), Size::new(600, 800));
    folder.run("rotate in/*.gif --angle 1 --into none").fails(1, &["*.gif"]);
}

#[test]
fn a_folder_can_become_pdfs_which_are_then_not_taken_for_pictures() {
    let folder = Folder::new();
    folder.save("a.jpg", &gradient(16, 16));
    assert_eq!(folder.run("apply . turn90 --into . --format pdf --quality 60").succeeds().err, "");
    assert!(folder.read("a.pdf").starts_with(b"%PDF"));
    assert!(folder.run("apply . turn90 --into out").succeeds().err.contains("passed over"));
}

#[test]
fn inputs_that_would_get_one_name_are_refused_before_anything_is_written() {
    let folder = Folder::new();
    folder.save("a.png", &gradient(4, 4));
    folder.save("b.png", &gradient(4, 4));
    folder.write("b.pgm", b"P5 2 1 255 \x10\x20");
    folder.run("rotate a.png b.png b.pgm --angle 5 --into out").fails(2, &["b.png", "b.pgm"]);
    folder.run("rotate b.pgm --angle 5 --into .").fails(2, &["b.png", "b.pgm"]);
    folder.run("rotate a.png b.png b.pgm --angle 5").fails(2, &["--into"]);
    assert_eq!((folder.names().len(), folder.picture("b.png")), (3, gradient(4, 4)));
}

#[cfg(unix)]
#[test]
fn an_interruption_leaves_no_half_written_file() {
    use std::os::unix::process::ExitStatusExt;

    let folder = Folder::new();
    folder.save("in.bmp", &noise(1500, 1500, false));
    let mut child =
        folder.command(PROGRAM).args(["apply", "in.bmp", "out.png", "stretch 300"]).spawn().unwrap();
    wait_until("it writes", || folder.names().len() > 1);
    folder.command("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!((child.wait().unwrap().signal(), folder.names()), (Some(2), vec!["in.bmp".into()]));
}

#[test]
fn replacing_a_file_that_has_an_inputs_new_name_is_warned_of() {
    let folder = Folder::new();
    folder.save("a.bmp", &gradient(8, 6));
    let run = || folder.run("apply a.bmp turn90 --into out --format png").succeeds().err;
    assert_eq!(run(), "");
    assert!(run().contains("a.png is there already"));
}
