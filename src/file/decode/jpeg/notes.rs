//! Everything in a JPEG but its pixels.

use std::io::Cursor;

use memchr::memmem;

use super::super::PageInfo;
use crate::file::metadata::text::Text;
use crate::file::segments::{
    self, COMMENT, EXIF, EXTENDED_XMP, JFIF, JpegStructure, PHOTOSHOP, PICTURES, PROFILE, SegmentKind, XMP,
};
use crate::file::tags::Reader;
use crate::file::{Dropped, Format, Metadata};

/// Photoshop's record of the quality that a file was saved with.
const DUCKY: SegmentKind = (0xec, b"Ducky");

/// Reads the metadata in a file's segments and after its end. Also returns the ICC profile as it is,
/// which CMYK pixels need.
pub fn read(structure: &JpegStructure<'_>, file: &[u8]) -> (PageInfo, Option<Vec<u8>>) {
    let mut info = PageInfo::of(Format::Jpeg);
    if let Some(block) = structure.all(EXIF).next() {
        info.read_exif(block);
    }
    if let Some(&[_, _, unit @ 1..=2, x1, x0, y1, y0, ..]) = structure.all(JFIF).next() {
        let dots = [[x1, x0], [y1, y0]].map(|pair| u16::from_be_bytes(pair).into());
        info.dpi =
            Metadata::better_dpi(info.dpi, Metadata::dpi_from(dots, if unit == 1 { 1.0 } else { 2.54 }));
    }
    if let Some(packet) = structure.all(XMP).next() {
        // Each part has a digest, the whole length and its own offset before it. If the packet names
        // some, the others are left over from an earlier edit.
        let is_named =
            |part: &&[u8]| part.get(..32).is_some_and(|digest| memmem::find(packet, digest).is_some());
        let (mut parts, mut leftovers): (Vec<_>, Vec<_>) = structure.all(EXTENDED_XMP).partition(is_named);
        if parts.is_empty() {
            parts.append(&mut leftovers);
        }
        info.note_dropped_if(!leftovers.is_empty(), Dropped::Metadata);
        info.read_xmp(packet, joined(parts.into_iter(), 36, 40).as_deref());
    }
    if let Some(list) = joined(structure.all(PHOTOSHOP), 0, 0) {
        info.read_iptc(&list);
    }
    let profile = joined(structure.all(PROFILE), 0, 2);
    if let Some(profile) = &profile {
        info.read_profile(profile);
    }
    for segment in &structure.segments {
        let kinds = [EXIF, XMP, EXTENDED_XMP, PROFILE, PICTURES, PHOTOSHOP, DUCKY];
        let known = kinds.iter().any(|&kind| segment.of_kind(kind).is_some());
        // APP0 (JFIF) and APP14 (Adobe) only say how the pixels are coded.
        info.note_dropped_if(matches!(segment.marker, 0xe1..=0xed | 0xef) && !known, Dropped::Extras);
        if segment.marker == COMMENT {
            info.contents.notes.texts.push(Text::comment(segment.body));
        }
    }

    if let Some(end) = structure.end {
        read_trailer(&file[end..], structure.all(PICTURES).next(), &mut info);
    }
    (info, profile)
}

/// Notes what follows a JPEG's end, none of which is kept. `index` is its multi-picture index.
fn read_trailer(trailer: &[u8], index: Option<&[u8]>, info: &mut PageInfo) {
    let mut rest = trailer;
    for _ in 0..index.and_then(listed_previews).unwrap_or(0) {
        let Some(start) = segments::find_embedded(rest) else { break };
        rest = JpegStructure::of(&rest[start..]).end.map_or(&[], |end| &rest[start + end..]);
        info.contents.notes.had_trailing_preview = true;
    }
    // A phone's moving photo has a film after the picture, and its portrait may have a depth map.
    let signatures = [&b"\xff\xd8\xff"[..], b"\x89PNG", b"ftyp"];
    let has_pictures = signatures.iter().any(|signature| memmem::find(rest, signature).is_some());
    let is_padding = rest.iter().filter(|byte| !matches!(byte, 0 | 0xff)).nth(16).is_none();
    info.note_dropped_if(has_pictures, Dropped::Pictures);
    info.note_dropped_if(!has_pictures && !is_padding, Dropped::Extras);
}

/// Joins what several segments hold between them. Each begins with `header` bytes of its own, which from
/// the offset `key` on give its place in the order.
fn joined<'a>(parts: impl Iterator<Item = &'a [u8]>, key: usize, header: usize) -> Option<Vec<u8>> {
    let mut parts: Vec<_> = parts.filter_map(|part| part.split_at_checked(header)).collect();
    parts.sort_by_key(|(head, _)| &head[key..]);
    (!parts.is_empty()).then(|| parts.iter().flat_map(|(_, body)| *body).copied().collect())
}

/// How many of the pictures after the main one a multi-picture index calls previews of it.
fn listed_previews(index: &[u8]) -> Option<usize> {
    const ENTRIES: u16 = 0xb002;
    const PREVIEW: u64 = 1;
    let mut reader = Reader::new(Cursor::new(index))?;
    let directory = reader.directory(reader.first, reader.length)?.directory;
    let entries = directory.bytes(ENTRIES)?.as_chunks::<16>().0;
    Some(
        entries
            .iter()
            .skip(1)
            .filter(|entry| directory.order.number(&entry[..4]) >> 16 & 0xff == PREVIEW)
            .count(),
    )
}
