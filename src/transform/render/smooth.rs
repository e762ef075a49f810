//! Three filtered shears, a tile at a time.
//!
//! The picture's edge pixels are repeated outwards for the filter, and its outline is cut
//! afterwards from the geometry alone, so the edge neither rings nor darkens.

use fearless_simd::{Level, dispatch, prelude::*};

use super::Tile;
use super::filter::{BLOCK, Sample, TAPS, Taps};
use super::flats::{Flats, held_between};
use super::map::Mapped;
use super::outline::{Outline, holding, middle};
use crate::raster::{Picture, Point, Rect, Rgba, Size};
use crate::transform::{Axis, Matrix};

#[derive(Clone)]
pub struct Smooth {
    input: Size,
    pub output: Size,
    /// Of H, V and H. The ones not yet added are zero.
    tangents: [f64; 3],
    added: usize,
}

/// Working memory, kept from tile to tile.
#[derive(Default)]
pub struct Scratch {
    pixels: Vec<Rgba>,
    line: Vec<Sample>,
    shifted: Vec<Sample>,
    /// After the first shear, column by column.
    columns: Vec<Sample>,
    /// After the second shear, row by row.
    rows: Vec<Sample>,
    flats: Flats,
}

impl Smooth {
    const AXES: [Axis; 3] = [Axis::Horizontal, Axis::Vertical, Axis::Horizontal];

    pub fn new(input: Size) -> Self {
        Self { input, output: input, tangents: [0.0; 3], added: 0 }
    }

    pub fn has_room_for(&self, axis: Axis) -> bool {
        Self::AXES[self.added..].contains(&axis)
    }

    /// Adds a shear, and returns the sides of a canvas that holds the result.
    pub fn add(&mut self, axis: Axis, tangent: f64) -> [u64; 2] {
        self.added += usize::from(Self::AXES[self.added] != axis);
        self.tangents[self.added] = tangent;
        self.added += 1;
        holding(self.matrix(), self.input)
    }

    fn matrix(&self) -> Matrix {
        let shears = Self::AXES.into_iter().zip(self.tangents);
        shears.fold(Matrix::IDENTITY, |product, (axis, tangent)| Matrix::shear(axis, tangent) * product)
    }

    pub fn outline(&self) -> Outline {
        Outline::new(self.matrix(), self.input, self.output)
    }

    pub fn draw(&self, level: Level, source: Mapped<'_>, tile: &mut Tile<'_>, scratch: &mut Scratch) {
        dispatch!(level, simd => self.shear(simd, source, tile, scratch));
    }

