//! Shifts neighbouring lines together, with one line in each lane of a vector.
//!
//! A *line* is a row or a column, whichever a shear moves, and a *position* counts along it. A vector
//! holds one channel of one position of several lines. So the filter reads whole aligned vectors, whatever
//! their width, and what it makes is part of a line of the next shear, which runs the other way.

use std::hint::black_box;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

use super::filter::{TAPS, Taps};
use crate::raster::{Point, Rect};

/// The lanes of the widest vector, which fills a cache line.
const MOST_LANES: usize = 16;
/// Positions that are filtered at a time: enough separate sums to keep the multipliers busy.
const BLOCK: usize = 8;
/// Taps that are applied to a block at a time, and the positions that they read.
const TAPS_A_STEP: usize = 4;
const WINDOW: usize = BLOCK + TAPS_A_STEP - 1;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u32; MOST_LANES]);

/// Working memory that begins on a cache line. It holds whatever was last left in it.
#[derive(Default)]
pub struct AlignedBuffer(Vec<CacheLine>);

impl AlignedBuffer {
    /// Its first `length` values. It grows if it has fewer.
    pub fn prefix<T: Pod>(&mut self, length: usize) -> &mut [T] {
        let lines = (length * size_of::<T>()).div_ceil(size_of::<CacheLine>());
        self.0.resize(self.0.len().max(lines), CacheLine::zeroed());
        &mut bytemuck::cast_slice_mut(&mut self.0)[..length]
    }
}

/// As many neighbouring lines as a vector has lanes, and how each is shifted.
pub struct LineGroup {
    pub lines: Range<i32>,
    /// The positions that are made.
    pub span: Range<i32>,
    /// For each line, the first position that it reads.
    starts: [i32; MOST_LANES],
    /// For each tap, its weight in each line.
    weights: [CacheLine; TAPS],
}

impl LineGroup {
    /// A group that makes at least `span` of its lines. `offset` says how much further on a line is read.
    pub fn new(lines: Range<i32>, span: Range<i32>, offset: impl Fn(f64) -> f64) -> Self {
        let length = span.len().next_multiple_of(lines.len().max(BLOCK));
        let mut starts = [0; MOST_LANES];
        let mut weights = [CacheLine::zeroed(); TAPS];
        for (lane, line) in lines.clone().enumerate() {
            let taps = Taps::at(offset(line.into()));
            starts[lane] = span.start + taps.first;
            for (lanes, weight) in weights.iter_mut().zip(taps.weights) {
                lanes.0[lane] = weight.to_bits();
            }
        }
        Self { lines, span: span.start..span.start + length as i32, starts, weights }
    }

    /// The groups of the shear before, which make all that `groups` read.
    pub fn feeding(groups: &[Self], offset: impl Fn(f64) -> f64) -> Vec<Self> {
        let lanes = groups[0].lines.len();
        let read = groups.iter().map(Self::block_read).fold(Rect::default(), Rect::union);
        let group = |first: i32| {
            let strip = Rect { left: first, right: first + lanes as i32, ..read };
            let parts = groups.iter().map(|group| group.block_read().intersect(strip));
            Self::new(strip.columns(), parts.fold(Rect::default(), Rect::union).rows(), &offset)
        };
        read.columns().step_by(lanes).map(group).collect()
    }

    /// A block that holds all that it reads, with its lines as the rows.
    fn block_read(&self) -> Rect {
        let [one, other] = [self.starts[0], self.starts[self.lines.len() - 1]];
        let end = one.max(other) + (self.span.len() + TAPS - 1) as i32;
        Rect::new(one.min(other), self.lines.start, end, self.lines.end)
    }

    /// Each line, with the first position that it reads.
    pub fn starts(&self) -> impl Iterator<Item = (i32, i32)> {
        self.lines.clone().zip(self.starts)
    }

    /// How many positions of each line are fetched: those that it reads, up to a whole vector.
    pub fn fetched(&self) -> usize {
        (self.span.len() + TAPS).next_multiple_of(self.lines.len())
    }

    /// Filters `input`, which has a vector for each position fetched. The vectors that it makes go `stride`
    /// values apart in `output`.
    #[inline(never)]
    pub fn shift<S: Simd>(&self, simd: S, input: &[f32], output: &mut [f32], stride: usize) {
        let lanes = S::f32s::LEN;
        let weights: &[[f32; MOST_LANES]; TAPS] = bytemuck::cast_ref(&self.weights);
        simd.vectorize(
            #[inline(always)]
            || {
                for start in (0..self.span.len()).step_by(BLOCK) {
                    let input = &input[start * lanes..][..(BLOCK + TAPS) * lanes];
                    let mut sums = [S::f32s::splat(simd, 0.0); BLOCK];
                    // The step is hidden so that the loop is not unrolled, which would run out of registers.
                    let windows = input.windows(WINDOW * lanes).step_by(black_box(TAPS_A_STEP * lanes));
                    for (weights, window) in weights.as_chunks::<TAPS_A_STEP>().0.iter().zip(windows) {
                        for (tap, weight) in weights.iter().enumerate() {
                            let weight: S::f32s = load(simd, weight, 0);
                            for (index, sum) in sums.iter_mut().enumerate() {
                                *sum = weight.mul_add(load::<S, S::f32s>(simd, window, tap + index), *sum);
                            }
                        }
                    }
                    for (index, sum) in sums.iter().enumerate() {
                        sum.store_slice(&mut output[(start + index) * stride..][..lanes]);
                    }
                }
            },
        );
    }
}

