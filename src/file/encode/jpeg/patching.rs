//! Saving an edited JPEG so that every block which was not touched keeps its coefficients.
//!
//! No record of the edits is trusted. The original is decoded again, the turn or flip under which it looks
//! most like the picture is found, and then each block's pixels are compared. A block is kept only if
//! it covers the same pixels as before and all are the same, so nothing that was painted over or cropped
//! away is left in it. The others are coded anew, with the original's tables and sampling.

use std::borrow::Cow;

use libjpeg_turbo_rs::encode::{color::rgba_to_ycbcr_row, fdct::fdct_islow, quant::quantize_block};
use libjpeg_turbo_rs::{ComponentCoefficients, JpegCoefficients};
use rayon::prelude::*;

use crate::file::Cause;
use crate::file::decode::jpeg::{Coefficients, samples};
use crate::file::encode::PreparedPage;
use crate::file::encode::layout::PixelLayout;
use crate::file::metadata::Orientation;
use crate::raster::{Picture, Point, Position, Rect, Size};

/// The page as blocks on the grid of `file`, and the orientation that shows them upright. `None` if no
/// part of that file is left in the page, or its blocks cannot be used.
pub fn patch(page: &PreparedPage<'_>, file: &[u8]) -> Result<Option<(Coefficients, Orientation)>, Cause> {
    page.progress.begin(0);
    let old = samples(file, None)?.picture;
    let mut shown = Cow::Borrowed(page.picture);
    if !page.opaque {
        shown = Cow::Owned(page.picture.try_clone()?);
        shown.to_mut().pixels_mut().iter_mut().for_each(|pixel| *pixel = pixel.over(page.background));
    }
    let Some(mut coefficients) = Coefficients::read(file) else { return Ok(None) };
    let Some(orientation) = find_orientation(&old, &shown, &coefficients) else { return Ok(None) };
    if orientation != Orientation::UPRIGHT {
        shown = Cow::Owned(orientation.inverse().recipe().apply(&shown, page.background)?);
    }
    if coefficients.0.components.len() == 1 && !matches!(page.layout, PixelLayout::Grey { .. }) {
        add_chroma(&mut coefficients.0);
    }

    let pictures = BeforeAndAfter { old: &old, new: &shown, is_rgb: coefficients.is_rgb() };
    let unit = coefficients.unit();
    let mut patched = coefficients.0;
    for (index, channel) in patched.components.iter_mut().enumerate() {
        page.progress.advance(0)?;
        let Some(table) = patched.quant_tables.get(usize::from(channel.quant_table_index)) else {
            return Ok(None);
        };
        let Some(new) = pictures.patch_channel(channel, index, table, unit) else { return Ok(None) };
        *channel = new;
    }
    patched.width = shown.size().width as u16;
    patched.height = shown.size().height as u16;
    Ok(Some((Coefficients(patched), orientation)))
}

/// The orientation under which most of a sample of `old`'s blocks are found in `shown`, if any are. Flat
/// parts look alike under all, so the sample is of the others. Of two that are as good, one is preferred
/// that keeps the size, and then one that needs no help from EXIF.
fn find_orientation(old: &Picture, shown: &Picture, coefficients: &Coefficients) -> Option<Orientation> {
    const SAMPLES: usize = 4096;
    let blocks = || old.rect().cells(8).points().map(|cell| Rect::cell(cell, 8).intersect(old.rect()));
    let has_detail = |block: &Rect| {
        let around = block.grown(1).intersect(old.rect());
        around.points().any(|at| old.get(at) != old.get(block.origin()))
    };
    let mut telling: Vec<Rect> = blocks().filter(has_detail).collect();
    if telling.is_empty() {
        telling.extend(blocks());
    }
    let score = |orientation: Orientation| {
        let stored = orientation.size_after(shown.size());
        let is_same =
            |at: Point| shown.get(orientation.locate(Position::middle_of(at), stored).pixel()) == old.get(at);
        let sample = telling.iter().step_by(telling.len().div_ceil(SAMPLES));
        (
            sample.filter(|block| block.points().all(is_same)).count(),
            stored == old.size(),
            coefficients.fit(orientation),
        )
    };
    // Of equal scores the last wins, which is then the upright one.
    let scored = Orientation::ALL.into_iter().rev().map(|orientation| (orientation, score(orientation)));
    let (best, (found, ..)) = scored.max_by_key(|&(_, score)| score)?;
    (found > 0).then_some(best)
}

