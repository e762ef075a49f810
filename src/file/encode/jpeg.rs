//! JPEG on every core. A restart marker resets the coder, so bands of rows can be encoded as
//! pictures of their own and their scans joined with restart markers into one.

use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

use libjpeg_turbo_rs::{Encoder, PixelFormat, Subsampling};
use rayon::prelude::*;

use super::layout::PixelLayout;
use super::{PreparedPage, Quality, SaveOptions, jpeg_notes};
use crate::file::metadata::JpegChannel;
use crate::file::segments::{END, FIRST_RESTART, Outline, RESTART_INTERVAL, SCAN, START, segment};
use crate::file::{Cause, Format, Metadata};
use crate::raster::{Picture, Progress, Rgba};

/// The quality, tables and chroma sampling that the encoder is given.
struct EncoderSettings<'a> {
    quality: u8,
    /// The tables and the sampling of the picture's own file, or none.
    own: &'a [JpegChannel],
    /// The blocks across and down in a unit, for each channel that is written.
    sampling: Vec<(u8, u8)>,
}

impl<'a> EncoderSettings<'a> {
    fn new(page: &PreparedPage<'a>) -> Self {
        let (quality, own) = match &page.metadata.contents.jpeg {
            Some(own) if page.quality == Quality::KEEP => (own.quality(), &own.channels[..]),
            _ => (page.quality.get(), &[][..]),
        };
        let sampling = match own {
            _ if matches!(page.layout, PixelLayout::Grey { .. }) => vec![(1, 1)],
            [luma, blue, red] if is_encodable([luma, blue, red].map(|channel| channel.sampling)) => {
                own.iter().map(|it| it.sampling).collect()
            }
            // Chroma is halved below quality 90.
            _ => vec![if quality < 90 { (2, 2) } else { (1, 1) }, (1, 1), (1, 1)],
        };
        Self { quality, own, sampling }
    }

    /// The pixels that are coded together, across and down.
    fn unit(&self) -> (u32, u32) {
        (8 * u32::from(self.sampling[0].0), 8 * u32::from(self.sampling[0].1))
    }
}

/// Whether the encoder takes this sampling: luma no coarser than chroma, and ten blocks a unit at most.
fn is_encodable(sampling: [(u8, u8); 3]) -> bool {
    let (across, down) = sampling[0];
    let divides = |factor: u8, luma: u8| (1..=4).contains(&factor) && luma.is_multiple_of(factor);
    sampling.iter().all(|&(x, y)| divides(x, across) && divides(y, down))
        && sampling.iter().map(|(x, y)| x * y).sum::<u8>() <= 10
}

/// Writes a whole JPEG.
pub fn encode(out: &mut impl Write, page: &PreparedPage<'_>) -> Result<(), Cause> {
    let settings = EncoderSettings::new(page);
    let (unit_width, unit_height) = settings.unit();
    // Whole units, and few enough of them in the widest picture for the 16-bit restart interval.
    let band = 48 / unit_height * unit_height;
    let interval = (page.size().width.div_ceil(unit_width) * (band / unit_height)) as u16;
    out.write_all(&[&START[..], &jpeg_notes::notes(page)].concat())?;
    let bands: Vec<_> = page.bands(band).collect();
    for batch in bands.chunks(16 * rayon::current_num_threads()) {
        let files: Vec<_> = batch.par_iter().map(|rows| encode_band(page, rows.clone(), &settings)).collect();
        for (rows, file) in batch.iter().zip(files) {
            let file = file?;
            let outline = Outline::of(&file[..file.len().min(2048)]);
            let scan =
                outline.segments.iter().find(|segment| segment.marker == SCAN).ok_or(Cause::Damaged)?;
            if let Some(restarts) = (rows.start / band).checked_sub(1) {
                out.write_all(&[0xff, FIRST_RESTART + (restarts % 8) as u8])?;
            } else {
                out.write_all(&segment(RESTART_INTERVAL, &[&interval.to_be_bytes()]))?;
                for header in outline.segments.iter().filter(|segment| segment.marker < 0xe0) {
                    let mut bytes = file[header.place.clone()].to_vec();
                    if header.is_frame() {
                        // The height follows the marker, the length and the precision.
                        bytes[5..7].copy_from_slice(&(page.size().height as u16).to_be_bytes());
                    }
                    out.write_all(&bytes)?;
                }
            }
            out.write_all(&file[scan.place.end..file.len() - END.len()])?;
        }
    }
    Ok(out.write_all(&END)?)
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
