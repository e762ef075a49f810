//! The layouts that the main decoder refuses: a scan of two channels, or chroma finer than luma.

use libjpeg_turbo_rs::decode::color::ycbcr_to_rgb_pixel;
use libjpeg_turbo_rs::{ColorSpace, ComponentInfo, Decoder};

use super::cause_of;
use crate::file::Cause;
use crate::file::decode::channel::SubsampledPlane;
use crate::file::decode::samples::{SampleWidth, read_samples};
use crate::raster::{Picture, Rgba, Size, check_memory};

/// Decodes with the `jpeg-decoder` crate, which reads any layout, but only in Huffman coding.
pub fn by_jpeg_decoder(file: &[u8]) -> Result<Picture, Cause> {
    let mut decoder = jpeg_decoder::Decoder::new(file);
    let info = decoder.read_info().ok().and(decoder.info()).ok_or(Cause::Damaged)?;
    let size = Size::new(info.width.into(), info.height.into()).checked()?;
    if info.pixel_format != jpeg_decoder::PixelFormat::RGB24 {
        return Err(Cause::Damaged);
    }
    check_memory(size.area() * 16)?;
    let decoded = decoder.decode().map_err(|_| Cause::Damaged)?;
    if decoded.len() as u64 != 3 * size.area() {
        return Err(Cause::Damaged);
    }
    read_samples(size, 3, SampleWidth::Eight, |buffer| {
        buffer.copy_from_slice(&decoded);
        Ok(())
    })
}

/// The main decoder still gives each channel at its own size, and they are put together here.
pub fn by_planes(decoder: Decoder<'_>) -> Result<Picture, Cause> {
    let header = decoder.header();
    let is_rgb = decoder.jpeg_color_space() == ColorSpace::Rgb;
    let size = Size::new(header.width.into(), header.height.into()).checked()?;
    let rate_of =
        |channel: &ComponentInfo| [channel.horizontal_sampling, channel.vertical_sampling].map(u32::from);
    let rates: Vec<_> = header.components.iter().map(rate_of).collect();
    let finest = [0, 1].map(|axis| rates.iter().map(|rate| rate[axis]).max().unwrap_or(1));
    let divides = |rate: &[u32; 2]| finest[0].is_multiple_of(rate[0]) && finest[1].is_multiple_of(rate[1]);
    if rates.len() != 3 || !rates.iter().all(divides) {
        return Err(Cause::Damaged);
    }
    check_memory(size.area() * 16)?;
    let raw = decoder.decode_raw().map_err(cause_of)?;
    let channels = [0, 1, 2].map(|index| SubsampledPlane {
        levels: &raw.planes[index],
        stride: raw.plane_widths[index],
        steps: [0, 1].map(|axis| finest[axis] / rates[index][axis]),
        size,
    });
    Ok(Picture::from_fn(size, |x, y| {
        let [one, two, three] = channels.each_ref().map(|channel| channel.at(x, y) as u8);
        let (r, g, b) = if is_rgb { (one, two, three) } else { ycbcr_to_rgb_pixel(one, two, three) };
        Rgba::new(r, g, b, 255)
    })?)
}
