//! Taking a recovery copy back, with as much as is left of it.
//!
//! Its parts are copied to the spool, so that the pages outlast the folder.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, Write};
use std::path::Path;

use flate2::CrcWriter;

use super::note::{CopyPart, NotedLayers, NotedPage, PartKind, RecoveryNote, parts_in};
use super::writing::PartKey;
use super::{COPY, RecoverySlot};
use crate::file::stored::PageHome;
use crate::file::stored::bytes::FileBytes;
use crate::file::stored::opened::open_bytes_as_pages;
use crate::file::stored::packed::PackedPage;
use crate::file::stored::spool::{Spool, SpooledBytes};
use crate::file::{
    Cause, Dropped, FileError, LayeredPage, MAX_PAGES, Metadata, PageReader, PageStore, Series, StoredPage,
};
use crate::raster::Progress;

/// The document that a recovery copy holds.
#[derive(Debug)]
pub struct RecoveredPages {
    pub series: Series,
    /// All its pages, the open one too. It is empty if there is only one, unless that is an untouched page
    /// of a file, which is still to be saved exactly.
    pub pages: Vec<StoredPage>,
    /// The index of the open page, and that of its current layer.
    pub page: usize,
    pub layer: usize,
    pub open: LayeredPage,
    /// What loading the open page from its file left behind.
    pub dropped: Vec<Dropped>,
    /// What to tell the person about each thing that is damaged, in words that can follow a file's name.
    pub damage: Vec<String>,
}

impl RecoverySlot {
    /// Reads a copy of any version. It fails only if nothing of it is left.
    pub fn read_pages(&self, progress: &Progress) -> Result<RecoveredPages, FileError> {
        let mut reader =
            CopyReader { slot: self, files: HashMap::new(), damage: Vec::new(), decoded: None, progress };
        let note = match self.note() {
            Some(note) if note.pages.is_empty() => return self.read_flat(note, progress),
            Some(note) => note,
            None if parts_in(&self.folder).is_empty() => {
                return self.read_flat(RecoveryNote::default(), progress);
            }
            None => reader.note_from_folder()?,
        };
        let mut pages = Vec::new();
        let mut open_index = 0;
        for (index, noted) in note.pages.iter().enumerate().take(MAX_PAGES) {
            if index <= note.page {
                open_index = pages.len();
            }
            pages.extend(reader.page(noted, index + 1)?);
        }
        if pages.is_empty() {
            let damage = vec!["of the recovery copy, only the layer that was being edited is left".into()];
            return Ok(RecoveredPages { damage, ..self.read_flat(RecoveryNote::default(), progress)? });
        }
        let page = open_index.min(pages.len() - 1);
        let stored = &pages[page];
        let (open, dropped) = match reader.decoded.take() {
            Some((id, decoded)) if id == stored.id() => (decoded, Vec::new()),
            Some(_) | None => stored.load(progress)?,
        };
        let mut series = note.series();
        if matches!(&pages[..], [StoredPage { home: PageHome::Spool { .. }, .. }]) {
            series = Series::Single;
            pages.clear();
        }
        let layer = note.layer.min(open.layers.len() - 1);
        Ok(RecoveredPages { series, pages, page, layer, open, dropped, damage: reader.finish() })
    }

    /// Reads a copy that is only its picture, as those before version 4 are.
    fn read_flat(&self, note: RecoveryNote, progress: &Progress) -> Result<RecoveredPages, FileError> {
        let (mut open, dropped) =
            PageReader::open(&self.folder.join(COPY), progress)?.first()?.into_layered();
        if let Some(contents) = note.metadata {
            open.metadata = Metadata { dpi: note.dpi, contents, ..open.metadata };
        }
        let is_damaged = dropped.iter().any(|it| it.is_pixel_damage());
        let damage = Vec::from_iter(
            is_damaged.then(|| "the recovery copy is damaged, so some pixels may be wrong".into()),
        );
        Ok(RecoveredPages {
            series: Series::Single,
            pages: Vec::new(),
            page: 0,
            layer: 0,
            open,
            dropped: Vec::new(),
            damage,
        })
    }
}

