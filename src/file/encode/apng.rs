//! Animated PNG, in which each frame after the first holds only what changed.
//!
//! All frames share one pixel layout, and a later frame may need more than the first did. So each is
//! kept in memory as a small PNG of its own, which can be coded again, and the file is joined at the end.

use std::io::Write;

use super::layout::PixelLayout;
use super::png::{self, big_endian, chunk};
use super::{PreparedPage, changes};
use crate::file::png_chunks::pixel_data;
use crate::file::{Cause, Delay, open_bytes};
use crate::raster::{Picture, Rect, Rgba};

/// What becomes of a frame's area once it has been shown, as APNG numbers it.
#[derive(Clone, Copy)]
enum AfterShowing {
    Keep = 0,
    Restore = 2,
}

/// How a frame meets what is on the canvas, as APNG numbers it.
#[derive(Clone, Copy)]
enum Blend {
    Replace = 0,
    Over = 1,
}

/// A frame that has been coded.
struct CodedFrame {
    png: Vec<u8>,
    area: Rect,
    /// `None` for a first picture that only stands in for the animation.
    delay: Option<Delay>,
    after_showing: AfterShowing,
    blend: Blend,
}

/// An animated PNG that is being written.
pub struct ApngWriter {
    /// The chunks before the pixels.
    head: Vec<u8>,
    layout: PixelLayout,
    plays: u32,
    frames: Vec<CodedFrame>,
    /// The canvas with the last frame on it.
    shown: Option<Picture>,
    /// The canvas as that frame found it.
    beneath: Option<Picture>,
    /// The bytes that overlays would have saved, had the layout a clear colour.
    bytes_alpha_would_save: usize,
}

impl ApngWriter {
    pub fn new(first: &PreparedPage<'_>, plays: u32) -> Result<Self, Cause> {
        let head = png::head(first)?;
        let layout = first.layout.clone();
        Ok(Self {
            head,
            layout,
            plays,
            frames: Vec::new(),
            shown: None,
            beneath: None,
            bytes_alpha_would_save: 0,
        })
    }

    pub fn add(&mut self, page: &mut PreparedPage<'_>, delay: Option<Delay>) -> Result<(), Cause> {
        let picture = page.picture;
        let base = self.take_base(picture);
        let area = base.as_ref().map_or(picture.rect(), |base| changes::changed_area(base, picture));
        let pixels = picture.cropped(area, Rgba::TRANSPARENT)?;
        let layout = match self.layout.for_another(&pixels) {
            Some(layout) => layout,
            None => self.widen(page, PixelLayout::Colour { alpha: true })?,
        };
        let png = code(page, &pixels, area, layout)?;
        let mut frame =
            CodedFrame { png, area, delay, after_showing: AfterShowing::Keep, blend: Blend::Replace };

        let mut wider = None;
        if let Some(base) = &base
            && let Some(overlay) = changes::overlay(base, picture, area, 1)?.filter(changes::is_sparse)
        {
            if let Some(layout) = self.layout.for_another(&overlay) {
                frame.prefer_overlay(code(page, &overlay, area, layout)?);
            } else if let Some(layout) = self.layout.with_alpha() {
                let png = code(page, &overlay, area, layout.clone())?;
                self.bytes_alpha_would_save += frame.png.len().saturating_sub(png.len());
                // An alpha sample adds about a sixth to the frames so far.
                if 4 * self.bytes_alpha_would_save > self.frames.iter().map(|frame| frame.png.len()).sum() {
                    frame.prefer_overlay(png);
                    wider = Some(layout);
                }
            }
        }
        self.frames.push(frame);
        if let Some(layout) = wider {
            self.widen(page, layout)?;
        }
        self.beneath = base;
        self.shown = delay.map(|_| picture.try_clone()).transpose()?;
        Ok(())
    }

    /// The canvas that `next` is to be drawn on: with the last frame left on it, or with that taken back
    /// if it then differs less.
    fn take_base(&mut self, next: &Picture) -> Option<Picture> {
        let shown = self.shown.take()?;
        match (self.beneath.take(), self.frames.last_mut()) {
            (Some(beneath), Some(last))
                if changes::count_changed(&beneath, next) < changes::count_changed(&shown, next) =>
            {
                last.after_showing = AfterShowing::Restore;
                Some(beneath)
            }
            _ => Some(shown),
        }
    }

    /// Codes the frames so far again in a layout that holds more, and returns that.
    fn widen(&mut self, page: &mut PreparedPage<'_>, layout: PixelLayout) -> Result<PixelLayout, Cause> {
        for frame in &mut self.frames {
            // Our own PNG fails to open only for want of memory.
            let pixels =
                open_bytes(&frame.png).map_err(|error| Cause::Io(std::io::Error::other(error)))?.picture;
            frame.png = code(page, &pixels, frame.area, layout.clone())?;
        }
        page.layout = layout.clone();
        self.head = png::head(page)?;
        self.layout = layout.clone();
        Ok(layout)
    }

    pub fn finish(self, out: &mut impl Write) -> Result<(), Cause> {
        let count = self.frames.iter().filter(|frame| frame.delay.is_some()).count() as u32;
        out.write_all(&self.head)?;
        if count > 0 {
            out.write_all(&chunk(b"acTL", &[&big_endian(&[count, self.plays])]))?;
        }
        // The chunks of the animation are numbered, all in one sequence.
        let mut sequence = (0..).map(u32::to_be_bytes);
        let mut numbered =
            |name: &[u8], body: &[u8]| chunk(name, &[&sequence.next().unwrap_or_default(), body]);
        for (index, frame) in self.frames.iter().enumerate() {
            if let Some(delay) = frame.delay {
                out.write_all(&numbered(b"fcTL", &frame.control(delay)))?;
            }
            for body in pixel_data(&frame.png) {
                out.write_all(&if index == 0 { chunk(b"IDAT", &[body]) } else { numbered(b"fdAT", body) })?;
            }
        }
        Ok(out.write_all(&chunk(b"IEND", &[]))?)
    }
}

impl CodedFrame {
    /// Takes the coding of its overlay instead, if that is shorter.
    fn prefer_overlay(&mut self, png: Vec<u8>) {
        if png.len() < self.png.len() {
            self.png = png;
            self.blend = Blend::Over;
        }
    }

    /// The body of the chunk that says where, how and for how long it shows.
    fn control(&self, mut delay: Delay) -> Vec<u8> {
        if delay.0.max(delay.1) > u16::MAX.into() {
            delay = Delay(delay.in_parts(10).min(u16::MAX.into()) as u32, 10);
        }
        let (size, origin) = (self.area.size(), self.area.origin());
        let place = [size.width, size.height, origin.x as u32, origin.y as u32, delay.0 << 16 | delay.1];
        [big_endian(&place), vec![self.after_showing as u8, self.blend as u8]].concat()
    }
}

/// The `pixels` that lie in `area` of the page, as a PNG.
fn code(
    page: &PreparedPage<'_>,
    pixels: &Picture,
    area: Rect,
    layout: PixelLayout,
) -> Result<Vec<u8>, Cause> {
    let mut file = Vec::new();
    png::encode_bare(&mut file, &page.part(pixels, area.origin(), layout))?;
    Ok(file)
}
