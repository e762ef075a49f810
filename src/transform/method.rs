//! Each method of rotating, and everything that is decided about it.

use super::Supersample;

/// How the shears of a rotation treat pixels.
///
/// ```
/// # use shearpaint::*;
/// let picture = Picture::filled(Size::new(40, 30), Rgba::BLACK)?;
/// let turned = Rotation::new("30".parse()?).method(Method::Pixel).apply(&picture, Rgba::WHITE)?;
/// assert_eq!(turned.pixels().iter().filter(|&&pixel| pixel == Rgba::BLACK).count(), 40 * 30);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    /// For pixel art: enlarged along its edges, sheared, and shrunk back to its own colours, with
    /// outlines and thin lines whole.
    Sprite,
}

/// What the window and the command line need to know in order to offer a method.
pub struct MethodInfo {
    /// Its name in the window. On the command line it is the same in lower case.
    pub name: &'static str,
    /// A few words for the command line's help.
    pub summary: &'static str,
    /// What it suits, for the wizard.
    pub advice: &'static str,
    /// Whether it heeds [`Supersample`].
    pub supersamples: bool,
    /// Whether its steps are a recipe for classic Paint, with a choice of how many skews.
    pub follows_recipe: bool,
}

impl Method {
    /// In the order in which they are offered.
    pub(crate) const ALL: [Self; 4] = [Self::Paint, Self::Pixel, Self::Smooth, Self::Sprite];

    /// Its name with the supersampling, such as "Paint at 400%".
    pub(crate) fn name_at(self, supersample: Supersample) -> String {
        match supersample.factor() {
            1 => self.info().name.into(),
            factor => format!("{} at {factor}00%", self.info().name),
        }
    }

    pub(crate) fn info(self) -> MethodInfo {
        match self {
            Self::Paint => MethodInfo {
                name: "Paint",
                summary: "Whole-degree skews, as typed into MS Paint",
                advice: "Whole-degree skews that you can type into MS Paint.",
                supersamples: true,
                follows_recipe: true,
            },
            Self::Pixel => MethodInfo {
                name: "Pixel",
                summary: "Loses no pixel, and can be turned back exactly",
                advice: "No pixel is lost or recoloured, and the opposite angle brings it back exactly, \
                         inside a margin that Canvas Size crops.",
                supersamples: true,
                follows_recipe: false,
            },
            Self::Sprite => MethodInfo {
                name: "Sprite",
                summary: "Keeps pixel art's colours, outlines and thin lines",
                advice: "For pixel art: no new colour, and outlines and thin lines stay whole.",
                supersamples: false,
                follows_recipe: false,
            },
            Self::Smooth => MethodInfo {
                name: "Smooth",
                summary: "Sharpest for photos",
                advice: "Sharpest for photos, scans and screenshots.",
                supersamples: false,
                follows_recipe: false,
            },
        }
    }
}
