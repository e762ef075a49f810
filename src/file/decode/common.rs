//! The formats whose pixels `image` decodes, and what it does not report about them.

use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

use image::codecs::{bmp::BmpDecoder, ico::IcoDecoder, pnm::PnmDecoder, tga::TgaDecoder};
use image::{ExtendedColorType, ImageDecoder, ImageFormat, Limits};

use super::samples::{SampleWidth, read_samples};
use super::{BufReadSeek, Decoded, PageInfo, read_all};
use crate::file::metadata::text::Text;
use crate::file::metadata::{METRES_PER_INCH, Storage};
use crate::file::{Cause, Dropped, Format, Metadata};
use crate::raster::{Picture, Rgba, Size};

/// Bytes to be read in place of a file's own, from some position.
type Patch = (u64, Vec<u8>);

/// A file as the decoder is to see it: patched, and going on in zeros where it is cut short.
struct Mended<R> {
    input: R,
    position: u64,
    patch: Patch,
    /// How many more zeros it may give.
    allowance: u64,
}

impl<R: Read> Read for Mended<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = self.input.read(buffer)?;
        if count == 0 {
            count = buffer.len().min(self.allowance as usize);
            buffer[..count].fill(0);
            self.allowance -= count as u64;
        }
        let (start, bytes) = &self.patch;
        for place in self.position.max(*start)..(self.position + count as u64).min(start + bytes.len() as u64)
        {
            buffer[(place - self.position) as usize] = bytes[(place - start) as usize];
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl<R: Seek> Seek for Mended<R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.position = self.input.seek(match position {
            SeekFrom::Current(by) => SeekFrom::Start(self.position.saturating_add_signed(by)),
            other => other,
        })?;
        Ok(self.position)
    }
}

fn read(mut decoder: impl ImageDecoder, facts: &mut PageInfo) -> Result<Picture, Cause> {
    /// For tables, profiles and the like.
    const OVERHEAD: u64 = 64 << 20;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height).checked()?;
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(OVERHEAD + size.area() * 8);
    decoder.set_limits(limits)?;

    let channels = decoder.color_type().channel_count();
    let depth = match decoder.color_type().bytes_per_pixel() / channels {
        1 => SampleWidth::Eight,
        2 => SampleWidth::SixteenNative,
        _ => return Err(Cause::Unsupported("floating-point data in this format".into())),
    };
    if channels < 3 {
        facts.contents.storage = Storage::Grey {
            bits: if decoder.original_color_type() == ExtendedColorType::L1 { 1 } else { 8 },
        };
    }
    facts.note_dropped_if(depth != SampleWidth::Eight, Dropped::Depth);
    read_samples(size, channels.into(), depth, |buffer| Ok(decoder.read_image(buffer)?))
}

fn little_endian(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().copied().map(u32::from_le_bytes)
}

/// Where a palette lies in a file: blue, green, red and perhaps a fourth byte for each entry.
struct Table {
    start: usize,
    count: usize,
    width: usize,
    has_alpha: bool,
    bits: u8,
}

pub fn decode(input: &mut impl BufReadSeek, format: ImageFormat) -> Result<Decoded, Cause> {
    let head = input.fill_buf()?.to_vec();
    let (mut facts, table) = match format {
        ImageFormat::Bmp => bmp_facts(&head, input)?,
        ImageFormat::Tga => tga_facts(&head),
        _ => (PageInfo::default(), None),
    };
    // Given a palette of greys, the decoder hands over the indices themselves.
    let entries = table
        .as_ref()
        .and_then(|table| Some((table, head.get(table.start..)?.get(..table.count * table.width)?)));
    let patch = entries.map(|(table, _)| {
        let grey = |index: usize| [index as u8, index as u8, index as u8, 255].into_iter().take(table.width);
        (table.start as u64, (0..table.count).flat_map(grey).collect())
    });
    let length = input.seek(SeekFrom::End(0))?;
    let mut attempt = |allowance: u64, facts: &mut PageInfo| {
        input.rewind()?;
        let mended =
            Mended { input: &mut *input, position: 0, patch: patch.clone().unwrap_or_default(), allowance };
        let mut reader = BufReader::with_capacity(1 << 16, mended);
        let picture = match format {
            ImageFormat::Bmp => read(BmpDecoder::new(&mut reader)?, facts),
            ImageFormat::Tga => read(TgaDecoder::new(&mut reader)?, facts),
            _ => read(PnmDecoder::new(&mut reader)?, facts),
        }?;
        facts.note_missing((1.0 - length as f64 / reader.stream_position()? as f64).max(0.0));
        Ok(picture)
    };
    let picture = match attempt(0, &mut facts) {
        Err(Cause::CutShort) => attempt(100 * length, &mut facts).map_err(|_: Cause| Cause::CutShort),
        result => result,
    }?;
    let Some((table, entries)) = entries else { return Ok(Decoded::new(picture, facts)) };
    let colour =
        |entry: &[u8]| Rgba::new(entry[2], entry[1], entry[0], if table.has_alpha { entry[3] } else { 255 });
    Decoded::indexed(picture, &entries.chunks(table.width).map(colour).collect::<Vec<_>>(), table.bits, facts)
}

