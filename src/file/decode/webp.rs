//! WebP, still or animated. The container is read here, and the `image-webp` crate decodes each picture.
//!
//! That crate could play an animation itself, but it clears the whole canvas where only a disposed
//! part should go. So each frame is given to it as a still file, and drawn by our [`Compositor`].

use std::io::Cursor;
use std::ops::Range;

use image_webp::WebPDecoder;

use super::frames::{Compositor, Disposal};
use super::samples::{SampleWidth, read_samples};
use super::{BoxedInput, Decoded, PageInfo, PageStream, field_at, read_all};
use crate::file::metadata::Compression;
use crate::file::{Cause, Delay, Format, Series};
use crate::raster::{Point, Rgba, Size, check_memory};

/// The bit in the first byte of a `VP8X` chunk that says that the picture has transparency.
const HAS_ALPHA: u8 = 0x10;
/// The bit in the same byte that says that the file is an animation.
const IS_ANIMATED: u8 = 0x02;
/// The bit in a frame's flags that says that its area is cleared once it has been shown.
const IS_DISPOSED: u8 = 1;
/// The bit in the same flags that says that it replaces what lies beneath it.
const IS_NOT_BLENDED: u8 = 2;

/// An animation's frames as its file has them, for copying without decoding.
pub struct CodedFrames {
    file: Vec<u8>,
    bodies: Vec<Range<usize>>,
}

/// One of those frames.
pub struct CodedWebPFrame<'a> {
    /// The body of its `ANMF` chunk.
    pub body: &'a [u8],
    /// Half of its left and top, its size, its delay, and its flags.
    fields: [u8; 16],
}

impl CodedFrames {
    pub fn of(file: Vec<u8>) -> Self {
        Self { bodies: frame_bodies(&file, 12..file.len()), file }
    }

    pub fn get(&self, index: usize) -> Option<CodedWebPFrame<'_>> {
        let body = &self.file[self.bodies.get(index)?.clone()];
        Some(CodedWebPFrame { body, fields: field_at(body, 0)? })
    }
}

impl CodedWebPFrame<'_> {
    pub fn is_disposed(&self) -> bool {
        self.fields[15] & IS_DISPOSED != 0
    }

    /// Whether it looks the same whatever was on a canvas of that size before.
    pub fn hides_canvas(&self, canvas: Size) -> bool {
        let has = |name| find_chunk(self.body, self.fields.len()..self.body.len(), name).is_some();
        let is_opaque = has(b"VP8 ") && !has(b"ALPH");
        let covers = self.fields[..6] == [0; 6] && stated_size(&self.fields[6..]) == canvas;
        covers && (is_opaque || self.fields[15] & IS_NOT_BLENDED != 0)
    }
}

/// Where the body of each frame lies, among the chunks in `range` of the file.
fn frame_bodies(file: &[u8], range: Range<usize>) -> Vec<Range<usize>> {
    chunks(file, range).filter(|(name, _)| name == b"ANMF").map(|(_, body)| body).collect()
}

