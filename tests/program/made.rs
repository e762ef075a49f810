//! Files of kinds that the program itself does not write.

#[cfg_attr(
    not(all(target_os = "linux", feature = "heic", feature = "avif")),
    allow(dead_code, reason = "some files are only for fuzzing")
)]
pub mod heif;
pub mod tiffs;
pub mod webp;

use std::io::Cursor;

use image::{DynamicImage, ImageFormat};
use shearpaint::{Picture, Rgba, Size};

use crate::support::*;

pub const ORIENTATION: u16 = 274;

/// A little-endian TIFF of one strip or tile. Each tag holds 16-bit numbers.
pub fn tiff(tags: &[(u16, &[u16])], data: &[u8]) -> Vec<u8> {
    let tiled = tags.iter().any(|&(tag, _)| tag == 322);
    let length = [data.len() as u16];
    let mut tags = tags.to_vec();
    tags.extend(if tiled { [(324, &[8][..]), (325, &length)] } else { [(273, &[8][..]), (279, &length)] });
    tags.sort();
    let start = 8 + data.len().next_multiple_of(2);
    let mut file = [b"II*\0", &(start as u32).to_le_bytes()[..], data].concat();
    file.resize(start, 0);
    file.extend((tags.len() as u16).to_le_bytes());
    let (mut long_values, after) = (Vec::new(), file.len() + 12 * tags.len() + 4);
    for (tag, values) in tags {
        let mut bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        if bytes.len() > 4 {
            let offset = (after + long_values.len()) as u32;
            long_values.append(&mut bytes);
            bytes = offset.to_le_bytes().into();
        }
        bytes.resize(4, 0);
        file.extend([&tag.to_le_bytes()[..], &[3, 0], &(values.len() as u32).to_le_bytes(), &bytes].concat());
    }
    [file, vec![0; 4], long_values].concat()
}

/// A TIFF of 4 × 2 pixels, with more tags.
pub fn small_tiff(photometric: u16, bits: &[u16], more: &[(u16, &[u16])], data: &[u8]) -> Vec<u8> {
    let (photometric, samples) = ([photometric], [bits.len() as u16]);
    tiff(
        &[&[(256, &[4][..]), (257, &[2]), (258, bits), (262, &photometric), (277, &samples)], more].concat(),
        data,
    )
}

/// Two rows of two white pixels and two black ones, in each of TIFF's fax codings.
pub fn faxes() -> Vec<Vec<u8>> {
    const END_OF_LINE: &str = "000000000001";
    // A white run of 2 and a black run of 2.
    const RUNS: &str = "011111";
    let pack = |bits: String| tiffs::packed_bits(&bits);
    let two_dimensional = pack(format!("{END_OF_LINE}1{RUNS}{END_OF_LINE}011"));
    let reversed = two_dimensional.iter().map(|byte| byte.reverse_bits()).collect();
    let codings = [
        (2, 0, 1, pack(format!("{RUNS}00{RUNS}00"))),
        (3, 0, 1, pack(format!("{END_OF_LINE}{RUNS}{END_OF_LINE}{RUNS}"))),
        (3, 1, 1, two_dimensional),
        (3, 1, 2, reversed),
        (4, 0, 1, pack(format!("001{RUNS}11{END_OF_LINE}{END_OF_LINE}"))),
    ];
    codings
        .map(|(compression, options, order, data)| {
            small_tiff(0, &[1], &[(259, &[compression]), (292, &[options]), (266, &[order])], &data)
        })
        .into()
}

pub fn exif(orientation: u16) -> Vec<u8> {
    tiff(&[(ORIENTATION, &[orientation])], &[])
}

pub fn by_image(picture: &Picture, format: ImageFormat) -> Vec<u8> {
    let (size, bytes) = (picture.size(), bytemuck::cast_slice(picture.pixels()).to_vec());
    let image = DynamicImage::from(image::RgbaImage::from_raw(size.width, size.height, bytes).unwrap());
    let mut file = Cursor::new(Vec::new());
    image.write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn png(picture: &Picture, prepare: impl FnOnce(&mut png::Info<'static>)) -> Vec<u8> {
    let mut info = png::Info::with_size(picture.size().width, picture.size().height);
    info.color_type = png::ColorType::Rgba;
    prepare(&mut info);
    let mut file = Vec::new();
    let mut writer = png::Encoder::with_info(&mut file, info).unwrap().write_header().unwrap();
    writer.write_image_data(bytemuck::cast_slice(picture.pixels())).unwrap();
    writer.finish().unwrap();
    file
}

pub type JpegEncoder<'a> = jpeg_encoder::Encoder<&'a mut Vec<u8>>;

/// `colour` says what the picture's channels are taken to be.
pub fn jpeg(
    picture: &Picture,
    colour: jpeg_encoder::ColorType,
    prepare: impl FnOnce(&mut JpegEncoder<'_>),
) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
    prepare(&mut encoder);
    let grey: Vec<u8> = picture.pixels().iter().map(|pixel| pixel.r).collect();
    let samples = if colour == jpeg_encoder::ColorType::Luma {
        &grey
    } else {
        bytemuck::cast_slice::<Rgba, u8>(picture.pixels())
    };
    encoder.encode(samples, picture.size().width as u16, picture.size().height as u16, colour).unwrap();
    file
}

pub fn animated_gif() -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), 2, 2, &[255, 0, 0, 0, 0, 255]).unwrap();
    for index in 0..2 {
        encoder
            .write_frame(&gif::Frame {
                width: 2,
                height: 2,
                buffer: vec![index; 4].into(),
                ..Default::default()
            })
            .unwrap();
    }
    encoder.into_inner().unwrap()
}

