//! What each format is given when a picture is saved.

mod pdf;
mod swelling;
mod wear;

use image::ImageDecoder;
use moxcms::ColorProfile;
use shearpaint::{Format, PageWriter, Picture, Quality, Recipe, Rgba, SaveOptions, Series, Size};

use crate::made::*;
use crate::support::*;

/// Waves and grain, which cost a lossy coding about what a photo does.
fn photo(width: u32, height: u32) -> Picture {
    let mut random = fastrand::Rng::with_seed(5);
    let pixel = |x: u32, y: u32| {
        let grain = 30.0 * random.f64();
        let wave = |across: f64, down: f64| (f64::from(x) * across + f64::from(y) * down).sin();
        let level = |across, down| (110.0 + 50.0 * wave(across, down) + 30.0 * wave(0.5, 0.3) + grain) as u8;
        Rgba::new(level(0.05, 0.02), level(0.03, 0.07), level(-0.04, 0.05), 255)
    };
    Picture::from_fn(Size::new(width, height), pixel).unwrap()
}

fn bytes_of(picture: &Picture) -> &[u8] {
    bytemuck::cast_slice(picture.pixels())
}

/// The peak signal-to-noise ratio of the colours, in decibels.
fn psnr(one: &Picture, other: &Picture) -> f64 {
    assert_eq!(one.size(), other.size());
    let squares: f64 =
        bytes_of(one).iter().zip(bytes_of(other)).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * 3.0 * one.pixels().len() as f64 / squares).log10()
}

fn turned(picture: &Picture, recipe: &str) -> Picture {
    recipe.parse::<Recipe>().unwrap().apply(picture, Rgba::TRANSPARENT).unwrap()
}

/// The options with which the window saves a lossy file.
fn keep() -> SaveOptions {
    let mut options = SaveOptions::default();
    options.quality = Quality::KEEP;
    options
}

