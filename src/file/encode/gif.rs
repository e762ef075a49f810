//! GIF: at most 256 colours a frame, each wholly clear or wholly opaque.

use std::io::Write;

use color_quant::NeuQuant;
use gif::{DisposalMethod, Encoder, Frame, Repeat};

use super::PreparedPage;
use super::layout::{ColourTable, rgb_bytes};
use crate::file::metadata::Storage;
use crate::file::{Cause, Delay};
use crate::raster::{Picture, Rgba, check_memory, zeroed_bytes};

const LOSES_COLOURS: &str = "Colours: GIF holds only 256";
const LOSES_ALPHA: &str = "Partial transparency: a GIF pixel is clear or opaque";
const TRAILER: u8 = b';';

/// What a pixel becomes. `background` is opaque.
fn flattened(pixel: Rgba, background: Rgba) -> Rgba {
    if pixel.a < 128 { Rgba::TRANSPARENT } else { pixel.over(background) }
}

fn is_partly_clear(picture: &Picture) -> bool {
    picture.pixels().iter().any(|pixel| !matches!(pixel.a, 0 | 255))
}

/// What `picture` would lose as a GIF, in words.
pub fn losses(picture: &Picture) -> Vec<&'static str> {
    let pixels = picture.pixels().iter().map(|&pixel| flattened(pixel, Rgba::WHITE));
    let colours = ColourTable::holding(&[], 1, pixels).is_none().then_some(LOSES_COLOURS);
    colours.into_iter().chain(is_partly_clear(picture).then_some(LOSES_ALPHA)).collect()
}

/// A GIF that is being written.
pub struct GifWriter {
    plays: Option<u32>,
    /// The extensions that come before the first frame.
    notes: Vec<u8>,
    /// The first frame's colours, once they are written.
    global: Option<Vec<u8>>,
    /// It is held back, because whether it must be cleared away depends on the next.
    last: Option<(Frame<'static>, Picture)>,
}

impl GifWriter {
    pub fn new(page: &PreparedPage<'_>, plays: Option<u32>) -> Self {
        let mut notes = Vec::new();
        for text in &page.notes.texts {
            notes.extend([b'!', 0xfe]);
            for block in text.as_comment().chunks(255) {
                notes.extend([&[block.len() as u8], block].concat());
            }
            notes.push(0);
        }
        if let Some(packet) = &page.notes.xmp {
            notes.extend([b"!\xff\x0bXMP DataXMP", packet.as_bytes()].concat());
            // It is not cut into blocks. This ramp after it leads any reader to the end.
            notes.extend([1].into_iter().chain((0..=255).rev()).chain([0]));
        }
        Self { plays, notes, global: None, last: None }
    }

    /// Returns what the frame loses.
    pub fn add(
        &mut self,
        out: &mut impl Write,
        page: &PreparedPage<'_>,
        delay: Option<Delay>,
    ) -> Result<Vec<&'static str>, Cause> {
        let mut flat = page.picture.try_clone()?;
        flat.pixels_mut().iter_mut().for_each(|pixel| *pixel = flattened(*pixel, page.background));
        let start = own_palette(page);
        let mut changes = None;
        if let Some((mut frame, mut before)) = self.last.take() {
            if before.size() != flat.size() {
                return Err(Cause::UnevenFrames);
            }
            let uncovers =
                before.pixels().iter().zip(flat.pixels()).any(|(old, new)| old.a > 0 && new.a == 0);
            frame.dispose = if uncovers { DisposalMethod::Background } else { DisposalMethod::Keep };
            self.write(out, frame)?;
            // Leaving unchanged pixels clear makes the file smaller, and frees the colours of earlier frames.
            let fits_without_clear = || {
                start.iter().all(|colour| colour.a > 0)
                    && flat.pixels().iter().all(|pixel| start.contains(pixel))
            };
            if !uncovers && !fits_without_clear() {
                before.combine(&flat, crate::raster::Point::ZERO, |old, new| {
                    if old == new { Rgba::TRANSPARENT } else { new }
                });
                changes = Some(before);
            }
        }
        let exact = changes.iter().chain([&flat]).find_map(|pixels| {
            Some((pixels, ColourTable::holding(&start, 1, pixels.pixels().iter().copied())?))
        });
        let losses =
            [exact.is_none().then_some(LOSES_COLOURS), is_partly_clear(page.picture).then_some(LOSES_ALPHA)];

