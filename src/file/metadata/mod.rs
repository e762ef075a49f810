//! What a file holds besides its pixels, in a form that any format can be written from.
//!
//! `exif`, `xmp`, `iptc` and `text` each know one kind of note. `changes` decides, when a picture is
//! saved, which notes are still true, with the help of `hidden` and `regions`.

mod changes;
pub(super) mod exif;
pub(super) mod extended_xmp;
pub(super) mod finder;
mod hidden;
pub(super) mod iptc;
pub(super) mod maker_note;
mod movement;
mod orientation;
mod regions;
mod storage;
#[cfg(test)]
mod tests;
pub(super) mod text;
pub(super) mod xmp;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Format;
use crate::raster::{Error, Picture, Position, Progress, Rect, Rgba, Size};
use crate::transform::{Angle, Chain, Matrix, Operation};
pub use changes::{Pixels, Stale};
pub use orientation::Orientation;
pub use storage::{Compression, EntropyCoding, JpegChannel, JpegCoding, Storage};

pub const METRES_PER_INCH: f64 = 0.0254;

/// What a file says about its pixels, which is carried over to the files saved from it: the
/// resolution, the colour space, EXIF, XMP, IPTC and comments, and how the pixels were stored.
///
/// Needs the `files` feature.
///
/// ```
/// use shearpaint::{Format, SaveOptions, open_bytes, save_to_bytes};
///
/// // A grey picture stays grey, because its metadata says so.
/// let grey = open_bytes(b"P2 2 1 255 0 128 ")?;
/// let png = save_to_bytes(Format::Png, &grey.picture, &grey.metadata, &SaveOptions::default())?;
/// assert_eq!(open_bytes(&png)?.picture, grey.picture);
/// # Ok::<(), shearpaint::FileError>(())
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Metadata {
    /// Dots per inch, across and down.
    pub(super) dpi: Option<[f64; 2]>,
    pub(super) contents: Arc<Contents>,
    /// Each pixel's index, in its red channel, where the palette has a colour twice and so the pixel
    /// alone does not tell.
    pub(super) indices: Option<Arc<Picture>>,
}

/// All that a file says but its resolution. A recovery copy stores it as it is here, so the names in it,
/// and in every type within it, are a stored format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Contents {
    /// The format of the file, or `None` for one that cannot be saved.
    pub format: Option<Format>,
    pub colour: Colour,
    pub notes: Notes,
    /// How the picture has changed since the notes were written, or `None` if that is not known.
    pub provenance: Option<changes::Provenance>,
    pub storage: Storage,
    /// The tables and the sampling, if the pixels were coded as JPEG.
    pub jpeg: Option<JpegCoding>,
    pub compression: Compression,
}

/// The colour space that the pixels are in. With nothing stated, it is sRGB.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Colour {
    /// An ICC profile for RGB: the file's own, or one made from what it says in another way.
    pub profile: Option<Vec<u8>>,
    /// The file's own profile for grey, which is written back while the picture stays grey.
    pub grey_profile: Option<Vec<u8>>,
    /// PNG's own chunks for it, such as `gAMA`, each as its name and its body.
    pub png_chunks: Vec<([u8; 4], Vec<u8>)>,
    /// Whether `profile` only repeats those chunks.
    pub made_from_chunks: bool,
}

/// What a file says of its subject, such as the date, the place and the caption. `--strip` leaves it out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Notes {
    pub exif: Option<exif::Exif>,
    pub xmp: Option<String>,
    /// A list of Photoshop's resources, which is how most formats hold IPTC.
    pub iptc: Option<Vec<u8>>,
    pub texts: Vec<text::Text>,
    /// Whether a large preview followed the picture in its JPEG. That is never saved.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub had_trailing_preview: bool,
}

/// How a file lays out its pixels, as its notes must say.
#[derive(Clone, Copy)]
pub(super) struct StoredGrid {
    /// The size before the orientation is applied.
    pub size: Size,
    /// Dots per inch, along the stored rows and down the stored columns.
    pub dpi: Option<[f64; 2]>,
    pub orientation: Orientation,
}

