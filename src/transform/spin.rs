//! A sprite at evenly spaced headings, as the cells of a sheet or the frames of an animation.
//!
//! Cells are square, with the pivot in the middle. Each heading is a rotation by less than 90° and then
//! whole quarter turns of the cell, so headings a quarter apart have the very same pixels.

use std::num::NonZeroU32;

use super::plan::uncropped_operations;
use super::{Angle, Chain, Method, Operation, Pivot, Rotation, Shears, Step, Turn};
use crate::raster::{Error, Pixel, PixelBuffer, Point, Position, Progress, Rect, Rgba, Size};

/// A whole clockwise turn in equal steps, worked out for a picture of one size.
#[derive(Clone, Copy, Debug)]
pub struct Spin {
    input: Size,
    /// Gives the method and the supersampling.
    rotation: Rotation,
    /// The middle or a corner of a pixel.
    pivot: Position,
    frames: u32,
    cell: Size,
}

impl Spin {
    /// Takes the method, the supersampling and the pivot from `rotation`. It plans no frame yet, and
    /// fails only if a cell would be past the limits.
    pub fn new(input: Size, rotation: &Rotation, frames: NonZeroU32) -> Result<Self, Error> {
        let pivot = on_grid(rotation.pivot.map_or(input.rect().centre(), Pivot::position));
        let corners = input.rect().corners().map(|(x, y)| Position::corner_of(Point::new(x, y)) - pivot);
        let reach_of = |[x, y]: [f64; 2]| match frames.get() {
            1 | 2 | 4 => x.abs().max(y.abs()),
            _ => with_slack(libm::hypot(x, y), rotation.method),
        };
        let reach = corners.map(reach_of).into_iter().fold(0.0, f64::max);
        // The side is odd round the middle of a pixel, and even round a corner.
        let half = pivot.x.fract().abs();
        let side = (2.0 * ((reach - half).ceil() + half)) as u64;
        let rotation = Rotation { shears: Shears::Fewest, ..*rotation };
        Ok(Self { input, rotation, pivot, frames: frames.get(), cell: Size::within_limits(side, side)? })
    }

    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// The size of every frame.
    pub fn cell(&self) -> Size {
        self.cell
    }

    /// The chain that takes the sprite to a frame's cell. Frame 0 is the sprite itself.
    pub fn chain(&self, frame: u32) -> Result<Chain, Error> {
        let frames = i64::from(self.frames);
        let quarters = 4 * i64::from(frame);
        let degrees = 90.0 * (quarters % frames) as f64 / frames as f64;
        let rotation = Rotation { angle: Angle::from_degrees(degrees).unwrap_or_default(), ..self.rotation };
        let mut chain = Chain::new(self.input, &uncropped_operations(&rotation, self.input))?;
        chain.crop_around(self.pivot, self.cell, self.cell.rect().centre())?;
        if let Some(turn) = Turn::from_quarters(quarters / frames) {
            chain.push(Operation::Step(Step::Turn(turn)))?;
        }
        Ok(chain)
    }

    /// The size of a sheet with `columns` cells in a row, unless that is past the limits.
    pub fn sheet_size(&self, columns: NonZeroU32) -> Result<Size, Error> {
        let cells = [columns.get(), self.frames.div_ceil(columns.get())];
        let [width, height] = cells.map(|cells| u64::from(cells) * u64::from(self.cell.width));
        Size::within_limits(width, height)
    }

    /// Makes a sheet, row by row, of what `draw` makes of each frame's chain. Spare cells take
    /// `background`. `progress` counts the frames, so `draw` should not be given it too.
    pub fn sheet<B: PixelBuffer>(
        &self,
        columns: NonZeroU32,
        background: Rgba,
        progress: &Progress,
        mut draw: impl FnMut(&Chain) -> Result<B, Error>,
    ) -> Result<B, Error> {
        let mut sheet = B::clear(self.sheet_size(columns)?)?;
        sheet.pixels_mut().fill(Pixel::from_rgba(background));
        let whole = sheet.size().rect();
        progress.begin(self.frames.into());
        for frame in 0..self.frames {
            let cell = draw(&self.chain(frame)?)?;
            let place = Rect::cell(
                Point::new((frame % columns) as i32, (frame / columns) as i32),
                self.cell.width as i32,
            );
            for (y, row) in place.rows().zip(cell.pixels().chunks(place.width())) {
                sheet.pixels_mut()[whole.index_of(Point::new(place.left, y))..][..row.len()]
                    .copy_from_slice(row);
            }
            progress.advance(1)?;
        }
        Ok(sheet)
    }
}

/// The nearest middle or corner of a pixel. Only about those does a quarter turn keep to the grid.
fn on_grid(pivot: Position) -> Position {
    let middle = Position::new(pivot.x.floor() + 0.5, pivot.y.floor() + 0.5);
    let corner = Position::new(pivot.x.round(), pivot.y.round());
    if pivot.distance(middle) <= pivot.distance(corner) { middle } else { corner }
}

/// How far from the pivot a method may draw what truly lies at `radius`.
fn with_slack(radius: f64, method: Method) -> f64 {
    match method {
        Method::Smooth => radius,
        Method::Sprite => radius + 1.0,
        // The shears round both the pixel and the pivot.
        Method::Pixel => radius + 2.0,
        // More shears round more, and whole degrees drift.
        Method::Paint => radius * 1.002 + 5.0,
    }
}
