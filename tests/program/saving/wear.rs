//! A JPEG loses nothing by being turned, and when it is edited only where it was touched. Sixteen bits stay.

use std::io::Cursor;

use libjpeg_turbo_rs::{Encoder, JpegCoefficients, PixelFormat, read_coefficients};
use shearpaint::{Format, Opened, Picture, Rgba, Size};

use super::{bytes_of, jpeg_at, keep, photo, psnr, turned};
use crate::made::*;
use crate::support::*;

/// Each with the options that make jpegtran do the same. They are in the order of EXIF's orientations.
const TURNS: [(&str, &[&str]); 8] = [
    ("turn0", &[]),
    ("flipH", &["-flip", "horizontal"]),
    ("turn180", &["-rotate", "180"]),
    ("flipV", &["-flip", "vertical"]),
    ("turn90;flipH", &["-transpose"]),
    ("turn90", &["-rotate", "90"]),
    ("turn-90;flipH", &["-transverse"]),
    ("turn-90", &["-rotate", "270"]),
];

/// The most by which decoding a turned JPEG differs from turning the decoded one, as the two round.
const ROUNDING: u8 = 4;

/// The picture in each kind of JPEG: chroma layouts, grey, progressive, arithmetic, a scan a channel, RGB.
fn kinds(picture: &Picture) -> Vec<Vec<u8>> {
    use jpeg_encoder::{ColorType, SamplingFactor::*};
    let Size { width, height } = picture.size();
    let encoder =
        || Encoder::new(bytes_of(picture), width as usize, height as usize, PixelFormat::Rgba).quality(80);
    let sampled = |factor| jpeg_at(80, picture, ColorType::Rgba, |it| it.set_sampling_factor(factor));
    let mut files = Vec::from([F_2_2, F_1_1, F_2_1, F_1_2, F_4_1].map(sampled));
    files.push(jpeg_at(80, picture, ColorType::Luma, |it| it.set_restart_interval(3)));
    files.push(jpeg_at(80, picture, ColorType::Rgba, |it| it.set_optimized_huffman_tables(true)));
    // A webcam's has no Huffman tables.
    let mut bare = files[0].clone();
    while let Some(at) = bare.windows(2).position(|marker| marker == [0xff, 0xc4]) {
        bare.drain(at..at + 2 + usize::from(u16::from_be_bytes([bare[at + 2], bare[at + 3]])));
    }
    files.push(bare);
    let others = [
        encoder().progressive(true),
        encoder().arithmetic(true),
        encoder()
            .colorspace(libjpeg_turbo_rs::ColorSpace::Rgb)
            .subsampling(libjpeg_turbo_rs::Subsampling::S444),
    ];
    files.extend(others.map(|encoder| encoder.encode().unwrap()));
    files
}

fn halved_chroma(picture: &Picture, orientation: u16) -> Vec<u8> {
    jpeg_at(80, picture, jpeg_encoder::ColorType::Rgba, |encoder| {
        encoder.set_sampling_factor(jpeg_encoder::SamplingFactor::F_2_2);
        encoder.add_exif_metadata(&exif(orientation)).unwrap();
    })
}

fn stated_orientation(file: &[u8]) -> u8 {
    libjpeg_turbo_rs::Decoder::new(file).unwrap().exif_orientation().unwrap_or(1)
}

/// Saves as the window does.
fn saved(opened: &Opened, picture: &Picture) -> Vec<u8> {
    shearpaint::save_to_bytes(Format::Jpeg, picture, &opened.metadata, &keep()).unwrap()
}

fn paint(picture: &mut Picture, columns: std::ops::Range<u32>, rows: std::ops::Range<u32>, colour: Rgba) {
    let width = picture.size().width;
    for y in rows {
        picture.pixels_mut()[(y * width + columns.start) as usize..][..columns.len()].fill(colour);
    }
}

/// For each channel, the column and row of every block that differs.
fn changed_blocks(one: &JpegCoefficients, other: &JpegCoefficients) -> Vec<Vec<(usize, usize)>> {
    assert_eq!((one.width, one.height), (other.width, other.height));
    let finest = usize::from(one.components[0].h_sampling);
    let changed = one.components.iter().zip(&other.components).map(|(one_channel, other_channel)| {
        let side = 8 * finest / usize::from(one_channel.h_sampling);
        let places =
            (0..one_channel.blocks.len()).filter(|&at| one_channel.blocks[at] != other_channel.blocks[at]);
        let places = places.map(|at| (at % one_channel.blocks_x, at / one_channel.blocks_x));
        places.filter(|(x, y)| side * x < one.width.into() && side * y < one.height.into()).collect()
    });
    changed.collect()
}

