//! Files of kinds that the program itself does not write.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat};
use shearpaint::{Picture, Rgba};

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
    let pack = |bits: String| -> Vec<u8> {
        bits.as_bytes()
            .chunks(8)
            .map(|byte| (0..8).fold(0, |all, i| all << 1 | u8::from(byte.get(i) == Some(&b'1'))))
            .collect()
    };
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
        animated_gif(),
    ];
    own.into_iter().chain(others).chain(faxes()).collect()
}
