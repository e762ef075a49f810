//! A PDF has a page of its true size for each picture, as compact as that was.

use jpeg_encoder::{ColorType, PixelDensity};
use shearpaint::Size;

use super::{jpeg_at, photo, psnr};
use crate::made::*;
use crate::support::*;

fn count(file: &[u8], words: &str) -> usize {
    file.windows(words.len()).filter(|window| *window == words.as_bytes()).count()
}

/// Writes a JPEG scan at 150 DPI, a page of single bits, a picture with a palette, and two pages of colour.
fn write_sources(folder: &Folder) {
    let scan = jpeg_at(60, &photo(300, 225), ColorType::Rgba, |it| it.set_density(PixelDensity::dpi(150)));
    folder.write("scan.jpg", scan);
    let mut random = fastrand::Rng::with_seed(2);
    let bits: Vec<u8> = (0..40 * 240).map(|_| if random.u8(..) < 30 { 0x0f } else { 0xff }).collect();
    folder.write("bits.png", stored_png(Size::new(320, 240), png::BitDepth::One, None, &bits));
    folder.convert("bits.png", "fax.tif");
    let palette = [200, 0, 0, 0, 40, 92, 41, 13, 10];
    folder.write(
        "few.png",
        stored_png(
            Size::new(8, 4),
            png::BitDepth::Two,
            Some(&palette),
            &[0x18, 0x61, 0, 0x55, 0xaa, 0, 0x24, 0x90],
        ),
    );
    folder.write("pages.tif", two_page_tiff());
}

#[test]
fn each_page_has_its_true_size_and_the_coding_that_it_had() {
    let folder = Folder::new();
    write_sources(&folder);
    for (name, expected, pages) in [
        ("scan.jpg", ["/DCTDecode", "/MediaBox [0 0 108 144]"], 1),
        ("fax.tif", ["/CCITTFaxDecode", "/MediaBox [0 0 180 240]"], 1),
        ("few.png", ["/Indexed", "/MediaBox [0 0 3 6]"], 1),
        ("pages.tif", ["/FlateDecode", "/MediaBox"], 2),
    ] {
        assert_eq!(folder.run(&format!("apply {name} out.pdf turn90")).succeeds().err, "");
        let file = folder.read("out.pdf");
        assert_eq!(expected.map(|words| count(&file, words)), [pages; 2], "{name}");
        assert!(file.starts_with(b"%PDF-") && file.len() < folder.read(name).len() * 3 / 2 + 2000, "{name}");
    }
}

#[test]
#[ignore = "needs Poppler"]
fn poppler_reads_the_very_pixels_and_shows_them_upright() {
    let folder = Folder::new();
    write_sources(&folder);
    let tool = |line: &str| {
        let mut words = line.split(' ');
        let ran = Ran::from(folder.command(words.next().unwrap()).args(words).output().unwrap());
        assert_eq!(ran.succeeds().err, "");
    };
    for name in ["scan.jpg", "fax.tif", "few.png", "pages.tif"] {
        folder.convert(name, "out.pdf");
        tool("pdfimages -png out.pdf found");
        assert!(difference(&folder.picture("found-000.png"), &folder.picture(name)) <= 1, "{name}");
    }
    for recipe in ["turn90", "turn-90", "turn180", "flipH", "turn90;flipH"] {
        folder.run(&format!("apply scan.jpg out.pdf {recipe}")).succeeds();
        folder.run(&format!("apply scan.jpg expected.png {recipe}")).succeeds();
        tool("pdftoppm -r 150 -png -singlefile out.pdf shown");
        assert!(psnr(&folder.picture("shown.png"), &folder.picture("expected.png")) > 24.0, "{recipe}");
    }
}

#[test]
fn an_unchanged_jpeg_page_of_a_tiff_goes_into_a_pdf_exactly() {
    // One strip that is a whole JPEG. Noise does not survive being coded again.
    let mut strip = Vec::new();
    let encoder = jpeg_encoder::Encoder::new(&mut strip, 60);
    encoder.encode(super::bytes_of(&noise(32, 16, false)), 32, 16, jpeg_encoder::ColorType::Rgba).unwrap();
    let length = strip.len() as u32;
    let tags = [
        (256_u16, 32),
        (257, 16),
        (258, 8),
        (259, 7),
        (262, 6),
        (273, 122),
        (277, 3),
        (278, 16),
        (279, length),
    ];
    let mut file = b"II*\0\x08\0\0\0\x09\0".to_vec();
    for (name, value) in tags {
        file.extend([&name.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0], &value.to_le_bytes()].concat());
    }
    let folder = Folder::new();
    folder.write("in.tif", [&file[..], &[0; 4], &strip].concat());
    for line in ["apply in.tif out.pdf turn0 --quality keep", "apply in.tif out.pdf turn0"] {
        folder.run(line).succeeds();
        let pdf = folder.read("out.pdf");
        let find = |words: &[u8]| pdf.windows(words.len()).position(|bytes| bytes == words).unwrap();
        let jpeg = &pdf[find(b"\xff\xd8")..find(b"\xff\xd9\nendstream") + 2];
        assert_eq!(folder.decode(jpeg).picture, folder.picture("in.tif"), "{line}");
    }
}
