//! JPEG on every core. A restart marker resets the coder, so bands of rows can be encoded as
//! pictures of their own and their scans joined with restart markers into one.

use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

use libjpeg_turbo_rs::{Encoder, PixelFormat, Subsampling};
use rayon::prelude::*;

use super::layout::PixelLayout;
use super::{PreparedPage, Quality, SaveOptions};
use crate::file::metadata::{JpegChannel, xmp};
use crate::file::segments::{
    self, COMMENT, END, FIRST_RESTART, Kind, LONGEST_BODY, Outline, RESTART_INTERVAL, SCAN, START, segment,
};
use crate::file::{Cause, Format, Metadata};
use crate::raster::{Picture, Progress, Rgba};

/// What the encoder is told.
struct EncoderSettings<'a> {
    quality: u8,
    /// The tables and the sampling of the picture's own file, or none.
    own: &'a [JpegChannel],
    /// For each channel that is written.
    sampling: Vec<(u8, u8)>,
}

impl<'a> EncoderSettings<'a> {
    fn new(page: &PreparedPage<'a>, quality: Quality) -> Self {
        let own = page.metadata.contents.jpeg.as_ref().filter(|_| quality == Quality::KEEP);
        let quality = own.map_or(quality.get(), |own| own.quality());
        let own = own.map_or(&[][..], |own| &own.channels);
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

fn is_encodable(sampling: [(u8, u8); 3]) -> bool {
    let (across, down) = sampling[0];
    sampling
        .iter()
        .all(|&(x, y)| (1..=4).contains(&x) && (1..=4).contains(&y) && across % x == 0 && down % y == 0)
        && sampling.iter().map(|(x, y)| x * y).sum::<u8>() <= 10
}

pub fn encode(out: &mut impl Write, page: &PreparedPage<'_>, quality: Quality) -> Result<(), Cause> {
    let settings = EncoderSettings::new(page, quality);
    let (unit_width, unit_height) = settings.unit();
    // Whole units, and few enough of them in the widest picture for the 16-bit restart interval.
    let band = 48 / unit_height * unit_height;
    let interval = (page.size().width.div_ceil(unit_width) * (band / unit_height)) as u16;
    out.write_all(&[&START[..], &notes(page)].concat())?;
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

/// With no metadata, for a thumbnail.
pub fn plain(picture: &Picture, background: Rgba) -> Result<Vec<u8>, Cause> {
    let (metadata, progress) = (Metadata::default(), Progress::default());
    let page = PreparedPage::new(
        picture,
        &metadata,
        Format::Jpeg,
        &SaveOptions { background, ..Default::default() },
        &progress,
    );
    encode_band(&page, 0..picture.size().height, &EncoderSettings::new(&page, Quality(Some(75))))
}

fn encode_band(
    page: &PreparedPage<'_>,
    rows: Range<u32>,
    settings: &EncoderSettings<'_>,
) -> Result<Vec<u8>, Cause> {
    let (width, height) = (page.picture.width(), rows.len());
    let (samples, format) = match page.layout {
        PixelLayout::Grey { .. } => (Cow::from(page.take_rows(rows)?), PixelFormat::Grayscale),
        _ if page.opaque => {
            page.progress.advance(height as u64)?;
            (
                page.picture.bytes()[4 * width * rows.start as usize..][..4 * width * height].into(),
                PixelFormat::Rgba,
            )
        }
        _ => (page.take_rows(rows)?.into(), PixelFormat::Rgb),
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

/// The segments that come before the tables.
fn notes(page: &PreparedPage<'_>) -> Vec<u8> {
    let mut out = Vec::new();
    // `head` gives what follows the signature, for each part's number, their count, and its offset.
    let mut write =
        |(marker, signature): Kind, bytes: &[u8], head: &dyn Fn(usize, usize, usize) -> Vec<u8>| {
            let room = LONGEST_BODY - signature.len() - head(0, 0, 0).len();
            for (index, part) in bytes.chunks(room).enumerate() {
                out.extend(segment(
                    marker,
                    &[signature, &head(index, bytes.len().div_ceil(room), index * room), part],
                ));
            }
        };
    let (bare, notes) = (&|_, _, _| Vec::new(), &page.notes);
    let (unit, [x, y]) = page.metadata.dpi.map_or((0, [1; 2]), |dpi| (1, dpi.map(|dpi| dpi.round() as u16)));
    write(
        segments::JFIF,
        &[[1, 2].as_slice(), &[unit], &x.to_be_bytes(), &y.to_be_bytes(), &[0, 0]].concat(),
        bare,
    );
    if let Some((_, block)) = &notes.exif {
        write(segments::EXIF, block, bare);
    }
    match notes.xmp.as_ref().map(String::as_bytes) {
        Some(packet) if packet.len() > LONGEST_BODY - segments::XMP.1.len() => {
            let digest = format!("{:X}", md5::compute(packet));
            write(segments::XMP, xmp::pointing_to(&digest).as_bytes(), bare);
            let number = |number: usize| (number as u32).to_be_bytes();
            write(segments::MORE_XMP, packet, &|_, _, offset| {
                [digest.as_bytes(), &number(packet.len()), &number(offset)].concat()
            });
        }
        packet => write(segments::XMP, packet.unwrap_or_default(), bare),
    }
    write(segments::PROFILE, page.profile().unwrap_or_default(), &|index, count, _| {
        vec![(index + 1) as u8, count as u8]
    });
    write(segments::PHOTOSHOP, notes.iptc.as_deref().unwrap_or_default(), bare);
    notes.texts.iter().for_each(|text| write((COMMENT, b""), &text.as_comment(), bare));
    out
}
