//! What the first release promised. Its figures and checksums come from that release's own build, and
//! must never be changed to suit a later one. Its settings and recovery copies are tested with the editor.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::PathBuf;
use std::process::ExitCode;
use std::str::FromStr;

use serde_json::{Value, json};
use shearpaint::*;

use crate::support::*;

/// It is the compiler that checks the signatures and the traits.
#[test]
fn the_library_keeps_its_interface() {
    fn shared<T: Send + Sync + Unpin + Debug + 'static>() {}
    fn value<T: Copy + Eq + Send + Sync + Debug>() {}
    fn text<T: FromStr<Err = ParseError> + Display>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn owned<T: Clone + PartialEq + Default>() {}
    fn key<T: Hash + Display>() {}
    let _ = [
        shared::<Picture>,
        shared::<Opened>,
        shared::<Metadata>,
        shared::<Recipe>,
        shared::<Rotation>,
        shared::<SaveOptions>,
    ];
    let _ = [
        value::<Rgba>,
        value::<Size>,
        value::<Method>,
        value::<Canvas>,
        value::<Supersample>,
        value::<Shears>,
        value::<ShearCount>,
        value::<Quality>,
        value::<Dropped>,
    ];
    let _ = [
        text::<Rgba>,
        text::<Angle>,
        text::<Recipe>,
        error::<Error>,
        error::<ParseError>,
        error::<FileError>,
    ];
    let _ = [
        owned::<Angle>,
        owned::<Recipe>,
        owned::<Rotation>,
        owned::<Metadata>,
        owned::<Quality>,
        key::<Size>,
        key::<Rgba>,
    ];

    type Drawn = Result<Picture, Error>;
    let _: fn() -> ExitCode = run;
    let _: fn(PathBuf) -> Result<Opened, FileError> = open;
    let _: fn(PathBuf, &Picture, &Metadata, &SaveOptions) -> Result<(), FileError> = save;
    let _: fn(Size, Rgba) -> Drawn = Picture::filled;
    let _: Drawn = Picture::from_fn(Size::new(1, 1), |_: u32, _: u32| Rgba::BLACK);
    let _: fn(&Picture) -> Size = Picture::size;
    let _: fn(&Picture) -> &[Rgba] = Picture::pixels;
    let _: fn(&mut Picture) -> &mut [Rgba] = Picture::pixels_mut;
    let _: fn(f64) -> Option<Angle> = Angle::from_degrees;
    let _: fn(Angle) -> f64 = Angle::degrees;
    let _: fn(u8) -> Option<Quality> = Quality::new;
    let _: fn(u8) -> Option<ShearCount> = ShearCount::new;
    let _: fn(&Recipe, &Picture, Rgba) -> Drawn = Recipe::apply;
    let _: fn(&Recipe, Angle) -> f64 = Recipe::drift;
    let _: fn(Rotation, Shears) -> Result<Rotation, ParseError> = Rotation::shears;
    let _: fn(&Rotation, Option<Size>) -> Recipe = Rotation::recipe;
    let _: fn(&Rotation, &Picture, Rgba) -> Drawn = Rotation::apply;
    let _ = |Opened { picture, metadata, dropped, .. }| -> (Picture, Metadata, Vec<Dropped>) {
        (picture, metadata, dropped)
    };
    let _ = (
        Shears::Classic,
        Shears::AtMost,
        Error::Empty,
        Error::Cancelled,
        Error::OutOfMemory { bytes: 0_u64 },
    );

    let usual = Rotation::new(Angle::default());
    assert_eq!(
        usual
            .method(Method::Smooth)
            .canvas(Canvas::Expand)
            .supersample(Supersample::Off)
            .shears(Shears::Fewest),
        Ok(usual)
    );
    let SaveOptions { quality, background, .. } = SaveOptions::default();
    assert_eq!((Some(quality), background), (Quality::new(90), Rgba { r: 255, g: 255, b: 255, a: 255 }));
    assert_eq!([Rgba::BLACK, Rgba::TRANSPARENT], [Rgba::new(0, 0, 0, 255), Rgba::new(0, 0, 0, 0)]);
    assert_eq!((Size::MAX_SIDE, Size::MAX_PIXELS), (100_000, 500_000_000));
    assert_eq!(
        Picture::filled(Size { width: 100_001, height: 1 }, Rgba::WHITE),
        Err(Error::TooLarge { width: 100_001, height: 1 })
    );
    // A program may have stored them as numbers.
    assert_eq!([Method::Smooth as u8, Method::Pixel as u8, Method::Paint as u8], [0, 1, 2]);
    assert_eq!([Canvas::Expand as u8, Canvas::Keep as u8, Canvas::Inside as u8], [0, 1, 2]);
    assert_eq!([Supersample::X2 as u8, Supersample::X4 as u8, Supersample::X5 as u8], [1, 2, 3]);
    assert_eq!(
        [Dropped::Frames, Dropped::Pages, Dropped::Sizes, Dropped::Depth, Dropped::Cmyk].map(|it| it as u8),
        [0, 1, 2, 3, 4]
    );
}