pub fn two_page_tiff() -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = ::tiff::encoder::TiffEncoder::new(&mut file).unwrap();
    for grey in [10, 200] {
        encoder.write_image::<::tiff::encoder::colortype::Gray8>(2, 2, &[grey; 4]).unwrap();
    }
    file.into_inner()
}

/// Four frames that each cover a part, with every way of disposing of one, and a palette of their own.
pub fn layered_gif() -> Vec<u8> {
    use gif::DisposalMethod::*;
    let mut encoder = gif::Encoder::new(Vec::new(), 6, 4, &[255, 0, 0, 0, 0, 255, 9, 9, 9, 0, 0, 0]).unwrap();
    encoder.set_repeat(gif::Repeat::Finite(3)).unwrap();
    for (index, dispose) in (0..).zip([Keep, Previous, Background, Keep]) {
        let (width, height, buffer) =
            (6 - index, 4 - index / 2, (0..24).map(|place| place % 4).collect::<Vec<u8>>());
        let palette = (index == 2).then(|| vec![0, 200, 0, 200, 200, 0, 1, 2, 3, 0, 0, 0]);
        let (buffer, transparent) = (buffer[..usize::from(width * height)].into(), Some(3));
        let frame = gif::Frame {
            left: index,
            width,
            height,
            delay: 5 + index,
            dispose,
            palette,
            buffer,
            transparent,
            ..Default::default()
        };
        encoder.write_frame(&frame).unwrap();
    }
    encoder.into_inner().unwrap()
}

pub fn heic(picture: &Picture) -> Vec<u8> {
    let options = heifer::EncodeOptions { quality: 95, ..Default::default() };
    heifer::encode_rgba8(
        picture.size().width,
        picture.size().height,
        bytemuck::cast_slice(picture.pixels()),
        &options,
    )
    .unwrap()
}

/// A little-endian directory for the place `start`, of (tag, kind, bytes).
pub fn directory(start: usize, entries: &[(u16, u16, Vec<u8>)], next: u32) -> Vec<u8> {
    let (mut table, mut long_values) = ((entries.len() as u16).to_le_bytes().to_vec(), Vec::new());
    for (tag, kind, bytes) in entries {
        let count = bytes.len() as u32 / [1, 1, 1, 2, 4, 8, 1, 1][usize::from(*kind)];
        let mut value = bytes.clone();
        if value.len() > 4 {
            value = ((start + 6 + 12 * entries.len() + long_values.len()) as u32).to_le_bytes().into();
            long_values.extend(bytes);
        }
        value.resize(4, 0);
        table.extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &count.to_le_bytes(), &value].concat());
    }
    [table, next.to_le_bytes().into(), long_values].concat()
}

pub const XMP: &str = "<x:xmpmeta xmlns:x='adobe:ns:meta/'><rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\
    <rdf:Description rdf:about='' xmlns:tiff='http://ns.adobe.com/tiff/1.0/' xmlns:exif='http://ns.adobe.com/exif/1.0/' \
    xmlns:dc='http://purl.org/dc/elements/1.1/' xmlns:xmp='http://ns.adobe.com/xap/1.0/' tiff:Orientation='6'>\
    <dc:source>a harbour</dc:source><exif:PixelXDimension>64</exif:PixelXDimension>\
    <xmp:Thumbnails>old thumbnail</xmp:Thumbnails></rdf:Description></rdf:RDF></x:xmpmeta>";

