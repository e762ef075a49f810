//! Whole-pixel steps as maps from a result's coordinates back to those of its input.
//!
//! A point outside a map's result always goes to a point outside its input, so a run of maps needs
//! only one bounds check, at the end.

use std::sync::Arc;

use super::sprite::{ENLARGEMENT, PixelArt};
use crate::raster::{Pixel, Point, Rect, Size};
use crate::transform::{Axis, Turn};

/// One whole-pixel step, with the size of the canvas that it reads.
#[derive(Clone)]
pub struct Map {
    pub input: Size,
    pub kind: MapKind,
}

/// How a map finds the input pixel for a pixel of its result.
#[derive(Clone)]
pub enum MapKind {
    /// Swaps the coordinates if `transpose`, then mirrors each axis that is marked.
    Orient { transpose: bool, mirror: [bool; 2] },
    /// How far each row moves right, or each column down. Never negative, and monotonic.
    Shear { axis: Axis, shifts: Arc<[i32]> },
    /// The input column for each column of the result, and likewise the rows. Each table begins
    /// and ends with an entry for points outside.
    Pick([Arc<[i32]>; 2]),
}

impl MapKind {
    pub fn turn(turn: Turn) -> Self {
        Self::Orient { transpose: turn != Turn::Half, mirror: [turn != Turn::Right, turn != Turn::Left] }
    }

    pub fn flip(axis: Axis) -> Self {
        Self::Orient { transpose: false, mirror: [axis == Axis::Horizontal, axis == Axis::Vertical] }
    }

    /// Paint's skew of `lines` rows or columns, on a canvas that grows by `growth`. Each line is
    /// within half a pixel of its ideal place, and the opposite skew adds up with it to `growth`.
    pub fn skew(axis: Axis, tangent: f64, lines: u32, growth: i32) -> Self {
        let shifts = (0..lines).map(|line| skew_shift(tangent, line, lines, growth)).collect();
        Self::Shear { axis, shifts }
    }

    /// A shear that leaves the centre where it is, on a canvas that grows by `margin` each side.
    pub fn centred_shear(axis: Axis, tangent: f64, lines: u32, margin: i32) -> Self {
        let shifts = (0..lines).map(|line| margin + centred_shift(tangent, line, lines)).collect();
        Self::Shear { axis, shifts }
    }

    /// The nearest input pixel to the centre of each pixel of `output`.
    pub fn pick(input: Size, output: Size) -> Self {
        let table = |from: u32, to: u32| {
            [-1].into_iter()
                .chain((0..to).map(|index| nearest_index(index, from, to)))
                .chain([from as i32])
                .collect()
        };
        Self::Pick([table(input.width, output.width), table(input.height, output.height)])
    }
}

/// How far [`MapKind::skew`] moves one line.
pub fn skew_shift(tangent: f64, line: u32, lines: u32, growth: i32) -> i32 {
    let ideal = tangent.abs() * (f64::from(lines - 1) / 2.0 - f64::from(line)) + f64::from(growth) / 2.0;
    let shift = ((ideal + 0.5).floor() as i32).clamp(0, growth);
    if tangent < 0.0 { growth - shift } else { shift }
}

/// How far [`MapKind::centred_shear`] moves one line, less its margin.
pub fn centred_shift(tangent: f64, line: u32, lines: u32) -> i32 {
    // MinGW's own rounding takes the number just under a half, which is the sine of 30°, up to 1.
    libm::round(tangent * (f64::from(lines - 1) / 2.0 - f64::from(line))) as i32
}

/// The input pixel under the centre of a result's pixel, where a side goes `from` one length `to` another.
pub fn nearest_index(index: u32, from: u32, to: u32) -> i32 {
    ((2 * u64::from(index) + 1) * u64::from(from) / (2 * u64::from(to))) as i32
}

