//! Checks against ExifTool, libjpeg-turbo, libheif, libavif and ImageMagick, whose `convert` is on the path or
//! named in `SHEARPAINT_CONVERT`.
//! `.ci/run` runs them.

use std::path::{Path, PathBuf};
use std::process::Command;

use shearpaint::Rgba;

use crate::keeping::regions::marked_photo;
use crate::keeping::still_true::with_old_maker_note;
use crate::made::*;
use crate::support::*;

fn convert() -> Command {
    Command::new(std::env::var_os("SHEARPAINT_CONVERT").unwrap_or("convert".into()))
}

/// Fails unless we and ImageMagick see the same picture in the file's first frame.
fn agree(path: &Path) {
    let ours = shearpaint::open(path).unwrap();
    // Neither applies a gamma or a profile to RGB.
    let space: &[&str] = if ours.dropped.contains(&shearpaint::Dropped::Cmyk) {
        &["-colorspace", "sRGB"]
    } else {
        &["-set", "colorspace", "sRGB"]
    };
    let mut convert = convert();
    let convert = convert
        .arg(format!("{}[0]", path.display()))
        .arg("-auto-orient")
        .args(space)
        .args(["-depth", "8", "rgba:-"]);
    let theirs = convert.output().unwrap().stdout;
    let theirs: &[Rgba] = bytemuck::cast_slice(&theirs);
    assert_eq!(ours.picture.pixels().len(), theirs.len(), "{path:?}");

    // JPEG decoders may round differently. The colour of a clear pixel means nothing.
    let tolerance = if std::fs::read(path).unwrap().starts_with(&[0xff, 0xd8]) { 4 } else { 1 };
    let channels = |pixel: &Rgba| if pixel.a == 0 { [0; 4] } else { [pixel.r, pixel.g, pixel.b, pixel.a] };
    for (index, (our, their)) in ours.picture.pixels().iter().zip(theirs).enumerate() {
        let near = channels(our).into_iter().zip(channels(their)).all(|(a, b)| a.abs_diff(b) <= tolerance);
        assert!(near, "{path:?}: pixel {index} is {our}, not {their}");
    }
}

fn pictures_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let pictures = entries.filter(|path| path.extension().is_none_or(|extension| extension != "md"));
    pictures.flat_map(|path| if path.is_dir() { pictures_in(&path) } else { vec![path] }).collect()
}

#[test]
#[ignore = "needs ImageMagick, and a folder of pictures in SHEARPAINT_PICTURES"]
fn every_picture_in_a_collection_opens_with_the_right_pixels() {
    let pictures =
        pictures_in(&std::fs::canonicalize(std::env::var_os("SHEARPAINT_PICTURES").unwrap()).unwrap());
    assert!(!pictures.is_empty());
    pictures.iter().for_each(|path| agree(path));
}

#[test]
#[ignore = "needs ImageMagick"]
fn what_we_write_and_the_tiffs_that_others_write_read_the_same_to_both() {
    let folder = Folder::new();
    let mut picture = gradient(101, 167);
    picture.pixels_mut()[..300].iter_mut().zip(0..=255).for_each(|(pixel, alpha)| pixel.a = alpha);
    for extension in ["png", "jpg", "bmp", "gif", "tif", "webp", "tga"] {
        folder.save(&format!("ours.{extension}"), &picture);
    }
    let kinds = [
        "-depth 8",
        "-depth 16",
        "-alpha off -colors 16 -type palette",
        "-colorspace gray",
        "-colorspace cmyk",
        "-alpha off -monochrome -depth 1",
    ];
    let layouts = [
        "-compress rle -define tiff:endian=msb",
        "-compress lzw -define tiff:tile-geometry=32x32",
        "-compress lzw -interlace plane -define tiff:tile-geometry=32x32",
        "-compress zip -interlace plane -define tiff:rows-per-strip=10 -orient RightTop",
    ];
    let faxes =
        ["-alpha off -monochrome -compress fax", "-alpha off -monochrome -compress group4"].map(String::from);
    for (index, options) in kinds
        .iter()
        .flat_map(|kind| layouts.map(|layout| format!("{kind} {layout}")))
        .chain(faxes)
        .enumerate()
    {
        assert!(
            convert()
                .current_dir(folder.root())
                .arg("ours.png")
                .args(options.split(' '))
                .arg(format!("{index}.tif"))
                .status()
                .unwrap()
                .success()
        );
    }
    pictures_in(folder.root()).iter().for_each(|path| agree(path));
}

