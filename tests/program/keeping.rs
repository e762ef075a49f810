//! A file comes back as it went in, only turned.

mod hidden;
pub mod noted;
pub mod regions;
pub mod still_true;

use image::AnimationDecoder;
use jpeg_encoder::{ColorType, SamplingFactor};
use shearpaint::{Dropped, Picture, Quality, Recipe, Rgba, SaveOptions, Size};

use self::noted::holds;
use crate::made::*;
use crate::support::*;

fn turned(picture: &Picture) -> Picture {
    "turn 90".parse::<Recipe>().unwrap().apply(picture, Rgba::WHITE).unwrap()
}

#[test]
fn notes_pass_from_format_to_format_and_what_cannot_is_named() {
    let folder = Folder::new();
    folder.write("0.jpg", photo_with_notes());
    for pair in ["0.jpg", "1.png", "2.tif", "3.jpg"].windows(2) {
        let warnings = folder.run(&format!("apply {} {} turn90", pair[0], pair[1])).succeeds().err;
        // Only the first has previews to lose.
        let losses: Vec<_> = warnings.lines().map(|line| line.contains("previews")).collect();
        assert_eq!(losses, if pair[0] == "0.jpg" { &[true][..] } else { &[] }, "{warnings}");
        let file = folder.read(pair[1]);
        for kept in ["Lantern 5", "2021:03:04", "maker's secret", "<dc:source>a harbour", "a comment"] {
            assert!(holds(&file, kept.as_bytes()), "{kept} in {}", pair[1]);
        }
        assert!(holds(&file, b"tiff:Orientation='1'") && !holds(&file, b"old thumbnail"), "{}", pair[1]);
    }
    assert!(
        holds(&folder.read("3.jpg"), b"a caption")
            && holds(&folder.read("3.jpg"), b"<exif:PixelXDimension>64<")
    );
    for (name, lost, kept) in
        [("a.webp", "IPTC", "Lantern 5"), ("a.gif", "EXIF", "a harbour"), ("a.tga", "XMP", "a comment")]
    {
        assert!(
            folder.convert("0.jpg", name).err.contains(lost) && holds(&folder.read(name), kept.as_bytes()),
            "{name}"
        );
        assert!(folder.open(name).dropped.is_empty());
    }
    assert!(
        folder.convert("0.jpg", "a.bmp").err.contains("comments")
            && !holds(&folder.read("a.bmp"), "a comment")
    );
    assert_eq!(folder.run("apply 0.jpg bare.jpg turn0 --strip").succeeds().err, "");
    assert!(
        ["Exif", "harbour", "a caption", "a comment"]
            .iter()
            .all(|note| !holds(&folder.read("bare.jpg"), note.as_bytes()))
    );
}

#[test]
fn a_thumbnail_shows_the_picture_as_it_is_saved() {
    let folder = Folder::new();
    folder.write("in.jpg", photo_with_notes());
    shearpaint::save(
        folder.path("out.jpg"),
        &flat(400, 100, "blue"),
        &folder.open("in.jpg").metadata,
        &Default::default(),
    )
    .unwrap();
    let file = folder.read("out.jpg");
    let inner: Vec<usize> = memchr::memmem::find_iter(&file, b"\xff\xd8\xff").skip(1).collect();
    assert_eq!(inner.len(), 1, "the maker's preview is gone, and the thumbnail is not");
    assert!(difference(&folder.decode(&file[inner[0]..]).picture, &flat(160, 40, "blue")) <= 3);
}

#[test]
fn xmp_too_long_for_one_segment_comes_back_whole() {
    let (folder, long) = (Folder::new(), "many words ".repeat(9000));
    let packet = XMP.replace("a harbour", &long);
    folder.write(
        "in.png",
        with_chunk(
            png(&gradient(8, 8), |_| {}),
            b"iTXt",
            format!("XML:com.adobe.xmp\0\0\0\0\0{packet}").as_bytes(),
        ),
    );
    assert_eq!(
        folder.convert("in.png", "between.jpg").err + &folder.convert("between.jpg", "out.png").err,
        ""
    );
    assert!(holds(&folder.read("out.png"), long.as_bytes()));
}

