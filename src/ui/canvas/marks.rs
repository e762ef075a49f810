//! What is drawn over the picture: the grid, outlines, handles, the caret and the cursor.

use std::sync::Arc;

use egui::{Align2, Color32, CursorIcon, Galley, Painter, Pos2, Shape, Stroke, StrokeKind, Vec2, vec2};

use super::DrawContext;
use super::input::hovering;
use super::view::View;
use crate::document::Selection;
use crate::draw::{Frame, TipShape};
use crate::raster::{Point, Position, Rect, Size};
use crate::tools::{Cursor, Decoration, DragPreview, Handle, Pointer};
use crate::ui::focus::canvas_id;
use crate::ui::{texture, theme, toolbox};

/// Below this zoom, grid lines would hide the pixels.
const GRID_FROM: f64 = 4.0;

/// Draws all the marks. `hover` is the pointer if it is over the canvas, and `held` if its button is down.
pub fn draw(drawing: &DrawContext<'_>, hover: Option<Pointer>, held: Option<Pointer>) {
    let DrawContext { ui, painter, view, editor, .. } = *drawing;
    if editor.settings().grid && view.zoom >= GRID_FROM {
        pixel_grid(painter, view, view.visible().intersect(editor.scene().picture().rect()));
    }
    outlines(drawing);
    if let Some(Decoration::Text { caret, highlights }) = editor.decoration() {
        text_marks(drawing, caret, &highlights);
    }
    handles(drawing);
    if let Some(pointer) = hover {
        let icon = cursor_icon(drawing, pointer);
        ui.set_cursor_icon(icon);
        if icon == CursorIcon::Crosshair {
            footprint(drawing, pointer);
            if held.is_none() {
                tool_badge(drawing, pointer);
            }
        }
    }
    if let (Some(readout), Some(at)) = (editor.readout(), ui.pointer_latest_pos()) {
        let words = painter.layout_no_wrap(readout, theme::bold(13.0), Color32::WHITE);
        pill(painter, at + Vec2::splat(9.0), Vec2::splat(1.0), words, theme::colours(ui).accent);
    }
}

/// Draws words on a rounded patch, which stands off from `at` in the direction `away` and is kept on screen.
pub fn pill(painter: &Painter, at: Pos2, away: Vec2, words: Arc<Galley>, fill: Color32) {
    let half = words.size() / 2.0 + vec2(8.0, 4.0);
    let room = painter.clip_rect().shrink2(half + Vec2::splat(2.0));
    let centre = (at + away * (half + Vec2::splat(6.0))).min(room.max).max(room.min);
    painter.rect_filled(egui::Rect::from_center_size(centre, 2.0 * half), 8, fill);
    painter.galley(centre - words.size() / 2.0, words, Color32::WHITE);
}

/// Draws the dashed line round the gesture's work, or else round the selection.
fn outlines(&DrawContext { painter, view, editor, .. }: &DrawContext<'_>) {
    // The dashes stand still, so that an idle window draws nothing.
    let dashes = |points: &[Pos2]| dashed(painter, points, Stroke::new(1.0, Color32::BLACK), 4.0);
    let frame =
        |rect: Rect| dashes(&closed(texture::corners(view.rect(rect).intersect(view.screen.expand(4.0)))));
    let slanted = |slanted: Frame| match slanted.rect() {
        Some(rect) => frame(rect),
        None => dashes(&closed(slanted.corners().map(|corner| view.screen_from_picture(corner)))),
    };
    let path = |points: &[Point]| -> Vec<Pos2> {
        points.iter().map(|&point| view.screen_from_picture(Position::middle_of(point))).collect()
    };
    match (editor.decoration(), editor.selection()) {
        (Some(Decoration::Frame(rect)), _) => frame(rect),
        (Some(Decoration::Path(points)), _) => dashes(&path(&points)),
        (Some(Decoration::Around(around)), _) => slanted(around),
        (Some(Decoration::DragPreview(preview)), _) => slanted(preview.to),
        (_, Some(Selection::Marked(marked))) if !marked.path.is_empty() => {
            dashes(&closed(path(&marked.path)));
            if marked.inverted {
                frame(editor.scene().picture().rect());
            }
        }
        (_, Some(selection)) => slanted(selection.frame()),
        (_, None) => {}
    }
}