#[test]
fn four_turns_or_two_flips_under_quality_keep_give_the_very_pixels_back() {
    let folder = Folder::new();
    for (kind, file) in kinds(&photo(96, 64)).iter().enumerate() {
        let original = folder.decode(file).picture;
        folder.write("a.jpg", file);
        for (recipe, times) in [("turn90", 4), ("flipH", 2), ("turn0", 1)] {
            for _ in 0..times {
                let expected = turned(&folder.picture("a.jpg"), recipe);
                folder.run(&format!("apply a.jpg a.jpg {recipe} --quality keep")).succeeds();
                assert!(difference(&folder.picture("a.jpg"), &expected) <= ROUNDING, "kind {kind}, {recipe}");
                assert_eq!(stated_orientation(&folder.read("a.jpg")), 1);
            }
            assert!(folder.picture("a.jpg") == original, "kind {kind}, {recipe}");
        }
    }
}

#[test]
fn four_lossless_turns_give_the_very_pixels_back_at_any_size_and_a_skew_is_refused() {
    let folder = Folder::new();
    let inks = jpeg_at(80, &photo(45, 37), jpeg_encoder::ColorType::Cmyk, |_| {});
    let partly_fitting =
        [(48, 37), (45, 32), (1, 1)].map(|(width, height)| halved_chroma(&photo(width, height), 1));
    for (kind, file) in kinds(&photo(45, 37)).iter().chain(&partly_fitting).chain([&inks]).enumerate() {
        let original = folder.decode(file).picture;
        folder.write("a.jpg", file);
        for quarters in 1..=4 {
            folder.run("apply a.jpg a.jpg turn90 --lossless").succeeds();
            let expected = turned(&original, &format!("turn {}", quarters % 4 * 90));
            assert!(difference(&folder.picture("a.jpg"), &expected) <= ROUNDING, "kind {kind}, {quarters}");
        }
        assert!(folder.picture("a.jpg") == original, "kind {kind}");
    }
    let refused = folder.run("apply a.jpg skewed.jpg H10 --lossless");
    assert!(
        refused.status != Some(0) && refused.err.contains("lossless") && !folder.path("skewed.jpg").exists()
    );
}

#[test]
fn every_lossless_turn_follows_on_from_every_orientation_even_when_stripped() {
    let folder = Folder::new();
    for (picture, options) in [(photo(32, 16), ""), (photo(27, 16), "--strip")] {
        for orientation in 1..=8 {
            folder.write("in.jpg", halved_chroma(&picture, orientation));
            for (recipe, _) in TURNS {
                folder.run(&format!("apply in.jpg out.jpg {recipe} --lossless {options}")).succeeds();
                let expected = turned(&folder.picture("in.jpg"), recipe);
                assert!(
                    difference(&folder.picture("out.jpg"), &expected) <= ROUNDING,
                    "{orientation}, {recipe}"
                );
            }
        }
    }
}

#[test]
fn quality_keep_stores_a_turn_upright_where_the_blocks_do_not_fit() {
    let folder = Folder::new();
    folder.write("in.jpg", halved_chroma(&photo(45, 37), 1));
    folder.run("apply in.jpg out.jpg turn90 --quality keep").succeeds();
    assert_eq!(stated_orientation(&folder.read("out.jpg")), 1);
    assert!(psnr(&folder.picture("out.jpg"), &turned(&folder.picture("in.jpg"), "turn 90")) > 28.0);
}

#[test]
fn a_large_photo_turned_without_decoding_gets_a_thumbnail_of_itself() {
    let folder = Folder::new();
    let notes = folder.decode(&photo_with_notes()).metadata;
    let large = gradient(1296, 208);
    shearpaint::save(folder.path("in.jpg"), &large, &notes, &Default::default()).unwrap();
    folder.run("apply in.jpg out.jpg turn90 --lossless").succeeds();
    let file = folder.read("out.jpg");
    let start = 2 + file[2..].windows(3).position(|bytes| bytes == [0xff, 0xd8, 0xff]).unwrap();
    let expected = turned(&large, "turn 90; resize 26 160");
    assert!(psnr(&folder.decode(&file[start..]).picture, &expected) > 30.0);
}

