//! A turned file is at most one and a half times its size.

use std::io::Cursor;

use image::AnimationDecoder;
use image::codecs::{gif::GifDecoder, png::PngDecoder};
use shearpaint::{Picture, Rgba, Size};
use webp_rust::encoder::{encode_lossless_rgba_to_vp8l, encode_lossy_rgba_to_vp8};

use super::{bytes_of, photo, psnr, turned};
use crate::made::*;
use crate::support::*;

/// Turns the file `in.EXTENSION` into `out.EXTENSION`, which may not be much larger.
#[track_caller]
fn turn_without_swelling(folder: &Folder, extension: &str, file: &[u8], options: &str) {
    folder.write(&format!("in.{extension}"), file);
    let ran = folder.run(&format!("apply in.{extension} out.{extension} turn90 {options}")).succeeds();
    let length = folder.read(&format!("out.{extension}")).len();
    assert!(2 * length <= 3 * file.len(), "{extension}: {} bytes became {length}", file.len());
    assert_eq!(ran.err, "");
}

fn riff_chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn webp(chunks: &[Vec<u8>]) -> Vec<u8> {
    riff_chunk(b"RIFF", &[&b"WEBP"[..], &chunks.concat()].concat())
}

fn lossy_chunk(picture: &Picture) -> Vec<u8> {
    let Size { width, height } = picture.size();
    riff_chunk(
        b"VP8 ",
        &encode_lossy_rgba_to_vp8(width as usize, height as usize, bytes_of(picture)).unwrap(),
    )
}

fn lossless_chunk(picture: &Picture) -> Vec<u8> {
    let Size { width, height } = picture.size();
    riff_chunk(
        b"VP8L",
        &encode_lossless_rgba_to_vp8l(width as usize, height as usize, bytes_of(picture)).unwrap(),
    )
}

fn three_bytes_each(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(3)).collect()
}

fn extended_header(flags: u8, size: Size) -> Vec<u8> {
    riff_chunk(
        b"VP8X",
        &[vec![flags, 0, 0, 0], three_bytes_each(&[size.width - 1, size.height - 1])].concat(),
    )
}

/// A picture of few colours that repeats itself, as text and drawings do.
fn drawing(width: u32, height: u32) -> Picture {
    let stamp = noise(11, 7, false);
    let colour = |x: u32, y: u32| stamp.pixels()[(y % 7 * 11 + x % 11) as usize];
    Picture::from_fn(Size::new(width, height), colour).unwrap()
}

#[test]
fn a_lossy_webp_stays_lossy_and_does_not_grow_from_turn_to_turn() {
    let folder = Folder::new();
    let first = webp(&[lossy_chunk(&photo(131, 97))]);
    let mut file = first.clone();
    for _ in 0..4 {
        turn_without_swelling(&folder, "webp", &file, "--quality keep");
        // At this size cwebp gives the first turn about 31.5 dB, as the halved chroma moves by a pixel.
        assert!(psnr(&folder.picture("out.webp"), &turned(&folder.picture("in.webp"), "turn 90")) > 30.0);
        file = folder.read("out.webp");
    }
    assert!(2 * file.len() <= 3 * first.len(), "{} bytes became {}", first.len(), file.len());
    folder.run("apply in.webp exact.webp turn90").succeeds();
    assert_eq!(folder.picture("exact.webp"), turned(&folder.picture("in.webp"), "turn 90"));
}

/// The encoder that we use garbles a picture in which only a few blocks are empty.
#[test]
fn a_lossy_webp_with_one_flat_spot_is_saved_right_and_keeps_its_alpha_exactly() {
    let folder = Folder::new();
    let metadata = folder.decode(&webp(&[lossy_chunk(&photo(160, 160))])).metadata;
    let mut picture = photo(160, 160);
    for (at, pixel) in picture.pixels_mut().iter_mut().enumerate() {
        *pixel = if at % 160 < 16 && at / 160 < 16 { Rgba::new(128, 128, 128, 255) } else { *pixel };
        pixel.a = (at % 160) as u8 + 96;
    }
    let file =
        shearpaint::save_to_bytes(shearpaint::Format::WebP, &picture, &metadata, &super::keep()).unwrap();
    let saved = folder.decode(&file).picture;
    assert!(file.windows(4).any(|name| name == b"VP8 ") && psnr(&saved, &picture) > 27.0);
    assert!(saved.pixels().iter().zip(picture.pixels()).all(|(saved, pixel)| saved.a == pixel.a));
}

