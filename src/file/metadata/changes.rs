//! What has happened to a picture since it was opened, and which of its notes are therefore no longer true.
//!
//! Edits never rewrite the notes. Those that move pixels only add to a [`Movement`], and painting does
//! not pass through here at all, so it is found by a fingerprint. Everything is then decided once, at the
//! moment of saving, from the notes as the file had them. That is why undoing an edit brings them back.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::movement::Movement;
use super::{Metadata, Notes, Orientation, hidden, iptc, regions};
use crate::raster::{Picture, Position, Size};

/// The upright pixels that some metadata goes with.
#[derive(Clone, Copy)]
pub enum Pixels<'a> {
    Decoded(&'a Picture),
    /// A JPEG's, which are turned without being decoded, and so cannot have been painted on. `preview`
    /// is a small copy of them to make a thumbnail from.
    Undecoded {
        size: Size,
        preview: Option<&'a Picture>,
    },
}

impl<'a> Pixels<'a> {
    pub fn size(self) -> Size {
        match self {
            Self::Decoded(picture) => picture.size(),
            Self::Undecoded { size, .. } => size,
        }
    }

    /// A picture that looks like them, at any size.
    pub fn preview(self) -> Option<&'a Picture> {
        match self {
            Self::Decoded(picture) => Some(picture),
            Self::Undecoded { preview, .. } => preview,
        }
    }

    /// A checksum of all of them, if they are at hand.
    fn fingerprint(self) -> Option<u32> {
        match self {
            Self::Decoded(picture) => Some(crc32fast::hash(picture.bytes())),
            Self::Undecoded { .. } => None,
        }
    }
}

/// How a picture relates to the one that its notes were written for. Recovery copies store the names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    /// The checksum of the pixels as they were opened. It is taken only if the notes hide a picture.
    fingerprint: Option<u32>,
    /// The movement that made the stored pixels upright.
    opened: Movement,
    /// That, and every movement since.
    current: Movement,
}

/// Something in the notes that an edit can make untrue, or that would give away what was edited out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stale {
    HiddenPicture,
    Preview,
    DepthMap,
    Region,
    Path,
    Panorama,
    Map,
}

impl Stale {
    /// What to tell someone whose file is saved without it.
    pub fn loss(self) -> &'static str {
        match self {
            Self::HiddenPicture => {
                "A picture or drawing hidden in its metadata, which could show what was edited out"
            }
            Self::Preview => "The previews in the file, which show the picture as it was",
            Self::DepthMap => "The depth map in its metadata, which is of the picture as it was",
            Self::Region => "The marks of faces or other regions that can no longer be placed in the picture",
            Self::Path => "Photoshop's paths, which can no longer be placed in the picture",
            Self::Panorama => "The panorama tags, which no longer fit the picture",
            Self::Map => "The map coordinates (GeoTIFF), which no longer fit the picture",
        }
    }
}

impl Metadata {
    /// Records the picture that it has just been opened with. `orientation` is what was done to the
    /// stored pixels to make `pixels` of them.
    pub(in crate::file) fn opened_with(mut self, pixels: Pixels<'_>, orientation: Orientation) -> Self {
        if !self.has_notes() {
            return self;
        }
        let contents = Arc::make_mut(&mut self.contents);
        iptc::settle_blocks(&mut contents.notes);
        let hides_pictures = !hidden::remove_pictures(&mut contents.notes.clone()).is_empty();
        let fingerprint = if hides_pictures { pixels.fingerprint() } else { None };
        let opened =
            Movement::identity(orientation.inverse().size_after(pixels.size())).then_oriented(orientation);
        contents.provenance = Some(Provenance { fingerprint, opened, current: opened });
        self
    }

    /// Records that a picture of the size `from` has become one of the size `to`, with each position
    /// where `locate` says.
    pub(super) fn record_movement(&mut self, from: Size, to: Size, locate: impl Fn(Position) -> Position) {
        match self.provenance_for(from) {
            Some(known) => {
                let current = known.current.then(to, locate);
                Arc::make_mut(&mut self.contents).provenance = Some(Provenance { current, ..known });
            }
            None => self.forget_provenance(),
        }
    }

    /// Records that the pixels have moved in some way that is not known.
    pub(super) fn forget_provenance(&mut self) {
        if self.contents.provenance.is_some() {
            Arc::make_mut(&mut self.contents).provenance = None;
        }
    }

    /// The provenance, unless a picture of `size` shows that some movement went unrecorded.
    fn provenance_for(&self, size: Size) -> Option<Provenance> {
        self.contents.provenance.filter(|known| known.current.after == size.to_f64())
    }

    /// The notes that are true of `pixels`, and the kinds that had to go. Positions in them count from
    /// the pixels as they are to be stored, which `orientation` makes upright.
    pub(in crate::file) fn notes_for(
        &self,
        pixels: Pixels<'_>,
        orientation: Orientation,
    ) -> (Notes, Vec<Stale>) {
        let provenance = self.provenance_for(pixels.size());
        let looks_unmoved = provenance.is_some_and(|it| it.current.is_same_as(it.opened));
        let is_unchanged = looks_unmoved
            && match (pixels, provenance.and_then(|it| it.fingerprint)) {
                (Pixels::Decoded(_), Some(opened)) => pixels.fingerprint() == Some(opened),
                (Pixels::Decoded(_), None) => false,
                (Pixels::Undecoded { .. }, _) => true,
            };
        let movement = provenance.map(|it| it.current.then_oriented(orientation.inverse()));
        let is_stored_unmoved = movement.is_some_and(Movement::is_identity);

        let mut notes = self.contents.notes.clone();
        let mut stale = Vec::new();
        if notes.had_trailing_preview {
            stale.push(Stale::Preview);
        }
        if !is_unchanged {
            stale.extend(hidden::remove_pictures(&mut notes));
        }
        if !is_stored_unmoved {
            stale.extend(hidden::remove_depth_map(&mut notes));
            stale.extend(regions::follow(&mut notes, movement));
        }
        // A panorama's viewer heeds the orientation. Most programs for maps do not, but some do.
        if !looks_unmoved {
            stale.extend(regions::remove_panorama(&mut notes));
        }
        if !looks_unmoved || !is_stored_unmoved {
            stale.extend(regions::remove_map(&mut notes));
        }
        stale.sort();
        stale.dedup();
        (notes, stale)
    }
}
