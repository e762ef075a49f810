//! The pixels of a text that has been laid out.

use cosmic_text::{Color, Cursor, Edit, LayoutGlyph, PhysicalGlyph};

use super::{Fonts, TextBox};
use crate::raster::{Error, Picture, Point, Rect, Rgba, Size};

/// With hard edges, a pixel is ink if a letter covers this many 255ths of it. That is under a half, so that
/// the thin strokes of small text survive.
const LEAST_COVER: u8 = 104;
/// Past this many, the drawn glyphs are forgotten. Those of other sizes pile up while the size is dragged.
const MOST_GLYPHS: usize = 500;

/// Whether the edges of letters are antialiased.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edges {
    /// Every pixel is either ink or paper.
    Hard,
    Smooth,
}

impl TextBox {
    /// The text as a picture that just holds it. `ink` is for letters that were given no colour.
    pub fn draw(&self, fonts: &mut Fonts, ink: Rgba, paper: Rgba, edges: Edges) -> Result<Picture, Error> {
        if fonts.glyphs.image_cache.len() > MOST_GLYPHS {
            fonts.glyphs.image_cache.clear();
        }
        self.editor.with_buffer(|buffer| {
            let width = buffer.size().0.unwrap_or_default() as u64 + 2 * self.margin() as u64;
            let height = buffer.layout_runs().count().max(1) as u64 * self.line_height() as u64;
            let height = height.max(self.room.map_or(0, |room| room.height.into()));
            let mut picture = Picture::filled(Size::within_limits(width, height)?, paper)?;
            for run in buffer.layout_runs() {
                let line_start = self.offset(Cursor::new(run.line_i, 0));
                let baseline = run.line_y.round();
                for glyph in run.glyphs {
                    let letter = self.letters.at(line_start + glyph.start);
                    let ink = letter.ink.unwrap_or(ink);
                    if letter.underline {
                        let line = self.underline(glyph, baseline as i32).intersect(picture.rect());
                        line.rows().for_each(|y| picture.span_mut(y, line).fill(ink.over(paper)));
                    }
                    let x = if edges == Edges::Hard { glyph.x.round() } else { glyph.x };
                    let placed =
                        LayoutGlyph { x, ..glyph.clone() }.physical((self.margin() as f32, baseline), 1.0);
                    draw_glyph(&mut picture, fonts, &placed, ink, edges);
                }
            }
            Ok(picture)
        })
    }

    /// The piece of an underline that lies under one glyph.
    fn underline(&self, glyph: &LayoutGlyph, baseline: i32) -> Rect {
        let size = self.style.size as i32;
        let top = baseline + (size / 10).max(1);
        let [left, right] = [glyph.x, (glyph.x + glyph.w).ceil()].map(|x| x as i32 + self.margin());
        Rect::new(left, top, right, top + (size / 14).max(1))
    }
}

/// Lays one glyph on the picture. One that has colours of its own, as an emoji does, keeps them.
fn draw_glyph(picture: &mut Picture, fonts: &mut Fonts, glyph: &PhysicalGlyph, ink: Rgba, edges: Edges) {
    let base = Color::rgb(ink.r, ink.g, ink.b);
    fonts.glyphs.with_pixels(&mut fonts.system, glyph.cache_key, base, |x, y, colour| {
        let at = Point::new(glyph.x + x, glyph.y + y);
        let Some(below) = picture.get(at) else { return };
        let cover = match edges {
            Edges::Smooth => colour.a(),
            Edges::Hard => 255 * u8::from(colour.a() >= LEAST_COVER),
        };
        let alpha = (u32::from(cover) * u32::from(ink.a) / 255) as u8;
        picture.row_mut(at.y)[at.x as usize] =
            Rgba::new(colour.r(), colour.g(), colour.b(), alpha).over(below);
    });
}