#[test]
fn damaged_metadata_is_a_warning_and_the_picture_opens() {
    let folder = Folder::new();
    let deep = format!("XML:com.adobe.xmp\0\0\0\0\0{}", "<a>".repeat(200_000));
    for (name, body) in [
        (b"eXIf", &b"II*\0\xff\xff\0\0"[..]),
        (b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0<a><b>"),
        (b"iTXt", deep.as_bytes()),
        (b"iCCP", b"a\0\0xx"),
        (b"zTXt", b"a\0\0xx"),
    ] {
        let opened = folder.decode(&with_chunk(png(&gradient(8, 8), |_| {}), name, body));
        assert_eq!((opened.picture, opened.dropped), (gradient(8, 8), vec![Dropped::Metadata]));
    }
}

#[test]
fn a_colour_space_is_heeded_however_it_is_stated() {
    let (folder, red) = (Folder::new(), flat(8, 8, "#c83232"));
    let chunked = |name, body: &[u32]| {
        with_chunk(
            png(&red, |_| {}),
            name,
            &body.iter().flat_map(|number| number.to_be_bytes()).collect::<Vec<_>>(),
        )
    };
    let marked = directory(8, &[(34665, 4, 26_u32.to_le_bytes().into())], 0);
    let marked = [
        &b"II*\0\x08\0\0\0"[..],
        &marked,
        &directory(26, &[(40961, 3, vec![255, 255]), (40965, 4, vec![56, 0, 0, 0])], 0),
        &directory(56, &[(1, 2, b"R03\0".into())], 0),
    ]
    .concat();
    // The expected colours follow from the standards' matrices and curves.
    for (file, extension, in_srgb) in [
        (chunked(b"gAMA", &[100_000]), "png", "#e57a7a"),
        (chunked(b"gAMA", &[45_455]), "png", "#c83232"),
        (chunked(b"cHRM", &[31_270, 32_900, 68_000, 32_000, 26_500, 69_000, 15_000, 6000]), "png", "#da1828"),
        (chunked(b"cICP", &[0x0c0d_0001]), "png", "#da1828"),
        (
            jpeg(&red, ColorType::Rgba, |encoder| encoder.add_exif_metadata(&marked).unwrap()),
            "jpg",
            "#e72e2e",
        ),
        (bmp_with_profile(&red, &moxcms::ColorProfile::new_adobe_rgb().encode().unwrap()), "bmp", "#e72e2e"),
    ] {
        folder.write("in", file);
        for between in [format!("same.{extension}"), "other.tif".into()] {
            folder.run(&format!("apply in {between} turn90 --strip")).succeeds();
            assert!(difference(&folder.picture(&between), &red) <= 2, "{between} {in_srgb}");
            folder.convert(&between, "shown.tga");
            assert!(
                difference(&folder.picture("shown.tga"), &flat(8, 8, in_srgb)) <= 4,
                "{between}: {}",
                folder.picture("shown.tga").pixels()[0]
            );
        }
    }
}

/// The palette and the indices of a PNG of 8 bits a pixel.
fn indexed(file: Vec<u8>) -> (Vec<u8>, Vec<u8>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut indices = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut indices).unwrap();
    (reader.info().palette.as_deref().unwrap().into(), indices)
}

#[test]
fn a_palette_keeps_its_order_and_its_indices_even_with_a_colour_twice() {
    let folder = Folder::new();
    let mut palette: Vec<u8> = (0..=255).flat_map(|index| [!index, index / 2, 7]).collect();
    palette.copy_within(..3, 27);
    let indices = [9, 0, 200, 3, 0, 9];
    folder.write("0.png", stored_png(Size::new(3, 2), png::BitDepth::Eight, Some(&palette), &indices));
    for pair in ["0.png", "1.gif", "2.bmp", "3.tif", "4.tga", "5.png"].windows(2) {
        assert_eq!(folder.run(&format!("apply {} {} turn90", pair[0], pair[1])).succeeds().err, "");
    }
    assert_eq!(indexed(folder.read("5.png")), (palette.clone(), vec![3, 9, 0, 0, 9, 200]));

    folder.write(
        "few.png",
        stored_png(Size::new(3, 2), png::BitDepth::Eight, Some(&palette[..30]), &[9, 0, 1, 2, 3, 4]),
    );
    folder.run("rotate few.png out.png --angle 45 --method pixel --background red").succeeds();
    assert_eq!(indexed(folder.read("out.png")).0, [&palette[..30], &[255, 0, 0]].concat());
    folder.write(
        "big.png",
        stored_png(
            Size::new(40, 40),
            png::BitDepth::Eight,
            Some(&palette),
            &bytemuck::cast_slice(noise(20, 20, true).pixels())[..1600],
        ),
    );
    assert!(folder.run("rotate big.png out.png --angle 30").succeeds().err.contains("palette"));
}

