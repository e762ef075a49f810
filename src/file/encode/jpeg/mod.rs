//! JPEG: as a file of its own, as the strips of a TIFF, or as a page of a PDF.

mod patching;
mod stream;
mod turning;

use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

use libjpeg_turbo_rs::{Encoder, JpegCoefficients, PixelFormat, Subsampling, read_coefficients};

use super::layout::PixelLayout;
use super::notes::PreparedNotes;
use super::{PreparedPage, Quality, SaveOptions};
use crate::file::decode::jpeg::JpegBlocks;
use crate::file::metadata::{EntropyCoding, JpegChannel, JpegCoding, Orientation, Pixels};
use crate::file::segments::{JpegStructure, START};
use crate::file::{Cause, Format, Metadata};
use crate::raster::{Picture, Progress, Rgba, Size, check_memory};
use crate::transform::Matrix;
use stream::CodedStream;

/// The coding of the page's own file, if that is to be kept.
fn own_coding<'a>(page: &PreparedPage<'a>) -> Option<&'a JpegCoding> {
    page.metadata.contents.jpeg.as_ref().filter(|_| page.keeps_quality())
}

/// The quality, tables and chroma sampling that the encoder is given.
pub struct EncoderSettings<'a> {
    quality: u8,
    /// The tables and the sampling of the picture's own file, or none.
    own: &'a [JpegChannel],
    /// The blocks across and down in a unit, for each channel that is written.
    pub sampling: Vec<(u8, u8)>,
}

impl<'a> EncoderSettings<'a> {
    pub fn new(page: &PreparedPage<'a>) -> Self {
        let (quality, own) = match own_coding(page) {
            Some(own) => (own.quality(), &own.channels[..]),
            None => (page.options.quality.get(), &[][..]),
        };
        let sampling = match own {
            _ if matches!(page.layout, PixelLayout::Grey { .. }) => vec![(1, 1)],
            [luma, blue, red]
                if is_encodable([luma, blue, red].map(|channel| channel.sampling), page.format) =>
            {
                own.iter().map(|it| it.sampling).collect()
            }
            // Chroma is halved below quality 90.
            _ => vec![if quality < 90 { (2, 2) } else { (1, 1) }, (1, 1), (1, 1)],
        };
        Self { quality, own, sampling }
    }

    /// The pixels that are coded together.
    pub fn unit(&self) -> Size {
        Size::new(8 * u32::from(self.sampling[0].0), 8 * u32::from(self.sampling[0].1))
    }

    /// Some rows of the page as a JPEG of their own with no notes, and with Huffman tables made for it.
    pub fn code_strip(&self, page: &PreparedPage<'_>, rows: Range<u32>) -> Result<Vec<u8>, Cause> {
        let coefficients = read_coefficients(&encode_band(page, rows, self)?).map_err(|_| Cause::Damaged)?;
        Ok(CodedStream::compact(&coefficients, Default::default())?.into_file())
    }
}

/// Whether this sampling can be written. The encoder takes luma no coarser than chroma, and ten blocks a
/// unit at most. TIFF has a tag for it that can say less.
fn is_encodable(sampling: [(u8, u8); 3], format: Format) -> bool {
    let (across, down) = sampling[0];
    let divides = |factor: u8, luma: u8| (1..=4).contains(&factor) && luma.is_multiple_of(factor);
    let suits_tiff = matches!(sampling, [(1, 1) | (2 | 4, 1 | 2), (1, 1), (1, 1)]);
    sampling.iter().all(|&(x, y)| divides(x, across) && divides(y, down))
        && sampling.iter().map(|(x, y)| x * y).sum::<u8>() <= 10
        && (format != Format::Tiff || suits_tiff)
}

/// Whether a JPEG that keeps its quality may also keep the blocks of its own file.
#[derive(Clone, Copy, PartialEq)]
pub enum BlockReuse {
    /// Those that were not touched are kept, even if that leaves the turning to EXIF's orientation.
    Untouched,
    Never,
}

/// Writes a whole JPEG.
pub fn encode(out: &mut impl Write, page: &PreparedPage<'_>, reuse: BlockReuse) -> Result<(), Cause> {
    let (stream, orientation) = code(page, reuse)?;
    if orientation == Orientation::UPRIGHT {
        return write_file(out, &page.notes, page.profile(), &stream);
    }
    let notes = PreparedNotes::oriented(
        Pixels::Decoded(page.picture),
        page.metadata,
        Format::Jpeg,
        &page.options,
        orientation,
    );
    write_file(out, &notes, page.profile(), &stream)
}

