//! Text that is edited in place: its caret, its selection, its undo and its layout.

mod pixels;

use std::ops::Range;

use cosmic_text::{Action, Align, AttrsList, Buffer, Cursor, Edit, Editor, Motion, Selection};

use super::letters::{LetterStyle, Letters};
use super::{Alignment, Fonts, TextStyle};
use crate::raster::{Point, Rect, Rgba, Size};
pub use pixels::Edges;

/// An edit to the text, or a move of its caret.
#[derive(Clone, Debug, PartialEq)]
pub enum TextKey {
    Insert(String),
    /// What an input method is still composing. Each replaces the one before.
    Compose(String),
    NewLine,
    Tab,
    Backspace,
    BackspaceWord,
    Delete,
    SelectAll,
    Undo,
    Redo,
    /// Moves the caret. With `extend`, the selection stretches to it.
    Move {
        to: Caret,
        extend: bool,
    },
}

/// Where the caret is to go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Caret {
    Left,
    Right,
    WordLeft,
    WordRight,
    /// The start of the word before it, whichever way the script runs.
    WordBefore,
    Up,
    Down,
    Home,
    End,
    /// The nearest to a pixel of the drawn text.
    Near(Point),
}

/// Text that is being typed, with its caret, its selection and an undo of its own. The layout is that
/// of cosmic-text.
pub struct TextBox {
    editor: Editor<'static>,
    /// Its font, size and alignment. The emphasis is that of each letter.
    style: TextStyle,
    letters: Letters,
    /// The width that it wraps in and its least height, once it is given any. They count from the next
    /// restyling.
    pub room: Option<Size>,
    /// The width at which it wraps while it has no room, if there is a limit.
    pub widest: Option<u32>,
    /// Where the text that is being composed begins. It ends at the caret.
    composing: Option<Cursor>,
    /// What the text was before each edit, and what it was before each undo.
    undo_stack: Vec<TextSnapshot>,
    redo_stack: Vec<TextSnapshot>,
    last_step: TextStep,
}

/// What the last key or option did to a text, as far as undo is concerned.
#[derive(Clone, Copy, PartialEq)]
enum TextStep {
    /// It typed part of a word. The next letter joins the same step.
    Letter,
    /// It changed a colour or an emphasis. So does every moment of a drag in the colour picker, as one step.
    Style,
    Other,
}

/// The text, its caret and its selection at one moment, for undo.
struct TextSnapshot {
    text: String,
    letters: Letters,
    cursor: Cursor,
    selection: Selection,
}

/// Every kind of line and paragraph break becomes a line feed, and other controls are left out. The
/// layout takes a line to be one paragraph, and panics otherwise.
fn plain_lines(text: &str) -> String {
    let plain = |c: char| match c {
        '\n' | '\r' | '\u{b}' | '\u{c}' | '\u{1c}'..='\u{1e}' | '\u{85}' | '\u{2028}' | '\u{2029}' => {
            Some('\n')
        }
        _ => (c == '\t' || !c.is_control()).then_some(c),
    };
    text.replace("\r\n", "\n").chars().filter_map(plain).collect()
}