        let mut indices = zeroed_bytes(flat.size().area())?;
        let colours = match exact {
            Some((pixels, palette)) => {
                for (y, row) in (0..).zip(indices.chunks_mut(flat.width())) {
                    palette.index_row(pixels.row(y), page.indices_before(y), row);
                }
                palette.colours
            }
            None => approximate(changes.as_ref().unwrap_or(&flat), &mut indices, page)?,
        };
        let frame = Frame {
            width: flat.size().width as u16,
            height: flat.size().height as u16,
            delay: delay.map_or(0, |delay| delay.in_parts(100).min(u16::MAX.into()) as u16),
            // On the last frame, so that the first starts on a clear screen when it comes round again.
            dispose: if self.plays.is_some() { DisposalMethod::Background } else { DisposalMethod::Keep },
            transparent: colours.iter().position(|colour| colour.a == 0).map(|index| index as u8),
            palette: Some(rgb_bytes(&page.in_file_colours(&colours))),
            buffer: indices.into(),
            ..Default::default()
        };
        self.last = Some((frame, flat));
        Ok(losses.into_iter().flatten().collect())
    }

    /// The encoder owns its output, so each frame is a file of its own from which the frame is taken.
    fn write(&mut self, out: &mut impl Write, mut frame: Frame<'_>) -> Result<(), Cause> {
        check_memory(frame.buffer.len() as u64 * 3)?;
        let first = self.global.is_none();
        let global = self.global.get_or_insert_with(|| frame.palette.clone().unwrap_or_default());
        frame.palette.take_if(|palette| palette == global);
        let mut encoder = Encoder::new(Vec::new(), frame.width, frame.height, global)?;
        match self.plays {
            Some(0) => encoder.set_repeat(Repeat::Infinite)?,
            Some(plays) => encoder.set_repeat(Repeat::Finite((plays - 1).min(0xffff) as u16))?,
            None => {}
        }
        encoder.get_mut().append(&mut self.notes);
        if !first {
            encoder.get_mut().clear();
        }
        encoder.write_frame(&frame)?;
        Ok(out.write_all(encoder.get_ref())?)
    }

    pub fn finish(mut self, out: &mut impl Write) -> Result<(), Cause> {
        let (frame, _) = self.last.take().ok_or(Cause::Empty)?;
        self.write(out, frame)?;
        Ok(out.write_all(&[TRAILER])?)
    }
}

/// The picture's own palette, if it has one, with at most one entry clear and the others opaque.
fn own_palette(page: &PreparedPage<'_>) -> Vec<Rgba> {
    let Storage::Palette { colours, .. } = &page.metadata.contents.storage else { return Vec::new() };
    let mut colours: Vec<_> = colours.iter().copied().map(Rgba::from_array).collect();
    let clear = colours.iter().position(|colour| colour.a == 0);
    for (_, colour) in colours.iter_mut().enumerate().filter(|(index, _)| Some(*index) != clear) {
        *colour = if colour.a < 128 { colour.with_alpha(255) } else { colour.over(page.background) };
    }
    colours
}

/// Learns colours near the picture's, writes each pixel's nearest, and returns them.
fn approximate(picture: &Picture, indices: &mut [u8], page: &PreparedPage<'_>) -> Result<Vec<Rgba>, Cause> {
    const SAMPLES: usize = 200_000;
    const CLEAR: u8 = 255;
    let visible = || picture.pixels().iter().copied().filter(|pixel| pixel.a > 0);
    let step = (visible().count() / SAMPLES) | 1;
    // A small picture is gone through several times, for the network to settle.
    let sample: Vec<u8> = visible().step_by(step).cycle().take(SAMPLES).flat_map(Rgba::to_array).collect();
    let network = NeuQuant::new(1, CLEAR.into(), &sample);
    for (y, row) in (0..).zip(indices.chunks_mut(picture.width())) {
        for (index, pixel) in row.iter_mut().zip(picture.row(y)) {
            *index = if pixel.a == 0 { CLEAR } else { network.index_of(&pixel.to_array()) as u8 };
        }
        page.progress.advance(1)?;
    }
    let found = network.color_map_rgb();
    let found = found.as_chunks().0.iter().map(|&[r, g, b]| Rgba::new(r, g, b, 255));
    Ok(found.chain((!picture.is_opaque()).then_some(Rgba::TRANSPARENT)).collect())
}