fn jpeg_at(
    quality: u8,
    picture: &Picture,
    colour: jpeg_encoder::ColorType,
    prepare: impl FnOnce(&mut JpegEncoder<'_>),
) -> Vec<u8> {
    jpeg(picture, colour, |encoder| {
        encoder.set_quality(quality);
        prepare(encoder);
    })
}

/// As another program reads the file.
fn decoder(folder: &Folder, name: &str) -> impl ImageDecoder {
    image::ImageReader::open(folder.path(name)).unwrap().into_decoder().unwrap()
}

fn tiff_decoder(folder: &Folder, name: &str) -> ::tiff::decoder::Decoder<std::fs::File> {
    ::tiff::decoder::Decoder::new(std::fs::File::open(folder.path(name)).unwrap()).unwrap()
}

fn profile(folder: &Folder, name: &str) -> Option<Vec<u8>> {
    if name.ends_with(".tif") {
        return tiff_decoder(folder, name).get_tag_u8_vec(::tiff::tags::Tag::IccProfile).ok();
    }
    decoder(folder, name).icc_profile().unwrap()
}

#[test]
fn lossless_formats_keep_every_pixel_and_have_alpha_only_when_it_is_used() {
    let folder = Folder::new();
    for (name, alpha) in ["a.png", "a.BMP", "a.tif", "a.webp", "a.tga"]
        .into_iter()
        .flat_map(|name| [(name, false), (name, true)])
    {
        let picture = noise(33, 70, alpha);
        folder.save(name, &picture);
        assert_eq!(folder.picture(name), picture, "{name}");
        let has_alpha = match name {
            "a.tif" => tiff_decoder(&folder, name).colortype().unwrap() == ::tiff::ColorType::RGBA(8),
            _ => decoder(&folder, name).color_type().has_alpha(),
        };
        assert_eq!(has_alpha, alpha, "{name}");
    }
}

#[test]
fn bytes_are_what_a_file_gets_and_a_second_picture_is_refused_before_any_are_written() {
    let folder = Folder::new();
    let opened = folder.decode(&photo_with_notes());
    for extension in ["png", "jpg", "bmp", "gif", "tif", "webp", "tga", "pdf"] {
        let (name, format) = (format!("a.{extension}"), Format::from_extension(extension).unwrap());
        shearpaint::save(folder.path(&name), &opened.picture, &opened.metadata, &keep()).unwrap();
        let bytes = shearpaint::save_to_bytes(format, &opened.picture, &opened.metadata, &keep()).unwrap();
        assert!(bytes == folder.read(&name), "{name}");

        let mut stream = Vec::new();
        let mut writer = PageWriter::to_stream(&mut stream, format, Series::Single, &keep());
        writer.add(&opened.picture, &opened.metadata, None).unwrap();
        let error = writer.add(&opened.picture, &opened.metadata, None).unwrap_err();
        drop(writer);
        assert!(error.to_string().contains("second picture") && stream.is_empty(), "{error}");
    }
}

#[test]
fn a_large_drawing_or_photo_round_trips_as_png_and_the_drawing_is_small() {
    let folder = Folder::new();
    let stamp = noise(23, 17, false);
    let drawing =
        Picture::from_fn(Size::new(1200, 900), |x, y| stamp.pixels()[(y % 17 * 23 + x % 23) as usize])
            .unwrap();
    for picture in [noise(1200, 900, true), drawing] {
        folder.save("a.png", &picture);
        assert_eq!(folder.picture("a.png"), picture);
    }
    assert!(folder.read("a.png").len() < 1200 * 900 / 10);
}

#[test]
fn a_jpeg_of_many_bands_is_one_whole_picture_at_the_chosen_quality() {
    let folder = Folder::new();
    let picture = gradient(203, 1001);
    folder.save("in.png", &picture);
    let sizes = ["--quality 40", "", "--quality 90", "--quality 100"].map(|quality| {
        folder.run(&format!("apply in.png out.jpg turn0 {quality}")).succeeds();
        assert!(difference(&folder.picture("out.jpg"), &picture) <= 12, "{quality}");
        folder.read("out.jpg").len()
    });
    assert!(sizes[0] < sizes[1] && sizes[1] == sizes[2] && sizes[2] < sizes[3], "{sizes:?}");
}

#[test]
fn a_drawing_with_transparency_saves_as_jpeg_over_the_background_and_never_black() {
    let folder = Folder::new();
    folder.save("clear.png", &flat(20, 20, "transparent"));
    for (options, expected) in [
        ("", "white"),
        ("--background transparent", "white"),
        ("--background red", "red"),
        ("--background #0008", "#777"),
    ] {
        let warning = folder
            .run(&format!("rotate clear.png out.jpg --angle 30 --canvas keep {options}"))
            .succeeds()
            .err;
        assert!(
            difference(&folder.picture("out.jpg"), &flat(20, 20, expected)) <= 2
                && warning.contains("Transparency"),
            "{options}"
        );
    }
}

#[test]
fn gif_keeps_few_colours_exactly_and_many_nearly() {
    let folder = Folder::new();
    let sprite =
        |x, y| if x == y { Rgba::TRANSPARENT } else { Rgba::new(x as u8 * 16, y as u8 * 16, 7, 255) };
    let sprite = Picture::from_fn(Size::new(16, 16), sprite).unwrap();
    folder.save("a.gif", &sprite);
    assert_eq!(folder.picture("a.gif"), sprite);
    let mut photo = gradient(80, 60);
    photo.pixels_mut()[0] = Rgba::TRANSPARENT;
    folder.save("a.gif", &photo);
    assert!(difference(&folder.picture("a.gif"), &photo) <= 24);
}

#[test]
fn three_hundred_dpi_survives_png_jpeg_bmp_and_tiff() {
    let folder = Folder::new();
    let dots = png::PixelDimensions { xppu: 11_811, yppu: 5906, unit: png::Unit::Meter };
    folder.write("0.png", png(&gradient(9, 9), |info| info.pixel_dims = Some(dots)));
    for pair in ["0.png", "1.tif", "2.bmp", "3.jpg", "4.png"].windows(2) {
        folder.run(&format!("rotate {} {} --angle 180", pair[0], pair[1])).succeeds();
    }
    let reader = png::Decoder::new(std::io::Cursor::new(folder.read("4.png"))).read_info().unwrap();
    assert_eq!(reader.info().pixel_dims.map(|dots| (dots.xppu, dots.yppu)), Some((11_811, 5906)));
    assert_eq!(folder.read("3.jpg")[13..18], [1, 1, 44, 0, 150]);
}

#[test]
fn an_rgb_profile_survives_where_it_can_and_is_converted_elsewhere() {
    let folder = Folder::new();
    let (adobe, picture) = (ColorProfile::new_adobe_rgb().encode().unwrap(), flat(8, 8, "#c83232"));
    folder.write("0.png", png(&picture, |info| info.icc_profile = Some(adobe.clone().into())));
    for pair in ["0.png", "1.tif", "2.webp", "3.png", "4.jpg"].windows(2) {
        folder.convert(pair[0], pair[1]);
        assert!(
            profile(&folder, pair[1]) == Some(adobe.clone())
                && difference(&folder.picture(pair[1]), &picture) <= 1,
            "{pair:?}"
        );
    }
    for name in ["a.bmp", "a.gif", "a.tga"] {
        folder.convert("0.png", name);
        // By the two standards' matrices and curves.
        assert!(
            difference(&folder.picture(name), &flat(8, 8, "#e72e2e")) <= 2,
            "{name}: {}",
            folder.picture(name).pixels()[0]
        );
    }
}

#[test]
fn a_grey_jpeg_keeps_its_profile_as_png() {
    let folder = Folder::new();
    let grey = ColorProfile::new_gray_with_gamma(2.2).encode().unwrap();
    folder.write(
        "in.jpg",
        jpeg(&flat(8, 8, "gray"), jpeg_encoder::ColorType::Luma, |encoder| {
            encoder.add_icc_profile(&grey).unwrap()
        }),
    );
    folder.convert("in.jpg", "out.png");
    assert_eq!((profile(&folder, "out.png"), folder.picture("out.png")), (Some(grey), flat(8, 8, "gray")));
}

#[test]
fn a_picture_too_long_for_its_format_is_refused() {
    let folder = Folder::new();
    folder.save("in.png", &flat(70_000, 1, "red"));
    for name in ["a.jpg", "a.gif", "a.webp", "a.tga"] {
        folder.run(&format!("apply in.png {name} turn0")).fails(1, &[name, "at most", "70000×1"]);
    }
}
