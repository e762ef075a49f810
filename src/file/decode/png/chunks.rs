//! Everything in a PNG but its pixels.

use std::io::Read;

use super::super::{BufReadSeek, PageInfo};
use crate::file::metadata::METRES_PER_INCH;
use crate::file::metadata::finder::from_hex;
use crate::file::metadata::text::{Text, TextValue, latin_1};
use crate::file::{Cause, Dropped, Format, Metadata, profile};

/// The most that a file's texts and profile may come to once they are unpacked.
const MOST_BYTES: u64 = 64 << 20;
/// The chunks that are about the pixels as stored, and have nothing to tell once those change.
const STRUCTURAL: [&[u8; 4]; 18] = [
    b"IHDR", b"PLTE", b"IDAT", b"tRNS", b"acTL", b"fcTL", b"fdAT", b"sBIT", b"hIST", b"sPLT", b"bKGD",
    b"tIME", b"oFFs", b"iDOT", b"vpAg", b"caNv", b"orNT", b"IEND",
];

/// Reads all the chunks but the pixels', and checks the checksum of every one.
pub fn survey(input: &mut impl BufReadSeek) -> Result<PageInfo, Cause> {
    let mut info = PageInfo::of(Format::Png);
    let mut budget = MOST_BYTES;
    // The signature, and then each chunk's length and name.
    let mut head = [0; 8];
    input.read_exact(&mut head)?;
    while input.read_exact(&mut head).is_ok() && &head[4..] != b"IEND" {
        let [l3, l2, l1, l0, name @ ..] = head;
        let length = u32::from_be_bytes([l3, l2, l1, l0]);
        let structural = STRUCTURAL.contains(&&name);
        let wanted = !structural && u64::from(length) <= budget;
        let mut body = Vec::new();
        let mut sum = crc32fast::Hasher::new();
        sum.update(&name);
        let mut left = length as usize;
        while let bytes @ [_, ..] = input.fill_buf().map(|bytes| &bytes[..bytes.len().min(left)])? {
            let count = bytes.len();
            sum.update(bytes);
            body.extend_from_slice(if wanted { bytes } else { &[] });
            input.consume(count);
            left -= count;
        }
        let mut stated = [0; 4];
        if input.read_exact(&mut stated).is_err() {
            info.note_dropped_if(!structural, Dropped::Metadata);
            break;
        }
        let sound = sum.finalize() == u32::from_be_bytes(stated);
        info.note_dropped_if(structural && !sound, Dropped::Checksum);
        if !structural {
            budget = budget.saturating_sub(body.len() as u64 + 64);
            let read = sound && wanted && read_chunk(&name, &body, &mut info, &mut budget).is_some();
            info.note_dropped_if(!read, Dropped::Metadata);
        }
    }
    state_colour(&mut info);
    Ok(info)
}

