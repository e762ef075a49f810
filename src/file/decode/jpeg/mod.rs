//! JPEG. `libjpeg-turbo-rs` decodes it, and this module works out how much of a damaged one is there.

mod blocks;
mod coefficients;
mod notes;
mod unusual;

use std::io::Read;
use std::sync::Arc;

use libjpeg_turbo_rs::{ColorSpace, DecodeLimits, DecodeWarning, Decoder, JpegError, PixelFormat};

use super::samples::{SampleWidth, read_samples};
use super::{BufReadSeek, Decoded, PageInfo, read_all};
use crate::file::metadata::{JpegCoding, Storage};
use crate::file::segments::{ADOBE, END, JpegStructure, SCAN, Segment};
use crate::file::{Cause, Dropped, profile};
use crate::raster::{Picture, Size, check_memory};
pub use blocks::JpegBlocks;
pub use coefficients::Coefficients;

/// Each scan goes over the whole picture, so without a limit a small file could take hours.
const MAX_SCANS: usize = 500;

fn size_in(structure: &JpegStructure<'_>) -> Option<Size> {
    let &[_, height @ .., w1, w0] =
        structure.segments.iter().find(|segment| segment.is_frame())?.body.first_chunk::<5>()?;
    Some(Size::new(u16::from_be_bytes([w1, w0]).into(), u16::from_be_bytes(height).into()))
}

/// The size, from the headers alone, if they are of a usual length.
pub fn size(input: &mut impl BufReadSeek) -> Option<Size> {
    let mut head = Vec::new();
    input.take(1 << 20).read_to_end(&mut head).ok()?;
    size_in(&JpegStructure::of(&head))
}

/// All that a file says apart from its pixels, and its ICC profile as it is.
fn read_headers(structure: &JpegStructure<'_>, file: &[u8]) -> (PageInfo, Option<Vec<u8>>) {
    let (mut info, icc) = notes::read(structure, file);
    info.contents.jpeg = JpegCoding::of(structure);
    (info, icc)
}

pub fn decode(input: &mut impl BufReadSeek) -> Result<Decoded, Cause> {
    let mut file = read_all(input)?;
    let structure = JpegStructure::of(&file);
    let (mut info, icc) = read_headers(&structure, &file);
    let ended = structure.end.is_some();
    let scans = ScanSummary::of(&structure, file.len());
    // A height of zero is one that comes later, which the decoder names.
    size_in(&structure).filter(|size| size.height > 0).map(Size::checked).transpose()?;
    if !ended {
        // What is left of a segment would take the end marker for its own.
        let last = structure.segments.last().filter(|last| last.marker != SCAN).map(|last| last.place.end);
        file.truncate(last.unwrap_or(file.len()));
        file.extend(END);
    }
    let blame = |cause| if ended || matches!(cause, Cause::Picture(_)) { cause } else { Cause::CutShort };
    let Samples { mut picture, channels, deep, faults, .. } = samples(&file, None).map_err(blame)?;

    let missing = if scans.arithmetic && !ended {
        missing_by_trial(&file, &picture)
    } else {
        scans.missing(faults.reached)
    };
    if ended {
        info.note_dropped_if(missing > 0.0, Dropped::Part);
    } else {
        info.note_missing(missing);
    }
    info.note_dropped_if(faults.corrupt && missing == 0.0, Dropped::Checksum);
    info.note_dropped_if(deep, Dropped::Depth);
    info.note_dropped_if(channels == 4, Dropped::Cmyk);
    match channels {
        1 => info.contents.storage = Storage::Grey { bits: 8 },
        4 => {
            // Adobe's programs, which set the practice, store the absence of each ink.
            picture.bytes_mut().iter_mut().for_each(|ink| *ink = !*ink);
            profile::cmyk_to_rgb(picture.pixels_mut(), icc.as_deref());
        }
        _ => {}
    }
    let is_as_shown = channels != 4 && !deep && missing == 0.0 && !faults.corrupt;
    if let Some(coding) = &mut info.contents.jpeg
        && is_as_shown
    {
        coding.original.0 = Some(Arc::new(file));
    }
    Ok(Decoded::new(picture, info))
}

/// What a JPEG stream decodes to, alone or inside a TIFF.
pub struct Samples {
    /// RGBA, or with four channels those as they are stored.
    pub picture: Picture,
    channels: usize,
    deep: bool,
    pub faults: ScanFaults,
    pub coding: Option<JpegCoding>,
}

/// What the decoder found wrong in the coded data.
#[derive(Default)]
pub struct ScanFaults {
    /// The share of a scan that was there, if it ended early.
    pub reached: Option<f64>,
    /// Whether it met a code that cannot be right.
    pub corrupt: bool,
}

/// Decodes a stream. `coded_as_rgb` overrides what the stream itself says of three channels.
pub fn samples(file: &[u8], coded_as_rgb: Option<bool>) -> Result<Samples, Cause> {
    let relabelled = relabelled(file, coded_as_rgb);
    let file = relabelled.as_deref().unwrap_or(file);
    let samples = match by_libjpeg(file) {
        Err(Cause::Unsupported(_) | Cause::Damaged) => unusual::decode(file)?,
        result => result?,
    };
    Ok(Samples { coding: JpegCoding::of(&JpegStructure::of(&file[..file.len().min(1 << 16)])), ..samples })
}

