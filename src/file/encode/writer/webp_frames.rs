//! Saving the untouched frames of a WebP as a WebP with no new loss.
//!
//! A frame is drawn over the canvas that the one before it left. Where that canvas is the same as in its
//! own file, its chunk is copied. Elsewhere it is coded whole and losslessly, after which the canvas is the
//! same again, so that a change to one frame makes only the next one larger.

use super::{Encoder, PageWriter, note_losses};
use crate::file::decode::webp::CodedFrames;
use crate::file::encode::PreparedPage;
use crate::file::stored::opened::OpenedFile;
use crate::file::{Cause, FileError, LayeredPage, Series};

/// What is known of the file whose frames are being copied.
#[derive(Default)]
pub struct WebPFrames {
    /// The file's id, and its frames.
    source: Option<(u64, CodedFrames)>,
    /// The index of the frame which would find the canvas as it does in that file.
    next_copyable: Option<usize>,
}

impl WebPFrames {
    /// Records that a frame from elsewhere is written next.
    pub fn note_other_frame(&mut self) {
        self.next_copyable = None;
    }

    /// Adds a frame that nobody has changed. `source` is its file and its index there, unless it has been
    /// moved on the canvas or is damaged.
    pub fn add_untouched(
        &mut self,
        writer: &mut PageWriter<'_>,
        page: &LayeredPage,
        source: Option<(&OpenedFile, usize)>,
    ) -> Result<(), FileError> {
        let mut next_copyable = if writer.encoder.is_none() { Some(0) } else { self.next_copyable.take() };
        let Some((file, index)) = source else { return writer.add_lossless_frame(page) };
        let frames = match &mut self.source {
            Some((id, frames)) if *id == file.id => frames,
            other => {
                next_copyable = next_copyable.filter(|_| other.is_none());
                let bytes = file.bytes.to_vec().map_err(|cause| cause.saving(writer.name))?;
                &other.insert((file.id, CodedFrames::of(bytes))).1
            }
        };
        let Some(frame) = frames.get(index) else { return writer.add_lossless_frame(page) };
        if next_copyable == Some(index) || frame.hides_canvas(page.size()) {
            self.next_copyable = Some(index + 1);
            writer.add_coded_frame(page, frame.body).map_err(|cause| cause.saving(writer.name))
        } else {
            self.next_copyable = (!frame.is_disposed()).then_some(index + 1);
            writer.add_lossless_frame(page)
        }
    }
}

impl PageWriter<'_> {
    /// Adds a frame that covers the whole canvas, and is exact.
    fn add_lossless_frame(&mut self, page: &LayeredPage) -> Result<(), FileError> {
        if let Some(Encoder::WebP(webp)) = &mut self.encoder {
            webp.forget_canvas();
        }
        let quality = std::mem::take(&mut self.options.quality);
        let added = self.add_layered(page);
        self.options.quality = quality;
        added
    }

    /// Adds the `body` of an `ANMF` chunk, which decodes to `page`.
    fn add_coded_frame(&mut self, page: &LayeredPage, body: &[u8]) -> Result<(), Cause> {
        let picture = &page.layers[0].picture;
        let prepared = PreparedPage::new(picture, &page.metadata, self.format, &self.options, self.progress);
        note_losses(&mut self.losses, prepared.losses());
        let out = &mut self.output.writer()?;
        if let (None, Series::Animation { plays }) = (&self.encoder, self.series) {
            self.encoder = Some(Encoder::begin(out, &prepared, Some(plays), self.reuse)?);
        }
        if let Some(Encoder::WebP(webp)) = &mut self.encoder {
            webp.add_coded(out, body)?;
        }
        Ok(())
    }
}