impl TextBox {
    pub fn new(fonts: &mut Fonts, style: &TextStyle) -> Self {
        let editor = Editor::new(Buffer::new(&mut fonts.system, style.metrics()));
        Self {
            editor,
            style: style.clone(),
            letters: Letters::new(LetterStyle::new(style, None)),
            room: None,
            widest: None,
            composing: None,
            undo_stack: Vec::new(),
            redo_stack: Vec::new(),
            last_step: TextStep::Other,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.editor.with_buffer(|buffer| buffer.lines.iter().all(|line| line.text().is_empty()))
    }

    pub fn text(&self) -> String {
        self.editor
            .with_buffer(|buffer| buffer.lines.iter().map(|line| line.text()).collect::<Vec<_>>().join("\n"))
    }

    pub fn can_undo(&self) -> bool {
        !self.undo_stack.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo_stack.is_empty()
    }

    fn snapshot(&self) -> TextSnapshot {
        TextSnapshot {
            text: self.text(),
            letters: self.letters.clone(),
            cursor: self.editor.cursor(),
            selection: self.editor.selection(),
        }
    }

    fn restore(&mut self, fonts: &mut Fonts, snapshot: TextSnapshot) {
        self.editor = Editor::new(Buffer::new(&mut fonts.system, self.style.metrics()));
        self.editor.insert_string(&snapshot.text, None);
        self.editor.set_cursor(snapshot.cursor);
        self.editor.set_selection(snapshot.selection);
        self.letters = snapshot.letters;
    }

    pub fn selected_text(&self) -> Option<String> {
        self.editor.copy_selection().filter(|text| !text.is_empty())
    }

    /// Where a place in the text lies, in bytes from its start.
    fn offset(&self, cursor: Cursor) -> usize {
        let before = |buffer: &Buffer| {
            buffer.lines.iter().take(cursor.line).map(|line| line.text().len() + 1).sum::<usize>()
        };
        self.editor.with_buffer(before) + cursor.index
    }

    /// The selected bytes. With no selection that is an empty range at the caret.
    fn selected_bytes(&self) -> Range<usize> {
        let (start, end) =
            self.editor.selection_bounds().unwrap_or((self.editor.cursor(), self.editor.cursor()));
        self.offset(start)..self.offset(end)
    }

    /// The style and the colour of the selection's first letter, or else of the letter before the caret.
    pub fn style_at_caret(&self) -> (TextStyle, Option<Rgba>) {
        (self.letters.current.applied_to(&self.style), self.letters.current.ink)
    }

    /// Takes a new style and colour. A change of colour or emphasis goes to the selected text if there is
    /// any, and everything else to the whole.
    pub fn restyle(&mut self, fonts: &mut Fonts, style: &TextStyle, ink: Rgba) {
        self.style = style.clone();
        let new = LetterStyle::new(style, Some(ink));
        if new != self.letters.current && !self.is_empty() && self.composing.is_none() {
            self.redo_stack.clear();
            if std::mem::replace(&mut self.last_step, TextStep::Style) != TextStep::Style {
                self.undo_stack.push(self.snapshot());
            }
        }
        self.letters.restyle(self.selected_bytes(), new);
        self.lay_out(fonts);
    }

    fn lay_out(&mut self, fonts: &mut Fonts) {
        let style = &self.style;
        let align = match style.alignment {
            Alignment::Left => Align::Left,
            Alignment::Centre => Align::Center,
            Alignment::Right => Align::Right,
        };
        let width = self.room.map(|room| room.width).or(self.widest);
        let wrap = width.map(|width| (width as f32 - 2.0 * self.margin() as f32).max(style.size as f32));
        self.editor.with_buffer_mut(|buffer| {
            buffer.set_metrics(style.metrics());
            let mut start = 0;
            for line in &mut buffer.lines {
                let mut attributes = AttrsList::new(&fonts.attributes(style));
                for (run, letter) in self.letters.runs(start..start + line.text().len()) {
                    attributes.add_span(run, &fonts.attributes(&letter.applied_to(style)));
                }
                start += line.text().len() + 1;
                line.set_attrs_list(attributes);
                line.set_align(Some(align));
            }
            let mut wrap_at = |buffer: &mut Buffer, width: Option<f32>| {
                buffer.set_size(width, None);
                buffer.lines.iter_mut().for_each(|line| line.reset_layout());
                for line in 0..buffer.lines.len() {
                    buffer.line_layout(&mut fonts.system, line);
                }
            };
            wrap_at(buffer, wrap);
            // Without a box, the lines are aligned within the longest.
            if self.room.is_none() {
                let lines = buffer.lines.iter().flat_map(|line| line.layout_opt()).flatten();
                let longest = lines.map(|line| line.w).fold(0.0, f32::max).floor() + 1.0;
                wrap_at(buffer, Some(longest.min(wrap.unwrap_or(longest))));
            }
        });
        self.editor.shape_as_needed(&mut fonts.system, false);
    }

    /// Carries out one key: an edit, a move of the caret, or an undo.
    pub fn press(&mut self, fonts: &mut Fonts, key: &TextKey) {
        if let Some(start) = self.composing.take() {
            self.editor.delete_range(start, self.editor.cursor());
            self.editor.set_cursor(start);
            self.follow_edit(self.offset(start));
        }
        let before = self.snapshot();
        let edit_start = self.selected_bytes().start;
        match key {
            TextKey::Undo | TextKey::Redo => {
                let (from, to) = match key {
                    TextKey::Undo => (&mut self.undo_stack, &mut self.redo_stack),
                    _ => (&mut self.redo_stack, &mut self.undo_stack),
                };
                if let Some(snapshot) = from.pop() {
                    to.push(before);
                    self.restore(fonts, snapshot);
                }
                self.last_step = TextStep::Other;
                return self.lay_out(fonts);
            }
            TextKey::Compose(text) if text.is_empty() => {}
            TextKey::Insert(text) | TextKey::Compose(text) => {
                self.editor.delete_selection();
                self.composing = matches!(key, TextKey::Compose(_)).then_some(self.editor.cursor());
                self.editor.insert_string(&plain_lines(text), None);
            }
            TextKey::NewLine => self.editor.insert_string("\n", None),
            TextKey::Tab => self.editor.insert_string("\t", None),
            TextKey::BackspaceWord => {
                if self.selected_text().is_none() {
                    self.begin_selection();
                    self.move_caret(fonts, Caret::WordBefore);
                }
                self.editor.delete_selection();
            }
            TextKey::Backspace => self.editor.action(&mut fonts.system, Action::Backspace),
            TextKey::Delete => self.editor.action(&mut fonts.system, Action::Delete),
            TextKey::SelectAll => {
                self.editor.set_selection(Selection::Normal(Cursor::new(0, 0)));
                self.editor.action(&mut fonts.system, Action::Motion(Motion::BufferEnd));
            }
            TextKey::Move { to, extend } => {
                if *extend {
                    self.begin_selection()
                } else {
                    self.editor.set_selection(Selection::None)
                }
                self.move_caret(fonts, *to);
            }
        }
        if !matches!(key, TextKey::SelectAll | TextKey::Move { .. })
            && *key != TextKey::Compose(String::new())
        {
            self.follow_edit(edit_start);
        }
        self.letters.follow_caret(self.selected_bytes());
        self.record(before, key);
        // An empty selection would swallow the next Backspace.
        if self.selected_text().is_none() {
            self.editor.set_selection(Selection::None);
        }
        self.lay_out(fonts);
    }

    /// Keeps the letters' styles in step with an edit that began no earlier than the byte `start`.
    fn follow_edit(&mut self, start: usize) {
        self.letters.follow_edit(start, self.offset(self.editor.cursor()), self.text().len());
    }

    /// Keeps `before` for undo, if `key` changed the text.
    fn record(&mut self, before: TextSnapshot, key: &TextKey) {
        let changed = match key {
            // It counts once it is inserted, but the selection that it replaces goes at once.
            TextKey::Compose(text) => !text.is_empty() && before.selection != Selection::None,
            _ => before.text != self.text(),
        };
        let letter =
            matches!(key, TextKey::Insert(text) if text.chars().count() == 1 && !text.trim().is_empty());
        let step = if letter { TextStep::Letter } else { TextStep::Other };
        let follows_letter = std::mem::replace(&mut self.last_step, step) == TextStep::Letter;
        let joins = letter && follows_letter && before.selection == Selection::None;
        if changed {
            self.redo_stack.clear();
            if !joins || self.undo_stack.is_empty() {
                self.undo_stack.push(before);
            }
        }
    }

    /// Anchors a selection at the caret, unless there is one.
    fn begin_selection(&mut self) {
        if self.editor.selection() == Selection::None {
            self.editor.set_selection(Selection::Normal(self.editor.cursor()));
        }
    }

    fn move_caret(&mut self, fonts: &mut Fonts, to: Caret) {
        let motion = match to {
            Caret::Left => Motion::Left,
            Caret::Right => Motion::Right,
            Caret::WordLeft => Motion::LeftWord,
            Caret::WordRight => Motion::RightWord,
            Caret::WordBefore => Motion::PreviousWord,
            Caret::Up => Motion::Up,
            Caret::Down => Motion::Down,
            Caret::Home => Motion::Home,
            Caret::End => Motion::End,
            Caret::Near(point) => {
                let x = point.x - self.margin();
                let hit = self.editor.with_buffer(|buffer| buffer.hit(x as f32, point.y as f32));
                return self.editor.set_cursor(hit.unwrap_or(self.editor.cursor()));
            }
        };
        self.editor.action(&mut fonts.system, Action::Motion(motion));
    }

    /// The pixels left free at each side, for italics that lean past their place.
    pub fn margin(&self) -> i32 {
        self.style.size.div_ceil(4) as i32
    }

    pub fn line_height(&self) -> i32 {
        self.style.metrics().line_height as i32
    }

    /// Where the caret is, in pixels of the drawn text.
    pub fn caret(&self) -> Rect {
        let (x, y) = self.editor.cursor_position().unwrap_or_default();
        Rect::new(x, y, x + 1, y + self.line_height()).moved(Point::new(self.margin(), 0))
    }

    /// The selected text and the text being composed, in pixels of the drawn text.
    pub fn highlights(&self) -> Vec<Rect> {
        let composing = self.composing.map(|start| (start, self.editor.cursor()));
        let Some((start, end)) = composing.or(self.editor.selection_bounds()) else { return Vec::new() };
        self.editor.with_buffer(|buffer| {
            let runs = buffer.layout_runs().filter(|run| (start.line..=end.line).contains(&run.line_i));
            let rects = runs.flat_map(|run| {
                let [top, bottom] = [run.line_top, run.line_top + run.line_height].map(|y| y as i32);
                run.highlight(start, end)
                    .map(move |(x, width)| Rect::new(x as i32, top, (x + width) as i32, bottom))
            });
            rects.map(|rect| rect.moved(Point::new(self.margin(), 0))).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RED: Rgba = Rgba::hex(0xff_00_00);

    #[test]
    fn undo_takes_back_a_drag_through_many_colours_and_leaves_the_words() {
        let fonts = &mut Fonts::bundled();
        let style = TextStyle::default();
        let mut text = TextBox::new(fonts, &style);
        text.restyle(fonts, &style, Rgba::BLACK);
        text.press(fonts, &TextKey::Insert("Hill".into()));
        for ink in [Rgba::WHITE, RED] {
            text.restyle(fonts, &style, ink);
        }
        text.press(fonts, &TextKey::Undo);
        assert_eq!(text.text(), "Hill");
        assert_eq!(text.style_at_caret().1, Some(Rgba::BLACK));
    }

    #[test]
    fn any_keys_leave_each_letter_its_own_colour() {
        let fonts = &mut Fonts::bundled();
        let mut random = fastrand::Rng::with_seed(7);
        let motions =
            [Caret::Left, Caret::Right, Caret::WordLeft, Caret::Up, Caret::Down, Caret::Home, Caret::End];
        let mut text = TextBox::new(fonts, &TextStyle::default());
        let mut red_letters_seen = 0;
        for _ in 0..600 {
            let key = match random.u8(..14) {
                0..3 => TextKey::Insert("ЖЖ".into()),
                3 => TextKey::Insert("a e\u{301}\nb".into()),
                4 => TextKey::Compose("´".into()),
                5 => TextKey::Backspace,
                6 => TextKey::Delete,
                7 => [TextKey::BackspaceWord, TextKey::NewLine, TextKey::Tab][random.usize(..3)].clone(),
                8 => [TextKey::Undo, TextKey::Redo][random.usize(..2)].clone(),
                _ => TextKey::Move { to: motions[random.usize(..motions.len())], extend: random.bool() },
            };
            // Only the letter Ж is ever typed in red.
            text.letters.current.ink = (key == TextKey::Insert("ЖЖ".into())).then_some(RED);
            text.press(fonts, &key);
            for (offset, letter) in text.text().char_indices() {
                assert_eq!(text.letters.at(offset).ink == Some(RED), letter == 'Ж', "after {key:?}");
                red_letters_seen += usize::from(letter == 'Ж');
            }
        }
        assert!(red_letters_seen > 1000);
    }
}
