//! Text that is edited in place and drawn as pixels.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use cosmic_text::{
    Action, Attrs, AttrsList, Buffer, Color, Cursor, Edit, Editor, Family, FontSystem, Metrics, Motion,
    Selection, Style, SwashCache, Weight, fontdb,
};

use crate::raster::{Error, Picture, Point, Rect, Rgba, Size};

/// The font that is part of the program.
const FALLBACK_FAMILY: &str = "Noto Sans";

pub struct Fonts {
    system: FontSystem,
    glyphs: SwashCache,
}

impl Fonts {
    /// Only the program's own, which look the same on every machine.
    pub fn bundled() -> Self {
        Self::from_database(Self::bundled_database())
    }

    /// The program's own and the system's. The first call reads the font folders, which is slow.
    pub fn all() -> MutexGuard<'static, Self> {
        static ALL: LazyLock<Mutex<Fonts>> = LazyLock::new(|| {
            let mut database = Fonts::bundled_database();
            database.load_system_fonts();
            Mutex::new(Fonts::from_database(database))
        });
        ALL.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn bundled_database() -> fontdb::Database {
        let mut database = fontdb::Database::new();
        for face in
            [ttf_noto_sans::REGULAR, ttf_noto_sans::BOLD, ttf_noto_sans::ITALIC, ttf_noto_sans::BOLD_ITALIC]
        {
            database.load_font_source(fontdb::Source::Binary(Arc::new(face)));
        }
        database
    }

    fn from_database(database: fontdb::Database) -> Self {
        Self { system: FontSystem::new_with_locale_and_db("en".into(), database), glyphs: SwashCache::new() }
    }

