//! The coded part of a JPEG: its tables, its frame and its scans, without the notes before them.
//!
//! It is made on every core. A restart marker resets the coder, so bands of rows can be coded as pictures
//! of their own, and their scans joined with restart markers into one.

use std::ops::Range;

use libjpeg_turbo_rs::{
    JpegCoefficients, write_coefficients_arithmetic, write_coefficients_optimized,
    write_coefficients_progressive,
};
use rayon::prelude::*;

use crate::file::Cause;
use crate::file::metadata::{EntropyCoding, JpegCoding};
use crate::file::segments::{
    ADOBE, END, FIRST_RESTART, JFIF, JpegStructure, RESTART_INTERVAL, SCAN, START, Segment, YCBCR, is_rgb,
    segment,
};
use crate::raster::Size;

/// What follows the notes in a JPEG, up to and with its end marker.
pub struct CodedStream {
    pub bytes: Vec<u8>,
    /// Whether its three channels are red, green and blue, which a JFIF segment would deny.
    pub is_rgb: bool,
}

/// Whether a segment is needed to decode the pixels.
fn is_coding(segment: &Segment<'_>) -> bool {
    segment.marker < 0xe0 || (segment.marker == ADOBE && segment.body.starts_with(b"Adobe"))
}

/// Whether the headers of a whole file say that it is RGB.
fn says_rgb(segments: &[Segment<'_>]) -> bool {
    let headers = || segments.iter().take_while(|segment| segment.marker != SCAN);
    let body_of = |marker: u8, name: &[u8]| {
        headers().find(|segment| segment.marker == marker && segment.body.starts_with(name)).map(|it| it.body)
    };
    let transform = match body_of(JFIF.0, JFIF.1) {
        Some(_) => Some(YCBCR),
        None => body_of(ADOBE, b"Adobe").and_then(|body| body.get(11).copied()),
    };
    let frame = headers().find(|segment| segment.is_frame()).map_or(&[][..], |frame| frame.body);
    // Six bytes come before the channels, and each has three, of which its name is the first.
    is_rgb(&frame.iter().copied().skip(6).step_by(3).collect::<Vec<_>>(), transform)
}

impl CodedStream {
    /// That part of a whole file.
    pub fn of(file: &[u8]) -> Self {
        let structure = JpegStructure::of(file);
        let end = structure.end.map_or(file.len(), |end| end - END.len());
        let mut stream = Vec::with_capacity(file.len());
        for (index, segment) in
            structure.segments.iter().enumerate().filter(|(_, segment)| is_coding(segment))
        {
            let next = structure.segments.get(index + 1).map_or(end, |next| next.place.start);
            let end = if segment.marker == SCAN { next } else { segment.place.end };
            stream.extend_from_slice(&file[segment.place.start..end]);
        }
        stream.extend(END);
        Self { bytes: stream, is_rgb: says_rgb(&structure.segments) }
    }

    /// A picture of `size` in units of `unit`, for whose bands of rows `code_band` makes whole files, all
    /// with the same tables.
    pub fn in_bands(
        size: Size,
        unit: Size,
        code_band: impl Fn(Range<u32>) -> Result<Vec<u8>, Cause> + Sync,
    ) -> Result<Self, Cause> {
        // Whole units, and few enough of them in the widest picture for the 16-bit restart interval.
        let units_down = 48 / unit.height;
        let interval = (size.width.div_ceil(unit.width) * units_down) as u16;
        let band = units_down * unit.height;
        let tops: Vec<u32> = (0..size.height).step_by(band as usize).collect();
        let mut stream = segment(RESTART_INTERVAL, &[&interval.to_be_bytes()]);
        let mut is_rgb = false;
        for batch in tops.chunks(16 * rayon::current_num_threads()) {
            let files: Vec<_> =
                batch.par_iter().map(|&top| code_band(top..size.height.min(top + band))).collect();
            for (top, file) in batch.iter().zip(files) {
                let file = file?;
                let headers = JpegStructure::of(&file[..file.len().min(2048)]).segments;
                let scan = headers.iter().find(|segment| segment.marker == SCAN).ok_or(Cause::Damaged)?;
                if let Some(restarts) = (top / band).checked_sub(1) {
                    stream.extend([0xff, FIRST_RESTART + (restarts % 8) as u8]);
                } else {
                    is_rgb = says_rgb(&headers);
                    for header in headers.iter().filter(|header| is_coding(header)) {
                        let start = stream.len();
                        stream.extend(&file[header.place.clone()]);
                        if header.is_frame() {
                            // The height follows the marker, the length and the precision.
                            stream[start + 5..start + 7].copy_from_slice(&(size.height as u16).to_be_bytes());
                        }
                    }
                }
                stream.extend_from_slice(&file[scan.place.end..file.len() - END.len()]);
            }
        }
        stream.extend(END);
        Ok(Self { bytes: stream, is_rgb })
    }

    /// The same coefficients in fewer bytes than the standard tables give them, which takes a few times
    /// as long.
    pub fn compact(coefficients: &JpegCoefficients, entropy: EntropyCoding) -> Result<Self, Cause> {
        let file = match entropy {
            EntropyCoding::Sequential => write_coefficients_optimized(coefficients),
            EntropyCoding::Progressive => write_coefficients_progressive(coefficients, None),
            EntropyCoding::Arithmetic => write_coefficients_arithmetic(coefficients),
        };
        Ok(Self::of(&file.map_err(|_| Cause::Damaged)?))
    }

    /// Whether it takes over a fifth more for each pixel of `size` than the picture's own file did.
    pub fn has_swollen(&self, size: Size, own: &JpegCoding) -> bool {
        self.bytes.len() as f64 > 1.2 * own.rate.bytes_for(size)
    }

    /// As a file with no notes.
    pub fn into_file(self) -> Vec<u8> {
        [&START[..], &self.bytes].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jfif_segment_overrules_the_other_signs_of_rgb() {
        let jfif = segment(JFIF.0, &[b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0"]);
        let adobe = segment(ADOBE, &[b"Adobe\0\x64\0\0\0\0\0"]);
        let frame =
            |[a, b, c]: [u8; 3]| segment(0xc0, &[&[8, 0, 8, 0, 8, 3, a, 0x11, 0, b, 0x11, 0, c, 0x11, 0]]);
        for headers in [frame(*b"RGB"), [adobe, frame([1, 2, 3])].concat()] {
            assert!(CodedStream::of(&[&START[..], &headers, &END].concat()).is_rgb);
            assert!(!CodedStream::of(&[&START[..], &jfif, &headers, &END].concat()).is_rgb);
        }
    }
}
