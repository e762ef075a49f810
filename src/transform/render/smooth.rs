//! Three filtered shears, a tile at a time.
//!
//! A shear shifts each line by one amount, so a whole line shares one set of weights. For a tile, the
//! input rows under it are shifted and stored as columns, those are shifted and stored as rows, and those
//! are shifted into the result. That is done a channel at a time, and not at all for alpha where the input is
//! opaque. Samples stay premultiplied floats all the way, and are rounded once.
//!
//! The picture's edge pixels are repeated outwards for the filter, and its outline is cut
//! afterwards from the geometry alone, so the edge neither rings nor darkens.

use fearless_simd::prelude::*;

use super::OutputTile;
use super::channels::{ALPHA, ChannelBits};
use super::finish::{Finisher, Opacity};
use super::flats::FlatAreas;
use super::lanes::{AlignedBuffer, LineGroup, ShearedChannel, lanes_into_rows, rows_into_lanes};
use super::map::Mapped;
use super::warp::{Warp, middle};
use crate::raster::{Pixel, Point, Rect, Size};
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
    /// One group's pixels row by row, as they are read or written.
    group_rows: AlignedBuffer,
    /// One channel of one group in lanes, before and after it is shifted.
    unshifted: AlignedBuffer,
    shifted: AlignedBuffer,
    /// The pixels that go in and that come out, in lanes, group after group.
    input: AlignedBuffer,
    output: AlignedBuffer,
    /// The alpha of those that come out, before it is rounded.
    alphas: AlignedBuffer,
    /// One channel after the first shear, and after the second.
    columns: AlignedBuffer,
    rows: AlignedBuffer,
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
    #[inline(always)]
    pub fn draw<S: Simd, P: Pixel>(
        &self,
        simd: S,
        warp: &Warp,
        source: Mapped<'_, P>,
        tile: &mut OutputTile<'_, P>,
        buffers: &mut ShearBuffers<P>,
    ) {
        let lanes = S::f32s::LEN;
        let Some(groups) = self.groups(warp, tile.rect, lanes) else { return tile.fill(source.background) };
        buffers.flats.begin(warp.back_rect(tile.rect).intersect(self.input.rect()));
        let opacity = self.read(simd, source, &groups[0], buffers);
        buffers.flats.spread();
        shift_channels(simd, &groups, opacity, buffers);

        let finisher = Finisher::new(source, warp, &buffers.flats, opacity);
        let mut unfinished = tile.rect.rows();
        let mut start = 0;
        for group in &groups[2] {
            let words = group.span.len() * lanes * ChannelBits::<P>::WORDS;
            let rows = buffers.group_rows.prefix(words);
            lanes_into_rows(simd, &buffers.output.prefix(start + words)[start..], rows);
            start += words;
            tile.fill_rows(unfinished.start..group.lines.start, source.background);
            unfinished.start = group.lines.end.min(unfinished.end);
            finisher.finish(
                group.lines.start..unfinished.start,
                group.span.clone(),
                bytemuck::cast_slice(rows),
                tile,
            );
        }
        tile.fill_rows(unfinished, source.background);
    }

    /// For each shear, the lines that go into the part of `rect` which shows the picture, if any does.
    /// Between the shears, columns are on the input's grid and rows on the result's.
    fn groups(&self, warp: &Warp, rect: Rect, lanes: usize) -> Option<[Vec<LineGroup>; 3]> {
        let [from, to] = [warp.centre, middle(self.input)];
        let [first, second, third] = self.tangents;
        let shown = |y: i32| {
            let columns = warp.columns_touched(y);
            Rect::new(columns.start, y, columns.end, y + 1).intersect(rect)
        };
        let group = |top: i32| {
            let lines = top..top + lanes as i32;
            let span = lines.clone().map(shown).fold(Rect::default(), Rect::union).columns();
            (!span.is_empty())
                .then(|| LineGroup::new(lines, span, |y| to[0] - from[0] + third * (y - from[1])))
        };
        let last: Vec<LineGroup> = rect.rows().step_by(lanes).filter_map(group).collect();
        if last.is_empty() {
            return None;
        }
        let columns = LineGroup::feeding(&last, |x| to[1] - from[1] + second * (x - to[0]));
        Some([LineGroup::feeding(&columns, |y| first * (y - to[1])), columns, last])
    }

    /// Puts the pixels that the first shear reads into lanes, and searches them for flat areas.
    #[inline(always)]
    fn read<S: Simd, P: Pixel>(
        &self,
        simd: S,
        source: Mapped<'_, P>,
        groups: &[LineGroup],
        buffers: &mut ShearBuffers<P>,
    ) -> Opacity {
        let mut opacity = Opacity::Opaque;
        let mut start = 0;
        for (index, group) in groups.iter().enumerate() {
            let length = group.fetched();
            let next = groups.get(index + 1).filter(|_| source.maps.is_empty());
            let mut ahead = next.into_iter().flat_map(LineGroup::starts);
            let rows = buffers.group_rows.prefix(length * S::f32s::LEN);
            for ((y, x), row) in group.starts().zip(rows.chunks_mut(length)) {
                if let Some((next, (y, x))) = next.zip(ahead.next()) {
                    let row = source.input_row(y.clamp(0, self.input.height as i32 - 1));
                    super::prefetch(row, x, x + next.fetched() as i32);
                }
                self.extended_row(source, Point::new(x, y), row);
                buffers.flats.search(source, self.input.rect(), Point::new(x, y), row);
            }
            if !P::all_opaque(rows) {
                opacity = Opacity::Mixed;
            }
            let words: &[u32] = bytemuck::cast_slice(rows);
            rows_into_lanes(simd, words, &mut buffers.input.prefix(start + words.len())[start..]);
            start += words.len();
        }
        opacity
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

/// Takes each channel of `buffers.input` through the three shears, into `buffers.output`.
#[inline(always)]
fn shift_channels<S: Simd, P: Pixel>(
    simd: S,
    [first, second, third]: &[Vec<LineGroup>; 3],
    opacity: Opacity,
    buffers: &mut ShearBuffers<P>,
) {
    let lanes = S::f32s::LEN;
    let words = ChannelBits::<P>::WORDS;
    let longest = [first, second, third].into_iter().flatten().map(LineGroup::fetched).max().unwrap_or(0);
    let unshifted = buffers.unshifted.prefix(longest * lanes);
    let shifted = buffers.shifted.prefix(longest * lanes);
    let input = buffers.input.prefix(first.iter().map(LineGroup::fetched).sum::<usize>() * lanes * words);
    let made = third.iter().map(|group| group.span.len()).sum::<usize>() * lanes;
    let output = buffers.output.prefix(made * words);
    let alphas = buffers.alphas.prefix(if opacity == Opacity::Mixed { made } else { 0 });
    let mut columns = ShearedChannel::new(first, &mut buffers.columns);
    let mut rows = ShearedChannel::new(second, &mut buffers.rows);

    let alpha = ChannelBits::<P>::new(ALPHA);
    // Alpha goes first, since the colours are divided by it.
    let channels: &[usize] = match opacity {
        Opacity::Opaque => {
            output.fill(u32::MAX);
            &[0, 1, 2]
        }
        Opacity::Mixed => &[ALPHA, 0, 1, 2],
    };
    for &channel in channels {
        let bits = ChannelBits::<P>::new(channel);
        let is_premultiplied = opacity == Opacity::Mixed && channel != ALPHA;
        let mut start = 0;
        for group in first {
            let end = start + group.fetched() * lanes * words;
            bits.unpack(simd, &input[start..end], is_premultiplied.then_some(&alpha), unshifted);
            columns.fill_from(simd, group, unshifted);
            start = end;
        }
        for group in second {
            columns.fetch(simd, group, unshifted);
            rows.fill_from(simd, group, unshifted);
        }
        let mut start = 0;
        for group in third {
            let end = start + group.span.len() * lanes;
            rows.fetch(simd, group, unshifted);
            group.shift(simd, unshifted, shifted, lanes);
            if channel == ALPHA {
                alphas[start..end].copy_from_slice(&shifted[..end - start]);
            }
            let divisors = is_premultiplied.then(|| &alphas[start..end]);
            bits.pack(simd, shifted, divisors, &mut output[start * words..end * words]);
            start = end;
        }
    }
}
