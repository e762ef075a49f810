use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

use super::samples::{Depth, read_samples};
use super::{Decoded, Input};
use crate::file::{Cause, Dropped, Metadata, profile};
use crate::raster::{Rgba, Size, check_memory};

fn options() -> DecoderOptions {
    DecoderOptions::default().set_strict_mode(false).set_max_width(usize::MAX).set_max_height(usize::MAX)
}

/// From the headers alone.
pub fn size(input: &mut impl Input) -> Option<Size> {
    let mut headers = JpegDecoder::new_with_options(input, options());
    headers.decode_headers().ok()?;
    headers.info().map(|info| Size::new(info.width.into(), info.height.into()))
}

pub fn decode(input: &mut impl Input) -> Result<Decoded, Cause> {
    // The size is checked before the file is read whole.
    size(input).map(Size::checked).transpose()?;
    let mut bytes = Vec::new();
    input.rewind()?;
    input.read_to_end(&mut bytes)?;
    // The decoder would make up the missing part in grey.
    let outline = Outline::of(&bytes).ok_or(Cause::CutShort)?;

    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&bytes), options());
    decoder.decode_headers().map_err(Cause::damaged)?;
    let (info, space) = decoder.info().zip(decoder.input_colorspace()).ok_or(Cause::NotAPicture)?;
    let size = Size::new(info.width.into(), info.height.into());
    let output = if space == ColorSpace::YCbCr { ColorSpace::RGBA } else { space };
    if !matches!(output.num_components(), 1 | 3 | 4) {
        return Err(Cause::Unsupported(format!("a JPEG with {} channels", output.num_components())));
    }
    let icc = decoder.icc_profile();
    let exif = decoder.exif().cloned();
    let mut decoder =
        JpegDecoder::new_with_options(ZCursor::new(&bytes), options().jpeg_set_out_colorspace(output));
    let mut picture = read_samples(size, output.num_components(), Depth::Eight, |buffer| {
        if outline.scans > 1 {
            // It keeps every coefficient, at two bytes each.
            check_memory(size.area() * 2 * u64::from(info.components))?;
        }
        decoder.decode_into(buffer).map_err(Cause::damaged)
    })?;

    let inks = matches!(space, ColorSpace::CMYK | ColorSpace::YCCK);
    if inks {
        // Adobe's programs, which set the practice, store the absence of each ink.
        for pixel in picture.pixels_mut() {
            let colour =
                if space == ColorSpace::YCCK { profile::ycbcr_to_rgb(*pixel) } else { pixel.inverted() };
            *pixel = Rgba { a: !pixel.a, ..colour };
        }
        profile::cmyk_to_rgb(picture.pixels_mut(), icc.as_deref());
    }
    let mut decoded = Decoded { dpi: outline.dpi, profile: icc, ..picture.into() };
    decoded.read_exif(exif.as_deref());
    decoded.drop_if(inks, Dropped::Cmyk);
    Ok(decoded)
}

/// What a walk over the markers shows.
#[derive(Default)]
struct Outline {
    dpi: Option<[f64; 2]>,
    scans: usize,
}

impl Outline {
    /// `None` if the file ends before the picture's end marker.
    fn of(mut rest: &[u8]) -> Option<Self> {
        const JFIF: u8 = 0xe0;
        const START_OF_SCAN: u8 = 0xda;
        const END: u8 = 0xd9;
        let mut outline = Self::default();
        loop {
            rest = &rest[rest.iter().position(|&byte| byte == 0xff)? + 1..];
            match *rest.first()? {
                END => return Some(outline),
                // Stuffing, padding, restarts and the start have no length after them.
                0 | 1 | 0xff | 0xd0..=0xd8 => {}
                marker => {
                    let length = u16::from_be_bytes(*rest[1..].first_chunk()?);
                    let (segment, after) = rest[1..].split_at_checked(length.into())?;
                    outline.scans += usize::from(marker == START_OF_SCAN);
                    if let (
                        JFIF,
                        &[_, _, b'J', b'F', b'I', b'F', 0, _, _, unit @ 1..=2, x1, x0, y1, y0, ..],
                    ) = (marker, segment)
                    {
                        let dots = [[x1, x0], [y1, y0]].map(|pair| u16::from_be_bytes(pair).into());
                        outline.dpi = Metadata::dpi_from(dots, if unit == 1 { 1.0 } else { 2.54 });
                    }
                    rest = after;
                }
            }
        }
    }
}
