//! The camera maker's own notes in EXIF, whose layouts no standard fixes.

use crate::file::segments::Outline;
use crate::file::tags::{Order, width_of};

/// Overwrites with zeros the small JPEGs of the photo that some makers keep in their notes.
pub fn erase_previews(note: &mut [u8]) {
    let mut from = 0;
    // A damaged note could otherwise be walked once for each of its bytes.
    for _ in 0..16 {
        let Some(found) = memchr::memmem::find(&note[from..], &[0xff, 0xd8, 0xff]) else { return };
        let start = from + found;
        let outline = Outline::of(&note[start..]);
        let length = outline.end.filter(|_| outline.segments.iter().any(|segment| segment.is_frame()));
        note[start..start + length.unwrap_or(0)].fill(0);
        from = start + length.unwrap_or(3);
    }
}

/// Most makers' notes are a directory after a short signature. If all of its offsets point into the
/// note as it lay at `from`, they count from the file's beginning, and must follow it to `to`.
pub fn relocate(note: &mut [u8], order: Order, from: u64, to: u64) {
    let offsets_after = |signature: usize| {
        let count = order.number(note.get(signature..signature + 2)?) as usize;
        let mut places = Vec::new();
        for place in (signature + 2..).step_by(12).take(count) {
            let entry = note.get(place..place + 12)?;
            if width_of(order.number(&entry[2..4]) as u16)? as u64 * order.number(&entry[4..8]) > 4 {
                if !(from..from + note.len() as u64).contains(&order.number(&entry[8..])) {
                    return None;
                }
                places.push(place + 8);
            }
        }
        Some(places).filter(|places| !places.is_empty())
    };
    for place in [0, 6, 8, 10, 12, 14].into_iter().find_map(offsets_after).unwrap_or_default() {
        let moved = order.number(&note[place..place + 4]) - from + to;
        note[place..place + 4].copy_from_slice(&order.bytes(moved, 4));
    }
    // Canon's ends by saying where it lies.
    if let Some(footer) = note.last_chunk_mut::<8>().filter(|footer| footer[..] == order.header(from)) {
        footer.copy_from_slice(&order.header(to));
    }
}
