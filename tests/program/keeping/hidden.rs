//! A picture in the metadata goes when the pixels change, and only then.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};
use image::ImageFormat;
use jpeg_encoder::ColorType;
use shearpaint::Rgba;

use super::noted::*;
use crate::made::{by_image, directory, jpeg, png, with_chunk};
use crate::support::*;

const CROP: &str = "--angle 10 --canvas inside";
const WARNING: &str = "hidden in its metadata";
const DIAGRAM: &str = "<mxfile><diagram name=\"Page-1\"><mxGraphModel><root><mxCell id=\"2\" value=\"Salaries\"/>\
    </root></mxGraphModel></diagram></mxfile>";
const SVG: &str = "<svg viewBox=\"0 0 9 9\"><text x=\"1\" y=\"5\">Salaries of the board</text></svg>";
const SKETCH: &str = r#"{"type":"excalidraw","version":2,"elements":[{"type":"text","text":"Salaries"}]}"#;

fn original() -> Vec<u8> {
    jpeg(&noise(8, 8, false), ColorType::Rgba, |_| {})
}

fn base64(bytes: impl AsRef<[u8]>) -> String {
    STANDARD.encode(bytes)
}

fn ascii85(bytes: &[u8]) -> String {
    let digits = |group: &[u8; 4]| {
        let value = u32::from_be_bytes(*group);
        [4, 3, 2, 1, 0].map(|power| char::from(b'!' + (value / 85_u32.pow(power) % 85) as u8))
    };
    bytes.as_chunks().0.iter().flat_map(digits).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn url_encoded(bytes: impl AsRef<[u8]>) -> String {
    percent_encoding::percent_encode(bytes.as_ref(), percent_encoding::NON_ALPHANUMERIC).to_string()
}

fn in_lines(text: &str, separator: &str) -> String {
    text.as_bytes().chunks(72).map(String::from_utf8_lossy).collect::<Vec<_>>().join(separator)
}

macro_rules! packed {
    ($encoder:ident, $bytes:expr) => {{
        let mut encoder = $encoder::new(Vec::new(), Compression::default());
        encoder.write_all($bytes.as_ref()).unwrap();
        encoder.finish().unwrap()
    }};
}

/// Saves `name` through the library with one pixel blacked out, and returns the file.
fn painted(folder: &Folder, name: &str) -> Vec<u8> {
    let mut opened = folder.open(name);
    opened.picture.pixels_mut()[70] = Rgba::BLACK;
    shearpaint::save(folder.path(name), &opened.picture, &opened.metadata, &Default::default()).unwrap();
    folder.read(name)
}

#[test]
fn an_original_in_xmp_goes_with_a_warning_whatever_its_name_and_the_format() {
    let folder = Folder::new();
    let data = base64(original());
    let title = "<dc:source>a harbour</dc:source>";
    let files = [
        xmp(
            &format!("xmlns:c='http://ns.google.com/photos/1.0/camera/' c:RelitInputImageData='{data}'"),
            title,
        ),
        xmp(&format!("demo:Untouched='{data}'"), title),
        xmp(
            "",
            &format!("<demo:Old><rdf:Bag><rdf:li><![CDATA[{data}]]></rdf:li></rdf:Bag></demo:Old>{title}"),
        ),
        xmp("", &format!("{title}<!-- {data} -->")),
        extended_xmp(title, &packet(&format!("demo:Untouched='{data}'"), "")),
    ];
    for (index, segments) in files.into_iter().enumerate() {
        for extension in &WITH_XMP[..if index < 2 { 5 } else { 1 }] {
            let name = carried_to(&folder, &photo(std::slice::from_ref(&segments)), extension);
            let out = format!("out.{extension}");
            assert_eq!(folder.convert(&name, &out).err, "", "{index} {name}");
            assert!(holds(&folder.read(&out), &data), "turn 0 keeps {index} in {name}");

            let warnings = folder.run(&format!("rotate {name} {out} {CROP}")).succeeds().err;
            assert!(warnings.contains(WARNING), "{index} {name}: {warnings}");
            for file in [folder.read(&out), painted(&folder, &name)] {
                assert!(!holds(&file, &data[100..160]) && holds(&file, title), "{index} {name}");
            }
        }
    }
}

#[test]
fn a_picture_or_drawing_in_a_png_text_goes_however_it_is_wrapped() {
    let folder = Folder::new();
    let photo = original();
    let small = noise(8, 8, false);
    let as_latin_1: String = packed!(ZlibEncoder, SKETCH).into_iter().map(char::from).collect();
    let sketch = serde_json::json!({"version": "1", "encoding": "bstring", "encoded": as_latin_1});
    let mut wrapped: Vec<Vec<u8>> = [
        url_encoded(DIAGRAM),
        url_encoded(url_encoded(DIAGRAM)),
        base64(packed!(DeflateEncoder, url_encoded(DIAGRAM))),
        SKETCH.into(),
        sketch.to_string(),
        SVG.into(),
        SVG.replace('<', "&lt;").replace('>', "&gt;"),
        base64(packed!(GzEncoder, SVG)),
        "@startuml\nAlice -> Bob: salaries\n@enduml".into(),
        format!("the original is{}", base64(&photo)),
        in_lines(&base64(&photo), "\r\n    "),
        format!("{{\"before\": \"{}\"}}", in_lines(&base64(&photo), "\\n").replace('/', "\\/")),
        URL_SAFE_NO_PAD.encode([b"a header of its own", &photo[..]].concat()),
        base64(base64(&photo)),
        base64(packed!(ZlibEncoder, photo)),
        url_encoded(&photo),
        format!("\ngeneric profile\n     777\n{}", in_lines(&hex(&photo), "\n")),
        format!("{photo:?}"),
        format!("<~{}~>", ascii85(&photo)),
        base64(by_image(&small, ImageFormat::Tga)),
    ]
    .map(String::into_bytes)
    .into();
    let formats = [ImageFormat::Png, ImageFormat::Gif, ImageFormat::WebP, ImageFormat::Bmp, ImageFormat::Ico];
    wrapped.extend(formats.map(|format| base64(by_image(&small, format)).into()));
    wrapped.push(base64(crate::made::two_page_tiff()).into());
    wrapped.push([b"packed:", &packed!(ZlibEncoder, photo)[..]].concat());

    let plain = with_chunk(png(&gradient(16, 16), |_| {}), b"tEXt", b"Title\0a harbour");
    for (index, value) in wrapped.iter().enumerate() {
        let stored = [b"Anything\0\0", &packed!(ZlibEncoder, value)[..]].concat();
        folder.write("in.png", with_chunk(plain.clone(), b"zTXt", &stored));
        let file = painted(&folder, "in.png");
        assert!(!holds(&file, "Anything") && holds(&file, "a harbour"), "{index}");
    }
}

#[test]
fn a_diagram_goes_with_a_warning_from_wherever_each_format_keeps_texts() {
    let folder = Folder::new();
    let text = format!("mxfile\0{}", url_encoded(DIAGRAM));
    let plain = with_chunk(png(&flat(40, 30, "red"), |_| {}), b"tEXt", b"Author\0Ada");
    folder.write("diagram.png", with_chunk(plain, b"tEXt", text.as_bytes()));
    for extension in WITH_XMP {
        let [name, out] = ["in", "out"].map(|stem| format!("{stem}.{extension}"));
        assert_eq!(folder.convert("diagram.png", &name).err, "");
        assert!(holds(&folder.read(&name), "Salaries"), "{name}");
        assert!(
            folder.run(&format!("rotate {name} {out} {CROP}")).succeeds().err.contains(WARNING),
            "{name}"
        );
        assert!(!holds(&folder.read(&out), "Salaries") && holds(&folder.read(&out), "Ada"), "{name}");
    }
}

#[test]
fn pictures_go_from_exif_photoshops_resources_iptc_and_comments() {
    let folder = Folder::new();
    let original = original();
    let scan = &original[original.len() - 40..];
    let data = base64(&original);
    let utf_16: Vec<u8> = data.bytes().flat_map(|byte| [byte, 0]).collect();
    let kept = "still true";
    let caption = record(120, kept.as_bytes());
    let minolta = [&[2], &original[1..]].concat();
    let note = |preview: &[u8]| [&directory(4018, &[text(6, kept)], 0)[..], preview].concat();
    let cases = [
        (exif_segment(&[text(270, kept), (51200, 7, original.clone())], &[]), scan, WARNING),
        (exif_segment(&[text(270, kept), (40092, 1, utf_16.clone())], &[]), &utf_16[900..960], WARNING),
        (
            exif_segment(&[(33723, 7, [record(202, &original), caption.clone()].concat())], &[]),
            scan,
            "previews",
        ),
        (exif_segment(&[], &[(37500, 7, note(&original))]), scan, "previews"),
        (exif_segment(&[], &[(37500, 7, note(&minolta))]), scan, "previews"),
        (photoshop(&[(0x0404, &caption), (0x040c, b"pixels with no header")]), b"with no header", "previews"),
        (photoshop(&[(0x0404, &caption), (4000, &original)]), scan, WARNING),
        (
            photoshop(&[(0x0404, &[record(230, data.as_bytes()), caption.clone()].concat())]),
            &data.as_bytes()[900..960],
            WARNING,
        ),
        ([comment(&original), comment(kept)].concat(), scan, WARNING),
        (
            [comment(&data[..400]), comment(&data[400..]), comment(kept)].concat(),
            &data.as_bytes()[900..960],
            WARNING,
        ),
        (
            xmp(
                &format!("demo:Part1='{}' demo:Part2='{}' dc:source='{kept}'", &data[..400], &data[400..]),
                "",
            ),
            &data.as_bytes()[900..960],
            WARNING,
        ),
        (
            xmp(&format!("dc:source='{kept}'"), &format!("<demo:Drawing>{SVG}</demo:Drawing>")),
            b"Salaries",
            WARNING,
        ),
    ];
    for (index, (segments, secret, warning)) in cases.into_iter().enumerate() {
        folder.write("in.jpg", photo(&[segments]));
        assert_eq!(folder.convert("in.jpg", "same.jpg").err, "", "{index}");
        assert!(holds(&folder.read("same.jpg"), secret), "turn 0 keeps {index}");
        for out in ["out.jpg", "out.tif"] {
            let warnings = folder.run(&format!("apply in.jpg {out} flipH")).succeeds().err;
            assert!(warnings.contains(warning) && warnings.lines().count() == 1, "{index}: {warnings}");
            assert!(!holds(&folder.read(out), secret) && holds(&folder.read(out), kept), "{index} in {out}");
        }
    }
}

#[test]
fn all_the_parts_of_a_picture_go_though_other_values_lie_between_them() {
    let folder = Folder::new();
    let data = base64(original());
    let items: String =
        [&data[..400], &data[400..]].map(|part| format!("<rdf:li xml:lang='en'>{part}</rdf:li>")).concat();
    let identifier = "5d41402abc4b2a76b9719d911017c592";
    let lists = format!(
        "<demo:Parts><rdf:Seq>{items}</rdf:Seq></demo:Parts>\
         <demo:Ancestors><rdf:Bag><rdf:li>{identifier}</rdf:li></rdf:Bag></demo:Ancestors>"
    );
    folder.write("in.jpg", photo(&[xmp("", &lists)]));
    assert_eq!(xmp_values(&painted(&folder, "in.jpg"), "li"), [identifier]);
}

#[test]
fn long_or_unreadable_notes_that_are_no_pictures_stay() {
    let folder = Folder::new();
    let random: Vec<u8> = bytemuck::cast_slice(noise(50, 50, true).pixels()).into();
    let notes = [
        base64(&random),
        hex(&random[..2000]),
        base64(packed!(ZlibEncoder, "exposure +0.3, contrast -10; ".repeat(40))),
        "Converted from a GIF89a and a BMP, then traced as an svg in draw.io and in Excalidraw".into(),
        "https://example.com/photos/a%20harbour%20at%20dawn.png?size=1200".into(),
        "words with no punctuation ".repeat(300),
    ];
    let elements = notes.iter().map(|note| format!("<rdf:li>{note}</rdf:li>")).collect::<String>();
    let segments = [
        xmp("", &format!("<demo:Notes><rdf:Bag>{elements}</rdf:Bag></demo:Notes>")),
        exif_segment(&[], &[(37500, 7, random.clone())]),
    ];
    folder.write("in.jpg", photo(&segments));
    assert_eq!(folder.run(&format!("rotate in.jpg out.jpg {CROP}")).succeeds().err, "");
    assert_eq!(xmp_values(&folder.read("out.jpg"), "li"), notes);
    assert!(holds(&folder.read("out.jpg"), &random));
}

#[test]
fn a_depth_map_stays_until_the_picture_changes_and_then_is_named() {
    let folder = Folder::new();
    let data = base64(by_image(&gradient(8, 8), ImageFormat::Png));
    let depth = format!("xmlns:d='http://ns.google.com/photos/1.0/depthmap/' d:Far='50' d:Data='{data}'");
    for extension in WITH_XMP {
        let name = carried_to(&folder, &photo(&[xmp(&depth, "")]), extension);
        assert_eq!(folder.convert(&name, &name).err, "");
        assert_eq!(xmp_values(&folder.read(&name), "Data"), [data.as_str()]);
        assert!(folder.run(&format!("apply {name} {name} turn90")).succeeds().err.contains("depth map"));
        assert!(!holds(&folder.read(&name), &data) && !holds(&folder.read(&name), "d:Far"), "{name}");
    }
}

#[test]
fn a_depth_map_within_the_description_of_a_device_is_not_erased_on_opening() {
    let folder = Folder::new();
    let data = base64(by_image(&gradient(8, 8), ImageFormat::Png));
    let device = format!(
        "<v:Cameras xmlns:v='http://ns.google.com/photos/dd/1.0/device/' \
         xmlns:d='http://ns.google.com/photos/dd/1.0/depthmap/' d:Data='{data}'/>"
    );
    folder.write("in.jpg", photo(&[xmp("", &device)]));
    folder.convert("in.jpg", "same.jpg");
    assert!(holds(&folder.read("same.jpg"), &data));
    assert!(folder.run("apply in.jpg out.jpg turn90").succeeds().err.contains("depth map"));
}

#[test]
fn a_preview_after_the_picture_is_named_and_so_is_whatever_follows_that() {
    let folder = Folder::new();
    let entries = [[0, 0, 3, 0], [1, 0, 1, 0]].map(|kind| [&kind[..], &[0; 12]].concat()).concat();
    let index = segment(0xe2, &[b"MPF\0II*\0\x08\0\0\0", &directory(8, &[(0xb002, 7, entries)], 0)]);
    let file = [photo(&[index]), original()].concat();
    assert_eq!(folder.decode(&file).dropped, []);
    assert!(folder.run("apply given out.jpg turn90").succeeds().err.contains("previews"));
    let depth_map = by_image(&gradient(8, 8), ImageFormat::Png);
    assert_eq!(folder.decode(&[file, depth_map].concat()).dropped, [shearpaint::Dropped::Pictures]);
}

#[test]
fn turning_a_photo_upright_is_no_change_but_a_flip_that_leaves_the_same_pixels_is() {
    let folder = Folder::new();
    let data = base64(original());
    folder.write("in.jpg", photo(&[exif_segment(&[shorts(274, &[6])], &[]), comment(&data)]));
    assert_eq!(folder.convert("in.jpg", "out.jpg").err, "");
    assert!(holds(&folder.read("out.jpg"), &data));

    // The first frame of an animation may be blank, and the later ones not.
    let text = format!("Comment\0{data}");
    folder.write("blank.png", with_chunk(png(&flat(8, 8, "white"), |_| {}), b"tEXt", text.as_bytes()));
    assert!(folder.run("apply blank.png out.png flipH").succeeds().err.contains(WARNING));
}

#[test]
fn words_that_a_diagram_would_use_are_no_diagram() {
    let folder = Folder::new();
    let file = with_chunk(png(&gradient(16, 16), |_| {}), b"tEXt", b"Mermaid statue\0by the harbour");
    folder.write("in.png", with_chunk(file, b"tEXt", b"Comment\0The digraph th -> thorn in old texts"));
    let file = painted(&folder, "in.png");
    assert!(holds(&file, "by the harbour") && holds(&file, "thorn"));
}
