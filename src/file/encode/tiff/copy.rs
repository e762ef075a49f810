//! Copying a page from one TIFF to another without decoding it: its compressed data, and its tags.

use std::collections::HashMap;
use std::io::{Cursor, Read, Seek, Write};
use std::ops::{Range, RangeInclusive};

use super::TiffWriter;
use super::stripping::without_notes;
use crate::file::metadata::exif::Exif;
use crate::file::tags::{Directory, JPEG, LONG, OLD_JPEG, ParsedDirectory, Reader, UNDEFINED, Value, tag};
use crate::file::{Cause, SaveOptions, open_bytes};
use crate::raster::{Picture, Progress};

const QUANTISATION_TABLES: u16 = 519;
const HUFFMAN_TABLES: [u16; 2] = [520, 521];
/// Where the old file had unused room, and how much.
const FREE_ROOM: [u16; 2] = [288, 289];

// The runs of tags that describe pixels. The gaps between them are texts, such as the scanner and the artist.
const SIZE_AND_CODING: RangeInclusive<u16> = tag::SUBFILE_TYPE..=268;
const STRIPS_AND_RESOLUTION: RangeInclusive<u16> = tag::STRIP_OFFSETS..=tag::PLANAR;
const POSITION_AND_FAX_OPTIONS: RangeInclusive<u16> = 286..=tag::PAGE_NUMBER;
const TRANSFER_FUNCTION: u16 = 301;
const COLOURS_AND_TILES: RangeInclusive<u16> = tag::PREDICTOR..=tag::JPEG_TABLES;
const OLD_JPEG_CODING: RangeInclusive<u16> = 512..=521;
const LUMA_AND_CHROMA: RangeInclusive<u16> = 529..=532;

/// A page as its TIFF has it.
pub struct CodedTiffPage<R> {
    file: Reader<R>,
    directory: Directory,
    /// Each tag that points into the file, with the bytes that each of its numbers points to.
    pointers: Vec<(u16, Vec<Range<u64>>)>,
    /// Whether its strips or tiles are JPEGs whose own notes are to be left out.
    strips_jpegs: bool,
    /// What the copy will lack, in words.
    pub loss: Option<&'static str>,
}

/// Whether a tag is needed to decode the page or to print it, and so is no note that stripping leaves out.
fn describes_pixels(name: u16) -> bool {
    let runs = [
        SIZE_AND_CODING,
        STRIPS_AND_RESOLUTION,
        POSITION_AND_FAX_OPTIONS,
        COLOURS_AND_TILES,
        OLD_JPEG_CODING,
        LUMA_AND_CHROMA,
    ];
    runs.iter().any(|run| run.contains(&name)) || [TRANSFER_FUNCTION, tag::PROFILE].contains(&name)
}

impl<R: Read + Seek> CodedTiffPage<R> {
    /// Finds the page's data. Returns `None` if some of it, or some of its tags, cannot be found.
    pub fn find(found: ParsedDirectory, mut file: Reader<R>, options: &SaveOptions) -> Option<Self> {
        let ParsedDirectory { mut directory, incomplete, .. } = found;
        let is_old_jpeg = directory.whole(tag::COMPRESSION) == Some(OLD_JPEG);
        // That kind of data can be a whole JPEG file, with notes of its own.
        if incomplete || (is_old_jpeg && options.strip) {
            return None;
        }
        if options.strip {
            directory.values.retain(|&name, _| describes_pixels(name));
            if let Some(tables) = directory.bytes(tag::JPEG_TABLES).map(without_notes) {
                directory.set_bytes(tag::JPEG_TABLES, UNDEFINED, tables);
            }
        }
        let strips_jpegs = options.strip && directory.whole(tag::COMPRESSION) == Some(JPEG);
        directory
            .values
            .retain(|name, _| !FREE_ROOM.contains(name) && (is_old_jpeg || !OLD_JPEG_CODING.contains(name)));
        let had_sub_directories = directory.values.remove(&tag::SUB_DIRECTORIES).is_some();
        let kept_every_tag = make_portable(&mut directory);
        let has_lost_directories = had_sub_directories || !kept_every_tag;
        let loss =
            has_lost_directories.then_some("The smaller copies, or other data, that lie beneath a page");

        let mut pointers = Vec::new();
        for [offsets, lengths] in [
            [tag::STRIP_OFFSETS, tag::STRIP_LENGTHS],
            [tag::TILE_OFFSETS, tag::TILE_LENGTHS],
            [tag::JPEG_OFFSET, tag::JPEG_LENGTH],
        ] {
            let [starts, lengths] = [offsets, lengths].map(|name| directory.numbers(name));
            if starts.len() != lengths.len() || (lengths == [0] && starts != [0]) {
                return None;
            }
            let ranges =
                starts.into_iter().zip(lengths).map(|(start, length)| start..start.saturating_add(length));
            pointers.push((offsets, ranges.collect()));
        }
        let tables = directory.numbers(QUANTISATION_TABLES).into_iter();
        pointers.push((QUANTISATION_TABLES, tables.map(|start| start..start.saturating_add(64)).collect()));
        for name in HUFFMAN_TABLES {
            // A table has 16 counts, and then as many values as they come to.
            let mut range = |start: u64| {
                let values: u64 = file.bytes_up_to(start, 16).ok()?.into_iter().map(u64::from).sum();
                Some(start..start.saturating_add(16 + values))
            };
            pointers
                .push((name, directory.numbers(name).into_iter().map(&mut range).collect::<Option<_>>()?));
        }
        pointers.retain(|(_, ranges): &(_, Vec<_>)| !ranges.is_empty());
        let is_all_there =
            pointers.iter().flat_map(|(_, ranges)| ranges).all(|range| range.end <= file.length);
        (is_all_there && !pointers.is_empty()).then_some(Self {
            file,
            directory,
            pointers,
            strips_jpegs,
            loss,
        })
    }

