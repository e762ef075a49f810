//! The picture in the middle of the window.

mod guides;
mod handling;
mod input;
mod layer;
mod marks;
mod navigation;
mod overlay;
mod stage;
mod stills;
mod view;

use std::sync::Arc;
use std::time::Instant;

use egui::{CentralPanel, Color32, Painter, Sense, Stroke, StrokeKind, Ui};

use super::focus::canvas_id;
use super::{Actions, menus, texture, theme};
use crate::document::{Edit, Selection};
use crate::editor::{Action, Editor, Zoom};
use crate::file::{Metadata, ToSrgb};
use crate::raster::{Picture, Point, Position, Rect, Size};
use crate::tools::{Decoration, DragPreview};
use layer::{Layer, Placement};
use overlay::OverlayLayer;
use stage::Stage;
use view::{Area, View};

#[derive(Default)]
pub struct Canvas {
    view: View,
    base: Layer,
    /// The size of the picture that the base layer's tiles were made from.
    base_size: Option<Size>,
    floating: Layer,
    /// The pixels that the floating layer's tiles were made from.
    floating_pixels: Option<Arc<Picture>>,
    overlay: OverlayLayer,
    metadata: Metadata,
    to_srgb: Option<ToSrgb>,
    /// While the wizard is open.
    stage: Option<Stage>,
    /// The place in the picture that the pointer is over.
    hover: Option<Position>,
    input: input::Input,
    /// Zooming by wheel or pinch that has not yet added up to a step.
    pinch: f32,
}

/// What the rest of the window is doing in this frame.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// Whether no menu or dialog is in the way of the pointer.
    pub unobstructed: bool,
    /// Whether the wizard's dial is being dragged, during which the view holds still.
    pub dial_held: bool,
}

/// The canvas's room in this frame, to draw in once the editor has had the frame's actions.
pub struct Surface {
    ui: Ui,
    area: Area,
    /// Where the tool's cursor is, if it is to be shown.
    cursor: Option<Position>,
}

impl Canvas {
    pub fn percent(&self) -> f64 {
        self.view.zoom * 100.0
    }

    pub fn colour_conversion(&self) -> Option<&ToSrgb> {
        self.to_srgb.as_ref()
    }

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

