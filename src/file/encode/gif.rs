//! GIF: at most 256 colours a frame, each wholly clear or wholly opaque.

use std::io::Write;

use color_quant::NeuQuant;
use gif::{DisposalMethod, Encoder, Frame, Repeat};

use super::layout::{ColourTable, rgb_bytes};
use super::{PreparedPage, SaveOptions, changes};
use crate::file::metadata::Storage;
use crate::file::{Cause, Delay, Format, Metadata};
use crate::raster::{Picture, Progress, Rect, Rgba, check_memory, zeroed_bytes};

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

/// A frame that is held back, because its area and what becomes of that depend on the next.
struct HeldFrame {
    /// The canvas as the frame finds it, or `None` for the first.
    beneath: Option<Picture>,
    /// The canvas as it leaves it.
    shown: Picture,
    area: Rect,
    /// The colours that its palette begins with.
    own_palette: Vec<Rgba>,
    metadata: Metadata,
    delay: Option<Delay>,
}

impl HeldFrame {
    /// Chooses what becomes of the frame so that the least must be drawn for `next`, and returns that with
    /// the canvas which it leaves. Nothing drawn can make a pixel clear, so for that the area is wiped.
    fn dispose_before(&mut self, next: &Picture) -> Result<(DisposalMethod, Picture), Cause> {
        let uncovered = |canvas| changes::area_where(canvas, next, |old, new| old.a > 0 && new.a == 0);
        let wiped_area = self.area.union(uncovered(&self.shown));
        let mut wiped = self.shown.try_clone()?;
        wiped_area.rows().for_each(|y| wiped.span_mut(y, wiped_area).fill(Rgba::TRANSPARENT));
        let mut choices = vec![(DisposalMethod::Keep, &self.shown), (DisposalMethod::Background, &wiped)];
        choices.extend(self.beneath.as_ref().map(|beneath| (DisposalMethod::Previous, beneath)));
        let possible = choices.into_iter().filter(|(_, canvas)| uncovered(canvas).is_empty());
        let best = possible.min_by_key(|(_, canvas)| changes::count_changed(canvas, next));
        let (disposal, canvas) = best.unwrap_or((DisposalMethod::Background, &wiped));
        let canvas = canvas.try_clone()?;
        if disposal == DisposalMethod::Background {
            self.area = wiped_area;
        }
        Ok((disposal, canvas))
    }

    /// The frame as indices into a palette, and whether that has all of its colours.
    fn indexed(&self, progress: &Progress) -> Result<(Frame<'static>, bool), Cause> {
        let pixels = self.shown.cropped(self.area, Rgba::TRANSPARENT)?;
        let table_for =
            |pixels: &Picture| ColourTable::holding(&self.own_palette, 1, pixels.pixels().iter().copied());
        // Leaving unchanged pixels clear makes the file smaller, and frees the colours of earlier frames.
        // But a palette that holds the frame as it is gains no clear entry for that.
        let is_enough =
            |table: ColourTable| table.colours == self.own_palette && table.colours.iter().all(|it| it.a > 0);
        let overlay = match &self.beneath {
            Some(beneath) if !table_for(&pixels).is_some_and(is_enough) => {
                changes::overlay(beneath, &self.shown, self.area, 1)?
            }
            _ => None,
        };
        let exact = overlay.iter().chain([&pixels]).find_map(|pixels| Some((pixels, table_for(pixels)?)));
        let is_exact = exact.is_some();

        let options = SaveOptions { strip: true, ..SaveOptions::default() };
        let page = PreparedPage::new(&self.shown, &self.metadata, Format::Gif, &options, progress);
        let mut indices = zeroed_bytes(pixels.size().area())?;
        let colours = match exact {
            Some((pixels, table)) => {
                for (y, row) in (0..).zip(indices.chunks_mut(pixels.width())) {
                    let before =
                        page.indices_before(self.area.top + y).map(|row| &row[self.area.left as usize..]);
                    table.index_row(pixels.row(y), before, row);
                }
                table.colours
            }
            None => approximate(overlay.as_ref().unwrap_or(&pixels), &mut indices, progress)?,
        };
        let frame = Frame {
            left: self.area.left as u16,
            top: self.area.top as u16,
            width: self.area.width() as u16,
            height: self.area.height() as u16,
            delay: self.delay.map_or(0, |delay| delay.in_parts(100).min(u16::MAX.into()) as u16),
            transparent: colours.iter().position(|colour| colour.a == 0).map(|index| index as u8),
            palette: Some(rgb_bytes(&page.in_file_colours(&colours))),
            buffer: indices.into(),
            ..Default::default()
        };
        Ok((frame, is_exact))
    }
}

