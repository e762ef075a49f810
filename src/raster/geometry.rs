//! Sizes, pixels, places and rectangles on a picture. x runs to the right and y runs down.

use std::fmt;
use std::ops::{Add, Range, Sub};

use super::Error;

/// A width and a height in pixels.
///
/// ```
/// # use shearpaint::*;
/// assert_eq!(Size { width: 800, height: 600 }.to_string(), "800×600");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
}

impl Size {
    /// The longest side a picture may have.
    pub const MAX_SIDE: u32 = 100_000;
    /// The most pixels a picture may hold.
    pub const MAX_PIXELS: u64 = 500_000_000;

    /// A size of `width` columns and `height` rows.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert_eq!(Size::new(800, 600).height, 600);
    /// ```
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// Makes a size, or fails if it is empty or larger than a picture may be.
    pub(crate) fn within_limits(width: u64, height: u64) -> Result<Self, Error> {
        if width == 0 || height == 0 {
            Err(Error::Empty)
        } else if width.max(height) > Self::MAX_SIDE.into() || width * height > Self::MAX_PIXELS {
            Err(Error::TooLarge { width, height })
        } else {
            Ok(Self::new(width as u32, height as u32))
        }
    }

    /// Returns this size, or fails as [`Size::within_limits`] does.
    pub(crate) fn checked(self) -> Result<Self, Error> {
        Self::within_limits(self.width.into(), self.height.into())
    }

    pub(crate) fn area(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    /// The greater of the two widths and the greater of the two heights.
    pub(crate) fn max(self, other: Self) -> Self {
        Self::new(self.width.max(other.width), self.height.max(other.height))
    }

    /// The size after a quarter turn.
    pub(crate) fn transposed(self) -> Self {
        Self::new(self.height, self.width)
    }

    /// The rectangle of this size whose top left pixel is (0, 0).
    pub(crate) fn rect(self) -> Rect {
        Rect::at(Point::ZERO, self)
    }

    pub(crate) fn to_f64(self) -> [f64; 2] {
        [self.width.into(), self.height.into()]
    }

    /// Where the corner of `inner` lies when it is centred on this size. An odd pixel left over
    /// falls on the same side both ways, so growing and shrinking back returns to the start.
    pub(crate) fn centre(self, inner: Self) -> Point {
        let margin = |outer: u32, inner: u32| (outer as i32 - inner as i32) / 2;
        Point::new(margin(self.width, inner.width), margin(self.height, inner.height))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}×{}", self.width, self.height)
    }
}

/// A pixel's column and row, counted from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

impl Point {
    pub const ZERO: Self = Self::new(0, 0);

    pub const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

/// A place on the picture. The pixel (0, 0) reaches from 0 to 1 each way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Position {
    pub x: f64,
    pub y: f64,
}

impl Position {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// A pixel's centre.
    pub fn middle_of(pixel: Point) -> Self {
        Self::corner_of(pixel) + [0.5; 2]
    }

    /// A pixel's top left corner.
    pub fn corner_of(pixel: Point) -> Self {
        Self::new(pixel.x.into(), pixel.y.into())
    }

    /// The pixel that it lies in. Far off the canvas, distances are capped so that no arithmetic
    /// overflows.
    pub fn pixel(self) -> Point {
        let far = 2.0 * f64::from(Size::MAX_SIDE);
        let [x, y] = [self.x, self.y].map(|value| value.floor().clamp(-far, far) as i32);
        Point::new(x, y)
    }

    pub fn distance(self, other: Self) -> f64 {
        (self.x - other.x).hypot(self.y - other.y)
    }
}

/// Moves it across and down.
impl Add<[f64; 2]> for Position {
    type Output = Self;
    fn add(self, [x, y]: [f64; 2]) -> Self {
        Self::new(self.x + x, self.y + y)
    }
}

/// How far across and down it lies from another.
impl Sub for Position {
    type Output = [f64; 2];
    fn sub(self, other: Self) -> [f64; 2] {
        [self.x - other.x, self.y - other.y]
    }
}