/// One channel of a tile between two shears. Its rows are the lines of the later shear.
pub struct ShearedChannel<'a> {
    rect: Rect,
    values: &'a mut [f32],
}

impl<'a> ShearedChannel<'a> {
    /// Room for what `groups` make.
    pub fn new(groups: &[LineGroup], buffer: &'a mut AlignedBuffer) -> Self {
        let made = |LineGroup { lines, span, .. }: &LineGroup| {
            Rect::new(lines.start, span.start, lines.end, span.end)
        };
        let mut rect = groups.iter().map(made).fold(Rect::default(), Rect::union);
        // Fetching may run a vector over. With an odd number of cache lines, the rows spread over the cache.
        let cache_lines = (rect.width().div_ceil(MOST_LANES) + 1) | 1;
        rect.right = rect.left + (cache_lines * MOST_LANES) as i32;
        Self { rect, values: buffer.prefix(rect.size().area() as usize) }
    }

    /// Has a group of the earlier shear shift `input` into its place here.
    #[inline(always)]
    pub fn fill_from<S: Simd>(&mut self, simd: S, group: &LineGroup, input: &[f32]) {
        let start = self.index_of(group.span.start, group.lines.start);
        group.shift(simd, input, &mut self.values[start..], self.rect.width());
    }

    /// Puts what a group of the later shear reads into `vectors`.
    #[inline(always)]
    pub fn fetch<S: Simd>(&self, simd: S, group: &LineGroup, vectors: &mut [f32]) {
        let mut lines = [&[][..]; MOST_LANES];
        for (values, (line, start)) in lines.iter_mut().zip(group.starts()) {
            *values = &self.values[self.index_of(line, start)..];
        }
        into_lanes(simd, &lines, &mut vectors[..group.fetched() * S::f32s::LEN]);
    }

    fn index_of(&self, row: i32, column: i32) -> usize {
        self.rect.index_of(Point::new(column, row))
    }
}

/// Loads the vector with this number.
#[inline(always)]
pub fn load<S: Simd, V: SimdBase<S>>(simd: S, values: &[V::Element], vector: usize) -> V {
    V::from_slice(simd, &values[vector * V::LEN..][..V::LEN])
}

/// Fills `vectors` with the first value of each line, then the second of each, and so on.
#[inline(never)]
fn into_lanes<S: Simd>(simd: S, lines: &[&[f32]; MOST_LANES], vectors: &mut [f32]) {
    let lanes = S::f32s::LEN;
    simd.vectorize(
        #[inline(always)]
        || {
            for (index, out) in vectors.chunks_exact_mut(lanes * lanes).enumerate() {
                let mut square = [S::f32s::splat(simd, 0.0); MOST_LANES];
                for lane in 0..lanes {
                    square[lane] = load(simd, lines[lane], index);
                }
                let square = transposed::<S>(square);
                for lane in 0..lanes {
                    square[lane].store_slice(&mut out[lane * lanes..][..lanes]);
                }
            }
        },
    );
}

/// Turns `rows`, which has one row of the same length for each lane, into a vector for each column.
pub fn rows_into_lanes<S: Simd>(simd: S, rows: &[u32], vectors: &mut [u32]) {
    let mut lines = [&[][..]; MOST_LANES];
    for (line, row) in lines.iter_mut().zip(rows.chunks(rows.len() / S::f32s::LEN)) {
        *line = bytemuck::cast_slice(row);
    }
    into_lanes(simd, &lines, bytemuck::cast_slice_mut(vectors));
}

/// Undoes [`rows_into_lanes`].
#[inline(always)]
pub fn lanes_into_rows<S: Simd>(simd: S, vectors: &[u32], rows: &mut [u32]) {
    let lanes = S::f32s::LEN;
    let length = rows.len() / lanes;
    for (index, vectors) in bytemuck::cast_slice(vectors).chunks_exact(lanes * lanes).enumerate() {
        let mut square = [S::f32s::splat(simd, 0.0); MOST_LANES];
        for (lane, vector) in square[..lanes].iter_mut().enumerate() {
            *vector = load(simd, vectors, lane);
        }
        let square = transposed::<S>(square);
        for lane in 0..lanes {
            square[lane].to_bits().store_slice(&mut rows[lane * length + index * lanes..][..lanes]);
        }
    }
}

/// Transposes as many vectors as each has lanes. Every round of interleaving moves one bit of a value's
/// vector number into its lane number.
#[inline(always)]
fn transposed<S: Simd>(square: [S::f32s; MOST_LANES]) -> [S::f32s; MOST_LANES] {
    #[inline(always)]
    fn interleaved<S: Simd>(before: [S::f32s; MOST_LANES]) -> [S::f32s; MOST_LANES] {
        let half = S::f32s::LEN / 2;
        let mut after = before;
        for index in 0..half {
            (after[2 * index], after[2 * index + 1]) = before[index].interleave(before[index + half]);
        }
        after
    }
    let mut square = interleaved::<S>(interleaved::<S>(square));
    if S::f32s::LEN >= 8 {
        square = interleaved::<S>(square);
    }
    if S::f32s::LEN >= 16 {
        square = interleaved::<S>(square);
    }
    square
}
