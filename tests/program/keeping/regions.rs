//! Notes that point at places in the picture follow them, or go.

use shearpaint::{Picture, Rgba, Size};

use super::noted::*;
use crate::made::{png, with_chunk};
use crate::support::*;

const MWG: &str = "xmlns:m='http://www.metadataworkinggroup.com/schemas/regions/' \
    xmlns:a='http://ns.adobe.com/xmp/sType/Area#' xmlns:d='http://ns.adobe.com/xap/1.0/sType/Dimensions#'";

/// The Metadata Working Group's regions for a picture of 192 × 128: each a name, and its area's fields.
fn mwg(regions: &[(&str, &str)]) -> String {
    let item = |(name, area): &(&str, &str)| {
        format!(
            "<rdf:li><rdf:Description m:Name='{name}'><m:Area {area} a:unit='normalized'/></rdf:Description></rdf:li>"
        )
    };
    format!(
        "<m:Regions {MWG} rdf:parseType='Resource'><m:AppliedToDimensions rdf:parseType='Resource'><d:w>192</d:w>\
         <d:h>128</d:h></m:AppliedToDimensions><m:RegionList><rdf:Bag>{}</rdf:Bag></m:RegionList></m:Regions>",
        regions.iter().map(item).collect::<String>()
    )
}

/// The same box marked in every way, on a photo with an EXIF orientation.
pub fn marked_photo(orientation: u16) -> Vec<u8> {
    let elements = [
        &mwg(&[("Ada", "a:x='0.7' a:y='0.625' a:w='0.15' a:h='0.28'")]),
        "<p:RegionInfo xmlns:p='http://ns.microsoft.com/photo/1.2/' rdf:parseType='Resource' \
         xmlns:i='http://ns.microsoft.com/photo/1.2/t/RegionInfo#' xmlns:r='http://ns.microsoft.com/photo/1.2/t/Region#'>\
         <i:Regions><rdf:Bag><rdf:li r:Rectangle='0.625, 0.485, 0.15, 0.28'/><rdf:li r:PersonDisplayName='Unplaced'/>\
         </rdf:Bag></i:Regions></p:RegionInfo>",
        "<e:ImageRegion xmlns:e='http://iptc.org/std/Iptc4xmpExt/2008-02-29/'><rdf:Bag><rdf:li rdf:parseType='Resource'>\
         <e:RegionBoundary e:rbShape='rectangle' e:rbUnit='pixel' e:rbX='120' e:rbY='62' e:rbW='29' e:rbH='36'/>\
         </rdf:li></rdf:Bag></e:ImageRegion>",
        "<f:SubjectLocation xmlns:f='http://ns.adobe.com/exif/1.0/'><rdf:Seq><rdf:li>134</rdf:li><rdf:li>80</rdf:li>\
         </rdf:Seq></f:SubjectLocation>",
    ];
    let subject = [shorts(37396, &[134, 80, 29, 36]), shorts(41492, &[134, 80])];
    photo(&[exif_segment(&[shorts(274, &[orientation])], &subject), xmp("", &elements.concat())])
}

