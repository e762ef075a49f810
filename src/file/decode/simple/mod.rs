//! BMP, TGA, PNM and ICO. The `image` crate decodes their pixels, and this reads what it does not
//! report: the palette, the resolution, the profile, and how much of a short file is missing.

mod bmp;

use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};

use image::codecs::{bmp::BmpDecoder, ico::IcoDecoder, pnm::PnmDecoder, tga::TgaDecoder};
use image::{ExtendedColorType, ImageDecoder, Limits};

use super::samples::{SampleWidth, read_deep_samples, read_samples};
use super::{BufReadSeek, Decoded, PageInfo, PixelUse, field_at, read_all};
use crate::file::metadata::Storage;
use crate::file::metadata::text::Text;
use crate::file::{Cause, Dropped, Format};
use crate::raster::{Rgba, Size};

/// A format that is one header and one picture.
#[derive(Clone, Copy)]
pub enum SimpleFormat {
    Bmp,
    Tga,
    Pnm,
}

impl SimpleFormat {
    fn decoder<'a>(self, input: impl BufRead + Seek + 'a) -> Result<Box<dyn ImageDecoder + 'a>, Cause> {
        Ok(match self {
            Self::Bmp => Box::new(BmpDecoder::new(input)?),
            Self::Tga => Box::new(TgaDecoder::new(input)?),
            Self::Pnm => Box::new(PnmDecoder::new(input)?),
        })
    }

    /// The size that the header states.
    pub fn size(self, input: &mut impl BufReadSeek) -> Result<Size, Cause> {
        let (width, height) = self.decoder(input)?.dimensions();
        Ok(Size::new(width, height))
    }
}

/// Decodes the file's picture.
pub fn decode(input: &mut impl BufReadSeek, format: SimpleFormat, usage: PixelUse) -> Result<Decoded, Cause> {
    if matches!(format, SimpleFormat::Bmp) && bmp::is_from_os2(input.fill_buf()?) {
        let (file, has_others) = bmp::in_windows_form(&read_all(input)?)?;
        let mut decoded = decode_with_padding(&mut Cursor::new(file), format, usage)?;
        decoded.info.note_dropped_if(has_others, Dropped::Pictures);
        return Ok(decoded);
    }
    decode_with_padding(input, format, usage)
}

/// Decodes a file that `image` knows. One that ends early is tried again with zeros after it.
fn decode_with_padding(
    input: &mut impl BufReadSeek,
    format: SimpleFormat,
    usage: PixelUse,
) -> Result<Decoded, Cause> {
    let head = input.fill_buf()?.to_vec();
    let (info, palette) = match format {
        SimpleFormat::Bmp => bmp::read_header(&head, input)?,
        SimpleFormat::Tga => read_tga_header(&head),
        SimpleFormat::Pnm => (PageInfo::default(), None),
    };
    let patch = palette.as_ref().map(StoredPalette::index_patch).unwrap_or_default();
    let length = input.seek(SeekFrom::End(0))?;
    let mut attempt = |zeros_left: u64| {
        input.rewind()?;
        let patched =
            PatchedReader { input: &mut *input, position: 0, patch: &patch, zeros_left, ran_out: false };
        let mut reader = BufReader::with_capacity(1 << 16, patched);
        let result =
            format.decoder(&mut reader).and_then(|decoder| read_pixels(decoder, info.clone(), usage));
        let mut decoded =
            result.map_err(|cause| if reader.get_ref().ran_out { cause.in_short_file() } else { cause })?;
        decoded.info.note_missing((1.0 - length as f64 / reader.stream_position()? as f64).max(0.0));
        Ok(decoded)
    };
    let decoded = match attempt(0) {
        Err(Cause::CutShort) => attempt(100 * length).map_err(|_: Cause| Cause::CutShort)?,
        result => result?,
    };
    match palette {
        Some(palette) => Decoded::indexed(decoded.picture, &palette.colours, palette.bits, decoded.info),
        None => Ok(decoded),
    }
}

/// Decodes the largest of an icon's pictures.
pub fn decode_icon(input: &mut impl BufReadSeek) -> Result<Decoded, Cause> {
    let file = read_all(input)?;
    let count = usize::from(u16::from_le_bytes(field_at(&file, 4).ok_or(Cause::CutShort)?));
    let entries = file[6..].as_chunks::<16>().0.get(..count).ok_or(Cause::CutShort)?;
    // Byte 0 is the width, where 0 stands for 256. Byte 6 is the bits of a pixel.
    let largest = entries.iter().max_by_key(|entry| (entry[0].wrapping_sub(1), entry[6]));
    let offset = largest.and_then(|entry| field_at(entry, 12)).ok_or(Cause::NotAPicture)?;
    // `image` takes only RGBA in a PNG entry, but icons hold every kind.
    let mut decoded = match file.get(u32::from_le_bytes(offset) as usize..) {
        Some(png @ [0x89, b'P', b'N', b'G', ..]) => {
            (super::png::decode(Box::new(Cursor::new(png)))?.next)(PixelUse::Showing)?
        }
        _ => read_pixels(IcoDecoder::new(Cursor::new(&file))?, PageInfo::default(), PixelUse::Showing)?,
    };
    decoded.info.note_dropped_if(count > 1, Dropped::Sizes);
    Ok(decoded)
}

