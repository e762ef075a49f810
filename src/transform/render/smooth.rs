//! Three filtered shears, a tile at a time.
//!
//! A shear shifts each line by one amount, so a whole line shares one set of weights. For a tile, the
//! input rows under it are shifted and stored as columns, those are shifted and stored as rows, and those
//! are shifted into the result. Samples stay premultiplied floats all the way, and are rounded once.
//!
//! The picture's edge pixels are repeated outwards for the filter, and its outline is cut
//! afterwards from the geometry alone, so the edge neither rings nor darkens.

use fearless_simd::prelude::*;

use super::OutputTile;
use super::filter::{BLOCK, Sample, TAPS, Taps};
use super::finish::Finisher;
use super::flats::FlatAreas;
use super::map::Mapped;
use super::warp::{Warp, middle};
use crate::raster::{Pixel, Point, Size};
use crate::transform::{Axis, Matrix};

/// Up to three shears, in the order H, V, H, that are drawn as one.
#[derive(Clone, Copy)]
pub struct SmoothShears {
    pub input: Size,
    /// The ones not yet added are zero.
    tangents: [f64; 3],
    /// How many of the three places are taken or passed over.
    added: usize,
}

/// Working memory, kept from tile to tile.
#[derive(Default)]
pub struct ShearBuffers<P> {
    /// One line as it is read, premultiplied, and shifted.
    pixels: Vec<P>,
    line: Vec<Sample>,
    shifted: Vec<Sample>,
    /// After the first shear, column by column.
    columns: Vec<Sample>,
    /// After the second shear, row by row.
    rows: Vec<Sample>,
    flats: FlatAreas<P>,
}

impl SmoothShears {
    const AXES: [Axis; 3] = [Axis::Horizontal, Axis::Vertical, Axis::Horizontal];

    pub fn new(input: Size) -> Self {
        Self { input, tangents: [0.0; 3], added: 0 }
    }

    /// Whether a shear on `axis` can still follow those that it has.
    pub fn has_room_for(&self, axis: Axis) -> bool {
        Self::AXES[self.added..].contains(&axis)
    }

    /// Adds a shear that it has room for.
    pub fn add(&mut self, axis: Axis, tangent: f64) {
        self.added += usize::from(Self::AXES[self.added] != axis);
        self.tangents[self.added] = tangent;
        self.added += 1;
    }

    pub fn matrix(&self) -> Matrix {
        let shears = Self::AXES.into_iter().zip(self.tangents);
        shears.fold(Matrix::IDENTITY, |product, (axis, tangent)| Matrix::shear(axis, tangent) * product)
    }

