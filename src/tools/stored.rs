//! The tools' options as the settings file has them. `docs/files.md` describes the format.

use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::options::MOST_RECENT;
use super::{Filling, Redaction, ToolOptions};
use crate::draw::{Alignment, Arrowheads, TextStyle, TipShape};
use crate::raster::Rgba;

/// The word that is stored for each choice of an option.
type Words<T> = &'static [(T, &'static str)];

const FILLINGS: Words<Filling> =
    &[(Filling::Outline, "outline"), (Filling::Both, "both"), (Filling::Filled, "filled")];
const ARROWHEADS: Words<Arrowheads> =
    &[(Arrowheads::None, "none"), (Arrowheads::End, "end"), (Arrowheads::Both, "both")];
const ALIGNMENTS: Words<Alignment> =
    &[(Alignment::Left, "left"), (Alignment::Centre, "centre"), (Alignment::Right, "right")];
const REDACTIONS: Words<Redaction> = &[(Redaction::Solid, "solid"), (Redaction::Mosaic, "mosaic")];
const TIPS: Words<TipShape> = &[
    (TipShape::Round, "round"),
    (TipShape::Square, "square"),
    (TipShape::Slash, "slash"),
    (TipShape::Backslash, "backslash"),
];

fn word_for<T: PartialEq>(words: Words<T>, choice: T) -> Option<&'static str> {
    words.iter().find(|(known, _)| *known == choice).map(|&(_, word)| word)
}

fn choice_for<T: Copy>(words: Words<T>, stored: &Value) -> Option<T> {
    words.iter().find(|(_, word)| stored == word).map(|&(choice, _)| choice)
}

impl ToolOptions {
    /// The options as they are written to the settings file.
    pub fn to_json(&self) -> Value {
        let text = &self.text_style;
        json!({
            "primary": self.primary.to_string(),
            "secondary": self.secondary.to_string(),
            "custom": self.recent.iter().map(Rgba::to_string).collect::<Vec<_>>(),
            "line_width": self.own_line().width,
            "filling": word_for(FILLINGS, self.filling),
            "arrowheads": word_for(ARROWHEADS, self.arrowheads),
            "smooth": self.own_line().smooth,
            "opacity": self.opacity,
            "brush_size": self.brush_size,
            "brush_tip": word_for(TIPS, self.brush_tip),
            "highlighter_colour": self.highlighter_colour.to_string(),
            "highlighter_size": self.highlighter_size,
            "eraser_size": self.eraser_size,
            "spray_size": self.spray_size,
            "tolerance": self.tolerance,
            "transparent_selection": self.transparent_selection,
            "font": text.family,
            "font_size": text.size,
            "bold": text.bold,
            "italic": text.italic,
            "underline": text.underline,
            "alignment": word_for(ALIGNMENTS, text.alignment),
            "opaque_text": self.opaque_text,
            "redaction": word_for(REDACTIONS, self.redaction),
        })
    }

    /// Reads stored options. Whatever is missing, damaged or out of range takes its default.
    pub fn from_json(stored: &Value) -> Self {
        let usual = Self::default();
        let colour = |value: &Value| value.as_str()?.parse::<Rgba>().ok();
        let flag = |key: &str| stored[key] == true;
        let number = |key: &str, range: RangeInclusive<u32>, usual: u32| {
            let number = stored[key].as_u64().and_then(|number| u32::try_from(number).ok());
            number.filter(|number| range.contains(number)).unwrap_or(usual)
        };
        let recent = stored["custom"].as_array().into_iter().flatten().filter_map(colour);
        Self {
            primary: colour(&stored["primary"]).unwrap_or(usual.primary),
            secondary: colour(&stored["secondary"]).unwrap_or(usual.secondary),
            recent: recent.take(MOST_RECENT).collect(),
            line_width: number("line_width", Self::LINE_WIDTHS, usual.line_width),
            filling: choice_for(FILLINGS, &stored["filling"]).unwrap_or(usual.filling),
            arrowheads: choice_for(ARROWHEADS, &stored["arrowheads"]).unwrap_or(usual.arrowheads),
            smooth: flag("smooth"),
            suited_line: None,
            opacity: number("opacity", Self::OPACITIES, usual.opacity),
            brush_size: number("brush_size", Self::TIP_SIZES, usual.brush_size),
            brush_tip: choice_for(TIPS, &stored["brush_tip"]).unwrap_or(usual.brush_tip),
            highlighter_colour: colour(&stored["highlighter_colour"]).unwrap_or(usual.highlighter_colour),
            highlighter_size: number("highlighter_size", Self::TIP_SIZES, usual.highlighter_size),
            eraser_size: number("eraser_size", Self::TIP_SIZES, usual.eraser_size),
            spray_size: number("spray_size", Self::SPRAY_SIZES, usual.spray_size),
            tolerance: number("tolerance", 0..=100, usual.tolerance),
            transparent_selection: flag("transparent_selection"),
            text_style: TextStyle {
                family: stored["font"].as_str().map_or(usual.text_style.family, String::from),
                size: number("font_size", Self::FONT_SIZES, usual.text_style.size),
                bold: flag("bold"),
                italic: flag("italic"),
                underline: flag("underline"),
                alignment: choice_for(ALIGNMENTS, &stored["alignment"]).unwrap_or(usual.text_style.alignment),
            },
            opaque_text: flag("opaque_text"),
            redaction: choice_for(REDACTIONS, &stored["redaction"]).unwrap_or(usual.redaction),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::Size;
    use crate::transform::PictureKind;

    #[test]
    fn options_from_before_the_highlighter_was_a_tool_still_load() {
        let stored =
            json!({ "primary": "#ff0000", "highlighter": true, "highlighter_size": 30, "line_width": 4 });
        let expected = ToolOptions {
            primary: Rgba::hex(0xff_00_00),
            highlighter_size: 30,
            line_width: 4,
            ..ToolOptions::default()
        };
        assert_eq!(ToolOptions::from_json(&stored), expected);
    }

    #[test]
    fn a_line_that_was_set_to_suit_a_photo_is_not_stored_as_the_persons_own() {
        let own = ToolOptions { line_width: 2, ..ToolOptions::default() };
        let mut options = own.clone();
        options.suit_picture(PictureKind::Photo, Size::new(4000, 3000));
        assert_eq!(ToolOptions::from_json(&options.to_json()), own);
        options.line_width = 9;
        assert_eq!(ToolOptions::from_json(&options.to_json()), ToolOptions { line_width: 9, ..own });
    }
}