/// Reads the container and the metadata, and returns the stream of whole frames.
pub(super) fn decode(mut input: BoxedInput<'_>) -> Result<PageStream<'_>, Cause> {
    let mut file = read_all(&mut input)?;
    let mut info = PageInfo::of(Format::WebP);
    let stated = u32::from_le_bytes(field_at(&file, 4).ok_or(Cause::CutShort)?) as usize + 8;
    let is_short = file.len() < stated;
    // The last byte may be only padding.
    if file.len() + 1 < stated {
        // A lossy stream that ends early would decode as if the rest were blank, and say nothing.
        info.note_missing(1.0 - file.len() as f64 / stated as f64);
        check_memory(stated.min(20 * file.len()) as u64)?;
        file.resize(stated.min(20 * file.len()), 0);
    }
    let blame = move |cause: Cause| if is_short { cause.in_short_file() } else { cause };

    let body = 12..file.len().min(stated);
    let find = |name| find_chunk(&file, body.clone(), name);
    if let Some(profile) = find(b"ICCP") {
        info.read_profile(profile);
    }
    if let Some(block) = find(b"EXIF") {
        info.read_exif(block);
    }
    if let Some(packet) = find(b"XMP ") {
        info.read_xmp(packet, None);
    }
    let header: Option<[u8; 10]> = find(b"VP8X").and_then(|header| field_at(header, 0));
    let Some(header) = header.filter(|header| header[0] & IS_ANIMATED != 0) else {
        let lossy = find(b"VP8 ");
        let mut decoded = read_still(&file, body, header, info).map_err(blame)?;
        note_compression(&mut decoded, lossy);
        return Ok(PageStream::single(decoded));
    };

    let mut compositor = Compositor::new(stated_size(&header[4..]).checked()?);
    let plays = find(b"ANIM").and_then(|chunk| field_at(chunk, 4)).map_or(0, u16::from_le_bytes).into();
    let mut frames = frame_bodies(&file, body).into_iter();
    Ok(PageStream::new(Series::Animation { plays }, frames.len(), move |_| {
        let frame = frames.next().ok_or(Cause::Damaged);
        frame.and_then(|frame| read_frame(&file, frame, &mut compositor, info.clone())).map_err(blame)
    }))
}

/// Reads the part that the `ANMF` chunk at `body` stores, and draws it over the earlier ones.
fn read_frame(
    file: &[u8],
    body: Range<usize>,
    compositor: &mut Compositor,
    mut info: PageInfo,
) -> Result<Decoded, Cause> {
    // Half of its left and top, its size, its delay, and its flags.
    let fields: [u8; 16] = field_at(&file[body.clone()], 0).ok_or(Cause::Damaged)?;
    let origin = Point::new(2 * three_bytes(&fields) as i32, 2 * three_bytes(&fields[3..]) as i32);
    info.delay = Some(Delay::from_millis(three_bytes(&fields[12..])));
    let mut header = [HAS_ALPHA, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    header[4..].copy_from_slice(&fields[6..12]);
    let chunks = body.start + fields.len()..body.end;
    let mut decoded = read_still(file, chunks.clone(), Some(header), info)?;
    let blend = if fields[15] & IS_NOT_BLENDED == 0 { |old, new: Rgba| new.over(old) } else { |_, new| new };
    let disposal = if fields[15] & IS_DISPOSED == 0 { Disposal::Keep } else { Disposal::Clear };
    decoded.picture = compositor.draw(&decoded.picture, origin, blend, disposal)?;
    note_compression(&mut decoded, find_chunk(file, chunks, b"VP8 "));
    Ok(decoded)
}

/// Records how a whole frame was compressed, if it has a `lossy` stream, so that a save can match it.
fn note_compression(decoded: &mut Decoded, lossy: Option<&[u8]>) {
    if let Some(stream) = lossy {
        decoded.info.contents.compression = Compression::of_webp(stream, decoded.picture.size());
    }
}

/// Decodes the picture among the chunks at `body`. `header` is the `VP8X` chunk for it, if it has one.
fn read_still(
    file: &[u8],
    body: Range<usize>,
    header: Option<[u8; 10]>,
    info: PageInfo,
) -> Result<Decoded, Cause> {
    let [lossless, lossy, alpha] =
        [b"VP8L", b"VP8 ", b"ALPH"].map(|name| find_chunk(file, body.clone(), name));
    let mut still = b"RIFF\0\0\0\0WEBP".to_vec();
    if let Some(mut header) = header {
        // The decoder refuses a file whose flags promise a chunk that is not there.
        header[0] &= if lossless.or(alpha).is_some() { HAS_ALPHA } else { 0 };
        push_chunk(&mut still, b"VP8X", &header);
        if let Some(alpha) = alpha {
            push_chunk(&mut still, b"ALPH", alpha);
        }
    }
    match (lossless, lossy) {
        (Some(data), None) => push_chunk(&mut still, b"VP8L", data),
        (None, Some(data)) => push_chunk(&mut still, b"VP8 ", data),
        _ => return Err(Cause::Damaged),
    }
    let length = still.len() as u32 - 8;
    still[4..8].copy_from_slice(&length.to_le_bytes());

    let mut decoder = WebPDecoder::new(Cursor::new(still))?;
    let size = Size::new(decoder.dimensions().0, decoder.dimensions().1);
    let picture = read_samples(size, 3 + usize::from(decoder.has_alpha()), SampleWidth::Eight, |buffer| {
        check_memory(size.area() * 5)?;
        Ok(decoder.read_image(buffer)?)
    })?;
    Ok(Decoded::new(picture, info))
}

/// The name of each chunk in `range` of the file, and where its body lies. The last may be cut short.
fn chunks(file: &[u8], mut range: Range<usize>) -> impl Iterator<Item = ([u8; 4], Range<usize>)> {
    std::iter::from_fn(move || {
        let rest = file.get(range.clone())?;
        let length = u32::from_le_bytes(field_at(rest, 4)?) as usize;
        let body = range.start + 8..range.start + 8 + length.min(rest.len() - 8);
        range.start = body.end + length % 2;
        Some((field_at(rest, 0)?, body))
    })
}

fn find_chunk<'a>(file: &'a [u8], range: Range<usize>, wanted: &[u8; 4]) -> Option<&'a [u8]> {
    chunks(file, range).find(|(name, _)| name == wanted).map(|(_, body)| &file[body])
}

fn push_chunk(file: &mut Vec<u8>, name: &[u8; 4], body: &[u8]) {
    for part in [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]] {
        file.extend_from_slice(part);
    }
}

/// The little-endian number in the first three bytes.
fn three_bytes(bytes: &[u8]) -> u32 {
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0])
}

/// The size in six bytes that hold each side less one.
fn stated_size(bytes: &[u8]) -> Size {
    Size::new(three_bytes(bytes) + 1, three_bytes(&bytes[3..]) + 1)
}
