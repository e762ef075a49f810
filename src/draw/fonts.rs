//! The fonts that text can be set in.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use cosmic_text::skrifa::{FontRef, MetadataProvider};
use cosmic_text::{Attrs, Family, FontSystem, Metrics, Style, SwashCache, Weight, fontdb};

/// The font that is part of the program.
const FALLBACK_FAMILY: &str = "Noto Sans";

/// What [`Fonts::all`] returns, once it has been read.
static ALL: OnceLock<Mutex<Fonts>> = OnceLock::new();

/// A set of fonts, with the glyphs that have been drawn from them.
pub struct Fonts {
    pub(super) system: FontSystem,
    pub(super) glyphs: SwashCache,
}

impl Fonts {
    /// Loads only the program's own fonts, which look the same on every machine.
    pub fn bundled() -> Self {
        Self::new("en".into(), bundled_database())
    }

    /// Returns the program's own fonts and the system's. The first call reads the font folders, which is slow.
    pub fn all() -> MutexGuard<'static, Self> {
        let load = || {
            let mut database = bundled_database();
            database.load_system_fonts();
            // The locale picks between the Chinese, Japanese and Korean forms of a character.
            Mutex::new(Self::new(sys_locale::get_locale().unwrap_or("en".into()), database))
        };
        ALL.get_or_init(load).lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether [`Fonts::all`] is quick by now.
    pub fn are_loaded() -> bool {
        ALL.get().is_some()
    }

    pub(super) fn new(locale: String, database: fontdb::Database) -> Self {
        Self { system: FontSystem::new_with_locale_and_db(locale, database), glyphs: SwashCache::new() }
    }

    /// Lists the families by name, in order.
    pub fn families(&self) -> BTreeSet<String> {
        self.system.db().faces().filter_map(|face| Some(face.families.first()?.0.clone())).collect()
    }

    /// Returns the attributes of the face in `style`'s family that is nearest to `style`. Asked for any
    /// other weight, the layout would take another family that has it.
    pub(super) fn attributes<'a>(&self, style: &'a TextStyle) -> Attrs<'a> {
        let family = Family::Name(&style.family);
        let weight = if style.bold { Weight::BOLD } else { Weight::NORMAL };
        let slant = if style.italic { Style::Italic } else { Style::Normal };
        let wanted = Attrs::new().family(family).weight(weight).style(slant);
        let database = self.system.db();
        let query = fontdb::Query { families: &[family], weight, style: slant, ..Default::default() };
        // A variable font has one face for all its weights.
        let has_axes =
            |data: &[u8], index| FontRef::from_index(data, index).is_ok_and(|font| !font.axes().is_empty());
        let is_variable = |id| database.with_face_data(id, has_axes) == Some(true);
        match database.query(&query).and_then(|id| database.face(id)) {
            Some(face) if face.weight != weight && is_variable(face.id) => wanted,
            // An upright face keeps the slant that was asked for, which the layout then imitates.
            Some(face) if style.italic && face.style == Style::Normal => {
                wanted.weight(face.weight).stretch(face.stretch)
            }
            Some(face) => wanted.weight(face.weight).stretch(face.stretch).style(face.style),
            None => wanted,
        }
    }
}

/// Holds the four faces of the program's own family.
pub(super) fn bundled_database() -> fontdb::Database {
    let mut database = fontdb::Database::new();
    for face in
        [ttf_noto_sans::REGULAR, ttf_noto_sans::BOLD, ttf_noto_sans::ITALIC, ttf_noto_sans::BOLD_ITALIC]
    {
        database.load_font_source(fontdb::Source::Binary(Arc::new(face)));
    }
    database
}

/// Where the lines of a text stand within its box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alignment {
    Left,
    Centre,
    Right,
}

/// How a whole text is set.
#[derive(Clone, Debug, PartialEq)]
pub struct TextStyle {
    pub family: String,
    /// The font's size, in pixels.
    pub size: u32,
    pub bold: bool,
    pub italic: bool,
    pub underline: bool,
    pub alignment: Alignment,
}

impl Default for TextStyle {
    fn default() -> Self {
        Self {
            family: FALLBACK_FAMILY.into(),
            size: 28,
            bold: false,
            italic: false,
            underline: false,
            alignment: Alignment::Left,
        }
    }
}

impl TextStyle {
    /// Returns the font's size and the height of a line.
    pub(super) fn metrics(&self) -> Metrics {
        let size = self.size.max(1) as f32;
        Metrics::new(size, (size * 1.3).ceil())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::{Edges, TextBox, TextKey};
    use crate::raster::Rgba;

    #[test]
    fn a_family_with_no_regular_face_is_drawn_in_the_face_it_has() {
        let drawn = |fonts: &mut Fonts, style: TextStyle| {
            let mut text = TextBox::new(fonts, &style);
            text.press(fonts, &TextKey::Insert("Quay".into()));
            text.draw(fonts, Rgba::BLACK, Rgba::WHITE, Edges::Smooth).unwrap()
        };
        let mut database = bundled_database();
        let mut face = database
            .faces()
            .find(|face| face.weight == Weight::BOLD && face.style == Style::Italic)
            .unwrap()
            .clone();
        face.families[0].0 = "Chancery".into();
        face.weight = Weight::MEDIUM;
        database.push_face_info(face);
        let fonts = &mut Fonts::new("en".into(), database);
        let expected = drawn(fonts, TextStyle { bold: true, italic: true, ..TextStyle::default() });
        for bold in [false, true] {
            assert_eq!(
                drawn(fonts, TextStyle { family: "Chancery".into(), bold, ..TextStyle::default() }),
                expected
            );
        }
    }
}