#[track_caller]
fn tool(folder: &Folder, line: &str) -> String {
    let mut words = line.split_whitespace();
    let mut command = match words.next().unwrap() {
        "convert" => convert(),
        program => Command::new(program),
    };
    Ran::from(command.current_dir(folder.root()).args(words).output().unwrap()).succeeds().out
}

#[test]
#[ignore = "needs ExifTool"]
fn exiftool_reads_every_note_after_any_format_and_finds_nothing_stale() {
    let folder = Folder::new();
    folder.write("0.jpg", photo_with_notes());
    let kept = "-s3 -n -Model -DateTimeOriginal -GPS:GPSLatitude -CanonImageType -XMP:Source";
    let expected = "Lantern 5\n2021:03:04 05:06:07\n51.5\nmaker's secret!\na harbour\n";
    assert_eq!(tool(&folder, &format!("exiftool {kept} 0.jpg")), expected);
    for pair in ["0.jpg", "1.jpg", "2.png", "3.tif", "4.jpg", "5.webp"].windows(2) {
        folder.run(&format!("rotate {} {} --angle 20 --background white", pair[0], pair[1])).succeeds();
        let size = folder.picture(pair[1]).size();
        let caption = if pair[1].ends_with("webp") { "" } else { "a caption\n" };
        let current = "-EXIF:Orientation -XMP:Orientation -EXIF:ExifImageWidth -EXIF:ExifImageHeight -XMP:ExifImageWidth -IPTC:Caption-Abstract -Warning";
        let read = tool(&folder, &format!("exiftool {kept} {current} {}", pair[1]));
        assert_eq!(
            read,
            format!("{expected}1\n1\n{0}\n{1}\n{0}\n{caption}", size.width, size.height),
            "{}",
            pair[1]
        );
    }
    // ExifTool puts a TIFF's maker note wherever it likes.
    tool(&folder, &format!("exiftool -Artist={} 3.tif", "long".repeat(5000)));
    folder.convert("3.tif", "moved.jpg");
    assert_eq!(tool(&folder, &format!("exiftool {kept} -Warning moved.jpg")), expected);
    folder.convert("0.jpg", "a.gif");
    assert_eq!(tool(&folder, "exiftool -s3 -Comment -Source -Warning a.gif"), "a comment\na harbour\n");
}

#[test]
#[ignore = "needs ExifTool"]
fn exiftool_finds_turned_regions_and_an_old_maker_note_in_every_format() {
    let folder = Folder::new();
    folder.write("marked.jpg", marked_photo(6));
    folder.write("old.jpg", with_old_maker_note("OLYMPUS", b"OLYMP\0\x01\0", 20_000, Some(38)));
    for extension in ["jpg", "png", "tif", "webp"] {
        folder.convert("marked.jpg", &format!("out.{extension}"));
        let regions =
            "-RegionAreaX -RegionAreaY -RegionAppliedToDimensionsW -RegionRectangle -SubjectArea -Warning";
        assert_eq!(
            tool(&folder, &format!("exiftool -s3 {regions} out.{extension}")),
            "0.375\n0.7\n128\n0.235, 0.625, 0.28, 0.15\n47 134 36 29\n"
        );
        folder.run(&format!("apply old.jpg out.{extension} turn90")).succeeds();
        assert_eq!(
            tool(&folder, &format!("exiftool -s3 -n -CameraType -CameraType2 -Warning out.{extension}")),
            "outer value\nan inner value.\n"
        );
    }
}

