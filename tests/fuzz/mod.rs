//! Fuzz targets for the parsers that we wrote and the codecs that we trust. `docs/opening.md` says how
//! to run them for longer. The target for recovery copies is in `recovery.rs`.

mod engine;
mod findings;

use image::ImageFormat;
use jpeg_encoder::{ColorType, SamplingFactor};
use shearpaint::{Format, Metadata, PageReader, Picture, Quality, Recipe, Rgba, SaveOptions, Size};

use crate::layers::files as layers;
#[cfg(any(feature = "heic", feature = "avif"))]
use crate::made::heif;
use crate::made::{self, tiffs, webp};
use crate::support::*;
use engine::FuzzTarget;

/// Fuzzes whole files, from `seeds`.
fn fuzz_files(test: &str, seeds: &dyn Fn() -> Vec<Vec<u8>>) {
    FuzzTarget { test: [module_path!(), test], seeds, words: &[], run: &open_and_save }.check();
}

/// Opens a file's first few pictures, and saves one that is small.
fn open_and_save(file: &[u8]) -> Result<String, String> {
    let pages = PageReader::from_bytes(file).and_then(|pages| pages.take(6).collect::<Result<Vec<_>, _>>());
    let first = &pages.map_err(|error| error.to_string())?[0].opened;
    if first.picture.pixels().len() <= 4096 {
        save_somehow(&first.picture, &first.metadata, crc32fast::hash(file));
    }
    Ok(format!("{:?}", first.dropped))
}

/// Much of the metadata is parsed only when it is saved. `choice` picks the format, and whether the
/// pixels change first. Whatever is written must open.
fn save_somehow(picture: &Picture, metadata: &Metadata, choice: u32) {
    let formats =
        [Format::Jpeg, Format::Png, Format::Tiff, Format::WebP, Format::Gif, Format::Bmp, Format::OpenRaster];
    let recipe: Recipe = if choice.is_multiple_of(2) { "turn 0" } else { "turn 90" }.parse().unwrap();
    let picture = recipe.apply(picture, Rgba::WHITE).unwrap();
    let mut options = SaveOptions::default();
    options.quality = Quality::KEEP;
    let format = formats[choice as usize / 2 % formats.len()];
    if let Ok(saved) = shearpaint::save_to_bytes(format, &picture, metadata, &options) {
        assert_eq!(shearpaint::open_bytes(&saved).unwrap().picture.size(), picture.size());
    }
}

/// Fuzzes one block of metadata, as the body of a segment in a JPEG that lies on its side.
fn fuzz_segment(test: &str, marker: u8, signature: &[u8], words: &[&str], seeds: &dyn Fn() -> Vec<Vec<u8>>) {
    let photo =
        made::jpeg(&gradient(8, 6), ColorType::Rgba, |it| it.add_exif_metadata(&made::exif(6)).unwrap());
    let run = |block: &[u8]| {
        let body = [signature, &block[..block.len().min(60_000)]].concat();
        let segment = [&[0xff, marker], &(body.len() as u16 + 2).to_be_bytes(), &body[..]].concat();
        open_and_save(&[&photo[..2], &segment, &photo[2..]].concat())
    };
    FuzzTarget { test: [module_path!(), test], seeds, words, run: &run }.check();
}

/// The photo with every kind of note, and an animation, as we save them under `extension`.
fn converted(extension: &str) -> Vec<Vec<u8>> {
    let folder = Folder::new();
    let convert = |file: Vec<u8>| {
        folder.write("in", file);
        folder.convert("in", &format!("out.{extension}"));
        folder.read(&format!("out.{extension}"))
    };
    vec![convert(made::photo_with_notes()), convert(made::layered_gif())]
}