impl Map {
    /// Replaces each point by the one that it comes from.
    fn back(&self, xs: &mut [i32], ys: &mut [i32]) {
        match &self.kind {
            MapKind::Orient { transpose, mirror } => {
                if *transpose {
                    xs.swap_with_slice(ys);
                }
                let sides = [self.input.width, self.input.height];
                for ((values, &mirrored), length) in [xs, ys].into_iter().zip(mirror).zip(sides) {
                    if mirrored {
                        values.iter_mut().for_each(|value| *value = length as i32 - 1 - *value);
                    }
                }
            }
            MapKind::Shear { axis, shifts } => {
                let (moved, lines) = if *axis == Axis::Horizontal { (xs, ys) } else { (ys, xs) };
                // A line past the table is outside already, and stays so whatever its shift.
                for (moved, &line) in moved.iter_mut().zip(lines.iter()) {
                    *moved -= shifts.get(line as usize).copied().unwrap_or(0);
                }
            }
            MapKind::Pick(tables) => {
                for (values, table) in [xs, ys].into_iter().zip(tables) {
                    for value in values {
                        *value = table.get((*value + 1) as usize).copied().unwrap_or(-1);
                    }
                }
            }
        }
    }

    /// A block of the input that holds everything `rect` comes from. `rect` lies in the result.
    pub fn back_rect(&self, rect: Rect) -> Rect {
        let (right, bottom) = (rect.right - 1, rect.bottom - 1);
        let mut xs = [rect.left, right, rect.left, right];
        let mut ys = [rect.top, rect.top, bottom, bottom];
        self.back(&mut xs, &mut ys);
        Rect::bounding(xs.into_iter().zip(ys).map(|(x, y)| Point::new(x, y)))
    }
}

/// A picture as seen through a run of maps.
#[derive(Clone, Copy)]
pub struct Mapped<'a, P> {
    /// The picture's pixels and its size, before the maps.
    pub pixels: &'a [P],
    pub size: Size,
    pub maps: &'a [Map],
    pub background: P,
    /// If given, the maps read this enlarged along its edges.
    pub enlarged: Option<PixelArt<'a>>,
}

impl<'a, P: Pixel> Mapped<'a, P> {
    /// A row of the picture itself, before the maps.
    #[inline(always)]
    pub fn input_row(&self, y: i32) -> &'a [P] {
        &self.pixels[y as usize * self.size.width as usize..][..self.size.width as usize]
    }

    /// Reads the pixels at the points `xs`, `ys` of the maps' result. The coordinates are overwritten.
    pub fn sample(&self, xs: &mut [i32], ys: &mut [i32], out: &mut [P]) {
        for map in self.maps.iter().rev() {
            map.back(xs, ys);
        }
        if let Some(art) = self.enlarged {
            let fine = ENLARGEMENT as i32;
            for ((out, &x), &y) in out.iter_mut().zip(xs.iter()).zip(ys.iter()) {
                let at = Point::new(x.div_euclid(fine), y.div_euclid(fine));
                let offset = [x, y].map(|place| (f64::from(place % fine) + 0.5) / f64::from(fine) - 0.5);
                *out = if art.picture.rect().contains(at) {
                    P::from_rgba(art.enlarged(at, offset))
                } else {
                    self.background
                };
            }
            return;
        }
        let Self { pixels, size: Size { width, height }, .. } = *self;
        for ((out, &x), &y) in out.iter_mut().zip(xs.iter()).zip(ys.iter()) {
            let inside = (x as u32) < width && (y as u32) < height;
            *out = if inside { pixels[y as usize * width as usize + x as usize] } else { self.background };
        }
    }

    /// Reads part of a row, from `start` rightwards. It must lie inside the maps' result.
    pub fn row(&self, start: Point, out: &mut [P]) {
        const BATCH: usize = 256;
        if self.maps.is_empty() && self.enlarged.is_none() {
            return out.copy_from_slice(&self.input_row(start.y)[start.x as usize..][..out.len()]);
        }
        for (left, out) in (start.x..).step_by(BATCH).zip(out.chunks_mut(BATCH)) {
            let mut xs: [i32; BATCH] = std::array::from_fn(|i| left + i as i32);
            let mut ys = [start.y; BATCH];
            self.sample(&mut xs[..out.len()], &mut ys[..out.len()], out);
        }
    }
}