#[test]
fn a_drawing_as_lossless_webp_stays_small() {
    let folder = Folder::new();
    let picture = drawing(120, 90);
    let file = webp(&[lossless_chunk(&picture)]);
    turn_without_swelling(&folder, "webp", &file, "");
    assert_eq!(folder.picture("out.webp"), turned(&picture, "turn 90"));
}

#[test]
fn jpeg_inside_a_tiff_stays_jpeg() {
    use jpeg_encoder::{ColorType, SamplingFactor};
    let folder = Folder::new();
    let colour: &[(u16, &[u16])] = &[(258, &[8, 8, 8]), (262, &[6]), (277, &[3]), (530, &[2, 2])];
    for (kind, tags) in [(ColorType::Rgba, colour), (ColorType::Luma, &[(258, &[8]), (262, &[1])])] {
        let strip =
            super::jpeg_at(75, &photo(203, 150), kind, |it| it.set_sampling_factor(SamplingFactor::F_2_2));
        let file =
            tiff(&[&[(256, &[203][..]), (257, &[150]), (259, &[7]), (278, &[150])], tags].concat(), &strip);
        turn_without_swelling(&folder, "tif", &file, "--quality keep");
        let expected = turned(&folder.picture("in.tif"), "turn 90");
        assert!(psnr(&folder.picture("out.tif"), &expected) > 30.0);
        folder.run("apply in.tif exact.tif turn90").succeeds();
        assert_eq!(folder.picture("exact.tif"), expected);
        let warning = folder.run("rotate in.tif clear.tif --angle 10 --quality keep").succeeds().err;
        assert!(
            warning.contains("JPEG compression") && folder.picture("clear.tif").pixels()[0].a == 0,
            "{warning}"
        );
    }
}

#[test]
fn deflate_inside_a_tiff_stays_deflate() {
    use ::tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype::RGBA8};
    let folder = Folder::new();
    let picture = drawing(300, 300);
    let mut file = Cursor::new(Vec::new());
    let mut encoder =
        TiffEncoder::new(&mut file).unwrap().with_compression(Compression::Deflate(DeflateLevel::Fast));
    encoder.write_image::<RGBA8>(300, 300, bytes_of(&picture)).unwrap();
    turn_without_swelling(&folder, "tif", file.get_ref(), "");
    assert_eq!(folder.picture("out.tif"), turned(&picture, "turn 90"));
}

#[test]
fn a_mostly_blank_jpeg_with_tuned_tables_or_progressive_scans_stays_compact() {
    let folder = Folder::new();
    let spot = photo(40, 40);
    for (width, height) in [(640, 480), (635, 477)] {
        let paper = |x, y| if x < 40 && y < 40 { spot.pixels()[(y * 40 + x) as usize] } else { Rgba::WHITE };
        let page = Picture::from_fn(Size::new(width, height), paper).unwrap();
        for progressive in [false, true] {
            let format = libjpeg_turbo_rs::PixelFormat::Rgba;
            let encoder =
                libjpeg_turbo_rs::Encoder::new(bytes_of(&page), width as usize, height as usize, format);
            let file = encoder.optimize_huffman(true).progressive(progressive).encode().unwrap();
            turn_without_swelling(&folder, "jpg", &file, "--quality keep");
        }
    }
}

/// A part of a frame, and where it lies.
struct Patch {
    left: u32,
    top: u32,
    pixels: Picture,
}

/// The frames of two dots that move over `ground` in opposite corners, each as only what changed: clear,
/// but for the dots and the ground that they leave.
fn moving_dots(ground: &Picture, apart: u32) -> Vec<Patch> {
    let patch = |step: u32| {
        let pixel = |x: u32, y: u32| match (x % apart, y % apart, x / apart == y / apart) {
            (..4, ..8, true) => ground.pixels()[((y + 10) * ground.size().width + x + 4 * step) as usize],
            (4..12, ..8, true) => ground.pixels()[0],
            _ => Rgba::TRANSPARENT,
        };
        Patch {
            left: 4 * step,
            top: 10,
            pixels: Picture::from_fn(Size::new(apart + 12, apart + 8), pixel).unwrap(),
        }
    };
    [Patch { left: 0, top: 0, pixels: ground.clone() }].into_iter().chain((0..11).map(patch)).collect()
}

