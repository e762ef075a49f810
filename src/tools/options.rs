//! The two colours, and the options of every tool.

use std::ops::RangeInclusive;

use super::Button;
use crate::draw::{Arrowheads, TextStyle, TipShape};
use crate::raster::Rgba;

/// How many recent colours are remembered.
pub(super) const MOST_RECENT: usize = 8;

/// Which parts of a closed shape are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filling {
    Outline,
    /// The outline in the button's colour, and the inside in the other.
    Both,
    Filled,
}

/// What the Redact tool covers a box with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Redaction {
    Solid,
    Mosaic,
}

/// The colours and the options of every tool. Sizes are in pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct ToolOptions {
    pub primary: Rgba,
    pub secondary: Rgba,
    /// The colours that were last mixed or picked, newest first.
    pub recent: Vec<Rgba>,
    pub line_width: u32,
    pub filling: Filling,
    pub arrowheads: Arrowheads,
    /// Whether shapes and text are antialiased.
    pub smooth: bool,
    /// How fully the brush, the airbrush and shapes cover the picture, in percent.
    pub opacity: u32,
    pub brush_size: u32,
    pub brush_tip: TipShape,
    pub highlighter_colour: Rgba,
    pub highlighter_size: u32,
    pub eraser_size: u32,
    pub spray_size: u32,
    /// How far a channel may differ and still be filled, in percent.
    pub tolerance: u32,
    /// Whether the secondary colour in a selection counts as clear.
    pub transparent_selection: bool,
    pub text_style: TextStyle,
    /// Whether the other colour lies behind text.
    pub opaque_text: bool,
    pub redaction: Redaction,
}

impl Default for ToolOptions {
    fn default() -> Self {
        Self {
            primary: Rgba::BLACK,
            secondary: Rgba::WHITE,
            recent: Vec::new(),
            line_width: 1,
            filling: Filling::Outline,
            arrowheads: Arrowheads::None,
            highlighter_colour: Rgba::hex(0xff_e6_00),
            highlighter_size: 22,
            smooth: false,
            opacity: 100,
            brush_size: 6,
            brush_tip: TipShape::Round,
            eraser_size: 12,
            spray_size: 20,
            tolerance: 0,
            transparent_selection: false,
            text_style: TextStyle::default(),
            opaque_text: false,
            redaction: Redaction::Solid,
        }
    }
}

impl ToolOptions {
    pub const LINE_WIDTHS: RangeInclusive<u32> = 1..=100;
    pub const TIP_SIZES: RangeInclusive<u32> = 1..=200;
    pub const SPRAY_SIZES: RangeInclusive<u32> = 4..=200;
    pub const OPACITIES: RangeInclusive<u32> = 1..=100;
    pub const FONT_SIZES: RangeInclusive<u32> = 4..=1000;

    /// The colour that a button draws, and then the other one.
    pub fn colours(&self, button: Button) -> [Rgba; 2] {
        match button {
            Button::Left => [self.primary, self.secondary],
            Button::Right => [self.secondary, self.primary],
        }
    }

    /// Those two colours at the opacity that is set. Neither becomes wholly clear, which would erase.
    pub fn paints(&self, button: Button) -> [Rgba; 2] {
        self.colours(button)
            .map(|colour| colour.with_alpha((u32::from(colour.a) * self.opacity).div_ceil(100) as u8))
    }

    /// The colour that a button draws, to be changed.
    pub fn colour_mut(&mut self, button: Button) -> &mut Rgba {
        match button {
            Button::Left => &mut self.primary,
            Button::Right => &mut self.secondary,
        }
    }

    /// Puts a colour first among the recent ones.
    pub fn remember(&mut self, colour: Rgba) {
        self.recent.retain(|&known| known != colour);
        self.recent.insert(0, colour);
        self.recent.truncate(MOST_RECENT);
    }

    /// The colour that counts as clear in a selection.
    pub fn see_through(&self) -> Option<Rgba> {
        self.transparent_selection.then_some(self.secondary)
    }
}