#[test]
fn saving_a_photo_that_was_only_turned_loses_nothing_at_any_size() {
    let folder = Folder::new();
    for (kind, file) in [kinds(&photo(96, 64)), kinds(&photo(45, 37))].concat().iter().enumerate() {
        let original = folder.decode(file);
        for (index, (recipe, _)) in TURNS.iter().enumerate() {
            let picture = turned(&original.picture, recipe);
            let once = folder.decode(&saved(&original, &picture));
            assert!(difference(&once.picture, &picture) <= ROUNDING, "kind {kind}, {recipe}");
            let back = turned(&once.picture, TURNS[[0, 1, 2, 3, 4, 7, 6, 5][index]].0);
            assert!(folder.decode(&saved(&once, &back)).picture == original.picture, "kind {kind}, {recipe}");
        }
    }
}

#[test]
fn saving_changes_only_the_blocks_that_were_painted_on_however_often_it_is_done() {
    let folder = Folder::new();
    let red = Rgba::new(255, 0, 0, 255);
    for orientation in [1, 6] {
        let file = halved_chroma(&photo(75, 53), orientation);
        let opened = folder.decode(&file);
        let [undo, redo] = if orientation == 6 { ["turn -90", "turn 90"] } else { ["turn 0"; 2] };
        let mut stored = turned(&opened.picture, undo);
        let changes = |stored: &Picture| {
            let now = saved(&opened, &turned(stored, redo));
            assert!(psnr(&folder.decode(&now).picture, &turned(stored, redo)) > 27.0);
            changed_blocks(&read_coefficients(&file).unwrap(), &read_coefficients(&now).unwrap())
        };
        paint(&mut stored, 18..30, 9..14, red);
        assert_eq!(changes(&stored), [vec![(2, 1), (3, 1)], vec![(1, 0)], vec![(1, 0)]]);
        paint(&mut stored, 73..75, 50..53, red);
        assert_eq!(
            changes(&stored),
            [vec![(2, 1), (3, 1), (9, 6)], vec![(1, 0), (4, 3)], vec![(1, 0), (4, 3)]]
        );
    }
}

#[test]
fn colour_painted_on_a_grey_jpeg_leaves_the_rest_as_it_was() {
    let folder = Folder::new();
    let opened = folder.decode(&jpeg_at(80, &photo(45, 37), jpeg_encoder::ColorType::Luma, |_| {}));
    let mut picture = opened.picture.clone();
    paint(&mut picture, 8..16, 0..8, Rgba::new(200, 0, 0, 255));
    let reopened = folder.decode(&saved(&opened, &picture)).picture;
    assert!(
        difference(&reopened, &picture) <= 2 && reopened.pixels()[8 * 45..] == picture.pixels()[8 * 45..]
    );
}

/// Two files that differ only in a secret must be the same once it is gone, padding and all.
#[test]
fn nothing_that_was_painted_over_or_cropped_away_is_left_in_the_file() {
    let folder = Folder::new();
    let [one, other] = [Rgba::BLACK, Rgba::WHITE].map(|secret| {
        let mut picture = photo(61, 48);
        paint(&mut picture, 58..61, 0..48, secret);
        let opened = folder.decode(&halved_chroma(&picture, 1));
        let mut painted = opened.picture.clone();
        paint(&mut painted, 47..61, 0..48, Rgba::BLACK);
        let pixel = |x: u32, y: u32| opened.picture.pixels()[(y * 61 + x) as usize];
        let cropped = Picture::from_fn(Size::new(52, 48), pixel).unwrap();
        let (painted, cropped_file) = (saved(&opened, &painted), saved(&opened, &cropped));
        assert!(folder.decode(&cropped_file).picture.pixels()[..40] == cropped.pixels()[..40]);

        // With its width set back, the cropped file shows its padding, which repeats the last column.
        let mut widened = read_coefficients(&cropped_file).unwrap();
        widened.width = 56;
        let widened = folder.decode(&libjpeg_turbo_rs::write_coefficients(&widened).unwrap()).picture;
        let repeated = Picture::from_fn(Size::new(56, 48), |x, y| pixel(x.min(51), y)).unwrap();
        let uncropped = Picture::from_fn(Size::new(56, 48), pixel).unwrap();
        assert!(psnr(&widened, &repeated) > psnr(&widened, &uncropped) + 3.0);
        read_coefficients(&painted).unwrap()
    });
    assert_eq!(changed_blocks(&one, &other), [[]; 3]);
}

