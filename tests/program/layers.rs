//! OpenRaster files, opened, turned and saved. The files are put together and taken apart here, with no help
//! from the program's own reader and writer.

pub mod files;
mod limits;
mod opening;
mod others;

use shearpaint::{Picture, Recipe, Rgba, Size};

use crate::made;
use crate::support::*;
use files::*;

fn turned(picture: &Picture, recipe: &str, background: Rgba) -> Picture {
    recipe.parse::<Recipe>().unwrap().apply(picture, background).unwrap()
}

#[test]
fn a_recipe_turns_every_layer_and_keeps_its_style() {
    let folder = Folder::new();
    folder.write("in.ora", drawing());
    let before = layers_in(&drawing());
    for (recipe, options) in [("turn90", "--lossless"), ("H20;V-10", "--background red")] {
        let ran = folder.run(&format!("apply in.ora out.ora {recipe} {options}")).succeeds();
        assert_eq!(ran.err, "");
        let after = layers_in(&folder.read("out.ora"));
        assert_eq!(after.len(), 4);
        for (index, (before, after)) in before.iter().zip(&after).enumerate() {
            let corners = if index == 0 { "red".parse().unwrap() } else { Rgba::TRANSPARENT };
            assert_eq!(after.picture, turned(&before.picture, recipe, corners), "{}", before.style);
            assert_eq!(after.style, before.style);
        }
    }
}

#[test]
fn every_method_turns_each_layer_as_it_would_turn_it_alone() {
    let folder = Folder::new();
    folder.write("in.ora", drawing());
    folder.save("arm.png", &layers_in(&drawing())[1].picture);
    for options in
        ["", "--method pixel --canvas inside", "--method paint", "--method sprite --canvas keep --pivot 9,7"]
    {
        folder.run(&format!("rotate in.ora out.ora --angle 25 {options}")).succeeds();
        folder.run(&format!("rotate arm.png out.png --angle 25 {options}")).succeeds();
        assert_eq!(layers_in(&folder.read("out.ora"))[1].picture, folder.picture("out.png"), "{options}");
    }
}

#[test]
fn what_suits_the_picture_is_decided_once_for_all_layers() {
    // Alone, the square would be taken for pixel art.
    let layers = "<layer src='square.png' x='4' y='4'/><layer src='photo.png'/>";
    let file =
        ora(60, 40, layers, &[("square.png", &flat(6, 6, "red")), ("photo.png", &noise(60, 40, false))]);
    let folder = Folder::new();
    folder.write("in.ora", &file);
    folder.save("square.png", &layers_in(&file)[1].picture);
    for [command, options] in [["rotate", "--angle 30 --method auto"], ["apply", "resize180x120"]] {
        let is_soft = |picture: &Picture| picture.pixels().iter().any(|pixel| !matches!(pixel.a, 0 | 255));
        folder.run(&format!("{command} in.ora out.ora {options}")).succeeds();
        folder.run(&format!("{command} square.png out.png {options}")).succeeds();
        assert!(
            is_soft(&layers_in(&folder.read("out.ora"))[1].picture) && !is_soft(&folder.picture("out.png"))
        );
    }
}

#[test]
fn straightening_turns_every_layer_by_the_tilt_of_the_whole() {
    let lines = |x: u32, y: u32| {
        let is_ink =
            (40..560).contains(&x) && (40..400).contains(&y) && y % 24 < 9 && (x + y / 24 * 5) % 13 < 8;
        if is_ink { Rgba::BLACK } else { Rgba::TRANSPARENT }
    };
    let print =
        turned(&Picture::from_fn(Size::new(600, 440), lines).unwrap(), "H 4; V -4", Rgba::TRANSPARENT);
    let Size { width, height } = print.size();
    let layers = "<layer name='Print' src='print.png'/><layer name='Paper' src='paper.png'/>";
    let folder = Folder::new();
    folder.write(
        "in.ora",
        ora(width, height, layers, &[("print.png", &print), ("paper.png", &flat(width, height, "ivory"))]),
    );
    let angle = |name: &str| {
        let ran = folder.run(&format!("measure {name} --json")).succeeds();
        serde_json::from_str::<serde_json::Value>(&ran.out).unwrap()["angle"].as_f64().unwrap()
    };
    folder.run("straighten in.ora out.ora").succeeds();
    assert!((angle("in.ora") + 4.0).abs() < 0.2 && angle("out.ora").abs() < 0.2);
    let layers = layers_in(&folder.read("out.ora"));
    assert_eq!(layers[0].picture, flat(width, height, "ivory"));
    assert_eq!(layers[1].picture.pixels()[0], Rgba::TRANSPARENT);

    // With nothing to turn it is copied, or under `--strip` saved anew with its layers.
    folder.write(
        "plain.ora",
        ora(9, 9, "<layer src='a.png'/><layer src='a.png'/>", &[("a.png", &flat(9, 9, "red"))]),
    );
    folder.run("straighten plain.ora copy.ora").succeeds();
    assert_eq!(folder.read("copy.ora"), folder.read("plain.ora"));
    folder.run("straighten plain.ora copy.ora --strip").succeeds();
    assert_eq!(layers_in(&folder.read("copy.ora")).len(), 2);
}

