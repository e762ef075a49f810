//! A picture of any size on screen, as tiles at several reductions.
//!
//! Only tiles in view are made, only their changed parts are sent again, and making new ones stops
//! when the frame's time is up. A coarser tile stands in meanwhile.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use egui::{ColorImage, Context, Painter, Pos2, TextureHandle, pos2};

use crate::file::ToSrgb;
use crate::raster::{Picture, Point, Rect};
use crate::ui::texture;

const TILE: i32 = 256;
const MOST_TILES: usize = 1024;
const FRAME_BUDGET: Duration = Duration::from_millis(3);
/// A new picture gets longer, so that it does not arrive blurred.
const FIRST_BUDGET: Duration = Duration::from_millis(80);

/// A tile's level, at which a texel is 2^level pixels wide, and its cell in that level's grid.
type Key = (u32, Point);

struct Tile {
    texture: TextureHandle,
    /// In pixels of the picture.
    stale: Rect,
    last_used: u64,
}

#[derive(Default)]
pub struct Layer {
    tiles: HashMap<Key, Tile>,
    frame: u64,
}

/// What to draw, and where.
pub struct Placement<'a> {
    pub picture: &'a Picture,
    pub to_srgb: Option<&'a ToSrgb>,
    /// The part that is wanted.
    pub visible: Rect,
    /// Physical pixels to one of the picture.
    pub zoom: f64,
    pub screen_from_picture: &'a dyn Fn([f64; 2]) -> Pos2,
}

impl Layer {
    pub fn clear(&mut self) {
        self.tiles.clear();
    }

    pub fn invalidate(&mut self, changed: &[Rect]) {
        let top = self.tiles.keys().map(|&(level, _)| level).max().unwrap_or(0);
        for (level, &rect) in (0..=top).flat_map(|level| changed.iter().map(move |rect| (level, rect))) {
            for cell in rect.cells(TILE << level).points() {
                if let Some(tile) = self.tiles.get_mut(&(level, cell)) {
                    tile.stale = tile.stale.union(rect.intersect(Rect::cell(cell, TILE << level)));
                }
            }
        }
    }

    pub fn draw(&mut self, painter: &Painter, placement: &Placement<'_>) {
        let Placement { picture, visible, zoom, .. } = *placement;
        let deadline = Instant::now() + if self.tiles.is_empty() { FIRST_BUDGET } else { FRAME_BUDGET };
        self.frame += 1;
        // The level at which one tile holds everything.
        let top =
            picture.size().width.max(picture.size().height).div_ceil(TILE as u32).next_power_of_two().ilog2();
        let level = ((1.0 / zoom) as u32).max(1).ilog2().min(top);
        if !self.tiles.contains_key(&(top, Point::ZERO)) {
            self.tile(painter.ctx(), (top, Point::ZERO), placement);
        }
        for cell in visible.intersect(picture.rect()).cells(TILE << level).points() {
            let above = |up: u32| (up, Point::new(cell.x >> (up - level), cell.y >> (up - level)));
            let mut key = (level, cell);
            if !self.tiles.contains_key(&key) && Instant::now() > deadline {
                key = (level..top).map(above).find(|key| self.tiles.contains_key(key)).unwrap_or(above(top));
                painter.ctx().request_repaint();
            }
            let (shown, whole) =
                (Rect::cell(cell, TILE << level).intersect(picture.rect()), Rect::cell(key.1, TILE << key.0));
            let texture = self.tile(painter.ctx(), key, placement);
            let reach = texture.size_vec2() * (1 << key.0) as f32;
            let corners = shown.corners();
            let places = corners.map(|(x, y)| (placement.screen_from_picture)([x.into(), y.into()]));
            texture::quad(
                painter,
                texture,
                places,
                corners
                    .map(|(x, y)| pos2((x - whole.left) as f32 / reach.x, (y - whole.top) as f32 / reach.y)),
            );
        }
        if self.tiles.len() > MOST_TILES {
            self.tiles.retain(|&(level, _), tile| level == top || tile.last_used == self.frame);
        }
    }

    /// The tile's texture, up to date.
    fn tile(&mut self, ctx: &Context, (level, cell): Key, placement: &Placement<'_>) -> &TextureHandle {
        let tile = self.tiles.entry((level, cell)).or_insert_with(|| {
            let rect = Rect::cell(cell, TILE << level).intersect(placement.picture.rect());
            let texture =
                ctx.load_texture("tile", reduced(placement, rect.cells(1 << level), level), texture::CRISP);
            Tile { texture, stale: Rect::default(), last_used: 0 }
        });
        let texels = std::mem::take(&mut tile.stale).cells(1 << level);
        if !texels.is_empty() {
            let corner =
                [texels.left - cell.x * TILE, texels.top - cell.y * TILE].map(|offset| offset as usize);
            tile.texture.set_partial(corner, reduced(placement, texels, level), texture::CRISP);
        }
        tile.last_used = self.frame;
        &tile.texture
    }
}

fn reduced(placement: &Placement<'_>, texels: Rect, level: u32) -> ColorImage {
    texture::image_of(texels.size(), &mut placement.picture.reduced(texels, level), placement.to_srgb)
}
