//! The layouts that the main decoder refuses: a scan of two channels, or chroma finer than luma.

use libjpeg_turbo_rs::decode::color::ycbcr_to_rgb_pixel;
use libjpeg_turbo_rs::{ColorSpace, ComponentInfo, Decoder};

use super::{MAX_SCANS, Samples, ScanFaults, ScanSummary, cause_of, decoder};
use crate::file::Cause;
use crate::file::decode::channel::SubsampledPlane;
use crate::file::decode::samples::{SampleWidth, read_samples};
use crate::file::segments::{JpegStructure, SCAN};
use crate::raster::{Picture, Rgba, Size, check_memory};

/// Decodes a stream that the main decoder has refused, or says what about it is not supported.
pub fn decode(file: &[u8]) -> Result<Samples, Cause> {
    let structure = JpegStructure::of(file);
    if let Some(feature) = unsupported_feature(&structure) {
        return Err(Cause::Unsupported(feature));
    }
    let is_arithmetic = ScanSummary::of(&structure, file.len()).arithmetic;
    let picture = if is_arithmetic { by_planes(decoder(file)?)? } else { by_jpeg_decoder(file)? };
    Ok(Samples { picture, channels: 3, deep: false, faults: ScanFaults::default(), coding: None })
}

/// What the standard allows, this stream has, and neither decoder reads.
fn unsupported_feature(structure: &JpegStructure<'_>) -> Option<String> {
    const HIERARCHY: u8 = 0xde;
    const LINE_COUNT: u8 = 0xdc;
    let count = |marker| structure.segments.iter().filter(|segment| segment.marker == marker).count();
    let frame = structure.segments.iter().find(|segment| segment.is_frame())?;
    let (&[_, height @ .., _, _, channels], described) = frame.body.split_first_chunk::<6>()?;
    if count(HIERARCHY) > 0 || frame.marker & 4 != 0 {
        Some("a hierarchical JPEG".into())
    } else if height == [0, 0] && count(LINE_COUNT) > 0 {
        Some("a JPEG that gives its height only after its pixels".into())
    } else if matches!(channels, 2 | 5..) && described.len() == 3 * usize::from(channels) {
        Some(format!("a JPEG of {channels} channels"))
    } else {
        (count(SCAN) > MAX_SCANS).then(|| format!("a JPEG of more than {MAX_SCANS} scans"))
    }
}

/// Decodes with the `jpeg-decoder` crate, which reads any layout, but only in Huffman coding.
fn by_jpeg_decoder(file: &[u8]) -> Result<Picture, Cause> {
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
fn by_planes(decoder: Decoder<'_>) -> Result<Picture, Cause> {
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
