//! WebP. Crates code each picture, and the chunks round them are written here, because none of them writes
//! an animation. Each frame after the first holds only what changed.

mod lossless;
mod lossy;

use std::io::{Seek, Write};

use super::{PreparedPage, changes, fill_in};
use crate::file::metadata::Compression;
use crate::file::{Cause, Delay, Format};
use crate::raster::{Picture, Rect, Rgba};

const LOSES_COMPRESSION: &str =
    "Its lossy compression: the encoder failed on this picture, so it is lossless and the file grows";

/// A whole chunk, padded to an even length.
fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn three_bytes_each(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(3)).collect()
}

/// A WebP that is being written.
pub struct WebPWriter {
    animated: bool,
    /// The canvas with the last frame on it.
    shown: Option<Picture>,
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
        // A lossy picture keeps its alpha in a chunk of its own, which only the longer header allows.
        if flags != 0 || (page.keeps_quality() && !page.opaque) {
            let alpha = if page.layout.has_alpha() || plays.is_some() { 0x10 } else { 0 };
            let sides = three_bytes_each(&[size.width - 1, size.height - 1]);
            out.write_all(&chunk(b"VP8X", &[&[flags | alpha, 0, 0, 0][..], &sides].concat()))?;
        }
        [profile, animation].into_iter().flatten().try_for_each(|chunk| out.write_all(&chunk))?;
        let tail = [exif.unwrap_or_default(), xmp.unwrap_or_default()].concat();
        Ok(Self { animated: plays.is_some(), shown: None, tail })
    }

    /// Returns what the picture loses.
    pub fn add(
        &mut self,
        out: &mut impl Write,
        page: &PreparedPage<'_>,
        delay: Option<Delay>,
    ) -> Result<Option<&'static str>, Cause> {
        const OVER: u8 = 0;
        const REPLACES: u8 = 2;
        page.progress.begin(0);
        let picture = page.picture;
        let Some(delay) = delay.filter(|_| self.animated) else {
            let (chunks, loss) = code(page, picture)?;
            out.write_all(&chunks)?;
            return Ok(loss);
        };
        let changed =
            self.shown.as_ref().map_or(picture.rect(), |shown| changes::changed_area(shown, picture));
        // A frame begins at an even column and row.
        let area = Rect { left: changed.left & !1, top: changed.top & !1, ..changed };
        let (mut chunks, mut loss) = code(page, &picture.cropped(area, Rgba::TRANSPARENT)?)?;
        let mut blend = REPLACES;
        // The lossy coding would smear a clear pixel into its neighbours, so there whole blocks are left out.
        let side = if page.keeps_quality() { 16 } else { 1 };
        if let Some(shown) = &self.shown
            && let Some(overlay) = changes::overlay(shown, picture, area, side)?.filter(changes::is_sparse)
        {
            let coded = code(page, &overlay)?;
            if coded.0.len() < chunks.len() {
                (chunks, loss) = coded;
                blend = OVER;
            }
        }
        self.shown = Some(picture.try_clone()?);
        let (size, milliseconds) = (area.size(), delay.in_parts(1000).min(0xff_ffff) as u32);
        let place =
            [area.left as u32 / 2, area.top as u32 / 2, size.width - 1, size.height - 1, milliseconds];
        out.write_all(&chunk(b"ANMF", &[three_bytes_each(&place), vec![blend], chunks].concat()))?;
        Ok(loss)
    }

    /// Adds a frame as another file has it. `body` is that of its `ANMF` chunk.
    pub fn add_coded(&mut self, out: &mut impl Write, body: &[u8]) -> Result<(), Cause> {
        self.forget_canvas();
        Ok(out.write_all(&chunk(b"ANMF", body))?)
    }

    /// Makes the next frame cover the whole canvas, and rely on nothing that is there.
    pub fn forget_canvas(&mut self) {
        self.shown = None;
    }

    pub fn finish(self, out: &mut (impl Write + Seek)) -> Result<(), Cause> {
        out.write_all(&self.tail)?;
        let length = u32::try_from(out.stream_position()? - 8).map_err(|_| Cause::TooLong(Format::WebP))?;
        Ok(fill_in(out, 4, &length.to_le_bytes())?)
    }
}

/// The chunks that hold `pixels`, which are the page or a part of it, and what they lose.
fn code(page: &PreparedPage<'_>, pixels: &Picture) -> Result<(Vec<u8>, Option<&'static str>), Cause> {
    if page.keeps_quality()
        && let Compression::LossyWebP { quantiser, rate } = page.metadata.contents.compression
        && let Some(colours) = lossy::code(pixels, quantiser, rate.bytes_for(page.size()), page.progress)?
    {
        let alpha =
            if pixels.is_opaque() { Vec::new() } else { chunk(b"ALPH", &lossless::code_alpha(pixels)?) };
        return Ok(([alpha, chunk(b"VP8 ", &colours)].concat(), None));
    }
    Ok((chunk(b"VP8L", &lossless::code(pixels)?), page.keeps_quality().then_some(LOSES_COMPRESSION)))
}
