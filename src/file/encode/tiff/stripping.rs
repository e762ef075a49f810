//! Taking the notes out of a JPEG that is a strip, a tile or the tables of a TIFF's page.

use crate::file::segments::{COMMENT, JFIF, JpegStructure, PROFILE, segment};

/// The same coded pixels, with no segment but those that decoding them needs, and nothing after their end.
pub fn without_notes(jpeg: &[u8]) -> Vec<u8> {
    /// The version and the resolution, which come before the thumbnail.
    const JFIF_HEADER_LENGTH: usize = 7;
    const NO_THUMBNAIL: [u8; 2] = [0, 0];
    let structure = JpegStructure::of(jpeg);
    let mut bare = Vec::new();
    let mut copied = 0;
    for found in &structure.segments {
        let is_note = matches!(found.marker, 0xe0..=0xef | COMMENT);
        let describes_colours = found.of_kind(PROFILE).or(found.of_kind((0xee, b"Adobe"))).is_some();
        if is_note && !describes_colours {
            bare.extend(&jpeg[copied..found.place.start]);
            copied = found.place.end;
            // That there is such a segment says that the channels are luma and chroma.
            if let Some(header) = found.of_kind(JFIF).and_then(|body| body.get(..JFIF_HEADER_LENGTH)) {
                bare.extend(segment(JFIF.0, &[JFIF.1, header, &NO_THUMBNAIL]));
            }
        }
    }
    bare.extend(&jpeg[copied..structure.end.unwrap_or(jpeg.len())]);
    bare
}
