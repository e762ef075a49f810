//! TIFF, a page at a time. The `tiff` crate writes no palette, no single bits and no EXIF.

use std::io::{Seek, Write};

use rayon::prelude::*;

use super::layout::PixelLayout;
use super::{PreparedPage, fill_in};
use crate::file::metadata::{exif, iptc};
use crate::file::tags::{BYTE, Directory, LONG, Order, SHORT, UNDEFINED, tag};
use crate::file::{Cause, Format};

const GROUP_4: u64 = 4;
const LZW: u64 = 5;
const HORIZONTAL_DIFFERENCES: u64 = 2;
const STRAIGHT_ALPHA: u64 = 2;

/// A TIFF that is being written.
#[derive(Default)]
pub struct TiffWriter {
    /// The first page's byte order, and where the pointer to the next page's directory lies.
    chain: Option<(Order, u64)>,
}

impl TiffWriter {
    pub fn add(&mut self, out: &mut (impl Write + Seek), page: &PreparedPage<'_>) -> Result<(), Cause> {
        let PreparedPage { layout, notes, .. } = page;
        let size = page.size();
        // A maker note can be read only in the byte order that it was written in.
        let own_order = notes.exif.as_ref().map(|(exif, _)| exif.directory.order);
        if self.chain.is_none() {
            out.write_all(&own_order.unwrap_or_default().header(0))?;
        }
        let (order, pointer) = *self.chain.get_or_insert((own_order.unwrap_or_default(), 4));
        let start = out.stream_position()?;
        let (mut directory, ahead) = match &notes.exif {
            Some((exif, _)) if own_order == Some(order) => exif.updated(size, page.metadata.dpi, start),
            _ => (Directory::new(order), Vec::new()),
        };
        out.write_all(&ahead)?;

        let is_fax = matches!(layout, PixelLayout::Grey { bits: 1, .. });
        let rows =
            if is_fax { size.height } else { ((1 << 18) / page.row_length() as u32).clamp(1, size.height) };
        let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
        for batch in page.bands(rows).collect::<Vec<_>>().chunks(8 * rayon::current_num_threads()) {
            let code = |rows: &std::ops::Range<u32>| {
                let samples = page.take_rows(rows.clone())?;
                if is_fax { Ok(group_4(&samples, page)) } else { lzw(samples, page) }
            };
            for strip in batch.par_iter().map(code).collect::<Vec<_>>() {
                let strip = strip?;
                offsets.push(out.stream_position()?);
                lengths.push(strip.len() as u64);
                out.write_all(&strip)?;
            }
        }

        let photometric = match layout {
            PixelLayout::Grey { .. } => u64::from(!is_fax),
            PixelLayout::Colour { .. } => 2,
            PixelLayout::Indexed(_) => 3,
        };
        directory.set(tag::COMPRESSION, SHORT, &[if is_fax { GROUP_4 } else { LZW }]);
        directory.set(tag::PHOTOMETRIC, SHORT, &[photometric]);
        directory.set(tag::SAMPLES, SHORT, &[layout.samples() as u64]);
        directory.set(tag::PLANAR, SHORT, &[1]);
        if is_predicted(layout) {
            directory.set(tag::PREDICTOR, SHORT, &[HORIZONTAL_DIFFERENCES]);
        }
        if layout.has_alpha() {
            directory.set(tag::EXTRA_SAMPLES, SHORT, &[STRAIGHT_ALPHA]);
        }
        directory.set(tag::WIDTH, LONG, &[size.width.into()]);
        directory.set(tag::HEIGHT, LONG, &[size.height.into()]);
        directory.set(tag::ROWS_PER_STRIP, LONG, &[rows.into()]);
        directory.set(tag::BITS, SHORT, &vec![layout.bits().into(); layout.samples()]);
        directory.set(tag::STRIP_OFFSETS, LONG, &offsets);
        directory.set(tag::STRIP_LENGTHS, LONG, &lengths);
        exif::set_resolution(&mut directory, page.metadata.dpi);
        if let PixelLayout::Indexed(_) = layout {
            let mut palette = page.palette();
            palette.resize(1 << layout.bits(), crate::raster::Rgba::BLACK);
            let map = (0..3).flat_map(|channel| {
                palette.iter().map(move |colour| u64::from(colour.to_array()[channel]) * 257)
            });
            directory.set(tag::COLOUR_MAP, SHORT, &map.collect::<Vec<_>>());
        }
        let blocks = [
            (tag::PROFILE, UNDEFINED, page.profile()),
            (tag::XMP, BYTE, notes.xmp.as_ref().map(String::as_bytes)),
            (tag::IPTC, UNDEFINED, notes.iptc.as_deref().and_then(iptc::records)),
            (tag::PHOTOSHOP, BYTE, notes.iptc.as_deref()),
        ];
        for (name, kind, bytes) in blocks {
            if let Some(bytes) = bytes {
                directory.set_bytes(name, kind, bytes.into());
            }
        }

        let place = out.stream_position()?;
        let start = place.next_multiple_of(2);
        let (bytes, next) = directory.encode(start);
        u32::try_from(start + bytes.len() as u64).map_err(|_| Cause::TooLong(Format::Tiff))?;
        out.write_all(&[&[0][..(start - place) as usize], &bytes].concat())?;
        self.chain = Some((order, start + next as u64));
        Ok(fill_in(out, pointer, &order.bytes(start, 4))?)
    }
}

/// Whether each sample is stored as its difference from the one to its left, which suits levels only.
fn is_predicted(layout: &PixelLayout) -> bool {
    layout.bits() == 8 && !matches!(layout, PixelLayout::Indexed(_))
}

fn lzw(mut samples: Vec<u8>, page: &PreparedPage<'_>) -> Result<Vec<u8>, Cause> {
    let width = page.layout.samples();
    if is_predicted(&page.layout) {
        for row in samples.chunks_mut(page.row_length()) {
            (width..row.len()).rev().for_each(|at| row[at] = row[at].wrapping_sub(row[at - width]));
        }
    }
    let mut encoder = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    encoder.encode(&samples).map_err(|_| Cause::Damaged)
}

/// Rows of single bits in the coding of fax machines.
fn group_4(bits: &[u8], page: &PreparedPage<'_>) -> Vec<u8> {
    let (mut encoder, width) = (fax::encoder::Encoder::new(fax::VecWriter::new()), page.size().width);
    for row in bits.chunks(page.row_length()) {
        let colour = |x: u32| {
            if row[x as usize / 8] & 0x80 >> (x % 8) == 0 { fax::Color::Black } else { fax::Color::White }
        };
        let Ok(()) = encoder.encode_line((0..width).map(colour), width);
    }
    let Ok(writer) = encoder.finish();
    writer.finish()
}