fn apng(patches: &[Patch], disposal: png::DisposeOp) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut file, patches[0].pixels.size().width, patches[0].pixels.size().height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_animated(patches.len() as u32, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    for (index, Patch { left, top, pixels }) in patches.iter().enumerate() {
        if index > 0 {
            writer.set_blend_op(png::BlendOp::Over).unwrap();
            writer.set_dispose_op(disposal).unwrap();
        }
        writer.reset_frame_position().unwrap();
        writer.set_frame_dimension(pixels.size().width, pixels.size().height).unwrap();
        writer.set_frame_position(*left, *top).unwrap();
        writer.write_image_data(bytes_of(pixels)).unwrap();
    }
    writer.finish().unwrap();
    file
}

fn gif(patches: &[Patch], disposal: gif::DisposalMethod) -> Vec<u8> {
    let Size { width, height } = patches[0].pixels.size();
    let mut encoder = gif::Encoder::new(Vec::new(), width as u16, height as u16, &[]).unwrap();
    for (index, Patch { left, top, pixels }) in patches.iter().enumerate() {
        let Size { width, height } = pixels.size();
        let frame = gif::Frame::from_rgba(width as u16, height as u16, &mut bytes_of(pixels).to_vec());
        let dispose = if index == 0 { gif::DisposalMethod::Keep } else { disposal };
        encoder.write_frame(&gif::Frame { left: *left as u16, top: *top as u16, dispose, ..frame }).unwrap();
    }
    encoder.into_inner().unwrap()
}

fn animated_webp(patches: &[Patch], code: fn(&Picture) -> Vec<u8>) -> Vec<u8> {
    let frames = patches.iter().map(|Patch { left, top, pixels }| {
        let place =
            three_bytes_each(&[left / 2, top / 2, pixels.size().width - 1, pixels.size().height - 1, 80]);
        riff_chunk(b"ANMF", &[place, vec![0], code(pixels)].concat())
    });
    let head = [extended_header(0x12, patches[0].pixels.size()), riff_chunk(b"ANIM", &[0; 6])];
    webp(&head.into_iter().chain(frames).collect::<Vec<_>>())
}

/// Every frame as it shows. The `image` crate reads it, but for WebP, whose frames it blends inexactly.
fn frames(folder: &Folder, name: &str) -> Vec<Picture> {
    let file = Cursor::new(folder.read(name));
    let frames = match name.rsplit('.').next() {
        Some("gif") => GifDecoder::new(file).unwrap().into_frames(),
        Some("png") => PngDecoder::new(file).unwrap().apng().unwrap().into_frames(),
        _ => {
            folder.convert(name, "frames.png");
            return frames(folder, "frames.png");
        }
    };
    let picture = |frame: image::RgbaImage| {
        let pixel = |x, y| match frame.get_pixel(x, y).0 {
            [_, _, _, 0] => Rgba::TRANSPARENT,
            [r, g, b, a] => Rgba::new(r, g, b, a),
        };
        Picture::from_fn(Size::new(frame.width(), frame.height()), pixel).unwrap()
    };
    frames.map(|frame| picture(frame.unwrap().into_buffer())).collect()
}

fn turned_frames(folder: &Folder, name: &str) -> Vec<Picture> {
    frames(folder, name).iter().map(|frame| turned(frame, "turn 90")).collect()
}

#[test]
fn an_animation_stores_only_what_changed_and_every_frame_is_exact() {
    let folder = Folder::new();
    let mut ground = noise(140, 101, false);
    ground
        .pixels_mut()
        .iter_mut()
        .for_each(|pixel| *pixel = Rgba::new(pixel.r & 0xc0, pixel.g & 0xe0, pixel.b & 0xc0, 255));
    for apart in [12, 80] {
        let patches = moving_dots(&ground, apart);
        for (extension, file) in [
            ("png", apng(&patches, png::DisposeOp::None)),
            ("png", apng(&patches, png::DisposeOp::Previous)),
            ("gif", gif(&patches, gif::DisposalMethod::Keep)),
            ("gif", gif(&patches, gif::DisposalMethod::Previous)),
            ("gif", gif(&patches, gif::DisposalMethod::Background)),
            ("webp", animated_webp(&patches, lossless_chunk)),
        ] {
            turn_without_swelling(&folder, extension, &file, "");
            let expected = turned_frames(&folder, &format!("in.{extension}"));
            assert_eq!(expected.len(), patches.len());
            assert!(frames(&folder, &format!("out.{extension}")) == expected, "{extension}, {apart} apart");
        }
    }
}