    /// Between the shears, columns are on the input's grid and rows on the result's.
    #[inline(always)]
    fn shear<S: Simd>(&self, simd: S, source: Mapped<'_>, tile: &mut Tile<'_>, scratch: &mut Scratch) {
        let rect = tile.rect;
        let (from, to) = (middle(self.output), middle(self.input));
        let [first, second, third] = self.tangents;
        let first_taps = |y: i32| Taps::at(first * (f64::from(y) - to[1]));
        let second_taps = |x: i32| Taps::at(to[1] - from[1] + second * (f64::from(x) - to[0]));
        let third_taps = |y: i32| Taps::at(to[0] - from[0] + third * (f64::from(y) - from[1]));

        let ends = [third_taps(rect.top).first, third_taps(rect.bottom - 1).first];
        let left = rect.left + ends[0].min(ends[1]);
        let width = rect.width() + ends[0].abs_diff(ends[1]) as usize + TAPS - 1;
        let height = rect.height() + TAPS - 1;
        let column_taps: Vec<Taps> = (left..).take(width).map(second_taps).collect();
        let Scratch { pixels, line, shifted, columns, rows, flats } = scratch;
        let outline = self.outline();
        flats.begin(outline.back_rect(rect).intersect(self.input.rect()));
        // Odd multiples of a cache line, so that writing across the lines spreads over the cache.
        let (column_stride, row_stride) = (height.next_multiple_of(8) + 4, width.next_multiple_of(8) + 4);
        for (buffer, length) in [
            (&mut *line, width),
            (&mut *shifted, width.max(height)),
            (&mut *columns, width * column_stride),
            (&mut *rows, rect.height() * row_stride),
        ] {
            buffer.resize(buffer.len().max(length + BLOCK + TAPS), [0.0; 4]);
        }

        let reads: Vec<_> = rows_read(&column_taps, height as i32)
            .map(|(row, start, end)| (row, start, end, first_taps(rect.top + row)))
            .collect();
        for &(row, start, end, taps) in reads.iter().filter(|_| source.maps.is_empty()) {
            let (y, x) = ((rect.top + row).clamp(0, self.input.height as i32 - 1), left + taps.first);
            super::warm(source.picture.row(y), x + start as i32, x + (end + TAPS) as i32);
        }
        let mut least_alpha = 255;
        for (row, start, end, taps) in reads {
            let y = rect.top + row;
            pixels.resize(end - start + TAPS - 1, Rgba::TRANSPARENT);
            let first = Point::new(left + start as i32 + taps.first, y);
            self.extended_row(source, first, pixels);
            flats.search(source, self.input.rect(), first, pixels);
            least_alpha &= premultiply(pixels, line);
            taps.run(simd, line, shifted, end - start);
            let targets = columns[start * column_stride..].chunks_mut(column_stride);
            for ((column, taps), sample) in targets.zip(&column_taps[start..end]).zip(shifted.iter()) {
                column[(row - taps.first) as usize] = *sample;
            }
        }

        flats.spread();

        for (x, taps) in column_taps.iter().enumerate() {
            taps.run(simd, &columns[x * column_stride..], shifted, rect.height());
            for (row, sample) in rows[x..].chunks_mut(row_stride).zip(&shifted[..rect.height()]) {
                row[0] = *sample;
            }
        }

        for (index, y) in rect.rows().enumerate() {
            let taps = third_taps(y);
            let start = index * row_stride + (rect.left + taps.first - left) as usize;
            taps.run(simd, &rows[start..], shifted, rect.width());
            let out = tile.row(y);
            // Right for opaque pixels inside the outline, which is most of them.
            for (byte, &value) in bytemuck::cast_slice_mut(out).iter_mut().zip(shifted.as_flattened()) {
                *byte = to_byte(value);
            }
            // The outline is convex, so what lies between two pixels inside it is inside too.
            let is_plain = |ends: [i32; 2]| {
                least_alpha == 255 && ends.iter().all(|&x| outline.cover(outline.back(x, y)) == 255)
            };
            let plain_row = is_plain([rect.left, rect.right - 1]);
            if plain_row && flats.is_empty() {
                continue;
            }
            for ((out, samples), left) in
                out.chunks_mut(BLOCK).zip(shifted.chunks(BLOCK)).zip(rect.columns().step_by(BLOCK))
            {
                let ends = [left, left + out.len() as i32 - 1];
                let plain = plain_row || is_plain(ends);
                let [first, last] =
                    ends.map(|x| outline.back(x, y)).map(|[x, y]| Point::new(x as i32, y as i32));
                let under = Rect::spanning(first, last);
                if plain && !flats.is_near_any(under) {
                    continue;
                }
                let inner = source.maps.is_empty() && under.intersect(self.input.rect().grown(-1)) == under;
                if let (true, Ok(out)) = (plain && inner, (&mut *out).try_into()) {
                    hold_block(source.picture, out, Point::new(left, y), &outline, flats);
                } else {
                    self.finish(
                        source,
                        (out, samples),
                        Point::new(left, y),
                        (&outline, flats),
                        (plain, least_alpha),
                    );
                }
            }
        }
    }

    /// Sees to the outline, the alpha and the flat areas in a run of pixels from `start` on.
    #[inline(always)]
    fn finish(
        &self,
        source: Mapped<'_>,
        (out, samples): (&mut [Rgba], &[Sample]),
        start: Point,
        (outline, flats): (&Outline, &Flats),
        (plain, least_alpha): (bool, u8),
    ) {
        for ((out, sample), x) in out.iter_mut().zip(samples).zip(start.x..) {
            let place = outline.back(x, start.y);
            let cover = if plain { 255 } else { outline.cover(place) };
            let near_flat = !flats.is_empty() && flats.is_near(Point::new(place[0] as i32, place[1] as i32));
            if cover > 0 && (least_alpha < 255 || near_flat) {
                let nearest = self.nearest(source, place);
                if least_alpha < 255 {
                    *out = unpremultiply(*sample, nearest);
                }
                if near_flat && out.a > 0 {
                    *out = held_between(*out, nearest);
                }
            }
            match cover {
                0 => *out = source.background,
                255 => {}
                _ => *out = out.mix(source.background, cover),
            }
        }
    }

