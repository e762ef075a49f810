//! What other programs put in their files is shown right, or named in a warning.

use shearpaint::{Dropped, Rgba, open_bytes};

use super::files::*;
use crate::support::*;

/// A file of 4 × 4 px whose elements may use a white, a red and a blue square of that size.
fn squares(elements: &str) -> Vec<u8> {
    let colours = ["white", "red", "blue"].into_iter().filter(|colour| elements.contains(colour));
    let squares: Vec<_> = colours.map(|colour| (colour, flat(4, 4, colour))).collect();
    ora(4, 4, elements, &squares.iter().map(|(name, square)| (*name, square)).collect::<Vec<_>>())
}

fn png_of_16_bits() -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.write_header().unwrap().write_image_data(&[1, 2]).unwrap();
    file
}

/// The warnings of saving `file` as another OpenRaster file, and the layers of that.
fn saved_again(file: &[u8]) -> (String, Vec<FoundLayer>) {
    let folder = Folder::new();
    folder.write("in.ora", file);
    (folder.convert("in.ora", "out.ora").err, layers_in(&folder.read("out.ora")))
}

#[test]
fn one_plain_layer_is_a_flat_picture_and_no_layer_a_clear_one() {
    for (elements, colour) in [("<layer src='red'/>", "red"), ("", "transparent")] {
        let opened = open_bytes(&squares(elements)).unwrap();
        assert_eq!((opened.picture, opened.dropped), (flat(4, 4, colour), Vec::new()));
    }
}

#[test]
fn a_layer_may_lie_anywhere_and_only_paint_outside_the_canvas_is_a_loss() {
    let file =
        squares("<layer src='blue' x='99999999999'/><layer src='red' x='-3' y='-2'/><layer src='white'/>");
    let opened = open_bytes(&file).unwrap();
    let red = opened.picture.pixels().iter().enumerate().filter(|(_, pixel)| **pixel != Rgba::WHITE);
    assert_eq!(red.map(|(index, _)| index).collect::<Vec<_>>(), [0, 4]);
    assert_eq!(opened.dropped, [Dropped::Layers, Dropped::OutsideCanvas]);
    let clear = ora(4, 4, "<layer src='a' x='-9' y='-9'/>", &[("a", &flat(64, 64, "transparent"))]);
    assert_eq!(open_bytes(&clear).unwrap().dropped, []);
}

#[test]
fn groups_are_flattened_as_groups_and_dissolved_with_a_warning() {
    let both = "<layer src='blue'/><layer src='red'/>";
    let multiplied = "<layer src='blue' composite-op='svg:multiply'/>";
    for (attributes, inside, colour, looks_different) in [
        ("", both, "blue", false),
        ("visibility='hidden'", both, "red", false),
        ("x='4'", both, "blue", false),
        ("opacity='0.2'", "<stack><layer src='blue'/></stack>", "#cc0033", false),
        ("opacity='0.2'", "<layer src='blue'/><layer src='white'/>", "#cc0033", true),
        ("composite-op='svg:screen'", "<layer src='blue'/>", "magenta", false),
        ("isolation='auto'", multiplied, "black", false),
        ("isolation='isolate'", multiplied, "blue", true),
    ] {
        let file = squares(&format!("<stack {attributes}>{inside}</stack><layer src='red'/>"));
        assert_eq!(open_bytes(&file).unwrap().picture, flat(4, 4, colour), "{attributes}");
        let (warnings, layers) = saved_again(&file);
        assert!(warnings.contains("groups of layers were dissolved"), "{warnings}");
        assert_eq!(warnings.contains("look different"), looks_different, "{attributes}");
        assert_eq!(layers.len(), 1 + inside.matches("<layer").count());
    }
}

#[test]
fn what_cannot_be_kept_is_named() {
    let deep = png_of_16_bits();
    let svg = b"<svg xmlns='http://www.w3.org/2000/svg' width='4' height='4'/>";
    let red = png(&flat(4, 4, "red"));
    for (element, other, words, count) in [
        ("<text>Hello</text>", &[][..], "text, vector or filter", 1),
        ("<layer src='other'/>", &svg[..], "text, vector or filter", 1),
        ("<layer src='other'/>", &deep, "16-bit", 2),
        ("<layer src='other' composite-op='krita:dissolve'/>", &red, "blend mode", 2),
        ("<layer src='other' edit-locked='true'/>", &red, "locks", 2),
        ("<layer src='other' colour-label='3'/>", &red, "another program", 2),
        ("", b"brush strokes", "another program", 1),
    ] {
        let file =
            ora_of_entries(4, 4, &format!("{element}<layer src='red'/>"), &[("red", &red), ("other", other)]);
        let (warnings, layers) = saved_again(&file);
        assert!(warnings.contains(words), "{element}: {warnings}");
        assert_eq!(layers.len(), count, "{element}");
    }
    let folder = Folder::new();
    folder.write("in.ora", squares("<text>Hello</text><layer src='red'/>"));
    folder.run("apply in.ora in.ora turn90").fails(1, &["cannot replace", "text"]);
}

