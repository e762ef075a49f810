//! Why a file could not be opened or saved, in words for the person who tried.

use std::error::Error as StdError;
use std::io;
use std::path::{Path, PathBuf};

use super::Format;
use crate::raster;

/// A file could not be opened or saved. The message is one line that names the file and the cause.
///
/// Needs the `files` feature.
///
/// ```
/// let error = shearpaint::open("no-such-picture.png").unwrap_err();
/// assert_eq!(error.to_string(), "cannot open no-such-picture.png: no such file or directory");
/// ```
#[derive(Debug, thiserror::Error)]
#[error("cannot {verb} {}: {cause}", printable_name(path))]
pub struct FileError {
    verb: &'static str,
    /// Empty for bytes in memory.
    path: PathBuf,
    cause: Cause,
}

/// The kinds of [`FileError`] that a program may want to tell apart.
///
/// Needs the `files` feature.
///
/// ```
/// use shearpaint::{FileErrorKind, open_bytes};
///
/// assert_eq!(open_bytes(b"a letter").unwrap_err().kind(), FileErrorKind::NotAPicture);
/// assert_eq!(open_bytes(b"P5 999999 9 255 ").unwrap_err().kind(), FileErrorKind::TooLarge);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileErrorKind {
    /// The system could not read or write the file.
    Io(io::ErrorKind),
    /// The file is empty, or in no format that is known.
    NotAPicture,
    /// The file ends with much of its picture missing.
    CutShort,
    /// The file breaks its format's rules.
    Damaged,
    /// The format, or a feature of it, is not supported or was left out of this build.
    Unsupported,
    /// The picture or the file is past this library's limits, or its format's.
    TooLarge,
    /// The system refused the memory.
    OutOfMemory,
    /// The work was stopped on request.
    Cancelled,
    /// What was asked for cannot be done, such as an animation whose frames differ in size.
    InvalidInput,
}

impl FileError {
    /// What kind of failure it is.
    pub fn kind(&self) -> FileErrorKind {
        match &self.cause {
            // A decoder's input can fail only with an `io::Error`, so one of ours may be inside.
            Cause::Io(error) => match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                Some(inner) => kind_of_picture_error(inner),
                None => FileErrorKind::Io(error.kind()),
            },
            Cause::Empty | Cause::NotAPicture => FileErrorKind::NotAPicture,
            Cause::CutShort => FileErrorKind::CutShort,
            Cause::Damaged | Cause::Malformed(_) => FileErrorKind::Damaged,
            Cause::Unsupported(_) | Cause::LeftOut { .. } | Cause::UnknownExtension => {
                FileErrorKind::Unsupported
            }
            Cause::TooManyPages | Cause::PastLimit(_) | Cause::TooLong(_) | Cause::TooLargeFor(..) => {
                FileErrorKind::TooLarge
            }
            Cause::UnevenFrames
            | Cause::HoldsNoPages(_)
            | Cause::HoldsNoFrames(_)
            | Cause::NoReadablePage => FileErrorKind::InvalidInput,
            Cause::Changed => FileErrorKind::Io(io::ErrorKind::Other),
            Cause::Picture(error) => kind_of_picture_error(error),
        }
    }

    /// Whether the same bytes would fail again, whatever the memory and the disk allow.
    pub(super) fn is_undecodable(&self) -> bool {
        match self.kind() {
            FileErrorKind::NotAPicture
            | FileErrorKind::CutShort
            | FileErrorKind::Damaged
            | FileErrorKind::Unsupported
            | FileErrorKind::TooLarge => true,
            FileErrorKind::Io(_)
            | FileErrorKind::OutOfMemory
            | FileErrorKind::Cancelled
            | FileErrorKind::InvalidInput => false,
        }
    }

    pub(super) fn into_cause(self) -> Cause {
        self.cause
    }

    /// Whether the fault lies in the file's own bytes.
    pub(crate) fn is_damage(&self) -> bool {
        matches!(self.cause, Cause::CutShort | Cause::Damaged | Cause::Malformed(_) | Cause::Unsupported(_))
    }
}

fn kind_of_picture_error(error: &raster::Error) -> FileErrorKind {
    match error {
        raster::Error::TooLarge { .. } | raster::Error::TooManyLayers { .. } => FileErrorKind::TooLarge,
        raster::Error::OutOfMemory { .. } => FileErrorKind::OutOfMemory,
        raster::Error::Cancelled => FileErrorKind::Cancelled,
        // Any other says that the file's own numbers make no picture.
        _ => FileErrorKind::Damaged,
    }
}

/// A file's name as it can stand in one line of a message.
fn printable_name(path: &Path) -> String {
    if path.as_os_str().is_empty() {
        "the picture".into()
    } else {
        path.to_string_lossy().replace(char::is_control, "?")
    }
}

