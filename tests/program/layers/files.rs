//! Makes OpenRaster files and takes them apart.

use std::io::{Cursor, Read, Write};

use shearpaint::{Picture, Rgba, Size};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::support::*;

/// A zip of `entries`, after the one that names its type.
pub fn zip_of(entries: &[(&str, &[u8])], method: CompressionMethod) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    zip.start_file("mimetype", stored).unwrap();
    zip.write_all(b"image/openraster").unwrap();
    for (name, bytes) in entries {
        zip.start_file(name, stored.compression_method(method)).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The text of `stack.xml` with these elements in its stack.
pub fn stack(width: u32, height: u32, elements: &str) -> String {
    format!(
        "<image version='0.0.5' w='{width}' h='{height}' xres='300' yres='300'><stack>{elements}</stack></image>"
    )
}

pub fn png(picture: &Picture) -> Vec<u8> {
    crate::made::by_image(picture, image::ImageFormat::Png)
}

/// A file with these elements in its stack, and these entries.
pub fn ora_of_entries(width: u32, height: u32, elements: &str, entries: &[(&str, &[u8])]) -> Vec<u8> {
    let stack = stack(width, height, elements);
    zip_of(&[&[("stack.xml", stack.as_bytes())], entries].concat(), CompressionMethod::Deflated)
}

/// A file with these elements in its stack, and a PNG for each of `pictures`.
pub fn ora(width: u32, height: u32, elements: &str, pictures: &[(&str, &Picture)]) -> Vec<u8> {
    let pngs: Vec<Vec<u8>> = pictures.iter().map(|(_, picture)| png(picture)).collect();
    let entries: Vec<_> = pictures.iter().zip(&pngs).map(|((name, _), png)| (*name, &png[..])).collect();
    ora_of_entries(width, height, elements, &entries)
}

/// Four layers on 40 × 30 px: a ground, a translucent arm, a shade that multiplies, and a hidden sketch.
pub fn drawing() -> Vec<u8> {
    let layers = "<layer name='Sketch' src='data/sketch.png' x='30' y='2' visibility='hidden'/>\
        <layer name='Shade' src='data/shade.png' x='12' y='9' composite-op='svg:multiply'/>\
        <layer name='Arm' src='data/arm.png' x='8' y='6' opacity='0.625'/>\
        <layer name='Ground' src='data/ground.png'/>";
    let pictures = [
        ("data/sketch.png", &flat(5, 20, "black")),
        ("data/shade.png", &noise(20, 15, true)),
        ("data/arm.png", &flat(12, 5, "gold")),
        ("data/ground.png", &gradient(40, 30)),
    ];
    ora(40, 30, layers, &pictures)
}

pub fn entry(file: &[u8], name: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    ZipArchive::new(Cursor::new(file)).unwrap().by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

pub fn picture_in(file: &[u8], name: &str) -> Picture {
    image::load_from_memory(&entry(file, name)).unwrap().into_rgba8().try_into().unwrap()
}

/// A layer as a file has it.
pub struct FoundLayer {
    /// Its name, opacity, visibility and operator, with a `|` between them.
    pub style: String,
    /// Its pixels on the whole canvas.
    pub picture: Picture,
}

/// The layers of a file, the bottom one first.
pub fn layers_in(file: &[u8]) -> Vec<FoundLayer> {
    let text = String::from_utf8(entry(file, "stack.xml")).unwrap();
    let stack = roxmltree::Document::parse(&text).unwrap();
    let [width, height] =
        ["w", "h"].map(|side| stack.root_element().attribute(side).unwrap().parse().unwrap());
    let found = |layer: roxmltree::Node<'_, '_>| {
        let value = |name, default| layer.attribute(name).unwrap_or(default);
        let part = image::RgbaImage::from(picture_in(file, value("src", "")));
        let [x, y] = ["x", "y"].map(|axis| value(axis, "0").parse().unwrap());
        let mut canvas = Picture::filled(Size::new(width, height), Rgba::TRANSPARENT).unwrap().into();
        image::imageops::replace::<image::RgbaImage, _>(&mut canvas, &part, x, y);
        let style =
            [("name", ""), ("opacity", "1.0"), ("visibility", "visible"), ("composite-op", "svg:src-over")];
        FoundLayer {
            style: style.map(|(name, default)| value(name, default)).join("|"),
            picture: canvas.try_into().unwrap(),
        }
    };
    stack.descendants().filter(|node| node.has_tag_name("layer")).rev().map(found).collect()
}