#[test]
#[ignore = "needs cjpeg and jpegtran"]
fn lossless_turns_agree_with_jpegtran_for_every_layout() {
    let folder = Folder::new();
    folder.write("scans", "0; 1; 2;");
    folder.write("pair", "0; 1 2;");
    let layouts = ["1x1", "2x1", "1x2", "2x2", "4x1", "1x4", "4x2", "3x1", "2x2,2x1,1x2", "1x1,2x2,1x1"];
    let others = [
        "-grayscale",
        "-grayscale -sample 2x2",
        "-progressive",
        "-progressive -grayscale",
        "-arithmetic",
        "-arithmetic -progressive",
        "-optimize -restart 1",
        "-rgb",
        "-quality 3",
        "-scans scans",
        "-scans pair",
    ];
    let tool = |name: &str, arguments: &[&str]| folder.command(name).args(arguments).output().unwrap();
    let plain = |name: &str| {
        let file = tool("jpegtran", &["-copy", "none", name]).stdout;
        // From the first table on, as the version of JFIF is no matter.
        file[file.windows(2).position(|marker| marker == [0xff, 0xdb]).unwrap()..].to_vec()
    };
    for (width, height) in [(96, 64), (96, 53)] {
        let pixels = photo(width, height).pixels().iter().flat_map(|it| [it.r, it.g, it.b]).collect();
        folder.write("in.ppm", [format!("P6 {width} {height} 255\n").into_bytes(), pixels].concat());
        for options in
            layouts.map(|layout| format!("-sample {layout}")).into_iter().chain(others.map(String::from))
        {
            folder.write(
                "in.jpg",
                tool("cjpeg", &options.split(' ').chain(["in.ppm"]).collect::<Vec<_>>()).stdout,
            );
            for (index, (recipe, flags)) in TURNS.into_iter().enumerate() {
                folder.run(&format!("apply in.jpg ours.jpg {recipe} --lossless")).succeeds();
                let theirs =
                    tool("jpegtran", &[&["-perfect", "-outfile", "theirs.jpg"], flags, &["in.jpg"]].concat());
                let (expected, orientation) =
                    if theirs.status.success() { ("theirs.jpg", 1) } else { ("in.jpg", index as u8 + 1) };
                let case = format!("{width}×{height} {options}, {recipe}");
                assert_eq!(stated_orientation(&folder.read("ours.jpg")), orientation, "{case}");
                assert!(plain("ours.jpg") == plain(expected), "{case}");
            }
        }
    }
}

/// The size and the 16-bit samples of a PNG or a TIFF, as another program reads them.
fn deep_samples(folder: &Folder, name: &str) -> (u32, Vec<u16>) {
    let file = Cursor::new(folder.read(name));
    if name.ends_with(".tif") {
        let mut decoder = ::tiff::decoder::Decoder::new(file).unwrap();
        let ::tiff::decoder::DecodingResult::U16(samples) = decoder.read_image().unwrap() else {
            panic!("{name}")
        };
        return (decoder.dimensions().unwrap().0, samples);
    }
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    assert_eq!(frame.bit_depth, png::BitDepth::Sixteen, "{name}");
    (frame.width, bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect())
}

#[test]
fn sixteen_bits_stay_through_png_and_tiff() {
    use png::ColorType::{Grayscale, Rgb, Rgba};
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(3);
    for colour in [Grayscale, Rgb, Rgba] {
        let channels = colour.samples();
        let samples: Vec<u16> = (0..23 * 17 * channels).map(|_| random.u16(1..)).collect();
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 23, 17);
        encoder.set_color(colour);
        encoder.set_depth(png::BitDepth::Sixteen);
        let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
        encoder.write_header().unwrap().write_image_data(&bytes).unwrap();
        folder.write("deep.png", file);
        assert_eq!(folder.convert("deep.png", "deep.tif").err, "");

        let pixel = |x: usize, y: usize| &samples[(y * 23 + x) * channels..][..channels];
        let expected: Vec<u16> = (0..23 * 17).flat_map(|at| pixel(at / 17, 16 - at % 17)).copied().collect();
        for name in ["deep.png", "deep.tif"] {
            assert_eq!(folder.run(&format!("apply {name} {name} turn90")).succeeds().err, "");
            assert!(deep_samples(&folder, name) == (17, expected.clone()), "{name} {colour:?}");
            folder.run(&format!("rotate {name} smooth-{name} --angle 10 --canvas inside")).succeeds();
            let (_, smooth) = deep_samples(&folder, &format!("smooth-{name}"));
            assert!(2 * smooth.iter().filter(|&sample| sample % 257 != 0).count() > smooth.len());
        }
        assert!(folder.convert("deep.png", "shallow.bmp").err.contains("8 bits"));
    }
}
