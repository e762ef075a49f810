//! `plan`, `rotate`, `apply` and `replay`, and what all subcommands say when they fail.

mod depth;
mod lossless;
mod pipes;
mod spins;

use shearpaint::{
    Canvas, Dropped, Method, Picture, Recipe, Rgba, Rotation, ShearCount, Shears, Size, Supersample,
};

use crate::support::*;

fn json(line: &str) -> serde_json::Value {
    serde_json::from_str(&Folder::new().run(line).succeeds().out).unwrap()
}

#[test]
fn plan_gives_json_for_an_angle_as_it_is_typed() {
    for angle in ["-30", "−30°", "-30,0"] {
        let plan = json(&format!("plan {angle} --json --classic"));
        assert_eq!(plan["recipe"], "H -15; V 27; H -15");
        assert!(
            (plan["drift"].as_f64().unwrap() - 10.21).abs() < 0.005
                && (plan["angle"].as_f64().unwrap() + 30.26).abs() < 0.05,
            "{plan}"
        );
    }
    let plan = json("plan --json --size 4000x3000 --supersample 400 210");
    assert_eq!(plan["recipe"], "turn 180; stretch 400 400; H 15; V -17; V -11; H 15; stretch 25 25");
    assert!(
        (plan["angle"].as_f64().unwrap() - 210.0).abs() < 0.01
            && plan["corner_drift"].as_f64().unwrap() < 0.5
            && (0.14..0.3).contains(&plan["pixel_error"].as_f64().unwrap()),
        "{plan}"
    );
}

#[test]
fn plan_gives_numbered_instructions_and_warns_about_a_steep_classic() {
    let ran = Folder::new().run("plan 60 --classic").succeeds();
    assert!(
        ran.out.contains("\n2. Open Stretch and Skew (Ctrl+W). Under Skew, set Vertical to -41.")
            && ran.out.contains("\n4. Crop")
    );
    assert!(ran.err.starts_with("warning:") && ran.err.contains("canvas gets large"));
}

#[test]
fn rotate_and_apply_do_what_the_library_does() {
    let folder = Folder::new();
    let picture = noise(31, 20, true);
    folder.save("in.png", &picture);
    let rotation = Rotation::new("-22.5".parse().unwrap());
    let five = Shears::AtMost(ShearCount::new(5).unwrap());
    for (options, rotation, background) in [
        ("", rotation, "transparent"),
        (
            "--method pixel --canvas keep --background teal",
            rotation.method(Method::Pixel).canvas(Canvas::Keep),
            "#008080",
        ),
        (
            "--method paint --shears 5 --supersample 200 --canvas inside --background #f008",
            rotation
                .method(Method::Paint)
                .supersample(Supersample::X2)
                .canvas(Canvas::Inside)
                .shears(five)
                .unwrap(),
            "#ff000088",
        ),
    ] {
        assert_eq!(folder.run(&format!("rotate in.png out.png --angle -22.5 {options}")).succeeds().err, "");
        assert_eq!(folder.picture("out.png"), rotation.apply(&picture, background.parse().unwrap()).unwrap());
    }
    folder.run("apply in.png in.png H15;flipV --background white").succeeds();
    assert_eq!(
        folder.picture("in.png"),
        "H 15; flip V".parse::<Recipe>().unwrap().apply(&picture, Rgba::WHITE).unwrap()
    );
}

#[test]
fn keep_date_gives_every_output_the_time_that_its_input_had() {
    let folder = Folder::new();
    let date = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    folder.save("in.jpg", &gradient(32, 16));
    std::fs::File::options().write(true).open(folder.path("in.jpg")).unwrap().set_modified(date).unwrap();
    let modified = |name| folder.path(name).metadata().unwrap().modified().unwrap();
    for (line, output) in [
        ("rotate in.jpg a.png --angle 5", "a.png"),
        ("apply in.jpg turn90 --into out --quality keep", "out/in.jpg"),
        ("straighten in.jpg copy.jpg", "copy.jpg"),
        ("replay in.jpg b.gif --angle 90", "b.gif"),
        ("spin in.jpg c.gif --frames 2", "c.gif"),
        ("replay in.jpg step.png --angle 90", "step-01.png"),
        ("apply in.jpg in.jpg flipH", "in.jpg"),
    ] {
        folder.run(&format!("{line} --keep-date")).succeeds();
        assert_eq!(modified(output), date, "{line}");
    }
    folder.run("apply in.jpg in.jpg flipH").succeeds();
    assert!(modified("in.jpg") > date);
    folder.run("apply - a.png turn0 --keep-date").fails(2, &["--keep-date"]);
}