    pub fn families(&self) -> BTreeSet<String> {
        self.system.db().faces().filter_map(|face| Some(face.families.first()?.0.clone())).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct TextStyle {
    pub family: String,
    /// In pixels.
    pub size: u32,
    pub bold: bool,
    pub italic: bool,
}

impl Default for TextStyle {
    fn default() -> Self {
        Self { family: FALLBACK_FAMILY.into(), size: 28, bold: false, italic: false }
    }
}

impl TextStyle {
    fn metrics(&self) -> Metrics {
        let size = self.size.max(1) as f32;
        Metrics::new(size, (size * 1.3).ceil())
    }

    fn attributes(&self) -> Attrs<'_> {
        Attrs::new()
            .family(Family::Name(&self.family))
            .weight(if self.bold { Weight::BOLD } else { Weight::NORMAL })
            .style(if self.italic { Style::Italic } else { Style::Normal })
    }
}

/// An edit to the text, or a move of its caret.
#[derive(Clone, Debug, PartialEq)]
pub enum TextKey {
    Insert(String),
    /// What an input method is still composing. Each replaces the one before.
    Compose(String),
    Backspace,
    Delete,
    SelectAll,
    Move {
        to: Caret,
        extend: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Caret {
    Left,
    Right,
    WordLeft,
    WordRight,
    Up,
    Down,
    Home,
    End,
    /// The nearest to a pixel of the drawn text.
    Near(Point),
}

pub struct TextBox {
    editor: Editor<'static>,
    style: TextStyle,
    /// Where the text that is being composed begins. It ends at the caret.
    composing: Option<Cursor>,
}

impl TextBox {
    pub fn new(fonts: &mut Fonts, style: &TextStyle) -> Self {
        let editor = Editor::new(Buffer::new(&mut fonts.system, style.metrics()));
        Self { editor, style: style.clone(), composing: None }
    }

    pub fn is_empty(&self) -> bool {
        self.editor.with_buffer(|buffer| buffer.lines.iter().all(|line| line.text().is_empty()))
    }

    pub fn selected_text(&self) -> Option<String> {
        self.editor.copy_selection().filter(|text| !text.is_empty())
    }

    pub fn restyle(&mut self, fonts: &mut Fonts, style: &TextStyle) {
        self.style = style.clone();
        self.editor.with_buffer_mut(|buffer| {
            buffer.set_metrics(style.metrics());
            for line in &mut buffer.lines {
                line.set_attrs_list(AttrsList::new(&style.attributes()));
            }
            for line in 0..buffer.lines.len() {
                buffer.line_layout(&mut fonts.system, line);
            }
        });
        self.editor.shape_as_needed(&mut fonts.system, false);
    }

    pub fn press(&mut self, fonts: &mut Fonts, key: &TextKey) {
        if let Some(start) = self.composing.take() {
            self.editor.delete_range(start, self.editor.cursor());
            self.editor.set_cursor(start);
        }
        match key {
            TextKey::Compose(text) if text.is_empty() => {}
            TextKey::Insert(text) | TextKey::Compose(text) => {
                self.editor.delete_selection();
                self.composing = matches!(key, TextKey::Compose(_)).then_some(self.editor.cursor());
                let text = text
                    .replace("\r\n", "\n")
                    .replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "");
                self.editor.insert_string(&text, None);
            }
            TextKey::Backspace => self.editor.action(&mut fonts.system, Action::Backspace),
            TextKey::Delete => self.editor.action(&mut fonts.system, Action::Delete),
            TextKey::SelectAll => {
                self.editor.set_selection(Selection::Normal(Cursor::new(0, 0)));
                self.editor.action(&mut fonts.system, Action::Motion(Motion::BufferEnd));
            }
            TextKey::Move { to, extend } => self.move_caret(fonts, *to, *extend),
        }
        // An empty selection would swallow the next Backspace.
        if self.selected_text().is_none() {
            self.editor.set_selection(Selection::None);
        }
        self.restyle(fonts, &self.style.clone());
    }

    fn move_caret(&mut self, fonts: &mut Fonts, to: Caret, extend: bool) {
        match (extend, self.editor.selection()) {
            (false, _) => self.editor.set_selection(Selection::None),
            (true, Selection::None) => self.editor.set_selection(Selection::Normal(self.editor.cursor())),
            (true, _) => {}
        }
        let motion = match to {
            Caret::Left => Motion::Left,
            Caret::Right => Motion::Right,
            Caret::WordLeft => Motion::LeftWord,
            Caret::WordRight => Motion::RightWord,
            Caret::Up => Motion::Up,
            Caret::Down => Motion::Down,
            Caret::Home => Motion::Home,
            Caret::End => Motion::End,
            Caret::Near(point) => {
                let hit = self
                    .editor
                    .with_buffer(|buffer| buffer.hit((point.x - self.margin()) as f32, point.y as f32));
                return self.editor.set_cursor(hit.unwrap_or(self.editor.cursor()));
            }
        };
        self.editor.action(&mut fonts.system, Action::Motion(motion));
    }

    /// Left and right, for italics that lean past their place.
    pub fn margin(&self) -> i32 {
        self.style.size.div_ceil(4) as i32
    }

    pub fn line_height(&self) -> i32 {
        self.style.metrics().line_height as i32
    }

    /// In pixels of the drawn text.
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
                let (top, bottom) = (run.line_top as i32, (run.line_top + run.line_height) as i32);
                run.highlight(start, end)
                    .map(move |(x, width)| Rect::new(x as i32, top, (x + width) as i32, bottom))
            });
            rects.map(|rect| rect.moved(Point::new(self.margin(), 0))).collect()
        })
    }

    /// With `smooth` off, every pixel is either `ink` or `paper`.
    pub fn draw(&self, fonts: &mut Fonts, ink: Rgba, paper: Rgba, smooth: bool) -> Result<Picture, Error> {
        self.editor.with_buffer(|buffer| {
            let width = buffer.layout_runs().map(|run| run.line_w).fold(0.0, f32::max).ceil() as u64;
            let height = buffer.layout_runs().count().max(1) as u64 * self.line_height() as u64;
            let mut picture =
                Picture::filled(Size::within_limits(width + 2 * self.margin() as u64, height)?, paper)?;
            // Glyphs left from other sizes would pile up while the size is dragged.
            if fonts.glyphs.image_cache.len() > 500 {
                fonts.glyphs.image_cache.clear();
            }
            for run in buffer.layout_runs() {
                for glyph in run.glyphs {
                    let mut glyph = glyph.clone();
                    if !smooth {
                        glyph.x = glyph.x.round();
                    }
                    let placed = glyph.physical((self.margin() as f32, run.line_y.round()), 1.0);
                    let base = Color::rgb(ink.r, ink.g, ink.b);
                    fonts.glyphs.with_pixels(&mut fonts.system, placed.cache_key, base, |x, y, colour| {
                        let at = Point::new(placed.x + x, placed.y + y);
                        let Some(below) = picture.get(at) else { return };
                        // Under a half, so that the thin strokes of small text survive.
                        let cover = if smooth { colour.a() } else { 255 * u8::from(colour.a() >= 104) };
                        let alpha = (u32::from(cover) * u32::from(ink.a) / 255) as u8;
                        picture.row_mut(at.y)[at.x as usize] =
                            Rgba::new(colour.r(), colour.g(), colour.b(), alpha).over(below);
                    });
                }
            }
            Ok(picture)
        })
    }
}
