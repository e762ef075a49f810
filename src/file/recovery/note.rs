//! The note in a recovery copy, which says whose it is and which parts it has.
//!
//! It is stored as JSON, so the names of these fields and variants are part of the format.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::SourceFile;
use crate::file::metadata::Contents;
use crate::file::stored::packed::PageDescription;
use crate::file::{Dropped, FileStamp, Series};

const VERSION: u32 = 4;

/// What a copy stores besides its pixels.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RecoveryNote {
    version: u32,
    /// Absent for a picture that was never saved.
    path: Option<StoredPath>,
    stamp: Option<FileStamp>,
    dropped: Vec<Dropped>,
    /// Versions 1 and 2 lack it.
    stripped: bool,
    /// Only versions 2 and 3 have these two. From version 4 each page has its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dpi: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Arc<Contents>>,
    /// How many times an animation is played. Pages have `None`.
    pub plays: Option<u32>,
    /// The open page, and the current layer of that, from 0.
    pub page: usize,
    pub layer: usize,
    /// Before version 4 there are none, and the copy is only the picture that holds the note.
    pub pages: Vec<NotedPage>,
}

/// A path as text where it can be, since JSON holds only Unicode.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum StoredPath {
    Unicode(String),
    Other(std::ffi::OsString),
}

/// Where a copy has one of its pages.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NotedPage {
    /// In a copy of the file that was opened.
    File { file: CopyPart, index: usize },
    /// In a packed page.
    Packed(CopyPart),
    /// In a file for each layer, so that only those which change are written again.
    Layers(NotedLayers),
    /// Nowhere, because another program had written over the file that was opened.
    Lost,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct NotedLayers {
    pub description: PageDescription,
    /// The bottom one comes first. `None` is the picture that holds the note.
    pub pictures: Vec<Option<CopyPart>>,
    pub indices: Option<CopyPart>,
    pub jpeg: Option<CopyPart>,
}

/// A file in a copy's folder, which never changes once it is written.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CopyPart {
    pub name: String,
    /// `None` where it is not known, because the note was lost.
    pub crc32: Option<u32>,
}

/// What a part holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PartKind {
    File,
    Page,
    Layer,
    Indices,
    Jpeg,
}

impl PartKind {
    const ALL: [Self; 5] = [Self::File, Self::Page, Self::Layer, Self::Indices, Self::Jpeg];

    /// How the names of such parts begin and end.
    fn affixes(self) -> (&'static str, &'static str) {
        match self {
            Self::File => ("file-", ""),
            Self::Page => ("page-", ""),
            Self::Layer => ("layer-", ".png"),
            Self::Indices => ("indices-", ".png"),
            Self::Jpeg => ("original-", ".jpg"),
        }
    }

    /// A name that no part has had.
    pub fn new_name(self) -> String {
        let (prefix, suffix) = self.affixes();
        format!("{prefix}{:016x}{suffix}", fastrand::u64(..))
    }

    /// The kind of the part with this name, if it is a part's name and leads to no other folder.
    pub fn of(name: &str) -> Option<Self> {
        let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte));
        Self::ALL.into_iter().find(|kind| is_plain && name.starts_with(kind.affixes().0))
    }
}

/// The kinds and names of the parts in `folder`, the oldest first.
pub fn parts_in(folder: &Path) -> Vec<(PartKind, String)> {
    let part = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        Some((entry.metadata().ok()?.modified().ok(), PartKind::of(&name)?, name))
    };
    let mut parts: Vec<_> = folder.read_dir().into_iter().flatten().flatten().filter_map(part).collect();
    parts.sort_by_key(|(modified, ..)| *modified);
    parts.into_iter().map(|(_, kind, name)| (kind, name)).collect()
}

impl RecoveryNote {
    /// A note of this version that has no pages yet.
    pub fn new(source: &SourceFile) -> Self {
        let stored = |path: &PathBuf| match path.to_str() {
            Some(text) => StoredPath::Unicode(text.into()),
            None => StoredPath::Other(path.into()),
        };
        Self {
            version: VERSION,
            path: source.path.as_ref().map(stored),
            stamp: source.stamp,
            dropped: source.dropped.clone(),
            stripped: source.stripped,
            ..Self::default()
        }
    }

    pub fn source(&self) -> SourceFile {
        let path = self.path.clone().map(|path| match path {
            StoredPath::Unicode(text) => text.into(),
            StoredPath::Other(text) => text.into(),
        });
        SourceFile { path, stamp: self.stamp, dropped: self.dropped.clone(), stripped: self.stripped }
    }

    /// How its pages belong together, if it has several.
    pub fn series(&self) -> Series {
        self.plays.map_or(Series::Pages, |plays| Series::Animation { plays })
    }
}