#[test]
fn the_pivot_stays_where_it_is_for_every_method_however_it_is_typed() {
    let folder = Folder::new();
    let is_marked = |x: u32, y: u32| x.abs_diff(12) <= 2 && y.abs_diff(30) <= 2;
    let pixel = |x, y| if is_marked(x, y) { Rgba::BLACK } else { Rgba::WHITE };
    folder.save("in.png", &Picture::from_fn(Size::new(64, 45), pixel).unwrap());
    for (method, pivot) in [
        ("smooth", "--pivot 12,30"),
        ("pixel", "--pivot 12, 30"),
        ("paint", "--pivot=12 , 30"),
        ("sprite", "--pivot 12 30"),
        ("auto", "--pivot (12.0;30px)"),
    ] {
        let line = format!(
            "rotate {pivot} in.png out.png --angle 125 --method {method} --canvas keep --background white"
        );
        assert_eq!(folder.run(&line).succeeds().err, "");
        let turned = folder.picture("out.png");
        let darkness = || turned.pixels().iter().map(|pixel| f64::from(255 - pixel.g));
        let mean = |place: fn(u32) -> u32| {
            (0..).zip(darkness()).map(|(index, dark)| f64::from(place(index)) * dark).sum::<f64>()
                / darkness().sum::<f64>()
        };
        let miss = (mean(|index| index % 64) - 12.0).hypot(mean(|index| index / 64) - 30.0);
        assert!(miss < 0.75, "{method} misses by {miss}");
    }
    let outside = folder.run("rotate in.png out.png --angle 5 --pivot -3.5,-4").succeeds();
    assert!(outside.err.contains("only with --canvas keep"));
    folder.run("rotate in.png out.png --angle 5 --pivot 12").fails(2, &["--pivot", "12"]);

    folder.run("replay in.png step.png --angle 30 --classic --canvas keep --pivot 12,30").succeeds();
    folder
        .run("rotate in.png out.png --angle 30 --classic --canvas keep --pivot 12,30 --method paint")
        .succeeds();
    assert_eq!(folder.picture("step-04.png"), folder.picture("out.png"));
}

#[test]
fn timings_are_one_line_of_three_phases() {
    let folder = Folder::new();
    folder.save("in.png", &noise(9, 9, false));
    let line = folder.run("rotate in.png out.jpg --angle 5 --timings").succeeds().err;
    assert_eq!(line.replace(|c: char| c.is_ascii_digit(), ""), "decode . ms, transform . ms, encode . ms\n");
}