#[test]
#[ignore = "needs ImageMagick"]
fn imagemagick_reads_our_palettes_greys_faxes_pages_and_frames() {
    let folder = Folder::new();
    folder.save("source.png", &gradient(61, 37));
    for (index, kind) in
        ["-colors 13 png8:", "-colorspace gray -depth 8 ", "-colorspace gray -depth 2 ", "-monochrome "]
            .iter()
            .enumerate()
    {
        tool(&folder, &format!("convert source.png -strip {kind}{index}.png"));
        for extension in ["png", "tif", "bmp", "gif", "tga"] {
            folder.run(&format!("apply {index}.png out.{extension} H30 --background white")).succeeds();
            agree(&folder.path(&format!("out.{extension}")));
        }
    }
    tool(&folder, "convert 3.png 3.png 3.png -compress group4 pages.tif");
    folder.run("apply pages.tif pages.tif turn90").succeeds();
    assert_eq!(tool(&folder, "convert pages.tif -format %wx%h,%C,%z; info:"), "37x61,Group4,1;".repeat(3));
    folder.write("in.gif", layered_gif());
    for name in ["out.gif", "out.webp"] {
        folder.run(&format!("apply in.gif {name} turn90")).succeeds();
        assert_eq!(
            tool(&folder, &format!("convert {name} -format %Wx%H,%T; info:")),
            "4x6,5;4x6,6;4x6,7;4x6,8;"
        );
    }
}