impl Metadata {
    /// The metadata for the picture after a quarter turn, which swaps its two resolutions.
    ///
    /// It cannot know which way the picture was turned, so marked faces are not saved from it.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let mut turned = self.clone();
        turned.swap_resolutions();
        turned.forget_provenance();
        turned
    }

    fn swap_resolutions(&mut self) {
        self.dpi = self.dpi.map(|[across, down]| [down, across]);
    }

    /// The metadata for what `chain`, whose steps come to `matrix`, makes of the picture.
    pub(crate) fn transformed(&self, chain: &Chain, matrix: Matrix) -> Result<Self, Error> {
        let size = chain.sizes()[0];
        let mut moved = self.with_indices(size, |indices| {
            chain.render_indices(&self.colours_of(indices)?, indices, &Progress::default())
        })?;
        let on_its_side = (matrix.b * matrix.c).abs() > (matrix.a * matrix.d).abs();
        if on_its_side {
            moved.swap_resolutions();
        }
        moved.record_movement(size, chain.size(), |position| chain.locate(position));
        Ok(moved)
    }

    /// The metadata for a picture of `size` once `rect` of it is the whole picture. That is a crop, or
    /// where `rect` reaches outside, a larger canvas.
    pub(crate) fn reframed(&self, size: Size, rect: Rect) -> Result<Self, Error> {
        let mut moved = self.with_indices(size, |indices| indices.cropped(rect, Rgba::TRANSPARENT))?;
        let shift = Position::default() - Position::corner_of(rect.origin());
        moved.record_movement(size, rect.size(), |position| position + shift);
        Ok(moved)
    }

    /// The metadata for a picture of `size` whose pixels are moved as `moved` moves them.
    pub(crate) fn with_indices(
        &self,
        size: Size,
        moved: impl FnOnce(&Picture) -> Result<Picture, Error>,
    ) -> Result<Self, Error> {
        let indices = self.indices.as_deref().filter(|indices| indices.size() == size);
        Ok(Self { indices: indices.map(moved).transpose()?.map(Arc::new), ..self.clone() })
    }

    /// The picture that palette indices stand for. The sprite method decides by it where each one goes.
    fn colours_of(&self, indices: &Picture) -> Result<Picture, Error> {
        let (palette, _) = self.contents.storage.entries().unwrap_or_default();
        let mut picture = indices.try_clone()?;
        for pixel in picture.pixels_mut().iter_mut().filter(|pixel| pixel.a > 0) {
            *pixel = palette.get(usize::from(pixel.r)).copied().unwrap_or(Rgba::BLACK);
        }
        Ok(picture)
    }

    /// The size at which a picture's pixels would be square on paper, if they are not.
    pub(crate) fn square_size(&self, size: Size) -> Option<Size> {
        let [across, down] = self.dpi.filter(|[across, down]| (across / down - 1.0).abs() > 0.005)?;
        let side = |side: u32, dpi: f64| (f64::from(side) * across.max(down) / dpi).round() as u32;
        Some(Size::new(side(size.width, across), side(size.height, down)))
    }

    /// The picture with square pixels, if it needs them to be rotated by `angle` truly on paper. Its
    /// coarser rows or columns are repeated.
    pub(crate) fn with_square_pixels(
        &self,
        picture: &Picture,
        angle: Angle,
        progress: &Progress,
    ) -> Result<Option<(Picture, Self)>, Error> {
        let Some(size) = self.square_size(picture.size()) else { return Ok(None) };
        if !angle.is_slanted() {
            return Ok(None);
        }
        let chain = Chain::new(picture.size(), &[Operation::Resize(size)])?;
        let mut metadata = self.transformed(&chain, Matrix::IDENTITY)?;
        metadata.dpi = self.dpi.map(|[across, down]| [across.max(down); 2]);
        Ok(Some((chain.render(picture, Rgba::TRANSPARENT, progress)?, metadata)))
    }

    /// What to tell someone whose picture [`Metadata::with_square_pixels`] has changed.
    pub(crate) fn squaring_notice(&self) -> String {
        let [across, down] = self.dpi.unwrap_or_default();
        format!(
            "its pixels are not square ({across:.0}×{down:.0} DPI), so it is first stretched to {:.0} DPI both ways",
            across.max(down)
        )
    }

    /// Whether its file has few colours, and `picture` has no others. All clear pixels count as one.
    pub(crate) fn has_only_own_colours(&self, picture: &Picture) -> bool {
        let Some((colours, _)) = self.contents.storage.entries() else { return false };
        let visible = |colour: Rgba| if colour.a == 0 { Rgba::TRANSPARENT } else { colour };
        let own: HashSet<Rgba> = colours.into_iter().map(visible).collect();
        let is_own = |run: &[Rgba]| own.contains(&visible(run[0]));
        picture.pixels().par_chunks(1 << 16).all(|pixels| pixels.chunk_by(Rgba::eq).all(is_own))
    }

    /// Brings a filtered picture back to the few colours that its file has, if it has few. Pixels of the
    /// colour `spared` stay as they are.
    pub(crate) fn snap_to_own_colours(&self, mut picture: Picture, spared: Option<Rgba>) -> (Picture, Self) {
        self.contents.storage.snap(&mut picture, spared);
        (picture, Self { indices: None, ..self.clone() })
    }

    /// The visible colours of its file's palette, each once.
    pub(crate) fn palette(&self) -> Option<Vec<Rgba>> {
        let Storage::Palette { colours, .. } = &self.contents.storage else { return None };
        let mut seen = HashSet::new();
        let colours = colours.iter().copied().map(Rgba::from_array);
        Some(colours.filter(|&colour| colour.a > 0 && seen.insert(colour)).collect())
    }

    /// The format of the file that it came from, if that can be saved.
    pub(crate) fn format(&self) -> Option<Format> {
        self.contents.format
    }

    /// Whether there is anything for `--strip` to leave out.
    pub(crate) fn has_notes(&self) -> bool {
        self.contents.notes != Notes::default()
    }

    /// Whether it says where on Earth the picture was taken.
    pub(crate) fn has_location(&self) -> bool {
        let Notes { exif, xmp, .. } = &self.contents.notes;
        exif.as_ref().is_some_and(exif::Exif::has_location)
            || xmp.as_ref().is_some_and(|xmp| xmp.contains("GPSLatitude"))
    }

    /// The quality, from 1 to 100, that a JPEG's own comes nearest to.
    pub(crate) fn jpeg_quality(&self) -> Option<u8> {
        self.contents.jpeg.as_ref().map(JpegCoding::quality)
    }

    /// Whether it is of a kind that only cameras write, and that cannot be saved.
    pub(crate) fn is_from_a_camera(&self) -> bool {
        self.contents.format.is_none() && self.contents.storage == Storage::Photo
    }

    /// Converts dots per unit of length to dots per inch. Nonsense, such as zero, counts as no resolution.
    pub(super) fn dpi_from(dots: [f64; 2], units_per_inch: f64) -> Option<[f64; 2]> {
        let dpi = dots.map(|dots| dots * units_per_inch);
        dpi.iter().all(|dpi| (0.5..1e6).contains(dpi)).then_some(dpi)
    }

    /// The resolution as PNG and BMP state it.
    pub(super) fn dots_per_metre(&self) -> Option<[u32; 2]> {
        self.dpi.map(|dpi| dpi.map(|dpi| (dpi / METRES_PER_INCH).round() as u32))
    }

    /// The resolution, unless it is only what programs write for a screen.
    pub(super) fn print_resolution(&self) -> Option<[f64; 2]> {
        self.dpi.filter(is_for_print)
    }

    /// Chooses between two resolutions that one file states. `first` wins, unless only `second` is for print.
    pub(super) fn better_dpi(first: Option<[f64; 2]>, second: Option<[f64; 2]>) -> Option<[f64; 2]> {
        first.filter(is_for_print).or(second.filter(is_for_print)).or(first).or(second)
    }
}

/// Whether a resolution is more than what programs write when they know of none.
fn is_for_print(dpi: &[f64; 2]) -> bool {
    ![[72.0; 2], [96.0; 2], [1.0; 2]].contains(&dpi.map(f64::round))
}

impl fmt::Debug for Metadata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Metadata").field("dpi", &self.dpi).finish_non_exhaustive()
    }
}