    /// Whether its tags can be trusted to point to all of its data. Writers of old-style JPEG often state
    /// lengths that are too short, or none.
    pub fn has_sure_lengths(&self) -> bool {
        self.directory.whole(tag::COMPRESSION) != Some(OLD_JPEG)
    }

    /// What a copy of it decodes to.
    pub fn decoded_copy(self) -> Option<Picture> {
        let mut file = Cursor::new(Vec::new());
        TiffWriter::default().add_copy(&mut file, self, &Progress::default()).ok()?;
        Some(open_bytes(file.get_ref()).ok()?.picture)
    }

    /// The runs of the file's bytes that are pointed to, in order. Ranges that overlap make one run.
    fn runs(&self) -> Vec<Range<u64>> {
        let mut ranges: Vec<_> = self.pointers.iter().flat_map(|(_, ranges)| ranges.clone()).collect();
        ranges.retain(|range| !range.is_empty());
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, run| {
            let joins = next.start <= run.end;
            if joins {
                run.end = run.end.max(next.end);
            }
            joins
        });
        ranges
    }
}

/// Narrows BigTIFF's numbers, and removes pointers to directories that are not copied. Returns whether
/// nothing had to be removed.
fn make_portable(directory: &mut Directory) -> bool {
    const LONG8: u16 = 16;
    let mut is_whole = true;
    for name in Vec::from_iter(directory.values.keys().copied()) {
        let numbers = directory.numbers(name);
        match directory.values.get_mut(&name) {
            Some(Value::Directory(inner)) => is_whole &= make_portable(inner),
            // These are written anew, and until then may be past 32 bits.
            _ if [tag::STRIP_OFFSETS, tag::TILE_OFFSETS].contains(&name) => {}
            Some(Value::Data { kind: LONG8, .. }) if numbers.iter().all(|&it| it <= u32::MAX.into()) => {
                directory.set(name, LONG, &numbers);
            }
            Some(Value::Data { kind: 13..=18, .. }) => {
                directory.values.remove(&name);
                is_whole = false;
            }
            Some(Value::Data { .. }) | None => {}
        }
    }
    is_whole
}

impl TiffWriter {
    /// Whether the page's samples mean the same in this file's byte order.
    pub fn can_copy<R>(&self, page: &CodedTiffPage<R>) -> bool {
        self.order.is_none_or(|order| order == page.directory.order)
    }

    /// Adds a page for which [`TiffWriter::can_copy`] holds.
    pub fn add_copy<R: Read + Seek>(
        &mut self,
        out: &mut (impl Write + Seek),
        mut page: CodedTiffPage<R>,
        progress: &Progress,
    ) -> Result<(), Cause> {
        const PIECE: u64 = 1 << 20;
        let runs = page.runs();
        self.begin_page(out, page.directory.order)?;
        let tags = Exif { directory: page.directory, had_thumbnail: false };
        let (mut directory, ahead) = tags.laid_out(out.stream_position()?);
        out.write_all(&ahead)?;

        progress.begin(runs.iter().map(|run| run.end - run.start).sum());
        if page.strips_jpegs {
            copy_stripped_jpegs(out, &mut page.file, &page.pointers, &mut directory, progress)?;
            return self.end_page(out, directory);
        }
        let mut new_starts = Vec::new();
        for run in &runs {
            new_starts.push(out.stream_position()?);
            for start in run.clone().step_by(PIECE as usize) {
                let piece = page.file.bytes_up_to(start, PIECE.min(run.end - start))?;
                out.write_all(&piece)?;
                progress.advance(piece.len() as u64)?;
            }
        }
        let moved = |range: &Range<u64>| {
            if range.is_empty() {
                return 0;
            }
            let run = runs.partition_point(|run| run.end <= range.start);
            new_starts[run] + range.start - runs[run].start
        };
        for (name, ranges) in &page.pointers {
            directory.set(*name, LONG, &ranges.iter().map(moved).collect::<Vec<_>>());
        }
        self.end_page(out, directory)
    }
}

/// Copies each JPEG that `pointers` lead to without its notes, and tells `directory` its new place and length.
fn copy_stripped_jpegs(
    out: &mut (impl Write + Seek),
    file: &mut Reader<impl Read + Seek>,
    pointers: &[(u16, Vec<Range<u64>>)],
    directory: &mut Directory,
    progress: &Progress,
) -> Result<(), Cause> {
    // Blank tiles often share their data.
    let mut copies = HashMap::new();
    for (name, ranges) in pointers {
        for range in ranges {
            if !range.is_empty() && !copies.contains_key(range) {
                let bare = without_notes(&file.bytes_up_to(range.start, range.end - range.start)?);
                copies.insert(range.clone(), (out.stream_position()?, bare.len() as u64));
                out.write_all(&bare)?;
                progress.advance(range.end - range.start)?;
            }
        }
        let (starts, lengths): (Vec<u64>, Vec<u64>) =
            ranges.iter().map(|range| copies.get(range).copied().unwrap_or_default()).unzip();
        let lengths_name = if *name == tag::TILE_OFFSETS { tag::TILE_LENGTHS } else { tag::STRIP_LENGTHS };
        directory.set(*name, LONG, &starts);
        directory.set(lengths_name, LONG, &lengths);
    }
    Ok(())
}
