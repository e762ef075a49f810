//! The marked segments that a JPEG is made of.

use std::ops::Range;

// The markers that begin and end a file.
pub const START: [u8; 2] = [0xff, 0xd8];
pub const END: [u8; 2] = [0xff, 0xd9];
// The second byte of each marker that has a meaning here. The first is always 0xff.
pub const SCAN: u8 = 0xda;
pub const QUANTISATION: u8 = 0xdb;
pub const HUFFMAN: u8 = 0xc4;
pub const RESTART_INTERVAL: u8 = 0xdd;
pub const FIRST_RESTART: u8 = 0xd0;
pub const COMMENT: u8 = 0xfe;
/// The segment in which Adobe's programs say what the channels mean.
pub const ADOBE: u8 = 0xee;

/// The most bytes that a segment holds after its marker and its length.
pub const LONGEST_BODY: usize = 65_533;

/// A kind of application segment: its marker, and the signature that its body begins with.
pub type SegmentKind = (u8, &'static [u8]);
pub const JFIF: SegmentKind = (0xe0, b"JFIF\0");
pub const EXIF: SegmentKind = (0xe1, b"Exif\0\0");
pub const XMP: SegmentKind = (0xe1, b"http://ns.adobe.com/xap/1.0/\0");
/// Extended XMP: what does not fit in the one segment of the main packet.
pub const EXTENDED_XMP: SegmentKind = (0xe1, b"http://ns.adobe.com/xmp/extension/\0");
pub const PROFILE: SegmentKind = (0xe2, b"ICC_PROFILE\0");
/// The index of the other pictures that follow the main one in the file.
pub const PICTURES: SegmentKind = (0xe2, b"MPF\0");
pub const PHOTOSHOP: SegmentKind = (0xed, b"Photoshop 3.0\0");

/// For each coefficient in the order of a file, its place in the block.
pub fn zigzag() -> [usize; 64] {
    let mut places: [usize; 64] = std::array::from_fn(|place| place);
    places.sort_by_key(|place| {
        let (row, column) = (place / 8, place % 8);
        (row + column, if (row + column) % 2 == 0 { column } else { row })
    });
    places
}

/// One segment of a file. The coded data that follows a scan's header is no part of it.
pub struct Segment<'a> {
    pub marker: u8,
    pub body: &'a [u8],
    /// Where it lies in the file, with its marker and its length.
    pub place: Range<usize>,
}

impl<'a> Segment<'a> {
    /// The body after the signature, if the segment is of this kind.
    pub fn of_kind(&self, (marker, signature): SegmentKind) -> Option<&'a [u8]> {
        self.body.strip_prefix(signature).filter(|_| self.marker == marker)
    }

    /// Whether it is a frame header (SOF), which gives the size and the channels.
    pub fn is_frame(&self) -> bool {
        matches!(self.marker, 0xc0..=0xcf) && !matches!(self.marker, HUFFMAN | 0xc8 | 0xcc)
    }
}

/// The segments of a file, in order, as far as they can be followed.
pub struct JpegStructure<'a> {
    pub segments: Vec<Segment<'a>>,
    /// The offset after the end marker, if there is one.
    pub end: Option<usize>,
}

impl<'a> JpegStructure<'a> {
    /// Finds the segments by their markers, passing over coded data and anything stray.
    pub fn of(file: &'a [u8]) -> Self {
        let mut segments = Vec::new();
        let mut at = 0;
        while let Some(found) = memchr::memchr(0xff, &file[at..]) {
            let start = at + found;
            at = start + 1;
            match file.get(at..) {
                Some([0xd9, ..]) => return Self { segments, end: Some(start + 2) },
                // Stuffing, padding, restarts and the start have no length after them.
                Some([0..0xc0 | 0xff | 0xd0..=0xd8, ..]) => {}
                Some(&[marker, high, low, ..]) => {
                    at = start + 2 + usize::from(u16::from_be_bytes([high, low])).max(2);
                    let Some(body) = file.get(start + 4..at) else { break };
                    segments.push(Segment { marker, body, place: start..at });
                }
                _ => break,
            }
        }
        Self { segments, end: None }
    }

    /// The bodies, after their signatures, of all the segments of one kind.
    pub fn all(&self, kind: SegmentKind) -> impl Iterator<Item = &'a [u8]> {
        self.segments.iter().filter_map(move |segment| segment.of_kind(kind))
    }
}

/// The offset of the first JPEG that lies within other data. Its first byte may be anything, because
/// Minolta and Sony overwrite that in their previews.
pub fn find_embedded(data: &[u8]) -> Option<usize> {
    let after_first_byte = data.get(1..)?;
    memchr::memmem::find_iter(after_first_byte, &[0xd8, 0xff])
        .find(|&start| leads_to_frame(&data[start + 2..]))
}

/// Whether the bytes are segments, with nothing between them, up to a frame header that makes sense.
fn leads_to_frame(mut rest: &[u8]) -> bool {
    // Without a limit, the time for a run of false starts would grow with its square.
    for _ in 0..64 {
        let [0xff, marker @ 0xc0..=0xfe, high, low, ..] = *rest else { return false };
        let end = 2 + usize::from(u16::from_be_bytes([high, low]));
        let Some(body) = rest.get(4..end) else { return false };
        if (Segment { marker, body, place: 0..end }).is_frame() {
            return matches!(body, [8 | 12, _, _, _, _, count @ 1..=4, channels @ ..] if channels.len() == 3 * usize::from(*count));
        }
        rest = &rest[end..];
    }
    false
}

/// Encodes a segment whose body is `parts`, which together hold at most [`LONGEST_BODY`] bytes.
pub fn segment(marker: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[0xff, marker][..], &(body.len() as u16 + 2).to_be_bytes(), &body].concat()
}

/// The number by which an Adobe segment says that the channels are luma and chroma. A JFIF segment says the same,
/// and overrules it.
pub const YCBCR: u8 = 1;

/// Whether channels with these names are red, green and blue, where the segments state this colour transform.
pub fn is_rgb(names: &[u8], transform: Option<u8>) -> bool {
    names.len() == 3 && transform.map_or(names == b"RGB", |transform| transform == 0)
}