fn pixel_grid(painter: &Painter, view: &View, pixels: Rect) {
    let area = view.rect(pixels);
    let hair = 1.0 / painter.pixels_per_point();
    let mut mesh = egui::Mesh::default();
    for x in pixels.columns().map(|x| view.screen_from_picture(Position::new(x.into(), 0.0)).x) {
        mesh.add_colored_rect(egui::Rect::from_x_y_ranges(x..=x + hair, area.y_range()), theme::GRID);
    }
    for y in pixels.rows().map(|y| view.screen_from_picture(Position::new(0.0, y.into())).y) {
        mesh.add_colored_rect(egui::Rect::from_x_y_ranges(area.x_range(), y..=y + hair), theme::GRID);
    }
    painter.add(mesh);
}

/// The points with the first again at the end, for a line that goes all round.
pub fn closed(points: impl IntoIterator<Item = Pos2>) -> Vec<Pos2> {
    let mut points = Vec::from_iter(points);
    points.extend(points.first().copied());
    points
}

/// Draws dashes on a white line, which shows on any colour.
pub fn dashed(painter: &Painter, points: &[Pos2], stroke: Stroke, dash: f32) {
    /// Far in, a line can be millions of points long, nearly all of it out of sight.
    const LONGEST: f32 = 20_000.0;
    for pair in points.windows(2) {
        painter.line_segment([pair[0], pair[1]], Stroke::new(stroke.width, Color32::WHITE));
    }
    if points.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f32>() < LONGEST {
        painter.extend(Shape::dashed_line(points, stroke, dash, 4.0));
    } else {
        painter.line(points.into(), stroke);
    }
}

/// Draws the caret and the selected text.
fn text_marks(
    &DrawContext { ui, painter, view, .. }: &DrawContext<'_>,
    caret: [Position; 4],
    highlights: &[[Position; 4]],
) {
    let accent = theme::colours(ui).accent;
    let on_screen = |corners: [Position; 4]| corners.map(|at| view.screen_from_picture(at));
    for corners in highlights.iter().copied().map(on_screen) {
        painter.add(Shape::convex_polygon(corners.into(), accent.gamma_multiply(0.3), Stroke::NONE));
    }
    let [top, _, _, bottom] = on_screen(caret);
    painter.line_segment([top, bottom], Stroke::new(3.0, Color32::WHITE));
    painter.line_segment([top, bottom], Stroke::new(1.5, accent));
    let caret = egui::Rect::from_two_pos(top, bottom);
    if ui.memory(|memory| memory.owns_ime_events(canvas_id())) {
        // This turns input methods on, and tells them where to show their candidates.
        let ime = egui::output::IMEOutput {
            purpose: egui::IMEPurpose::Normal,
            rect: caret,
            cursor_rect: caret,
            should_interrupt_composition: false,
        };
        ui.output_mut(|output| output.ime = Some(ime));
    }
}

fn handles(&DrawContext { ui, painter, view, editor, .. }: &DrawContext<'_>) {
    let handles = editor.handles(hovering(view, Position::default()));
    let outline = Stroke::new(1.5, theme::colours(ui).accent);
    for handle in handles.iter().filter(|handle| handle.foot != handle.at) {
        painter.line_segment([handle.foot, handle.at].map(|end| view.screen_from_picture(end)), outline);
    }
    for handle in handles {
        let centre = view.screen_from_picture(handle.at);
        if handle.kind == Handle::Pivot {
            pivot_mark(painter, centre, outline.color);
        } else if handle.kind == Handle::Rotate {
            painter.circle(centre, 5.5, Color32::WHITE, outline);
        } else {
            let square = egui::Rect::from_center_size(centre, Vec2::splat(7.0));
            painter.rect(square, 1, Color32::WHITE, outline, StrokeKind::Inside);
        }
    }
}

