//! Small pictures of pages and layers. Those of stored pages are made on another thread, as they come into view.

use std::collections::HashMap;

use egui::{ColorImage, Stroke, StrokeKind, TextureHandle, Ui};

use super::{texture, theme};
use crate::document::{LoadedLayer, Scene, ShownLayer};
use crate::editor::{Job, Workers};
use crate::file::{Metadata, StoredPage, ToSrgb};
use crate::raster::LayerStyle;

/// Past this many, all are dropped, and those in view are made again.
const MOST_KEPT: usize = 600;
/// The longer side of a page's and a layer's thumbnail is at least this many texels, if it has as many pixels.
const PAGE_TEXELS: u32 = 96;
const LAYER_TEXELS: u32 = 32;

/// The thumbnails that have been made.
#[derive(Default)]
pub struct Thumbnails {
    /// By the page's id. `None` is for one that cannot be read.
    stored: HashMap<u64, Option<TextureHandle>>,
    loading: Option<(u64, Job<Option<ColorImage>>)>,
    /// The open page's, with the revision and the style of each layer that it was made from.
    open: Option<(Vec<(u64, LayerStyle)>, TextureHandle)>,
    /// By the layer's revision.
    layers: HashMap<u64, TextureHandle>,
    /// The pass of egui in which one was last made on the spot. One a frame is enough.
    last_made: u64,
}

impl Thumbnails {
    /// `None` while it is being made, or if the page cannot be read.
    pub fn of_stored(&mut self, ui: &Ui, page: &StoredPage, workers: &Workers) -> Option<TextureHandle> {
        if let Some((id, job)) = &self.loading
            && let Some(result) = job.poll()
        {
            if self.stored.len() >= MOST_KEPT {
                self.stored.clear();
            }
            self.stored.insert(*id, result.ok().flatten().map(|image| upload(ui, image)));
            self.loading = None;
            ui.request_repaint();
        }
        if !self.stored.contains_key(&page.id()) && self.loading.is_none() {
            let stored = page.clone();
            let job = Job::start(workers, move |progress| {
                let (page, _) = stored.load(progress).ok()?;
                let layers: Vec<_> = page.layers.iter().map(ShownLayer::of).collect();
                Some(reduce(&layers, &page.metadata, PAGE_TEXELS))
            });
            self.loading = Some((page.id(), job));
        }
        self.stored.get(&page.id())?.clone()
    }

    pub fn of_open_page(&mut self, ui: &Ui, scene: &Scene) -> TextureHandle {
        let key: Vec<_> = scene.layers().iter().map(|it| (it.revision(), it.layer().style.clone())).collect();
        self.open.take_if(|(made_from, _)| *made_from != key);
        let (_, texture) = self.open.get_or_insert_with(|| {
            let layers: Vec<_> = scene.layers().iter().map(|it| ShownLayer::of(it.layer())).collect();
            (key, upload(ui, reduce(&layers, scene.metadata(), PAGE_TEXELS)))
        });
        texture.clone()
    }

    /// `None` until it has had its turn.
    pub fn of_layer(&mut self, ui: &Ui, layer: &LoadedLayer, scene: &Scene) -> Option<TextureHandle> {
        if !self.layers.contains_key(&layer.revision()) {
            if std::mem::replace(&mut self.last_made, ui.cumulative_pass_nr()) == ui.cumulative_pass_nr() {
                ui.request_repaint();
                return None;
            }
            self.layers.retain(|&revision, _| scene.layers().iter().any(|it| it.revision() == revision));
            let image = reduce(&[ShownLayer::plain(&layer.layer().picture)], scene.metadata(), LAYER_TEXELS);
            self.layers.insert(layer.revision(), upload(ui, image));
        }
        self.layers.get(&layer.revision()).cloned()
    }
}

fn reduce(layers: &[ShownLayer<'_>], metadata: &Metadata, least_texels: u32) -> ColorImage {
    let size = layers[0].picture.size();
    let level = (size.width.max(size.height) / least_texels).max(1).ilog2();
    let cells = size.rect().cells(1 << level);
    let mut pixels = ShownLayer::reduce_all(layers, cells, level);
    texture::image_of(cells.size(), &mut pixels, ToSrgb::new(metadata).as_ref())
}

fn upload(ui: &Ui, image: ColorImage) -> TextureHandle {
    ui.load_texture("thumbnail", image, texture::CRISP)
}

/// Draws a thumbnail as large as fits in the middle of `room`, or an empty frame while there is none.
pub fn draw(ui: &Ui, room: egui::Rect, thumbnail: Option<&TextureHandle>) {
    let size = thumbnail.map_or(room.size(), |it| it.size_vec2() * (room.size() / it.size_vec2()).min_elem());
    let rect = egui::Rect::from_center_size(room.center(), size.max(egui::Vec2::splat(2.0)));
    if let Some(thumbnail) = thumbnail {
        texture::checkerboard(ui.painter(), texture::corners(rect), rect.min);
        texture::quad(ui.painter(), thumbnail, texture::corners(rect), texture::corners(texture::WHOLE));
    }
    ui.painter().rect_stroke(rect, 0, Stroke::new(1.0, theme::colours(ui).line), StrokeKind::Outside);
}