#[test]
fn the_sprite_method_moves_each_index_with_its_pixel() {
    let folder = Folder::new();
    // Red is entries 0 and 2, and the picture uses only the second.
    let palette = [255, 0, 0, 255, 255, 255, 255, 0, 0, 0, 0, 0];
    let indices: Vec<u8> = noise(24, 24, false).pixels().iter().map(|pixel| 1 + pixel.r % 3).collect();
    folder.write("in.png", stored_png(Size::new(24, 24), png::BitDepth::Eight, Some(&palette), &indices));
    folder.run("rotate in.png out.png --angle 30 --method sprite --background white").succeeds();
    let (_, turned) = indexed(folder.read("out.png"));
    assert!(turned.contains(&2) && !turned.contains(&0));
}

#[test]
fn grey_stays_grey_and_one_bit_stays_one_bit() {
    let folder = Folder::new();
    let bits = [0xf0, 0x0f, 0xaa, 0x55, 0, 0xff];
    folder.write("0.png", stored_png(Size::new(16, 3), png::BitDepth::One, None, &bits));
    for pair in ["0.png", "1.tif", "2.bmp", "3.tif", "4.png"].windows(2) {
        folder.run(&format!("apply {} {} turn90", pair[0], pair[1])).succeeds();
    }
    let mut fax = ::tiff::decoder::Decoder::new(std::io::Cursor::new(folder.read("3.tif"))).unwrap();
    let tags = [::tiff::tags::Tag::Compression, ::tiff::tags::Tag::BitsPerSample]
        .map(|tag| fax.get_tag_u32(tag).unwrap());
    assert_eq!(
        (tags, &folder.read("4.png")[24..26], folder.picture("4.png")),
        ([4, 1], &[1, 0][..], folder.picture("0.png"))
    );

    assert!(
        folder
            .run("rotate 0.png grey.png --angle 10 --background white")
            .succeeds()
            .err
            .contains("single bit")
    );
    for pair in ["grey.png", "5.tif", "6.tga", "7.jpg", "8.png"].windows(2) {
        folder.convert(pair[0], pair[1]);
    }
    folder.run("rotate 8.png red.png --angle 10 --background red").succeeds();
    assert_eq!([&folder.read("8.png")[24..26], &folder.read("red.png")[24..26]], [[8, 0], [8, 2]]);
}

#[test]
fn keep_takes_a_jpegs_own_tables_and_sampling() {
    let folder = Folder::new();
    let coding = |name: &str| {
        let file = folder.read(name);
        let after = |marker: u8| &file[memchr::memmem::find(&file, &[0xff, marker]).unwrap()..];
        (after(0xdb)[5..69].to_vec(), after(0xc0)[11])
    };
    for sampling in [
        SamplingFactor::F_1_1,
        SamplingFactor::F_2_1,
        SamplingFactor::F_2_2,
        SamplingFactor::F_4_1,
        SamplingFactor::F_1_4,
    ] {
        folder.write(
            "in.jpg",
            jpeg(&gradient(90, 130), ColorType::Rgba, |encoder| {
                encoder.set_quality(63);
                encoder.set_sampling_factor(sampling);
            }),
        );
        folder.run("apply in.jpg out.jpg turn90 --quality keep").succeeds();
        assert!(
            coding("out.jpg") == coding("in.jpg")
                && difference(&folder.picture("out.jpg"), &turned(&gradient(90, 130))) < 30
        );
        let (opened, mut options) = (folder.open("in.jpg"), SaveOptions::default());
        for (quality, same) in [(Quality::KEEP, true), (Quality::default(), false)] {
            options.quality = quality;
            shearpaint::save(folder.path("out.jpg"), &opened.picture, &opened.metadata, &options).unwrap();
            assert_eq!(coding("out.jpg") == coding("in.jpg"), same);
        }
    }
}

