//! The colour and the emphasis of each letter of a text.

use std::ops::Range;

use super::TextStyle;
use crate::raster::Rgba;

/// What may differ from one letter to the next. The font, its size and the alignment are the whole text's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LetterStyle {
    /// `None` leaves the colour to whoever draws the text.
    pub ink: Option<Rgba>,
    pub bold: bool,
    pub italic: bool,
    pub underline: bool,
}

impl LetterStyle {
    pub fn new(style: &TextStyle, ink: Option<Rgba>) -> Self {
        Self { ink, bold: style.bold, italic: style.italic, underline: style.underline }
    }

    /// A whole text's style, with this emphasis.
    pub fn applied_to(self, style: &TextStyle) -> TextStyle {
        TextStyle { bold: self.bold, italic: self.italic, underline: self.underline, ..style.clone() }
    }

    /// With whatever differs between `old` and `new` taken from `new`. So Bold leaves the colours alone.
    fn changed(self, old: Self, new: Self) -> Self {
        Self {
            ink: if old.ink == new.ink { self.ink } else { new.ink },
            bold: if old.bold == new.bold { self.bold } else { new.bold },
            italic: if old.italic == new.italic { self.italic } else { new.italic },
            underline: if old.underline == new.underline { self.underline } else { new.underline },
        }
    }
}

/// The style of each byte of a text, line feeds included.
#[derive(Clone)]
pub struct Letters {
    styles: Vec<LetterStyle>,
    /// The style at the caret, which the next letter gets.
    pub current: LetterStyle,
}

impl Letters {
    /// The styles of an empty text.
    pub fn new(current: LetterStyle) -> Self {
        Self { styles: Vec::new(), current }
    }

    pub fn at(&self, offset: usize) -> LetterStyle {
        self.styles.get(offset).copied().unwrap_or(self.current)
    }

    /// Follows an edit that began no earlier than `start`, and left a text of `length` bytes with the caret
    /// at `caret`. No edit changes what comes after the caret, so what lies between the two is new.
    pub fn follow_edit(&mut self, start: usize, caret: usize, length: usize) {
        let end = self.styles.len().saturating_sub(length - caret);
        let start = start.min(caret).min(end);
        self.styles.splice(start..end, std::iter::repeat_n(self.current, caret - start));
    }

    /// Takes up the style of a selection's first letter, or else of the letter before the caret.
    pub fn follow_caret(&mut self, selection: Range<usize>) {
        self.current = self.at(selection.start.saturating_sub(usize::from(selection.is_empty())));
    }

    /// Makes `new` the current style. What it changes is changed in the selection, or in all if that is empty.
    pub fn restyle(&mut self, selection: Range<usize>, new: LetterStyle) {
        let old = std::mem::replace(&mut self.current, new);
        let letters = if selection.is_empty() { &mut self.styles[..] } else { &mut self.styles[selection] };
        for letter in letters {
            *letter = letter.changed(old, new);
        }
    }

    /// The stretches of one style in a line, counted from its start.
    pub fn runs(&self, line: Range<usize>) -> impl Iterator<Item = (Range<usize>, LetterStyle)> {
        let mut end = 0;
        self.styles[line].chunk_by(|a, b| a == b).map(move |run| {
            end += run.len();
            (end - run.len()..end, run[0])
        })
    }
}
