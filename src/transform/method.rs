//! Each method of rotating, and everything that is decided about it.

/// How the shears of a rotation treat pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Rows shift by fractions of a pixel through a long filter. Sharpest for photos.
    #[default]
    Smooth,
    /// Three shears at the exact angles, by whole pixels. No pixel is lost, doubled or recoloured,
    /// and turning back by the same angle restores them all.
    Pixel,
    /// Whole-degree skews that can be typed into classic Paint.
    Paint,
}

pub struct Traits {
    /// In the window. On the command line it is the same in lower case.
    pub name: &'static str,
    /// A few words for the command line's help.
    pub summary: &'static str,
    /// What it suits, for the wizard.
    pub advice: &'static str,
    pub supersamples: bool,
    /// Whether its steps are a recipe for classic Paint, with a choice of how many skews.
    pub follows_recipe: bool,
}

impl Method {
    /// In the order in which they are offered.
    pub(crate) const ALL: [Self; 3] = [Self::Paint, Self::Pixel, Self::Smooth];

    pub(crate) fn traits(self) -> Traits {
        match self {
            Self::Paint => Traits {
                name: "Paint",
                summary: "Whole-degree skews, as typed into MS Paint",
                advice: "Whole-degree skews that you can type into MS Paint.",
                supersamples: true,
                follows_recipe: true,
            },
            Self::Pixel => Traits {
                name: "Pixel",
                summary: "Loses no pixel, and can be turned back exactly",
                advice: "For pixel art: no pixel is lost or recoloured, and the opposite angle brings it back exactly, \
                         inside a margin that Canvas Size crops.",
                supersamples: true,
                follows_recipe: false,
            },
            Self::Smooth => Traits {
                name: "Smooth",
                summary: "Sharpest for photos",
                advice: "Sharpest for photos and scans. For drawings and text, supersampled Pixel has no halos.",
                supersamples: false,
                follows_recipe: false,
            },
        }
    }
}
