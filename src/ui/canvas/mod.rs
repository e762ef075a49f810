//! The picture in the middle of the window.
//!
//! Each frame has two halves. [`CanvasWidget::interact`] moves the view and turns the pointer into actions.
//! Once the editor has had those, [`CanvasWidget::draw`] shows it, so that a stroke appears in the frame that made it.

mod guides;
mod input;
mod marks;
mod navigation;
mod overlay;
mod page;
mod stage;
mod stage_input;
mod stage_pivot;
mod stills;
mod straightening;
mod tiles;
mod view;

use std::sync::Arc;
use std::time::Instant;

use egui::{CentralPanel, Color32, Painter, Pos2, Sense, Stroke, StrokeKind, Ui};

use super::focus::canvas_id;
use super::{Actions, menus, texture, theme};
use crate::document::{Selection, ShownLayer};
use crate::draw::corner_positions;
use crate::editor::{Action, Editor, Zoom};
use crate::file::{Metadata, ToSrgb};
use crate::raster::{LayerOpacity, Picture, Point, Position, Rect, Size};
use crate::tools::{Decoration, DragPreview, ZoomStep, bounds};
use input::{PointerInput, Presses};
use overlay::OverlayRuns;
use page::{PageTiles, draw_layers};
use stage::ReplayView;
use tiles::{Deadlines, Placement, TileCache};
use view::{View, ViewBox};

/// The widget that shows the picture, with its view and its textures.
#[derive(Default)]
pub struct CanvasWidget {
    view: View,
    page_tiles: PageTiles,
    /// The size of the picture that those tiles were made from.
    picture_size: Option<Size>,
    floating_tiles: PictureTiles,
    /// The frame of an animation that is playing.
    frame_tiles: PictureTiles,
    overlay: OverlayRuns,
    /// The picture's metadata, and the conversion to the screen's colours that was made from it.
    metadata: Metadata,
    to_srgb: Option<ToSrgb>,
    /// The replay, while the wizard is open.
    replay: Option<ReplayView>,
    /// The point of the picture that the pointer is over.
    hover: Option<Position>,
    /// Where the caret of a text was in the last frame.
    caret: Option<[Position; 4]>,
    input: PointerInput,
    /// Zooming by wheel or pinch that has not yet added up to a step.
    pinch: f32,
}

/// The tiles of a picture that is never changed, only replaced.
#[derive(Default)]
struct PictureTiles {
    tiles: TileCache,
    made_from: Option<Arc<Picture>>,
}

impl PictureTiles {
    fn follow(&mut self, picture: Option<&Arc<Picture>>) {
        if picture.map(Arc::as_ptr) != self.made_from.as_ref().map(Arc::as_ptr) {
            *self = Self { tiles: TileCache::default(), made_from: picture.cloned() };
        }
    }
}

/// What the rest of the window is doing in this frame.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// Whether no menu or dialog is in the way of the pointer.
    pub unobstructed: bool,
    /// Whether the wizard's dial is being dragged, during which the view holds still.
    pub dial_held: bool,
    /// The opacity that the current layer's slider is being dragged to.
    pub dragged_opacity: Option<LayerOpacity>,
}

/// The canvas's room in this frame, to draw in once the editor has had the frame's actions.
pub struct Surface {
    ui: Ui,
    /// What the view can be scrolled over.
    content: ViewBox,
    /// Where the tool's cursor is, if it is to be shown.
    cursor: Option<Position>,
    dragged_opacity: Option<LayerOpacity>,
}

/// What every part of the canvas draws with, in one frame.
#[derive(Clone, Copy)]
struct DrawContext<'a> {
    ui: &'a Ui,
    painter: &'a Painter,
    view: &'a View,
    editor: &'a Editor,
    to_srgb: Option<&'a ToSrgb>,
    deadlines: Deadlines,
}

impl CanvasWidget {
    /// The zoom, in physical pixels to a hundred of the picture.
    pub fn percent(&self) -> f64 {
        self.view.zoom * 100.0
    }

    /// From the picture's colours to the screen's, if they differ.
    pub fn colour_conversion(&self) -> Option<&ToSrgb> {
        self.to_srgb.as_ref()
    }

    /// The pixel that the pointer is over.
    pub fn pointer(&self) -> Option<Point> {
        self.hover.map(Position::pixel)
    }

    #[cfg(any(test, feature = "internals"))]
    pub fn screen_from_picture(&self, place: Position) -> egui::Pos2 {
        self.view.screen_from_picture(place)
    }

    #[cfg(any(test, feature = "internals"))]
    pub fn handles(&self, editor: &Editor) -> Vec<crate::tools::PlacedHandle> {
        editor.handles(input::hovering(&self.view, Position::default()))
    }

    /// Zooms about a point of the picture, or else the pointer, or else the middle of the view.
    pub fn zoom(&mut self, zoom: Zoom, about: Option<Position>) {
        let about = about.or(self.hover).unwrap_or(self.view.centre);
        match zoom {
            Zoom::In => self.view.step(ZoomStep::In, about),
            Zoom::Out => self.view.step(ZoomStep::Out, about),
            Zoom::Actual => self.view.zoom_to(1.0, about),
            Zoom::Fit => self.view.fitting = true,
        }
    }

