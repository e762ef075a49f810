//! Telling whether some bytes hold a picture or a drawing, however it is wrapped.
//!
//! The search peels one layer at a time: compression, escapes, and Ascii85, base64, hexadecimal or decimal
//! digits. At each layer it looks for the signatures of picture files and for the marks of drawing
//! formats, anywhere in the bytes. A wrong guess at a layer only yields noise, and the signatures are long
//! or strict enough that noise does not match them. So it tries every guess, and nothing goes merely for
//! being long or unreadable.

use std::io::{Cursor, Read};

use base64::Engine;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};
use flate2::bufread::{DeflateDecoder, GzDecoder, ZlibDecoder};
use memchr::memmem;

use crate::file::segments;
use crate::file::tags::{Reader, tag};

/// No picture has fewer bytes than this.
const SHORTEST: usize = 20;
/// The most layers that are peeled. A draw.io diagram in a UTF-16 comment has five.
const MOST_LAYERS: u32 = 8;

/// Signatures that are too long to occur by chance: PNG, WebP, Photoshop, JPEG 2000 (twice), JPEG XL, and
/// the brands of HEIC, AVIF and films.
const SIGNATURES: [&[u8]; 14] = [
    b"\x89PNG\r\n",
    b"WEBPVP8",
    b"8BPS\0\x01",
    b"\0\0\0\x0cjP  ",
    b"\xff\x4f\xff\x51\0",
    b"\0\0\0\x0cJXL ",
    b"ftyphei",
    b"ftypmif1",
    b"ftypmsf1",
    b"ftypavi",
    b"ftypmp4",
    b"ftypisom",
    b"ftypqt",
    b"gimp xcf",
];

/// Signatures that count only at the very start: JPEG, QOI and OpenEXR. Then come zip, Zstandard,
/// xz, bzip2 and 7z, which cannot be looked into, and so cannot be cleared.
const LEADING_SIGNATURES: [&[u8]; 10] = [
    b"\xff\xd8\xff\xe0",
    b"\xff\xd8\xff\xe1",
    b"\xff\xd8\xff\xdb",
    b"qoif\0",
    b"\x76\x2f\x31\x01",
    b"PK\x03\x04",
    b"\x28\xb5\x2f\xfd",
    b"\xfd7zXZ\0",
    b"BZh91AY",
    b"7z\xbc\xaf\x27\x1c",
];

/// Pairs of marks that together show a drawing in a text format. One alone may only be talk about it.
const DRAWINGS: [[&str; 2]; 17] = [
    ["<svg", "</svg"],
    ["<svg ", "/>"],
    ["svg", "=\"http://www.w3.org/2000/svg\""],
    ["<mxfile", "<diagram"],
    ["<mxGraphModel", "<root"],
    ["\"excalidraw", "\"elements\""],
    ["\"bstring\"", "\"encoded\""],
    ["\"tldraw", "\"records\""],
    ["@startuml", "@enduml"],
    ["digraph ", "}"],
    ["<graphml", "<node"],
    ["BPMNDiagram", "BPMNShape"],
    ["<CDXML", "<page"],
    ["\\begin{tikzpicture}", "\\end{"],
    ["%PDF-", " obj"],
    ["%!PS-Adobe", "%%"],
    ["data:image/", ";base64,"],
];

/// Looks for pictures in one file's notes, within a limit on the work for all of them.
pub struct PictureFinder {
    /// How many more bytes may be unpacked. Once none may, whatever is packed counts as a picture.
    budget: usize,
}

impl Default for PictureFinder {
    fn default() -> Self {
        Self { budget: 128 << 20 }
    }
}

impl PictureFinder {
    pub fn finds_in(&mut self, bytes: &[u8]) -> bool {
        self.search(bytes, 0)
    }

    /// `layers` counts those that have been peeled to reach `bytes`.
    fn search(&mut self, bytes: &[u8], layers: u32) -> bool {
        if bytes.len() < SHORTEST || layers > MOST_LAYERS {
            return false;
        }
        if shows_picture(bytes) || self.search_compressed(bytes, layers) {
            return true;
        }
        // Ascii85's digits include the marks of escapes, so it comes before those are undone.
        if from_ascii85(bytes).is_some_and(|decoded| self.search_peeled(&decoded, layers)) {
            return true;
        }
        let plain = unescaped(bytes);
        if plain != bytes {
            return self.search_peeled(&plain, layers);
        }
        // A run of digits may begin with letters that are no part of it, so each alignment is tried.
        for run in runs(bytes, is_base64).filter(|run| has_long_words(run)) {
            let digits = without_spaces(run);
            if (0..4).any(|skipped| self.search_peeled(&from_base64(&digits[skipped..]), layers)) {
                return true;
            }
        }
        for run in runs(bytes, |byte| byte.is_ascii_hexdigit()).map(<[u8]>::trim_ascii) {
            if [run, run.get(1..).unwrap_or_default()]
                .iter()
                .any(|run| self.search_peeled(&from_hex(run), layers))
            {
                return true;
            }
        }
        runs(bytes, |byte| byte.is_ascii_digit() || byte == b',')
            .any(|run| self.search_peeled(&from_decimal(run), layers))
    }

