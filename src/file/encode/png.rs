use std::io::Write;

use png::{ColorType, DeflateCompression, Encoder, Filter, Info, PixelDimensions, Unit};
use rayon::prelude::*;

use super::Export;
use crate::file::Cause;

/// How rows are filtered and compressed.
#[derive(Clone, Copy)]
pub struct Effort(Filter, DeflateCompression);

impl Effort {
    /// Finds no repeats, which photos hardly have, and is many times faster for it.
    pub const QUICK: Self = Self(Filter::Adaptive, DeflateCompression::FdeflateUltraFast);
    /// For gradients and enlargements.
    const FILTERED: Self = Self(Filter::Adaptive, DeflateCompression::Level(3));
    /// For drawings, text and few colours, whose repeats a filter would hide.
    const UNFILTERED: Self = Self(Filter::NoFilter, DeflateCompression::Level(6));

    /// Tries each on a sample of the rows. A slower one must save a fifth to be chosen.
    pub fn suiting(export: &Export<'_>) -> Result<Self, Cause> {
        const SAMPLE_BYTES: usize = 1 << 20;
        const PLACES: usize = 8;
        let (row, height) = (export.row_length(), export.size().height as usize);
        let small = row * height <= SAMPLE_BYTES;
        let (places, rows) =
            if small { (1, height) } else { (PLACES.min(height), (SAMPLE_BYTES / PLACES / row).max(4)) };
        let rows = rows.min(height / places);
        let mut sample = vec![0; places * rows * row];
        for (place, out) in sample.chunks_mut(rows * row).enumerate() {
            export.fill((place * height / places + (height / places - rows) / 2) as u32, out);
        }
        let trials =
            [(Self::QUICK, if small { 1.0 } else { 0.8 }), (Self::FILTERED, 1.0), (Self::UNFILTERED, 1.0)];
        let costs = trials.into_par_iter().map(|(effort, share)| {
            let mut file = Vec::new();
            effort
                .encoder(&mut file, export, (places * rows) as u32)?
                .write_header()?
                .write_image_data(&sample)?;
            Ok((effort, file.len() as f64 * share))
        });
        let costs: Vec<_> = costs.collect::<Result<_, Cause>>()?;
        Ok(costs.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Self::QUICK, |(effort, _)| effort))
    }

    fn encoder<'a, W: Write>(
        self,
        out: W,
        export: &Export<'a>,
        height: u32,
    ) -> Result<Encoder<'a, W>, Cause> {
        let mut info = Info::with_size(export.size().width, height);
        info.color_type = if export.alpha { ColorType::Rgba } else { ColorType::Rgb };
        info.icc_profile = export.metadata.profile.as_deref().map(Into::into);
        info.pixel_dims = export.metadata.dots_per_metre().map(|[xppu, yppu]| PixelDimensions {
            xppu,
            yppu,
            unit: Unit::Meter,
        });
        let mut encoder = Encoder::with_info(out, info)?;
        encoder.set_filter(self.0);
        encoder.set_deflate_compression(self.1);
        Ok(encoder)
    }
}

/// `note` is a keyword and a text to store before the pixels.
pub fn encode(
    out: &mut impl Write,
    export: &Export<'_>,
    effort: Effort,
    note: Option<(&str, String)>,
) -> Result<(), Cause> {
    let mut out = Latched { out, error: None };
    let mut encoder = effort.encoder(&mut out, export, export.size().height)?;
    if let Some((keyword, text)) = note {
        encoder.add_itxt_chunk(keyword.into(), text)?;
    }
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(1 << 18)?;
    for rows in export.bands(8) {
        stream.write_all(&export.take(rows)?)?;
    }
    stream.finish()?;
    writer.finish()?;
    out.error.map_or(Ok(()), |error| Err(error.into()))
}

/// Keeps the first error for later, because the stream writer does part of its writing where it
/// can only drop one or panic on it.
struct Latched<W> {
    out: W,
    error: Option<std::io::Error>,
}

impl<W: Write> Write for Latched<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.error.is_none() {
            self.error = self.out.write_all(bytes).err();
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
