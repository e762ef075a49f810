//! The picture in the middle of the window.

mod input;
mod layer;
mod marks;
mod navigation;
mod stage;
mod stills;
mod view;

use std::sync::Arc;

use egui::{CentralPanel, Color32, Id, Painter, Sense, Stroke, StrokeKind, Ui};

use super::{texture, theme};
use crate::editor::{Editor, Zoom};
use crate::file::{Metadata, ToSrgb};
use crate::raster::{Picture, Point};
use crate::tools::Overlay;
use crate::transform::Matrix;
pub use input::take_typing;
use layer::{Layer, Placement};
use stage::Stage;
use view::{Area, View};

pub fn id() -> Id {
    Id::unique("canvas")
}

#[derive(Default)]
pub struct Canvas {
    view: View,
    base: Layer,
    floating: Layer,
    /// The pixels that the floating layer's tiles were made from.
    floating_pixels: Option<Arc<Picture>>,
    metadata: Metadata,
    to_srgb: Option<ToSrgb>,
    /// While the wizard is open.
    stage: Option<Stage>,
    /// The place in the picture that the pointer is over.
    hover: Option<[f64; 2]>,
    input: input::Input,
    /// Zooming by wheel or pinch that has not yet added up to a step.
    pinch: f32,
}

impl Canvas {
    pub fn percent(&self) -> f64 {
        self.view.zoom * 100.0
    }

    pub fn pointer(&self) -> Option<Point> {
        self.hover.map(|[x, y]| Point::new(x.floor() as i32, y.floor() as i32))
    }

    pub fn zoom(&mut self, zoom: Zoom, about: Option<[f64; 2]>) {
        let about = about.or(self.hover).unwrap_or(self.view.centre);
        match zoom {
            Zoom::In | Zoom::Out => self.view.step(zoom == Zoom::In, about),
            Zoom::Actual => self.view.zoom_to(1.0, about),
            Zoom::Fit => self.view.fitting = true,
        }
    }

    /// `unobstructed` says that no menu or dialog is in the way of the pointer.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor, unobstructed: bool, dial_held: bool) {
        CentralPanel::no_frame().show(ui, |ui| {
            let screen = ui.max_rect();
            let response = ui.interact(screen, id(), Sense::drag());
            response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "Picture"));
            (self.view.screen, self.view.pixels_per_point) = (screen, ui.pixels_per_point().into());
            let painter = ui.painter_at(screen);
            painter.rect_filled(screen, 0, theme::colours(ui).desk);

            self.follow_wizard(editor);
            let picture = Area::of(editor.document.picture().rect());
            let area =
                editor.wizard.as_ref().map_or(picture, |wizard| stage::area(wizard, picture, dial_held));
            let on_scroll_bar = self.navigate(ui, &response, area, editor);
            if let (Some(wizard), Some(stage)) = (&mut editor.wizard, &mut self.stage) {
                stage.interact(ui, &response, &mut self.view, wizard);
            } else {
                let accepts_press = unobstructed && !on_scroll_bar && !navigation::is_panning(ui, editor);
                self.input.feed(ui, &response, &self.view, editor, accepts_press);
            }
            // These keys act on the picture instead of moving the focus off it.
            let filter = egui::EventFilter {
                horizontal_arrows: true,
                vertical_arrows: true,
                tab: false,
                escape: editor.is_typing(),
            };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(id(), filter));
            let visible = self.view.visible();
            editor.view_corner = Point::new(visible.left + 1, visible.top + 1);

            self.follow_document(editor);
            let in_place = editor.wizard.as_ref().is_none_or(|wizard| wizard.selection.is_some());
            if in_place {
                self.draw_picture(ui, &painter, editor);
            }
            if let (Some(wizard), Some(stage)) = (&editor.wizard, &mut self.stage) {
                // Until the replay has a texture, things stay as they were.
                match stage.draw(ui, &painter, &self.view, wizard, self.to_srgb.as_ref(), editor) {
                    true => {}
                    false if in_place => self.draw_floating(&painter, editor),
                    false => self.draw_picture(ui, &painter, editor),
                }
            } else {
                self.draw_floating(&painter, editor);
                let pointer = self.hover.filter(|_| !on_scroll_bar && !navigation::is_panning(ui, editor));
                marks::draw(ui, &painter, &self.view, editor, pointer);
            }
            navigation::draw_scroll_bars(ui, &self.view, area);
        });
    }

    /// The wizard fits the view to its replay. The person's own view comes back afterwards.
    fn follow_wizard(&mut self, editor: &Editor) {
        let size = editor.document.picture().size();
        if editor.wizard.is_some() && self.stage.is_none() {
            self.stage = Some(Stage::new(self.view, size));
            self.view.fitting = true;
        } else if let Some(Stage { view_before, size_before, .. }) =
            self.stage.take_if(|_| editor.wizard.is_none())
        {
            (self.view.zoom, self.view.centre) = (view_before.zoom, view_before.centre);
            self.view.fitting = view_before.fitting || size != size_before;
        }
    }

    fn follow_document(&mut self, editor: &mut Editor) {
        match editor.document.take_damage() {
            Some(changed) => self.base.invalidate(&changed),
            None => self.base.clear(),
        }
        if self.metadata != editor.document.metadata {
            self.metadata = editor.document.metadata.clone();
            self.to_srgb = ToSrgb::new(&self.metadata);
        }
        let floating = editor.document.floating().map(|floating| floating.shown());
        if floating.map(Arc::as_ptr) != self.floating_pixels.as_ref().map(Arc::as_ptr) {
            self.floating_pixels = floating.cloned();
            self.floating.clear();
        }
    }

    fn draw_picture(&mut self, ui: &Ui, painter: &Painter, editor: &Editor) {
        let (picture, view) = (editor.document.picture(), &self.view);
        let whole = view.rect(picture.rect());
        let shown = whole.intersect(view.screen.expand(32.0));
        sheet_edge(ui, painter, shown);
        texture::checkerboard(painter, texture::corners(shown), whole.min);
        // A picture thinner than a screen pixel is still drawn one pixel thick.
        let [across, down] = picture.size().to_f64().map(|side| (1.0 / (side * view.zoom)).max(1.0));
        let screen_from_picture = &|[x, y]: [f64; 2]| view.screen_from_picture([x * across, y * down]);
        self.base.draw(
            painter,
            &Placement {
                picture,
                to_srgb: self.to_srgb.as_ref(),
                visible: view.visible(),
                zoom: view.zoom,
                screen_from_picture,
            },
        );
    }

    fn draw_floating(&mut self, painter: &Painter, editor: &Editor) {
        let Some(floating) = editor.document.floating() else { return };
        let (picture, view) = (floating.shown(), &self.view);
        let (area, degrees, visible) = match editor.overlay() {
            Some(Overlay::Ghost { rect, degrees }) => (Area::of(rect), degrees, picture.rect()),
            _ => (Area::of(floating.bounds()), 0.0, view.visible().moved(Point::ZERO - floating.origin)),
        };
        let (sides, turn) = (picture.size().to_f64(), Matrix::rotation(degrees).y_down());
        let screen_from_picture = &|place: [f64; 2]| {
            let [x, y] = turn.apply([0, 1].map(|i| (place[i] / sides[i] - 0.5) * area.sides[i]));
            view.screen_from_picture([area.centre[0] + x, area.centre[1] + y])
        };
        self.floating.draw(
            painter,
            &Placement {
                picture,
                to_srgb: self.to_srgb.as_ref(),
                visible,
                zoom: view.zoom,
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