    /// Part of a row of the input, continued past its edges by repeating them.
    #[inline(always)]
    fn extended_row(&self, source: Mapped<'_>, start: Point, out: &mut [Rgba]) {
        let (width, count) = (self.input.width as i32, out.len() as i32);
        let y = start.y.clamp(0, self.input.height as i32 - 1);
        let from = (-start.x).clamp(0, count - 1) as usize;
        let to = (width - start.x).clamp(from as i32 + 1, count) as usize;
        source.row(Point::new(start.x.clamp(0, width - 1), y), &mut out[from..to]);
        let (first, last) = (out[from], out[to - 1]);
        out[..from].fill(first);
        out[to..].fill(last);
    }

    /// The four pixels of the input round a place.
    #[inline(always)]
    fn nearest(&self, source: Mapped<'_>, place: [f64; 2]) -> [Rgba; 4] {
        // Truncating is rounding down, since anything before the first centre is held to it anyway.
        let pair = |place: f64, length: u32| {
            [place as i32, (place + 1.0) as i32].map(|at| at.clamp(0, length as i32 - 1))
        };
        let ([left, right], [top, bottom]) =
            (pair(place[0], self.input.width), pair(place[1], self.input.height));
        if source.maps.is_empty() {
            let (upper, lower) = (source.picture.row(top), source.picture.row(bottom));
            return [
                upper[left as usize],
                upper[right as usize],
                lower[left as usize],
                lower[right as usize],
            ];
        }
        let mut near = [Rgba::TRANSPARENT; 4];
        source.sample(&mut [left, right, left, right], &mut [top, top, bottom, bottom], &mut near);
        near
    }
}

/// What [`Smooth::finish`] does to opaque pixels well inside the picture, in a form that vectorises. A
/// JPEG has flat areas all over, and would take twice as long without it.
#[inline(always)]
fn hold_block(picture: &Picture, out: &mut [Rgba; BLOCK], start: Point, outline: &Outline, flats: &Flats) {
    let (pixels, width, mut nearest) = (picture.pixels(), picture.width(), [*out; 4]);
    for (index, x) in (start.x..).take(BLOCK).enumerate() {
        let [x, y] = outline.back(x, start.y).map(|place| place as i32);
        if flats.is_near(Point::new(x, y)) {
            let four = &pixels[y as usize * width + x as usize..][..width + 2];
            [nearest[0][index], nearest[1][index], nearest[2][index], nearest[3][index]] =
                [four[0], four[1], four[width], four[width + 1]];
        }
    }
    let [a, b, c, d] = bytemuck::cast::<_, [[u8; 4 * BLOCK]; 4]>(nearest);
    for (index, level) in bytemuck::cast_mut::<_, [u8; 4 * BLOCK]>(out).iter_mut().enumerate() {
        let (a, b, c, d) = (a[index], b[index], c[index], d[index]);
        *level = (*level).max(a.min(b).min(c.min(d))).min(a.max(b).max(c.max(d)));
    }
}

/// Alpha is held within the range of the four nearest input pixels. Otherwise a cut-out would ring with
/// faint ghosts outside and see-through bands inside.
#[inline(always)]
fn unpremultiply([r, g, b, a]: Sample, near: [Rgba; 4]) -> Rgba {
    let least = near.iter().fold(255, |least, pixel| pixel.a.min(least));
    let most = near.iter().fold(near[0], |most, &pixel| if pixel.a > most.a { pixel } else { most });
    match to_byte(a).clamp(least, most.a) {
        0 => Rgba::TRANSPARENT,
        alpha if a < 0.5 => most.with_alpha(alpha),
        alpha => {
            let scale = 255.0 / a;
            Rgba::new(to_byte(r * scale), to_byte(g * scale), to_byte(b * scale), alpha)
        }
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

/// Returns 255 if every pixel is opaque.
#[inline(always)]
fn premultiply(pixels: &[Rgba], samples: &mut [Sample]) -> u8 {
    let words: &[[u8; 4]] = bytemuck::cast_slice(pixels);
    let alpha = words.iter().fold(u32::MAX, |all, &word| all & u32::from_le_bytes(word)).to_le_bytes()[3];
    for (sample, &byte) in samples.as_flattened_mut().iter_mut().zip(words.as_flattened()) {
        *sample = byte.into();
    }
    if alpha < 255 {
        for sample in &mut samples[..pixels.len()] {
            let share = sample[3] * (1.0 / 255.0);
            *sample = [sample[0] * share, sample[1] * share, sample[2] * share, sample[3]];
        }
    }
    alpha
}

/// Rounds and clamps in a form that vectorises: adding 2²³ leaves the integer in the low bits.
#[inline(always)]
fn to_byte(value: f32) -> u8 {
    (value.clamp(0.0, 255.0) + 8_388_608.0).to_bits() as u8
}
