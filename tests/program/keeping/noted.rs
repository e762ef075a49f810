//! Makes JPEGs with chosen notes, and reads notes back without the program's help.

use jpeg_encoder::ColorType;

use crate::made::{directory, jpeg};
use crate::support::{Folder, gradient};

pub const MAIN_XMP: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
pub const MORE_XMP: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
/// The formats that hold EXIF, and those that hold XMP.
pub const WITH_EXIF: [&str; 4] = ["jpg", "png", "tif", "webp"];
pub const WITH_XMP: [&str; 5] = ["jpg", "png", "tif", "webp", "gif"];

/// A tag, its type and its bytes.
pub type Entry = (u16, u16, Vec<u8>);

pub fn holds(file: &[u8], part: impl AsRef<[u8]>) -> bool {
    memchr::memmem::find(file, part.as_ref()).is_some()
}

/// A JPEG of 192 × 128, with `segments` in place of the one that the encoder begins with.
pub fn photo(segments: &[Vec<u8>]) -> Vec<u8> {
    let mut file = jpeg(&gradient(192, 128), ColorType::Rgba, |encoder| encoder.set_quality(70));
    file.splice(2..20, segments.concat());
    file
}

pub fn segment(marker: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[0xff, marker][..], &u16::try_from(body.len() + 2).unwrap().to_be_bytes(), &body].concat()
}

pub fn comment(text: impl AsRef<[u8]>) -> Vec<u8> {
    segment(0xfe, &[text.as_ref()])
}

/// A packet with one description. Its namespaces are declared far from it, on the root.
pub fn packet(attributes: &str, elements: &str) -> String {
    format!(
        "<x:xmpmeta xmlns:x='adobe:ns:meta/' xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' \
         xmlns:dc='http://purl.org/dc/elements/1.1/' xmlns:xmp='http://ns.adobe.com/xap/1.0/' \
         xmlns:demo='http://example.com/demo/'><rdf:RDF><rdf:Description rdf:about='' {attributes}>{elements}\
         </rdf:Description></rdf:RDF></x:xmpmeta>"
    )
}

pub fn xmp(attributes: &str, elements: &str) -> Vec<u8> {
    segment(0xe1, &[MAIN_XMP, packet(attributes, elements).as_bytes()])
}

/// A main packet that has `elements`, and the extension that it names.
pub fn extended_xmp(elements: &str, extension: &str) -> Vec<u8> {
    let digest = format!("{:X}", md5::compute(extension));
    let mut segments =
        xmp(&format!("xmlns:n='http://ns.adobe.com/xmp/note/' n:HasExtendedXMP='{digest}'"), elements);
    for (index, part) in extension.as_bytes().chunks(60_000).enumerate() {
        let [length, offset] = [extension.len(), index * 60_000].map(|number| (number as u32).to_be_bytes());
        segments.extend(segment(0xe1, &[MORE_XMP, digest.as_bytes(), &length, &offset, part]));
    }
    segments
}

pub fn text(tag: u16, words: &str) -> Entry {
    (tag, 2, [words.as_bytes(), &[0]].concat())
}

pub fn shorts(tag: u16, numbers: &[u16]) -> Entry {
    (tag, 3, numbers.iter().flat_map(|number| number.to_le_bytes()).collect())
}

/// An EXIF block with entries in its first directory, and others in the EXIF directory at `inner_place`.
pub fn exif_block(first: &[Entry], inner_place: usize, inner: &[Entry]) -> Vec<u8> {
    let pointer = (34665, 4, (inner_place as u32).to_le_bytes().into());
    let mut block = [&b"II*\0\x08\0\0\0"[..], &directory(8, &[first, &[pointer]].concat(), 0)].concat();
    assert!(block.len() <= inner_place);
    block.resize(inner_place, 0);
    [block, directory(inner_place, inner, 0)].concat()
}