/// The file with an Adobe segment that gives the wanted colours, if its own says otherwise. Three
/// channels that are flagged as four are YCbCr.
fn relabelled(file: &[u8], coded_as_rgb: Option<bool>) -> Option<Vec<u8>> {
    let headers = JpegStructure::of(&file[..file.len().min(1 << 20)]).segments;
    let flagged =
        |segment: &Segment<'_>| segment.marker == ADOBE && segment.body.get(11).is_some_and(|&flag| flag > 1);
    let three = headers.iter().any(|segment| segment.is_frame() && segment.body.get(5) == Some(&3));
    let rgb = coded_as_rgb.or(headers.iter().any(flagged).then_some(false)).filter(|_| three)?;
    let mut file = file.to_vec();
    for segment in headers.iter().filter(|segment| matches!(segment.marker, 0xe0 | ADOBE)) {
        file[segment.place.start + 1] = crate::file::segments::COMMENT;
    }
    file.splice(2..2, crate::file::segments::segment(ADOBE, &[b"Adobe\0\x64\0\0\0\0", &[u8::from(!rgb)]]));
    Some(file)
}

fn cause_of(error: JpegError) -> Cause {
    match error {
        JpegError::UnexpectedEof => Cause::CutShort,
        JpegError::AllocationFailed { bytes, .. } => crate::raster::Error::OutOfMemory { bytes }.into(),
        _ => Cause::Damaged,
    }
}

fn decoder(file: &[u8]) -> Result<Decoder<'_>, Cause> {
    let limits =
        DecodeLimits { max_width: 65_535, max_height: 65_535, max_scans: MAX_SCANS, ..Default::default() };
    Decoder::new_with_limits(file, limits).map_err(cause_of)
}

/// Decodes with the main decoder, which goes on past damage.
fn by_libjpeg(file: &[u8]) -> Result<Samples, Cause> {
    let mut decoder = decoder(file)?.with_lenient(true);
    let header = decoder.header();
    let size = Size::new(header.width.into(), header.height.into()).checked()?;
    let channels = header.components.len();
    let deep = header.precision > 8;
    // Its planes, and with several scans every coefficient at two bytes each.
    check_memory(size.area() * channels as u64 * if decoder.has_multiple_scans() { 3 } else { 1 })?;
    let (format, written) = match decoder.jpeg_color_space() {
        ColorSpace::Cmyk | ColorSpace::Ycck => (PixelFormat::Cmyk, 4),
        ColorSpace::Grayscale => (PixelFormat::Grayscale, 1),
        _ => (PixelFormat::Rgba, 4),
    };
    decoder.set_output_format(format);
    let mut faults = ScanFaults::default();
    let picture = read_samples(size, written, SampleWidth::Eight, |buffer| {
        for warning in decoder.decode_image_into(buffer).map_err(cause_of)?.warnings {
            match warning {
                DecodeWarning::TruncatedData { decoded_mcus, total_mcus } => {
                    faults.reached = Some(decoded_mcus as f64 / total_mcus as f64)
                }
                DecodeWarning::UnsupportedRecovered { .. } => return Err(Cause::Damaged),
                DecodeWarning::HuffmanError { .. } => faults.corrupt = true,
                _ => {}
            }
        }
        Ok(())
    })?;
    Ok(Samples { picture, channels, deep, faults, coding: None })
}

/// What the headers say of the scans that are there.
struct ScanSummary {
    /// Whether they come to every bit of every coefficient of every channel.
    complete: bool,
    /// The last one's share of all their bytes.
    last_share: f64,
    arithmetic: bool,
}

impl ScanSummary {
    fn of(structure: &JpegStructure<'_>, length: usize) -> Self {
        let frame = structure.segments.iter().find(|segment| segment.is_frame());
        let progressive = frame.is_some_and(|frame| frame.marker & 3 == 2);
        let scans: Vec<_> = structure.segments.iter().filter(|segment| segment.marker == SCAN).collect();
        let finishes = |scan: &&Segment<'_>, id: u8, coefficient: u8| match scan.body {
            [_, channels @ .., first, last, bits] => {
                channels.chunks(2).any(|channel| channel[0] == id)
                    && (!progressive || ((*first..=*last).contains(&coefficient) && bits & 15 == 0))
            }
            _ => false,
        };
        let mut ids = frame.and_then(|frame| frame.body.get(6..)).unwrap_or_default().iter().step_by(3);
        // A file that ends properly may leave out the last bits on purpose.
        let complete = (progressive && structure.end.is_some())
            || ids.all(|&id| {
                (0..64).all(|coefficient| scans.iter().any(|scan| finishes(scan, id, coefficient)))
            });
        let bytes_from = |scan: Option<&&Segment<'_>>| {
            scan.map_or(1, |scan| structure.end.unwrap_or(length) - scan.place.start) as f64
        };
        Self {
            complete,
            last_share: bytes_from(scans.last()) / bytes_from(scans.first()),
            arithmetic: frame.is_some_and(|frame| frame.marker > 0xc8),
        }
    }

    /// The share of the data that is not there, if the last scan `reached` only so far.
    fn missing(&self, reached: Option<f64>) -> f64 {
        let rest = reached.map_or(0.0, |reached| self.last_share * (1.0 - reached) / reached.max(1e-9));
        if self.complete { rest / (1.0 + rest) } else { 1.0 }
    }
}

/// Arithmetic coding reads on past its end without a sign. So the file is decoded again with other
/// bytes after it, and the rows that come out the same were there.
fn missing_by_trial(file: &[u8], picture: &Picture) -> f64 {
    let padded = [&file[..file.len() - END.len()], &[0x5a; 64], &END].concat();
    let Ok(other) = samples(&padded, None) else { return 1.0 };
    let same = picture.rect().rows().take_while(|&y| picture.row(y) == other.picture.row(y)).count();
    1.0 - same as f64 / f64::from(picture.size().height)
}
