use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fearless_simd::Level;

use super::average::Average;
use super::enlarge::Enlarge;
use super::map::{Kind, Map};
use super::outline::holding;
use super::pass::{Filter, Origin, Painter, Pass};
use super::smooth::Smooth;
use super::sprite::{ENLARGEMENT, Sprite};
use crate::raster::{Error, Picture, Progress, Rect, Rgba, Size};
use crate::transform::{Axis, Matrix, Operation, Scaling, Step, Turn};

/// A canvas between steps is never built, so it may be larger than a picture. Its sides still need
/// tables, and shrinking it still visits every pixel.
const LONGEST_CANVAS: u64 = 20 * Size::MAX_SIDE as u64;
const MOST_AVERAGED: u64 = 50 * Size::MAX_PIXELS;

/// Operations made ready to draw for an input of one size.
#[derive(Clone)]
pub struct Chain {
    /// Finished passes, whose results must be built for the next to read. A rotation has none.
    earlier: Vec<Pass>,
    last: Pass,
    /// The input's size, then the size after each operation.
    sizes: Vec<Size>,
    /// How many times the picture has been enlarged for supersampling.
    grain: i32,
    /// The product of the operations so far.
    matrix: Matrix,
    level: Level,
}

impl Chain {
    pub fn new(input: Size, operations: &[Operation]) -> Result<Self, Error> {
        let last = Pass::new(input.checked()?);
        let mut chain = Self {
            earlier: Vec::new(),
            last,
            sizes: vec![input],
            grain: 1,
            matrix: Matrix::IDENTITY,
            level: Level::new(),
        };
        operations.iter().try_for_each(|&operation| chain.push(operation))?;
        Ok(chain)
    }

    /// The same chain, run without the instructions that only some processors have.
    #[cfg(test)]
    pub fn on_baseline_cpu(self) -> Self {
        Self { level: Level::baseline(), ..self }
    }

    pub fn size(&self) -> Size {
        self.last.window.size()
    }

    pub fn sizes(&self) -> &[Size] {
        &self.sizes
    }

    pub fn matrix(&self) -> Matrix {
        self.matrix
    }

    /// The largest canvas on the way.
    pub fn largest(&self) -> Size {
        self.sizes.iter().copied().max_by_key(|size| size.area()).unwrap_or(self.size())
    }