/// A GIF that is being written.
pub struct GifWriter {
    plays: Option<u32>,
    /// The extensions that come before the first frame.
    notes: Vec<u8>,
    /// The first frame's colours, once they are written.
    global: Option<Vec<u8>>,
    /// Whether the first frame has clear pixels, through which the last must not show.
    begins_clear: bool,
    held: Option<HeldFrame>,
    losses: Vec<&'static str>,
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
        Self { plays, notes, global: None, begins_clear: false, held: None, losses: Vec::new() }
    }

    pub fn add(
        &mut self,
        out: &mut impl Write,
        page: &PreparedPage<'_>,
        delay: Option<Delay>,
    ) -> Result<(), Cause> {
        let mut shown = page.picture.try_clone()?;
        shown.pixels_mut().iter_mut().for_each(|pixel| *pixel = flattened(*pixel, page.background));
        self.losses.extend(is_partly_clear(page.picture).then_some(LOSES_ALPHA));
        let (area, beneath) = match self.held.take() {
            Some(mut last) => {
                let (disposal, beneath) = last.dispose_before(&shown)?;
                self.write(out, &last, disposal, page.progress)?;
                (changes::changed_area(&beneath, &shown), Some(beneath))
            }
            None => {
                self.begins_clear = !shown.is_opaque();
                (shown.rect(), None)
            }
        };
        let metadata = page.metadata.clone();
        self.held = Some(HeldFrame { beneath, shown, area, own_palette: own_palette(page), metadata, delay });
        Ok(())
    }

    /// The encoder owns its output, so each frame is a file of its own from which the frame is taken.
    fn write(
        &mut self,
        out: &mut impl Write,
        held: &HeldFrame,
        dispose: DisposalMethod,
        progress: &Progress,
    ) -> Result<(), Cause> {
        let (frame, is_exact) = held.indexed(progress)?;
        let mut frame = Frame { dispose, ..frame };
        self.losses.extend((!is_exact).then_some(LOSES_COLOURS));
        check_memory(frame.buffer.len() as u64 * 3)?;
        let first = self.global.is_none();
        let global = self.global.get_or_insert_with(|| frame.palette.clone().unwrap_or_default());
        frame.palette.take_if(|palette| palette == global);
        let canvas = held.shown.size();
        let mut encoder = Encoder::new(Vec::new(), canvas.width as u16, canvas.height as u16, global)?;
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

    /// Writes the last frame, and returns what any of them lost.
    pub fn finish(mut self, out: &mut impl Write, progress: &Progress) -> Result<Vec<&'static str>, Cause> {
        let mut last = self.held.take().ok_or(Cause::Empty)?;
        let mut disposal = DisposalMethod::Keep;
        if self.plays.is_some() && self.begins_clear {
            // So that the first frame starts on a clear canvas when it comes round again.
            last.area = last.area.union(last.shown.content(Rgba::TRANSPARENT));
            disposal = DisposalMethod::Background;
        }
        self.write(out, &last, disposal, progress)?;
        out.write_all(&[TRAILER])?;
        Ok(self.losses)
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
fn approximate(picture: &Picture, indices: &mut [u8], progress: &Progress) -> Result<Vec<Rgba>, Cause> {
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
        progress.advance(1)?;
    }
    let found = network.color_map_rgb();
    let found = found.as_chunks().0.iter().map(|&[r, g, b]| Rgba::new(r, g, b, 255));
    Ok(found.chain((!picture.is_opaque()).then_some(Rgba::TRANSPARENT)).collect())
}
