//! A picture of any size on screen, as tiles at several reductions.
//!
//! Only tiles in view are made, only their changed parts are sent again, and making new ones stops
//! when the frame's time is up. A coarser or an older tile stands in meanwhile.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use egui::{ColorImage, Context, Painter, Pos2, TextureHandle, pos2};

use crate::document::{EditedTiles, Version};
use crate::draw::corner_positions;
use crate::file::ToSrgb;
use crate::raster::{Picture, Point, Position, Rect};
use crate::ui::texture;

/// The side of a tile, in texels.
const TILE: i32 = 256;
/// Past this many, the tiles that are out of view are dropped.
const MOST_TILES: usize = 1024;
/// How long a frame may spend making tiles.
const FRAME_BUDGET: Duration = Duration::from_millis(3);
/// After a large change frames get longer, so that it does not arrive piecemeal.
const CATCH_UP_BUDGET: Duration = Duration::from_millis(12);

/// A tile's level, at which a texel is 2^level pixels wide, and its cell in that level's grid.
type TileKey = (u32, Point);

/// One tile on the graphics card.
struct TileTexture {
    texture: TextureHandle,
    /// The pixels of the picture that have changed since it was made.
    stale: Rect,
    /// The number of the frame that last drew it.
    last_used: u64,
}

/// The tiles of one picture.
#[derive(Default)]
pub struct TileCache {
    tiles: HashMap<TileKey, TileTexture>,
    /// How many frames it has drawn.
    frame: u64,
    /// The blocks of the open edit, as they were last drawn.
    edited: Vec<(Rect, Version)>,
    /// Whether everything in view has been drawn since the pixels last changed.
    caught_up: bool,
}

/// What to draw, and where.
pub struct Placement<'a> {
    pub picture: &'a Picture,
    /// The pixels of an open edit, which are shown in place of the picture's.
    pub edited: Option<&'a EditedTiles>,
    pub to_srgb: Option<&'a ToSrgb>,
    /// The part of the picture that is in view.
    pub visible: Rect,
    /// Physical pixels to one of the picture.
    pub zoom: f64,
    /// When this frame's drawing began. Its time is shared by all the pictures that it draws.
    pub started: Instant,
    pub screen_from_picture: &'a dyn Fn(Position) -> Pos2,
}

impl TileCache {
    /// Notes that these blocks of the picture have changed.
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

    /// Invalidates the blocks in which the open edit differs from the one that was last drawn.
    fn follow_edit(&mut self, edited: Option<&EditedTiles>) {
        let tiles = edited.into_iter().flat_map(EditedTiles::tiles);
        let now: Vec<_> = tiles.map(|(tile, version)| (tile.rect(), version)).collect();
        let pairs =
            (0..now.len().max(self.edited.len())).map(|index| [now.get(index), self.edited.get(index)]);
        let mut changed: Vec<Rect> =
            pairs.filter(|[new, old]| new != old).flatten().flatten().map(|&(rect, _)| rect).collect();
        changed.dedup();
        self.invalidate(&changed);
        self.edited = now;
    }

    /// Draws the part that is in view, and asks for another frame if time ran out before it was up to date.
    pub fn draw(&mut self, painter: &Painter, placement: &Placement<'_>) {
        let Placement { picture, visible, zoom, .. } = *placement;
        self.follow_edit(placement.edited);
        let deadline = placement.started + if self.caught_up { FRAME_BUDGET } else { CATCH_UP_BUDGET };
        let mut behind = false;
        self.frame += 1;
        // At the top level one tile holds everything, so there is always something to stand in.
        let longest = picture.size().width.max(picture.size().height);
        let top = longest.div_ceil(TILE as u32).next_power_of_two().ilog2();
        let level = ((1.0 / zoom) as u32).max(1).ilog2().min(top);
        self.tile(painter.ctx(), (top, Point::ZERO), placement);
        for cell in visible.intersect(picture.rect()).cells(TILE << level).points() {
            let mut key = (level, cell);
            let in_time = Instant::now() < deadline;
            if !in_time {
                behind |= self.tiles.get(&key).is_none_or(|tile| !tile.stale.is_empty());
                let above = |up: u32| (up, Point::new(cell.x >> (up - level), cell.y >> (up - level)));
                key = (level..top).map(above).find(|key| self.tiles.contains_key(key)).unwrap_or(above(top));
            }
            let tile = self.tile(painter.ctx(), key, placement);
            if in_time {
                tile.refresh(key, placement);
            }
            let corners = corner_positions(Rect::cell(cell, TILE << level).intersect(picture.rect()));
            let origin = Position::corner_of(Rect::cell(key.1, TILE << key.0).origin());
            let reach = tile.texture.size_vec2() * (1 << key.0) as f32;
            let from =
                corners.map(|at| at - origin).map(|[x, y]| pos2(x as f32 / reach.x, y as f32 / reach.y));
            texture::quad(painter, &tile.texture, corners.map(placement.screen_from_picture), from);
        }
        self.caught_up |= !behind;
        if behind {
            painter.ctx().request_repaint();
        }
        if self.tiles.len() > MOST_TILES {
            self.tiles.retain(|_, tile| tile.last_used == self.frame);
        }
    }

    /// A tile that this frame uses, which is made if it is missing.
    fn tile(&mut self, ctx: &Context, (level, cell): TileKey, placement: &Placement<'_>) -> &mut TileTexture {
        let tile = self.tiles.entry((level, cell)).or_insert_with(|| {
            let texels =
                Rect::cell(cell, TILE << level).intersect(placement.picture.rect()).cells(1 << level);
            let texture = ctx.load_texture("tile", reduced(placement, texels, level), texture::CRISP);
            TileTexture { texture, stale: Rect::default(), last_used: 0 }
        });
        tile.last_used = self.frame;
        tile
    }
}

impl TileTexture {
    /// Sends the part that has changed again.
    fn refresh(&mut self, (level, cell): TileKey, placement: &Placement<'_>) {
        let texels = std::mem::take(&mut self.stale).cells(1 << level);
        if !texels.is_empty() {
            let corner = [texels.left - cell.x * TILE, texels.top - cell.y * TILE].map(|at| at as usize);
            self.texture.set_partial(corner, reduced(placement, texels, level), texture::CRISP);
        }
    }
}

/// A block of texels of one level, in the screen's colours.
fn reduced(placement: &Placement<'_>, texels: Rect, level: u32) -> ColorImage {
    let mut pixels = placement.picture.reduced(texels, level);
    if let Some(edited) = placement.edited {
        edited.cover(&mut pixels, texels, level);
    }
    texture::image_of(texels.size(), &mut pixels, placement.to_srgb)
}