/// Adds what one chunk says to `info`, or returns `None` if it is damaged. What is unpacked comes out of
/// `budget`.
fn read_chunk(name: &[u8; 4], body: &[u8], info: &mut PageInfo, budget: &mut u64) -> Option<()> {
    let mut unpack = |packed: &[u8]| {
        let mut bytes = Vec::new();
        let read = flate2::read::ZlibDecoder::new(packed).take(*budget + 1).read_to_end(&mut bytes);
        *budget = budget.saturating_sub(bytes.len() as u64);
        (read.is_ok() && *budget > 0).then_some(bytes)
    };
    // The text before the first zero, and the offset of what follows that.
    let field = |bytes| memchr::memchr(0, bytes).map(|end| (latin_1(&bytes[..end]), end + 1));
    match name {
        b"pHYs" => {
            let (&[x, y], unit) = body.as_chunks() else { return None };
            let dots = [x, y].map(|dots| u32::from_be_bytes(dots).into());
            // With any other unit it gives only the shape of a pixel.
            if unit == [1] {
                info.dpi = Metadata::better_dpi(Metadata::dpi_from(dots, METRES_PER_INCH), info.dpi);
            }
        }
        b"eXIf" => info.read_exif(body),
        b"iCCP" => info.read_profile(&unpack(body.get(field(body)?.1 + 1..)?)?),
        b"gAMA" | b"cHRM" | b"sRGB" | b"cICP" | b"mDCV" | b"cLLI" => {
            info.contents.colour.png_chunks.push((*name, body.into()))
        }
        b"tEXt" | b"zTXt" | b"iTXt" => {
            let (keyword, start) =
                field(body).filter(|(keyword, _)| (1..80).contains(&keyword.chars().count()))?;
            let value = match (name, &body[start..]) {
                (b"tEXt", bytes) => TextValue::Bytes(bytes.into()),
                (b"zTXt", [0, packed @ ..]) => TextValue::Bytes(unpack(packed)?),
                (b"iTXt", [compressed, _, rest @ ..]) => {
                    let mut parts = rest.splitn(3, |&byte| byte == 0);
                    let [language, translated_keyword] =
                        [parts.next()?, parts.next()?].map(|part| String::from_utf8_lossy(part).into());
                    let text = if *compressed == 0 { parts.next()?.into() } else { unpack(parts.next()?)? };
                    TextValue::Unicode { text: String::from_utf8(text).ok()?, language, translated_keyword }
                }
                _ => return None,
            };
            return read_text(Text { keyword, value }, info);
        }
        _ => info.note_dropped(Dropped::Extras),
    }
    Some(())
}

/// Decodes a "raw profile", in which programs put EXIF and the like before PNG had chunks for them. It is
/// a name, a length, and then hexadecimal digits.
fn raw_profile(text: &Text) -> Option<Vec<u8>> {
    let text = text.unicode();
    let digits: String = text.split_whitespace().skip(2).collect();
    digits.bytes().all(|digit| digit.is_ascii_hexdigit()).then(|| from_hex(digits.as_bytes()))
}

/// Adds a text to `info` as what its keyword says it is, or returns `None` if it is not that.
fn read_text(text: Text, info: &mut PageInfo) -> Option<()> {
    match text.keyword.as_str() {
        "XML:com.adobe.xmp" => info.read_xmp(text.unicode().as_bytes(), None),
        "Raw profile type xmp" => info.read_xmp(&raw_profile(&text)?, None),
        "Raw profile type exif" | "Raw profile type APP1" => info.read_exif(&raw_profile(&text)?),
        "Raw profile type iptc" | "Raw profile type 8bim" => info.read_iptc(&raw_profile(&text)?),
        // ImageMagick's copies of tags that describe the picture as it was.
        "exif:Orientation"
        | "exif:PixelXDimension"
        | "exif:PixelYDimension"
        | "exif:SubjectArea"
        | "exif:SubjectLocation"
        | "exif:ImageWidth"
        | "exif:ImageLength" => {}
        crate::file::recovery::KEYWORD => {}
        _ => info.contents.notes.texts.push(text),
    }
    Some(())
}

/// Makes a profile from the chunks that state the colour space, if they decide it. In order of precedence
/// they are `cICP`, `iCCP`, `sRGB`, and `gAMA` with `cHRM`.
fn state_colour(info: &mut PageInfo) {
    let colour = &mut info.contents.colour;
    let chunk = |wanted: &[u8; 4]| {
        colour.png_chunks.iter().find(|(name, _)| name == wanted).map(|(_, body)| &body[..])
    };
    let fractions = |body: &[u8]| {
        body.as_chunks().0.iter().map(|&number| u32::from_be_bytes(number) as f32 / 1e5).collect::<Vec<_>>()
    };
    let made = match chunk(b"cICP") {
        Some(&[primaries, transfer, ..]) => profile::from_code_points(primaries, transfer),
        _ if colour.profile.is_some() || chunk(b"sRGB").is_some() => None,
        _ => profile::from_gamma(
            chunk(b"gAMA").and_then(|body| fractions(body).first().copied()),
            chunk(b"cHRM").and_then(|body| fractions(body).try_into().ok()),
        ),
    };
    if made.is_some() {
        colour.profile = made;
        colour.made_from_chunks = true;
    }
}
