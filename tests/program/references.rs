//! Checks against ImageMagick, whose `convert` is on the path or named in `SHEARPAINT_CONVERT`.
//! `.ci/run` runs them.

use std::path::{Path, PathBuf};
use std::process::Command;

use shearpaint::Rgba;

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