#[test]
fn paint_pixel_and_apply_keep_their_pixels() {
    let folder = Folder::new();
    let pixel = |x: u32, y: u32| {
        let alpha = if x < 40 { 255 } else { 1 + x * y * 5 % 255 };
        Rgba::new((x * 7 + y * 3) as u8, (x * y) as u8, (x * x + y * 11) as u8, alpha as u8)
    };
    folder.save("in.png", &Picture::from_fn(Size::new(67, 41), pixel).unwrap());
    for (command, options, width, height, checksum) in [
        ("rotate", "--angle 30 --method paint", 79, 70, 0xfa34dfc7),
        (
            "rotate",
            "--angle -117.5 --method paint --shears 6 --canvas keep --background navy",
            67,
            41,
            0xf81deb3b,
        ),
        ("rotate", "--angle 45 --method paint --classic --canvas inside", 28, 29, 0x11bd3a6b),
        ("rotate", "--angle 12 --method paint --shears 3 --supersample 400", 75, 56, 0x19a5b60c),
        ("rotate", "--angle 30 --method pixel", 77, 69, 0x67ae1d62),
        ("rotate", "--angle -200.25 --method pixel --canvas inside", 59, 21, 0x88affc68),
        (
            "rotate",
            "--angle 44 --method pixel --supersample 200 --canvas keep --background #ff000080",
            67,
            41,
            0xddaaee00,
        ),
        ("apply", "H15;V-27;H15", 99, 80, 0x7ded8bf8),
        ("apply", "stretch150,37;turn270;flipH --background white", 15, 101, 0x1d3d496f),
        ("apply", "stretch33,410hard;V45;flipV;H-89", 10793, 189, 0x83094a0d),
    ] {
        folder.run(&format!("{command} in.png out.png {options}")).succeeds();
        let result = folder.picture("out.png");
        assert_eq!(
            (result.size(), crc32fast::hash(bytemuck::cast_slice(result.pixels()))),
            (Size::new(width, height), checksum),
            "{options}"
        );
    }
}

#[test]
fn plan_keeps_its_fields_and_recipes() {
    for (options, promised) in [
        (
            "30 --size 800x600",
            json!({
                "angle": 30.003407934703226, "corner_drift": 0.05519905286783874, "drift": 0.1189593626687486,
                "final_size": [992, 921], "largest_canvas": [1250, 1081], "recipe": "H 15; V -17; V -11; H 15", "skews": 4,
            }),
        ),
        (
            "-135.5 --supersample 400 --shears 5",
            json!({
                "angle": -135.5015776154692, "drift": 0.28792138590768157, "skews": 5,
                "recipe": "turn 180; stretch 400 400; H 15; V -22; V -9; H 27; V -11; stretch 25 25",
            }),
        ),
        (
            "45 --classic",
            json!({ "angle": 45.35317269722227, "drift": 17.45428819141142, "recipe": "H 23; V -35; H 23", "skews": 3 }),
        ),
    ] {
        let printed: Value =
            serde_json::from_str(&Folder::new().run(&format!("plan {options} --json")).succeeds().out)
                .unwrap();
        for (field, value) in promised.as_object().unwrap() {
            let near =
                value.as_f64().zip(printed[field].as_f64()).is_some_and(|(a, b)| (a - b).abs() < 1e-12);
            assert!(near || printed[field] == *value, "{field} of {printed}");
        }
    }
}

#[test]
fn flags_keep_their_names_and_exit_statuses_their_meanings() {
    let folder = Folder::new();
    folder.save("in.png", &gradient(12, 9));
    for (line, status) in [
        ("--version", 0),
        ("rotate --angle -3 in.png --timings out.jpg --quality 70 --method SMOOTH --background #abc", 0),
        ("apply in.png out.jpg turn0 --quality 1", 0),
        ("replay in.png out.gif --angle 30 --classic --supersample 500 --canvas keep --timings", 0),
        ("replay in.png step.png --angle 30 --method pixel", 0),
        ("rotate missing.png out.png --angle 3", 1),
        ("rotate in.png missing/out.png --angle 3", 1),
        ("plan 30 --size 100001x1", 1),
        ("rotate in.png --angle 3", 2),
        ("rotate in.png out.png", 2),
        ("rotate in.png out.xyz --angle 3", 2),
        ("rotate in.png out.png --angle 3 --classic", 2),
        ("apply in.png out.png", 2),
        ("apply in.png out.png H90", 2),
        ("plan 179 --classic", 2),
        ("plan 30 --shears 7", 2),
    ] {
        assert_eq!(folder.run(line).status, Some(status), "{line}");
    }
}
