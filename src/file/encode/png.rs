//! PNG and APNG. The `png` crate packs the pixels, and the chunks round them are written here,
//! because it has no way to put colour chunks of our choosing before the palette.

use std::io::{self, Seek, Write};

use png::{BitDepth, ColorType, DeflateCompression, Encoder, Filter};
use rayon::prelude::*;

use super::layout::{PixelLayout, rgb_bytes};
use super::{PreparedPage, fill_in};
use crate::file::metadata::iptc;
use crate::file::metadata::text::{Text, Wording};
use crate::file::{Cause, Delay};
use crate::raster::Size;

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// How rows are filtered and compressed.
#[derive(Clone, Copy)]
struct Effort(Filter, DeflateCompression);

impl Effort {
    /// Finds no repeats, which photos hardly have, and is many times faster for it.
    const QUICK: Self = Self(Filter::Adaptive, DeflateCompression::FdeflateUltraFast);
    /// For gradients and enlargements.
    const FILTERED: Self = Self(Filter::Adaptive, DeflateCompression::Level(3));
    /// For drawings, text and few colours, whose repeats a filter would hide.
    const UNFILTERED: Self = Self(Filter::NoFilter, DeflateCompression::Level(6));

    /// Tries each on a sample of the rows. A slower one must save a fifth to be chosen.
    fn suiting(page: &PreparedPage<'_>) -> Result<Self, Cause> {
        const SAMPLE_BYTES: usize = 1 << 20;
        const PLACES: usize = 8;
        let row = page.row_length();
        let height = page.size().height as usize;
        let small = row * height <= SAMPLE_BYTES;
        let places = if small { 1 } else { PLACES.min(height) };
        let rows = if small { height } else { (SAMPLE_BYTES / PLACES / row).max(4) };
        let rows = rows.min(height / places);
        let mut sample = vec![0; places * rows * row];
        for (place, out) in sample.chunks_mut(rows * row).enumerate() {
            page.fill_rows((place * height / places + (height / places - rows) / 2) as u32, out);
        }
        let trials =
            [(Self::QUICK, if small { 1.0 } else { 0.8 }), (Self::FILTERED, 1.0), (Self::UNFILTERED, 1.0)];
        let costs = trials.into_par_iter().map(|(effort, share)| {
            let mut file = Vec::new();
            let encoder = effort.encoder(&mut file, page, (places * rows) as u32);
            encoder.write_header()?.write_image_data(&sample)?;
            Ok((effort, file.len() as f64 * share))
        });
        let costs: Vec<_> = costs.collect::<Result<_, Cause>>()?;
        Ok(costs.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Self::QUICK, |(effort, _)| effort))
    }

    fn encoder<W: Write>(self, out: W, page: &PreparedPage<'_>, height: u32) -> Encoder<'static, W> {
        let mut encoder = Encoder::new(out, page.size().width, height);
        // Indices are packed just as greys are.
        let indexed = matches!(page.layout, PixelLayout::Indexed(_));
        encoder.set_color(if indexed { ColorType::Grayscale } else { colour_type(&page.layout) });
        encoder.set_depth(BitDepth::from_u8(page.layout.bits()).unwrap_or(BitDepth::Eight));
        encoder.set_filter(self.0);
        encoder.set_deflate_compression(self.1);
        encoder
    }
}

fn colour_type(layout: &PixelLayout) -> ColorType {
    match layout {
        PixelLayout::Indexed(_) => ColorType::Indexed,
        PixelLayout::Grey { alpha: false, .. } => ColorType::Grayscale,
        PixelLayout::Grey { alpha: true, .. } => ColorType::GrayscaleAlpha,
        PixelLayout::Colour { alpha: false } => ColorType::Rgb,
        PixelLayout::Colour { alpha: true } => ColorType::Rgba,
    }
}

/// A whole chunk, with its length and checksum, whose body is `parts` joined.
fn chunk(name: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let named = [&[name], parts].concat().concat();
    [&(named.len() as u32 - 4).to_be_bytes()[..], &named, &crc32fast::hash(&named).to_be_bytes()].concat()
}

