//! The formats that can be saved, and what each can hold.

use std::fmt;
use std::path::Path;

use super::{Cause, FileError, Series};
use crate::raster::Size;

/// A format that pictures can be saved in. Needs the `files` feature.
///
/// ```
/// use shearpaint::Format;
///
/// assert_eq!(Format::from_extension("JPG"), Some(Format::Jpeg));
/// assert_eq!(Format::WebP.to_string(), "WebP");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Format {
    /// PNG, and APNG for an animation.
    Png,
    /// JPEG, which has no transparency.
    Jpeg,
    /// Windows' bitmap.
    Bmp,
    /// GIF, with at most 256 colours a frame.
    Gif,
    /// TIFF, which holds pages.
    Tiff,
    /// WebP.
    WebP,
    /// Truevision TGA.
    Tga,
    /// PDF, with a page of its true size for each picture. It cannot be opened again.
    Pdf,
    /// OpenRaster, which holds layers.
    OpenRaster,
}

impl Format {
    /// The formats that can be both saved and opened, which is all but PDF.
    pub(crate) const ALL: [Self; 8] =
        [Self::Png, Self::Jpeg, Self::Bmp, Self::Gif, Self::Tiff, Self::WebP, Self::Tga, Self::OpenRaster];
    /// The extensions of formats that open but cannot be saved.
    pub(crate) const READ_ONLY_EXTENSIONS: [&str; 10] =
        ["heic", "heif", "hif", "avif", "ico", "pnm", "pbm", "pgm", "ppm", "pam"];

    /// The format whose files end in `extension`, given in either case and without its dot.
    ///
    /// ```
    /// assert_eq!(shearpaint::Format::from_extension("tif"), Some(shearpaint::Format::Tiff));
    /// assert_eq!(shearpaint::Format::from_extension("heic"), None);
    /// ```
    pub fn from_extension(extension: &str) -> Option<Self> {
        let is_named =
            |format: &Self| format.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known));
        Self::ALL.into_iter().chain([Self::Pdf]).find(is_named)
    }

    /// The format that the extension of `path` names.
    pub(crate) fn of(path: &Path) -> Result<Self, FileError> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        Self::from_extension(&extension).ok_or_else(|| Cause::UnknownExtension.saving(path))
    }

    /// The extensions of its files, the usual one first.
    pub(crate) fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Png => &["png", "apng"],
            Self::Jpeg => &["jpg", "jpeg", "jpe", "jfif"],
            Self::Bmp => &["bmp"],
            Self::Gif => &["gif"],
            Self::Tiff => &["tif", "tiff"],
            Self::WebP => &["webp"],
            Self::Tga => &["tga"],
            Self::Pdf => &["pdf"],
            Self::OpenRaster => &["ora"],
        }
    }

    /// Whether it can hold transparency.
    pub(crate) fn has_alpha(self) -> bool {
        match self {
            Self::Png | Self::Bmp | Self::Gif | Self::Tiff | Self::WebP | Self::Tga | Self::OpenRaster => {
                true
            }
            Self::Jpeg | Self::Pdf => false,
        }
    }

    /// Whether it can hold all the pictures of such a file.
    pub(crate) fn holds(self, series: Series) -> bool {
        match self {
            Self::Tiff | Self::Pdf => true,
            Self::Png | Self::Gif | Self::WebP => series != Series::Pages,
            Self::Jpeg | Self::Bmp | Self::Tga | Self::OpenRaster => series == Series::Single,
        }
    }

    /// Whether it can hold a picture's layers.
    pub(crate) fn holds_layers(self) -> bool {
        self == Self::OpenRaster
    }

    /// Whether such a file can be written with 16 bits a channel.
    pub(crate) fn holds_depth(self, series: Series) -> bool {
        match self {
            Self::Tiff => true,
            Self::Png => series == Series::Single,
            Self::Jpeg | Self::Bmp | Self::Gif | Self::WebP | Self::Tga | Self::Pdf | Self::OpenRaster => {
                false
            }
        }
    }

    pub(super) fn longest_side(self) -> u32 {
        match self {
            // The format allows 65,535, but libjpeg, which most programs read it with, does not.
            Self::Jpeg => 65_500,
            Self::Gif | Self::Tga => u16::MAX.into(),
            Self::WebP => 16_383,
            Self::Png | Self::Bmp | Self::Tiff | Self::Pdf | Self::OpenRaster => Size::MAX_SIDE,
        }
    }

    /// Fails if it cannot hold a picture of `size`.
    pub(crate) fn check(self, size: Size) -> Result<(), Cause> {
        if size.width.max(size.height) > self.longest_side() {
            return Err(Cause::TooLargeFor(self, size));
        }
        Ok(())
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Bmp => "BMP",
            Self::Gif => "GIF",
            Self::Tiff => "TIFF",
            Self::WebP => "WebP",
            Self::Tga => "TGA",
            Self::Pdf => "PDF",
            Self::OpenRaster => "OpenRaster",
        })
    }
}