fn read_pixels(
    mut decoder: impl ImageDecoder,
    mut info: PageInfo,
    usage: PixelUse,
) -> Result<Decoded, Cause> {
    /// The bytes allowed for tables, profiles and the like.
    const OVERHEAD: u64 = 64 << 20;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height).checked()?;
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(OVERHEAD + size.area() * 8);
    decoder.set_limits(limits)?;

    let channels = decoder.color_type().channel_count();
    let sample_width = match decoder.color_type().bytes_per_pixel() / channels {
        1 => SampleWidth::Eight,
        2 => SampleWidth::SixteenNative,
        _ => return Err(Cause::Unsupported("floating-point data in this format".into())),
    };
    if channels < 3 {
        let bits = if decoder.original_color_type() == ExtendedColorType::L1 { 1 } else { 8 };
        info.contents.storage = Storage::Grey { bits };
    }
    let fill = |buffer: &mut [u8]| Ok(decoder.read_image(buffer)?);
    if sample_width != SampleWidth::Eight && usage.needs_depth(&info) {
        return Decoded::deep(read_deep_samples(size, channels.into(), sample_width, fill)?, info);
    }
    info.note_dropped_if(sample_width != SampleWidth::Eight, Dropped::Depth);
    Ok(Decoded::new(read_samples(size, channels.into(), sample_width, fill)?, info))
}

/// Reads a TGA's comment, and its palette if that is of the usual kind. [`identify`](super::identify())
/// has seen the header's first 17 bytes.
fn read_tga_header(head: &[u8]) -> (PageInfo, Option<StoredPalette>) {
    const HEADER_LENGTH: usize = 18;
    let mut info = PageInfo::of(Format::Tga);
    let comment_end = HEADER_LENGTH + usize::from(head[0]);
    let comment = head.get(HEADER_LENGTH..comment_end).filter(|text| text.iter().any(|&byte| byte != 0));
    info.contents.notes.texts.extend(comment.map(Text::comment));
    let count = usize::from(u16::from_le_bytes([head[5], head[6]]));
    // It is indexed from 0 by pixels of one byte, and has entries of three or four.
    let is_usual = matches!(head[1..], [1, 1 | 9, 0, 0, _, _, 24 | 32, ..]) && head[16] == 8 && count <= 256;
    (
        info,
        if is_usual {
            StoredPalette::read(head, comment_end, count, usize::from(head[7] / 8), 8)
        } else {
            None
        },
    )
}

/// A palette, and where it lies in its file.
struct StoredPalette {
    colours: Vec<Rgba>,
    start: usize,
    /// The bytes of each entry: blue, green, red and perhaps alpha.
    entry_length: usize,
    /// The bits of an index.
    bits: u8,
}

impl StoredPalette {
    fn read(head: &[u8], start: usize, count: usize, entry_length: usize, bits: u8) -> Option<Self> {
        let entries = head.get(start..)?.get(..count * entry_length)?.chunks(entry_length);
        let colours = entries.map(|bgr| Rgba::new(bgr[2], bgr[1], bgr[0], *bgr.get(3).unwrap_or(&255)));
        Some(Self { colours: colours.collect(), start, entry_length, bits })
    }

    /// Replaces each entry by the grey of its own index, so that the decoder hands over the indices.
    fn index_patch(&self) -> Patch {
        let grey =
            |index: usize| [index as u8, index as u8, index as u8, 255].into_iter().take(self.entry_length);
        Patch { start: self.start as u64, bytes: (0..self.colours.len()).flat_map(grey).collect() }
    }
}

/// Bytes to be read in place of a file's own.
#[derive(Default)]
struct Patch {
    start: u64,
    bytes: Vec<u8>,
}

/// A file as the decoder is to see it: patched, and going on in zeros where it is cut short.
struct PatchedReader<'a, R> {
    input: R,
    position: u64,
    patch: &'a Patch,
    zeros_left: u64,
    /// Whether more has been asked for than the file has.
    ran_out: bool,
}

impl<R: Read> Read for PatchedReader<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = self.input.read(buffer)?;
        if count == 0 {
            self.ran_out = true;
            count = buffer.len().min(self.zeros_left as usize);
            buffer[..count].fill(0);
            self.zeros_left -= count as u64;
        }
        let Patch { start, bytes } = self.patch;
        let end = self.position + count as u64;
        for place in self.position.max(*start)..end.min(start + bytes.len() as u64) {
            buffer[(place - self.position) as usize] = bytes[(place - start) as usize];
        }
        self.position = end;
        Ok(count)
    }
}

impl<R: Seek> Seek for PatchedReader<'_, R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        // The input's own position stays behind once zeros have been given.
        self.position = self.input.seek(match position {
            SeekFrom::Current(by) => SeekFrom::Start(self.position.saturating_add_signed(by)),
            other => other,
        })?;
        Ok(self.position)
    }
}