#[test]
fn a_lossy_animation_stays_lossy_and_stores_only_what_changed() {
    let folder = Folder::new();
    let dot = |step: u32| Patch { left: 20 + 4 * step, top: 20, pixels: photo(13, 9) };
    let ground = Patch { left: 0, top: 0, pixels: photo(140, 101) };
    let patches: Vec<_> = [ground].into_iter().chain((0..11).map(dot)).collect();
    turn_without_swelling(&folder, "webp", &animated_webp(&patches, lossy_chunk), "--quality keep");
    let (expected, found) = (turned_frames(&folder, "in.webp"), frames(&folder, "out.webp"));
    assert_eq!((expected.len(), found.len()), (12, 12));
    assert!(expected.iter().zip(&found).all(|(expected, found)| psnr(expected, found) > 30.0));
}

#[test]
fn frames_that_repeat_fade_or_need_more_colours_than_the_first_are_exact() {
    use shearpaint::{Delay, Format, PageWriter, Series};
    let folder = Folder::new();
    let grey = folder.decode(&stored_png(Size::new(1, 1), png::BitDepth::One, None, &[0])).metadata;
    let mut holed = flat(31, 20, "red");
    holed.pixels_mut()[95] = Rgba::TRANSPARENT;
    let opaque = [flat(31, 20, "black"), flat(31, 20, "black"), flat(31, 20, "red"), holed, drawing(31, 20)];
    for (name, format) in [("a.png", Format::Png), ("a.webp", Format::WebP), ("a.gif", Format::Gif)] {
        let fading = (format != Format::Gif).then(|| flat(31, 20, "#1238"));
        let expected: Vec<_> =
            opaque.iter().cloned().chain(fading).chain([flat(31, 20, "transparent")]).collect();
        let path = folder.path(name);
        let mut writer =
            PageWriter::to_file(&path, format, Series::Animation { plays: 0 }, &Default::default());
        for frame in &expected {
            writer.add(frame, &grey, Some(Delay::from_millis(100))).unwrap();
        }
        assert!(
            writer
                .add(&flat(3, 3, "red"), &grey, Some(Delay::from_millis(100)))
                .unwrap_err()
                .to_string()
                .contains("differ in size")
        );
        writer.finish().unwrap();
        assert!(frames(&folder, name) == expected, "{name}");
    }
}

#[test]
fn a_bitmap_in_runs_stays_in_runs() {
    for (bits, compression) in [(8_u32, 1_u32), (4, 2)] {
        // 301 rows of 301 pixels: two runs, and between them a few pixels that differ from row to row.
        let row = |y: u32| {
            [150, 0x00, 3, [0x11, 0x00][y as usize % 2] >> (bits - 4), 148, 0x11 >> (bits - 4), 0, 0]
        };
        let runs: Vec<u8> = (0..301).flat_map(row).chain([0, 1]).collect();
        let length = runs.len() as u32;
        let fields = [
            62 + length,
            0,
            62,
            40,
            301,
            301,
            1 | bits << 16,
            compression,
            length,
            0,
            0,
            2,
            0,
            0x2040c0,
            0xf0e0c0,
        ];
        let file = [&b"BM"[..], &fields.map(u32::to_le_bytes).concat(), &runs].concat();
        let folder = Folder::new();
        folder.write("in.bmp", &file);
        for recipe in ["turn180", "turn90"] {
            folder.run(&format!("apply in.bmp out.bmp {recipe}")).succeeds();
            let expected =
                recipe.parse::<shearpaint::Recipe>().unwrap().apply(&folder.picture("in.bmp"), Rgba::WHITE);
            assert!(folder.picture("out.bmp") == expected.unwrap(), "{bits} {recipe}");
            assert!(2 * folder.read("out.bmp").len() <= 3 * file.len(), "{bits} {recipe}");
        }
    }
}

#[test]
fn a_lossless_webp_that_swells_is_warned_of() {
    let folder = Folder::new();
    let checks = |x: u32, y: u32| if (x / 3 + y / 3).is_multiple_of(2) { Rgba::BLACK } else { Rgba::WHITE };
    folder.save("in.webp", &Picture::from_fn(Size::new(90, 90), checks).unwrap());
    let before = folder.read("in.webp").len();
    let ran = folder.run("rotate in.webp in.webp --angle 10 --method smooth --canvas keep").succeeds();
    let after = folder.read("in.webp").len();
    assert!(ran.err.contains(&format!("grows from {before} to {after} bytes")), "{ran:?}");
}
