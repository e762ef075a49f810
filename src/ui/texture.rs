//! Pictures on their way to the screen.

use egui::{Color32, ColorImage, Context, Mesh, Painter, Pos2, Rect, TextureHandle, TextureOptions, pos2};

use super::theme;
use crate::file::ToSrgb;
use crate::raster::{Picture, Rgba, Size};

/// Enlarged pixels stay square, and reduced ones blend.
pub const CRISP: TextureOptions =
    TextureOptions { minification: egui::TextureFilter::Linear, ..TextureOptions::NEAREST };
/// All of a texture, in its own coordinates.
pub const WHOLE: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
/// The side of a square of the checkerboard, in points.
const CHECK: f32 = 8.0;

/// A colour as egui takes it. It is for display only, since premultiplying loses precision.
pub fn colour(colour: Rgba) -> Color32 {
    Color32::from_rgba_unmultiplied(colour.r, colour.g, colour.b, colour.a)
}

/// Pixels as egui takes them. They are first converted, in place, to the screen's colours.
pub fn image_of(size: Size, pixels: &mut [Rgba], to_srgb: Option<&ToSrgb>) -> ColorImage {
    if let Some(to_srgb) = to_srgb {
        to_srgb.apply(pixels);
    }
    ColorImage::new([size.width as usize, size.height as usize], pixels.iter().copied().map(colour).collect())
}

/// The same for a whole picture.
pub fn image(mut picture: Picture, to_srgb: Option<&ToSrgb>) -> ColorImage {
    image_of(picture.size(), picture.pixels_mut(), to_srgb)
}

/// The corners of a box, in order round it from the top left.
pub fn corners(rect: Rect) -> [Pos2; 4] {
    [rect.left_top(), rect.right_top(), rect.right_bottom(), rect.left_bottom()]
}

/// Draws the part of a texture within `from` on any four corners.
pub fn quad(painter: &Painter, texture: &TextureHandle, places: [Pos2; 4], from: [Pos2; 4]) {
    painter.add(mesh(texture.id(), places, from, Color32::WHITE));
}

/// One colour on any four corners. Unlike a polygon it has no soft edge, so it covers the same pixels as a
/// texture on those corners.
pub fn plain_quad(places: [Pos2; 4], colour: Color32) -> Mesh {
    mesh(egui::TextureId::default(), places, [egui::epaint::WHITE_UV; 4], colour)
}

fn mesh(texture: egui::TextureId, places: [Pos2; 4], from: [Pos2; 4], color: Color32) -> Mesh {
    let vertices = places.into_iter().zip(from).map(|(pos, uv)| egui::epaint::Vertex { pos, uv, color });
    Mesh { vertices: vertices.collect(), indices: vec![0, 1, 2, 0, 2, 3], texture_id: texture }
}

/// What shows through transparency. The squares start at `anchor`.
pub fn checkerboard(painter: &Painter, places: [Pos2; 4], anchor: Pos2) {
    let period = 2.0 * (CHECK * painter.pixels_per_point()).round() / painter.pixels_per_point();
    // Near the quad, or the texture coordinates of a huge picture would lose their precision.
    let anchor = anchor + ((places[0] - anchor) / period).floor() * period;
    quad(painter, &checks(painter.ctx()), places, places.map(|place| ((place - anchor) / period).to_pos2()));
}

/// The checkerboard's texture of 2 × 2 squares, which is made once.
fn checks(ctx: &Context) -> TextureHandle {
    let id = egui::Id::unique("checks");
    ctx.data(|data| data.get_temp(id)).unwrap_or_else(|| {
        let [light, dark] = theme::CHECKS;
        let squares = ColorImage::new([2, 2], vec![light, dark, dark, light]);
        let texture = ctx.load_texture("checks", squares, TextureOptions::NEAREST_REPEAT);
        ctx.data_mut(|data| data.insert_temp(id, texture.clone()));
        texture
    })
}
