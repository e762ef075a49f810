//! Lossless WebP. `image-webp` codes each picture, and the chunks round them are written here,
//! because it writes no animation.

use std::io::{Seek, Write};

use image_webp::{ColorType, WebPEncoder};

use super::{PreparedPage, fill_in};
use crate::file::{Cause, Delay, Format};
use crate::raster::{Size, check_memory};

/// The bytes of the file's header, before its first chunk.
const HEADER: usize = 12;

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn three_bytes_each(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(3)).collect()
}

/// A WebP that is being written.
pub struct WebPWriter {
    size: Size,
    animated: bool,
    /// The chunks that follow the pixels.
    tail: Vec<u8>,
}

impl WebPWriter {
    pub fn begin(out: &mut impl Write, page: &PreparedPage<'_>, plays: Option<u32>) -> Result<Self, Cause> {
        let size = page.size();
        let profile = page.profile().map(|profile| chunk(b"ICCP", profile));
        let exif = page.notes.exif.as_ref().map(|(_, block)| chunk(b"EXIF", block));
        let xmp = page.notes.xmp.as_ref().map(|packet| chunk(b"XMP ", packet.as_bytes()));
        let animation = plays
            .map(|plays| chunk(b"ANIM", &[&[0; 4][..], &(plays.min(0xffff) as u16).to_le_bytes()].concat()));
        let present = [(&profile, 0x20), (&exif, 0x08), (&xmp, 0x04), (&animation, 0x02)];
        let flags: u8 = present.into_iter().filter_map(|(chunk, flag)| chunk.as_ref().map(|_| flag)).sum();
        out.write_all(b"RIFF\0\0\0\0WEBP")?;
        if flags != 0 {
            let alpha = if page.layout.has_alpha() || plays.is_some() { 0x10 } else { 0 };
            let sides = three_bytes_each(&[size.width - 1, size.height - 1]);
            out.write_all(&chunk(b"VP8X", &[&[flags | alpha, 0, 0, 0][..], &sides].concat()))?;
        }
        [profile, animation].into_iter().flatten().try_for_each(|chunk| out.write_all(&chunk))?;
        let tail = [exif.unwrap_or_default(), xmp.unwrap_or_default()].concat();
        Ok(Self { size, animated: plays.is_some(), tail })
    }

    pub fn add(
        &self,
        out: &mut impl Write,
        page: &PreparedPage<'_>,
        delay: Option<Delay>,
    ) -> Result<(), Cause> {
        const REPLACES: u8 = 2;
        if page.size() != self.size {
            return Err(Cause::UnevenFrames);
        }
        let Size { width, height } = self.size;
        // The encoder copies the pixels, and builds the whole file in memory.
        check_memory(self.size.area() * 15)?;
        let mut file = Vec::new();
        let colour = if page.layout.has_alpha() { ColorType::Rgba8 } else { ColorType::Rgb8 };
        let samples = page.take_rows(0..height)?;
        page.progress.begin(0);
        WebPEncoder::new(&mut file).encode(&samples, width, height, colour)?;
        let Some(delay) = delay.filter(|_| self.animated) else { return Ok(out.write_all(&file[HEADER..])?) };
        let place =
            three_bytes_each(&[0, 0, width - 1, height - 1, delay.in_parts(1000).min(0xff_ffff) as u32]);
        Ok(out.write_all(&chunk(b"ANMF", &[&place[..], &[REPLACES], &file[HEADER..]].concat()))?)
    }

    pub fn finish(self, out: &mut (impl Write + Seek)) -> Result<(), Cause> {
        out.write_all(&self.tail)?;
        let length = u32::try_from(out.stream_position()? - 8).map_err(|_| Cause::TooLong(Format::WebP))?;
        Ok(fill_in(out, 4, &length.to_le_bytes())?)
    }
}