/// Makes a grey file one of YCbCr that shows the same.
fn add_chroma(coefficients: &mut JpegCoefficients) {
    let luma = &mut coefficients.components[0];
    luma.component_id = 1;
    let neutral = |component_id| ComponentCoefficients {
        blocks: vec![[0; 64]; luma.blocks.len()],
        component_id,
        ..*luma
    };
    let chroma = [2, 3].map(neutral);
    coefficients.components.extend(chroma);
    coefficients.saw_jfif_marker = true;
}

/// The original's pixels and the edited ones, both opaque and on the file's own grid.
struct BeforeAndAfter<'a> {
    old: &'a Picture,
    new: &'a Picture,
    /// Whether the file's channels are red, green and blue, and not YCbCr.
    is_rgb: bool,
}

impl BeforeAndAfter<'_> {
    /// The channel with the number `index` for the edited picture. `None` unless each of its samples stands
    /// for a whole number of pixels.
    fn patch_channel(
        &self,
        old: &ComponentCoefficients,
        index: usize,
        table: &[u16; 64],
        unit: Size,
    ) -> Option<ComponentCoefficients> {
        let (across, down) = (u32::from(old.h_sampling), u32::from(old.v_sampling));
        if !unit.width.is_multiple_of(8 * across) || !unit.height.is_multiple_of(8 * down) {
            return None;
        }
        let covered = Size::new(unit.width / across, unit.height / down);
        let blocks_x = (self.new.size().width.div_ceil(unit.width) * across) as usize;
        let blocks_y = (self.new.size().height.div_ceil(unit.height) * down) as usize;
        // The transform's result is eight times too large.
        let divisors = table.map(|divisor| divisor.max(1).saturating_mul(8));
        let mut blocks = vec![[0; 64]; blocks_x * blocks_y];
        blocks.par_chunks_mut(blocks_x).enumerate().for_each(|(y, row)| {
            for (x, block) in row.iter_mut().enumerate() {
                let corner = Point::new(x as i32 * covered.width as i32, y as i32 * covered.height as i32);
                let area = Rect::at(corner, covered);
                if self.is_untouched(area) {
                    *block = old.blocks[y * old.blocks_x + x];
                } else {
                    let mut frequencies = [0; 64];
                    fdct_islow(&self.samples(area, index), &mut frequencies);
                    quantize_block(&frequencies, &divisors, block);
                }
            }
        });
        Some(ComponentCoefficients { blocks, blocks_x, blocks_y, ..*old })
    }

    /// Whether `area` holds the same part of both pictures, with the same pixels.
    fn is_untouched(&self, area: Rect) -> bool {
        let inside = area.intersect(self.new.rect());
        !inside.is_empty()
            && inside == area.intersect(self.old.rect())
            && inside.rows().all(|y| self.old.span(y, inside) == self.new.span(y, inside))
    }

    /// One channel of the edited pixels in `area`, averaged down to 8×8 and centred on zero. Past the
    /// picture's edge its last pixels are repeated.
    fn samples(&self, area: Rect, channel: usize) -> [i16; 64] {
        let bounds = self.new.rect();
        let (across, down) = (area.width() / 8, area.height() / 8);
        let mut sums = [0; 64];
        for (row, y) in area.rows().enumerate() {
            let pixels = self.new.row(y.min(bounds.bottom - 1));
            for (column, x) in area.columns().enumerate() {
                let mut levels = pixels[x.min(bounds.right - 1) as usize].to_array();
                if !self.is_rgb {
                    let (mut luma, mut blue, mut red) = ([0], [0], [0]);
                    rgba_to_ycbcr_row(&levels, &mut luma, &mut blue, &mut red, 1);
                    levels = [luma[0], blue[0], red[0], 0];
                }
                sums[row / down * 8 + column / across] += usize::from(levels[channel]);
            }
        }
        sums.map(|sum| ((sum + across * down / 2) / (across * down)) as i16 - 128)
    }
}
