//! What files call the blend modes. These names are stored, so they are fixed.

use crate::raster::BlendMode;

/// The name that a blend mode is stored by, which is the W3C's.
pub fn stored_name(mode: BlendMode) -> &'static str {
    match mode {
        BlendMode::Normal => "normal",
        BlendMode::Multiply => "multiply",
        BlendMode::Screen => "screen",
        BlendMode::Overlay => "overlay",
        BlendMode::Darken => "darken",
        BlendMode::Lighten => "lighten",
        BlendMode::ColourDodge => "color-dodge",
        BlendMode::ColourBurn => "color-burn",
        BlendMode::HardLight => "hard-light",
        BlendMode::SoftLight => "soft-light",
        BlendMode::Difference => "difference",
        BlendMode::Hue => "hue",
        BlendMode::Saturation => "saturation",
        BlendMode::Colour => "color",
        BlendMode::Luminosity => "luminosity",
        BlendMode::Add => "plus",
        BlendMode::Mask => "destination-in",
        BlendMode::Erase => "destination-out",
        BlendMode::Atop => "source-atop",
        BlendMode::MaskBehind => "destination-atop",
    }
}

/// The value of OpenRaster's `composite-op`, which is SVG's shorter form of the same name.
pub fn operator_name(mode: BlendMode) -> String {
    let name = if mode == BlendMode::Normal { "source-over" } else { stored_name(mode) };
    format!("svg:{}", name.replace("source", "src").replace("destination", "dst"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operators_are_those_that_openraster_lists() {
        let listed = "src-over multiply screen overlay darken lighten color-dodge color-burn hard-light \
            soft-light difference hue saturation color luminosity plus dst-in dst-out src-atop dst-atop";
        let listed: Vec<_> = listed.split(' ').map(|name| format!("svg:{name}")).collect();
        assert_eq!(listed, BlendMode::ALL.map(operator_name));
    }
}
