//! The segments of a JPEG that hold its resolution, its profile and its notes.

use super::PreparedPage;
use crate::file::metadata::xmp;
use crate::file::segments::{self, COMMENT, Kind, LONGEST_BODY, segment};

/// The segments that come before the tables.
pub fn notes(page: &PreparedPage<'_>) -> Vec<u8> {
    let mut out = Vec::new();
    // `head` gives what follows the signature, for each part's number, their count, and its offset.
    let mut write =
        |(marker, signature): Kind, bytes: &[u8], head: &dyn Fn(usize, usize, usize) -> Vec<u8>| {
            let room = LONGEST_BODY - signature.len() - head(0, 0, 0).len();
            for (index, part) in bytes.chunks(room).enumerate() {
                out.extend(segment(
                    marker,
                    &[signature, &head(index, bytes.len().div_ceil(room), index * room), part],
                ));
            }
        };
    let (bare, notes) = (&|_, _, _| Vec::new(), &page.notes);
    let (unit, [x, y]) = page.metadata.dpi.map_or((0, [1; 2]), |dpi| (1, dpi.map(|dpi| dpi.round() as u16)));
    write(
        segments::JFIF,
        &[[1, 2].as_slice(), &[unit], &x.to_be_bytes(), &y.to_be_bytes(), &[0, 0]].concat(),
        bare,
    );
    if let Some((_, block)) = &notes.exif {
        write(segments::EXIF, block, bare);
    }
    match notes.xmp.as_ref().map(String::as_bytes) {
        Some(packet) if packet.len() > LONGEST_BODY - segments::XMP.1.len() => {
            let digest = format!("{:X}", md5::compute(packet));
            write(segments::XMP, xmp::pointing_to(&digest).as_bytes(), bare);
            let number = |number: usize| (number as u32).to_be_bytes();
            write(segments::MORE_XMP, packet, &|_, _, offset| {
                [digest.as_bytes(), &number(packet.len()), &number(offset)].concat()
            });
        }
        packet => write(segments::XMP, packet.unwrap_or_default(), bare),
    }
    write(segments::PROFILE, page.profile().unwrap_or_default(), &|index, count, _| {
        vec![(index + 1) as u8, count as u8]
    });
    write(segments::PHOTOSHOP, notes.iptc.as_deref().unwrap_or_default(), bare);
    notes.texts.iter().for_each(|text| write((COMMENT, b""), &text.as_comment(), bare));
    out
}