/// Draws a pivot: a ring with four ticks, open in the middle so that its pixel can be seen.
pub fn pivot_mark(painter: &Painter, centre: Pos2, colour: Color32) {
    for stroke in [Stroke::new(3.5, Color32::WHITE), Stroke::new(1.5, colour)] {
        painter.circle_stroke(centre, 4.5 - stroke.width / 2.0, stroke);
        for way in [Vec2::UP, Vec2::DOWN, Vec2::LEFT, Vec2::RIGHT] {
            painter.line_segment([centre + way * 4.5, centre + way * 9.0], stroke);
        }
    }
}

/// The system's cursor for what a press here would do.
fn cursor_icon(&DrawContext { editor, .. }: &DrawContext<'_>, pointer: Pointer) -> CursorIcon {
    use CursorIcon::{ResizeHorizontal, ResizeNeSw, ResizeNwSe, ResizeVertical};
    let turned = match editor.decoration() {
        Some(Decoration::Around(frame) | Decoration::DragPreview(DragPreview { to: frame, .. })) => {
            frame.degrees
        }
        _ => editor.selection().map_or(0.0, |selection| selection.frame().degrees),
    };
    match (editor.handle_at(pointer), editor.tool().info().cursor) {
        (Some(Handle::Move | Handle::Point(_)), _) => CursorIcon::Move,
        (Some(Handle::Pivot), _) => CursorIcon::PointingHand,
        (Some(Handle::Rotate), _) => CursorIcon::Grab,
        (Some(Handle::Resize(side) | Handle::Canvas(side)), _) => {
            let eighths = (f64::from(side.y).atan2(side.x.into()).to_degrees() + turned) / 45.0;
            [ResizeHorizontal, ResizeNwSe, ResizeVertical, ResizeNeSw]
                [eighths.round().rem_euclid(4.0) as usize]
        }
        (None, Cursor::Caret) => CursorIcon::Text,
        (None, Cursor::Lens) => CursorIcon::ZoomIn,
        (None, Cursor::Cross | Cursor::Footprint(_)) => CursorIcon::Crosshair,
    }
}

/// Draws the outline of what a press of the tool would cover, if that is large enough to see.
fn footprint(&DrawContext { painter, view, editor, .. }: &DrawContext<'_>, pointer: Pointer) {
    let Cursor::Footprint(footprint) = editor.tool().info().cursor else { return };
    let (size, shape) = footprint(editor.tool_options());
    let corner = pointer.pixel() - Point::new(size as i32 / 2, size as i32 / 2);
    let rect = view.rect(Rect::at(corner, Size::new(size, size)));
    if rect.width() < 4.0 {
        return;
    }
    for (colour, outset) in [(Color32::WHITE, 1.0), (Color32::BLACK, 0.0)] {
        if shape == TipShape::Round {
            painter.circle_stroke(rect.center(), rect.width() / 2.0 + outset, Stroke::new(1.0, colour));
        } else {
            painter.rect_stroke(rect.expand(outset), 0, Stroke::new(1.0, colour), StrokeKind::Outside);
        }
    }
}

/// Draws the tool's icon beside the pointer.
fn tool_badge(&DrawContext { ui, painter, view, editor, .. }: &DrawContext<'_>, pointer: Pointer) {
    let colours = theme::colours(ui);
    let centre = view.screen_from_picture(pointer.at) + vec2(20.0, 20.0);
    painter.circle_filled(centre, 11.0, colours.panel.gamma_multiply(0.85));
    let icon = toolbox::icon(editor.tool()).unicode();
    painter.text(centre, Align2::CENTER_CENTER, icon, theme::icon_font(14.0), colours.text);
}