#[test]
fn exif() {
    fuzz_segment("exif", 0xe1, b"Exif\0\0", &[], &|| {
        let photo = made::photo_with_notes();
        let start = memchr::memmem::find(&photo, b"Exif\0\0").unwrap();
        let length = usize::from(u16::from_be_bytes([photo[start - 2], photo[start - 1]]));
        // A subject's area, and a maker's note of each form whose offsets count from the block's start.
        let with_note = |maker: &str, prefix: &[u8]| {
            let first = [
                (271, 2, [maker, "\0"].concat().into()),
                (274, 3, vec![8, 0]),
                (34665, 4, vec![80, 0, 0, 0]),
            ];
            let note = [prefix, &made::directory(118 + prefix.len(), &[(0x207, 2, b"firmware\0".into())], 0)]
                .concat();
            let mut block = [b"II*\0\x08\0\0\0".into(), made::directory(8, &first, 0)].concat();
            block.resize(80, 0);
            [block, made::directory(80, &[(37396, 3, vec![4, 0, 3, 0, 2, 0, 2, 0]), (37500, 7, note)], 0)]
                .concat()
        };
        vec![
            photo[start + 6..start + length - 2].into(),
            with_note("OLYMPUS", b"OLYMP\0\x01\0"),
            with_note("NIKON", b"Nikon\0\x01\0"),
        ]
    });
}

#[test]
fn xmp() {
    const RICH: &str = "<?xpacket begin='' id='W5M0MpCehiHzreSzNTczkc9d'?><x:xmpmeta xmlns:x='adobe:ns:meta/'>\
        <rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><rdf:Description rdf:about='' \
        xmlns:m='http://www.metadataworkinggroup.com/schemas/regions/' xmlns:a='http://ns.adobe.com/xmp/sType/Area#' \
        xmlns:d='http://ns.adobe.com/xap/1.0/sType/Dimensions#' xmlns:GPano='http://ns.google.com/photos/1.0/panorama/' \
        xmlns:MP='http://ns.microsoft.com/photo/1.2/t/Region#' xmlns:o='urn:other' GPano:FullPanoWidthPixels='8' \
        o:Original='/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAAMCAgICAgMCAgIDAwMDBAYEBAQEBAgGBgUGCQgKCgkICQkKDA8MCgsOCwkJDRENDg8Q'>\
        <m:Regions rdf:parseType='Resource'><m:AppliedToDimensions d:w='8' d:h='6' d:unit='pixel'/><m:RegionList><rdf:Bag>\
        <rdf:li rdf:parseType='Resource'><m:Name>Zoë &amp; 写真</m:Name><m:Area a:x='0.7' a:y='0.6' a:w='0.2' a:h='0.1'/></rdf:li>\
        <rdf:li><m:Area rdf:parseType='Resource'><a:x>0.1</a:x><a:y>0.2</a:y></m:Area></rdf:li>\
        <rdf:li MP:Rectangle='0.1, 0.2, 0.3, 0.4'/></rdf:Bag></m:RegionList></m:Regions>\
        </rdf:Description></rdf:RDF></x:xmpmeta><?xpacket end='w'?>";
    let words = [
        "<a>",
        "</a>",
        "<b/>",
        "<![CDATA[x]]>",
        "<!-- -->",
        "&#x41;",
        "&lt;",
        "é",
        " ",
        "\"",
        "NaN",
        "-",
        "e99",
        "data:image/png;base64,",
    ];
    fuzz_segment("xmp", 0xe1, b"http://ns.adobe.com/xap/1.0/\0", &words, &|| {
        vec![made::XMP.into(), RICH.into()]
    });
}

#[test]
fn iptc() {
    fuzz_segment("iptc", 0xed, b"Photoshop 3.0\0", &[], &|| {
        vec![b"8BIM\x04\x04\0\0\0\0\0\x0e\x1c\x02\x78\0\x09a caption8BIM\x04\x0c\x01x\0\0\0\x04view".into()]
    });
}