#[test]
fn a_flat_format_gets_the_flattened_picture_and_a_warning() {
    let folder = Folder::new();
    folder.write("in.ora", drawing());
    for line in [
        "rotate in.ora out.jpg --angle 9",
        "straighten in.ora out.pdf",
        "replay in.ora out.gif --angle 30",
        "spin in.ora out.ora --frames 2 --columns 2",
        "apply in.ora out.png turn90",
    ] {
        let ran = folder.run(line).succeeds();
        assert!(ran.err.contains("layers were flattened") && ran.err.contains("hidden layers"), "{ran:?}");
    }
    assert_eq!(folder.picture("out.png"), turned(&folder.picture("in.ora"), "turn 90", Rgba::WHITE));
    folder.run("apply in.ora out.png turn90 --lossless").fails(1, &["would lose the file's layers"]);
    folder.run("apply in.ora in.ora turn90 --format png").fails(1, &["would lose the file's layers"]);
    assert_eq!(folder.read("in.ora"), drawing());
}

#[test]
fn layers_go_through_pipes_and_batches() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("in")).unwrap();
    folder.write("in/drawing.ora", drawing());
    folder.save("in/flat.png", &gradient(8, 6));
    folder.run("rotate in --angle 90 --into out --format ora").succeeds();
    let counts = ["out/drawing.ora", "out/flat.ora"].map(|name| layers_in(&folder.read(name)).len());
    assert_eq!(counts, [4, 1]);
    let (ran, piped) = folder.pipe("rotate - - --angle 90 --format ora", &drawing());
    ran.succeeds();
    assert_eq!(piped, folder.read("out/drawing.ora"));
}

#[test]
fn a_saved_file_is_laid_out_as_the_specification_asks() {
    let folder = Folder::new();
    folder.write("in.ora", drawing());
    folder.run("apply in.ora out.ora stretch500;stretch200").succeeds();
    let file = folder.read("out.ora");
    // The first entry is stored, and has no extra field.
    assert_eq!((&file[8..10], &file[28..54]), (&[0, 0][..], &b"\0\0mimetypeimage/openraster"[..]));
    assert_eq!(picture_in(&file, "mergedimage.png"), folder.picture("out.ora"));
    assert_eq!(picture_in(&file, "Thumbnails/thumbnail.png").size(), Size::new(256, 192));
    assert_eq!(picture_in(&file, "data/layer1.png").size(), Size::new(120, 50));
    let stack = String::from_utf8(entry(&file, "stack.xml")).unwrap();
    assert!(stack.contains(r#"w="400" h="300" xres="300" yres="300""#), "{stack}");
}

#[test]
fn a_flat_picture_keeps_its_pixels_and_its_notes_on_the_way_through() {
    let folder = Folder::new();
    folder.write("photo.jpg", made::photo_with_notes());
    folder.convert("photo.jpg", "direct.png");
    for [from, to] in [["photo.jpg", "photo.ora"], ["photo.ora", "through.png"]] {
        assert_eq!(folder.convert(from, to).err, "");
    }
    assert_eq!(folder.read("through.png"), folder.read("direct.png"));
    folder.run("apply photo.ora bare.ora turn0 --strip").succeeds();
    let has_exif = |name: &str| memchr::memmem::find(&folder.read(name), b"eXIf").is_some();
    assert!(has_exif("photo.ora") && !has_exif("bare.ora"));
}

#[test]
fn names_are_kept_whatever_they_hold() {
    let names = "<layer name='&lt;é &amp; \"写&apos;&#10;&#9; ]]>' src='a.png'/><layer name='' src='a.png'/>\
        <layer name='bell\u{7}' src='a.png'/><layer src='a.png'/>";
    let folder = Folder::new();
    folder.write("in.ora", ora(2, 2, names, &[("a.png", &flat(2, 2, "red"))]));
    folder.convert("in.ora", "out.ora");
    let layers = layers_in(&folder.read("out.ora"));
    let names: Vec<_> = layers.iter().map(|layer| layer.style.split('|').next().unwrap()).collect();
    assert_eq!(names, ["Layer 1", "bell\u{fffd}", "", "<é & \"写'\n\t ]]>"]);
}

#[test]
fn stripping_warns_that_hidden_layers_stay() {
    let folder = Folder::new();
    folder.write("in.ora", drawing());
    for (rest, warns) in
        [("out.ora turn90", true), ("out.ora turn90 --lossless", true), ("out.png turn90", false)]
    {
        let ran = folder.run(&format!("apply in.ora {rest} --strip")).succeeds();
        assert_eq!(ran.err.contains("hidden layers are still in it"), warns, "{ran:?}");
    }
}
