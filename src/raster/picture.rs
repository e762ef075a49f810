//! The buffer of pixels that everything else reads and writes.

use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;

use super::storage::{discard, prefer_huge_pages, zeroed_bytes};
use super::{Error, Pixel, Point, Rect, Rgba, Size};

/// A grid of pixels, in rows from the top. It is never empty and never past the limits in [`Size`].
///
/// ```
/// # use shearpaint::*;
/// let picture = Picture::from_rgba(Size::new(2, 1), vec![1, 1, 1, 255, 2, 2, 2, 255])?;
/// let turned = Rotation::new("180".parse()?).apply(&picture, Rgba::TRANSPARENT)?;
/// assert_eq!(turned.into_rgba(), [2, 2, 2, 255, 1, 1, 1, 255]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    size: Size,
    bytes: Vec<u8>,
}

impl Picture {
    /// A picture of one colour.
    ///
    /// # Errors
    /// If the size is empty or past the limits, or there is not enough memory.
    ///
    /// ```
    /// # use shearpaint::*;
    /// assert_eq!(Picture::filled(Size::new(2, 2), Rgba::WHITE)?.pixels(), [Rgba::WHITE; 4]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn filled(size: Size, colour: Rgba) -> Result<Self, Error> {
        let mut picture = Self { size, bytes: zeroed_bytes(size.checked()?.area() * 4)? };
        if colour != Rgba::TRANSPARENT {
            prefer_huge_pages(&mut picture.bytes);
            picture.pixels_mut().fill(colour);
        }
        Ok(picture)
    }

    /// A picture whose pixel at each column and row is what `colour` returns for them.
    ///
    /// # Errors
    /// As [`Picture::filled`].
    ///
    /// ```
    /// # use shearpaint::*;
    /// let ramp = Picture::from_fn(Size::new(256, 1), |x, _| Rgba::new(x as u8, 0, 0, 255))?;
    /// assert_eq!(ramp.pixels()[200].r, 200);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_fn(size: Size, mut colour: impl FnMut(u32, u32) -> Rgba) -> Result<Self, Error> {
        let mut picture = Self::clear(size)?;
        for (y, row) in (0..).zip(picture.pixels_mut().chunks_mut(size.width as usize)) {
            for (x, pixel) in (0..).zip(row) {
                *pixel = colour(x, y);
            }
        }
        Ok(picture)
    }

    /// Takes over a buffer without copying it. It holds red, green, blue and straight alpha for each
    /// pixel, row after row.
    ///
    /// # Errors
    /// If the size is empty or past the limits, or the buffer's length does not fit it.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::from_rgba(Size::new(2, 1), vec![0, 0, 0, 255, 255, 255, 255, 255])?;
    /// assert_eq!(picture.pixels(), [Rgba::BLACK, Rgba::WHITE]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_rgba(size: Size, bytes: Vec<u8>) -> Result<Self, Error> {
        if bytes.len() as u64 != size.checked()?.area() * 4 {
            return Err(Error::WrongLength { size, actual: bytes.len() });
        }
        Ok(Self { size, bytes })
    }

    /// Gives up its buffer without copying it, in the layout of [`Picture::from_rgba`].
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(1, 1), Rgba::new(1, 2, 3, 4))?;
    /// assert_eq!(picture.into_rgba(), [1, 2, 3, 4]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_rgba(mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }

    /// Its width and height.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// assert_eq!(picture.size().width, 40);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn size(&self) -> Size {
        self.size
    }

    /// Every pixel, row after row.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// assert_eq!(picture.pixels().len(), 40 * 30);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn pixels(&self) -> &[Rgba] {
        bytemuck::cast_slice(&self.bytes)
    }

    /// Every pixel, row after row, to change.
    ///
    /// ```
    /// # use shearpaint::*;
    /// let mut picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
    /// picture.pixels_mut()[..40].fill(Rgba::WHITE); // The top row.
    /// assert_eq!(picture.pixels()[39..41], [Rgba::WHITE, Rgba::BLACK]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn pixels_mut(&mut self) -> &mut [Rgba] {
        bytemuck::cast_slice_mut(&mut self.bytes)
    }

    /// A wholly transparent picture. The system backs its pages only once they are written.
    pub(crate) fn clear(size: Size) -> Result<Self, Error> {
        Self::filled(size, Rgba::TRANSPARENT)
    }

    /// Makes a picture from RGBA samples, which are cut or padded to fit.
    pub(crate) fn from_rgba_padded(size: Size, mut bytes: Vec<u8>) -> Result<Self, Error> {
        bytes.resize(size.checked()?.area() as usize * 4, 0);
        Ok(Self { size, bytes })
    }

    /// Work on fewer pixels than this stays on its thread, which may be the window's, and waits for no other.
    pub(crate) const PIXELS_A_THREAD: usize = 1 << 21;

    /// Copies it, and fails instead of aborting if there is not enough memory.
    pub(crate) fn try_clone(&self) -> Result<Self, Error> {
        let mut copy = Self::clear(self.size)?;
        prefer_huge_pages(&mut copy.bytes);
        copy.bytes.copy_from_slice(&self.bytes);
        Ok(copy)
    }

    /// A copy with its colours inverted. A clear pixel keeps the colour that it hides.
    pub(crate) fn inverted(&self) -> Result<Self, Error> {
        let mut copy = self.try_clone()?;
        for pixel in copy.pixels_mut().iter_mut().filter(|pixel| pixel.a > 0) {
            *pixel = pixel.inverted();
        }
        Ok(copy)
    }

    /// The picture, copied first if anything else is still reading it.
    pub(crate) fn unshared(picture: &mut Arc<Self>) -> Result<&mut Self, Error> {
        if Arc::strong_count(picture) > 1 {
            *picture = Arc::new(picture.try_clone()?);
        }
        Ok(Arc::make_mut(picture))
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    pub(crate) fn width(&self) -> usize {
        self.size.width as usize
    }

    pub(crate) fn rect(&self) -> Rect {
        self.size.rect()
    }

    #[inline]
    pub(crate) fn row(&self, y: i32) -> &[Rgba] {
        &self.pixels()[y as usize * self.width()..][..self.width()]
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, y: i32) -> &mut [Rgba] {
        let width = self.width();
        &mut self.pixels_mut()[y as usize * width..][..width]
    }

    /// The part of row `y` that lies in the columns of `rect`.
    pub(crate) fn span(&self, y: i32, rect: Rect) -> &[Rgba] {
        &self.row(y)[rect.left as usize..rect.right as usize]
    }

    pub(crate) fn span_mut(&mut self, y: i32, rect: Rect) -> &mut [Rgba] {
        &mut self.row_mut(y)[rect.left as usize..rect.right as usize]
    }

    /// The pixel at a point, or `None` outside the picture.
    pub(crate) fn get(&self, at: Point) -> Option<Rgba> {
        self.rect().contains(at).then(|| self.row(at.y)[at.x as usize])
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.pixels().par_chunks(1 << 16).all(Rgba::all_opaque)
    }

    /// Counts the pixels that are not wholly opaque.
    pub(crate) fn count_translucent(&self) -> u64 {
        self.count_translucent_in(self.rect())
    }

    pub(crate) fn count_translucent_in(&self, rect: Rect) -> u64 {
        let count = |y| self.span(y, rect).iter().map(|pixel| u32::from(pixel.a < 255)).sum::<u32>();
        let least = Self::PIXELS_A_THREAD / rect.width().max(1);
        rect.rows().into_par_iter().with_min_len(least).map(|y| u64::from(count(y))).sum()
    }

    /// The pixels in `rect`, with `outside` wherever it reaches past the picture.
    pub(crate) fn cropped(&self, rect: Rect, outside: Rgba) -> Result<Self, Error> {
        let mut result = Self::filled(rect.size(), outside)?;
        result.combine(self, Point::ZERO - rect.origin(), |_, new| new);
        Ok(result)
    }

    /// Replaces each pixel under `other`, placed at `origin`, by `blend(old, other's)`.
    pub(crate) fn combine(&mut self, other: &Self, origin: Point, blend: impl Fn(Rgba, Rgba) -> Rgba) {
        let target = other.rect().moved(origin).intersect(self.rect());
        let source = target.moved(Point::ZERO - origin);
        for y in target.rows() {
            let new = other.span(y - origin.y, source);
            for (old, &new) in self.span_mut(y, target).iter_mut().zip(new) {
                *old = blend(*old, new);
            }
        }
    }

    /// The smallest block that holds every pixel which does not look like `margin`.
    pub(crate) fn content(&self, margin: Rgba) -> Rect {
        self.bounds_where(self.rect().rows(), |pixel| pixel.distance(margin) > 0)
    }

    /// The smallest block that holds every pixel of these rows which passes `test`.
    pub(super) fn bounds_where(&self, rows: impl Iterator<Item = i32>, test: impl Fn(&Rgba) -> bool) -> Rect {
        let ends = |y| [self.row(y).iter().position(&test), self.row(y).iter().rposition(&test)];
        let points = |y| ends(y).into_iter().flatten().map(move |x| Point::new(x as i32, y));
        Rect::bounding(rows.flat_map(points))
    }
}

