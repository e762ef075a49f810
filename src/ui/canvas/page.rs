//! The open page on screen, with all its layers.
//!
//! One set of tiles holds the layers together. A floating selection, a shape and a replay are drawn over
//! those by the graphics card, but belong to the current layer. So where one of them lies, the page is drawn
//! again in two parts: the layers up to the current one before it, and the rest after it.

use egui::Painter;

use super::tiles::{Placement, TileCache};
use super::{DrawContext, draw_empty_canvas};
use crate::document::{Edit, Scene, ShownLayer};
use crate::raster::{BlendMode, LayerOpacity, LayerStyle, Position, Rect};
use crate::ui::texture;

/// The tiles of the open page.
#[derive(Default)]
pub struct PageTiles {
    all: TileCache,
    lower: TileCache,
    upper: TileCache,
    /// The layers' styles and the current layer that the tiles were made for.
    styles: Vec<LayerStyle>,
    current: usize,
}

impl PageTiles {
    /// Invalidates whatever has changed. `damage` is as for [`super::CanvasWidget::draw`], and `dragged_opacity` is an
    /// opacity for the current layer that is still being dragged.
    pub fn follow(
        &mut self,
        scene: &Scene,
        damage: Option<Vec<Rect>>,
        dragged_opacity: Option<LayerOpacity>,
    ) {
        let mut styles: Vec<LayerStyle> = scene.layers().iter().map(|it| it.layer().style.clone()).collect();
        if let Some(opacity) = dragged_opacity {
            styles[scene.layer_index()].opacity = opacity;
        }
        if styles.len() != self.styles.len() || scene.layer_index() != self.current {
            self.lower = TileCache::default();
            self.upper = TileCache::default();
        }
        let damage = match damage {
            Some(blocks) if styles == self.styles => blocks,
            _ => vec![scene.picture().rect()],
        };
        for tiles in [&mut self.all, &mut self.lower, &mut self.upper] {
            tiles.invalidate(&damage);
        }
        self.styles = styles;
        self.current = scene.layer_index();
    }

    /// How much shows of what lies on the current layer, from 0 to 1.
    pub fn current_opacity(&self) -> f32 {
        let style = &self.styles[self.current];
        if style.visible { style.opacity.fraction() } else { 0.0 }
    }

    /// Whether there are layers above the current one, which can be drawn apart from those below. A blend mode
    /// needs what is below it, so under one the floating pixels are left on top until they are put down.
    pub fn has_upper_part(&self) -> bool {
        let visible = || self.styles[self.current + 1..].iter().filter(|style| style.visible);
        visible().next().is_some() && visible().all(|style| style.blend == BlendMode::Normal)
    }

    /// Draws the page. Within `split_area`, it leaves the layers above the current one to [`PageTiles::draw_upper`].
    pub fn draw(&mut self, drawing: &DrawContext<'_>, split_area: Rect) {
        let DrawContext { painter, view, editor, .. } = *drawing;
        let whole = editor.scene().picture().rect();
        let on_screen = view.rect(whole);
        let layers = shown_layers(&self.styles, drawing);
        draw_empty_canvas(drawing, on_screen, on_screen.min);
        // Until the two parts have their overviews the page has a gap, so those come first.
        let [has_lower, has_upper] =
            [&self.lower, &self.upper].map(|part| split_area.is_empty() || part.has_overview());
        let hurried_if =
            |condition| DrawContext { deadlines: drawing.deadlines.shortened_if(condition), ..*drawing };
        if split_area != whole {
            draw_layers(&mut self.all, &hurried_if(!(has_lower && has_upper)), painter, &layers, whole);
        }
        if !split_area.is_empty() {
            let painter = clipped(drawing, split_area);
            texture::checkerboard(
                &painter,
                texture::corners(on_screen.intersect(view.screen)),
                on_screen.min,
            );
            draw_layers(
                &mut self.lower,
                &hurried_if(has_lower && !has_upper),
                &painter,
                &layers[..=self.current],
                split_area,
            );
        }
    }

    pub fn draw_upper(&mut self, drawing: &DrawContext<'_>, split_area: Rect) {
        if !split_area.is_empty() {
            let layers = &shown_layers(&self.styles, drawing)[self.current + 1..];
            draw_layers(&mut self.upper, drawing, &clipped(drawing, split_area), layers, split_area);
        }
    }
}

/// The open page's layers in these styles, with the pixels of any open edit on the current one.
fn shown_layers<'a>(styles: &'a [LayerStyle], drawing: &DrawContext<'a>) -> Vec<ShownLayer<'a>> {
    let scene = drawing.editor.scene();
    let styled = scene.layers().iter().zip(styles);
    let mut layers: Vec<_> =
        styled.map(|(it, style)| ShownLayer { style: Some(style), ..ShownLayer::of(it.layer()) }).collect();
    layers[scene.layer_index()].edited = drawing.editor.open_edit().map(Edit::edited_tiles);
    layers
}

fn clipped(drawing: &DrawContext<'_>, block: Rect) -> Painter {
    drawing.painter.with_clip_rect(drawing.view.rect(block).expand(1.0))
}

/// Draws the part of some layers, or of a picture, that lies in `block`.
pub fn draw_layers(
    tiles: &mut TileCache,
    &DrawContext { view, to_srgb, deadlines, .. }: &DrawContext<'_>,
    painter: &Painter,
    layers: &[ShownLayer<'_>],
    block: Rect,
) {
    // A picture thinner than a screen pixel is still drawn one pixel thick.
    let [across, down] = layers[0].picture.size().to_f64().map(|side| (1.0 / (side * view.zoom)).max(1.0));
    let screen_from_picture =
        &|Position { x, y }| view.screen_from_picture(Position::new(x * across, y * down));
    // The clip reaches a point of the screen past the block.
    let visible =
        view.visible().intersect(block.grown((2.0 * view.pixels_per_point / view.zoom).ceil() as i32));
    tiles.draw(
        painter,
        &Placement { layers, to_srgb, visible, zoom: view.zoom, deadlines, screen_from_picture },
    );
}
