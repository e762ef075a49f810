//! A picture of any size on screen, as tiles at several reductions.
//!
//! Only tiles in view are made, only their changed parts are sent again, and making new ones stops
//! when the frame's time is up. A coarser or an older tile stands in meanwhile.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use egui::{ColorImage, Context, Painter, Pos2, TextureHandle, pos2};

use crate::document::{EditedTiles, Version};
use crate::file::ToSrgb;
use crate::raster::{Picture, Point, Position, Rect};
use crate::ui::texture;

const TILE: i32 = 256;
const MOST_TILES: usize = 1024;
const FRAME_BUDGET: Duration = Duration::from_millis(3);
/// After a large change frames get longer, so that it does not arrive piecemeal.
const CATCH_UP_BUDGET: Duration = Duration::from_millis(12);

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
    /// The tiles of the sketch that was last drawn.
    sketched: Vec<(Rect, Version)>,
    /// Whether everything in view has been drawn since the pixels last changed.
    caught_up: bool,
}

/// What to draw, and where.
pub struct Placement<'a> {
    pub picture: &'a Picture,
    /// Shown in place of the picture where it has pixels.
    pub sketch: Option<&'a EditedTiles>,
    pub to_srgb: Option<&'a ToSrgb>,
    /// The part that is wanted.
    pub visible: Rect,
    /// Physical pixels to one of the picture.
    pub zoom: f64,
    /// When this frame's drawing began. Its time is for all layers together.
    pub started: Instant,
    pub screen_from_picture: &'a dyn Fn(Position) -> Pos2,
}

impl Layer {
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    pub fn invalidate(&mut self, changed: &[Rect]) {
        self.caught_up &= changed.is_empty();
        let top = self.tiles.keys().map(|&(level, _)| level).max().unwrap_or(0);
        for (level, &rect) in (0..=top).flat_map(|level| changed.iter().map(move |rect| (level, rect))) {
            for cell in rect.cells(TILE << level).points() {
                if let Some(tile) = self.tiles.get_mut(&(level, cell)) {
                    tile.stale = tile.stale.union(rect.intersect(Rect::cell(cell, TILE << level)));
                }
            }
        }
    }

    fn follow(&mut self, sketch: Option<&EditedTiles>) {
        let now: Vec<_> = sketch
            .iter()
            .flat_map(|sketch| sketch.tiles())
            .map(|(tile, version)| (tile.rect(), version))
            .collect();
        let pairs =
            (0..now.len().max(self.sketched.len())).map(|index| [now.get(index), self.sketched.get(index)]);
        let mut changed: Vec<Rect> =
            pairs.filter(|[new, old]| new != old).flatten().flatten().map(|tile| tile.0).collect();
        changed.dedup();
        self.invalidate(&changed);
        self.sketched = now;
    }

    pub fn draw(&mut self, painter: &Painter, placement: &Placement<'_>) {
        let Placement { picture, visible, zoom, .. } = *placement;
        self.follow(placement.sketch);
        let deadline = placement.started + if self.caught_up { FRAME_BUDGET } else { CATCH_UP_BUDGET };
        let mut behind = false;
        self.frame += 1;
        // The level at which one tile holds everything.
        let top =
            picture.size().width.max(picture.size().height).div_ceil(TILE as u32).next_power_of_two().ilog2();
        let level = ((1.0 / zoom) as u32).max(1).ilog2().min(top);
        if !self.tiles.contains_key(&(top, Point::ZERO)) {
            self.tile(painter.ctx(), (top, Point::ZERO), placement, true);
        }
        for cell in visible.intersect(picture.rect()).cells(TILE << level).points() {
            let above = |up: u32| (up, Point::new(cell.x >> (up - level), cell.y >> (up - level)));
            let mut key = (level, cell);
            let in_time = Instant::now() < deadline;
            behind |= !in_time && self.tiles.get(&key).is_none_or(|tile| !tile.stale.is_empty());
            if !self.tiles.contains_key(&key) && !in_time {
                key = (level..top).map(above).find(|key| self.tiles.contains_key(key)).unwrap_or(above(top));
            }
            let (shown, whole) =
                (Rect::cell(cell, TILE << level).intersect(picture.rect()), Rect::cell(key.1, TILE << key.0));
            let texture = self.tile(painter.ctx(), key, placement, in_time);
            let reach = texture.size_vec2() * (1 << key.0) as f32;
            let corners = shown.corners();
            let places =
                corners.map(|(x, y)| (placement.screen_from_picture)(Position::new(x.into(), y.into())));
            texture::quad(
                painter,
                texture,
                places,
                corners
                    .map(|(x, y)| pos2((x - whole.left) as f32 / reach.x, (y - whole.top) as f32 / reach.y)),
            );
        }
        self.caught_up |= !behind;
        if behind {
            painter.ctx().request_repaint();
        }
        if self.tiles.len() > MOST_TILES {
            self.tiles.retain(|&(level, _), tile| level == top || tile.last_used == self.frame);
        }
    }

    /// The tile's texture, which with `refresh` is up to date.
    fn tile(
        &mut self,
        ctx: &Context,
        (level, cell): Key,
        placement: &Placement<'_>,
        refresh: bool,
    ) -> &TextureHandle {
        let tile = self.tiles.entry((level, cell)).or_insert_with(|| {
            let rect = Rect::cell(cell, TILE << level).intersect(placement.picture.rect());
            let texture =
                ctx.load_texture("tile", reduced(placement, rect.cells(1 << level), level), texture::CRISP);
            Tile { texture, stale: Rect::default(), last_used: 0 }
        });
        let texels = tile.stale.cells(1 << level);
        if refresh && !texels.is_empty() {
            tile.stale = Rect::default();
            let corner =
                [texels.left - cell.x * TILE, texels.top - cell.y * TILE].map(|offset| offset as usize);
            tile.texture.set_partial(corner, reduced(placement, texels, level), texture::CRISP);
        }
        tile.last_used = self.frame;
        &tile.texture
    }
}

fn reduced(placement: &Placement<'_>, texels: Rect, level: u32) -> ColorImage {
    let mut pixels = placement.picture.reduced(texels, level);
    if let Some(sketch) = placement.sketch {
        sketch.cover(&mut pixels, texels, level);
    }
    texture::image_of(texels.size(), &mut pixels, placement.to_srgb)
}