    /// Searches what peeling one more layer has given.
    fn search_peeled(&mut self, bytes: &[u8], layers: u32) -> bool {
        self.budget = self.budget.saturating_sub(bytes.len());
        bytes.len() >= SHORTEST && (self.budget == 0 || self.search(bytes, layers + 1))
    }

    /// Tries zlib and gzip wherever their headers occur. Bare deflate has none, so it is tried at the start.
    fn search_compressed(&mut self, bytes: &[u8], layers: u32) -> bool {
        self.search_stream(DeflateDecoder::new(bytes), layers)
            || memchr::memchr2_iter(0x78, 0x1f, bytes).any(|start| match &bytes[start..] {
                rest @ [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..] => {
                    self.search_stream(ZlibDecoder::new(rest), layers)
                }
                rest @ [0x1f, 0x8b, 8, ..] => self.search_stream(GzDecoder::new(rest), layers),
                _ => false,
            })
    }

    fn search_stream(&mut self, stream: impl Read, layers: u32) -> bool {
        // About what it costs to set a decoder up, counted in bytes.
        const ATTEMPT: usize = 256;
        self.budget = self.budget.saturating_sub(ATTEMPT);
        let mut unpacked = Vec::new();
        // Whatever comes out before an error is searched too.
        let _ = stream.take((self.budget + SHORTEST) as u64).read_to_end(&mut unpacked);
        self.search_peeled(&unpacked, layers)
    }
}

/// Whether the bytes as they stand have a picture or a drawing in them.
fn shows_picture(bytes: &[u8]) -> bool {
    let has = |mark: &[u8]| memmem::find(bytes, mark).is_some();
    let from_each = |mark: &'static [u8]| memmem::find_iter(bytes, mark).map(|start| &bytes[start..]);
    LEADING_SIGNATURES.iter().any(|signature| bytes.starts_with(signature))
        || SIGNATURES.iter().any(|signature| has(signature))
        || DRAWINGS.iter().any(|marks| marks.iter().all(|mark| has(mark.as_bytes())))
        || segments::find_embedded(bytes).is_some()
        || from_each(b"GIF8").any(is_gif)
        || from_each(b"BM").any(is_bmp)
        || from_each(b"II*\0").take(16).chain(from_each(b"MM\0*").take(16)).any(is_tiff)
        || is_icon(bytes)
        || is_pnm(bytes)
        || is_tga(bytes)
}

/// A comment may well say "GIF89a", but no zero comes soon after that.
fn is_gif(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, _, _, b'7' | b'9', b'a', _, _, _, _, _, _, 0 | 49, ..])
        && bytes[13..].contains(&b',')
}

/// By the two reserved words and the length of the header.
fn is_bmp(bytes: &[u8]) -> bool {
    matches!(bytes.get(6..18), Some([0, 0, 0, 0, _, _, 0, 0, 12 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0]))
}

/// EXIF and maker notes begin as TIFF does, but have no pixels.
fn is_tiff(bytes: &[u8]) -> bool {
    let first = Reader::new(Cursor::new(bytes)).and_then(|mut reader| reader.directory(reader.first, 8));
    first.is_some_and(|first| {
        [tag::WIDTH, tag::PHOTOMETRIC].iter().all(|it| first.directory.values.contains_key(it))
    })
}

/// By its first picture beginning just after its list of them.
fn is_icon(bytes: &[u8]) -> bool {
    let [0, 0, 1, 0, count @ 1..=255, 0, ..] = *bytes else { return false };
    bytes.get(18..22) == Some(&(6 + 16 * u32::from(count)).to_le_bytes())
}

/// A TGA has no signature, but one with no palette has a header that is mostly zeros.
fn is_tga(bytes: &[u8]) -> bool {
    matches!(&bytes[..17], [_, 0, 2 | 3 | 10 | 11, 0, 0, 0, 0, 0, 0, 0, 0, 0, sides @ .., 8 | 16 | 24 | 32]
        if sides.chunks(2).all(|side| side != [0, 0]))
}

/// "P1" to "P6", a width and a height, with enough bytes after them for that many pixels.
fn is_pnm(bytes: &[u8]) -> bool {
    let [b'P', b'1'..=b'6', b' ' | b'\n', rest @ ..] = bytes else { return false };
    let words = rest.split(u8::is_ascii_whitespace).take(2);
    let sides: Vec<u32> = words.filter_map(|word| std::str::from_utf8(word).ok()?.parse().ok()).collect();
    matches!(sides[..], [width, height] if width.min(height) >= 8 && u64::from(width) * u64::from(height) / 8 < rest.len() as u64)
}

/// Whether a value is not words but data, such as a later part of an encoded picture would be.
pub fn is_encoded(value: &[u8]) -> bool {
    let is_binary = value.trim_ascii().iter().rev().skip(1).any(|&byte| byte < b'\t');
    let is_digit = |&byte: &u8| is_base64(byte) || byte.is_ascii_whitespace() || matches!(byte, b'=' | b'%');
    is_binary || (value.iter().all(is_digit) && has_long_words(value))
}

