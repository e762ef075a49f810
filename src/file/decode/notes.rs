//! Takes a picture's EXIF, XMP and IPTC from the blocks in which every format holds them.

use super::PageInfo;
use crate::file::Dropped;
use crate::file::metadata::exif::{self, Exif};
use crate::file::metadata::{iptc, xmp};
use crate::file::tags::{Directory, tag};

impl PageInfo {
    pub fn read_exif(&mut self, block: &[u8]) {
        if let Some((directory, thumbnail, incomplete)) = self.readable(exif::parse(block)) {
            self.note_dropped_if(incomplete, Dropped::Metadata);
            self.take_directory(directory, thumbnail);
        }
    }

    /// Takes the resolution too, unless there is one already.
    pub fn take_directory(&mut self, directory: Directory, thumbnail: bool) {
        self.orientation = directory.whole(tag::ORIENTATION);
        self.dpi = self.dpi.or_else(|| exif::resolution(&directory));
        if let Some(packet) = directory.bytes(tag::XMP) {
            self.read_xmp(packet, None);
        }
        for name in [tag::PHOTOSHOP, tag::IPTC] {
            directory.bytes(name).into_iter().for_each(|bytes| self.read_iptc(bytes));
        }
        self.contents.notes.exif = Exif::from_directory(directory, thumbnail);
    }

    pub fn read_xmp(&mut self, packet: &[u8], more: Option<&[u8]>) {
        let whole = self.readable(xmp::cleaned(packet, more));
        self.contents.notes.xmp = whole.or_else(|| xmp::cleaned(packet, None));
    }

    /// Adds to what there is, unless that has its records already.
    pub fn read_iptc(&mut self, bytes: &[u8]) {
        let before = self.contents.notes.iptc.take().unwrap_or_default();
        let new = self.readable(iptc::cleaned(bytes)).filter(|_| iptc::records(&before).is_none());
        self.contents.notes.iptc =
            Some([before, new.unwrap_or_default()].concat()).filter(|list| !list.is_empty());
    }
}
