//! Takes a picture's EXIF, XMP and IPTC from the blocks in which every format holds them.

use super::PageInfo;
use crate::file::metadata::exif::{self, Exif};
use crate::file::metadata::{extended_xmp, iptc, xmp};
use crate::file::tags::{Directory, tag};
use crate::file::{Dropped, Metadata};

impl PageInfo {
    /// Reads an EXIF block.
    pub fn read_exif(&mut self, block: &[u8]) {
        let Some(found) = self.readable(exif::parse(block)) else { return };
        self.note_dropped_if(found.incomplete, Dropped::Metadata);
        self.read_directory(found.directory);
        if let Some(exif) = &mut self.contents.notes.exif {
            exif.had_thumbnail = found.next != 0;
        }
    }

    /// Takes what the first directory of an EXIF block or of a TIFF says.
    pub fn read_directory(&mut self, directory: Directory) {
        self.orientation = directory.whole(tag::ORIENTATION);
        self.dpi = Metadata::better_dpi(self.dpi, exif::resolution(&directory));
        if let Some(packet) = directory.bytes(tag::XMP) {
            self.read_xmp(packet, None);
        }
        if let Some(list) = directory.bytes(tag::PHOTOSHOP) {
            self.read_iptc(list);
        }
        self.contents.notes.exif = Exif::from_directory(directory);
    }

    /// Reads an XMP packet. `extension` is a JPEG's extended XMP.
    pub fn read_xmp(&mut self, packet: &[u8], extension: Option<&[u8]>) {
        let Some(main) = self.readable(xmp::read(packet)) else { return };
        let merged = extension.and_then(|extension| {
            self.readable(xmp::read(extension).and_then(|extension| extended_xmp::merge(&main, &extension)))
        });
        self.contents.notes.xmp = merged.or(Some(main));
    }

    /// Adds a list of Photoshop's resources, or bare IPTC records, to those that there are.
    pub fn read_iptc(&mut self, bytes: &[u8]) {
        self.dpi = self.dpi.or(iptc::resolution(bytes));
        let added = iptc::add(&mut self.contents.notes.iptc, bytes);
        self.readable(added);
    }
}