    pub fn push(&mut self, operation: Operation) -> Result<(), Error> {
        let size = self.size();
        self.matrix = operation.matrix(size) * self.matrix;
        match operation {
            Operation::Enlarge => {
                let [width, height] = [size.width, size.height].map(|side| u64::from(side * ENLARGEMENT));
                self.last = Pass { enlarges: true, ..Pass::new(canvas(width, height)?) };
                self.grain = ENLARGEMENT as i32;
            }
            // It follows each pixel back through the shears exactly, so it takes the place of their maps.
            Operation::ShrinkBack => {
                let (input, matrix) = (self.sizes[0], self.matrix);
                let [width, height] = holding(matrix, input);
                self.last = Pass::new(input);
                let output = canvas(width, height)?;
                self.filter(output, Filter::Sprite(Sprite { matrix, input, output }));
            }
            Operation::Step(Step::Turn(Turn::Half)) => self.map(Kind::turn(Turn::Half), size)?,
            Operation::Step(Step::Turn(turn)) => self.map(Kind::turn(turn), size.transposed())?,
            Operation::Step(Step::Flip(axis)) => self.map(Kind::flip(axis), size)?,
            Operation::Step(Step::Stretch { horizontal, vertical, hard }) => {
                self.resize(canvas(horizontal.of(size.width), vertical.of(size.height))?, hard)?;
                self.grain = (horizontal.get() as i32 / 100).max(1);
            }
            Operation::Step(Step::Resize(new, scaling)) => {
                let larger = Size::new(size.width.max(new.checked()?.width), size.height.max(new.height));
                if scaling != Scaling::Hard && larger != size {
                    self.open_pass()?;
                    let spares_hard_edges = scaling == Scaling::Suited;
                    self.filter(
                        larger.checked()?,
                        Filter::Enlarge(Enlarge { input: size, output: larger, spares_hard_edges }),
                    );
                }
                self.resize(new, scaling == Scaling::Hard)?;
            }
            Operation::Resize(new) => self.resize(new.checked()?, false)?,
            Operation::Step(Step::Skew(axis, angle)) => {
                let (lines, tangent) = (lines(size, axis), angle.tangent());
                let growth = libm::round(tangent.abs() * f64::from(lines - 1)) as i32;
                let grown = grown(size, axis, growth)?;
                self.map(Kind::skew(axis, tangent, lines, growth), grown)?;
            }
            Operation::PixelShear(axis, tangent) => {
                let lines = lines(size, axis);
                let reach = libm::round(tangent.abs() * f64::from(lines - 1) / 2.0) as u32;
                // Whole grains, so that shrinking back is by exactly the same factor.
                let margin = reach.next_multiple_of(self.grain as u32) as i32;
                let grown = grown(size, axis, 2 * margin)?;
                self.map(Kind::centred_shear(axis, tangent, lines, margin), grown)?;
            }
            Operation::SmoothShear(axis, tangent) => {
                let mut smooth = match &self.last.filter {
                    Some(Filter::Smooth(smooth)) if smooth.has_room_for(axis) => smooth.clone(),
                    _ => Smooth::new(self.open_pass()?.canvas),
                };
                let [width, height] = smooth.add(axis, tangent);
                smooth.output = canvas(width, height)?;
                self.filter(smooth.output, Filter::Smooth(smooth));
            }
            Operation::Frame(frame) => match self.last.filter.clone() {
                // The filter can put the centre between pixels, which a crop cannot.
                Some(Filter::Smooth(mut smooth)) => {
                    smooth.output = frame.checked()?;
                    self.filter(frame, Filter::Smooth(smooth));
                }
                Some(Filter::Sprite(sprite)) => {
                    self.filter(frame, Filter::Sprite(Sprite { output: frame.checked()?, ..sprite }))
                }
                _ => {
                    if self.last.is_cropped() {
                        self.open_pass()?;
                    }
                    self.last.window = Rect::at(size.centre(frame.checked()?), frame);
                }
            },
        }
        self.sizes.push(self.size());
        Ok(())
    }

    /// A pass that can still take maps and a filter.
    fn open_pass(&mut self) -> Result<&mut Pass, Error> {
        if self.last.filter.is_some() || self.last.is_cropped() {
            let next = Pass::new(self.size().checked()?);
            self.earlier.push(std::mem::replace(&mut self.last, next));
        }
        Ok(&mut self.last)
    }

    fn map(&mut self, kind: Kind, output: Size) -> Result<(), Error> {
        let pass = self.open_pass()?;
        pass.maps.push(Map { input: pass.canvas, kind });
        (pass.canvas, pass.window) = (output, output.rect());
        Ok(())
    }

    fn filter(&mut self, output: Size, filter: Filter) {
        self.last.filter = Some(filter);
        (self.last.canvas, self.last.window) = (output, output.rect());
    }

    fn resize(&mut self, output: Size, hard: bool) -> Result<(), Error> {
        let input = self.size();
        let larger = Size::new(input.width.max(output.width), input.height.max(output.height));
        let picked = if hard { output } else { larger };
        if picked != input {
            self.map(Kind::pick(input, picked), picked)?;
        }
        if picked != output {
            if picked.area() > MOST_AVERAGED {
                picked.checked()?;
            }
            self.open_pass()?;
            self.filter(output, Filter::Average(Average::new(picked, output)));
        }
        Ok(())
    }

    /// The whole result. `picture` has the size that the chain was made for.
    pub fn render(&self, picture: &Picture, background: Rgba, progress: &Progress) -> Result<Picture, Error> {
        self.view(picture, background, self.size().checked()?.rect(), 1, progress)
    }

    /// `rect` of the result, with each `reduce` × `reduce` block of it averaged into one pixel.
    pub fn view(
        &self,
        picture: &Picture,
        background: Rgba,
        rect: Rect,
        reduce: u32,
        progress: &Progress,
    ) -> Result<Picture, Error> {
        let mut built: Option<Picture> = None;
        for pass in &self.earlier {
            let painter = Painter::new(pass, built.as_ref().unwrap_or(picture), background, self.level);
            built = Some(painter.paint(pass.window.size().rect(), 1, progress)?);
        }
        Painter::new(&self.last, built.as_ref().unwrap_or(picture), background, self.level)
            .paint(rect, reduce, progress)
    }