    /// Fills a tile. `warp` is what the shears come to, and says where the picture lies in the result.
    /// Between the shears, columns are on the input's grid and rows on the result's.
    #[inline(always)]
    pub fn draw<S: Simd, P: Pixel>(
        &self,
        simd: S,
        warp: &Warp,
        source: Mapped<'_, P>,
        tile: &mut OutputTile<'_, P>,
        buffers: &mut ShearBuffers<P>,
    ) {
        let rect = tile.rect;
        let [from, to] = [warp.centre, middle(self.input)];
        let [first, second, third] = self.tangents;
        let first_taps = |y: i32| Taps::at(first * (f64::from(y) - to[1]));
        let second_taps = |x: i32| Taps::at(to[1] - from[1] + second * (f64::from(x) - to[0]));
        let third_taps = |y: i32| Taps::at(to[0] - from[0] + third * (f64::from(y) - from[1]));

        let ends = [third_taps(rect.top).first, third_taps(rect.bottom - 1).first];
        let left = rect.left + ends[0].min(ends[1]);
        let width = rect.width() + ends[0].abs_diff(ends[1]) as usize + TAPS - 1;
        let height = rect.height() + TAPS - 1;
        let column_taps: Vec<Taps> = (left..).take(width).map(second_taps).collect();
        let ShearBuffers { pixels, line, shifted, columns, rows, flats } = buffers;
        flats.begin(warp.back_rect(rect).intersect(self.input.rect()));
        // Odd multiples of a cache line, so that writing across the lines spreads over the cache.
        let [column_stride, row_stride] = [height, width].map(|length| length.next_multiple_of(8) + 4);
        for (buffer, length) in [
            (&mut *line, width),
            (&mut *shifted, width.max(height)),
            (&mut *columns, width * column_stride),
            (&mut *rows, rect.height() * row_stride),
        ] {
            buffer.resize(buffer.len().max(length + BLOCK + TAPS), [0.0; 4]);
        }

        // The first shear, from the input's rows into `columns`.
        let reads: Vec<_> = rows_read(&column_taps, height as i32)
            .map(|(row, start, end)| (row, start, end, first_taps(rect.top + row)))
            .collect();
        if source.maps.is_empty() {
            for &(row, start, end, taps) in &reads {
                let y = (rect.top + row).clamp(0, self.input.height as i32 - 1);
                let x = left + taps.first;
                super::prefetch(source.input_row(y), x + start as i32, x + (end + TAPS) as i32);
            }
        }
        let mut opaque = true;
        for (row, start, end, taps) in reads {
            let y = rect.top + row;
            pixels.resize(end - start + TAPS - 1, P::default());
            let first = Point::new(left + start as i32 + taps.first, y);
            self.extended_row(source, first, pixels);
            flats.search(source, self.input.rect(), first, pixels);
            opaque &= premultiply(pixels, line);
            taps.run(simd, line, shifted, end - start);
            let targets = columns[start * column_stride..].chunks_mut(column_stride);
            for ((column, taps), sample) in targets.zip(&column_taps[start..end]).zip(shifted.iter()) {
                column[(row - taps.first) as usize] = *sample;
            }
        }
        flats.spread();

        // The second, from `columns` into `rows`.
        for (x, taps) in column_taps.iter().enumerate() {
            taps.run(simd, &columns[x * column_stride..], shifted, rect.height());
            for (row, sample) in rows[x..].chunks_mut(row_stride).zip(&shifted[..rect.height()]) {
                row[0] = *sample;
            }
        }

        // The third, from `rows` into the tile.
        let finisher = Finisher { source, warp, flats, opaque };
        for (index, y) in rect.rows().enumerate() {
            let taps = third_taps(y);
            let start = index * row_stride + (rect.left + taps.first - left) as usize;
            taps.run(simd, &rows[start..], shifted, rect.width());
            finisher.finish_row(Point::new(rect.left, y), shifted, tile.row(y));
        }
    }

    /// Part of a row of the input, continued past its edges by repeating them.
    #[inline(always)]
    fn extended_row<P: Pixel>(&self, source: Mapped<'_, P>, start: Point, out: &mut [P]) {
        let width = self.input.width as i32;
        let count = out.len() as i32;
        let y = start.y.clamp(0, self.input.height as i32 - 1);
        let from = (-start.x).clamp(0, count - 1) as usize;
        let to = (width - start.x).clamp(from as i32 + 1, count) as usize;
        source.row(Point::new(start.x.clamp(0, width - 1), y), &mut out[from..to]);
        let (first, last) = (out[from], out[to - 1]);
        out[..from].fill(first);
        out[to..].fill(last);
    }
}

/// Each row that some column reads, with the range of those columns: they lie side by side. A
/// column reads `height` rows from its first tap on.
fn rows_read(columns: &[Taps], height: i32) -> impl Iterator<Item = (i32, usize, usize)> {
    let (first, last) = (columns[0].first, columns[columns.len() - 1].first);
    (first.min(last)..first.max(last) + height).map(move |row| {
        let passed = |taps: &Taps| taps.first + height <= row;
        let ahead = |taps: &Taps| taps.first > row;
        if first <= last {
            (row, columns.partition_point(passed), columns.partition_point(|taps| !ahead(taps)))
        } else {
            (row, columns.partition_point(ahead), columns.partition_point(|taps| !passed(taps)))
        }
    })
}

/// Converts pixels to samples, and returns whether every one is opaque.
#[inline(always)]
fn premultiply<P: Pixel>(pixels: &[P], samples: &mut [Sample]) -> bool {
    let opaque = P::all_opaque(pixels);
    for (sample, &level) in
        samples.as_flattened_mut().iter_mut().zip(bytemuck::cast_slice::<_, P::Level>(pixels))
    {
        *sample = level.into();
    }
    if !opaque {
        for sample in &mut samples[..pixels.len()] {
            let share = sample[3] * (1.0 / P::MAX as f32);
            *sample = [sample[0] * share, sample[1] * share, sample[2] * share, sample[3]];
        }
    }
    opaque
}