#[test]
fn replay_writes_an_animation_fit_for_sharing_or_numbered_steps() {
    let folder = Folder::new();
    folder.save("in.png", &gradient(1500, 1000));
    folder.run("replay in.png out.gif --angle 30 --classic").succeeds();
    let mut gif = gif::Decoder::new(std::fs::File::open(folder.path("out.gif")).unwrap()).unwrap();
    let (width, height) = (usize::from(gif.width()), usize::from(gif.height()));
    assert!((400..=640).contains(&width) && height <= 520);
    let mut captions = Vec::new();
    let mut stages = Vec::new();
    while let Some(frame) = gif.read_next_frame().unwrap() {
        let (stage, caption) = frame.buffer.split_at(width * (height - 44));
        captions.push(caption.to_vec());
        stages.push(stage.to_vec());
    }
    captions.dedup();
    stages.dedup();
    assert!(
        captions.len() == 5 && stages.len() > 40,
        "the original, three skews and the crop, each in motion"
    );
    folder.run("replay in.png plain.gif --angle 30 --classic --no-guides").succeeds();
    let has_guides = |name: &str| {
        let mut gif = gif::Decoder::new(std::fs::File::open(folder.path(name)).unwrap()).unwrap();
        let guide = gif.global_palette().unwrap().chunks(3).position(|colour| colour == [0xff, 0xc2, 0x33]);
        std::iter::from_fn(|| {
            gif.read_next_frame()
                .unwrap()
                .map(|frame| frame.buffer.iter().any(|&index| Some(index.into()) == guide))
        })
        .any(|found| found)
    };
    assert!(has_guides("out.gif") && !has_guides("plain.gif"));
    assert_eq!(folder.open("out.gif").dropped, [Dropped::Frames]);

    folder.save("in.png", &gradient(30, 20));
    folder.run("replay in.png step.png --angle 30 --classic").succeeds();
    folder.run("rotate in.png whole.png --angle 30 --classic --method paint").succeeds();
    assert_eq!(
        (folder.picture("step-01.png").size(), folder.picture("step-04.png")),
        (Size::new(35, 20), folder.picture("whole.png"))
    );
}

#[test]
fn wrong_usage_is_status_2_and_one_line_that_names_the_value() {
    let folder = Folder::new();
    folder.save("in.png", &noise(9, 9, false));
    for (line, word) in [
        ("plan thirty", "thirty"),
        ("plan NaN", "NaN"),
        ("plan", "ANGLE"),
        ("plan 179 --classic", "178"),
        ("plan 30 --shears 7", "7"),
        ("plan 30 --shears 4 --classic", "--classic"),
        ("plan 30 --supersample 300", "300"),
        ("plan 30 --size 0x5", "0x5"),
        ("rotate in.png out.png", "--angle"),
        ("rotate in.png out.png --angle 3 --background blurple", "blurple"),
        ("rotate in.png out.png --angle 3 --shears 4", "--method paint"),
        ("rotate in.png out.png --angle 3 --supersample 400", "--supersample"),
        ("rotate in.png out.jpg --angle 3 --quality 0", "--quality"),
        ("rotate in.png out.xyz --angle 3", "out.xyz"),
        ("apply in.png out.png H15;V90", "step 2"),
        ("replay in.png out.jpg --angle 3", "out.jpg"),
    ] {
        folder.run(line).fails(2, &[word]);
    }
    assert_eq!(folder.names(), ["in.png"]);
}

#[test]
fn bad_input_is_status_1_and_leaves_the_output_as_it_was() {
    let folder = Folder::new();
    folder.save("long.png", &flat(30_000, 1, "red"));
    folder.write("nothing.png", "");
    folder.write("words.png", "These are not pixels.");
    folder.write("short.png", &folder.read("long.png")[..60]);
    folder.write("out.png", "precious");
    for (input, cause) in [
        ("missing.png", "no such file"),
        ("nothing.png", "is empty"),
        ("words.png", "not a picture"),
        ("short.png", "cut short"),
        ("long.png", "30000×30000 px, and the limit is 500 megapixels"),
    ] {
        folder.run(&format!("apply {input} out.png V45")).fails(1, &[input, cause]);
    }
    assert_eq!(folder.read("out.png"), b"precious");
}

#[test]
fn every_help_has_examples() {
    for command in ["", "plan", "rotate", "apply", "replay", "spin", "straighten", "measure"] {
        assert!(
            Folder::new()
                .run(&format!("{command} --help"))
                .succeeds()
                .out
                .contains(&format!("Examples:\n  shearpaint {command}"))
        );
    }
}

#[cfg(all(target_os = "linux", feature = "gui"))]
#[test]
fn with_no_display_it_says_what_is_missing_and_what_works() {
    Folder::new().run("").fails(1, &["no display", "DISPLAY", "rotate"]);
}

#[cfg(not(feature = "gui"))]
#[test]
fn a_build_without_the_window_names_the_feature_that_it_needs() {
    Folder::new().run("").fails(1, &["`gui` feature"]);
}