/// Reads the pages of one copy.
struct CopyReader<'a> {
    slot: &'a RecoverySlot,
    /// The pages of each opened file that has been read, by the name of its part.
    files: HashMap<String, Vec<StoredPage>>,
    damage: Vec<String>,
    /// The last page that was decoded, which is usually the open one, with the id that it is stored by.
    decoded: Option<(u64, LayeredPage)>,
    progress: &'a Progress,
}

impl CopyReader<'_> {
    /// The page that `noted` stands for, if anything is left of it. People count it as `number`.
    fn page(&mut self, noted: &NotedPage, number: usize) -> Result<Option<StoredPage>, FileError> {
        let failure = |cause: Cause| cause.opening(&self.slot.folder);
        self.progress.advance(0).map_err(|error| failure(error.into()))?;
        let page = match noted {
            NotedPage::File { file, index } => self.pages_of(file)?.get(*index).cloned(),
            NotedPage::Packed(part) => self.packed_page(part, number).map_err(failure)?,
            NotedPage::Layers(layers) => self.layered_page(layers, number).map_err(failure)?,
            NotedPage::Lost => None,
        };
        if page.is_none() {
            self.damage.push(format!("page {number} could not be recovered"));
        }
        Ok(page)
    }

    /// Copies as much of a part as can be read to `out`, and returns whether that is just what was written.
    fn read_part(&self, part: &CopyPart, out: impl Write) -> Result<bool, Cause> {
        let path = PartKind::of(&part.name).map(|_| self.slot.folder.join(&part.name));
        let mut file = match path.map(File::open) {
            Some(Err(error)) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            Some(Err(_)) | None => return Ok(false),
            Some(Ok(file)) => io::BufReader::with_capacity(1 << 18, file),
        };
        let mut out = CrcWriter::new(out);
        loop {
            let piece = match file.fill_buf() {
                Ok([]) => return Ok(part.crc32.is_none_or(|crc32| crc32 == out.crc().sum())),
                Ok(piece) => piece,
                Err(_) => return Ok(false),
            };
            out.write_all(piece)?;
            let length = piece.len();
            file.consume(length);
            self.progress.advance(0)?;
        }
    }

    /// The pages of the opened file that `part` is a copy of. There are none if that cannot be read.
    fn pages_of(&mut self, part: &CopyPart) -> Result<&[StoredPage], FileError> {
        if !self.files.contains_key(&part.name) {
            let name = self.slot.folder.join(&part.name);
            let pages = self.open_file(part, &name)?;
            self.files.insert(part.name.clone(), pages);
        }
        Ok(&self.files[&part.name])
    }

    fn open_file(&mut self, part: &CopyPart, name: &Path) -> Result<Vec<StoredPage>, FileError> {
        let mut bytes = SpooledBytes::new(Spool::shared());
        let is_whole = self.read_part(part, &mut bytes).map_err(|cause| cause.opening(name))?;
        let pages = match open_bytes_as_pages(FileBytes::spooled(bytes), name, self.progress) {
            Err(error) if error.is_undecodable() => Vec::new(),
            opened => opened?.pages,
        };
        match pages.first().map(|page| &page.home) {
            Some(PageHome::File { file, .. }) if is_whole => self.adopt(PartKey::File(file.id), part),
            Some(_) => self.damage.push("the copy of the pages that were not changed is damaged".into()),
            None => {}
        }
        Ok(pages)
    }

    fn packed_page(&mut self, part: &CopyPart, number: usize) -> Result<Option<StoredPage>, Cause> {
        let mut bytes = Vec::new();
        let is_whole = self.read_part(part, &mut bytes)?;
        let mut packed = PackedPage::from_bytes(&bytes);
        if !is_whole || part.crc32.is_none() {
            // Nothing else would show that it is damaged before a save takes blocks from it.
            packed.jpeg.clear();
            return self.salvage(
                &packed,
                number,
                if is_whole { Soundness::Unknown } else { Soundness::Damaged },
            );
        }
        let page = PageStore::default().put_packed(&packed, packed.description.size())?;
        self.adopt(PartKey::Page(page.id()), part);
        Ok(Some(page))
    }

    fn layered_page(&mut self, noted: &NotedLayers, number: usize) -> Result<Option<StoredPage>, Cause> {
        let mut packed = PackedPage { description: noted.description.clone(), ..PackedPage::default() };
        for part in noted.pictures.iter().take(crate::raster::MAX_LAYERS) {
            let mut png = Vec::new();
            match part {
                // Decoding finds any damage, by the PNG's own checksums.
                Some(part) => drop(self.read_part(part, &mut png)?),
                None => png = fs::read(self.slot.folder.join(COPY))?,
            }
            packed.layers.push(png);
        }
        // Without either of these, no pixel is lost.
        for (part, bytes) in [(&noted.indices, &mut packed.indices), (&noted.jpeg, &mut packed.jpeg)] {
            if let Some(part) = part
                && !self.read_part(part, &mut *bytes)?
            {
                bytes.clear();
            }
        }
        self.salvage(&packed, number, Soundness::Unknown)
    }

    /// Decodes a page to find what is left of it, and stores that.
    fn salvage(
        &mut self,
        packed: &PackedPage,
        number: usize,
        soundness: Soundness,
    ) -> Result<Option<StoredPage>, Cause> {
        let (page, damaged_layers) = match packed.unpack(self.progress) {
            Err(Cause::Damaged) => return Ok(None),
            unpacked => unpacked?,
        };
        for &index in &damaged_layers {
            self.damage.push(match page.layers.len() {
                1 => format!("the copy of page {number} is damaged"),
                _ => format!(
                    "the copy of the layer \"{}\" of page {number} is damaged",
                    page.layers[index].style.name
                ),
            });
        }
        if damaged_layers.is_empty() && soundness == Soundness::Damaged {
            self.damage.push(format!("the copy of the names or metadata of page {number} is damaged"));
        }
        let stored = if damaged_layers.is_empty() {
            PageStore::default().put_packed(packed, page.size())?
        } else {
            PageStore::default().put_packed(&PackedPage::of(&page, self.progress)?, page.size())?
        };
        self.decoded = Some((stored.id(), page));
        Ok(Some(stored))
    }

    /// Lets the next copy use a part that this one has.
    fn adopt(&self, key: PartKey, part: &CopyPart) {
        self.slot.written_parts().insert(key, part.clone());
    }

    /// Stands in for a note that cannot be read: the open page with any layers, then the other parts.
    fn note_from_folder(&mut self) -> Result<RecoveryNote, FileError> {
        self.damage.push(
            "the recovery copy's list of contents is damaged, so pages and layers may be out of order".into(),
        );
        let mut open = NotedLayers::default();
        let mut note = RecoveryNote::default();
        for (kind, name) in parts_in(&self.slot.folder) {
            let part = CopyPart { name, crc32: None };
            match kind {
                PartKind::File => {
                    let indices = 0..self.pages_of(&part)?.len();
                    note.pages.extend(indices.map(|index| NotedPage::File { file: part.clone(), index }));
                }
                PartKind::Page => note.pages.push(NotedPage::Packed(part)),
                PartKind::Layer => open.pictures.push(Some(part)),
                PartKind::Indices | PartKind::Jpeg => {}
            }
        }
        open.pictures.push(None);
        note.pages.insert(0, NotedPage::Layers(open));
        Ok(note)
    }

    /// What to tell the person, which is no more than a few things.
    fn finish(mut self) -> Vec<String> {
        const MOST_TOLD: usize = 4;
        let more = self.damage.len().saturating_sub(MOST_TOLD);
        if more > 1 {
            self.damage.truncate(MOST_TOLD);
            self.damage.push(format!("{more} more parts are damaged or lost"));
        }
        self.damage
    }
}

/// What a part's checksum has said of it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Soundness {
    Unknown,
    Damaged,
}
