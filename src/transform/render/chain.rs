//! Compiles a list of operations into passes.
//!
//! Each operation is added to the last [`Pass`] for as long as that can take it. Only when it cannot,
//! as after a shrink, does a new pass begin, and only then is a picture built on the way.

use fearless_simd::Level;

use super::average::AreaAverage;
use super::enlarge::{CubicEnlarge, Interpolation};
use super::map::{Map, MapKind};
use super::pass::{Filter, Pass};
use super::smooth::SmoothShears;
use super::sprite::ENLARGEMENT;
use super::warp::{Warp, holding};
use crate::raster::{Error, Size};
use crate::transform::{Axis, Matrix, Operation, Scaling, Step, Turn};

/// A canvas between steps is never built, so it may be larger than a picture. Its sides still need
/// tables, and shrinking it still visits every pixel.
const LONGEST_CANVAS: u64 = 20 * Size::MAX_SIDE as u64;
const MOST_AVERAGED: u64 = 50 * Size::MAX_PIXELS;

/// Operations made ready to draw for an input of one size.
#[derive(Clone)]
pub struct Chain {
    operations: Vec<Operation>,
    /// The input's size, then the size after each operation.
    sizes: Vec<Size>,
    /// For each operation, how far a crop's centre really lies from the canvas's. Otherwise 0.
    pub(super) crop_offsets: Vec<[f64; 2]>,
    /// Finished passes, whose results must be built for the next to read. A rotation has none.
    pub(super) earlier: Vec<Pass>,
    pub(super) last: Pass,
    /// How many times the picture has been enlarged for supersampling.
    grain: u32,
    /// The vector instructions that this processor has.
    pub(super) level: Level,
}

impl Chain {
    /// Fails if a canvas on the way is too large.
    pub fn new(input: Size, operations: &[Operation]) -> Result<Self, Error> {
        let mut chain = Self {
            operations: Vec::new(),
            sizes: vec![input],
            crop_offsets: Vec::new(),
            earlier: Vec::new(),
            last: Pass::new(input.checked()?),
            grain: 1,
            level: Level::new(),
        };
        operations.iter().try_for_each(|&operation| chain.push(operation))?;
        Ok(chain)
    }

    /// The same chain for each width of vector that this processor has, the widest first.
    #[cfg(test)]
    pub fn at_each_width(&self) -> Vec<Self> {
        let mut levels = vec![self.level];
        #[cfg(target_arch = "x86_64")]
        levels.extend(self.level.as_avx2().map(Level::Avx2));
        levels.push(Level::baseline());
        levels.into_iter().map(|level| Self { level, ..self.clone() }).collect()
    }

    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// The size of the result.
    pub fn size(&self) -> Size {
        self.last.window.size()
    }

    /// The input's size, then the size after each operation.
    pub fn sizes(&self) -> &[Size] {
        &self.sizes
    }

    /// The product of the first `count` operations.
    pub fn product(&self, count: usize) -> Matrix {
        let steps = self.operations[..count].iter().zip(&self.sizes);
        steps.fold(Matrix::IDENTITY, |product, (operation, &size)| operation.matrix(size) * product)
    }

    /// The product of all its operations.
    pub fn matrix(&self) -> Matrix {
        self.product(self.operations.len())
    }

    /// The largest canvas on the way.
    pub fn largest(&self) -> Size {
        self.sizes.iter().copied().max_by_key(|size| size.area()).unwrap_or(self.size())
    }

    /// Adds an operation at the end.
    pub fn push(&mut self, mut operation: Operation) -> Result<(), Error> {
        let size = self.size();
        let mut crop_offset = [0.0; 2];
        match operation {
            Operation::Step(step) => self.push_step(step)?,
            Operation::Enlarge => {
                let enlarged = canvas([size.width, size.height].map(|side| u64::from(side * ENLARGEMENT)))?;
                self.last = Pass::new(size);
                self.last.enlarges = true;
                self.last.set_canvas(enlarged);
                self.grain = ENLARGEMENT;
            }
            // It follows each pixel back through the shears exactly, so it takes the place of their maps.
            Operation::ShrinkBack => {
                let input = self.sizes[0];
                let matrix = operation.matrix(size) * self.matrix();
                let output = canvas(holding(matrix, input))?;
                self.last = Pass::new(input);
                self.last.set_filter(Filter::Sprite(Warp::new(matrix, input, output)), output);
            }
            Operation::Resize(new) => self.repeat_or_average(new.checked()?)?,
            Operation::PixelShear(axis, tangent) => {
                let lines = axis.other().side_of(size);
                let reach = libm::round(tangent.abs() * f64::from(lines - 1) / 2.0) as u32;
                // Whole grains, so that shrinking back is by exactly the same factor.
                let margin = reach.next_multiple_of(self.grain) as i32;
                let grown = grown(size, axis, 2 * margin)?;
                self.push_map(MapKind::centred_shear(axis, tangent, lines, margin), grown)?;
            }
            Operation::SmoothShear(axis, tangent) => {
                let mut shears = match self.last.filter {
                    Some(Filter::Smooth(shears, _)) if shears.has_room_for(axis) => shears,
                    _ => SmoothShears::new(self.open_pass()?.canvas),
                };
                shears.add(axis, tangent);
                let output = canvas(holding(shears.matrix(), shears.input))?;
                let warp = Warp::new(shears.matrix(), shears.input, output);
                self.last.set_filter(Filter::Smooth(shears, warp), output);
            }
            Operation::Frame(frame) => crop_offset = self.push_crop(frame, [0.0; 2])?,
            Operation::FrameAt(frame, offset) => {
                crop_offset = self.push_crop(frame, offset)?;
                operation = Operation::FrameAt(frame, crop_offset);
            }
        }
        self.operations.push(operation);
        self.crop_offsets.push(crop_offset);
        self.sizes.push(self.size());
        Ok(())
    }