    /// The size of what a pass reads.
    fn input_of(&self, pass: usize) -> Size {
        pass.checked_sub(1).map_or(self.sizes[0], |before| self.earlier[before].window.size())
    }

    fn back(&self, rect: Rect) -> Option<Origin> {
        let origin =
            self.last.back(Origin { rect, may_have_gaps: false }, self.input_of(self.earlier.len()))?;
        self.earlier
            .iter()
            .enumerate()
            .rev()
            .try_fold(origin, |origin, (i, pass)| pass.back(origin, self.input_of(i)))
    }

    /// The smallest centred crop that loses none of the picture.
    pub fn occupied(&self) -> Size {
        let Size { width, height } = self.size();
        let across = self.least_margin(|rect| rect.left.min(width as i32 - rect.right));
        let down = self.least_margin(|rect| rect.top.min(height as i32 - rect.bottom));
        Size::new(width - 2 * across, height - 2 * down)
    }

    /// The least `margin` of any pixel that shows the picture, by best-first search over blocks.
    fn least_margin(&self, margin: impl Fn(Rect) -> i32) -> u32 {
        let entry = |rect: Rect| Reverse((margin(rect), rect.size().area(), rect));
        let mut queue = BinaryHeap::from([entry(self.size().rect())]);
        while let Some(Reverse((margin, _, rect))) = queue.pop() {
            match halves(rect) {
                Some(halves) => {
                    queue.extend(halves.into_iter().filter(|&half| self.back(half).is_some()).map(entry))
                }
                None if self.last.shows(rect, self.input_of(self.earlier.len())) => return margin as u32,
                None => {}
            }
        }
        0
    }

    /// The largest centred crop with no background in it, and no larger than `ideal`.
    pub fn filled_within(&self, ideal: [f64; 2]) -> Size {
        let canvas = self.size();
        let side = |ideal: f64, canvas: u32| {
            let side = ((ideal + 1e-6) as u32).clamp(1, canvas);
            (side - (canvas - side) % 2).max(1)
        };
        let less = |side: u32| side.saturating_sub(2).max(1);
        let is_filled = |size: Size| self.is_filled(Rect::at(canvas.centre(size), size));
        let mut size = Size::new(side(ideal[0], canvas.width), side(ideal[1], canvas.height));
        while size.area() > 1 && !is_filled(size) {
            let (width, height) = (less(size.width), less(size.height));
            let one_way = [Size::new(width, size.height), Size::new(size.width, height)];
            let enough = one_way.into_iter().filter(|&size| is_filled(size)).max_by_key(|size| size.area());
            size = enough.unwrap_or(Size::new(width, height));
        }
        size
    }

    fn is_filled(&self, rect: Rect) -> bool {
        self.back(rect).is_some_and(|origin| {
            !origin.may_have_gaps
                || halves(rect).is_some_and(|halves| halves.iter().all(|&half| self.is_filled(half)))
        })
    }
}

fn canvas(width: u64, height: u64) -> Result<Size, Error> {
    if width.max(height) > LONGEST_CANVAS {
        return Err(Error::TooLarge { width, height });
    }
    Ok(Size::new(width as u32, height as u32))
}

/// How many rows or columns a shear on `axis` moves.
fn lines(size: Size, axis: Axis) -> u32 {
    if axis == Axis::Horizontal { size.height } else { size.width }
}

fn grown(size: Size, axis: Axis, growth: i32) -> Result<Size, Error> {
    let mut sides = [size.width, size.height].map(u64::from);
    sides[axis as usize] += growth as u64;
    canvas(sides[0], sides[1])
}

/// Splits the longer side. `None` for a single pixel.
fn halves(rect: Rect) -> Option<[Rect; 2]> {
    if rect.width() > rect.height() {
        let middle = rect.left.midpoint(rect.right);
        Some([Rect { right: middle, ..rect }, Rect { left: middle, ..rect }])
    } else {
        let middle = rect.top.midpoint(rect.bottom);
        (rect.height() > 1).then_some([Rect { bottom: middle, ..rect }, Rect { top: middle, ..rect }])
    }
}
