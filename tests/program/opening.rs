//! Files of every format and kind open with the right pixels.

mod colours;
mod tiffs;

use image::{ImageEncoder, ImageFormat};
use jpeg_encoder::ColorType;
use shearpaint::{Dropped, FileErrorKind, PageReader, Picture, Rgba, Series, Size};

use crate::made::*;
use crate::support::*;

fn colours(picture: &Picture) -> Vec<String> {
    picture.pixels().iter().map(Rgba::to_string).collect()
}

#[test]
fn every_format_is_known_by_its_content_under_any_name() {
    let (folder, picture) = (Folder::new(), noise(16, 9, true));
    for format in [
        ImageFormat::Png,
        ImageFormat::Bmp,
        ImageFormat::WebP,
        ImageFormat::Tga,
        ImageFormat::Ico,
        ImageFormat::Pnm,
    ] {
        for name in ["снимок 写真.JPG", "no extension"] {
            folder.write(name, by_image(&picture, format));
            assert_eq!(folder.picture(name), picture, "{format:?}");
        }
    }
    assert_eq!(colours(&folder.decode(b"P2\n# a comment\n2 1\n15\n0 15\n").picture), ["#000000", "#ffffff"]);
}

#[test]
fn the_library_reads_every_frame_with_its_delay_and_none_after_a_failure() {
    let file = layered_gif();
    let frames = PageReader::from_bytes(&file).unwrap();
    assert_eq!((frames.series(), frames.page_count()), (Series::Animation { plays: 4 }, 4));
    let delays: Vec<_> = frames.map(|frame| frame.unwrap().delay.unwrap().duration().as_millis()).collect();
    assert_eq!(delays, [50, 60, 70, 80]);

    // The second frame's codes are to be 99 bits wide.
    let mut damaged = file.clone();
    let second_frame = memchr::memmem::find(&file, b",\x01\0\0\0\x05\0\x04\0").unwrap();
    damaged[second_frame + 10] = 99;
    let results: Vec<_> = PageReader::from_bytes(&damaged).unwrap().map(|frame| frame.is_ok()).collect();
    assert_eq!(results, [true, false]);
}

#[test]
fn a_webp_frame_clears_only_its_own_part_and_blends_as_it_says() {
    let parts = [
        (flat(6, 1, "red"), [0, 0], webp::NOT_BLENDED),
        (flat(2, 1, "blue"), [2, 0], webp::DISPOSED),
        (flat(6, 1, "transparent"), [0, 0], 0),
        (flat(3, 1, "#00ff0080"), [0, 0], 0),
        (flat(2, 1, "#00ff0080"), [4, 0], webp::NOT_BLENDED),
    ];
    let file = webp::animated_webp(Size::new(6, 1), &parts);
    let frames = PageReader::from_bytes(&file).unwrap().map(|frame| frame.unwrap().opened.picture);
    assert_eq!(
        frames.map(|frame| colours(&frame).join(" ")).collect::<Vec<_>>(),
        [
            "#ff0000 #ff0000 #ff0000 #ff0000 #ff0000 #ff0000",
            "#ff0000 #ff0000 #0000ff #0000ff #ff0000 #ff0000",
            "#ff0000 #ff0000 #00000000 #00000000 #ff0000 #ff0000",
            "#7f8000 #7f8000 #00ff0080 #00000000 #ff0000 #ff0000",
            "#7f8000 #7f8000 #00ff0080 #00000000 #00ff0080 #00ff0080",
        ]
    );
}

#[test]
fn os2_bitmaps_open_whatever_their_headers_length() {
    for header_length in [12, 16, 24, 48, 64] {
        let opened = shearpaint::open_bytes(&os2_bitmap(header_length, 0)).unwrap();
        assert_eq!(colours(&opened.picture), ["#0000ff", "#ff0000", "#0000ff"], "{header_length}");
        assert_eq!(opened.dropped, []);

        let array = [&b"BA\x28\0\0\0\x99\0\0\0\0\0\0\0"[..], &os2_bitmap(header_length, 14)].concat();
        let first = shearpaint::open_bytes(&array).unwrap();
        assert_eq!((first.picture, first.dropped), (opened.picture, vec![Dropped::Pictures]));
    }
}

#[test]
fn a_refusal_names_the_feature_that_is_missing() {
    let bmp = |header_length: u32, bits: u8, compression: u8| {
        let mut file = os2_bitmap(header_length, 0);
        (file[28], file[30]) = (bits, compression);
        file
    };
    let mut other_codec = heic(&gradient(16, 16));
    let item_type = memchr::memmem::find(&other_codec, b"hvc1").unwrap();
    other_codec[item_type..][..4].copy_from_slice(b"vvc1");
    for (file, feature) in [
        (bmp(40, 0, 4), "JPEG compression"),
        (bmp(40, 64, 0), "64 bits a pixel"),
        (bmp(64, 1, 3), "Huffman coding"),
        (bmp(64, 24, 4), "24-bit run lengths"),
        (other_codec, if cfg!(feature = "heic") { "VVC" } else { "the `heic` feature" }),
        (b"qoif\0\0\0\x01\0\0\0\x01\x03\0".into(), "QOI"),
    ] {
        let message = shearpaint::open_bytes(&file).unwrap_err().to_string();
        assert!(message.contains(feature), "{message}");
    }
}