#[test]
fn a_square_on_paper_stays_square_at_any_angle() {
    let folder = Folder::new();
    let dots = png::PixelDimensions { xppu: 8000, yppu: 4000, unit: png::Unit::Meter };
    folder.write("fax.png", png(&flat(200, 100, "black"), |info| info.pixel_dims = Some(dots)));
    for (command, side, told) in [
        ("apply fax.png out.png turn90", 1.0, false),
        ("rotate fax.png out.png --angle -90", 1.0, false),
        ("rotate fax.png out.png --angle 30", 1.366, true),
    ] {
        assert_eq!(folder.run(command).succeeds().err.contains("not square"), told);
        let reader = png::Decoder::new(std::io::Cursor::new(folder.read("out.png"))).read_info().unwrap();
        let (info, dots) = (reader.info(), reader.info().pixel_dims.unwrap());
        for metres in
            [f64::from(info.width) / f64::from(dots.xppu), f64::from(info.height) / f64::from(dots.yppu)]
        {
            assert!((metres / 0.025 - side).abs() < 0.01, "{command}");
        }
    }
}

/// As another program reads them, with their milliseconds.
fn frames(folder: &Folder, name: &str) -> Vec<(Picture, u32)> {
    let file = std::io::Cursor::new(folder.read(name));
    let frames = match name.rsplit('.').next() {
        Some("gif") => image::codecs::gif::GifDecoder::new(file).unwrap().into_frames(),
        Some("png") => image::codecs::png::PngDecoder::new(file).unwrap().apng().unwrap().into_frames(),
        _ => image::codecs::webp::WebPDecoder::new(file).unwrap().into_frames(),
    };
    let frame = |frame: image::Frame| {
        let pixel = |x, y| match frame.buffer().get_pixel(x, y).0 {
            [.., 0] => Rgba::TRANSPARENT,
            [r, g, b, a] => Rgba::new(r, g, b, a),
        };
        let (above, below) = frame.delay().numer_denom_ms();
        (
            Picture::from_fn(Size::new(frame.buffer().width(), frame.buffer().height()), pixel).unwrap(),
            above / below,
        )
    };
    frames.map(Result::unwrap).map(frame).collect()
}

#[test]
fn every_frame_is_turned_with_its_timing_and_loop_count() {
    let folder = Folder::new();
    folder.write("0.gif", layered_gif());
    let mut expected = frames(&folder, "0.gif");
    for pair in ["0.gif", "0.gif", "1.png", "2.webp", "3.png", "4.gif"].windows(2) {
        assert_eq!(folder.run(&format!("apply {} {} turn90", pair[0], pair[1])).succeeds().err, "");
        expected.iter_mut().for_each(|(picture, _)| *picture = turned(picture));
        assert_eq!(frames(&folder, pair[1]), expected, "{}", pair[1]);
    }
    assert_eq!(gif::Decoder::new(&folder.read("4.gif")[..]).unwrap().repeat(), gif::Repeat::Finite(3));
}

#[test]
fn every_page_is_turned_and_none_is_lost_in_place() {
    let folder = Folder::new();
    folder.write("scan.tif", two_page_tiff());
    assert_eq!(folder.run("apply scan.tif scan.tif stretch200,100").succeeds().err, "");
    let mut pages = ::tiff::decoder::Decoder::new(std::io::Cursor::new(folder.read("scan.tif"))).unwrap();
    pages.next_image().unwrap();
    assert!(
        matches!(pages.read_image().unwrap(), ::tiff::decoder::DecodingResult::U8(second) if second == [200; 8])
    );

    let plain = jpeg(&gradient(9, 9), ColorType::Rgba, |_| {});
    for (name, file) in [("two.jpg", [&plain[..], &plain].concat()), ("really-a-tiff.png", two_page_tiff())] {
        folder.write(name, &file);
        folder.run(&format!("apply {name} ./{name} turn90")).fails(1, &[name, "would lose"]);
        assert!(folder.read(name) == file && folder.convert(name, "other.png").err.starts_with("warning"));
    }
    let mut endless = gif::Encoder::new(Vec::new(), 1, 1, &[0; 6]).unwrap();
    (0..10_001).for_each(|_| {
        endless
            .write_frame(&gif::Frame { width: 1, height: 1, buffer: vec![0].into(), ..Default::default() })
            .unwrap()
    });
    folder.write("endless.gif", endless.into_inner().unwrap());
    folder.run("apply endless.gif out.gif turn90").fails(1, &["10000 frames"]);
}
