//! The camera maker's own notes in EXIF, whose layouts no standard fixes.
//!
//! Most are a table of TIFF entries after a short signature. In some the entries' offsets count from the
//! note itself, so it can lie anywhere. In others (Canon, Sony, old Olympus and Nikon, and more) they count
//! from the TIFF header, and may even point outside the note. Those are made whole when they are read, and
//! have their offsets changed if they must move.

use std::ops::Range;

use crate::file::segments::{self, JpegStructure};
use crate::file::tags::{LONG, Order, width_of};

/// The signatures of notes whose offsets count from a place of their own.
const SELF_CONTAINED: [&[u8]; 10] = [
    b"Nikon\0\x02",
    b"OLYMPUS\0",
    b"OM SYSTEM",
    b"FUJIFILM",
    b"GENERALE",
    b"Apple iOS",
    b"PENTAX \0",
    b"RICOH\0II",
    b"MOT\0",
    b"GE\0\0",
];
/// The type of an entry that points to another table.
const TABLE_POINTER: u16 = 13;
/// The most bytes that are fetched from outside a note.
const MOST_GATHERED: usize = 1 << 16;

/// A table of entries within a note.
#[derive(Clone, Copy)]
struct NoteTable {
    /// Where its count of entries lies in the note.
    start: usize,
    count: usize,
    /// It need not be the order of the file.
    order: Order,
}

/// An entry that holds, or may hold, an offset.
struct OffsetEntry {
    /// Where the offset lies in the note.
    field: usize,
    offset: u64,
    target: OffsetTarget,
    /// Whether its tag is among those that Olympus and Ricoh use for further tables.
    may_nest: bool,
}

/// What an entry's offset leads to.
#[derive(Clone, Copy, PartialEq)]
enum OffsetTarget {
    /// A value of so many bytes.
    Value(u64),
    Table,
    /// The entry is one long number, which is an offset only if a table or a preview lies there.
    Unsure,
}

impl NoteTable {
    /// The table that begins within the 24 bytes from `from`, which leaves room for any signature. The end
    /// of a signature can look like a table of one entry, so the longest wins.
    fn find(note: &[u8], from: usize, order: Order) -> Option<Self> {
        let places = (from..from + 25).step_by(2).rev();
        let tables =
            places.flat_map(|start| [order.opposite(), order].map(|order| Self::at(note, start, order)));
        tables.flatten().max_by_key(|table| table.count)
    }

    /// The table at `start`, if the entries there have types that exist. Some cameras leave a few blank.
    fn at(note: &[u8], start: usize, order: Order) -> Option<Self> {
        let table = Self { start, count: order.number(note.get(start..start + 2)?) as usize, order };
        let kinds =
            note.get(start + 2..table.end())?.chunks(12).map(|entry| order.number(&entry[2..4]) as u16);
        let sound = kinds.filter(|kind| (1..=TABLE_POINTER).contains(kind));
        (table.count > 0 && 4 * sound.count() >= 3 * table.count).then_some(table)
    }

    /// Whether its offsets count from the place `base` of the note. They give that away by one of them
    /// leading to just after the table.
    fn counts_from(self, note: &[u8], base: usize) -> bool {
        let after_table = (self.end() - base) as u64;
        self.values(note).any(|value| (after_table..=after_table + 4).contains(&value.start))
    }

    /// A note's first table, if its offsets may count from the TIFF header.
    fn first(note: &[u8], order: Order) -> Option<Self> {
        if SELF_CONTAINED.iter().any(|signature| note.starts_with(signature)) {
            return None;
        }
        Self::find(note, 0, order).filter(|table| !table.counts_from(note, 0))
    }

    fn end(self) -> usize {
        self.start + 2 + 12 * self.count
    }

    fn offsets(self, note: &[u8]) -> Vec<OffsetEntry> {
        let read = |place: usize| {
            let number = |range: Range<usize>| self.order.number(&note[place..][range]);
            let kind = number(2..4) as u16;
            let target = match width_of(kind)? as u64 * number(4..8) {
                length @ 5.. => OffsetTarget::Value(length),
                4 if kind == TABLE_POINTER => OffsetTarget::Table,
                4 if kind == LONG => OffsetTarget::Unsure,
                _ => return None,
            };
            let may_nest = kind == TABLE_POINTER || (0x2001..=0x5000).contains(&number(0..2));
            Some(OffsetEntry { field: place + 8, offset: number(8..12), target, may_nest })
        };
        (self.start + 2..self.end()).step_by(12).filter_map(read).collect()
    }

    /// The offsets that each of its values covers.
    fn values(self, note: &[u8]) -> impl Iterator<Item = Range<u64>> {
        self.offsets(note).into_iter().filter_map(|entry| match entry.target {
            OffsetTarget::Value(length) => Some(entry.offset..entry.offset + length),
            OffsetTarget::Table | OffsetTarget::Unsure => None,
        })
    }

    fn set_offset(self, note: &mut [u8], entry: &OffsetEntry, offset: u64) {
        note[entry.field..][..4].copy_from_slice(&self.order.bytes(offset, 4));
    }
}

/// The tables of a note that are still to be gone through. Each is given out once.
struct TableQueue {
    tables: Vec<NoteTable>,
    done: usize,
}

impl TableQueue {
    fn new(first: NoteTable) -> Self {
        Self { tables: vec![first], done: 0 }
    }