    pub fn zoom(&mut self, zoom: Zoom, about: Option<Position>) {
        let about = about.or(self.hover).unwrap_or(self.view.centre);
        match zoom {
            Zoom::In | Zoom::Out => self.view.step(zoom == Zoom::In, about),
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
        Surroundings { unobstructed, dial_held }: Surroundings,
    ) -> Surface {
        let panel = CentralPanel::no_frame().show(ui, |ui| {
            let screen = ui.max_rect();
            let response = ui.interact(screen, canvas_id(), Sense::drag());
            response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "Picture"));
            (self.view.screen, self.view.pixels_per_point) = (screen, ui.pixels_per_point().into());

            self.follow_wizard(editor);
            let picture = Area::of(editor.scene().picture().rect());
            let area = editor.wizard().map_or(picture, |wizard| stage::area(wizard, picture, dial_held));
            let area = self.stage.as_mut().map_or(area, |stage| stage.steadied(area));
            let free = !self.navigate(ui, &response, area, editor) && !self.is_panning(ui, editor);
            let visible = self.view.visible();
            actions.push(Action::Scrolled(Point::new(visible.left + 1, visible.top + 1)));
            if let (Some(wizard), Some(stage)) = (editor.wizard(), &mut self.stage) {
                self.input.release(actions);
                if editor.task().is_none() && !editor.is_asking() {
                    stage.interact(ui, &response, &mut self.view, wizard, actions);
                }
            } else {
                actions.extend(self.input.feed(ui, &response, &self.view, editor, unobstructed && free));
                menus::on_picture(&response, std::mem::take(&mut self.input.opens_menu), editor, actions);
            }
            // These keys act on the picture instead of moving the focus off it.
            let typing = editor.text().is_some();
            let filter = egui::EventFilter {
                horizontal_arrows: true,
                vertical_arrows: true,
                tab: typing,
                escape: typing,
            };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(canvas_id(), filter));
            Surface { ui: ui.new_child(egui::UiBuilder::new()), area, cursor: self.hover.filter(|_| free) }
        });
        panel.inner
    }

    /// `damage` is what has changed in the editor's picture since the last frame.
    pub fn draw(
        &mut self,
        Surface { ui, area, cursor }: &Surface,
        editor: &Editor,
        damage: Option<Vec<Rect>>,
    ) {
        let painter = ui.painter_at(self.view.screen);
        painter.rect_filled(self.view.screen, 0, theme::colours(ui).desk);
        self.follow_document(editor, damage);
        let started = Instant::now();
        let in_place = editor.wizard().is_none_or(|wizard| wizard.selection().is_some());
        if in_place {
            self.draw_picture(ui, &painter, editor, started);
        }
        if let (Some(wizard), Some(stage)) = (editor.wizard(), &mut self.stage) {
            // Until the replay has a texture, things stay as they were.
            match stage.draw(ui, &painter, &self.view, wizard, self.to_srgb.as_ref(), editor) {
                true => {}
                false if in_place => self.draw_floating(&painter, editor, started),
                false => self.draw_picture(ui, &painter, editor, started),
            }
        } else if editor.wizard().is_none() {
            self.overlay.draw(
                &painter,
                &self.view,
                editor.overlay(),
                editor.scene().picture().rect(),
                self.to_srgb.as_ref(),
            );
            self.draw_floating(&painter, editor, started);
            marks::draw(ui, &painter, &self.view, editor, *cursor, self.input.held.is_some());
        } else if !in_place {
            self.draw_picture(ui, &painter, editor, started);
        }
        navigation::draw_scroll_bars(ui, &self.view, *area);
        // The panels were laid out before the editor changed.
        if editor.wizard().is_some() != self.stage.is_some() {
            ui.request_repaint();
        }
    }

    /// The wizard fits the view to its replay. The person's own view comes back afterwards.
    fn follow_wizard(&mut self, editor: &Editor) {
        let size = editor.scene().picture().size();
        if editor.wizard().is_some() && self.stage.is_none() {
            self.stage = Some(Stage::new(self.view, size));
            self.view.fitting = true;
        } else if let Some(Stage { view_before, size_before, .. }) =
            self.stage.take_if(|_| editor.wizard().is_none())
        {
            (self.view.zoom, self.view.centre) = (view_before.zoom, view_before.centre);
            self.view.fitting = view_before.fitting || size != size_before;
        }
    }

    fn follow_document(&mut self, editor: &Editor, damage: Option<Vec<Rect>>) {
        let scene = editor.scene();
        if self.base_size.replace(scene.picture().size()) != Some(scene.picture().size()) {
            self.base.clear();
            if self.view.fitting && self.stage.is_none() {
                self.view.approach(Area::of(scene.picture().rect()), 1.0);
            }
        }
        self.base.invalidate(&damage.unwrap_or_else(|| vec![scene.picture().rect()]));
        if self.metadata != *scene.metadata() {
            self.metadata = scene.metadata().clone();
            self.to_srgb = ToSrgb::new(&self.metadata);
        }
        let floating = editor.selection().and_then(Selection::floating).map(|floating| floating.shown());
        if floating.map(Arc::as_ptr) != self.floating_pixels.as_ref().map(Arc::as_ptr) {
            self.floating_pixels = floating.cloned();
            self.floating.clear();
        }
    }

    fn draw_picture(&mut self, ui: &Ui, painter: &Painter, editor: &Editor, started: Instant) {
        let (picture, view) = (editor.scene().picture(), &self.view);
        let whole = view.rect(picture.rect());
        let shown = whole.intersect(view.screen.expand(32.0));
        sheet_edge(ui, painter, shown);
        texture::checkerboard(painter, texture::corners(shown), whole.min);
        // A picture thinner than a screen pixel is still drawn one pixel thick.
        let [across, down] = picture.size().to_f64().map(|side| (1.0 / (side * view.zoom)).max(1.0));
        let screen_from_picture =
            &|Position { x, y }| view.screen_from_picture(Position::new(x * across, y * down));
        let (sketch, to_srgb) = (editor.open_edit().map(Edit::edited_tiles), self.to_srgb.as_ref());
        let placement = Placement {
            picture,
            sketch,
            to_srgb,
            visible: view.visible(),
            zoom: view.zoom,
            started,
            screen_from_picture,
        };
        self.base.draw(painter, &placement);
    }

    fn draw_floating(&mut self, painter: &Painter, editor: &Editor, started: Instant) {
        let Some(floating) = editor.selection().and_then(Selection::floating) else { return };
        let (picture, view) = (floating.shown(), &self.view);
        let DragPreview { from, to } = match editor.decoration() {
            Some(Decoration::DragPreview(ghost)) => ghost,
            _ => DragPreview { from: floating.frame(), to: floating.frame() },
        };
        let (map, centre) = (to.map_from(from), from.moved(Point::ZERO - floating.origin).centre);
        let screen_from_picture =
            &|place: Position| view.screen_from_picture(to.centre + map.apply(place - centre));
        let under = |(x, y): (i32, i32)| {
            (centre + map.inverse().apply(Position::new(x.into(), y.into()) - to.centre)).pixel()
        };
        let visible = view
            .visible()
            .corners()
            .map(under)
            .iter()
            .fold(Rect::default(), |all, &at| all.union(Rect::spanning(at, at)));
        let to_srgb = self.to_srgb.as_ref();
        self.floating.draw(
            painter,
            &Placement {
                picture,
                sketch: None,
                to_srgb,
                visible,
                zoom: view.zoom,
                started,
                screen_from_picture,
            },
        );
    }
}

/// The shadow and the line that set a canvas off from the desk.
fn sheet_edge(ui: &Ui, painter: &Painter, rect: egui::Rect) {
    painter.add(
        egui::Shadow { offset: [0, 2], blur: 12, spread: 0, color: Color32::from_black_alpha(36) }
            .as_shape(rect, 0),
    );
    painter.rect_stroke(
        rect,
        0,
        Stroke::new(1.0 / ui.pixels_per_point(), theme::colours(ui).weak.gamma_multiply(0.5)),
        StrokeKind::Outside,
    );
}