pub fn exif_segment(first: &[Entry], inner: &[Entry]) -> Vec<u8> {
    segment(0xe1, &[b"Exif\0\0", &exif_block(first, 4000, inner)])
}

/// One IPTC record.
pub fn record(number: u8, value: &[u8]) -> Vec<u8> {
    [&[0x1c, 2, number][..], &(value.len() as u16).to_be_bytes(), value].concat()
}

pub fn photoshop(resources: &[(u16, &[u8])]) -> Vec<u8> {
    let encode = |&(id, data): &(u16, &[u8])| {
        let length = (data.len() as u32).to_be_bytes();
        [&b"8BIM"[..], &id.to_be_bytes(), &[0, 0], &length, data, &[0][..data.len() % 2]].concat()
    };
    segment(0xed, &[b"Photoshop 3.0\0", &resources.iter().flat_map(encode).collect::<Vec<_>>()])
}

/// A little-endian TIFF or EXIF block, from its header on.
#[derive(Clone, Copy)]
pub struct Tags<'a>(pub &'a [u8]);

impl<'a> Tags<'a> {
    /// The first that a file of any format has.
    pub fn of(file: &'a [u8]) -> Self {
        Self(&file[memchr::memmem::find(file, b"II*\0").unwrap()..])
    }

    fn number(self, place: usize, width: usize) -> usize {
        self.0[place..][..width].iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
    }

    /// Where the value of a tag lies, for the table of entries at `table`.
    pub fn place_in(self, table: usize, tag: u16) -> Option<std::ops::Range<usize>> {
        let mut entries = (table + 2..).step_by(12).take(self.number(table, 2));
        let entry = entries.find(|&entry| self.number(entry, 2) == usize::from(tag))?;
        let length =
            self.number(entry + 4, 4) * [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4][self.number(entry + 2, 2)];
        let start = if length > 4 { self.number(entry + 8, 4) } else { entry + 8 };
        Some(start..start + length)
    }

    /// The offset that a tag holds.
    pub fn pointer_in(self, table: usize, tag: u16) -> Option<usize> {
        Some(self.number(self.place_in(table, tag)?.start, 4))
    }

    /// Where the value of a tag of the first directory, or of the EXIF directory, lies.
    pub fn place(self, tag: u16) -> Option<std::ops::Range<usize>> {
        let first = self.number(4, 4);
        self.place_in(first, tag).or_else(|| self.place_in(self.pointer_in(first, 34665)?, tag))
    }

    /// A tag's value, as numbers of `width` bytes. It has none if it is absent.
    pub fn numbers(self, tag: u16, width: usize) -> Vec<usize> {
        self.place(tag).unwrap_or_default().step_by(width).map(|place| self.number(place, width)).collect()
    }
}

/// The values of all the XMP properties of one name in a file, whether attributes or elements.
pub fn xmp_values(file: &[u8], name: &str) -> Vec<String> {
    let start = memchr::memmem::find(file, b"<x:xmpmeta").unwrap();
    let end = memchr::memmem::find(file, b"</x:xmpmeta>").unwrap() + "</x:xmpmeta>".len();
    let document = roxmltree::Document::parse(std::str::from_utf8(&file[start..end]).unwrap()).unwrap();
    let mut values = Vec::new();
    for node in document.descendants() {
        values.extend(node.attributes().filter(|it| it.name() == name).map(|it| it.value().to_owned()));
        if node.tag_name().name() == name {
            values
                .extend(node.descendants().filter(|it| it.is_text()).map(|it| it.text().unwrap().to_owned()));
        }
    }
    values
}

/// Saves a JPEG in another format with `turn 0`, and returns that file's name.
pub fn carried_to(folder: &Folder, jpeg: &[u8], extension: &str) -> String {
    let name = format!("in.{extension}");
    folder.write("in.jpg", jpeg);
    if extension != "jpg" {
        folder.convert("in.jpg", &name);
    }
    name
}