fn big_endian(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

fn deflate(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}

/// The plainest of the three kinds of text chunk that holds `text`.
fn text_chunk(text: &Text) -> io::Result<Vec<u8>> {
    let keyword: Vec<u8> = text.keyword.chars().map(|c| c as u8).collect();
    // A plain text is Latin-1 with no zero in it, which a comment from another format need not be.
    let is_plain =
        |bytes: &[u8]| !bytes.contains(&0) && (bytes.is_ascii() || std::str::from_utf8(bytes).is_err());
    Ok(match &text.value {
        Wording::Bytes(bytes) if is_plain(bytes) && bytes.len() > 1024 => {
            chunk(b"zTXt", &[&keyword, &[0, 0], &deflate(bytes)?])
        }
        Wording::Bytes(bytes) if is_plain(bytes) => chunk(b"tEXt", &[&keyword, &[0], bytes]),
        Wording::Bytes(_) => unicode_chunk(&keyword, &text.unicode(), ["", ""]),
        Wording::Unicode { text, language, translated_keyword } => {
            unicode_chunk(&keyword, text, [language, translated_keyword])
        }
    })
}

fn unicode_chunk(keyword: &[u8], text: &str, [language, translated]: [&str; 2]) -> Vec<u8> {
    chunk(
        b"iTXt",
        &[keyword, &[0; 3], language.as_bytes(), &[0], translated.as_bytes(), &[0], text.as_bytes()],
    )
}

/// Everything before the pixels.
fn head(page: &PreparedPage<'_>) -> io::Result<Vec<u8>> {
    let Size { width, height } = page.size();
    let colour = &page.metadata.contents.colour;
    let notes = &page.notes;
    let kind = [page.layout.bits(), colour_type(&page.layout) as u8, 0, 0, 0];
    let mut chunks = vec![SIGNATURE.into(), chunk(b"IHDR", &[&big_endian(&[width, height]), &kind])];
    let profile = page.profile().filter(|_| !colour.made_from_chunks);
    let stated = colour.png_chunks.iter().filter(|(name, _)| name != b"sRGB" || profile.is_none());
    chunks.extend(stated.map(|(name, body)| chunk(name, &[body])));
    if let Some(profile) = profile {
        chunks.push(chunk(b"iCCP", &[b"ICC profile\0\0", &deflate(profile)?]));
    }
    let palette = page.palette();
    if !palette.is_empty() {
        chunks.push(chunk(b"PLTE", &[&rgb_bytes(&palette)]));
    }
    if let Some(last) = palette.iter().rposition(|colour| colour.a < 255) {
        chunks.push(chunk(b"tRNS", &[&palette[..=last].iter().map(|colour| colour.a).collect::<Vec<_>>()]));
    }
    chunks.extend(page.metadata.dots_per_metre().map(|dots| chunk(b"pHYs", &[&big_endian(&dots), &[1]])));
    chunks.extend(notes.exif.iter().map(|(_, block)| chunk(b"eXIf", &[block])));
    chunks.extend(notes.xmp.iter().map(|packet| unicode_chunk(b"XML:com.adobe.xmp", packet, ["", ""])));
    // PNG has no chunk for it. This is the text that ExifTool and ImageMagick read.
    let iptc = notes.iptc.as_deref().map(|list| {
        let name = if iptc::records(list).is_some() { "iptc" } else { "8bim" };
        let lines: Vec<String> =
            list.chunks(36).map(|line| line.iter().map(|byte| format!("{byte:02x}")).collect()).collect();
        let value = format!("\n{name}\n{:8}\n{}\n", list.len(), lines.join("\n"));
        Text { keyword: format!("Raw profile type {name}"), value: Wording::Bytes(value.into()) }
    });
    for text in iptc.iter().chain(&notes.texts) {
        chunks.push(text_chunk(text)?);
    }
    Ok(chunks.concat())
}

/// Writes a whole PNG. `note` is a keyword and a text to store before the pixels. With one, speed
/// counts for more than size.
pub fn encode(
    out: &mut impl Write,
    page: &PreparedPage<'_>,
    note: Option<(&str, &str)>,
) -> Result<(), Cause> {
    out.write_all(&head(page)?)?;
    if let Some((keyword, text)) = note {
        out.write_all(&unicode_chunk(keyword.as_bytes(), text, ["", ""]))?;
    }
    write_pixels(out, page, if note.is_some() { Effort::QUICK } else { Effort::suiting(page)? }, None)?;
    Ok(out.write_all(&chunk(b"IEND", &[]))?)
}

/// Writes the chunks of pixel data. With `sequence`, they are the numbered ones of a later frame.
fn write_pixels(
    out: &mut impl Write,
    page: &PreparedPage<'_>,
    effort: Effort,
    sequence: Option<&mut u32>,
) -> Result<(), Cause> {
    let mut filter =
        PixelChunkFilter { out, sequence, pending: Vec::new(), skip: SIGNATURE.len(), error: None };
    let mut writer = effort.encoder(&mut filter, page, page.size().height).write_header()?;
    let mut stream = writer.stream_writer_with_size(1 << 18)?;
    for rows in page.bands(8) {
        stream.write_all(&page.take_rows(rows)?)?;
    }
    stream.finish()?;
    writer.finish()?;
    filter.error.map_or(Ok(()), |error| Err(error.into()))
}

/// Takes a whole PNG and passes on only its pixel data. It keeps the first error for later, because
/// the stream writer does part of its writing where it can only drop one or panic on it.
struct PixelChunkFilter<'a, W> {
    out: W,
    sequence: Option<&'a mut u32>,
    pending: Vec<u8>,
    /// How many of the pending bytes come before the next chunk.
    skip: usize,
    error: Option<io::Error>,
}