/// The values of the named XMP properties, one after another.
fn listed(file: &[u8], names: &str) -> String {
    names.split(' ').flat_map(|name| xmp_values(file, name)).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_turned_right(file: &[u8]) {
    assert_eq!(listed(file, "x y w h"), "0.375 0.7 128 0.28 192 0.15");
    assert_eq!(listed(file, "Rectangle PersonDisplayName"), "0.235, 0.625, 0.28, 0.15 Unplaced");
    assert_eq!(listed(file, "rbX rbY rbW rbH SubjectLocation"), "30 120 36 29 47 134");
}

#[test]
fn faces_and_the_subject_turn_with_the_picture_in_every_format() {
    let folder = Folder::new();
    for extension in WITH_XMP {
        let name = carried_to(&folder, &marked_photo(1), extension);
        assert_eq!(folder.run(&format!("apply {name} {name} turn90")).succeeds().err, "");
        let file = folder.read(&name);
        assert_turned_right(&file);
        if WITH_EXIF.contains(&extension) {
            assert_eq!(Tags::of(&file).numbers(37396, 2), [47, 134, 36, 29], "{name}");
            assert_eq!(Tags::of(&file).numbers(41492, 2), [47, 134], "{name}");
        }
    }
}

#[test]
fn regions_follow_the_orientation_that_is_applied_on_opening() {
    let folder = Folder::new();
    let middles = [[134, 80], [57, 80], [57, 47], [134, 47], [80, 134], [47, 134], [47, 57], [80, 57]];
    for (orientation, middle) in (1..).zip(middles) {
        folder.write("in.jpg", marked_photo(orientation));
        assert_eq!(folder.convert("in.jpg", "out.jpg").err, "");
        assert_eq!(Tags::of(&folder.read("out.jpg")).numbers(41492, 2), middle, "{orientation}");
        if orientation == 6 {
            assert_turned_right(&folder.read("out.jpg"));
        }
    }
}

#[test]
fn a_face_stays_on_its_pixels_through_any_transform() {
    let folder = Folder::new();
    let is_face = |x, y| (108..132).contains(&x) && (40..56).contains(&y);
    let picture =
        Picture::from_fn(Size::new(192, 128), |x, y| if is_face(x, y) { Rgba::BLACK } else { Rgba::WHITE });
    let regions = packet("", &mwg(&[("Ada", "a:x='0.625' a:y='0.375' a:w='0.125' a:h='0.125'")]));
    let text = format!("XML:com.adobe.xmp\0\0\0\0\0{regions}");
    folder.write("in.png", with_chunk(png(&picture.unwrap(), |_| {}), b"iTXt", text.as_bytes()));
    for command in [
        "rotate in.png out.png --angle 30",
        "rotate in.png out.png --angle -100 --method pixel --canvas keep",
        "rotate in.png out.png --angle 10 --method paint --supersample 200 --canvas inside",
        "rotate in.png out.png --angle 45 --method sprite",
        "rotate in.png out.png --angle 20 --canvas keep --pivot 60,30",
        "apply in.png out.png H30;flipV;stretch150,50",
    ] {
        assert_eq!(folder.run(&format!("{command} --background white")).succeeds().err, "");
        let result = folder.picture("out.png");
        let width = result.size().width;
        let dark: Vec<u32> =
            (0..).zip(result.pixels()).filter(|(_, it)| it.r < 128).map(|(at, _)| at).collect();
        let columns: Vec<u32> = dark.iter().map(|at| at % width).collect();
        let rows: Vec<u32> = dark.iter().map(|at| at / width).collect();
        let number = |name| xmp_values(&folder.read("out.png"), name).last().unwrap().parse::<f64>().unwrap();
        for (places, side, centre, extent) in
            [(columns, width, "x", "w"), (rows, result.size().height, "y", "h")]
        {
            let start = f64::from(*places.iter().min().unwrap());
            let end = f64::from(*places.iter().max().unwrap() + 1);
            assert!(
                (number(centre) * f64::from(side) - (start + end) / 2.0).abs() < 1.5,
                "{command}: {centre}"
            );
            assert!((number(extent) * f64::from(side) - (end - start)).abs() < 3.0, "{command}: {extent}");
        }
    }
}

#[test]
fn circles_polygons_and_clipping_paths_follow_too() {
    let folder = Folder::new();
    let shapes = "<e:ImageRegion xmlns:e='http://iptc.org/std/Iptc4xmpExt/2008-02-29/'><rdf:Bag>\
        <rdf:li rdf:parseType='Resource'><e:RegionBoundary e:rbUnit='relative' e:rbX='0.25' e:rbY='0.5' e:rbRx='0.1'/></rdf:li>\
        <rdf:li rdf:parseType='Resource'><e:RegionBoundary rdf:parseType='Resource'><e:rbUnit>pixel</e:rbUnit>\
        <e:rbVertices><rdf:Seq><rdf:li e:rbX='10' e:rbY='20'/><rdf:li e:rbX='30' e:rbY='50'/></rdf:Seq></e:rbVertices>\
        </e:RegionBoundary></rdf:li></rdf:Bag></e:ImageRegion>";
    // A knot's three points are each a y and an x, here in 256ths of the picture's sides.
    let knot = |y: u8, x: u8| [&[0, 1][..], &[0, y, 0, 0, 0, x, 0, 0].repeat(3)].concat();
    let segments = [
        exif_segment(&[], &[shorts(37396, &[48, 64, 20])]),
        xmp("", shapes),
        photoshop(&[(2000, &knot(64, 32))]),
    ];
    folder.write("in.jpg", photo(&segments));
    assert_eq!(folder.run("apply in.jpg out.jpg turn90;stretch200,200").succeeds().err, "");
    let file = folder.read("out.jpg");
    assert_eq!(listed(&file, "rbX rbY rbRx"), "0.5 216 156 0.25 20 60 0.15");
    assert_eq!(Tags::of(&file).numbers(37396, 2), [127, 97, 40]);
    assert!(holds(&file, knot(32, 192)));
}

#[test]
fn someone_who_is_cropped_out_is_no_longer_named() {
    let folder = Folder::new();
    let regions = mwg(&[
        ("Ada", "a:x='0.5' a:y='0.5' a:w='0.1' a:h='0.1'"),
        ("Babbage", "a:x='0.05' a:y='0.05' a:w='0.1' a:h='0.1'"),
    ]);
    folder.write(
        "in.jpg",
        photo(&[exif_segment(&[text(270, "two")], &[shorts(41492, &[2, 2])]), xmp("", &regions)]),
    );
    let warnings = folder.run("rotate in.jpg out.jpg --angle 30 --canvas inside").succeeds().err;
    assert!(warnings.contains("faces"), "{warnings}");
    assert_eq!(listed(&folder.read("out.jpg"), "Name"), "Ada");
    assert_eq!(Tags::of(&folder.read("out.jpg")).place(41492), None);
}

#[test]
fn regions_are_not_saved_with_a_picture_that_moved_without_them() {
    let folder = Folder::new();
    let opened = folder.decode(&marked_photo(1));
    let names = |picture: &Picture, metadata| {
        shearpaint::save(folder.path("out.png"), picture, metadata, &Default::default()).unwrap();
        listed(&folder.read("out.png"), "Name")
    };
    let transposed = opened.metadata.transposed();
    assert_eq!(names(&flat(192, 128, "black"), &opened.metadata), "Ada");
    assert_eq!(names(&flat(100, 100, "black"), &opened.metadata), "");
    assert_eq!(names(&flat(192, 128, "black"), &transposed), "");
}

#[test]
fn panorama_and_map_tags_go_with_a_warning_only_when_the_pixels_move() {
    let folder = Folder::new();
    let panorama =
        xmp("xmlns:g='http://ns.google.com/photos/1.0/panorama/' g:ProjectionType='cylindrical'", "");
    let map =
        exif_segment(&[text(270, "a survey"), shorts(34735, &[1, 1, 0, 0]), text(34737, "WGS 84|")], &[]);
    for (segment, formats, mark, warning) in [
        (panorama, &WITH_XMP[..], "cylindrical", "panorama"),
        (map, &WITH_EXIF[..], "WGS 84", "map coordinates"),
    ] {
        for extension in formats {
            let name = carried_to(&folder, &photo(std::slice::from_ref(&segment)), extension);
            let out = format!("out.{extension}");
            assert_eq!(folder.convert(&name, &out).err, "");
            assert!(holds(&folder.read(&out), mark), "{name}");
            for recipe in ["turn90", "flipV"] {
                assert!(folder.run(&format!("apply {name} {out} {recipe}")).succeeds().err.contains(warning));
                assert!(!holds(&folder.read(&out), mark), "{name} {recipe}");
            }
            let metadata = folder.open(&name).metadata;
            shearpaint::save(folder.path(&out), &flat(192, 128, "blue"), &metadata, &Default::default())
                .unwrap();
            assert!(holds(&folder.read(&out), mark), "painting leaves it true of {name}");
        }
    }
}