/// Writes the JPEG that `source` is after the turn or flip `matrix`, with no loss, and returns what its
/// notes lose. `metadata` is that of the turned picture.
pub fn encode_turned(
    out: &mut impl Write,
    source: &JpegBlocks<'_>,
    matrix: Matrix,
    metadata: &Metadata,
    options: &SaveOptions,
    progress: &Progress,
) -> Result<Vec<&'static str>, Cause> {
    let Some(turn) = source.orientation_after(matrix) else {
        return Err(Cause::Unsupported("a lossless change other than a quarter turn or a flip".into()));
    };
    // Where a JPEG lacks its end marker, only decoding tells its last scan from whatever follows it.
    let structure = JpegStructure::of(source.file);
    let has_trailer = structure.end != Some(source.file.len())
        || structure.segments.iter().filter(|segment| segment.is_frame()).count() > 1;
    let (stream, orientation) = match (&source.coefficients, &metadata.contents.jpeg) {
        (Some(blocks), Some(own)) if has_trailer || (turn != Orientation::UPRIGHT && blocks.fit(turn)) => {
            turning::code_turned(blocks, turn, own, progress)?
        }
        _ if structure.end.is_none() => {
            return Err(Cause::Unsupported("a lossless turn of this JPEG, which has no end marker,".into()));
        }
        _ => (CodedStream::of(source.file), turn),
    };
    let preview = turn.recipe().apply(&source.preview, Rgba::WHITE)?;
    let size = turn.size_after(source.orientation.size_after(source.size));
    let pixels = Pixels::Undecoded { size, preview: Some(&preview) };
    let notes = PreparedNotes::oriented(pixels, metadata, Format::Jpeg, options, orientation);
    write_file(out, &notes, source.profile.as_deref(), &stream)?;
    Ok(notes.losses)
}

fn write_file(
    out: &mut impl Write,
    notes: &PreparedNotes,
    profile: Option<&[u8]>,
    stream: &CodedStream,
) -> Result<(), Cause> {
    let segments = if stream.is_rgb { notes.note_segments(profile) } else { notes.jpeg_segments(profile) };
    out.write_all(&[&START[..], &segments].concat())?;
    Ok(out.write_all(&stream.bytes)?)
}

/// The page as a JPEG with no notes, and the orientation that shows it upright, which a PDF's page can apply.
pub fn code_for_pdf(page: &PreparedPage<'_>) -> Result<(Vec<u8>, Orientation), Cause> {
    let (stream, orientation) = code(page, BlockReuse::Untouched)?;
    Ok((stream.into_file(), orientation))
}

/// The coding for a stream that has swollen: that of the page's own file, where the format allows it.
fn compact_coding(own: &JpegCoding, format: Format) -> EntropyCoding {
    match own.entropy {
        EntropyCoding::Arithmetic if format == Format::Pdf => EntropyCoding::Progressive,
        entropy => entropy,
    }
}

/// Codes the page, and returns the orientation that shows it upright.
fn code(page: &PreparedPage<'_>, reuse: BlockReuse) -> Result<(CodedStream, Orientation), Cause> {
    if reuse == BlockReuse::Untouched
        && let Some(own) = own_coding(page)
        && let Some(file) = &own.original.0
        && let Some((blocks, orientation)) = patching::patch(page, file)?
    {
        let own = JpegCoding { entropy: compact_coding(own, page.format), ..own.clone() };
        return turning::code_turned(&blocks, orientation, &own, page.progress);
    }
    page.progress.begin(page.size().height.into());
    Ok((code_pixels(page)?, Orientation::UPRIGHT))
}

/// Codes every block of the page anew.
fn code_pixels(page: &PreparedPage<'_>) -> Result<CodedStream, Cause> {
    let settings = EncoderSettings::new(page);
    let stream =
        CodedStream::in_bands(page.size(), settings.unit(), |rows| encode_band(page, rows, &settings))?;
    match own_coding(page) {
        Some(own) if stream.has_swollen(page.size(), own) && check_memory(page.size().area() * 8).is_ok() => {
            let coefficients = read_coefficients(&stream.into_file()).map_err(|_| Cause::Damaged)?;
            CodedStream::compact(
                &JpegCoefficients { restart_interval: 0, ..coefficients },
                compact_coding(own, page.format),
            )
        }
        _ => Ok(stream),
    }
}

/// A JPEG with no metadata, for a thumbnail.
pub fn plain(picture: &Picture, background: Rgba) -> Result<Vec<u8>, Cause> {
    let metadata = Metadata::default();
    let progress = Progress::default();
    let options = SaveOptions { background, quality: Quality(Some(75)), strip: true };
    let page = PreparedPage::new(picture, &metadata, Format::Jpeg, &options, &progress);
    encode_band(&page, 0..picture.size().height, &EncoderSettings::new(&page))
}

/// Some rows of the page as a JPEG of their own.
fn encode_band(
    page: &PreparedPage<'_>,
    rows: Range<u32>,
    settings: &EncoderSettings<'_>,
) -> Result<Vec<u8>, Cause> {
    let (width, height) = (page.picture.width(), rows.len());
    let (samples, format) = if matches!(page.layout, PixelLayout::Grey { .. }) {
        (Cow::from(page.take_rows(rows)?), PixelFormat::Grayscale)
    } else if page.opaque {
        // The encoder passes over alpha, so the pixels need no copy.
        page.progress.advance(height as u64)?;
        let from_top = &page.picture.bytes()[4 * width * rows.start as usize..];
        (from_top[..4 * width * height].into(), PixelFormat::Rgba)
    } else {
        (page.take_rows(rows)?.into(), PixelFormat::Rgb)
    };
    let encoder =
        Encoder::new(&samples, width, height, format).quality(settings.quality).force_baseline(true);
    let mut encoder = match settings.sampling[..] {
        [_] | [(1, 1), (1, 1), (1, 1)] => encoder.subsampling(Subsampling::S444),
        _ => encoder.sampling_factors(settings.sampling.clone()),
    };
    for (slot, channel) in settings.own.iter().take(settings.sampling.len().min(2)).enumerate() {
        encoder = encoder.quant_table(slot, channel.table[..].try_into().map_err(|_| Cause::Damaged)?);
    }
    encoder.encode().map_err(|_| Cause::Damaged)
}