    /// Lays the canvas out, moves the view, and turns what the pointer does into actions.
    pub fn interact(
        &mut self,
        ui: &mut Ui,
        editor: &Editor,
        actions: &mut Actions,
        around: Surroundings,
    ) -> Surface {
        let panel = CentralPanel::no_frame().show(ui, |ui| {
            let response = ui.interact(ui.max_rect(), canvas_id(), Sense::drag());
            response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "Picture"));
            self.view.screen = ui.max_rect();
            self.view.pixels_per_point = ui.pixels_per_point().into();

            self.follow_wizard(editor);
            self.follow_caret(editor);
            let mut content = ViewBox::of(editor.scene().picture().rect());
            if let (Some(wizard), Some(replay)) = (editor.wizard(), &mut self.replay) {
                content = replay.view_box(wizard, content, around);
            }
            let is_navigating = self.navigate(ui, &response, content, editor);
            actions.push(Action::Scrolled(self.view.visible().origin() + Point::new(1, 1)));
            if let (Some(wizard), Some(replay)) = (editor.wizard(), &mut self.replay) {
                self.input.release(actions);
                if editor.task().is_none() && !editor.is_asking() {
                    replay.interact(ui, &response, &mut self.view, wizard, actions);
                }
            } else {
                let presses =
                    if around.unobstructed && !is_navigating { Presses::Taken } else { Presses::Ignored };
                actions.extend(self.input.feed(ui, &response, &self.view, editor, presses));
                menus::on_picture(&response, std::mem::take(&mut self.input.opens_menu), editor, actions);
            }
            // These keys act on the picture instead of moving the focus off it.
            let tab = editor.text().is_some();
            let filter =
                egui::EventFilter { horizontal_arrows: true, vertical_arrows: true, tab, escape: tab };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(canvas_id(), filter));
            let cursor = if is_navigating { None } else { self.hover };
            Surface {
                ui: ui.new_child(egui::UiBuilder::new()),
                content,
                cursor,
                dragged_opacity: around.dragged_opacity,
            }
        });
        panel.inner
    }

    /// Draws the editor as it stands. `damage` is what has changed in its picture since the last frame,
    /// and `None` stands for all of it.
    pub fn draw(
        &mut self,
        Surface { ui, content, cursor, dragged_opacity }: &Surface,
        editor: &Editor,
        damage: Option<Vec<Rect>>,
        frame_started: Instant,
    ) {
        let painter = &ui.painter_at(self.view.screen);
        painter.rect_filled(self.view.screen, 0, theme::colours(ui).desk);
        self.follow_document(editor, damage, *dragged_opacity);
        let view = &self.view;
        let to_srgb = self.to_srgb.as_ref();
        let floating = &self.floating_tiles;
        let floating_lacks_overview =
            floating.made_from.is_some() && !floating.tiles.has_overview() && editor.wizard().is_none();
        let deadlines = Deadlines::in_frame(frame_started).shortened_if(floating_lacks_overview);
        let drawing = &DrawContext { ui, painter, view, editor, to_srgb, deadlines };
        let page = &mut self.page_tiles;
        let split_area = if page.has_upper_part() { area_on_current_layer(editor) } else { Rect::default() };
        let mut on_layer = painter.clone();
        on_layer.multiply_opacity(page.current_opacity());
        if let Some(frame) = editor.playing_frame() {
            let whole = frame.picture.rect();
            draw_empty_canvas(drawing, view.rect(whole), view.rect(whole).min);
            draw_layers(
                &mut self.frame_tiles.tiles,
                drawing,
                painter,
                &[ShownLayer::plain(&frame.picture)],
                whole,
            );
        } else if let Some(wizard) = editor.wizard() {
            if wizard.selection().is_some() {
                page.draw(drawing, split_area);
            }
            let opacity = if wizard.selection().is_some() { on_layer.opacity() } else { 1.0 };
            let mut draw_upper = || page.draw_upper(drawing, split_area);
            let is_replay_drawn = match &mut self.replay {
                Some(replay) => replay.draw(drawing, wizard, opacity, &mut draw_upper),
                None => false,
            };
            // Until the replay has a texture, things stay as they were.
            if !is_replay_drawn {
                match wizard.selection() {
                    Some(_) => draw_floating(&mut self.floating_tiles.tiles, &on_layer, drawing),
                    None => page.draw(drawing, split_area),
                }
                page.draw_upper(drawing, split_area);
            }
        } else {
            page.draw(drawing, split_area);
            match editor.overlay() {
                Some(shape) => {
                    self.overlay.draw(&on_layer, view, shape, editor.scene().picture().rect(), to_srgb)
                }
                None => self.overlay = OverlayRuns::default(),
            }
            draw_floating(&mut self.floating_tiles.tiles, &on_layer, drawing);
            page.draw_upper(drawing, split_area);
            marks::draw(drawing, cursor.map(|at| input::hovering(view, at)), self.input.held);
        }
        navigation::draw_scroll_bars(ui, view, *content);
        // The panels were laid out before the editor changed.
        if editor.wizard().is_some() != self.replay.is_some() {
            ui.request_repaint();
        }
    }

    /// The wizard fits the view to its replay. The person's own view comes back afterwards.
    fn follow_wizard(&mut self, editor: &Editor) {
        let size = editor.scene().picture().size();
        if editor.wizard().is_some() && self.replay.is_none() {
            self.replay = Some(ReplayView::new(self.view, size));
            self.view.fitting = true;
        } else if let Some(closed) = self.replay.take_if(|_| editor.wizard().is_none()) {
            let View { zoom, centre, fitting, .. } = closed.view_before;
            self.view = View { zoom, centre, fitting: fitting || size != closed.size_before, ..self.view };
        }
    }

    /// Brings the caret into view when typing or a key has moved it. Scrolling away from it stays possible.
    fn follow_caret(&mut self, editor: &Editor) {
        let caret =
            if let Some(Decoration::Text { caret, .. }) = editor.decoration() { Some(caret) } else { None };
        let before = std::mem::replace(&mut self.caret, caret);
        if before != caret && self.input.held.is_none() && !self.view.fitting {
            caret.into_iter().flatten().for_each(|corner| self.view.reveal(corner));
        }
    }

    /// Drops or invalidates the tiles of whatever has changed.
    fn follow_document(
        &mut self,
        editor: &Editor,
        damage: Option<Vec<Rect>>,
        dragged_opacity: Option<LayerOpacity>,
    ) {
        let scene = editor.scene();
        if self.picture_size.replace(scene.picture().size()) != Some(scene.picture().size()) {
            self.page_tiles = PageTiles::default();
            if self.view.fitting && self.replay.is_none() {
                self.view.approach(ViewBox::of(scene.picture().rect()), 1.0);
            }
        }
        self.page_tiles.follow(scene, damage, dragged_opacity);
        if self.metadata != *scene.metadata() {
            self.metadata = scene.metadata().clone();
            self.to_srgb = ToSrgb::new(&self.metadata);
        }
        let floating = editor.selection().and_then(Selection::floating).map(|floating| floating.shown());
        self.floating_tiles.follow(floating);
        self.frame_tiles.follow(editor.playing_frame().map(|frame| &frame.picture));
    }
}