    /// Adds the table that an entry's value, at `place` in the note, is. Returns whether it is one.
    fn add_nested(&mut self, note: &[u8], entry: &OffsetEntry, place: usize, order: Order) -> bool {
        let found = match note.get(place) {
            _ if !entry.may_nest => None,
            // Only Ricoh's have a signature before them, and that is in brackets.
            Some(b'[') => NoteTable::find(note, place, order),
            _ => NoteTable::at(note, place, order),
        };
        let Some(table) = found else { return false };
        let is_new = self.tables.iter().all(|known| known.start != table.start);
        if is_new && self.tables.len() < 64 && !table.counts_from(note, place) {
            self.tables.push(table);
        }
        true
    }

    fn pop(&mut self) -> Option<NoteTable> {
        self.done += 1;
        self.tables.get(self.done - 1).copied()
    }
}

/// Adds to a note that lies at the offset `place` the values that it keeps outside itself, which would
/// otherwise be left behind. `read` fetches so many bytes from an offset of the file.
pub fn gather(
    note: &mut Vec<u8>,
    order: Order,
    place: u64,
    mut read: impl FnMut(u64, u64) -> Option<Vec<u8>>,
) {
    let Some(first) = NoteTable::first(note, order).filter(|&first| !is_displaced(note, first, place)) else {
        return;
    };
    let own = place..place + note.len() as u64;
    let longest = note.len() + MOST_GATHERED;
    let mut queue = TableQueue::new(first);
    while let Some(table) = queue.pop() {
        // Those that follow the note come first, in order, so that they tend to keep their offsets.
        let mut entries = table.offsets(note);
        entries.sort_by_key(|entry| entry.offset.wrapping_sub(place));
        for entry in entries {
            let length = match entry.target {
                OffsetTarget::Value(length) => length,
                OffsetTarget::Table => 6 + 12 * read(entry.offset, 2).map_or(0, |it| table.order.number(&it)),
                OffsetTarget::Unsure if own.contains(&entry.offset) => 0,
                OffsetTarget::Unsure => continue,
            };
            let mut start = entry.offset.wrapping_sub(place) as usize;
            if !own.contains(&entry.offset) || entry.offset + length > own.end {
                let fits = note.len() as u64 + length <= longest as u64;
                let Some(value) = (if fits { read(entry.offset, length) } else { None }) else { continue };
                if own.contains(&entry.offset) && place + note.len() as u64 == own.end {
                    // It only overruns the note's end.
                    note.extend(&value[note.len() - start..]);
                } else {
                    start = note.len().next_multiple_of(2);
                    note.resize(start, 0);
                    note.extend(value);
                    table.set_offset(note, &entry, place + start as u64);
                }
            }
            queue.add_nested(note, &entry, start, table.order);
        }
    }
}

/// Whether some other program has moved a note and left its offsets as they were. They then lead to other
/// data, or into the table itself, though the values are all in the note. Such a note is best left alone,
/// since readers can often work out the error.
fn is_displaced(note: &[u8], table: NoteTable, place: u64) -> bool {
    let values: Vec<_> = table.values(note).collect();
    let lowest = values.iter().map(|value| value.start).min().unwrap_or(place);
    let highest = values.iter().map(|value| value.end).max().unwrap_or(place);
    let after_table = place + table.end() as u64;
    let reaches_outside = lowest < place || highest > place + note.len() as u64;
    let room = &note[table.end()..];
    let would_fit = highest - lowest <= room.len() as u64 && room.iter().any(|&byte| byte != 0);
    (reaches_outside && would_fit)
        || values.iter().any(|value| value.start < after_table && value.end > place)
}

/// Changes the offsets in a note that count from the TIFF header, for its move from `from` to `to`.
pub fn relocate(note: &mut [u8], order: Order, from: u64, to: u64) {
    let counts_from_header = |table: &NoteTable| {
        let own = from + table.end() as u64..from + note.len() as u64;
        let inside = table.values(note).filter(|value| own.contains(&value.start));
        2 * inside.count() >= table.values(note).count()
    };
    if let Some(first) = NoteTable::first(note, order).filter(counts_from_header) {
        let mut queue = TableQueue::new(first);
        while let Some(table) = queue.pop() {
            for entry in table.offsets(note) {
                let start = entry.offset.wrapping_sub(from) as usize;
                let leads_somewhere = start < note.len()
                    && (queue.add_nested(note, &entry, start, table.order)
                        || note[start..].starts_with(&segments::START));
                if entry.target != OffsetTarget::Unsure || leads_somewhere {
                    table.set_offset(note, &entry, entry.offset.wrapping_sub(from).wrapping_add(to));
                }
            }
        }
    }
    // Canon's ends by saying where it lies.
    if let Some(footer) = note.last_chunk_mut::<8>().filter(|footer| footer[..] == order.header(from)) {
        footer.copy_from_slice(&order.header(to));
    }
}

/// Overwrites with zeros the JPEGs of the photo that some makers keep in their notes, so that everything
/// else stays in its place. Returns whether there were any.
pub fn erase_previews(note: &mut [u8]) -> bool {
    let mut done = 0;
    while let Some(found) = segments::find_embedded(&note[done..]) {
        let start = done + found;
        // The search for its end begins after its start marker, which may be incomplete.
        done = JpegStructure::of(&note[start + 2..]).end.map_or(note.len(), |end| start + 2 + end);
        note[start..done].fill(0);
    }
    done > 0
}