impl<W: Write> Write for PixelChunkFilter<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        while let Some(rest) = self.pending.get(self.skip..)
            && let Some(whole) =
                rest.first_chunk().and_then(|&length| rest.get(..u32::from_be_bytes(length) as usize + 12))
        {
            if &whole[4..8] == b"IDAT" && self.error.is_none() {
                let written = match &mut self.sequence {
                    Some(sequence) => {
                        self.out.write_all(&chunk(b"fdAT", &[&next_in(sequence), &whole[8..whole.len() - 4]]))
                    }
                    None => self.out.write_all(whole),
                };
                self.error = written.err();
            }
            let end = std::mem::take(&mut self.skip) + whole.len();
            self.pending.drain(..end);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Takes the next of the numbers that an animation's chunks carry.
fn next_in(sequence: &mut u32) -> [u8; 4] {
    std::mem::replace(sequence, *sequence + 1).to_be_bytes()
}

/// An animated PNG that is being written.
pub struct ApngWriter {
    /// The first picture's, which all must fit.
    layout: PixelLayout,
    size: Size,
    plays: u32,
    /// Where the chunk that counts the frames lies.
    control: u64,
    frames: u32,
    sequence: u32,
    has_pixels: bool,
}

impl ApngWriter {
    pub fn begin(out: &mut (impl Write + Seek), page: &PreparedPage<'_>, plays: u32) -> Result<Self, Cause> {
        let head = head(page)?;
        out.write_all(&[&head[..], &chunk(b"acTL", &[&[0; 8]])].concat())?;
        let layout = page.layout.clone();
        let control = head.len() as u64;
        Ok(Self { layout, size: page.size(), plays, control, frames: 0, sequence: 0, has_pixels: false })
    }

    pub fn add(
        &mut self,
        out: &mut impl Write,
        mut page: PreparedPage<'_>,
        delay: Option<Delay>,
    ) -> Result<(), Cause> {
        match self.layout.for_another(page.picture) {
            Some(layout) if page.size() == self.size => page.layout = layout,
            _ => return Err(Cause::UnevenFrames),
        }
        if let Some(mut delay) = delay {
            if delay.0.max(delay.1) > u16::MAX.into() {
                delay = Delay(delay.in_parts(10).min(u16::MAX.into()) as u32, 10);
            }
            // Each frame is whole, and replaces the one before.
            let place = big_endian(&[self.size.width, self.size.height, 0, 0, delay.0 << 16 | delay.1]);
            out.write_all(&chunk(b"fcTL", &[&next_in(&mut self.sequence), &place, &[0, 0]]))?;
            self.frames += 1;
        }
        let later = std::mem::replace(&mut self.has_pixels, true);
        write_pixels(out, &page, Effort::suiting(&page)?, later.then_some(&mut self.sequence))
    }

    pub fn finish(self, out: &mut (impl Write + Seek)) -> Result<(), Cause> {
        out.write_all(&chunk(b"IEND", &[]))?;
        Ok(fill_in(out, self.control, &chunk(b"acTL", &[&big_endian(&[self.frames, self.plays])]))?)
    }
}
