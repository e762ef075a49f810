//! The two colours, and the options of every tool.

use std::ops::RangeInclusive;

use super::Button;
use crate::draw::{Arrowheads, TextStyle, TipShape};
use crate::raster::{Rgba, Size};
use crate::transform::PictureKind;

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

/// How the line of a shape is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineStyle {
    pub width: u32,
    pub smooth: bool,
}

/// A line style that was set to suit the open picture, and the person's own that it stands in for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SuitedLine {
    suited: LineStyle,
    own: LineStyle,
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
    /// What [`ToolOptions::suit_picture`] last did to the line width and to `smooth`, if it changed them.
    pub suited_line: Option<SuitedLine>,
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
            suited_line: None,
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

    /// Starts shapes smooth and wide enough to see on a photo or a screenshot, and hard and thin on pixel
    /// art. On any other picture they are as the person last chose.
    pub fn suit_picture(&mut self, kind: PictureKind, size: Size) {
        /// A line is as wide as this share of the picture's longer side.
        const SHARE: u32 = 300;
        let own = self.own_line();
        let suited = match kind {
            PictureKind::Photo | PictureKind::SoftGraphic => {
                LineStyle { width: size.width.max(size.height).div_ceil(SHARE).clamp(3, 40), smooth: true }
            }
            PictureKind::Sprite => LineStyle { width: 1, smooth: false },
            PictureKind::HardGraphic => own,
        };
        self.line_width = suited.width;
        self.smooth = suited.smooth;
        self.suited_line = (suited != own).then_some(SuitedLine { suited, own });
    }

    /// The line style that the person last chose, leaving aside what was set to suit the picture.
    pub(super) fn own_line(&self) -> LineStyle {
        let now = LineStyle { width: self.line_width, smooth: self.smooth };
        let Some(SuitedLine { suited, own }) = self.suited_line else { return now };
        LineStyle {
            width: if now.width == suited.width { own.width } else { now.width },
            smooth: if now.smooth == suited.smooth { own.smooth } else { now.smooth },
        }
    }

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