/// A JPEG of 64 × 48 on its side, with every kind of note. Its maker's note has Canon's form, whose
/// offsets count from the start of the EXIF block, and holds a preview.
pub fn photo_with_notes() -> Vec<u8> {
    let long = |number: usize| (number as u32).to_le_bytes().to_vec();
    let text = |text: &str| [text.as_bytes(), &[0]].concat();
    let small = jpeg(&flat(8, 8, "red"), jpeg_encoder::ColorType::Rgba, |_| {});
    let note = [directory(400 + 54 + 20, &[(6, 2, text("maker's secret!"))], 0), small.clone()].concat();
    let first = [
        (271, 2, text("Canon")),
        (272, 2, text("Lantern 5")),
        (ORIENTATION, 3, vec![6, 0]),
        (34665, 4, long(400)),
        (34853, 4, long(200)),
    ];
    let place = [(1, 2, text("N")), (2, 5, [51, 1, 30, 1, 0, 1].map(long).concat())];
    let inner = [
        (36867, 2, text("2021:03:04 05:06:07")),
        (37500, 7, note),
        (40962, 4, long(64)),
        (40963, 4, long(48)),
    ];
    let mut block = b"II*\0\x08\0\0\0".to_vec();
    for (start, bytes) in [
        (8, directory(8, &first, 300)),
        (200, directory(200, &place, 0)),
        (300, directory(300, &[(513, 4, long(2000)), (514, 4, long(small.len()))], 0)),
        (400, directory(400, &inner, 0)),
        (2000, small),
    ] {
        block.resize(start, 0);
        block.extend(bytes);
    }
    let mut file = jpeg(&gradient(64, 48), jpeg_encoder::ColorType::Rgba, |encoder| {
        encoder.add_exif_metadata(&block).unwrap();
        encoder.add_app_segment(1, [b"http://ns.adobe.com/xap/1.0/\0", XMP.as_bytes()].concat()).unwrap();
        let resources = b"Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\x0e\x1c\x02\x78\0\x09a caption8BIM\x04\x0c\0\0\0\0\0\x0eold thumbnail.";
        encoder.add_app_segment(13, resources.into()).unwrap();
    });
    file.splice(20..20, *b"\xff\xfe\0\x0ba comment");
    file
}

/// Puts a chunk after a PNG's header.
pub fn with_chunk(mut png: Vec<u8>, name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let named = [name, body].concat();
    png.splice(
        33..33,
        [&(body.len() as u32).to_be_bytes()[..], &named, &crc32fast::hash(&named).to_be_bytes()].concat(),
    );
    png
}

/// Indexed, or without a palette grey.
pub fn stored_png(size: Size, depth: png::BitDepth, palette: Option<&[u8]>, samples: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.width, size.height);
    encoder.set_depth(depth);
    if let Some(palette) = palette {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
    }
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    file
}

pub fn bmp_with_profile(picture: &Picture, profile: &[u8]) -> Vec<u8> {
    // With alpha the encoder writes the header of version 4, to which version 5 adds four fields.
    let mut file = by_image(picture, ImageFormat::Bmp);
    let added = [4, file.len() as u32 + 16 - 14, profile.len() as u32, 0];
    file.splice(122..122, added.map(u32::to_le_bytes).concat());
    (file[10], file[14]) = (138, 124);
    file[70..74].copy_from_slice(b"DEBM");
    [&file, profile].concat()
}

/// A row of blue, red and blue at 8 bits a pixel, with only two colours in its palette. It is to lie
/// at `start` in its file.
pub fn os2_bitmap(header_length: u32, start: u32) -> Vec<u8> {
    let (mut header, palette): (Vec<u8>, &[u8]) = if header_length == 12 {
        (vec![12, 0, 0, 0, 3, 0, 1, 0, 1, 0, 8, 0], &[0, 0, 255, 255, 0, 0])
    } else {
        ([header_length, 3, 1, 1 | 8 << 16].map(u32::to_le_bytes).concat(), &[0, 0, 255, 0, 255, 0, 0, 0])
    };
    header.resize(header_length as usize, 0);
    let pixels_at = start + 14 + header_length + palette.len() as u32;
    [&b"BM\0\0\0\0\0\0\0\0"[..], &pixels_at.to_le_bytes(), &header, palette, &[1, 0, 1, 0]].concat()
}

/// Small files of every format, in several kinds.
pub fn assortment(folder: &Folder) -> Vec<Vec<u8>> {
    let picture = noise(19, 13, true);
    let own = ["png", "jpg", "bmp", "gif", "tif", "webp", "tga"].map(|extension| {
        let name = format!("made.{extension}");
        folder.save(&name, &picture);
        folder.read(&name)
    });
    let others = [
        by_image(&picture, ImageFormat::Ico),
        by_image(&picture, ImageFormat::Pnm),
        jpeg(&picture, jpeg_encoder::ColorType::Rgba, |encoder| encoder.set_progressive(true)),
        jpeg(&picture, jpeg_encoder::ColorType::Cmyk, |encoder| encoder.add_exif_metadata(&exif(6)).unwrap()),
        small_tiff(3, &[2], &[(320, &[0; 12])], &[0x1b, 0xe4]),
        layered_gif(),
        photo_with_notes(),
        #[cfg(feature = "heic")]
        heic(&picture),
    ];
    folder.write("noted.jpg", photo_with_notes());
    folder.write("moving.gif", layered_gif());
    let converted = [
        ("noted.jpg", "png"),
        ("noted.jpg", "tif"),
        ("noted.jpg", "webp"),
        ("noted.jpg", "gif"),
        ("moving.gif", "png"),
        ("moving.gif", "webp"),
        ("moving.gif", "tif"),
    ];
    let converted = converted.map(|(name, extension)| {
        folder.convert(name, &format!("made.{extension}"));
        folder.read(&format!("made.{extension}"))
    });
    own.into_iter().chain(others).chain(converted).chain(faxes()).collect()
}
