//! TIFF, a page at a time. The `tiff` crate writes no palette, no single bits and no EXIF.

mod copy;
mod joining;
mod stripping;

use std::io::{Seek, Write};
use std::ops::Range;

use rayon::prelude::*;

use super::jpeg::EncoderSettings;
use super::layout::PixelLayout;
use super::{PreparedPage, deflate, fill_in};
use crate::file::metadata::Compression;
use crate::file::tags::{Directory, LONG, Order, RATIONAL, SHORT, UNDEFINED, tag};
use crate::file::{Cause, Format};
pub use copy::CodedTiffPage;
pub use joining::joined_jpeg;

/// What the page would lose by the coding that it gets, in words.
fn loss(page: &PreparedPage<'_>) -> Option<&'static str> {
    let is_lost = page.keeps_quality() && !matches!(StripCoding::suiting(page), StripCoding::Jpeg(_));
    is_lost.then_some(
        "Its JPEG compression, which cannot hold this picture's transparency or size, so the file grows",
    )
}

/// How the strips of a page are compressed.
enum StripCoding<'a> {
    Group4,
    Lzw,
    Deflate,
    Jpeg(EncoderSettings<'a>),
}

impl<'a> StripCoding<'a> {
    /// The coding of the page's own file where another would swell it, and otherwise the usual one.
    fn suiting(page: &PreparedPage<'a>) -> Self {
        let fits_jpeg = page.opaque && page.bits() == 8 && Format::Jpeg.check(page.size()).is_ok();
        if page.keeps_quality() && fits_jpeg {
            Self::Jpeg(EncoderSettings::new(page))
        } else if matches!(page.layout, PixelLayout::Grey { bits: 1, .. }) {
            Self::Group4
        } else if page.metadata.contents.compression == Compression::Deflate {
            Self::Deflate
        } else {
            Self::Lzw
        }
    }

    fn rows_per_strip(&self, page: &PreparedPage<'_>) -> u32 {
        let rows_in = |bytes: usize| (bytes / page.row_length()).max(1) as u32;
        let rows = match self {
            Self::Group4 => u32::MAX,
            Self::Lzw | Self::Deflate => rows_in(1 << 18),
            // Each strip has tables of its own.
            Self::Jpeg(settings) => rows_in(1 << 21).next_multiple_of(settings.unit().height),
        };
        rows.min(page.size().height)
    }

    fn code(&self, page: &PreparedPage<'_>, rows: Range<u32>, order: Order) -> Result<Vec<u8>, Cause> {
        match self {
            Self::Group4 => Ok(group_4(&page.take_rows(rows)?, page)),
            Self::Lzw => {
                let mut encoder = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
                encoder.encode(&take_predicted_rows(page, rows, order)?).map_err(|_| Cause::Damaged)
            }
            Self::Deflate => Ok(deflate(&take_predicted_rows(page, rows, order)?)?),
            Self::Jpeg(settings) => settings.code_strip(page, rows),
        }
    }

    /// Sets the tags that say how the samples are coded, and what they mean.
    fn describe(&self, layout: &PixelLayout, directory: &mut Directory) {
        const HORIZONTAL_DIFFERENCES: u64 = 2;
        const COEFFICIENTS: u16 = 529;
        const CHROMA_POSITION: u16 = 531;
        const REFERENCE_BLACK_AND_WHITE: u16 = 532;
        let compression = match self {
            Self::Group4 => 4,
            Self::Lzw => 5,
            Self::Jpeg(_) => 7,
            Self::Deflate => 8,
        };
        directory.set(tag::COMPRESSION, SHORT, &[compression]);
        let photometric = match (layout, self) {
            // Zero is white in a fax, and black elsewhere.
            (PixelLayout::Grey { .. }, Self::Group4) => 0,
            (PixelLayout::Grey { .. }, _) => 1,
            (_, Self::Jpeg(settings)) => {
                let (across, down) = settings.sampling[0];
                directory.set(tag::SUBSAMPLING, SHORT, &[across.into(), down.into()]);
                directory.set(
                    REFERENCE_BLACK_AND_WHITE,
                    RATIONAL,
                    &[0, 1, 255, 1, 128, 1, 255, 1, 128, 1, 255, 1],
                );
                // These came with EXIF, and would misdescribe the new strips.
                directory.values.retain(|name, _| ![COEFFICIENTS, CHROMA_POSITION].contains(name));
                6
            }
            (PixelLayout::Colour { .. }, _) => 2,
            (PixelLayout::Indexed(_), _) => 3,
        };
        directory.set(tag::PHOTOMETRIC, SHORT, &[photometric]);
        if matches!(self, Self::Lzw | Self::Deflate) && is_predicted(layout) {
            directory.set(tag::PREDICTOR, SHORT, &[HORIZONTAL_DIFFERENCES]);
        }
    }
}

/// A TIFF that is being written.
#[derive(Default)]
pub struct TiffWriter {
    /// The first page decides it, unless it is given.
    order: Option<Order>,
    /// Where the pointer to the next page's directory lies, once the header is written.
    pointer: Option<u64>,
    page_count: u64,
    /// If pages are numbered anew, where each says how many there are.
    count_places: Option<Vec<u64>>,
}

impl TiffWriter {
    /// A writer that makes the pages' numbers true, if they have any.
    pub fn renumbering(order: Option<Order>) -> Self {
        Self { order, count_places: Some(Vec::new()), ..Self::default() }
    }

    /// Writes the header if there is none yet, and returns the file's byte order.
    fn begin_page(&mut self, out: &mut impl Write, own_order: Order) -> Result<Order, Cause> {
        let order = *self.order.get_or_insert(own_order);
        if self.pointer.is_none() {
            out.write_all(&order.header(0))?;
            self.pointer = Some(4);
        }
        Ok(order)
    }

    /// Writes a page's directory, and links it to the one before.
    fn end_page(&mut self, out: &mut (impl Write + Seek), mut directory: Directory) -> Result<(), Cause> {
        let place = out.stream_position()?;
        let start = place.next_multiple_of(2);
        if let Some(places) = &mut self.count_places
            && (!places.is_empty() || directory.values.contains_key(&tag::PAGE_NUMBER))
        {
            directory.set(tag::PAGE_NUMBER, SHORT, &[self.page_count, 0]);
            // After the count of entries, each has 12 bytes, and the last two of this one are wanted.
            places.push(start + 2 + 12 * directory.values.range(..=tag::PAGE_NUMBER).count() as u64 - 2);
        }
        self.page_count += 1;
        let (bytes, next) = directory.encode(start);
        u32::try_from(start + bytes.len() as u64).map_err(|_| Cause::TooLong(Format::Tiff))?;
        out.write_all(&[&[0][..(start - place) as usize], &bytes].concat())?;
        if let Some(pointer) = self.pointer.replace(start + next as u64) {
            fill_in(out, pointer, &directory.order.bytes(start, 4))?;
        }
        Ok(())
    }

    pub fn finish(self, out: &mut (impl Write + Seek)) -> Result<(), Cause> {
        let count = self.order.unwrap_or_default().bytes(self.page_count, 2);
        Ok(self.count_places.into_iter().flatten().try_for_each(|place| fill_in(out, place, &count))?)
    }

    /// Returns what the page loses.
    pub fn add(
        &mut self,
        out: &mut (impl Write + Seek),
        page: &PreparedPage<'_>,
    ) -> Result<Option<&'static str>, Cause> {
        const STRAIGHT_ALPHA: u64 = 2;
        let PreparedPage { layout, notes, .. } = page;
        let size = page.size();
        let order = self.begin_page(out, notes.byte_order())?;
        let (mut directory, ahead) = notes.tiff_directory(order, out.stream_position()?);
        out.write_all(&ahead)?;

        let coding = StripCoding::suiting(page);
        let rows = coding.rows_per_strip(page);
        let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
        for batch in page.bands(rows).collect::<Vec<_>>().chunks(8 * rayon::current_num_threads()) {
            for strip in
                batch.par_iter().map(|rows| coding.code(page, rows.clone(), order)).collect::<Vec<_>>()
            {
                let strip = strip?;
                offsets.push(out.stream_position()?);
                lengths.push(strip.len() as u64);
                out.write_all(&strip)?;
            }
        }

        coding.describe(layout, &mut directory);
        directory.set(tag::SAMPLES, SHORT, &[layout.samples() as u64]);
        directory.set(tag::PLANAR, SHORT, &[1]);
        if layout.has_alpha() {
            directory.set(tag::EXTRA_SAMPLES, SHORT, &[STRAIGHT_ALPHA]);
        }
        directory.set(tag::WIDTH, LONG, &[size.width.into()]);
        directory.set(tag::HEIGHT, LONG, &[size.height.into()]);
        directory.set(tag::ROWS_PER_STRIP, LONG, &[rows.into()]);
        directory.set(tag::BITS, SHORT, &vec![page.bits().into(); layout.samples()]);
        directory.set(tag::STRIP_OFFSETS, LONG, &offsets);
        directory.set(tag::STRIP_LENGTHS, LONG, &lengths);
        if let PixelLayout::Indexed(_) = layout {
            let mut palette = page.palette();
            palette.resize(1 << layout.bits(), crate::raster::Rgba::BLACK);
            let map = (0..3).flat_map(|channel| {
                palette.iter().map(move |colour| u64::from(colour.to_array()[channel]) * 257)
            });
            directory.set(tag::COLOUR_MAP, SHORT, &map.collect::<Vec<_>>());
        }
        if let Some(profile) = page.profile() {
            directory.set_bytes(tag::PROFILE, UNDEFINED, profile.into());
        }

        self.end_page(out, directory)?;
        Ok(loss(page))
    }
}