#[test]
fn tiff() {
    fuzz_files("tiff", &|| {
        let plain = [
            made::small_tiff(3, &[2], &[(320, &[0; 12])], &[0x1b, 0xe4]),
            made::small_tiff(1, &[16; 2], &[(338, &[1]), (317, &[2])], &[51; 32]),
            made::small_tiff(5, &[8; 5], &[(338, &[2])], &[128; 40]),
            made::small_tiff(6, &[8; 3], &[(530, &[2, 2])], &[99; 12]),
            made::small_tiff(2, &[32; 3], &[(339, &[3; 3]), (284, &[1])], &[63; 96]),
            made::small_tiff(1, &[8], &[(322, &[16]), (323, &[16]), (259, &[32773])], &[129, 7, 129, 9]),
            made::tiff(
                &[(256, &[8]), (257, &[8]), (258, &[8; 3]), (259, &[7]), (262, &[6]), (277, &[3])],
                &made::jpeg(&gradient(8, 8), ColorType::Rgba, |_| {}),
            ),
            tiffs::group_4(
                3,
                &[],
                "001 0111 0000110111 001 0111 11 1 0001 111 1 011 1 000000000001 000000000001",
            ),
            made::two_page_tiff(),
        ];
        let old_jpeg = tiffs::old_jpeg_tiffs(&gradient(16, 24)).into_iter().map(|(_, file)| file).collect();
        [
            plain.into(),
            old_jpeg,
            made::faxes(),
            tiffs::compressed_tiffs(&noise(5, 7, false)),
            converted("tif"),
        ]
        .concat()
    });
}

#[test]
fn bmp_tga_ico_and_pnm() {
    fuzz_files("bmp_tga_ico_and_pnm", &|| {
        let picture = noise(5, 3, true);
        let run_lengths =
            [0, 0, 62, 40, 3, 1, 1 | 8 << 16, 1, 6, 0, 0, 2, 0, 0xff_ff_ff, 0xff].map(u32::to_le_bytes);
        let others = vec![
            [b"BM", run_lengths.as_flattened(), &[1, 1, 0, 0, 0, 1]].concat(),
            [&b"BA\x28\0\0\0\0\0\0\0\0\0\0\0"[..], &made::os2_bitmap(64, 14)].concat(),
            made::bmp_with_profile(&picture, &moxcms::ColorProfile::new_display_p3().encode().unwrap()),
            b"P2 2 1 65535 7 300 ".into(),
        ];
        let formats = [ImageFormat::Bmp, ImageFormat::Tga, ImageFormat::Ico, ImageFormat::Pnm];
        let usual = formats.map(|format| made::by_image(&picture, format)).into();
        [
            others,
            usual,
            [12, 16].map(|length| made::os2_bitmap(length, 0)).into(),
            converted("tga").split_off(1),
        ]
        .concat()
    });
}

#[test]
fn png_gif_and_webp() {
    fuzz_files("png_gif_and_webp", &|| {
        let parts = [(noise(6, 4, true), [0, 0], 0), (flat(2, 2, "red"), [2, 2], webp::DISPOSED)];
        let others = vec![webp::animated_webp(Size::new(6, 4), &parts), made::layered_gif()];
        [others, converted("png"), converted("gif"), converted("webp")].concat()
    });
}

#[test]
fn openraster_zip() {
    fuzz_files("openraster_zip", &|| [vec![layers::drawing()], converted("ora")].concat());
}

/// A zip's checksums stop nearly every change to its entries, so here the list of layers is altered first.
#[test]
fn openraster_stack() {
    let elements = "<stack name='G' opacity='0.5' x='1' isolation='auto' composite-op='svg:screen'>\
        <layer src='a' x='-2' y='3' composite-op='svg:hue' edit-locked='true'/><text>Hi</text></stack>\
        <layer name='A &amp; B' src='b' visibility='hidden'/><layer src='a' composite-op='svg:dst-in'/>";
    let words =
        ["<stack>", "</stack>", "<layer src='b'/>", "&#0;", "&#10;", "-", "e99", "NaN", "é", "'", "\0"];
    let [one, other] = [noise(5, 3, true), gradient(9, 9)].map(|picture| layers::png(&picture));
    let run = |stack: &[u8]| {
        let entries = [("stack.xml", stack), ("a", &one), ("b", &other)];
        // A parser's message has the place in it, which would make every input's outcome a new one.
        open_and_save(&layers::zip_of(&entries, zip::CompressionMethod::Stored))
            .map_err(|error| error.chars().take(70).collect())
    };
    let seeds = || vec![layers::stack(8, 6, elements).into()];
    FuzzTarget { test: [module_path!(), "openraster_stack"], seeds: &seeds, words: &words, run: &run }
        .check();
}