/// Needs the `image` feature. The buffer is not copied. It fails for an image that is empty or past the limits.
///
/// ```
/// # use shearpaint::*;
/// let picture = Picture::try_from(image::RgbaImage::new(4, 3))?;
/// assert_eq!(picture.size(), Size::new(4, 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "image")]
impl TryFrom<image::RgbaImage> for Picture {
    type Error = Error;

    fn try_from(image: image::RgbaImage) -> Result<Self, Error> {
        let size = Size::new(image.width(), image.height()).checked()?;
        let mut bytes = image.into_raw();
        // An image's buffer may be longer than its pixels need.
        bytes.truncate(size.area() as usize * 4);
        Self::from_rgba(size, bytes)
    }
}

/// Needs the `image` feature. The buffer is not copied.
///
/// ```
/// # use shearpaint::*;
/// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
/// assert_eq!(image::RgbaImage::from(picture).dimensions(), (40, 30));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "image")]
impl From<Picture> for image::RgbaImage {
    fn from(picture: Picture) -> Self {
        let Size { width, height } = picture.size;
        Self::from_raw(width, height, picture.into_rgba()).expect("a picture has four bytes for each pixel")
    }
}

impl Drop for Picture {
    fn drop(&mut self) {
        discard(self.bytes.len() as u64, std::mem::take(&mut self.bytes));
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Picture({})", self.size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_goes_in_and_out_without_a_copy() {
        let bytes: Vec<u8> = (0..24).collect();
        let address = bytes.as_ptr();
        let picture = Picture::from_rgba(Size::new(3, 2), bytes).unwrap();
        assert_eq!(picture.row(1)[0], Rgba::new(12, 13, 14, 15));
        let bytes = picture.into_rgba();
        assert_eq!((bytes.as_ptr(), bytes.len()), (address, 24));
    }

    #[test]
    fn a_buffer_that_does_not_fit_is_refused() {
        let size = Size::new(3, 2);
        for actual in [0, 18, 25] {
            assert_eq!(Picture::from_rgba(size, vec![0; actual]), Err(Error::WrongLength { size, actual }));
        }
        assert_eq!(Picture::from_rgba(Size::new(0, 5), Vec::new()), Err(Error::Empty));
        assert!(matches!(
            Picture::from_rgba(Size::new(u32::MAX, u32::MAX), Vec::new()),
            Err(Error::TooLarge { .. })
        ));
    }

    #[cfg(feature = "image")]
    #[test]
    fn an_image_with_spare_bytes_converts() {
        let image = image::RgbaImage::from_raw(1, 2, (0..11).collect()).unwrap();
        assert_eq!(Picture::try_from(image).unwrap().into_rgba(), Vec::from_iter(0..8));
    }
}