fn bmp_facts(head: &[u8], input: &mut impl BufReadSeek) -> Result<(PageInfo, Option<Table>), Cause> {
    const EMBEDDED_PROFILE: u32 = u32::from_be_bytes(*b"MBED");
    const LINKED_PROFILE: u32 = u32::from_be_bytes(*b"LINK");
    let (mut facts, header) =
        (PageInfo::of(Format::Bmp), little_endian(head, 14).ok_or(Cause::CutShort)? as usize);
    // The oldest header, of 12 bytes, has 16-bit sides and none of the later fields.
    let field = |at: usize| little_endian(head, at).filter(|_| header >= 40 && at + 4 <= 14 + header);
    if let (Some(width), Some(height)) = (field(18), field(22)) {
        Size::new(width, (height as i32).unsigned_abs()).checked()?;
    }
    facts.dpi =
        field(38).zip(field(42)).and_then(|(x, y)| Metadata::dpi_from([x.into(), y.into()], METRES_PER_INCH));
    facts.note_dropped_if(field(70) == Some(LINKED_PROFILE), Dropped::Metadata);
    if let (Some(EMBEDDED_PROFILE), Some(offset), Some(length)) = (field(70), field(126), field(130)) {
        let mut profile = Vec::new();
        input.seek(SeekFrom::Start(14 + u64::from(offset)))?;
        input.take(length.into()).read_to_end(&mut profile)?;
        facts.read_profile(if profile.len() == length as usize { &profile } else { &[] });
    }
    let bits = head.get(if header == 12 { 24 } else { 28 }).copied().filter(|bits| (1..=8).contains(bits));
    let table = bits.map(|bits| {
        let count = field(46).filter(|&count| count > 0).map_or(1 << bits, |count| count.min(256) as usize);
        Table { start: 14 + header, count, width: if header == 12 { 3 } else { 4 }, has_alpha: false, bits }
    });
    Ok((facts, table))
}

fn tga_facts(head: &[u8]) -> (PageInfo, Option<Table>) {
    let (mut facts, start) = (PageInfo::of(Format::Tga), 18 + usize::from(head[0]));
    facts
        .contents
        .notes
        .texts
        .extend(head.get(18..start).filter(|id| id.iter().any(|&byte| byte != 0)).map(Text::comment));
    let count = usize::from(u16::from_le_bytes([head[5], head[6]]));
    let plain = matches!(head[1..], [1, 1 | 9, 0, 0, _, _, 24 | 32, ..]) && head[16] == 8 && count <= 256;
    (
        facts,
        plain.then(|| Table {
            start,
            count,
            width: usize::from(head[7] / 8),
            has_alpha: head[7] == 32,
            bits: 8,
        }),
    )
}

pub fn ico(input: &mut impl BufReadSeek) -> Result<Decoded, Cause> {
    let mut header = [0; 6];
    input.read_exact(&mut header)?;
    let mut entries = vec![[0; 16]; u16::from_le_bytes([header[4], header[5]]).into()];
    input.read_exact(entries.as_flattened_mut())?;
    // A width of 0 stands for 256. Byte 6 is the bits per pixel.
    let largest = entries.iter().max_by_key(|entry| (entry[0].wrapping_sub(1), entry[6]));
    let offset = largest.and_then(|entry| little_endian(entry, 12)).ok_or(Cause::NotAPicture)?;
    let file = read_all(input)?;
    // `image` takes only RGBA in a PNG entry, but icons hold every kind.
    let mut decoded = match file.get(offset as usize..).filter(|entry| entry.starts_with(b"\x89PNG")) {
        Some(png) => (super::png::decode(Box::new(Cursor::new(png)))?.next)()?.0,
        None => {
            let mut facts = PageInfo::default();
            Decoded::new(read(IcoDecoder::new(Cursor::new(&file))?, &mut facts)?, facts)
        }
    };
    decoded.facts.note_dropped_if(entries.len() > 1, Dropped::Sizes);
    Ok(decoded)
}