#[test]
fn a_colour_profile_is_taken_from_any_png_and_written_to_all() {
    let with_profile = |profile: moxcms::ColorProfile| {
        let mut info = png::Info::with_size(1, 1);
        info.icc_profile = Some(profile.encode().unwrap().into());
        info.color_type = png::ColorType::Rgb;
        let mut file = Vec::new();
        png::Encoder::with_info(&mut file, info)
            .unwrap()
            .write_header()
            .unwrap()
            .write_image_data(&[9; 3])
            .unwrap();
        file
    };
    let profile_of = |file: Vec<u8>| {
        png::Decoder::new(std::io::Cursor::new(file))
            .read_info()
            .unwrap()
            .info()
            .icc_profile
            .as_deref()
            .map(Vec::from)
    };
    let wide = with_profile(moxcms::ColorProfile::new_display_p3());
    let other = with_profile(moxcms::ColorProfile::new_adobe_rgb());
    let plain = png(&flat(1, 1, "red"));
    let folder = Folder::new();
    for (pngs, differ) in [
        ([&wide, &wide, &wide], false),
        ([&plain, &wide, &plain], false),
        ([&plain, &plain, &wide], false),
        ([&wide, &other, &wide], true),
    ] {
        let entries = [("low", &pngs[0][..]), ("high", pngs[1]), ("mergedimage.png", pngs[2])];
        folder.write("in.ora", ora_of_entries(1, 1, "<layer src='high'/><layer src='low'/>", &entries));
        assert_eq!(folder.convert("in.ora", "out.ora").err.contains("colour profiles"), differ);
        for name in ["data/layer0.png", "data/layer1.png", "mergedimage.png"] {
            assert_eq!(profile_of(entry(&folder.read("out.ora"), name)), profile_of(wide.clone()));
        }
    }
}

#[test]
fn paint_outside_the_canvas_is_not_cut_off_in_place() {
    let folder = Folder::new();
    let file = squares("<layer src='red' x='2'/><layer src='white'/>");
    folder.write("off.ora", &file);
    folder.run("rotate off.ora off.ora --angle 90").fails(1, &["cannot replace", "outside the canvas"]);
    assert_eq!(folder.read("off.ora"), file);
}

#[test]
fn the_outermost_stack_is_a_group_if_it_has_a_style() {
    for (attributes, alpha, is_group) in [
        ("name='root' opacity='1' visibility='visible' composite-op='svg:src-over'", 255, false),
        ("opacity='0.2'", 51, true),
        ("visibility='hidden'", 0, true),
        ("composite-op='svg:multiply'", 255, true),
    ] {
        let stack = stack(4, 4, "<layer src='red'/>").replace("<stack>", &format!("<stack {attributes}>"));
        let entries = [("stack.xml", stack.as_bytes()), ("red", &png(&flat(4, 4, "red")))];
        let file = zip_of(&entries, zip::CompressionMethod::Stored);
        let is_warned_of = saved_again(&file).0.contains("groups of layers were dissolved");
        let found = (open_bytes(&file).unwrap().picture.pixels()[0].a, is_warned_of);
        assert_eq!(found, (alpha, is_group), "{attributes}");
    }
}

#[test]
fn a_layer_whose_signature_is_damaged_is_named_as_damage() {
    let folder = Folder::new();
    for (name, damaged_bytes) in [("arm", 2), ("arm.png", 20)] {
        let mut damaged = png(&flat(4, 4, "red"));
        damaged[..damaged_bytes].fill(0);
        folder.write("in.ora", ora_of_entries(4, 4, &format!("<layer src='{name}'/>"), &[(name, &damaged)]));
        folder.run("apply in.ora out.ora turn90").fails(1, &[name, "does not begin as a PNG"]);
    }
}
