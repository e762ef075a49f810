//! Which part of the picture is on screen.
//!
//! Zoom is in physical pixels to one of the picture, and the picture's corner always lies on a
//! physical pixel, so that whole zooms are crisp at any display scale.

use egui::{Pos2, Vec2, pos2};

use crate::raster::{Position, Rect};
use crate::tools::ZoomStep;

/// The zooms that Zoom In and Zoom Out stop at, up to actual size and past it.
const REDUCTIONS: [f64; 11] =
    [0.005, 0.01, 0.02, 0.03125, 0.0625, 0.125, 0.1875, 0.25, 1.0 / 3.0, 0.5, 2.0 / 3.0];
const ENLARGEMENTS: [f64; 13] = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 48.0, 64.0, 96.0];
/// Points left free round a fitted picture.
const MARGIN: f32 = 20.0;

/// A box to be kept in view, in the picture's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViewBox {
    pub centre: Position,
    pub sides: [f64; 2],
}

impl ViewBox {
    pub fn of(rect: Rect) -> Self {
        Self { centre: rect.centre(), sides: rect.size().to_f64() }
    }

    pub fn union(self, other: Self) -> Self {
        let gap = other.centre - self.centre;
        let low = [0, 1].map(|i| (-self.sides[i] / 2.0).min(gap[i] - other.sides[i] / 2.0));
        let high = [0, 1].map(|i| (self.sides[i] / 2.0).max(gap[i] + other.sides[i] / 2.0));
        Self {
            centre: self.centre + [0, 1].map(|i| low[i].midpoint(high[i])),
            sides: [0, 1].map(|i| high[i] - low[i]),
        }
    }
}

/// How the picture lies on screen.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// Physical pixels to one of the picture.
    pub zoom: f64,
    /// The position in the picture that is in the middle of the screen.
    pub centre: Position,
    /// Whether it keeps everything in view, as it does until the person zooms.
    pub fitting: bool,
    /// The part of the window that the canvas has, in points.
    pub screen: egui::Rect,
    pub pixels_per_point: f64,
}

impl Default for View {
    fn default() -> Self {
        let centre = Position::default();
        Self { zoom: 1.0, centre, fitting: true, screen: egui::Rect::ZERO, pixels_per_point: 1.0 }
    }
}

impl View {
    /// Picture pixels to a point on screen.
    pub fn point(&self) -> f64 {
        self.pixels_per_point / self.zoom
    }

    /// Where the picture's corner is, in physical pixels.
    fn origin(&self) -> [f64; 2] {
        let centre = self.centre - Position::default();
        [0, 1].map(|i| {
            (f64::from(self.screen.center()[i]) * self.pixels_per_point - centre[i] * self.zoom).round()
        })
    }

    pub fn screen_from_picture(&self, position: Position) -> Pos2 {
        let origin = self.origin();
        let [x, y] = [0, 1]
            .map(|i| ((origin[i] + [position.x, position.y][i] * self.zoom) / self.pixels_per_point) as f32);
        pos2(x, y)
    }

    pub fn picture_from_screen(&self, pos: Pos2) -> Position {
        // The pointer is reported at its physical pixel's corner, give or take rounding.
        const INTO_PIXEL: f64 = 0.01;
        let origin = self.origin();
        Position::default()
            + [0, 1].map(|i| (f64::from(pos[i]) * self.pixels_per_point + INTO_PIXEL - origin[i]) / self.zoom)
    }

    /// Where a block of pixels lies on screen.
    pub fn rect(&self, rect: Rect) -> egui::Rect {
        let corner = |x: i32, y: i32| self.screen_from_picture(Position::new(x.into(), y.into()));
        egui::Rect::from_min_max(corner(rect.left, rect.top), corner(rect.right, rect.bottom))
    }

