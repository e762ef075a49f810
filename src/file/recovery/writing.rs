//! Renewing a recovery copy, by writing only the parts that its folder lacks.
//!
//! Parts are written first and never changed. Then the picture whose note names them is replaced, which
//! is the one step at which the new copy takes over. Only then are the parts of the old one removed.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use flate2::CrcWriter;

use super::note::{CopyPart, NotedLayers, NotedPage, PartKind, RecoveryNote, parts_in};
use super::{COPY, KEYWORD, RecoverySlot, SourceFile};
use crate::file::stored::PageHome;
use crate::file::stored::packed::{PageDescription, pack_picture};
use crate::file::{
    Cause, FileError, LayeredPage, Metadata, PageContent, Pages, Series, StoredPage, quick_png,
    write_atomically,
};
use crate::raster::{Picture, Progress, Size};

/// What tells that a part has been written before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PartKey {
    /// An opened file, by its id.
    File(u64),
    /// A stored page, by its id.
    Page(u64),
    /// A layer's pixels, by their size and checksum.
    Layer([u32; 2], u32),
    Indices([u32; 2], u32),
    /// A JPEG, by its length and checksum.
    Jpeg(usize, u32),
}

impl PartKey {
    fn kind(self) -> PartKind {
        match self {
            Self::File(_) => PartKind::File,
            Self::Page(_) => PartKind::Page,
            Self::Layer(..) => PartKind::Layer,
            Self::Indices(..) => PartKind::Indices,
            Self::Jpeg(..) => PartKind::Jpeg,
        }
    }
}

impl RecoverySlot {
    /// Replaces the copy in one step. `page` is the open page, and `layer` the current layer of that.
    pub fn write_copy(
        &self,
        pages: &Pages,
        page: usize,
        layer: usize,
        source: &SourceFile,
        progress: &Progress,
    ) -> Result<(), FileError> {
        let path = self.folder.join(COPY);
        let mut written = self.written_parts();
        let mut parts =
            PartWriter { folder: &self.folder, written: &mut written, used: HashSet::new(), progress };
        let mut note = RecoveryNote::new(source);
        (note.page, note.layer) = (page, layer);
        if let Series::Animation { plays } = pages.series {
            note.plays = Some(plays);
        }
        for (index, content) in pages.pages.iter().enumerate() {
            let noted = match content {
                PageContent::Stored(stored) => parts.stored_page(stored),
                PageContent::InMemory(open) => parts.layers(open, (index == page).then_some(layer)),
            };
            note.pages.push(noted.map_err(|cause| cause.saving(&path))?);
        }

        write_atomically(&path, |out| {
            let (picture, metadata) = current_layer(pages, page, layer, progress)?;
            let note = serde_json::to_string(&note).map_err(io::Error::from)?;
            quick_png(out, &picture, &metadata, Some((KEYWORD, &note)), progress)
        })
        .map_err(|cause| cause.saving(&path))?;
        parts.remove_unused();
        Ok(())
    }
}

/// The picture that holds the note. If that is not in memory it is only for a person to look at, so a
/// page that cannot be loaded does not keep the others from being copied.
fn current_layer(
    pages: &Pages,
    page: usize,
    layer: usize,
    progress: &Progress,
) -> Result<(Arc<Picture>, Metadata), Cause> {
    let open = pages.pages.get(page).and_then(|content| content.load(progress).ok());
    match open {
        Some((open, _)) if layer < open.layers.len() => {
            Ok((open.layers[layer].picture.clone(), open.metadata))
        }
        Some(_) | None => Ok((Arc::new(Picture::clear(Size::new(1, 1))?), Metadata::default())),
    }
}

/// Writes the parts of one copy.
struct PartWriter<'a> {
    folder: &'a Path,
    written: &'a mut HashMap<PartKey, CopyPart>,
    used: HashSet<PartKey>,
    progress: &'a Progress,
}

impl PartWriter<'_> {
    /// The part for `key`, which `write` writes unless the folder has it.
    fn part(
        &mut self,
        key: PartKey,
        write: impl FnOnce(&mut dyn Write) -> Result<(), Cause>,
    ) -> Result<CopyPart, Cause> {
        self.progress.advance(0)?;
        let is_already_in_this_copy = !self.used.insert(key);
        if let Some(part) = self.written.get(&key)
            && (is_already_in_this_copy || self.folder.join(&part.name).exists())
        {
            return Ok(part.clone());
        }
        let mut part = CopyPart { name: key.kind().new_name(), crc32: None };
        write_atomically(&self.folder.join(&part.name), |out| {
            let mut out = CrcWriter::new(out);
            write(&mut out)?;
            part.crc32 = Some(out.crc().sum());
            Ok(())
        })?;
        self.written.insert(key, part.clone());
        Ok(part)
    }

    fn stored_page(&mut self, page: &StoredPage) -> Result<NotedPage, Cause> {
        let progress = self.progress;
        match &page.home {
            PageHome::File { file, index } => {
                let key = PartKey::File(file.id);
                if !self.written.contains_key(&key) && file.check_unchanged().is_err() {
                    return Ok(NotedPage::Lost);
                }
                match self.part(key, |mut out| file.bytes.copy_to(&mut out, progress)) {
                    Ok(file) => Ok(NotedPage::File { file, index: *index }),
                    Err(Cause::Changed) => {
                        self.written.remove(&key);
                        Ok(NotedPage::Lost)
                    }
                    Err(cause) => Err(cause),
                }
            }
            PageHome::Spool { packed, .. } => {
                let part =
                    self.part(PartKey::Page(page.id()), |out| Ok(out.write_all(&packed.to_vec()?)?))?;
                Ok(NotedPage::Packed(part))
            }
        }
    }

    /// Writes a page's layers, but for the one that is to hold the note.
    fn layers(&mut self, page: &LayeredPage, holds_note: Option<usize>) -> Result<NotedPage, Cause> {
        let mut noted = NotedLayers { description: PageDescription::of(page), ..NotedLayers::default() };
        for (index, layer) in page.layers.iter().enumerate() {
            let is_apart = holds_note != Some(index);
            noted.pictures.push(is_apart.then(|| self.picture(PartKey::Layer, &layer.picture)).transpose()?);
        }
        if let Some(indices) = &page.metadata.indices {
            noted.indices = Some(self.picture(PartKey::Indices, indices)?);
        }
        if let Some(jpeg) = page.metadata.original_jpeg() {
            let key = PartKey::Jpeg(jpeg.len(), crc32fast::hash(jpeg));
            noted.jpeg = Some(self.part(key, |out| Ok(out.write_all(jpeg)?))?);
        }
        Ok(NotedPage::Layers(noted))
    }

    fn picture(&mut self, key: fn([u32; 2], u32) -> PartKey, picture: &Picture) -> Result<CopyPart, Cause> {
        let Size { width, height } = picture.size();
        let progress = self.progress;
        let key = key([width, height], crc32fast::hash(picture.bytes()));
        self.part(key, |mut out| pack_picture(&mut out, picture, progress))
    }

    /// One that cannot be removed is tried again the next time.
    fn remove_unused(self) {
        self.written.retain(|key, _| self.used.contains(key));
        let needed: HashSet<&String> = self.written.values().map(|part| &part.name).collect();
        for (_, name) in parts_in(self.folder).iter().filter(|(_, name)| !needed.contains(name)) {
            let _ = fs::remove_file(self.folder.join(name));
        }
    }
}