#[test]
fn jpeg() {
    fuzz_files("jpeg", &|| {
        let picture = noise(19, 13, false);
        let mut files = vec![made::photo_with_notes(), made::jpeg(&picture, ColorType::CmykAsYcck, |_| {})];
        for sampling in [SamplingFactor::F_1_1, SamplingFactor::F_2_2, SamplingFactor::F_4_1] {
            files.push(made::jpeg(&picture, ColorType::Rgba, |encoder| {
                encoder.set_sampling_factor(sampling);
                encoder.set_restart_interval(2);
            }));
        }
        for colour in [ColorType::Rgba, ColorType::Luma] {
            files.push(made::jpeg(&picture, colour, |encoder| encoder.set_progressive(true)));
        }
        let pixels = bytemuck::cast_slice(picture.pixels());
        let encoder = || libjpeg_turbo_rs::Encoder::new(pixels, 19, 13, libjpeg_turbo_rs::PixelFormat::Rgba);
        files.extend([false, true].map(|it| encoder().arithmetic(true).progressive(it).encode().unwrap()));
        files
    });
}

#[test]
#[cfg(all(feature = "heic", feature = "avif"))]
fn heif_boxes() {
    fuzz_files("heif_boxes", &|| [heif::assorted_heics(), heif::assorted_avifs()].concat());
}

#[test]
#[cfg(feature = "heic")]
fn hevc() {
    // Noise makes the coded data most of the file.
    fuzz_files("hevc", &|| {
        [noise(24, 24, false), noise(9, 7, true), gradient(70, 40)].map(|it| made::heic(&it)).into()
    });
}

#[test]
#[cfg(feature = "avif")]
fn av1() {
    let run = |stream: &[u8]| open_and_save(&heif::avif_of_stream(stream));
    FuzzTarget { test: [module_path!(), "av1"], seeds: &heif::av1_streams, words: &[], run: &run }.check();
}

#[test]
fn recipes() {
    let seeds = [
        "turn 90; stretch 400 400; H 15; V -11; V -17; H 15; stretch 25 25",
        "flip H\nresize 8 6 hard; flip V; V 89",
    ];
    let words = [
        "turn ", "flip ", "stretch ", "resize ", "H ", "V ", "hard", "; ", ",", "-", "−", "°", "%", "×",
        ".5", "\n", "e9", "é",
    ];
    let picture = noise(3, 2, true);
    let run = |text: &[u8]| {
        let recipe: Recipe = String::from_utf8_lossy(text).parse().map_err(|_| "no recipe")?;
        assert_eq!(recipe.to_string().parse::<Recipe>(), Ok(recipe.clone()));
        recipe.apply(&picture, Rgba::WHITE).map(|_| String::new()).map_err(|error| error.to_string())
    };
    FuzzTarget {
        test: [module_path!(), "recipes"],
        seeds: &|| seeds.map(Vec::from).into(),
        words: &words,
        run: &run,
    }
    .check();
}

#[test]
fn the_fuzzer_finds_a_caught_panic_and_a_breach_of_the_cap_on_memory() {
    let run = |input: &[u8]| {
        let _ = std::panic::catch_unwind(|| assert!(input.starts_with(b"seed")));
        let wanted = if input.len() > 8 && !input.starts_with(b"seed") { 1 << 30 } else { 1 };
        Ok(std::hint::black_box(vec![0_u8; wanted]).len().to_string())
    };
    let test = [module_path!(), "the_fuzzer_finds_a_caught_panic_and_a_breach_of_the_cap_on_memory"];
    let target = FuzzTarget { test, seeds: &|| vec![b"seed".into()], words: &[], run: &run };
    let findings = target.findings(Folder::new().root(), None);
    assert!(
        findings[0].starts_with("panic at tests/") && findings[1].contains("memory allocation"),
        "{findings:?}"
    );
}
