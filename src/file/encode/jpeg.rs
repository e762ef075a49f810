//! JPEG on every core. A restart marker resets the coder, so bands of rows can be encoded as
//! pictures of their own and their scans joined with restart markers into one.

use std::io::Write;
use std::ops::Range;

use jpeg_encoder::{ChromaSubsamplingMethod, ColorType, Encoder, PixelDensity, PixelDensityUnit};
use rayon::prelude::*;

use super::{Export, Quality};
use crate::file::Cause;

/// A whole number of blocks with or without chroma subsampling, and few enough of them in the
/// widest picture for the 16-bit restart interval.
const BAND: u32 = 48;
const START_OF_FRAME: u8 = 0xc0;
const START_OF_SCAN: u8 = 0xda;
const FIRST_RESTART: u8 = 0xd0;
const END: [u8; 2] = [0xff, 0xd9];

pub fn encode(out: &mut impl Write, export: &Export<'_>, quality: Quality) -> Result<(), Cause> {
    let bands: Vec<_> = export.bands(BAND).collect();
    for batch in bands.chunks(8 * rayon::current_num_threads()) {
        let files: Vec<_> = batch.par_iter().map(|rows| encode_band(export, rows.clone(), quality)).collect();
        for (rows, file) in batch.iter().zip(files) {
            let mut file = file?;
            let scan = segment(&file, START_OF_SCAN).end;
            if let Some(restarts) = (rows.start / BAND).checked_sub(1) {
                out.write_all(&[0xff, FIRST_RESTART + (restarts % 8) as u8])?;
            } else {
                // The frame header's height follows its marker, its length and the precision.
                let height = segment(&file, START_OF_FRAME).start + 5;
                file[height..height + 2].copy_from_slice(&(export.size().height as u16).to_be_bytes());
                out.write_all(&file[..scan])?;
            }
            out.write_all(&file[scan..file.len() - END.len()])?;
        }
    }
    Ok(out.write_all(&END)?)
}

fn encode_band(export: &Export<'_>, rows: Range<u32>, quality: Quality) -> Result<Vec<u8>, Cause> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, quality.get());
    // Chroma is halved below quality 90.
    encoder.set_chroma_subsampling_method(ChromaSubsamplingMethod::Average);
    let block = if encoder.sampling_factor() == jpeg_encoder::SamplingFactor::F_1_1 { 8 } else { 16 };
    encoder.set_restart_interval((export.size().width.div_ceil(block) * (BAND / block)) as u16);
    if rows.start == 0 {
        if let Some(dpi) = export.metadata.dpi {
            let [x, y] = dpi.map(|dpi| dpi.round() as u16);
            encoder.set_density(PixelDensity { density: (x, y), unit: PixelDensityUnit::Inches });
        }
        if let Some(profile) = &export.metadata.profile {
            encoder.add_icc_profile(profile)?;
        }
    }
    let height = rows.len() as u16;
    encoder.encode(&export.take(rows)?, export.size().width as u16, height, ColorType::Rgb)?;
    Ok(file)
}

/// Where a header segment lies in a file that the encoder has just written.
fn segment(file: &[u8], marker: u8) -> Range<usize> {
    let mut start = 2;
    loop {
        let end = start + 2 + usize::from(u16::from_be_bytes([file[start + 2], file[start + 3]]));
        if file[start + 1] == marker {
            return start..end;
        }
        start = end;
    }
}