/// The block of the page in which a shape, a floating selection or its replay is drawn.
fn area_on_current_layer(editor: &Editor) -> Rect {
    let whole = editor.scene().picture().rect();
    let floating = match (editor.selection().and_then(Selection::floating), editor.decoration()) {
        (None, _) => Rect::default(),
        (Some(_), _) if editor.wizard().is_some() => whole,
        (Some(_), Some(Decoration::DragPreview(preview))) => {
            bounds(&preview.to.corners().map(Position::pixel))
        }
        (Some(floating), _) => floating.bounds(),
    };
    floating.union(editor.overlay().map_or(Rect::default(), |shape| shape.bounds())).intersect(whole)
}

/// Draws what floats, stretched onto the frame that a handle is being dragged to, if one is.
fn draw_floating(
    tiles: &mut TileCache,
    painter: &Painter,
    &DrawContext { view, editor, to_srgb, deadlines, .. }: &DrawContext<'_>,
) {
    let Some(floating) = editor.selection().and_then(Selection::floating) else { return };
    let DragPreview { from, to } = match editor.decoration() {
        Some(Decoration::DragPreview(preview)) => preview,
        _ => DragPreview { from: floating.frame(), to: floating.frame() },
    };
    let from = from.moved(Point::ZERO - floating.origin);
    let screen_from_picture = &|position| view.screen_from_picture(to.carry(position, from));
    let visible = bounds(&corner_positions(view.visible()).map(|corner| from.carry(corner, to).pixel()));
    let layers = &[ShownLayer::plain(floating.shown())];
    tiles.draw(
        painter,
        &Placement { layers, to_srgb, visible, zoom: view.zoom, deadlines, screen_from_picture },
    );
}

/// Draws an empty canvas: the shadow and the line that set it off from the desk, and the checkerboard,
/// whose squares start at `anchor`.
fn draw_empty_canvas(
    &DrawContext { ui, painter, view, .. }: &DrawContext<'_>,
    whole: egui::Rect,
    anchor: Pos2,
) {
    let rect = whole.intersect(view.screen.expand(32.0));
    let shadow = egui::Shadow { offset: [0, 2], blur: 12, spread: 0, color: Color32::from_black_alpha(36) };
    painter.add(shadow.as_shape(rect, 0));
    let line = Stroke::new(1.0 / ui.pixels_per_point(), theme::colours(ui).weak.gamma_multiply(0.5));
    painter.rect_stroke(rect, 0, line, StrokeKind::Outside);
    texture::checkerboard(painter, texture::corners(rect), anchor);
}