#[test]
fn each_failure_has_its_kind() {
    let png = by_image(&noise(40, 40, true), ImageFormat::Png);
    for (file, kind) in [
        (Vec::new(), FileErrorKind::NotAPicture),
        (png[..png.len() / 2].into(), FileErrorKind::CutShort),
        (small_tiff(3, &[2], &[], &[0; 2]), FileErrorKind::Damaged),
        (small_tiff(8, &[8; 3], &[], &[0; 24]), FileErrorKind::Unsupported),
        (b"P5 999999 9 255 ".into(), FileErrorKind::TooLarge),
    ] {
        assert_eq!(shearpaint::open_bytes(&file).unwrap_err().kind(), kind);
    }
    let missing = shearpaint::open(Folder::new().path("missing.png")).unwrap_err();
    assert_eq!(missing.kind(), FileErrorKind::Io(std::io::ErrorKind::NotFound));
}

#[test]
fn an_icon_may_hold_any_kind_of_png() {
    let folder = Folder::new();
    folder.save("opaque.png", &gradient(8, 8));
    let png = folder.read("opaque.png");
    let icon = [
        &[0, 0, 1, 0, 1, 0, 8, 8, 0, 0, 1, 0, 24, 0][..],
        &(png.len() as u32).to_le_bytes(),
        &[22, 0, 0, 0],
        &png,
    ]
    .concat();
    assert_eq!(folder.decode(&icon).picture, gradient(8, 8));
}

#[test]
fn tiffs_of_every_kind_have_the_right_pixels() {
    let folder = Folder::new();
    let first_row = |file: Vec<u8>| colours(&folder.decode(&file).picture)[..4].join(" ");
    let map = [0, 65535, 0, 0, 0, 0, 65535, 0, 0, 0, 0, 65535];
    assert_eq!(first_row(small_tiff(3, &[2], &[(320, &map)], &[0x1b, 0])), "#000000 #ff0000 #00ff00 #0000ff");
    assert_eq!(first_row(small_tiff(0, &[4], &[], &[0x05, 0xaf, 0, 0])), "#ffffff #aaaaaa #555555 #000000");
    let planes = [[255, 0, 0, 9], [0; 4], [0, 255, 0, 9], [0; 4], [0, 0, 255, 9], [0; 4]].concat();
    let interleaved: Vec<u8> = (0..24).map(|i| planes[i % 3 * 8 + i / 3]).collect();
    assert_eq!(first_row(small_tiff(2, &[8; 3], &[], &interleaved)), "#ff0000 #00ff00 #0000ff #090909");
    // Grey with alpha, premultiplied.
    assert_eq!(
        first_row(small_tiff(1, &[8; 2], &[(338, &[1])], &[51, 51].repeat(8))),
        ["#ffffff33"; 4].join(" ")
    );
    assert_eq!(
        first_row(small_tiff(5, &[8; 5], &[(338, &[2])], &[255, 0, 0, 0, 128].repeat(8))),
        ["#00ffff80"; 4].join(" ")
    );
    let tile: Vec<u8> = (0..=255).collect();
    let tiled = folder.decode(&small_tiff(1, &[8], &[(322, &[16]), (323, &[16])], &tile)).picture;
    assert_eq!(tiled.pixels().iter().map(|pixel| pixel.r).collect::<Vec<_>>(), [0, 1, 2, 3, 16, 17, 18, 19]);
    for fax in faxes() {
        assert_eq!(
            colours(&folder.decode(&fax).picture),
            ["#ffffff", "#ffffff", "#000000", "#000000"].repeat(2)
        );
    }
}

#[test]
fn orientation_is_applied_once_in_every_format_and_not_written_back() {
    let folder = Folder::new();
    let stored = Picture::from_fn(Size::new(3, 2), |x, y| {
        let grey = (40 * (3 * y + x)) as u8;
        Rgba::new(grey, grey, grey, 255)
    })
    .unwrap();
    // Which stored pixel each pixel of the upright picture is, for orientations 1 to 8.
    for (orientation, order) in
        (1..).zip(["012345", "210543", "543210", "345012", "031425", "304152", "524130", "251403"])
    {
        let mut webp = Vec::new();
        let mut encoder = image::codecs::webp::WebPEncoder::new_lossless(&mut webp);
        encoder.set_exif_metadata(exif(orientation)).unwrap();
        encoder
            .write_image(bytemuck::cast_slice(stored.pixels()), 3, 2, image::ExtendedColorType::Rgba8)
            .unwrap();
        for file in [
            jpeg(&stored, ColorType::Rgba, |encoder| encoder.add_exif_metadata(&exif(orientation)).unwrap()),
            png(&stored, |info| info.exif_metadata = Some(exif(orientation).into())),
            tiff(
                &[(256, &[3]), (257, &[2]), (258, &[8]), (262, &[1]), (ORIENTATION, &[orientation])],
                &[0, 40, 80, 120, 160, 200],
            ),
            webp,
        ] {
            folder.write("in", file);
            folder.convert("in", "again.jpg");
            for picture in [folder.picture("in"), folder.picture("again.jpg")] {
                assert_eq!(picture.size().width, if orientation < 5 { 3 } else { 2 });
                assert_eq!(
                    picture
                        .pixels()
                        .iter()
                        .map(|pixel| ((pixel.g + 20) / 40).to_string())
                        .collect::<String>(),
                    order
                );
            }
        }
    }
}

