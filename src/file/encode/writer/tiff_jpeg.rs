//! Copying the JPEG data of a TIFF's page into a PDF, so that it loses nothing.

use std::io::{Read, Seek};

use super::{Encoder, PageWriter, note_losses};
use crate::file::decode::BoxedInput;
use crate::file::decode::tiff::TiffPages;
use crate::file::encode::PreparedPage;
use crate::file::encode::tiff::joined_jpeg;
use crate::file::metadata::Orientation;
use crate::file::tags::{Directory, Reader, tag};
use crate::file::{FileError, Format, Metadata};
use crate::raster::Picture;

/// A TIFF that is open for its pages' coded data.
pub struct CodedTiff<'a> {
    file: Reader<BoxedInput<'a>>,
    pages: TiffPages,
}

impl<'a> CodedTiff<'a> {
    /// `None` if `input` is no TIFF.
    pub fn new(input: BoxedInput<'a>) -> Option<Self> {
        let mut file = Reader::new(input)?;
        Some(Self { pages: TiffPages::find(&mut file), file })
    }

    /// Adds the page at `index`, which decodes to `picture`, if it is JPEG and `writer` makes a PDF. Returns
    /// whether it did.
    pub fn copy_jpeg(
        &mut self,
        index: usize,
        picture: &Picture,
        metadata: &Metadata,
        writer: &mut PageWriter<'_>,
    ) -> Result<bool, FileError> {
        let Some(found) = self.pages.directory(&mut self.file, index) else { return Ok(false) };
        writer.add_tiff_jpeg(&found.directory, &mut self.file, picture, metadata)
    }
}

impl PageWriter<'_> {
    /// As [`CodedTiff::copy_jpeg`], for the page of `file` that has these `tags`.
    pub(super) fn add_tiff_jpeg(
        &mut self,
        tags: &Directory,
        file: &mut Reader<impl Read + Seek>,
        picture: &Picture,
        metadata: &Metadata,
    ) -> Result<bool, FileError> {
        if self.format != Format::Pdf {
            return Ok(false);
        }
        let Some(jpeg) = joined_jpeg(tags, file) else { return Ok(false) };
        let Encoder::Pdf(pdf) = self.encoder.get_or_insert_with(|| Encoder::Pdf(Box::default())) else {
            return Ok(false);
        };
        let orientation = tags.whole(tag::ORIENTATION).map(Orientation::from_exif).unwrap_or_default();
        let prepared = PreparedPage::new(picture, metadata, self.format, &self.options, self.progress);
        note_losses(&mut self.losses, prepared.losses());
        let added =
            self.output.writer().and_then(|mut out| pdf.add_jpeg(&mut out, &prepared, jpeg, orientation));
        added.map(|()| true).map_err(|cause| cause.saving(self.name))
    }
}
