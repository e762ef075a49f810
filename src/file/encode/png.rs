//! PNG: the chunks round the pixels. The `png` crate has no way to put colour chunks of our choosing before
//! the palette, and filters rows on one core, so it is not used for writing.

mod filter;
mod pixels;

use std::io::{self, Write};

use png::ColorType;

use super::layout::{PixelLayout, rgb_bytes};
use super::{PreparedPage, deflate};
use crate::file::Cause;
use crate::file::metadata::iptc;
use crate::file::metadata::text::{Text, TextValue};
use crate::file::png_chunks::SIGNATURE;
use crate::raster::Size;
use pixels::{Effort, write_pixels};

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
pub fn chunk(name: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    let mut chunk = Vec::with_capacity(length + 12);
    chunk.extend((length as u32).to_be_bytes());
    chunk.extend_from_slice(name);
    parts.iter().for_each(|part| chunk.extend_from_slice(part));
    chunk.extend(crc32fast::hash(&chunk[4..]).to_be_bytes());
    chunk
}

pub fn big_endian(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

/// The plainest of the three kinds of text chunk that holds `text`.
fn text_chunk(text: &Text) -> io::Result<Vec<u8>> {
    let keyword: Vec<u8> = text.keyword.chars().map(|c| c as u8).collect();
    // A plain text is Latin-1 with no zero in it, which a comment from another format need not be.
    let is_plain =
        |bytes: &[u8]| !bytes.contains(&0) && (bytes.is_ascii() || std::str::from_utf8(bytes).is_err());
    Ok(match &text.value {
        TextValue::Bytes(bytes) if is_plain(bytes) && bytes.len() > 1024 => {
            chunk(b"zTXt", &[&keyword, &[0, 0], &deflate(bytes)?])
        }
        TextValue::Bytes(bytes) if is_plain(bytes) => chunk(b"tEXt", &[&keyword, &[0], bytes]),
        TextValue::Bytes(_) => unicode_chunk(&keyword, &text.unicode(), ["", ""]),
        TextValue::Unicode { text, language, translated_keyword } => {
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

/// The signature, and the chunk that gives the size and the layout.
fn header(page: &PreparedPage<'_>) -> Vec<u8> {
    let Size { width, height } = page.size();
    let kind = [page.bits(), colour_type(&page.layout) as u8, 0, 0, 0];
    [SIGNATURE, &chunk(b"IHDR", &[&big_endian(&[width, height]), &kind])].concat()
}

/// The colours and the alphas of a palette, if there is one.
fn palette_chunks(page: &PreparedPage<'_>) -> Vec<u8> {
    let mut chunks = Vec::new();
    let palette = page.palette();
    if !palette.is_empty() {
        chunks.push(chunk(b"PLTE", &[&rgb_bytes(&palette)]));
    }
    if let Some(last) = palette.iter().rposition(|colour| colour.a < 255) {
        chunks.push(chunk(b"tRNS", &[&palette[..=last].iter().map(|colour| colour.a).collect::<Vec<_>>()]));
    }
    chunks.concat()
}

/// Everything before the pixels.
pub fn head(page: &PreparedPage<'_>) -> io::Result<Vec<u8>> {
    let colour = &page.metadata.contents.colour;
    let notes = &page.notes;
    let mut chunks = vec![header(page)];
    let profile = page.profile().filter(|_| !colour.made_from_chunks);
    let stated = colour.png_chunks.iter().filter(|(name, _)| name != b"sRGB" || profile.is_none());
    chunks.extend(stated.map(|(name, body)| chunk(name, &[body])));
    if let Some(profile) = profile {
        chunks.push(chunk(b"iCCP", &[b"ICC profile\0\0", &deflate(profile)?]));
    }
    chunks.push(palette_chunks(page));
    chunks.extend(page.metadata.dots_per_metre().map(|dots| chunk(b"pHYs", &[&big_endian(&dots), &[1]])));
    chunks.extend(notes.exif.iter().map(|(_, block)| chunk(b"eXIf", &[block])));
    chunks.extend(notes.xmp.iter().map(|packet| unicode_chunk(b"XML:com.adobe.xmp", packet, ["", ""])));
    // PNG has no chunk for it. This is the text that ExifTool and ImageMagick read.
    let iptc = notes.iptc.as_deref().map(|list| {
        let name = if iptc::records(list).is_some() { "iptc" } else { "8bim" };
        let lines: Vec<String> =
            list.chunks(36).map(|line| line.iter().map(|byte| format!("{byte:02x}")).collect()).collect();
        let value = format!("\n{name}\n{:8}\n{}\n", list.len(), lines.join("\n"));
        Text { keyword: format!("Raw profile type {name}"), value: TextValue::Bytes(value.into()) }
    });
    for text in iptc.iter().chain(&notes.texts) {
        chunks.push(text_chunk(text)?);
    }
    Ok(chunks.concat())
}

/// Writes a whole PNG.
pub fn encode(out: &mut impl Write, page: &PreparedPage<'_>) -> Result<(), Cause> {
    out.write_all(&head(page)?)?;
    write_pixels(out, page, Effort::suiting(page)?)
}

/// Writes a PNG that holds nothing but the pixels.
pub fn encode_bare(out: &mut impl Write, page: &PreparedPage<'_>) -> Result<(), Cause> {
    out.write_all(&[header(page), palette_chunks(page)].concat())?;
    write_pixels(out, page, Effort::suiting(page)?)
}

/// Writes a whole PNG, for speed more than size, with a keyword and a text before the pixels.
pub fn encode_with_note(
    out: &mut impl Write,
    page: &PreparedPage<'_>,
    keyword: &str,
    text: &str,
) -> Result<(), Cause> {
    out.write_all(&head(page)?)?;
    out.write_all(&unicode_chunk(keyword.as_bytes(), text, ["", ""]))?;
    write_pixels(out, page, Effort::Quick)
}
