use std::fmt;
use std::sync::Arc;

pub const METRES_PER_INCH: f64 = 0.0254;

/// What a file says about its pixels that is carried over to the files saved from it: the
/// resolution and an RGB colour profile.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata {
    /// Dots per inch, across and down.
    pub(crate) dpi: Option<[f64; 2]>,
    /// An ICC profile for RGB.
    pub(crate) profile: Option<Arc<[u8]>>,
}

impl Metadata {
    /// From dots per unit of length. Nonsense, such as zero, counts as no resolution.
    pub(super) fn dpi_from(dots: [f64; 2], units_per_inch: f64) -> Option<[f64; 2]> {
        Some(dots.map(|dots| dots * units_per_inch))
            .filter(|dpi| dpi.iter().all(|dpi| (0.5..1e6).contains(dpi)))
    }

    pub(super) fn dots_per_metre(&self) -> Option<[u32; 2]> {
        self.dpi.map(|dpi| dpi.map(|dpi| (dpi / METRES_PER_INCH).round() as u32))
    }
}

/// Something that a file holds and the opened picture does not. It prints as a notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dropped {
    /// The frames of an animation after the first.
    Frames,
    /// The pages after the first.
    Pages,
    /// An icon's smaller sizes.
    Sizes,
    /// Precision past 8 bits a channel.
    Depth,
    /// The separation into inks.
    Cmyk,
}

impl Dropped {
    /// What saving over the file would lose.
    pub(crate) fn loss(self) -> &'static str {
        match self {
            Self::Frames => "The file's other frames",
            Self::Pages => "The file's other pages",
            Self::Sizes => "The icon's other sizes",
            Self::Depth => "The file's depth: it will have 8 bits a channel",
            Self::Cmyk => "The file's CMYK inks: it will be RGB",
        }
    }
}

impl fmt::Display for Dropped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Frames => "only the first frame of the animation was opened",
            Self::Pages => "only the first page was opened",
            Self::Sizes => "only the icon's largest size was opened",
            Self::Depth => "the 16-bit or greater depth was reduced to 8 bits a channel",
            Self::Cmyk => "the CMYK colours were converted to RGB",
        })
    }
}