/// Undoes one round of escaping: UTF-16's zeros, or else the escapes of URLs, JSON and XML.
fn unescaped(bytes: &[u8]) -> Vec<u8> {
    if bytes.contains(&0) {
        return bytes.iter().copied().filter(|&byte| byte != 0).collect();
    }
    let mut plain = Vec::with_capacity(bytes.len());
    let mut rest = bytes;
    while let Some(start) = memchr::memchr3(b'%', b'\\', b'&', rest) {
        let (byte, length) = escape_at(&rest[start..]).unwrap_or((rest[start], 1));
        plain.extend(&rest[..start]);
        plain.push(byte);
        rest = &rest[start + length..];
    }
    plain.extend(rest);
    plain
}

/// The byte that an escape at the start of `text` stands for, and the length of the escape.
fn escape_at(text: &[u8]) -> Option<(u8, usize)> {
    const NAMED: [(&[u8], u8); 11] = [
        (b"&lt;", b'<'),
        (b"&gt;", b'>'),
        (b"&quot;", b'"'),
        (b"&amp;", b'&'),
        (b"&#10;", b'\n'),
        (b"&#xA;", b'\n'),
        (b"\\n", b'\n'),
        (b"\\r", b'\r'),
        (b"\\/", b'/'),
        (b"\\\"", b'"'),
        (b"\\\\", b'\\'),
    ];
    for prefix in [&b"%"[..], b"\\u00", b"\\x"] {
        if let Some([high, low, ..]) = text.strip_prefix(prefix) {
            return Some((hex_digit(*high)? << 4 | hex_digit(*low)?, prefix.len() + 2));
        }
    }
    NAMED.iter().find(|(escape, _)| text.starts_with(escape)).map(|&(escape, byte)| (byte, escape.len()))
}

/// Base64's digits, in its usual alphabet and in the one for URLs.
fn is_base64(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/' | b'-' | b'_')
}

fn hex_digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}

/// The runs of digits that are long enough to be a picture. White space does not end a run, because long
/// ones are cut into lines.
fn runs(text: &[u8], is_digit: impl Fn(u8) -> bool) -> impl Iterator<Item = &[u8]> {
    text.split(move |&byte| !is_digit(byte) && !byte.is_ascii_whitespace())
        .filter(|run| run.len() >= 2 * SHORTEST)
}

/// Tells lines of base64 from prose, which is written with the same letters.
fn has_long_words(text: &[u8]) -> bool {
    let lengths = text.split(u8::is_ascii_whitespace).map(<[u8]>::len);
    lengths.filter(|&length| length >= SHORTEST).sum::<usize>() >= SHORTEST.max(text.len() / 16)
}

fn without_spaces(text: &[u8]) -> Vec<u8> {
    text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect()
}

/// Decodes the whole groups of four digits.
fn from_base64(digits: &[u8]) -> Vec<u8> {
    const DECODER: GeneralPurpose =
        GeneralPurpose::new(&base64::alphabet::STANDARD, GeneralPurposeConfig::new());
    let usual = |digit: &u8| match digit {
        b'-' => b'+',
        b'_' => b'/',
        _ => *digit,
    };
    let whole_groups: Vec<u8> = digits[..digits.len() / 4 * 4].iter().map(usual).collect();
    DECODER.decode(whole_groups).unwrap_or_default()
}

/// Decodes the whole groups of five digits, if `text` is nothing but Ascii85.
fn from_ascii85(text: &[u8]) -> Option<Vec<u8>> {
    let text = text.trim_ascii();
    let text = text.strip_prefix(b"<~").unwrap_or(text);
    let text = text.strip_suffix(b"~>").unwrap_or(text);
    let is_digit = |&byte: &u8| matches!(byte, b'!'..=b'u' | b'z') || byte.is_ascii_whitespace();
    if !text.iter().all(is_digit) || !has_long_words(text) {
        return None;
    }
    // A `z` stands for a group of zeros.
    let digits = without_spaces(text).split(|&byte| byte == b'z').collect::<Vec<_>>().join(&b"!!!!!"[..]);
    let value = |group: &[u8]| {
        group.iter().fold(0_u32, |sum, digit| sum.wrapping_mul(85).wrapping_add(u32::from(digit - b'!')))
    };
    Some(digits.chunks_exact(5).flat_map(|group| value(group).to_be_bytes()).collect())
}

/// Decodes pairs of hexadecimal digits, passing over anything else.
pub fn from_hex(text: &[u8]) -> Vec<u8> {
    let digits: Vec<u8> = text.iter().copied().filter_map(hex_digit).collect();
    digits.as_chunks().0.iter().map(|[high, low]| high << 4 | low).collect()
}

/// Decodes a list of bytes such as JSON would have: "137, 80, 78".
fn from_decimal(list: &[u8]) -> Vec<u8> {
    let numbers = list.split(|byte| !byte.is_ascii_digit());
    numbers.filter_map(|number| std::str::from_utf8(number).ok()?.parse().ok()).collect()
}
