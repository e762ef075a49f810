//! The formats that can be saved, and what each can hold.

use std::fmt;
use std::path::Path;

use super::{Cause, FileError, Series};
use crate::raster::Size;

/// A format that pictures can be saved in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Format {
    Png,
    Jpeg,
    Bmp,
    Gif,
    Tiff,
    WebP,
    Tga,
}

impl Format {
    pub const ALL: [Self; 7] =
        [Self::Png, Self::Jpeg, Self::Bmp, Self::Gif, Self::Tiff, Self::WebP, Self::Tga];
    /// The extensions of formats that open but cannot be saved.
    pub const READ_ONLY_EXTENSIONS: [&str; 10] =
        ["heic", "heif", "hif", "avif", "ico", "pnm", "pbm", "pgm", "ppm", "pam"];

    /// The format that the extension of `path` names, in either case.
    pub fn of(path: &Path) -> Result<Self, FileError> {
        let extension = path.extension().unwrap_or_default();
        let matches =
            |format: &Self| format.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known));
        Self::ALL.into_iter().find(matches).ok_or_else(|| Cause::UnknownExtension.saving(path))
    }

    /// The extensions of its files, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Png => &["png", "apng"],
            Self::Jpeg => &["jpg", "jpeg", "jpe", "jfif"],
            Self::Bmp => &["bmp"],
            Self::Gif => &["gif"],
            Self::Tiff => &["tif", "tiff"],
            Self::WebP => &["webp"],
            Self::Tga => &["tga"],
        }
    }

    /// Whether it can hold transparency.
    pub fn has_alpha(self) -> bool {
        match self {
            Self::Png | Self::Bmp | Self::Gif | Self::Tiff | Self::WebP | Self::Tga => true,
            Self::Jpeg => false,
        }
    }

    /// Whether it can hold all the pictures of such a file.
    pub fn holds(self, series: Series) -> bool {
        match self {
            Self::Tiff => true,
            Self::Png | Self::Gif | Self::WebP => series != Series::Pages,
            Self::Jpeg | Self::Bmp | Self::Tga => series == Series::Single,
        }
    }

    pub(super) fn longest_side(self) -> u32 {
        match self {
            // The format allows 65,535, but libjpeg, which most programs read it with, does not.
            Self::Jpeg => 65_500,
            Self::Gif | Self::Tga => u16::MAX.into(),
            Self::WebP => 16_383,
            Self::Png | Self::Bmp | Self::Tiff => Size::MAX_SIDE,
        }
    }

    /// Fails if it cannot hold a picture of `size`.
    pub fn check(self, size: Size) -> Result<(), Cause> {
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
        })
    }
}