/// A block of pixels. `right` and `bottom` are the first column and row outside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self { left, top, right, bottom }
    }

    /// The block of `size` whose top left pixel is `origin`.
    pub fn at(origin: Point, size: Size) -> Self {
        Self::new(origin.x, origin.y, origin.x + size.width as i32, origin.y + size.height as i32)
    }

    /// The block that holds one pixel.
    pub fn of_pixel(pixel: Point) -> Self {
        Self::spanning(pixel, pixel)
    }

    /// The smallest block that holds all of `pixels`.
    pub fn bounding(pixels: impl IntoIterator<Item = Point>) -> Self {
        pixels.into_iter().map(Self::of_pixel).fold(Self::default(), Self::union)
    }

    /// The smallest block that holds both pixels.
    pub fn spanning(a: Point, b: Point) -> Self {
        Self::new(a.x.min(b.x), a.y.min(b.y), a.x.max(b.x) + 1, a.y.max(b.y) + 1)
    }

    /// Its top left pixel.
    pub fn origin(self) -> Point {
        Point::new(self.left, self.top)
    }

    pub fn centre(self) -> Position {
        Position::new(f64::from(self.left + self.right) / 2.0, f64::from(self.top + self.bottom) / 2.0)
    }

    pub fn width(self) -> usize {
        (self.right - self.left).max(0) as usize
    }

    pub fn height(self) -> usize {
        (self.bottom - self.top).max(0) as usize
    }

    pub fn size(self) -> Size {
        Size::new(self.width() as u32, self.height() as u32)
    }

    pub fn columns(self) -> Range<i32> {
        self.left..self.right
    }

    pub fn rows(self) -> Range<i32> {
        self.top..self.bottom
    }

    pub fn is_empty(self) -> bool {
        self.right <= self.left || self.bottom <= self.top
    }

    pub fn contains(self, point: Point) -> bool {
        self.columns().contains(&point.x) && self.rows().contains(&point.y)
    }

    /// Where one of its pixels comes in a buffer that holds them row by row.
    #[inline]
    pub fn index_of(self, pixel: Point) -> usize {
        (pixel.y - self.top) as usize * self.width() + (pixel.x - self.left) as usize
    }

    /// The pixels that are in both. If there are none, it is the empty block at (0, 0).
    pub fn intersect(self, other: Self) -> Self {
        let [left, top] = [self.left.max(other.left), self.top.max(other.top)];
        let shared = Self::new(left, top, self.right.min(other.right), self.bottom.min(other.bottom));
        if shared.is_empty() { Self::default() } else { shared }
    }

    /// The smallest block that holds both. An empty block counts for nothing, wherever it lies.
    pub fn union(self, other: Self) -> Self {
        if self.is_empty() {
            other
        } else if other.is_empty() {
            self
        } else {
            let [left, top] = [self.left.min(other.left), self.top.min(other.top)];
            Self::new(left, top, self.right.max(other.right), self.bottom.max(other.bottom))
        }
    }

    pub fn moved(self, by: Point) -> Self {
        Self::new(self.left + by.x, self.top + by.y, self.right + by.x, self.bottom + by.y)
    }

    /// The block with `by` more pixels on each side, or fewer if that is negative.
    pub fn grown(self, by: i32) -> Self {
        Self::new(self.left - by, self.top - by, self.right + by, self.bottom + by)
    }

    /// The same block on a picture that is `by` times as large.
    pub fn scaled(self, by: i32) -> Self {
        Self::new(self.left * by, self.top * by, self.right * by, self.bottom * by)
    }

    /// The cells of a grid of `side` px squares that this block touches.
    pub fn cells(self, side: i32) -> Self {
        if self.is_empty() {
            return Self::default();
        }
        let cell = |place: i32| place.div_euclid(side);
        Self::new(cell(self.left), cell(self.top), cell(self.right - 1) + 1, cell(self.bottom - 1) + 1)
    }

    /// The pixels of one cell in a grid of `side` px squares.
    pub fn cell(cell: Point, side: i32) -> Self {
        Self::of_pixel(cell).scaled(side)
    }

    /// The outer corners, in order round it from the top left.
    pub fn corners(self) -> [(i32, i32); 4] {
        [(self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)]
    }

    /// Every pixel in it, row by row.
    pub fn points(self) -> impl Iterator<Item = Point> {
        self.rows().flat_map(move |y| self.columns().map(move |x| Point::new(x, y)))
    }
}