/// Whether each sample is stored as its difference from the one to its left, which suits levels only.
fn is_predicted(layout: &PixelLayout) -> bool {
    layout.bits() == 8 && !matches!(layout, PixelLayout::Indexed(_))
}

/// The samples of some rows in the file's byte order, as differences where the layout suits that.
fn take_predicted_rows(page: &PreparedPage<'_>, rows: Range<u32>, order: Order) -> Result<Vec<u8>, Cause> {
    let mut samples = page.take_rows(rows)?;
    let step = page.layout.samples();
    for row in samples.chunks_mut(page.row_length()) {
        if page.deep.is_some() {
            let row = row.as_chunks_mut().0;
            for at in (0..row.len()).rev() {
                let left = at.checked_sub(step).map_or(0, |left| u16::from_be_bytes(row[left]));
                let difference = u16::from_be_bytes(row[at]).wrapping_sub(left);
                row[at] =
                    if order == Order::Big { difference.to_be_bytes() } else { difference.to_le_bytes() };
            }
        } else if is_predicted(&page.layout) {
            (step..row.len()).rev().for_each(|at| row[at] = row[at].wrapping_sub(row[at - step]));
        }
    }
    Ok(samples)
}

/// Rows of single bits in the coding of fax machines.
pub fn group_4(bits: &[u8], page: &PreparedPage<'_>) -> Vec<u8> {
    let mut encoder = fax::encoder::Encoder::new(fax::VecWriter::new());
    let width = page.size().width;
    for row in bits.chunks(page.row_length()) {
        let colour = |x: u32| {
            if row[x as usize / 8] & 0x80 >> (x % 8) == 0 { fax::Color::Black } else { fax::Color::White }
        };
        let Ok(()) = encoder.encode_line((0..width).map(colour), width);
    }
    let Ok(writer) = encoder.finish();
    writer.finish()
}
