//! A picture of any size on screen, as tiles at several reductions.
//!
//! Only tiles in view are made, only their changed parts are sent again, and making new ones stops
//! when the frame's time is up. A coarser or an older tile stands in meanwhile. A tile of many layers takes
//! long, so it is made in bands, between which the work can stop.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use egui::{ColorImage, Context, Painter, Pos2, TextureHandle, pos2};

use crate::document::{EditedTiles, ShownLayer, Version};
use crate::draw::corner_positions;
use crate::file::ToSrgb;
use crate::raster::{Point, Position, Rect};
use crate::ui::texture;

/// The side of a tile, in texels.
const TILE: i32 = 256;
/// Past this many, the tiles that are out of view are dropped.
const MOST_TILES: usize = 1024;

/// When a frame must stop making tiles. All the pictures that it draws share the time.
#[derive(Clone, Copy)]
pub struct Deadlines {
    usual: Instant,
    /// After a large change frames get longer, so that it does not arrive piecemeal.
    catching_up: Instant,
}

impl Deadlines {
    const LEAST: Duration = Duration::from_millis(1);
    const USUAL: Duration = Duration::from_millis(3);
    /// This one counts from the start of the frame, so a frame that is late already makes few tiles. It is well
    /// under a 60th of a second, because workers that fill every core may keep a frame waiting for 8 ms more.
    const LONGEST_FRAME: Duration = Duration::from_millis(6);

    /// For drawing that begins now.
    pub fn in_frame(frame_started: Instant) -> Self {
        let now = Instant::now();
        let catching_up = (frame_started + Self::LONGEST_FRAME).max(now + Self::LEAST);
        Self { usual: catching_up.min(now + Self::USUAL), catching_up }
    }

    /// Leaves most of the time to a picture that is drawn later, and has nothing to show yet.
    #[must_use]
    pub fn shortened_if(self, is_needed_later: bool) -> Self {
        let soon = self.usual.min(Instant::now() + Self::LEAST);
        if is_needed_later { Self { usual: soon, catching_up: soon } } else { self }
    }
}

/// A tile's level, at which a texel is 2^level pixels wide, and its cell in that level's grid.
type TileKey = (u32, Point);

/// One tile on the graphics card.
struct TileTexture {
    texture: TextureHandle,
    /// The pixels of the picture that have changed since it was made.
    stale: Rect,
    /// Whether every part of it has been made once.
    is_complete: bool,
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
    has_overview: bool,
}

/// What to draw, and where.
pub struct Placement<'a> {
    /// From the bottom up. There is at least one.
    pub layers: &'a [ShownLayer<'a>],
    pub to_srgb: Option<&'a ToSrgb>,
    /// The part of the picture that is in view.
    pub visible: Rect,
    /// Physical pixels to one of the picture.
    pub zoom: f64,
    pub deadlines: Deadlines,
    pub screen_from_picture: &'a dyn Fn(Position) -> Pos2,
}

impl Placement<'_> {
    fn whole(&self) -> Rect {
        self.layers[0].picture.rect()
    }

    /// The top of a block of texels, which is a whole tile for one layer. Each further layer has to be blended as
    /// well as reduced, and a texel takes longer the more pixels it stands for, up to level 3.
    fn first_band(&self, texels: Rect, level: u32) -> Rect {
        let bands_a_tile = 1 + 4 * (self.layers.len() as i32 - 1) * level.clamp(1, 3) as i32;
        let rows = (TILE * TILE / texels.width().max(1) as i32 / bands_a_tile).max(1);
        Rect { bottom: texels.bottom.min(texels.top + rows), ..texels }
    }
}

