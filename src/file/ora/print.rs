//! Writes `stack.xml`.

use super::{LayerEntry, operator_name};
use crate::raster::{Layer, Size};

/// The text for `layers`, of which the bottom one comes first.
pub fn print_stack(size: Size, dpi: Option<[f64; 2]>, layers: &[LayerEntry]) -> String {
    let Size { width, height } = size;
    let resolution = match dpi.map(|dpi| dpi.map(|dots| dots.round().max(1.0))) {
        Some([across, down]) => format!(r#" xres="{across}" yres="{down}""#),
        None => String::new(),
    };
    let elements: String = layers.iter().rev().map(layer_element).collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<image version="0.0.5" w="{width}" h="{height}"{resolution}>
  <stack>
{elements}  </stack>
</image>
"#
    )
}

fn layer_element(LayerEntry { source, origin, style }: &LayerEntry) -> String {
    format!(
        r#"    <layer name="{}" src="{source}" x="{}" y="{}" opacity="{:?}" visibility="{}" composite-op="{}"/>
"#,
        escaped(&style.name),
        origin.x,
        origin.y,
        style.opacity.fraction(),
        if style.visible { "visible" } else { "hidden" },
        operator_name(style.blend),
    )
}

/// Text as the value of an attribute. A parser would make spaces of tabs and line breaks that stood bare.
fn escaped(text: &str) -> String {
    let mut value = String::new();
    for letter in text.chars() {
        match letter {
            '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => {
                value += &format!("&#{};", u32::from(letter))
            }
            _ if is_unstorable(letter) => value.push(char::REPLACEMENT_CHARACTER),
            _ => value.push(letter),
        }
    }
    value
}

/// Whether XML has no way to hold this character, escaped or not.
pub(super) fn is_unstorable(letter: char) -> bool {
    matches!(letter, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// Whether saving will replace a character in the layer's name.
pub fn has_unstorable_name(layer: &Layer) -> bool {
    layer.style.name.contains(is_unstorable)
}