#[test]
#[ignore = "needs libjpeg-turbo's programs"]
fn every_layout_of_jpeg_decodes_as_libjpeg_turbo_has_it() {
    let folder = Folder::new();
    let (smooth, rough) = (gradient(83, 59), noise(83, 59, false));
    let samples = smooth
        .pixels()
        .iter()
        .zip(rough.pixels())
        .flat_map(|(a, b)| [a.r / 4 * 3 + b.r / 4, a.g / 4 * 3 + b.g / 4, a.b + b.b / 2]);
    folder.write("in.ppm", b"P6 83 59 255\n".iter().copied().chain(samples).collect::<Vec<_>>());
    folder.write("separate", "0; 1; 2;");
    folder.write("pair", "0; 1 2;");
    folder.write("first-pair", "0 1; 2;");
    let samplings = [
        "1x1",
        "2x1",
        "1x2",
        "2x2",
        "3x1",
        "1x3",
        "4x1",
        "1x4",
        "3x2",
        "4x2",
        "2x2,2x1,1x2",
        "2x2,1x2,1x2",
        "1x1,2x2,1x1",
        "2x1,2x1,2x1",
    ];
    let codings = [
        "",
        "-progressive",
        "-arithmetic",
        "-arithmetic -progressive",
        "-restart 1B",
        "-optimize -rgb",
        "-grayscale",
        "-scans separate",
        "-scans pair",
        "-scans first-pair",
        "-scans separate -arithmetic",
        "-scans pair -arithmetic",
    ];
    let mut wrong = Vec::new();
    for layout in
        samplings.iter().flat_map(|sampling| codings.map(|coding| format!("-sample {sampling} {coding}")))
    {
        tool(&folder, &format!("cjpeg {layout} -outfile a.jpg in.ppm"));
        tool(&folder, "djpeg -outfile a.ppm a.jpg");
        let off = shearpaint::open(folder.path("a.jpg"))
            .map(|opened| (difference(&opened.picture, &folder.picture("a.ppm")), opened.dropped));
        wrong.extend(
            (!matches!(&off, Ok((..=3, dropped)) if dropped.is_empty()))
                .then(|| format!("{layout}: {:?}", off.ok())),
        );
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs libheif's programs and ExifTool"]
fn a_heic_from_libheif_is_upright_and_keeps_its_notes_and_profile() {
    let folder = Folder::new();
    folder.write("in.jpg", photo_with_notes());
    folder.write("p3.icc", moxcms::ColorProfile::new_display_p3().encode().unwrap());
    tool(&folder, "exiftool -icc_profile<=p3.icc in.jpg");
    tool(&folder, "heif-enc -q 95 -o in.heic in.jpg");
    // As a phone does, the container gets the turn that EXIF only repeats: here in place of the depths.
    let mut file = folder.read("in.heic");
    let depths = memchr::memmem::find(&file, b"pixi").unwrap();
    file[depths..][..5].copy_from_slice(b"irot\x03");
    folder.write("in.heic", file);
    folder.convert("in.heic", "out.jpg");
    assert!(difference(&folder.picture("out.jpg"), &folder.picture("in.jpg")) <= 12);
    assert_eq!(
        tool(&folder, "exiftool -s3 -n -Model -EXIF:Orientation -ProfileDescription out.jpg"),
        "Lantern 5\n1\nDisplay P3\n"
    );
}

/// A picture with soft transparency and a hard edge between two colours, as `in.png`.
fn for_avif(folder: &Folder, width: u32, height: u32) -> shearpaint::Picture {
    let mut picture = gradient(width, height);
    for (pixel, index) in picture.pixels_mut().iter_mut().zip(0..) {
        (pixel.b, pixel.a) = (if index % width < 31 { 40 } else { 200 }, 255 - (index / width) as u8);
    }
    folder.save("in.png", &picture);
    picture
}

#[test]
#[ignore = "needs libavif's programs and ImageMagick"]
fn every_layout_of_avif_decodes_as_libavif_has_it() {
    let folder = Folder::new();
    let layouts = [
        "--lossless",
        "--yuv 444",
        "--yuv 422 --range limited",
        "--yuv 420",
        "--yuv 420 --depth 10 --cicp 1/13/1",
        "--yuv 444 --depth 12 --cicp 1/13/9 --range limited",
        "--yuv 400 --range limited",
        "--premultiply",
    ];
    for (width, height, layout) in
        layouts.map(|layout| (83, 67, layout)).into_iter().chain([(192, 128, "--grid 3x2")])
    {
        for_avif(&folder, width, height);
        tool(&folder, &format!("avifenc --speed 9 {layout} in.png a.avif"));
        tool(&folder, "avifdec --depth 8 --upsampling bilinear a.avif a.png");
        let opened = shearpaint::open(folder.path("a.avif")).unwrap();
        let off = difference(&opened.picture, &folder.picture("a.png"));
        assert!(off <= if layout == "--lossless" { 0 } else { 3 }, "{layout}: {off}");
        let deep = layout.contains("--depth").then_some(shearpaint::Dropped::Depth);
        assert_eq!(opened.dropped, Vec::from_iter(deep), "{layout}");
    }
    for_avif(&folder, 83, 67);
    for (stated, done) in [
        ("--irot 1", "-rotate 270"),
        ("--imir 0", "-flip"),
        ("--crop 10,4,30,20 --irot 3 --imir 1", "-crop 30x20+10+4 +repage -rotate 90 -flop"),
    ] {
        tool(&folder, &format!("avifenc --speed 9 --lossless {stated} in.png a.avif"));
        tool(&folder, &format!("convert in.png {done} PNG32:a.png"));
        assert_eq!(folder.picture("a.avif"), folder.picture("a.png"), "{stated}");
    }
}

#[test]
#[ignore = "needs libavif's programs and ExifTool"]
fn an_avif_keeps_its_notes_and_colour_space_and_its_animation_is_named() {
    let folder = Folder::new();
    for_avif(&folder, 83, 67);
    folder.write("in.jpg", photo_with_notes());
    tool(&folder, "avifenc --speed 9 --cicp 12/13/6 in.jpg a.avif");
    folder.convert("a.avif", "out.jpg");
    assert_eq!(
        tool(&folder, "exiftool -s3 -Model -ProfileDescription out.jpg"),
        "Lantern 5\nH.273 primaries 12, transfer 13\n"
    );
    tool(&folder, "avifenc --speed 9 in.png in.png moving.avif");
    assert_eq!(
        shearpaint::open(folder.path("moving.avif")).unwrap().dropped,
        [shearpaint::Dropped::Pictures]
    );
}

#[test]
#[ignore = "needs libavif's programs"]
fn a_damaged_avif_opens_or_is_refused_and_never_ends_the_program() {
    let (folder, mut chance) = (Folder::new(), fastrand::Rng::with_seed(1));
    for_avif(&folder, 128, 64);
    for layout in ["--yuv 420 --irot 1", "--depth 10 --grid 2x1"] {
        tool(&folder, &format!("avifenc --speed 9 {layout} in.png a.avif"));
        let whole = folder.read("a.avif");
        folder.write("short", &whole[..whole.len() - 9]);
        folder.run("apply short out.png turn0").fails(1, &["cut short"]);
        for _ in 0..200 {
            let mut file = whole.clone();
            (0..chance.u8(1..4)).for_each(|_| file[chance.usize(..whole.len())] = chance.u8(..));
            folder.write("altered", file);
            let ran = folder.run("apply altered out.png turn0");
            let refused = ran.status == Some(1) && ran.err.contains("error: cannot open altered");
            assert!((refused || ran.status == Some(0)) && !ran.err.contains("panic"), "{ran:?}");
        }
    }
}