impl TileCache {
    /// Whether it can show all of its picture, however coarsely.
    pub fn has_overview(&self) -> bool {
        self.has_overview
    }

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
        let Placement { visible, zoom, deadlines, .. } = *placement;
        let whole = placement.whole();
        self.follow_edit(placement.layers.iter().find_map(|layer| layer.edited));
        let deadline = if self.caught_up { deadlines.usual } else { deadlines.catching_up };
        self.frame += 1;
        // At the top level one tile holds everything, so there is always something to stand in.
        let longest = whole.size().width.max(whole.size().height);
        let top = longest.div_ceil(TILE as u32).next_power_of_two().ilog2();
        let level = ((1.0 / zoom) as u32).max(1).ilog2().min(top);
        let overview = self.tile(painter.ctx(), (top, Point::ZERO), placement);
        // A frame that is out of time still makes one band, or a busy window would never catch up.
        let mut has_worked = !overview.is_complete;
        if !overview.is_complete {
            overview.refresh((top, Point::ZERO), placement, deadline);
        }
        self.has_overview = overview.is_complete;
        let mut behind = !self.has_overview;
        for cell in visible.intersect(whole).cells(TILE << level).points() {
            let own = (level, cell);
            if self.needs_work(own) && (!has_worked || Instant::now() < deadline) {
                self.tile(painter.ctx(), own, placement).refresh(own, placement, deadline);
                has_worked = true;
            }
            behind |= self.needs_work(own);
            let above = |up: u32| (up, Point::new(cell.x >> (up - level), cell.y >> (up - level)));
            let is_complete = |key: &TileKey| self.tiles.get(key).is_some_and(|tile| tile.is_complete);
            let key = (level..top).map(above).find(is_complete).unwrap_or(above(top));
            let tile = self.tile(painter.ctx(), key, placement);
            let corners = corner_positions(Rect::cell(cell, TILE << level).intersect(whole));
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

    /// Whether a tile is missing, unfinished or out of date.
    fn needs_work(&self, key: TileKey) -> bool {
        self.tiles.get(&key).is_none_or(|tile| !tile.stale.is_empty())
    }

    /// A tile that this frame uses. If it is missing, it is begun with its first band.
    fn tile(&mut self, ctx: &Context, (level, cell): TileKey, placement: &Placement<'_>) -> &mut TileTexture {
        let tile = self.tiles.entry((level, cell)).or_insert_with(|| {
            let block = Rect::cell(cell, TILE << level).intersect(placement.whole());
            let texels = block.cells(1 << level);
            let band = placement.first_band(texels, level);
            let mut pixels = reduced(placement, band, level).pixels;
            pixels.resize(texels.size().area() as usize, egui::Color32::TRANSPARENT);
            let image = ColorImage::new([texels.width(), texels.height()], pixels);
            let stale = below_band(block, band, level);
            let texture = ctx.load_texture("tile", image, texture::CRISP);
            TileTexture { texture, stale, is_complete: stale.is_empty(), last_used: 0 }
        });
        tile.last_used = self.frame;
        tile
    }
}

impl TileTexture {
    /// Sends the part that has changed again, a band at a time, until that is done or the time is up.
    fn refresh(&mut self, (level, cell): TileKey, placement: &Placement<'_>, deadline: Instant) {
        while !self.stale.is_empty() {
            let band = placement.first_band(self.stale.cells(1 << level), level);
            let corner = [band.left - cell.x * TILE, band.top - cell.y * TILE].map(|at| at as usize);
            self.texture.set_partial(corner, reduced(placement, band, level), texture::CRISP);
            self.stale = below_band(self.stale, band, level);
            if Instant::now() >= deadline {
                break;
            }
        }
        self.is_complete |= self.stale.is_empty();
    }
}

/// What is left of a block of pixels under a band of texels at its top.
fn below_band(block: Rect, band: Rect, level: u32) -> Rect {
    let top = band.bottom << level;
    if top < block.bottom { Rect { top, ..block } } else { Rect::default() }
}

/// A block of texels of one level, in the screen's colours.
fn reduced(placement: &Placement<'_>, texels: Rect, level: u32) -> ColorImage {
    let mut pixels = ShownLayer::reduce_all(placement.layers, texels, level);
    texture::image_of(texels.size(), &mut pixels, placement.to_srgb)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::{Picture, Rgba, Size};

    #[test]
    fn frames_that_are_all_out_of_time_make_a_little_each_and_catch_up() {
        let picture = Picture::filled(Size::new(600, 300), Rgba::WHITE).unwrap();
        let past = Instant::now();
        let placement = Placement {
            layers: &[ShownLayer::plain(&picture), ShownLayer::plain(&picture)],
            to_srgb: None,
            visible: picture.rect(),
            zoom: 1.0,
            deadlines: Deadlines { usual: past, catching_up: past },
            screen_from_picture: &|at| pos2(at.x as f32, at.y as f32),
        };
        let (ctx, mut tiles) = (Context::default(), TileCache::default());
        let frames = (1..100).find(|_| {
            let output = ctx.run_ui(Default::default(), |ui| tiles.draw(ui.painter(), &placement));
            output.drop_without_applying_deltas();
            tiles.caught_up
        });
        let cells: Vec<Point> = picture.rect().cells(TILE).points().collect();
        assert!(frames.is_some_and(|frames| frames > cells.len()), "{frames:?} frames");
        assert!(cells.into_iter().all(|cell| tiles.tiles[&(0, cell)].is_complete));
    }
}
