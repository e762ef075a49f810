//! Turning and flipping a JPEG with no loss, as jpegtran does.
//!
//! The DCT of a transposed block is the block's DCT transposed, and that of a mirrored block has the signs
//! of its odd frequencies changed. So each block moves to its new place, and no value is rounded again.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use libjpeg_turbo_rs::transform::spatial::zigzag_map;
use libjpeg_turbo_rs::{ComponentCoefficients, JpegCoefficients, TransformOp, write_coefficients};

use super::stream::CodedStream;
use crate::file::Cause;
use crate::file::decode::jpeg::Coefficients;
use crate::file::metadata::{JpegCoding, Orientation};
use crate::raster::Progress;

/// Codes the blocks so that they show as `orientation` would show them. They are moved if they fit, and
/// what is left for the file's EXIF to say is returned.
pub fn code_turned(
    source: &Coefficients,
    orientation: Orientation,
    own: &JpegCoding,
    progress: &Progress,
) -> Result<(CodedStream, Orientation), Cause> {
    let (moved_by, stated) = if source.fit(orientation) {
        (orientation, Orientation::UPRIGHT)
    } else {
        (Orientation::UPRIGHT, orientation)
    };
    let size = moved_by.size_after(source.size());
    progress.begin(size.height.into());
    if source.0.effective_precision() == 8 {
        let past_range = AtomicBool::new(false);
        let stream = CodedStream::in_bands(size, moved_by.size_after(source.unit()), |rows| {
            progress.advance(rows.len() as u64)?;
            let band = moved_rows(source, moved_by, rows);
            past_range.fetch_or(!has_standard_range(&band), Relaxed);
            write_coefficients(&band).map_err(|_| Cause::Damaged)
        })?;
        if !past_range.into_inner() && !stream.has_swollen(size, own) {
            return Ok((stream, stated));
        }
    }
    Ok((CodedStream::compact(&moved_rows(source, moved_by, 0..size.height), own.entropy)?, stated))
}

/// Whether the standard Huffman tables have a code for every value. Only a faulty encoder goes past them.
fn has_standard_range(coefficients: &JpegCoefficients) -> bool {
    let fits = |block: &[i16; 64]| {
        let largest = block[1..].iter().fold(0, |all, value| all | value.unsigned_abs());
        largest < 1024 && (-1024..1024).contains(&block[0])
    };
    coefficients.components.iter().all(|channel| channel.blocks.iter().all(fits))
}

/// What an orientation does to the coefficients within a block, which are in zigzag order.
struct BlockTurn {
    /// Where each goes.
    places: [u8; 64],
    signs: [i16; 64],
}

impl BlockTurn {
    /// It is read off the crate's own map, which takes several times as long because it moves zeros too.
    fn new(orientation: Orientation) -> Self {
        let operation = TransformOp::from_exif_orientation(orientation.to_exif() as u8);
        let mut moved = [0; 64];
        zigzag_map(operation.unwrap_or(TransformOp::None))
            .apply(&std::array::from_fn(|at| at as i16 + 1), &mut moved);
        let mut turn = Self { places: [0; 64], signs: [1; 64] };
        for (place, number) in (0..).zip(moved) {
            let source = usize::from(number.unsigned_abs()) - 1;
            turn.places[source] = place;
            turn.signs[source] = number.signum();
        }
        turn
    }

    /// Moves `old` into `new`, which is all zeros. Most of `old` is too, and is passed over eight at a time.
    fn apply(&self, old: &[i16; 64], new: &mut [i16; 64]) {
        for (group, values) in old.as_chunks::<8>().0.iter().enumerate() {
            if *values != [0; 8] {
                for (at, value) in (8 * group..).zip(values) {
                    new[usize::from(self.places[at] % 64)] = value.wrapping_mul(self.signs[at]);
                }
            }
        }
    }
}

/// Some rows of the turned picture, from the top of a unit on, as a picture of their own.
fn moved_rows(source: &Coefficients, orientation: Orientation, rows: Range<u32>) -> JpegCoefficients {
    let swaps = orientation.swaps_sides();
    let [reverses_x, reverses_y] = orientation.reverses();
    let within_block = BlockTurn::new(orientation);
    let size = orientation.size_after(source.size());
    let unit = orientation.size_after(source.unit());

    let move_channel = |old: &ComponentCoefficients| {
        let (across, down) =
            if swaps { (old.v_sampling, old.h_sampling) } else { (old.h_sampling, old.v_sampling) };
        let blocks_x = size.width.div_ceil(unit.width) as usize * usize::from(across);
        let blocks_y = rows.len().div_ceil(unit.height as usize) * usize::from(down);
        let top = (rows.start / unit.height) as usize * usize::from(down);
        // A side that is reversed has whole units only.
        let old_columns = (source.size().width / source.unit().width) as usize * usize::from(old.h_sampling);
        let old_rows = (source.size().height / source.unit().height) as usize * usize::from(old.v_sampling);
        let mut blocks = vec![[0; 64]; blocks_x * blocks_y];
        // Column by column, because for a quarter turn those blocks lie side by side in the source.
        for x in 0..blocks_x {
            for (y, block) in (top..).zip(blocks[x..].iter_mut().step_by(blocks_x)) {
                let (old_x, old_y) = if swaps { (y, x) } else { (x, y) };
                let old_x = if reverses_x { old_columns - 1 - old_x } else { old_x };
                let old_y = if reverses_y { old_rows - 1 - old_y } else { old_y };
                // A file whose channels have scans of their own lacks the blocks that are only padding.
                if old_x < old.blocks_x && old_y < old.blocks_y {
                    within_block.apply(&old.blocks[old_y * old.blocks_x + old_x], block);
                }
            }
        }
        ComponentCoefficients { blocks, blocks_x, blocks_y, h_sampling: across, v_sampling: down, ..*old }
    };
    let move_table =
        |table: &[u16; 64]| if swaps { std::array::from_fn(|at| table[at % 8 * 8 + at / 8]) } else { *table };
    JpegCoefficients {
        width: size.width as u16,
        height: rows.len() as u16,
        components: source.0.components.iter().map(move_channel).collect(),
        quant_tables: source.0.quant_tables.iter().map(move_table).collect(),
        restart_interval: 0,
        ..source.0
    }
}