/// What went wrong, before it is known with which file.
#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("{}", without_error_number(.0))]
    Io(io::Error),
    #[error("the file is empty")]
    Empty,
    #[error("the file is cut short")]
    CutShort,
    #[error(
        "it is not a picture in a known format (PNG, JPEG, HEIC, AVIF, BMP, GIF, TIFF, WebP, OpenRaster, ICO, TGA or PNM)"
    )]
    NotAPicture,
    #[error("the file is damaged")]
    Damaged,
    #[error("the file is damaged: {0}")]
    Malformed(String),
    #[error("{0}, which is the limit")]
    PastLimit(String),
    #[error("it has more than {} frames or pages, which is the limit", super::series::MAX_PAGES)]
    TooManyPages,
    #[error("{0} holds at most 4 GB")]
    TooLong(Format),
    #[error("its frames differ in size")]
    UnevenFrames,
    #[error("{0} holds no pages: TIFF and PDF do, and GIF and WebP hold them as frames")]
    HoldsNoPages(Format),
    #[error("{0} holds no frames: GIF, PNG and WebP do, and TIFF and PDF hold them as pages")]
    HoldsNoFrames(Format),
    #[error("it has no page that can be read")]
    NoReadablePage,
    #[error("another program has written over it since it was opened")]
    Changed,
    #[error("{0} is not supported")]
    Unsupported(String),
    #[error("{format} needs the `{feature}` feature, which this build lacks")]
    #[cfg_attr(all(feature = "heic", feature = "avif"), allow(dead_code, reason = "nothing is left out"))]
    LeftOut { format: &'static str, feature: &'static str },
    #[error("the name must end in .png, .jpg, .bmp, .gif, .tif, .webp, .tga, .ora or .pdf")]
    UnknownExtension,
    #[error("{0} holds at most {max} px a side, and the picture is {1}", max = .0.longest_side())]
    TooLargeFor(Format, raster::Size),
    #[error(transparent)]
    Picture(#[from] raster::Error),
}

impl Cause {
    /// The refusal of a file for a feature that a codec has named in its own words.
    pub(super) fn unsupported_feature(feature: impl ToString) -> Self {
        Self::Unsupported(format!(
            "a feature that it uses ({})",
            feature.to_string().replace(char::is_control, "?")
        ))
    }

    /// The refusal of a damaged file for a fault whose description may quote the file.
    pub(super) fn malformed(fault: impl ToString) -> Self {
        const LONGEST: usize = 200;
        Self::Malformed(fault.to_string().replace(char::is_control, "?").chars().take(LONGEST).collect())
    }

    /// The truer cause for a file that is known to end early: what looks like damage is only its end.
    pub(super) fn in_short_file(self) -> Self {
        match self {
            Self::Damaged | Self::Picture(raster::Error::Empty) => Self::CutShort,
            other => other,
        }
    }

    /// The error of opening `path` with this cause.
    pub fn opening(self, path: &Path) -> FileError {
        FileError { verb: "open", path: path.into(), cause: self }
    }

    /// The error of saving `path` with this cause.
    pub fn saving(self, path: &Path) -> FileError {
        FileError { verb: "save", path: path.into(), cause: self }
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::CutShort,
            io::ErrorKind::InvalidData => Self::Damaged,
            _ => Self::Io(error),
        }
    }
}

/// Each codec wraps the system's errors in a variant of its own, which is unwrapped here.
macro_rules! from_codec {
    ($($error:ty => $io:path),* $(,)?) => {$(
        impl From<$error> for Cause {
            fn from(error: $error) -> Self {
                match error {
                    $io(error) => error.into(),
                    other if is_end_of_file(&other) => Self::CutShort,
                    other => missing_feature(&other).map_or(Self::Damaged, Self::unsupported_feature),
                }
            }
        }
    )*};
}

from_codec! {
    image::ImageError => image::ImageError::IoError,
    png::DecodingError => png::DecodingError::IoError,
    png::EncodingError => png::EncodingError::IoError,
    tiff::TiffError => tiff::TiffError::IoError,
    gif::EncodingError => gif::EncodingError::Io,
    gif::DecodingError => gif::DecodingError::Io,
    image_webp::DecodingError => image_webp::DecodingError::IoError,
    image_webp::EncodingError => image_webp::EncodingError::IoError,
}

/// The codec's words for a feature that it lacks, if that is its complaint.
fn missing_feature(error: &(dyn StdError + 'static)) -> Option<String> {
    if let Some(image::ImageError::Unsupported(unsupported)) = error.downcast_ref() {
        return Some(match unsupported.kind() {
            image::error::UnsupportedErrorKind::GenericFeature(feature) => feature,
            _ => unsupported.to_string(),
        });
    }
    if let Some(tiff::TiffError::UnsupportedError(feature)) = error.downcast_ref() {
        return Some(feature.to_string().replace(" is unsupported", ""));
    }
    match error.downcast_ref() {
        Some(image_webp::DecodingError::UnsupportedFeature(feature)) => Some(feature.clone()),
        _ => None,
    }
}

fn is_end_of_file(error: &(dyn StdError + 'static)) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::UnexpectedEof)
        || matches!(error.downcast_ref(), Some(gif::DecodingError::UnexpectedEof))
        || error.source().is_some_and(is_end_of_file)
}

/// The system's words without its error number.
fn without_error_number(error: &io::Error) -> String {
    if error.kind() == io::ErrorKind::NotFound {
        // Windows has several ways to say it, in the user's language.
        return "no such file or directory".into();
    }
    let text = error.to_string();
    text.split_once(" (os error").map_or(text.clone(), |(words, _)| words.to_lowercase())
}
