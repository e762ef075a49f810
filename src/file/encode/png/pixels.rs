//! A PNG's compressed pixels. While one batch of rows is compressed, the other cores filter the next.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;

use super::chunk;
use super::filter::{Filtering, filter_rows};
use crate::file::Cause;
use crate::file::encode::PreparedPage;

/// How rows are filtered and compressed.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Effort {
    /// Finds no repeats, which photos hardly have, and is many times faster for it.
    Quick,
    /// For gradients and enlargements.
    Filtered,
    /// For drawings, text and few colours, whose repeats a filter would hide.
    Unfiltered,
}

impl Effort {
    /// Tries each on a sample of the rows. A slower one must save a fifth to be chosen.
    pub fn suiting(page: &PreparedPage<'_>) -> Result<Self, Cause> {
        const SAMPLE_BYTES: usize = 1 << 20;
        const PLACES: usize = 8;
        let row = 1 + page.row_length();
        let height = page.size().height as usize;
        let small = row * height <= SAMPLE_BYTES;
        let places = if small { 1 } else { PLACES.min(height) };
        let rows = if small { height } else { (SAMPLE_BYTES / PLACES / row).max(4) };
        let rows = rows.min(height / places);
        let trials =
            [(Self::Quick, if small { 1.0 } else { 0.8 }), (Self::Filtered, 1.0), (Self::Unfiltered, 1.0)];
        let costs = trials.into_par_iter().map(|(effort, share)| {
            let mut compressed = Vec::new();
            let mut compressor = Compressor::new(effort, &mut compressed)?;
            let mut sample = vec![0; rows * row];
            for place in 0..places {
                let top = place * height / places + (height / places - rows) / 2;
                filter_rows(page, effort.filtering(), top as u32, &mut sample);
                compressor.write(&sample)?;
            }
            compressor.finish()?;
            Ok((effort, compressed.len() as f64 * share))
        });
        let costs: Vec<_> = costs.collect::<io::Result<_>>()?;
        Ok(costs.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Self::Quick, |(effort, _)| effort))
    }

    fn filtering(self) -> Filtering {
        match self {
            Self::Quick | Self::Filtered => Filtering::Adaptive,
            Self::Unfiltered => Filtering::None,
        }
    }
}

/// Makes a zlib stream.
enum Compressor<W: Write> {
    Quick(fdeflate::Compressor<W>),
    Thorough(ZlibEncoder<W>),
}

impl<W: Write> Compressor<W> {
    fn new(effort: Effort, out: W) -> io::Result<Self> {
        Ok(match effort {
            Effort::Quick => Self::Quick(fdeflate::Compressor::new(out)?),
            Effort::Filtered => Self::Thorough(ZlibEncoder::new(out, Compression::new(3))),
            Effort::Unfiltered => Self::Thorough(ZlibEncoder::new(out, Compression::new(6))),
        })
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Quick(compressor) => compressor.write_data(bytes),
            Self::Thorough(compressor) => compressor.write_all(bytes),
        }
    }

    fn finish(self) -> io::Result<W> {
        match self {
            Self::Quick(compressor) => compressor.finish(),
            Self::Thorough(compressor) => compressor.finish(),
        }
    }
}

/// Writes the chunks of pixel data, and the one that ends the file.
pub fn write_pixels(out: &mut impl Write, page: &PreparedPage<'_>, effort: Effort) -> Result<(), Cause> {
    const BATCH_BYTES: usize = 1 << 20;
    const ROWS_A_TASK: usize = 16;
    let row = 1 + page.row_length();
    let mut compressor = Compressor::new(effort, DataChunks { out, pending: Vec::new(), error: None })?;
    let mut filtered = Vec::new();
    let mut next = Vec::new();
    for rows in page.bands((BATCH_BYTES / row).max(ROWS_A_TASK) as u32) {
        page.progress.advance(rows.len() as u64)?;
        next.resize(rows.len() * row, 0);
        rayon::in_place_scope(|scope| {
            for (top, part) in rows.step_by(ROWS_A_TASK).zip(next.chunks_mut(ROWS_A_TASK * row)) {
                scope.spawn(move |_| filter_rows(page, effort.filtering(), top, part));
            }
            compressor.write(&filtered)
        })?;
        std::mem::swap(&mut filtered, &mut next);
    }
    compressor.write(&filtered)?;
    let mut chunks = compressor.finish()?;
    chunks.write_chunk();
    match chunks.error {
        Some(error) => Err(error.into()),
        None => Ok(chunks.out.write_all(&chunk(b"IEND", &[]))?),
    }
}

/// Cuts a stream into chunks of pixel data. It keeps the first error for later, because `fdeflate`
/// panics on some.
struct DataChunks<W> {
    out: W,
    pending: Vec<u8>,
    error: Option<io::Error>,
}

impl<W: Write> DataChunks<W> {
    const LENGTH: usize = 1 << 18;

    /// Writes what is pending as one chunk.
    #[cold]
    fn write_chunk(&mut self) {
        if self.error.is_none() {
            self.error = self.out.write_all(&chunk(b"IDAT", &[&self.pending])).err();
        }
        self.pending.clear();
    }
}

impl<W: Write> Write for DataChunks<W> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() >= Self::LENGTH {
            self.write_chunk();
        }
        self.pending.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