#[test]
fn whatever_opening_drops_is_reported() {
    let folder = Folder::new();
    // These channels are inks: all the cyan, and no other.
    let cyan = flat(8, 8, "#ff000000");
    for (file, dropped, word, first) in [
        (animated_gif(), Dropped::Frames, "first frame", "red"),
        (two_page_tiff(), Dropped::Pages, "first page", "#0a0a0a"),
        (small_tiff(1, &[16], &[], &[0x80; 16]), Dropped::Depth, "16-bit", "#808080"),
        (b"P5 1 1 65535\n\x80\x80".to_vec(), Dropped::Depth, "16-bit", "#808080"),
        (jpeg(&cyan, ColorType::Cmyk, |_| {}), Dropped::Cmyk, "CMYK", "cyan"),
        (jpeg(&cyan, ColorType::CmykAsYcck, |_| {}), Dropped::Cmyk, "CMYK", "cyan"),
    ] {
        let opened = folder.decode(&file);
        let size = opened.picture.size();
        assert!(
            opened.dropped == [dropped]
                && difference(&opened.picture, &flat(size.width, size.height, first)) <= 2,
            "{word}"
        );
        let warning = folder.convert("given", "out.jpg").err;
        assert!(warning.starts_with("warning: given: ") && warning.contains(word), "{warning}");
    }
}

#[test]
fn a_picture_past_the_decoders_own_limits_opens() {
    let folder = Folder::new();
    let wide = gradient(40_000, 3);
    for name in ["wide.jpg", "wide.tif", "wide.bmp", "wide.png", "wide.tga"] {
        folder.save(name, &wide);
        assert!(difference(&folder.picture(name), &wide) <= 12, "{name}");
    }
    // 600 MB of pixels, where `image` allows 512.
    let mut bitmap = b"P4 15000 10000\n".to_vec();
    bitmap.resize(bitmap.len() + 15_000 / 8 * 10_000, 0xff);
    assert_eq!(folder.decode(&bitmap).picture.pixels().last(), Some(&Rgba::BLACK));
}

#[test]
#[cfg(feature = "heic")]
fn a_heic_opens() {
    let (folder, picture) = (Folder::new(), gradient(1100, 600));
    assert!(difference(&folder.decode(&heic(&picture)).picture, &picture) <= 8);
}

#[test]
fn tiffs_of_jpeg_or_subsampled_chroma_or_with_a_thumbnail_first_open() {
    let folder = Folder::new();
    for (compression, width) in [(7, 17_000), (6, 40)] {
        let picture = flat(width.into(), 16, "#c86432");
        let tags: [(u16, &[u16]); 6] =
            [(256, &[width]), (257, &[16]), (258, &[8; 3]), (259, &[compression]), (262, &[6]), (277, &[3])];
        assert!(
            difference(
                &folder.decode(&tiff(&tags, &jpeg(&picture, ColorType::Rgba, |_| {}))).picture,
                &picture
            ) <= 2
        );
    }
    let blocks = folder
        .decode(&small_tiff(6, &[8; 3], &[], &[0, 50, 100, 150, 128, 128, 76, 76, 76, 76, 85, 255]))
        .picture;
    assert_eq!(colours(&blocks).join(" "), "#000000 #323232 #fe0000 #fe0000 #646464 #969696 #fe0000 #fe0000");

    let mut file = small_tiff(1, &[8], &[], &[99; 8]);
    let (beneath, start) = (file[4..8].to_vec(), file.len());
    file.extend(directory(
        start,
        &[(254, 4, vec![1, 0, 0, 0]), (256, 3, vec![1, 0]), (257, 3, vec![1, 0]), (330, 4, beneath)],
        0,
    ));
    file[4..8].copy_from_slice(&(start as u32).to_le_bytes());
    assert_eq!(folder.decode(&file).picture, flat(4, 2, "#636363"));
}

#[test]
fn pixels_that_a_run_length_bmp_skips_are_its_first_colour() {
    let header =
        [0, 0, 62, 40, 3, 1, 1 | 8 << 16, 1, 6, 0, 0, 2, 0, 0xff_ff_ff, 0xff].map(u32::to_le_bytes).concat();
    let file = [&b"BM"[..], &header, &[1, 1, 0, 0, 0, 1]].concat();
    assert_eq!(colours(&Folder::new().decode(&file).picture), ["#0000ff", "#ffffff", "#ffffff"]);
}
