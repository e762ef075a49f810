//! The blend modes, by the formulas of the W3C's Compositing and Blending Level 1.
//!
//! A colour here is red, green and blue from 0 to 1, as the file stores them and not in linear light.

type Rgb = [f32; 3];

/// How a layer's colours combine with those below it. These are all that OpenRaster names: the W3C's
/// blending modes, and then five of Porter and Duff's operators, which change the alpha too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BlendMode {
    #[default]
    Normal,
    Multiply,
    Screen,
    Overlay,
    Darken,
    Lighten,
    ColourDodge,
    ColourBurn,
    HardLight,
    SoftLight,
    Difference,
    Hue,
    Saturation,
    Colour,
    Luminosity,
    /// Adds the light of both. It is the operator "plus".
    Add,
    /// Keeps what lies below only where the layer covers it: "destination in".
    Mask,
    /// Keeps what lies below only where the layer does not cover it: "destination out".
    Erase,
    /// Shows only where something lies below: "source atop".
    Atop,
    /// Shows behind what lies below, and masks that: "destination atop".
    MaskBehind,
}

impl BlendMode {
    pub const ALL: [Self; 20] = [
        Self::Normal,
        Self::Multiply,
        Self::Screen,
        Self::Overlay,
        Self::Darken,
        Self::Lighten,
        Self::ColourDodge,
        Self::ColourBurn,
        Self::HardLight,
        Self::SoftLight,
        Self::Difference,
        Self::Hue,
        Self::Saturation,
        Self::Colour,
        Self::Luminosity,
        Self::Add,
        Self::Mask,
        Self::Erase,
        Self::Atop,
        Self::MaskBehind,
    ];

    /// Its name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Normal => "Normal",
            Self::Multiply => "Multiply",
            Self::Screen => "Screen",
            Self::Overlay => "Overlay",
            Self::Darken => "Darken",
            Self::Lighten => "Lighten",
            Self::ColourDodge => "Colour dodge",
            Self::ColourBurn => "Colour burn",
            Self::HardLight => "Hard light",
            Self::SoftLight => "Soft light",
            Self::Difference => "Difference",
            Self::Hue => "Hue",
            Self::Saturation => "Saturation",
            Self::Colour => "Colour",
            Self::Luminosity => "Luminosity",
            Self::Add => "Add",
            Self::Mask => "Mask",
            Self::Erase => "Erase",
            Self::Atop => "Atop",
            Self::MaskBehind => "Mask behind",
        }
    }

    /// Whether the layer's clear pixels erase what lies below them. In any other mode they change nothing.
    pub fn masks(self) -> bool {
        matches!(self, Self::Mask | Self::MaskBehind)
    }

    /// How much of a pixel shows in the colour from below, in that from above, and in their mix. `below` and
    /// `above` are the two alphas.
    #[inline(always)]
    pub(super) fn shares(self, below: f32, above: f32) -> [f32; 3] {
        let both = below * above;
        match self {
            Self::Add => [below, above, 0.0],
            Self::Mask => [both, 0.0, 0.0],
            Self::Erase => [below - both, 0.0, 0.0],
            Self::Atop => [below - both, both, 0.0],
            Self::MaskBehind => [both, above - both, 0.0],
            Self::Normal
            | Self::Multiply
            | Self::Screen
            | Self::Overlay
            | Self::Darken
            | Self::Lighten
            | Self::ColourDodge
            | Self::ColourBurn
            | Self::HardLight
            | Self::SoftLight
            | Self::Difference
            | Self::Hue
            | Self::Saturation
            | Self::Colour
            | Self::Luminosity => [below - both, above - both, both],
        }
    }

    /// The mix of two colours, for the part of a pixel that both cover.
    #[inline(always)]
    pub(super) fn mix(self, below: Rgb, above: Rgb) -> Rgb {
        match self {
            Self::Normal | Self::Add | Self::Mask | Self::Erase | Self::Atop | Self::MaskBehind => above,
            Self::Multiply => each_channel(below, above, |below, above| below * above),
            Self::Screen => each_channel(below, above, screen),
            Self::Overlay => each_channel(above, below, hard_light),
            Self::Darken => each_channel(below, above, f32::min),
            Self::Lighten => each_channel(below, above, f32::max),
            Self::ColourDodge => each_channel(below, above, dodge),
            Self::ColourBurn => {
                each_channel(below, above, |below, above| 1.0 - dodge(1.0 - below, 1.0 - above))
            }
            Self::HardLight => each_channel(below, above, hard_light),
            Self::SoftLight => each_channel(below, above, soft_light),
            Self::Difference => each_channel(below, above, |below, above| (below - above).abs()),
            Self::Hue => with_luminosity(with_saturation(above, saturation(below)), luminosity(below)),
            Self::Saturation => with_luminosity(with_saturation(below, saturation(above)), luminosity(below)),
            Self::Colour => with_luminosity(above, luminosity(below)),
            Self::Luminosity => with_luminosity(below, luminosity(above)),
        }
    }
}

#[inline(always)]
fn each_channel(below: Rgb, above: Rgb, mix: impl Fn(f32, f32) -> f32) -> Rgb {
    [mix(below[0], above[0]), mix(below[1], above[1]), mix(below[2], above[2])]
}

fn screen(below: f32, above: f32) -> f32 {
    below + above - below * above
}

fn hard_light(below: f32, above: f32) -> f32 {
    if above <= 0.5 { below * 2.0 * above } else { screen(below, 2.0 * above - 1.0) }
}

fn dodge(below: f32, above: f32) -> f32 {
    if below <= 0.0 { 0.0 } else { (below / (1.0 - above)).min(1.0) }
}

fn soft_light(below: f32, above: f32) -> f32 {
    if above <= 0.5 {
        return below - (1.0 - 2.0 * above) * below * (1.0 - below);
    }
    let lightest = if below <= 0.25 { ((16.0 * below - 12.0) * below + 4.0) * below } else { below.sqrt() };
    below + (2.0 * above - 1.0) * (lightest - below)
}

fn luminosity([r, g, b]: Rgb) -> f32 {
    0.3 * r + 0.59 * g + 0.11 * b
}

fn least_and_greatest([r, g, b]: Rgb) -> [f32; 2] {
    [r.min(g).min(b), r.max(g).max(b)]
}

fn saturation(colour: Rgb) -> f32 {
    let [least, greatest] = least_and_greatest(colour);
    greatest - least
}

fn with_saturation(colour: Rgb, wanted: f32) -> Rgb {
    let [least, greatest] = least_and_greatest(colour);
    if greatest > least {
        colour.map(|level| (level - least) * wanted / (greatest - least))
    } else {
        [0.0; 3]
    }
}

/// Moves a colour to the luminosity `wanted`, and then towards grey until its channels are in range.
fn with_luminosity(colour: Rgb, wanted: f32) -> Rgb {
    let shift = wanted - luminosity(colour);
    let moved = colour.map(|level| level + shift);
    let [least, greatest] = least_and_greatest(moved);
    let kept = if least < 0.0 {
        wanted / (wanted - least)
    } else if greatest > 1.0 && greatest > wanted {
        (1.0 - wanted) / (greatest - wanted)
    } else {
        1.0
    };
    moved.map(|level| wanted + (level - wanted) * kept)
}