    /// The same, with each side on the nearest line between physical pixels. Blocks that touch then share
    /// their side exactly, and it is far from any pixel's centre, so no seam can open between them.
    pub fn snapped_rect(&self, rect: Rect) -> egui::Rect {
        let snap =
            |corner: Pos2| (corner * self.pixels_per_point as f32).round() / self.pixels_per_point as f32;
        let exact = self.rect(rect);
        egui::Rect::from_min_max(snap(exact.min), snap(exact.max))
    }

    /// The pixels of the picture's grid that are on screen.
    pub fn visible(&self) -> Rect {
        let [first, last] = [self.screen.min, self.screen.max].map(|at| self.picture_from_screen(at).pixel());
        Rect::spanning(first, last)
    }

    /// The zoom at which a box just fits.
    pub fn zoom_to_fit(&self, sides: [f64; 2]) -> f64 {
        let room = (self.screen.size() - Vec2::splat(2.0 * MARGIN)).max(Vec2::splat(MARGIN));
        (f64::from(room.x) / sides[0]).min(f64::from(room.y) / sides[1]) * self.pixels_per_point
    }

    /// Goes `share` of the way to showing all of `content`. Returns whether there is further to go.
    pub fn approach(&mut self, content: ViewBox, share: f64) -> bool {
        let exact = self.zoom_to_fit(content.sides);
        let zoom = if exact >= 1.0 { exact.floor().min(ENLARGEMENTS[ENLARGEMENTS.len() - 1]) } else { exact };
        self.zoom *= (zoom / self.zoom).powf(share);
        self.centre = self.centre + (content.centre - self.centre).map(|gap| gap * share);
        let off_centre = self.centre.distance(content.centre) * zoom;
        let arrived = (self.zoom / zoom - 1.0).abs() < 0.003 && off_centre < 1.0;
        if arrived {
            *self = Self { zoom, centre: content.centre, ..*self };
        }
        !arrived
    }

    /// Keeps `about` where it is on screen.
    pub fn zoom_to(&mut self, zoom: f64, about: Position) {
        let centre = about + (self.centre - about).map(|gap| gap * self.zoom / zoom);
        *self = Self { zoom, centre, fitting: false, ..*self };
    }

    /// Zooms to the next stop, about a point of the picture.
    pub fn step(&mut self, step: ZoomStep, about: Position) {
        let mut stops = REDUCTIONS.into_iter().chain(ENLARGEMENTS);
        let next = match step {
            ZoomStep::In => stops.find(|&stop| stop > self.zoom * 1.01),
            ZoomStep::Out => stops.rfind(|&stop| stop < self.zoom / 1.01),
        };
        self.zoom_to(next.unwrap_or(self.zoom), about);
    }

    /// Moves as little as it takes to bring a point of the picture well into view.
    pub fn reveal(&mut self, position: Position) {
        let room = self.screen.shrink2(Vec2::splat(2.0 * MARGIN).min(self.screen.size() / 2.0));
        let at = self.screen_from_picture(position);
        self.pan(at.min(room.max).max(room.min) - at);
    }

    /// Moves the picture by so many points.
    pub fn pan(&mut self, by: Vec2) {
        self.centre = self.centre + [by.x, by.y].map(|points| -f64::from(points) * self.point());
    }

    /// How far the centre can go each way from that of `content` before only the desk is left to see.
    pub fn slack(&self, content: ViewBox) -> [f64; 2] {
        [0, 1].map(|i| {
            let spare = (content.sides[i] - f64::from(self.screen.size()[i]) * self.point()) / 2.0;
            // What fits may sit anywhere on screen, so that zooming can hold on to the pointer.
            let margin = if spare > 0.0 { 3.0 * MARGIN } else { MARGIN };
            spare.abs() + f64::from(margin) * self.point()
        })
    }

    /// Stops the view from leaving `content` out of sight.
    pub fn keep_near(&mut self, content: ViewBox) {
        let slack = self.slack(content);
        let gap = self.centre - content.centre;
        self.centre = content.centre + [0, 1].map(|i| gap[i].clamp(-slack[i], slack[i]));
    }
}
