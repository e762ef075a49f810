//! Small files of the kinds that people open.

use png::{BitDepth, ColorType};

use crate::file::{Delay, Format, PageWriter, Series};
use crate::raster::{Picture, Rgba, Size};

/// A JPEG of quality 61 whose EXIF tells where it was taken.
pub fn located_photo() -> Vec<u8> {
    let mut photo = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut photo, 61);
    // One entry, which points to a GPS directory with a latitude.
    let exif = b"II*\0\x08\0\0\0\x01\0\x25\x88\x04\0\x01\0\0\0\x1a\0\0\0\0\0\0\0\x01\0\x02\0\x03\0\x01\0\0\0\x33\0\0\0\0\0\0\0";
    encoder.add_exif_metadata(exif).unwrap();
    encoder.encode(&[200; 3 * 48 * 32], 48, 32, jpeg_encoder::ColorType::Rgb).unwrap();
    photo
}

/// How a scanned page is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ScanKind {
    Colour,
    Grey,
    Palette,
    OneBit,
    /// One bit, with half as many rows to the inch as columns.
    Fax,
}

impl ScanKind {
    pub const ALL: [Self; 5] = [Self::Colour, Self::Grey, Self::Palette, Self::OneBit, Self::Fax];
}

/// Whether a pixel is ink, on a page whose lines of print lean by `degrees`.
fn is_print(x: u32, y: u32, degrees: f64) -> bool {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let [x, y] = [x, y].map(f64::from);
    let [along, down] = [x * cos + y * sin, y * cos - x * sin + 100.0].map(|value| value as u32);
    down % 20 < 10 && (along + (down / 20).pow(3)) % 11 % 7 < 3
}

/// A PNG of a page whose lines of print lean by 4° on paper. The width is a multiple of 8.
pub fn crooked_scan(kind: ScanKind, width: u32, height_on_paper: u32) -> Vec<u8> {
    let row_height = if kind == ScanKind::Fax { 2 } else { 1 };
    let height = height_on_paper / row_height;
    let is_ink = |index: u32| is_print(index % width, index / width * row_height, 4.0);
    let ink: Vec<bool> = (0..width * height).map(is_ink).collect();
    let stored_as = |paper: &[u8], print: &[u8]| -> Vec<u8> {
        ink.iter().flat_map(|&is_ink| if is_ink { print } else { paper }).copied().collect()
    };
    let (colour, depth, data) = match kind {
        ScanKind::Colour => (ColorType::Rgb, BitDepth::Eight, stored_as(&[240, 230, 200], &[20, 20, 60])),
        ScanKind::Grey => (ColorType::Grayscale, BitDepth::Eight, stored_as(&[235], &[25])),
        ScanKind::Palette => (ColorType::Indexed, BitDepth::Eight, stored_as(&[0], &[2])),
        ScanKind::OneBit | ScanKind::Fax => {
            let pack = |eight: &[bool]| eight.iter().fold(0, |byte, &is_ink| byte << 1 | u8::from(!is_ink));
            (ColorType::Grayscale, BitDepth::One, ink.chunks(8).map(pack).collect())
        }
    };
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if kind == ScanKind::Palette {
        encoder.set_palette(vec![245, 240, 225, 130, 128, 130, 15, 15, 40]);
    }
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: 8000,
        yppu: 8000 / row_height,
        unit: png::Unit::Meter,
    }));
    encoder.write_header().unwrap().write_image_data(&data).unwrap();
    file
}

fn file_of(format: Format, series: Series, pages: impl Iterator<Item = (Picture, Option<Delay>)>) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = PageWriter::to_stream(&mut file, format, series, &Default::default());
    for (picture, delay) in pages {
        writer.add(&picture, &Default::default(), delay).unwrap();
    }
    writer.finish().unwrap();
    file
}

/// A TIFF of these pages.
pub fn pages_of(pictures: &[Picture]) -> Vec<u8> {
    file_of(Format::Tiff, Series::Pages, pictures.iter().map(|picture| (picture.clone(), None)))
}

/// A TIFF of pages whose print leans by so many degrees. `None` is a blank page.
pub fn crooked_pages(tilts: &[Option<f64>]) -> Vec<u8> {
    let page = |tilt: &Option<f64>| {
        let colour =
            |x, y| if tilt.is_some_and(|tilt| is_print(x, y, tilt)) { Rgba::BLACK } else { Rgba::WHITE };
        Picture::from_fn(Size::new(480, 400), colour).unwrap()
    };
    pages_of(&tilts.iter().map(page).collect::<Vec<_>>())
}

/// A GIF of three white frames, which show for 50, 200 and 70 ms. A red dot moves along row 5.
pub fn blinking() -> Vec<u8> {
    let frame = |(dot, milliseconds)| {
        let colour = |x, y| if (x, y) == (dot, 5) { Rgba::hex(0xff0000) } else { Rgba::WHITE };
        (Picture::from_fn(Size::new(24, 16), colour).unwrap(), Some(Delay::from_millis(milliseconds)))
    };
    file_of(Format::Gif, Series::Animation { plays: 0 }, [(4, 50), (8, 200), (12, 70)].into_iter().map(frame))
}
