//! Any frame of an animation, from decoders that can only go forwards.
//!
//! A few decoders are kept where they stopped, so that playing and making thumbnails do not send each
//! other back to the start. The frames that were decoded last are kept too, for a step back.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::bytes::FileBytes;
use crate::file::decode::{READ_BUFFER, UNWATCHED};
use crate::file::{Cause, Dropped, FileError, LayeredPage, PageReader};
use crate::raster::Progress;

const MOST_DECODERS: usize = 3;
/// The most bytes of pixels that the kept frames have together.
const MOST_KEPT_BYTES: u64 = 64 << 20;

/// A frame, and what decoding it left behind.
type LoadedFrame = (LayeredPage, Vec<Dropped>);

/// The frames of one file.
#[derive(Default)]
pub struct FrameCache(Mutex<KeptFrames>);

/// In both lists, what was used last comes last.
#[derive(Default)]
struct KeptFrames {
    decoders: Vec<FrameDecoder>,
    frames: VecDeque<(usize, LoadedFrame)>,
    /// The first frame that is known to be damaged. Those after it would be drawn over it.
    first_damaged: Option<usize>,
}

struct FrameDecoder {
    reader: PageReader<'static>,
    /// The index of the frame that it gives next.
    next: usize,
}

impl FrameCache {
    fn lock(&self) -> MutexGuard<'_, KeptFrames> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The frame at `index` of the file whose `bytes` they are. No lock is held while it is decoded.
    pub fn load(
        &self,
        bytes: &Arc<FileBytes>,
        path: &Path,
        index: usize,
        progress: &Progress,
    ) -> Result<LoadedFrame, FileError> {
        let mut kept = self.lock();
        if let Some(frame) = kept.frame(index) {
            return Ok(frame);
        }
        if kept.first_damaged.is_some_and(|first| first <= index) {
            return Err(Cause::Damaged.opening(path));
        }
        let nearest = kept.take_decoder_before(index);
        drop(kept);
        let mut decoder = match nearest {
            Some(decoder) => decoder,
            None => {
                let input = Box::new(bytes.reader(READ_BUFFER, &UNWATCHED));
                FrameDecoder { reader: PageReader::new(input, path, &UNWATCHED)?, next: 0 }
            }
        };
        progress.begin((index + 1 - decoder.next) as u64);
        loop {
            let read = decoder.reader.next_even_if_short();
            bytes.check_unchanged().map_err(|cause| cause.opening(path))?;
            let mut kept = self.lock();
            if read.as_ref().is_err_and(FileError::is_undecodable) {
                kept.first_damaged = Some(decoder.next);
            }
            let frame = read?.into_layered();
            kept.keep_frame(decoder.next, frame.clone());
            decoder.next += 1;
            let is_wanted = progress.advance(1);
            if decoder.next > index || is_wanted.is_err() {
                kept.keep_decoder(decoder);
                return is_wanted.map(|()| frame).map_err(|error| Cause::from(error).opening(path));
            }
        }
    }
}

impl KeptFrames {
    fn frame(&mut self, index: usize) -> Option<LoadedFrame> {
        let place = self.frames.iter().position(|(own, _)| *own == index)?;
        let entry = self.frames.remove(place)?;
        self.frames.push_back(entry.clone());
        Some(entry.1)
    }

    fn keep_frame(&mut self, index: usize, frame: LoadedFrame) {
        // A frame's metadata takes room too, so even the smallest counts for something.
        let bytes = (4 * frame.0.size().area()).max(1 << 16);
        self.frames.retain(|(own, _)| *own != index);
        self.frames.push_back((index, frame));
        let room = (MOST_KEPT_BYTES / bytes).max(1) as usize;
        self.frames.drain(..self.frames.len().saturating_sub(room));
    }

    /// Takes the decoder that has the least way to go to the frame at `index`.
    fn take_decoder_before(&mut self, index: usize) -> Option<FrameDecoder> {
        let able = self.decoders.iter().enumerate().filter(|(_, decoder)| decoder.next <= index);
        let (place, _) = able.max_by_key(|(_, decoder)| decoder.next)?;
        Some(self.decoders.remove(place))
    }

    fn keep_decoder(&mut self, decoder: FrameDecoder) {
        if decoder.next < decoder.reader.page_count() {
            self.decoders.push(decoder);
            self.decoders.drain(..self.decoders.len().saturating_sub(MOST_DECODERS));
        }
    }
}