    fn push_step(&mut self, step: Step) -> Result<(), Error> {
        let size = self.size();
        match step {
            Step::Turn(Turn::Half) => self.push_map(MapKind::turn(Turn::Half), size),
            Step::Turn(turn) => self.push_map(MapKind::turn(turn), size.transposed()),
            Step::Flip(axis) => self.push_map(MapKind::flip(axis), size),
            Step::Stretch { horizontal, vertical, hard } => {
                let new = canvas([horizontal.of(size.width), vertical.of(size.height)])?;
                self.grain = (horizontal.get() / 100).max(1);
                if hard { self.pick_nearest(new) } else { self.repeat_or_average(new) }
            }
            Step::Resize(new, Scaling::Hard) => self.pick_nearest(new.checked()?),
            Step::Resize(new, Scaling::Smooth) => self.blend_or_average(new, Interpolation::Cubic),
            Step::Resize(new, Scaling::Suited) => self.blend_or_average(new, Interpolation::Suited),
            Step::Skew(axis, angle) => {
                let lines = axis.other().side_of(size);
                let growth = libm::round(angle.tangent().abs() * f64::from(lines - 1)) as i32;
                let grown = grown(size, axis, growth)?;
                self.push_map(MapKind::skew(axis, angle.tangent(), lines, growth), grown)
            }
        }
    }

    /// Returns a pass that can still take maps and a filter: the last one, or else a new one.
    fn open_pass(&mut self) -> Result<&mut Pass, Error> {
        if self.last.filter.is_some() || self.last.is_cropped() {
            let next = Pass::new(self.size().checked()?);
            self.earlier.push(std::mem::replace(&mut self.last, next));
        }
        Ok(&mut self.last)
    }

    fn push_map(&mut self, kind: MapKind, output: Size) -> Result<(), Error> {
        let pass = self.open_pass()?;
        pass.maps.push(Map { input: pass.canvas, kind });
        pass.set_canvas(output);
        Ok(())
    }

    /// Returns the offset that the crop really has.
    fn push_crop(&mut self, frame: Size, offset: [f64; 2]) -> Result<[f64; 2], Error> {
        if self.last.is_cropped() {
            self.open_pass()?;
        }
        Ok(self.last.crop(frame.checked()?, offset))
    }

    /// Resizes by taking the nearest pixel.
    fn pick_nearest(&mut self, output: Size) -> Result<(), Error> {
        if output == self.size() { Ok(()) } else { self.push_map(MapKind::pick(self.size(), output), output) }
    }

    /// Resizes by repeating pixels along a side that grows, and averaging them along one that shrinks.
    fn repeat_or_average(&mut self, output: Size) -> Result<(), Error> {
        let larger = self.size().max(output);
        self.pick_nearest(larger)?;
        if larger != output {
            if larger.area() > MOST_AVERAGED {
                larger.checked()?;
            }
            self.open_pass()?.set_filter(Filter::Average(AreaAverage::new(larger, output)), output);
        }
        Ok(())
    }

    /// Resizes by blending pixels along a side that grows, and averaging them along one that shrinks.
    fn blend_or_average(&mut self, output: Size, interpolation: Interpolation) -> Result<(), Error> {
        let input = self.size();
        let larger = input.max(output.checked()?);
        if larger != input {
            let enlarge = CubicEnlarge { input, output: larger, interpolation };
            self.open_pass()?.set_filter(Filter::Enlarge(enlarge), larger.checked()?);
        }
        self.repeat_or_average(output)
    }
}

/// The size of a canvas between steps, unless a side is too long even for that.
fn canvas([width, height]: [u64; 2]) -> Result<Size, Error> {
    if width.max(height) > LONGEST_CANVAS {
        return Err(Error::TooLarge { width, height });
    }
    Ok(Size::new(width as u32, height as u32))
}

/// The canvas that is `growth` px longer along `axis`.
fn grown(size: Size, axis: Axis, growth: i32) -> Result<Size, Error> {
    let mut sides = [size.width, size.height].map(u64::from);
    sides[axis as usize] += growth as u64;
    canvas(sides)
}
